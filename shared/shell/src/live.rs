//! The audio thread's whole job in a host: the engine, new sounds, and what an editor asks for.

use crate::Session;
use crate::input_tap::InputTap;
use crate::link::{Capture, Ends, Heard, Request, Signals};
use crate::playback::Playhead;
use crate::session::Inbox;
use rtrb::{Consumer, Producer};
use rustle_core::{Engine, Instrument, Job, MAX_BLOCK, MonoFold, Values};
use rustle_dsp::peak;
use rustle_files::Audio;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// How long an interrupted preview takes to fade.
const FADE_FRAMES: usize = 256;
/// Under -60 dBFS an editor shows nothing, so it may sleep.
const QUIET: f32 = 1e-3;
/// How much of a silence an effect's editor is shown.
const SILENCE_SHOWN_S: f32 = 0.5;

struct Preview {
    audio: Arc<Audio>,
    position: usize,
    end: usize,
}

impl Preview {
    /// Adds the next frames to `out`. Returns whether there are more.
    fn add_to(&mut self, out: &mut [&mut [f32]; 2]) -> bool {
        for (out, channel) in out.iter_mut().zip(&self.audio.channels) {
            for ((out, x), n) in out.iter_mut().zip(&channel[self.position..self.end]).zip(self.position..) {
                let fade = if self.end < channel.len() {
                    ((self.end - n) as f32 / FADE_FRAMES as f32).min(1.0)
                } else {
                    1.0
                };
                *out = (*out + fade * x).clamp(-1.0, 1.0);
            }
        }
        self.position = self.end.min(self.position + out[0].len());
        self.position < self.end
    }
}

pub struct Live<I: Instrument> {
    pub engine: Engine<I>,
    inbox: Inbox<I>,
    requests: Consumer<Request>,
    signals: Arc<Signals>,
    /// The one that plays, and the one that it interrupted.
    previews: [Option<Preview>; 2],
    capture: Option<Arc<Capture>>,
    /// While there is one, it is heard in place of the inputs.
    guide: Option<Playhead>,
    tap: InputTap,
    is_bouncing: bool,
    heard: Producer<Heard>,
    /// Of the input, the sidechain and the output, for the picture.
    folds: [MonoFold; 3],
    rate: f32,
    silence_s: f32,
    /// What went wrong, until the session has been told.
    fault: Option<anyhow::Error>,
}

impl<I: Instrument> Live<I> {
    pub fn new(session: &Session<I>, rate: f32) -> Self {
        let Ends { requests, reporter, heard, input } = session.link.connect(rate);
        let signals = session.link.signals.clone();
        let mut engine = Engine::new(rate);
        engine.set_observer(Box::new(reporter));
        engine.allocate_rooms();
        Self {
            engine,
            inbox: session.connect(rate.round() as u32),
            requests,
            signals,
            previews: [None, None],
            capture: None,
            guide: None,
            tap: InputTap::new(input, rate),
            is_bouncing: false,
            heard,
            folds: std::array::from_fn(|_| MonoFold::new(rate)),
            rate,
            silence_s: SILENCE_SHOWN_S,
            fault: None,
        }
    }

    /// Runs a block's `work`. A panic that the engine has not already kept to one voice silences everything and
    /// becomes a message. Returns whether the work came to its end.
    pub fn guard(&mut self, work: impl FnOnce(&mut Self)) -> bool {
        let outcome = Job::catch(|| work(self));
        let has_finished = outcome.is_ok();
        if let Err(error) = outcome {
            let _ = Job::catch(|| self.reset());
            self.fault = Some(error.context("the sound was stopped"));
        }
        self.report_fault();
        has_finished
    }

    fn report_fault(&mut self) {
        self.fault = self.engine.take_fault().or(self.fault.take());
        if self.fault.take_if(|fault| self.inbox.try_report(fault)).is_some() {
            self.signals.wake();
        }
    }

    pub fn reset(&mut self) {
        self.engine.reset();
        self.signals.set_timeline(None, None);
        self.previews = [None, None];
        self.guide = None;
    }

    /// Call it after [`Self::catch_up`]. A bounce is no performance, and has the track even if a guide was left playing.
    pub fn set_bouncing(&mut self, is_bouncing: bool) {
        self.is_bouncing = is_bouncing;
        if is_bouncing {
            self.guide = None;
        }
    }

    /// As [`Engine::set_transport`]. An editor is told too, and of the host's tempo.
    pub fn set_timeline(&mut self, position: Option<i64>, beats_per_minute: Option<f64>) {
        self.engine.set_transport(position);
        self.signals
            .set_timeline(position.map(|frame| frame as f64 / f64::from(self.rate)), beats_per_minute);
    }

