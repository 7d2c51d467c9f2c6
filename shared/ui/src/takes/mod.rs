//! The latest takes: those that the engine played, and fresh ones.
//!
//! The engine reports notes and moves of parameters, not audio. Each take is played again here
//! through the same voice, which gives the same samples without the notes around it. An effect's take can
//! be of a guide or of a phrase at its input instead, whose audio it then keeps.

mod listener;
mod recipe;
mod rendered;
mod strip;

pub use recipe::Recipe;
pub use rendered::{Driver, Rendered, renders};
pub use strip::{MAX_KEPT, PLACES};

use crate::task::Task;
use crate::{Desk, PlayedNote};
use anyhow::{Context, Result, ensure};
use listener::{Listener, Performed, STALL_S};
use rustle_core::cues::{Cue, LEAST_FORCE};
use rustle_core::expression::Expression;
use rustle_core::offline::{Performer, Score};
use rustle_core::trace::{Expressed, Trace};
use rustle_core::{Instrument, Job, Loaded, Patch, Take, Values, param};
use rustle_files::timecode::Clock;
use rustle_files::ucs::Label;
use rustle_files::wav_writer::{self, Depth};
use rustle_shell::export::{self, Describer};
use rustle_shell::phrases::Hearing;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// A played note is held for no longer than this, and only this much of a fresh take is in memory.
pub const MAX_HOLD_S: f64 = 120.0;
/// Longer takes are let go when the window closes.
const KEPT_CLOSED_S: f64 = 12.0;
const MARKS: usize = 200;
/// The editor's own takes are numbered from here, far from any place on a timeline.
pub const FIRST_FRESH: u64 = 1 << 40;
/// Phrases come unasked, so they fill only this much of the strip, apart from those that are kept.
const KEPT_PHRASES: usize = 4;

/// A test sets this in place of the time, so that its editors play the same takes on every run.
pub static TAKES_SEED: OnceLock<u64> = OnceLock::new();

/// Reopening a project should not offer the takes that were dragged out of it last time.
pub fn first_unused_moment() -> u64 {
    let now_ms = || std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
    FIRST_FRESH + TAKES_SEED.get().copied().unwrap_or_else(now_ms) % FIRST_FRESH
}

pub struct Slot<I: Instrument> {
    pub number: u64,
    pub take: Take,
    pub driver: Driver,
    pub values: Values,
    pub rendered: Option<Rendered>,
    /// The user has approved it, so it stays while newer takes come and go, and can be exported.
    pub is_kept: bool,
    pub patch: Arc<Patch<I>>,
    /// `None` once the window has closed, so that a closed editor keeps no sound alive but for an unfinished kept take's.
    loaded: Option<Arc<Loaded<I>>>,
    /// If the engine played it: the note's serial number and first frame.
    played: Option<(u64, u64)>,
    /// If it was played on the running timeline, this starts where it did.
    clock: Clock,
    /// What the last of its moves left it with.
    expression: Expression,
    stale: bool,
    file: Option<PathBuf>,
}

impl<I: Instrument> Slot<I> {
    /// Whether its key is still down, and that matters.
    pub fn is_held(&self) -> bool {
        self.take.hold_s.is_none() && self.played.is_some() && I::sustains(&self.values)
    }

    pub fn recipe(&self) -> Recipe<I> {
        Recipe {
            number: self.number,
            take: self.take.clone(),
            driver: self.driver.clone(),
            values: self.values,
            patch: self.patch.clone(),
            loaded: self.loaded.clone(),
            clock: self.clock,
        }
    }

    fn is_phrase(&self) -> bool {
        matches!(self.driver, Driver::Phrase(_))
    }

    fn set_sound(&mut self, loaded: &Arc<Loaded<I>>) {
        self.patch = loaded.patch.clone();
        self.loaded = Some(loaded.clone());
    }

