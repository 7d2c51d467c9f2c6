//! The audio thread's side of an instance.

use crate::{Host, MAX_FRAMES};
use anyhow::{Result, anyhow};
use clack_host::events::event_types::*;
use clack_host::events::{EventFlags, EventHeader, Match};
use clack_host::prelude::*;
use clack_host::process::{StartedPluginAudioProcessor, StoppedPluginAudioProcessor};
use clack_host::utils::SecondsTime;

pub type Stereo = [Vec<f32>; 2];
/// Actions at frames, in order.
pub type Script = [(usize, Action)];

#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// A key, and a MIDI velocity.
    On(u8, u8),
    Off(u8),
    Choke,
    Midi([u8; 3]),
    Set(u32, f64),
}

pub struct Player {
    processor: StartedPluginAudioProcessor<Host>,
    rate: u32,
    /// The frame that the transport has reached. `None` while it is stopped.
    pub position: Option<usize>,
    /// What every input gets, over and over, from the start of each script.
    pub input: Vec<f32>,
    /// Wraps each call into the plugin's audio callback.
    pub around_callback: fn(&mut dyn FnMut()),
    ports: [AudioPorts; 2],
    inputs: Vec<Stereo>,
    output: Stereo,
}

impl Player {
    pub(crate) fn new(
        processor: StoppedPluginAudioProcessor<Host>,
        rate: u32,
        inputs: usize,
    ) -> Result<Self> {
        let silence = [(); 2].map(|()| vec![0.0; MAX_FRAMES]);
        Ok(Self {
            processor: processor.start_processing().map_err(|error| anyhow!("{error}"))?,
            rate,
            position: Some(0),
            input: vec![0.0],
            around_callback: |callback| callback(),
            ports: [(); 2].map(|()| AudioPorts::with_capacity(4, 2)),
            inputs: vec![silence.clone(); inputs],
            output: silence,
        })
    }

    pub(crate) fn stop(self) -> StoppedPluginAudioProcessor<Host> {
        self.processor.stop_processing()
    }

    pub fn reset(&mut self) {
        (self.around_callback)(&mut || self.processor.reset());
    }

    /// Sends actions in a block that has no samples.
    pub fn flush(&mut self, actions: &[Action]) -> Result<()> {
        let mut events = EventBuffer::new();
        actions.iter().for_each(|&action| push(&mut events, 0, action));
        self.process(&events, 0)
    }

    pub fn play(&mut self, script: &Script, frames: usize) -> Result<Stereo> {
        self.play_in_blocks(script, frames, || 512)
    }

    /// `block` gives the size of each block in turn, which may be zero.
    pub fn play_in_blocks(
        &mut self,
        mut script: &Script,
        frames: usize,
        mut block: impl FnMut() -> usize,
    ) -> Result<Stereo> {
        let (mut out, mut events) = (Stereo::default(), EventBuffer::new());
        while out[0].len() < frames {
            let start = out[0].len();
            let size = block().min(frames - start);
            let (due, later) = script.split_at(script.partition_point(|(at, _)| *at < start + size));
            script = later;
            events.clear();
            due.iter().for_each(|&(at, action)| push(&mut events, (at - start) as u32, action));
            for channel in self.inputs.as_flattened_mut() {
                channel
                    .iter_mut()
                    .zip(start..start + size)
                    .for_each(|(x, n)| *x = self.input[n % self.input.len()]);
            }
            self.process(&events, size)?;
            out.iter_mut().zip(&self.output).for_each(|(out, buffer)| out.extend(&buffer[..size]));
            self.position = self.position.map(|position| position + size);
        }
        Ok(out)
    }

    fn process(&mut self, events: &EventBuffer, frames: usize) -> Result<()> {
        let transport = self.position.map(|position| playing_at(position as f64 / f64::from(self.rate)));
        let ([input_ports, output_ports], outputs) = (&mut self.ports, &mut self.output);
        // A plugin must write every sample, whatever was there.
        outputs.iter_mut().for_each(|channel| channel[..frames].fill(f32::NAN));
        let input = input_ports.with_input_buffers(self.inputs.iter_mut().map(|port| {
            let channels = port.iter_mut().map(|channel| InputChannel::variable(&mut channel[..frames]));
            AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(channels) }
        }));
        let channels =
            AudioPortBufferType::f32_output_only(outputs.iter_mut().map(|channel| &mut channel[..frames]));
        let mut output = output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let mut result = Ok(());
        (self.around_callback)(&mut || {
            let (events, mut replies) = (events.as_input(), OutputEvents::void());
            result = self
                .processor
                .process(&input, &mut output, &events, &mut replies, None, transport.as_ref())
                .map(drop);
        });
        Ok(result?)
    }
}

fn push(events: &mut EventBuffer, time: u32, action: Action) {
    let note = |key: u8| Pckn::new(0u16, 0u16, u16::from(key), Match::All);
    match action {
        Action::On(key, velocity) => {
            events.push(&NoteOnEvent::new(time, note(key), f64::from(velocity) / 127.0))
        }
        Action::Off(key) => events.push(&NoteOffEvent::new(time, note(key), 0.0)),
        Action::Choke => events.push(&NoteChokeEvent::new(time, Pckn::match_all())),
        Action::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
        Action::Set(id, value) => {
            events.push(&ParamValueEvent::new(time, ClapId::new(id), Pckn::match_all(), value))
        }
    }
}

fn playing_at(seconds: f64) -> TransportEvent {
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::IS_PLAYING | TransportFlags::HAS_SECONDS_TIMELINE,
        song_pos_seconds: SecondsTime::from_float(seconds),
        song_pos_beats: Default::default(),
        tempo: 0.0,
        tempo_inc: 0.0,
        loop_start_beats: Default::default(),
        loop_end_beats: Default::default(),
        loop_start_seconds: Default::default(),
        loop_end_seconds: Default::default(),
        bar_start: Default::default(),
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}
