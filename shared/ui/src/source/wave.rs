//! A recording's waveform, with the handles that trim it and a tab for each of its hits.

use super::survey::{self, BIN, Survey};
use crate::icons;
use crate::layout::Cut;
use crate::theme::{self, GAP};
use crate::widgets::{self, AXIS_HEIGHT};
use egui::{Align, CursorIcon, Mesh, Rect, Role, Sense, Stroke, Ui, pos2, vec2};
use rustle_dsp::peak;
use rustle_files::source::{Selection, Span};

const TABS_HEIGHT: f32 = 22.0;
const HANDLE_WIDTH: f32 = 12.0;
/// The least that a trim leaves, and that the wheel zooms in to.
pub const SHORTEST_S: f64 = 0.02;
const HELP: &str =
    "Click to hear from there, or drag an end to trim. The wheel zooms, and with Shift it scrolls.";

pub enum Action {
    Hear(f64),
    Select(Selection),
}

#[derive(Default)]
pub struct Wave {
    /// What is shown. `None` is all of it.
    zoomed: Option<Span>,
    /// The selection while one of its ends is dragged.
    draft: Option<Selection>,
}

#[derive(Clone, Copy)]
struct Axis {
    field: Rect,
    span: Span,
}

impl Axis {
    fn point_s(&self) -> f64 {
        (self.span[1] - self.span[0]) / f64::from(self.field.width())
    }

    fn x(&self, time_s: f64) -> f32 {
        self.field.left()
            + ((time_s.clamp(self.span[0], self.span[1]) - self.span[0]) / self.point_s()) as f32
    }

    fn time_s(&self, x: f32) -> f64 {
        self.span[0] + f64::from(x - self.field.left()) * self.point_s()
    }

    fn across(&self, [start_s, end_s]: Span, area: Rect) -> Rect {
        area.with_min_x(self.x(start_s)).with_max_x(self.x(end_s))
    }
}

pub struct Shown<'a> {
    pub survey: &'a Survey,
    pub selection: &'a Selection,
    pub chosen: Option<Span>,
    pub playhead_s: Option<f64>,
}

impl Wave {
    pub fn show(&mut self, ui: &Ui, area: Rect, shown: &Shown) -> Option<Action> {
        let Shown { survey, chosen, playhead_s, .. } = *shown;
        let mut field = area.shrink2(vec2(2.0 * GAP, GAP / 2.0));
        field.cut_bottom(AXIS_HEIGHT, 0.0);
        let tabs = field.cut_top(if survey.hits.is_empty() { 0.0 } else { TABS_HEIGHT }, GAP / 2.0);
        let axis = self.axis(ui, area, field, survey.audio.seconds());
        let wave =
            widgets::sense(ui, field, Role::Canvas, "Source's waveform", Sense::CLICK).on_hover_text(HELP);
        let heard =
            wave.interact_pointer_pos().filter(|_| wave.clicked()).map(|pointer| axis.time_s(pointer.x));

        widgets::time_axis(ui, field, axis.span, "the source");
        if let Some(hit) = chosen {
            ui.painter().rect_filled(axis.across(hit, field), 0, theme::accent(ui).gamma_multiply(0.1));
        }
        let selection = self.draft.clone().unwrap_or_else(|| shown.selection.clone());
        paint(ui, axis, survey, &selection);
        if let Some(playhead_s) = playhead_s {
            ui.painter().vline(axis.x(playhead_s), field.y_range(), Stroke::new(1.0, theme::TEXT));
        }
        let toggled = hit_tabs(ui, tabs, axis, survey, &selection);
        let trimmed = self.handles(ui, axis, survey.audio.seconds(), selection);
        trimmed.or(toggled).map(Action::Select).or(heard.map(Action::Hear))
    }

    /// Follows the wheel.
    fn axis(&mut self, ui: &Ui, area: Rect, field: Rect, seconds: f64) -> Axis {
        let [start_s, end_s] = self.zoomed.unwrap_or([0.0, seconds]);
        let wheel = ui.input(|input| input.smooth_scroll_delta);
        let pointer =
            ui.ctx().pointer_hover_pos().filter(|_| ui.rect_contains_pointer(area) && wheel.length() > 0.0);
        if let Some(pointer) = pointer {
            let share = f64::from((pointer.x - field.left()) / field.width());
            let length_s =
                ((end_s - start_s) * f64::from(-0.004 * wheel.y).exp()).max(SHORTEST_S).min(seconds);
            let moved_s =
                share * (end_s - start_s - length_s) - length_s * f64::from(wheel.x / field.width());
            let start_s = (start_s + moved_s).clamp(0.0, seconds - length_s);
            self.zoomed = Some([start_s, start_s + length_s]);
        }
        Axis { field, span: self.zoomed.unwrap_or([0.0, seconds]) }
    }

