//! The movement's curves and its contacts, one at a time.

use crate::Motion;
use crate::movement::{MAX_SECONDS, Movement, USUAL_AREA};
use crate::params::{Mode, Params};
use rustle_core::Param;
use rustle_files::curve::Curve;
use rustle_ui::Desk;
use rustle_ui::egui::{Align, Pos2, Rect, Role, Sense, Stroke, Ui, pos2, vec2};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::widgets::{self, curve_editor::CurveEditor};

/// Each with the parameter for its level.
const LANES: [(&str, &str); 6] = [
    ("Speed", "friction_level"),
    ("Contact", "friction_level"),
    ("Crumple", "crumple_level"),
    ("Stretch", "creak_level"),
    ("Swing", "whoosh_level"),
    ("Hits", "hit_level"),
];
const HITS: usize = 5;
const DURATION: Param =
    Param::number("Duration", [0.05, MAX_SECONDS as f32], 2.0, "s").decimals(2).id("Duration");

#[derive(Default)]
pub struct Lanes {
    /// `None` until the user chooses.
    chosen: Option<usize>,
    editor: CurveEditor,
    /// The hit under the pointer, and where it will be when that lets go.
    dragged: Option<(usize, (f64, f32))>,
}

fn curves(movement: &Movement) -> [&Curve; HITS] {
    [&movement.speed, &movement.contact, &movement.crumple, &movement.stretch, &movement.swing]
}

fn edit(desk: &mut Desk<Motion>, change: impl FnOnce(&mut Movement)) {
    desk.edit_patch(|patch| {
        if let Some(movement) = &mut patch.data.movement {
            change(movement);
            movement.contacts.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
    });
}

fn label(desk: &Desk<Motion>, lane: &str) -> String {
    let is_played = Params::from(&desk.values).mode == Mode::Curves;
    if is_played { lane.to_owned() } else { format!("{lane}, heard in the Curves mode") }
}

impl Lanes {
    /// Returns the time under the pointer.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut area: Rect,
        desk: &mut Desk<Motion>,
        time_s: Option<f64>,
    ) -> Option<f64> {
        let patch = desk.status.patch.clone();
        let (movement, mut top) = (patch.data.movement.as_ref()?, area.cut_top(24.0, GAP / 2.0));
        let slides = movement.speed.points.iter().any(|point| point.1 > 0.4);
        let lane = self.chosen.unwrap_or(if slides || movement.contacts.is_empty() { 0 } else { HITS });
        let names = LANES.map(|lane| lane.0);
        self.chosen =
            widgets::segments(ui, top.cut_left(372.0, GAP), "Lane", &names, Some(lane)).or(self.chosen);
        let mut field = |name: &str| {
            let field = top.cut_right(68.0, 0.0);
            widgets::text(ui, top.cut_right(58.0, 4.0), Align::Max, name, theme::label(), theme::DIM);
            field
        };
        let (duration, level) = (field("Duration").band(20.0), field("Level"));
        widgets::number(ui, level, desk, LANES[lane].1);
        let typed = widgets::number_field(ui, duration, &DURATION, DURATION.snap(movement.length_s));
        if let Some(length_s) = typed.and_then(|typed| desk.report(typed)).map(f64::from) {
            edit(desk, |movement| {
                movement
                    .contacts
                    .iter_mut()
                    .for_each(|contact| contact.0 = (contact.0 / movement.length_s).min(1.0) * length_s);
                movement.length_s = length_s;
            });
        }
        let (playhead, field) = (time_s.map(|time_s| (time_s / movement.length_s) as f32), area.shrink(GAP));
        if lane == HITS {
            self.hits(ui, area, desk, movement, playhead);
        } else {
            let blank = if lane == 1 { USUAL_AREA } else { 0.0 };
            self.editor.seconds = movement.length_s;
            self.editor.label = label(desk, names[lane]);
            if let Some(curve) = self.editor.show(
                ui,
                area,
                &format!("{} curve", names[lane]),
                curves(movement)[lane],
                blank,
                playhead,
            ) {
                edit(desk, |own| {
                    *[&mut own.speed, &mut own.contact, &mut own.crumple, &mut own.stretch, &mut own.swing]
                        [lane] = curve
                });
            }
        }
        let pointer = ui.ctx().pointer_hover_pos().filter(|_| ui.rect_contains_pointer(field))?;
        Some(f64::from((pointer.x - field.left()) / field.width()) * movement.length_s)
    }

    fn hits(
        &mut self,
        ui: &Ui,
        area: Rect,
        desk: &mut Desk<Motion>,
        movement: &Movement,
        playhead: Option<f32>,
    ) {
        let response = widgets::sense(ui, area, Role::Canvas, "Hits", Sense::CLICK | Sense::DRAG);
        let mut field = area.shrink(GAP);
        field.cut_bottom(widgets::AXIS_HEIGHT - GAP / 2.0, 0.0);
        let to_screen = |(time_s, strength): (f64, f32)| {
            field.lerp_inside(vec2((time_s / movement.length_s) as f32, 1.0 - strength))
        };
        if let Some(pointer) = response.interact_pointer_pos() {
            let (share, origin) = (
                (field.clamp(pointer) - field.min) / field.size(),
                ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer),
            );
            let place = (f64::from(share.x.min(1.0)) * movement.length_s, (1.0 - share.y).clamp(0.0, 1.0));
            let distance = |index: &usize| (to_screen(movement.contacts[*index]).x - origin.x).abs();
            let nearest = (0..movement.contacts.len())
                .filter(|index| distance(index) < 6.0)
                .min_by_key(|index| distance(index).to_bits());
            match (self.dragged.map(|dragged| dragged.0), nearest) {
                (Some(index), _) if response.drag_stopped() => edit(desk, |movement| {
                    _ = movement.contacts.get_mut(index).map(|contact| *contact = place)
                }),
                (Some(index), _) | (None, Some(index)) if response.dragged() => {
                    self.dragged = Some((index, place))
                }
                (_, Some(index)) if response.secondary_clicked() => {
                    edit(desk, |movement| _ = movement.contacts.remove(index))
                }
                (_, None) if response.clicked() => edit(desk, |movement| movement.contacts.push(place)),
                _ => {}
            }
        }
        self.dragged = self.dragged.filter(|_| response.dragged());
        let (painter, accent) = (ui.painter(), theme::accent(ui));
        painter.rect_filled(area, theme::RADIUS, theme::WELL);
        widgets::time_axis(ui, field, [0.0, movement.length_s], "Hits");
        widgets::curve_editor::paint_label(ui, field, &label(desk, "Hits"));
        for (index, &contact) in
            movement.contacts.iter().enumerate().step_by(movement.contacts.len() / 2000 + 1)
        {
            let top: Pos2 = to_screen(
                self.dragged.filter(|dragged| dragged.0 == index).map_or(contact, |dragged| dragged.1),
            );
            painter.line_segment([pos2(top.x, field.bottom()), top], Stroke::new(1.5, accent));
            painter.circle_filled(top, 3.0, accent);
        }
        playhead.map(|x| {
            painter.vline(field.left() + x * field.width(), area.y_range(), Stroke::new(1.0, theme::DIM))
        });
        response.on_hover_text("Click to add a contact, drag to move one, and right-click to remove one.");
    }
}
