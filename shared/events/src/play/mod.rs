//! Sounds events on the audio thread.

mod atoms;
mod hiss;

use crate::Pool;
use crate::event::{Atom, Body};
use crate::noise::{BANDS, CELL_S, Lanes};
use atoms::Atoms;
use hiss::Hiss;
use rustle_dsp::filter::Svf;
use rustle_dsp::random::Random;
use rustle_dsp::{Arch, fast};

/// The most that is rendered at once.
const MAX_FRAMES: usize = 1280;
/// With more events than this at once, the oldest gives way.
const MAX_EVENTS: usize = 24;
/// The noise follows its levels this often.
const NOISE_STEP_S: f32 = 0.0007;
/// In 1/s: how the noise dies away after an event, as the atoms do by themselves.
const NOISE_DECAY: f32 = 70.0;
/// In 1/s. An atom that decays more slowly than this is the ring of something.
const RING_DECAY: f32 = 90.0;

/// How an event is played.
#[derive(Clone, Copy, Debug)]
pub struct Manner {
    /// From the next frame. A bend shortens it as it does the event.
    pub delay_s: f32,
    pub gain: f32,
    /// A factor on its frequencies, which shortens it too.
    pub ratio: f32,
    /// A further gain on the atoms that ring. A recorded event has none.
    pub ring: f32,
}

#[derive(Clone, Copy)]
struct Playing {
    event: usize,
    manner: Manner,
    /// In the event's own time. Below zero it is still to come.
    age_s: f64,
    atoms_started: usize,
}

/// It plays the events of one pool at a time, and loose atoms. Only `new` allocates. Its output depends on how frames are
/// divided among calls to `add`, so a voice calls that on a steady clock of its own.
pub struct Player {
    rate: f32,
    arch: Arch,
    playing: Vec<Playing>,
    atoms: Atoms,
    hiss: Hiss,
    /// The factor on the noise's frequencies: the latest event's.
    hiss_ratio: f32,
    low_cut: [Svf; 2],
    low_cut_hz: f32,
}

impl Player {
    pub fn new(rate: f32) -> Self {
        Self {
            rate,
            arch: Arch::new(),
            playing: Vec::with_capacity(MAX_EVENTS),
            atoms: Atoms::new(),
            hiss: Hiss::new(),
            hiss_ratio: 1.0,
            low_cut: Default::default(),
            low_cut_hz: f32::NAN,
        }
    }

    pub fn reset(&mut self, random: &mut Random) {
        self.playing.clear();
        self.atoms.clear();
        self.hiss.reset(random);
        self.hiss_ratio = 1.0;
        self.low_cut = Default::default();
        self.low_cut_hz = f32::NAN;
    }

    /// `event` is a place in [`Pool::events`].
    pub fn start(&mut self, event: usize, manner: Manner) {
        if self.playing.len() == MAX_EVENTS {
            self.playing.remove(0);
        }
        self.playing.push(Playing {
            event,
            manner,
            age_s: f64::from(-manner.delay_s * manner.ratio),
            atoms_started: 0,
        });
        self.hiss_ratio = manner.ratio;
    }

    /// Its start counts from the next frame.
    pub fn strike(&mut self, atom: Atom) {
        self.atoms.start(atom, self.rate);
    }

    pub fn is_sounding(&self) -> bool {
        !(self.playing.is_empty() && self.atoms.is_empty() && self.hiss.is_silent())
    }

    /// Adds the next frames to `out`, with every frequency times `bend`.
    pub fn add(&mut self, pool: &Pool, bend: f32, out: &mut [f32]) {
        out.chunks_mut(MAX_FRAMES).for_each(|part| self.add_part(pool, bend, part));
    }

    fn add_part(&mut self, pool: &Pool, bend: f32, out: &mut [f32]) {
        let Some(corner_hz) = pool.low_cut_hz else { return self.add_events(pool, bend, out) };
        let corner_hz = corner_hz * self.hiss_ratio * bend;
        if std::mem::replace(&mut self.low_cut_hz, corner_hz) != corner_hz {
            self.low_cut
                .iter_mut()
                .for_each(|stage| stage.tune(corner_hz, std::f32::consts::FRAC_1_SQRT_2, self.rate));
        }
        let mut own = [0.0; MAX_FRAMES];
        self.add_events(pool, bend, &mut own[..out.len()]);
        let [mut first, mut second] = self.low_cut;
        out.iter_mut().zip(own).for_each(|(out, x)| *out += second.next(first.next(x).1).1);
        self.low_cut = [first, second];
    }

