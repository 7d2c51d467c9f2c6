//! One note: a force on a body, its noise, and the tone of the contact.
//!
//! Parameters are followed on ticks counted from the start of the note, so the output does not
//! depend on the host's blocks or on where playback began.

mod bounce;
mod contact;
mod controls;
mod friction;
mod plan;
pub mod resonator;
mod scatter;
mod tone;

use crate::params::{Action, Params};
use crate::sound::{Body, Sound};
use bounce::Bounce;
use contact::Contact;
use controls::{Controls, Ramp};
use friction::{Friction, REFERENCE_RATE, Surface};
use plan::{Drive, NotePlan};
use resonator::{Blow, Resonator, Shape, Tuning};
use rustle_core::{Input, Note, Values, Voice};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Wander;
use scatter::Scatter;
use tone::Tone;

const TICK_HZ: f32 = 750.0;
/// The most frames that are rendered together, which is a tick at 48 kHz.
const SPAN: usize = 64;
/// A voice ends under this amplitude: -94 dBFS.
const SILENCE: f32 = 2e-5;
/// The noises of this many bounces can overlap.
const CONTACTS: usize = 4;
/// Spreads of the residue's speed and gain at the default Variation, as logarithms.
const RESIDUE_SPEED_SPREAD: f32 = 0.018;
const RESIDUE_GAIN_SPREAD: f32 = 0.11;
/// The RMS level of rubbing at the default Speed and Pressure.
const FRICTION_LEVEL: f32 = 0.03;
/// The gain for white noise at the sidechain. Most sounds have more of their power near the modes.
const INPUT_GAIN: f32 = 0.5;
/// Another object's tick, against the body's own peak.
const TICK_LEVEL: f32 = 0.45;

pub struct ImpactVoice {
    rate: f32,
    tick_frames: u64,
    resonator: Resonator,
    note: Playing,
}

/// All that a new note starts afresh.
#[derive(Default)]
struct Playing {
    plan: NotePlan,
    frame: u64,
    released: bool,
    bend: f32,
    controls: Controls,
    tuning: Tuning,
    /// The Position at which a continuous force is connected.
    touched_at: f32,
    bounce: Bounce,
    /// A blow whose lead-in is playing, and the frame on which it reaches the modes.
    landing: Option<(f64, Blow)>,
    contacts: [Contact; CONTACTS],
    surface: Surface,
    friction: Friction,
    tone: Tone,
    grit: Wander,
    grit_step: f32,
    grit_depth: Ramp,
    force: Ramp,
    noise: Ramp,
    level: Ramp,
    width: Ramp,
}

impl Voice<Sound> for ImpactVoice {
    const PLAYS_CUES: bool = true;

    fn new(rate: f32) -> Self {
        let tick_frames = ((rate / TICK_HZ).round() as u64).max(1);
        Self { rate, tick_frames, resonator: Resonator::new(rate), note: Playing::default() }
    }

    fn start(&mut self, sound: &Sound, values: &Values, note: Note) {
        let params = Params::from(values);
        let plan = NotePlan::new(sound, &params, note);
        let drop_s = if plan.action == Action::Bounce { params.drop / 1000.0 } else { 0.0 };
        self.note = Playing {
            controls: Controls::new(&stroked(params, sound, 0.0), true),
            bounce: if plan.is_continuous() {
                Bounce::default()
            } else {
                Bounce::new(drop_s, params.elasticity / 100.0)
            },
            friction: Friction::new(&plan.random.branch(2)),
            grit: Wander::new(plan.random.branch(3)),
            plan,
            bend: 1.0,
            ..Playing::default()
        };
        self.resonator.reset();
        self.reshape(sound, &params, true);
    }

    fn release(&mut self) {
        self.note.released = true;
    }

    fn bend(&mut self, ratio: f32) {
        self.note.bend = ratio;
    }

    fn effort_controls(values: &Values) -> &'static [&'static str] {
        if Params::from(values).action.rubs() { &["speed", "pressure"] } else { &["hardness"] }
    }

    fn render(
        &mut self,
        sound: &Sound,
        values: &Values,
        Input { main: input, .. }: Input,
        [left, right]: [&mut [f32]; 2],
    ) -> usize {
        let mut done = 0;
        while done < input.len() {
            let frame = self.note.frame;
            if frame.is_multiple_of(self.tick_frames) && !self.tick(sound, &Params::from(values)) {
                break;
            }
            if self.next_blow() <= frame {
                self.blow(sound);
            }
            if let Some((due, blow)) = self.note.landing.take_if(|(due, _)| *due <= frame as f64) {
                self.resonator.strike(blow, (frame as f64 - due) as f32 * self.note.tuning.pitch / self.rate);
            }
            let next = self.next_blow().min(self.note.landing.map_or(u64::MAX, |(due, _)| due.ceil() as u64));
            let until = (frame + 1).next_multiple_of(self.tick_frames).min(next.max(frame + 1));
            let span = done..input.len().min(done + SPAN.min((until - frame) as usize));
            self.play(sound, &input[span.clone()], &mut left[span.clone()], &mut right[span.clone()]);
            self.note.frame += span.len() as u64;
            done = span.end;
        }
        done
    }
}

