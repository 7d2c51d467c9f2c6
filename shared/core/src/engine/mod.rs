//! The voices of one instance. After `new`, nothing here allocates but the message of a fault.

mod cues;
mod rest;
mod slot;
mod tracer;

use crate::expression::{Change, Channels};
use crate::input::{Dry, Input, MonoFold};
use crate::midi::{Decoder, Meaning};
use crate::output::Output;
use crate::param::Placement;
use crate::space::{Convolvers, Space};
use crate::trace::{Observer, Trace};
use crate::{Event, Instrument, Keys, Loaded, Note, Take, Values, param};
use cues::Cueing;
use rustle_dsp::db_to_gain;
use slot::{Hold, Slot};
use std::sync::Arc;
use tracer::Tracer;

/// The most frames that a voice is asked for at once.
pub const MAX_BLOCK: usize = 512;
/// Slots beyond the polyphony, in which stolen voices fade out.
const SPARE_SLOTS: usize = 8;
/// Notes further apart than this have nothing to do with each other.
const MAX_GAP_S: f32 = 3.0;
/// A host's position may stray by this much without being a jump.
const STRAY_S: f32 = 0.002;

fn channel_bit(channel: Option<u8>) -> u16 {
    channel.map_or(u16::MAX, |channel| 1 << (channel % 16))
}

pub struct Engine<I: Instrument> {
    slots: Vec<Slot<I>>,
    sound: Option<Arc<Loaded<I>>>,
    values: Values,
    /// A bit for each channel whose pedal is down.
    pedals: u16,
    channels: Channels,
    decoder: Decoder,
    /// The voice that follows the input has failed, and would only fail again if it were started at once.
    has_lost_listener: bool,
    fault: Option<anyhow::Error>,
    notes_started: u64,
    /// Stands in for the timeline position while the transport is stopped.
    counter: u64,
    /// Of what plays without a note: the voice that follows the input, and the cues.
    pub(crate) listening_take: u64,
    cueing: Cueing,
    /// As in [`Note`], for the next.
    pub(crate) turn: u32,
    /// As in [`Note`]. With either, limiting is left to the caller, who has the other channels or the loop's end.
    pub(crate) pair: Option<usize>,
    pub(crate) loop_s: Option<f64>,
    /// While the transport runs, the frame at which it started and the one that it has reached.
    rolling: Option<[i64; 2]>,
    /// In frames.
    pub(crate) since_note: Option<usize>,
    rate: f32,
    mark: Option<u32>,
    pub(crate) space: Space<I>,
    /// The frames until the notes so far have died away in the space.
    tail: usize,
    output: Output,
    dry: Dry,
    /// Of the main input and of the sidechain.
    folds: [MonoFold; 2],
    tracer: Tracer<I>,
}

impl<I: Instrument> Engine<I> {
    pub fn new(rate: f32) -> Self {
        Self {
            slots: (0..I::VOICES + SPARE_SLOTS).map(|_| Slot::new(rate)).collect(),
            sound: None,
            values: Values::defaults::<I>(),
            pedals: 0,
            channels: Channels::default(),
            decoder: Decoder::default(),
            has_lost_listener: false,
            fault: None,
            notes_started: 0,
            counter: 0,
            listening_take: 0,
            cueing: Cueing::default(),
            turn: 0,
            pair: None,
            loop_s: None,
            rolling: None,
            since_note: None,
            rate,
            mark: None,
            space: Space::new(rate),
            tail: 0,
            output: Output::new(rate),
            dry: Dry::new(I::latency(rate), rate),
            folds: [MonoFold::new(rate), MonoFold::new(rate)],
            tracer: Tracer { frame: 0, observer: None },
        }
    }

    pub fn set_observer(&mut self, observer: Box<dyn Observer<I>>) {
        self.tracer.observer = Some(observer);
    }

    /// Takes the time and the memory that rooms need, unless it has. Until then, the Room parameter does nothing.
    pub fn allocate_rooms(&mut self) {
        self.space.allocate_rooms();
        self.space.set(&self.values, self.sound.as_ref());
    }

    /// The same with memory that another thread took. It allocates nothing, and frees nothing unless it had rooms.
    pub fn adopt_rooms(&mut self, convolvers: Convolvers) {
        self.space.adopt(convolvers);
        self.space.set(&self.values, self.sound.as_ref());
    }

    /// The newest voice's [`crate::Voice::mark`].
    pub fn mark(&self) -> Option<u32> {
        self.mark
    }

    /// The frames rendered so far, as a [`Trace`] counts them.
    pub fn frame(&self) -> u64 {
        self.tracer.frame
    }

