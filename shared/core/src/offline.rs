//! Plays an instrument without a host, through the same engine as the plugin.

use crate::cues::Sheet;
use crate::expression::{Change, Control};
use crate::midi::{Decoder, Meaning};
use crate::param::Placement;
use crate::room::RoomChoice;
use crate::space::Space;
use crate::{Engine, Event, Instrument, Job, Keys, Loaded, Take, Values, param};
use anyhow::Result;
use rustle_dsp::limiter::Limiter;
use rustle_files::Audio;
use rustle_files::curve::Curve;
use rustle_files::midi::{Raw, Timed};
use std::sync::Arc;

/// How long a note is held when nothing else says.
pub const DEFAULT_HOLD_S: f64 = 2.0;
/// The longest render: a day.
pub const MAX_SECONDS: f64 = 86_400.0;
/// Automation curves are read this often.
const AUTOMATION_HZ: f64 = 1500.0;
const BLOCK: usize = 4096;

/// What to play.
#[derive(Clone, Default)]
pub struct Score {
    /// In order of time, in seconds.
    pub events: Vec<(f64, Event)>,
    /// Curves, by the index of their parameter.
    pub automation: Vec<(usize, Curve)>,
    /// Jumps of parameters, in order of time: when, which and to what. Past the parameters come [`Change::lane`]s.
    pub moves: Vec<(f64, usize, f32)>,
    /// In order of time: when, and the beats a minute. Without any, the values are played as they are.
    pub tempos: Vec<(f64, f64)>,
    /// At the rate of the render: an effect's main input, or any other plugin's sidechain.
    pub input: Option<Arc<Audio>>,
    /// An effect's sidechain.
    pub sidechain: Option<Arc<Audio>>,
    /// Which take the voice that follows the input plays, and which the cues do.
    pub listening_take: u64,
    /// As in [`crate::Note`], for its first note.
    pub turn: u32,
    pub gap_s: Option<f32>,
    /// The length of the render. `None` ends it when the sound ends.
    pub seconds: Option<f64>,
    /// Its one note is a seamless loop of `seconds`.
    pub looped: bool,
}

impl Score {
    /// One note at time zero. Take 0 is what a host plays at the start of its timeline, and take
    /// `n` what it plays as note `n` with the transport stopped.
    pub fn note(key: u8, velocity: f32, take: u64, hold_s: f64) -> Self {
        let keys = Keys { key: Some(key), ..Keys::default() };
        let events =
            vec![(0.0, Event::NoteOn { keys, velocity, moment: Some(take) }), (hold_s, Event::NoteOff(keys))];
        Self { events, ..Self::default() }
    }

    /// A take, held as it was or else for `hold_s`.
    pub fn take<I: Instrument>(take: &Take, hold_s: f64) -> Self {
        let resolve = |(time_s, id, value): &(f64, String, f32)| {
            if let Some(control) = Control::named(id) {
                return Some((*time_s, Change { channel: None, control, value: *value }.lane(), *value));
            }
            let (index, param) = param::all::<I>().enumerate().find(|(_, param)| param.id == id)?;
            Some((*time_s, index, param.snap((*value).into())))
        };
        let moves = take.moves.iter().filter_map(resolve).collect();
        let hold_s = take.hold_s.unwrap_or(hold_s);
        let looped = take.looped && I::LOOPS;
        Self {
            moves,
            looped,
            turn: take.turn,
            gap_s: take.gap_s,
            seconds: looped.then_some(hold_s),
            ..Self::note(take.key, take.velocity, take.moment, hold_s)
        }
    }

    /// As [`Self::raw_midi`], for notes, controllers and tempos alone.
    pub fn midi(file: &[Timed], take: u64, rate: u32) -> Self {
        Self::raw_midi(&file.iter().map(Timed::to_raw).collect::<Vec<_>>(), take, rate)
    }

    /// A MIDI file, whose take 0 is what a host plays with it at the start of the timeline. Notes
    /// that it never releases are held a little past its last event.
    pub fn raw_midi(file: &[(f64, Raw)], take: u64, rate: u32) -> Self {
        let mut score = Self::default();
        let mut decoder = Decoder::default();
        let mut last_s = 0.0;
        for &(time_s, raw) in file {
            if let Raw::Tempo { beat_us } = raw {
                score.tempos.push((time_s, 60e6 / f64::from(beat_us)));
            }
            let Raw::Channel(bytes) = raw else { continue };
            let moment = Event::moment(frame(time_s, rate) as i64, rate as f32) + (take << 32);
            let Meaning { change, event } = decoder.decode(bytes, Some(moment));
            score.moves.extend(change.map(|change| (time_s, change.lane(), change.value)));
            score.events.extend(event.map(|event| (time_s, event)));
            if change.is_some() || event.is_some() {
                last_s = time_s;
            }
        }
        let end_s = last_s + DEFAULT_HOLD_S;
        score.events.push((end_s, Event::Pedal { channel: None, down: false }));
        score.events.push((end_s, Event::NoteOff(Keys::default())));
        score
    }

