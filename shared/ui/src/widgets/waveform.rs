//! A waveform, with a playhead.

use crate::theme;
use egui::emath::GuiRounding;
use egui::{Color32, Mesh, Rect, Stroke, Ui, pos2};
use rustle_files::Audio;

const COLUMNS: usize = 1024;

/// The peak of each short stretch, from 0 to 1.
pub struct Outline {
    peaks: Vec<f32>,
    /// What it covers. It leaves out a tail that would be drawn flat.
    pub seconds: f64,
}

impl Outline {
    pub fn new(audio: &Audio) -> Self {
        let floor = 0.004 * audio.peak();
        let frames = audio
            .channels
            .iter()
            .filter_map(|channel| channel.iter().rposition(|x| x.abs() > floor))
            .max()
            .map_or(0, |last| last + 1);
        let peak = |column: usize| {
            let stretch = column * frames / COLUMNS..((column + 1) * frames).div_ceil(COLUMNS);
            audio
                .channels
                .iter()
                .map(|channel| rustle_dsp::peak(&channel[stretch.clone()]))
                .fold(0.0, f32::max)
        };
        Self { peaks: (0..COLUMNS).map(peak).collect(), seconds: frames as f64 / f64::from(audio.rate) }
    }

    /// Height follows the root of the level, so that quiet takes and tails can still be told apart.
    pub fn paint(&self, ui: &Ui, area: Rect, colour: Color32, playhead_s: Option<f64>) {
        self.paint_with(ui, area, area, colour, |share| share);
        if let Some(share) =
            playhead_s.map(|time_s| (time_s / self.seconds) as f32).filter(|share| *share < 1.0)
        {
            ui.painter().vline(
                area.left() + share * area.width(),
                area.y_range(),
                Stroke::new(1.0, theme::TEXT),
            );
            ui.ctx().request_repaint();
        }
    }

    /// Over `seconds`, with time running as in [`super::spectrogram::Axes`].
    pub fn paint_by_root(&self, ui: &Ui, area: Rect, colour: Color32, seconds: f32) {
        self.paint_with(ui, area, area, colour, |share| {
            share * share * seconds / self.seconds.max(1e-6) as f32
        });
    }

    /// Only the part that is inside `shown`.
    pub fn paint_within(&self, ui: &Ui, area: Rect, shown: Rect, colour: Color32) {
        self.paint_with(ui, area, shown, colour, |share| share);
    }

    /// `place` gives the share of the sound that is at a share of the width.
    fn paint_with(&self, ui: &Ui, area: Rect, shown: Rect, colour: Color32, place: impl Fn(f32) -> f32) {
        let area = area.round_to_pixels(ui.pixels_per_point());
        let (columns, mut mesh) =
            (((area.width() * ui.pixels_per_point()) as usize).clamp(1, COLUMNS), Mesh::default());
        for column in 0..columns {
            let [from, to] = [column, column + 1]
                .map(|edge| (place(edge as f32 / columns as f32) * COLUMNS as f32) as usize);
            let peak =
                rustle_dsp::peak(&self.peaks[from.min(COLUMNS)..to.max(from.saturating_add(1)).min(COLUMNS)]);
            let half = (0.5 * area.height() * (1.6 * peak).sqrt().min(1.0)).max(0.5);
            let [left, right] =
                [column, column + 1].map(|edge| area.left() + area.width() * edge as f32 / columns as f32);
            mesh.add_colored_rect(
                Rect::from_min_max(pos2(left, area.center().y - half), pos2(right, area.center().y + half)),
                colour,
            );
        }
        ui.painter().with_clip_rect(shown.expand(0.5)).add(mesh);
    }
}
