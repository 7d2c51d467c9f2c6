//! The engine of events: each foot is a chain of contacts and grains, and whatever presses or slides grinds the ground.

mod foot;
mod force;
mod grind;
mod plan;
mod shoe;
mod tilt;

use super::mixer::{Mixer, STRIDE, STRIDE_S};
use super::walker::Footstep;
use crate::Sound;
use crate::params::Params;
use foot::Foot;
use grind::{Grind, Pressure};
use rustle_dsp::random::Random;

/// Steps whose sounds can overlap. The oldest fades out, to be free for the next.
const FEET: usize = 6;

pub struct Events {
    feet: [Foot; FEET],
    latest: usize,
    /// For each of the two grounds that are blended.
    grinds: [Grind; 2],
    random: Random,
    /// Counts on from note to note, so that single steps do not open with the same contact twice in a row.
    turn: usize,
    block: Vec<f32>,
}

impl Events {
    pub fn new(rate: f32) -> Self {
        Self {
            feet: std::array::from_fn(|_| Foot::new(rate)),
            latest: 0,
            grinds: std::array::from_fn(|_| Grind::new(rate)),
            random: Random::default(),
            turn: 0,
            block: vec![0.0; (STRIDE_S * rate) as usize + 2],
        }
    }

    pub fn start(&mut self, random: Random, turn: u32) {
        self.feet.iter_mut().for_each(Foot::silence);
        self.latest = 0;
        self.grinds.iter_mut().zip(0..).for_each(|(grind, index)| grind.start(random.branch(index)));
        self.random = random.branch(2);
        self.turn = turn as usize;
    }

    pub fn is_sounding(&self) -> bool {
        self.feet.iter().any(Foot::is_sounding) || self.grinds.iter().any(Grind::is_sounding)
    }

    pub fn step(&mut self, sound: &Sound, params: &Params, step: Footstep, frame: u64) {
        let pressing = self.feet[self.latest].hand_over();
        self.latest = (self.latest + 1) % FEET;
        self.feet[(self.latest + 1) % FEET].fade_out();
        let random = Random::new(self.random.bits());
        self.feet[self.latest].land(
            sound,
            params,
            Footstep { number: step.number + self.turn, ..step },
            frame,
            pressing,
            random,
        );
    }

    /// Plays whatever is due at the mixer's present frame. `lane` is the automated force, if that is what presses.
    pub fn play(&mut self, sound: &Sound, params: &Params, lane: Option<f32>, ratio: f32, mixer: &mut Mixer) {
        let span = mixer.span(STRIDE);
        let block = &mut self.block[..(span.end - span.start) as usize];
        let frame = mixer.frame;
        for (index, foot) in self.feet.iter_mut().enumerate().filter(|(_, foot)| foot.is_due(frame)) {
            foot.play(sound, params, lane.filter(|_| index == self.latest), ratio, block);
            mixer.add(span.start, block, 1.0, params.width / 100.0 * foot.side());
        }
        if !frame.is_multiple_of(STRIDE) {
            return;
        }
        for (layer, grind) in self.grinds.iter_mut().enumerate() {
            let pressure = Pressure::of_all(self.feet.iter().filter_map(|foot| foot.pressure(layer)));
            if pressure.is_some() || grind.is_sounding() {
                grind.play(sound, params, pressure, ratio, block);
                mixer.add(span.start, block, 1.0, params.width / 100.0 * grind.side());
            }
        }
    }
}
