//! A guide: a recording that stands in for an effect's input or an instrument's sidechain, and is heard through the plugin.

mod bar;
mod take;

pub use bar::guide_bar;
pub(crate) use take::GuideTake;

use crate::task::Task;
use crate::widgets::waveform::Outline;
use crate::{Desk, Editable};
use anyhow::Result;
use egui::{Context, Rect};
use rustle_core::{Instrument, Job, Take, Values};
use rustle_shell::Playback;
use rustle_shell::performance::Performance;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) struct Guide {
    /// At its own rate. It is converted only once for any render, as on the command line.
    pub original: Performance,
    /// At the host's rate.
    playable: Performance,
    outline: Outline,
    /// How many takes of it have been exported.
    exported: u64,
}

impl Guide {
    fn new(original: Performance, rate: u32) -> Result<Self> {
        let playable = original.resampled(rate)?;
        Ok(Self { outline: Outline::new(&playable.main), original, playable, exported: 0 })
    }

    /// The copy to render from at `rate`. A long guide takes seconds to convert, so that is spared where it can be.
    pub fn for_rate(&self, rate: u32) -> &Performance {
        if self.playable.main.rate == rate { &self.playable } else { &self.original }
    }

    /// The first of `count` takes to export. They start as the command line's do, and a later export goes on from them.
    pub fn next_export(&mut self, count: u64) -> Take {
        let first = Take::default().after(self.exported);
        self.exported += count;
        Take { hold_s: Some(self.original.main.seconds()), ..first }
    }
}

#[derive(Default)]
pub(crate) struct Guiding {
    pub guide: Option<Guide>,
    /// The Guide button was pressed, so a file is to be chosen.
    pub wants_file: bool,
    /// Where the last guide came from.
    pub folder: Option<PathBuf>,
    /// Where the bar is, while it is shown. A file that is dropped there is a guide.
    pub bar: Option<Rect>,
    reading: Option<Task<(Guide, Vec<String>)>>,
    playback: Option<Arc<Playback>>,
    is_looping: bool,
}

impl<I: Instrument> Desk<I> {
    /// The guide, at the rate that the host had when it was last played.
    pub fn guide(&self) -> Option<&Performance> {
        self.guiding.guide.as_ref().map(|guide| &guide.playable)
    }

    /// What new and exported takes are of, in place of a note.
    pub(crate) fn guide_for_takes(&self) -> Option<&Guide> {
        self.guiding.guide.as_ref().filter(|_| I::listens(&self.values))
    }

    pub(crate) fn is_guide_playing(&self) -> bool {
        self.guiding.playback.is_some()
    }

    pub(crate) fn stop_guide(&mut self) {
        if self.guiding.playback.take().is_some() {
            self.session.link.stop_guide();
        }
    }

    /// Stops playing and reading. The guide stays.
    pub(crate) fn put_guide_aside(&mut self) {
        self.stop_guide();
        self.guiding.reading = None;
    }

    /// The old guide stays until this one is ready, and if it fails.
    pub(crate) fn set_guide(
        &mut self,
        context: &Context,
        get: impl FnOnce(&Job) -> Result<Performance> + Send + 'static,
    ) {
        let rate = self.session.link.rate();
        self.guiding.reading = Some(Task::spawn(context, move |job| {
            let (performance, notes) = rustle_files::notes::gather(|| get(job));
            Ok((Guide::new(performance?, rate)?, notes))
        }));
    }

    pub(crate) fn load_guide(&mut self, context: &Context, paths: &[PathBuf]) {
        let [path] = paths else { return self.session.fail("a guide is one file; drop only one") };
        self.session.dismiss_error();
        self.guiding.folder = path.parent().map(PathBuf::from);
        let path = path.clone();
        self.set_guide(context, move |job| Performance::read(&path, job));
    }
}

impl<I: Editable> Desk<I> {
    /// The present settings, with those that make the input heard.
    fn guided_values(&self) -> Values {
        self.values.with::<I>(I::WITH_GUIDE).unwrap_or(self.values)
    }

    /// Plays a guide that has just been read, and notices when one has ended.
    pub(crate) fn update_guide(&mut self, context: &Context) {
        let is_running = self.session.link.is_connected();
        self.guiding.playback.take_if(|playback| playback.has_ended() || !is_running);
        if let Some((guide, notes)) =
            Task::poll(&mut self.guiding.reading).and_then(|result| self.report(result))
        {
            self.guiding.guide = Some(guide);
            self.session.set_notes(notes);
            self.play_guide(context);
        }
    }

    fn play_guide(&mut self, context: &Context) {
        let Some(Guide { original, playable, .. }) = &self.guiding.guide else { return };
        if playable.main.rate != self.session.link.rate() {
            let original = original.clone();
            return self.set_guide(context, move |_| Ok(original));
        }
        let playable = playable.clone();
        for (index, value) in self.guided_values().0.into_iter().enumerate() {
            if value != self.values.0[index] {
                self.set(index, value);
            }
        }
        self.stop_audition();
        self.session.link.preview(None);
        self.guiding.playback = self.session.link.play_guide(playable, self.guiding.is_looping);
        self.ensure_heard(self.guiding.playback.is_some());
    }
}
