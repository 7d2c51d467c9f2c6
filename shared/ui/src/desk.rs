//! What an editor can see of the plugin and do to it, apart from drawing.

use crate::audition::Audition;
use crate::fingers::Fingers;
use crate::guide::Guiding;
use crate::history::{History, Step, Unfinished};
use crate::midi_learn::MidiLearn;
use crate::settings::Settings;
use crate::takes::Recipe;
use crate::wording::Wording;
use crate::{Editable, Purpose};
use anyhow::Result;
use rustle_core::cues::{Cue, Sheet};
use rustle_core::param::{self, MAX_PARAMS};
use rustle_core::{Cancelled, Instrument, Job, Loaded, Param, Patch, Preset, Take, Values};
use rustle_files::{Audio, ucs::Label};
use rustle_shell::phrases::Hearing;
use rustle_shell::{Intent, Session, Status};
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

/// How long a value that was sent is shown, if the host does not take it up.
const ECHO_S: f64 = 0.5;
/// Turns of the wheel closer together than this are undone as one.
const ONE_STEP_S: f64 = 0.7;

/// The parameters, as the plugin's host holds them.
pub trait Host: Send {
    fn values(&self) -> Values;
    /// Every `set` comes between a `begin` and an `end`, so that hosts can record automation.
    fn begin(&self, index: usize);
    fn set(&self, index: usize, value: f32);
    fn end(&self, index: usize);
    /// Tells the host that the project changed in something that is no parameter.
    fn mark_modified(&self);
    /// A sentence on which MIDI controllers reach the plugin, if not all do.
    fn midi_limits(&self) -> &'static str {
        ""
    }
}

/// The latest note that was heard.
#[derive(Clone)]
pub struct PlayedNote {
    pub take: Take,
    pub values: Values,
    /// On the editor's clock. A sustained note has no end until it is released.
    pub started_s: f64,
    pub ended_s: Option<f64>,
}

/// What the middle of the window shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum View {
    Picture,
    Cues,
    Source,
}

impl View {
    /// For the button that opens and closes `other`.
    pub fn toggle(&mut self, other: Self) {
        *self = if *self == other { Self::Picture } else { other };
    }
}

pub struct Desk<I: Instrument> {
    pub session: Arc<Session<I>>,
    pub values: Values,
    pub status: Status<I>,
    pub hit: Option<PlayedNote>,
    /// The newest voice's latest marks and when they came, oldest first.
    pub marks: VecDeque<(f64, u32)>,
    /// The editor's clock.
    pub now_s: f64,
    /// What went well, for the status line.
    pub notice: String,
    /// A picture sets this to have the user choose files.
    pub wants: Option<Purpose>,
    /// The file of a take that the user has just begun to drag.
    pub(crate) dragged: Option<PathBuf>,
    /// The name of the sound that the export dialog's label was typed for, and that label.
    pub(crate) typed_label: (String, Label),
    pub(crate) guiding: Guiding,
    pub(crate) cues: Arc<Sheet>,
    pub(crate) view: View,
    /// The take that the user wants to choose a file for.
    pub(crate) wants_saved: Option<Recipe<I>>,
    pub(crate) audition: Audition,
    pub(crate) fingers: Fingers,
    pub(crate) midi_learn: MidiLearn,
    pub(crate) wording: Wording<I>,
    /// The error that was on show before what the user is doing now.
    seen_error: Option<String>,
    /// The notes that were played on the running timeline since the last frame.
    pub(crate) timeline_notes: Vec<Cue>,
    /// Whether an effect's live input is on its way to being a take.
    pub(crate) hearing: Hearing,
    host: Option<Box<dyn Host>>,
    /// Values on their way to the host, and when they were sent.
    sent: [Option<(f32, f64)>; MAX_PARAMS],
    /// The parameters that are in a gesture, with their values before it.
    gesture: Vec<(usize, f32)>,
    last_nudge: Option<(usize, f64)>,
    history: History<I>,
}

