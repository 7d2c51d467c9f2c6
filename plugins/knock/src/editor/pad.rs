//! The emotions by valence and arousal. Between them they blend.

use crate::params::Params;
use crate::style::{self, NEUTRAL, PLACES};
use crate::{Knock, Sound, action};
use rustle_ui::egui::{Align2, CursorIcon, PointerButton, Rect, Role, Sense, Stroke, Ui, vec2};
use rustle_ui::{Desk, Editable, theme, widgets};

/// In points. The pointer is on an emotion when it is this near.
const SNAP: f32 = 12.0;
/// An emotion's name is this far under it, and a click within this size of that is on the emotion too.
const NAME_BELOW: f32 = 18.0;
const NAME_SIZE: [f32; 2] = [60.0, 26.0];

pub fn show(ui: &Ui, area: Rect, desk: &mut Desk<Knock>, sound: &Sound) {
    let (field, params) = (area.shrink(18.0), Params::from(&desk.values));
    let to_screen = |[x, y]: [f32; 2]| field.center() + 0.5 * field.size() * vec2(x, -y);
    let emotion = action::emotion(&sound.styles, &params, desk.hit.as_ref().map_or(60, |hit| hit.take.key));
    let at_corner = |corner: usize| action::style_at(corner, emotion);
    let response = widgets::sense(ui, area, Role::Slider, "Emotion pad", Sense::CLICK | Sense::DRAG);
    if let Some(pointer) = widgets::primary_pointer(&response) {
        let is_on = |&corner: &usize| {
            let at = to_screen(PLACES[corner]);
            let name = Rect::from_center_size(at + vec2(0.0, NAME_BELOW + 3.0), NAME_SIZE.into());
            at.distance(pointer) < SNAP || (name.contains(pointer) && !response.dragged())
        };
        let snapped = (0..PLACES.len()).find(is_on);
        let from =
            to_screen(PLACES[snapped.unwrap_or(if emotion < PLACES.len() { emotion } else { NEUTRAL })]);
        let offset = if snapped.is_some() {
            vec2(0.0, 0.0)
        } else {
            200.0 * (field.clamp(pointer) - from) / field.size()
        };
        for (id, value) in [
            ("emotion", snapped.map_or(params.emotion as f32, |corner| at_corner(corner) as f32)),
            ("valence", offset.x),
            ("arousal", -offset.y),
        ] {
            let (index, param) = desk.param(id);
            desk.drag(index, param.snap(value.into()));
        }
    }
    if response.drag_stopped() || response.clicked() {
        desk.end_gesture();
    }
    desk.sound_while_touched(&response);
    // An action is drawn when it starts, so the blend that a drag ends on has not been heard.
    if response.drag_stopped_by(PointerButton::Primary) {
        desk.touch_again(ui.ctx());
    }

    let (painter, place) = (ui.painter(), action::place(emotion, &params));
    painter.rect_filled(area, theme::RADIUS, theme::WELL);
    painter.hline(area.x_range(), field.center().y, Stroke::new(1.0, theme::PANEL));
    painter.vline(field.center().x, area.y_range(), Stroke::new(1.0, theme::PANEL));
    for (corner, share) in style::shares(place).into_iter().enumerate() {
        let (at, name) = (to_screen(PLACES[corner]), &sound.styles[at_corner(corner)].name);
        painter.circle_filled(at, 4.0 + 14.0 * share.sqrt(), Knock::ACCENT.gamma_multiply(0.2));
        painter.circle_filled(at, 3.0, theme::DIM);
        let colour = if share > 0.3 { theme::TEXT } else { theme::DIM };
        painter.text(
            at + vec2(0.0, NAME_BELOW),
            Align2::CENTER_TOP,
            widgets::capitalised(name),
            theme::caption(),
            colour,
        );
    }
    painter.circle(to_screen(place), 6.0, Knock::ACCENT, Stroke::new(2.0, theme::WELL));
    response
        .on_hover_cursor(CursorIcon::Crosshair)
        .on_hover_text("Click an emotion, or drag between them to blend.");
    widgets::mark_control(ui, area, desk, &["valence", "arousal"].map(|id| desk.param(id).0));
}
