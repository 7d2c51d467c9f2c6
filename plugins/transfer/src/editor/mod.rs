//! Transfer's picture, in three pages: what is playing, a note's curves, and learning.

mod calibration;
mod controls;
mod curves;
mod learning;
mod scope;
mod wording;

use crate::Transfer;
use crate::data::Teacher;
use crate::params::Params;
use rustle_core::script::{Scriptable, Setting};
use rustle_core::{Loaded, Param, Patch, Values};
use rustle_ui::egui::{Align, Color32, Rect, Ui};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, CONTROL_HEIGHT, GAP};
use rustle_ui::{Desk, Editable, Picture, guide_bar, widgets};

const SIDE_WIDTH: f32 = 280.0;
/// For each control.
const COLOURS: [Color32; 4] = [
    Transfer::ACCENT,
    Color32::from_rgb(0xff, 0xd1, 0x66),
    Color32::from_rgb(0x6e, 0xe0, 0xc8),
    Color32::from_rgb(0xb9, 0xa5, 0xff),
];

impl Editable for Transfer {
    const ACCENT: Color32 = Color32::from_rgb(0xff, 0x7e, 0xb6);
    const INVITATION: &'static str = "Load a recording to learn it.";
    const WITH_GUIDE: &'static [Setting] = Self::INPUT_IMPLIES;
    const TAGS: &'static [(&'static str, &'static str)] = crate::factory::TAGS;
    type Picture = TransferPicture;

    fn why_idle(loaded: &Loaded<Self>, values: &Values, id: &str) -> Option<&'static str> {
        wording::why_idle(loaded, &Params::from(values), id)
    }

    fn choice_name(_: &Loaded<Self>, _: &Values, param: &Param, choice: usize) -> Option<String> {
        Some(wording::title(param.choices[choice]))
    }

    fn drawn_s(patch: &Patch<Self>, values: &Values) -> Option<f64> {
        let duration_s = Params::from(values).duration;
        (duration_s > 0.0 && patch.data.curves.iter().any(|curve| !curve.is_empty()))
            .then_some(duration_s.into())
    }

    /// Curves that were drawn over the recordings no longer line up with them.
    fn forget_source(patch: &mut Patch<Self>, _: usize) {
        patch.data.teachers.retain(|teacher| teacher.is_pitch() || !matches!(teacher, Teacher::Drawn { .. }));
        if patch.data.teachers.is_empty() {
            patch.data.teachers.push(Teacher::Loudness);
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Page {
    #[default]
    Live,
    Note,
    Learn,
}

#[derive(Default)]
pub struct TransferPicture {
    page: Page,
    /// The control whose range and curve are shown.
    selected: usize,
    was_learning: bool,
    scope: scope::Scope,
    calibration: calibration::Calibration,
    curves: curves::Curves,
    learning: learning::Learning,
}

impl Picture<Transfer> for TransferPicture {
    fn show(&mut self, ui: &mut Ui, mut area: Rect, toolbar: &mut Rect, desk: &mut Desk<Transfer>) {
        if !std::mem::replace(&mut self.was_learning, desk.is_learning()) && self.was_learning {
            self.page = Page::Learn;
        }
        let names = ["Live", "Note", "Learn"];
        if let Some(page) = widgets::segments(
            ui,
            toolbar.cut_right(SIDE_WIDTH, GAP),
            "Page",
            &names,
            Some(self.page as usize),
        ) {
            self.page = [Page::Live, Page::Note, Page::Learn][page];
        }
        let (heard, mut side) = (desk.session.link.heard(), area.cut_right(SIDE_WIDTH, GAP));
        self.scope.take_in(ui, &heard, desk.session.link.rate());
        self.calibration.take_in(&heard, desk);
        guide_bar(ui, area.cut_bottom(CONTROL_HEIGHT, GAP), desk);
        if self.page == Page::Learn {
            return self.learning.show(ui, area, side, desk);
        }
        let loaded = desk.status.sound.clone();
        let Some(model) = loaded.as_ref().and_then(|loaded| loaded.sound.model.as_ref()) else {
            ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
            return widgets::message(
                ui,
                area,
                Align::Center,
                Transfer::INVITATION,
                theme::body(),
                theme::DIM,
            );
        };
        self.selected = self.selected.min(model.scales.all.len() - 1);
        let mut row = side.cut_bottom(CONTROL_HEIGHT, GAP);
        if Params::from(&desk.values).detail > 0.0
            && loaded.as_ref().is_some_and(|loaded| !loaded.sound.has_detail())
        {
            let words = "This model has no grains for Detail.";
            widgets::message(ui, side.cut_bottom(16.0, 4.0), Align::Min, words, theme::caption(), theme::DIM);
        }
        controls::show(ui, side, desk, &model.scales, &mut self.selected, self.scope.latest());
        if self.page == Page::Live {
            self.scope.show(ui, area, &model.scales, self.selected);
            self.calibration.button(ui, row.cut_right(96.0, GAP), desk);
            controls::named_choice(ui, row, desk, "trigger");
        } else {
            self.curves.show(ui, area, desk, model, self.selected);
            widgets::number(ui, row.cut_right(56.0, 0.0), desk, "duration");
            widgets::text(ui, row.cut_right(56.0, GAP), Align::Min, "Duration", theme::label(), theme::DIM);
            controls::named_choice(ui, row, desk, "hold");
        }
    }
}
