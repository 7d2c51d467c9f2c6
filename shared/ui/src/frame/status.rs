//! The status line: work and the time that it has left, or else the latest word, and the meter.

use super::{Editor, size};
use crate::Editable;
use crate::layout::Cut;
use crate::theme::{self, GAP};
use crate::widgets::{self, Button};
use egui::{Align, Rect, Ui};
use rustle_core::Lesson;
use rustle_files::Source;

/// Work that is quicker than this, like rebuilding after an edit, is not worth a progress bar.
const PATIENCE_S: f64 = 0.15;
/// Its pace says little about the time left until it has been watched for this long.
const WATCHED_S: f64 = 2.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Work {
    Exporting,
    Opening,
    Learning,
    Analysing,
    Rendering,
}

/// When some work was first seen, and how much of it was then done.
#[derive(Clone, Copy)]
pub struct Watch {
    work: Work,
    since_s: f64,
    first_done: f32,
}

impl Watch {
    fn left_s(&self, now_s: f64, done: f32) -> Option<f64> {
        let (watched_s, gained) = (now_s - self.since_s, f64::from(done - self.first_done));
        (watched_s > WATCHED_S && gained > 0.01).then(|| watched_s * f64::from(1.0 - done) / gained)
    }
}

fn in_words(left_s: f64) -> String {
    match left_s {
        ..30.0 => format!("{} s left", left_s.ceil().max(1.0)),
        ..100.0 => format!("{} s left", 5.0 * (left_s / 5.0).ceil()),
        _ => format!("{} min left", (left_s / 60.0).round()),
    }
}

impl<I: Editable> Editor<I> {
    pub(super) fn status(&mut self, ui: &Ui, mut area: Rect) {
        size::resize_corner(ui);
        area.cut_right(GAP, 0.0);
        let peaks = self.desk.session.link.peaks();
        if peaks != [0.0; 2] {
            self.desk.fingers.heard_s = self.desk.now_s;
        }
        self.meter.show(ui, area.cut_right(190.0, 2.0 * GAP), peaks);
        self.kept_switch(ui, &mut area);
        if !self.progress(ui, area) {
            self.latest_word(ui, area);
        }
    }

    /// The training that the worker is at, if it is at any.
    fn lesson(&self) -> Option<Lesson> {
        let patch = &self.desk.status.patch;
        let is_new = !patch.sources.iter().map(Source::played_hash).eq(patch.learned_from.iter().cloned());
        patch.lesson.or((I::TRAINS && is_new).then_some(Lesson::USUAL))
    }

    fn work(&self) -> Option<(Work, f32)> {
        let building = self.desk.status.progress.map(|done| match self.lesson() {
            _ if self.desk.session.is_restoring() => (Work::Opening, done),
            Some(_) => (Work::Learning, done),
            None => (Work::Analysing, done),
        });
        let exporting = self.export.job().map(|job| (Work::Exporting, job.progress()));
        exporting.or(building).or(self.takes.job().map(|job| (Work::Rendering, job.progress())))
    }

    /// Returns whether there is any to show.
    fn progress(&mut self, ui: &Ui, mut area: Rect) -> bool {
        let Some((work, done)) = self.work() else {
            self.watch = None;
            return false;
        };
        let now_s = self.desk.now_s;
        self.watch.take_if(|watch| watch.work != work || done < watch.first_done || now_s < watch.since_s);
        let watch = *self.watch.get_or_insert(Watch { work, since_s: now_s, first_done: done });
        if now_s - watch.since_s <= PATIENCE_S {
            return false;
        }
        let name = match work {
            Work::Exporting => "Exporting",
            Work::Opening => "Opening",
            Work::Learning => "Learning",
            Work::Analysing => "Analysing",
            Work::Rendering => "Rendering",
        };
        widgets::message(ui, area.cut_left(64.0, GAP), Align::Min, name, theme::label(), theme::TEXT);
        let bar = area.cut_left(220.0, GAP).band(4.0);
        ui.painter().rect_filled(bar, 2, theme::RAISED);
        ui.painter().rect_filled(bar.with_max_x(bar.left() + done * bar.width()), 2, I::ACCENT);

        let cancel = Button::text("Cancel").caption(if work == Work::Learning { "Stop" } else { "Cancel" });
        if cancel.flat().show(ui, area.cut_left(60.0, GAP).band(22.0)).clicked() {
            match work {
                Work::Exporting => self.export.job().into_iter().for_each(|job| job.cancel()),
                Work::Rendering => self.takes.job().into_iter().for_each(|job| job.cancel()),
                _ => self.desk.session.cancel(),
            }
        }

        // A lesson takes no longer than its budget, and less if it runs out of things to learn.
        let lesson = self.lesson().filter(|_| work == Work::Learning);
        let most_s = lesson.map(|lesson| lesson.budget_s * f64::from(1.0 - done.max(lesson.done)));
        if let Some(left_s) = watch.left_s(now_s, done).into_iter().chain(most_s).reduce(f64::min) {
            widgets::message(ui, area, Align::Min, &in_words(left_s), theme::caption(), theme::DIM);
        }
        true
    }

    fn latest_word(&mut self, ui: &Ui, mut area: Rect) {
        let desk = &mut self.desk;
        if let Some(prompt) = desk.midi_prompt() {
            let cancel = Button::text("Stop learning MIDI").caption("Cancel");
            if cancel.show(ui, area.cut_left(60.0, GAP).band(22.0)).clicked() {
                desk.learn_midi(None);
            }
            widgets::message(ui, area, Align::Min, &prompt, theme::caption(), I::ACCENT);
        } else if let Some(lack) = desk.ready().and_then(|loaded| loaded.lacks(&desk.values)) {
            widgets::message(
                ui,
                area,
                Align::Min,
                &widgets::capitalised(lack),
                theme::caption(),
                theme::ALARM,
            );
        } else if !desk.notice.is_empty() {
            widgets::message(ui, area, Align::Min, &desk.notice, theme::caption(), theme::DIM);
        } else if !desk.status.patch.credits.is_empty() {
            let credits = format!("Fitted to recordings by {}", desk.status.patch.credits);
            widgets::text(ui, area, Align::Min, &credits, theme::caption(), theme::FAINT);
        }
    }
}
