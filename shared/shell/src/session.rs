//! One plugin instance's patch, its worker thread, and the hand-over of sounds to the audio thread.

use crate::{Instrument, Job, Patch, Preset, Values};
use anyhow::Result;
use parking_lot::{Condvar, Mutex, MutexGuard};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

/// How often the worker looks whether the last voice has let go of an old sound.
const COLLECT_EVERY: Duration = Duration::from_millis(200);

type Prepare<I> = Box<dyn FnOnce(&Job) -> Result<Arc<Patch<I>>> + Send>;

/// What an editor shows.
pub struct Status<I: Instrument> {
    pub patch: Arc<Patch<I>>,
    /// What plays. After a failed restore it is an earlier patch's.
    pub sound: Option<Arc<I::Sound>>,
    /// From 0 to 1, while the worker is busy.
    pub progress: Option<f32>,
    pub error: Option<String>,
}

/// The latest thing that was asked of the worker.
struct Request<I: Instrument> {
    job: Job,
    /// Taken by the worker.
    prepare: Option<Prepare<I>>,
    /// What `prepare` made, while it is being built.
    patch: Option<Arc<Patch<I>>>,
}

struct State<I: Instrument> {
    patch: Arc<Patch<I>>,
    sound: Option<Arc<I::Sound>>,
    request: Option<Request<I>>,
    error: Option<String>,
    outbox: Option<triple_buffer::Input<Option<Arc<I::Sound>>>>,
    /// Old sounds, kept until no one else has them so that the audio thread never frees one.
    retired: Vec<Arc<I::Sound>>,
    closing: bool,
}

struct Shared<I: Instrument> {
    state: Mutex<State<I>>,
    changed: Condvar,
    busy: Arc<AtomicBool>,
    report: fn(&str),
}

pub struct Session<I: Instrument> {
    shared: Arc<Shared<I>>,
    worker: Option<JoinHandle<()>>,
}

/// The audio thread's end of the hand-over. Taking from it never waits.
pub struct Inbox<I: Instrument> {
    sounds: triple_buffer::Output<Option<Arc<I::Sound>>>,
    busy: Arc<AtomicBool>,
}

impl<I: Instrument> Inbox<I> {
    /// The newest sound, if one has come since the last call.
    pub fn take(&mut self) -> Option<Arc<I::Sound>> {
        self.sounds.update();
        self.sounds.output_buffer_mut().take()
    }

