//! The voices of one instance, and the output stage. After `new`, nothing here allocates.

use crate::{Event, Instrument, Keys, Note, Values, Voice, param};
use rustle_dsp::filter::approach;
use rustle_dsp::limiter::Limiter;
use rustle_dsp::{db_to_gain, random::Random};
use std::sync::Arc;

/// The most frames that a voice is asked for at once.
pub const MAX_BLOCK: usize = 256;
/// Slots beyond the polyphony, in which stolen voices fade out.
const SPARE_SLOTS: usize = 8;
/// How long a stolen or choked voice takes to go.
const FADE_S: f32 = 0.008;
const GAIN_SMOOTHING_HZ: f32 = 25.0;
/// Input is clipped at +12 dBFS, so that a wild sample cannot ring for long.
const MAX_INPUT: f32 = 4.0;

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
    sound: Option<Arc<I::Sound>>,
    keys: Keys,
    hold: Hold,
    order: u64,
    /// The frames left of a fade-out.
    fade: Option<u32>,
    /// The last frame that it played.
    last: [f32; 2],
}

impl<I: Instrument> Slot<I> {
    fn is_playing(&self) -> bool {
        self.sound.is_some() && self.fade.is_none()
    }

    fn release(&mut self) {
        self.hold = Hold::Released;
        self.voice.release();
    }
}

pub struct Engine<I: Instrument> {
    slots: Vec<Slot<I>>,
    sound: Option<Arc<I::Sound>>,
    values: Values,
    fade_frames: u32,
    pedal: bool,
    notes_started: u64,
    /// Stands in for the timeline position while the transport is stopped.
    counter: u64,
    /// Where voices that had to be cut stopped. It glides to zero in their place.
    cut: [f32; 2],
    gain: f32,
    gain_smoothing: f32,
    limiter: Limiter,
}

impl<I: Instrument> Engine<I> {
    pub fn new(rate: f32) -> Self {
        let slot = |_| Slot {
            voice: I::Voice::new(rate),
            sound: None,
            keys: Keys::default(),
            hold: Hold::Released,
            order: 0,
            fade: None,
            last: [0.0; 2],
        };
        Self {
            slots: (0..I::VOICES + SPARE_SLOTS).map(slot).collect(),
            sound: None,
            values: Values::defaults::<I>(),
            fade_frames: (FADE_S * rate).ceil() as u32,
            pedal: false,
            notes_started: 0,
            counter: 0,
            cut: [0.0; 2],
            gain: 1.0,
            gain_smoothing: approach(GAIN_SMOOTHING_HZ, rate),
            limiter: Limiter::new(rate),
        }
    }