impl<I: Instrument> Desk<I> {
    pub(crate) fn new(session: Arc<Session<I>>) -> Self
    where
        I: Editable,
    {
        Self {
            values: Values::defaults::<I>(),
            status: session.status(),
            cues: session.cues(),
            session,
            hit: None,
            marks: VecDeque::new(),
            now_s: 0.0,
            notice: String::new(),
            wants: None,
            dragged: None,
            typed_label: Default::default(),
            guiding: Guiding::default(),
            view: View::Picture,
            wants_saved: None,
            audition: Audition::default(),
            fingers: Fingers::default(),
            midi_learn: MidiLearn::default(),
            wording: Wording::new(),
            seen_error: None,
            timeline_notes: Vec::new(),
            hearing: Hearing::Waiting,
            host: None,
            sent: [None; MAX_PARAMS],
            gesture: Vec::new(),
            last_nudge: None,
            history: History::default(),
        }
    }

    /// `None` when the window closes.
    pub(crate) fn attach(&mut self, host: Option<Box<dyn Host>>) {
        self.end_gesture();
        self.lift_all();
        self.stop_audition();
        self.learn_midi(None);
        self.session.link.watch(host.is_some());
        (self.host, self.sent, self.hit, self.last_nudge) = (host, [None; MAX_PARAMS], None, None);
        self.status.sound = None;
    }

    /// Starts a frame. Returns whether a value is still on its way to the host.
    pub(crate) fn refresh(&mut self, now_s: f64) -> bool {
        (self.now_s, self.status) = (now_s, self.session.status());
        self.cues = self.session.cues();
        if self.gesture.is_empty() {
            self.seen_error.clone_from(&self.status.error);
        }
        self.values = self.host.as_ref().map_or(self.values, |host| host.values());
        for (value, sent) in self.values.0.iter_mut().zip(&mut self.sent) {
            *sent = sent.filter(|(wanted, at_s)| wanted != value && now_s - at_s < ECHO_S);
            *value = sent.map_or(*value, |(wanted, _)| wanted);
        }
        self.settle();
        self.sent.iter().any(Option::is_some)
    }

    /// A change of sound that failed, or was cancelled before it did anything, leaves no trace: not in the history,
    /// and not in the parameters that were set to suit it.
    fn settle(&mut self) {
        let Some(Step { patch: Some(before), unfinished: Some(unfinished), .. }) = self.history.unfinished()
        else {
            return;
        };
        let is_idle = self.status.progress.is_none();
        if unfinished.attempt.has_failed() || (is_idle && Arc::ptr_eq(before, &self.status.patch)) {
            let values = self.history.withdraw();
            self.apply(Step::of_values(values));
        } else if is_idle {
            self.history.finish();
        }
    }

    /// The sound that the window names, unless that is still being made.
    pub fn ready(&self) -> Option<Arc<Loaded<I>>> {
        self.status.sound.clone().filter(|_| self.status.progress.is_none())
    }

    /// The names for a dragged take of the sound called `name`: those last typed for it, or else only the user's own.
    pub(crate) fn label_for(&self, name: &str) -> Label {
        if self.typed_label.0 == name {
            self.typed_label.1.clone()
        } else {
            Settings::read().export.format.label
        }
    }

    /// Whether a model is being trained. What plays is then the best so far.
    pub fn is_learning(&self) -> bool {
        self.status.progress.is_some() && self.status.patch.lesson.is_some()
    }

    /// Plays stereo audio at the host's rate. Returns whether it could.
    pub fn preview(&mut self, audio: Arc<Audio>) -> bool {
        self.stop_guide();
        self.audition = Audition::Silent;
        self.ensure_heard(self.session.link.preview(Some(audio)))
    }

    pub(crate) fn ensure_heard(&mut self, was_sent: bool) -> bool {
        match was_sent {
            true => self.succeed(),
            false => self.session.fail("the host is not running this plugin, so it cannot be heard"),
        }
        was_sent
    }

    /// Something has gone well, so an error that the user has seen goes away. One about what the sound lacks still holds.
    pub(crate) fn succeed(&self) {
        let error = self.session.status().error;
        let lacks = self.status.sound.as_ref().and_then(|loaded| loaded.shortfall.as_ref());
        if error.is_some() && error == self.seen_error && error.as_ref() != lacks {
            self.session.dismiss_error();
        }
    }

    /// The same, with a word for the status line.
    pub fn announce(&mut self, notice: String) {
        self.succeed();
        self.notice = notice;
    }

    pub(crate) fn mark_modified(&self) {
        self.host.iter().for_each(|host| host.mark_modified());
    }

