//! What an instrument must say about itself.

use crate::cues::{Cue, Pins};
use crate::{Factory, Input, Job, Param, Patch, Values};
use anyhow::{Result, ensure};
use rustle_dsp::random::Random;
use rustle_files::layout::Layout;
use serde::{Serialize, de::DeserializeOwned};
#[cfg(feature = "disk")]
use std::path::{Path, PathBuf};

/// What the engine and the editor need to know of every instrument. It takes no more items: an ability that only some
/// have is a small trait in [`crate::abilities`].
pub trait Instrument: Sized + 'static {
    /// Names it on the command line, in presets and to hosts. It never changes.
    const ID: &'static str;
    const NAME: &'static str;
    const DESCRIPTION: &'static str;
    /// Its own parameters. The engine adds [`crate::param::COMMON`] after them.
    const PARAMS: &'static [Param];
    /// The first is what a new instance plays.
    const FACTORY: &'static [Factory];
    /// How many notes sound at once.
    const VOICES: usize;
    const MAX_SOURCE_SECONDS: f64;
    /// The settings under which recordings that have just been loaded are heard.
    const WITH_RECORDINGS: &'static [(&'static str, &'static str)] = &[];
    /// The extensions of the animations that [`Self::take_in`] reads, beside audio.
    const OTHER_SOURCES: &'static [&'static str] = &[];
    /// The voice that follows the transport plays from [`Note::position_s`], and starts again when that jumps.
    const LOCKS_TO_TIMELINE: bool = false;
    /// It has a main input as well as the sidechain, and hosts list it as an effect.
    const EFFECT: bool = false;
    /// Its editor is sent the audio, for a live picture.
    const SHOWS_AUDIO: bool = Self::EFFECT;
    /// It learns an ONNX model in [`Self::train`], which is the better the longer it is given.
    const TRAINS: bool = false;
    /// Its model plays whatever is loaded, so the model stays when recordings are replaced.
    const KEEPS_MODEL: bool = false;
    /// If its recordings are all missing from the library, it is silent, and no factory sound stands in for them.
    const NEEDS_RECORDINGS: bool = false;
    /// How long a sustained note is held when nothing else says.
    const HOLD_S: f64 = crate::offline::DEFAULT_HOLD_S;
    /// Whether its voices honour [`Note::loop_s`].
    const LOOPS: bool = false;

    /// What is saved beside the sources: fitted parameters and the user's edits.
    type Data: Clone + Default + PartialEq + Serialize + DeserializeOwned + Send + Sync;
    /// What voices play. It is immutable, and the same at every sample rate.
    type Sound: Send + Sync;
    type Voice: Voice<Self::Sound>;

    /// Refuses, quickly, data that `build` cannot have made. A document that fails changes nothing.
    fn check(patch: &Patch<Self>) -> Result<()>;

    /// Adds the files that the user loaded.
    #[cfg(feature = "disk")]
    fn take_in(patch: &mut Patch<Self>, paths: &[PathBuf], job: &Job) -> Result<()> {
        patch.add_recordings(paths, job)
    }

    /// Gives a patch of newly loaded files what it should keep of the one that it replaces.
    fn inherit(_patch: &mut Patch<Self>, _old: &Patch<Self>) {}

    /// Comes before `build`, and trains `patch.model` if that is due. Now and then it shows `watcher`
    /// the patch as it stands, with the [`crate::Lesson`] that would finish it.
    ///
    /// An instrument that [trains](Self::TRAINS) leaves this as it is when it is built without learning.
    fn train(patch: &mut Patch<Self>, _job: &Job, _watcher: Option<&dyn Fn(Patch<Self>)>) -> Result<()> {
        let is_playable = !Self::TRAINS || patch.model.is_some() || patch.sources.is_empty();
        ensure!(is_playable, "its recordings have not been learned, and this build of Rustle cannot learn");
        Ok(())
    }

    /// Takes the curve that its picture draws from a file.
    #[cfg(feature = "disk")]
    fn set_curve(_patch: &mut Patch<Self>, path: &Path) -> Result<()> {
        let formats = crate::disk::formats_of::<Self>();
        anyhow::bail!("{}: this instrument imports no curves, tables or text; {formats}", path.display())
    }

    /// Makes the sound, off the audio thread. Whatever was slow to find goes into `patch.data`, so
    /// that a saved project reopens quickly and sounds the same on any machine.
    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<Self::Sound>;

    /// Takes in what `learn` is to learn from: recordings, or folders of them.
    #[cfg(feature = "disk")]
    fn study(patch: Patch<Self>, paths: &[PathBuf], job: &Job) -> Result<Patch<Self>> {
        let found = paths.iter().map(|path| rustle_files::audio::find(path)).collect::<Result<Vec<_>>>()?;
        patch.with_recordings(&found.concat(), job)
    }

    /// Turns a patch into a model: one that needs no recordings, if the instrument can do without them.
    fn learn(patch: &mut Patch<Self>, job: &Job) -> Result<()> {
        if Self::TRAINS {
            return Self::train(patch, job, None);
        }
        Self::check(patch)?;
        Self::build(patch, job).map(drop)
    }

    /// The Universal Category System CatID that suits the sound.
    fn category(patch: &Patch<Self>, values: &Values) -> String;

    /// What files are named after.
    fn title(patch: &Patch<Self>, _values: &Values) -> String {
        patch.name.clone()
    }

    /// Whether a note goes on until it is released.
    fn sustains(values: &Values) -> bool;

    /// The frames by which its voices lag behind notes and input. Renders to a file take it off.
    fn latency(_rate: f32) -> usize {
        0
    }

    /// An effect's share of unchanged input in its output.
    fn dry(_values: &Values) -> f32 {
        0.0
    }

    /// The values as the host's tempo changes them.
    fn in_tempo(values: &Values, _beats_per_minute: f64) -> Values {
        *values
    }

    /// Whether a voice should run without a note, to follow the input.
    fn listens(_values: &Values) -> bool {
        false
    }

    /// Whether a voice should run without a note while the host's transport does.
    fn follows_transport(_values: &Values) -> bool {
        false
    }

    /// Whether notes that are sounding on `old` can go on with `new`, as after an edit.
    fn succeeds(_new: &Self::Sound, _old: &Self::Sound) -> bool {
        false
    }

    /// The number and layout of its channels, if it has more than two to give through [`Note::pair`].
    fn surround(_sound: &Self::Sound) -> Option<(usize, Layout)> {
        None
    }

    /// What these values ask for that the sound does not have.
    fn lacks(_sound: &Self::Sound, _values: &Values) -> Option<&'static str> {
        None
    }

    crate::compat::released_items!();
}

