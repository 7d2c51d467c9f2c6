//! Works out each frame's controls and level from the input, the knobs and a note's curves.

use crate::follower::{Follower, LAG, Reading, Speeds};
use crate::model::Model;
use crate::params::{Bus, Params, Source, Trigger};
use crate::pitch::{Melody, Tracker};
use crate::scale::{self, Kind, Places, SPAN_DB, STORED_PLACES};
use rustle_core::{Input, Note};
use rustle_dsp::noise_bands::FRAME_HZ;
use rustle_dsp::{db_to_gain, gain_to_db};
use rustle_files::curve::Curve;
use rustle_neural::band_net::MAX_CONTROLS;
use std::ops::Range;

/// Velocity 100 plays a curve as it is.
const USUAL_VELOCITY: f32 = 100.0 / 127.0;
/// A knob or a drawn curve fades to silence under this place.
const BOTTOM: f32 = 0.05;
/// Where the input does not set the level, the sound fades when the input's loudness is under this
/// place, so that a microphone's hiss does not keep it running.
const INPUT_BOTTOM: f32 = 0.3;
/// The frames over which a curve's end fades out.
const END_FRAMES: f64 = 12.0;
/// The frames that the input's voice takes to make way for another.
const HANDOVER_FRAMES: f32 = 16.0;

pub struct Frame {
    pub places: Places,
    pub gain: f32,
    /// How far a sung pitch lies past what was learned, in octaves.
    pub transposition: f32,
    /// Whether the first control moves as a real sound's loudness does, and not as a hand.
    pub is_fine: bool,
    /// The frame of the learned curves, if the first control is playing them.
    pub own_frame: Option<usize>,
}

pub struct Controls {
    followers: [Follower; 2],
    /// It hears the bus that a pitch was last wanted from.
    tracker: Tracker,
    sung_bus: Option<Bus>,
    melody: Melody,
    is_listener: bool,
    velocity: f32,
    /// The frames since the note began.
    age: usize,
    /// How far through its curves it is, from 0 to 1.
    progress: f64,
    is_released: bool,
    /// Falls from 1 to 0 after the release.
    life: f32,
    /// Whether it began with the input and not with the transport.
    follows_input: bool,
}

impl Controls {
    pub fn new(rate: f32) -> Self {
        let followers = [0; 2].map(|_| Follower::new(rate));
        Self {
            followers,
            tracker: Tracker::new(rate),
            sung_bus: None,
            melody: Melody::default(),
            is_listener: false,
            velocity: 1.0,
            age: 0,
            progress: 0.0,
            is_released: false,
            life: 0.0,
            follows_input: false,
        }
    }

    pub fn start(&mut self, note: &Note) {
        self.followers.iter_mut().for_each(Follower::reset);
        self.tracker.reset();
        self.sung_bus = None;
        self.melody = Melody::default();
        (self.is_listener, self.velocity) = (note.listening, note.velocity / USUAL_VELOCITY);
        (self.age, self.progress, self.is_released, self.life, self.follows_input) =
            (0, 0.0, false, 1.0, false);
    }

    pub fn release(&mut self) {
        self.is_released = true;
    }

    pub fn hear(&mut self, input: Input, span: Range<usize>) {
        let buses = [input.main, input.sidechain].map(|bus| &bus[span.clone()]);
        self.followers.iter_mut().zip(buses).for_each(|(follower, samples)| follower.push(samples));
        self.sung_bus.inspect(|&bus| self.tracker.push(buses[bus as usize]));
    }

    /// What moves a control, or `Auto` if it follows the first control as it did in the recording.
    fn source(&self, model: &Model, curves: &[Curve], params: &Params, index: usize) -> Source {
        let chosen = params.sources();
        let leading_bus =
            if chosen[0] == Source::Loudness(Bus::Sidechain) { Bus::Sidechain } else { Bus::Main };
        match (chosen[index], model.scales.all[index].kind) {
            (Source::Auto, Kind::Centroid) if self.follows_input => Source::Centroid(leading_bus),
            (Source::Auto, Kind::Pitch) if self.follows_input => Source::Pitch(leading_bus),
            (Source::Auto, _) if self.follows_input && index == 0 => Source::Loudness(Bus::Main),
            (Source::Auto, _) if self.follows_input => Source::Auto,
            (Source::Auto, _) => {
                let is_led_as_learned =
                    matches!(chosen[0], Source::Auto | Source::Curve) && curves[0].is_empty();
                if index == 0 || is_led_as_learned || !curves[index].is_empty() {
                    Source::Curve
                } else {
                    Source::Auto
                }
            }
            (source, _) => source,
        }
    }

    /// Moves through the curves. Returns the level that their end and the release leave, or `None` after them.
    fn advance(&mut self, frames: f64, params: &Params) -> Option<f32> {
        self.age += 1;
        if self.is_released && (self.is_listener || params.sustains()) {
            self.life -=
                if self.follows_input { HANDOVER_FRAMES } else { params.fade * 1e-3 * FRAME_HZ as f32 }
                    .recip();
        }
        // The input's readings lag, and a note must be as late.
        if self.age <= LAG + 1 && !self.follows_input {
            return Some(0.0);
        }
        self.progress += frames.recip();
        let goes_round = self.is_listener || params.goes_round();
        if goes_round {
            self.progress = self.progress.fract();
        }
        let end =
            if goes_round { 1.0 } else { ((1.0 - self.progress) * frames / END_FRAMES).min(1.0) as f32 };
        (self.life > 0.0 && end > 0.0).then_some(end * self.life * self.life)
    }

