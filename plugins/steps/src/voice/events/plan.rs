//! From a gait and its force curve to which events a step is made of, how fast they come and how strong each is.

use super::super::walker::Footstep;
use crate::gait::{Footprint, GAITS, JUMP, LAND, RUN, SHOES};
use crate::params::{Mode, Params};
use crate::repertoire::{Action, Repertoire};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// What recordings of a run are taken to be at, in steps a minute.
const RUN_PACE: f32 = 168.0;
/// Every recorded step is equally loud. These are the gains of a run, and of a jump and a landing over their phrase's.
const RUN_GAIN: f32 = 1.4;
const JUMP_GAIN: f32 = 1.7;
const LAND_GAIN: f32 = 1.35;
/// When the heel's part of a step ends, the roll's is at its height and the ball's begins, in the recording's time.
const HEEL_S: f32 = 0.035;
const ROLL_S: f32 = 0.09;
const BALL_S: f32 = 0.3;
/// The shares of the roll's slap that come of how hard the foot landed, and of the ball that slaps.
const SLAP_FROM_HEEL: f32 = 0.65;
const SLAP_FROM_BALL: f32 = 0.5;
/// With no weight on the heel, the ball lands first, and this hard.
const TIPTOE: f32 = 0.25;
/// How far recorded timing can be stretched or hurried.
const HASTES: [f32; 2] = [0.7, 1.6];

#[derive(Clone, Copy, Default)]
pub struct Plan {
    /// The action whose pool it is drawn from. With none, it is the plain pool.
    pub action: Option<Action>,
    /// Seconds of the recording for each second that is played.
    pub haste: f32,
    /// Gains on heel, roll and ball.
    emphases: [f32; 3],
    /// A further gain on contacts, for how suddenly the foot lands.
    pub contact: f32,
    /// How much of the sole's sliding is heard.
    pub slide: f32,
}

/// What the foot does. Between a walk and a run, it is either.
pub fn action(params: &Params, step: Footstep, random: &mut Random) -> Action {
    match params.gait {
        _ if params.mode == Mode::Force => Action::Walk,
        JUMP if step.in_phrase == 0 => Action::Jump,
        JUMP | LAND => Action::Land,
        _ if random.unit() < params.gait().running(params.pace) => Action::Run,
        _ => Action::Walk,
    }
}

impl Plan {
    /// `None` for the second foot of a landing that was recorded with both.
    pub fn new(params: &Params, step: Footstep, action: Action, repertoire: &Repertoire) -> Option<Self> {
        let gait = params.gait();
        let is_recorded = repertoire.pool(action).is_some();
        if is_recorded && action == Action::Land && step.in_phrase + 1 == gait.phrase.len() {
            return None;
        }
        let stance_s = params.footprint().stance_s;
        let (heights, gain, recorded_stance_s) = match action {
            Action::Jump if is_recorded => ([1.0; 3], JUMP_GAIN, stance_s),
            Action::Land if is_recorded => ([1.0; 3], LAND_GAIN, stance_s),
            // The gait Run has its own timing at any pace.
            Action::Run if is_recorded && params.gait == RUN && params.pace < RUN_PACE => {
                (gait.heights(), RUN_GAIN, stance_s)
            }
            Action::Run if is_recorded => (
                gait.heights(),
                RUN_GAIN,
                Footprint::new(&GAITS[RUN], &SHOES[0], RUN_PACE, [1.0; 3]).stance_s,
            ),
            Action::Walk => (gait.heights(), 1.0, Footprint::usual().stance_s),
            _ => (gait.heights(), RUN_GAIN, Footprint::usual().stance_s),
        };
        let [heel, roll, ball] = params.handles();
        let landing = heel.max(TIPTOE * ball);
        let slap = (1.0 + SLAP_FROM_HEEL * (landing - 1.0)) * (1.0 + SLAP_FROM_BALL * (ball - 1.0));
        Some(Self {
            action: is_recorded.then_some(action),
            haste: (recorded_stance_s / stance_s).sqrt().clamp(HASTES[0], HASTES[1]),
            emphases: [heights[0] * landing, heights[1] * roll * slap, heights[2] * ball]
                .map(|emphasis| gain * emphasis),
            contact: gait.contact().pinned_powf(0.6),
            slide: if is_recorded && action == Action::Jump { 0.0 } else { gait.slide },
        })
    }

    /// The gain of an event that starts at this time of the recording.
    pub fn emphasis(&self, time_s: f32) -> f32 {
        let [heel, roll, ball] = self.emphases;
        let between = |from_s: f32, to_s: f32| ((time_s - from_s) / (to_s - from_s)).clamp(0.0, 1.0);
        if time_s < ROLL_S {
            heel + (roll - heel) * between(HEEL_S, ROLL_S)
        } else {
            roll + (ball - roll) * between(2.0 * ROLL_S, BALL_S)
        }
    }
}
