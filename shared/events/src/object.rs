//! A struck object: a few hits, each as its long modes and the events of what those leave.
//!
//! Its bytes are a `u8` count of hits, then for each a `u8` count of modes with each mode's start, frequency, decay and
//! amplitude as little-endian `f32`, and last the hits' events as [`stored`] has them.

use crate::{Atom, FIT_RATE, Pool, Sequence, stored};
use anyhow::{Context, Result, ensure};
use rustle_dsp::random::Random;
use rustle_dsp::{Complex64, damped, db_to_gain, fade_out, peak};
use std::f64::consts::TAU;

/// The standard deviation of a mode's level, as the object is struck in one place or another.
const PLACE_DB: f32 = 1.5;
/// The same of its frequency, as a share, so that close modes beat differently in each hit.
const DETUNING: f32 = 0.001;
/// A mode rings until it is this far under the hit's peak, or for this long.
const FAINTEST: f32 = 5e-4;
const LONGEST_S: f32 = 3.0;
/// The last of so many parts of a hit is faded.
const FADE_DIVISOR: usize = 6;

pub struct Object {
    /// By hit.
    modes: Vec<Vec<Atom>>,
    pool: Pool,
}

fn read_modes(bytes: &mut &[u8]) -> Option<Vec<Atom>> {
    let count = usize::from(*bytes.split_off_first()?);
    let rows = bytes.split_off(..16 * count)?.as_chunks::<4>().0.as_chunks::<4>().0;
    let mode = |row: &[[u8; 4]; 4]| {
        let [start_s, hz, decay, amplitude] = row.map(f32::from_le_bytes);
        Atom { start_s, hz, decay, amplitude }
    };
    Some(rows.iter().map(mode).collect())
}

impl Object {
    /// For the factory's files: the modes' numbers are trusted.
    pub fn read(mut bytes: &[u8]) -> Result<Self> {
        let hits = *bytes.split_off_first().context("the object is empty")?;
        let modes: Option<Vec<_>> = (0..hits).map(|_| read_modes(&mut bytes)).collect();
        let modes = modes.context("the object's modes are cut short")?;
        let pool = Pool::new(stored::read(bytes)?).context("the object has no events")?;
        ensure!(pool.takes() == modes.len(), "the object's modes and events are of different hits");
        Ok(Self { modes, pool })
    }

    /// A new hit for each `number`, in mono at [`FIT_RATE`] and with a peak of 1.
    pub fn hit(&self, number: usize) -> Vec<f32> {
        let take = number % self.modes.len();
        let mut random = Random::new(number as u64);
        let mut sequence = Sequence::new(&self.pool, random.branch(0));
        sequence.strike(take);
        let mut samples = sequence.finish();

        let rate = FIT_RATE as f32;
        let faintest = FAINTEST * peak(&samples);
        for mode in &self.modes[take] {
            let ring_s = rustle_dsp::fast::ln((mode.amplitude.abs() / faintest).max(1.0)) / mode.decay;
            samples.resize(samples.len().max((ring_s.min(LONGEST_S) * rate) as usize), 0.0);
        }
        for mode in &self.modes[take] {
            let hz = mode.hz * (1.0 + DETUNING * random.spread());
            let exponent = Complex64::new((-mode.decay).into(), TAU * f64::from(hz)) / f64::from(rate);
            let start = mode.start_s * rate;
            let amplitude = mode.amplitude * db_to_gain(PLACE_DB * random.spread());
            let at_first =
                rustle_dsp::pinned::phasor(TAU as f32 * (hz * (start.ceil() - start) / rate - 0.25));
            let at_first = Complex64::new(at_first.re.into(), at_first.im.into()) * f64::from(amplitude);
            damped::add(&mut samples[start.ceil() as usize..], exponent, at_first);
        }

        let top = peak(&samples);
        samples.truncate(
            samples.iter().rposition(|x| x.abs() > 0.2 * FAINTEST * top).map_or(1, |last| last + 1),
        );
        samples.iter_mut().for_each(|x| *x /= top);
        let fade = samples.len() / FADE_DIVISOR;
        fade_out(&mut samples, fade);
        samples
    }
}
