//! The wait-free wires between an open editor and the audio thread.

use crate::MidiMap;
use crate::performance::Performance;
use crate::phrases::InputFrame;
use crate::playback::{Playback, Playhead};
use parking_lot::Mutex;
use rtrb::{Consumer, Producer, RingBuffer};
#[doc(no_inline)]
pub use rustle_core::trace::Trace;
use rustle_core::trace::{Expressed, Observer};
use rustle_core::{Event, Instrument};
use rustle_files::Audio;
use std::any::Any;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering::*};
use std::sync::{Arc, OnceLock};

const REQUESTS: usize = 64;
/// Room for a few frames of dense automation. What does not fit is not shown.
const TRACES: usize = 2048;
/// How long an effect's editor may leave its audio unread.
const HEARD_S: f32 = 0.4;
/// The same for its input. A hole there splits a take, which is worse than one in the picture.
const INPUT_S: f32 = 2.0;

/// From the editor.
pub(crate) enum Request {
    Event(Event),
    Preview(Option<Arc<Audio>>),
    Capture(Option<Arc<Capture>>),
    Guide(Option<Playhead>),
}

/// One frame of what an effect heard and played, in mono.
#[derive(Clone, Copy, Debug, Default)]
pub struct Heard {
    pub main: f32,
    pub sidechain: f32,
    pub out: f32,
    /// The newest voice's [`rustle_core::Voice::mark`].
    pub mark: Option<u32>,
}

/// The audio thread's ends.
pub(crate) struct Ends<I: Instrument> {
    pub requests: Consumer<Request>,
    pub reporter: Reporter<I>,
    pub heard: Producer<Heard>,
    pub input: Producer<InputFrame>,
}

/// Sends the editor what the engine does.
pub(crate) struct Reporter<I: Instrument> {
    traces: Producer<Trace<I>>,
    expressions: Producer<Expressed>,
    signals: Arc<Signals>,
}

impl<I: Instrument> Observer<I> for Reporter<I> {
    fn is_watching(&self) -> bool {
        self.signals.watched.load(Relaxed)
    }

    fn trace(&mut self, trace: Trace<I>) {
        let _ = self.traces.push(trace);
        self.signals.wake();
    }

    fn expressed(&mut self, expressed: Expressed) {
        let _ = self.expressions.push(expressed);
        self.signals.wake();
    }
}

/// A recording of the input, which starts with its first sound.
pub struct Capture {
    rate: u32,
    frames: Box<[[AtomicU32; 2]]>,
    filled: AtomicUsize,
}

impl Capture {
    pub(crate) fn record(&self, [left, right]: [&[f32]; 2]) {
        let mut filled = self.filled.load(Relaxed);
        for frame in left
            .iter()
            .zip(right)
            .map(|(&left, &right)| [left, right].map(|x| if x.is_finite() { x } else { 0.0 }))
        {
            if let Some(slots) = self.frames.get(filled).filter(|_| filled > 0 || frame != [0.0; 2]) {
                slots.iter().zip(frame).for_each(|(slot, x)| slot.store(x.to_bits(), Relaxed));
                filled += 1;
            }
        }
        self.filled.store(filled, Release);
    }

    pub fn seconds(&self) -> f32 {
        self.filled.load(Relaxed) as f32 / self.rate as f32
    }

    pub fn is_full(&self) -> bool {
        self.filled.load(Relaxed) == self.frames.len()
    }

    /// What there is so far. Two channels that are alike, or one that is silent, make mono.
    pub fn audio(&self) -> Audio {
        let frames = &self.frames[..self.filled.load(Acquire)];
        let mut channels: Vec<Vec<f32>> = (0..2)
            .map(|side| frames.iter().map(|frame| f32::from_bits(frame[side].load(Relaxed))).collect())
            .collect();
        channels.retain(|channel| channel.iter().any(|&x| x != 0.0));
        channels.dedup();
        Audio { rate: self.rate, channels }
    }
}

