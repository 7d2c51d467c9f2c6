//! One layer of one take, a frame at a time.
//!
//! The take's coarse level is the recording's outline, bent in time and coloured at random. Its noise is then filled in
//! with runs of the recording's own frames, each starting from the nearest of a few patches. Its tones are never cut.

use crate::settling::{Quadrature, Settling};
use crate::sibling::Sibling;
use crate::stem::{COARSE, Levels, Stem};
use rustle_dsp::Complex32;
use rustle_dsp::fine_bands::{BANDS, Frame, power};
use rustle_dsp::frames::{Ffts, Grid, MAX_BINS, Outlet};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::{Random, Wander};

/// For broad and for narrow colours with Keep Attack off: the standard deviation in dB at the usual Variation, and the
/// bands from one value to the next. Strong narrow colours, or a tilt, move takes away from real ones.
const COLOURS: [[f32; 2]; 2] = [[2.2, 14.0], [0.5, 1.4]];
/// The standard deviation of the pace's logarithm, which takes a new value about this often in each doubling of the age.
const PACE: f32 = 0.3;
const TURNS_PER_OCTAVE: f32 = 1.3;
/// How far the tones' phase settles after the attack, in turns. It is the slight fall in pitch of a struck object.
const SETTLING: [f32; 2] = [0.65, 0.9];
/// With Keep Attack off, a hit that is over in about this time has none to settle in, so it starts as far on as this.
const BRIEF: (f32, f32) = (0.012, 0.25);
/// The least and the most of its length against the recording's, leaving room for the last frame.
const LENGTHS: [f32; 2] = [0.875, 1.115];
/// Patches are sought within this share of the age, among this many, and followed for this many frames.
const REACH: f32 = 0.085;
const CANDIDATES: usize = 5;
const RUN: [usize; 2] = [4, 10];
/// The most that a frame is raised or lowered to fit the outline.
const FIT_DB: f32 = 10.0;

pub struct Scratch {
    ffts: Ffts,
    filters: [Vec<Complex32>; 2],
    sum: Vec<Complex32>,
    quadrature: Quadrature,
}

impl Default for Scratch {
    fn default() -> Self {
        let [a, b, sum] = [0; 3].map(|_| vec![Complex32::ZERO; MAX_BINS]);
        Self { ffts: Ffts::default(), filters: [a, b], sum, quadrature: Quadrature::default() }
    }
}

#[derive(Clone)]
pub struct Strand {
    /// The take that it starts from.
    own: usize,
    random: Random,
    spread: f32,
    colour_db: Frame,
    /// With Keep Attack on.
    sibling: Option<Sibling>,
    pace: Wander,
    /// Its length against the recording's, and the take's own speed, which that is kept clear of.
    stretch: f32,
    pitch: f32,
    settling: f32,
    /// In samples: how far the outline is ahead of the note, and the noise.
    ahead: f32,
    jump: i64,
    /// The frames left of this run.
    run: usize,
}

impl Default for Strand {
    fn default() -> Self {
        Self {
            own: 0,
            random: Random::default(),
            spread: 0.0,
            colour_db: [0.0; BANDS],
            sibling: None,
            pace: Wander::default(),
            stretch: 1.0,
            pitch: 1.0,
            settling: 0.0,
            ahead: 0.0,
            jump: 0,
            run: 0,
        }
    }
}

fn fine(levels: &Levels) -> Frame {
    std::array::from_fn(|band| {
        let place =
            ((band as f32 + 0.5) * COARSE as f32 / BANDS as f32 - 0.5).clamp(0.0, COARSE as f32 - 1.0);
        levels[place as usize] + place.fract() * (levels[place.ceil() as usize] - levels[place as usize])
    })
}

impl Strand {
    /// It starts from the take `own` of `takes`.
    pub fn new(
        takes: &[Stem],
        own: usize,
        spread: f32,
        [stretch, pitch]: [f32; 2],
        sibling: Option<Sibling>,
        mut random: Random,
    ) -> Self {
        let stem = &takes[own];
        let mut colours = COLOURS.map(|[db, bands]| (Wander::new(Random::new(random.bits())), db, bands));
        let colour_db: Frame = match &sibling {
            Some(sibling) => sibling.colour_db,
            None => std::array::from_fn(|_| {
                spread
                    * colours
                        .iter_mut()
                        .map(|(curve, db, bands)| *db * curve.advance(bands.recip()))
                        .sum::<f32>()
            }),
        };
        let louder_db = 10.0
            * (stem.shares.iter().zip(colour_db).map(|(share, db)| share * power(db)).sum::<f32>() + 1e-9)
                .pinned_log10();
        Self {
            own,
            spread,
            colour_db: colour_db.map(|db| db - louder_db * f32::from(spread > 0.0)),
            pace: Wander::new(Random::new(random.bits())),
            sibling,
            stretch,
            pitch,
            settling: spread.min(1.0) * random.between(SETTLING[0], SETTLING[1]),
            random,
            ..Self::default()
        }
    }

    /// With Keep Attack off, each frame is turned as a whole. What that puts before the attack is cut off, and clicks faintly.
    fn turns_of_frame(&self, stem: &Stem, time_s: f32) -> f32 {
        let settled = -(-time_s / stem.middle_s).pinned_exp_m1();
        self.settling * (settled * settled + BRIEF.1 * (-(stem.middle_s / BRIEF.0).powi(2)).pinned_exp())
    }

