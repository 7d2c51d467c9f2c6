//! The four elements, faded in and out as they are chosen, under one envelope.

use super::pour::Pour;
use crate::Sound;
use crate::params::{Element, Params};
use rustle_dsp::air::fan::{self, Fan};
use rustle_dsp::air::rain::{self, Rain};
use rustle_dsp::air::wind::{self, Wind};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::stream::{self, BLOCK_S, Block, SILENCE, glide};
use std::f32::consts::FRAC_PI_4;

const SMOOTHING_S: f32 = 0.02;

/// What a note asks for.
#[derive(Clone, Copy, Default)]
pub struct Cue {
    pub velocity: f32,
    pub pitch: f32,
    pub is_held: bool,
    /// A loop has no attack and no inertia, its vessel does not fill, and its fan makes whole turns.
    pub loop_s: Option<f64>,
    /// Its place in the drawn curve.
    pub time_s: f64,
    /// A gain on the fan's tones alone.
    pub tones: f32,
}

#[derive(Default)]
pub struct Scene {
    wind: Wind,
    rain: Rain,
    fan: Fan,
    pub pour: Pour,
    random: Random,
    /// The intensity of each element, and then the pitch and the width.
    now: Option<[f32; 6]>,
    envelope: f32,
    gain: f32,
}

impl Scene {
    pub fn start(&mut self, random: &Random) {
        (self.wind, self.rain) = (Wind::new(random.branch(0)), Rain::new(random.branch(1)));
        self.pour.start(random.branch(3));
        (self.random, self.now, self.envelope, self.gain) = (random.branch(2), None, 0.0, 0.0);
    }

    /// Returns whether there is more.
    pub fn add(&mut self, sound: &Sound, params: &Params, cue: Cue, out: &mut Block) -> bool {
        let drawn = if sound.curve.is_empty() {
            1.0
        } else {
            2.0 * sound.curve.at(cue.time_s / f64::from(params.duration))
        };
        let mut wanted = [0.0, 0.0, 0.0, 0.0, params.intensity, params.width / 100.0];
        match params.element() {
            Element::Wind => wanted[1] = params.rain,
            Element::Rain => wanted[0] = params.wind,
            _ => {}
        }
        wanted[params.element as usize] = params.intensity;
        wanted[..4].iter_mut().for_each(|percent| *percent = (drawn * *percent / 100.0).min(1.0));
        wanted[4] = (cue.pitch * (params.pitch / 12.0).pinned_exp2()).clamp(0.125, 8.0);
        let whole = |hz: f32| {
            cue.loop_s.map_or(hz, |loop_s| ((f64::from(hz) * loop_s).round().max(1.0) / loop_s) as f32)
        };
        let speed_hz = whole(params.speed / 60.0 * wanted[4]);
        if self.now.is_none() {
            let is_running = cue.loop_s.is_some() || params.inertia == 0.0;
            (self.fan, self.envelope) = (
                Fan::new(self.random.clone(), speed_hz * f32::from(is_running)),
                f32::from(cue.loop_s.is_some()),
            );
        }
        let now = self.now.get_or_insert(wanted);
        let [wind, rain, fan, pour, pitch, width] =
            std::array::from_fn(|at| glide(&mut now[at], wanted[at], SMOOTHING_S));
        let [gusts, rumble, foliage, whistle, drops, chop, hum] = [
            params.gusts,
            params.rumble,
            params.foliage,
            params.whistle,
            params.drops,
            params.chop,
            params.hum,
        ]
        .map(|percent| percent / 100.0);

        let mut block = SILENCE;
        if wind > 0.0 {
            self.wind
                .add(&wind::Controls { intensity: wind, gusts, rumble, foliage, whistle, pitch }, &mut block);
        }
        if rain > 0.0 {
            let gust = self.wind.gust(gusts * (4.0 * wind).min(1.0), 0.5);
            self.rain.add(
                &rain::Controls { intensity: rain, surface: params.surface as usize, drops, gust, pitch },
                &mut block,
            );
        }
        if fan > 0.0 {
            let (blades, mains_hz, inertia_s, is_on) =
                (params.blades, whole(params.mains), params.inertia, cue.is_held);
            self.fan.add(
                &fan::Controls {
                    intensity: fan,
                    chop,
                    hum,
                    blades,
                    speed_hz,
                    mains_hz,
                    inertia_s,
                    is_on,
                    tones: cue.tones,
                },
                &mut block,
            );
        }
        if pour > 0.0 {
            self.pour.add(&sound.pour, params, [pour, pitch], cue.loop_s.is_none(), &mut block);
        }
        let (across, own) = (FRAC_PI_4 * (1.0 - width)).pinned_sin_cos();
        let [left, right] = &mut block;
        left.iter_mut().zip(right).for_each(|(left, right)| {
            (*left, *right) = (own * *left + across * *right, own * *right + across * *left)
        });

        let is_up = cue.is_held || (fan > 0.0 && self.fan.is_turning());
        self.envelope = (self.envelope
            + 1e3 * BLOCK_S * if is_up { params.attack.recip() } else { -params.release.recip() })
        .clamp(0.0, 1.0);
        let gain = (1.27 * cue.velocity).pinned_powf(1.3) * self.envelope.pinned_powf(1.5);
        stream::mix(out, &block, [std::mem::replace(&mut self.gain, gain), gain]);
        self.envelope > 0.0
    }
}
