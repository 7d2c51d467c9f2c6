//! A VST3 plugin. The framework's wrapper behind it names the buses and parameters, and runs the editor.

use super::arrangement::Arrangement;
use super::controllers::Controller;
use super::process;
use super::stream::Stream;
use crate::Rustle;
use crate::block::{Ramp, Timetable};
use crate::instance::{self, Hosted, Instance};
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};
use parking_lot::Mutex;
use rustle_ui::Editable;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
const SINGLE_PRECISION: int32 = SymbolicSampleSizes_::kSample32 as int32;
/// For a host that asks for the latency before it has given a rate.
const USUAL_RATE: f64 = 48_000.0;

/// What only the host's main thread uses.
#[derive(Default)]
struct Setup {
    rate: Option<f64>,
    /// What the host was told when it last asked.
    told_latency: Option<u32>,
    handler: Option<ComPtr<IComponentHandler>>,
}

pub struct Component<I: Editable> {
    wrapper: Wrapper<Rustle<I>>,
    instance: Arc<dyn Hosted>,
    arrangement: Arrangement,
    setup: Mutex<Setup>,
    is_offline: AtomicBool,
    timetable: Mutex<Timetable>,
}

impl<I: Editable> Default for Component<I> {
    fn default() -> Self {
        let (wrapper, instance) = Instance::<I>::inside(Wrapper::new);
        let parameters = instance.parameters().iter().enumerate();
        let ramps = parameters.map(|(index, parameter)| Ramp::new(index, parameter.is_stepped)).collect();
        Self {
            wrapper,
            arrangement: Arrangement::new(I::EFFECT),
            setup: Mutex::default(),
            is_offline: AtomicBool::new(false),
            timetable: Mutex::new(Timetable::new(ramps)),
            instance,
        }
    }
}

impl<I: Editable> Class for Component<I> {
    type Interfaces =
        (IComponent, IEditController, IAudioProcessor, IMidiMapping, IProcessContextRequirements);
}

fn outcome(has_succeeded: bool) -> tresult {
    if has_succeeded { kResultOk } else { kResultFalse }
}

/// Writes `value` to the host's `out`, which is null or valid.
unsafe fn tell<T>(out: *mut T, value: Option<T>) -> tresult {
    let Some(value) = value.filter(|_| !out.is_null()) else { return kInvalidArgument };
    // SAFETY: it is not null, so the caller vouches for it.
    unsafe { out.write(value) };
    kResultOk
}

/// Methods that go to the wrapper unchanged.
macro_rules! forward {
    ($interface:ident { $($method:ident($($argument:ident: $type:ty),*) -> $output:ty;)* }) => {$(
        unsafe fn $method(&self, $($argument: $type),*) -> $output {
            // SAFETY: the host's promises about its arguments hold for the wrapper too.
            unsafe { $interface::$method(&self.wrapper, $($argument),*) }
        }
    )*};
}

impl<I: Editable> IPluginBaseTrait for Component<I> {
    forward!(IPluginBaseTrait {
        initialize(context: *mut FUnknown) -> tresult;
    });

    unsafe fn terminate(&self) -> tresult {
        // SAFETY: both take null and zero.
        unsafe {
            self.setActive(0);
            self.setComponentHandler(std::ptr::null_mut())
        }
    }
}

impl<I: Editable> IComponentTrait for Component<I> {
    forward!(IComponentTrait {
        getControllerClassId(class: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> int32;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
    });

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        let bus = self.arrangement.bus(direction, index).filter(|_| media == AUDIO);
        if media == AUDIO && bus.is_none() {
            return kInvalidArgument;
        }
        // SAFETY: the host's pointer goes on as it came, and the wrapper has written to it if it succeeds.
        unsafe {
            let result = self.wrapper.getBusInfo(media, direction, index, info);
            if let Some(bus) = bus.filter(|_| result == kResultOk) {
                (*info).channelCount = bus.speakers().count_ones() as int32;
            }
            result
        }
    }

    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        active: TBool,
    ) -> tresult {
        if let Some(bus) = self.arrangement.bus(direction, index).filter(|_| media == AUDIO) {
            bus.is_active.store(active != 0, Relaxed);
        }
        // SAFETY: it takes only numbers.
        unsafe { self.wrapper.activateBus(media, direction, index, active) }
    }

    unsafe fn setActive(&self, active: TBool) -> tresult {
        if active == 0 {
            self.instance.deactivate();
            // SAFETY: it takes only a number.
            return unsafe { self.wrapper.setProcessing(0) };
        }
        let Some(rate) = self.setup.lock().rate else { return kNotInitialized };
        if !self.instance.activate(rate) {
            return kResultFalse;
        }
        let mut setup = self.setup.lock();
        let is_outdated = setup.told_latency.take_if(|told| *told != self.instance.latency(rate)).is_some();
        let handler = setup.handler.clone().filter(|_| is_outdated);
        // The host may answer by calling back in.
        drop(setup);
        // SAFETY: the handler is alive, and this is the main thread.
        handler.inspect(|handler| _ = unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) });
        kResultOk
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's stream is null or valid.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        outcome(self.instance.load(&mut || crate::state::read(Stream(stream), None)))
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's stream is null or valid.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        outcome(self.instance.save().is_some_and(|state| Stream(stream).write_all(&state).is_ok()))
    }
}

