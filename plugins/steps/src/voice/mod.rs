//! One walker. Its feet add their powers in a frame, which is then played as noise bands, grains and the floor's ring.

mod floor;
mod footfall;
mod particles;
mod walker;

use crate::Sound;
use crate::excitation::{self, Parts};
use crate::gait::FULL_FORCE;
use crate::params::{Engine, Mode, Params};
use floor::Floor;
use footfall::Footfall;
#[cfg(feature = "editor")]
pub use footfall::footprint;
use particles::Particles;
use rustle_core::{Input, MAX_BLOCK, Note, Values, Voice};
use rustle_dsp::aligned::Floats;
use rustle_dsp::noise_bands::{
    BANDS, Carriers, FRAME_HZ, GROUPS, REACH, Synth, Tuning, group_edge_hz, group_powers,
};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::{Random, Wander};
use rustle_neural::prove::ProvePass;
use walker::Walker;

/// The loudest of the usual step, as a root mean square.
const LEVEL: f32 = 0.085;
/// Steps whose sounds can overlap.
const FEET: usize = 4;
/// The cloth's power at its fullest, against a step's loudest, and the middle of its spectrum.
const CLOTH: f32 = 0.03;
const CLOTH_HZ: f32 = 3000.0;
/// Ringing under this amplitude is over.
const RUNG_OUT: f32 = 1e-4;

const MARKS_PER_STRENGTH: f32 = 100.0;

/// A step, as the voice's mark tells of it.
#[cfg(feature = "editor")]
pub struct Print {
    pub is_right: bool,
    pub strength: f32,
}

#[cfg(feature = "editor")]
impl Print {
    pub fn from_mark(mark: u32) -> Self {
        Self { is_right: mark & 1 << 8 != 0, strength: f32::from(mark as u8) / MARKS_PER_STRENGTH }
    }
}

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
    floors: [(Option<usize>, f32); 2],
}

impl Frame {
    fn knocks(&mut self, choice: usize, strength: f32) {
        self.floors
            .iter_mut()
            .filter(|(tuned, _)| *tuned == Some(choice))
            .take(1)
            .for_each(|(_, knock)| *knock += strength);
    }
}

pub struct StepsVoice {
    rate: f32,
    hop: f64,
    usual: Parts,
    cloth_spectrum: [f32; GROUPS],
    walker: Walker,
    feet: [Footfall; FEET],
    pass: ProvePass,
    particles: Particles,
    floors: [Floor; 2],
    cloth: (f32, Wander),
    synth: Synth,
    carriers: Carriers,
    amplitudes: Floats,
    window: Vec<f32>,
    /// Left and right, from `lead` samples before `now`.
    buffers: [Vec<f32>; 2],
    lead: usize,
    random: Random,
    strength: f32,
    /// The factor on every frequency: the key's alone, and with the bend.
    key_ratio: f32,
    ratio: f32,
    pan: f32,
    mark: Option<u32>,
    now: u64,
    frame: u64,
    /// The sample after its last, once that is known.
    end: Option<u64>,
}

