//! The engines without events. Feet add their powers in a frame, which is then played as noise bands, grains and the
//! floor's ring. The cloth is played here for every engine.

mod floor;
mod footfall;
mod particles;

use super::mixer::Mixer;
use super::walker::Footstep;
use crate::Sound;
use crate::choice::Choice;
use crate::excitation::{self, Parts};
use crate::params::{Engine, Mode, Params};
use floor::Floor;
use footfall::Footfall;
use particles::Particles;
use rustle_dsp::aligned::Floats;
use rustle_dsp::noise_bands::{BANDS, Carriers, GROUPS, Synth, Tuning, group_edge_hz, group_powers};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::{Random, Wander};
use rustle_neural::prove::ProvePass;

/// The loudest of the usual step, as a root mean square.
const LEVEL: f32 = 0.085;
/// Steps whose sounds can overlap.
const FEET: usize = 4;
/// The cloth's power at its fullest, against a step's loudest, and the middle of its spectrum.
const CLOTH: f32 = 0.03;
const CLOTH_HZ: f32 = 3000.0;
/// Ringing under this amplitude is over.
const RUNG_OUT: f32 = 1e-4;

/// What the feet make of one frame. Powers are by group of bands.
pub struct Frame {
    noise: [f32; GROUPS],
    grains: [f32; GROUPS],
    bubbles: [f32; GROUPS],
    power: f32,
    /// The same, weighted by each foot's side and by each surface's crunch.
    sided_power: f32,
    crunchy_power: f32,
    force: f32,
    /// For each floor, the surface that it is tuned to and the sharp rise of force on it.
    floors: [(Option<Choice>, f32); 2],
}

impl Frame {
    fn knocks(&mut self, choice: Choice, strength: f32) {
        self.floors
            .iter_mut()
            .filter(|(tuned, _)| *tuned == Some(choice))
            .take(1)
            .for_each(|(_, knock)| *knock += strength);
    }
}

pub struct Bands {
    rate: f32,
    usual: Parts,
    cloth_spectrum: [f32; GROUPS],
    feet: [Footfall; FEET],
    /// The place among them of the latest.
    latest: usize,
    pass: ProvePass,
    particles: Particles,
    floors: [Floor; 2],
    cloth_power: f32,
    cloth_wander: Wander,
    synth: Synth,
    carriers: Carriers,
    amplitudes: Floats,
    window: Vec<f32>,
    random: Random,
    /// The factor on every frequency.
    ratio: f32,
    pan: f32,
    /// Whether anything was left to play after the last frame.
    pub is_sounding: bool,
}

impl Bands {
    pub fn new(rate: f32) -> Self {
        let synth = Synth::new(rate);
        let bell: [f32; GROUPS] = std::array::from_fn(|group| {
            (-0.5 * (group_edge_hz(group + 1) as f32 / CLOTH_HZ).pinned_log2().powi(2)).pinned_exp()
        });
        Self {
            rate,
            usual: excitation::usual_peaks(),
            cloth_spectrum: bell.map(|power| power / bell.iter().sum::<f32>()),
            feet: Default::default(),
            latest: 0,
            pass: ProvePass::default(),
            particles: Particles::new(rate),
            floors: Default::default(),
            cloth_power: 0.0,
            cloth_wander: Wander::default(),
            carriers: Carriers::default(),
            amplitudes: Floats::zeros(BANDS),
            window: vec![0.0; 2 * synth.reach() + 1],
            synth,
            random: Random::default(),
            ratio: 1.0,
            pan: 0.0,
            is_sounding: false,
        }
    }

    /// The samples on either side of a frame's centre that it plays.
    pub fn reach(&self) -> usize {
        self.synth.reach()
    }

    pub fn start(&mut self, random: &Random, ratio: f32) {
        self.random = random.branch(1);
        self.carriers.start(random.branch(2));
        self.particles.start(random.branch(3), ratio);
        self.feet = Default::default();
        self.latest = 0;
        self.floors = [ratio; 2].map(Floor::new);
        self.cloth_power = 0.0;
        self.cloth_wander = Wander::new(random.branch(4));
        self.ratio = ratio;
        self.pan = 0.0;
        self.is_sounding = false;
    }

    pub fn transpose(&mut self, ratio: f32) {
        self.ratio = ratio;
        self.particles.transpose(ratio);
        self.floors.iter_mut().for_each(|floor| floor.transpose(ratio, self.rate));
    }

    pub fn step(&mut self, sound: &Sound, params: &Params, step: Footstep) {
        let mut foot = Footfall::new(sound, params, step.side, step.strength, &mut self.random);
        if params.mode == Mode::Force {
            foot.take_over(&mut self.feet[self.latest]);
        }
        self.latest = step.number % FEET;
        self.feet[self.latest] = foot;
        // Stored takes were made with a draw here.
        self.random.bits();
        for (floor, (choice, _)) in self.floors.iter_mut().zip(params.surfaces()) {
            floor.step(choice, sound.surface(choice), params.variation / 100.0, self.rate, &mut self.random);
        }
        self.is_sounding = true;
    }