    /// Cuts the voice that follows the input. Another starts with the next frame, as at the start of a render.
    pub fn restart_listener(&mut self) {
        for slot in self.slots.iter_mut().filter(|slot| slot.hold == Hold::Input) {
            if slot.sound.take().is_some() {
                self.output.take_over(slot.last, self.space.direct_gain());
            }
        }
        self.release_listeners();
    }

    /// Silences everything at once, and puts every MIDI controller back.
    pub fn reset(&mut self) {
        for slot in &mut self.slots {
            slot.let_go(&mut self.tracer);
            slot.sound = None;
        }
        self.pedals = 0;
        self.channels = Channels::default();
        self.decoder = Decoder::default();
        self.has_lost_listener = false;
        self.counter = 0;
        self.turn = 0;
        self.rolling = None;
        self.cueing.stop();
        self.since_note = None;
        self.space.reset();
        self.output.reset();
        self.dry.reset();
    }

    /// Why a voice was silenced, if one was since the last call: it panicked, or its output blew up.
    pub fn take_fault(&mut self) -> Option<anyhow::Error> {
        self.fault.take()
    }

    /// New notes play `sound`. Those that are sounding finish on their own, unless it succeeds theirs.
    pub fn set_sound(&mut self, sound: Arc<Loaded<I>>) {
        for slot in &mut self.slots {
            if slot.sound.as_ref().is_some_and(|old| I::succeeds(&sound.sound, &old.sound)) {
                slot.sound = Some(sound.clone());
            } else if slot.hold == Hold::Input {
                slot.release(&mut self.tracer);
            }
        }
        self.space.set(&self.values, Some(&sound));
        self.sound = Some(sound);
        self.has_lost_listener = false;
    }

    /// Tells it at which frame of the timeline this block starts, or that the transport is stopped.
    pub fn set_transport(&mut self, position: Option<i64>) {
        let has_jumped =
            |([_, reached], now): ([i64; 2], i64)| reached.abs_diff(now) as f32 > STRAY_S * self.rate;
        let is_locked = I::LOCKS_TO_TIMELINE && I::follows_transport(&self.values);
        // What follows the input starts afresh with the transport, so a bounce does not depend on the wait before it.
        let is_starting = self.rolling.is_none() && position.is_some();
        if is_starting || (is_locked && self.rolling.zip(position).is_some_and(has_jumped)) {
            self.release_listeners();
        }
        self.rolling = position.map(|now| [self.rolling.map_or(now, |[started, _]| started), now]);
        self.locate_cues(position);
        self.stop_unwanted_listener();
    }

    pub fn set_values(&mut self, values: &Values) {
        if values.0[param::seed::<I>()] != self.values.0[param::seed::<I>()] {
            self.release_listeners();
        }
        if Placement::of::<I>(values) != Placement::of::<I>(&self.values) {
            self.space.set(values, self.sound.as_ref());
        }
        for (index, (old, &value)) in self.values.0.iter_mut().zip(&values.0).enumerate() {
            if std::mem::replace(old, value) != value {
                self.tracer.report(|frame| Trace::Moved { frame, index, value });
            }
        }
        self.stop_unwanted_listener();
    }

    /// The take of the voice that should run without a note, if one should.
    fn listener(&self) -> Option<u64> {
        let rolling = self.rolling.filter(|_| I::follows_transport(&self.values));
        let take =
            |[started, _]: [i64; 2]| if I::LOCKS_TO_TIMELINE { 0 } else { Event::moment(started, self.rate) };
        rolling.map(take).or(I::listens(&self.values).then_some(self.listening_take))
    }

    fn stop_unwanted_listener(&mut self) {
        if self.listener().is_none() {
            self.release_listeners();
        }
    }

    /// If one is still wanted, a new one starts with the next frame.
    fn release_listeners(&mut self) {
        self.has_lost_listener = false;
        let listeners = self.slots.iter_mut().filter(|slot| slot.hold == Hold::Input);
        listeners.for_each(|slot| slot.release(&mut self.tracer));
    }

    /// Plays a MIDI channel message. `moment` is as in [`Event::NoteOn`].
    pub fn midi(&mut self, bytes: [u8; 3], moment: Option<u64>) {
        let Meaning { change, event } = self.decoder.decode(bytes, moment);
        change.into_iter().for_each(|change| self.change(change));
        event.into_iter().for_each(|event| self.event(event));
    }

    /// Shapes the notes that sound on its channel, and those to come.
    pub fn change(&mut self, change: Change) {
        self.channels.apply(change);
        for slot in self.slots.iter_mut().filter(|slot| slot.sound.is_some()) {
            slot.express(self.channels.expression(slot.keys), &mut self.tracer);
        }
    }

