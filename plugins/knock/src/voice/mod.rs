//! One action: its knocks in time, each played by the chosen engine.

mod contact;
mod door;
mod player;

use crate::Sound;
use crate::action::{Action, Hand};
use crate::params::{Params, Playing, Side, Timing};
use contact::Contact;
use door::Door;
use player::{Players, Set};
use rustle_core::cues::{Cue, Pins};
use rustle_core::{Input, Note, Values, Voice};
use rustle_dsp::db_to_gain;
use rustle_dsp::filter::{LowPass, OnePole, one_pole_coefficient};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// The level of an angry knock at velocity 100.
const LEVEL: f32 = 0.135;
/// From the softest knock's timbre to the hardest's.
const FORCE_RANGE_DB: f32 = 30.0;
/// The loudest of a model's whole actions peaks here.
const ACTION_PEAK: f32 = 0.6;
/// Whether it has died away is checked after each stretch of this many frames.
const GRID: u64 = 128;
const RUNG_OUT: f32 = 2e-5;
/// A push leaves an offset, which lies below this.
const LOWEST_HZ: f32 = 18.0;
/// What a door lets through lies below this.
const DOOR_HZ: f32 = 900.0;

/// One knock, as the engines are told of it.
#[derive(Clone, Copy)]
struct Blow {
    level: f32,
    /// From 0 to 1, for the timbre.
    force: f32,
    hand: Hand,
    /// Scales all that is random.
    spread: f32,
    /// The key's and the bend's factor on every frequency.
    pitch: f32,
    /// It fell this long before the next sample.
    late_s: f32,
}

pub struct KnockVoice {
    rate: f32,
    /// As they were when the note began, but for Intensity.
    params: Params,
    engine: Playing,
    key: u8,
    pitch: f32,
    bend: f32,
    velocity_db: f32,
    /// For the actions, and for their knocks.
    random: [Random; 2],
    action: Action,
    action_s: f64,
    next: usize,
    is_released: bool,
    players: Players,
    door: Door,
    contact: Contact,
    offset: OnePole,
    far: [[LowPass; 2]; 2],
    now: u64,
}

/// Where a note's actions are drawn from. With no Variation, every note is the same.
pub fn performer(params: &Params, note: &Note) -> Random {
    if params.variation > 0.0 { note.random.branch(0) } else { Random::new(0) }
}

impl KnockVoice {
    fn plays_whole(&self, sound: &Sound) -> bool {
        self.engine == Playing::Neural && sound.bank.makes_actions
    }

    /// When the next knock is due, if there is one.
    fn due_s(&self, sound: &Sound) -> Option<f64> {
        let fits = self.params.timing == Timing::Fit && !self.plays_whole(sound);
        let time_s = match self.action.hits().get(self.next) {
            _ if self.plays_whole(sound) => (self.next == 0).then_some(0.0),
            _ if fits && self.is_released && self.now > 0 => None,
            Some(hit) => Some(hit.time_s),
            None => fits.then_some(self.action.period_s),
        };
        time_s.map(|time_s| self.action_s + f64::from(time_s))
    }

    fn knock(&mut self, sound: &Sound, late_s: f32) {
        let ([actions, random], params) = (&mut self.random, &self.params);
        let Some(hit) = self.action.hits().get(self.next) else {
            self.action_s += f64::from(self.action.period_s);
            (self.action, self.next) = (
                Action {
                    hand: self.action.hand,
                    ..Action::draw(&sound.styles, &sound.rhythm, params, self.key, actions)
                },
                0,
            );
            return;
        };
        self.next += 1;
        let level_db = self.velocity_db + self.action.force_db + hit.level_db;
        let mut blow = Blow {
            level: LEVEL * db_to_gain(level_db),
            force: (1.0 + level_db / FORCE_RANGE_DB).clamp(0.0, 1.0),
            hand: self.action.hand,
            spread: params.spread(),
            pitch: self.pitch * self.bend,
            late_s,
        };
        match self.engine {
            Playing::Neural if sound.bank.makes_actions => {
                let label = sound
                    .bank
                    .labels
                    .iter()
                    .position(|label| *label == sound.styles[self.action.style].name)
                    .unwrap_or(0);
                let gain = ACTION_PEAK / sound.bank.peak * db_to_gain(self.velocity_db);
                return self.players.play_whole(label, sound.bank.takes[label].len(), gain, blow, random);
            }
            Playing::Neural => {
                self.players.knock(sound, Set::Generated(sound.bank.doors[params.door]), blow, random)
            }
            Playing::Events => self.players.knock(sound, Set::Door(params.door), blow, random),
            Playing::Modal => self.door.knock(params.door, blow, random),
            Playing::Recorded => {
                // The recording has its own hand and its own latch.
                blow.hand = if params.hand.is_some() { blow.hand } else { Hand::Knuckle };
                self.players.knock(sound, Set::Recorded, blow, random);
            }
        }
        // A take has most of its own click.
        let (click, rattle) = match self.engine {
            Playing::Neural => (0.03, params.rattle / 100.0),
            Playing::Events => (0.0, params.rattle / 100.0),
            Playing::Modal => (door::click(params.door), params.rattle / 100.0),
            Playing::Recorded => (0.0, 0.0),
        };
        self.contact.knock(blow, click, rattle, random);
    }

