//! The sound of ground that is pressed or scraped: its own grains, overlapped at an even level, under the force's.

use super::super::mixer::STRIDE_S;
use super::tilt::Tilt;
use crate::Sound;
use crate::choice::Choice;
use crate::params::Params;
use rustle_dsp::filter::Svf;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::{db_to_gain, energy, gain_to_db};
use rustle_events::{Manner, Player};

/// Its root mean square at a pressure of 1.
const LEVEL: f32 = 0.02;
/// A recorded step's thud comes of its landing. Under a force that stays, what is below this would be a rumble.
const THUD_HZ: f32 = 400.0;
/// How many grains sound at once at the usual Particles. Twice that setting halves them, and none doubles them.
const LAYERS: f32 = 2.5;
/// The grains' own level is followed over about this long at the usual Particles, and evened out. More quickly would
/// follow the force more closely, and flatten the crunch.
const EVENING_S: f32 = 0.012;
/// The most that a lull between grains is raised.
const MAX_RAISE_DB: f32 = 30.0;
/// The most that a stride stands above or below that level at the usual Particles.
const CREST_DB: f32 = 5.5;
/// A longer event is mostly the quiet after its grain, so the next does not wait for all of it.
const LONGEST_GRAIN_S: f32 = 0.05;
/// The share of grains among what a hard floor is scraped with.
const GRIT_ON_A_FLOOR: f32 = 0.15;
/// The standard deviation of a grain's pitch, in octaves.
const DETUNING: f32 = 0.07;

#[derive(Clone, Copy)]
pub struct Pressure {
    pub choice: Choice,
    /// Against a step's.
    pub level: f32,
    pub side: f32,
}

impl Pressure {
    /// Their powers add, on the ground and the side of the strongest.
    pub fn of_all(all: impl Iterator<Item = Self> + Clone) -> Option<Self> {
        let level = all.clone().map(|pressure| pressure.level.powi(2)).sum::<f32>().sqrt();
        all.max_by(|a, b| a.level.total_cmp(&b.level)).map(|strongest| Self { level, ..strongest })
    }
}

pub struct Grind {
    rate: f32,
    /// What it plays, while it does.
    pressure: Option<Pressure>,
    player: Player,
    random: Random,
    /// Until the next grain.
    wait_s: f32,
    /// The running level of the grains, each of which is played at about 0 dB.
    usual_db: f32,
    /// As the last stride ended: the level that was wanted, and the gain that evened the grains.
    level: f32,
    evening: f32,
    high_pass: Svf,
    tilt: Tilt,
}

impl Grind {
    pub fn new(rate: f32) -> Self {
        Self {
            rate,
            pressure: None,
            player: Player::new(rate),
            random: Random::default(),
            wait_s: 0.0,
            usual_db: 0.0,
            level: 0.0,
            evening: 1.0,
            high_pass: Svf::default(),
            tilt: Tilt::default(),
        }
    }

    pub fn start(&mut self, random: Random) {
        self.pressure = None;
        self.random = random;
    }

    pub fn is_sounding(&self) -> bool {
        self.pressure.is_some()
    }

    pub fn side(&self) -> f32 {
        self.pressure.map_or(0.0, |pressure| pressure.side)
    }

    fn begin(&mut self, pressure: Pressure) -> Pressure {
        self.player.reset(&mut self.random);
        self.wait_s = 0.0;
        self.usual_db = 0.0;
        self.level = 0.0;
        self.evening = 1.0;
        self.high_pass = Svf::default();
        self.tilt = Tilt::default();
        pressure
    }

    /// Overwrites `block` with the next stride. When the pressure ends or moves to another ground, this one fades out in it.
    pub fn play(
        &mut self,
        sound: &Sound,
        params: &Params,
        wanted: Option<Pressure>,
        bend: f32,
        block: &mut [f32],
    ) {
        block.fill(0.0);
        let Some(playing) = self.pressure.or_else(|| wanted.map(|wanted| self.begin(wanted))) else { return };
        self.pressure = wanted
            .filter(|wanted| wanted.choice == playing.choice)
            .map(|wanted| Pressure { side: playing.side, ..wanted });
        let Some(repertoire) = sound.repertoire(playing.choice) else { return };
        let pool = repertoire.plain();

        let looseness = sound.ground(playing.choice).surface.facts.looseness;
        let coarseness = (params.particles / 100.0 - 1.0).pinned_exp2();
        let layers = LAYERS / coarseness;
        while self.wait_s < STRIDE_S {
            let is_grain = self.random.unit() < looseness.max(GRIT_ON_A_FLOOR);
            let kind = if is_grain { &repertoire.grains } else { &repertoire.tails };
            let index = kind[self.random.index(kind.len())];
            let grain = &pool.events()[index];
            let gain = db_to_gain(-grain.level_db().max(-90.0)) / layers.sqrt();
            let ratio = (DETUNING * self.random.bell()).pinned_exp2();
            self.player.start(index, Manner { delay_s: self.wait_s, gain, ratio, ring: 1.0 });
            self.wait_s +=
                (grain.gap_s().min(LONGEST_GRAIN_S) / layers * self.random.between(0.5, 1.5)).max(STRIDE_S);
        }
        self.wait_s -= STRIDE_S * bend;
        self.player.add(pool, bend, block);
        self.high_pass.tune(THUD_HZ * bend, std::f32::consts::FRAC_1_SQRT_2, self.rate);
        block.iter_mut().for_each(|x| *x = self.high_pass.next(*x).1);

        let level = self.pressure.map_or(0.0, |pressure| pressure.level);
        let lightness_db = gain_to_db(level).clamp(-24.0, 3.0);
        self.tilt.set(
            params.shoe().tilt / 2.0 + sound.ground(playing.choice).weight_tilt * lightness_db,
            self.rate,
        );
        self.tilt.process(block);

        self.even_out(LEVEL * level, coarseness, block);
    }

    /// Brings the grains to a root mean square of `level`.
    fn even_out(&mut self, level: f32, coarseness: f32, block: &mut [f32]) {
        let own_db = gain_to_db((energy(block) / block.len() as f64).sqrt() as f32).max(-MAX_RAISE_DB);
        let crest_db = CREST_DB * coarseness;
        // A crack is held down at once, and is not remembered, or a hole would follow it.
        let speed = (STRIDE_S / (EVENING_S * coarseness)).min(1.0);
        self.usual_db += speed * (own_db - self.usual_db).min(3.0 * crest_db);
        let evening = db_to_gain(-self.usual_db.clamp(own_db - crest_db, own_db + crest_db));

        let from = std::mem::replace(&mut self.level, level) * self.evening.min(evening);
        self.evening = evening;
        let slope = (level * evening - from) / block.len() as f32;
        block.iter_mut().zip(1..).for_each(|(x, n)| *x *= from + slope * n as f32);
    }
}
