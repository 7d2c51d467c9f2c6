//! The CLAP entry point and factory.

#![expect(unsafe_code, reason = "CLAP is a C interface")]

mod events;
mod extensions;
mod plugin;

use crate::instance::Instance;
use crate::{Rustle, Visitor};
use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};
use plugin::Front;
use rustle_core::Job;
use rustle_ui::Editable;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::{Arc, LazyLock};

/// One plugin that the factory can make.
struct Entry {
    descriptor: PluginDescriptor,
    make: unsafe fn(*const clap_host) -> Front,
}

impl Visitor for Entry {
    fn visit<I: Editable>() -> Self {
        nice_plug::wrapper::setup_logger::<Rustle<I>>();
        Self { descriptor: PluginDescriptor::for_plugin::<Rustle<I>>(), make: make::<I> }
    }
}

/// `host` outlives the plugin.
unsafe fn make<I: Editable>(host: *const clap_host) -> Front {
    // SAFETY: the caller's promise.
    let (wrapper, instance) = Instance::<I>::inside(|| unsafe { Wrapper::<Rustle<I>>::new(host) });
    let wrapped = *wrapper.clap_plugin.borrow();
    // The wrapper's `destroy` takes this reference back.
    let _ = Arc::into_raw(wrapper);
    Front::new(wrapped, instance, host)
}

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(crate::instruments);

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(descriptor),
    create_plugin: Some(create),
};

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    ENTRIES.len() as u32
}

extern "C" fn descriptor(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    ENTRIES.get(index as usize).map_or(null(), |entry| entry.descriptor.clap_plugin_descriptor())
}

/// Whether the host's string, which may be null, is `expected`.
unsafe fn is(given: *const c_char, expected: &CStr) -> bool {
    // SAFETY: CLAP's strings end in a zero.
    !given.is_null() && unsafe { CStr::from_ptr(given) } == expected
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host passes a string, and outlives its plugins.
    unsafe {
        let entry = ENTRIES.iter().find(|entry| is(id, entry.descriptor.clap_id()) && !host.is_null());
        let front = entry.and_then(|entry| Job::catch(|| (entry.make)(host)).ok());
        front.map_or(null(), Front::into_raw)
    }
}

extern "C" fn init(_: *const c_char) -> bool {
    crate::pin::library();
    Job::catch(|| LazyLock::force(&ENTRIES)).is_ok()
}

extern "C" fn deinit() {}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host passes a string.
    if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } { (&raw const FACTORY).cast() } else { null() }
}

#[unsafe(no_mangle)]
#[used]
pub static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: clap_sys::version::CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(get_factory),
};
