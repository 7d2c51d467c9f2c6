//! Friction: units that overlap by half, in runs that keep the recording's order.

use super::grains::detuning;
use super::overlap::{Head, Overlap};
use crate::material::{HOP_S, Material, Units};
use rustle_dsp::random::Random;
use rustle_dsp::stream::{BLOCK_S, Block};

/// A run ends on every such unit of the clock, so that a bounce from mid-song soon plays what a whole one does.
const LONGEST_RUN: i64 = 12;
const CANDIDATES: usize = 3;
/// The crossfade on a jump.
const JUMP_S: f32 = 0.004;

/// When else a run ends, and how it is joined to the next.
#[derive(Clone, Copy)]
pub struct Runs {
    /// How far its place in the material's range of level may be from the one that is wanted.
    astray: f32,
    /// A rise in effort of this much since the last unit is a jump, and is followed at once.
    jump: f32,
    fade_s: f32,
}

/// For curves and knobs, whose effort says how it should sound.
pub const SHORT_RUNS: Runs = Runs { astray: 0.3, jump: 0.3, fade_s: HOP_S };
/// For an input, whose effort never keeps still. Two runs at once have twice the crackle, and so sound like noise.
pub const LONG_RUNS: Runs = Runs { astray: 1.0, jump: 0.6, fade_s: 0.01 };

#[derive(Clone, Copy)]
pub struct Rub {
    /// Its root mean square.
    pub level: f32,
    /// Places from 0 to 1 in the material's ranges.
    pub effort: f32,
    pub brightness: f32,
    pub ratio: f32,
    pub variation: f32,
    pub clock_s: f64,
    pub runs: Runs,
}

#[derive(Default)]
pub struct Friction {
    overlap: Overlap,
    slot: i64,
    unit: usize,
    effort: f32,
    /// What a block adds to the gain. Within a run, triangular windows come to a straight line between the units' gains.
    slope: f32,
}

impl Friction {
    /// The unit that the run has got to, if that still suits.
    fn next_in_run(&mut self, units: &Units, effort: f32, astray: f32) -> Option<usize> {
        let head = self.overlap.head()?;
        let next =
            self.unit + ((head.at_s - units.all[self.unit].start_s) / f64::from(HOP_S)).round() as usize;
        let unit = units.all.get(next)?;
        let goes_on = unit.clip == head.clip && (unit.start_s - head.at_s).abs() < f64::from(HOP_S);
        (goes_on && (units.ranks[next][0] - effort).abs() < astray).then_some(next)
    }

    pub fn add(
        &mut self,
        material: &Material,
        units: &Units,
        rub: Rub,
        random: &Random,
        out: &mut Block,
    ) -> bool {
        let (slot, effort) = ((rub.clock_s / f64::from(HOP_S)).floor() as i64, rub.effort.min(1.0));
        let is_jump = self.overlap.head().is_none() || effort > self.effort + rub.runs.jump;
        if rub.level > 0.0 && !units.all.is_empty() && (is_jump || slot != self.slot) {
            match self
                .next_in_run(units, effort, rub.runs.astray)
                .filter(|_| !is_jump && slot % LONGEST_RUN != 0)
            {
                Some(next) => {
                    let gain = self.overlap.head().map_or(0.0, |head| head.gain);
                    (self.unit, self.slope) =
                        (next, (units.all[next].level.recip() - gain) * BLOCK_S / (HOP_S + BLOCK_S));
                }
                None => {
                    let (mut random, reach) = (random.branch(slot as u64), 0.12 + 0.2 * rub.variation);
                    let candidate = |_| {
                        let place = effort.clamp(reach, 1.0 - reach) + reach * random.between(-1.0, 1.0);
                        units.by_level[((place * units.all.len() as f32) as usize).min(units.all.len() - 1)]
                    };
                    let miss = |&unit: &usize| (units.ranks[unit][1] - rub.brightness).abs().to_bits();
                    (self.unit, self.slope) =
                        ((0..CANDIDATES).map(candidate).min_by_key(miss).unwrap_or(0), 0.0);
                    let (unit, late_s) = (units.all[self.unit], rub.clock_s - slot as f64 * f64::from(HOP_S));
                    let head = Head {
                        clip: unit.clip,
                        at_s: unit.start_s + late_s,
                        ratio: detuning(0.5 * rub.variation, &mut random),
                        gain: unit.level.recip(),
                    };
                    self.overlap.hand_over(head, if is_jump { JUMP_S } else { rub.runs.fade_s });
                }
            }
            (self.slot, self.effort) = (slot, effort);
        }
        self.overlap.head().into_iter().for_each(|head| head.gain += self.slope);
        self.overlap.add(material, rub.ratio, rub.level, 1.0 - rub.variation.powi(3), out)
    }
}
