//! The ground reaction force of one step, in body weights.
//!
//! It is the greatest of three polynomial segments, for heel, roll and ball, after Andy Farnell. Each
//! begins with a brief spike, which is the contact that a hard floor sounds.

/// In body weights: the top of a drawn curve, and of the Force parameter.
pub(crate) const FULL_FORCE: f32 = 1.5;
/// A walking foot is down for this many steps' time, which is 61% of a stride, and a running one for this many.
const DUTY: [f32; 2] = [1.22, 0.7];
/// The paces between which a walk turns into a run.
const RUN_PACES: [f32; 2] = [135.0, 160.0];
/// The start, length and height of each segment. Walking has two humps, and running one.
const WALKING: [[f32; 3]; 3] = [[0.0, 0.5, 1.12], [0.14, 0.72, 0.78], [0.58, 0.42, 1.1]];
const RUNNING: [[f32; 3]; 3] = [[0.0, 0.3, 1.2], [0.0, 1.0, 2.3], [0.45, 0.55, 1.0]];
const SPIKE_S: f32 = 0.006;
/// For each segment, as a share of its height.
const SPIKES: [f32; 3] = [0.32, 0.3, 0.05];
/// In body weights a second: how fast a walking heel takes the weight.
pub(crate) const USUAL_SLOPE: f32 = 13.0;
const MAX_STANCE_S: f32 = 1.2;

pub struct Gait {
    /// It runs at any pace.
    runs: bool,
    stance: f32,
    /// Factors on the heights of heel, roll and ball.
    heights: [f32; 3],
    contact: f32,
    /// How much of the sole's sliding is heard.
    pub slide: f32,
    /// A held note makes these steps and no more: when each comes after the first, in seconds, and its force.
    pub phrase: &'static [(f32, f32)],
}

impl Gait {
    /// From 0 for a walk to 1 for a run.
    pub(crate) fn running(&self, pace: f32) -> f32 {
        if self.runs { 1.0 } else { ((pace - RUN_PACES[0]) / (RUN_PACES[1] - RUN_PACES[0])).clamp(0.0, 1.0) }
    }

    /// The pace at which a foot is down for this long, short of turning a walk into a run.
    pub(crate) fn pace_for(&self, stance_s: f32) -> f32 {
        let pace = self.stance * DUTY[usize::from(self.runs)] * 60.0 / stance_s.max(0.01);
        if self.runs { pace.max(RUN_PACES[0]) } else { pace.min(RUN_PACES[0]) }
    }

    pub(crate) fn heights(&self) -> [f32; 3] {
        self.heights
    }

    pub(crate) fn contact(&self) -> f32 {
        self.contact
    }
}

const WALK: Gait =
    Gait { runs: false, stance: 1.0, heights: [1.0; 3], contact: 1.0, slide: 0.0, phrase: &[] };

/// In the order of the parameter's choices.
pub const GAITS: [Gait; 9] = [
    WALK,
    // Sneak: the foot is lowered, not dropped.
    Gait { stance: 1.3, heights: [0.4, 0.55, 0.45], contact: 0.3, ..WALK },
    Gait { runs: true, ..WALK },
    // Stomp: flat and at once.
    Gait { stance: 0.6, heights: [1.7, 1.3, 0.5], contact: 1.2, ..WALK },
    // Scuff
    Gait { heights: [0.7, 0.9, 0.9], contact: 0.6, slide: 1.0, ..WALK },
    // Stop: a braking step, and the other foot drawn up beside it.
    Gait { stance: 0.8, heights: [1.2, 1.0, 0.4], slide: 0.5, phrase: &[(0.0, 1.0), (0.3, 0.45)], ..WALK },
    // Jump: the push, the flight, and both feet landing.
    Gait {
        runs: true,
        heights: [1.0, 0.8, 1.0],
        slide: 0.3,
        phrase: &[(0.0, 0.5), (0.62, 1.3), (0.65, 1.0)],
        ..WALK
    },
    // Land
    Gait { runs: true, heights: [1.2, 0.9, 0.6], phrase: &[(0.0, 1.3), (0.03, 1.0)], ..WALK },
    // Stairs: on the ball, with the weight coming late.
    Gait { stance: 0.85, heights: [0.85, 1.1, 1.15], contact: 1.1, slide: 0.25, ..WALK },
];

