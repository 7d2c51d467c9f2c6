//! Cuts a recording into contacts, crumples, strokes and units of friction.

use super::Piece;
use crate::Motion;
use crate::data::Kind;
use anyhow::{Result, ensure};
use rustle_core::intake::Intake;
use rustle_core::{Instrument, Job};
use rustle_dsp::clip::Clip;
use rustle_dsp::{condition, energy, onsets, peak, quantiles};
use rustle_files::{Audio, Source};
use std::ops::Range;

/// Units of friction are twice this long, and start this far apart.
pub const HOP_S: f32 = 0.04;
/// A grain starts this long before its onset, and its window opens meanwhile.
pub const LEAD_S: f32 = 0.0002;
/// Silence in front of each recording, so that a block can start before any piece.
const MARGIN_S: f32 = 0.01;
/// Of the envelope.
const TICK_S: f32 = 0.01;
/// The points a second of the envelope that friction is evened out by.
pub const SMOOTH_HZ: f32 = 250.0;
const INTAKE: Intake =
    Intake { min_s: 0.02, max_s: Motion::MAX_SOURCE_SECONDS, rates_hz: [8000, 192_000], ..Intake::ANY };
/// Pieces are cut anywhere, and anything slower than this would click at their ends.
const LOWEST_HZ: f32 = 8.0;
const LONGEST_CONTACT_S: f32 = 1.5;
const LONGEST_CRUMPLE_S: f32 = 0.07;
/// Against the recording's usual top: what is too quiet for a unit, and where a stroke ends.
const FAINTEST_UNIT: f32 = 0.06;
const STROKE_END: f32 = 0.1;
/// Room tone stays within this of its own level, and under this share of that top.
const ROOM_TONE_SPREAD: f32 = 1.5;
const LOUDEST_ROOM_TONE: f32 = 0.15;
/// Friction is evened out, so only what is this far above it counts.
const ROOM_TONE_CLEARANCE: f32 = 10.0;
const STROKE_S: [f32; 2] = [0.08, 2.0];
/// A piece is played as though its level were at least its peak over this.
const CREST: f32 = 7.0;

pub struct Recording {
    pub audio: Audio,
    pub kind: Kind,
    mono: Vec<f32>,
    /// The root mean square at each tick.
    envelope: Vec<f32>,
    /// It is one piece already.
    is_whole: bool,
}

fn rms(samples: &[f32]) -> f32 {
    (energy(samples) / samples.len().max(1) as f64).sqrt() as f32
}

/// Most of a recording of a few events is its room tone, which is no friction. Zero if these levels show none.
fn least_friction(levels: Vec<f32>) -> f32 {
    let [floor, usual, top] = quantiles(levels, [0.1, 0.5, 0.97]);
    let has_room_tone = usual < ROOM_TONE_SPREAD * floor && floor < LOUDEST_ROOM_TONE * top;
    if has_room_tone { (ROOM_TONE_CLEARANCE * floor).min(0.5 * top) } else { 0.0 }
}

/// In one or two channels at a usual rate, with nothing under [`LOWEST_HZ`].
pub fn read(source: &Source, job: &Job) -> Result<Audio> {
    let mut audio = INTAKE.read(source, job)?.front();
    for channel in &mut audio.channels {
        // Otherwise the filter would take a moment to settle on it.
        let mean = condition::mean(channel) as f32;
        channel.iter_mut().for_each(|x| *x -= mean);
        condition::high_pass(channel, LOWEST_HZ, audio.rate);
    }
    ensure!(
        audio.peak() > INTAKE.silence,
        "{}: the recording is silent, but for a constant offset",
        source.name()
    );
    Ok(audio)
}

impl Recording {
    pub fn new(mut audio: Audio, kind: Kind) -> Self {
        let margin = (MARGIN_S * audio.rate as f32) as usize;
        audio
            .channels
            .iter_mut()
            .for_each(|channel| _ = channel.splice(..0, std::iter::repeat_n(0.0, margin)));
        let mono = condition::mono(&audio.channels);
        let envelope = mono.chunks((TICK_S * audio.rate as f32) as usize).map(rms).collect();
        Self { audio, kind, mono, envelope, is_whole: false }
    }

    #[must_use]
    pub fn whole(self) -> Self {
        Self { is_whole: true, ..self }
    }

    /// Its clip, and its smooth envelope.
    pub fn finish(self) -> (Clip, Vec<f32>) {
        let window = self.frames(0.032);
        let rate = f64::from(self.audio.rate);
        let centres = (0..)
            .map(|point| (f64::from(point) * rate / f64::from(SMOOTH_HZ)) as usize)
            .take_while(|&centre| centre < self.mono.len() + window / 2);
        let least = least_friction(self.envelope.clone());
        let powers = condition::envelope(&self.mono, window, centres);
        let envelope = powers.into_iter().map(|power| power.sqrt().max(least)).collect();
        (Clip::from_channels(self.audio.channels, self.audio.rate), envelope)
    }

    fn frames(&self, seconds: f32) -> usize {
        (seconds * self.audio.rate as f32) as usize
    }

    fn piece(&self, span: Range<usize>, level: f32, label: f32) -> Piece {
        let rate = f64::from(self.audio.rate);
        Piece {
            clip: 0,
            start_s: span.start as f64 / rate,
            length_s: (span.len() as f64 / rate) as f32,
            level,
            label,
        }
    }

