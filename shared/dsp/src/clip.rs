//! A recording that can be played at any speed on the audio thread without aliasing.

use crate::resample::{Kernel, MARGIN, halve, pad};
use borsh::{BorshDeserialize, BorshSerialize};
use std::io;
use std::sync::LazyLock;

/// Kernels per octave of speed. An eighth of an octave is just over 48 kHz against 44.1 kHz, so
/// common rates lose nothing under 20 kHz.
const RUNGS: usize = 8;
/// Copies at successively halved rates. Past the last, at 256 times the speed, a clip is silent.
const OCTAVES: usize = 8;

/// Between these speeds, in frames per frame, the short kernel's images stay above 20 kHz.
const SHORT_STEPS: std::ops::RangeInclusive<f64> = 0.91..=1.000_001;

/// Up to this speed, what the brief kernel lets alias stays above 20 kHz.
const MOST_BRIEF_STEP: f64 = 1.08;

/// By rung, and then these.
type Kernels = [Kernel; RUNGS + 4];
const SHORT: usize = RUNGS + 1;
const BRIEF: usize = RUNGS + 2;
const FOR_OVERSAMPLED: usize = RUNGS + 3;
/// Those that play a clip at up to an eighth of an octave over its own speed.
const USUAL_KERNELS: [usize; 3] = [0, 1, SHORT];

static KERNELS: LazyLock<Kernels> = LazyLock::new(|| {
    std::array::from_fn(|rung| match rung {
        ..=RUNGS => Kernel::new((rung as f64 / RUNGS as f64).exp2()),
        SHORT => Kernel::short(),
        BRIEF => Kernel::brief(),
        _ => Kernel::for_oversampled(),
    })
});

/// A channel, and then its copies at each halved rate. This is the slow part of making a [`Clip`].
pub fn octaves(channel: Vec<f32>) -> impl Iterator<Item = Vec<f32>> {
    std::iter::successors(Some(pad(channel)), |last| Some(halve(last, &KERNELS[RUNGS]))).take(OCTAVES)
}

/// One or two channels of audio, prepared for [`Clip::read`].
pub struct Clip {
    rate: u32,
    /// By octave, then by channel.
    octaves: Vec<Vec<Vec<f32>>>,
    /// The first octave at twice its rate: by each of [`USUAL_KERNELS`], then by channel. It may be empty.
    oversampled: Vec<Vec<Vec<f32>>>,
    kernels: &'static Kernels,
}

impl Clip {
    /// `second` is as long as `first`, or empty.
    pub fn new(first: &[f32], second: &[f32], rate: u32) -> Self {
        let second = second.get(..first.len()).filter(|second| !second.is_empty());
        Self::from_channels(std::iter::once(first).chain(second).map(<[f32]>::to_vec).collect(), rate)
    }

    /// Takes over one channel, or two of equal length.
    pub fn from_channels(channels: Vec<Vec<f32>>, rate: u32) -> Self {
        Self::from_octaves(channels.into_iter().map(|channel| octaves(channel).collect()).collect(), rate)
    }

    /// The same, for channels that have each been through all of [`octaves`].
    pub fn from_octaves(mut channels: Vec<Vec<Vec<f32>>>, rate: u32) -> Self {
        let octave =
            |octave: usize| channels.iter_mut().map(|channel| std::mem::take(&mut channel[octave])).collect();
        Self { rate, octaves: (0..OCTAVES).map(octave).collect(), oversampled: Vec::new(), kernels: &KERNELS }
    }

