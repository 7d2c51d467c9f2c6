//! One frame of one layer: read from where the stretched decay has got to, turned to carry on the phases, and filtered.

use crate::Layer;
use crate::edits::{AXES, FIDELITIES, MORPHS, Map, SPLATTER};
use rustle_dsp::fine_bands::{self as bands, BANDS, Frame};
use rustle_dsp::frames::{Ffts, Grid, MAX_BINS as BINS, NEPERS_PER_DB, Outlet};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::spectrum::Fft;
use rustle_dsp::{Arch, Complex32, fast, vectorised};

/// The recording keeps its own phases until it has fallen this far in amplitude below the stretched one.
const OWN_PHASE: f32 = 3.0;

/// What is asked of a layer.
pub struct Edit {
    pub axes: [f32; AXES],
    /// The factor on the decay time.
    pub stretch: f32,
    /// How far towards the other layer.
    pub morph: f32,
    pub fidelity: f32,
    pub resynthesis: f32,
    pub outlet: Outlet,
}

/// Adds the maps on either side of `value`. There is one for each of `steps` but the first.
fn add_between(maps: &[Map], steps: &[f32], value: f32, time_s: f32, out: &mut Frame) {
    for (index, map) in maps.iter().enumerate() {
        let towards =
            |other: usize| steps.get(other).map_or(1.0, |other| (value - other) / (steps[index + 1] - other));
        let share = towards(index).min(towards(index + 2));
        if share > 0.0 {
            map.add(time_s, share, out);
        }
    }
}

impl Edit {
    fn change_db(&self, layer: &Layer, time_s: f32) -> Frame {
        let mut change = [0.0; BANDS];
        for (maps, amount) in layer.edits.axes.iter().zip(self.axes).filter(|(_, amount)| *amount != 0.0) {
            maps[usize::from(amount > 0.0)].add(time_s, amount.abs(), &mut change);
        }
        add_between(&layer.edits.morphs, &MORPHS, self.morph, time_s, &mut change);
        add_between(&layer.edits.fidelities, &FIDELITIES, self.fidelity, time_s, &mut change);
        change.map(|db| db.min(36.0))
    }
}

/// Room to work in, for any size of frame.
pub struct Scratch {
    ffts: Ffts,
    /// For each channel, the spectrum that is read.
    spectra: [Vec<Complex32>; 2],
    /// Summed over the channels: how that lies against the recording's now, and the last one against a hop earlier.
    own: Vec<Complex32>,
    carried: Vec<Complex32>,
    filter: Vec<Complex32>,
    noise: Vec<f32>,
}

impl Scratch {
    pub fn new() -> Self {
        let [a, b, own, carried, filter] = [0; 5].map(|_| vec![Complex32::ZERO; BINS]);
        Self { ffts: Ffts::default(), spectra: [a, b], own, carried, filter, noise: vec![0.0; BINS] }
    }
}

/// The spectrum around a sample of one channel, mixed with the decoder's sound.
fn spectrum<'a>(
    fft: &'a mut Fft,
    grid: &Grid,
    layer: &Layer,
    channel: usize,
    resynthesis: f32,
    centre: i64,
) -> &'a [Complex32] {
    grid.spectrum(
        fft,
        &[(&layer.hit.channels[channel], (1.0 - resynthesis).sqrt()), (&layer.decoded, resynthesis.sqrt())],
        centre,
    )
}

#[inline(always)]
fn unit(z: Complex32) -> Complex32 {
    let z = z + 1e-18;
    z / (z.norm_sqr() + 1e-37).sqrt()
}

/// A note's progress through one layer.
pub struct Strand {
    /// How far the reading is behind the note, in samples.
    lag: f64,
    /// The last spectra that were read, and how each bin of them was turned.
    last: [Vec<Complex32>; 2],
    turns: Vec<Complex32>,
}

impl Strand {
    pub fn new() -> Self {
        Self {
            lag: 0.0,
            last: [0; 2].map(|_| vec![Complex32::ZERO; BINS]),
            turns: vec![Complex32::ONE; BINS],
        }
    }

    pub fn reset(&mut self) {
        self.lag = 0.0;
        self.last.iter_mut().for_each(|last| last.fill(Complex32::ZERO));
        self.turns.fill(Complex32::ONE);
    }

