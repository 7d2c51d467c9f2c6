//! Knocks in time: their limits, and the features of a run of them.

use serde::{Deserialize, Serialize};

pub const MAX_KNOCKS: usize = 64;
/// A hand cannot knock faster, and closer knocks are heard as one.
pub const MIN_GAP_S: f32 = 0.07;
pub const MAX_GAP_S: f32 = 20.0;
pub const LEVELS_DB: std::ops::RangeInclusive<f32> = -30.0..=6.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Hit {
    pub time_s: f32,
    /// Against the action's force.
    pub level_db: f32,
}

impl Hit {
    pub(crate) fn is_possible(&self) -> bool {
        (0.0..=MAX_KNOCKS as f32 * MAX_GAP_S).contains(&self.time_s) && LEVELS_DB.contains(&self.level_db)
    }
}

/// The mean of the gaps, and their standard deviation over it.
pub(crate) fn mean_and_irregularity(gaps: &[f32]) -> (f32, f32) {
    let count = gaps.len().max(1) as f32;
    let mean = (gaps.iter().sum::<f32>() / count).max(1e-6);
    (mean, (gaps.iter().map(|gap| (gap / mean - 1.0).powi(2)).sum::<f32>() / count).sqrt())
}

/// The slope of the straight line through the levels.
pub(crate) fn slope_db_per_s(hits: &[Hit]) -> f32 {
    let middle_s = hits.iter().map(|hit| hit.time_s).sum::<f32>() / hits.len() as f32;
    let moment = |value: &dyn Fn(&Hit) -> f32| {
        hits.iter().map(|hit| (hit.time_s - middle_s) * value(hit)).sum::<f32>()
    };
    moment(&|hit| hit.level_db) / (moment(&|hit| hit.time_s - middle_s) + 1e-9)
}
