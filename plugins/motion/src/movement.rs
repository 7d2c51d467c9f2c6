//! A movement as the synthesis needs it: a few curves, and its contacts.

use rustle_files::curve::Curve;
use serde::{Deserialize, Serialize};

pub const MAX_SECONDS: f64 = 3600.0;
/// The contact area where there is no curve for it.
pub const USUAL_AREA: f32 = 0.7;
/// Slower than this is a stop.
const STILL: f32 = 0.03;
/// So is a dip to this share of the speed before it.
const DIP: f32 = 0.35;

/// Curves run from 0 to 1 on both axes, over its length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Movement {
    pub length_s: f64,
    /// In order: seconds, and strength from 0 to 1.
    pub contacts: Vec<(f64, f32)>,
    pub speed: Curve,
    pub contact: Curve,
    pub crumple: Curve,
    pub stretch: Curve,
    pub swing: Curve,
    /// Where it sounds, in metres to the right of its middle and towards the listener.
    pub place: [Curve; 2],
}

/// From one stop to the next.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stroke {
    pub start_s: f64,
    pub length_s: f32,
    pub speed: f32,
}

impl Movement {
    pub fn is_possible(&self) -> bool {
        let is_contact = |(time_s, strength): &(f64, f32)| {
            (0.0..=self.length_s).contains(time_s) && (0.0..=1.0).contains(strength)
        };
        let is_place = |curve: &Curve| {
            curve.points.iter().all(|(x, metres)| (0.0..=1.0).contains(x) && metres.abs() < 1e10)
        };
        (1e-3..=MAX_SECONDS).contains(&self.length_s)
            && self.contacts.iter().all(is_contact)
            && self.contacts.is_sorted_by_key(|contact| contact.0)
            && [&self.speed, &self.contact, &self.crumple, &self.stretch, &self.swing]
                .into_iter()
                .all(Curve::is_within_unit_square)
            && self.place.iter().all(is_place)
    }

    pub fn is_silent(&self) -> bool {
        let curves = [&self.speed, &self.crumple, &self.stretch, &self.swing];
        self.contacts.is_empty() && curves.iter().flat_map(|curve| &curve.points).all(|point| point.1 == 0.0)
    }

    pub fn strokes(&self) -> Vec<Stroke> {
        let ticks = (100.0 * self.length_s).ceil() as usize;
        let speed = |tick: usize| if tick < ticks { self.speed.at(tick as f64 / ticks as f64) } else { 0.0 };
        let (mut strokes, mut start, mut top, mut lowest) = (Vec::new(), 0, 0.0f32, 0);
        for tick in 0..=ticks {
            let now = speed(tick);
            let has_dipped = speed(lowest) < DIP * top && now > 1.5 * speed(lowest) + STILL;
            if now < STILL || has_dipped {
                let (end, tick_s) = (if has_dipped { lowest } else { tick }, self.length_s / ticks as f64);
                let stroke = Stroke {
                    start_s: start as f64 * tick_s,
                    length_s: ((end - start) as f64 * tick_s) as f32,
                    speed: top,
                };
                strokes.extend((top >= STILL && stroke.length_s > 0.04).then_some(stroke));
                (start, top) = (end, 0.0);
            }
            lowest = if now >= top || now < speed(lowest) { tick } else { lowest };
            top = top.max(now);
        }
        strokes
    }
}