    pub fn event(&mut self, event: Event) {
        match event {
            Event::NoteOn { keys, velocity, moment } if velocity > 0.0 => {
                let moment = moment.unwrap_or_else(|| {
                    self.counter += 1;
                    self.counter - 1
                });
                self.start(keys, velocity, moment, Hold::Key);
            }
            Event::NoteOff(keys) | Event::NoteOn { keys, .. } => {
                self.channels.lift(keys);
                // Of notes that overlap on one key, the first to start is the first to end.
                let is_named = |slot: &Slot<I>| slot.hold == Hold::Key && slot.keys.matches(&keys);
                let oldest = self.slots.iter().filter(|slot| is_named(slot)).map(|slot| slot.order).min();
                for slot in self
                    .slots
                    .iter_mut()
                    .filter(|slot| is_named(slot) && (keys.key.is_none() || Some(slot.order) == oldest))
                {
                    if self.pedals & channel_bit(slot.keys.channel) != 0 {
                        slot.hold = Hold::Pedal
                    } else {
                        slot.release(&mut self.tracer)
                    }
                }
            }
            Event::Choke(keys) => {
                if keys.key.is_none() && keys.id.is_none() {
                    self.space.choke();
                }
                for slot in self.slots.iter_mut().filter(|slot| slot.keys.matches(&keys)) {
                    // Choking one key leaves the input alone.
                    if slot.hold != Hold::Input || (keys.key.is_none() && keys.id.is_none()) {
                        slot.fade.get_or_insert(self.output.fade_frames);
                    }
                }
            }
            Event::Pedal { channel, down } => {
                self.pedals = if down {
                    self.pedals | channel_bit(channel)
                } else {
                    self.pedals & !channel_bit(channel)
                };
                let is_freed = |slot: &&mut Slot<I>| {
                    slot.hold == Hold::Pedal && self.pedals & channel_bit(slot.keys.channel) == 0
                };
                self.slots.iter_mut().filter(is_freed).for_each(|slot| slot.release(&mut self.tracer));
            }
        }
    }

    /// The place of the slot that the next voice is to have, and the sound for it. `None` if there is nothing to play.
    fn free_a_slot(&mut self, hold: Hold) -> Option<(usize, Arc<Loaded<I>>)> {
        // The input is not folded while nothing plays, so what a fold remembers from then would depend on the blocks.
        if self.is_idle() || hold == Hold::Input {
            self.folds.iter_mut().for_each(MonoFold::reset);
        }
        if self.is_idle() {
            self.output.gain = self.target_gain();
            if !self.space.is_ringing() {
                self.space.reset();
            }
        }
        let sound = self.sound.clone().filter(|sound| !sound.is_lost)?;
        if self.slots.iter().filter(|slot| slot.is_playing()).count() >= I::VOICES {
            let playing = self.slots.iter_mut().filter(|slot| slot.is_playing());
            if let Some(oldest) =
                playing.min_by_key(|slot| (slot.hold == Hold::Input, slot.hold != Hold::Released, slot.order))
            {
                oldest.fade = Some(self.output.fade_frames);
            }
        }
        let (place, slot) = self.slots.iter_mut().enumerate().min_by_key(|(_, slot)| slot.worth())?;
        if slot.sound.is_some() {
            self.output.take_over(slot.last, self.space.direct_gain());
        }
        slot.let_go(&mut self.tracer);
        Some((place, sound))
    }

    fn start(&mut self, keys: Keys, velocity: f32, moment: u64, hold: Hold) {
        let Some((place, sound)) = self.free_a_slot(hold) else { return };
        let since_note = if hold == Hold::Input { None } else { self.since_note.replace(0) };
        let gap_s = since_note.map(|frames| frames as f32 / self.rate).filter(|&gap_s| gap_s <= MAX_GAP_S);
        let position_s = self
            .rolling
            .filter(|_| hold == Hold::Input && I::follows_transport(&self.values))
            .map(|[_, now]| now as f64 / f64::from(self.rate));
        let take =
            Take { key: keys.key.unwrap_or(60), velocity, moment, turn: self.turn, gap_s, ..Take::default() };
        self.turn = self.turn.wrapping_add((hold != Hold::Input).into());
        let note = Note {
            listening: hold == Hold::Input,
            position_s,
            pair: self.pair,
            loop_s: self.loop_s,
            ..take.note::<I>(&self.values)
        };
        self.notes_started += 1;
        if hold != Hold::Input {
            self.tracer.report(|frame| Trace::Started {
                frame,
                serial: self.notes_started,
                take,
                values: self.values,
                loaded: sound.clone(),
            });
        }
        let slot = &mut self.slots[place];
        slot.keys = keys;
        slot.hold = hold;
        slot.order = self.notes_started;
        slot.start(&sound, &self.values, (note, moment), self.channels.expression(keys), &mut self.tracer);
    }

