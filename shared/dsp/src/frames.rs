//! Plays a sound a frame at a time on the audio thread: filtered, added up, and resampled. Only constructors allocate.

use crate::fine_bands::{self, BANDS, CENTRES_HZ, Frame};
use crate::resample::{Kernel, MARGIN};
use crate::spectrum::{Bands, Fft, hann};
use crate::{Arch, Complex32, fast, vectorised};
use borsh::{BorshDeserialize, BorshSerialize};
use std::io;
use std::sync::LazyLock;

const SIZES: [usize; 4] = [256, 512, 1024, MAX_SIZE];
const MAX_SIZE: usize = 2048;
pub const MAX_BINS: usize = MAX_SIZE / 2 + 1;
pub const NEPERS_PER_DB: f32 = std::f32::consts::LN_10 / 20.0;
/// No sound is played faster, in its samples a second.
const MAX_SPEED_HZ: f64 = 432_000.0;
/// What comes before this share of a frame's energy is before its attack.
const PRELUDE: f32 = 0.002;
const BUFFER: usize = 2 * MARGIN + 2 * MAX_SIZE;

static KERNEL: LazyLock<Kernel> = LazyLock::new(|| Kernel::new(1.0));

/// The frames of one sound: Hann windows, a quarter apart.
pub struct Grid {
    pub size: usize,
    pub rate: u32,
    window: Vec<f32>,
    pub bands: Bands,
    phases: &'static [Frame],
}

/// A transform for each size of [`Grid`].
pub struct Ffts([Fft; SIZES.len()]);

impl Default for Ffts {
    fn default() -> Self {
        Self(SIZES.map(Fft::new))
    }
}

impl Ffts {
    pub fn of(&mut self, grid: &Grid) -> &mut Fft {
        &mut self.0[(grid.size / SIZES[0]).ilog2() as usize]
    }
}

/// What a frame is scaled by, and the share of the sound's rate above which it would alias.
#[derive(Clone, Copy)]
pub struct Outlet {
    pub gain: f32,
    pub top: f32,
}

impl BorshSerialize for Grid {
    fn serialize<W: io::Write>(&self, writer: &mut W) -> io::Result<()> {
        (self.size as u16, self.rate).serialize(writer)
    }
}

impl BorshDeserialize for Grid {
    fn deserialize_reader<R: io::Read>(reader: &mut R) -> io::Result<Self> {
        <(u16, u32)>::deserialize_reader(reader).map(|(size, rate)| Self::new(size.into(), rate))
    }
}

impl Grid {
    /// With frames of about `wanted` samples.
    pub fn new(wanted: usize, rate: u32) -> Self {
        let size = SIZES.into_iter().find(|&size| wanted <= size * 3 / 2).unwrap_or(MAX_SIZE);
        Self {
            size,
            rate,
            window: hann(size),
            bands: Bands::new(&*CENTRES_HZ, size, rate),
            phases: &fine_bands::PHASES,
        }
    }

    pub fn hop(&self) -> usize {
        self.size / 4
    }

    pub fn bins(&self) -> usize {
        self.size / 2 + 1
    }