    /// Silences everything at once.
    pub fn reset(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.sound = None);
        (self.pedal, self.counter, self.cut) = (false, 0, [0.0; 2]);
        self.limiter.reset();
    }

    /// New notes play `sound`. Those that are sounding finish on their own.
    pub fn set_sound(&mut self, sound: Arc<I::Sound>) {
        self.sound = Some(sound);
        self.stop_listening();
    }

    pub fn set_values(&mut self, values: &Values) {
        self.values = *values;
        if !I::listens(values) {
            self.stop_listening();
        }
    }

    fn stop_listening(&mut self) {
        self.slots.iter_mut().filter(|slot| slot.hold == Hold::Input).for_each(Slot::release);
    }

    pub fn event(&mut self, event: Event) {
        match event {
            Event::NoteOn { keys, velocity, moment } if velocity > 0.0 => {
                let moment = moment.unwrap_or_else(|| {
                    self.counter += 1;
                    self.counter - 1
                });
                self.start(keys, velocity.min(1.0), moment, Hold::Key);
            }
            Event::NoteOff(keys) | Event::NoteOn { keys, .. } => {
                for slot in
                    self.slots.iter_mut().filter(|slot| slot.hold == Hold::Key && slot.keys.matches(&keys))
                {
                    if self.pedal { slot.hold = Hold::Pedal } else { slot.release() }
                }
            }
            Event::Choke(keys) => {
                for slot in self.slots.iter_mut().filter(|slot| slot.keys.matches(&keys)) {
                    // Choking one key leaves the input alone.
                    if slot.hold != Hold::Input || (keys.key.is_none() && keys.id.is_none()) {
                        slot.fade.get_or_insert(self.fade_frames);
                    }
                }
            }
            Event::Pedal(down) => {
                self.pedal = down;
                self.slots
                    .iter_mut()
                    .filter(|slot| !down && slot.hold == Hold::Pedal)
                    .for_each(Slot::release);
            }
        }
    }

    fn start(&mut self, keys: Keys, velocity: f32, moment: u64, hold: Hold) {
        if self.is_idle() {
            self.gain = self.target_gain();
        }
        let Some(sound) = &self.sound else { return };
        if self.slots.iter().filter(|slot| slot.is_playing()).count() >= I::VOICES {
            let playing = self.slots.iter_mut().filter(|slot| slot.is_playing());
            if let Some(oldest) =
                playing.min_by_key(|slot| (slot.hold == Hold::Input, slot.hold != Hold::Released, slot.order))
            {
                oldest.fade = Some(self.fade_frames);
            }
        }
        // A free slot, or in a flood the one whose fade has gone furthest.
        let Some(slot) = self
            .slots
            .iter_mut()
            .min_by_key(|slot| slot.sound.as_ref().map(|_| slot.fade.unwrap_or(u32::MAX)))
        else {
            return;
        };
        if slot.sound.is_some() {
            self.cut = [0, 1].map(|side| self.cut[side] + slot.last[side]);
        }
        let key = keys.key.unwrap_or(60);
        let semitones = (f32::from(key) - 60.0) * self.values.0[param::key_pitch::<I>()];
        let random = Random::new(self.values.0[param::seed::<I>()] as u64).branch(key.into()).branch(moment);
        let note =
            Note { velocity, pitch: (semitones / 12.0).exp2(), random, listening: hold == Hold::Input };
        slot.voice.start(sound, &self.values, note);
        self.notes_started += 1;
        (slot.sound, slot.keys, slot.hold) = (Some(sound.clone()), keys, hold);
        (slot.order, slot.fade, slot.last) = (self.notes_started, None, [0.0; 2]);
    }

    fn target_gain(&self) -> f32 {
        db_to_gain(self.values.0[param::gain::<I>()])
    }

    fn is_idle(&self) -> bool {
        self.cut == [0.0; 2] && self.slots.iter().all(|slot| slot.sound.is_none())
    }

    /// Overwrites both channels of `out`. `input` has any number of channels, and counts as silent
    /// where it is shorter. Returns the frames up to the end of the last note that sounded in them.
    pub fn render(&mut self, input: &[&[f32]], [left, right]: [&mut [f32]; 2]) -> usize {
        let mut sounded = 0;
        for (index, (left, right)) in left.chunks_mut(MAX_BLOCK).zip(right.chunks_mut(MAX_BLOCK)).enumerate()
        {
            left.fill(0.0);
            right.fill(0.0);
            if I::listens(&self.values)
                && !self.slots.iter().any(|slot| slot.hold == Hold::Input && slot.is_playing())
            {
                self.start(Keys::default(), 1.0, 0, Hold::Input);
            }
            if self.is_idle() && self.limiter.at_rest() {
                continue;
            }
            let mut mono = [0.0; MAX_BLOCK];
            for channel in input {
                for (sum, x) in
                    mono[..left.len()].iter_mut().zip(channel.get(index * MAX_BLOCK..).unwrap_or_default())
                {
                    *sum +=
                        if x.is_finite() { x.clamp(-MAX_INPUT, MAX_INPUT) / input.len() as f32 } else { 0.0 };
                }
            }
            let frames = self.mix(&mono[..left.len()], [left, right]);
            if frames > 0 {
                sounded = index * MAX_BLOCK + frames;
            }
            self.finish(left, right);
        }
        sounded
    }

    fn mix(&mut self, input: &[f32], mut out: [&mut [f32]; 2]) -> usize {
        let mut sounded = 0;
        let mut scratch = [[0.0; MAX_BLOCK]; 2];
        for slot in &mut self.slots {
            let Some(sound) = &slot.sound else { continue };
            let wanted = slot.fade.map_or(input.len(), |left| input.len().min(left as usize));
            let buffers = scratch.each_mut().map(|channel| &mut channel[..wanted]);
            let frames = slot.voice.render(sound, &self.values, &input[..wanted], buffers);
            for ((played, out), last) in scratch.iter_mut().zip(&mut out).zip(&mut slot.last) {
                if let Some(left) = slot.fade {
                    for (x, left) in played[..frames].iter_mut().zip((0..=left).rev()) {
                        let share = left as f32 / self.fade_frames as f32;
                        *x *= share * share * (3.0 - 2.0 * share);
                    }
                }
                out.iter_mut().zip(&played[..frames]).for_each(|(out, x)| *out += x);
                *last = played[..frames].last().copied().filter(|x| x.is_finite()).unwrap_or(0.0);
            }
            slot.fade = slot.fade.map(|left| left - frames as u32);
            if frames < input.len() || slot.fade == Some(0) {
                slot.sound = None;
            }
            if slot.hold != Hold::Input {
                sounded = sounded.max(frames);
            }
        }
        sounded
    }

    /// Applies the gain and the limiter.
    fn finish(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (target, glide) = (self.target_gain(), 1.0 - 4.0 / self.fade_frames as f32);
        for (left, right) in left.iter_mut().zip(right) {
            self.gain += self.gain_smoothing * (target - self.gain);
            let frame = [*left + self.cut[0], *right + self.cut[1]].map(|x| x * self.gain);
            let frame = frame.map(|x| if x.is_finite() { x } else { 0.0 });
            let limit = self.limiter.gain(frame[0].abs().max(frame[1].abs()));
            (*left, *right) = (frame[0] * limit, frame[1] * limit);
            self.cut = self.cut.map(|x| if x.abs() > 1e-7 { x * glide } else { 0.0 });
        }
    }
}
