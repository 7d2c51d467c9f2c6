//! What a patch holds besides its recordings.

pub use crate::factory::Recipe;
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

const MAX_SPANS: usize = 20_000;

/// Times run through all of the recordings, laid end to end with each starting on a tenth of a second.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Model {
    /// A source that is synthesised on loading. It comes before the recordings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recipe: Option<Recipe>,
    /// The starts and ends of stretches that never play.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub kept_out: Vec<[f64; 2]>,
    /// Where every note starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_s: Option<f64>,
}

impl Model {
    pub(crate) fn check(&self, sources: usize) -> Result<()> {
        ensure!(sources > 0 || self.recipe.is_some(), "it has no recording");
        ensure!(self.kept_out.len() <= MAX_SPANS, "more than {MAX_SPANS} stretches are kept out");
        ensure!(
            self.kept_out.iter().all(|[start, end]| start <= end),
            "a stretch that is kept out ends before it starts"
        );
        Ok(())
    }

    /// Keeps a stretch out, merging it with those that it touches.
    pub fn keep_out(&mut self, mut span: [f64; 2]) {
        let [from, to] = span;
        for [start, end] in
            self.kept_out.extract_if(.., |[start, end]| *start <= to + 1e-6 && from <= *end + 1e-6)
        {
            span = [span[0].min(start), span[1].max(end)];
        }
        self.kept_out.insert(self.kept_out.partition_point(|other| other[0] < span[0]), span);
    }

    /// Lets a stretch play again.
    pub fn bring_back(&mut self, span: [f64; 2]) {
        self.kept_out = without(&self.kept_out, &[span]);
    }

    pub fn keeps_out(&self, time_s: f64) -> bool {
        self.kept_out.iter().any(|&[start, end]| (start..end).contains(&time_s))
    }
}

/// What is left of `spans` when `holes` are cut out of them.
pub(crate) fn without(spans: &[[f64; 2]], holes: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let mut holes = holes.to_vec();
    holes.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut left = Vec::new();
    for &[mut start, end] in spans {
        for &[from, to] in holes.iter().take_while(|hole| hole[0] < end) {
            left.extend((start < from - 1e-6).then_some([start, from]));
            start = start.max(to);
        }
        left.extend((start < end - 1e-6).then_some([start, end]));
    }
    left
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    #[test]
    fn the_last_edit_of_a_moment_decides_it() {
        let (mut model, mut random, mut expected) = (Model::default(), Random::new(1), [false; 40]);
        for _ in 0..500 {
            let (start, keeps_out) = (random.index(35), random.index(2) == 0);
            let end = start + 1 + random.index(5);
            let edit = if keeps_out { Model::keep_out } else { Model::bring_back };
            edit(&mut model, [start as f64, end as f64]);
            expected[start..end].fill(keeps_out);
            assert_eq!(std::array::from_fn(|at| model.keeps_out(at as f64 + 0.5)), expected);
            assert!(model.kept_out.windows(2).all(|pair| pair[0][1] < pair[1][0]));
        }
    }
}
