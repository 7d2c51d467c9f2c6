//! The thesis's two randomisations, made to stream: gains on the strongest bands, and a walk of the shift.

use crate::params::Params;
use rustle_dsp::aligned::Floats;
use rustle_dsp::noise_bands::{BANDS, FRAME_HZ};
use rustle_dsp::random::Random;
use rustle_dsp::{Arch, db_to_gain, vectorised};

/// One step of the walk at most, as a share of its bounds.
const STRIDE: f32 = 0.35;

/// How the gains and the walk move on.
#[derive(Clone, Copy)]
pub struct Change {
    /// In the network's passes.
    period: f32,
    peaks: usize,
    depth_db: f32,
}

impl Change {
    /// The network runs once in `stride` frames.
    pub fn new(params: &Params, stride: usize) -> Self {
        Self {
            period: params.drift * 1e-3 * FRAME_HZ as f32 / stride as f32,
            peaks: params.peaks as usize,
            depth_db: params.peak_depth * params.variation / 100.0,
        }
    }
}

pub struct Variation {
    random: Random,
    /// Frames since the last change, or `None` before the first.
    age: Option<u32>,
    gains: Floats,
    targets: Floats,
    /// Whether any gain has left 1.
    is_uneven: bool,
    /// From -1 to 1: where the walk is, and where it is going.
    walk: [f32; 2],
    scratch: Vec<f32>,
}

impl Variation {
    pub fn new() -> Self {
        let [gains, targets] = [0; 2].map(|_| Floats::zeros(BANDS));
        Self {
            random: Random::default(),
            age: None,
            gains,
            targets,
            is_uneven: false,
            walk: [0.0; 2],
            scratch: vec![0.0; BANDS],
        }
    }

    pub fn start(&mut self, mut random: Random) {
        self.walk = [random.between(-1.0, 1.0); 2];
        (self.random, self.age, self.is_uneven) = (random, None, false);
        self.gains.fill(1.0);
    }

    /// Varies the next frame's amplitudes, and returns its shift from -1 to 1.
    pub fn apply(&mut self, amplitudes: &mut [f32], &Change { period, peaks, depth_db }: &Change) -> f32 {
        if self.age.is_none_or(|age| age as f32 >= period) {
            self.change(amplitudes, peaks, depth_db);
        }
        // A take starts on its first gains, and glides to later ones.
        let speed = if self.age.is_none() { 1.0 } else { (3.0 / period).min(1.0) };
        self.age = Some(self.age.filter(|&age| (age as f32) < period).unwrap_or(0) + 1);
        if self.is_uneven {
            vectorised(
                Arch::new(),
                #[inline(always)]
                || {
                    for ((amplitude, gain), target) in
                        amplitudes.iter_mut().zip(self.gains.iter_mut()).zip(self.targets.iter())
                    {
                        *gain += speed * (target - *gain);
                        *amplitude *= *gain;
                    }
                },
            );
        }
        self.walk[0] += speed * (self.walk[1] - self.walk[0]);
        self.walk[0]
    }

    fn change(&mut self, amplitudes: &[f32], peaks: usize, depth_db: f32) {
        let next = self.walk[1] + self.random.between(-STRIDE, STRIDE);
        self.walk[1] = 2.0 * next.clamp(-1.0, 1.0) - next;
        let noise = Random::new(self.random.bits());
        self.targets.fill(1.0);
        if depth_db == 0.0 {
            return;
        }
        self.is_uneven = true;
        self.scratch.copy_from_slice(amplitudes);
        let least = *self.scratch.select_nth_unstable_by(BANDS - peaks, f32::total_cmp).1;
        let (mut before, mut after) = (1e-30, 1e-30);
        for (slot, (target, amplitude)) in (0..).zip(self.targets.iter_mut().zip(amplitudes)) {
            if *amplitude >= least {
                *target = db_to_gain(noise.branch(slot).between(-depth_db, depth_db));
                (before, after) = (before + amplitude.powi(2), after + (amplitude * *target).powi(2));
            }
        }
        // Together they stay as loud as they were.
        let level = (before / after).sqrt();
        self.targets
            .iter_mut()
            .zip(amplitudes)
            .filter(|(_, amplitude)| **amplitude >= least)
            .for_each(|(target, _)| *target *= level);
    }
}
