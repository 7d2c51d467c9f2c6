//! The training loop.

use crate::pace;
use crate::soap::Soap;
use anyhow::Result;
use rustle_core::Job;
use rustle_dsp::aligned::Floats;
use rustle_neural::layers::Layer;
use std::time::Instant;

/// A network with this many weights is worth two threads in the optimiser.
const LARGE_NETWORK: usize = 1 << 16;
/// Once an objective has settled, it is given this share of the steps that it has had.
const COOLING_SHARE: f32 = 0.3;

/// One for each of [`Objective::layers`].
pub type Gradients = Vec<Floats>;

/// A network, and what it is to learn.
pub trait Objective {
    /// The parts of a batch, which can each have a thread. The number is fixed, so that the result does not depend on
    /// the computer's cores.
    const SHARDS: usize;

    /// With one, the hidden layers learn along the axes of their gradients, at that many times the schedule's rate. A
    /// step then costs more, and gains much more.
    const BOOST: Option<f32> = None;

    /// Always in the same order.
    fn layers(&mut self) -> impl Iterator<Item = &mut Layer>;

    /// Draws a batch, and sets each shard's gradients on its part.
    fn evaluate(&mut self, gradients: &mut [Gradients], job: &Job);

    /// Whether more steps would gain little. Training then ends early, after a few at a falling learning rate.
    fn has_settled(&self) -> bool {
        false
    }

    /// Room for what [`Self::evaluate`] sets.
    fn zero_gradients(&mut self) -> Vec<Gradients> {
        (0..Self::SHARDS)
            .map(|_| self.layers().map(|layer| Floats::zeros(layer.weights.len())).collect())
            .collect()
    }
}

pub struct Schedule {
    /// The steps that a second of the budget buys.
    pub steps_per_s: f64,
    /// These are taken whatever the budget.
    pub least_steps: usize,
    /// The learning rate rises to this over `warm_up_steps`, while it falls on a straight line to `final_share` of it.
    pub learning_rate: f32,
    pub warm_up_steps: usize,
    pub final_share: f32,
}

#[derive(Clone, Copy)]
pub struct Budget {
    /// For the whole of the training, with what is done.
    pub seconds: f64,
    /// The time since then has been spent.
    pub started: Instant,
    /// From 0 to 1: how far an earlier run came.
    pub done: f32,
}

#[derive(Clone, Copy)]
pub struct Progress {
    /// Those taken in this run.
    pub steps: usize,
    /// From 0 to 1.
    pub done: f32,
    pub is_finished: bool,
}

impl Schedule {
    fn rate(&self, Progress { steps, done, .. }: Progress) -> f32 {
        let warmth = ((steps + 1) as f32 / self.warm_up_steps.max(1) as f32).min(1.0);
        self.learning_rate * warmth * (1.0 - done).max(self.final_share)
    }
}

/// `watch` sees the objective before each step, and at the end. Its error ends the training, as does cancelling `job`.
pub fn train<O: Objective>(
    objective: &mut O,
    schedule: &Schedule,
    budget: Budget,
    job: &Job,
    mut watch: impl FnMut(&O, Progress) -> Result<()>,
) -> Result<()> {
    objective.layers().for_each(|layer| layer.pack(true));
    let mut optimisers: Vec<Soap> = objective.layers().map(|layer| Soap::new(layer, O::BOOST)).collect();
    let mut gradients = objective.zero_gradients();
    let left = 1.0 - budget.done;
    let shares =
        pace(budget.seconds * f64::from(left), budget.started, schedule.steps_per_s, schedule.least_steps);
    let mut settled: Option<(usize, f32)> = None;
    for (steps, share) in shares.enumerate() {
        settled = settled.or(objective.has_settled().then_some((steps, share)));
        let hurried = settled.map_or(0.0, |(at, from)| {
            from + (1.0 - from) * (steps - at) as f32 / (COOLING_SHARE * at as f32).max(1.0)
        });
        let share = share.max(hurried).min(1.0);
        let progress = Progress { steps, done: budget.done + left * share, is_finished: share >= 1.0 };
        job.report(progress.done)?;
        watch(objective, progress)?;
        if progress.is_finished {
            break;
        }
        objective.evaluate(&mut gradients, job);
        descend(
            objective.layers().zip(&mut optimisers).collect(),
            &mut gradients,
            schedule.rate(progress),
            job,
        );
    }
    Ok(())
}

/// One layer's part of a step. `sum` starts as the first shard's gradient.
struct Update<'a> {
    index: usize,
    layer: &'a mut Layer,
    optimiser: &'a mut Soap,
    sum: &'a mut Floats,
}