    /// The next frame, unless the voice has ended.
    pub fn next(
        &mut self,
        model: &Model,
        curves: &[Curve],
        params: &Params,
        speeds: Speeds,
    ) -> Option<Frame> {
        if !self.is_released {
            self.follows_input = self.is_listener && params.trigger == Trigger::Input;
        }
        let (scales, learned_frames) = (&model.scales, model.curves.len() as f64);
        let mut gain = self.advance(
            if params.duration > 0.0 { f64::from(params.duration) * FRAME_HZ } else { learned_frames },
            params,
        )?;
        let count = scales.all.len();
        let sources: [Source; MAX_CONTROLS] = std::array::from_fn(|index| {
            if index < count { self.source(model, curves, params, index) } else { Source::Auto }
        });

        // Silence here is silence out.
        let gated_bus = sources[0].bus().or(self.follows_input.then_some(Bus::Main));
        let readings = [Bus::Main, Bus::Sidechain].map(|bus| {
            let is_used = gated_bus == Some(bus) || sources.iter().any(|&source| source.bus() == Some(bus));
            if is_used { self.followers[bus as usize].read(speeds) } else { Reading::SILENCE }
        });
        gain *= gated_bus.map_or(1.0, |bus| scale::opening(readings[bus as usize], params.gate));

        let learned = model.curves_at(self.progress * learned_frames);
        let mut places: Places = std::array::from_fn(|index| match sources[index] {
            Source::Loudness(bus) => {
                scales.loudness_place(readings[bus as usize].db + params.sensitivity, params.range)
            }
            Source::Centroid(bus) => {
                0.5 + (scales.centroid_place(readings[bus as usize].octave + params.brightness) - 0.5)
                    * params.contrast
                    / 100.0
            }
            // The middle, until it is sung below.
            Source::Pitch(_) => 0.5,
            Source::Knob => params.knobs()[index],
            Source::Curve if !curves[index].is_empty() => curves[index].at(self.progress),
            Source::Curve | Source::Auto => learned[index],
        });
        let has_loudness = scales.all[0].kind == Kind::Loudness;
        let is_by_hand = sources[0] == Source::Knob || (sources[0] == Source::Curve && !curves[0].is_empty());
        if has_loudness && is_by_hand {
            gain *= (places[0] / BOTTOM).min(1.0);
        }
        if let Some(bus) = gated_bus.filter(|_| !(has_loudness && matches!(sources[0], Source::Loudness(_))))
        {
            let heard = scales.loudness_place(readings[bus as usize].db + params.sensitivity, params.range);
            gain *= db_to_gain(2.0 * SPAN_DB * (heard - INPUT_BOTTOM).clamp(-2.0, 0.0));
        }
        if has_loudness {
            places[0] += 2.0 * gain_to_db(self.velocity) / SPAN_DB;
        } else {
            (places[0], gain) = (places[0] * self.velocity, gain * self.velocity);
        }
        places[0] += params.offset / 100.0;
        let [low, usual, high] = model.quantiles.at(places[0]);
        for index in 1..count {
            places[index] = match sources[index] {
                Source::Auto | Source::Pitch(_) => usual[index],
                // The network has no sound for a loud, dark input if the recording never was both.
                Source::Centroid(_) => places[index].min(high[index]).max(low[index]),
                _ => places[index],
            };
        }
        let transposition = self.sing(model, &sources, params, &mut places);
        let own_frame =
            (sources[0] == Source::Curve && !is_by_hand).then_some((self.progress * learned_frames) as usize);
        Some(Frame { places, gain, transposition, is_fine: has_loudness && !is_by_hand, own_frame })
    }

    /// Moves a pitch that follows the input from its usual place. Returns the octaves that lie past what was learned.
    fn sing(&mut self, model: &Model, sources: &[Source], params: &Params, places: &mut Places) -> f32 {
        let sung = sources.iter().position(|source| matches!(source, Source::Pitch(_)));
        self.sung_bus = sung.and_then(|index| sources[index].bus());
        let Some(index) = sung else { return 0.0 };
        let scale = &model.scales.all[index];
        let usual = scale.octave_at(places[index]);
        let heard = self.tracker.read(Some(scale.octaves));
        let octave = self.melody.next(heard, scale.octaves, usual, params.tracking / 100.0);
        // A machine's stray readings would transpose all of the sound, its noise too.
        let [low, high] = if self.melody.is_machine() { STORED_PLACES } else { [0.0, 1.0] };
        places[index] = scale.place_of(octave).clamp(low, high);
        // A low voice is dark, and would pull a high sound away from the note that is sung.
        if let Some([low, _, high]) =
            model.pitch_quantiles.as_ref().map(|quantiles| quantiles.at(places[index]))
        {
            for (other, place) in places.iter_mut().enumerate() {
                if matches!(sources[other], Source::Centroid(_)) {
                    *place += self.melody.lead() * (place.min(high[other]).max(low[other]) - *place);
                }
            }
        }
        octave - scale.octave_at(places[index])
    }
}