    fn add_events(&mut self, pool: &Pool, bend: f32, out: &mut [f32]) {
        self.add_noise(pool, bend, out);
        let rate = self.rate;
        self.playing.retain_mut(|playing| {
            let Some(event) = pool.events().get(playing.event) else { return false };
            let step_s = f64::from(playing.manner.ratio * bend / rate);
            let length_s = match &event.body {
                Body::Recorded(clip) => {
                    playing.add_clip(clip, step_s, out);
                    clip.seconds()
                }
                Body::Fitted { atoms, .. } => {
                    playing.start_atoms(atoms, step_s, out.len(), rate, &mut self.atoms);
                    event.gap_s().into()
                }
            };
            playing.age_s += step_s * out.len() as f64;
            playing.age_s < length_s
        });
        self.add_atoms(bend, out);
    }

    /// The same for a player that has only been given loose atoms.
    pub fn add_atoms(&mut self, bend: f32, out: &mut [f32]) {
        if !self.atoms.is_empty() {
            out.chunks_mut(MAX_FRAMES).for_each(|part| self.atoms.add(self.arch, bend, part));
        }
    }

    fn add_noise(&mut self, pool: &Pool, bend: f32, out: &mut [f32]) {
        let steps = (out.len() as f32 / self.rate / NOISE_STEP_S).round().max(1.0) as usize;
        let mut done_s = 0.0;
        for part in out.chunks_mut(out.len().div_ceil(steps).max(1)) {
            let part_s = part.len() as f32 / self.rate;
            done_s += part_s;
            let mut powers: Option<Lanes> = None;
            for playing in &self.playing {
                let Some((levels, gain)) = playing.noise(pool, done_s * bend) else { continue };
                let sums = powers.get_or_insert([0.0; BANDS]);
                sums.iter_mut().zip(levels).for_each(|(sum, level)| *sum += (gain * level).powi(2));
            }
            let kept = fast::exp(-NOISE_DECAY * part_s);
            let targets =
                powers.map_or(self.hiss.levels.map(|level| kept * level), |powers| powers.map(f32::sqrt));
            self.hiss.add(self.arch, targets, self.hiss_ratio * bend, self.rate, part);
        }
    }
}

impl Playing {
    /// Its noise's levels and their gain, `ahead_s` from now, unless it then has none.
    fn noise(&self, pool: &Pool, ahead_s: f32) -> Option<(Lanes, f32)> {
        let event = pool.events().get(self.event)?;
        let Body::Fitted { noise, .. } = &event.body else { return None };
        let age_s = Some(self.age_s as f32 + ahead_s * self.manner.ratio)
            .filter(|age_s| (0.0..event.gap_s()).contains(age_s))?;
        Some((*noise.get((age_s / CELL_S) as usize)?, self.manner.gain))
    }

    fn add_clip(&self, clip: &rustle_dsp::clip::Clip, step_s: f64, out: &mut [f32]) {
        let wait = ((-self.age_s / step_s).ceil().max(0.0) as usize).min(out.len());
        let mut own = [0.0; MAX_FRAMES];
        let own = &mut own[wait..out.len()];
        clip.read((self.age_s + wait as f64 * step_s).max(0.0), step_s, [own, &mut []]);
        out[wait..].iter_mut().zip(own).for_each(|(out, x)| *out += self.manner.gain * *x);
    }

    /// Those that begin within the next `frames`.
    fn start_atoms(&mut self, atoms: &[Atom], step_s: f64, frames: usize, rate: f32, ringing: &mut Atoms) {
        let Manner { gain, ratio, ring, .. } = self.manner;
        let end_s = self.age_s + step_s * frames as f64;
        while let Some(atom) = atoms.get(self.atoms_started).filter(|atom| f64::from(atom.start_s) < end_s) {
            let start_s = ((f64::from(atom.start_s) - self.age_s) / step_s) as f32 / rate;
            let amplitude = atom.amplitude * gain * if atom.decay < RING_DECAY { ring } else { 1.0 };
            ringing.start(Atom { start_s, hz: atom.hz * ratio, decay: atom.decay * ratio, amplitude }, rate);
            self.atoms_started += 1;
        }
    }
}
