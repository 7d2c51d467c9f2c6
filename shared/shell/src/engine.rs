//! The voices of one instance. After `new`, nothing here allocates.

use crate::input::{self, Dry, Input};
use crate::link::{Signals, Trace};
use crate::output::Output;
use crate::space::Space;
use crate::{Event, Instrument, Keys, Loaded, Note, Take, Values, Voice, param};
use rtrb::Producer;
use rustle_dsp::db_to_gain;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// The most frames that a voice is asked for at once.
pub const MAX_BLOCK: usize = 512;
/// Slots beyond the polyphony, in which stolen voices fade out.
const SPARE_SLOTS: usize = 8;
/// Notes further apart than this have nothing to do with each other.
const MAX_GAP_S: f32 = 3.0;
/// A host's position may stray by this much without being a jump.
const STRAY_S: f32 = 0.002;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hold {
    Key,
    Pedal,
    Input,
    Released,
}

struct Slot<I: Instrument> {
    voice: I::Voice,
    /// What the voice is playing, or `None` if the slot is free. The session keeps every sound
    /// alive, so dropping this never frees one.
    sound: Option<Arc<Loaded<I>>>,
    keys: Keys,
    hold: Hold,
    order: u64,
    velocity: f32,
    /// The frames left of a fade-out.
    fade: Option<u32>,
    /// The last frame that it played.
    last: [f32; 2],
}

impl<I: Instrument> Slot<I> {
    fn is_playing(&self) -> bool {
        self.sound.is_some() && self.fade.is_none()
    }

    /// Least for a free slot. In a flood, least for the stolen voice whose cut will be heard the least.
    fn worth(&self) -> Option<(bool, bool, u32)> {
        let loudness = (self.velocity * self.fade.unwrap_or(0) as f32).to_bits();
        self.sound.as_ref().map(|_| (self.fade.is_none(), self.last != [0.0; 2], loudness))
    }

    fn release(&mut self, tracer: &mut Tracer<I>) {
        self.voice.release();
        self.let_go(tracer);
    }

    fn let_go(&mut self, tracer: &mut Tracer<I>) {
        if matches!(std::mem::replace(&mut self.hold, Hold::Released), Hold::Key | Hold::Pedal) {
            tracer.report(|frame| Trace::Released { frame, serial: self.order });
        }
    }
}

/// Tells an open editor what the engine does.
struct Tracer<I: Instrument> {
    frame: u64,
    wire: Option<(Producer<Trace<I>>, Arc<Signals>)>,
}

impl<I: Instrument> Tracer<I> {
    fn report(&mut self, trace: impl FnOnce(u64) -> Trace<I>) {
        if let Some((traces, signals)) =
            self.wire.as_mut().filter(|(_, signals)| signals.watched.load(Relaxed))
        {
            let _ = traces.push(trace(self.frame));
            signals.wake();
        }
    }
}

fn channel_bit(channel: Option<u8>) -> u16 {
    channel.map_or(u16::MAX, |channel| 1 << (channel % 16))
}

pub struct Engine<I: Instrument> {
    slots: Vec<Slot<I>>,
    sound: Option<Arc<Loaded<I>>>,
    values: Values,
    /// A bit for each channel whose pedal is down.
    pedals: u16,
    notes_started: u64,
    /// Stands in for the timeline position while the transport is stopped.
    counter: u64,
    pub(crate) listening_take: u64,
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
    pub(crate) mark: Option<u32>,
    pub(crate) space: Space<I>,
    /// The frames until the notes so far have died away in the space.
    tail: usize,
    output: Output,
    dry: Dry,
    tracer: Tracer<I>,
}

impl<I: Instrument> Engine<I> {
    pub fn new(rate: f32) -> Self {
        let slot = |_| Slot {
            voice: I::Voice::new(rate),
            sound: None,
            keys: Keys::default(),
            hold: Hold::Released,
            order: 0,
            velocity: 0.0,
            fade: None,
            last: [0.0; 2],
        };
        Self {
            slots: (0..I::VOICES + SPARE_SLOTS).map(slot).collect(),
            sound: None,
            values: Values::defaults::<I>(),
            pedals: 0,
            notes_started: 0,
            counter: 0,
            listening_take: 0,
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
            tracer: Tracer { frame: 0, wire: None },
        }
    }

    pub(crate) fn traced(mut self, traces: Producer<Trace<I>>, signals: Arc<Signals>) -> Self {
        self.tracer.wire = Some((traces, signals));
        self
    }

    /// Silences everything at once.
    pub fn reset(&mut self) {
        for slot in &mut self.slots {
            slot.let_go(&mut self.tracer);
            slot.sound = None;
        }
        (self.pedals, self.counter, self.turn, self.output.cut, self.rolling) = (0, 0, 0, [0.0; 2], None);
        self.since_note = None;
        self.space.reset();
        self.output.limiter.reset();
        self.dry.reset();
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
        self.stop_unwanted_listener();
    }

