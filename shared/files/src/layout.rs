//! What the channels of a recording mean.

use rustle_dsp::energy;
use serde::{Deserialize, Serialize};
use std::f32::consts::FRAC_1_SQRT_2;

/// The speakers of WAV's channel mask, in order: left, right, centre or LFE. The first three are in front.
const SIDES: &[u8] = b"lrcelrlrclrclcrlcr";
const BACK_PAIR: u32 = 0x30;
const SIDE_PAIR: u32 = 0x600;
/// WAV's bit for all speakers.
const EVERYWHERE: u32 = 1 << 31;
/// The usual masks of three to eight channels.
const USUAL: [u32; 6] = [0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];
/// The energy of X, Y and Z together is 1 to 3 times that of W, by the convention. This leaves room for wind on the capsules.
const MOST_DIRECTIONAL: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Layout {
    /// WAV's channel mask. Channels past its last speaker go to left and right in turn, or with the top bit to both.
    Speakers(u32),
    /// Ambisonics that begin W, Y, Z, X.
    Ambix,
    /// Ambisonics that begin W, X, Y, Z, with W 3 dB down.
    Fuma,
}

impl Default for Layout {
    fn default() -> Self {
        Self::Speakers(0)
    }
}

impl Layout {
    /// For a file that does not say.
    pub fn usual(channels: usize) -> Self {
        match channels {
            3..=8 => Self::Speakers(USUAL[channels - 3]),
            _ if channels > 8 && channels.isqrt().pow(2) == channels => Self::Ambix,
            _ => Self::Speakers(0),
        }
    }

    /// A recorder's tracks that belong to no speaker, after those that `mask` places.
    #[cfg(feature = "disk")]
    pub(crate) fn of_tracks(mask: u32) -> Self {
        Self::Speakers(mask | EVERYWHERE)
    }

    /// From a file's header and its name, for its channels in the order that it has them.
    /// [`crate::tracks`] also follows names that need another order.
    #[cfg(feature = "disk")]
    pub fn of_file(path: &std::path::Path, channels: usize) -> Self {
        let labels = crate::audio::Decoder::open(path).map(|decoder| decoder.labels).unwrap_or_default();
        crate::tracks::Tracks::new(&labels, path, channels).as_stored()
    }

    pub fn is_ambisonic(self) -> bool {
        !matches!(self, Self::Speakers(_))
    }

    /// This layout, unless `channels` cannot be ambisonic: a recorder's separate tracks have the same header.
    #[must_use]
    pub fn checked_against(self, channels: &[Vec<f32>]) -> Self {
        let Some((omni, others)) = channels.split_first().filter(|_| self.is_ambisonic()) else {
            return self;
        };
        let directional: f64 = others.iter().take(3).map(|channel| energy(channel)).sum();
        if directional <= MOST_DIRECTIONAL * energy(omni) {
            return self;
        }
        Some(Self::usual(channels.len())).filter(|usual| !usual.is_ambisonic()).unwrap_or_default()
    }

    /// What a WAV file's header says of it.
    pub fn mask(self) -> u32 {
        if let Self::Speakers(mask) = self { mask & !EVERYWHERE } else { 0 }
    }

