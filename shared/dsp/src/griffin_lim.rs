//! Griffin and Lim's way of finding a signal that has a given spectrogram, with the momentum of Perraudin and others.

use crate::Complex32;
use crate::spectrum::Stft;

const MOMENTUM: f32 = 0.7;

pub struct Rounds {
    stft: Stft,
    /// The signal is known to be silent before this sample.
    start: usize,
    /// The last round's result.
    last: Vec<f32>,
    rounds: usize,
}

impl Rounds {
    pub fn new(size: usize, hop: usize, start: usize) -> Self {
        Self { stft: Stft::new(size, hop), start, last: Vec::new(), rounds: 0 }
    }

    /// Improves `signal`. `impose` is given each frame's number and spectrum, and sets its magnitudes.
    pub fn run(&mut self, signal: &mut [f32], mut impose: impl FnMut(usize, &mut [Complex32])) {
        // The first guess may be on any scale, so there is no momentum from it.
        let momentum = if self.rounds >= 2 { MOMENTUM } else { 0.0 };
        self.last.resize(signal.len(), 0.0);
        let ahead: Vec<f32> =
            signal.iter().zip(&self.last).map(|(x, last)| x + momentum * (x - last)).collect();
        self.last.copy_from_slice(signal);
        signal.fill(0.0);
        for frame in 0..self.stft.frames(signal.len()) {
            impose(frame, self.stft.analyse(&ahead, frame));
            self.stft.add_back(signal, frame);
        }
        signal.iter_mut().take(self.start).for_each(|x| *x = 0.0);
        self.rounds += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Complex64, damped, random::Random};

    #[test]
    fn noise_becomes_a_signal_with_the_spectrogram() {
        let (mut target, mut stft, mut random) = (vec![0.0; 8000], Stft::new(256, 64), Random::new(1));
        [0.2, 0.9]
            .into_iter()
            .for_each(|angle| damped::add(&mut target[256..], Complex64::new(-1e-3, angle), Complex64::I));
        let mut magnitudes = |signal: &[f32]| {
            (0..126)
                .map(|frame| stft.analyse(signal, frame).iter().map(|z| z.norm()).collect())
                .collect::<Vec<Vec<f32>>>()
        };
        let (wanted, mut rounds) = (magnitudes(&target), Rounds::new(256, 64, 256));
        let mut signal: Vec<f32> = (0..8000).map(|_| random.bell()).collect();
        for _ in 0..60 {
            rounds.run(&mut signal, |frame, bins| {
                bins.iter_mut().zip(&wanted[frame]).for_each(|(z, size)| *z *= size / (z.norm() + 1e-9))
            });
        }
        let errors: Vec<f32> =
            magnitudes(&signal).concat().iter().zip(wanted.concat()).map(|(a, b)| a - b).collect();
        assert!(
            crate::energy(&errors) < 0.05 * crate::energy(&wanted.concat()) && signal[..256] == [0.0; 256]
        );
    }
}
