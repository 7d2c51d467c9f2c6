//! One voice: controls at the model's frame rate, the network over a block's frames at once, then the bands.

mod controls;
mod gain_control;
mod variation;

use crate::Sound;
use crate::follower::{LAG, Speeds};
use crate::model::Model;
use crate::params::Params;
use controls::{Controls, Frame};
use gain_control::GainControl;
use rustle_core::{Input, MAX_BLOCK, Note, Values, Voice};
use rustle_dsp::noise_bands::{BANDS, Carriers, FRAME_HZ, REACH, Synth, Tuning};
use rustle_dsp::pinned::Pinned;
use rustle_neural::band_net::{MAX_CONTROLS, Pass};
use variation::{Change, Variation};

/// The most frames that go through the network together.
const BATCH: usize = 18;
/// A frame's window may begin this many samples before the one that it is made on, with no weight there.
const LEAD: usize = 2;
/// The share of the way that a knob's value moves in a frame.
const GLIDE: f32 = 0.15;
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

/// A frame on its way through the network.
#[derive(Clone, Copy)]
struct Waiting {
    /// Where its window starts in the voice's buffers, and how far after the middle sample it lies.
    start: usize,
    off_centre: f32,
    ratio: f32,
    /// The most that the bands are shifted by.
    shift: f32,
    change: Change,
    /// What makes the bands the loudness that was asked for, and that as a mean square.
    level: f32,
    wanted_power: Option<f64>,
    /// Of the two renders, which are mid and side.
    gains: [f32; 2],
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
            control_4
        );
    }

    fn queue(&mut self, model: &Model, Frame { places, gain }: Frame) {
        self.mark = u32::from_le_bytes(places.map(|place| (place * MARKS_PER_PLACE).clamp(0.0, 255.0) as u8));
        let (inputs, excess) = model.scales.inputs(&places);
        let was_sounding = std::mem::replace(&mut self.is_sounding, gain > 0.0);
        if !self.is_sounding {
            if was_sounding {
                self.play_waiting(model);
                self.forget();
            }
            return;
        }
        let centre = (self.frame as f64 - LAG as f64) * self.hop + self.latency as f64;
        let (params, nearest) = (&self.params, centre.round());
        let towards = if params.width > 0.0 { 1.0 - model.width } else { model.width };
        let width = model.width + towards * params.width / 100.0;
        // Each channel keeps its level at any width.
        let mid = gain * ((1.0 + model.width.powi(2)) / (1.0 + width * width)).sqrt();
        self.inputs.push(inputs);
        self.waiting.push(Waiting {
            start: (nearest as u64 + LEAD as u64 - self.now) as usize - self.synth.reach(),
            off_centre: (centre - nearest) as f32,
            ratio: self.key_ratio * self.bend * (params.pitch / 12.0).pinned_exp2(),
            shift: params.shift * params.variation / 100.0,
            change: Change::new(params),
            level: excess * model.gain,
            wanted_power: model.scales.loudness_db(&places).map(|db| 10f64.powf(f64::from(db) / 10.0)),
            gains: [mid, mid * width],
        });
        if self.waiting.len() == BATCH {
            self.play_waiting(model);
        }
    }

    fn forget(&mut self) {
        self.pass.forget();
        self.gain_control = GainControl::default();
    }

    fn play_waiting(&mut self, model: &Model) {
        if self.waiting.is_empty() {
            return;
        }
        self.pass.forward(&model.net, &self.inputs);
        for (frame, amplitudes) in self.waiting.iter().zip(self.pass.amplitudes.chunks_mut(BANDS)) {
            let walk = self.variation.apply(amplitudes, &frame.change);
            let level = frame.level
                * frame
                    .wanted_power
                    .map_or(1.0, |power| self.gain_control.correction(amplitudes, frame.level, power));
            let tuning = Tuning { ratio: frame.ratio, shift: frame.shift * walk };
            for ((carriers, buffer), gain) in self.carriers.iter_mut().zip(&mut self.buffers).zip(frame.gains)
            {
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
        self.inputs.clear();
        self.waiting.clear();
    }
}

impl Voice<Sound> for TransferVoice {
    fn new(rate: f32) -> Self {
        let synth = Synth::new(rate);
        let window = vec![0.0; 2 * synth.reach() + 1];
        Self {
            hop: f64::from(rate) / FRAME_HZ,
            latency: latency(rate),
            controls: Controls::new(rate),
            pass: Pass::new(BATCH),
            variation: Variation::new(),
            gain_control: GainControl::default(),
            synth,
            carriers: Default::default(),
            inputs: Vec::with_capacity(BATCH),
            waiting: Vec::with_capacity(BATCH),
            buffers: [0; 2].map(|_| vec![0.0; MAX_BLOCK + window.len() + 2 * LEAD]),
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
        let (wanted, length) = (Params::from(values), left.len());
        let (speeds, mut heard) = (Speeds::new(wanted.attack, wanted.release), 0);
        while self.end.is_none() {
            // A frame is made on the first sample that its window gives weight to.
            let due = ((self.frame as f64 * self.hop) as u64 + 1 - self.now) as usize;
            for (follower, bus) in self.controls.followers.iter_mut().zip([input.main, input.sidechain]) {
                follower.push(&bus[heard..due.min(length)]);
            }
            if due >= length {
                break;
            }
            heard = due;
            self.glide_to(&wanted);
            match self.controls.next(model, &sound.curves, &self.params, speeds) {
                Some(frame) => self.queue(model, frame),
                None => self.end = Some(self.now + (due + self.window.len()) as u64),
            }
            self.frame += 1;
        }
        self.play_waiting(model);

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
            let kept = self.window.len() + 2 * LEAD;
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
