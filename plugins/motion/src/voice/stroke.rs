//! A whole stroke, fitted to a gesture: a little by its speed, and the rest by overlapping.

use super::grains::{detuning, nearest};
use super::overlap::{Head, Overlap};
use crate::material::{Material, Piece};
use crate::movement::Stroke;
use crate::params::Params;
use rustle_dsp::random::Random;
use rustle_dsp::stream::{BLOCK_S, Block};

/// More resampling than this would change the material.
const MOST_RATIO: f32 = 1.15;
/// How far the reading may get from where the gesture is.
const DRIFT_S: f64 = 0.03;

#[derive(Default)]
pub struct Stroking {
    overlap: Overlap,
    piece: Piece,
    stroke: Stroke,
    age_s: f32,
    random: Random,
}

impl Stroking {
    pub fn start(
        &mut self,
        material: &Material,
        stroke: Stroke,
        age_s: f32,
        turn: usize,
        params: &Params,
        random: &mut Random,
    ) {
        let shorter = material.strokes.partition_point(|piece| piece.length_s < stroke.length_s);
        let Some(piece) =
            nearest(&material.strokes, shorter as f32 / material.strokes.len() as f32, turn, params, random)
        else {
            return;
        };
        let ratio = (piece.length_s / stroke.length_s).clamp(MOST_RATIO.recip(), MOST_RATIO)
            * detuning(params.variation / 100.0, random);
        (self.piece, self.stroke, self.age_s, self.random) = (piece, stroke, age_s, random.branch(0));
        self.overlap.hand_over(
            Head { clip: piece.clip, at_s: self.place_s(), ratio, gain: piece.level.recip() },
            0.004,
        );
    }

    fn place_s(&self) -> f64 {
        self.piece.start_s + f64::from(self.piece.length_s * self.age_s / self.stroke.length_s)
    }

    pub fn add(
        &mut self,
        material: &Material,
        ratio: f32,
        loudness: &dyn Fn(f32) -> f32,
        out: &mut Block,
    ) -> bool {
        let (length_s, wanted_s) = (self.stroke.length_s, self.place_s());
        self.age_s = (self.age_s + BLOCK_S).min(length_s);
        if let Some(head) = self.overlap.head().copied().filter(|head| (head.at_s - wanted_s).abs() > DRIFT_S)
        {
            // Even steps back would buzz.
            let at_s = wanted_s
                + (wanted_s - head.at_s).signum() * DRIFT_S * f64::from(self.random.between(0.0, 0.8));
            self.overlap.hand_over(Head { at_s: at_s.max(0.0), ..head }, 0.015);
        }
        let open = (self.age_s / 0.01).min((length_s - self.age_s) / (0.125 * length_s + 1e-6)).min(1.0);
        self.overlap.add(material, ratio, open * loudness(self.stroke.speed), 0.0, out)
    }
}