    pub fn set_values(&mut self, values: &Values) {
        if values.0[param::seed::<I>()] != self.values.0[param::seed::<I>()] {
            self.release_listeners();
        }
        if param::space::<I>().iter().any(|&index| values.0[index] != self.values.0[index]) {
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
        let listeners = self.slots.iter_mut().filter(|slot| slot.hold == Hold::Input);
        listeners.for_each(|slot| slot.release(&mut self.tracer));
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

    fn start(&mut self, keys: Keys, velocity: f32, moment: u64, hold: Hold) {
        if self.is_idle() {
            self.output.gain = self.target_gain();
            if !self.space.is_ringing() {
                self.space.reset();
            }
        }
        let Some(sound) = self.sound.as_ref().filter(|sound| !sound.is_lost) else { return };
        if self.slots.iter().filter(|slot| slot.is_playing()).count() >= I::VOICES {
            let playing = self.slots.iter_mut().filter(|slot| slot.is_playing());
            if let Some(oldest) =
                playing.min_by_key(|slot| (slot.hold == Hold::Input, slot.hold != Hold::Released, slot.order))
            {
                oldest.fade = Some(self.output.fade_frames);
            }
        }
        let Some(slot) = self.slots.iter_mut().min_by_key(|slot| slot.worth()) else { return };
        if slot.sound.is_some() {
            self.output.cut =
                [0, 1].map(|side| self.output.cut[side] + slot.last[side] * self.space.direct_gain());
        }
        slot.let_go(&mut self.tracer);
        let since_note = if hold == Hold::Input { None } else { self.since_note.replace(0) };
        let gap_s = since_note.map(|frames| frames as f32 / self.rate).filter(|&gap_s| gap_s <= MAX_GAP_S);
        let position_s = self
            .rolling
            .filter(|_| hold == Hold::Input && I::follows_transport(&self.values))
            .map(|[_, now]| now as f64 / f64::from(self.rate));
        let take =
            Take { key: keys.key.unwrap_or(60), velocity, moment, turn: self.turn, gap_s, ..Take::default() };
        self.turn = self.turn.wrapping_add((hold != Hold::Input).into());
        slot.voice.start(
            &sound.sound,
            &self.values,
            Note {
                listening: hold == Hold::Input,
                position_s,
                pair: self.pair,
                loop_s: self.loop_s,
                ..take.note::<I>(&self.values)
            },
        );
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
        (slot.sound, slot.keys, slot.hold) = (Some(sound.clone()), keys, hold);
        (slot.order, slot.velocity, slot.fade, slot.last) = (self.notes_started, velocity, None, [0.0; 2]);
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
        let mut sounded = 0;
        for (index, (left, right)) in left.chunks_mut(MAX_BLOCK).zip(right.chunks_mut(MAX_BLOCK)).enumerate()
        {
            left.fill(0.0);
            right.fill(0.0);
            if let Some(moment) = self.listener()
                && !self.slots.iter().any(|slot| slot.hold == Hold::Input && slot.is_playing())
            {
                self.start(Keys::default(), Take::default().velocity, moment, Hold::Input);
            }
            if self.is_idle() && self.output.limiter.at_rest() && !self.space.is_ringing() {
                self.tail = 0;
                continue;
            }
            let [main, sidechain] =
                [input, sidechain].map(|bus| input::fold(bus, index * MAX_BLOCK, left.len()));
            let frames = self.mix([&main, &sidechain], [left, right]);
            self.space.process([left, right]);
            if frames > 0 {
                self.tail = frames + self.space.tail();
            }
            if self.tail > 0 {
                sounded = index * MAX_BLOCK + self.tail.min(left.len());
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
        let mark = newest.and_then(|slot| slot.voice.mark());
        if std::mem::replace(&mut self.mark, mark) != mark
            && let Some(mark) = mark
        {
            self.tracer.report(|_| Trace::Marked(mark));
        }
        sounded
    }

    fn mix(&mut self, [main, sidechain]: [&[f32]; 2], mut out: [&mut [f32]; 2]) -> usize {
        let (mut sounded, length) = (0, out[0].len());
        let mut scratch = [[0.0; MAX_BLOCK]; 2];
        for slot in &mut self.slots {
            let Some(sound) = &slot.sound else { continue };
            let wanted = slot.fade.map_or(length, |left| length.min(left as usize));
            let buffers = scratch.each_mut().map(|channel| &mut channel[..wanted]);
            let input = Input { main: &main[..wanted], sidechain: &sidechain[..wanted] };
            let frames = slot.voice.render(&sound.sound, &self.values, input, buffers);
            for ((played, out), last) in scratch.iter_mut().zip(&mut out).zip(&mut slot.last) {
                *last = self.output.add(&mut played[..frames], slot.fade, out);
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
