//! One grain after another, each at the level that is asked for.

use super::chooser::{Choice, Chooser, History, Wish};
use super::equaliser::Equaliser;
use super::join;
use super::leveller::Leveller;
use crate::material::bands::Shares;
use crate::material::{Material, Power, TICK, Tick};
use rustle_dsp::noise_bands::RATE;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::{db_to_gain, fast, gain_to_db};

/// Within a few milliseconds a grain is moved only this far towards the wanted level, so it keeps its own shape.
const NUDGE_DB: f32 = 3.0;
/// But it is never left further out than this.
const SLACK_DB: f32 = 6.0;
/// The most that a grain is retuned by to reach the wanted pitch.
const RETUNE_OCTAVES: f32 = 0.5;
/// How far a join may be moved, in samples of the material, at an onset and otherwise.
const ONSET_REACH: usize = TICK / 4;
const JOIN_REACH: usize = TICK;
/// An attack's grain is faded in this many times as fast, or the fade would take its edge off.
const ATTACK_HASTE: usize = 6;
/// Slower than this, a brief kernel's images would come down to where they are heard.
const LEAST_BRIEF_SPEED: f32 = 0.88;

/// What a tick should be like.
pub struct Target {
    pub wish: Wish,
    pub power: Power,
    /// Whether the controls have a fine structure of their own. Under a knob or a drawn curve the grains keep theirs.
    pub is_fine: bool,
    pub shares: Option<Shares>,
    /// In octaves, before `ratio` transposes it.
    pub pitch: Option<f32>,
    pub ratio: f32,
}

impl Target {
    /// What brings a tick of the material to the wanted level.
    fn gain(&self, tick: &Tick) -> f32 {
        if !self.is_fine {
            return (self.power.recent / tick.surroundings).sqrt();
        }
        let lasting = (self.power.lasting / tick.power.lasting).sqrt();
        let recent = (self.power.recent / tick.power.recent).sqrt();
        let error_db = gain_to_db(recent / (lasting + 1e-30));
        let nudge_db = NUDGE_DB * fast::tanh(error_db / NUDGE_DB);
        lasting * db_to_gain(nudge_db + error_db - error_db.clamp(-SLACK_DB, SLACK_DB))
    }

    fn speed(&self, tick: &Tick) -> f32 {
        let retune = self.pitch.zip(tick.pitch).map_or(0.0, |(wanted, own)| wanted - own);
        self.ratio * retune.clamp(-RETUNE_OCTAVES, RETUNE_OCTAVES).pinned_exp2()
    }
}

#[derive(Clone, Copy)]
struct Grain {
    /// The sample of the material that comes next.
    position: f64,
    speed: f32,
    gain: f32,
}

impl Grain {
    /// The tick that the middle of its next tick falls in.
    fn tick(&self) -> usize {
        (self.position / TICK as f64 + 0.5 * f64::from(self.speed)).round() as usize
    }
}

/// Where a tick's samples lie in time. A grain moves on by whole ticks, so it is chosen alike at every sample rate.
#[derive(Clone, Copy)]
struct Clock {
    rate: f32,
    /// How long after the tick's start its first sample comes.
    late_s: f64,
}

pub struct Stream {
    clock: Clock,
    chooser: Chooser,
    equaliser: Equaliser,
    leveller: Leveller,
    grain: Option<Grain>,
    /// The gain that the last tick ended on.
    gain: f32,
    /// Of the grain that plays, and of the one that fades out.
    sounds: [Vec<f32>; 2],
}

impl Stream {
    /// A tick has up to `longest` samples.
    pub fn new(rate: f32, longest: usize) -> Self {
        Self {
            clock: Clock { rate, late_s: 0.0 },
            chooser: Chooser::default(),
            equaliser: Equaliser::new(),
            leveller: Leveller::default(),
            grain: None,
            gain: 0.0,
            sounds: [0; 2].map(|_| vec![0.0; longest]),
        }
    }

    pub fn start(&mut self, random: Random) {
        self.chooser = Chooser::new(random);
        self.equaliser.reset();
        self.leveller = Leveller::default();
        self.grain = None;
        self.gain = 0.0;
    }

    /// The next tick's first sample comes this long after its start.
    pub fn set_lateness(&mut self, late_s: f64) {
        self.clock.late_s = late_s;
    }

