//! What a host hands to a VST3 plugin, each as unhelpful as the format allows.

use std::cell::RefCell;
use std::ffi::c_void;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

/// A stream moves no more bytes than this at a time.
const TRICKLE: usize = 4093;

/// It cannot seek, and reaching its end is an error.
#[derive(Default)]
pub struct Stream {
    pub bytes: RefCell<std::collections::VecDeque<u8>>,
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, wanted: int32, count: *mut int32) -> tresult {
        let mut bytes = self.bytes.borrow_mut();
        let length = (wanted as usize).min(bytes.len()).min(TRICKLE);
        // SAFETY: the plugin has room for as many as it wants, and `count` is null or valid.
        unsafe {
            bytes.drain(..length).enumerate().for_each(|(at, byte)| buffer.cast::<u8>().add(at).write(byte));
            count.as_mut().into_iter().for_each(|count| *count = length as int32);
        }
        if length > 0 { kResultOk } else { kResultFalse }
    }

    unsafe fn write(&self, buffer: *mut c_void, offered: int32, count: *mut int32) -> tresult {
        let length = (offered as usize).min(TRICKLE);
        // SAFETY: the plugin has as many as it offers, and `count` is null or valid.
        unsafe {
            self.bytes.borrow_mut().extend(std::slice::from_raw_parts(buffer.cast::<u8>(), length));
            count.as_mut().into_iter().for_each(|count| *count = length as int32);
        }
        kResultOk
    }

    unsafe fn seek(&self, _: int64, _: int32, _: *mut int64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut int64) -> tresult {
        kNotImplemented
    }
}

pub struct Events(pub Vec<Event>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getEvent(&self, index: int32, out: *mut Event) -> tresult {
        // SAFETY: the plugin passes a reference.
        unsafe { out.write(self.0[index as usize]) };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kResultFalse
    }
}

/// A parameter's id, and its points in one block: frames and places.
pub struct Queue(pub ParamID, pub Vec<(i32, f64)>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.len() as int32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, place: *mut ParamValue) -> tresult {
        // SAFETY: the plugin passes references.
        unsafe { (*frame, *place) = self.1[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kResultFalse
    }
}

pub struct Changes(pub Vec<ComWrapper<Queue>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0[index as usize].as_com_ref().map_or(std::ptr::null_mut(), |queue| queue.as_ptr())
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        std::ptr::null_mut()
    }
}

/// Keeps the flags of every restart that the plugin has asked for.
#[derive(Default)]
pub struct Handler(pub AtomicI32);

impl Class for Handler {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        kResultOk
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.0.fetch_or(flags, Relaxed);
        kResultOk
    }
}
