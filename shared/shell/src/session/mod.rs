//! One plugin instance's patch, its worker thread, and the hand-over of sounds to the audio thread.

mod cues;
mod request;
mod worker;

pub use request::{Attempt, Intent, Unopened};

use crate::link::Link;
use anyhow::Result;
use parking_lot::{Mutex, MutexGuard};
use request::{Order, Request};
use rustle_core::cues::Sheet;
use rustle_core::{Instrument, Job, Loaded, Patch, Preset, Values};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread::JoinHandle;
use std::time::Duration;
use worker::{Shared, State};

/// What an editor shows.
pub struct Status<I: Instrument> {
    /// The latest patch, which may still be building.
    pub patch: Arc<Patch<I>>,
    /// What plays.
    pub sound: Option<Arc<Loaded<I>>>,
    /// From 0 to 1, while the worker is busy.
    pub progress: Option<f32>,
    pub error: Option<String>,
}

pub struct Session<I: Instrument> {
    shared: Arc<Shared<I>>,
    worker: Option<JoinHandle<()>>,
    cues: Mutex<cues::Cues>,
    pub link: Link<I>,
}

/// The audio thread's end of the hand-over. Taking from it never waits.
pub struct Inbox<I: Instrument> {
    sounds: triple_buffer::Output<Option<Arc<Loaded<I>>>>,
    cues: triple_buffer::Output<Option<Arc<Sheet>>>,
    shared: Arc<Shared<I>>,
}

impl<I: Instrument> Inbox<I> {
    /// The newest sound, if one has come since the last call.
    pub fn take(&mut self) -> Option<Arc<Loaded<I>>> {
        self.sounds.update();
        self.sounds.output_buffer_mut().take()
    }

    /// The same for cues.
    pub fn take_cues(&mut self) -> Option<Arc<Sheet>> {
        self.cues.update();
        self.cues.output_buffer_mut().take()
    }