    pub(crate) fn midi_limits(&self) -> &'static str {
        self.host.as_ref().map_or("", |host| host.midi_limits())
    }

    /// A parameter and its index, by id.
    pub fn param(&self, id: &str) -> (usize, &'static Param) {
        param::all::<I>()
            .enumerate()
            .find(|(_, param)| param.id == id)
            .expect("an instrument knows its own parameters")
    }

    /// Sets a parameter as part of a gesture, which lasts until [`Self::end_gesture`].
    pub fn drag(&mut self, index: usize, value: f32) {
        let Some(host) = &self.host else { return };
        if !self.gesture.iter().any(|(held, _)| *held == index) {
            self.gesture.push((index, self.values.0[index]));
            host.begin(index);
        }
        if std::mem::replace(&mut self.values.0[index], value) != value {
            self.sent[index] = Some((value, self.now_s));
            host.set(index, value);
        }
    }

    /// Ends the gesture, and returns what its parameters were before, if they changed.
    fn release(&mut self) -> Vec<(usize, f32)> {
        let mut before = std::mem::take(&mut self.gesture);
        self.host.iter().for_each(|host| before.iter().for_each(|(index, _)| host.end(*index)));
        before.retain(|(index, value)| self.values.0[*index] != *value);
        before
    }

    pub fn end_gesture(&mut self) {
        let values = self.release();
        if !values.is_empty() {
            self.record(Step::of_values(values));
        }
    }

    fn record(&mut self, step: Step<I>) {
        self.history.record(step);
        self.last_nudge = None;
        self.announce(String::new());
    }

    /// A whole gesture in one go.
    pub fn set(&mut self, index: usize, value: f32) {
        self.drag(index, value);
        self.end_gesture();
    }

    /// The same, but a run of them is undone as one.
    pub fn nudge(&mut self, index: usize, value: f32) {
        self.drag(index, value);
        if self.last_nudge.is_some_and(|(last, at_s)| last == index && self.now_s - at_s < ONE_STEP_S) {
            self.release();
        } else {
            self.end_gesture();
        }
        self.last_nudge = Some((index, self.now_s));
    }

    /// Makes a change, and returns the one that undoes it.
    fn apply(&mut self, step: Step<I>) -> Step<I> {
        self.end_gesture();
        for (index, value) in step.values {
            if self.values.0[index] != value {
                self.drag(index, value);
            }
        }
        let values = self.release();
        let cues = step.cues.map(|cues| self.swap_cues(cues));
        let Some(mut patch) = step.patch else { return Step { cues, ..Step::of_values(values) } };
        let latest = self.session.status().patch;
        if step.keeps_model
            && latest.sources == patch.sources
            && (&latest.model, latest.lesson) != (&patch.model, patch.lesson)
        {
            patch = Arc::new(Patch {
                model: latest.model.clone(),
                learned_from: latest.learned_from.clone(),
                lesson: latest.lesson,
                ..(*patch).clone()
            });
        }
        let undo = match step.unopened {
            // The sound that stood in for the project comes back with it, and does not replace it.
            Some(project) => {
                self.session.set_unopened(Some(project));
                let undo =
                    self.change_sound(Intent::Edit, |session| session.set_patch_as(Intent::Edit, patch));
                Step { intent: step.intent, ..undo }
            }
            None => self.change_sound(step.intent, |session| session.set_patch_as(step.intent, patch)),
        };
        Step { values, cues, keeps_model: step.keeps_model, ..undo }
    }

    /// Returns the cues that there were.
    fn swap_cues(&mut self, cues: Arc<Sheet>) -> Arc<Sheet> {
        self.session.set_cues(cues.clone());
        self.mark_modified();
        std::mem::replace(&mut self.cues, cues)
    }

    pub(crate) fn set_cues(&mut self, cues: Sheet) {
        if cues != *self.cues {
            let undo = self.apply(Step { cues: Some(Arc::new(cues)), ..Step::of_values(Vec::new()) });
            self.record(undo);
        }
    }

    /// Has `request` ask the worker for another patch, and returns the step that undoes that.
    fn change_sound(
        &mut self,
        intent: Intent,
        request: impl FnOnce(&Session<I>) -> rustle_shell::Attempt,
    ) -> Step<I> {
        // The request clears the error, so one that is there afterwards is new.
        self.seen_error = None;
        let before = self.session.status().patch;
        let unopened = self.session.unopened().filter(|_| intent == Intent::Replace);
        let unfinished = Some(Unfinished::new(request(&self.session)));
        self.status = self.session.status();
        self.mark_modified();
        Step { unopened, unfinished, ..Step::of_patch(intent, before) }
    }

    pub fn edit_patch(&mut self, change: impl FnOnce(&mut Patch<I>)) {
        let mut patch = (*self.status.patch).clone();
        change(&mut patch);
        let keeps_model =
            (&patch.model, patch.lesson) == (&self.status.patch.model, self.status.patch.lesson);
        let undo = self.apply(Step { keeps_model, ..Step::of_patch(Intent::Edit, Arc::new(patch)) });
        self.record(undo);
    }

    /// Without `cues` of its own, it plays those that there are. Presets of one `visit` to their list are undone as one.
    pub(crate) fn load_preset(&mut self, preset: &Preset<I>, cues: Option<Arc<Sheet>>, visit: Option<u64>) {
        let values = preset.values.0.into_iter().enumerate().take(param::all::<I>().count()).collect();
        let undo = self.apply(Step { values, cues, ..Step::of_patch(Intent::Replace, preset.patch.clone()) });
        self.record(Step { visit, ..undo });
    }

    /// Makes what plays the project's sound, in place of the one that could not be opened.
    pub(crate) fn let_unopened_go(&mut self) {
        let patch = Arc::new((*self.status.patch).clone());
        let undo = self.apply(Step::of_patch(Intent::Replace, patch));
        self.record(undo);
    }

    /// Tries again to open the project's own sound.
    pub(crate) fn reopen(&mut self) {
        let Some(project) = self.session.unopened() else { return };
        let Some(preset) = project.preset.clone() else { return };
        self.apply(Step::of_values(
            preset.values.0.into_iter().enumerate().take(param::all::<I>().count()).collect(),
        ));
        // Its steps are edits of the sound that stood in.
        self.history = History::default();
        self.session.begin_restore(Ok(preset), project.state.clone());
        self.status = self.session.status();
    }

    /// Has the worker make a new patch.
    pub fn load(&mut self, prepare: impl FnOnce(&Job) -> Result<Patch<I>> + Send + 'static) {
        self.load_with(Intent::Replace, &[], prepare);
    }

    /// The same, with `settings` that suit it. They are undone with it, and taken back if it fails.
    pub(crate) fn load_with(
        &mut self,
        intent: Intent,
        settings: &[(&str, &str)],
        prepare: impl FnOnce(&Job) -> Result<Patch<I>> + Send + 'static,
    ) {
        let suited = self.values.with::<I>(settings).unwrap_or(self.values);
        let changed =
            suited.0.into_iter().enumerate().filter(|&(index, value)| self.values.0[index] != value);
        let Step { values, .. } = self.apply(Step::of_values(changed.collect()));
        let undo =
            self.change_sound(intent, |session| session.load_as(intent, |job| prepare(job).map(Arc::new)));
        self.record(Step { values, ..undo });
    }

    /// Not while a project is being opened: a step from before it would pass for an edit of it.
    pub(crate) fn can_undo(&self) -> bool {
        !self.history.past.is_empty() && !self.session.is_restoring()
    }

    pub(crate) fn can_redo(&self) -> bool {
        !self.history.future.is_empty() && !self.session.is_restoring()
    }

    pub(crate) fn undo(&mut self) {
        if let Some(step) = self.history.past.pop() {
            let redo = self.apply(step);
            self.history.future.push(Step { unfinished: None, ..redo });
            self.succeed();
        }
        self.last_nudge = None;
    }

    pub(crate) fn redo(&mut self) {
        if let Some(step) = self.history.future.pop() {
            let undo = self.apply(step);
            self.history.past.push(Step { unfinished: None, ..undo });
            self.succeed();
        }
    }

    /// Shows the error, if there is one and it is not that the user cancelled.
    pub fn report<T>(&mut self, result: Result<T>) -> Option<T> {
        result
            .inspect_err(|error| {
                if !error.is::<Cancelled>() {
                    self.session.fail(&format!("{error:#}"))
                }
            })
            .ok()
    }
}