    /// Adds a tick to `out`, and comes to `gain` by its end.
    pub fn add(
        &mut self,
        material: &Material,
        target: &Target,
        history: &mut History,
        gain: f32,
        out: &mut [f32],
    ) {
        let tick_of = |grain: &Grain| grain.tick().min(material.ticks.len() - 1);
        let choice = self.chooser.next(material, &target.wish, history, self.grain.as_ref().map(tick_of));
        let (mut grain, leaving) = match (choice, self.grain) {
            (Choice::Move { tick, is_onset }, old) => {
                let (grain, likeness) = self.new_grain(material, target, tick, is_onset);
                (grain, old.map(|old| (old, likeness)))
            }
            (Choice::Stay, Some(grain)) => (grain, None),
            (Choice::Stay, None) => return,
        };
        history.note(tick_of(&grain));
        let tick = &material.ticks[tick_of(&grain)];
        grain.speed = target.speed(tick);

        let [sound, fading] = self.sounds.each_mut().map(|sound| &mut sound[..out.len()]);
        read(material, &mut grain, target.gain(tick), self.clock, sound);
        if let Some((mut old, likeness)) = leaving {
            // It may be left because something loud comes next.
            let gain = old.gain.min(target.gain(&material.ticks[tick_of(&old)]));
            read(material, &mut old, gain, self.clock, fading);
            let length = if target.wish.query.is_attack() { out.len() / ATTACK_HASTE } else { out.len() };
            crossfade(fading, &mut sound[..length], likeness);
        }
        let weights = self.equaliser.compare(target.shares.as_ref(), &tick.shares, target.power.recent);
        self.equaliser.apply(weights, self.clock.rate, target.ratio, sound);
        self.leveller.apply(target.is_fine.then_some(target.power), sound);
        add_ramped(sound, [self.gain, gain], out);
        self.gain = gain;
        self.grain = Some(grain);
    }

    /// Adds a last tick to `out`, in which it fades.
    pub fn stop(&mut self, material: &Material, out: &mut [f32]) {
        let Some(mut grain) = self.grain.take() else { return };
        let sound = &mut self.sounds[0][..out.len()];
        // The level that it had stays, whatever comes next in the material.
        let [last, next] = [grain.tick().saturating_sub(1), grain.tick()]
            .map(|tick| material.ticks[tick.min(material.ticks.len() - 1)].power.recent);
        let gain = grain.gain * (last / next).sqrt().min(1.0);
        read(material, &mut grain, gain, self.clock, sound);
        self.equaliser.apply(None, self.clock.rate, grain.speed, sound);
        // With the ramp below this is a square, which meets silence with no corner.
        let length = sound.len() as f32;
        (1..).zip(sound.iter_mut()).for_each(|(n, x)| *x *= 1.0 - n as f32 / length);
        add_ramped(sound, [self.gain * self.leveller.gain(), 0.0], out);
        self.equaliser.reset();
        self.leveller = Leveller::default();
        self.gain = 0.0;
    }

    /// With its likeness to the grain that plays.
    fn new_grain(&self, material: &Material, target: &Target, tick: usize, is_onset: bool) -> (Grain, f32) {
        let speed = target.speed(&material.ticks[tick]);
        let wanted = ((tick as f32 - 0.5 * speed) * TICK as f32).max(0.0) as usize;
        let reach = if is_onset { ONSET_REACH } else { JOIN_REACH };
        let join = self.grain.map(|old| join::find(material.samples(), old.position as usize, wanted, reach));
        let join::Join { start, likeness } =
            join.unwrap_or_else(|| join::opening(material.samples(), wanted));
        (Grain { position: start as f64, speed, gain: target.gain(&material.ticks[tick]) }, likeness)
    }
}

/// Sets `out` to a grain's next tick, in which it moves to `gain`: by the end if that is a rise, and sooner if it is a
/// fall, since then something loud is coming.
fn read(material: &Material, grain: &mut Grain, gain: f32, clock: Clock, out: &mut [f32]) {
    let step_s = f64::from(grain.speed) / f64::from(clock.rate);
    out.fill(0.0);
    let from_s = grain.position / f64::from(RATE) + f64::from(grain.speed) * clock.late_s;
    if grain.speed > LEAST_BRIEF_SPEED {
        material.clip.read_briefly(from_s, step_s, out);
    } else {
        material.clip.read(from_s, step_s, [out, &mut []]);
    }
    grain.position += f64::from(grain.speed) * TICK as f64;
    let share_per_sample = if gain < grain.gain { 2.0 } else { 1.0 } / out.len() as f32;
    for (n, x) in (1..).zip(out) {
        *x *= grain.gain + (gain - grain.gain) * (n as f32 * share_per_sample).min(1.0);
    }
    grain.gain = gain;
}

/// Fades `new` in from `old` at a steady power, given their correlation.
fn crossfade(old: &[f32], new: &mut [f32], likeness: f32) {
    let length = new.len() as f32;
    for (n, (new, old)) in (0..).zip(new.iter_mut().zip(old)) {
        let (rise, fall) = fast::sin_cos(0.25 * (n as f32 + 0.5) / length);
        *new = (rise * *new + fall * old) / (1.0 + 2.0 * likeness * rise * fall).sqrt();
    }
}

fn add_ramped(sound: &[f32], [from, to]: [f32; 2], out: &mut [f32]) {
    let step = (to - from) / out.len() as f32;
    for (n, (out, x)) in (1..).zip(out.iter_mut().zip(sound)) {
        *out += (from + step * n as f32) * x;
    }
}
