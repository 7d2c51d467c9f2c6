//! VST3's `ProcessData` as a block. Every pointer in it may be null, and its lists may be in any order.

use super::arrangement::Arrangement;
use super::controllers::{Controller, KINDS};
use crate::block::{Block, Bus, Buses, Message, Point, Points, Rank, Timeline, Timetable};
use crate::instance::Hosted;
use crate::params::Parameter;
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::Event_::EventTypes_;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;
use rustle_core::expression::{Change, Control};
use rustle_core::midi::{CONTROLLER, cc};
use rustle_core::param::MAX_PARAMS;
use std::sync::atomic::Ordering::Relaxed;

/// One parameter's points that are still to be read.
#[derive(Clone)]
struct Queue<'a> {
    queue: ComRef<'a, IParamValueQueue>,
    left: std::ops::Range<i32>,
    /// No point comes before the one before it.
    frame: i64,
}

impl Iterator for Queue<'_> {
    type Item = Point;

    fn next(&mut self) -> Option<Point> {
        self.left.find_map(|index| {
            let (mut frame, mut place) = (0, f64::NAN);
            // SAFETY: the queue is valid, and has this point.
            let result = unsafe { self.queue.getPoint(index, &mut frame, &mut place) };
            self.frame = self.frame.max(frame.into());
            (result == kResultOk && place.is_finite())
                .then(|| Point { frame: self.frame, place: place.clamp(0.0, 1.0) })
        })
    }
}

/// `changes` is null or valid while they are read.
unsafe fn queues<'a>(changes: *mut IParameterChanges) -> impl Iterator<Item = (ParamID, Queue<'a>)> {
    // SAFETY: the caller's promise.
    unsafe {
        ComRef::<'a, _>::from_raw(changes).into_iter().flat_map(|changes| {
            (0..changes.getParameterCount()).filter_map(move |index| {
                let queue = ComRef::from_raw(changes.getParameterData(index))?;
                Some((queue.getParameterId(), Queue { queue, left: 0..queue.getPointCount(), frame: 0 }))
            })
        })
    }
}

/// By the index of their parameter, the hidden `edited` included.
struct Automation<'a>([Option<Queue<'a>>; MAX_PARAMS + 1]);

impl Points for Automation<'_> {
    fn next(&mut self, index: usize) -> Option<Point> {
        self.0[index].as_mut()?.next()
    }
}

/// A controller's points are MIDI messages, with no line between them. Where several controllers have several on one
/// frame, as when the bend range is set, they take turns.
fn controller_messages(controller: Controller, queue: Queue) -> impl Iterator<Item = (i64, Rank, Message)> {
    let (mut last_frame, mut turn) = (-1, 0u32);
    queue.filter(move |point| controller.is_message(point.place)).map(move |Point { frame, place }| {
        turn = if std::mem::replace(&mut last_frame, frame) == frame { turn + 1 } else { 0 };
        let rank = Rank::Controller(turn.saturating_mul(KINDS).saturating_add(controller.order()));
        (frame, rank, Message::Midi(controller.to_midi(place)))
    })
}

/// Many hosts keep only a parameter's last point on each frame. Of the usual messages for a bend range, that leaves a
/// data entry beside the "no parameter" that ends them. This gives those messages back.
fn lost_bend_ranges<'a>(
    queue_of: impl Fn(u8) -> Option<Queue<'a>>,
) -> impl Iterator<Item = (i64, Rank, Message)> {
    /// Greater entries are more likely for tuning, which is about 64.
    const MAX_GUESS_ST: u8 = 24;
    let [entries, mut registered, mut others] = [cc::DATA_ENTRY, cc::RPN_HIGH, cc::NRPN_HIGH]
        .map(|number| queue_of(number).into_iter().flatten().peekable());
    let lost = entries.filter_map(move |Point { frame, place }| {
        let [registered, other] = [&mut registered, &mut others].map(|points| {
            while points.next_if(|point| point.frame < frame).is_some() {}
            points.peek().filter(|point| point.frame == frame).map(|point| point.place)
        });
        let semitones = (place * 127.0).round() as u8;
        (registered == Some(1.0) && other.is_none() && semitones <= MAX_GUESS_ST)
            .then_some((frame, semitones))
    });
    lost.flat_map(|(frame, semitones)| {
        [(cc::RPN_HIGH, 0), (cc::RPN_LOW, 0), (cc::DATA_ENTRY, semitones)]
            .map(|(number, value)| (frame, Rank::Controller(0), Message::Midi([CONTROLLER, number, value])))
    })
}

/// `list` is null or valid while they are read.
unsafe fn note_messages(list: *mut IEventList) -> impl Iterator<Item = (i64, Rank, Message)> {
    // SAFETY: the caller's promise. An event is plain data, for which zeros are valid.
    unsafe {
        ComRef::from_raw(list).into_iter().flat_map(|list| {
            (0..list.getEventCount()).filter_map(move |index| {
                let mut event: Event = std::mem::zeroed();
                let message =
                    (list.getEvent(index, &mut event) == kResultOk).then(|| note_message(&event))??;
                Some((event.sampleOffset.into(), Rank::of(&message), message))
            })
        })
    }
}

