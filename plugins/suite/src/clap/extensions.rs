//! The extensions that concern playing and state. The others are the wrapper's.

use super::is;
use super::plugin::Front;
use crate::block::{Block, Buses, Timeline};
use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::params::{
    CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params, clap_plugin_params,
};
use clap_sys::ext::render::{
    CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render, clap_plugin_render_mode,
};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};
use std::ffi::{c_char, c_void};
use std::io::{self, Read, Write};
use std::ptr::{from_ref, null};
use std::sync::atomic::Ordering::Relaxed;

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };
static RENDER: clap_plugin_render =
    clap_plugin_render { has_hard_realtime_requirement: Some(needs_real_time), set: Some(set_render_mode) };

pub unsafe extern "C" fn get(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host passes its plugin and a string.
    unsafe {
        let front = Front::of(plugin);
        match front.wrapped_params() {
            Some(wrapped) if is(id, CLAP_EXT_PARAMS) => {
                from_ref(front.params.get_or_init(|| clap_plugin_params { flush: Some(flush), ..*wrapped }))
                    .cast()
            }
            _ if is(id, CLAP_EXT_LATENCY) => from_ref(&LATENCY).cast(),
            _ if is(id, CLAP_EXT_TAIL) => from_ref(&TAIL).cast(),
            _ if is(id, CLAP_EXT_STATE) => from_ref(&STATE).cast(),
            _ if is(id, CLAP_EXT_RENDER) => from_ref(&RENDER).cast(),
            _ => front.wrapped.get_extension.map_or(null(), |get| get(&front.wrapped, id)),
        }
    }
}

unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    incoming: *const clap_input_events,
    outgoing: *const clap_output_events,
) {
    let block = Block { buses: Buses::NONE, frames: 0, timeline: Timeline::default(), is_offline: false };
    // SAFETY: the host passes its plugin, and lists that are null or valid.
    unsafe { Front::of(plugin).play(&block, incoming, outgoing) }
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes its plugin.
    unsafe { Front::of(plugin) }.latency.load(Relaxed)
}

extern "C" fn tail(_: *const clap_plugin) -> u32 {
    crate::ENDLESS_TAIL
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

unsafe extern "C" fn set_render_mode(plugin: *const clap_plugin, mode: clap_plugin_render_mode) -> bool {
    // SAFETY: the host passes its plugin.
    unsafe { Front::of(plugin) }.is_offline.store(mode == CLAP_RENDER_OFFLINE, Relaxed);
    true
}

/// A host's stream, which may take or give any number of bytes at a time.
struct Stream<'a, T>(&'a T);

fn counted(count: Option<i64>, most: usize) -> io::Result<usize> {
    let count = count.and_then(|count| usize::try_from(count).ok()).filter(|&count| count <= most);
    count.ok_or_else(|| io::Error::other("the host's stream failed"))
}

impl Read for Stream<'_, clap_istream> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the stream's function is called on the stream, with room for as many bytes as it is asked for.
        let count =
            self.0.read.map(|read| unsafe { read(self.0, bytes.as_mut_ptr().cast(), bytes.len() as u64) });
        counted(count, bytes.len())
    }
}

impl Write for Stream<'_, clap_ostream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the stream's function is called on the stream, with as many bytes as it is told of.
        let count =
            self.0.write.map(|write| unsafe { write(self.0, bytes.as_ptr().cast(), bytes.len() as u64) });
        counted(count, bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The state follows its length, as eight little-endian bytes.
unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: the host passes its plugin, and a stream that is null or valid.
    let (front, stream) = unsafe { (Front::of(plugin), stream.as_ref()) };
    stream.map(Stream).zip(front.instance.save()).is_some_and(|(mut stream, state)| {
        stream.write_all(&(state.len() as u64).to_le_bytes()).and_then(|()| stream.write_all(&state)).is_ok()
    })
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host passes its plugin, and a stream that is null or valid.
    let (front, Some(stream)) = (unsafe { (Front::of(plugin), stream.as_ref()) }) else { return false };
    let is_loaded = front.instance.load(&mut || {
        let mut length = [0; 8];
        Stream(stream).read_exact(&mut length).map_err(|_| anyhow::anyhow!("it is cut short"))?;
        crate::state::read(Stream(stream), Some(u64::from_le_bytes(length)))
    });
    // SAFETY: that is the extension's type, and this is the main thread.
    unsafe {
        let rescan = front.host_extension::<clap_host_params>(CLAP_EXT_PARAMS).and_then(|host| host.rescan);
        rescan.filter(|_| is_loaded).inspect(|rescan| rescan(front.host, CLAP_PARAM_RESCAN_VALUES));
    }
    is_loaded
}
