//! A CLAP plugin. The framework's wrapper behind it lists the ports and parameters, and runs the editor.

use super::{events, extensions};
use crate::block::{Block, Bus, Buses, Timetable};
use crate::instance::Hosted;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use parking_lot::Mutex;
use std::ffi::CStr;
use std::ptr::null;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

#[repr(C)]
pub struct Front {
    /// What the host is given. It comes first, so that the host's pointer leads here. Its `plugin_data` is the
    /// wrapper's, so that the wrapper's extensions work on it too.
    plugin: clap_plugin,
    pub wrapped: clap_plugin,
    pub instance: Arc<dyn Hosted>,
    pub host: *const clap_host,
    /// The wrapper's, with our own `flush`.
    pub params: OnceLock<clap_plugin_params>,
    pub latency: AtomicU32,
    pub is_offline: AtomicBool,
    /// The bits of an `f64`.
    rate: AtomicU64,
    timetable: Mutex<Timetable>,
}

impl Front {
    pub fn new(wrapped: clap_plugin, instance: Arc<dyn Hosted>, host: *const clap_host) -> Self {
        let plugin = clap_plugin {
            destroy: Some(destroy),
            activate: Some(activate),
            deactivate: Some(deactivate),
            start_processing: Some(start_processing),
            stop_processing: Some(reset),
            reset: Some(reset),
            process: Some(process),
            get_extension: Some(extensions::get),
            ..wrapped
        };
        Self {
            plugin,
            wrapped,
            instance,
            host,
            params: OnceLock::new(),
            latency: AtomicU32::new(0),
            is_offline: AtomicBool::new(false),
            rate: AtomicU64::new(0),
            timetable: Mutex::new(Timetable::new(Vec::new())),
        }
    }

    /// `destroy` takes it back.
    pub fn into_raw(self) -> *const clap_plugin {
        Box::into_raw(Box::new(self)).cast()
    }

    /// `plugin` came from [`Self::into_raw`], and has not been destroyed.
    pub unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: the caller's promise.
        unsafe { &*plugin.cast() }
    }

    /// `T` is the type of the extension called `id`.
    pub unsafe fn host_extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the host outlives the plugin, and so do its extensions.
        unsafe { (*self.host).get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref() }
    }

    pub fn wrapped_params(&self) -> Option<&clap_plugin_params> {
        // SAFETY: that is the extension's type, and it lives in the wrapper.
        unsafe {
            self.wrapped.get_extension?(&self.wrapped, CLAP_EXT_PARAMS.as_ptr())
                .cast::<clap_plugin_params>()
                .as_ref()
        }
    }

    /// Each list is null or valid.
    pub unsafe fn play(
        &self,
        block: &Block,
        incoming: *const clap_input_events,
        outgoing: *const clap_output_events,
    ) {
        // What the user did in the editor waits in the wrapper, which applies it and tells the host.
        if let Some(flush) = self.wrapped_params().and_then(|params| params.flush) {
            // SAFETY: the caller's promise.
            unsafe { flush(&self.wrapped, null(), outgoing) };
        }
        let Some(mut timetable) = self.timetable.try_lock() else { return block.buses.output.silence() };
        self.instance.process(block, &mut |player| {
            // SAFETY: the caller's promise.
            let messages = unsafe { events::messages(incoming, self.instance.parameters(), self.rate()) };
            timetable.play(block.frames, messages, player);
        });
        // SAFETY: the caller's promise.
        unsafe { events::tell_midi_moves(outgoing, self.instance.parameters(), block.frames) };
    }

    fn rate(&self) -> f64 {
        f64::from_bits(self.rate.load(Relaxed))
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: it came from `into_raw`, and the host destroys it once.
    unsafe {
        let Front { wrapped, instance, .. } = *Box::from_raw(plugin.cast::<Front>().cast_mut());
        instance.deactivate();
        wrapped.destroy.inspect(|destroy| destroy(&wrapped));
    }
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, rate: f64, _: u32, _: u32) -> bool {
    // SAFETY: the host passes its plugin.
    let front = unsafe { Front::of(plugin) };
    if !front.instance.activate(rate) {
        return false;
    }
    front.rate.store(rate.to_bits(), Relaxed);
    let latency = front.instance.latency(rate);
    if front.latency.swap(latency, Relaxed) != latency {
        // SAFETY: that is the extension's type, and it may be called during activation.
        unsafe {
            let changed =
                front.host_extension::<clap_host_latency>(CLAP_EXT_LATENCY).and_then(|host| host.changed);
            changed.inspect(|changed| changed(front.host));
        }
    }
    true
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: the host passes its plugin.
    unsafe { Front::of(plugin) }.instance.deactivate();
}

unsafe extern "C" fn start_processing(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes its plugin.
    unsafe { Front::of(plugin) }.instance.resume();
    true
}

unsafe extern "C" fn reset(plugin: *const clap_plugin) {
    // SAFETY: the host passes its plugin.
    unsafe { Front::of(plugin) }.instance.reset();
}

/// `ports` is null or has `count` entries, whose buffers have `frames` samples.
unsafe fn bus(ports: *const clap_audio_buffer, count: u32, index: u32, frames: usize) -> Bus {
    if ports.is_null() || index >= count {
        return Bus::NONE;
    }
    // SAFETY: the caller's promise.
    unsafe {
        let port = &*ports.add(index as usize);
        Bus::new(port.data32, port.channel_count as usize, frames)
    }
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    process: *const clap_process,
) -> clap_process_status {
    // SAFETY: the host passes its plugin, and all that `process` points to is null or valid until this returns.
    unsafe {
        let (front, Some(process)) = (Front::of(plugin), process.as_ref()) else { return CLAP_PROCESS_ERROR };
        let frames = process.frames_count as usize;
        let [input, sidechain] =
            [0, 1].map(|index| bus(process.audio_inputs, process.audio_inputs_count, index, frames));
        let output = bus(process.audio_outputs, process.audio_outputs_count, 0, frames);
        if let Some(port) = process.audio_outputs.as_mut().filter(|_| process.audio_outputs_count > 0) {
            port.constant_mask = 0;
        }
        let block = Block {
            buses: Buses { input, sidechain, output },
            frames,
            timeline: process
                .transport
                .as_ref()
                .map(|transport| events::timeline(transport, front.rate()))
                .unwrap_or_default(),
            is_offline: front.is_offline.load(Relaxed),
        };
        front.play(&block, process.in_events, process.out_events);
    }
    // A sleeping plugin could not play what its editor asks for, and an idle block is nearly free.
    CLAP_PROCESS_CONTINUE
}
