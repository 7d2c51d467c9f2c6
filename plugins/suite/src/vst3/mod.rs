//! The VST3 entry points and factory.

#![expect(unsafe_code, reason = "VST3 is a C++ interface")]

mod arrangement;
mod component;
mod controllers;
mod process;
mod stream;

pub use controllers::CONTROLLERS_PASSED;

use crate::{Rustle, Visitor};
use component::Component;
use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};
use rustle_core::Job;
use rustle_ui::Editable;
use std::ffi::c_void;

/// One plugin that the factory can make.
struct Entry {
    info: PluginInfo,
    make: fn() -> Option<ComPtr<FUnknown>>,
}

impl Visitor for Entry {
    fn visit<I: Editable>() -> Self {
        nice_plug::wrapper::setup_logger::<Rustle<I>>();
        Self {
            info: PluginInfo::for_plugin::<Rustle<I>>(),
            make: || ComWrapper::new(Job::catch(Component::<I>::default).ok()?).to_com_ptr(),
        }
    }
}

struct Factory(Vec<Entry>);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl Factory {
    /// Writes what `describe` says of a plugin to the host's `out`, which is null or valid.
    unsafe fn tell<T>(&self, index: int32, out: *mut T, describe: fn(&PluginInfo) -> T) -> tresult {
        let Some(entry) = self.0.get(index as usize).filter(|_| !out.is_null()) else {
            return kInvalidArgument;
        };
        // SAFETY: it is not null, so the caller vouches for it.
        unsafe { out.write(describe(&entry.info)) };
        kResultOk
    }
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, out: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host's pointer goes on as it came.
        unsafe { self.tell(0, out, PluginInfo::create_factory_info) }
    }

    unsafe fn countClasses(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getClassInfo(&self, index: int32, out: *mut PClassInfo) -> tresult {
        // SAFETY: the host's pointer goes on as it came.
        unsafe { self.tell(index, out, PluginInfo::create_class_info) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: a class id is 16 bytes, or null.
        let class = unsafe { class.cast::<[u8; 16]>().as_ref() };
        let entry = self
            .0
            .iter()
            .find(|entry| Some(entry.info.cid) == class && !interface.is_null() && !out.is_null());
        let Some(instance) = entry.and_then(|entry| (entry.make)()) else { return kInvalidArgument };
        // SAFETY: the instance is alive, and the query gives the host a reference of its own.
        unsafe { ((*(*instance.as_ptr()).vtbl).queryInterface)(instance.as_ptr(), interface.cast(), out) }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, out: *mut PClassInfo2) -> tresult {
        // SAFETY: the host's pointer goes on as it came.
        unsafe { self.tell(index, out, PluginInfo::create_class_info_2) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, out: *mut PClassInfoW) -> tresult {
        // SAFETY: the host's pointer goes on as it came.
        unsafe { self.tell(index, out, PluginInfo::create_class_info_unicode) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    crate::pin::library();
    ComWrapper::new(Factory(crate::instruments())).to_com_ptr().map_or(std::ptr::null_mut(), ComPtr::into_raw)
}

/// Hosts call these on loading and unloading the library. There is nothing to do in them.
macro_rules! lifetime_hooks {
    ($($platform:meta => $enter:ident($($argument:ty)?), $leave:ident;)*) => {$(
        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern "system" fn $enter($(_: $argument)?) -> bool {
            true
        }

        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern "system" fn $leave() -> bool {
            true
        }
    )*};
}

lifetime_hooks! {
    all(unix, not(target_os = "macos")) => ModuleEntry(*mut c_void), ModuleExit;
    target_os = "macos" => bundleEntry(*mut c_void), bundleExit;
    windows => InitDll(), ExitDll;
}