/// What starts a voice.
#[derive(Clone, Debug)]
pub struct Note {
    pub key: u8,
    /// From 0 to 1.
    pub velocity: f32,
    /// The frequency ratio that the key asks for: 1 unless Key Pitch is on.
    pub pitch: f32,
    /// All of this take's randomness.
    pub random: Random,
    /// The notes played before it, for what must alternate.
    pub turn: u32,
    /// The time since the note before it, if there was one within a few seconds.
    pub gap_s: Option<f32>,
    /// For the voice that follows the transport, where on the timeline it starts.
    pub position_s: Option<f64>,
    /// This is the voice that follows the input or the transport, not a played note.
    pub listening: bool,
    /// The voice plays channels `2 * pair` and the next, in place of stereo. Nothing else may differ.
    pub pair: Option<usize>,
    /// The voice has no attack, and after this long it leads seamlessly into its own first frame.
    pub loop_s: Option<f64>,
}

/// One note's worth of synthesis. Only `new` and `surfaces` may allocate.
///
/// Its output must not depend on how the frames are divided among calls to `render`.
pub trait Voice<Sound>: Send {
    /// It has one-shots, for cues to play.
    const PLAYS_CUES: bool = false;

    fn new(rate: f32) -> Self;

    /// Comes straight before `start`, with the moment of its take. The takes of an export have moments in a row.
    fn number(&mut self, _moment: u64) {}

    /// Forgets any earlier note. Every call until the next `start` gets the same `sound`.
    fn start(&mut self, sound: &Sound, values: &Values, note: Note);

    /// The names of the surfaces that a cue can ask for.
    fn surfaces() -> Vec<&'static str> {
        Vec::new()
    }

    /// Sets the parameters under which a note is this one cue.
    fn pin_for_cue(_cue: &Cue, _values: &Values, _pins: &mut Pins) {}

    /// Comes straight after `start` if the note is a cue's, for what no parameter says.
    fn cue(&mut self, _cue: &Cue) {}

    fn release(&mut self);

    /// From the next frame on, every frequency is `ratio` times what the note began with. `start` sets it back to 1.
    fn bend(&mut self, _ratio: f32) {}

    /// The ids of the parameters that the mod wheel and pressure raise, from where they are set towards their tops.
    fn effort_controls(_values: &Values) -> &'static [&'static str] {
        &[]
    }

    /// Overwrites `out`, of at most [`crate::MAX_BLOCK`] frames, and returns the number of frames
    /// written. Fewer than asked for means that the voice has ended. `input` is as long.
    fn render(&mut self, sound: &Sound, values: &Values, input: Input, out: [&mut [f32]; 2]) -> usize;

    /// Where it is in the sound, for the picture. An open editor is told of each change.
    fn mark(&self) -> Option<u32> {
        None
    }
}
