//! Contacts and crumples: chosen by their labels, and played under a Tukey window.

use crate::material::{LEAD_S, Material, Piece};
use crate::params::{ChooseBy, Params};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::stream::{BLOCK, BLOCK_S, Block, RATE};
use rustle_dsp::{Arch, fast, vectorised};

const MAX_GRAINS: usize = 16;
/// At full Variation, how far a piece is detuned either way, in octaves.
const DETUNING: f32 = 0.1;

pub fn detuning(variation: f32, random: &mut Random) -> f32 {
    (DETUNING * variation * random.between(-1.0, 1.0)).pinned_exp2()
}

/// A piece near a place from 0 to 1 among `pieces`. Successive turns take from different shares of them, so none repeats.
pub fn nearest(
    pieces: &[Piece],
    place: f32,
    turn: usize,
    params: &Params,
    random: &mut Random,
) -> Option<Piece> {
    let (last, shares) =
        (pieces.len().checked_sub(1)?, pieces.len().min(if pieces.len() < 9 { 2 } else { 3 }));
    let astray = params.variation / 100.0 * (2.0 + 0.15 * pieces.len() as f32) * random.between(-1.0, 1.0);
    let near = ((place * last as f32 + astray).round().max(0.0) as usize).min(last);
    let index = near - near % shares + turn % shares;
    pieces.get(index).or_else(|| pieces.get(index - shares)).copied()
}

pub fn contact(
    material: &Material,
    params: &Params,
    strength: f32,
    gap_s: Option<f32>,
    turn: usize,
    random: &mut Random,
) -> Option<Piece> {
    if params.choose == ChooseBy::Energy {
        return nearest(&material.contacts, strength, turn, params, random);
    }
    let faster = material.by_gap.partition_point(|piece| gap_s.is_none_or(|gap_s| piece.label < gap_s));
    nearest(&material.by_gap, faster as f32 / material.by_gap.len() as f32, turn, params, random)
}

#[derive(Clone, Copy, Default)]
struct Grain {
    piece: Piece,
    /// In the piece's own time. Below zero it is still to come.
    age_s: f32,
    ratio: f32,
    gain: f32,
    fade_s: f32,
}

#[derive(Default)]
pub struct Grains([Option<Grain>; MAX_GRAINS]);

impl Grains {
    /// With too many, the one that is nearest its end gives way.
    pub fn start(
        &mut self,
        piece: Option<Piece>,
        level: f32,
        ratio: f32,
        late_s: f32,
        params: &Params,
        random: &mut Random,
    ) {
        let left = |slot: &&mut Option<Grain>| {
            slot.map_or(0, |grain| (1.0 - grain.age_s / grain.piece.length_s).max(1e-6).to_bits())
        };
        if let Some((piece, slot)) = piece.zip(self.0.iter_mut().min_by_key(left)) {
            let (ratio, fade_s) = (
                ratio * detuning(params.variation / 100.0, random),
                (piece.length_s * params.taper / 100.0).max(0.002),
            );
            *slot = Some(Grain { piece, age_s: -late_s * ratio, ratio, gain: level / piece.level, fade_s });
        }
    }

    /// Changes the speed of those that are playing by a factor.
    pub fn retune(&mut self, factor: f32) {
        for grain in self.0.iter_mut().flatten() {
            grain.ratio *= factor;
            // One that is still to come keeps its moment.
            if grain.age_s < 0.0 {
                grain.age_s *= factor;
            }
        }
    }

    /// Returns whether any is left. The window's first taper is short, or it would take the attack.
    pub fn add(&mut self, material: &Material, out: &mut Block) -> bool {
        for slot in &mut self.0 {
            let Some(Grain { piece, age_s, ratio, gain, fade_s }) = *slot else { continue };
            let next_s = age_s + BLOCK_S * ratio;
            if next_s > 0.0 {
                let block = material.read(piece.clip, (piece.start_s + f64::from(age_s)).max(0.0), ratio);
                vectorised(
                    Arch::new(),
                    #[inline(always)]
                    || {
                        for n in 0..BLOCK {
                            let time_s = age_s + n as i32 as f32 * (ratio / RATE);
                            let open = fast::clamp(
                                (time_s / LEAD_S).min((piece.length_s - time_s) / fade_s),
                                0.0,
                                1.0,
                            );
                            let weight = gain * fast::sin_cos(0.25 * open).0.powi(2);
                            (out[0][n], out[1][n]) =
                                (out[0][n] + weight * block[0][n], out[1][n] + weight * block[1][n]);
                        }
                    },
                );
            }
            *slot = slot.filter(|_| next_s < piece.length_s).map(|grain| Grain { age_s: next_s, ..grain });
        }
        self.0.iter().any(Option::is_some)
    }
}
