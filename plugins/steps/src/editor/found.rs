//! The steps that were found in the recordings: each can be heard, and dropped.

use crate::Steps;
use crate::found::{Found, Step};
use rustle_dsp::noise_bands::RATE;
use rustle_files::Audio;
use rustle_ui::egui::{Align, Rect, Role, Sense, Stroke, StrokeKind, Ui};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, CONTROL_HEIGHT, GAP};
use rustle_ui::widgets::{self, Button, waveform::Outline};
use rustle_ui::{Desk, Editable};
use std::sync::Arc;

const HEIGHT: f32 = 46.0;
/// More steps than this take two rows, and fewer are no wider than this many would be.
const MOST_IN_A_ROW: usize = 20;
const FEWEST_IN_A_ROW: usize = 8;
const TILE_GAP: f32 = 2.0;

#[derive(Default)]
pub struct FoundSteps {
    /// What is shown, with each step's waveform.
    shown: Option<(Arc<Found>, Vec<Outline>)>,
    chosen: Option<usize>,
}

fn audio(step: &Step) -> Audio {
    Audio { rate: RATE, channels: vec![step.samples.clone(); 2] }
}

impl FoundSteps {
    /// Takes a strip from the bottom of `area`, if there are any.
    pub fn show(&mut self, ui: &Ui, area: &mut Rect, desk: &mut Desk<Steps>) {
        let Some(found) = desk.status.sound.as_ref().and_then(|loaded| loaded.sound.found.clone()) else {
            *self = Self::default();
            return;
        };
        if self.shown.as_ref().is_none_or(|(shown, _)| !Arc::ptr_eq(shown, &found)) {
            let outlines = found.steps.iter().map(|step| Outline::new(&audio(step))).collect();
            *self = Self { shown: Some((found.clone(), outlines)), chosen: None };
        }
        let mut strip = area.cut_bottom(HEIGHT, GAP);
        self.controls(ui, strip.cut_right(104.0, GAP), desk, &found);
        self.tiles(ui, strip, desk);
    }

    fn controls(&self, ui: &Ui, mut area: Rect, desk: &mut Desk<Steps>, found: &Found) {
        let patch = desk.status.patch.clone();
        let kept = found.kept(&patch.sources).len();
        let chosen = self.chosen.map(|index| &found.steps[index]);
        let is_dropped = chosen.is_some_and(|step| step.is_dropped(&patch.sources));
        // While other recordings are being read, these steps are not theirs.
        let is_current = desk.status.sound.as_ref().is_some_and(|loaded| {
            loaded
                .patch
                .sources
                .iter()
                .map(|source| source.played_hash())
                .eq(patch.sources.iter().map(|source| source.played_hash()))
        });
        let button = Button::text(if is_dropped { "Keep step" } else { "Drop step" })
            .enabled(chosen.is_some() && is_current && (is_dropped || kept > 1))
            .show(ui, area.cut_bottom(CONTROL_HEIGHT, 2.0))
            .on_hover_text(
                "New steps take no contacts or grains from a dropped one. Click a step to hear it and choose it.",
            );
        let count = format!("{kept} of {} steps", found.steps.len());
        widgets::message(ui, area, Align::Center, &count, theme::caption(), theme::DIM);
        if let Some(step) = chosen.filter(|_| button.clicked()) {
            desk.edit_patch(|patch| {
                let source = &mut patch.sources[step.source];
                let others = source.dropped_ms().iter().copied().filter(|&time_ms| !step.is_at(time_ms));
                source.set_dropped_ms(others.chain((!is_dropped).then_some(step.start_ms)).collect());
            });
        }
    }

    fn tiles(&mut self, ui: &Ui, mut area: Rect, desk: &mut Desk<Steps>) {
        let Some((found, outlines)) = &self.shown else { return };
        let row_count = if found.steps.len() > MOST_IN_A_ROW { 2 } else { 1 };
        let columns = found.steps.len().div_ceil(row_count).max(FEWEST_IN_A_ROW);
        let row_height = (area.height() + TILE_GAP) / row_count as f32 - TILE_GAP;
        let rows: Vec<Rect> = (0..row_count).map(|_| area.cut_top(row_height, TILE_GAP)).collect();
        for (index, (step, outline)) in found.steps.iter().zip(outlines).enumerate() {
            let tile = rows[index / columns].column(index % columns, columns, TILE_GAP);
            let response =
                widgets::sense(ui, tile, Role::Button, &format!("Found step {}", index + 1), Sense::CLICK);
            let sources = &desk.status.patch.sources;
            ui.painter().rect_filled(tile, 3.0, if response.hovered() { theme::RAISED } else { theme::WELL });
            outline.paint(
                ui,
                tile.shrink(2.0),
                if step.is_dropped(sources) { theme::FAINT } else { Steps::ACCENT },
                None,
            );
            if self.chosen == Some(index) {
                ui.painter().rect_stroke(tile, 3.0, Stroke::new(1.0, theme::TEXT), StrokeKind::Inside);
            }
            let name = sources.get(step.source).map_or("", |source| source.name());
            let place = format!("{name} at {:.2} s, as a {}", step.start_ms as f32 / 1e3, step.action.name());
            if response.on_hover_text(place).clicked() {
                self.chosen = Some(index);
                if let Some(heard) = desk.report(audio(step).resampled(desk.session.link.rate())) {
                    desk.preview(Arc::new(heard));
                }
            }
        }
    }
}
