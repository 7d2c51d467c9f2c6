//! The steady background of a recording: hiss, rumble and hum.

use rustle_dsp::spectrum::{Bands, Stft};

const WINDOW_S: f32 = 0.023;
/// At most this much is looked at on either end.
const SPAN_S: f32 = 2.0;
/// The gate takes away this many times the measured noise. Less leaves twittering; more eats tails.
const OVERSUBTRACTION: f32 = 3.0;

pub struct Noise {
    /// For each bin, the variance of white noise that would be as strong there.
    density: Vec<f32>,
    rate: u32,
}

impl Noise {
    /// Reads the noise before the first hit, and in any band where the tail has stopped falling.
    pub fn measure(signal: &[f32], first_hit: usize, rate: u32) -> Self {
        let size = Stft::size_for(WINDOW_S, rate);
        let mut stft = Stft::new(size, size / 2);
        let mut density_of = |stretch: &[f32]| {
            let mut mean = vec![0.0; size / 2 + 1];
            let frames = 1..stretch.len() / stft.hop;
            let scale = 1.0 / (frames.len() as f32 * stft.noise_gain());
            for frame in frames {
                mean.iter_mut()
                    .zip(stft.analyse(stretch, frame))
                    .for_each(|(mean, z)| *mean += z.norm_sqr() * scale);
            }
            mean
        };
        let (span, after) = ((SPAN_S * rate as f32) as usize, &signal[first_hit..]);
        let fifth = (after.len() / 5).min(span);
        let before = density_of(&signal[first_hit.saturating_sub(span)..first_hit.saturating_sub(size / 4)]);
        let attack = density_of(&after[..after.len().min(4 * size)]);
        let [late, last] = [2, 1].map(|back| density_of(&after[after.len() - back * fifth..][..fifth]));

        let bands = Bands::auditory(2.0, size, rate);
        let [attack_power, late_power, last_power] =
            [&attack, &late, &last].map(|bins| bands.gather(bins.iter().copied()));
        let is_steady = |band: usize| {
            let level = (0.7..1.4).contains(&(late_power[band] / last_power[band]));
            f32::from(fifth >= 5 * size && level && attack_power[band] > 0.6 * last_power[band])
        };
        // A tone that never decays is level in every band that it is in, and is no background.
        let has_fallen = attack_power.iter().sum::<f32>() > 30.0 * last_power.iter().sum::<f32>();
        let steady: Vec<f32> =
            (0..bands.count()).map(|band| if has_fallen { is_steady(band) } else { 0.0 }).collect();
        // A long weak mode under a loud short one is level too, but stands out of its band.
        let widths = bands.gather(std::iter::repeat(1.0));
        let cap: Vec<f32> =
            last_power.iter().zip(&widths).map(|(power, width)| 3.0 * power / width).collect();
        let tail = bands
            .scatter(&steady)
            .zip(bands.scatter(&cap))
            .zip(&last)
            .map(|((steady, cap), last)| steady * last.min(cap));
        let density = tail
            .zip(before.iter().zip(&last))
            .map(|(tail, (before, last))| tail.max(before.min(2.0 * last)))
            .collect();
        Self { density, rate }
    }

    pub fn variance(&self) -> f32 {
        self.density.iter().sum::<f32>() / self.density.len() as f32
    }

    /// The variance of white noise at `rate` that would be as strong at `hz`.
    pub fn density_at(&self, hz: f32, rate: u32) -> f32 {
        let bin = (2.0 * hz / self.rate as f32 * (self.density.len() - 1) as f32).round() as usize;
        self.density.get(bin).map_or(0.0, |density| density * rate as f32 / self.rate as f32)
    }

    /// Gates each part of the spectrum where `signal` is little more than the noise.
    pub fn remove(&self, signal: &mut [f32]) {
        // Under -100 dBFS there is nothing worth the time.
        if self.variance() < 1e-10 || signal.is_empty() {
            return;
        }
        let size = 2 * (self.density.len() - 1);
        let (mut stft, bands) = (Stft::new(size, size / 4), Bands::auditory(1.0, size, self.rate));
        let floor =
            bands.gather(self.density.iter().map(|density| OVERSUBTRACTION * density * stft.noise_gain()));
        let padded = [&vec![0.0; size][..], signal, &vec![0.0; size]].concat();
        let mut clean = vec![0.0; padded.len()];
        let mut smoothed = vec![0.0; bands.count()];
        for frame in 0..stft.frames(padded.len()) {
            let bins = stft.analyse(&padded, frame);
            let power = bands.gather(bins.iter().map(|z| z.norm_sqr()));
            let gain = |((smoothed, power), floor): ((&mut f32, f32), &f32)| {
                *smoothed += 0.3 * (power - *smoothed);
                (1.0 - floor / (*smoothed + 1e-20)).max(0.0)
            };
            let gains: Vec<f32> = smoothed.iter_mut().zip(power).zip(&floor).map(gain).collect();
            bins.iter_mut().zip(bands.scatter(&gains)).for_each(|(z, gain)| *z *= gain);
            stft.add_back(&mut clean, frame);
        }
        signal.copy_from_slice(&clean[size..padded.len() - size]);
    }
}
