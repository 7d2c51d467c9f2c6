//! Training that is still to be done.

use crate::offline::MAX_SECONDS;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lesson {
    /// The most that the whole of it may take.
    pub budget_s: f64,
    /// From 0 to 1.
    #[serde(default)]
    pub done: f32,
}

impl Lesson {
    pub const USUAL: Self = Self::new(60.0);

    pub const fn new(budget_s: f64) -> Self {
        Self { budget_s, done: 0.0 }
    }

    pub(crate) fn is_possible(&self) -> bool {
        self.budget_s > 0.0 && self.budget_s <= MAX_SECONDS && (0.0..=1.0).contains(&self.done)
    }
}