    /// Adds what moved at the engine's `frame` to the take, if the engine was then playing it.
    fn note_move(&mut self, frame: u64, rate: f64, id: &str, value: f32) {
        let Some(frames) = self.played.and_then(|(_, start)| frame.checked_sub(start)) else { return };
        let time_s = frames as f64 / rate;
        // A bend down makes a sound longer than it has been rendered so far.
        let is_sounding = |rendered: &Rendered| self.stale || time_s < rendered.audio.seconds();
        if time_s < MAX_HOLD_S && self.rendered.as_ref().is_none_or(is_sounding) {
            let place = self.take.moves.partition_point(|earlier| earlier.0 <= time_s);
            self.take.moves.insert(place, (time_s, id.to_owned(), value));
            self.stale = true;
        }
    }

    /// Its file in the Renders folder, which is written on the first call. It is in floating
    /// point at the host's rate, so it holds exactly what was heard.
    pub fn file(&mut self, label: &Label) -> Result<PathBuf> {
        if let Some(file) = self.file.clone().filter(|file| file.exists()) {
            return Ok(file);
        }
        let Rendered { audio, take, draft, .. } =
            self.rendered.as_mut().context("the take is not ready yet")?;
        let (describer, folder) = (Describer::new(label, &self.patch, &self.values), renders()?);
        let describer = self.driver.describe(describer.starting_at(self.clock, audio.rate), audio.rate);
        let draft = match draft.take() {
            Some(draft) => draft,
            None => {
                let is_whole = self.driver.long_s::<I>(take, &self.values).is_none();
                ensure!(is_whole, "this take's file has been moved or deleted; make a new take");
                let mut metadata = describer.metadata(take);
                metadata
                    .before_audio
                    .extend(export::loop_chunk(&Score::take::<I>(take, MAX_HOLD_S), audio.rate)?);
                wav_writer::draft(&folder.join("take.wav"), audio, Depth::Float32, metadata)?
            }
        };
        Ok(self.file.insert(describer.commit_new(draft, &folder, 2)?).clone())
    }
}

pub struct Takes<I: Instrument> {
    /// The latest first.
    pub slots: Vec<Slot<I>>,
    /// The takes that were showing when the pointer came over the strip. They stay until it leaves.
    pub frozen: Vec<u64>,
    /// While the strip shows only the takes that are kept: which page of them.
    pub kept_page: Option<usize>,
    made: u64,
    next_fresh: u64,
    rendering: Option<Task<(u64, Rendered)>>,
    listener: Listener,
}

impl<I: Instrument> Default for Takes<I> {
    fn default() -> Self {
        Self {
            slots: Vec::new(),
            frozen: Vec::new(),
            kept_page: None,
            made: 0,
            next_fresh: first_unused_moment(),
            rendering: None,
            listener: Listener::default(),
        }
    }
}

impl<I: Instrument> Takes<I> {
    /// The first of `count` takes in a row that have not been used.
    pub fn fresh(&mut self, count: u64) -> Take {
        self.next_fresh += count;
        Take { moment: self.next_fresh - count, ..Take::default() }
    }

    /// Puts a take first. One with that number gives way to it, and is shown until it is ready.
    pub fn put(&mut self, number: u64, take: Take, values: Values, loaded: Arc<Loaded<I>>) {
        let rendered =
            self.slots.extract_if(.., |slot| slot.number == number).last().and_then(|slot| slot.rendered);
        let (patch, loaded) = (loaded.patch.clone(), Some(loaded));
        self.slots.insert(
            0,
            Slot {
                number,
                take,
                driver: Driver::Note,
                values,
                rendered,
                is_kept: false,
                patch,
                loaded,
                played: None,
                clock: Clock::default(),
                expression: Expression::default(),
                stale: true,
                file: None,
            },
        );
    }

    pub fn add(&mut self, take: Take, values: Values, loaded: Arc<Loaded<I>>) -> &mut Slot<I> {
        self.made += 1;
        self.put(self.made, take, values, loaded);
        self.make_room();
        &mut self.slots[0]
    }

