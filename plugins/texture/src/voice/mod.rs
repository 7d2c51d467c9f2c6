//! One note: its layers under an envelope.

mod clock;
mod glide;
mod layer;

use crate::compare::cell_at;
use crate::params::{MAX_LAYERS, Params};
use crate::sound::Sound;
use crate::walk::Memory;
use clock::Clock;
use layer::Layer;
use rustle_core::{Input, MAX_BLOCK, Note, Take, Values, Voice};
use rustle_dsp::pinned::Pinned;

/// How long a layer takes to come or go.
const LAYER_FADE_S: f64 = 0.25;
/// Slow enough that a loud grain that was just kept out has ended before the level is up.
const GAIN_GLIDE_S: f64 = 4.0;

/// A straight line to a value, by frame, so that it does not depend on the blocks.
#[derive(Clone, Copy, Default)]
struct Ramp {
    from: f32,
    to: f32,
    began: u64,
    frames: f64,
}

impl Ramp {
    fn steady(value: f32) -> Self {
        Self { from: value, to: value, began: 0, frames: 1.0 }
    }

    fn at(&self, frame: u64) -> f32 {
        self.from + (self.to - self.from) * ((frame - self.began) as f64 / self.frames).min(1.0) as f32
    }

    fn aim(&mut self, to: f32, frame: u64, frames: f64) {
        if to != self.to {
            *self = Self { from: self.at(frame), to, began: frame, frames: frames.max(1.0) };
        }
    }

    fn arrives(&self) -> u64 {
        self.began + self.frames.ceil() as u64
    }
}

pub struct TextureVoice {
    rate: f64,
    clock: Clock,
    note: Option<Note>,
    frame: u64,
    released: bool,
    envelope: Ramp,
    /// The sound's own, which an edit can change under the note.
    gain: Ramp,
    /// Each with its level.
    layers: [Option<(Layer, Ramp)>; MAX_LAYERS],
    memory: Memory,
}

impl Voice<Sound> for TextureVoice {
    fn new(rate: f32) -> Self {
        Self {
            rate: rate.into(),
            clock: Clock::new(rate.into()),
            note: None,
            frame: 0,
            released: false,
            envelope: Ramp::default(),
            gain: Ramp::default(),
            layers: Default::default(),
            memory: Memory::default(),
        }
    }

    fn start(&mut self, sound: &Sound, values: &Values, note: Note) {
        (self.frame, self.released, self.layers) = (0, false, Default::default());
        self.envelope = Ramp::steady(f32::from(note.loop_s.is_some()));
        self.envelope.aim(1.0, 0, f64::from(Params::from(values).attack) / 1e3 * self.rate);
        self.gain = Ramp::steady(sound.gain);
        self.clock = Clock::new(self.rate);
        self.memory.clear();
        self.note = Some(note).filter(|_| !sound.open.is_empty());
    }

    fn release(&mut self) {
        self.released = true;
    }

    fn bend(&mut self, ratio: f32) {
        self.clock.set_rate(self.frame, self.rate / f64::from(ratio));
    }

    /// Unless another X Axis is chosen, this leads to the recording's loudest parts.
    fn effort_controls(_: &Values) -> &'static [&'static str] {
        &["pull", "target_x"]
    }

    fn render(&mut self, sound: &Sound, values: &Values, _: Input, [left, right]: [&mut [f32]; 2]) -> usize {
        let (Some(note), params) = (self.note.clone(), Params::from(values)) else { return 0 };
        self.gain.aim(sound.gain, self.frame, GAIN_GLIDE_S * self.rate);
        if self.released {
            self.envelope.aim(0.0, self.frame, f64::from(params.release) / 1e3 * self.rate);
        }
        let frames = if self.released {
            left.len().min(self.envelope.arrives().saturating_sub(self.frame) as usize)
        } else {
            left.len()
        };
        let mut done = 0;
        while done < frames {
            let until = self.catch_up(sound, &params, &note);
            let span = done..frames.min(done + (until - self.frame).min(MAX_BLOCK as u64) as usize);
            self.mix(sound, &note, [&mut left[span.clone()], &mut right[span.clone()]]);
            self.frame += span.len() as u64;
            done = span.end;
        }
        frames
    }

    fn mark(&self) -> Option<u32> {
        Some(cell_at(self.layers[0].as_ref()?.0.position_s(self.clock.time_s(self.frame))) as u32)
    }
}

impl TextureVoice {
    /// Starts and ends the layers and grains that are due. Returns the frame of the next change.
    fn catch_up(&mut self, sound: &Sound, params: &Params, note: &Note) -> u64 {
        let (frame, mut next) = (self.frame, u64::MAX);
        for (index, slot) in self.layers.iter_mut().enumerate() {
            let level = if index < params.layers as usize { params.layers.sqrt().recip() } else { 0.0 };
            if slot.is_none() && level > 0.0 {
                let layer =
                    Layer::new(sound, params, note, &mut self.memory, index, self.clock.time_s(frame));
                *slot = layer.map(|layer| (layer, Ramp::steady(if frame == 0 { level } else { 0.0 })));
            }
            let Some((layer, ramp)) = slot else { continue };
            ramp.aim(level, frame, LAYER_FADE_S * self.rate);
            if level == 0.0 && frame >= ramp.arrives() {
                *slot = None;
                continue;
            }
            next = next.min(layer.catch_up(sound, params, note, &mut self.memory, frame, self.clock));
            next = if level == 0.0 { next.min(ramp.arrives()) } else { next };
        }
        next
    }

    fn mix(&mut self, sound: &Sound, note: &Note, [left, right]: [&mut [f32]; 2]) {
        let (frames, gain) = (left.len(), (note.velocity / Take::default().velocity).pinned_powf(1.3));
        let ([a, b], gains) = (&mut [[0.0; MAX_BLOCK]; 2], &mut [0.0; MAX_BLOCK][..frames]);
        left.fill(0.0);
        right.fill(0.0);
        for (layer, ramp) in self.layers.iter_mut().flatten() {
            layer.render(sound, note.pair, self.frame, self.clock, [&mut a[..frames], &mut b[..frames]]);
            let gain_at = |frame: u64| {
                let envelope = self.envelope.at(frame + 1);
                gain * self.gain.at(frame) * ramp.at(frame) * envelope * envelope.sqrt()
            };
            if self.frame >= ramp.arrives().max(self.envelope.arrives()).max(self.gain.arrives()) {
                gains.fill(gain_at(self.frame));
            } else {
                (self.frame..).zip(&mut *gains).for_each(|(frame, gain)| *gain = gain_at(frame));
            }
            for (out, played) in [(&mut *left, &*a), (&mut *right, &*b)] {
                out.iter_mut().zip(played).zip(&*gains).for_each(|((out, x), gain)| *out += x * gain);
            }
        }
    }
}
