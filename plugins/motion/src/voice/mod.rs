//! One note, or the voice that follows the transport or the input: it reads the movement, and drives each part of the sound.

mod ears;
mod follower;
mod friction;
mod grains;
mod overlap;
mod stroke;
mod whoosh;

use crate::Sound;
use crate::movement::{Stroke, USUAL_AREA};
use crate::params::{FULL_SWING, Mode, Params, Sliding};
use ears::Ears;
use follower::Follower;
use friction::{Friction, Rub};
use grains::Grains;
use rustle_core::cues::{Cue, Pins};
use rustle_core::param::Trigger;
use rustle_core::{Input, Note, Values, Voice};
use rustle_dsp::db_to_gain;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::stream::{BLOCK, BLOCK_S, Block, RATE, Stream, glide};
use stroke::Stroking;
use whoosh::Whoosh;

/// The root mean square of friction at full speed and contact, which goes with this power of the speed.
const FRICTION: f32 = 0.06;
const STEEPNESS: f32 = 1.5;
/// The most speed that an input gives, without Keep Grain and with it.
const FASTEST_INPUT: [f32; 2] = [1.5, 2.5];
/// The peaks of the hardest contact and crumple.
const HIT: f32 = 0.36;
const CRUMPLE: f32 = 0.2;
/// A crumple fires each time that the buckling moves by one of this many steps.
const CRUMPLE_STEPS: f32 = 24.0;
/// The creak is at its fullest when the whole stretch takes this long.
const FULL_CREAK_S: f32 = 0.8;
/// The filters have rung out this many blocks after the last sound.
const TAIL_BLOCKS: u32 = 70;
pub const MARKS_PER_S: f64 = 30.0;

/// From 0 to 1, but for the swing in metres a second.
#[derive(Clone, Copy, Default)]
struct Drive {
    speed: f32,
    area: f32,
    crumple: f32,
    stretch: f32,
    swing: f32,
}

#[derive(Default)]
struct Performance {
    random: Random,
    turn: usize,
    velocity: f32,
    pitch: f32,
    bend: f32,
    gap_s: Option<f32>,
    position_s: Option<f64>,
    is_listening: bool,
    is_held: bool,
    /// A note keeps to what it began as.
    mode: Option<Mode>,
    blocks: u64,
    quiet_blocks: u32,
    drive: Drive,
    follower: Follower,
    creaking: f32,
    crumples: usize,
    grains: Grains,
    friction: Friction,
    creak: Friction,
    stroking: Stroking,
    whoosh: Whoosh,
    ears: Ears,
    mark: Option<u32>,
}

pub struct MotionVoice {
    stream: Stream,
    performance: Performance,
}

impl Performance {
    /// The time in the curves, while they play or are still to come.
    fn curve_time(&self, sound: &Sound, params: &Params, age_s: f64) -> Option<f64> {
        let plays = if self.is_listening {
            self.is_held && params.mode == Mode::Curves
        } else {
            self.mode == Some(Mode::Curves)
        };
        // Where the transport has the offset, a note plays the curves at once.
        let offset_s = if self.is_listening || params.trigger == Trigger::Note { params.offset } else { 0.0 };
        let time_s = self.position_s.unwrap_or(0.0) + age_s - (1e3 * f64::from(offset_s)).round() / 1e3;
        (plays && time_s <= sound.movement.length_s).then_some(time_s)
    }

    fn follows_input(&self, params: &Params) -> bool {
        self.is_listening && self.is_held && params.mode == Mode::Input
    }

    fn wanted(&mut self, sound: &Sound, params: &Params, time_s: Option<f64>) -> Drive {
        let (movement, last) = (&sound.movement, self.drive);
        let mut drive = Drive { speed: 0.0, swing: 0.0, ..last };
        if self.is_held || time_s.is_some() {
            let [speed, area, crumple, stretch] =
                [params.speed, params.contact, params.crumple, params.stretch].map(|percent| percent / 100.0);
            drive = Drive { speed, area, crumple, stretch, swing: params.swing };
        }
        let level = self.follower.next(params.keep_grain);
        if self.follows_input(params) {
            let fastest = FASTEST_INPUT[usize::from(params.keep_grain)];
            drive.speed = drive.speed.max((level / FRICTION).pinned_powf(STEEPNESS.recip()).min(fastest));
        }
        if let Some(x) = time_s.map(|time_s| time_s / movement.length_s) {
            let [speed, swing] =
                [&movement.speed, &movement.swing].map(|curve| if x >= 0.0 { curve.at(x) } else { 0.0 });
            if speed > drive.speed && params.sliding == Sliding::Friction {
                (drive.speed, drive.area) =
                    (speed, if movement.contact.is_empty() { USUAL_AREA } else { movement.contact.at(x) });
            }
            drive.swing = drive.swing.max(FULL_SWING * swing);
            drive.crumple = (drive.crumple + movement.crumple.at(x)).min(1.0);
            drive.stretch += movement.stretch.at(x);
        }
        drive
    }

