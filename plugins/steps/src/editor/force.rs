//! The force of one step: shaped by three handles, drawn freehand, or pressed by hand.

use crate::Steps;
use crate::gait::FULL_FORCE;
use crate::gait::Footprint;
use rustle_files::curve::Curve;
use rustle_ui::egui::{Align, Align2, CursorIcon, Pos2, Rect, Role, Sense, Stroke, Ui, pos2, vec2};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::widgets::{self, curve_editor::CurveEditor};
use rustle_ui::{Desk, Editable};

const HANDLES: [&str; 3] = ["heel", "roll", "ball"];
/// In body weights: the top of the picture when the handles shape the step. A run reaches 2.3.
const TOP: f32 = 3.0;
/// Where along its length a segment peaks.
const SUMMIT: f32 = 0.39;
const POINTS: usize = 200;
/// A tap on the pad presses for at least this long.
const TAP_S: f64 = 0.2;

#[derive(Default)]
pub struct Force {
    /// Draw was chosen, though nothing may be drawn yet.
    wants_pen: bool,
    editor: CurveEditor,
    /// When the pad was pressed, while it still holds Force.
    pressed_s: Option<f64>,
}

impl Force {
    fn is_drawing(&self, desk: &Desk<Steps>) -> bool {
        self.wants_pen || !desk.status.patch.data.curve.is_empty()
    }

    pub fn tools(&mut self, ui: &Ui, area: Rect, desk: &mut Desk<Steps>) {
        if let Some(tool) =
            widgets::segments(ui, area, "Shape", &["Handles", "Freehand"], Some(self.is_drawing(desk).into()))
        {
            self.wants_pen = tool == 1;
            if !self.wants_pen && self.is_drawing(desk) {
                desk.edit_patch(|patch| patch.data.curve = Curve::default());
            }
        }
    }

    pub fn show(&mut self, ui: &Ui, area: Rect, desk: &mut Desk<Steps>, print: &Footprint) {
        let shares = (0..=POINTS).map(|at| at as f32 / POINTS as f32);
        if self.is_drawing(desk) {
            let patch = desk.status.patch.clone();
            let scale = shares.clone().map(|share| print.body(share)).fold(FULL_FORCE, f32::max);
            let gaits =
                Curve { points: shares.map(|share| (share.into(), print.body(share) / scale)).collect() };
            let shown = if patch.data.curve.is_empty() { &gaits } else { &patch.data.curve };
            self.editor.seconds = print.stance_s.into();
            if let Some(curve) = self.editor.show(ui, area, "Force curve", shown, 0.0, None) {
                desk.edit_patch(|patch| patch.data.curve = curve);
            }
            return;
        }
        let (mut field, painter) = (area.shrink(GAP), ui.painter());
        field.cut_bottom(widgets::AXIS_HEIGHT - GAP / 2.0, 0.0);
        let to_screen = |share: f32, force: f32| field.lerp_inside(vec2(share, 1.0 - (force / TOP).min(1.0)));
        painter.rect_filled(area, theme::RADIUS, theme::WELL);
        widgets::time_axis(ui, field, [0.0, print.stance_s.into()], "Force curve");
        widgets::curve_editor::paint_label(ui, field, "The force of one step");
        for (force, name) in [(1.0, "body weight"), (2.0, "twice")] {
            let end = to_screen(1.0, force);
            painter.hline(field.x_range(), end.y, Stroke::new(1.0, theme::RAISED));
            painter.text(end - vec2(0.0, 2.0), Align2::RIGHT_BOTTOM, name, theme::caption(), theme::FAINT);
        }
        widgets::curve_editor::paint_filled(
            ui,
            shares.map(|share| to_screen(share, print.body(share))).collect(),
            field.bottom(),
        );
        for (id, [start, length, height]) in HANDLES.into_iter().zip(print.segments) {
            handle(ui, to_screen(start + SUMMIT * length, height), field, desk, id, height);
        }
    }

    /// A pad on which the pointer's height is the force.
    pub fn pad(&mut self, ui: &Ui, area: Rect, desk: &mut Desk<Steps>) {
        let ((index, param), field) = (desk.param("force"), area.shrink(GAP));
        let response = widgets::sense(ui, area, Role::Slider, "Force pad", Sense::CLICK | Sense::DRAG)
            .on_hover_cursor(CursorIcon::ResizeVertical);
        if let Some(pointer) = widgets::primary_pointer(&response) {
            desk.drag(index, param.snap((100.0 * (field.bottom() - pointer.y) / field.height()).into()));
            self.pressed_s.get_or_insert(desk.now_s);
        } else if self.pressed_s.take_if(|pressed_s| desk.now_s - *pressed_s > TAP_S).is_some() {
            desk.drag(index, 0.0);
            desk.end_gesture();
        }
        if self.pressed_s.is_some() {
            ui.ctx().request_repaint();
        }
        desk.sound_while_touched(&response);
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        let y = field.bottom() - field.height() * desk.values.0[index] / 100.0;
        widgets::curve_editor::paint_filled(
            ui,
            vec![pos2(field.left(), y), pos2(field.right(), y)],
            field.bottom(),
        );
        let advice = "Press here and drag, or hold a note and automate Force.";
        widgets::text(ui, { field }.cut_top(20.0, 0.0), Align::Center, advice, theme::body(), theme::DIM);
        widgets::mark_control(ui, area, desk, &[index]);
    }
}

fn handle(ui: &Ui, at: Pos2, field: Rect, desk: &mut Desk<Steps>, id: &str, height: f32) {
    let (index, param) = desk.param(id);
    let response = widgets::sense(
        ui,
        Rect::from_center_size(at, vec2(22.0, 22.0)),
        Role::Slider,
        param.name,
        Sense::CLICK | Sense::DRAG,
    );
    if response.double_clicked() {
        desk.set(index, param.default);
    } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        // At zero the handle's own height says nothing of its scale.
        let per_percent = if height > 0.0 { height / desk.values.0[index] } else { 0.01 };
        desk.drag(
            index,
            param.snap((TOP * (field.bottom() - pointer.y) / field.height() / per_percent).into()),
        );
    } else if response.drag_stopped() {
        desk.end_gesture();
    }
    let fill = if response.hovered() || response.dragged() { theme::TEXT } else { Steps::ACCENT };
    ui.painter().circle(at, 6.0, fill, Stroke::new(2.0, theme::WELL));
    let label = pos2(at.x, (at.y - 10.0).max(field.top() + 12.0));
    ui.painter().text(label, Align2::CENTER_BOTTOM, param.name, theme::caption(), theme::DIM);
    response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical).on_hover_text(param.help);
}
