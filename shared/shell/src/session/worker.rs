//! What a session's threads share, and the thread that builds sounds.

use super::request::{Intent, Order, Prepare, Request, Unopened};
use anyhow::Result;
use parking_lot::{Condvar, Mutex, MutexGuard};
use rustle_core::{Instrument, Job, Loaded, Patch};
use rustle_files::Source;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// How often the worker looks whether the last voice has let go of an old sound.
const COLLECT_EVERY: Duration = Duration::from_millis(200);
/// How many requests in a row can fail before the work that the first one interrupted is forgotten.
const MAX_INTERRUPTED: usize = 8;

pub struct State<I: Instrument> {
    pub patch: Arc<Patch<I>>,
    pub sound: Option<Arc<Loaded<I>>>,
    /// The latest thing that was asked of the worker.
    pub request: Option<Request<I>>,
    /// The work that had to make way for it, latest last. That goes on if the request fails.
    pub interrupted: Vec<(Order, Arc<Patch<I>>)>,
    /// A project is here from when it comes until its sound plays.
    pub unopened: Option<Arc<Unopened<I>>>,
    /// What a project was saved in the middle of, and cannot go on with until its recordings are in the library.
    pub stalled: Option<Arc<Patch<I>>>,
    pub error: Option<String>,
    /// What was assumed or left out in reading the latest files.
    pub notes: Vec<String>,
    /// The host's, once it is known.
    pub rate: Option<u32>,
    pub outbox: Option<triple_buffer::Input<Option<Arc<Loaded<I>>>>>,
    /// Old sounds, kept until no one else has them so that the audio thread never frees one.
    retired: Vec<Arc<Loaded<I>>>,
    pub closing: bool,
}

impl<I: Instrument> State<I> {
    /// The latest patch that is not yet built.
    pub fn pending(&self) -> Option<Arc<Patch<I>>> {
        let requested = self.request.as_ref().and_then(|request| request.patch.clone());
        requested.or_else(|| self.interrupted.last().map(|(_, patch)| patch.clone()))
    }

    pub fn is_restoring(&self) -> bool {
        self.request.as_ref().is_some_and(|request| request.order.restores)
    }
}

pub struct Shared<I: Instrument> {
    pub state: Mutex<State<I>>,
    pub changed: Condvar,
    pub busy: AtomicBool,
    report: fn(&str),
}

impl<I: Instrument> Shared<I> {
    pub fn new(patch: Arc<Patch<I>>, report: fn(&str)) -> Self {
        let state = State {
            patch,
            sound: None,
            request: None,
            interrupted: Vec::new(),
            unopened: None,
            stalled: None,
            error: None,
            notes: Vec::new(),
            rate: None,
            outbox: None,
            retired: Vec::new(),
            closing: false,
        };
        Self { state: Mutex::new(state), changed: Condvar::new(), busy: AtomicBool::new(false), report }
    }

    pub fn work(&self) {
        let mut state = self.state.lock();
        while !state.closing {
            // Freeing an hour of audio takes a while, so the lock is not held for it.
            let unused: Vec<_> =
                state.retired.extract_if(.., |sound| Arc::strong_count(sound) == 1).collect();
            if !unused.is_empty() {
                MutexGuard::unlocked(&mut state, || drop(unused));
            } else if self.run_request(&mut state) {
                continue;
            } else if state.retired.is_empty() {
                self.changed.wait(&mut state);
            } else {
                self.changed.wait_for(&mut state, COLLECT_EVERY);
            }
        }
    }

    /// Returns whether there was one that had not been begun.
    pub fn run_request(&self, state: &mut MutexGuard<State<I>>) -> bool {
        let Some(request) = &mut state.request else { return false };
        let Some(prepare) = request.prepare.take() else { return false };
        let (job, order) = (request.job.clone(), request.order.clone());
        let built = MutexGuard::unlocked(state, || Job::guard(|| self.build(prepare, &order, &job)));
        let resumed = state.pending().filter(|_| built.is_err() && order.resumes);
        let lacks_sources = |patch: &Arc<Patch<I>>| patch.sources.iter().any(Source::is_missing);
        let stalled =
            resumed.and_then(|patch| MutexGuard::unlocked(state, || Some(patch).filter(lacks_sources)));
        // Jobs are cancelled under the lock, so one that was not is still the latest request.
        if !job.is_cancelled() {
            state.stalled = stalled.or(state.stalled.take());
            let next = match built {
                Ok(sound) => self.succeed(state, &order, sound),
                Err(error) => self.give_up(state, &order, format!("{error:#}")),
            };
            self.replace_request(state, next);
        }
        true
    }

