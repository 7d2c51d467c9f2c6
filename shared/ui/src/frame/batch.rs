//! Writes an export's files.

use crate::takes::Driver;
use anyhow::Result;
use rustle_core::offline::Performer;
use rustle_core::{Cancelled, Instrument, Job, Take};
use rustle_shell::export::{self, CEILING_DB, Describer, Format};
use std::path::Path;

/// How long numbers must be for `count` files to sort in order.
pub fn digits(count: usize) -> usize {
    count.to_string().len().max(2)
}

/// Each file appears when it is whole, and stays if the batch is stopped. Returns what to tell the user.
pub fn write<I: Instrument>(
    performer: &Performer<I>,
    driver: &Driver,
    format: &Format,
    first: &Take,
    count: usize,
    folder: &Path,
    job: &Job,
) -> Result<String> {
    let describer = Describer::new(&format.label, &performer.loaded.patch, &performer.values);
    let describer = driver.describe(describer, performer.rate);
    let guide = driver.performance().map(|guide| guide.resampled(performer.rate)).transpose()?;
    // The takes of a guide ring for about as long as each other, so the first gives the length of all.
    let trial = guide.as_ref().map(|guide| guide.play(performer, first, &job.part(0.0, 0.0)));
    let guided = guide.zip(trial.transpose()?.map(|audio| audio.seconds()));
    let (mut written, mut held_back) = (0, 0);
    while written < count {
        let (take, path) =
            (first.after(written as u64), folder.join(describer.label.file_name(written + 1, 2)));
        let score = match &guided {
            Some((guide, seconds)) => guide.score::<I>(&take, *seconds),
            None => driver.score::<I>(&take, 0.0),
        };
        let rendered = match export::render_with(
            performer,
            &score,
            driver.cues(),
            format,
            describer.metadata(&take),
            &path,
            &job.step(written, count),
        ) {
            Err(error) if error.is::<Cancelled>() => break,
            result => result?,
        };
        describer.commit_new(rendered.file, folder, digits(count))?;
        (written, held_back) = (written + 1, held_back + usize::from(rendered.held_back));
    }
    let done = match written {
        1 if count == 1 => "Exported 1 take".to_owned(),
        _ if written == count => format!("Exported {count} takes"),
        _ => format!("Stopped after exporting {written} of {count}"),
    };
    let caveat = (held_back > 0)
        .then(|| format!(" {held_back} would have clipped, and peak at {CEILING_DB} dBFS instead."));
    Ok(format!("{done} to {}.{}", folder.display(), caveat.unwrap_or_default()))
}
