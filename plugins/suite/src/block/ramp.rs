//! A parameter's automation as VST3 gives it: points, with straight lines between them.
//!
//! A host may cut one line into any blocks and points, and it must sound the same. So the line is read at moments that
//! the cuts cannot move: on a steady tick, under each note or controller, and just after each sharp corner.

use super::Player;

/// A corner is sharp if the slope changes by more than this share of the range a frame. A jump is thus on time.
const SHARP: f64 = 1.0 / 2048.0;

#[derive(Clone, Copy)]
pub struct Point {
    /// From the start of the block.
    pub frame: i64,
    pub place: f64,
}

/// The points of each parameter in one block.
pub trait Points {
    fn next(&mut self, index: usize) -> Option<Point>;
}

pub struct Ramp {
    index: usize,
    /// What lies between two choices, or two seeds, is no step from one to the other. They change at their points.
    is_stepped: bool,
    /// The last point that is not in the future, and the one after it.
    from: Point,
    to: Option<Point>,
    /// What the player was last given.
    played: f64,
    /// The frame that was last reached, and how far the line moved into it.
    reached: i64,
    step: f64,
}

impl Ramp {
    pub fn new(index: usize, is_stepped: bool) -> Self {
        let from = Point { frame: -1, place: f64::NAN };
        Self { index, is_stepped, from, to: None, played: f64::NAN, reached: -1, step: 0.0 }
    }

    /// Starts a block. `stored` is the parameter's place, which a restored state may have changed since the last.
    pub fn begin(&mut self, stored: f32, points: &mut dyn Points) {
        if self.from.place as f32 != stored {
            self.from.place = stored.into();
            self.played = self.from.place;
        }
        self.from.frame = -1;
        self.reached = -1;
        self.to = points.next(self.index);
    }

    fn slope(&self) -> f64 {
        let to = self.to.filter(|to| to.frame > self.from.frame && !self.is_stepped);
        to.map_or(0.0, |to| (to.place - self.from.place) / (to.frame - self.from.frame) as f64)
    }

    fn place(&self, frame: i64) -> f64 {
        self.from.place + self.slope() * (frame - self.from.frame) as f64
    }

    fn pass_points(&mut self, frame: i64, points: &mut dyn Points) {
        while let Some(point) = self.to.filter(|to| to.frame <= frame) {
            self.from = point;
            self.to = points.next(self.index);
        }
    }

    pub fn has_points(&self) -> bool {
        self.to.is_some()
    }

    pub fn is_moving(&self) -> bool {
        self.has_points() || self.played != self.from.place || self.step != 0.0
    }

    /// Goes on to `frame`, which is no later than [`Self::next_stop`]. With `is_due` it is read even off a corner.
    pub fn reach(&mut self, frame: i64, is_due: bool, points: &mut dyn Points, player: &mut dyn Player) {
        let before = self.place(frame - 1);
        let is_first = player.is_at_start();
        self.pass_points(frame, points);
        let place = self.place(frame);
        let step = match frame == self.reached {
            true => self.step,
            // Where it stood before a reset is no part of the line, or a bounce would depend on the one before it.
            false if is_first => 0.0,
            false => place - before,
        };
        let is_corner = (step - self.step).abs() > SHARP;
        self.reached = frame;
        self.step = step;
        if is_due || is_first || is_corner || self.is_stepped {
            self.played = place;
            player.pass_through(self.index, place as f32);
        }
    }

    /// The next frame after `frame` that it must be told of, apart from ticks.
    pub fn next_stop(&self, frame: i64) -> Option<i64> {
        if frame == self.from.frame { Some(frame + 1) } else { self.to.map(|to| to.frame) }
    }

    /// Ends a block on its last point.
    pub fn finish(&mut self, points: &mut dyn Points, player: &mut dyn Player) {
        let has_late_points = self.has_points();
        self.pass_points(i64::MAX, points);
        if has_late_points && self.is_stepped {
            player.pass_through(self.index, self.from.place as f32);
        }
        if self.from.frame >= 0 {
            player.store(self.index, self.from.place as f32);
        }
    }
}