    /// As [`crate::MidiMap::route`]. An editor is woken to show the move.
    pub fn route(&self, message: [u8; 3]) -> Option<(usize, f32)> {
        self.signals.midi_map.route(message).inspect(|_| self.signals.wake())
    }

    /// Starts a block. An `offline` render first waits for the worker.
    pub fn catch_up(&mut self, values: &Values, offline: bool) {
        if offline {
            self.inbox.wait();
        }
        if let Some(loaded) = self.inbox.take() {
            self.engine.set_sound(loaded);
        }
        if let Some(sheet) = self.inbox.take_cues().filter(|_| !self.signals.is_free_running.load(Relaxed)) {
            self.engine.set_cues(sheet);
        }
        self.engine.set_values(values);
        while let Ok(request) = self.requests.pop() {
            match request {
                Request::Event(event) => self.engine.event(event),
                Request::Capture(capture) => self.capture = capture,
                Request::Guide(guide) => {
                    if guide.is_some() {
                        self.engine.restart_listener();
                    }
                    self.guide = guide;
                }
                Request::Preview(audio) => {
                    let next = audio.map(|audio| Preview { end: audio.frames(), audio, position: 0 });
                    let old = std::mem::replace(&mut self.previews[0], next);
                    if let Some(old) = old.filter(|old| old.position > 0) {
                        self.previews[1] =
                            Some(Preview { end: old.end.min(old.position + FADE_FRAMES), ..old });
                    }
                }
            }
        }
    }

    /// As [`Engine::render_with`].
    pub fn render(&mut self, input: [&[f32]; 2], sidechain: [&[f32]; 2], mut out: [&mut [f32]; 2]) {
        self.capture.iter().for_each(|capture| capture.record(input));
        let guided = self.play_guide(&mut out);
        if guided > 0 && guided == out[0].len() {
            return;
        }
        let [input, sidechain] =
            [input, sidechain].map(|bus| bus.map(|channel| channel.get(guided..).unwrap_or_default()));
        let out = out.map(|channel| &mut channel[guided..]);
        let is_performance = I::EFFECT && self.capture.is_none() && !self.is_bouncing;
        let is_tapped = is_performance && self.signals.watched.load(Relaxed);
        let channels = [input[0], input[1], sidechain[0], sidechain[1]];
        if is_tapped && self.tap.send(self.engine.frame(), out[0].len(), channels) {
            self.signals.wake();
        }
        self.play(&input, &sidechain, out);
    }

    /// Fills as much of `out` as the guide lasts for, if one is playing. Returns how many frames that was.
    fn play_guide(&mut self, out: &mut [&mut [f32]; 2]) -> usize {
        let (mut done, frames) = (0, out[0].len());
        while let Some(guide) = self.guide.take_if(|_| done < frames) {
            let length = guide.frames_left().min(frames - done);
            let out = out.each_mut().map(|channel| &mut channel[done..done + length]);
            let goes_on = guide.advance(length, |input, sidechain| self.play(input, sidechain, out));
            self.guide = goes_on.then_some(guide);
            done += length;
        }
        done
    }

    fn play(&mut self, input: &[&[f32]], sidechain: &[&[f32]], [left, right]: [&mut [f32]; 2]) {
        self.engine.render_with(input, sidechain, [left, right]);
        self.report_fault();
        let mut out = [left, right];
        for preview in &mut self.previews {
            preview.take_if(|preview| !preview.add_to(&mut out));
        }
        if self.signals.watched.load(Relaxed) {
            for (out, shared) in out.iter().zip(&self.signals.peaks) {
                let peak = peak(out);
                if peak > QUIET {
                    shared.fetch_max(peak.to_bits(), Relaxed);
                    self.signals.wake();
                }
            }
            if I::SHOWS_AUDIO {
                self.show([input, sidechain, &[out[0], out[1]]]);
            }
        }
    }

    fn show(&mut self, buses: [&[&[f32]]; 3]) {
        let frames = buses[2][0].len();
        let is_quiet = buses.iter().copied().flatten().all(|channel| peak(channel) <= QUIET);
        self.silence_s = if is_quiet { self.silence_s + frames as f32 / self.rate } else { 0.0 };
        if self.silence_s >= SILENCE_SHOWN_S {
            return;
        }
        for start in (0..frames).step_by(MAX_BLOCK) {
            let length = MAX_BLOCK.min(frames - start);
            let [main, sidechain, out] =
                std::array::from_fn(|bus| self.folds[bus].block(buses[bus], start, length));
            for n in 0..length {
                let _ = self.heard.push(Heard {
                    main: main[n],
                    sidechain: sidechain[n],
                    out: out[n],
                    mark: self.engine.mark(),
                });
            }
        }
        self.signals.wake();
    }
}