    /// Starts the contacts and strokes that fall in this block.
    fn start_events(&mut self, sound: &Sound, params: &Params, time_s: Option<f64>, ratio: f32, gain: f32) {
        let (material, hit) = (&*sound.material, HIT * db_to_gain(params.hit_level));
        match self.mode.filter(|_| self.blocks == 0) {
            Some(Mode::Contact | Mode::Input) => {
                let piece = grains::contact(
                    material,
                    params,
                    self.velocity,
                    self.gap_s,
                    self.turn,
                    &mut self.random.branch(1),
                );
                self.grains.start(piece, hit * gain * 0.8, ratio, 0.0, params, &mut self.random.branch(2));
            }
            Some(Mode::Stroke) => {
                let stroke = Stroke { start_s: 0.0, length_s: params.stroke / 1e3, speed: 0.8 };
                self.stroking.start(material, stroke, 0.0, self.turn, params, &mut self.random.branch(1));
            }
            _ => {}
        }
        let Some(time_s) = time_s else { return };
        let (contacts, end_s) = (&sound.movement.contacts, time_s + BLOCK as f64 / f64::from(RATE));
        for index in contacts.partition_point(|contact| contact.0 < time_s)
            ..contacts.partition_point(|contact| contact.0 < end_s)
        {
            let ((at_s, strength), random) =
                (contacts[index], &mut self.random.branch(3).branch(index as u64));
            let gap_s = index.checked_sub(1).map(|before| (at_s - contacts[before].0) as f32);
            let piece = grains::contact(material, params, strength, gap_s, self.turn + index, random);
            self.grains.start(piece, hit * gain * strength, ratio, (at_s - time_s) as f32, params, random);
        }
        let begun = sound.strokes.partition_point(|stroke| stroke.start_s < end_s);
        if let Some(&stroke) = sound.strokes[..begun]
            .last()
            .filter(|last| params.sliding == Sliding::Strokes && (last.start_s >= time_s || self.blocks == 0))
        {
            let random = &mut self.random.branch(4).branch(begun as u64);
            self.stroking.start(
                material,
                stroke,
                (time_s - stroke.start_s).max(0.0) as f32,
                self.turn + begun,
                params,
                random,
            );
        }
    }