    fn play(&mut self, sound: &Sound, [left, right]: [&mut [f32]; 2]) {
        self.door.render(left);
        self.contact.render(left);
        let speed = one_pole_coefficient(LOWEST_HZ, self.rate);
        left.iter_mut().for_each(|x| *x -= self.offset.next(*x, speed));
        right.copy_from_slice(left);
        self.players.render(sound, [left, right]);
        let speed = one_pole_coefficient(DOOR_HZ, self.rate);
        for (side, filters) in
            [left, right].into_iter().zip(&mut self.far).filter(|_| self.params.side == Side::Far)
        {
            side.iter_mut().for_each(|x| *x = filters.iter_mut().fold(*x, |x, filter| filter.next(x, speed)));
        }
    }
}

impl Voice<Sound> for KnockVoice {
    const PLAYS_CUES: bool = true;

    fn new(rate: f32) -> Self {
        Self {
            rate,
            params: Params::default(),
            engine: Playing::default(),
            key: 0,
            pitch: 1.0,
            bend: 1.0,
            velocity_db: 0.0,
            random: Default::default(),
            action: Action::default(),
            action_s: 0.0,
            next: 0,
            is_released: false,
            players: Players::new(rate),
            door: Door::new(rate),
            contact: Contact::new(rate),
            offset: OnePole::default(),
            far: Default::default(),
            now: 0,
        }
    }

    fn start(&mut self, sound: &Sound, values: &Values, note: Note) {
        let params = Params::from(values);
        let mut actions = performer(&params, &note);
        let knocks = actions.branch(1);
        *self = Self {
            params,
            engine: sound.engine(&params),
            key: note.key,
            pitch: note.pitch,
            velocity_db: 30.0 * (note.velocity * 1.27).pinned_log10(),
            action: Action::draw(&sound.styles, &sound.rhythm, &params, note.key, &mut actions),
            random: [actions, knocks],
            ..Self::new(self.rate)
        };
    }

    fn pin_for_cue(_: &Cue, _: &Values, pins: &mut Pins) {
        pins.choose("timing", Timing::Single.name());
    }

    fn release(&mut self) {
        self.is_released = true;
    }

    fn bend(&mut self, ratio: f32) {
        // Knocks that are still ringing move by as much as the bend does.
        let change = ratio / std::mem::replace(&mut self.bend, ratio);
        self.door.transpose(change);
        self.players.transpose(change);
    }

    fn effort_controls(_: &Values) -> &'static [&'static str] {
        &["intensity"]
    }

    fn render(&mut self, sound: &Sound, values: &Values, _: Input, [left, right]: [&mut [f32]; 2]) -> usize {
        // A held note's next action takes it up.
        self.params.intensity = Params::from(values).intensity;
        let (rate, mut done) = (f64::from(self.rate), 0);
        left.fill(0.0);
        while done < left.len() {
            let due = self.due_s(sound).map(|time_s| time_s * rate);
            if let Some(due) = due.filter(|&due| due <= self.now as f64) {
                self.knock(sound, ((self.now as f64 - due) / rate) as f32);
                continue;
            }
            if self.now.is_multiple_of(GRID)
                && self.door.settle().max(self.contact.settle()) < RUNG_OUT
                && due.is_none()
                && !self.players.is_sounding()
            {
                break;
            }
            let until = due.map_or(u64::MAX, |due| due.ceil() as u64).min((self.now / GRID + 1) * GRID);
            let frames = (left.len() - done).min((until - self.now) as usize);
            self.play(sound, [&mut left[done..][..frames], &mut right[done..][..frames]]);
            (done, self.now) = (done + frames, self.now + frames as u64);
        }
        done
    }
}
