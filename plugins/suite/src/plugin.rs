//! Any instrument as a plugin.

use crate::editor::Opener;
use crate::params::HostParams;
use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::*;
use rustle_shell::param::{self, MAX_PARAMS};
use rustle_shell::{Event, Keys, Live, MAX_BLOCK, Values};
use rustle_ui::Editable;
use std::ops::Range;
use std::sync::Arc;

/// With `STANDALONE`, there is only the main input, which is all that a sound card feeds.
pub struct Rustle<I: Editable, const STANDALONE: bool = false> {
    params: Arc<HostParams<I>>,
    active: Option<Active<I>>,
}

/// What exists between activation and deactivation.
struct Active<I: Editable> {
    live: Live<I>,
    offline: bool,
    /// The channels of the main input.
    inputs: usize,
    places: [f32; MAX_PARAMS],
    values: Values,
    /// The position that the host last gave, and where playback had got to after that block.
    timeline: Option<(i64, i64)>,
}

impl<I: Editable, const STANDALONE: bool> Default for Rustle<I, STANDALONE> {
    fn default() -> Self {
        Self { params: Arc::default(), active: None }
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
        // The framework's VST3 wrapper accepts a main input only if the sidechain is as wide.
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
        self.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(Opener::new(self.params.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        HostParams::<I>::vet(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        context.set_latency_samples(I::latency(config.sample_rate) as u32);
        self.active = Some(Active {
            live: Live::new(&self.params.session, config.sample_rate),
            offline: config.process_mode == ProcessMode::Offline,
            inputs: layout.main_input_channels.map_or(0, |count| count.get() as usize),
            places: [f32::NAN; MAX_PARAMS],
            values: Values::defaults::<I>(),
            timeline: None,
        });
        true
    }

    fn deactivate(&mut self) {
        self.active = None;
    }

    fn reset(&mut self) {
        if let Some(active) = &mut self.active {
            active.live.reset();
            active.timeline = None;
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let frames = buffer.samples();
        let Some(active) = &mut self.active else {
            buffer.as_slice().iter_mut().for_each(|channel| channel.fill(0.0));
            return ProcessStatus::Normal;
        };
        active.catch_up(&self.params, context.transport().tempo);
        let (position, rate) =
            (active.position(context.transport(), frames), context.transport().sample_rate);
        active.live.engine.set_transport(position);
        let input = aux.inputs.first().map(Buffer::as_slice_immutable);
        let mut done = 0;
        while let Some(event) = context.next_event() {
            let at = (event.timing() as usize).clamp(done, frames);
            active.render(input, buffer.as_slice(), done..at);
            done = at;
            if let Some(event) =
                translate(event, position.map(|start| Event::moment(start.saturating_add(at as i64), rate)))
            {
                active.live.engine.event(event);
            }
        }
        active.render(input, buffer.as_slice(), done..frames);
        // A sleeping plugin could not play what its editor asks for, and an idle block is nearly free.
        ProcessStatus::KeepAlive
    }
}

impl<I: Editable> Active<I> {
    /// Takes up a new sound and changed parameters.
    fn catch_up(&mut self, params: &HostParams<I>, tempo: Option<f64>) {
        for (index, (spec, param)) in param::all::<I>().zip(&params.all).enumerate() {
            let place = param.place(true);
            if std::mem::replace(&mut self.places[index], place) != place {
                self.values.0[index] = spec.denormalise(place);
            }
        }
        let tempo = tempo.filter(|tempo| tempo.is_normal());
        self.live
            .catch_up(&tempo.map_or(self.values, |tempo| I::in_tempo(&self.values, tempo)), self.offline);
    }

    /// Where this block starts, if the transport runs. When automation splits a block and the host
    /// gives no tempo, the framework repeats the position for each part.
    fn position(&mut self, transport: &Transport, frames: usize) -> Option<i64> {
        let given = transport.pos_samples().filter(|_| transport.playing);
        let start = given.map(|given| {
            self.timeline.filter(|(last, _)| *last == given).map_or(given, |(_, reached)| reached)
        });
        self.timeline = given.zip(start.map(|start| start.saturating_add(frames as i64)));
        start
    }

    /// The main input is what the host left in `output`. Without one, the sidechain takes its place.
    fn render(&mut self, sidechain: Option<&[&mut [f32]]>, output: &mut [&mut [f32]], span: Range<usize>) {
        for start in span.clone().step_by(MAX_BLOCK) {
            let span = start..span.end.min(start + MAX_BLOCK);
            let copies =
                [&output[..self.inputs.min(output.len())], sidechain.unwrap_or_default()].map(|bus| {
                    let mut copy = [[0.0; MAX_BLOCK]; 2];
                    for (copy, channel) in copy.iter_mut().zip(bus.iter().cycle()) {
                        channel
                            .get(span.clone())
                            .inspect(|samples| copy[..span.len()].copy_from_slice(samples));
                    }
                    copy
                });
            let [main, side] =
                copies.each_ref().map(|bus| bus.each_ref().map(|channel| &channel[..span.len()]));
            let input = if self.inputs > 0 { main } else { side };
            match output {
                [left, right] => self.live.render(input, side, [&mut left[span.clone()], &mut right[span]]),
                [mono] => {
                    let right = &mut [0.0; MAX_BLOCK][..span.len()];
                    self.live.render(input, side, [&mut mono[span.clone()], right]);
                    mono[span].iter_mut().zip(right).for_each(|(left, right)| *left = 0.5 * (*left + *right));
                }
                _ => {}
            }
        }
    }
}

fn translate(event: NoteEvent<()>, moment: Option<u64>) -> Option<Event> {
    let keys = |channel: Channel, key: Key, id: VoiceID| Keys {
        channel: channel.number(),
        key: key.number(),
        id: id.id(),
    };
    match event {
        NoteEvent::NoteOn { channel, key, voice_id, velocity, .. } => {
            Some(Event::NoteOn { keys: keys(channel, key, voice_id), velocity, moment })
        }
        NoteEvent::NoteOff { channel, key, voice_id, .. } => {
            Some(Event::NoteOff(keys(channel, key, voice_id)))
        }
        NoteEvent::Choke { channel, key, voice_id, .. } => Some(Event::Choke(keys(channel, key, voice_id))),
        NoteEvent::MidiCC { channel, cc, value, .. } => Event::controller(channel, cc, value),
        _ => None,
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
