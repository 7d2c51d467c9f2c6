//! The built-in movements that are drawn.

use crate::movement::Movement;
use crate::setup::ANIMATIONS;
use rustle_files::curve::Curve;

/// Through evenly spaced values.
fn even(values: &[f32]) -> Curve {
    Curve {
        points: values
            .iter()
            .enumerate()
            .map(|(at, &value)| (at as f64 / (values.len() - 1) as f64, value))
            .collect(),
    }
}

/// By its place among [`ANIMATIONS`].
pub fn gesture(index: usize) -> Movement {
    match ANIMATIONS[index] {
        "claps" => Movement {
            length_s: 4.0,
            contacts: [0.0, 0.82, 1.55, 2.16, 2.65, 3.04, 3.37, 3.66]
                .into_iter()
                .zip([0.9, 0.8, 0.86, 0.9, 0.84, 0.95, 0.9, 1.0])
                .collect(),
            ..Movement::default()
        },
        "rubbing" => Movement {
            length_s: 2.4,
            speed: even(&[
                0.3, 0.9, 0.7, 0.0, 0.8, 0.6, 0.0, 0.7, 1.0, 0.8, 0.0, 0.8, 0.0, 0.6, 0.8, 0.5, 0.0,
            ]),
            ..Movement::default()
        },
        "crush" => Movement {
            length_s: 2.2,
            speed: even(&[0.4, 0.75, 0.5, 0.2, 0.6, 0.8, 0.4, 0.1, 0.45, 0.3, 0.0]),
            crumple: even(&[0.3, 0.9, 0.5, 0.7, 0.2, 1.0, 0.4, 0.5, 0.1, 0.4, 0.0]),
            ..Movement::default()
        },
        "pull" => Movement {
            length_s: 4.0,
            speed: even(&[0.4, 0.15, 0.0, 0.0, 0.2, 0.3, 0.1, 0.0, 0.0, 0.1, 0.0]),
            stretch: even(&[0.0, 0.2, 0.65, 0.85, 0.8, 0.45, 0.3, 0.45, 0.9, 1.0, 1.0]),
            ..Movement::default()
        },
        _ => Movement {
            length_s: 1.6,
            speed: even(&[0.35, 0.7, 0.9, 0.75, 0.35, 0.15, 0.45, 0.7, 0.55, 0.2, 0.0]),
            crumple: even(&[0.0, 0.3, 0.6, 0.2, 0.1, 0.1, 0.4, 0.5, 0.1, 0.0, 0.0]),
            ..Movement::default()
        },
    }
}
