//! The paths of 0.1.0, for programs that were written against it.

#[deprecated = "see `rustle_dsp::one_shot` and `rustle_core::intake`"]
pub mod hit {
    use crate::Audio;
    use anyhow::{Result, ensure};
    pub use rustle_dsp::one_shot::gain_for;
    use rustle_dsp::one_shot::{self, OneShot};
    use rustle_dsp::{condition, peak};

    pub struct Hit {
        pub rate: u32,
        pub channels: Vec<Vec<f32>>,
        pub start_s: f32,
        pub attack_s: f32,
        pub decay_s: f32,
    }

    pub fn rate_for<'a>(all: impl IntoIterator<Item = &'a Audio>) -> u32 {
        one_shot::common_rate(all.into_iter().map(|audio| audio.rate))
    }

    impl Hit {
        fn of(OneShot { rate, channels, start_s, attack_s, decay_s }: OneShot) -> Self {
            Self { rate, channels, start_s, attack_s, decay_s }
        }

        pub fn new(audio: &Audio, rate: u32) -> Result<Self> {
            ensure!(audio.seconds() >= 0.005, "the recording is too short: it needs at least 5 ms");
            let mut stereo = Audio { rate: audio.rate, channels: audio.stereo().into() }.resampled(rate)?;
            stereo.channels.iter_mut().for_each(|channel| condition::remove_offset(channel, rate));
            ensure!(stereo.peak() > 3e-5, "the recording is silent");
            Ok(Self::of(OneShot::trimmed(stereo.channels, rate)))
        }

        pub fn measured(channels: Vec<Vec<f32>>, rate: u32, start_s: f32) -> Self {
            Self::of(OneShot::measured(channels, rate, start_s))
        }

        pub fn peak(&self) -> f32 {
            self.channels.iter().map(|channel| peak(channel)).fold(0.0, f32::max)
        }

        pub fn amplify(&mut self, gain: f32) {
            self.channels.iter_mut().flatten().for_each(|x| *x *= gain);
        }

        pub fn frame_size(&self) -> usize {
            let Self { rate, start_s, attack_s, decay_s, .. } = *self;
            OneShot { rate, channels: self.channels.clone(), start_s, attack_s, decay_s }.frame_size()
        }

        pub fn mono(&self) -> Vec<f32> {
            condition::mono(&self.channels)
        }
    }
}
