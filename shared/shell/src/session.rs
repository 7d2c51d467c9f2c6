//! One plugin instance's patch, its worker thread, and the hand-over of sounds to the audio thread.

use crate::link::Link;
use crate::{Instrument, Job, Loaded, Patch, Preset, Values};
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
    /// The latest patch, which may still be building.
    pub patch: Arc<Patch<I>>,
    /// What plays.
    pub sound: Option<Arc<Loaded<I>>>,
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
    sound: Option<Arc<Loaded<I>>>,
    request: Option<Request<I>>,
    error: Option<String>,
    /// The host's, once it is known.
    rate: Option<u32>,
    outbox: Option<triple_buffer::Input<Option<Arc<Loaded<I>>>>>,
    /// Old sounds, kept until no one else has them so that the audio thread never frees one.
    retired: Vec<Arc<Loaded<I>>>,
    closing: bool,
}

impl<I: Instrument> State<I> {
    fn pending(&self) -> Option<Arc<Patch<I>>> {
        self.request.as_ref().and_then(|request| request.patch.clone())
    }
}

impl<I: Instrument> Request<I> {
    fn to_build(patch: Arc<Patch<I>>) -> Self {
        Self { job: Job::default(), patch: Some(patch.clone()), prepare: Some(Box::new(|_| Ok(patch))) }
    }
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
    pub link: Link<I>,
}

/// The audio thread's end of the hand-over. Taking from it never waits.
pub struct Inbox<I: Instrument> {
    sounds: triple_buffer::Output<Option<Arc<Loaded<I>>>>,
    busy: Arc<AtomicBool>,
}

impl<I: Instrument> Inbox<I> {
    /// The newest sound, if one has come since the last call.
    pub fn take(&mut self) -> Option<Arc<Loaded<I>>> {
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
            rate: None,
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
        Self { shared, worker: worker.ok(), link: Link::default() }
    }

    /// Builds the patch on this thread, unless there is a sound already.
    pub fn ensure_sound(&self) {
        let mut state = self.shared.state.lock();
        if state.sound.is_none() {
            let built = state.patch.build(&Job::default());
            self.shared.adopt(&mut state, built);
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
        Inbox { sounds, busy: self.shared.busy.clone() }
    }

    /// Has the worker run `prepare` and build its patch, in place of any unfinished request. If
    /// either fails, the old sound plays on.
    pub fn load(&self, prepare: impl FnOnce(&Job) -> Result<Arc<Patch<I>>> + Send + 'static) {
        self.request(Request { job: Job::default(), prepare: Some(Box::new(prepare)), patch: None });
    }

    /// The same for a patch that is at hand.
    pub fn set_patch(&self, patch: Arc<Patch<I>>) {
        self.request(Request::to_build(patch));
    }

    fn request(&self, request: Request<I>) {
        if self.worker.is_none() {
            return self.fail("the system would not start a thread to load sounds on");
        }
        let mut state = self.shared.state.lock();
        state.error = None;
        self.shared.replace_request(&mut state, Some(request));
    }

    pub fn cancel(&self) {
        self.shared.replace_request(&mut self.shared.state.lock(), None);
    }

    /// Opens a saved project. Its sound is ready on return, and unfinished analysis resumes.
    pub fn restore(&self, preset: &Preset<I>) {
        let mut state = self.shared.state.lock();
        self.shared.replace_request(&mut state, None);
        state.error = None;
        let built = preset.patch.build(&Job::default());
        self.shared.adopt(&mut state, built);
        self.shared.replace_request(
            &mut state,
            preset.pending.clone().filter(|_| self.worker.is_some()).map(Request::to_build),
        );
    }

    /// All that a project must keep. If files are being read, this waits for them.
    pub fn snapshot(&self, values: Values) -> Preset<I> {
        let mut state = self.shared.state.lock();
        self.shared.changed.wait_while(&mut state, |state| {
            state.request.as_ref().is_some_and(|request| request.patch.is_none())
        });
        Preset { pending: state.pending(), ..Preset::new(values, state.patch.clone()) }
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
            patch.build_watched(&job.beside_audio(), Some(&|patch| self.show(patch, job)))
        });
        // Jobs are cancelled under the lock, so one that was not is still the latest request.
        if !job.is_cancelled() {
            self.adopt(state, built);
            self.replace_request(state, None);
        }
    }

    /// Plays a model that is still learning. If the job is cancelled it stays, and a project that is
    /// saved now goes on from it.
    fn show(&self, patch: Patch<I>, job: &Job) {
        let built = Arc::new(Patch { lesson: None, ..patch.clone() }).build(&Job::default());
        let mut state = self.state.lock();
        if let Some(request) = state.request.as_mut().filter(|_| !job.is_cancelled()) {
            request.patch = Some(Arc::new(patch));
            self.adopt(&mut state, built);
        }
    }

    fn replace_request(&self, state: &mut State<I>, request: Option<Request<I>>) {
        self.busy.store(request.is_some(), Ordering::Release);
        if let Some(old) = std::mem::replace(&mut state.request, request) {
            old.job.cancel();
        }
        self.changed.notify_all();
    }

    fn adopt(&self, state: &mut State<I>, built: Result<Arc<Loaded<I>>>) {
        let sound = match built {
            Ok(sound) => sound,
            Err(error) => return self.fail(state, format!("{error:#}")),
        };
        sound.shortfall.iter().for_each(|message| self.fail(state, message.clone()));
        if let Some((outbox, rate)) = state.outbox.as_mut().zip(state.rate) {
            sound.prepare(rate);
            outbox.write(Some(sound.clone()));
            *outbox.input_buffer_mut() = None;
        }
        state.patch = sound.patch.clone();
        state.retired.retain(|sound| Arc::strong_count(sound) > 1);
        state.retired.extend(state.sound.replace(sound));
        self.changed.notify_all();
    }

    fn fail(&self, state: &mut State<I>, message: String) {
        (self.report)(&message);
        state.error = Some(message);
    }
}
