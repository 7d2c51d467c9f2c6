//! One voice: controls at the model's frame rate, the network over a block's frames at once, then the bands
//! and the grains.

mod controls;
mod gain_control;
mod grains;
mod variation;

use crate::Sound;
use crate::follower::{LAG, Speeds};
use crate::material::{Material, TICK_FRAMES, bands};
use crate::model::Model;
use crate::params::Params;
use controls::{Controls, Frame};
use gain_control::GainControl;
use grains::{Grains, Request};
use rustle_core::{Input, MAX_BLOCK, Note, Values, Voice};
use rustle_dsp::noise_bands::{self, BANDS, Carriers, FRAME_HZ, REACH, Synth, Tuning};
use rustle_dsp::pinned::Pinned;
use rustle_neural::band_net::{MAX_CONTROLS, Pass};
use std::ops::Range;
use variation::{Change, Variation};

/// The most frames that go through the network together.
const BATCH: usize = 18;
/// A frame's window may begin this many samples before the one that it is made on, with no weight there.
const LEAD: usize = 2;
/// The share of the way that a knob's value moves in a frame.
const GLIDE: f32 = 0.15;
/// How far a shift of one band retunes a grain, as it does the bands above 5.5 kHz.
const SHIFT_RATIO: f32 = 0.001;
/// Where only grains play and a control sets their level, the network runs once in this many frames, which is 23 ms. All
/// that it then gives is a spectrum that is smoothed for far longer.
const SLOW_STRIDE: usize = 8 * TICK_FRAMES;
const MARKS_PER_PLACE: f32 = 200.0;

/// The follower's lag, and the frames that a sample must wait for.
pub fn latency(rate: f32) -> usize {
    ((LAG + REACH) as f64 * f64::from(rate) / FRAME_HZ).ceil() as usize
}

/// Reads a voice's mark, which has a byte for each control.
#[cfg(feature = "editor")]
pub fn marked_places(mark: u32) -> crate::scale::Places {
    mark.to_le_bytes().map(|byte| f32::from(byte) / MARKS_PER_PLACE)
}

/// The frames from one run of the network to the next, or `None` if this frame has nothing to play. `is_levelled` says that a
/// control sets the level, and not the network.
fn network_stride(detail: f32, is_tick: bool, is_levelled: bool) -> Option<usize> {
    if detail < 1.0 {
        return Some(1);
    }
    is_tick.then_some(if is_levelled { SLOW_STRIDE } else { TICK_FRAMES })
}

/// A frame on its way through the network.
#[derive(Clone, Copy)]
struct Waiting {
    /// Where its window starts in the voice's buffers, and how far after the middle sample it lies.
    start: usize,
    off_centre: f32,
    ratio: f32,
    /// The most that the bands are shifted by.
    shift: f32,
    /// If the network runs for it.
    change: Option<Change>,
    /// What makes the bands the loudness that was asked for, and that as a mean square.
    level: f32,
    wanted_power: Option<f64>,
    /// Of the bands' two renders, which are mid and side.
    gains: [f32; 2],
    /// If a tick of grains begins with it: its number, and what is asked of them.
    tick: Option<(u64, Request)>,
}

pub struct TransferVoice {
    /// Samples from one frame to the next.
    hop: f64,
    latency: usize,
    controls: Controls,
    pass: Pass,
    variation: Variation,
    gain_control: GainControl,
    synth: Synth,
    carriers: [Carriers; 2],
    grains: Grains,
    /// The frame at which their next tick begins, while they play.
    next_tick: Option<u64>,
    /// The frame by which the network must next run, and where Variation's walk was when it last did.
    next_pass: u64,
    walk: f32,
    inputs: Vec<[f32; MAX_CONTROLS]>,
    waiting: Vec<Waiting>,
    window: Vec<f32>,
    /// Mid and side, from [`LEAD`] samples before `now`.
    buffers: [Vec<f32>; 2],
    /// The parameters, with those that could step on their way.
    params: Params,
    key_ratio: f32,
    bend: f32,
    now: u64,
    frame: u64,
    is_sounding: bool,
    /// The sample after its last, once that is known.
    end: Option<u64>,
    mark: u32,
}

