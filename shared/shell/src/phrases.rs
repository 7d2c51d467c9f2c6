//! Splits an effect's live input into phrases, at its pauses. It runs in the editor, not on the audio thread.

use crate::performance::Performance;
use rustle_dsp::pinned::Pinned;
use rustle_files::Audio;
use std::collections::VecDeque;
use std::sync::Arc;

/// Levels are read this often. Over a shorter time, hum and rumble would flutter as a performance does.
const STEPS_PER_S: usize = 20;
/// A pause this long ends a phrase. A shorter one would make a take of every breath, and of each beat of a loop.
pub(crate) const PAUSE_S: usize = 1;
/// A phrase is cut here. What goes on for longer is mostly a track that is playing, so the rest is let go.
pub const MAX_PHRASE_S: usize = 60;
/// The noise floor is the lowest level of this long a past.
const FLOOR_MEMORY_S: usize = 2;
/// The range of the noise floor. Above it, a steady sound is a held note and not hiss.
const FLOORS_DB: [f32; 2] = [-68.0, -42.0];
/// How far above the floor a step counts as sound, and how far a phrase must rise somewhere.
const SOUND_DB: f32 = 10.0;
const PHRASE_DB: f32 = 18.0;
/// What is kept before a phrase's first sound and after its last.
const LEAD_STEPS: usize = 1;
const TRAIL_STEPS: usize = 5;

/// One frame of an effect's inputs.
#[derive(Clone, Copy)]
pub struct InputFrame {
    /// As the engine counts them.
    pub(crate) frame: u64,
    /// Left and right of the main input, then of the sidechain.
    pub(crate) samples: [f32; 4],
}

#[non_exhaustive]
pub struct Phrase {
    /// The engine's frame on which it starts.
    pub start: u64,
    pub performance: Performance,
}

/// What becomes of the input just now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hearing {
    Waiting,
    Recording,
    /// Its phrase was cut for length, and the rest is ignored until it pauses.
    Overrun,
}

pub struct Phrases {
    rate: u32,
    state: Hearing,
    /// The frame that should come next.
    next: u64,
    /// Whole steps, and then the one that is being filled. Outside a phrase, only its lead is kept.
    samples: Vec<[f32; 4]>,
    /// Of those whole steps.
    levels_db: Vec<f32>,
    /// Of the latest steps, for the floor.
    recent_db: VecDeque<f32>,
    quiet_steps: usize,
}

