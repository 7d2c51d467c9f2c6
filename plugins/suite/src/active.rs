//! Plays an instance on the framework's buffers and events, as only the standalone does.

use crate::block::{Block, Bus, Buses, Message, Timeline, Timetable};
use crate::instance::Hosted;
use nice_plug::midi::{Channel, Key, MidiResult, VoiceID};
use nice_plug::prelude::*;
use rustle_core::{Event, Keys};

/// What exists while the framework has a plugin activated.
pub struct Active {
    timetable: Timetable,
    is_offline: bool,
    /// The channels of the main input.
    inputs: usize,
}

impl Active {
    pub fn new(layout: &AudioIOLayout, config: &BufferConfig) -> Self {
        Self {
            timetable: Timetable::new(Vec::new()),
            is_offline: config.process_mode == ProcessMode::Offline,
            inputs: layout.main_input_channels.map_or(0, |count| count.get() as usize),
        }
    }

    #[expect(unsafe_code)]
    pub fn process<P: Plugin<SysExMessage = ()>>(
        &mut self,
        instance: &dyn Hosted,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<P>,
    ) {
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
            [(&main, self.inputs), (&side, sides), (&main, outputs)].map(|(pointers, count)| unsafe {
                Bus::new(pointers.as_ptr(), count.min(pointers.len()), frames)
            });
        // The framework leaves the main input in the output. Without one, the sidechain takes its place.
        let buses = Buses { input: if self.inputs > 0 { input } else { sidechain }, sidechain, output };
        let block = Block { buses, frames, timeline, is_offline: self.is_offline };
        instance.process(&block, &mut |player| {
            let events = std::iter::from_fn(|| context.next_event());
            let messages = events.filter_map(|event| Some((event.timing().into(), translate(event)?)));
            self.timetable.play(frames, messages, player);
        });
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
