//! The model's controls: what moves each, where it is now, and its knob.

use super::COLOURS;
use crate::Transfer;
use crate::params::{KNOB_IDS, Params, SOURCE_IDS, Source};
use crate::scale::{Places, Scales};
use rustle_ui::egui::{Align, CursorIcon, Rect, Role, Sense, Ui, vec2};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::{Desk, widgets};

pub fn named_choice(ui: &Ui, mut area: Rect, desk: &mut Desk<Transfer>, id: &str) {
    let (index, param) = desk.param(id);
    let control = area.cut_right(108.0, GAP / 2.0);
    widgets::text(ui, area, Align::Min, param.name, theme::label(), theme::DIM);
    widgets::choice(ui, control, desk, index, param);
}

pub fn show(
    ui: &mut Ui,
    mut area: Rect,
    desk: &mut Desk<Transfer>,
    scales: &Scales,
    selected: &mut usize,
    now: Option<Places>,
) {
    let height = (area.height() / 4.0 - 4.0).min(68.0);
    for (index, scale) in scales.all.iter().enumerate() {
        let (card, name) = (area.cut_top(height, 4.0), super::wording::title(scale.name()));
        let help = "Click to show this control's range and curve.";
        if widgets::sense(ui, card, Role::Tab, &format!("{name} control"), Sense::CLICK)
            .on_hover_text(help)
            .clicked()
        {
            *selected = index;
        }
        ui.painter().rect_filled(
            card,
            theme::RADIUS,
            if *selected == index { theme::BACKGROUND } else { theme::PANEL },
        );
        let mut inside = card.shrink2(vec2(GAP, 4.0)).band((height - 8.0).min(52.0));
        let (mut top, params) = (inside.cut_top(24.0, 0.0), Params::from(&desk.values));
        let (source_index, source) = desk.param(SOURCE_IDS[index]);
        widgets::choice(ui, top.cut_right(140.0, GAP), desk, source_index, source);
        widgets::text(ui, top, Align::Min, &name, theme::label(), COLOURS[index]);

        let is_typed = widgets::number(ui, inside.cut_right(60.0, GAP), desk, KNOB_IDS[index]);
        let (knob_index, knob) = desk.param(KNOB_IDS[index]);
        let slider = widgets::sense(ui, inside, Role::Slider, knob.name, Sense::CLICK | Sense::DRAG);
        let knob_source =
            source.choices.iter().position(|&choice| choice == "knob").unwrap_or_default() as f32;
        if let Some(pointer) = widgets::primary_pointer(&slider) {
            let share = ((pointer.x - inside.left()) / inside.width()).clamp(0.0, 1.0);
            desk.drag(source_index, knob_source);
            desk.drag(knob_index, knob.snap((100.0 * share).round().into()));
            *selected = index;
        } else if is_typed {
            desk.set(source_index, knob_source);
        }
        if slider.drag_stopped() || slider.clicked() {
            desk.end_gesture();
        }
        desk.sound_while_touched(&slider);
        widgets::mark_control(ui, inside, desk, &[knob_index]);
        slider
            .on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal)
            .on_hover_text("Drag to play this control by hand. It can be automated.");

        let (track, painter) = (inside.band(4.0), ui.painter());
        let x_of = |place: f32| track.left() + place.clamp(0.0, 1.0) * track.width();
        painter.rect_filled(track, 2, theme::RAISED);
        now.map(|places| painter.rect_filled(track.with_max_x(x_of(places[index])), 2, COLOURS[index]));
        let colour = if params.sources()[index] == Source::Knob { theme::TEXT } else { theme::FAINT };
        painter.circle_filled([x_of(params.knobs()[index]), track.center().y].into(), 5.0, colour);
    }
}