impl StepsVoice {
    fn gather(&mut self, sound: &Sound, params: &Params) -> Frame {
        if let Some((side, strength)) = self.walker.advance(params) {
            let mut foot = Footfall::new(sound, params, side, strength * self.strength, &mut self.random);
            if params.mode == Mode::Force {
                foot.take_over(&mut self.feet[(self.walker.steps - 1) % FEET]);
            }
            self.feet[self.walker.steps % FEET] = foot;
            // The take's own bits tell one note's step from the next note's.
            let tag = self.random.bits() as u32 & !0x1ff;
            self.mark = Some(
                tag | u32::from(side > 0.0) << 8
                    | u32::from((strength * self.strength * MARKS_PER_STRENGTH) as u8),
            );
            for (floor, (choice, _)) in self.floors.iter_mut().zip(params.surfaces()) {
                floor.step(
                    choice,
                    sound.surface(choice),
                    params.variation / 100.0,
                    self.rate,
                    &mut self.random,
                );
            }
        }
        let floors = self.floors.each_ref().map(|floor| (floor.choice, 0.0));
        let mut frame = Frame {
            noise: [0.0; GROUPS],
            grains: [0.0; GROUPS],
            bubbles: [0.0; GROUPS],
            power: 0.0,
            sided_power: 0.0,
            crunchy_power: 0.0,
            force: 0.0,
            floors,
        };
        let lane = (params.mode == Mode::Force && !self.walker.is_released)
            .then_some(FULL_FORCE * params.force / 100.0);
        for (index, foot) in self.feet.iter_mut().enumerate().filter(|(_, foot)| foot.is_live) {
            foot.advance(
                sound,
                params,
                lane.filter(|_| index == self.walker.steps % FEET),
                &self.usual,
                &mut self.pass,
                &mut frame,
            );
        }
        // The legs pass each other half way between steps.
        let swing = if params.mode == Mode::Force {
            0.0
        } else {
            (std::f32::consts::PI * self.walker.phase.min(1.0)).pinned_sin().powi(4)
        };
        let wanted = CLOTH
            * (self.strength * params.cloth / 100.0).powi(2)
            * swing
            * (0.7 * self.cloth.1.advance(0.04)).pinned_exp();
        self.cloth.0 = if wanted > 1e-10 { self.cloth.0 + 0.1 * (wanted - self.cloth.0) } else { 0.0 };
        frame
            .noise
            .iter_mut()
            .zip(self.cloth_spectrum)
            .for_each(|(power, share)| *power += self.cloth.0 * share);
        frame.power += self.cloth.0;
        frame
    }

    /// Adds the next frame to the buffers. Returns whether there may be more.
    fn play_frame(&mut self, sound: &Sound, params: &Params) -> bool {
        let (mut frame, centre) = (self.gather(sound, params), self.frame as f64 * self.hop);
        if frame.power > 0.0 {
            self.pan += if self.frame == 0 { 1.0 } else { 0.2 }
                * (params.width / 100.0 * frame.sided_power / frame.power - self.pan);
        }
        let (gains, origin) = (
            [1.0 - self.pan, 1.0 + self.pan].map(|power| LEVEL * power.sqrt()),
            self.lead as i64 - self.now as i64,
        );
        let mix = |buffers: &mut [Vec<f32>; 2], from: i64, samples: &[f32]| {
            for (buffer, gain) in buffers.iter_mut().zip(gains) {
                buffer[(origin + from) as usize..]
                    .iter_mut()
                    .zip(samples)
                    .for_each(|(out, x)| *out += gain * x);
            }
        };
        if params.engine == Engine::Prove {
            for group in (0..GROUPS).take_while(|&group| group_edge_hz(group) < particles::SMALLEST_HZ) {
                frame.noise[group] += std::mem::take(&mut frame.grains[group]);
            }
        }
        if frame.noise.iter().any(|&power| power > 0.0) {
            let (first, others) = self.amplitudes.split_at_mut(GROUPS);
            first
                .iter_mut()
                .zip(frame.noise.iter().zip(group_powers()))
                .for_each(|(x, (power, unit))| *x = (power / unit).sqrt());
            others.chunks_mut(GROUPS).for_each(|members| members.copy_from_slice(first));
            let (tuning, nearest) = (Tuning { ratio: self.ratio, shift: 0.0 }, centre.round());
            self.window.fill(0.0);
            self.synth.add(
                &mut self.carriers,
                &self.amplitudes,
                tuning,
                (centre - nearest) as f32,
                &mut self.window,
            );
            mix(&mut self.buffers, nearest as i64 - self.synth.reach() as i64, &self.window);
        }

        let [from, to] = [centre, centre + self.hop].map(|edge| edge.ceil() as i64);
        let (late_s, ringing) =
            ((from as f64 - centre) as f32 / self.rate, &mut self.window[..(to - from) as usize]);
        ringing.fill(0.0);
        self.particles.advance(&frame, params.engine == Engine::Classical, late_s);
        self.particles.bubble(&frame.bubbles, late_s);
        let mut loudest = self.particles.render(ringing);
        for (floor, (choice, knock)) in self.floors.iter_mut().zip(frame.floors) {
            if let Some(choice) = choice.filter(|_| knock > 0.0) {
                floor.knock(sound.surface(choice), knock * params.ring / 100.0, late_s);
            }
            floor.bank.ring(ringing);
            loudest = loudest.max(floor.bank.settle());
        }
        mix(&mut self.buffers, from, ringing);
        self.walker.has_more(params)
            || self.feet.iter().any(|foot| foot.is_live)
            || loudest > RUNG_OUT
            || self.cloth.0 > 0.0
    }
}