    /// Does most of the work of reading at usual speeds now. The clip sounds the same, and takes four times the memory.
    pub fn oversample(&mut self) {
        let through =
            |kernel: &Kernel| self.octaves[0].iter().map(|padded| kernel.oversample(padded)).collect();
        self.oversampled = USUAL_KERNELS.map(|rung| through(&self.kernels[rung])).into();
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn seconds(&self) -> f64 {
        (self.octaves[0][0].len() - 2 * MARGIN) as f64 / f64::from(self.rate)
    }

    /// Its channels at the rate halved `octave` times.
    pub fn channels(&self, octave: usize) -> impl ExactSizeIterator<Item = &[f32]> {
        self.octaves[octave].iter().map(|padded| &padded[MARGIN..padded.len() - MARGIN])
    }

    /// As [`Self::read`] for a clip of one channel, but with [`Kernel::brief`] unless that would alias. Its images are
    /// heard if the clip is slowed by more than a tenth.
    pub fn read_briefly(&self, from_s: f64, step_s: f64, out: &mut [f32]) {
        let rate = f64::from(self.rate);
        if step_s * rate > MOST_BRIEF_STEP {
            return self.read(from_s, step_s, [out, &mut []]);
        }
        self.kernels[BRIEF].read([&self.octaves[0][0]], from_s * rate, step_s * rate, [out]);
    }

    /// Adds to `out` the clip from `from_s` on, moving `step_s` through it per frame. A clip of
    /// one channel leaves the second alone.
    pub fn read(&self, from_s: f64, step_s: f64, [first, second]: [&mut [f32]; 2]) {
        let rate = f64::from(self.rate);
        let rungs = ((step_s * rate).log2() * RUNGS as f64 - 1e-4).ceil().max(0.0) as usize;
        let octave = rungs.saturating_sub(1) / RUNGS;
        let is_short = self.rate >= 44_100 && SHORT_STEPS.contains(&(step_s * rate));
        let rung = if is_short { SHORT } else { rungs - octave * RUNGS };
        let usual = USUAL_KERNELS.iter().position(|&usual| octave == 0 && usual == rung);
        let (channels, kernel, rate) = match usual.and_then(|index| self.oversampled.get(index)) {
            Some(channels) => (Some(channels), &self.kernels[FOR_OVERSAMPLED], 2.0 * rate),
            None => (self.octaves.get(octave), &self.kernels[rung], rate / (octave as f64).exp2()),
        };
        match channels.map(Vec::as_slice) {
            Some([only]) => kernel.read([only], from_s * rate, step_s * rate, [first]),
            Some([a, b]) => kernel.read([a, b], from_s * rate, step_s * rate, [first, second]),
            _ => {}
        }
    }
}

/// Its rate, its number of channels, and each octave of each. What [`Clip::oversample`] adds is left out.
impl BorshSerialize for Clip {
    fn serialize<W: io::Write>(&self, writer: &mut W) -> io::Result<()> {
        (self.rate, self.octaves[0].len() as u8).serialize(writer)?;
        self.octaves.iter().flatten().try_for_each(|padded| padded.serialize(writer))
    }
}

impl BorshDeserialize for Clip {
    fn deserialize_reader<R: io::Read>(reader: &mut R) -> io::Result<Self> {
        let (rate, channels): (u32, u8) = BorshDeserialize::deserialize_reader(reader)?;
        if rate == 0 || !(1..=2).contains(&channels) {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let octave = |_| (0..channels).map(|_| read_padded(reader)).collect();
        let octaves = (0..OCTAVES).map(octave).collect::<io::Result<_>>()?;
        Ok(Self { rate, octaves, oversampled: Vec::new(), kernels: &KERNELS })
    }
}

/// As Borsh reads floats, but all at once, which is several times as fast.
fn read_padded(reader: &mut impl io::Read) -> io::Result<Vec<f32>> {
    const MOST_FRAMES: usize = 1 << 28;
    let length = u32::deserialize_reader(reader)? as usize;
    if !(2 * MARGIN..=MOST_FRAMES).contains(&length) {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut padded = vec![0.0f32; length];
    reader.read_exact(bytemuck::cast_slice_mut(&mut padded))?;
    padded.iter_mut().for_each(|x| *x = f32::from_bits(u32::from_le(x.to_bits())));
    Ok(padded)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::resample::tests::{tone, worst_db};

    #[test]
    fn the_short_kernel_is_clean_to_20_khz() {
        for (hz, rate) in [(50.0, 48_000), (11_000.0, 48_000), (20_000.0, 48_000), (20_000.0, 44_100)] {
            let (clip, mut out, late_s) =
                (Clip::new(&tone(hz, 44_100, 4000), &[], 44_100), vec![0.0; 1500], 1.0 / hz);
            clip.read(late_s, 1.0 / f64::from(rate), [&mut out, &mut []]);
            assert!(worst_db(&out, &tone(hz, rate, 1500)) < -90.0, "{hz} Hz at {rate}");
        }
    }

    #[test]
    fn an_oversampled_clip_reads_the_same_from_its_first_frame_to_past_its_last() {
        let mut random = Random::new(5);
        let [left, right] = [0; 2].map(|_| (0..1000).map(|_| random.between(-1.0, 1.0)).collect::<Vec<_>>());
        let [plain, mut oversampled] = [0; 2].map(|_| Clip::new(&left, &right, 48_000));
        oversampled.oversample();
        for speed in [0.6, 0.92, 0.997, 1.0, 1.003, 1.088, 1.5, 2.1] {
            let [expected, found] = [&plain, &oversampled].map(|clip| {
                let mut out = vec![0.0; 4000];
                clip.read(0.0, speed / 48_000.0, out.split_at_mut(2000).into());
                out
            });
            let worst = expected.iter().zip(found).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
            assert!(crate::gain_to_db(worst) < -85.0, "{worst} at {speed}");
        }
    }

    #[test]
    fn any_speed_transposes_cleanly_or_filters_out() {
        let mut random = Random::new(4);
        for _ in 0..40 {
            let (hz, speed) =
                (f64::from(random.between(100.0, 20_000.0)), f64::from(random.between(-2.0, 3.0)).exp2());
            let (mut other, mut out) = (vec![0.0; 1500], vec![0.0; 1500]);
            let clip = Clip::new(&[0.0; 16_000], &tone(hz, 48_000, 16_000), 48_000);
            clip.read(0.0, speed / 48_000.0, [&mut other, &mut out]);
            assert_eq!(other, [0.0; 1500]);
            if hz * speed < 19_900.0 {
                assert!(worst_db(&out, &tone(hz * speed, 48_000, 1500)) < -90.0, "{hz} Hz at {speed}");
            } else if hz * speed > 24_000.0 {
                assert!(worst_db(&out, &[0.0; 1500]) < -90.0, "{hz} Hz at {speed}");
            }
        }
    }
}
