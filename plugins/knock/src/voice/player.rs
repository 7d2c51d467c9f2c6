//! Plays takes: the one nearest in force, with a trace of a neighbour, each changed a little.

use super::Blow;
use crate::Sound;
use crate::params::Hand;
use crate::sample::Sample;
use rustle_core::MAX_BLOCK;
use rustle_dsp::filter::Shelf;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

const PLAYERS: usize = 12;
/// How far from its rank by force a take may be chosen.
const REACH: f32 = 1.6;
/// At the usual Variation, the standard deviations of the speed in octaves and of the neighbour's gain.
const DETUNE: f32 = 0.012;
const NEIGHBOUR: f32 = 0.2;
/// The same for the tilt: the octaves between a shelf's pole and its zero.
const TILT: f32 = 0.3;
/// The tilt for a force of 1 more than a take has.
const FORCE_TILT: f32 = 2.5;
/// A hand on the door damps what was ringing by this much, in 1/s.
const DAMPING: f32 = 25.0;
/// Most of a fitted door's tail is its room, which no hand damps. This share of either damping applies to it.
const DOOR_SHARE: f32 = 0.4;
/// The generator learned the rooms of its recordings too. This much damping dries them a little.
const DRYING: f32 = 5.0;

/// Some of a sound's takes.
#[derive(Clone, Copy, Default)]
pub enum Set {
    #[default]
    Recorded,
    /// By the bank's label.
    Generated(usize),
    Door(usize),
}

#[derive(Clone, Copy, Default)]
struct Player {
    take: (Set, usize),
    /// Zero once it has ended.
    gain: f32,
    fall: f32,
    start_s: f64,
    step_s: f64,
    frames: u64,
    shelves: [Shelf; 2],
    states: [[f32; 2]; 2],
}

fn takes(sound: &Sound, set: Set) -> &[Sample] {
    match set {
        Set::Recorded => &sound.recorded.knocks,
        Set::Generated(label) => &sound.generated().takes[label],
        Set::Door(door) => sound.doors.knocks(door),
    }
}

pub struct Players {
    rate: f32,
    all: [Player; PLAYERS],
    started: usize,
    last: Option<usize>,
}

impl Players {
    pub fn new(rate: f32) -> Self {
        Self { rate, all: Default::default(), started: 0, last: None }
    }

    /// `shelves` are each a pole and a zero in hertz.
    fn start(
        &mut self,
        take: (Set, usize),
        [gain, damping]: [f32; 2],
        shelves: [[f32; 2]; 2],
        blow: Blow,
        random: &mut Random,
    ) {
        let speed = f64::from(blow.pitch * (DETUNE * blow.spread * random.bell()).pinned_exp2());
        self.all[self.started % PLAYERS] = Player {
            take,
            gain,
            fall: (-damping / self.rate).pinned_exp(),
            start_s: f64::from(blow.late_s) * speed,
            step_s: speed / f64::from(self.rate),
            shelves: shelves.map(|[pole_hz, zero_hz]| Shelf::new(pole_hz, zero_hz, self.rate)),
            ..Player::default()
        };
        self.started += 1;
    }

    pub fn play_whole(&mut self, label: usize, takes: usize, gain: f32, blow: Blow, random: &mut Random) {
        self.start((Set::Generated(label), random.index(takes)), [gain, 0.0], [[1000.0; 2]; 2], blow, random);
    }

    pub fn knock(&mut self, sound: &Sound, set: Set, blow: Blow, random: &mut Random) {
        let damped_share = if matches!(set, Set::Door(_)) { DOOR_SHARE } else { 1.0 };
        let fall = (-damped_share * DAMPING / self.rate).pinned_exp();
        self.all.iter_mut().for_each(|player| player.fall = player.fall.min(fall));
        let takes = takes(sound, set);
        let last = (takes.len() - 1) as f32;
        let (rank, reach) = match set {
            // A door's knocks are all as hard as each other.
            Set::Door(_) => (0.5 * last, 0.3 * last),
            _ => (blow.force * last, REACH),
        };
        let mut nearest = |other: Option<usize>| {
            let aim = rank + reach * blow.spread.min(1.0) * random.spread();
            let misfit = |&index: &usize| {
                (Some(index) == other && blow.spread > 0.0, (index as f32 - aim).abs().to_bits())
            };
            (0..takes.len()).min_by_key(misfit).unwrap_or(0)
        };
        let chosen = nearest(self.last);
        let (neighbour, trace) = (nearest(Some(chosen)), NEIGHBOUR * blow.spread * random.spread());
        self.last = Some(chosen);

        // Recordings seldom span every force, so a tilt makes up the rest.
        let is_generated = matches!(set, Set::Generated(_));
        let missing = if is_generated { 0.0 } else { blow.force - 0.8 };
        let (tilt, centre_hz) =
            (FORCE_TILT * missing + TILT * blow.spread * random.bell(), takes[chosen].centre_hz * blow.pitch);
        let pivot_hz = (1.5 * centre_hz).clamp(200.0, 4000.0);
        let hand = match blow.hand {
            Hand::Knuckle => [1.0, 1.0],
            Hand::Fist => [0.25, 2.0],
            Hand::Palm => [0.6, 1.2],
        };
        let shelves = [
            [0.5 * tilt, -0.5 * tilt].map(|octaves| pivot_hz * octaves.pinned_exp2()),
            hand.map(|ratio| ratio * pivot_hz),
        ];
        let power: f32 = shelves
            .iter()
            .map(|&[pole_hz, zero_hz]| Shelf::power_at(0.6 * centre_hz, pole_hz, zero_hz))
            .product();
        let level = blow.level / (power * (1.0 + trace * trace)).sqrt();
        let damping = if is_generated { DRYING } else { 0.0 }
            + if blow.hand == Hand::Knuckle { 0.0 } else { damped_share * super::door::RESTING };
        for (index, share) in [(chosen, 1.0), (neighbour, trace)] {
            self.start((set, index), [share * level / takes[index].level, damping], shelves, blow, random);
        }
    }

    pub fn transpose(&mut self, change: f32) {
        for player in &mut self.all {
            player.start_s += std::mem::take(&mut player.frames) as f64 * player.step_s;
            player.step_s *= f64::from(change);
        }
    }

    pub fn is_sounding(&self) -> bool {
        self.all.iter().any(|player| player.gain != 0.0)
    }

    pub fn render(&mut self, sound: &Sound, mut out: [&mut [f32]; 2]) {
        let frames = out[0].len();
        for player in self.all.iter_mut().filter(|player| player.gain != 0.0) {
            let (clip, mut read) = (&takes(sound, player.take.0)[player.take.1].clip, [[0.0; MAX_BLOCK]; 2]);
            let from_s = player.start_s + player.frames as f64 * player.step_s;
            clip.read(from_s, player.step_s, read.each_mut().map(|side| &mut side[..frames]));
            let (channels, first_gain) = (clip.channels(0).len(), player.gain);
            for (side, [a, b]) in read.iter_mut().zip(&mut player.states).take(channels) {
                player.gain = first_gain;
                for x in &mut side[..frames] {
                    *x = player.gain * player.shelves[1].next(b, player.shelves[0].next(a, *x));
                    player.gain *= player.fall;
                }
            }
            for (out, side) in out.iter_mut().zip(read[..channels].iter().cycle()) {
                out.iter_mut().zip(side).for_each(|(out, x)| *out += x);
            }
            player.frames += frames as u64;
            if from_s > clip.seconds() + 0.02 || player.gain.abs() < 1e-12 {
                player.gain = 0.0;
            }
        }
    }
}
