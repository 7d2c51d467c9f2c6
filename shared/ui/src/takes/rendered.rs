//! One take's audio, played again from its note, its guide, its phrase or its cues.

use super::MAX_HOLD_S;
use crate::widgets::waveform::Outline;
use anyhow::{Result, ensure};
use rustle_core::cues::Sheet;
use rustle_core::offline::{Performer, Score};
use rustle_core::{Cancelled, Instrument, Job, Take, Values};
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
    Cues(Arc<Sheet>),
}

impl Driver {
    pub fn performance(&self) -> Option<&Performance> {
        match self {
            Self::Note | Self::Cues(_) => None,
            Self::Guide(performance) | Self::Phrase(performance) => Some(performance),
        }
    }

    pub fn cues(&self) -> Option<&Arc<Sheet>> {
        if let Self::Cues(cues) = self { Some(cues) } else { None }
    }

    /// What is played beside its audio, unless it has any.
    pub fn score<I: Instrument>(&self, take: &Take, hold_s: f64) -> Score {
        match self {
            Self::Cues(_) => Score { listening_take: take.moment, ..Score::default() },
            _ => Score::take::<I>(take, hold_s),
        }
    }

    /// How long a take is, if it is too long for memory.
    pub fn long_s<I: Instrument>(&self, take: &Take, values: &Values) -> Option<f64> {
        let seconds = match self {
            Self::Note => take.hold_s.filter(|_| I::sustains(values)),
            Self::Cues(cues) => cues.cues().next_back().map(|last| last.seconds - cues.from_s),
            _ => None,
        };
        seconds.filter(|&seconds| seconds > MAX_HOLD_S)
    }

    /// `describer`, with what it must know of the cues.
    pub fn describe<I: Instrument>(&self, describer: Describer<I>, rate: u32) -> Describer<I> {
        match self {
            Self::Cues(cues) => describer.of_cues(cues, rate),
            _ => describer,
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
            Driver::Note | Driver::Cues(_) => Self::of_notes(performer, driver, take, label, job),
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

    fn of_notes<I: Instrument>(
        performer: &Performer<I>,
        driver: &Driver,
        take: Take,
        label: &Label,
        job: &Job,
    ) -> Result<Self> {
        let (score, cues) = (driver.score::<I>(&take, MAX_HOLD_S), driver.cues());
        let Some(seconds) = driver.long_s::<I>(&take, &performer.values) else {
            return Ok(Self::whole(performer.play_with(&score, cues, job)?, take));
        };
        let format = Format { depth: Depth::Float32, channels: Channels::Stereo, ..Format::default() };
        let describer = Describer::new(label, &performer.loaded.patch, &performer.values);
        let metadata = driver.describe(describer, performer.rate).metadata(&take);
        let draft = export::render_with(
            performer,
            &score,
            cues,
            &format,
            metadata,
            &renders()?.join("take.wav"),
            job,
        )?
        .file;
        let audio =
            performer.play_with(&Score { seconds: Some(MAX_HOLD_S), ..score }, cues, &job.part(1.0, 1.0))?;
        Ok(Self { outline: Outline::new(&audio), audio: Arc::new(audio), seconds, take, draft: Some(draft) })
    }
}

pub fn renders() -> Result<PathBuf> {
    Ok(std::path::absolute(folders::renders()?)?)
}