    fn target_gain(&self) -> f32 {
        db_to_gain(self.values.0[param::gain::<I>()])
    }

    fn is_idle(&self) -> bool {
        self.output.cut == [0.0; 2] && self.slots.iter().all(|slot| slot.sound.is_none())
    }

    /// Overwrites both channels of `out`. `input` has any number of channels, and counts as silent
    /// where it is shorter. Returns the frames up to the end of the last note that sounded in them.
    pub fn render(&mut self, input: &[&[f32]], out: [&mut [f32]; 2]) -> usize {
        self.render_with(input, &[], out)
    }

    /// The same with a sidechain of its own.
    pub fn render_with(
        &mut self,
        input: &[&[f32]],
        sidechain: &[&[f32]],
        [left, right]: [&mut [f32]; 2],
    ) -> usize {
        let (mut sounded, mut end) = (0, 0);
        while end < left.len().min(right.len()) {
            let start = end;
            end += self.play_cues(MAX_BLOCK.min(left.len().min(right.len()) - start));
            let (left, right) = (&mut left[start..end], &mut right[start..end]);
            left.fill(0.0);
            right.fill(0.0);
            if let Some(moment) = self.listener()
                && !self.has_lost_listener
                && !self.slots.iter().any(|slot| slot.hold == Hold::Input && slot.is_playing())
            {
                self.start(Keys::default(), Take::default().velocity, moment, Hold::Input);
            }
            if self.is_idle() && self.output.limiter.at_rest() && !self.space.is_ringing() {
                self.tail = 0;
                continue;
            }
            let main = self.folds[0].block(input, start, left.len());
            let sidechain = self.folds[1].block(sidechain, start, left.len());
            let frames = self.mix([&main, &sidechain], [left, right]);
            self.space.process([left, right]);
            if frames > 0 {
                self.tail = frames + self.space.tail();
            }
            if self.tail > 0 {
                sounded = start + self.tail.min(left.len());
            }
            self.tail = self.tail.saturating_sub(left.len());
            self.output.finish(
                self.target_gain(),
                self.pair.is_none() && self.loop_s.is_none(),
                [left, right],
            );
        }
        if I::EFFECT {
            self.dry.mix(input, I::dry(&self.values), [left, right]);
        }
        self.tracer.frame += left.len() as u64;
        self.since_note = self.since_note.map(|frames| frames.saturating_add(left.len()));
        self.rolling = self.rolling.map(|[started, now]| [started, now.saturating_add(left.len() as i64)]);
        let newest = self.slots.iter().filter(|slot| slot.is_playing()).max_by_key(|slot| slot.order);
        let mark = newest.and_then(|slot| slot.mark);
        if std::mem::replace(&mut self.mark, mark) != mark
            && let Some(mark) = mark
        {
            self.tracer.report(|_| Trace::Marked(mark));
        }
        sounded
    }

    fn mix(&mut self, [main, sidechain]: [&[f32]; 2], out: [&mut [f32]; 2]) -> usize {
        let length = out[0].len();
        let mut sounded = 0;
        let mut scratch = [[0.0; MAX_BLOCK]; 2];
        for slot in self.slots.iter_mut().filter(|slot| slot.sound.is_some()) {
            let wanted = slot.fade.map_or(length, |left| length.min(left as usize));
            let buffers = scratch.each_mut().map(|channel| &mut channel[..wanted]);
            let input = Input { main: &main[..wanted], sidechain: &sidechain[..wanted] };
            let frames = slot.render(&self.values, input, buffers).unwrap_or_else(|fault| {
                self.fault = Some(fault.context("a note was silenced"));
                self.has_lost_listener |= slot.hold == Hold::Input;
                self.output.take_over(slot.last, self.space.direct_gain());
                0
            });
            // The pairs of a surround sound have no left and right to pan between.
            let targets = slot.expression.gains(self.pair.is_none());
            let gains = slot.gains.get_or_insert(targets);
            for side in 0..2 {
                let played = &mut scratch[side][..frames];
                self.output.scale(played, &mut gains[side], targets[side]);
                slot.last[side] = self.output.add(played, slot.fade, out[side]);
            }
            slot.fade = slot.fade.map(|left| left - frames as u32);
            if frames < length || slot.fade == Some(0) {
                slot.sound = None;
                if slot.hold != Hold::Input {
                    slot.let_go(&mut self.tracer);
                }
            }
            if slot.hold != Hold::Input {
                sounded = sounded.max(frames);
            }
        }
        sounded
    }
}
