//! One foot's time on the ground, and the sound that it leaves, a frame at a time.

use super::Frame;
use crate::Sound;
use crate::choice::Choice;
use crate::excitation::{CONTACT, Excitation, LIFT, PUSH, Parts, WEIGHT};
use crate::gait::FULL_FORCE;
use crate::gait::Footprint;
use crate::params::{Engine, Mode, Params};
use crate::surface::{self, Example, Surface};
use rustle_dsp::noise_bands::{FRAME_HZ, GROUPS, group_edge_hz, group_powers};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::{Random, Wander};
use rustle_dsp::{db_to_gain, dot};
use rustle_neural::prove::{LATENT, ProvePass};

/// A footfall ends once its power has fallen to this after the foot has left.
const INAUDIBLE: f32 = 1e-8;
/// How often the level and the latent take a new random value.
const FLUTTER_HZ: f32 = 45.0;
const WANDER_HZ: f32 = 90.0;
/// The network's spectrum is kept for this many frames, unless a control moves by this much. The level is new in each.
const HELD_FRAMES: u32 = 4;
const HELD_CHANGE: f32 = 0.08;
/// The shares of their measured sizes that are played. Measuring counts some of the noise's own.
const FLUTTER: f32 = 0.8;
const WANDER: f32 = 0.7;
/// At full Variation, the standard deviation of a weight's logarithm.
const WEIGHT_JITTER: f32 = 0.8;
/// The share of the way that an automated force moves in a frame.
const LANE_SPEED: f32 = 0.25;
/// What Ball adds at its fullest to the weight of the push, which few recordings have much of.
const PUSH_WEIGHT: f32 = 0.02;
/// A slide's weight, under the whole stance.
const SLIDE: f32 = 0.04;
/// Under a drawn or automated force: the weight of that force on loose ground, and of its rise on hard.
const FREE_WEIGHT: f32 = 0.5;
const FREE_RISE: f32 = 0.05;
/// Under a drawn step, loose ground is this much quieter in power, and falls by this many nepers as it packs down.
const DRAWN_WEIGHT: f32 = 0.6;
const PACKING: f32 = 2.8;
/// In body weights. A force that rises through this touches the ground.
const TOUCH: f32 = 0.05;
/// A recorded step's thud comes of its landing. Under a force that stays, what is below this would be a rumble.
const THUD_HZ: f32 = 400.0;
/// What a shoe's tilt turns about.
const PIVOT_HZ: f32 = 700.0;
/// Twice the weight tilts the spectrum by this many dB an octave.
const WEIGHT_TILT: f32 = -1.2;

/// A factor on power whose mean is 1, for a level that strays by `depth_db` times the standard normal `flutter`.
fn fluttered(depth_db: f32, flutter: f32) -> f32 {
    // A log-normal power with a deviation of `s` dB has its mean `s² ln(10) / 20` dB above its median. The factor is
    // rounded to three places, since stored sounds were made with that.
    const MEAN_OVER_MEDIAN: f32 = (1e3 * std::f32::consts::LN_10 / 20.0).round() / 1e3;
    let mean_db = MEAN_OVER_MEDIAN * depth_db * depth_db;
    db_to_gain(2.0 * (depth_db * flutter - mean_db))
}

/// A footfall's dealings with one surface.
#[derive(Clone, Default)]
struct Footing {
    choice: Choice,
    share: f32,
    example: Example,
    shape: Option<Shape>,
}

/// The spectrum that the network last gave, for these controls and at this age.
#[derive(Clone)]
struct Shape {
    powers: [f32; GROUPS],
    controls: [f32; surface::CONTROLS],
    age: u32,
}

impl Shape {
    fn holds_for(&self, controls: &[f32; surface::CONTROLS], age: u32) -> bool {
        age < self.age + HELD_FRAMES
            && self.controls.iter().zip(controls).all(|(a, b)| (a - b).abs() < HELD_CHANGE)
    }
}

#[derive(Clone)]
pub struct Footfall {
    pub is_live: bool,
    /// From -1 on the left to 1 on the right.
    side: f32,
    print: Footprint,
    strength: f32,
    /// The force is drawn or automated, so the ground does not settle under it.
    is_free: bool,
    age: u32,
    lane: f32,
    /// The frame at which a free force was last next to nothing, and the frame and slope of its touch since.
    lifted: u32,
    touch: Option<(u32, f32)>,
    excitation: Excitation,
    grounds: [Footing; 2],
    /// On the power of each group of bands.
    tilt: [f32; GROUPS],
    flutter: Wander,
    wander: [Wander; LATENT],
}

