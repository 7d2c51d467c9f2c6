//! Constant offsets, and the rumble just above them.

use crate::filter::{OnePole, one_pole_coefficient};
use crate::{energy, peak};

/// An offset is read from stretches of this long, a whole cycle of 25 Hz.
const STRETCHES_PER_S: usize = 25;
/// A shorter recording is cut into this many instead. With fewer samples than this in each, it has no offset.
const FEWEST_STRETCHES: usize = 8;
const SHORTEST_STRETCH: usize = 16;
/// Against the peak. A smaller offset, 80 dB down, does no harm.
const NEGLIGIBLE: f64 = 1e-4;
/// This many quiet stretches at one value are proof enough, whatever the rest of the recording's mean. The value must be
/// this large against the peak, since a codec can end a clean recording on a smaller constant.
const AGREEING_STRETCHES: usize = 10;
const LEAST_AGREED: f64 = 1e-3;
/// A value that is held for more samples than this is digital silence.
const LONGEST_HOLD: usize = 256;

#[derive(Clone, Copy)]
struct Stretch {
    mean: f64,
    variance: f64,
}

impl Stretch {
    fn of(samples: &[f32]) -> Self {
        let mean = mean(samples);
        Self { mean, variance: energy(samples) / samples.len() as f64 - mean * mean }
    }

    fn is_mostly_offset(&self) -> bool {
        self.mean * self.mean > 0.5 * self.variance
    }

    fn is_digital_silence(&self) -> bool {
        self.mean == 0.0 && self.variance == 0.0
    }
}

fn quietest(stretches: impl Iterator<Item = Stretch>) -> Option<Stretch> {
    stretches.min_by(|a, b| a.variance.total_cmp(&b.variance))
}

/// Zero if there are no samples.
pub fn mean(samples: &[f32]) -> f64 {
    let (rows, rest) = samples.as_chunks::<8>();
    let mut sums = [0.0f64; 8];
    for row in rows {
        sums.iter_mut().zip(row).for_each(|(sum, &x)| *sum += f64::from(x));
    }
    let total = sums.iter().sum::<f64>() + rest.iter().map(|&x| f64::from(x)).sum::<f64>();
    total / samples.len().max(1) as f64
}

/// The mean of a low thump is no offset, and neither is a moment of rumble. So it is read where the recording is
/// quietest, and the rest of the recording must bear it out.
fn offset(samples: &[f32], rate: u32) -> Option<f64> {
    let length =
        (rate as usize / STRETCHES_PER_S).max(SHORTEST_STRETCH).min(samples.len() / FEWEST_STRETCHES);
    if length < SHORTEST_STRETCH {
        return None;
    }
    let stretches: Vec<Stretch> = samples
        .chunks_exact(length)
        .map(Stretch::of)
        .filter(|stretch| !stretch.is_digital_silence())
        .collect();
    let quiet = quietest(stretches.iter().copied())?;
    let count = stretches.len() as f64;
    let whole_mean = stretches.iter().map(|stretch| stretch.mean).sum::<f64>() / count;
    let whole_variance = stretches.iter().map(|stretch| stretch.variance).sum::<f64>() / count;

    let is_near = |value: f64, wanted: f64, share: f64| (value - wanted).abs() < share * wanted.abs();
    let agreeing = stretches.iter().filter(|stretch| {
        stretch.variance < 0.1 * quiet.mean.powi(2) && is_near(stretch.mean, quiet.mean, 0.1)
    });
    let is_agreed =
        agreeing.count() >= AGREEING_STRETCHES && quiet.mean.abs() > LEAST_AGREED * f64::from(peak(samples));
    let is_borne_out = is_agreed || is_near(whole_mean, quiet.mean, 0.5);
    if quiet.is_mostly_offset() && is_borne_out {
        return Some(quiet.mean);
    }
    // A steady sound has no quiet stretch. There an offset shows once it is a tenth of the level.
    (whole_mean.powi(2) > 0.01 * whole_variance && is_near(quiet.mean, whole_mean, 0.5)).then_some(whole_mean)
}

