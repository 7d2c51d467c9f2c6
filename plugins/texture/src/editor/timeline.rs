//! The recordings' waveform, on which stretches are marked to be kept out.

use super::{Action, OUTLIER, View};
use crate::describe::CELL_S;
use rustle_dsp::pinned::Pinned;
use rustle_ui::egui::{Color32, CursorIcon, Mesh, Rect, Role, Sense, Stroke, Ui, vec2};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::widgets;

#[derive(Default)]
pub struct Timeline {
    /// Where a drag began.
    from_s: Option<f64>,
}

impl Timeline {
    /// Returns the grain under the pointer, and what was done.
    pub(super) fn show(&mut self, ui: &Ui, mut area: Rect, view: &View) -> (Option<usize>, Option<Action>) {
        area.cut_bottom(widgets::AXIS_HEIGHT, 0.0);
        let (sound, painter, accent) = (view.sound, ui.painter(), theme::accent(ui));
        let (field, seconds) = (area.shrink2(vec2(GAP, 6.0)), sound.spots.len() as f64 * CELL_S);
        let x_of = |time_s: f64| field.left() + field.width() * (time_s / seconds).clamp(0.0, 1.0) as f32;
        let time_of = |x: f32| seconds * f64::from(((x - field.left()) / field.width()).clamp(0.0, 1.0));
        let shade = |[start, end]: [f64; 2], colour: Color32| {
            painter.rect_filled(
                area.with_min_x(x_of(start)).with_max_x(x_of(end).max(x_of(start) + 1.0)),
                0,
                colour,
            );
        };
        view.model.kept_out.iter().for_each(|&span| shade(span, theme::ALARM.gamma_multiply(0.14)));
        sound.outliers.iter().for_each(|&span| shade(span, OUTLIER.gamma_multiply(0.2)));
        view.hovered
            .and_then(|index| sound.grains.get(index))
            .inspect(|grain| shade(grain.span, theme::HOVERED));

        let mut glows = vec![0.0f32; sound.spots.len().min(field.width() as usize / 2).max(1)];
        let columns = glows.len();
        for &(time_s, glow) in &view.trail {
            glows[((time_s / seconds * columns as f64) as usize).min(columns - 1)] = glow;
        }
        let mut bars = Mesh::default();
        for (column, glow) in glows.into_iter().enumerate() {
            let spots = &sound.spots
                [column * sound.spots.len() / columns..(column + 1) * sound.spots.len() / columns];
            let (peak, plays) = (
                spots.iter().map(|spot| spot.peak).fold(0.0, f32::max),
                spots.iter().any(|spot| spot.room.is_some()),
            );
            let colour = if plays {
                accent.gamma_multiply(0.5).lerp_to_gamma(Color32::WHITE, 0.9 * glow * glow)
            } else {
                theme::HOVERED
            };
            let [left, right] = [column, column + 1]
                .map(|edge| (field.left() + field.width() * edge as f32 / columns as f32).round());
            let half = (0.5 * field.height() * peak.pinned_powf(0.7)).max(0.5);
            bars.add_colored_rect(
                Rect::from_x_y_ranges(left..=right, field.center().y - half..=field.center().y + half),
                colour,
            );
        }
        painter.add(bars);
        widgets::time_axis(ui, field.with_max_y(area.bottom() - 2.0), [0.0, seconds], "Waveform");
        for (start_s, _) in &sound.recordings[1..] {
            painter.vline(x_of(*start_s), area.y_range(), Stroke::new(1.0, theme::FAINT));
        }
        view.model
            .start_s
            .map(|time_s| painter.vline(x_of(time_s), area.y_range(), Stroke::new(1.5, theme::TEXT)));

        let response = widgets::sense(ui, area, Role::Canvas, "Waveform", Sense::CLICK | Sense::DRAG)
            .on_hover_cursor(CursorIcon::Text)
            .on_hover_text("Drag across a stretch to keep it out, or to bring it back. Click to hear.");
        if response.drag_started() {
            self.from_s = ui.input(|input| input.pointer.press_origin()).map(|origin| time_of(origin.x));
        }
        let Some(at_s) =
            response.interact_pointer_pos().or(response.hover_pos()).map(|pointer| time_of(pointer.x))
        else {
            return (None, None);
        };
        let marked = self.from_s.map(|from_s| [from_s.min(at_s), from_s.max(at_s)]);
        marked.inspect(|&span| shade(span, theme::TEXT.gamma_multiply(0.2)));
        let action = if response.double_clicked() {
            Some(Action::StartAt(at_s))
        } else if response.clicked() {
            Some(Action::Hear([at_s.min(seconds - CELL_S), at_s + 1.0]))
        } else {
            self.from_s.take_if(|_| !response.dragged()).and(marked).map(|span| Action::Toggle(vec![span]))
        };
        (Some(sound.spot(at_s).grain), action)
    }
}