    /// Adds the frame around `centre` to `out`. Returns whether there is more.
    #[expect(clippy::too_many_arguments)]
    pub fn add(
        &mut self,
        layer: &Layer,
        grid: &Grid,
        centre: i64,
        edit: &Edit,
        scratch: &mut Scratch,
        random: &mut Random,
        out: &mut [&mut [f32]; 2],
    ) -> bool {
        let (hit, half) = (&layer.hit, grid.size as i64 / 2);
        // A frame that holds the attack is never played twice.
        let knee = (hit.attack_s * hit.rate as f32) as i64 + if edit.stretch > 1.0 { half } else { 0 };
        self.lag +=
            (centre - knee).clamp(0, grid.hop() as i64) as f64 * f64::from(1.0 - edit.stretch.recip());
        let place = centre - self.lag.round() as i64;
        let is_sounding = place - half < hit.channels[0].len() as i64;
        if is_sounding && edit.outlet.gain > 0.0 {
            self.read(layer, grid, [centre, place], edit.resynthesis, scratch);
            self.filter(layer, grid, place as f32 / hit.rate as f32, edit, scratch);
            let Scratch { ffts, filter, noise, .. } = scratch;
            let fft = ffts.of(grid);
            for (channel, out) in out.iter_mut().enumerate() {
                if channel < hit.channels.len() {
                    fft.bins
                        .iter_mut()
                        .zip(self.last[channel].iter().zip(&*filter))
                        .for_each(|(bin, (z, filter))| *bin = z * filter);
                    for (bin, size) in fft.bins.iter_mut().zip(&*noise).filter(|_| edit.axes[SPLATTER] > 0.0)
                    {
                        *bin += Complex32::new(random.spread(), random.spread()) * size;
                    }
                    fft.inverse();
                    grid.hold_back(
                        fft,
                        &hit.channels[channel],
                        place,
                        edit.outlet.gain * (1.0 - edit.resynthesis),
                    );
                }
                grid.add(fft, out);
            }
        }
        is_sounding
    }

    /// Sets `last` to the spectra at `place`, and `turns` to what makes them follow on at `centre`.
    fn read(
        &mut self,
        layer: &Layer,
        grid: &Grid,
        [centre, place]: [i64; 2],
        resynthesis: f32,
        scratch: &mut Scratch,
    ) {
        let Scratch { ffts, spectra, own, carried, .. } = scratch;
        let (fft, bins, channels) = (ffts.of(grid), grid.size / 2 + 1, layer.hit.channels.len());
        own[..bins].fill(Complex32::ZERO);
        carried[..bins].fill(Complex32::ZERO);
        for (channel, (read, last)) in spectra.iter_mut().zip(&mut self.last).enumerate().take(channels) {
            read[..bins].copy_from_slice(spectrum(fft, grid, layer, channel, resynthesis, place));
            if place != centre {
                let now = spectrum(fft, grid, layer, channel, resynthesis, centre);
                own.iter_mut()
                    .zip(now.iter().zip(&*read))
                    .for_each(|(sum, (now, read))| *sum += now * read.conj());
                let earlier = spectrum(fft, grid, layer, channel, resynthesis, place - grid.hop() as i64);
                carried
                    .iter_mut()
                    .zip(earlier.iter().zip(&*last))
                    .for_each(|(sum, (earlier, last))| *sum += last * earlier.conj());
            }
            std::mem::swap(read, last);
        }
        if place == centre {
            return self.turns.fill(Complex32::ONE);
        }
        let (left, right) = (&self.last[0][..bins], &self.last[channels - 1]);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                for ((turn, (own, carried)), (left, right)) in
                    self.turns.iter_mut().zip(own.iter().zip(&*carried)).zip(left.iter().zip(right))
                {
                    let power = 0.5 * channels as f32 * (left.norm_sqr() + right.norm_sqr());
                    *turn = unit(own * OWN_PHASE + *turn * unit(*carried) * power);
                }
            },
        );
    }

    /// Sets the scratch's filter and noise.
    fn filter(
        &self,
        layer: &Layer,
        grid: &Grid,
        time_s: f32,
        edit: &Edit,
        Scratch { filter, noise, .. }: &mut Scratch,
    ) {
        let change_db = edit.change_db(layer, time_s);
        grid.filter(&change_db, 0.0, edit.outlet, filter);
        filter[..grid.bins()].iter_mut().zip(&self.turns).for_each(|(bin, turn)| *bin *= turn);
        if edit.axes[SPLATTER] > 0.0 {
            let mut levels_db = change_db;
            layer.edits.axes[SPLATTER][1].add(time_s, -edit.axes[SPLATTER], &mut levels_db);
            // Noise fills its whole frame, so it is taken from half a frame earlier if it was less there.
            let [mut now, mut before] = [[0.0; BANDS]; 2];
            layer.edits.noise.add(time_s, 1.0, &mut now);
            layer.edits.noise.add(
                (time_s - 0.5 * grid.size as f32 / grid.rate as f32).max(0.0),
                1.0,
                &mut before,
            );
            levels_db
                .iter_mut()
                .zip(now.iter().zip(before))
                .for_each(|(db, (now, before))| *db += now.min(before));
            // Frames of unrelated noise add up to a quarter of the power of related ones, and a bin has two parts.
            let size = edit.axes[SPLATTER].pinned_powf(1.5)
                * (2.0 * 0.375 * grid.size as f32 * layer.hit.rate as f32 / bands::RATE as f32).sqrt();
            let mut sizes = levels_db;
            vectorised(
                Arch::new(),
                #[inline(always)]
                || {
                    for x in &mut sizes {
                        *x = size * fast::exp(*x * NEPERS_PER_DB);
                    }
                },
            );
            noise
                .iter_mut()
                .zip(grid.bands.scatter(&sizes))
                .enumerate()
                .for_each(|(bin, (out, size))| *out = grid.passed(bin, edit.outlet) * size);
        }
    }
}
