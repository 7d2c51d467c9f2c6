//! The multi-resolution STFT loss and its slope, for training a synthesiser on a recording.

use rustle_dsp::spectrum::{Fft, hann};
use rustle_dsp::{Arch, Complex32, fast, vectorised};

/// NoiseBandNet's transform sizes.
const SIZES: [usize; 7] = [8192, 4096, 2048, 1024, 512, 128, 32];

/// How errors count. Magnitudes are those of unscaled transforms.
#[derive(Clone, Copy, Debug)]
pub struct Weighting {
    /// The whole recording's mean square, which linear errors are relative to.
    pub power: f32,
    /// Smaller magnitudes count as this.
    pub floor: f32,
    /// The weight of the mean square error of magnitudes, beside the mean error of their logarithms.
    pub linear: f32,
    /// The share of the output's own mean square that is let off. Noise cannot match a recording
    /// bin for bin, and without this it would do best by being too quiet.
    pub rebate: f32,
}

/// Means over bins, frames and sizes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Errors {
    pub log: f32,
    /// Relative to [`Weighting::power`]. Its root is the spectral convergence.
    pub square: f32,
}

struct Resolution {
    fft: Fft,
    window: Vec<f32>,
}

pub struct SpectralLoss {
    resolutions: Vec<Resolution>,
    /// The frames of one resolution, of the output and of the target.
    spectra: [Vec<Complex32>; 2],
    errors: [Vec<f32>; 2],
}

impl Default for SpectralLoss {
    fn default() -> Self {
        let resolutions = SIZES.map(|size| Resolution { fft: Fft::new(size), window: hann(size) }).into();
        Self { resolutions, spectra: Default::default(), errors: Default::default() }
    }
}

impl SpectralLoss {
    /// Sets `slopes` to the loss's slope at each sample of `output`. Frames overlap by half, and
    /// `offset`, from 0 to 1, slides them.
    pub fn compare(
        &mut self,
        [output, target]: [&[f32]; 2],
        weighting: Weighting,
        offset: f32,
        slopes: &mut [f32],
    ) -> Errors {
        let mut total = Errors::default();
        slopes.fill(0.0);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                for Resolution { fft, window } in &mut self.resolutions {
                    let (size, hop) = (window.len(), window.len() / 2);
                    let centres =
                        ((offset * hop.min(output.len()) as f32) as usize..output.len()).step_by(hop);
                    // The samples under each frame, and where in the window they begin.
                    let spans = centres.map(|centre| {
                        (
                            centre.saturating_sub(hop)..output.len().min(centre + hop),
                            hop.saturating_sub(centre),
                        )
                    });
                    for (signal, spectra) in [output, target].into_iter().zip(&mut self.spectra) {
                        spectra.clear();
                        for (span, skip) in spans.clone() {
                            if span.len() < size {
                                fft.time.fill(0.0);
                            }
                            for ((slot, x), weight) in
                                fft.time[skip..].iter_mut().zip(&signal[span]).zip(&window[skip..])
                            {
                                *slot = x * weight;
                            }
                            fft.forward();
                            spectra.extend_from_slice(&fft.bins);
                        }
                    }
                    let ([ours, theirs], [logs, squares]) = (&mut self.spectra, &mut self.errors);
                    let share = 1.0 / (SIZES.len() * ours.len()) as f32;
                    // A Hann window's mean square is 3/8.
                    let per_power = (weighting.power * 0.375 * size as f32).recip();
                    let floor = weighting.floor.powi(2);
                    logs.resize(ours.len(), 0.0);
                    squares.resize(ours.len(), 0.0);
                    for (((ours, theirs), log), square) in
                        ours.iter_mut().zip(&*theirs).zip(&mut *logs).zip(&mut *squares)
                    {
                        let (y, x) = ((ours.norm_sqr() + floor).sqrt(), (theirs.norm_sqr() + floor).sqrt());
                        let ratio = fast::ln(y / x);
                        (*log, *square) = (ratio.abs(), (y - x) * (y - x) * per_power);
                        let linear = 2.0 * weighting.linear * per_power * ((1.0 - weighting.rebate) * y - x);
                        // The half makes up for the transform, which adds each bin's mirror image.
                        *ours *= 0.5 * share * (y.recip().copysign(ratio) + linear) / y;
                    }
                    total.log += share * rustle_dsp::sum(logs);
                    total.square += share * rustle_dsp::sum(squares);
                    for ((span, skip), bins) in spans.zip(ours.chunks_exact(hop + 1)) {
                        fft.bins.copy_from_slice(bins);
                        fft.bins[0] *= 2.0;
                        fft.bins[hop] *= 2.0;
                        fft.inverse();
                        for ((slope, x), weight) in
                            slopes[span].iter_mut().zip(&fft.time[skip..]).zip(&window[skip..])
                        {
                            *slope += x * weight;
                        }
                    }
                }
            },
        );
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    #[test]
    fn it_measures_a_gain_and_its_slope_is_the_difference_quotient() {
        let (mut loss, mut random) = (SpectralLoss::default(), Random::new(1));
        let [output, target] = [0; 2].map(|_| (0..40_000).map(|_| random.bell()).collect::<Vec<f32>>());
        let (weighting, mut slopes) =
            (Weighting { power: 1.0, floor: 0.3, linear: 0.9, rebate: 0.0 }, vec![0.0; 40_000]);
        let doubled: Vec<f32> = target.iter().map(|x| 2.0 * x).collect();
        let errors = loss.compare([&doubled, &target], weighting, 0.3, &mut slopes);
        assert!((errors.log - 2f32.ln()).abs() < 0.01 && (errors.square - 1.0).abs() < 0.05, "{errors:?}");

        loss.compare([&output, &target], weighting, 0.3, &mut slopes);
        let mut at = |step: f32| {
            let moved: Vec<f32> = output.iter().zip(&slopes).map(|(x, slope)| x + step * slope).collect();
            let errors = loss.compare([&moved, &target], weighting, 0.3, &mut vec![0.0; 40_000]);
            errors.log + weighting.linear * errors.square
        };
        let quotient = (at(20.0) - at(-20.0)) / 40.0;
        assert!((quotient / rustle_dsp::dot(&slopes, &slopes) - 1.0).abs() < 0.03, "{quotient}");
    }
}
