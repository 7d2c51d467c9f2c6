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
    /// The key's and the bend's together, and the bend's alone, as ratios.
    pub pitch: f32,
    pub bend: f32,
    pub is_held: bool,
    /// A loop has no attack and no inertia, its vessel does not fill, and its fan makes whole turns.
    pub loop_s: Option<f64>,
    /// Its place in the drawn curve.
    pub time_s: f64,
    /// A gain on the fan's tones alone.
    pub tones: f32,
}

/// What glides from block to block.
#[derive(Clone, Copy)]
struct Mix {
    /// Each element's intensity, from 0 to 1.
    wind: f32,
    rain: f32,
    fan: f32,
    pour: f32,
    /// A ratio of frequencies.
    pitch: f32,
    width: f32,
}

impl Mix {
    /// `drawn` is the curve's factor on the intensities.
    fn wanted(params: &Params, drawn: f32, note_pitch: f32) -> Self {
        let intensity = |element: Element| {
            let percent = match (params.element, element) {
                (chosen, _) if chosen == element => params.intensity,
                (Element::Wind, Element::Rain) => params.rain,
                (Element::Rain, Element::Wind) => params.wind,
                _ => 0.0,
            };
            (drawn * percent / 100.0).min(1.0)
        };
        Self {
            wind: intensity(Element::Wind),
            rain: intensity(Element::Rain),
            fan: intensity(Element::Fan),
            pour: intensity(Element::Pour),
            pitch: (note_pitch * (params.pitch / 12.0).pinned_exp2()).clamp(0.125, 8.0),
            width: params.width / 100.0,
        }
    }

    /// Moves a block's worth of the way, and returns where it then is.
    fn glide_to(&mut self, wanted: Self) -> Self {
        Self {
            wind: glide(&mut self.wind, wanted.wind, SMOOTHING_S),
            rain: glide(&mut self.rain, wanted.rain, SMOOTHING_S),
            fan: glide(&mut self.fan, wanted.fan, SMOOTHING_S),
            pour: glide(&mut self.pour, wanted.pour, SMOOTHING_S),
            pitch: glide(&mut self.pitch, wanted.pitch, SMOOTHING_S),
            width: glide(&mut self.width, wanted.width, SMOOTHING_S),
        }
    }
}

#[derive(Default)]
pub struct Scene {
    wind: Wind,
    rain: Rain,
    fan: Fan,
    pub pour: Pour,
    random: Random,
    /// A note has none until its first block.
    now: Option<Mix>,
    envelope: f32,
    gain: f32,
}

impl Scene {
    pub fn start(&mut self, random: &Random) {
        self.wind = Wind::new(random.branch(0));
        self.rain = Rain::new(random.branch(1));
        self.random = random.branch(2);
        self.pour.start(random.branch(3));
        self.now = None;
        self.envelope = 0.0;
        self.gain = 0.0;
    }

    /// Returns whether there is more.
    pub fn add(&mut self, sound: &Sound, params: &Params, cue: Cue, out: &mut Block) -> bool {
        let drawn = if sound.curve.is_empty() {
            1.0
        } else {
            2.0 * sound.curve.at(cue.time_s / f64::from(params.duration))
        };
        let wanted = Mix::wanted(params, drawn, cue.pitch);
        let whole = |hz: f32| {
            cue.loop_s.map_or(hz, |loop_s| ((f64::from(hz) * loop_s).round().max(1.0) / loop_s) as f32)
        };
        // A key sets the fan's speed, but a bend must not wait for its inertia.
        let speed_hz = whole(params.speed / 60.0 * wanted.pitch) / cue.bend;
        if self.now.is_none() {
            let is_running = cue.loop_s.is_some() || params.inertia == 0.0;
            self.fan = Fan::new(self.random.clone(), speed_hz * f32::from(is_running));
            self.envelope = f32::from(cue.loop_s.is_some());
        }
        let Mix { wind, rain, fan, pour, pitch, width } = self.now.get_or_insert(wanted).glide_to(wanted);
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
            self.rain.set_spray(params.spray / 100.0);
            self.rain.add(
                &rain::Controls { intensity: rain, surface: params.surface, drops, gust, pitch },
                &mut block,
            );
        }
        if fan > 0.0 {
            self.fan.bend(cue.bend);
            self.fan.add(
                &fan::Controls {
                    intensity: fan,
                    chop,
                    hum,
                    blades: params.blades,
                    speed_hz,
                    mains_hz: whole(params.mains * cue.bend) / cue.bend,
                    inertia_s: params.inertia,
                    is_on: cue.is_held,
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
