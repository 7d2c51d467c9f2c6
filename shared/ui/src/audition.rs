//! Plays what is being chosen by ear: a preset, a source or a file. It is made in the background, and is no take.

use crate::task::Task;
use crate::{Desk, PlayedNote};
use anyhow::Result;
use egui::Context;
use rustle_core::offline::{Performer, Score};
use rustle_core::{Instrument, Job, Take};
use rustle_dsp::{condition, fade_out};
use rustle_files::Audio;
use std::sync::Arc;

/// How long a sustained sound is held, and the most that is heard of any.
const HOLD_S: f64 = 2.5;
const MOST_S: f64 = 4.0;
/// What is cut short fades out over this long.
const FADE_S: f64 = 0.1;
const SILENT: f32 = 1e-4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    /// A note, as the sound and its controls now are.
    Sound,
    Source,
    File,
}

#[derive(Default)]
pub(crate) enum Audition {
    #[default]
    Silent,
    /// For the sound that the worker is still making.
    Waiting,
    Making(Subject, Task<Audio>),
    /// From and to these times on the editor's clock.
    Playing(Subject, [f64; 2]),
}

/// The default note, in stereo and without its silent end.
pub(crate) fn note<I: Instrument>(performer: &Performer<I>, job: &Job) -> Result<Audio> {
    let score = Score { seconds: Some(MOST_S), ..Score::take::<I>(&Take::default(), HOLD_S) };
    let mut audio = performer.play(&score, job)?;
    let ends = audio.channels.iter().filter_map(|channel| condition::span(channel, |x| x.abs() > SILENT));
    let end = ends.map(|heard| heard.end).max().unwrap_or(0);
    fade_end(&mut audio);
    audio.channels.iter_mut().for_each(|channel| channel.truncate(end));
    Ok(audio)
}

pub(crate) fn fade_end(audio: &mut Audio) {
    let frames = ((FADE_S * f64::from(audio.rate)) as usize).min(audio.frames() / 4);
    audio.channels.iter_mut().for_each(|channel| fade_out(channel, frames));
}

impl<I: Instrument> Desk<I> {
    /// The sound and the controls at the host's rate, once the sound is ready.
    pub(crate) fn performer(&self) -> Option<Performer<I>> {
        Some(Performer { loaded: self.ready()?, values: self.values, rate: self.session.link.rate() })
    }

    /// Plays what `make` gives, which has one or two channels at any rate.
    pub(crate) fn audition(
        &mut self,
        context: &Context,
        subject: Subject,
        make: impl FnOnce(&Job) -> Result<Audio> + Send + 'static,
    ) {
        self.stop_audition();
        let rate = self.session.link.rate();
        let task = Task::spawn(context, move |job| {
            let mut audio = make(job)?.resampled(rate)?;
            audio.channels.resize(2, audio.channels[0].clone());
            Ok(audio)
        });
        self.audition = Audition::Making(subject, task);
    }

    /// Plays a note as soon as the sound is ready.
    pub(crate) fn audition_sound(&mut self) {
        self.stop_audition();
        self.audition = Audition::Waiting;
    }

    pub(crate) fn stop_audition(&mut self) {
        if let Audition::Playing(..) = std::mem::take(&mut self.audition) {
            self.session.link.preview(None);
        }
    }

    /// What is being auditioned, and how much of it has been heard.
    pub(crate) fn auditioning(&self) -> Option<(Subject, f64)> {
        match &self.audition {
            Audition::Silent => None,
            Audition::Waiting => Some((Subject::Sound, 0.0)),
            Audition::Making(subject, _) => Some((*subject, 0.0)),
            Audition::Playing(subject, [from_s, _]) => Some((*subject, self.now_s - from_s)),
        }
    }

    pub(crate) fn update_audition(&mut self, context: &Context) {
        match std::mem::take(&mut self.audition) {
            Audition::Waiting => match self.performer() {
                // The sound that plays on after a failure is not the one that was asked for.
                Some(_) if self.status.error.is_some() => {}
                Some(performer) => self.audition(context, Subject::Sound, move |job| note(&performer, job)),
                None => self.audition = Audition::Waiting,
            },
            Audition::Making(subject, task) => {
                let mut task = Some(task);
                if let Some(audio) = Task::poll(&mut task).and_then(|made| self.report(made)) {
                    self.play_audition(subject, audio);
                    context.request_repaint();
                } else if let Some(task) = task {
                    self.audition = Audition::Making(subject, task);
                }
            }
            Audition::Playing(subject, span_s) if self.now_s < span_s[1] => {
                context.request_repaint_after_secs((span_s[1] - self.now_s) as f32);
                self.audition = Audition::Playing(subject, span_s);
            }
            Audition::Playing(..) | Audition::Silent => {}
        }
    }

    fn play_audition(&mut self, subject: Subject, audio: Audio) {
        let span_s = [self.now_s, self.now_s + audio.seconds()];
        if !self.preview(Arc::new(audio)) {
            return;
        }
        self.audition = Audition::Playing(subject, span_s);
        if subject == Subject::Sound {
            let held_s = if I::sustains(&self.values) { HOLD_S } else { 0.0 };
            self.hit = Some(PlayedNote {
                take: Take::default(),
                values: self.values,
                started_s: self.now_s,
                ended_s: Some(self.now_s + held_s),
            });
        }
    }
}
