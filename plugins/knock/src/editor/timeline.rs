//! The latest note's knocks. Moving, adding or removing one keeps them as the rhythm of every action.

use crate::action::{Action, Hit, LEVELS_DB, MAX_KNOCKS, MIN_GAP_S};
use crate::params::{Params, Playing, Timing};
use crate::{Knock, Sound, voice};
use rustle_core::Take;
use rustle_dsp::pinned::Pinned;
use rustle_ui::egui::{Align, CursorIcon, Pos2, Rect, Role, Sense, Stroke, Ui, vec2};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::{Desk, Editable, widgets};

/// An edit puts these back to auto, since what it keeps already has them in it.
const FIXED: [&str; 5] = ["count", "rate", "regularity", "crescendo", "duration"];

#[derive(Default)]
pub struct Timeline {
    /// While a knock is dragged: all of them, and the seconds that are shown.
    dragged: Option<(Vec<Hit>, f32)>,
}

struct Axes {
    field: Rect,
    seconds: f32,
    force_db: f32,
}

impl Axes {
    const SPAN_DB: [f32; 2] = [-36.0, 6.0];

    fn to_screen(&self, hit: &Hit) -> Pos2 {
        let height =
            (self.force_db + hit.level_db - Self::SPAN_DB[0]) / (Self::SPAN_DB[1] - Self::SPAN_DB[0]);
        self.field.lerp_inside(vec2(hit.time_s / self.seconds, 1.0 - height.clamp(0.0, 1.0)))
    }

    fn at(&self, pointer: Pos2) -> Hit {
        let place = (self.field.clamp(pointer) - self.field.left_bottom()) / self.field.size();
        let level_db = Self::SPAN_DB[0] - place.y * (Self::SPAN_DB[1] - Self::SPAN_DB[0]) - self.force_db;
        Hit { time_s: place.x * self.seconds, level_db: level_db.clamp(*LEVELS_DB.start(), *LEVELS_DB.end()) }
    }

    fn paint(&self, ui: &Ui) {
        widgets::time_axis(ui, self.field, [0.0, self.seconds.into()], "Timeline");
        ui.painter().hline(self.field.x_range(), self.field.bottom(), Stroke::new(1.0, theme::RAISED));
    }
}

fn keep(desk: &mut Desk<Knock>, mut hits: Vec<Hit>) {
    hits.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    hits.dedup_by(|later, earlier| later.time_s - earlier.time_s < 0.99 * MIN_GAP_S);
    for (index, param) in FIXED.map(|id| desk.param(id)) {
        if desk.values.0[index] != param.default {
            desk.drag(index, param.default);
        }
    }
    desk.edit_patch(|patch| patch.data.rhythm = hits);
}

impl Timeline {
    pub fn show(&mut self, ui: &Ui, area: Rect, desk: &mut Desk<Knock>, sound: &Sound) {
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        let mut params = Params::from(&desk.values);
        if sound.engine(&params) == Playing::Neural && sound.bank.makes_actions {
            let words = format!("This model plays whole actions: {}.", sound.bank.labels.join(", "));
            return widgets::message(ui, area.shrink(GAP), Align::Center, &words, theme::body(), theme::DIM);
        }
        let note =
            desk.hit.as_ref().map_or(Take::default(), |hit| hit.take.clone()).note::<Knock>(&desk.values);
        let mut random = voice::performer(&params, &note);
        // A rhythm that was kept is drawn without the chance differences that each note gives it.
        params.variation *= f32::from(sound.rhythm.is_empty());
        let action = Action::draw(&sound.styles, &sound.rhythm, &params, note.key, &mut random);
        let length_s = action.hits().last().map_or(0.0, |last| last.time_s);
        let (mut hits, seconds) =
            self.dragged.take().unwrap_or((action.hits().to_vec(), (1.15 * length_s + 0.2).max(2.0).ceil()));
        let mut field = area.shrink2(vec2(3.0 * GAP, GAP));
        let mut heading = field.cut_top(16.0, GAP);
        field.cut_bottom(14.0, 0.0);
        let axes = Axes { field, seconds, force_db: action.force_db };
        axes.paint(ui);

        let is_editable = params.timing != Timing::Single;
        let (hand, count) = (format!("{:?}", action.hand).to_lowercase(), hits.len());
        let words =
            format!("{count} {} in {length_s:.2} s, {hand}", if count == 1 { "knock" } else { "knocks" });
        widgets::message(ui, heading.cut_left(170.0, GAP), Align::Min, &words, theme::caption(), theme::DIM);
        if is_editable {
            let advice = if sound.rhythm.is_empty() {
                "Drag a knock, or double-click to add or remove one."
            } else {
                "Every note plays this rhythm."
            };
            widgets::message(ui, heading, Align::Max, advice, theme::caption(), theme::FAINT);
            hits = self.edit(ui, &axes, desk, hits);
        }
        let playhead_s = desk
            .hit
            .as_ref()
            .map(|hit| (desk.now_s - hit.started_s) as f32)
            .filter(|&time_s| time_s < length_s + 0.5);
        for hit in &hits {
            let (top, since_s) = (axes.to_screen(hit), playhead_s.map_or(-1.0, |time_s| time_s - hit.time_s));
            let glow = if since_s >= 0.0 { (-8.0 * since_s).pinned_exp() } else { 0.0 };
            ui.painter().vline(
                top.x,
                top.y..=field.bottom(),
                Stroke::new(3.0, Knock::ACCENT.gamma_multiply(0.5 + 0.5 * glow)),
            );
            ui.painter().circle(top, 6.0 + 4.0 * glow, Knock::ACCENT, Stroke::new(2.0, theme::WELL));
        }
        if playhead_s.is_some() {
            ui.ctx().request_repaint_after_secs(0.02);
        }
    }

    /// Returns the knocks as they now are.
    fn edit(&mut self, ui: &Ui, axes: &Axes, desk: &mut Desk<Knock>, mut hits: Vec<Hit>) -> Vec<Hit> {
        let ground = widgets::sense(ui, axes.field, Role::Canvas, "Timeline", Sense::CLICK);
        if let Some(pointer) =
            ground.interact_pointer_pos().filter(|_| ground.double_clicked() && hits.len() < MAX_KNOCKS)
        {
            keep(desk, [&hits[..], &[axes.at(pointer)]].concat());
        }
        for index in 0..hits.len() {
            let handle = Rect::from_center_size(axes.to_screen(&hits[index]), vec2(18.0, 22.0));
            let response = widgets::sense(
                ui,
                handle,
                Role::Slider,
                &format!("Knock {}", index + 1),
                Sense::CLICK | Sense::DRAG,
            );
            if (response.double_clicked() || response.secondary_clicked()) && hits.len() > 1 {
                keep(desk, [&hits[..index], &hits[index + 1..]].concat());
            } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
                let earliest_s = index.checked_sub(1).map_or(0.0, |before| hits[before].time_s + MIN_GAP_S);
                let latest_s = hits.get(index + 1).map_or(f32::MAX, |after| after.time_s - MIN_GAP_S);
                hits[index] =
                    Hit { time_s: axes.at(pointer).time_s.min(latest_s).max(earliest_s), ..axes.at(pointer) };
                self.dragged = Some((hits.clone(), axes.seconds));
            } else if response.drag_stopped() {
                keep(desk, hits.clone());
            }
            response.on_hover_and_drag_cursor(CursorIcon::Move);
        }
        hits
    }
}
