//! Controls that stray from the recording's, as a voice's or a knob's will.
//!
//! Regression may give anything where it has seen nothing. These show it what to play there: the same timbre, as loud as
//! is asked.

use crate::scale::{Kind, Scales};
use rustle_dsp::random::Random;
use rustle_dsp::{db_to_gain, fast};
use rustle_neural::band_net::MAX_CONTROLS;

type Inputs = [f32; MAX_CONTROLS];

/// The frames for which the controls stray in one way.
pub const STRAY_FRAMES: usize = 32;
/// In a network's inputs, which run from 0 to 1.
const MAX_OFFSET: f32 = 0.3;
/// A low voice's pulses make its readings ripple, with a period of this many frames.
const MAX_RIPPLE: f32 = 0.3;
const RIPPLE_FRAMES: [f32; 2] = [4.0, 20.0];

/// Moves loudness and centroid over a run of frames. Returns how much louder each frame then asks for.
pub fn stray(run: &mut [Inputs], scales: &Scales, random: &mut Random) -> Vec<f32> {
    let mut gains = vec![1.0; run.len()];
    let is_held = random.index(2) == 0;
    for (index, scale) in scales.all.iter().enumerate() {
        if !matches!(scale.kind, Kind::Loudness | Kind::Centroid) {
            continue;
        }
        let middle = run[run.len() / 2][index];
        let offset = random.between(-MAX_OFFSET, MAX_OFFSET);
        let ripple = random.between(-MAX_RIPPLE, MAX_RIPPLE).max(0.0);
        let period = random.between(RIPPLE_FRAMES[0], RIPPLE_FRAMES[1]);
        for (frame, (inputs, gain)) in run.iter_mut().zip(&mut gains).enumerate() {
            let own = inputs[index];
            let wave = fast::sin_cos(frame as f32 / period).0;
            inputs[index] = (if is_held { middle } else { own } + offset + ripple * wave).clamp(0.0, 1.0);
            if scale.kind == Kind::Loudness {
                let span_db = scale.control.range[1] - scale.control.range[0];
                *gain = db_to_gain(span_db * (inputs[index] - own));
            }
        }
    }
    gains
}
