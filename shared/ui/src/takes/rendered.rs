//! One take's audio, played again from its note, its guide or its phrase.

use super::MAX_HOLD_S;
use crate::widgets::waveform::Outline;
use anyhow::{Result, ensure};
use rustle_core::offline::{Performer, Score};
use rustle_core::{Cancelled, Instrument, Job, Take};
use rustle_files::disk::Finished;
use rustle_files::ucs::Label;
use rustle_files::wav_writer::Depth;
use rustle_files::{Audio, folders};
use rustle_shell::export::{self, Channels, Describer, Format};
use rustle_shell::performance::{Performance, RUNG_OUT};
use std::path::PathBuf;
use std::sync::Arc;

/// What plays a take.
#[derive(Clone)]
pub enum Driver {
    Note,
    Guide(Performance),
    Phrase(Performance),
}

impl Driver {
    pub fn performance(&self) -> Option<&Performance> {
        match self {
            Self::Note => None,
            Self::Guide(performance) | Self::Phrase(performance) => Some(performance),
        }
    }
}

pub struct Rendered {
    pub audio: Arc<Audio>,
    pub outline: Outline,
    pub seconds: f64,
    /// As it was then. The slot's may have moved on.
    pub(super) take: Take,
    /// All of a take that is too long for memory, in a file that is still hidden.
    pub(super) draft: Option<Finished>,
}

impl Rendered {
    pub(super) fn new<I: Instrument>(
        performer: &Performer<I>,
        driver: &Driver,
        take: Take,
        label: &Label,
        job: &Job,
    ) -> Result<Self> {
        match driver {
            Driver::Note => Self::of_note(performer, take, label, job),
            Driver::Guide(guide) => Ok(Self::whole(guide.play(performer, &take, job)?, take)),
            Driver::Phrase(phrase) => {
                let audio = phrase.play(performer, &take, job)?;
                // A phrase that the gate kept out leaves the strip as quietly as a cancelled take.
                ensure!(audio.peak() > RUNG_OUT, Cancelled);
                Ok(Self::whole(audio, take))
            }
        }
    }

    fn whole(audio: Audio, take: Take) -> Self {
        let (outline, seconds) = (Outline::new(&audio), audio.seconds());
        Self { audio: Arc::new(audio), outline, seconds, take, draft: None }
    }

    fn of_note<I: Instrument>(
        performer: &Performer<I>,
        take: Take,
        label: &Label,
        job: &Job,
    ) -> Result<Self> {
        let (score, long_s) =
            (Score::take::<I>(&take, MAX_HOLD_S), take.hold_s.filter(|&hold_s| hold_s > MAX_HOLD_S));
        let Some(seconds) = long_s.filter(|_| I::sustains(&performer.values)) else {
            return Ok(Self::whole(performer.play(&score, job)?, take));
        };
        let format = Format { depth: Depth::Float32, channels: Channels::Stereo, ..Format::default() };
        let metadata = Describer::new(label, &performer.loaded.patch, &performer.values).metadata(&take);
        let draft =
            export::render(performer, &score, &format, metadata, &renders()?.join("take.wav"), job)?.file;
        let audio = performer.play(&Score { seconds: Some(MAX_HOLD_S), ..score }, &job.part(1.0, 1.0))?;
        Ok(Self { outline: Outline::new(&audio), audio: Arc::new(audio), seconds, take, draft: Some(draft) })
    }
}

pub(super) fn renders() -> Result<PathBuf> {
    Ok(std::path::absolute(folders::renders()?)?)
}
