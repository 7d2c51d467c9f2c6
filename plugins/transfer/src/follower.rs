//! Follows a signal's loudness and spectral centroid, the same way in training and in playing.

use anyhow::Result;
use rustle_core::Job;
use rustle_dsp::filter::one_pole_coefficient;
use rustle_dsp::noise_bands::{FRAME_HZ, HOP, RATE};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::spectrum::{Fft, hann};
use rustle_dsp::{Arch, sum, vectorised};

/// The settings that models are trained with.
pub const ATTACK_MS: f32 = 0.3;
pub const RELEASE_MS: f32 = 5.0;
/// In samples at [`RATE`].
const WINDOW: f32 = 256.0;
/// The frames by which a reading comes after the moment that it describes.
pub const LAG: usize = 5;
pub const SILENCE_DB: f32 = -130.0;
/// The centroid leaves out what lossy files and low sample rates do.
const TOP_HZ: f32 = 16_000.0;
const OFFSET_HZ: f32 = 5.0;

#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// The mean square in dBFS, unweighted, so that what follows it has the input's own envelope.
    pub db: f32,
    /// The centroid, as the base-two logarithm of its hertz.
    pub octave: f32,
}

impl Reading {
    pub const SILENCE: Self = Self { db: SILENCE_DB, octave: 11.0 };
}

/// The shares of the way that a reading rises and falls in a frame.
#[derive(Clone, Copy)]
pub struct Speeds([f32; 2]);

impl Speeds {
    pub fn new(attack_ms: f32, release_ms: f32) -> Self {
        Self([attack_ms, release_ms].map(|ms| -(-1e3 / (ms * FRAME_HZ as f32)).pinned_exp_m1()))
    }
}

pub struct Follower {
    /// The latest samples twice over, so that they lie in order from `next` on.
    ring: Vec<f32>,
    next: usize,
    /// Its squares sum to one.
    window: Vec<f32>,
    /// The signal's constant offset, and how quickly that is followed.
    offset: f32,
    offset_speed: f32,
    fft: Fft,
    /// Of the bins up to [`TOP_HZ`].
    frequencies: Vec<f32>,
    scratch: [Vec<f32>; 2],
    reading: Reading,
}

impl Follower {
    pub fn new(rate: f32) -> Self {
        let length = ((WINDOW * rate / RATE as f32).round() as usize).max(4);
        let (size, scale) = (length.next_power_of_two(), (0.375 * length as f32).sqrt().recip());
        Self {
            ring: vec![0.0; 2 * length],
            next: 0,
            window: hann(length).iter().map(|weight| weight * scale).collect(),
            offset: 0.0,
            offset_speed: one_pole_coefficient(OFFSET_HZ, rate),
            fft: Fft::new(size),
            frequencies: (0..=size / 2)
                .map(|bin| bin as f32 * rate / size as f32)
                .take_while(|&hz| hz < TOP_HZ)
                .collect(),
            scratch: [0; 2].map(|_| vec![0.0; size]),
            reading: Reading::SILENCE,
        }
    }

    pub fn reset(&mut self) {
        self.ring.fill(0.0);
        (self.offset, self.reading) = (0.0, Reading::SILENCE);
    }

    pub fn push(&mut self, samples: &[f32]) {
        let length = self.window.len();
        for &x in samples {
            (self.ring[self.next], self.ring[self.next + length]) = (x, x);
            self.next = if self.next + 1 < length { self.next + 1 } else { 0 };
            self.offset = self.offset * (1.0 - self.offset_speed) + (x * self.offset_speed + 1e-20);
        }
    }

    /// Moves on by a frame, to the samples pushed so far.
    pub fn read(&mut self, Speeds([attack, release]): Speeds) -> Reading {
        let heard = vectorised(
            Arch::new(),
            #[inline(always)]
            || self.measure(),
        );
        let Reading { db, octave } = self.reading;
        let (heard, speed) = match heard {
            Some(heard) => (heard, if heard.db > db { attack } else { release }),
            None => (Reading { db: SILENCE_DB - 1.0, octave }, release),
        };
        self.reading = Reading {
            db: (db + speed * (heard.db - db)).max(SILENCE_DB),
            octave: octave + speed * (heard.octave - octave),
        };
        self.reading
    }

    #[inline(always)]
    fn measure(&mut self) -> Option<Reading> {
        let (length, [first, second]) = (self.window.len(), &mut self.scratch);
        let samples = &self.ring[self.next..][..length];
        for ((x, weight), (plain, centred)) in
            samples.iter().zip(&self.window).zip(first.iter_mut().zip(second.iter_mut()))
        {
            (*plain, *centred) = ((x * weight).powi(2), ((x - self.offset) * weight).powi(2));
        }
        // An offset is no sound, but nor is what its estimate trails after a low note.
        let (plain, centred) = (sum(&first[..length]), sum(&second[..length]));
        let (power, offset) = if centred < plain { (centred, self.offset) } else { (plain, 0.0) };
        if power < 1e-13 {
            return None;
        }
        self.fft.time[length..].fill(0.0);
        for ((slot, x), weight) in self.fft.time.iter_mut().zip(samples).zip(&self.window) {
            *slot = (x - offset) * weight;
        }
        self.fft.forward();
        let bins = self.fft.bins.iter().zip(&self.frequencies);
        for ((bin, hz), (magnitude, moment)) in bins.zip(first.iter_mut().zip(second.iter_mut())) {
            *magnitude = bin.norm_sqr().sqrt();
            *moment = *magnitude * hz;
        }
        // The first bin is only half as wide as the others.
        let count = self.frequencies.len();
        let hz = sum(&second[..count]) / (sum(&first[..count]) - 0.5 * first[0] + 1e-20);
        Some(Reading { db: 10.0 * power.pinned_log10(), octave: hz.max(20.0).pinned_log2() })
    }
}

/// A reading for each frame, centred on it as it will be in playing. The samples are at [`RATE`].
pub fn follow(samples: &[f32], job: &Job) -> Result<Vec<Reading>> {
    let (mut follower, speeds) = (Follower::new(RATE as f32), Speeds::new(ATTACK_MS, RELEASE_MS));
    let mut readings = Vec::with_capacity(samples.len() / HOP + LAG);
    // Playing reads a frame just after its first sample.
    let (first, rest) = samples.split_at(samples.len().min(1));
    follower.push(first);
    for (frame, next) in rest.chunks(HOP).chain(std::iter::repeat_n(&[0.0; HOP][..], LAG)).enumerate() {
        if frame.is_multiple_of(1 << 14) {
            job.report(0.0)?;
        }
        readings.push(follower.read(speeds));
        follower.push(next);
    }
    Ok(readings.split_off(LAG))
}
