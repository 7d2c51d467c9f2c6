//! Morph's picture: the result beside its one or two sources, and the latent's other dimensions.

use crate::params::Params;
use crate::{Morph, Sound};
use rustle_core::param::{self, Place};
use rustle_core::{Loaded, Values};
use rustle_neural::autoencoder::DIMENSIONS;
use rustle_ui::egui::{Align, Color32, Rect, Role, Sense, Ui};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::widgets::preview::Preview;
use rustle_ui::widgets::{self, Button, spectrogram};
use rustle_ui::{Desk, Editable, Picture, Purpose};

impl Editable for Morph {
    const ACCENT: Color32 = Color32::from_rgb(0x6f, 0xa8, 0xff);
    const INVITATION: &'static str = "Load any hit to reshape it.";
    const TAGS: &'static [(&'static str, &'static str)] = crate::factory::TAGS;
    type Picture = MorphPicture;

    fn why_idle(loaded: &Loaded<Self>, values: &Values, id: &str) -> Option<&'static str> {
        match id {
            "morph" if loaded.sound.layers.len() < 2 => Some("Add a second sound first."),
            "pitch_variation" | "level_variation" | "keep_attack"
                if Params::from(values).variation == 0.0 =>
            {
                Some("Turn Variation up.")
            }
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct MorphPicture {
    /// The first sound, the result, and the second sound.
    previews: [Preview<Morph>; 3],
    shows_dimensions: bool,
}

/// Room for the longer sound with a longer tail.
fn seconds(sound: &Sound) -> f32 {
    sound
        .layers
        .iter()
        .map(|layer| layer.hit.attack_s + 3.5 * layer.hit.decay_s)
        .fold(0.1, f32::max)
        .min(20.0)
}

impl Picture<Morph> for MorphPicture {
    fn show(&mut self, ui: &mut Ui, mut area: Rect, toolbar: &mut Rect, desk: &mut Desk<Morph>) {
        let button = Button::text("Dimensions").lit(self.shows_dimensions);
        self.shows_dimensions ^= button.show(ui, toolbar.cut_right(96.0, GAP / 2.0)).clicked();
        second_sound(ui, toolbar.cut_right(150.0, GAP), desk);
        if self.shows_dimensions {
            let row = area.cut_bottom(84.0, GAP);
            let indices =
                param::all::<Morph>().enumerate().filter(|(_, param)| param.place == Place::Picture);
            indices.enumerate().for_each(|(column, (index, _))| {
                widgets::control(ui, row.column(column, DIMENSIONS, 0.0), desk, index)
            });
        }
        let Some(loaded) = desk.status.sound.clone() else { return };
        let (seconds, count) = (seconds(&loaded.sound), loaded.sound.layers.len() + 1);
        let views = [
            (if count > 2 { "First sound" } else { "Source" }, Values::defaults::<Morph>(), ("morph", "0")),
            ("Result", desk.values, ("gain", "0")),
            ("Second sound", Values::defaults::<Morph>(), ("morph", "100")),
        ];
        for (column, (preview, (name, values, setting))) in
            self.previews.iter_mut().zip(views).enumerate().take(count)
        {
            let values = values.with::<Morph>(&[setting, ("variation", "0")]).unwrap_or(values);
            let (mut well, shown) = (
                area.column(column, count, GAP),
                preview.get(ui, desk, values, seconds, spectrogram::picture),
            );
            ui.painter().rect_filled(well, theme::RADIUS, theme::WELL);
            well = well.shrink(GAP);
            widgets::text(ui, well.cut_top(14.0, 2.0), Align::Min, name, theme::label(), theme::DIM);
            well.cut_left(26.0, 0.0);
            well.cut_bottom(14.0, 0.0);
            let wave = well.cut_top(0.22 * well.height(), GAP);
            spectrogram::Axes { area: well, seconds }.paint(ui, shown.map(|shown| &shown.texture));
            if let Some(shown) = shown {
                let colour = if name == "Result" { Morph::ACCENT } else { theme::FAINT };
                shown.outline.paint_by_root(ui, wave, colour, seconds);
                widgets::sense(
                    ui,
                    well,
                    Role::Canvas,
                    &format!("{name}, {:.2} s", shown.outline.seconds),
                    Sense::hover(),
                );
            }
        }
    }
}

fn second_sound(ui: &Ui, area: Rect, desk: &mut Desk<Morph>) {
    if desk.status.patch.sources.len() + desk.status.patch.data.sounds.len() < 2 {
        if Button::text("Add a second sound…")
            .show(ui, area)
            .on_hover_text("Morph then leads to it.")
            .clicked()
        {
            desk.wants = Some(Purpose::Add);
        }
    } else if Button::text("Remove the second").show(ui, area).clicked() {
        desk.drag(desk.param("morph").0, 0.0);
        desk.edit_patch(|patch| {
            if patch.sources.pop().is_none() {
                patch.data.sounds.pop();
            }
        });
    }
}
