//! From force to the power of the sound.
//!
//! The force has several parts that a ground can answer: its first contact, later knocks, its slow rise,
//! its weight and its lifting. Each is followed by a decay, and a surface is a set of weights on them.

use rustle_dsp::noise_bands::FRAME_HZ;
use rustle_dsp::pinned::Pinned;

pub const PARTS: usize = 12;
pub type Parts = [f32; PARTS];

/// The time in which each part's power falls by a factor of e.
const DECAYS_S: Parts = [0.002, 0.007, 0.022, 0.07, 0.006, 0.025, 0.008, 0.004, 0.01, 0.03, 0.012, 0.01];
/// The parts of the first contact.
pub const CONTACT: std::ops::Range<usize> = 0..4;
/// The parts of the weight. Loose ground gives way under it, and falls quiet in these times.
pub const WEIGHT: std::ops::Range<usize> = 7..10;
const SETTLING_S: [f32; 3] = [0.02, 0.06, 0.25];
pub const PUSH: usize = 10;
pub const LIFT: usize = 11;
/// In body weights a second. What rises faster than this is a knock.
const SHARP: f32 = 25.0;
const FIRST_CONTACT_S: f32 = 0.03;

#[derive(Clone, Copy, Default)]
pub struct Excitation {
    force: f32,
    spike: f32,
    pub parts: Parts,
    /// How fast the force last rose, beyond [`SHARP`].
    pub knock: f32,
}

impl Excitation {
    /// Moves on by a frame. Without an `age_s` the ground never settles, and every knock is a first contact.
    pub fn advance(&mut self, body: f32, spike: f32, age_s: Option<f32>) {
        let (force, spike_slope) =
            (body + spike, (spike - std::mem::replace(&mut self.spike, spike)) * FRAME_HZ as f32);
        let slope = (force - std::mem::replace(&mut self.force, force)) * FRAME_HZ as f32;
        // However light a contact is, it is sudden.
        self.knock = (slope - SHARP).max(0.7 * spike_slope).max(0.0);
        let (knock, rise, fall) =
            (self.knock.powi(2), slope.clamp(0.0, SHARP).powi(2), slope.clamp(-SHARP, 0.0).powi(2));
        let settled = |time_s: f32| age_s.map_or(1.0, |age_s| (-age_s / time_s).pinned_exp());
        let (first, later) =
            if age_s.is_none_or(|age_s| age_s < FIRST_CONTACT_S) { (knock, 0.0) } else { (0.0, knock) };
        let ([a, b, c], late) = (
            SETTLING_S.map(|time_s| force * force * settled(time_s)),
            age_s.map_or(1.0, |_| 1.0 - settled(0.2)).powi(4),
        );
        let inputs = [
            first,
            first,
            first,
            first,
            later,
            later,
            rise * settled(0.05),
            a,
            b,
            c,
            rise * late,
            fall * late,
        ];
        for ((part, input), decay_s) in self.parts.iter_mut().zip(inputs).zip(DECAYS_S) {
            let kept = *part * (1.0 - 1.0 / (decay_s * FRAME_HZ as f32 + 0.5));
            *part = if kept.max(input) < 1e-14 { 0.0 } else { kept.max(input) };
        }
    }
}

/// Each part through the usual step, a frame at a time.
pub fn usual_response(frames: usize) -> Vec<Parts> {
    let (print, mut excitation) = (crate::gait::Footprint::usual(), Excitation::default());
    let frame = |frame: usize| {
        let age_s = (frame + 1) as f32 / FRAME_HZ as f32;
        excitation.advance(print.body(age_s / print.stance_s), print.contacts(age_s), Some(age_s));
        excitation.parts
    };
    (0..frames).map(frame).collect()
}

/// The most that each part reaches in the usual step. Weights are relative to these.
pub fn usual_peaks() -> Parts {
    usual_response(FRAME_HZ as usize)
        .iter()
        .fold([0.0; PARTS], |peaks, parts| std::array::from_fn(|part| parts[part].max(peaks[part])))
}