    /// Returns the selection once a handle is let go.
    fn handles(&mut self, ui: &Ui, axis: Axis, seconds: f64, mut selection: Selection) -> Option<Selection> {
        let [start_s, end_s] = [selection.start_s, selection.end_s.unwrap_or(seconds).min(seconds)];
        let (mut is_held, mut is_done) = (false, false);
        for (name, time_s, outwards) in [("Trim start", start_s, -1.0), ("Trim end", end_s, 1.0)] {
            let x = axis.x(time_s);
            let centre = pos2(x + outwards * HANDLE_WIDTH / 4.0, axis.field.center().y);
            let area = Rect::from_center_size(centre, vec2(1.5 * HANDLE_WIDTH, axis.field.height()));
            let handle = widgets::sense(ui, area, Role::Slider, name, Sense::DRAG);
            let colour = if handle.hovered() || handle.dragged() { theme::TEXT } else { theme::DIM };
            ui.painter().vline(x, axis.field.y_range(), Stroke::new(1.0, colour));
            let grip = Rect::from_center_size(pos2(x + outwards * 4.0, centre.y), vec2(8.0, 28.0));
            ui.painter().rect_filled(grip, 3, colour);

            let has_moved = handle.dragged() && (self.draft.is_some() || handle.drag_delta().x != 0.0);
            if let Some(pointer) = handle.interact_pointer_pos().filter(|_| has_moved) {
                let at_s = (1e3 * axis.time_s(axis.field.clamp(pointer).x)).round() / 1e3;
                if outwards < 0.0 {
                    selection.start_s = at_s.min(end_s - SHORTEST_S).max(0.0);
                } else {
                    selection.end_s =
                        Some(at_s.max(start_s + SHORTEST_S)).filter(|&end_s| end_s < seconds - 1e-3);
                }
                is_held = true;
            }
            is_done |= handle.drag_stopped();
            handle.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        }
        let draft = std::mem::replace(&mut self.draft, is_held.then_some(selection));
        draft.filter(|_| is_done)
    }
}

/// What is not played is grey.
fn paint(ui: &Ui, axis: Axis, survey: &Survey, selection: &Selection) {
    let (field, spans, mut mesh) = (axis.field, selection.spans(), Mesh::default());
    let bin = |x: f32| (axis.time_s(x) * f64::from(survey.audio.rate)) as usize / BIN;
    for left in (0..field.width() as usize).map(|column| field.left() + column as f32) {
        let bins = bin(left).min(survey.peaks.len() - 1)..(bin(left + 1.0) + 1).min(survey.peaks.len());
        let half = (0.5 * field.height() * peak(&survey.peaks[bins]).powf(0.7)).max(0.5);
        let time_s = axis.time_s(left + 0.5);
        let is_played = spans.iter().any(|&[start_s, end_s]| (start_s..end_s).contains(&time_s));
        let column = Rect::from_center_size(pos2(left + 0.5, field.center().y), vec2(1.0, 2.0 * half));
        mesh.add_colored_rect(column, if is_played { theme::accent(ui) } else { theme::HOVERED });
    }
    ui.painter().add(mesh);
}

/// Returns the selection, if a tab was clicked.
fn hit_tabs(ui: &Ui, row: Rect, axis: Axis, survey: &Survey, selection: &Selection) -> Option<Selection> {
    let mut changed = None;
    for (number, &hit) in (1..).zip(&survey.hits) {
        let mut area = axis.across(hit, row);
        if area.width() < 3.0 {
            continue;
        }
        area.cut_right(1.0, 0.0);
        let tab = widgets::sense(ui, area, Role::CheckBox, &format!("Use hit {number}"), Sense::CLICK);
        let is_used = survey::is_used(selection, hit);
        let fill = match (is_used, tab.hovered()) {
            (true, hovered) => theme::accent(ui).gamma_multiply(if hovered { 0.4 } else { 0.25 }),
            (false, true) => theme::RAISED,
            (false, false) => theme::PANEL,
        };
        ui.painter().rect_filled(area, 3, fill);
        let ink = if is_used { theme::TEXT } else { theme::FAINT };
        if is_used && area.width() > 44.0 {
            icons::paint_tick(ui.painter(), area.right_center() - vec2(11.0, 0.0), ink);
        }
        if area.width() > 20.0 {
            widgets::text(
                ui,
                area.shrink2(vec2(4.0, 0.0)),
                Align::Min,
                &number.to_string(),
                theme::caption(),
                ink,
            );
        }
        if tab.on_hover_text("Click to leave this hit out, or to use it again.").clicked() {
            survey::toggle(changed.insert(selection.clone()), hit);
        }
    }
    changed
}