    /// The spectrum around a sample of a mix of signals, each with its gain.
    pub fn spectrum<'a>(&self, fft: &'a mut Fft, mix: &[(&[f32], f32)], centre: i64) -> &'a [Complex32] {
        let start = centre - self.size as i64 / 2;
        let (skipped, start) = ((-start).max(0) as usize, start.max(0) as usize);
        fft.time.fill(0.0);
        for (samples, gain) in mix.iter().filter(|(_, gain)| *gain != 0.0) {
            let places = fft.time.iter_mut().zip(&self.window).skip(skipped);
            places
                .zip(samples.get(start..).unwrap_or_default())
                .for_each(|((out, weight), x)| *out += gain * weight * x);
        }
        fft.forward();
        &fft.bins
    }

    /// The gain that makes a bin come out of [`Self::add`] as `outlet` asks.
    #[inline(always)]
    pub fn passed(&self, bin: usize, Outlet { gain, top }: Outlet) -> f32 {
        let (edge, is_open) = (top * self.size as f32, f32::from(top >= 0.5));
        // The squares of the windows add up to 1.5.
        gain / (1.5 * self.size as f32)
            * fast::clamp((edge - bin as i32 as f32) / (0.04 * edge) + 2.0 * is_open, 0.0, 1.0)
    }

    /// A filter with these gains, turned by `turns` at every frequency. It has minimum phase, so nothing comes before an attack.
    pub fn filter(&self, gains_db: &Frame, turns: f32, outlet: Outlet, out: &mut [Complex32]) {
        let nepers = gains_db.map(|db| db * NEPERS_PER_DB);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                let mut phases = [turns; BANDS];
                for (row, nepers) in self.phases.iter().zip(nepers) {
                    phases.iter_mut().zip(row).for_each(|(phase, turns)| *phase += nepers * turns);
                }
                for (bin, (nepers, phase)) in
                    out.iter_mut().zip(self.bands.scatter(&nepers).zip(self.bands.scatter(&phases)))
                {
                    *bin = Complex32::new(nepers, phase);
                }
                for (index, bin) in out[..self.bins()].iter_mut().enumerate() {
                    let (sin, cos) = fast::sin_cos(bin.im);
                    *bin = Complex32::new(cos, sin) * (self.passed(index, outlet) * fast::exp(bin.re));
                }
            },
        );
    }

    /// A filter's ringing wraps round to the start of its frame. This puts the source back wherever it is still
    /// next to silent there, at no more than `gain`.
    pub fn hold_back(&self, fft: &mut Fft, source: &[f32], centre: i64, gain: f32) {
        let start = centre - self.size as i64 / 2;
        let (skipped, start) =
            (((-start).max(0) as usize).min(self.size), (start.max(0) as usize).min(source.len()));
        let source = &source[start..source.len().min(start + self.size - skipped)];
        let (least, mut so_far) = (PRELUDE * crate::energy(source) as f32, 0.0);
        let windowed: f32 =
            source.iter().zip(&self.window[skipped..]).map(|(x, weight)| (x * weight).powi(2)).sum();
        let gain = (gain / 1.5).min((crate::energy(&fft.time) as f32 / (windowed + 1e-30)).sqrt());
        for ((out, weight), x) in fft.time.iter_mut().zip(&self.window).skip(skipped).zip(source) {
            so_far += x * x;
            if so_far >= least {
                break;
            }
            *out += (1.0 - (so_far / least).sqrt()) * (gain * weight * x - *out);
        }
    }

    /// Adds what `fft` has just inverted.
    pub fn add(&self, fft: &Fft, out: &mut [f32]) {
        out.iter_mut()
            .zip(fft.time.iter().zip(&self.window))
            .for_each(|(out, (x, weight))| *out += x * weight);
    }
}

/// Adds frames up just ahead of a resampler. Each is asked for on the first sample that needs it.
pub struct Player {
    kernel: &'static Kernel,
    /// Left and right, from [`MARGIN`] samples before `origin`.
    buffers: [Vec<f32>; 2],
    origin: i64,
    /// Where the next frame is centred. The samples that it does not reach are finished.
    centre: i64,
    /// The sample after the last, once that is known.
    end: Option<i64>,
    /// In its samples a second, before any bend.
    speed_hz: f64,
    step: f64,
    /// Where it was when the step last changed, and the frames since.
    start: f64,
    played: u64,
}

impl Default for Player {
    fn default() -> Self {
        Self {
            kernel: &KERNEL,
            buffers: [0; 2].map(|_| vec![0.0; BUFFER]),
            origin: 0,
            centre: 0,
            end: None,
            speed_hz: 0.0,
            step: 1.0,
            start: 0.0,
            played: 0,
        }
    }
}

impl Player {
    pub fn start(&mut self, grid: &Grid, speed: f32, rate: f32) {
        self.speed_hz = f64::from(speed) * f64::from(grid.rate);
        self.start = 0.0;
        self.played = 0;
        self.bend(1.0, rate);
        self.centre = -(grid.hop() as i64);
        self.end = None;
        self.origin = self.finished(grid);
        self.buffers.iter_mut().for_each(|buffer| buffer.fill(0.0));
    }