    /// Where to go on reading the noise, so that it is like what the outline has got to.
    fn nearest_patch(&mut self, stem: &Stem, grid: &Grid, wanted: i64, [first, last]: [i64; 2]) -> i64 {
        let (hop, reach) =
            (grid.hop() as i64, REACH * self.spread * (wanted - first + grid.size as i64 / 2) as f32);
        let distance = |place: i64| {
            let frame = |ahead: i64| {
                stem.detail_at(grid, place + ahead * hop)
                    .iter()
                    .zip(stem.detail_at(grid, wanted + ahead * hop))
            };
            [0, 2, 4].into_iter().flat_map(frame).map(|(a, b)| (a - b).powi(2)).sum::<f32>().to_bits()
        };
        // The place itself would always win, so every candidate is at least a third of the reach away.
        let candidate =
            |index: usize| wanted + ([1.0, -1.0][index % 2] * reach * self.random.between(0.33, 1.0)) as i64;
        (0..CANDIDATES)
            .map(candidate)
            .filter(|&place| (first.min(wanted)..last).contains(&place))
            .min_by_key(|&place| distance(place))
            .unwrap_or(wanted)
    }

    /// Adds the frame around `centre` to `out`. Returns whether there is more.
    pub fn add(
        &mut self,
        takes: &[Stem],
        grid: &Grid,
        centre: i64,
        outlet: Outlet,
        scratch: &mut Scratch,
        out: &mut [&mut [f32]; 2],
    ) -> bool {
        let Some(stem) = takes.get(self.own) else { return false };
        let (hop, half) = (grid.hop() as f32, grid.size as i64 / 2);
        // Nothing moves while a frame holds an attack, and nothing is read from the next before its time.
        let next = stem.attacks.partition_point(|attack| attack[0] - half <= centre).max(1);
        let ([start, end], last) =
            (stem.attacks[next - 1], stem.attacks.get(next).map_or(i64::MAX, |attack| attack[0] - half));
        let age = (centre - end - half).max(0) as f32;
        let progress = TURNS_PER_OCTAVE * hop / (age + 4.0 * hop) / std::f32::consts::LN_2;
        if age > 0.0 {
            self.ahead += hop
                * ((PACE * self.spread * self.pace.advance(progress)).pinned_exp()
                    / (self.stretch * self.pitch)
                    - 1.0);
            let [most, least] =
                LENGTHS.map(|length| (centre - start) as f32 * ((length * self.pitch).recip() - 1.0));
            self.ahead = self.ahead.clamp(least, most).min(last.saturating_sub(centre) as f32);
        } else {
            (self.ahead, self.jump, self.run) = (0.0, 0, 0);
        }
        let place = centre + self.ahead as i64;
        if place - half >= stem.frames() as i64 {
            return false;
        } else if centre <= -half {
            return true;
        }
        if age > 0.0 && (self.run == 0 || centre + self.jump > last) {
            (self.jump, self.run) = (
                self.nearest_patch(stem, grid, place, [end + half, last]) - centre,
                RUN[0] + self.random.index(RUN[1] - RUN[0]),
            );
        }
        self.run = self.run.saturating_sub(1);

        let time_s = centre.max(0) as f32 / grid.rate as f32;
        let turns = if self.sibling.is_some() { 0.0 } else { self.turns_of_frame(stem, time_s) };
        let Scratch { ffts, filters, sum, quadrature } = scratch;
        let reads = [(&stem.steady, centre), (&stem.loose, centre + self.jump)];
        let since_attack_s = (centre - start).max(0) as f32 / grid.rate as f32;
        let swell_db = self.sibling.as_ref().map_or([0.0; BANDS], |sibling| sibling.swell_db(since_attack_s));
        let learned_db = self
            .sibling
            .as_ref()
            .map_or([0.0; COARSE], |sibling| sibling.blend.outline_db(takes, grid, place));
        for (filter, (_, from)) in filters.iter_mut().zip(reads) {
            let (wanted, has) = (stem.outline_at(grid, place), stem.outline_at(grid, from));
            let fit = |band: usize| (wanted[band] - has[band]).clamp(-FIT_DB, FIT_DB) + learned_db[band];
            let fit = fine(&std::array::from_fn(fit));
            grid.filter(
                &std::array::from_fn(|band| fit[band] + self.colour_db[band] + swell_db[band]),
                turns,
                outlet,
                filter,
            );
        }
        let fft = ffts.of(grid);
        for (channel, out) in out.iter_mut().enumerate() {
            if channel < stem.steady.len() {
                sum.fill(Complex32::ZERO);
                for (filter, (part, from)) in filters.iter().zip(reads) {
                    let bins = grid.spectrum(fft, &[(&part[channel], 1.0)], from);
                    sum.iter_mut()
                        .zip(bins.iter().zip(filter))
                        .for_each(|(sum, (z, filter))| *sum += z * filter);
                }
                if self.sibling.is_some() {
                    let settling = Settling { turns: self.settling, time_s: stem.exact_middle_s };
                    settling.invert(&sum[..grid.bins()], grid, centre, fft, quadrature);
                } else {
                    fft.bins.copy_from_slice(&sum[..grid.bins()]);
                    fft.inverse();
                }
            }
            grid.add(fft, out);
        }
        true
    }
}
