//! Any instrument as one of the framework's plugins. Only the standalone has the framework play it.

use crate::block::{Block, Bus, Buses, Message, Timeline, Timetable};
use crate::editor::Opener;
use crate::instance::{Hosted, Instance};
use nice_plug::midi::{Channel, Key, MidiResult, VoiceID};
use nice_plug::prelude::*;
use rustle_core::{Event, Keys};
use rustle_ui::Editable;
use std::sync::Arc;

/// With `STANDALONE`, there is only the main input, which is all that a sound card feeds.
pub struct Rustle<I: Editable, const STANDALONE: bool = false> {
    instance: Arc<Instance<I>>,
    active: Option<Active>,
}

/// What exists while the framework has it activated.
struct Active {
    timetable: Timetable,
    is_offline: bool,
    /// The channels of the main input.
    inputs: usize,
}

impl<I: Editable, const STANDALONE: bool> Default for Rustle<I, STANDALONE> {
    fn default() -> Self {
        Self { instance: Instance::new(), active: None }
    }
}

const SOUND_CARD: AudioIOLayout = AudioIOLayout {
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

    type Editor = Opener<I>;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.instance.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(Opener::new(self.instance.params.clone()))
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
        self.active = Some(Active {
            timetable: Timetable::new(Vec::new()),
            is_offline: config.process_mode == ProcessMode::Offline,
            inputs: layout.main_input_channels.map_or(0, |count| count.get() as usize),
        });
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

    #[expect(unsafe_code)]
    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(active) = &mut self.active else { return ProcessStatus::Error("it is not active") };
        let (frames, transport) = (buffer.samples(), context.transport());
        let timeline = Timeline {
            position: transport.pos_samples().filter(|_| transport.playing),
            tempo: transport.tempo,
        };
        let (main, outputs) = channels(buffer.as_slice(), frames);
        let (side, sides) =
            channels(aux.inputs.first_mut().map(Buffer::as_slice).unwrap_or_default(), frames);
        // SAFETY: each pointer is null or has `frames` samples, and outlives the block.
        let [input, sidechain, output] =
            [(&main, active.inputs), (&side, sides), (&main, outputs)].map(|(pointers, count)| unsafe {
                Bus::new(pointers.as_ptr(), count.min(pointers.len()), frames)
            });
        // The framework leaves the main input in the output. Without one, the sidechain takes its place.
        let buses = Buses { input: if active.inputs > 0 { input } else { sidechain }, sidechain, output };
        let block = Block { buses, frames, timeline, is_offline: active.is_offline };
        self.instance.process(&block, &mut |player| {
            let events = std::iter::from_fn(|| context.next_event());
            let messages = events.filter_map(|event| Some((event.timing().into(), translate(event)?)));
            active.timetable.play(frames, messages, player);
        });
        ProcessStatus::KeepAlive
    }
}

/// The first two of a buffer's channels, and how many it has.
fn channels(buffer: &mut [&mut [f32]], frames: usize) -> ([*mut f32; 2], usize) {
    let pointer = |index: usize| {
        let channel = buffer.get_mut(index).filter(|channel| channel.len() >= frames);
        channel.map_or(std::ptr::null_mut(), |channel| channel.as_mut_ptr())
    };
    ([0, 1].map(pointer), buffer.len())
}

fn translate(event: NoteEvent<()>) -> Option<Message> {
    let keys = |channel: Channel, key: Key, id: VoiceID| Keys {
        channel: channel.number(),
        key: key.number(),
        id: id.id(),
    };
    Some(match event {
        NoteEvent::NoteOn { channel, key, voice_id, velocity, .. } => {
            Message::Event(Event::NoteOn { keys: keys(channel, key, voice_id), velocity, moment: None })
        }
        NoteEvent::NoteOff { channel, key, voice_id, .. } => {
            Message::Event(Event::NoteOff(keys(channel, key, voice_id)))
        }
        NoteEvent::Choke { channel, key, voice_id, .. } => {
            Message::Event(Event::Choke(keys(channel, key, voice_id)))
        }
        other => match other.as_midi()? {
            MidiResult::Basic(bytes) => Message::Midi(bytes),
            MidiResult::SysEx(..) => return None,
        },
    })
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
