//! A cloth pass: what a character's clothes do, from the speeds of its limbs.

use crate::analysis::vector::{add, length, scaled, sub};
use crate::analysis::{averaged, curve};
use crate::movement::Movement;
use rustle_dsp::quantiles;
use rustle_files::animation::{Animation, Point};
use rustle_files::curve::Curve;

/// A figure is kept as an animation of its joints, after this.
pub const MAGIC: &[u8] = b"RSTLFIG1";
/// In metres a second: no movement counts as slower than this at its fastest, and a tracker's jitter is slower than this.
const LEAST_TOP_SPEED: f32 = 0.5;
const JITTER: f32 = 0.03;
/// Clothes fold less than they rub.
const FOLDING: f32 = 0.5;

fn middle(pose: &[Point]) -> Point {
    scaled(pose.iter().copied().fold([0.0; 3], add), (pose.len() as f32).recip())
}

/// `figure` is in metres and seconds. Cloth rubs as limbs move against the body, and folds as they bend and stretch.
pub fn movement(figure: &Animation) -> Movement {
    let times_s = &figure.stamps;
    let middles: Vec<Point> = (0..times_s.len()).map(|frame| middle(figure.frame(frame))).collect();
    // The root mean square, over the joints, of how fast something about a joint's place on the body changes.
    let speeds = |change: fn(Point, Point) -> f32, top_share: f32| {
        let speed = |frame: usize| {
            let before = frame.saturating_sub(1);
            let joints = figure.frame(frame).iter().zip(figure.frame(before));
            let squares = joints
                .map(|(&now, &last)| change(sub(now, middles[frame]), sub(last, middles[before])).powi(2));
            (squares.sum::<f32>() / figure.points() as f32).sqrt()
                / (times_s[frame] - times_s[before]).max(1e-6) as f32
        };
        let smooth = averaged(times_s, &(0..times_s.len()).map(speed).collect::<Vec<_>>(), 0.06);
        let top = quantiles(smooth.clone(), [0.99])[0].max(LEAST_TOP_SPEED);
        // A walk's limbs never all stop. Squaring brings out the swing of each step.
        let share = |speed: f32| top_share * ((speed - JITTER) / (top - JITTER)).clamp(0.0, 1.0).powi(2);
        curve(&smooth.into_iter().map(share).collect::<Vec<_>>())
    };
    let home = middle(&middles);
    let place = |axis: usize| -> Curve {
        let offsets: Vec<f32> = middles.iter().map(|middle| middle[axis] - home[axis]).collect();
        curve(&averaged(times_s, &offsets, 0.2))
    };
    Movement {
        length_s: times_s[times_s.len() - 1],
        speed: speeds(|now, last| length(sub(now, last)), 1.0),
        crumple: speeds(|now, last| length(now) - length(last), FOLDING),
        place: [place(0), place(2)],
        ..Movement::default()
    }
}