    /// When the last note starts.
    pub fn last_note_s(&self) -> f64 {
        self.events
            .iter()
            .rfind(|(_, event)| matches!(event, Event::NoteOn { .. }))
            .map_or(0.0, |last| last.0)
    }
}

/// The nearest frame.
pub fn frame(seconds: f64, rate: u32) -> usize {
    (seconds * f64::from(rate)).round() as usize
}

/// The frames from one reading of a curve to the next, here and in a host.
pub fn automation_frames(rate: u32) -> usize {
    frame(1.0 / AUTOMATION_HZ, rate).clamp(1, BLOCK)
}

/// A sound with its settings, ready to play scores.
pub struct Performer<I: Instrument> {
    pub loaded: Arc<Loaded<I>>,
    pub values: Values,
    pub rate: u32,
}

impl<I: Instrument> Performer<I> {
    fn engine(&self, score: &Score, cues: Option<&Arc<Sheet>>, pair: Option<usize>) -> Engine<I> {
        let mut engine = Engine::new(self.rate as f32);
        let mut moved =
            score.automation.iter().map(|curve| curve.0).chain(score.moves.iter().map(|moved| moved.1));
        if Placement::of::<I>(&self.values).room != RoomChoice::None
            || moved.any(|index| index == param::room::<I>())
        {
            engine.allocate_rooms();
            self.loaded.prepare(self.rate);
        }
        engine.set_sound(self.loaded.clone());
        let loop_frames = score.seconds.filter(|_| score.looped).map(|seconds| frame(seconds, self.rate));
        engine.loop_s = loop_frames.map(|frames| frames as f64 / f64::from(self.rate));
        engine.listening_take = score.listening_take;
        engine.turn = score.turn;
        engine.pair = pair;
        engine.since_note = score.gap_s.map(|gap_s| frame(gap_s.into(), self.rate));
        if let Some(cues) = cues {
            engine.set_cues(cues.clone());
            engine.locate_cues(Some(frame(cues.from_s, self.rate) as i64));
        }
        engine
    }

    /// Hands `sink` a stretch of each channel at a time: left and right, or with more `channels`,
    /// those of [`Instrument::surround`], from an engine for each pair.
    pub fn stream(
        &self,
        score: &Score,
        channels: usize,
        job: &Job,
        sink: impl FnMut(&[&[f32]]) -> Result<()>,
    ) -> Result<()> {
        self.stream_with(score, None, channels, job, sink)
    }

    /// The same with `cues` as well, from where a render of them begins.
    pub fn stream_with(
        &self,
        score: &Score,
        cues: Option<&Arc<Sheet>>,
        channels: usize,
        job: &Job,
        sink: impl FnMut(&[&[f32]]) -> Result<()>,
    ) -> Result<()> {
        let limiter = &mut Limiter::new(self.rate as f32);
        let primed = if score.looped { 0.5 } else { 0.0 };
        let mut spaces = Vec::new();
        // The limiter and the room must enter a loop as they leave it. A short loop takes rounds to fill a room.
        for round in (1..).take_while(|_| score.looped) {
            self.pass((score, cues), channels, limiter, &mut spaces, &job.part(0.0, primed), |_| Ok(()))?;
            if spaces
                .iter()
                .all(|space| space.tail() <= round * frame(score.seconds.unwrap_or(0.0), self.rate).max(1))
            {
                break;
            }
        }
        self.pass((score, cues), channels, limiter, &mut spaces, &job.part(primed, 1.0), sink)
    }