/// What both sides read and write.
#[derive(Default)]
pub(crate) struct Signals {
    pub watched: AtomicBool,
    pub peaks: [AtomicU32; 2],
    pub midi_map: MidiMap,
    /// Whether the transport runs, the seconds that it has reached, and the beats a minute or zero.
    is_rolling: AtomicBool,
    position_s: AtomicU64,
    tempo: AtomicU64,
    /// The transport only counts from when the program was started.
    pub is_free_running: AtomicBool,
    /// The editor shows the timeline, and must wake when that starts or stops.
    shows_timeline: AtomicBool,
    /// Asks the editor to repaint. It must be safe on the audio thread.
    pub wake: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl Signals {
    pub fn set_timeline(&self, position_s: Option<f64>, beats_per_minute: Option<f64>) {
        let position_s = position_s.filter(|_| !self.is_free_running.load(Relaxed));
        position_s.inspect(|position_s| self.position_s.store(position_s.to_bits(), Relaxed));
        beats_per_minute.inspect(|tempo| self.tempo.store(tempo.to_bits(), Relaxed));
        let has_changed = self.is_rolling.swap(position_s.is_some(), Relaxed) != position_s.is_some();
        if has_changed && self.shows_timeline.load(Relaxed) && self.watched.load(Relaxed) {
            self.wake();
        }
    }

    pub fn wake(&self) {
        self.wake.get().inspect(|wake| wake());
    }
}

struct Wires<I: Instrument> {
    requests: Producer<Request>,
    traces: Consumer<Trace<I>>,
    expressions: Consumer<Expressed>,
    heard: Consumer<Heard>,
    input: Consumer<InputFrame>,
    /// What the audio thread may still hold, kept so that it is never the one to free it.
    lent: Vec<Arc<dyn Any + Send + Sync>>,
}

/// The editor's end.
pub struct Link<I: Instrument> {
    pub(crate) signals: Arc<Signals>,
    rate: AtomicU32,
    wires: Mutex<Option<Wires<I>>>,
}

impl<I: Instrument> Default for Link<I> {
    fn default() -> Self {
        Self { signals: Arc::default(), rate: AtomicU32::new(48_000), wires: Mutex::new(None) }
    }
}

impl<I: Instrument> Link<I> {
    /// Lays new wires, and returns the audio thread's ends.
    pub(crate) fn connect(&self, rate: f32) -> Ends<I> {
        let (their_heard, heard) =
            RingBuffer::new(if I::SHOWS_AUDIO { (HEARD_S * rate) as usize } else { 0 });
        let (their_input, input) = RingBuffer::new(if I::EFFECT { (INPUT_S * rate) as usize } else { 0 });
        let (requests, their_requests) = RingBuffer::new(REQUESTS);
        let (their_traces, traces) = RingBuffer::new(TRACES);
        let (their_expressions, expressions) = RingBuffer::new(TRACES);
        self.rate.store(rate.round() as u32, Relaxed);
        *self.wires.lock() = Some(Wires { requests, traces, expressions, heard, input, lent: Vec::new() });
        Ends {
            requests: their_requests,
            reporter: Reporter {
                traces: their_traces,
                expressions: their_expressions,
                signals: self.signals.clone(),
            },
            heard: their_heard,
            input: their_input,
        }
    }

    /// Sets, once, what the audio thread calls when there is something new to draw. It must not
    /// lock or allocate.
    pub fn on_activity(&self, wake: impl Fn() + Send + Sync + 'static) {
        let _ = self.signals.wake.set(Box::new(wake));
    }

    /// The audio thread reports only while it is watched.
    pub fn watch(&self, watched: bool) {
        self.signals.watched.store(watched, Relaxed);
        self.traces();
        self.expressions();
        self.heard();
        self.input();
    }

    /// Asks an open editor to draw again.
    pub fn wake(&self) {
        self.signals.wake();
    }

    pub fn midi_map(&self) -> &MidiMap {
        &self.signals.midi_map
    }

    /// The host's sample rate.
    pub fn rate(&self) -> u32 {
        self.rate.load(Relaxed)
    }

    /// Where the host's transport is, while it runs.
    pub fn position_s(&self) -> Option<f64> {
        let is_rolling = self.signals.is_rolling.load(Relaxed) && self.is_connected();
        is_rolling.then(|| f64::from_bits(self.signals.position_s.load(Relaxed)))
    }