    fn build(&self, prepare: Prepare<I>, order: &Order, job: &Job) -> Result<Arc<Loaded<I>>> {
        let (patch, notes) = rustle_files::notes::gather(|| prepare(job));
        let mut patch = patch?;
        if order.restores {
            return patch.build(job);
        }
        Patch::slim(&mut patch)?;
        let mut state = self.state.lock();
        if let Some(request) = state.request.as_mut().filter(|_| !job.is_cancelled()) {
            request.patch = Some(patch.clone());
            state.notes.extend(notes);
            self.changed.notify_all();
        }
        drop(state);
        patch.build_watched(&job.beside_audio(), Some(&|patch| self.show(patch, order, job)))
    }

    /// Plays a model that is still learning. If the job is cancelled it stays, and a project that is
    /// saved now goes on from it.
    fn show(&self, patch: Patch<I>, order: &Order, job: &Job) {
        let built = Arc::new(Patch { lesson: None, ..patch.clone() }).build(&Job::default());
        let mut state = self.state.lock();
        let Some(request) = state.request.as_mut().filter(|_| !job.is_cancelled()) else { return };
        request.patch = Some(Arc::new(patch));
        match built {
            Ok(sound) => drop(self.succeed(&mut state, order, sound)),
            Err(error) => self.fail(&mut state, format!("{error:#}")),
        }
    }

    /// Returns what is to be done next: the analysis that a restored project was saved in the middle of.
    fn succeed(&self, state: &mut State<I>, order: &Order, sound: Arc<Loaded<I>>) -> Option<Request<I>> {
        self.adopt(state, sound);
        state.interrupted.clear();
        state.stalled.take_if(|_| order.intent == Intent::Replace);
        let project = state.unopened.take_if(|_| order.intent == Intent::Replace);
        let pending = project.filter(|_| order.restores)?.preset.as_ref()?.pending.clone()?;
        Some(Request::to_build(Order { resumes: true, ..Order::new(Intent::Edit) }, pending))
    }

    /// Returns what is to be done next: the work that the failed request had interrupted.
    fn give_up(&self, state: &mut State<I>, order: &Order, message: String) -> Option<Request<I>> {
        order.attempt.fail();
        // After a failed edit of the project, the restoring that it interrupted goes on.
        match state.unopened.clone().filter(|_| order.restores && state.interrupted.is_empty()) {
            Some(project) => {
                let (saved, preset) = (project.state.clone(), project.preset.clone());
                self.keep(state, Unopened { state: saved, preset, reason: message });
            }
            None => self.fail(state, message),
        }
        state.interrupted.pop().map(|(order, patch)| Request::to_build(order, patch))
    }

    pub fn keep(&self, state: &mut State<I>, project: Unopened<I>) {
        self.fail(state, project.message());
        state.unopened = Some(Arc::new(project));
    }

    /// Puts `request` before any that is under way, which goes on if this one fails.
    pub fn interrupt(&self, state: &mut State<I>, request: Request<I>) {
        if let Some(Request { order, patch: Some(patch), .. }) = &state.request {
            state.interrupted.push((order.clone(), patch.clone()));
            state.interrupted.drain(..state.interrupted.len().saturating_sub(MAX_INTERRUPTED));
        }
        self.replace_request(state, Some(request));
    }

    pub fn cancel(&self, state: &mut State<I>) {
        state.interrupted.clear();
        self.replace_request(state, None);
    }

    pub fn replace_request(&self, state: &mut State<I>, request: Option<Request<I>>) {
        self.busy.store(request.is_some(), Ordering::Release);
        if let Some(old) = std::mem::replace(&mut state.request, request) {
            old.job.cancel();
        }
        self.changed.notify_all();
    }

    pub fn adopt(&self, state: &mut State<I>, sound: Arc<Loaded<I>>) {
        sound.shortfall.iter().for_each(|message| self.fail(state, message.clone()));
        if let Some((outbox, rate)) = state.outbox.as_mut().zip(state.rate) {
            sound.prepare(rate);
            outbox.write(Some(sound.clone()));
            *outbox.input_buffer_mut() = None;
        }
        state.patch = sound.patch.clone();
        state.retired.extend(state.sound.replace(sound));
        self.changed.notify_all();
    }

    pub fn fail(&self, state: &mut State<I>, message: String) {
        (self.report)(&message);
        state.error = Some(message);
        state.notes.clear();
    }
}
