//! The one way in for recordings: sources, inputs and rooms.
//!
//! A recording is decoded, trimmed as the user chose, refused if it is silent or too short, brought to a usable rate, rid of
//! its offset, and folded as its layout says. An ordinary one comes through untouched.
//! The steps themselves are in [`rustle_dsp::condition`].

use crate::Job;
use anyhow::{Context, Result, ensure};
use rustle_dsp::one_shot::OneShot;
use rustle_dsp::{condition, energy};
use rustle_files::audio::RATES_HZ;
use rustle_files::layout::Layout;
use rustle_files::{Audio, Source};

/// Against the peak with the offset. Less than this is only what rounding left of it.
const LEFT_BY_ROUNDING: f32 = 1e-4;
/// It brings back a sound that is in the LFE alone. More would only raise what is left of channels that cancel.
const MOST_FOLD_GAIN: f64 = 8.0;

/// What an instrument asks of a recording.
#[derive(Clone, Copy)]
pub struct Intake {
    pub min_s: f64,
    pub max_s: f64,
    /// Any other rate is converted to the nearer of these.
    pub rates_hz: [u32; 2],
    /// A recording must peak above this.
    pub silence: f32,
}

/// A recording that has been through an [`Intake`], with all of its channels.
pub struct Conditioned {
    pub audio: Audio,
    /// If it has more than two channels.
    pub layout: Option<Layout>,
    /// As [`Source::folds_by_layout`].
    folds_by_layout: bool,
}

impl Intake {
    /// Whatever peaks above -120 dBFS.
    pub const ANY: Self = Self {
        min_s: 0.0,
        max_s: f64::INFINITY,
        rates_hz: [*RATES_HZ.start(), *RATES_HZ.end()],
        silence: 1e-6,
    };

    /// For [`Conditioned::one_shot`].
    pub const fn of_one_shots(max_s: f64) -> Self {
        Self { min_s: 0.005, max_s, silence: 3e-5, ..Self::ANY }
    }

    /// Its errors name the source.
    pub fn read(&self, source: &Source, job: &Job) -> Result<Conditioned> {
        let mut audio = source.decode_while(self.max_s, &|| Ok(job.report(0.0)?))?;
        if !source.selection().is_whole() {
            // A fade would make a thump of an offset.
            remove_offsets(&mut audio);
            audio = source.selection().apply(&audio);
            ensure!(audio.frames() > 0, "{}: nothing is left of it after trimming", source.name());
        }
        let conditioned = self.condition(audio, source.layout()).with_context(|| source.name().to_owned())?;
        Ok(Conditioned { folds_by_layout: source.folds_by_layout(), ..conditioned })
    }

    /// Without a `layout`, it has the usual one for its channels.
    pub fn condition(&self, mut audio: Audio, layout: Option<Layout>) -> Result<Conditioned> {
        let peak = audio.peak();
        ensure!(peak > self.silence, "the recording is silent");
        ensure!(
            audio.seconds() >= self.min_s,
            "the recording is too short: it needs at least {} ms",
            (1e3 * self.min_s).round()
        );
        remove_offsets(&mut audio);
        ensure!(
            audio.peak() > self.silence.max(LEFT_BY_ROUNDING * peak),
            "the recording is silent, but for a constant offset"
        );
        let rate = audio.rate.clamp(self.rates_hz[0], self.rates_hz[1]);
        if rate != audio.rate {
            audio = audio.resampled(rate)?;
        }
        Ok(Conditioned::new(audio, layout))
    }
}

fn remove_offsets(audio: &mut Audio) {
    audio.channels.iter_mut().for_each(|channel| condition::remove_offset(channel, audio.rate));
}

/// A recording to send to an engine's input. It may be silent. More than two channels are folded to stereo.
pub fn input(mut audio: Audio, layout: Option<Layout>) -> Audio {
    remove_offsets(&mut audio);
    Conditioned::new(audio, layout).into_input()
}

/// It is the same for two sources only if they are conditioned alike.
pub fn cache_key(source: &Source) -> String {
    format!("{} {:?} {}", source.played_hash(), source.layout(), source.folds_by_layout())
}

impl Conditioned {
    fn new(audio: Audio, layout: Option<Layout>) -> Self {
        let count = audio.channels.len();
        let layout =
            (count > 2).then(|| layout.unwrap_or(Layout::usual(count)).checked_against(&audio.channels));
        Self { audio, layout, folds_by_layout: true }
    }

    /// Left and right as its layout says, if it has more than two channels.
    pub fn folded_by_layout(&self) -> Option<Audio> {
        let layout = self.layout?;
        let sides = condition::fold(&self.audio.channels, |channel| layout.to_stereo(channel));
        Some(Audio { rate: self.audio.rate, channels: sides.into() })
    }

    /// One or two channels: the recording, or its fold to stereo.
    pub fn front(self) -> Audio {
        if self.layout.is_some() && !self.folds_by_layout {
            return Audio { rate: self.audio.rate, channels: self.audio.stereo().into() };
        }
        self.folded_by_layout().unwrap_or(self.audio)
    }

    /// For an engine's input, folded as [`input`] says.
    pub fn into_input(self) -> Audio {
        let Some(mut folded) = self.folded_by_layout() else { return self.audio };
        // An input's level counts. A sound on one track of many, on all alike, or in ambisonics, is as loud as it would be alone.
        let loudest = |audio: &Audio| energy(condition::loudest(&audio.channels));
        if loudest(&folded) > 0.0 {
            let gain = (loudest(&self.audio) / loudest(&folded)).sqrt().min(MOST_FOLD_GAIN) as f32;
            folded.channels.iter_mut().flatten().for_each(|x| *x *= gain);
        }
        folded
    }

    /// Its front at `rate`, trimmed to its sound.
    pub fn one_shot(self, rate: u32) -> Result<OneShot> {
        let front = self.front().resampled(rate)?;
        ensure!(front.peak() > 0.0, "the recording is silent when folded to stereo");
        Ok(OneShot::trimmed(front.channels, rate))
    }
}
