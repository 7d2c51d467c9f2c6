//! Audio that drives the sound in place of a note: a guide from a file, or a phrase from the live input.

use anyhow::{Result, ensure};
use rustle_core::intake::Intake;
use rustle_core::offline::{Performer, Score};
use rustle_core::{Instrument, Job, Take};
use rustle_files::audio::{Decoder, read_tracks};
use rustle_files::{Audio, disk};
use std::path::Path;
use std::sync::Arc;

/// As long as the longest take that an editor holds in memory.
pub const MAX_GUIDE_S: f64 = 120.0;
/// The audio thread lists a guide's channels on its stack.
pub(crate) const MAX_GUIDE_CHANNELS: usize = 32;

/// A take goes on past its performance for at most this long.
const MAX_RING_S: f64 = 30.0;
/// It has rung out once it stays under -80 dBFS for `QUIET_S`. A shorter wait would miss a late echo.
pub const RUNG_OUT: f32 = 1e-4;
const QUIET_S: usize = 1;

const GUIDE: Intake = Intake { min_s: 0.01, ..Intake::ANY };

/// Clones share their samples.
#[derive(Clone)]
#[non_exhaustive]
pub struct Performance {
    pub name: String,
    pub main: Arc<Audio>,
    /// At the same rate as `main`, and as long.
    pub sidechain: Option<Arc<Audio>>,
}

impl Performance {
    /// Reads a guide. It has the samples that `rustle render --input` plays. Its errors name the file.
    pub fn read(path: &Path, job: &Job) -> Result<Self> {
        let main = disk::about(path, || {
            let channels = Decoder::open(path)?.channels;
            ensure!(
                channels <= MAX_GUIDE_CHANNELS,
                "it has {channels} channels, and a guide can have {MAX_GUIDE_CHANNELS}"
            );
            let (audio, layout) = read_tracks(path, MAX_GUIDE_S, &|| Ok(job.report(0.0)?))?;
            Ok(GUIDE.condition(audio, layout)?.into_input())
        })?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, main: Arc::new(main), sidechain: None })
    }

    pub fn resampled(&self, rate: u32) -> Result<Self> {
        if rate == self.main.rate {
            return Ok(self.clone());
        }
        let convert = |audio: &Arc<Audio>| audio.resampled(rate).map(Arc::new);
        Ok(Self {
            name: self.name.clone(),
            main: convert(&self.main)?,
            sidechain: self.sidechain.as_ref().map(convert).transpose()?,
        })
    }

    /// Plays it as `take` for `seconds`, with that take's moves. The render must be at its rate.
    pub fn score<I: Instrument>(&self, take: &Take, seconds: f64) -> Score {
        Score {
            moves: Score::take::<I>(take, 0.0).moves,
            input: Some(self.main.clone()),
            sidechain: self.sidechain.clone(),
            listening_take: take.moment,
            seconds: Some(seconds),
            ..Score::default()
        }
    }

    /// Plays all of it as `take`, and goes on until the sound and its room have rung out.
    pub fn play<I: Instrument>(&self, performer: &Performer<I>, take: &Take, job: &Job) -> Result<Audio> {
        let input = self.resampled(performer.rate)?;
        let score = input.score::<I>(take, input.main.seconds() + MAX_RING_S);
        let mut audio = Audio { rate: performer.rate, channels: vec![Vec::new(); 2] };
        let mut end = input.main.frames();
        let mut has_rung_out = false;
        let outcome = performer.stream(&score, 2, job, |block| {
            for (channel, block) in audio.channels.iter_mut().zip(block) {
                if let Some(last) = block.iter().rposition(|x| x.abs() > RUNG_OUT) {
                    end = end.max(channel.len() + last + 1);
                }
                channel.extend_from_slice(block);
            }
            has_rung_out = audio.frames() > end + QUIET_S * performer.rate as usize;
            // Only an error ends a stream early.
            ensure!(!has_rung_out, "it has rung out");
            Ok(())
        });
        if !has_rung_out {
            outcome?;
        }
        for channel in &mut audio.channels {
            channel.truncate(end);
            channel.shrink_to_fit();
        }
        Ok(audio)
    }
}