    /// Sleeps until the worker has nothing left to do. Only for offline renders.
    pub fn wait(&self) {
        while self.busy.load(Ordering::Acquire) {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

impl<I: Instrument> Session<I> {
    /// `patch` is not built until it is needed. `report` also gets each error that [`Status`] shows.
    pub fn new(patch: Arc<Patch<I>>, report: fn(&str)) -> Self {
        let state = State {
            patch,
            sound: None,
            request: None,
            error: None,
            outbox: None,
            retired: Vec::new(),
            closing: false,
        };
        let shared = Arc::new(Shared {
            state: Mutex::new(state),
            changed: Condvar::new(),
            busy: Arc::default(),
            report,
        });
        let theirs = shared.clone();
        let worker = std::thread::Builder::new().name("rustle-worker".into()).spawn(move || theirs.work());
        Self { shared, worker: worker.ok() }
    }

    /// Builds the patch on this thread, unless there is a sound already.
    pub fn ensure_sound(&self) {
        let mut state = self.shared.state.lock();
        if state.sound.is_none() && state.error.is_none() {
            let built = build(&state.patch, &Job::default());
            self.shared.adopt(&mut state, built);
        }
    }

    /// Starts a new hand-over, in which the current sound is waiting.
    pub fn connect(&self) -> Inbox<I> {
        self.ensure_sound();
        let mut state = self.shared.state.lock();
        let (mut outbox, sounds) = triple_buffer::triple_buffer(&None);
        outbox.write(state.sound.clone());
        state.outbox = Some(outbox);
        Inbox { sounds, busy: self.shared.busy.clone() }
    }

    /// Has the worker run `prepare` and build its patch, in place of any unfinished request. If
    /// either fails, the old sound plays on.
    pub fn load(&self, prepare: impl FnOnce(&Job) -> Result<Arc<Patch<I>>> + Send + 'static) {
        if self.worker.is_none() {
            return self.fail("the system would not start a thread to load sounds on");
        }
        let mut state = self.shared.state.lock();
        state.error = None;
        self.shared.replace_request(
            &mut state,
            Some(Request { job: Job::default(), prepare: Some(Box::new(prepare)), patch: None }),
        );
    }

    pub fn cancel(&self) {
        self.shared.replace_request(&mut self.shared.state.lock(), None);
    }

    /// Opens a saved project. Its sound is ready on return, and unfinished analysis resumes.
    pub fn restore(&self, preset: &Preset<I>) {
        let mut state = self.shared.state.lock();
        self.shared.replace_request(&mut state, None);
        state.error = None;
        // The patch is kept even if it cannot be built, so that saving again loses nothing.
        state.patch = preset.patch.clone();
        let built = build(&state.patch, &Job::default());
        self.shared.adopt(&mut state, built);
        if let Some(pending) = preset.pending.clone() {
            let request = Request {
                job: Job::default(),
                patch: Some(pending.clone()),
                prepare: Some(Box::new(|_| Ok(pending))),
            };
            self.shared.replace_request(&mut state, Some(request));
        }
    }

    /// All that a project must keep. If files are being read, this waits for them.
    pub fn snapshot(&self, values: Values) -> Preset<I> {
        let mut state = self.shared.state.lock();
        self.shared.changed.wait_while(&mut state, |state| {
            state.request.as_ref().is_some_and(|request| request.patch.is_none())
        });
        Preset {
            values,
            patch: state.patch.clone(),
            pending: state.request.as_ref().and_then(|request| request.patch.clone()),
        }
    }

    pub fn status(&self) -> Status<I> {
        let state = self.shared.state.lock();
        let progress = state.request.as_ref().map(|request| request.job.progress());
        Status {
            patch: state.patch.clone(),
            sound: state.sound.clone(),
            progress,
            error: state.error.clone(),
        }
    }

    /// Shows an error that arose elsewhere.
    pub fn fail(&self, message: &str) {
        self.ensure_sound();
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

type Built<I> = Result<(Arc<Patch<I>>, <I as Instrument>::Sound)>;

/// The sound, and the patch as its instrument completed it: the same `Arc` if nothing was added.
fn build<I: Instrument>(patch: &Arc<Patch<I>>, job: &Job) -> Built<I> {
    let mut completed = (**patch).clone();
    let sound = completed.build(job)?;
    Ok((if completed == **patch { patch.clone() } else { Arc::new(completed) }, sound))
}

impl<I: Instrument> Shared<I> {
    fn work(&self) {
        let mut state = self.state.lock();
        while !state.closing {
            state.retired.retain(|sound| Arc::strong_count(sound) > 1);
            let next = state
                .request
                .as_mut()
                .and_then(|request| Some((request.prepare.take()?, request.job.clone())));
            match next {
                Some((prepare, job)) => self.run(&mut state, prepare, &job),
                None if state.retired.is_empty() => self.changed.wait(&mut state),
                None => drop(self.changed.wait_for(&mut state, COLLECT_EVERY)),
            }
        }
    }

    fn run(&self, state: &mut MutexGuard<State<I>>, prepare: Prepare<I>, job: &Job) {
        let built = MutexGuard::unlocked(state, || {
            let mut patch = Job::guard(|| prepare(job))?;
            Patch::slim(&mut patch)?;
            if let Some(request) = self.state.lock().request.as_mut().filter(|_| !job.is_cancelled()) {
                request.patch = Some(patch.clone());
                self.changed.notify_all();
            }
            build(&patch, job)
        });
        // Jobs are cancelled under the lock, so one that was not is still the latest request.
        if !job.is_cancelled() {
            self.adopt(state, built);
            self.replace_request(state, None);
        }
    }

    fn replace_request(&self, state: &mut State<I>, request: Option<Request<I>>) {
        self.busy.store(request.is_some(), Ordering::Release);
        if let Some(old) = std::mem::replace(&mut state.request, request) {
            old.job.cancel();
        }
        self.changed.notify_all();
    }

    fn adopt(&self, state: &mut State<I>, built: Built<I>) {
        let (patch, sound) = match built {
            Ok((patch, sound)) => (patch, Arc::new(sound)),
            Err(error) => return self.fail(state, format!("{error:#}")),
        };
        if let Some(outbox) = &mut state.outbox {
            outbox.write(Some(sound.clone()));
            *outbox.input_buffer_mut() = None;
        }
        state.patch = patch;
        state.retired.retain(|sound| Arc::strong_count(sound) > 1);
        state.retired.extend(state.sound.replace(sound));
        self.changed.notify_all();
    }

    fn fail(&self, state: &mut State<I>, message: String) {
        (self.report)(&message);
        state.error = Some(message);
    }
}