/// Removes a converter's offset, if there surely is one. Any other recording, and digital silence, stays as it is.
pub fn remove_offset(samples: &mut [f32], rate: u32) {
    let is_harmful = |offset: &f64| offset.abs() > NEGLIGIBLE * f64::from(peak(samples));
    let Some(offset) = offset(samples, rate).filter(is_harmful) else { return };
    for run in samples.chunk_by_mut(|a, b| (*a == 0.0) == (*b == 0.0)) {
        if run[0] != 0.0 || run.len() <= LONGEST_HOLD {
            run.iter_mut().for_each(|x| *x -= offset as f32);
        }
    }
}

/// Removes whatever looks like an offset where the recording is quietest, however small. It is for fitting modes, where
/// even that would be taken for one. A steady rumble would mislead it.
pub fn remove_faint_offset(samples: &mut [f32], rate: u32) {
    let length = (rate as usize / STRETCHES_PER_S).min(samples.len()).max(1);
    if let Some(quiet) =
        quietest(samples.chunks_exact(length).map(Stretch::of)).filter(Stretch::is_mostly_offset)
    {
        samples.iter_mut().for_each(|x| *x -= quiet.mean as f32);
    }
}

/// A value that is held at either end becomes digital silence.
pub fn silence_constant_ends(samples: &mut [f32]) {
    let (Some(&first), Some(&last)) = (samples.first(), samples.last()) else { return };
    let lead = samples.iter().take_while(|&&x| x == first).count();
    let tail = samples.iter().rev().take_while(|&&x| x == last).count();
    for run in [0..lead, samples.len() - tail..samples.len()] {
        if run.len() > LONGEST_HOLD {
            samples[run].fill(0.0);
        }
    }
}

/// One pole of a high-pass filter, at rest at the start.
pub fn high_pass(samples: &mut [f32], corner_hz: f32, rate: u32) {
    let coefficient = one_pole_coefficient(corner_hz, rate as f32);
    let mut low = OnePole::default();
    samples.iter_mut().for_each(|x| *x -= low.next(*x, coefficient));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    const RATE: u32 = 48_000;

    /// A low thump, whose own mean is not zero, between stretches of hiss.
    fn thump(random: &mut Random) -> Vec<f32> {
        let (hz, decay) = (random.between(30.0, 300.0), random.between(15.0, 60.0));
        let start = random.index(RATE as usize / 2);
        let sample = |n: usize| {
            let time_s = n.saturating_sub(start) as f32 / RATE as f32;
            0.5 * (std::f32::consts::TAU * hz * time_s).sin() * (-decay * time_s).exp() + 2e-5 * random.bell()
        };
        (0..3 * RATE as usize / 2).map(sample).collect()
    }

    #[test]
    fn an_offset_goes_and_a_thumps_own_mean_stays() {
        for seed in 0..40 {
            let mut random = Random::new(seed);
            let clean = thump(&mut random);
            let mut untouched = clean.clone();
            remove_offset(&mut untouched, RATE);
            assert!(untouched == clean, "seed {seed}");

            let offset = 10f32.powf(random.between(-3.2, -0.5)).copysign(random.bell());
            let mut shifted: Vec<f32> = clean.iter().map(|x| x + offset).collect();
            remove_offset(&mut shifted, RATE);
            assert!(
                (shifted[0] - clean[0]).abs() < 5e-6,
                "seed {seed}: {offset} left {}",
                shifted[0] - clean[0]
            );
        }
    }

    #[test]
    fn steady_noise_loses_its_offset_and_digital_silence_gains_none() {
        let mut random = Random::new(1);
        let mut samples = vec![0.0; RATE as usize];
        samples.extend((0..RATE).map(|_| 0.05 + 0.1 * random.bell()));
        remove_offset(&mut samples, RATE);
        assert_eq!(peak(&samples[..RATE as usize]), 0.0);
        assert!(mean(&samples[RATE as usize..]).abs() < 2e-3);
    }

    #[test]
    fn rumble_and_short_impulse_responses_have_no_offset() {
        let rumble =
            (0..2 * RATE).map(|n| (std::f32::consts::TAU * 3.0 * n as f32 / RATE as f32).sin()).collect();
        let low_pass = (0..2000).map(|n| (-0.01 * n as f32).exp()).collect();
        for samples in [rumble, low_pass, vec![1.0], vec![0.5; 20], Vec::new()] {
            let mut conditioned: Vec<f32> = samples.clone();
            remove_offset(&mut conditioned, RATE);
            assert!(conditioned == samples, "{} samples", samples.len());
        }
    }
}