impl Default for Footfall {
    fn default() -> Self {
        Self {
            is_live: false,
            side: 0.0,
            print: Footprint::default(),
            strength: 0.0,
            is_free: false,
            age: 0,
            lane: 0.0,
            lifted: 0,
            touch: None,
            excitation: Excitation::default(),
            grounds: Default::default(),
            tilt: [1.0; GROUPS],
            flutter: Wander::default(),
            wander: Default::default(),
        }
    }
}

/// Takes `share` of the thud out of a spectrum.
fn without_thud(powers: &mut [f32; GROUPS], share: f32) {
    let ratios = (1..).map(|group| group_edge_hz(group) as f32 / THUD_HZ).take_while(|&ratio| ratio < 2.0);
    powers.iter_mut().zip(ratios).for_each(|(power, ratio)| *power *= 1.0 - share / (1.0 + ratio.powi(8)));
}

impl Footfall {
    pub fn new(sound: &Sound, params: &Params, side: f32, strength: f32, random: &mut Random) -> Self {
        let (is_lane, variation) = (params.mode == Mode::Force, params.variation / 100.0);
        let is_free = is_lane || !sound.curve.is_empty();
        let ground = |(choice, share): (Choice, f32)| {
            let facts = &sound.surface(choice).facts;
            let drawn = facts.examples[random.index(facts.examples.len())];
            // With no variation, every step is after the first example.
            let example = if variation > 0.0 { drawn } else { facts.examples[0] };
            let mut weights = example
                .weights
                .map(|weight| weight * (WEIGHT_JITTER * variation * random.bell()).pinned_exp());
            if is_free {
                weights[WEIGHT].fill(0.0);
                weights[WEIGHT.start + 1] =
                    FREE_WEIGHT * facts.looseness.powi(2) * if is_lane { 1.0 } else { DRAWN_WEIGHT };
                weights[PUSH] = FREE_RISE * (1.0 - facts.looseness);
                (weights[WEIGHT.start - 1], weights[LIFT]) = (0.0, 0.0);
            }
            if is_lane {
                weights[CONTACT].iter_mut().for_each(|weight| *weight *= 1.0 - 0.9 * facts.looseness);
            }
            weights[PUSH] += PUSH_WEIGHT * (params.ball / 100.0 - 1.0).max(0.0) + SLIDE * params.gait().slide;
            weights[LIFT] += SLIDE * params.gait().slide;
            let end_s = example.end_s * (0.2 * variation * random.bell()).pinned_exp();
            Footing {
                choice,
                share,
                shape: None,
                example: Example {
                    weights,
                    end_s,
                    noise: example.noise.map(|x| x + 0.3 * variation * random.bell()),
                },
            }
        };
        let (grounds, load) = (params.surfaces().map(ground), params.weight / 75.0);
        let slope = (params.shoe().tilt + WEIGHT_TILT * load.pinned_log2()) / 3.01;
        Self {
            is_live: true,
            side,
            print: params.drawn_footprint(is_free),
            strength: strength * load.sqrt(),
            is_free,
            grounds,
            tilt: std::array::from_fn(|group| {
                ((group_edge_hz(group + 1) as f32).max(100.0) / PIVOT_HZ).pinned_powf(slope)
            }),
            flutter: Wander::new(Random::new(random.bits())),
            wander: std::array::from_fn(|_| Wander::new(Random::new(random.bits()))),
            ..Self::default()
        }
    }

    /// Goes on from the automated force on `old`, which ends.
    pub fn take_over(&mut self, old: &mut Self) {
        (self.lane, self.excitation, old.is_live) = (old.lane, old.excitation, false);
        self.touch = old.touch.filter(|_| self.lane > TOUCH).map(|_| (0, 0.0));
    }

    /// The spike with which a free force begins.
    fn contact(&mut self, force: f32) -> f32 {
        if force < 0.1 * TOUCH {
            (self.lifted, self.touch) = (self.age, None);
        } else if force > TOUCH {
            self.touch
                .get_or_insert((self.age - 1, force * FRAME_HZ as f32 / (self.age - self.lifted) as f32));
        }
        self.touch.map_or(0.0, |(frame, slope)| {
            self.print.touch(slope, (self.age - frame) as f32 / FRAME_HZ as f32)
        })
    }

