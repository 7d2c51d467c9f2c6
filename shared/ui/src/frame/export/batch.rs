//! Writes an export's files, and a take that is saved alone.

use crate::takes::Recipe;
use anyhow::Result;
use rustle_core::offline::Performer;
use rustle_core::{Cancelled, Instrument, Job, Take};
use rustle_shell::export::{self, CEILING_DB, Describer, Format, Rendered};
use rustle_shell::performance::Performance;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// How long numbers must be for `count` files to sort in order.
pub fn digits(count: usize) -> usize {
    count.to_string().len().max(2)
}

/// Renders takes of one recipe.
struct Renderer<'a, I: Instrument> {
    recipe: &'a Recipe<I>,
    format: &'a Format,
    performer: Performer<I>,
    describer: Describer<I>,
    /// The guide or phrase at the file's rate, and how long a take of it rings.
    guided: Option<(Performance, f64)>,
}

impl<'a, I: Instrument> Renderer<'a, I> {
    fn new(recipe: &'a Recipe<I>, rate: u32, format: &'a Format, job: &Job) -> Result<Self> {
        let loaded = recipe.loaded.clone().map_or_else(|| recipe.patch.build(job), Ok)?;
        let performer = Performer { loaded, values: recipe.values, rate };
        let describer = Describer::new(&format.label, &recipe.patch, &recipe.values);
        let describer = recipe.driver.describe(describer.starting_at(recipe.clock, rate), rate);
        let guide = recipe.driver.performance().map(|guide| guide.resampled(rate)).transpose()?;
        // The takes of a guide ring for about as long as each other, so the first gives the length of all.
        let trial = guide.as_ref().map(|guide| guide.play(&performer, &recipe.take, job)).transpose()?;
        let guided = guide.zip(trial.map(|audio| audio.seconds()));
        Ok(Self { recipe, format, performer, describer, guided })
    }

    /// The file is still hidden. With it comes a digest of its samples.
    fn render(&self, take: &Take, path: &Path, job: &Job) -> Result<(Rendered, u64)> {
        let driver = &self.recipe.driver;
        let score = match &self.guided {
            Some((guide, seconds)) => guide.score::<I>(take, *seconds),
            None => driver.score::<I>(take, 0.0),
        };
        let metadata = self.describer.metadata(take);
        export::render_with_digest(&self.performer, &score, driver.cues(), self.format, metadata, path, job)
    }
}

pub struct Batch<I: Instrument> {
    pub kept: Vec<Recipe<I>>,
    /// The first of the new takes, and how many there are.
    pub new: Option<(Recipe<I>, usize)>,
    pub rate: u32,
    pub format: Format,
    pub folder: PathBuf,
}

/// What has become of a batch's takes.
#[derive(Default)]
struct Tally {
    written: usize,
    held_back: usize,
    /// Kept takes whose names were taken.
    renamed: usize,
    /// New takes that were left out, since they were the same as another.
    repeats: usize,
    digests: HashSet<u64>,
}

impl Tally {
    fn caveats(&self) -> Vec<String> {
        let caveats = [
            (self.repeats, "Left out, as exact repeats of another take".to_owned(), " Raise Variation."),
            (self.renamed, "Given a letter after their number, which a file already had".to_owned(), ""),
            (self.held_back, format!("Held to {CEILING_DB} dBFS, since they would have clipped"), ""),
        ];
        let in_words = |(count, what, advice): (usize, String, &str)| format!("{what}: {count}.{advice}");
        caveats.into_iter().filter(|(count, ..)| *count > 0).map(in_words).collect()
    }
}

/// What to tell the user: what was done, and what they would not expect.
pub struct Report {
    pub done: String,
    pub caveats: Vec<String>,
}

impl<I: Instrument> Batch<I> {
    fn count(&self) -> usize {
        self.kept.len() + self.new.as_ref().map_or(0, |(_, count)| *count)
    }

    /// Each file appears when it is whole, and stays if the batch is stopped.
    pub fn write(&self, job: &Job) -> Result<Report> {
        let (mut tally, count) = (Tally::default(), self.count());
        let outcome = self.write_kept(&mut tally, job).and_then(|()| self.write_new(&mut tally, job));
        let done = match (outcome, tally.written) {
            (Ok(()), 1) => "Exported 1 take".to_owned(),
            (Ok(()), written) => format!("Exported {written} takes"),
            (Err(error), written) if error.is::<Cancelled>() => {
                format!("Stopped after exporting {written} of {count}")
            }
            (Err(error), _) => return Err(error),
        };
        Ok(Report { done: format!("{done} to {}.", self.folder.display()), caveats: tally.caveats() })
    }

    fn write_kept(&self, tally: &mut Tally, job: &Job) -> Result<()> {
        let digits = digits(self.kept.iter().map(|recipe| recipe.number as usize).max().unwrap_or(0));
        for (index, recipe) in self.kept.iter().enumerate() {
            let job = job.step(index, self.count());
            let renderer = Renderer::new(recipe, self.rate, &self.format, &job.part(0.0, 0.0))?;
            let path = |letters: String| {
                let ending = format!("{:0digits$}{letters}", recipe.number);
                self.folder.join(renderer.describer.label.file_name_ending(&ending))
            };
            let own = path(String::new());
            // The draft must not care what has that name.
            let (rendered, digest) = renderer.render(&recipe.take, &self.folder.join("take.wav"), &job)?;
            let letters =
                (1..).flat_map(|length| ('b'..='z').map(move |letter| letter.to_string().repeat(length)));
            let given = rendered.file.commit_new([own.clone()].into_iter().chain(letters.map(path)))?;
            tally.digests.insert(digest);
            tally.written += 1;
            tally.renamed += usize::from(given != own);
            tally.held_back += usize::from(rendered.held_back);
        }
        Ok(())
    }

    fn write_new(&self, tally: &mut Tally, job: &Job) -> Result<()> {
        let Some((first, count)) = &self.new else { return Ok(()) };
        let step = |index: usize| job.step(self.kept.len() + index, self.count());
        let renderer = Renderer::new(first, self.rate, &self.format, &step(0).part(0.0, 0.0))?;
        for index in 0..*count {
            let take = first.take.after(index as u64);
            let (rendered, digest) = renderer.render(&take, &self.folder.join("take.wav"), &step(index))?;
            if !tally.digests.insert(digest) {
                tally.repeats += 1;
                continue;
            }
            renderer.describer.commit_new(rendered.file, &self.folder, digits(*count))?;
            tally.written += 1;
            tally.held_back += usize::from(rendered.held_back);
        }
        Ok(())
    }
}

/// Writes one take where the user chose. They have agreed to replace a file of that very name, and no other.
pub fn save<I: Instrument>(
    recipe: &Recipe<I>,
    rate: u32,
    format: &Format,
    chosen: &Path,
    job: &Job,
) -> Result<Report> {
    let is_named_in_full = rustle_files::disk::has_extension(chosen, &["wav"]);
    let path = if is_named_in_full { chosen.to_owned() } else { chosen.with_added_extension("wav") };
    let renderer = Renderer::new(recipe, rate, format, &job.part(0.0, 0.0))?;
    let (Rendered { file, held_back }, _) = renderer.render(&recipe.take, &path, job)?;
    if is_named_in_full {
        file.commit()?
    } else {
        drop(file.commit_new([path.clone()])?)
    }
    let caveats = Tally { held_back: held_back.into(), ..Tally::default() }.caveats();
    Ok(Report { done: format!("Saved {}.", path.display()), caveats })
}