    /// Sleeps until the worker has nothing left to do. Only for offline renders.
    pub fn wait(&self) {
        while self.shared.busy.load(Ordering::Acquire) {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Shows a fault as the session's error, unless that would mean waiting. Returns whether it did.
    pub(crate) fn try_report(&self, fault: &anyhow::Error) -> bool {
        let Some(mut state) = self.shared.state.try_lock() else { return false };
        self.shared.fail(&mut state, format!("{fault:#}"));
        true
    }
}

impl<I: Instrument> Session<I> {
    /// `patch` is not built until it is needed. `report` also gets each error that [`Status`] shows.
    pub fn new(patch: Arc<Patch<I>>, report: fn(&str)) -> Self {
        let shared = Arc::new(Shared::new(patch, report));
        let theirs = shared.clone();
        let worker = std::thread::Builder::new().name("rustle-worker".into()).spawn(move || theirs.work());
        Self { shared, worker: worker.ok(), cues: Mutex::default(), link: Link::default() }
    }

    /// The state, once no project is being restored.
    fn restored(&self) -> MutexGuard<'_, State<I>> {
        let mut state = self.shared.state.lock();
        self.shared.changed.wait_while(&mut state, |state| state.is_restoring());
        state
    }

    /// Waits for a project that is being restored. If there is then no sound, builds the patch on this thread.
    pub fn ensure_sound(&self) {
        let mut state = self.restored();
        if state.sound.is_some() {
            return;
        }
        let patch = state.patch.clone();
        match MutexGuard::unlocked(&mut state, || patch.build(&Job::default())) {
            _ if state.sound.is_some() => {}
            Ok(sound) => self.shared.adopt(&mut state, sound),
            Err(error) => self.shared.fail(&mut state, format!("{error:#}")),
        }
    }

    /// Starts a new hand-over, in which the current sound is waiting.
    pub fn connect(&self, rate: u32) -> Inbox<I> {
        self.ensure_sound();
        let mut state = self.shared.state.lock();
        let (mut outbox, sounds) = triple_buffer::triple_buffer(&None);
        state.sound.iter().for_each(|sound| sound.prepare(rate));
        outbox.write(state.sound.clone());
        (state.rate, state.outbox) = (Some(rate), Some(outbox));
        Inbox { sounds, cues: self.cues.lock().connect(), shared: self.shared.clone() }
    }

    pub fn cues(&self) -> Arc<Sheet> {
        self.cues.lock().sheet.clone()
    }

    /// They play from the next block on.
    pub fn set_cues(&self, sheet: Arc<Sheet>) {
        self.cues.lock().set(sheet);
    }

    /// Has the worker run `prepare` and build its patch, in place of any unfinished request. If
    /// either fails, the old sound plays on, and the unfinished request is taken up again.
    pub fn load(&self, prepare: impl FnOnce(&Job) -> Result<Arc<Patch<I>>> + Send + 'static) {
        self.load_as(Intent::Replace, prepare);
    }

    pub fn load_as(
        &self,
        intent: Intent,
        prepare: impl FnOnce(&Job) -> Result<Arc<Patch<I>>> + Send + 'static,
    ) -> Attempt {
        self.request(Request::to_prepare(Order::new(intent), Box::new(prepare)))
    }

    /// The same for a patch that is at hand.
    pub fn set_patch(&self, patch: Arc<Patch<I>>) {
        self.set_patch_as(Intent::Replace, patch);
    }

    pub fn set_patch_as(&self, intent: Intent, patch: Arc<Patch<I>>) -> Attempt {
        self.request(Request::to_build(Order::new(intent), patch))
    }

    fn request(&self, mut request: Request<I>) -> Attempt {
        let attempt = request.order.attempt.clone();
        if self.worker.is_none() {
            self.fail("the system would not start a thread to load sounds on");
            attempt.fail();
            return attempt;
        }
        let mut state = self.shared.state.lock();
        // An edit of a patch that is still being built takes over what that patch was for.
        if let Some(Request { order, patch: Some(_), .. }) = &state.request
            && request.order.intent == Intent::Edit
        {
            request.order = Order { attempt: attempt.clone(), ..*order };
        }
        state.error = None;
        state.notes.clear();
        self.shared.interrupt(&mut state, request);
        attempt
    }

    /// Stops all unfinished work. A project that was being restored stays [`Self::unopened`].
    pub fn cancel(&self) {
        self.shared.cancel(&mut self.shared.state.lock());
    }

    /// Opens a saved project. Its sound is ready on return, and unfinished analysis resumes.
    pub fn restore(&self, preset: &Preset<I>) {
        self.begin_restore(Ok(preset.clone()), Arc::default());
        self.wait_for_restore();
    }

    /// Has the worker open a saved project, in place of all unfinished work. `preset` is what was read from
    /// `saved`, or why nothing was. Connecting and saving wait for it.
    pub fn begin_restore(&self, preset: Result<Preset<I>>, saved: Arc<[u8]>) {
        let mut state = self.shared.state.lock();
        self.shared.cancel(&mut state);
        state.error = None;
        state.notes.clear();
        match preset {
            Ok(preset) => {
                let order = Order { restores: true, ..Order::new(Intent::Replace) };
                self.shared.replace_request(&mut state, Some(Request::to_build(order, preset.patch.clone())));
                let reason = "opening it was cancelled".to_owned();
                state.unopened = Some(Arc::new(Unopened { state: saved, preset: Some(preset), reason }));
                while self.worker.is_none() && self.shared.run_request(&mut state) {}
            }
            Err(error) => self
                .shared
                .keep(&mut state, Unopened { state: saved, preset: None, reason: format!("{error:#}") }),
        }
        self.link.wake();
    }

    pub fn wait_for_restore(&self) {
        drop(self.restored());
    }

    pub fn is_restoring(&self) -> bool {
        self.shared.state.lock().is_restoring()
    }

    /// The project that a host must be given when it saves, in place of what plays.
    pub fn unopened(&self) -> Option<Arc<Unopened<I>>> {
        let state = self.shared.state.lock();
        state.unopened.clone().filter(|_| !state.is_restoring())
    }

    /// Lets it go, or brings it back.
    pub fn set_unopened(&self, project: Option<Arc<Unopened<I>>>) {
        let mut state = self.shared.state.lock();
        if project.is_some() {
            // Their success would let it go again.
            self.shared.cancel(&mut state);
        }
        state.unopened = project;
        state.error = None;
        state.notes.clear();
    }

    /// All that a project must keep. If files are being read, this waits for them. An unopened project that could
    /// be read comes back as it was.
    pub fn snapshot(&self, values: Values) -> Preset<I> {
        let mut state = self.shared.state.lock();
        self.shared.changed.wait_while(&mut state, |state| {
            state.is_restoring() || state.request.as_ref().is_some_and(|request| request.patch.is_none())
        });
        let unopened = state.unopened.as_ref().and_then(|project| project.preset.clone());
        unopened.unwrap_or_else(|| Preset {
            pending: state.pending().or(state.stalled.clone()),
            ..Preset::new(values, state.patch.clone())
        })
    }

    pub fn status(&self) -> Status<I> {
        let state = self.shared.state.lock();
        let progress = state.request.as_ref().map(|request| request.job.progress());
        Status {
            patch: state.pending().unwrap_or_else(|| state.patch.clone()),
            sound: state.sound.clone(),
            progress,
            error: state.error.clone(),
        }
    }

    pub fn dismiss_error(&self) {
        self.shared.state.lock().error = None;
    }

    /// What was assumed or left out in reading the latest files, until more is asked of the worker.
    pub fn notes(&self) -> Vec<String> {
        self.shared.state.lock().notes.clone()
    }

    /// Shows these in their place.
    pub fn set_notes(&self, notes: Vec<String>) {
        self.shared.state.lock().notes = notes;
    }

    /// Shows an error that arose elsewhere.
    pub fn fail(&self, message: &str) {
        self.shared.fail(&mut self.shared.state.lock(), message.to_owned());
    }
}

impl<I: Instrument> Drop for Session<I> {
    fn drop(&mut self) {
        self.shared.state.lock().closing = true;
        self.cancel();
        self.worker.take().map(JoinHandle::join);
    }
}
