//! The latest takes: those that the engine played, and fresh ones.
//!
//! The engine reports notes and moves of parameters, not audio. Each take is played again here
//! through the same voice, which gives the same samples without the notes around it.

use crate::task::Task;
use crate::widgets::waveform::Outline;
use crate::{Desk, Hit};
use anyhow::{Context, Result};
use rustle_files::ucs::Label;
use rustle_files::wav_writer::{self, Depth};
use rustle_files::{Audio, folders};
use rustle_shell::export::Describer;
use rustle_shell::link::Trace;
use rustle_shell::offline::{Performer, Score};
use rustle_shell::{Instrument, Loaded, Patch, Take, Values, param};
use std::path::PathBuf;
use std::sync::Arc;

pub const KEPT: usize = 8;
/// A take in the strip is held for no longer than this. Export has no such limit.
pub const MAX_HOLD_S: f64 = 120.0;
/// The editor's own takes are numbered from here, far from any place on a timeline.
const FIRST_FRESH: u64 = 1 << 40;

pub struct Rendered {
    pub audio: Arc<Audio>,
    pub outline: Outline,
}

pub struct Slot<I: Instrument> {
    pub number: u64,
    pub take: Take,
    pub values: Values,
    pub rendered: Option<Rendered>,
    patch: Arc<Patch<I>>,
    /// `None` once the window has closed, so that a closed editor keeps no sound alive.
    loaded: Option<Arc<Loaded<I>>>,
    /// If the engine played it: the note's serial number and first frame.
    played: Option<(u64, u64)>,
    stale: bool,
    file: Option<PathBuf>,
}

impl<I: Instrument> Slot<I> {
    /// Whether its key is still down, and that matters.
    pub fn is_held(&self) -> bool {
        self.take.hold_s.is_none() && self.played.is_some() && I::sustains(&self.values)
    }

    /// Its file in the Renders folder, which is written on the first call. It is in floating
    /// point at the host's rate, so it holds exactly what was heard.
    pub fn file(&mut self, label: &Label) -> Result<PathBuf> {
        if let Some(file) = self.file.clone().filter(|file| file.exists()) {
            return Ok(file);
        }
        let audio = &self.rendered.as_ref().context("the take is not ready yet")?.audio;
        let (describer, folder) =
            (Describer::new(label, &self.patch, &self.values), std::path::absolute(folders::renders()?)?);
        let draft = wav_writer::draft(
            &folder.join("take.wav"),
            audio,
            Depth::Float32,
            describer.metadata(&self.take),
        )?;
        Ok(self.file.insert(describer.commit_new(draft, &folder, 1)?).clone())
    }
}

pub struct Takes<I: Instrument> {
    /// The latest first.
    pub slots: Vec<Slot<I>>,
    made: u64,
    next_fresh: u64,
    rendering: Option<Task<(u64, Rendered)>>,
}

impl<I: Instrument> Default for Takes<I> {
    fn default() -> Self {
        // Reopening a project should not offer the takes that were dragged out of it last time.
        let next_fresh = FIRST_FRESH
            + (std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64 % FIRST_FRESH);
        Self { slots: Vec::new(), made: 0, next_fresh, rendering: None }
    }
}

impl<I: Instrument> Takes<I> {
    /// The first of `count` takes in a row that have not been used.
    pub fn fresh(&mut self, count: u64) -> Take {
        self.next_fresh += count;
        Take { moment: self.next_fresh - count, ..Take::default() }
    }

    pub fn add(&mut self, take: Take, values: Values, loaded: Arc<Loaded<I>>) -> &mut Slot<I> {
        self.made += 1;
        let patch = loaded.patch.clone();
        let slot = Slot {
            number: self.made,
            take,
            values,
            rendered: None,
            patch,
            loaded: Some(loaded),
            played: None,
            stale: true,
            file: None,
        };
        self.slots.insert(0, slot);
        self.slots.truncate(KEPT);
        &mut self.slots[0]
    }

    pub fn close(&mut self) {
        self.rendering = None;
        self.slots.retain(|slot| slot.rendered.is_some() && !slot.stale);
        self.slots.iter_mut().for_each(|slot| (slot.loaded, slot.played) = (None, None));
    }

    pub fn update(&mut self, context: &egui::Context, desk: &mut Desk<I>) {
        for trace in desk.session.link.traces() {
            self.follow(trace, desk);
        }
        if let Some((number, rendered)) =
            Task::poll(&mut self.rendering).and_then(|result| desk.report(result))
            && let Some(slot) = self.slots.iter_mut().find(|slot| slot.number == number)
        {
            (slot.rendered, slot.file) = (Some(rendered), None);
        }
        if self.rendering.is_none()
            && let Some(slot) = self.slots.iter_mut().find(|slot| slot.stale && !slot.is_held())
            && let Some(loaded) = slot.loaded.clone()
        {
            slot.stale = false;
            let performer = Performer { loaded, values: slot.values, rate: desk.session.link.rate() };
            let (number, score) = (slot.number, Score::take::<I>(&slot.take, MAX_HOLD_S));
            self.rendering = Some(Task::spawn(context, move |job| {
                let audio = performer.play(&score, job)?;
                Ok((number, Rendered { outline: Outline::new(&audio), audio: Arc::new(audio) }))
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
                desk.hit = Some(Hit { take: take.clone(), values, started_s: desk.now_s, ended_s });
                self.add(take, values, loaded).played = Some((serial, frame));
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
            Trace::Moved { frame, index, value } => {
                let Some(param) = param::all::<I>().nth(index) else { return };
                for slot in &mut self.slots {
                    let Some(time_s) = slot
                        .played
                        .and_then(|(_, start)| frame.checked_sub(start))
                        .map(|frames| frames as f64 / rate)
                    else {
                        continue;
                    };
                    if time_s < slot.rendered.as_ref().map_or(MAX_HOLD_S, |rendered| rendered.audio.seconds())
                    {
                        slot.take.moves.push((time_s, param.id.to_owned(), value));
                        slot.stale = true;
                    }
                }
            }
        }
    }
}