impl Voice<Sound> for StepsVoice {
    fn new(rate: f32) -> Self {
        let synth = Synth::new(rate);
        let window = vec![0.0; 2 * synth.reach() + 3];
        let bell: [f32; GROUPS] = std::array::from_fn(|group| {
            (-0.5 * (group_edge_hz(group + 1) as f32 / CLOTH_HZ).pinned_log2().powi(2)).pinned_exp()
        });
        Self {
            rate,
            hop: f64::from(rate) / FRAME_HZ,
            usual: excitation::usual_peaks(),
            cloth_spectrum: bell.map(|power| power / bell.iter().sum::<f32>()),
            walker: Walker::default(),
            feet: Default::default(),
            pass: ProvePass::default(),
            particles: Particles::new(rate),
            floors: Default::default(),
            cloth: Default::default(),
            carriers: Carriers::default(),
            amplitudes: Floats::zeros(BANDS),
            buffers: [0; 2].map(|_| vec![0.0; MAX_BLOCK + 2 * window.len()]),
            lead: synth.reach() + 2,
            window: window[2..].to_vec(),
            synth,
            random: Random::default(),
            strength: 0.0,
            key_ratio: 1.0,
            ratio: 1.0,
            pan: 0.0,
            mark: None,
            now: 0,
            frame: 0,
            end: None,
        }
    }

    fn start(&mut self, _: &Sound, _: &Values, note: Note) {
        (self.walker, self.random) = (Walker::new(note.random.branch(0), note.turn), note.random.branch(1));
        self.carriers.start(note.random.branch(2));
        self.particles.start(note.random.branch(3), note.pitch);
        (self.feet, self.floors, self.cloth) =
            (Default::default(), [note.pitch; 2].map(Floor::new), (0.0, Wander::new(note.random.branch(4))));
        self.buffers.iter_mut().for_each(|buffer| buffer.fill(0.0));
        (self.strength, self.ratio) = ((note.velocity * 1.27).pinned_powf(1.5), note.pitch);
        self.key_ratio = note.pitch;
        (self.pan, self.mark, self.now, self.frame, self.end) = (0.0, None, 0, 0, None);
    }

    fn release(&mut self) {
        self.walker.is_released = true;
    }

    fn bend(&mut self, ratio: f32) {
        self.ratio = self.key_ratio * ratio;
        self.particles.transpose(self.ratio);
        self.floors.iter_mut().for_each(|floor| floor.transpose(self.ratio, self.rate));
    }

    fn effort_controls(values: &Values) -> &'static [&'static str] {
        if Params::from(values).mode == Mode::Force { &["force"] } else { &["weight"] }
    }

    fn render(&mut self, sound: &Sound, values: &Values, _: Input, out: [&mut [f32]; 2]) -> usize {
        let (params, length) = (Params::from(values), out[0].len());
        // A frame is made on the first sample that its window gives weight to.
        let due = |frame: u64| ((frame as f64 - REACH as f64) * self.hop + 1.0).max(0.0) as u64;
        let last = (self.frame..)
            .find(|&frame| due(frame) >= self.now + length as u64)
            .filter(|_| length > 0)
            .unwrap_or(self.frame);
        while self.frame < last && self.end.is_none() {
            if !self.play_frame(sound, &params) {
                self.end = Some(((self.frame + REACH as u64) as f64 * self.hop) as u64);
            }
            self.frame += 1;
        }
        for (out, buffer) in out.into_iter().zip(&mut self.buffers) {
            out.copy_from_slice(&buffer[self.lead..][..length]);
            let kept = buffer.len() - MAX_BLOCK;
            buffer.copy_within(length..length + kept, 0);
            buffer[kept..kept + length].fill(0.0);
        }
        let frames = self.end.map_or(length, |end| length.min(end.saturating_sub(self.now) as usize));
        self.now += length as u64;
        frames
    }

    fn mark(&self) -> Option<u32> {
        self.mark
    }
}
