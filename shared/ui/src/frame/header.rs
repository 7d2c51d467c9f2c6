//! The name, the zoom, presets, undo and the seed.

use super::{Editor, size};
use crate::Editable;
use crate::chooser::{Errand, Purpose};
use crate::icons::Icon;
use crate::layout::Cut;
use crate::theme::{self, GAP};
use crate::widgets::{self, Button, list_row};
use egui::{Align, Rect, Role, Sense, Stroke, Ui, vec2};
use rustle_core::param;
use rustle_dsp::random::Random;

const HEIGHT: f32 = 32.0;

impl<I: Editable> Editor<I> {
    pub(super) fn header(&mut self, ui: &mut Ui, area: Rect) {
        let mut area = area.band(HEIGHT);
        if self.presets.show(ui, Rect::from_center_size(area.center(), vec2(380.0, HEIGHT)), &mut self.desk) {
            self.choose(ui, Errand::For(Purpose::Preset));
        }

        let mark = area.cut_left(26.0, GAP);
        for (bar, half) in [4.0, 10.0, 7.0, 4.5, 2.5].into_iter().enumerate() {
            let centre = mark.left_center() + vec2(5.0 + 4.5 * bar as f32, 0.0);
            ui.painter().line_segment(
                [centre - vec2(0.0, half), centre + vec2(0.0, half)],
                Stroke::new(2.2, I::ACCENT),
            );
        }
        let (suite, instrument) = I::NAME.split_once(' ').unwrap_or_default();
        let written = widgets::text(ui, area, Align::Min, suite, theme::title(), theme::TEXT);
        let written = widgets::text(
            ui,
            area.with_min_x(written.right() + 5.0),
            Align::Min,
            instrument,
            theme::title(),
            I::ACCENT,
        );

        self.instrument_menu(ui, area.with_min_x(mark.left()).with_max_x(written.right() + 20.0));
        area.cut_left(152.0, 0.0);
        size::zoom_menu(ui, area.cut_left(52.0, 0.0), &mut self.desk);

        let (desk, seed) = (&mut self.desk, param::seed::<I>());
        let caption = format!("Seed {}", desk.values.0[seed]);
        let button =
            Button::text("New seed").caption(&caption).with(Icon::Dice).show(ui, area.cut_right(120.0, GAP));
        if button.on_hover_text("A new seed: other takes for every note on the timeline.").clicked() {
            let step = 1 + Random::new(desk.now_s.to_bits()).index(9999);
            desk.set(seed, ((desk.values.0[seed] as usize + step) % 10_000) as f32);
        }
        if Button::icon(Icon::Redo, "Redo")
            .flat()
            .enabled(desk.can_redo())
            .show(ui, area.cut_right(HEIGHT, 0.0))
            .clicked()
        {
            desk.redo();
        }
        if Button::icon(Icon::Undo, "Undo")
            .flat()
            .enabled(desk.can_undo())
            .show(ui, area.cut_right(HEIGHT, 0.0))
            .clicked()
        {
            desk.undo();
        }
    }

    /// In the standalone, the name is a menu of the instruments.
    fn instrument_menu(&mut self, ui: &Ui, area: Rect) {
        let Some(standalone) = &mut self.standalone else { return };
        let button = widgets::sense(ui, area, Role::ComboBox, "Instrument", Sense::CLICK);
        let colour = if button.hovered() { theme::TEXT } else { theme::DIM };
        Icon::Down.paint(ui.painter(), area.right_center() - vec2(9.0, -1.0), colour);
        widgets::menu(&button, 440.0, |ui| {
            for (place, &[name, description]) in standalone.instruments.iter().enumerate() {
                let row = list_row(ui, None, name.trim_start_matches("Rustle "), name == I::NAME);
                let beside = row.rect.with_min_x(row.rect.left() + 84.0);
                widgets::text(ui, beside, Align::Min, description, theme::caption(), theme::DIM);
                if row.clicked() {
                    standalone.wanted = Some(place);
                    ui.close();
                }
            }
        });
    }
}
