//! The side of the picture: the material, the animation, when it plays, and dialogs for how files are read.

use crate::data::{self, Kind};
use crate::{Motion, settings};
use rustle_core::Param;
use rustle_ui::egui::{Align, Rect, ScrollArea, Ui, UiBuilder};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, CONTROL_HEIGHT, GAP};
use rustle_ui::widgets::{self, Button, capitalised};
use rustle_ui::{Desk, Purpose};

const KINDS: [Kind; 6] =
    [Kind::Auto, Kind::Contacts, Kind::Strokes, Kind::Friction, Kind::Crumples, Kind::Creak];
/// The settings from here on say how an animation is read.
const FIRST_OF_READING: usize = 2;

#[derive(Default)]
pub struct Setup {
    shows_reading: bool,
    shows_kinds: bool,
}

/// Cuts off a row, and returns what its name leaves.
fn row(ui: &Ui, area: &mut Rect, name: &str, width: f32) -> Rect {
    let mut row = area.cut_top(CONTROL_HEIGHT, 4.0);
    widgets::text(ui, row.cut_left(width, 0.0), Align::Min, name, theme::label(), theme::DIM);
    row
}

fn set(desk: &mut Desk<Motion>, index: usize, value: f32) {
    desk.edit_patch(|patch| settings::set(patch, index, value));
}

/// A menu of what is built in. `own` stands for what the user loaded in its place.
fn built_in(ui: &Ui, area: &mut Rect, desk: &mut Desk<Motion>, index: usize, own: bool) {
    let (Param { name, choices, help, .. }, value) =
        (settings::PARAMS[index], desk.status.patch.data.values().0[index] as usize);
    let shown = if own { "Yours".to_owned() } else { capitalised(choices[value]) };
    let button = Button::text(name).caption(&shown).show(ui, row(ui, area, name, 72.0)).on_hover_text(help);
    widgets::menu(&button, 130.0, |ui| {
        let is_clicked = |&at: &usize| {
            widgets::list_row(ui, None, &capitalised(choices[at]), !own && at == value).clicked()
        };
        if let Some(chosen) = (0..choices.len()).filter(is_clicked).last() {
            set(desk, index, chosen as f32);
            ui.close();
        }
    });
}

fn reading(ui: &mut Ui, mut area: Rect, desk: &mut Desk<Motion>) {
    let values = desk.status.patch.data.values();
    for (index, setting) in settings::PARAMS.iter().enumerate().skip(FIRST_OF_READING) {
        let (mut row, value) = (row(ui, &mut area, setting.name, 90.0), values.0[index]);
        let control = row.cut_left(240.0, 2.0 * GAP);
        let chosen = if setting.choices.is_empty() {
            ui.painter().rect_filled(control, theme::RADIUS, theme::WELL);
            widgets::number_field(ui, control.shrink(3.0), setting, value)
                .and_then(|typed| desk.report(typed))
        } else {
            widgets::segments(ui, control, setting.name, setting.choices, Some(value as usize))
                .map(|at| at as f32)
        };
        chosen.into_iter().for_each(|value| set(desk, index, value));
        widgets::text(ui, row, Align::Min, setting.help, theme::caption(), theme::FAINT);
    }
    let advice = "A change analyses the animation again, in place of any curves that you drew. A still mesh that you load is the collider.";
    widgets::text(ui, area, Align::Min, advice, theme::caption(), theme::DIM);
}

fn kinds(ui: &mut Ui, area: Rect, desk: &mut Desk<Motion>) {
    let (patch, names) = (desk.status.patch.clone(), KINDS.map(|kind| format!("{kind:?}")));
    ScrollArea::vertical().auto_shrink(false).show(
        &mut ui.new_child(UiBuilder::new().max_rect(area)),
        |ui| {
            for (index, source) in data::recordings(&patch).enumerate() {
                let (mut strip, current) = (
                    widgets::strip(ui, CONTROL_HEIGHT),
                    KINDS.iter().position(|&kind| kind == patch.data.kind(source)),
                );
                if let Some(chosen) = widgets::segments(
                    ui,
                    row(ui, &mut strip, source.name(), 260.0),
                    &format!("Recording {}", index + 1),
                    &names,
                    current,
                ) {
                    desk.edit_patch(|patch| {
                        _ = patch.data.kinds.insert(source.hash().to_owned(), KINDS[chosen])
                    });
                }
            }
        },
    );
}

impl Setup {
    pub fn show(&mut self, ui: &mut Ui, mut area: Rect, desk: &mut Desk<Motion>) {
        let (has_recordings, has_body) =
            (data::recordings(&desk.status.patch).next().is_some(), desk.status.patch.data.body.is_some());
        built_in(ui, &mut area, desk, 0, has_recordings);
        let buttons = area.cut_top(CONTROL_HEIGHT, 2.0 * GAP);
        let folder = Button::text("Add a folder…").show(ui, buttons.column(0, 2, 4.0));
        if folder.on_hover_text("Recordings, or the frames of an animation.").clicked() {
            desk.wants = Some(Purpose::Study);
        }
        self.shows_kinds |=
            Button::text("Kinds…").enabled(has_recordings).show(ui, buttons.column(1, 2, 4.0)).clicked();
        built_in(ui, &mut area, desk, 1, has_body);
        self.shows_reading |= Button::text("Frame rate, units and floor…")
            .enabled(has_body)
            .show(ui, area.cut_top(CONTROL_HEIGHT, 2.0 * GAP))
            .clicked();
        widgets::choice_segments(ui, row(ui, &mut area, "Trigger", 56.0), desk, "trigger");
        let offset = row(ui, &mut area, "Offset", 56.0);
        widgets::number(ui, offset, desk, "offset");
        if let Some(material) = desk.status.sound.as_ref().map(|loaded| &loaded.sound.material) {
            let counts = format!(
                "{} grains, {} strokes, {} units",
                material.contacts.len() + material.crumples.len(),
                material.strokes.len(),
                material.friction.all.len()
            );
            widgets::message(
                ui,
                area.cut_bottom(16.0, 0.0),
                Align::Center,
                &counts,
                theme::caption(),
                theme::FAINT,
            );
        }
        self.shows_reading = self.shows_reading
            && !widgets::dialog(ui, "How the animation is read", [780.0, 290.0], |ui, area| {
                reading(ui, area, desk)
            });
        self.shows_kinds = self.shows_kinds
            && !widgets::dialog(ui, "What each recording is", [720.0, 320.0], |ui, area| {
                kinds(ui, area, desk)
            });
    }
}