    /// Lets every take go, and stops the work on them.
    pub fn clear(&mut self) {
        self.rendering = None;
        self.slots.clear();
    }

    pub fn has(&self, number: u64) -> bool {
        self.slots.iter().any(|slot| slot.number == number)
    }

    /// Has a take rendered again with other settings, unless it is gone, kept or has a file. Returns whether it will be.
    pub fn remake(&mut self, number: u64, values: Values, loaded: &Arc<Loaded<I>>) -> bool {
        let is_loose = |slot: &&mut Slot<I>| slot.number == number && !slot.is_kept && slot.file.is_none();
        let Some(slot) = self.slots.iter_mut().find(is_loose) else { return false };
        let is_being_rendered = !slot.stale && slot.rendered.is_none();
        if is_being_rendered {
            self.rendering = None;
        }
        slot.values = values;
        slot.set_sound(loaded);
        slot.rendered = None;
        slot.stale = true;
        true
    }

    fn add_phrase(&mut self, Performed { phrase, take, values }: Performed, desk: &Desk<I>) {
        let Some(loaded) = desk.status.sound.clone() else { return };
        // The new one counts too.
        let mut phrases = 1;
        self.slots.retain(|slot| {
            let is_loose_phrase = slot.is_phrase() && !slot.is_kept;
            phrases += usize::from(is_loose_phrase);
            !is_loose_phrase || phrases <= KEPT_PHRASES || self.frozen.contains(&slot.number)
        });
        let take = Take { moment: self.fresh(1).moment, ..take };
        self.add(take, values, loaded).driver = Driver::Phrase(phrase);
    }

    /// The work on a take, while there is any.
    pub fn job(&self) -> Option<&Job> {
        self.rendering.as_ref().map(|task| &task.job)
    }

    /// Kept takes stay, however long or unfinished they are. So do phrases, which cannot be had again.
    pub fn close(&mut self, desk: &Desk<I>) {
        self.rendering = None;
        if let Some(performed) = self.listener.finish() {
            self.add_phrase(performed, desk);
        }
        self.slots.retain(|slot| {
            let is_short = |rendered: &Rendered| !slot.stale && rendered.seconds <= KEPT_CLOSED_S;
            slot.is_phrase() || slot.is_kept || slot.rendered.as_ref().is_some_and(is_short)
        });
        for slot in &mut self.slots {
            if slot.is_held() {
                let hit = desk.hit.as_ref().filter(|hit| hit.take.moment == slot.take.moment);
                slot.take.hold_s =
                    Some(hit.map_or(I::HOLD_S, |hit| desk.now_s - hit.started_s).min(MAX_HOLD_S));
            }
            slot.stale = slot.rendered.is_none() || (slot.is_kept && slot.stale);
            slot.loaded.take_if(|_| !(slot.is_kept && slot.stale));
            slot.played = None;
        }
    }

    pub fn update(&mut self, context: &egui::Context, desk: &mut Desk<I>) {
        let expressions = desk.session.link.expressions();
        for trace in desk.session.link.traces() {
            self.follow(trace, desk);
        }
        let rate = f64::from(desk.session.link.rate());
        for Expressed { frame, serial, expression, .. } in expressions {
            for slot in
                self.slots.iter_mut().filter(|slot| slot.played.is_some_and(|played| played.0 == serial))
            {
                let before = std::mem::replace(&mut slot.expression, expression);
                let changed =
                    expression.named().into_iter().zip(before.named()).filter(|(now, before)| now != before);
                changed.for_each(|((name, value), _)| slot.note_move(frame, rate, name, value));
            }
        }
        if I::EFFECT {
            self.listen(context, desk);
        }
        self.render(context, desk);
    }