impl Phrases {
    pub fn new(rate: u32) -> Self {
        Self {
            rate,
            state: Hearing::Waiting,
            next: 0,
            samples: Vec::new(),
            levels_db: Vec::new(),
            // Sound that comes first must stand out, so there was silence before it.
            recent_db: VecDeque::from([FLOORS_DB[0]]),
            quiet_steps: 0,
        }
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn hearing(&self) -> Hearing {
        self.state
    }

    fn is_recording(&self) -> bool {
        self.state == Hearing::Recording
    }

    /// Returns the phrases that ended in `frames`.
    pub fn push(&mut self, frames: &[InputFrame]) -> Vec<Phrase> {
        let mut ended = Vec::new();
        for input in frames {
            // A long silence was left out, or the editor fell behind. No phrase spans the hole.
            if input.frame != self.next {
                ended.extend(self.finish());
            }
            self.next = input.frame + 1;
            self.samples.push(input.samples.map(|x| if x.is_finite() { x } else { 0.0 }));
            if self.samples.len() == (self.levels_db.len() + 1) * self.step_frames() {
                ended.extend(self.end_step());
            }
        }
        ended
    }

    /// Ends the phrase that is being recorded, if there is one, and starts afresh.
    pub fn finish(&mut self) -> Option<Phrase> {
        let phrase = self.cut();
        *self = Self::new(self.rate);
        phrase
    }

    fn step_frames(&self) -> usize {
        (self.rate as usize / STEPS_PER_S).max(1)
    }

    fn end_step(&mut self) -> Option<Phrase> {
        let level_db = level_db(&self.samples[self.samples.len() - self.step_frames()..]);
        self.remember_for_floor(level_db);
        self.levels_db.push(level_db);
        let is_sound = level_db > self.floor_db() + SOUND_DB;
        self.quiet_steps = if is_sound { 0 } else { self.quiet_steps + 1 };

        let has_paused = self.quiet_steps >= PAUSE_S * STEPS_PER_S;
        let is_too_long = is_sound && self.levels_db.len() > LEAD_STEPS + MAX_PHRASE_S * STEPS_PER_S;
        let phrase = if has_paused || is_too_long { self.cut() } else { None };
        self.state = match self.state {
            _ if has_paused => Hearing::Waiting,
            Hearing::Waiting if is_sound => Hearing::Recording,
            Hearing::Recording if is_too_long => Hearing::Overrun,
            state => state,
        };
        if !self.is_recording() {
            self.keep_only_the_lead();
        }
        phrase
    }

    fn remember_for_floor(&mut self, level_db: f32) {
        self.recent_db.push_back(level_db);
        if self.recent_db.len() > FLOOR_MEMORY_S * STEPS_PER_S {
            self.recent_db.pop_front();
        }
    }

    fn floor_db(&self) -> f32 {
        self.recent_db.iter().copied().fold(FLOORS_DB[1], f32::min).max(FLOORS_DB[0])
    }

    fn keep_only_the_lead(&mut self) {
        let steps = self.levels_db.len().saturating_sub(LEAD_STEPS);
        self.levels_db.drain(..steps);
        self.samples = self.samples.split_off(steps * self.step_frames());
    }

    /// What was recorded, judged by the floor as it is now known. Hiss that has only just begun is then no phrase.
    fn cut(&self) -> Option<Phrase> {
        let floor_db = self.floor_db();
        let stands_out = self.levels_db.iter().any(|&db| db > floor_db + PHRASE_DB);
        if !self.is_recording() || !stands_out {
            return None;
        }
        let sound = rustle_dsp::condition::span(&self.levels_db, |&db| db > floor_db + SOUND_DB)?;
        let first = sound.start.saturating_sub(LEAD_STEPS) * self.step_frames();
        let end = ((sound.end + TRAIL_STEPS) * self.step_frames()).min(self.samples.len());
        let bus = |left: usize| {
            let channel = |index: usize| self.samples[first..end].iter().map(|frame| frame[index]).collect();
            let mut channels: Vec<Vec<f32>> = vec![channel(left), channel(left + 1)];
            channels.dedup();
            Arc::new(Audio { rate: self.rate, channels })
        };
        let sidechain = Some(bus(2)).filter(|audio| audio.peak() > 0.0);
        Some(Phrase {
            start: self.next - (self.samples.len() - first) as u64,
            performance: Performance { name: "Live input".to_owned(), main: bus(0), sidechain },
        })
    }
}

/// The variance of the loudest channel, so that an offset is no sound.
fn level_db(step: &[[f32; 4]]) -> f32 {
    let variance = |channel: usize| {
        let samples = || step.iter().map(|frame| f64::from(frame[channel]));
        let mean = samples().sum::<f64>() / step.len() as f64;
        samples().map(|x| (x - mean).powi(2)).sum::<f64>() / step.len() as f64
    };
    10.0 * ((0..4).map(variance).fold(1e-20, f64::max) as f32).pinned_log10()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::{db_to_gain, random::Random};

    const RATE: u32 = 8000;
    const SILENT: f32 = -200.0;

    /// Noise on the main input, in stretches of so many seconds at so many dBFS.
    fn noise(stretches: &[(f64, f32)]) -> Vec<InputFrame> {
        let mut random = Random::new(1);
        let gains = stretches.iter().flat_map(|&(seconds, db)| {
            std::iter::repeat_n(db_to_gain(db), (seconds * f64::from(RATE)) as usize)
        });
        let frame = |(frame, gain): (u64, f32)| {
            let x = gain * random.bell();
            InputFrame { frame, samples: [x, x, 0.0, 0.0] }
        };
        (0..).zip(gains).map(frame).collect()
    }

    /// When each phrase starts and ends, in milliseconds.
    fn spans_ms(frames: &[InputFrame]) -> Vec<[u64; 2]> {
        let mut phrases = Phrases::new(RATE);
        let span = |Phrase { start, performance }| {
            [start, start + performance.main.frames() as u64].map(|frame| 1000 * frame / u64::from(RATE))
        };
        frames.chunks(777).flat_map(|chunk| phrases.push(chunk)).map(span).collect()
    }

    #[test]
    fn pauses_split_phrases_and_breaths_do_not_with_or_without_hiss() {
        for floor in [SILENT, -70.0, -55.0, -43.0] {
            let first = [(4.0, floor), (1.0, -20.0), (0.5, floor), (0.5, -15.0)];
            let held = [(2.0, floor), (5.0, -20.0), (3.0, floor)];
            let spans = spans_ms(&noise(&[&first[..], &held].concat()));
            assert_eq!(spans, [[3950, 6250], [7950, 13_250]], "over {floor} dB");
        }
    }

    #[test]
    fn hiss_and_an_offset_are_no_phrase() {
        for db in [-65.0, -55.0, -45.0, -35.0] {
            let spans = spans_ms(&noise(&[(1.0, SILENT), (70.0, db), (3.0, SILENT)]));
            assert!(spans.is_empty(), "{db} dB: {spans:?}");
        }
        let mut offset = noise(&[(5.0, SILENT)]);
        offset[..16_000].iter_mut().for_each(|input| input.samples[0] = 0.2);
        assert!(spans_ms(&offset).is_empty());
    }

    #[test]
    fn a_track_that_plays_on_gives_its_first_minute_and_no_more() {
        let track = [(0.1, -12.0), (0.7, SILENT)].repeat(100);
        let mut phrases = Phrases::new(RATE);
        assert_eq!(phrases.push(&noise(&track)).len(), 1);
        assert!(phrases.hearing() == Hearing::Overrun);
        assert!(phrases.samples.capacity() < RATE as usize);
        let then = [(2.0, SILENT), (1.0, -20.0), (2.0, SILENT)];
        let spans = spans_ms(&noise(&[&track[..], &then].concat()));
        assert_eq!(spans, [[0, 60_100], [81_950, 83_250]]);
    }

    #[test]
    fn a_hole_splits_a_phrase_and_each_part_has_its_own_samples() {
        let mut frames = noise(&[(3.0, -20.0), (2.0, SILENT)]);
        frames.drain(8000..16_000);
        frames.iter_mut().for_each(|input| input.samples[3] = 0.5 * input.samples[0]);
        frames[9000].samples[3] = f32::NAN;
        let [before, Phrase { start, performance }] = &Phrases::new(RATE).push(&frames)[..] else { panic!() };
        assert_eq!((before.start, before.performance.main.frames()), (0, 8000));
        let played: Vec<f32> = frames[8000..18_000].iter().map(|input| input.samples[0]).collect();
        assert!(*start == 16_000 && performance.main.channels == [played]);
        let sidechain = performance.sidechain.as_ref().unwrap();
        assert_eq!((sidechain.channels[1][999], sidechain.channels[1][1000]), (frames[8999].samples[3], 0.0));
    }
}