impl TransferVoice {
    fn glide_to(&mut self, wanted: &Params) {
        let towards =
            |from: f32, to: f32| if (to - from).abs() < 1e-3 { to } else { from + GLIDE * (to - from) };
        macro_rules! glide {
            ($($id:ident),*) => {
                self.params = Params { $($id: towards(self.params.$id, wanted.$id),)* ..*wanted }
            };
        }
        glide!(
            sensitivity,
            range,
            offset,
            pitch,
            variation,
            gate,
            brightness,
            contrast,
            width,
            shift,
            control_1,
            control_2,
            control_3,
            control_4,
            detail,
            tracking
        );
    }

    /// The first sample that a frame's window gives weight to, on which the frame is made.
    fn due(&self, frame: u64) -> u64 {
        (frame as f64 * self.hop) as u64 + 1
    }

    /// Readies the grains for the tick that begins with `frame`, and returns where it lies in the buffers. Its middle is
    /// the moment that the frame describes.
    fn begin_tick(&mut self, frame: u64) -> Range<usize> {
        self.grains.set_lateness((self.due(frame) as f64 / self.hop - frame as f64) / FRAME_HZ);
        let [start, end] =
            [frame, frame + TICK_FRAMES as u64].map(|frame| (self.due(frame) - self.now) as usize + LEAD);
        start..end
    }

    fn queue(&mut self, model: &Model, material: Option<&Material>, frame: Frame) {
        let Frame { places, gain, transposition, is_fine, own_frame } = frame;
        self.mark = u32::from_le_bytes(places.map(|place| (place * MARKS_PER_PLACE).clamp(0.0, 255.0) as u8));
        let was_sounding = std::mem::replace(&mut self.is_sounding, gain > 0.0);
        let detail = if material.is_some() { self.params.detail / 100.0 } else { 0.0 };
        if !self.is_sounding || detail == 0.0 {
            self.stop_grains(model, material);
        }
        if !self.is_sounding {
            if was_sounding {
                self.play_waiting(model, material);
                self.forget();
            }
            return;
        }
        let is_tick = detail > 0.0 && self.next_tick.is_none_or(|next| next <= self.frame);
        if is_tick {
            self.next_tick = Some(self.frame + TICK_FRAMES as u64);
        }
        let wanted_power = model.scales.loudness_db(&places).map(|db| 10f64.powf(f64::from(db) / 10.0));
        let Some(stride) = network_stride(detail, is_tick, wanted_power.is_some()) else { return };
        let has_pass = stride < SLOW_STRIDE || self.next_pass <= self.frame;

        let centre = (self.frame as f64 - LAG as f64) * self.hop + self.latency as f64;
        let (params, nearest) = (&self.params, centre.round());
        let towards = if params.width > 0.0 { 1.0 - model.width } else { model.width };
        let width = model.width + towards * params.width / 100.0;
        // Each channel keeps its level at any width, and so does the sum of bands and grains at any detail.
        let mid = gain * ((1.0 + model.width.powi(2)) / (1.0 + width * width)).sqrt();
        let gains = |share: f32| [mid, mid * width].map(|gain| gain * share.sqrt());
        let variation = params.variation / 100.0;
        let request = Request { places, is_fine, own_frame, variation, gains: gains(detail) };
        let (inputs, excess) = model.scales.inputs(&places);
        if has_pass {
            self.inputs.push(inputs);
            self.next_pass = self.frame + stride as u64;
        }
        self.waiting.push(Waiting {
            start: (nearest as u64 + LEAD as u64 - self.now) as usize - self.synth.reach(),
            off_centre: (centre - nearest) as f32,
            ratio: self.key_ratio * self.bend * (params.pitch / 12.0 + transposition).pinned_exp2(),
            shift: params.shift * params.variation / 100.0,
            change: has_pass.then(|| Change::new(params, stride)),
            level: excess * model.gain,
            wanted_power,
            gains: gains(1.0 - detail),
            tick: is_tick.then_some((self.frame, request)),
        });
        if self.waiting.len() == BATCH {
            self.play_waiting(model, material);
        }
    }