    fn gather(&mut self, sound: &Sound, params: &Params, lane: Option<f32>, swish: f32) -> Frame {
        let mut frame = Frame {
            noise: [0.0; GROUPS],
            grains: [0.0; GROUPS],
            bubbles: [0.0; GROUPS],
            power: 0.0,
            sided_power: 0.0,
            crunchy_power: 0.0,
            force: 0.0,
            floors: self.floors.each_ref().map(|floor| (floor.choice, 0.0)),
        };
        for (index, foot) in self.feet.iter_mut().enumerate().filter(|(_, foot)| foot.is_live) {
            foot.advance(
                sound,
                params,
                lane.filter(|_| index == self.latest),
                &self.usual,
                &mut self.pass,
                &mut frame,
            );
        }
        let wanted = swish * (0.7 * self.cloth_wander.advance(0.04)).pinned_exp();
        self.cloth_power =
            if wanted > 1e-10 { self.cloth_power + 0.1 * (wanted - self.cloth_power) } else { 0.0 };
        frame
            .noise
            .iter_mut()
            .zip(self.cloth_spectrum)
            .for_each(|(power, share)| *power += self.cloth_power * share);
        frame.power += self.cloth_power;
        frame
    }

    /// The cloth's power, for a walker of this strength at this phase of a step.
    pub fn swish(params: &Params, strength: f32, phase: f32) -> f32 {
        if params.mode == Mode::Force || params.cloth == 0.0 {
            return 0.0;
        }
        // The legs pass each other half way between steps.
        CLOTH
            * (strength * params.cloth / 100.0).powi(2)
            * (std::f32::consts::PI * phase.min(1.0)).pinned_sin().powi(4)
    }

    /// Plays the mixer's present frame. `lane` is the automated force, if that is what presses.
    pub fn play(&mut self, sound: &Sound, params: &Params, lane: Option<f32>, swish: f32, mixer: &mut Mixer) {
        let mut frame = self.gather(sound, params, lane, swish);
        if frame.power > 0.0 {
            let speed = if mixer.frame == 0 { 1.0 } else { 0.2 };
            self.pan += speed * (params.width / 100.0 * frame.sided_power / frame.power - self.pan);
        }
        if params.engine == Engine::Prove {
            for group in (0..GROUPS).take_while(|&group| group_edge_hz(group) < particles::SMALLEST_HZ) {
                frame.noise[group] += std::mem::take(&mut frame.grains[group]);
            }
        }
        if frame.noise.iter().any(|&power| power > 0.0) {
            self.play_noise(&frame, mixer);
        }
        let loudest = self.ring(sound, params, &frame, mixer);
        self.is_sounding =
            self.feet.iter().any(|foot| foot.is_live) || loudest > RUNG_OUT || self.cloth_power > 0.0;
    }

    fn play_noise(&mut self, frame: &Frame, mixer: &mut Mixer) {
        let (first, others) = self.amplitudes.split_at_mut(GROUPS);
        first
            .iter_mut()
            .zip(frame.noise.iter().zip(group_powers()))
            .for_each(|(x, (power, unit))| *x = (power / unit).sqrt());
        others.chunks_mut(GROUPS).for_each(|members| members.copy_from_slice(first));
        let centre = mixer.centre();
        let nearest = centre.round();
        let tuning = Tuning { ratio: self.ratio, shift: 0.0 };
        self.window.fill(0.0);
        self.synth.add(
            &mut self.carriers,
            &self.amplitudes,
            tuning,
            (centre - nearest) as f32,
            &mut self.window,
        );
        mixer.add(nearest as i64 - self.synth.reach() as i64, &self.window, LEVEL, self.pan);
    }

    /// Plays the particles and the floors, and returns how loud they still are.
    fn ring(&mut self, sound: &Sound, params: &Params, frame: &Frame, mixer: &mut Mixer) -> f32 {
        // Now and then this rounds a sample away from `mixer.span(1)`. Stored takes were made with it.
        let span = mixer.centre().ceil() as i64..(mixer.centre() + mixer.hop).ceil() as i64;
        let late_s = (span.start as f64 - mixer.centre()) as f32 / self.rate;
        let ringing = &mut self.window[..(span.end - span.start) as usize];
        ringing.fill(0.0);
        self.particles.advance(frame, params.engine == Engine::Classical, late_s);
        self.particles.bubble(&frame.bubbles, late_s);
        let mut loudest = self.particles.render(ringing);
        for (floor, (choice, knock)) in self.floors.iter_mut().zip(frame.floors) {
            if let Some(choice) = choice.filter(|_| knock > 0.0) {
                floor.knock(sound.surface(choice), knock * params.ring / 100.0, late_s);
            }
            floor.bank.ring(ringing);
            loudest = loudest.max(floor.bank.settle());
        }
        mixer.add(span.start, ringing, LEVEL, self.pan);
        loudest
    }
}