/// Moves each layer against the sum of the shards' gradients.
fn descend(layers: Vec<(&mut Layer, &mut Soap)>, gradients: &mut [Gradients], rate: f32, job: &Job) {
    let Some((sums, others)) = gradients.split_first_mut() else { return };
    let mut work: Vec<Update> = (0..)
        .zip(layers)
        .zip(sums)
        .map(|((index, (layer, optimiser)), sum)| Update { index, layer, optimiser, sum })
        .collect();
    let size = |work: &[Update]| work.iter().map(|update| update.sum.len()).sum::<usize>();
    let total = size(&work);
    let step = |work: Vec<Update>| {
        for Update { index, layer, optimiser, sum } in work {
            for other in others.iter() {
                sum.iter_mut().zip(other[index].iter()).for_each(|(sum, slope)| *sum += slope);
            }
            optimiser.step(layer, sum, rate);
        }
    };
    if total < LARGE_NETWORK {
        return step(work);
    }
    let middle = (0..work.len()).min_by_key(|&count| size(&work[..count]).abs_diff(total / 2));
    let later = work.split_off(middle.unwrap_or(0));
    job.in_parallel([work, later], step);
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    const SCHEDULE: Schedule = Schedule {
        steps_per_s: 0.0,
        least_steps: 300,
        learning_rate: 0.05,
        warm_up_steps: 10,
        final_share: 0.0,
    };

    /// One shard pulls every weight to 1, and the other to 2.
    struct Tug(Layer);

    impl Objective for Tug {
        const SHARDS: usize = 2;

        fn layers(&mut self) -> impl Iterator<Item = &mut Layer> {
            [&mut self.0].into_iter()
        }

        fn evaluate(&mut self, gradients: &mut [Gradients], _: &Job) {
            for (shard, target) in gradients.iter_mut().zip([1.0, 2.0]) {
                shard[0]
                    .iter_mut()
                    .zip(self.0.weights.iter())
                    .for_each(|(slope, weight)| *slope = weight - target);
            }
        }
    }

    fn tug() -> Tug {
        Tug(Layer::random(4, rustle_dsp::matrix::PANEL, &mut Random::new(0)))
    }

    #[test]
    fn it_finds_the_least_of_all_the_shards_losses_together() {
        let mut objective = tug();
        let budget = Budget { seconds: 1.0, started: Instant::now(), done: 0.0 };
        train(&mut objective, &SCHEDULE, budget, &Job::default(), |_, _| Ok(())).unwrap();
        assert!(objective.0.weights.iter().all(|weight| (weight - 1.5).abs() < 0.01));
    }

    /// It has settled after its hundredth step.
    struct Tiring(Tug, usize);

    impl Objective for Tiring {
        const SHARDS: usize = 2;
        const BOOST: Option<f32> = Some(2.0);

        fn layers(&mut self) -> impl Iterator<Item = &mut Layer> {
            self.0.layers()
        }

        fn evaluate(&mut self, gradients: &mut [Gradients], job: &Job) {
            self.1 += 1;
            self.0.evaluate(gradients, job);
        }

        fn has_settled(&self) -> bool {
            self.1 >= 100
        }
    }

    #[test]
    fn a_boosted_objective_that_has_settled_cools_down_and_ends_early() {
        let layer =
            Layer::random(rustle_neural::layers::WIDTH, rustle_dsp::matrix::PANEL, &mut Random::new(0));
        let mut objective = Tiring(Tug(layer), 0);
        let budget = Budget { seconds: 1e6, started: Instant::now(), done: 0.0 };
        let schedule = Schedule { learning_rate: 0.2, ..SCHEDULE };
        train(&mut objective, &schedule, budget, &Job::default(), |_, _| Ok(())).unwrap();
        assert!((130..=131).contains(&objective.1), "{}", objective.1);
        assert!(objective.0.0.weights.iter().all(|weight| (weight - 1.5).abs() < 0.1));
    }

    #[test]
    fn it_goes_on_from_an_earlier_run_and_stops_when_cancelled() {
        let job = Job::default();
        let mut seen = Vec::new();
        let budget = Budget { seconds: 1.0, started: Instant::now(), done: 0.5 };
        let outcome = train(&mut tug(), &SCHEDULE, budget, &job, |_, progress| {
            seen.push(progress.done);
            if progress.steps == 150 {
                job.cancel();
            }
            Ok(())
        });
        assert!(outcome.unwrap_err().is::<rustle_core::Cancelled>());
        assert_eq!((seen.len(), seen[0], seen[150]), (151, 0.5, 0.75));
    }
}