    /// It goes on in the `spaces` that an earlier pass left.
    fn pass(
        &self,
        (score, cues): (&Score, Option<&Arc<Sheet>>),
        channels: usize,
        limiter: &mut Limiter,
        spaces: &mut Vec<Space<I>>,
        job: &Job,
        mut sink: impl FnMut(&[&[f32]]) -> Result<()>,
    ) -> Result<()> {
        let rate = self.rate;
        let is_surround = channels > 2;
        let mut engines: Vec<_> = (0..channels.div_ceil(2))
            .map(|pair| self.engine(score, cues, is_surround.then_some(pair)))
            .collect();
        engines.iter_mut().zip(spaces.drain(..)).for_each(|(engine, space)| engine.space = space);
        let latency = I::latency(rate as f32);
        let end = frame(score.seconds.unwrap_or(MAX_SECONDS), rate) + latency;
        let last_cue_s = cues.and_then(|cues| Some(cues.cues().next_back()?.seconds - cues.from_s));
        // The cue's frame and the start's are each rounded.
        let last_note =
            frame(score.last_note_s(), rate).max(last_cue_s.map_or(0, |last_s| frame(last_s, rate) + 1));
        let last_event_s = score.events.last().map_or(0.0, |last| last.0).max(last_cue_s.unwrap_or(0.0));
        let expected = frame(score.seconds.unwrap_or(last_event_s.max(DEFAULT_HOLD_S)), rate);
        let stride = if score.automation.is_empty() { BLOCK } else { automation_frames(rate) };
        let mut events = score.events.iter().map(|&(time_s, event)| (frame(time_s, rate), event)).peekable();
        let mut buffers = vec![[[0.0; BLOCK]; 2]; engines.len()];
        let mut moves =
            score.moves.iter().map(|&(time_s, index, value)| (frame(time_s, rate), index, value)).peekable();
        let mut values = self.values;
        let mut now = 0;
        while now < end {
            job.report(now as f32 / expected as f32)?;
            while let Some((_, index, value)) = moves.next_if(|&(at, ..)| at <= now) {
                match Change::in_lane(index, value) {
                    Some(change) => engines.iter_mut().for_each(|engine| engine.change(change)),
                    None => values.0[index] = value,
                }
            }
            Self::follow_curves(&mut values, score, now as f64 / f64::from(rate));
            let (passed, coming) =
                score.tempos.split_at(score.tempos.partition_point(|tempo| frame(tempo.0, rate) <= now));
            let in_tempo = passed.last().map_or(values, |tempo| I::in_tempo(&values, tempo.1));
            engines.iter_mut().for_each(|engine| engine.set_values(&in_tempo));
            while let Some((_, event)) = events.next_if(|&(at, _)| at <= now) {
                engines.iter_mut().for_each(|engine| engine.event(event));
            }
            let next = events.peek().map_or(end, |next| next.0).min(moves.peek().map_or(end, |next| next.0));
            let next = next.min(coming.first().map_or(end, |tempo| frame(tempo.0, rate)));
            let frames = next.min(end).min((now / stride + 1) * stride) - now;
            let [input, sidechain] = [&score.input, &score.sidechain].map(|audio| {
                let channels = audio.iter().flat_map(|audio| &audio.channels);
                channels.map(|channel| channel.get(now..).unwrap_or_default()).collect::<Vec<_>>()
            });
            let render = |(engine, pair): (&mut Engine<I>, &mut [[f32; BLOCK]; 2])| {
                engine.render_with(&input, &sidechain, pair.each_mut().map(|buffer| &mut buffer[..frames]))
            };
            let sounded = engines.iter_mut().zip(&mut buffers).map(render).max().unwrap_or(0);
            engines.iter_mut().find_map(Engine::take_fault).map_or(Ok(()), Err)?;
            let block = &mut buffers.as_flattened_mut()[..channels.max(2)];
            for n in (0..frames).filter(|_| is_surround || score.looped) {
                let gain = limiter.gain(block.iter().fold(0.0, |top, channel| channel[n].abs().max(top)));
                block.iter_mut().for_each(|channel| channel[n] *= gain);
            }
            let has_ended = score.seconds.is_none() && now >= last_note && sounded < frames;
            let length = if has_ended { sounded } else { frames };
            let kept = latency.saturating_sub(now).min(length)..length;
            sink(&block.iter().map(|channel| &channel[kept.clone()]).collect::<Vec<_>>())?;
            if has_ended {
                break;
            }
            now += frames;
        }
        spaces.extend(engines.into_iter().map(|engine| engine.space));
        Ok(())
    }

    /// The whole render, in stereo.
    pub fn play(&self, score: &Score, job: &Job) -> Result<Audio> {
        self.play_with(score, None, job)
    }

    /// The same with `cues` as well.
    pub fn play_with(&self, score: &Score, cues: Option<&Arc<Sheet>>, job: &Job) -> Result<Audio> {
        let mut channels = vec![Vec::new(); 2];
        self.stream_with(score, cues, 2, job, |block| {
            channels.iter_mut().zip(block).for_each(|(channel, block)| channel.extend_from_slice(block));
            Ok(())
        })?;
        Ok(Audio { rate: self.rate, channels })
    }

    fn follow_curves(values: &mut Values, score: &Score, time_s: f64) {
        for (index, curve) in &score.automation {
            if let Some(param) = param::all::<I>().nth(*index) {
                values.0[*index] = param.snap(
                    if param.choices.is_empty() { curve.at(time_s) } else { curve.held_at(time_s) }.into(),
                );
            }
        }
    }
}
