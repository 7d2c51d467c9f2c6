//! The curve that a note plays on one control: as it was learned, or as it is drawn.

use crate::Transfer;
use crate::model::Model;
use crate::params::Params;
use rustle_dsp::noise_bands::FRAME_HZ;
use rustle_files::curve::Curve;
use rustle_ui::egui::{Align, Rect, Ui, vec2};
use rustle_ui::layout::Cut;
use rustle_ui::widgets::{self, curve_editor::CurveEditor};
use rustle_ui::{Desk, theme};

const POINTS: usize = 256;

#[derive(Default)]
pub struct Curves {
    editor: CurveEditor,
}

/// A control's learned curve, with few enough points to draw on.
fn outline(model: &Model, index: usize) -> Curve {
    let parts = model.curves.chunks(model.curves.len().div_ceil(POINTS));
    let last = (parts.len() - 1).max(1) as f64;
    let mean = |rows: &[[f32; 4]]| {
        rows.iter().map(|row| row[index].clamp(0.0, 1.0)).sum::<f32>() / rows.len() as f32
    };
    Curve {
        points: parts.enumerate().map(|(part, rows)| (part as f64 / last, mean(rows).min(1.0))).collect(),
    }
}

impl Curves {
    pub fn show(&mut self, ui: &Ui, area: Rect, desk: &mut Desk<Transfer>, model: &Model, index: usize) {
        let (patch, params) = (desk.status.patch.clone(), Params::from(&desk.values));
        let (drawn, name) = (&patch.data.curves[index], model.scales.all[index].name());
        let seconds =
            if params.duration > 0.0 { params.duration.into() } else { model.curves.len() as f64 / FRAME_HZ };
        let playing = desk.hit.as_ref().filter(|hit| hit.ended_s.is_none() || !params.sustains());
        let turns = playing.map(|hit| (desk.now_s - hit.started_s) / seconds);
        let playhead =
            turns.filter(|&turns| turns < 1.0 || params.goes_round()).map(|turns| turns.fract() as f32);
        let shown = if drawn.is_empty() { &outline(model, index) } else { drawn };
        self.editor.seconds = seconds;
        self.editor.label = super::wording::title(name);
        if let Some(curve) =
            self.editor.show(ui, area, "Note curve", shown, 0.5, playhead).filter(|curve| curve != drawn)
        {
            desk.edit_patch(|patch| patch.data.curves[index] = curve);
        }
        let words = match drawn.is_empty() {
            true => "As learned. Draw to change it.",
            false => "As drawn. Clear brings back the learned curve.",
        };
        widgets::text(
            ui,
            { area }.cut_bottom(24.0, 0.0).shrink2(vec2(124.0, 0.0)),
            Align::Center,
            words,
            theme::caption(),
            theme::DIM,
        );
    }
}
