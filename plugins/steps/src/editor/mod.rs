//! Steps' picture: one step's force, over the spectrogram that it makes and a trail of the steps taken.

mod force;
mod found;
mod trail;
mod wording;

use crate::Steps;
use crate::params::{Mode, Params};
use rustle_core::{Loaded, Param, Values};
use rustle_ui::egui::{Align, Color32, Pos2, Rect, Role, Sense, Ui, pos2};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, CONTROL_HEIGHT, GAP};
use rustle_ui::widgets::{self, Button, preview::Preview, spectrogram};
use rustle_ui::{Desk, Editable, Picture, Purpose};

impl Editable for Steps {
    const ACCENT: Color32 = Color32::from_rgb(0xc4, 0xdd, 0x5c);
    const INVITATION: &'static str = "Load a recording of a walk to make a surface of your own.";
    const TAGS: &'static [(&'static str, &'static str)] = crate::factory::TAGS;
    type Picture = StepsPicture;

    fn why_idle(_: &Loaded<Self>, values: &Values, id: &str) -> Option<&'static str> {
        wording::why_idle(&Params::from(values), id)
    }

    fn choice_name(loaded: &Loaded<Self>, values: &Values, param: &Param, choice: usize) -> Option<String> {
        wording::choice_name(loaded, &Params::from(values), param, choice)
    }

    fn caption(loaded: &Loaded<Self>, values: &Values, id: &str) -> Option<String> {
        wording::caption(&loaded.sound, &Params::from(values), id)
    }

    fn hits(mono: &[f32], rate: u32) -> Vec<usize> {
        crate::found::starts(mono, rate)
    }
}

#[derive(Default)]
pub struct StepsPicture {
    force: force::Force,
    found: found::FoundSteps,
    result: Preview<Steps>,
}

impl Picture<Steps> for StepsPicture {
    fn show(&mut self, ui: &mut Ui, mut area: Rect, toolbar: &mut Rect, desk: &mut Desk<Steps>) {
        widgets::choice_segments(ui, toolbar.cut_right(200.0, GAP), desk, "mode");
        let (mut side, params) = (area.cut_right(200.0, GAP), Params::from(&desk.values));
        trail::show(ui, side.cut_bottom(side.height() - 3.0 * (CONTROL_HEIGHT + 4.0) - 44.0, GAP), desk);
        let import = Button::text("Import a curve…").show(ui, side.cut_top(CONTROL_HEIGHT, 4.0));
        if import.on_hover_text("Takes one step's force from a CSV file or a force plate's export.").clicked()
        {
            desk.wants = Some(Purpose::Curve);
        }
        self.force.tools(ui, side.cut_top(CONTROL_HEIGHT, GAP), desk);
        let ids: &[&str] = if params.mode == Mode::Force { &["force"] } else { &["heel", "roll", "ball"] };
        for (column, id) in ids.iter().enumerate() {
            let mut cell = side.column(column, ids.len(), 4.0).band(40.0);
            widgets::text(
                ui,
                cell.cut_top(16.0, 4.0),
                Align::Center,
                desk.param(id).1.name,
                theme::label(),
                theme::DIM,
            );
            widgets::number(ui, cell, desk, id);
        }

        self.found.show(ui, &mut area, desk);
        let print = params.drawn_footprint(!desk.status.patch.data.curve.is_empty());
        let below = area.cut_bottom(0.42 * area.height(), GAP);
        if params.mode == Mode::Force {
            self.force.pad(ui, area, desk);
        } else {
            self.force.show(ui, area, desk, &print);
        }
        self.show_result(ui, below, desk, print.stance_s);
    }
}

impl StepsPicture {
    /// The spectrogram of one step as it is now set.
    fn show_result(&mut self, ui: &Ui, area: Rect, desk: &Desk<Steps>, stance_s: f32) {
        let values = desk
            .values
            .with::<Steps>(&[("mode", "step"), ("force", "0"), ("gain", "0")])
            .unwrap_or(desk.values);
        let mut field = area.shrink(GAP);
        field.cut_bottom(widgets::AXIS_HEIGHT - GAP / 2.0, 0.0);
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        if let Some(shown) = self
            .result
            .get(ui, desk, values, stance_s, |samples, rate, _| spectrogram::even_picture(samples, rate))
        {
            ui.painter().image(
                shown.texture.id(),
                field,
                Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
                Color32::WHITE,
            );
            widgets::sense(ui, field, Role::Canvas, "The step's spectrogram", Sense::hover());
        }
        widgets::time_axis(ui, field, [0.0, stance_s.into()], "The step's spectrogram");
        widgets::curve_editor::paint_label(ui, field, "The sound of one step");
        let surface = desk
            .status
            .sound
            .as_ref()
            .map_or("", |loaded| loaded.sound.name(Params::from(&values).surfaces()[0].0));
        let words = widgets::capitalised(&format!("{surface}, {:.0} ms on the ground", 1e3 * stance_s));
        widgets::message(ui, field.cut_top(16.0, 0.0), Align::Max, &words, theme::caption(), theme::DIM);
    }
}
