//! Any instrument as one of the framework's plugins.

use crate::active::Active;
use crate::editor::{Opener, View};
use crate::instance::{Hosted, Instance};
use nice_plug::prelude::*;
use nice_plug_egui::RepaintNotifier;
use rustle_ui::Editable;
use std::sync::Arc;

/// With `STANDALONE`, there is only the main input, which is all that a sound card feeds.
pub struct Rustle<I: Editable, const STANDALONE: bool = false> {
    instance: Arc<Instance<I>>,
    active: Option<Active>,
}

impl<I: Editable, const STANDALONE: bool> Default for Rustle<I, STANDALONE> {
    fn default() -> Self {
        Self { instance: Instance::new(), active: None }
    }
}

pub const SOUND_CARD: AudioIOLayout = AudioIOLayout {
    main_input_channels: NonZeroU32::new(2),
    main_output_channels: NonZeroU32::new(2),
    ..AudioIOLayout::const_default()
};

const fn layout(inputs: u32, outputs: u32, name: &'static str) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        aux_input_ports: if inputs == 1 {
            const { &[new_nonzero_u32(1)] }
        } else {
            const { &[new_nonzero_u32(2)] }
        },
        names: PortNames { layout: Some(name), aux_inputs: &["Sidechain"], ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl<I: Editable, const STANDALONE: bool> Plugin for Rustle<I, STANDALONE> {
    const NAME: &'static str = I::NAME;
    const VENDOR: &'static str = "Rustle";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = match (STANDALONE, I::EFFECT) {
        (true, _) => &[SOUND_CARD],
        (false, true) => &[layout(2, 2, "Stereo"), layout(1, 1, "Mono"), layout(1, 2, "Mono to stereo")],
        (false, false) => &[layout(0, 2, "Stereo"), layout(0, 1, "Mono")],
    };
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = Opener;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.instance.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        let repaint = RepaintNotifier::new();
        Some(Opener::new(Arc::new(View::new(self.instance.params.clone(), repaint.clone())), repaint))
    }

    fn filter_state(state: &mut PluginState) {
        crate::state::framework::vet::<I>(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        context.set_latency_samples(self.instance.latency(config.sample_rate.into()));
        self.active = Some(Active::new(layout, config));
        if STANDALONE {
            self.instance.params.session.link.set_free_running();
        }
        self.instance.activate(config.sample_rate.into())
    }

    fn deactivate(&mut self) {
        self.instance.deactivate();
    }

    fn reset(&mut self) {
        if self.active.is_some() {
            self.instance.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(active) = &mut self.active else { return ProcessStatus::Error("it is not active") };
        active.process(&*self.instance, buffer, aux, context);
        ProcessStatus::KeepAlive
    }
}

/// `prefix` then `id`, padded with spaces.
const fn join<const N: usize>(prefix: &str, id: &str) -> [u8; N] {
    let mut bytes = [b' '; N];
    let (head, tail) = bytes.split_at_mut(prefix.len());
    head.copy_from_slice(prefix.as_bytes());
    tail.split_at_mut(id.len()).0.copy_from_slice(id.as_bytes());
    bytes
}

impl<I: Editable> Rustle<I> {
    const PADDED_CLAP_ID: &'static [u8; 32] = &join("org.rustle.", I::ID);
}

impl<I: Editable> ClapPlugin for Rustle<I> {
    const CLAP_ID: &'static str = match str::from_utf8(Self::PADDED_CLAP_ID.trim_ascii_end()) {
        Ok(id) => id,
        Err(_) => panic!("ids are ASCII"),
    };
    const CLAP_DESCRIPTION: Option<&'static str> = Some(I::DESCRIPTION);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = if I::EFFECT {
        &[ClapFeature::AudioEffect, ClapFeature::Stereo, ClapFeature::Mono]
    } else {
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo, ClapFeature::Mono]
    };
}

impl<I: Editable> Vst3Plugin for Rustle<I> {
    const VST3_CLASS_ID: [u8; 16] = join("Rustle:", I::ID);
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = if I::EFFECT {
        &[Vst3SubCategory::Fx, Vst3SubCategory::Generator]
    } else {
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth]
    };
}