    /// Returns whether there is more.
    fn add(&mut self, sound: &Sound, params: &Params, out: &mut Block) -> bool {
        let (material, age_s) = (&*sound.material, (self.blocks * BLOCK as u64) as f64 / f64::from(RATE));
        let time_s = self.curve_time(sound, params, age_s);
        let (ratio, gain) = (
            (self.pitch * self.bend * (params.pitch / 12.0).pinned_exp2()).clamp(0.1, 4.0),
            (1.27 * self.velocity).pinned_powf(1.5),
        );
        self.start_events(sound, params, time_s, ratio, gain);
        let wanted = self.wanted(sound, params, time_s);
        if self.blocks == 0 {
            // What is already buckled or stretched makes no sound, but a knob that a note finds raised does.
            let [crumple, stretch] = [params.crumple, params.stretch]
                .map(|percent| if self.is_listening { 0.0 } else { percent / 100.0 });
            self.drive = Drive {
                crumple: (wanted.crumple - crumple).max(0.0),
                stretch: wanted.stretch - stretch,
                ..wanted
            };
        }
        let last = self.drive;
        let keeps_grain = params.keep_grain && self.follows_input(params);
        let drive = Drive {
            // The follower has smoothed its own.
            speed: glide(&mut self.drive.speed, wanted.speed, if keeps_grain { 0.0005 } else { 0.003 }),
            area: glide(&mut self.drive.area, wanted.area, 0.01),
            crumple: glide(&mut self.drive.crumple, wanted.crumple, 0.02),
            stretch: glide(&mut self.drive.stretch, wanted.stretch, 0.04),
            swing: glide(&mut self.drive.swing, wanted.swing, 0.012),
        };
        let clock_s = self.position_s.unwrap_or(0.0) + age_s;
        let step = (drive.crumple * CRUMPLE_STEPS).ceil();
        if step != (last.crumple * CRUMPLE_STEPS).ceil() {
            self.crumples += 1;
            let (random, size) = (
                &mut self.random.branch(5).branch(step as u64).branch((clock_s * 4.0) as u64),
                drive.crumple.max(last.crumple),
            );
            let (piece, level) = (
                grains::nearest(&material.crumples, size, self.crumples, params, random),
                CRUMPLE * db_to_gain(params.crumple_level) * gain,
            );
            let (level, late_s) =
                (level * (0.1 + 0.9 * size) * random.among([0.25, 1.0]), 0.015 * random.unit());
            self.grains.start(piece, level, ratio, late_s, params, random);
        }
        let loudness =
            |speed: f32, level_db: f32| FRICTION * gain * db_to_gain(level_db) * speed.pinned_powf(STEEPNESS);
        let rub = Rub {
            level: loudness(drive.speed, params.friction_level) * drive.area.sqrt(),
            effort: drive.speed * (0.7 + 0.3 * drive.area),
            brightness: 1.2 - drive.area,
            ratio,
            variation: params.variation / 100.0,
            clock_s,
            runs: if keeps_grain { friction::LONG_RUNS } else { friction::SHORT_RUNS },
        };
        let creaking = glide(
            &mut self.creaking,
            ((drive.stretch - last.stretch).abs() / BLOCK_S * FULL_CREAK_S).min(1.0),
            0.01,
        );
        let creak = Rub {
            level: loudness(creaking.sqrt(), params.creak_level),
            effort: creaking,
            brightness: 0.5,
            runs: friction::SHORT_RUNS,
            ..rub
        };
        let sounding = [
            self.friction.add(material, &material.friction, rub, &self.random.branch(6), out),
            self.creak.add(material, &material.creak, creak, &self.random.branch(7), out),
            self.stroking.add(material, ratio, &|speed| loudness(speed, params.friction_level), out),
            self.grains.add(material, out),
            self.whoosh.add(
                drive.swing,
                params.diameter / 1e3 / self.bend,
                gain * db_to_gain(params.whoosh_level),
                out,
            ),
        ];
        let place = time_s.map(|time_s| {
            sound.movement.place.each_ref().map(|curve| curve.at(time_s / sound.movement.length_s))
        });
        self.ears.process(params, place, out);
        self.mark = time_s.filter(|&time_s| time_s >= 0.0).map(|time_s| (time_s * MARKS_PER_S) as u32);
        self.blocks += 1;
        self.quiet_blocks = if sounding.contains(&true) { 0 } else { self.quiet_blocks.saturating_add(1) };
        if self.quiet_blocks > TAIL_BLOCKS {
            out.as_flattened_mut().fill(0.0);
        }
        let is_open = self.is_held
            && (self.is_listening || self.mode == Some(Mode::Live) || drive.speed + drive.swing > 0.0);
        is_open || time_s.is_some() || self.quiet_blocks <= TAIL_BLOCKS
    }
}

impl Voice<Sound> for MotionVoice {
    const PLAYS_CUES: bool = true;

    fn new(rate: f32) -> Self {
        Self { stream: Stream::new(rate), performance: Performance::default() }
    }

    fn start(&mut self, _: &Sound, values: &Values, note: Note) {
        self.stream.start();
        let mode = Params::from(values).mode;
        self.performance = Performance {
            whoosh: Whoosh::new(note.random.branch(0)),
            turn: if mode == Mode::Curves { note.random.branch(8).index(6) } else { note.turn as usize },
            random: note.random,
            velocity: note.velocity,
            pitch: note.pitch,
            bend: 1.0,
            gap_s: note.gap_s,
            position_s: note.position_s,
            is_listening: note.listening,
            is_held: true,
            mode: (!note.listening).then_some(mode),
            ..Performance::default()
        };
    }

    fn pin_for_cue(_: &Cue, values: &Values, pins: &mut Pins) {
        if matches!(Params::from(values).mode, Mode::Curves | Mode::Input) {
            pins.choose("mode", Mode::Contact.name());
        }
    }

    fn release(&mut self) {
        self.performance.is_held = false;
    }

    fn bend(&mut self, ratio: f32) {
        let before = std::mem::replace(&mut self.performance.bend, ratio);
        self.performance.grains.retune(ratio / before);
    }

    fn effort_controls(_: &Values) -> &'static [&'static str] {
        &["speed"]
    }

    fn render(&mut self, sound: &Sound, values: &Values, input: Input, out: [&mut [f32]; 2]) -> usize {
        let (params, performance, mut heard) = (Params::from(values), &mut self.performance, 0);
        let frames = self.stream.render(out, |done, block| {
            performance.follower.hear(&input.main[std::mem::replace(&mut heard, done)..done]);
            performance.add(sound, &params, block)
        });
        performance.follower.hear(&input.main[heard..]);
        frames
    }

    fn mark(&self) -> Option<u32> {
        self.performance.mark
    }
}