    /// Says that the host's transport always runs, as the standalone's does. That is no timeline, and plays no cues.
    pub fn set_free_running(&self) {
        self.signals.is_free_running.store(true, Relaxed);
    }

    /// The host's beats a minute, if it has said.
    pub fn tempo(&self) -> Option<f64> {
        Some(f64::from_bits(self.signals.tempo.load(Relaxed))).filter(|&tempo| tempo > 0.0)
    }

    /// Whether the editor is to be woken when the transport starts or stops.
    pub fn watch_timeline(&self, is_shown: bool) {
        self.signals.shows_timeline.store(is_shown, Relaxed);
    }

    /// The output's peaks since the last call.
    pub fn peaks(&self) -> [f32; 2] {
        self.signals.peaks.each_ref().map(|peak| f32::from_bits(peak.swap(0, Relaxed)))
    }

    /// What has happened since the last call.
    pub fn traces(&self) -> Vec<Trace<I>> {
        let mut wires = self.wires.lock();
        let Some(wires) = wires.as_mut() else { return Vec::new() };
        wires.lent.retain(|lent| Arc::strong_count(lent) > 1);
        std::iter::from_fn(|| wires.traces.pop().ok()).collect()
    }

    /// How notes were shaped since the last call. Read before [`Self::traces`], none comes before its note's start.
    pub fn expressions(&self) -> Vec<Expressed> {
        let mut wires = self.wires.lock();
        std::iter::from_fn(|| wires.as_mut()?.expressions.pop().ok()).collect()
    }

    /// An effect's audio since the last call. Long silences are left out.
    pub fn heard(&self) -> Vec<Heard> {
        let mut wires = self.wires.lock();
        let chunk = wires.as_mut().and_then(|wires| wires.heard.read_chunk(wires.heard.slots()).ok());
        chunk.into_iter().flatten().collect()
    }

    /// What the host has sent an effect since the last call, for [`crate::phrases`]. Long silences are left out, and
    /// so is the time of a guide, a capture or a bounce.
    pub fn input(&self) -> Vec<InputFrame> {
        let mut wires = self.wires.lock();
        let chunk = wires.as_mut().and_then(|wires| wires.input.read_chunk(wires.input.slots()).ok());
        chunk.into_iter().flatten().collect()
    }

    /// Whether an audio thread has the other ends.
    pub fn is_connected(&self) -> bool {
        self.wires.lock().as_ref().is_some_and(|wires| !wires.requests.is_abandoned())
    }

    /// False if the host is not running the plugin.
    fn send(&self, request: Request, lent: Option<Arc<dyn Any + Send + Sync>>) -> bool {
        self.wires.lock().as_mut().is_some_and(|wires| {
            wires.lent.extend(lent);
            !wires.requests.is_abandoned() && wires.requests.push(request).is_ok()
        })
    }

    pub fn event(&self, event: Event) -> bool {
        self.send(Request::Event(event), None)
    }

    /// Plays stereo audio at the host's rate as it is, in place of any other. `None` stops it.
    pub fn preview(&self, audio: Option<Arc<Audio>>) -> bool {
        self.send(Request::Preview(audio.clone()), audio.map(|audio| audio as _))
    }

    /// Plays a guide at the host's rate in place of the inputs. `None` if the host is not running the plugin.
    pub fn play_guide(&self, guide: Performance, is_looping: bool) -> Option<Arc<Playback>> {
        let playhead = Playhead::new(guide, is_looping);
        let playback = playhead.0.clone();
        self.send(Request::Guide(Some(playhead)), Some(playback.clone())).then_some(playback)
    }

    pub fn stop_guide(&self) {
        self.send(Request::Guide(None), None);
    }

    pub fn start_capture(&self, max_seconds: u32) -> Option<Arc<Capture>> {
        let frames = (0..max_seconds * self.rate()).map(|_| Default::default()).collect();
        let capture = Arc::new(Capture { rate: self.rate(), frames, filled: AtomicUsize::new(0) });
        self.send(Request::Capture(Some(capture.clone())), Some(capture.clone())).then_some(capture)
    }

    pub fn stop_capture(&self) {
        self.send(Request::Capture(None), None);
    }
}
