//! The layers in time. Each is dragged to move it, or by an end to trim it.

use crate::layers::Picture;
use crate::params::LAYERS;
use crate::{Lane, Set, Takes};
use rustle_core::Loaded;
use rustle_ui::egui::{Align, CursorIcon, Rect, Role, Sense, Ui, pos2};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::widgets::{self, Button, waveform::Outline};
use rustle_ui::{Desk, Editable};
use std::sync::{Arc, Weak};

const SHORTEST_S: f32 = 0.01;
const GRIP: f32 = 8.0;
/// For a lane's name, its switch and its level.
const HEAD_WIDTH: f32 = 230.0;

#[derive(Default)]
pub struct Lanes {
    made_for: (Weak<Loaded<Takes>>, Set),
    outlines: Vec<Outline>,
    /// The lane under the pointer, as it will be when that lets go.
    dragged: Option<(usize, Lane)>,
}

fn keep(desk: &mut Desk<Takes>, index: usize, lane: Lane) {
    desk.edit_patch(|patch| {
        patch.data.lanes.resize(patch.data.lanes.len().max(index + 1), Lane::default());
        patch.data.lanes[index] = lane;
    });
}

impl Lanes {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut area: Rect,
        desk: &mut Desk<Takes>,
        loaded: &Arc<Loaded<Takes>>,
        set: Set,
    ) {
        let (layers, lanes) = (loaded.sound.layers(set), desk.status.patch.data.lanes.clone());
        if (self.made_for.0.as_ptr(), self.made_for.1) != (Arc::as_ptr(loaded), set) {
            (self.made_for, self.outlines) = (
                (Arc::downgrade(loaded), set),
                layers.iter().map(|layer| Outline::new(&layer.picture.audio)).collect(),
            );
        }
        area.cut_bottom(widgets::AXIS_HEIGHT, 0.0);
        let mut field = area.shrink2([GAP, 0.0].into());
        field.cut_left(HEAD_WIDTH, GAP);
        let lane = |index: usize| lanes.get(index).copied().unwrap_or_default();
        let ends = layers.iter().enumerate().map(|(index, layer)| {
            layer.picture.start_s + lane(index).moved_s + layer.picture.audio.seconds() as f32
        });
        let (seconds, height) = (
            1.25 * ends.fold(0.1, f32::max),
            (area.height() + 4.0) / layers.len().clamp(2, LAYERS) as f32 - 4.0,
        );
        for (index, layer) in layers.iter().enumerate() {
            let (mut row, mut lane) = (area.cut_top(height, 4.0), lane(index));
            let mut head = row.cut_left(HEAD_WIDTH, GAP);
            widgets::number(ui, head.cut_right(66.0, 4.0), desk, &format!("layer_{}", index + 1));
            let name = format!("Mute {}", index + 1);
            let mute = Button::text(&name).caption("Mute");
            if mute.lit(lane.muted).show(ui, head.cut_right(48.0, 4.0).band(22.0)).clicked() {
                keep(desk, index, Lane { muted: !lane.muted, ..lane });
            }
            widgets::text(
                ui,
                head,
                Align::Min,
                &widgets::capitalised(&layer.picture.name),
                theme::label(),
                theme::DIM,
            );
            ui.painter().rect_filled(row, theme::RADIUS, theme::WELL);
            lane = self.dragged.filter(|(dragged, _)| *dragged == index).map_or(lane, |(_, lane)| lane);
            self.clip(ui, row.shrink2([GAP, 2.0].into()), desk, (index, lane), &layer.picture, seconds);
        }
        widgets::time_axis(ui, field.with_max_y(area.top() - 4.0), [0.0, seconds.into()], "Layers");
    }

    fn clip(
        &mut self,
        ui: &Ui,
        field: Rect,
        desk: &mut Desk<Takes>,
        (index, mut lane): (usize, Lane),
        picture: &Picture,
        seconds: f32,
    ) {
        let (start_s, length_s, [head_s, tail_s]) =
            (picture.start_s + lane.moved_s, picture.audio.seconds() as f32, lane.trimmed_s);
        let span = |from_s: f32, to_s: f32| {
            let [left, right] =
                [from_s, to_s].map(|time_s| field.left() + field.width() * (start_s + time_s) / seconds);
            Rect::from_min_max(pos2(left, field.top()), pos2(right, field.bottom()))
        };
        let (kept, drawn) = (span(head_s, length_s - tail_s), span(0.0, self.outlines[index].seconds as f32));
        let colour = if lane.muted { theme::FAINT } else { Takes::ACCENT };
        ui.painter().rect_filled(kept, 3, colour.gamma_multiply(0.1));
        self.outlines[index].paint_within(ui, drawn, field, theme::RAISED);
        self.outlines[index].paint_within(ui, drawn, kept.intersect(field), colour);
        let (mut middle, name) =
            (kept.expand2([GRIP / 2.0, 0.0].into()), |part: &str| format!("{part} {}", index + 1));
        let grips =
            [(middle.cut_left(GRIP, 0.0), "Start"), (middle.cut_right(GRIP, 0.0), "End"), (middle, "Lane")];
        for (grip, (area, part)) in grips.into_iter().enumerate() {
            let response = widgets::sense(ui, area, Role::Slider, &name(part), Sense::DRAG);
            let (moved_s, spare_s) =
                (response.drag_delta().x / field.width() * seconds, (length_s - SHORTEST_S).max(0.0));
            match grip {
                0 => lane.trimmed_s[0] = (head_s + moved_s).min(spare_s - tail_s).max(0.0).max(-start_s),
                1 => lane.trimmed_s[1] = (tail_s - moved_s).min(spare_s - head_s).max(0.0),
                _ => lane.moved_s = (lane.moved_s + moved_s).clamp(-picture.start_s - head_s, 50.0),
            }
            if response.dragged() {
                self.dragged = Some((index, lane));
            } else if response.drag_stopped() {
                self.dragged = None;
                keep(desk, index, lane);
            }
            response.on_hover_and_drag_cursor(if grip < 2 {
                CursorIcon::ResizeHorizontal
            } else {
                CursorIcon::Grab
            });
        }
    }
}