impl<I: Editable> IProcessContextRequirementsTrait for Component<I> {
    forward!(IProcessContextRequirementsTrait {
        getProcessContextRequirements() -> uint32;
    });
}

impl<I: Editable> IEditControllerTrait for Component<I> {
    forward!(IEditControllerTrait {
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        createView(name: FIDString) -> *mut IPlugView;
    });

    unsafe fn getParameterCount(&self) -> int32 {
        (self.instance.parameters().len() + Controller::all().count()) as int32
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host's pointer goes on as it came.
        unsafe {
            match usize::try_from(index)
                .ok()
                .and_then(|index| index.checked_sub(self.instance.parameters().len()))
            {
                Some(past) => tell(info, Controller::all().nth(past).map(Controller::info)),
                None => self.wrapper.getParameterInfo(index, info),
            }
        }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        // SAFETY: it takes only a number.
        Controller::with_id(id)
            .map_or_else(|| unsafe { self.wrapper.getParamNormalized(id) }, Controller::rest)
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        // SAFETY: it takes only numbers.
        Controller::with_id(id)
            .map_or_else(|| unsafe { self.wrapper.setParamNormalized(id, value) }, |_| kResultOk)
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host's handler is null or valid, and a reference of our own keeps it so.
        unsafe {
            self.setup.lock().handler = ComRef::from_raw(handler).map(|handler| handler.to_com_ptr());
            self.wrapper.setComponentHandler(handler)
        }
    }
}

impl<I: Editable> IMidiMappingTrait for Component<I> {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        channel: int16,
        number: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        let Some(controller) = Controller::standing_for(channel, number).filter(|_| bus == 0) else {
            return kResultFalse;
        };
        // SAFETY: the host's pointer is null or valid.
        unsafe { tell(id, Some(controller.id())) }
    }
}

/// `first` is null or has `count` entries.
unsafe fn listed<'a>(first: *const SpeakerArrangement, count: int32) -> Option<&'a [SpeakerArrangement]> {
    match usize::try_from(count).ok()? {
        0 => Some(&[]),
        // SAFETY: the caller's promise.
        count => (!first.is_null()).then(|| unsafe { std::slice::from_raw_parts(first, count) }),
    }
}

impl<I: Editable> IAudioProcessorTrait for Component<I> {
    unsafe fn canProcessSampleSize(&self, size: int32) -> tresult {
        outcome(size == SINGLE_PRECISION)
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        let mut setup = self.setup.lock();
        let latency = self.instance.latency(setup.rate.unwrap_or(USUAL_RATE));
        *setup.told_latency.insert(latency)
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        crate::ENDLESS_TAIL
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        speakers: *mut SpeakerArrangement,
    ) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        unsafe { tell(speakers, self.arrangement.bus(direction, index).map(|bus| bus.speakers())) }
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        ins: int32,
        outputs: *mut SpeakerArrangement,
        outs: int32,
    ) -> tresult {
        // SAFETY: each of the host's lists is null or as long as it says.
        let wanted = unsafe { listed(inputs, ins).zip(listed(outputs, outs)) };
        wanted.map_or(kInvalidArgument, |(inputs, outputs)| outcome(self.arrangement.adopt(inputs, outputs)))
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        if setup.symbolicSampleSize != SINGLE_PRECISION || !instance::is_playable(setup.sampleRate) {
            return kResultFalse;
        }
        self.setup.lock().rate = Some(setup.sampleRate);
        self.is_offline.store(setup.processMode == ProcessModes_::kOffline as int32, Relaxed);
        kResultOk
    }

    unsafe fn setProcessing(&self, on: TBool) -> tresult {
        if on != 0 {
            self.instance.resume();
        } else {
            self.instance.reset();
        }
        // SAFETY: it takes only a number. It tells the editor whether the host will bring its changes back.
        unsafe { self.wrapper.setProcessing(on) }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: `data`, and all that it points to, is null or valid until this returns.
        unsafe {
            let Some(data) = data.as_ref() else { return kInvalidArgument };
            if data.numSamples > 0 && data.symbolicSampleSize != SINGLE_PRECISION {
                return kResultFalse;
            }
            let block = process::block(data, &self.arrangement, self.is_offline.load(Relaxed));
            match self.timetable.try_lock() {
                Some(mut timetable) => process::play(data, &block, &mut timetable, &*self.instance),
                None => block.buses.output.silence(),
            }
        }
        kResultOk
    }
}
