//! A small CLAP host and a strict VST3 one, for testing and demonstrating the built bundle.

mod player;
pub mod vst3;

pub use player::{Action, Player, Script, Stereo};

use anyhow::{Context, Result};
use clack_extensions::audio_ports::PluginAudioPorts;
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::prelude::*;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use std::ffi::CString;
use std::path::Path;
use std::sync::Mutex;

pub const MAX_FRAMES: usize = 4096;

pub struct Host;

#[derive(Default)]
pub struct Callbacks {
    /// What the editor last asked its window to become.
    wanted_size: Mutex<Option<GuiSize>>,
}

impl SharedHandler<'_> for Callbacks {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostGuiImpl for Callbacks {
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.wanted_size.lock().map_err(|_| HostError::Message("the host has failed"))? = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
}

impl HostHandlers for Host {
    type Shared<'a> = Callbacks;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Callbacks) {
        extensions.register::<HostGui>();
    }
}

pub struct Bundle(PluginEntry);

impl Bundle {
    #[expect(unsafe_code)]
    pub fn load(path: &Path) -> Result<Self> {
        // SAFETY: this runs the library's code, and it is the project's own bundle.
        let entry = unsafe { PluginEntry::load(path.as_os_str()) };
        entry
            .map(Self)
            .with_context(|| format!("cannot load {}; `cargo xtask bundle` builds it", path.display()))
    }

    /// The CLAP id of every plugin in it.
    pub fn ids(&self) -> Vec<String> {
        let descriptors = self
            .0
            .get_plugin_factory()
            .into_iter()
            .flat_map(|factory| factory.plugin_descriptors().collect::<Vec<_>>());
        descriptors.filter_map(|descriptor| Some(descriptor.id()?.to_string_lossy().into_owned())).collect()
    }

    pub fn instantiate(&self, id: &str) -> Result<Plugin> {
        let info = HostInfo::new("Rustle test host", "Rustle", "", env!("CARGO_PKG_VERSION"))?;
        Ok(Plugin(PluginInstance::new(|_| Callbacks::default(), |_| (), &self.0, &CString::new(id)?, &info)?))
    }
}

pub struct Parameter {
    pub id: u32,
    pub name: String,
    pub max: f64,
    pub value: f64,
}

/// The main thread's side of an instance.
pub struct Plugin(pub PluginInstance<Host>);

impl Plugin {
    pub fn activate(&mut self, rate: u32) -> Result<Player> {
        let configuration = PluginAudioConfiguration {
            sample_rate: rate.into(),
            min_frames_count: 1,
            max_frames_count: MAX_FRAMES as u32,
        };
        let handle = self.0.plugin_handle();
        let inputs = handle.get_extension::<PluginAudioPorts>().map_or(0, |ports| ports.count(&handle, true));
        Player::new(self.0.activate(|_, _| (), configuration)?, rate, inputs as usize)
    }

    pub fn deactivate(&mut self, player: Player) {
        self.0.deactivate(player.stop());
    }

    pub fn set_offline(&mut self) -> Result<()> {
        let handle = self.0.plugin_handle();
        Ok(handle
            .get_extension::<PluginRender>()
            .context("no render extension")?
            .set(&handle, RenderMode::Offline)?)
    }

    /// The size that its editor has asked for since the last call.
    pub fn take_wanted_size(&mut self) -> Option<GuiSize> {
        self.0.access_shared_handler(|callbacks| callbacks.wanted_size.lock().ok()?.take())
    }

    pub fn latency(&mut self) -> usize {
        let handle = self.0.plugin_handle();
        handle.get_extension::<PluginLatency>().map_or(0, |latency| latency.get(&handle) as usize)
    }

    #[expect(unsafe_code)]
    pub fn tail(&mut self) -> Option<u32> {
        let plugin = self.0.raw_instance();
        // SAFETY: that is the extension's type, and it may be asked on the main thread.
        unsafe {
            let tail =
                plugin.get_extension?(plugin, CLAP_EXT_TAIL.as_ptr()).cast::<clap_plugin_tail>().as_ref()?;
            Some(tail.get?(plugin))
        }
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        let (handle, mut bytes) = (self.0.plugin_handle(), Vec::new());
        handle.get_extension::<PluginState>().context("no state extension")?.save(&handle, &mut bytes)?;
        Ok(bytes)
    }

    pub fn load(&mut self, mut bytes: &[u8]) -> Result<()> {
        let handle = self.0.plugin_handle();
        let loaded =
            handle.get_extension::<PluginState>().context("no state extension")?.load(&handle, &mut bytes);
        self.0.call_on_main_thread_callback();
        Ok(loaded?)
    }

    pub fn parameters(&mut self) -> Vec<Parameter> {
        let handle = self.0.plugin_handle();
        let Some(params) = handle.get_extension::<PluginParams>() else { return Vec::new() };
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer)?;
            let name = String::from_utf8_lossy(info.name).into_owned();
            Some(Parameter {
                id: info.id.get(),
                name,
                max: info.max_value,
                value: params.get_value(&handle, info.id)?,
            })
        };
        (0..params.count(&handle)).filter_map(describe).collect()
    }
}
