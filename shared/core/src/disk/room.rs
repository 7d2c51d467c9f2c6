//! A user's impulse response, from its file. What is mended is mended here, once, so a stored room never changes.

use crate::intake::Intake;
use crate::room::MAX_SECONDS;
use anyhow::{Result, ensure};
use rustle_dsp::{condition, fade_out};
use rustle_files::{Source, audio, disk, notes};
use std::path::Path;

/// With the silence around it.
const MAX_FILE_S: f64 = 120.0;
/// A wait that is kept is mentioned if it is longer than this: a sound's way across ten metres.
const NOTICED_WAIT_S: f64 = 0.03;
/// Against its peak: where a response begins.
const START: f32 = 0.02;
const FADE_S: f64 = 0.05;

pub fn read(path: &Path) -> Result<Source> {
    let mended = disk::about(path, || mended(path))?;
    mended.map_or_else(|| Source::read(path, MAX_SECONDS), Ok)
}

/// `None` if the file is good as it is.
fn mended(path: &Path) -> Result<Option<Source>> {
    let (audio, layout) = audio::read_tracks(path, MAX_FILE_S, &|| Ok(()))?;
    let conditioned = Intake::ANY.condition(audio, layout)?;
    let folded = conditioned.folded_by_layout();
    let front = folded.as_ref().unwrap_or(&conditioned.audio);
    let seconds = |frames: usize| frames as f64 / f64::from(front.rate);

    let extent = condition::response_extent(&front.channels, front.rate);
    let length_s = seconds(extent.len());
    ensure!(
        length_s <= MAX_SECONDS,
        "it rings for {length_s:.1} s, which is longer than the limit of {MAX_SECONDS} s; trim it"
    );
    let least = START * front.peak();
    let first_heard =
        front.channels.iter().filter_map(|taps| taps.iter().position(|x| x.abs() > least)).min();
    let wait_s = seconds(first_heard.unwrap_or(0));
    if extent.start > 0 {
        notes::say(format!("the {:.2} s before its response are left out", seconds(extent.start)));
    } else if wait_s > NOTICED_WAIT_S {
        notes::say(format!(
            "its response begins after {:.0} ms, and the room's sound is as late",
            1e3 * wait_s
        ));
    }
    let ends_in_noise =
        front.channels.iter().any(|taps| rustle_dsp::peak(&taps[extent.end..]) > 1e-4 * least);
    if ends_in_noise {
        notes::say(format!("the noise that follows its decay is left out, from {length_s:.1} s on"));
    }
    let [mid, side] = condition::mid_side(&front.channels);
    let is_flipped = layout.is_none() && condition::is_flipped(&mid, &side);
    if extent.start == 0 && !ends_in_noise && !is_flipped && front.seconds() <= MAX_SECONDS {
        return Ok(None);
    }

    let mut audio = conditioned.audio;
    let fade_frames = ((FADE_S * f64::from(audio.rate)) as usize).min(extent.len() / 4);
    for taps in &mut audio.channels {
        *taps = taps[extent.clone()].to_vec();
        if ends_in_noise {
            fade_out(taps, fade_frames);
        }
    }
    if is_flipped {
        notes::say("its channels cancel, so the right one's polarity is flipped");
        audio.channels[1].iter_mut().for_each(|x| *x = -*x);
    }
    Ok(Some(Source::from_changed(path, &audio, layout)))
}