/// Their places among [`GAITS`].
pub(crate) const RUN: usize = 2;
pub(crate) const JUMP: usize = 6;
pub(crate) const LAND: usize = 7;

pub struct Shoe {
    contact: f32,
    /// In dB an octave.
    pub tilt: f32,
}

/// Trainer, barefoot, boot and heel.
pub const SHOES: [Shoe; 4] = [
    Shoe { contact: 1.0, tilt: 0.0 },
    Shoe { contact: 0.6, tilt: -2.5 },
    Shoe { contact: 1.4, tilt: -0.8 },
    Shoe { contact: 1.9, tilt: 2.0 },
];

/// The shape of one step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Footprint {
    pub stance_s: f32,
    /// For heel, roll and ball: the start and length as shares of the stance, and the height.
    pub segments: [[f32; 3]; 3],
    emphases: [f32; 3],
    contact: f32,
}

/// Farnell's segment, from 0 to 1 on both axes. It rises more steeply than it falls.
fn segment(x: f32) -> f32 {
    if (0.0..1.0).contains(&x) { 5.0 * x * (1.0 - x * x) * (1.0 - x) } else { 0.0 }
}

impl Footprint {
    /// What surfaces are learned against.
    pub fn usual() -> Self {
        Self::new(&WALK, &SHOES[0], 109.0, [1.0; 3])
    }

    /// `handles` are factors on the heights of heel, roll and ball.
    pub fn new(gait: &Gait, shoe: &Shoe, pace: f32, handles: [f32; 3]) -> Self {
        let run = gait.running(pace);
        let mix = |walking: f32, running: f32| walking + run * (running - walking);
        let segments = std::array::from_fn(|index| {
            let [start, length, height] =
                [0, 1, 2].map(|part| mix(WALKING[index][part], RUNNING[index][part]));
            [start, length, height * gait.heights[index] * handles[index]]
        });
        let stance_s = (gait.stance * mix(DUTY[0], DUTY[1]) * 60.0 / pace).min(MAX_STANCE_S);
        let emphases = std::array::from_fn(|index| gait.heights[index] * handles[index] * mix(1.0, 1.4));
        Self { stance_s, segments, emphases, contact: gait.contact * shoe.contact }
    }

    /// When the ball begins to push.
    pub(crate) fn ball_s(&self) -> f32 {
        self.segments[2][0] * self.stance_s
    }

    /// The force without its spikes, at a share of the stance.
    pub fn body(&self, share: f32) -> f32 {
        self.segments
            .iter()
            .map(|[start, length, height]| height * segment((share - start) / length))
            .fold(0.0, f32::max)
    }

    /// The spikes alone.
    pub fn contacts(&self, time_s: f32) -> f32 {
        let spike = |([start, _, height], share): (&[f32; 3], f32)| {
            share * height * segment((time_s - start * self.stance_s) / SPIKE_S)
        };
        self.contact * self.segments.iter().zip(SPIKES).map(spike).sum::<f32>()
    }

    /// The spike of a force that is drawn or automated, `age_s` after it set out at `slope` body weights a second.
    pub fn touch(&self, slope: f32, age_s: f32) -> f32 {
        self.contact * SPIKES[0] * (slope / USUAL_SLOPE).min(1.5) * segment(age_s / SPIKE_S)
    }

    /// What the gait and the handles make of a drawn force at a share of the stance, as a factor.
    pub fn emphasis(&self, share: f32) -> f32 {
        let [heel, roll, ball] = self.emphases;
        let towards = ((share - 0.5).abs() / 0.3).min(1.0);
        roll + towards * (if share < 0.5 { heel } else { ball } - roll)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walk_has_two_humps_and_a_run_one_with_less_time_on_the_ground() {
        for (pace, humps, stance_s) in [(80.0, 2, 0.92), (109.0, 2, 0.67), (170.0, 1, 0.25)] {
            let print = Footprint::new(&WALK, &SHOES[0], pace, [1.0; 3]);
            let force: Vec<f32> = (0..=100).map(|at| print.body(at as f32 / 100.0)).collect();
            let top = rustle_dsp::peak(&force);
            let is_hump = |near: &&[f32]| near[1] > near[0].max(near[2]) && near[1] > 0.8 * top;
            assert_eq!(force.windows(3).filter(is_hump).count(), humps, "at {pace}");
            assert!((print.stance_s - stance_s).abs() < 0.01 && force[0] == 0.0 && force[100] < 1e-4);
        }
    }
}
