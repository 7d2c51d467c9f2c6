//! Follows a force that is drawn or automated, and finds where it strikes the ground.

use super::super::mixer::STRIDE_S;
use crate::gait::USUAL_SLOPE;

/// In body weights. A force that rises through this touches the ground.
const TOUCH: f32 = 0.05;
/// In body weights a second. A rise that is this steep strikes a ground that is already touched.
const STRIKING_SLOPE: f32 = 9.0;
/// Two blows are at least this far apart.
const LEAST_GAP_S: f32 = 0.08;
const HARDEST: f32 = 1.3;

#[derive(Clone, Copy, Default)]
pub struct FreeForce {
    /// In body weights, and in those a second.
    pub force: f32,
    pub slope: f32,
    is_touching: bool,
    /// Since the force was last next to nothing, and until it can strike again.
    rising_s: f32,
    resting_s: f32,
}

impl FreeForce {
    /// Moves on by a stride. If the force strikes, gives how hard: 1 is a walking heel.
    pub fn advance(&mut self, force: f32) -> Option<f32> {
        let was_steep = self.slope > STRIKING_SLOPE;
        self.slope = (force - std::mem::replace(&mut self.force, force)) / STRIDE_S;
        self.resting_s -= STRIDE_S;
        self.rising_s += STRIDE_S;
        if force < 0.1 * TOUCH {
            self.is_touching = false;
            self.rising_s = 0.0;
        }
        let slope = match self.is_touching {
            false if force > TOUCH => force / self.rising_s,
            true if self.slope > STRIKING_SLOPE && !was_steep => self.slope,
            _ => return None,
        };
        self.is_touching = true;
        if self.resting_s > 0.0 {
            return None;
        }
        self.resting_s = LEAST_GAP_S;
        // However sudden a small force is, it is no heavy blow.
        Some((slope / USUAL_SLOPE).min(HARDEST).min(force + 0.03 * slope))
    }
}