    /// They fade over the tick that would have come next.
    fn stop_grains(&mut self, model: &Model, material: Option<&Material>) {
        let Some(next) = self.next_tick.take() else { return };
        self.play_waiting(model, material);
        let span = self.begin_tick(next.max(self.frame));
        if let Some(material) = material {
            self.grains.stop(material, self.buffers.each_mut().map(|buffer| &mut buffer[span.clone()]));
        }
    }

    fn forget(&mut self) {
        self.pass.forget();
        self.next_pass = 0;
        self.gain_control = GainControl::default();
    }

    fn play_waiting(&mut self, model: &Model, material: Option<&Material>) {
        if !self.inputs.is_empty() {
            self.pass.forward(&model.net, &self.inputs);
        }
        let mut rows = 0..;
        for index in 0..self.waiting.len() {
            let frame = self.waiting[index];
            let row = frame.change.and_then(|_| rows.next());
            if let Some((row, change)) = row.zip(frame.change) {
                self.walk = self.variation.apply(&mut self.pass.amplitudes[row * BANDS..][..BANDS], &change);
                self.add_bands(row, &frame);
            }
            material.inspect(|material| self.add_grains(model, material, row, &frame));
        }
        self.inputs.clear();
        self.waiting.clear();
    }

    /// `row` is the frame's place in the network's last pass, if it has one.
    fn add_grains(&mut self, model: &Model, material: &Material, row: Option<usize>, frame: &Waiting) {
        let Some((number, request)) = frame.tick else { return };
        let amplitudes = row.map(|row| &self.pass.amplitudes[row * BANDS..][..BANDS]);
        let network_power = || amplitudes.map_or(0.0, noise_bands::power) * frame.level.powi(2);
        let slow = grains::Slow {
            shares: amplitudes.map(bands::of_amplitudes),
            power: frame.wanted_power.map_or_else(network_power, |power| power as f32),
            ratio: frame.ratio * (1.0 + SHIFT_RATIO * frame.shift * self.walk),
        };
        let span = self.begin_tick(number);
        let outs = self.buffers.each_mut().map(|buffer| &mut buffer[span.clone()]);
        self.grains.add(&model.scales, material, &request, slow, outs);
    }

    fn add_bands(&mut self, row: usize, frame: &Waiting) {
        if frame.gains[0] == 0.0 {
            return;
        }
        let amplitudes = &self.pass.amplitudes[row * BANDS..][..BANDS];
        let correct = |power| self.gain_control.correction(amplitudes, frame.level, power);
        let level = frame.level * frame.wanted_power.map_or(1.0, correct);
        let tuning = Tuning { ratio: frame.ratio, shift: frame.shift * self.walk };
        for ((carriers, buffer), gain) in self.carriers.iter_mut().zip(&mut self.buffers).zip(frame.gains) {
            if gain > 0.0 {
                self.window.fill(0.0);
                self.synth.add(carriers, amplitudes, tuning, frame.off_centre, &mut self.window);
                buffer[frame.start..]
                    .iter_mut()
                    .zip(&self.window)
                    .for_each(|(out, x)| *out += level * gain * x);
            }
        }
    }
}

impl Voice<Sound> for TransferVoice {
    const PLAYS_CUES: bool = true;