/// The parameters with Speed on the drawn curve, `time_s` into a note.
fn stroked(params: Params, sound: &Sound, time_s: f64) -> Params {
    let factor = if sound.stroke.is_empty() {
        1.0
    } else {
        sound.stroke.at((time_s / f64::from(params.stroke)).fract())
    };
    Params { speed: params.speed * factor, ..params }
}

/// Which body a note rings.
#[cfg(feature = "editor")]
pub fn body_of(sound: &Sound, params: &Params, note: Note) -> usize {
    NotePlan::new(sound, params, note).body(sound, params)
}

impl ImpactVoice {
    fn body<'a>(&self, sound: &'a Sound) -> &'a Body {
        &sound.bodies[self.resonator.shape().body]
    }

    fn next_blow(&self) -> u64 {
        self.note.bounce.next_s.map_or(u64::MAX, |seconds| (seconds * f64::from(self.rate)).ceil() as u64)
    }

    /// Chooses the take's modes if `always`, or if the choice has changed. Returns whether it did.
    fn reshape(&mut self, sound: &Sound, params: &Params, always: bool) -> bool {
        let plan = &self.note.plan;
        let shape = Shape::new(plan.body(sound, params), params, plan.drive == Drive::Own);
        let changed = always || shape != self.resonator.shape();
        if changed {
            self.resonator.set_shape(&sound.bodies[shape.body], shape, &plan.random.branch(4));
        }
        changed
    }

    /// Follows the parameters. Returns false if the voice has ended.
    fn tick(&mut self, sound: &Sound, params: &Params) -> bool {
        let (first, continuous) = (self.note.frame == 0, self.note.plan.is_continuous());
        let reshaped = (continuous && !self.note.released && self.reshape(sound, params, false)) || first;
        let (body, note) = (self.body(sound), &mut self.note);
        note.controls.follow(Controls::new(
            &stroked(*params, sound, note.frame as f64 / f64::from(self.rate)),
            !note.released,
        ));
        let (controls, plan) = (note.controls, &note.plan);
        note.surface = Surface::new(plan.action, controls.speed, controls.roughness, params.chatter / 100.0);

        let contact =
            if continuous { note.surface.choke * controls.pressure.powi(2) * controls.held } else { 0.0 };
        let tuning = Tuning {
            pitch: plan.pitch * note.bend / controls.size,
            ring: controls.ring,
            damping: controls.damping,
            contact,
        };
        let retuned = std::mem::replace(&mut note.tuning, tuning) != tuning || reshaped;
        if retuned {
            self.resonator.tune(body, tuning);
        }
        let moved =
            std::mem::replace(&mut note.touched_at, controls.position) != controls.position || reshaped;
        if continuous && moved {
            self.resonator.touch(body, controls.position, plan.random.branch(5));
            self.resonator.grip();
        }
        if continuous && (moved || retuned) {
            self.resonator.couple(
                (REFERENCE_RATE / (self.resonator.strike_energy() * body.coherence)).sqrt() / self.rate,
            );
        }
        let variation = if plan.drive == Drive::Own { self.resonator.shape().variation } else { 0.0 };
        let time_s = note.frame as f32 / self.rate * tuning.pitch;
        let scatter = Scatter::at(body, variation, &plan.random.branch(7), time_s);
        for contact in note.contacts.iter_mut().filter(|contact| contact.is_sounding()) {
            let tuning = Tuning { pitch: tuning.pitch * scatter.speed, ..tuning };
            contact.update(body, plan.striker(sound), tuning, self.tick_frames as f32 / self.rate, self.rate);
        }

        let (mut brightness, mut level) = (
            plan.brightness
                + scatter.brightness
                + controls.hardness * if controls.hardness < 0.0 { 1.8 } else { 0.6 },
            plan.level,
        );
        let force = match plan.drive {
            Drive::Friction => {
                brightness += note.surface.brightness;
                FRICTION_LEVEL
                    * note.surface.level
                    * (2.0 * controls.speed).pinned_powf(0.8)
                    * (0.4 + 1.2 * controls.pressure)
            }
            Drive::Input => INPUT_GAIN,
            _ => {
                level *= body.gain;
                0.0
            }
        };
        level *= note.tone.set(body, brightness, tuning.pitch, self.rate);
        // A rattle is worst at first, while the object moves most.
        let calm = if continuous { 0.4 } else { 1.0 / (1.0 + 3.0 * note.frame as f32 / self.rate) };
        let depth = 0.9 * controls.roughness * calm;
        note.grit_step = (0.4 * body.centre_hz * tuning.pitch).clamp(150.0, 1800.0) / self.rate;
        note.grit_depth.aim(depth, first);
        note.level.aim(level / (1.0 + 0.75 * depth * depth), first);
        note.force.aim(force * controls.held, first);
        note.noise.aim(controls.residue * scatter.level, first);
        note.width.aim(controls.width, first);

        let ringing = self.resonator.settle() * level > SILENCE;
        let waiting =
            note.bounce.next_s.is_some() || note.landing.is_some() || (continuous && controls.held > 0.0);
        ringing
            || waiting
            || (note.contacts.iter().any(Contact::is_sounding)
                && (!note.noise.is_zero() || plan.drive != Drive::Own))
    }

    /// Lands the next blow of a strike or a bounce.
    fn blow(&mut self, sound: &Sound) {
        let (body, note) = (self.body(sound), &mut self.note);
        let Bounce { count, strength, next_s, .. } = note.bounce;
        // Blows fall between frames, so that a bounce is the same at every rate.
        let due = next_s.unwrap_or(0.0) * f64::from(self.rate);
        let (mut random, variation) =
            (note.plan.random.branch(6).branch(count), self.resonator.shape().variation);
        // A bouncing thing lands on a new spot each time, and more softly.
        let stray = if count == 0 { 0.0 } else { 0.12 * variation * random.unit() };
        self.resonator.touch(body, note.controls.position + stray, random.branch(0));
        let dullness = 0.02 * (1.0 / strength - 1.0);
        let striker = note.plan.striker(sound);
        let mut gain = (RESIDUE_GAIN_SPREAD * variation * random.spread()).pinned_exp();
        let mut speed = (RESIDUE_SPEED_SPREAD * variation * random.spread()).pinned_exp();
        let mut skipped_s = 0.0;
        if let Some(striker) = striker {
            self.resonator.couple(self.resonator.response_to(striker).sqrt().recip());
            // The level was worked out for the force at its own speed.
            (gain, speed) = (gain * TICK_LEVEL * body.peak, 1.0);
        } else {
            // The lead-in is all residue, and a rebound has none.
            let lead_in_s = if count == 0 && note.controls.residue > 0.0 { body.delay_s } else { 0.0 };
            let due = due + f64::from(lead_in_s / (note.tuning.pitch * speed) * self.rate);
            note.landing = Some((due, Blow { strength, softness: dullness.sqrt() / body.centre_hz }));
            skipped_s = body.delay_s - lead_in_s;
        }
        let contact = &mut note.contacts[count as usize % CONTACTS];
        *contact = Contact::new(random.index(body.residues.len()), strength, gain, speed, dullness);
        contact.position_s =
            (skipped_s + (note.frame as f64 - due) as f32 * note.tuning.pitch / self.rate).into();
        contact.update(body, striker, note.tuning, 0.0, self.rate);
        if let Some(gap_s) = note.bounce.advance(variation, &mut random) {
            note.contacts[(count as usize + 1) % CONTACTS].hurry = 8.0 / gap_s;
        }
    }

    /// Renders frames within one tick and between blows.
    fn play(&mut self, sound: &Sound, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        let (body, note, frames) = (self.body(sound), &mut self.note, input.len());
        let (offset, per_frame) = ((note.frame % self.tick_frames) as i32, 1.0 / self.tick_frames as f32);
        let phases: [f32; SPAN] = std::array::from_fn(|n| (offset + n as i32) as f32 * per_frame);
        let force = &mut [0.0; SPAN][..frames];
        let (mid, side) = (left, right);
        mid.fill(0.0);
        side.fill(0.0);

        let mut driven = false;
        if !note.force.is_zero() {
            match note.plan.drive {
                Drive::Friction => note.friction.render(&note.surface, self.rate, force, mid),
                _ => force.copy_from_slice(input),
            }
            note.force.apply(&phases, force);
            note.force.apply(&phases, mid);
            driven = force.iter().any(|&x| x != 0.0);
        }
        for contact in note.contacts.iter_mut().filter(|contact| contact.is_sounding()) {
            driven |=
                contact.render(body, note.plan.striker(sound), !note.noise.is_zero(), force, [mid, side]);
        }
        note.noise.apply(&phases, mid);
        note.noise.apply(&phases, side);
        self.resonator.render(driven.then_some(force), [mid, side]);
        note.width.apply(&phases, side);
        note.tone.apply(&phases, [mid, side]);

        let mut levels = phases.map(|phase| note.level.at(phase));
        if !note.grit_depth.is_zero() {
            for (level, phase) in levels[..frames].iter_mut().zip(phases) {
                let grit = note.grit_depth.at(phase) * note.grit.advance(note.grit_step);
                *level *= 1.0 + grit + 0.5 * grit * grit;
            }
        }
        for ((left, right), level) in mid.iter_mut().zip(side).zip(levels) {
            (*left, *right) = (level * (*left + *right), level * (*left - *right));
        }
    }
}