    /// Goes on at `ratio` times the speed that it started with.
    pub fn bend(&mut self, ratio: f32, rate: f32) {
        self.start += std::mem::take(&mut self.played) as f64 * self.step;
        self.step = (self.speed_hz * f64::from(ratio)).min(MAX_SPEED_HZ) / f64::from(rate);
    }

    pub fn outlet(&self, gain: f32) -> Outlet {
        Outlet { gain, top: (0.5 / self.step) as f32 }
    }

    fn finished(&self, grid: &Grid) -> i64 {
        self.centre - grid.size as i64 / 2
    }

    fn add_frame(&mut self, grid: &Grid, frame: &mut impl FnMut(i64, &mut [&mut [f32]; 2]) -> bool) {
        let from = self.finished(grid);
        let first = |origin: i64| (from - origin + MARGIN as i64) as usize;
        if first(self.origin) + grid.size > BUFFER {
            let gone = first(self.origin) - 2 * MARGIN;
            for buffer in &mut self.buffers {
                buffer.copy_within(gone.., 0);
                buffer[BUFFER - gone..].fill(0.0);
            }
            self.origin += gone as i64;
        }
        let mut out = self.buffers.each_mut().map(|buffer| &mut buffer[first(self.origin)..][..grid.size]);
        if !frame(self.centre, &mut out) {
            self.end.get_or_insert(from + grid.size as i64);
        }
        out.iter_mut().for_each(|side| side[..(-from).max(0) as usize].fill(0.0));
        self.centre += grid.hop() as i64;
    }

    /// Overwrites `out`, and returns the frames before the end. `frame` is given a centre and the samples around it to
    /// add to, of which the first hop is then finished. It returns whether there is more.
    pub fn render(
        &mut self,
        grid: &Grid,
        [left, right]: [&mut [f32]; 2],
        mut frame: impl FnMut(i64, &mut [&mut [f32]; 2]) -> bool,
    ) -> usize {
        let (start, step, mut done) = (self.start, self.step, 0);
        let until = |sample: i64| ((sample as f64 - start) / step).ceil().max(0.0) as u64;
        left.fill(0.0);
        right.fill(0.0);
        while done < left.len() {
            let ready =
                until(self.finished(grid) - MARGIN as i64 / 2 - 1).min(self.end.map_or(u64::MAX, until));
            if ready > self.played {
                let (frames, position) = (
                    (left.len() - done).min((ready - self.played) as usize),
                    start + self.played as f64 * step - self.origin as f64,
                );
                self.kernel.read(
                    self.buffers.each_ref().map(Vec::as_slice),
                    position,
                    step,
                    [&mut left[done..][..frames], &mut right[done..][..frames]],
                );
                (done, self.played) = (done + frames, self.played + frames as u64);
            } else if self.end.is_some_and(|end| until(end) <= self.played) {
                break;
            } else {
                self.add_frame(grid, &mut frame);
            }
        }
        done
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::resample::tests::{tone, worst_db};

    #[test]
    fn a_tone_comes_out_filtered_and_transposed() {
        for (size, speed) in [(256, 1.0), (2048, 0.6), (512, 2.5)] {
            let (grid, source, mut player, mut ffts) =
                (Grid::new(size, 44_100), tone(1000.0, 44_100, 20_000), Player::default(), Ffts::default());
            let (mut filter, mut out) = (vec![Complex32::ZERO; MAX_BINS], [vec![0.0; 6000], vec![0.0; 6000]]);
            player.start(&grid, speed, 48_000.0);
            grid.filter(&[crate::gain_to_db(2.0); BANDS], 0.0, player.outlet(0.5), &mut filter);
            player.render(&grid, out.each_mut().map(Vec::as_mut_slice), |centre, out| {
                let fft = ffts.of(&grid);
                grid.spectrum(fft, &[(&source, 1.0)], centre);
                fft.bins.iter_mut().zip(&filter).for_each(|(z, filter)| *z *= filter);
                fft.inverse();
                grid.add(fft, out[0]);
                true
            });
            assert!(worst_db(&out[0], &tone(1000.0 * f64::from(speed), 48_000, 6000)) < -70.0, "{size}");
        }
    }
}