    /// Adds its next frame. `lane` is the automated force, if that is what presses.
    pub fn advance(
        &mut self,
        sound: &Sound,
        params: &Params,
        lane: Option<f32>,
        usual: &Parts,
        pass: &mut ProvePass,
        frame: &mut Frame,
    ) {
        self.age += 1;
        let age_s = self.age as f32 / FRAME_HZ as f32;
        self.lane += LANE_SPEED * (lane.unwrap_or(0.0) - self.lane);
        let share = age_s / self.print.stance_s;
        let is_drawn = self.is_free && params.mode != Mode::Force && share < 1.0;
        let force = match (is_drawn, self.is_free) {
            (true, _) => FULL_FORCE * sound.curve.at(share.into()) * self.print.emphasis(share),
            (false, true) => self.lane,
            (false, false) => self.print.body(share),
        };
        let spike = if self.is_free { self.contact(force) } else { self.print.contacts(age_s) };
        let packing = if self.is_free && params.mode != Mode::Force {
            force * force * (-PACKING * share).pinned_exp()
        } else {
            1.0
        };
        // A quicker step is over sooner.
        let haste = (Footprint::usual().stance_s / self.print.stance_s).sqrt();
        let settling_s = (!self.is_free).then_some(age_s * haste);
        self.excitation.advance(force, spike, settling_s);
        let flutter = self.flutter.advance(FLUTTER_HZ / FRAME_HZ as f32);
        let wander = self.wander.each_mut().map(|wander| wander.advance(WANDER_HZ / FRAME_HZ as f32));
        if lane.is_some() {
            self.grounds
                .iter_mut()
                .zip(params.surfaces())
                .for_each(|(ground, (_, share))| ground.share = share);
        }
        let mut total = 0.0;
        for index in 0..self.grounds.len() {
            let ground = &mut self.grounds[index];
            if ground.share <= 0.0 {
                continue;
            }
            let surface = sound.surface(ground.choice);
            let mut parts = ground.example.weigh(
                &std::array::from_fn(|part| self.excitation.parts[part] / usual[part]),
                settling_s.unwrap_or(0.0),
            );
            parts[WEIGHT].iter_mut().for_each(|part| *part *= packing);
            let power = parts.iter().sum::<f32>();
            let scale = ground.share * self.strength.powi(2);
            total += power;
            let ringing =
                ground.example.fading(settling_s.unwrap_or(0.0)) * (1.0 - surface.facts.looseness).powi(4);
            frame.knocks(ground.choice, self.excitation.knock * (scale * ringing).sqrt());
            if power > INAUDIBLE {
                // The first contact is left as the force makes it.
                let depth_db = surface.facts.flutter_db
                    * (age_s / 0.02).min(1.0)
                    * if self.is_free { FLUTTER / 4.0 } else { FLUTTER };
                let level = power * scale * fluttered(depth_db, flutter);
                let controls = surface::controls(&parts, &ground.example.noise);
                let mut shape = [0.0; GROUPS];
                if params.engine == Engine::Classical {
                    shape.copy_from_slice(&surface.facts.spectrum);
                } else if let Some(held) =
                    ground.shape.as_ref().filter(|held| held.holds_for(&controls, self.age))
                {
                    shape = held.powers;
                } else {
                    let astray = std::array::from_fn(|at| WANDER * wander[at] * surface.facts.wander[at]);
                    let bands = pass.run(&surface.net, &controls, &astray).iter().zip(group_powers());
                    shape.iter_mut().zip(bands).for_each(|(power, (x, unit))| *power = x * x * unit);
                    ground.shape = Some(Shape { powers: shape, controls, age: self.age });
                }
                if self.is_free {
                    without_thud(&mut shape, parts[WEIGHT].iter().sum::<f32>() / power);
                }
                self.add(surface, params, level, &shape, frame);
            }
        }
        frame.force = frame.force.max((force + spike) * self.strength);
        self.is_live = lane.is_some() || age_s < self.print.stance_s || total > INAUDIBLE;
    }

    fn add(&self, surface: &Surface, params: &Params, level: f32, shape: &[f32; GROUPS], frame: &mut Frame) {
        let grit = if params.engine == Engine::Classical {
            1.0
        } else {
            (surface.facts.grit * params.particles / 100.0).min(0.95)
        };
        let scale = level / (dot(shape, &self.tilt) + 1e-30);
        let wet = grit * surface.facts.wetness;
        for (powers, share) in
            [(&mut frame.noise, 1.0 - grit), (&mut frame.grains, grit - wet), (&mut frame.bubbles, wet)]
        {
            powers
                .iter_mut()
                .zip(shape.iter().zip(&self.tilt))
                .for_each(|(sum, (power, tilt))| *sum += share * scale * power * tilt);
        }
        frame.power += level;
        frame.crunchy_power += level * surface.facts.crunch;
        frame.sided_power += level * self.side;
    }
}