fn note_message(event: &Event) -> Option<Message> {
    let is = |kind| event.r#type == kind as u16;
    // SAFETY: the union is read as what the event's type names.
    unsafe {
        if is(EventTypes_::kNoteOnEvent) {
            let NoteOnEvent { channel, pitch, velocity, noteId, .. } = event.__field0.noteOn;
            let keys = crate::keys(channel, pitch, noteId);
            Some(Message::Event(rustle_core::Event::NoteOn { keys, velocity, moment: None }))
        } else if is(EventTypes_::kNoteOffEvent) {
            let NoteOffEvent { channel, pitch, noteId, .. } = event.__field0.noteOff;
            Some(Message::Event(rustle_core::Event::NoteOff(crate::keys(channel, pitch, noteId))))
        } else if is(EventTypes_::kPolyPressureEvent) {
            let PolyPressureEvent { channel, pitch, pressure, noteId } = event.__field0.polyPressure;
            let keys = crate::keys(channel, pitch, noteId);
            let control = Control::KeyPressure(keys.key?);
            Some(Message::Change(Change { channel: keys.channel, control, value: pressure }))
        } else {
            None
        }
    }
}

fn timeline(context: &ProcessContext) -> Timeline {
    #[allow(clippy::unnecessary_cast, reason = "the flags are signed on Windows")]
    let has = |flag| context.state & flag as u32 != 0;
    Timeline {
        position: has(StatesAndFlags_::kPlaying).then_some(context.projectTimeSamples),
        tempo: has(StatesAndFlags_::kTempoValid).then_some(context.tempo),
    }
}

/// `buses` is null or has `count` entries, whose buffers are null or have `frames` samples.
unsafe fn bus(buses: *mut AudioBusBuffers, count: i32, index: i32, frames: usize) -> Bus {
    if buses.is_null() || index >= count {
        return Bus::NONE;
    }
    // SAFETY: the caller's promise.
    unsafe {
        let bus = &*buses.add(index as usize);
        Bus::new(bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize, frames)
    }
}

/// All that `data` points to is null or valid, and its samples are `f32`.
pub unsafe fn block(data: &ProcessData, arrangement: &Arrangement, is_offline: bool) -> Block {
    // SAFETY: the caller's promise.
    unsafe {
        let output = data.outputs.as_mut().filter(|_| data.numOutputs > 0);
        // Some hosts ask for a flush by giving no outputs, or no channels, and leave the count of samples as it was.
        let has_channels = output.is_some_and(|output| {
            output.silenceFlags = 0;
            output.numChannels > 0
        });
        let frames = if has_channels { data.numSamples.max(0) as usize } else { 0 };
        let [input, sidechain] = [0, 1].map(|index| {
            let own = arrangement.bus(BusDirections_::kInput as BusDirection, index);
            let is_active = own.is_some_and(|own| own.is_active.load(Relaxed));
            if is_active { bus(data.inputs, data.numInputs, index, frames) } else { Bus::NONE }
        });
        Block {
            buses: Buses { input, sidechain, output: bus(data.outputs, data.numOutputs, 0, frames) },
            frames,
            timeline: data.processContext.as_ref().map(timeline).unwrap_or_default(),
            is_offline: is_offline || i64::from(data.processMode) == i64::from(ProcessModes_::kOffline),
        }
    }
}

/// All that `data` points to is null or valid.
pub unsafe fn play(data: &ProcessData, block: &Block, timetable: &mut Timetable, instance: &dyn Hosted) {
    let parameters = instance.parameters();
    // SAFETY: the caller's promise.
    let (queues, notes) =
        unsafe { (|| queues(data.inputParameterChanges), || note_messages(data.inputEvents)) };
    instance.process(block, &mut |player| {
        let mut automation = Automation([const { None }; _]);
        for (id, queue) in queues() {
            if let Some(index) = Parameter::find(parameters, id) {
                automation.0[index] = Some(queue);
            }
        }
        let controllers =
            queues().filter_map(|(id, queue)| Some(controller_messages(Controller::with_id(id)?, queue)));
        let queue_of = |number: u8| {
            let wanted = Controller::standing_for(0, number.into())?.id();
            queues().find(|(id, _)| *id == wanted).map(|(_, queue)| queue)
        };
        let mut messages = lost_bend_ranges(queue_of).chain(controllers.flatten()).chain(notes());
        let stored = |index: usize| parameters[index].place();
        timetable.play_with_ramps(block.frames, &mut messages, (&mut automation, &stored), player);
    });
    // SAFETY: the caller's promise.
    unsafe { tell_midi_moves(data.outputParameterChanges, parameters, block.frames) };
}

/// Tells the host where learned controllers have left parameters.
///
/// # Safety
/// `changes` is null or valid.
unsafe fn tell_midi_moves(changes: *mut IParameterChanges, parameters: &[Parameter], frames: usize) {
    // SAFETY: the caller's promise, which covers the queues that it gives.
    unsafe {
        let Some(changes) = ComRef::from_raw(changes) else { return };
        for (id, place) in parameters.iter().filter_map(Parameter::take_midi_move) {
            if let Some(queue) = ComRef::from_raw(changes.addParameterData(&id, &mut 0)) {
                queue.addPoint(frames.saturating_sub(1) as i32, place.into(), &mut 0);
            }
        }
    }
}
