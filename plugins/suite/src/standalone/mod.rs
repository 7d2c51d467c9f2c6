//! Every instrument as one of the framework's plugins, for the standalone. One is shown and heard at a time.

mod last_sound;
mod rack;

use crate::active::Active;
use crate::editor::Opener;
use crate::plugin::SOUND_CARD;
use nice_plug::prelude::*;
use parking_lot::Mutex;
use rack::Rack;
use rustle::Kind;
use rustle_ui::Editable;
use rustle_ui::preferences::Preferences;
use std::marker::PhantomData;
use std::sync::{Arc, Weak, mpsc};
use std::time::Duration;

/// How often edited sounds are written, in case the program is killed.
const KEEP_EVERY: Duration = Duration::from_secs(5);
/// A sound that is still being made must not keep the program from ending.
const PATIENCE: Duration = Duration::from_secs(5);

static RUNNING: Mutex<Weak<Rack>> = Mutex::new(Weak::new());

/// The one that was shown when the standalone last ended.
pub fn last_instrument() -> Option<Kind> {
    Kind::find(&Preferences::read().instrument)
}

/// Writes the sounds of the standalone that is running, for its next run. Call it before ending the process.
pub fn keep_sounds() {
    let Some(rack) = RUNNING.lock().upgrade() else { return };
    let (done, wait) = mpsc::channel();
    std::thread::spawn(move || {
        rack.keep_all();
        done.send(())
    });
    let _ = wait.recv_timeout(PATIENCE);
}

/// It starts with `First`, whose name it has in JACK.
pub struct Standalone<First: Editable> {
    rack: Arc<Rack>,
    /// The place of the instrument that played the last block.
    heard: usize,
    active: Option<Active>,
    first: PhantomData<fn() -> First>,
}

impl<First: Editable> Default for Standalone<First> {
    fn default() -> Self {
        let rack = Arc::new(Rack::new(First::ID));
        let watched = Arc::downgrade(&rack);
        RUNNING.lock().clone_from(&watched);
        std::thread::spawn(move || {
            while let Some(()) = watched.upgrade().map(|rack| rack.keep_edited()) {
                std::thread::sleep(KEEP_EVERY);
            }
        });
        Self { heard: rack.current(), rack, active: None, first: PhantomData }
    }
}

/// The instruments keep their parameters to themselves, since there is no host to show them to.
#[derive(Params)]
struct NoParams {}

impl<First: Editable> Plugin for Standalone<First> {
    const NAME: &'static str = First::NAME;
    const VENDOR: &'static str = "Rustle";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[SOUND_CARD];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = Opener;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        Arc::new(NoParams {})
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Opener> {
        Some(Opener::new(self.rack.clone(), self.rack.repaint.clone()))
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.active = Some(Active::new(layout, config));
        self.rack.activate(config.sample_rate.into())
    }

    fn deactivate(&mut self) {
        keep_sounds();
        self.rack.deactivate();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(active) = &mut self.active else { return ProcessStatus::Error("it is not active") };
        let (instance, shown) = (self.rack.instance(self.heard), self.rack.current());
        active.process(instance, buffer, aux, context);
        if shown != self.heard {
            fade_out(buffer);
            instance.reset();
            self.heard = shown;
        }
        ProcessStatus::KeepAlive
    }
}

fn fade_out(buffer: &mut Buffer) {
    let frames = buffer.samples() as f32;
    for channel in buffer.as_slice() {
        channel.iter_mut().zip(1..).for_each(|(x, frame)| *x *= 1.0 - frame as f32 / frames);
    }
}