    fn listen(&mut self, context: &egui::Context, desk: &mut Desk<I>) {
        for performed in self.listener.update(desk) {
            self.add_phrase(performed, desk);
        }
        desk.hearing = self.listener.hearing();
        if desk.hearing != Hearing::Waiting {
            context.request_repaint_after_secs(STALL_S as f32);
        }

        // These are phrases that the last window had no time to render.
        let waiting = self.slots.iter_mut().filter(|slot| slot.stale && slot.loaded.is_none());
        if let Some(loaded) = &desk.status.sound {
            waiting.for_each(|slot| slot.set_sound(loaded));
        }
    }

    /// Takes in the take that is done, and starts on the next.
    pub fn render(&mut self, context: &egui::Context, desk: &mut Desk<I>) {
        if let Some((number, rendered)) =
            Task::poll(&mut self.rendering).and_then(|result| desk.report(result))
            && let Some(slot) = self.slots.iter_mut().find(|slot| slot.number == number)
        {
            (slot.rendered, slot.file) = (Some(rendered), None);
        }
        if self.rendering.is_none() {
            // What failed or was cancelled leaves the strip.
            self.slots.retain(|slot| slot.stale || slot.rendered.is_some());
        }
        if self.rendering.is_none()
            && let Some(slot) = self.slots.iter_mut().find(|slot| slot.stale && !slot.is_held())
            && let Some(loaded) = slot.loaded.clone()
        {
            slot.stale = false;
            let performer = Performer { loaded, values: slot.values, rate: desk.session.link.rate() };
            let (number, take, label) = (slot.number, slot.take.clone(), desk.label_for(&slot.patch.name));
            let driver = slot.driver.clone();
            self.rendering = Some(Task::spawn(context, move |job| {
                Ok((number, Rendered::new(&performer, &driver, take, &label, job)?))
            }));
        }
    }

    fn follow(&mut self, trace: Trace<I>, desk: &mut Desk<I>) {
        let rate = f64::from(desk.session.link.rate());
        match trace {
            Trace::Started { frame, serial, take, values, loaded } => {
                // Numbers start again when the host restarts the plugin.
                self.slots.retain_mut(|slot| {
                    slot.played.take_if(|(older, _)| *older >= serial).is_none() || slot.rendered.is_some()
                });
                let ended_s = (!I::sustains(&values)).then_some(desk.now_s);
                desk.hit = Some(PlayedNote { take: take.clone(), values, started_s: desk.now_s, ended_s });
                // A note on the timeline is the take of its place in milliseconds.
                let is_on_timeline = desk.session.link.position_s().is_some() && take.moment < FIRST_FRESH;
                let mut cue = Cue::at(take.moment as f64 / 1e3);
                cue.force = take.velocity.clamp(LEAST_FORCE, 1.0);
                let slot = self.add(take, values, loaded);
                slot.played = Some((serial, frame));
                if is_on_timeline {
                    let clock = desk.cues.clock;
                    slot.clock = Clock { start_s: Some(clock.start_s.unwrap_or(0.0) + cue.seconds), ..clock };
                    desk.timeline_notes.push(cue);
                }
            }
            Trace::Released { frame, serial } => {
                for slot in self.slots.iter_mut().filter(|slot| slot.is_held()) {
                    let Some((_, start)) = slot.played.filter(|played| played.0 == serial) else { continue };
                    slot.take.hold_s = Some((frame.saturating_sub(start) as f64 / rate).min(MAX_HOLD_S));
                    if let Some(hit) = desk.hit.as_mut().filter(|hit| hit.take.moment == slot.take.moment) {
                        hit.ended_s = Some(desk.now_s);
                    }
                }
            }
            Trace::Marked(mark) => {
                desk.marks.drain(..desk.marks.len().saturating_sub(MARKS));
                desk.marks.push_back((desk.now_s, mark));
            }
            Trace::Moved { frame, index, value } => {
                let Some(param) = param::all::<I>().nth(index) else { return };
                self.slots.iter_mut().for_each(|slot| slot.note_move(frame, rate, param.id, value));
                self.listener.note_move(frame, param.id, value);
            }
        }
    }
}