    /// What follows the format tag in an extensible header. FuMa's is that of `.amb` files.
    #[cfg(feature = "disk")]
    pub(crate) fn sub_format(self) -> &'static [u8] {
        match self {
            Self::Fuma => crate::audio::wav::B_FORMAT,
            _ => &[0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71],
        }
    }

    /// A channel's place in the mask.
    fn bit(self, channel: usize) -> Option<usize> {
        (0..SIDES.len()).filter(|bit| self.mask() >> bit & 1 == 1).nth(channel)
    }

    /// The side of a channel, and whether it is in front.
    fn speaker(self, channel: usize) -> (u8, bool) {
        match self.bit(channel) {
            Some(bit) => (SIDES[bit], bit < 3),
            None if matches!(self, Self::Speakers(mask) if mask & EVERYWHERE != 0) => (b'c', true),
            None => (SIDES[channel % 2], true),
        }
    }

    /// A channel's gains to left and right. Ambisonics are heard through two cardioids.
    pub fn to_stereo(self, channel: usize) -> [f32; 2] {
        match (self, channel) {
            (Self::Ambix, 0) => [0.5; 2],
            (Self::Fuma, 0) => [FRAC_1_SQRT_2; 2],
            (Self::Ambix, 1) | (Self::Fuma, 2) => [0.5, -0.5],
            (Self::Ambix | Self::Fuma, _) => [0.0; 2],
            (Self::Speakers(_), _) => {
                let (side, in_front) = self.speaker(channel);
                let gains = match side {
                    b'l' => [1.0, 0.0],
                    b'r' => [0.0, 1.0],
                    b'c' => [FRAC_1_SQRT_2; 2],
                    _ => [0.25; 2],
                };
                gains.map(|gain| if in_front { gain } else { gain * FRAC_1_SQRT_2 })
            }
        }
    }

    /// A channel's gain into a loudness meter: ITU-R BS.1770's for speakers, and W alone for ambisonics.
    pub fn loudness_gain(self, channel: usize) -> f32 {
        // Only speakers at ear height, 60 to 120 degrees round, weigh more. Without a side pair, the back pair stands there.
        let beside = if self.mask() & SIDE_PAIR == 0 { BACK_PAIR } else { SIDE_PAIR };
        match (self, self.bit(channel)) {
            (Self::Ambix | Self::Fuma, _) => f32::from(channel == 0),
            (_, Some(bit)) if SIDES[bit] == b'e' => 0.0,
            (_, Some(bit)) if beside >> bit & 1 == 1 => 1.41f32.sqrt(),
            _ => 1.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Audio;
    use crate::wav_writer::{self, Depth, Metadata};

    #[test]
    fn the_header_and_the_name_tell_the_layout() {
        let folder = tempfile::tempdir().unwrap();
        for (name, channels, mask, expected) in [
            ("ambience.wav", 4, 0x33, Layout::Speakers(0x33)),
            ("foam.wav", 4, 0x107, Layout::Speakers(0x107)),
            ("park.wav", 4, 0, Layout::Ambix),
            ("park B-Format.wav", 4, 0x33, Layout::Ambix),
            ("park_FuMa.wav", 4, 0, Layout::Fuma),
            ("b.amb", 4, 0, Layout::Fuma),
            ("hall.wav", 6, 0, Layout::Speakers(0x3f)),
            ("hall.wav", 16, 0, Layout::Ambix),
        ] {
            let (path, audio) =
                (folder.path().join(name), Audio { rate: 8000, channels: vec![vec![0.5]; channels] });
            let metadata = Metadata {
                layout: if name == "b.amb" { Layout::Fuma } else { Layout::Speakers(mask) },
                ..Metadata::default()
            };
            wav_writer::draft(&path, &audio, Depth::Int24, metadata).unwrap().commit().unwrap();
            assert_eq!(
                (Layout::of_file(&path, channels), Audio::read(&path).unwrap()),
                (expected, audio),
                "{name}"
            );
        }
    }

    #[test]
    fn only_the_speakers_beside_the_ears_weigh_more_in_loudness() {
        for (mask, weights) in [
            (0x3f, &[1.0, 1.0, 1.0, 0.0, 1.41, 1.41][..]),
            (0x60f, &[1.0, 1.0, 1.0, 0.0, 1.41, 1.41]),
            (0x70f, &[1.0, 1.0, 1.0, 0.0, 1.0, 1.41, 1.41]),
            (0xff, &[1.0, 1.0, 1.0, 0.0, 1.41, 1.41, 1.0, 1.0]),
            (0x2d63f, &[1.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.41, 1.41, 1.0, 1.0, 1.0, 1.0]),
        ] {
            for (channel, weight) in weights.iter().enumerate() {
                let gain = Layout::Speakers(mask).loudness_gain(channel);
                assert!((gain * gain - weight).abs() < 1e-6, "{mask:#x}, channel {channel}");
            }
        }
    }

    #[test]
    fn a_sound_on_the_left_stays_there() {
        for (layout, left) in [
            (Layout::Ambix, vec![1.0, 1.0, 0.0, 0.0]),
            (Layout::Fuma, vec![FRAC_1_SQRT_2, 0.0, 1.0, 0.0]),
            (Layout::usual(4), vec![0.0, 0.0, 1.0, 0.0]),
            (Layout::usual(8), vec![0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0]),
        ] {
            let heard = |side: usize| {
                (0..).zip(&left).map(|(channel, x)| x * layout.to_stereo(channel)[side]).sum::<f32>()
            };
            assert!(heard(0) > 0.7 && heard(1).abs() < 1e-6, "{layout:?}");
        }
    }
}