    /// Most of its energy lies in the first moments of its hits.
    pub fn is_impulsive(&self) -> bool {
        let (starts, moment) = (onsets::find(&self.mono, self.audio.rate), self.frames(0.06));
        let early: f64 =
            starts.iter().map(|&start| energy(&self.mono[start..self.mono.len().min(start + moment)])).sum();
        early > 0.6 * energy(&self.mono)
    }

    /// A grain lasts until it has died away, or the next begins.
    fn grains(&self, find: fn(&[f32], u32) -> Vec<usize>, longest_s: f32) -> Vec<Piece> {
        let mut starts =
            if self.is_whole { vec![self.frames(MARGIN_S)] } else { find(&self.mono, self.audio.rate) };
        let tick = self.frames(TICK_S);
        let [background] = quantiles(self.envelope.clone(), [0.1]);
        // The start of the room tone is an onset too.
        if starts.len() > 1 && least_friction(self.envelope.clone()) > 0.0 {
            let opening =
                |start: usize| &self.envelope[start / tick..self.envelope.len().min(start / tick + 5)];
            starts.retain(|&start| peak(opening(start)) > ROOM_TONE_SPREAD * background);
        }
        let grain = |(index, Range { start, end }): (usize, Range<usize>)| {
            let samples = &self.mono[start..end];
            let ticks = &self.envelope[start / tick..end.div_ceil(tick)];
            let quiet = (1.2 * background).clamp(0.001 * peak(ticks), 0.05 * peak(ticks));
            let length = samples.len().min(
                (condition::span(ticks, |&level| level > quiet).map_or(1, |heard| heard.end) + 2) * tick,
            );
            let early = &samples[..length.min(self.frames(0.05))];
            let level =
                (peak(&samples[..length]) * 4.0 * rms(early)).sqrt().max(0.7 * peak(&samples[..length]));
            let gap_s = index
                .checked_sub(1)
                .map_or(1.0, |before| (start - starts[before]) as f32 / self.audio.rate as f32);
            self.piece(start.saturating_sub(self.frames(LEAD_S))..start + length, level, gap_s)
        };
        condition::slices(&starts, self.mono.len(), self.frames(longest_s)).enumerate().map(grain).collect()
    }

    /// Continuous sound never dies away, so only a moment of it can be a contact.
    pub fn contacts(&self) -> Vec<Piece> {
        self.grains(
            onsets::find,
            if self.kind == Kind::Contacts || self.is_impulsive() { LONGEST_CONTACT_S } else { 0.12 },
        )
    }

    pub fn crumples(&self) -> Vec<Piece> {
        self.grains(onsets::find_knocks, LONGEST_CRUMPLE_S)
    }

    fn level(&self, span: Range<usize>) -> f32 {
        rms(&self.mono[span.clone()]).max(peak(&self.mono[span]) / CREST)
    }

    /// What lies between quiet moments. Sound that has none is cut into several lengths.
    pub fn strokes(&self) -> Vec<Piece> {
        let (tick, smooth): (_, Vec<f32>) = (
            self.frames(TICK_S),
            (0..self.envelope.len())
                .map(|at| peak(&self.envelope[at.saturating_sub(1)..self.envelope.len().min(at + 2)]))
                .collect(),
        );
        let [background, top] = quantiles(smooth.clone(), [0.1, 0.95]);
        let least = if self.is_whole { 0.0 } else { (1.5 * background).clamp(STROKE_END * top, 0.4 * top) };
        let ([shortest, longest], mut strokes, mut start) =
            (STROKE_S.map(|seconds| self.frames(seconds)), Vec::new(), 0);
        for run in smooth.chunk_by(|a, b| (*a > least) == (*b > least)) {
            let end = self.mono.len().min(start + run.len() * tick);
            start = start.max(self.frames(MARGIN_S).min(end));
            while run[0] > least && end - start >= shortest {
                let length =
                    if end - start <= longest { end - start } else { (2 * shortest) << (strokes.len() % 4) };
                strokes.push(self.piece(start..start + length, self.level(start..start + length), 0.0));
                start += length;
            }
            start = end;
        }
        if strokes.is_empty() {
            strokes.push(self.piece(
                0..self.mono.len().min(longest),
                self.level(0..self.mono.len().min(longest)),
                0.0,
            ));
        }
        strokes
    }

    pub fn units(&self) -> Vec<Piece> {
        let (hop, first) = (self.frames(HOP_S), self.frames(MARGIN_S));
        let unit = |start: usize| {
            let span = start..self.mono.len().min(start + 2 * hop);
            let slopes: f32 =
                self.mono[span.clone()].windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
            let brightness =
                slopes / (energy(&self.mono[span.clone()]) as f32 + 1e-20) * (self.audio.rate as f32).powi(2);
            self.piece(span.clone(), self.level(span), brightness)
        };
        let mut units: Vec<Piece> =
            (first..self.mono.len().saturating_sub(2 * hop).max(first + 1)).step_by(hop).map(unit).collect();
        let levels: Vec<f32> = units.iter().map(|unit| unit.level).collect();
        let [top] = quantiles(levels.clone(), [0.97]);
        let least = least_friction(levels).max(FAINTEST_UNIT * top);
        units.retain(|unit| unit.level > least);
        units
    }
}
