//! The input's loudness, a block at a time.

use rustle_dsp::db_to_gain;
use rustle_dsp::stream::glide;

/// With Keep Grain, the level glides slowly, so that the input's own grain is not laid over the material's. It is kept from
/// falling further under or over the input's than these, so that attacks and stops are still prompt.
const SLOW_S: f32 = 0.015;
const MOST_UNDER_DB: f32 = 3.0;
const MOST_OVER_DB: f32 = 6.0;
/// What a block moves the input's own power by, which smooths it over 2 ms.
const PROMPT_SHARE: f32 = 0.52;
const SILENT_POWER: f32 = 1e-14;
const PLAIN_S: f32 = 0.003;

#[derive(Default)]
pub struct Follower {
    /// Since the last block.
    squares: f32,
    count: u32,
    prompt_power: f32,
    level: f32,
}

impl Follower {
    pub fn hear(&mut self, input: &[f32]) {
        input.iter().for_each(|x| self.squares += (x * x).min(100.0));
        self.count += input.len() as u32;
    }

    /// A root mean square.
    pub fn next(&mut self, keeps_grain: bool) -> f32 {
        let power = std::mem::take(&mut self.squares) / std::mem::take(&mut self.count).max(1) as f32;
        if !keeps_grain {
            return glide(&mut self.level, power.sqrt(), PLAIN_S);
        }
        self.prompt_power += (power - self.prompt_power) * PROMPT_SHARE;
        if self.prompt_power < SILENT_POWER {
            self.prompt_power = 0.0;
        }
        let prompt = self.prompt_power.sqrt();
        let slow = glide(&mut self.level, prompt, SLOW_S);
        self.level = slow.clamp(prompt / db_to_gain(MOST_UNDER_DB), prompt * db_to_gain(MOST_OVER_DB));
        self.level
    }
}
