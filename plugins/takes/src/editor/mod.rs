//! Takes' picture: the layers as lanes, over a grid of takes to hear, keep and discard.

mod grid;
mod lanes;

use crate::Takes;
use crate::params::{LAYERS, Params};
use rustle_ui::egui::{Color32, Rect, Ui};
use rustle_ui::layout::Cut;
use rustle_ui::theme::GAP;
use rustle_ui::widgets::Button;
use rustle_ui::{Desk, Editable, Picture, Purpose};

impl Editable for Takes {
    const ACCENT: Color32 = Color32::from_rgb(0xf0, 0xdf, 0x8c);
    const INVITATION: &'static str = "Load one sound, or up to four layers of one.";
    type Picture = TakesPicture;
}

#[derive(Default)]
pub struct TakesPicture {
    lanes: lanes::Lanes,
    grid: grid::Grid,
}

impl Picture<Takes> for TakesPicture {
    fn show(&mut self, ui: &mut Ui, mut area: Rect, toolbar: &mut Rect, desk: &mut Desk<Takes>) {
        let (count, is_split) = (
            desk.status.patch.sources.len() + desk.status.patch.data.sounds.len(),
            desk.status.patch.data.split,
        );
        let split = Button::text("Split").enabled(count == 1);
        let split = if is_split && count == 1 { split.primary() } else { split }
            .show(ui, toolbar.cut_right(60.0, GAP / 2.0));
        if split.on_hover_text("Makes one sound three layers: its attack, its tones and its noise.").clicked()
        {
            desk.edit_patch(|patch| (patch.data.split, patch.data.lanes) = (!is_split, Vec::new()));
        }
        if Button::text("Add a layer…")
            .enabled(count < LAYERS)
            .show(ui, toolbar.cut_right(104.0, GAP))
            .clicked()
        {
            desk.wants = Some(Purpose::Add);
        }
        let Some(loaded) = desk.status.sound.clone() else { return };
        let is_generated = loaded.sound.is_generated(&Params::from(&desk.values));
        self.grid.show(ui, area.cut_bottom(0.5 * area.height(), GAP), desk);
        self.lanes.show(ui, area, desk, &loaded, is_generated);
    }
}
