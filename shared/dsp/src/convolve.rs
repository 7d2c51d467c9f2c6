//! Convolution with no latency. The first taps are summed directly, and the rest in short and then long FFT
//! partitions. The work on the long ones is spread over their block, so that no callback gets it all.

use crate::spectrum::Fft;
use crate::{Arch, Complex32, vectorised};

const HEAD: usize = 64;
const LONG_BLOCK_S: f32 = 0.016;

/// For each stage: its block, which is also its first tap, and the tap after its last.
fn stages(rate: f32, frames: usize) -> [(usize, usize); 2] {
    let long = ((LONG_BLOCK_S * rate) as usize).next_power_of_two().max(2 * HEAD);
    [(HEAD, frames.clamp(HEAD, long)), (long, frames.max(long))]
}

/// An impulse response, made ready for the [`Convolver`]s of one sample rate.
pub struct Response {
    head: [f32; HEAD],
    /// For each stage, its partitions' spectra end to end.
    spectra: [Vec<Complex32>; 2],
    frames: usize,
}

impl Response {
    pub fn new(taps: &[f32], rate: f32) -> Self {
        let spectra = stages(rate, taps.len()).map(|(block, end)| {
            let (mut fft, scale) = (Fft::new(2 * block), 0.5 / block as f32);
            let partitions = taps.get(block..end).unwrap_or_default().chunks(block);
            partitions.flat_map(|taps| fft.transform(taps.iter().map(|x| x * scale)).to_vec()).collect()
        });
        Self {
            head: std::array::from_fn(|n| taps.get(n).copied().unwrap_or(0.0)),
            spectra,
            frames: taps.len(),
        }
    }

    pub fn frames(&self) -> usize {
        self.frames
    }
}

struct Stage {
    block: usize,
    fft: Fft,
    /// The last block and the one that is filling.
    input: Vec<f32>,
    output: Vec<f32>,
    /// A ring of the latest blocks' spectra, as pairs. It is allocated as zeros, so it takes no memory until used.
    past: Vec<[f32; 2]>,
    blocks_done: usize,
    /// The next output's spectrum, so far.
    sum: Vec<Complex32>,
}

impl Stage {
    fn new((block, end): (usize, usize)) -> Self {
        Self {
            block,
            fft: Fft::new(2 * block),
            input: vec![0.0; 2 * block],
            output: vec![0.0; block],
            past: vec![[0.0; 2]; end.div_ceil(block) * (block + 1)],
            blocks_done: 0,
            sum: vec![Complex32::ZERO; block + 1],
        }
    }

    /// Called after every [`HEAD`] frames, when `filled` of the block's have come.
    fn work(&mut self, spectra: &[Complex32], filled: usize) {
        let (block, bins) = (self.block, self.block + 1);
        let slots = self.past.len() / bins;
        let slot = |number: usize| number % slots * bins..(number % slots + 1) * bins;
        if filled == block {
            let spectrum = self.fft.transform(self.input.iter().copied());
            self.past[slot(self.blocks_done)]
                .iter_mut()
                .zip(spectrum)
                .for_each(|(kept, z)| *kept = [z.re, z.im]);
            self.input.copy_within(block.., 0);
        }
        // The oldest first, since the newest is there only at the end.
        let count = (spectra.len() / bins).min(slots).min(self.blocks_done + 1);
        for age in (count * (filled - HEAD) / block..count * filled / block).map(|done| count - 1 - done) {
            let (past, taps) = (&self.past[slot(self.blocks_done - age)], &spectra[age * bins..]);
            vectorised(
                Arch::new(),
                #[inline(always)]
                || {
                    for ((sum, &[re, im]), tap) in self.sum.iter_mut().zip(past).zip(taps) {
                        *sum += Complex32::new(re, im) * tap;
                    }
                },
            );
        }
        if filled == block {
            self.fft.bins.copy_from_slice(&self.sum);
            self.fft.inverse();
            self.output.copy_from_slice(&self.fft.time[block..]);
            self.sum.fill(Complex32::ZERO);
            self.blocks_done += 1;
        }
    }
}

/// One channel. Only `new` allocates.
pub struct Convolver {
    stages: [Stage; 2],
    /// The frames that have come of the long block.
    at: usize,
}

impl Convolver {
    /// Taps beyond `max_frames` may be left out.
    pub fn new(rate: f32, max_frames: usize) -> Self {
        Self { stages: stages(rate, max_frames).map(Stage::new), at: 0 }
    }

    pub fn reset(&mut self) {
        for stage in &mut self.stages {
            stage.input.fill(0.0);
            stage.output.fill(0.0);
            stage.sum.fill(Complex32::ZERO);
            stage.blocks_done = 0;
        }
        self.at = 0;
    }

    /// Convolves `samples` in place. Every call until the next `reset` must have the same `response`.
    pub fn process(&mut self, response: &Response, mut samples: &mut [f32]) {
        while let Some(run) =
            samples.split_off_mut(..samples.len().min(HEAD - self.at % HEAD)).filter(|run| !run.is_empty())
        {
            for stage in &mut self.stages {
                stage.input[stage.block + self.at % stage.block..][..run.len()].copy_from_slice(run);
            }
            let ([short, long], at) = (&self.stages, self.at % HEAD);
            let mut sums: [f32; HEAD] =
                std::array::from_fn(|n| short.output[n] + long.output[self.at - at + n]);
            vectorised(
                Arch::new(),
                #[inline(always)]
                || {
                    for (delay, tap) in response.head.iter().enumerate() {
                        sums.iter_mut()
                            .zip(&short.input[HEAD - delay..][..HEAD])
                            .for_each(|(sum, x)| *sum += tap * x);
                    }
                },
            );
            run.copy_from_slice(&sums[at..][..run.len()]);
            self.at += run.len();
            if self.at.is_multiple_of(HEAD) {
                for (stage, spectra) in self.stages.iter_mut().zip(&response.spectra) {
                    stage.work(spectra, (self.at - 1) % stage.block + 1);
                }
                self.at %= self.stages[1].block;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn it_is_the_plain_sum_for_any_length_of_response_and_of_block() {
        let (mut random, mut convolver) = (Random::new(1), Convolver::new(22_050.0, 3000));
        for length in [1, 63, 64, 65, 512, 513, 1024, 1700, 3000] {
            let [taps, input] =
                [length, 7000].map(|count| (0..count).map(|_| random.bell()).collect::<Vec<_>>());
            let (response, mut output) = (Response::new(&taps, 22_050.0), input.clone());
            convolver.reset();
            let mut rest = &mut output[..];
            while !rest.is_empty() {
                convolver
                    .process(&response, rest.split_off_mut(..random.index(200).min(rest.len())).unwrap());
            }
            for (n, fast) in output.iter().enumerate() {
                let plain: f64 = input[..=n].iter().rev().zip(&taps).map(|(x, tap)| f64::from(x * tap)).sum();
                assert!((f64::from(*fast) - plain).abs() < 1e-5 * (length as f64).sqrt(), "{length} at {n}");
            }
        }
    }
}