    fn new(rate: f32) -> Self {
        let synth = Synth::new(rate);
        let window = vec![0.0; 2 * synth.reach() + 1];
        let hop = f64::from(rate) / FRAME_HZ;
        let longest_tick = (TICK_FRAMES as f64 * hop) as usize + 1;
        // Grains that stop fade in the tick after the one that is playing.
        let ahead = (2 * longest_tick).max(window.len()) + 2 * LEAD;
        Self {
            hop,
            latency: latency(rate),
            controls: Controls::new(rate),
            pass: Pass::new(BATCH),
            variation: Variation::new(),
            gain_control: GainControl::default(),
            synth,
            carriers: Default::default(),
            grains: Grains::new(rate, longest_tick),
            next_tick: None,
            next_pass: 0,
            walk: 0.0,
            inputs: Vec::with_capacity(BATCH),
            waiting: Vec::with_capacity(BATCH),
            buffers: [0; 2].map(|_| vec![0.0; MAX_BLOCK + ahead]),
            window,
            params: Params::default(),
            key_ratio: 1.0,
            bend: 1.0,
            now: 0,
            frame: 0,
            is_sounding: false,
            end: None,
            mark: 0,
        }
    }

    fn start(&mut self, _: &Sound, values: &Values, note: Note) {
        self.controls.start(&note);
        self.forget();
        self.variation.start(note.random.branch(0));
        self.carriers
            .iter_mut()
            .zip(1..)
            .for_each(|(carriers, label)| carriers.start(note.random.branch(label)));
        self.grains.start(&note.random.branch(3));
        self.next_tick = None;
        self.buffers.iter_mut().for_each(|buffer| buffer.fill(0.0));
        (self.params, self.key_ratio) = (values.into(), note.pitch);
        self.bend = 1.0;
        (self.now, self.frame, self.is_sounding, self.end, self.mark) = (0, 0, false, None, 0);
    }

    fn release(&mut self) {
        self.controls.release();
    }

    fn bend(&mut self, ratio: f32) {
        self.bend = ratio;
    }

    fn effort_controls(_: &Values) -> &'static [&'static str] {
        &["offset"]
    }

    fn render(
        &mut self,
        sound: &Sound,
        values: &Values,
        input: Input,
        [left, right]: [&mut [f32]; 2],
    ) -> usize {
        let Some(model) = &sound.model else { return 0 };
        let material = sound.material.as_deref();
        let (wanted, length) = (Params::from(values), left.len());
        let (speeds, mut heard) = (Speeds::new(wanted.attack, wanted.release), 0);
        while self.end.is_none() {
            let due = (self.due(self.frame) - self.now) as usize;
            self.controls.hear(input, heard..due.min(length));
            if due >= length {
                break;
            }
            heard = due;
            self.glide_to(&wanted);
            match self.controls.next(model, &sound.curves, &self.params, speeds) {
                Some(frame) => self.queue(model, material, frame),
                None => {
                    let grains_end = self.next_tick.map_or(0, |next| self.due(next + TICK_FRAMES as u64));
                    self.stop_grains(model, material);
                    self.end = Some(grains_end.max(self.now + (due + self.window.len()) as u64));
                }
            }
            self.frame += 1;
        }
        self.play_waiting(model, material);

        let [mid, side] = &mut self.buffers;
        // The first frame reaches back before the voice is due, so that part gives way to a short rise.
        let rise = self.now..(self.latency as u64 + self.hop as u64).min(self.now + length as u64);
        for (n, (mid, side)) in rise.zip(mid[LEAD..].iter_mut().zip(&mut side[LEAD..])) {
            let share = (n.saturating_sub(self.latency as u64) as f64 / self.hop) as f32;
            (*mid, *side) = (*mid * share, *side * share);
        }
        for ((left, right), (mid, side)) in
            left.iter_mut().zip(right).zip(mid[LEAD..].iter().zip(&side[LEAD..]))
        {
            (*left, *right) = (mid + side, mid - side);
        }
        for buffer in [mid, side] {
            let kept = buffer.len() - MAX_BLOCK;
            buffer.copy_within(length..length + kept, 0);
            buffer[kept..kept + length].fill(0.0);
        }
        let frames = self.end.map_or(length, |end| length.min(end.saturating_sub(self.now) as usize));
        self.now += length as u64;
        frames
    }

    fn mark(&self) -> Option<u32> {
        Some(self.mark)
    }
}
