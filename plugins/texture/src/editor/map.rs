//! The grains as dots in two descriptors, with the walk, the target and the lasso.

use super::{Action, OUTLIER, View};
use crate::Texture;
use crate::grains::Grain;
use crate::params::Params;
use rustle_ui::Desk;
use rustle_ui::egui::{
    Align, Color32, CursorIcon, Mesh, Pos2, Rect, Response, Role, Sense, Shape, Stroke, Ui, Vec2, vec2,
};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::widgets;

/// How near, in points, the pointer must be to a grain or the target.
const REACH: f32 = 12.0;
/// More grains than this are drawn as plain squares, which cost far less.
const MANY: usize = 700;
/// What each descriptor is at its low and high end.
const ENDS: [[&str; 2]; 6] = [
    ["quiet", "loud"],
    ["low", "high"],
    ["tonal", "noisy"],
    ["dull", "bright"],
    ["narrow", "wide"],
    ["bassy", "thin"],
];
const ADVICE: &str =
    "Click a grain to hear it, or double-click to start there. Lasso grains to keep them out.";

#[derive(Default)]
pub struct Map {
    lasso: Vec<Pos2>,
}

#[derive(Clone, Copy)]
struct Field {
    area: Rect,
    axes: [usize; 2],
}

impl Field {
    fn at(&self, [x, y]: [f32; 2]) -> Pos2 {
        self.area.lerp_inside(vec2(x, 1.0 - y))
    }

    fn of(&self, grain: &Grain) -> Pos2 {
        self.at(self.axes.map(|axis| grain.places[axis]))
    }
}

impl Map {
    /// Returns the grain under the pointer, and what was done.
    pub(super) fn show(
        &mut self,
        ui: &Ui,
        mut area: Rect,
        view: &View,
        desk: &mut Desk<Texture>,
    ) -> (Option<usize>, Option<Action>) {
        let (params, grains) = (Params::from(&desk.values), &view.sound.grains);
        let mut caption = area.cut_top(28.0, 0.0).shrink2(vec2(GAP + 4.0, 0.0));
        let (said, colour) = view.sound.hint.as_deref().map_or((ADVICE, theme::DIM), |hint| (hint, OUTLIER));
        let playing = format!("{:.1} s in use", view.sound.open_s);
        widgets::text(ui, caption.cut_right(90.0, 0.0), Align::Max, &playing, theme::caption(), theme::FAINT);
        widgets::message(ui, caption, Align::Min, said, theme::caption(), colour);
        let response =
            widgets::sense(ui, area, Role::Canvas, "Map of the grains", Sense::CLICK | Sense::DRAG);
        let field = Field {
            area: Rect::from_min_max(area.min + vec2(62.0, 10.0), area.max - vec2(24.0, 32.0)),
            axes: params.axes(),
        };
        grid(ui, area, field);

        let hovered = response.hover_pos().and_then(|pointer| {
            let distance = |&index: &usize| field.of(&grains[index]).distance(pointer);
            (0..grains.len())
                .filter(|index| distance(index) < REACH)
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        });
        trail(ui, field, view);
        dots(ui, field, view);
        target(ui, area, field, desk);
        let action = match hovered.map(|index| grains[index].span) {
            Some(span) if response.double_clicked() => Some(Action::StartAt(span[0])),
            Some(span) if response.clicked() => Some(Action::Hear(span)),
            Some(span) if response.secondary_clicked() => Some(Action::Toggle(vec![span])),
            _ => self.lasso(ui, &response, field, grains),
        };
        response.on_hover_cursor(if hovered.is_some() {
            CursorIcon::PointingHand
        } else {
            CursorIcon::Crosshair
        });
        (hovered, action)
    }

    fn lasso(&mut self, ui: &Ui, response: &Response, field: Field, grains: &[Grain]) -> Option<Action> {
        if response.drag_started() {
            self.lasso = Vec::from_iter(ui.input(|input| input.pointer.press_origin()));
        }
        let pointer = response
            .interact_pointer_pos()
            .filter(|_| response.dragged())
            .map(|pointer| response.rect.clamp(pointer));
        self.lasso.extend(
            pointer.filter(|pointer| self.lasso.last().is_none_or(|last| last.distance(*pointer) > 3.0)),
        );
        ui.painter().extend(Shape::dashed_line(&self.lasso, Stroke::new(1.0, theme::TEXT), 4.0, 3.0));
        let lasso = response.drag_stopped().then(|| std::mem::take(&mut self.lasso))?;
        let is_inside = |point: Pos2| {
            let crosses = |(a, b): &(&Pos2, &Pos2)| {
                (a.y > point.y) != (b.y > point.y)
                    && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
            };
            lasso.iter().zip(lasso.iter().cycle().skip(1)).filter(crosses).count() % 2 == 1
        };
        Some(Action::Toggle(
            grains.iter().filter(|grain| is_inside(field.of(grain))).map(|grain| grain.span).collect(),
        ))
    }
}

fn grid(ui: &Ui, area: Rect, Field { area: field, axes }: Field) {
    for point in [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| field.lerp_inside(Vec2::splat(share))) {
        ui.painter().hline(field.x_range(), point.y, Stroke::new(1.0, theme::BACKGROUND));
        ui.painter().vline(point.x, field.y_range(), Stroke::new(1.0, theme::BACKGROUND));
    }
    let label =
        |area: Rect, align, word| widgets::text(ui, area, align, word, theme::caption(), theme::FAINT);
    let ([across, up], below) =
        (axes.map(|axis| ENDS[axis]), field.with_min_y(area.bottom() - 22.0).with_max_y(area.bottom() - 4.0));
    let mut beside = field.with_min_x(area.left()).with_max_x(field.left() - 14.0);
    label(below, Align::Min, across[0]);
    label(below, Align::Max, across[1]);
    label(beside.cut_bottom(12.0, 0.0), Align::Max, up[0]);
    label(beside.cut_top(12.0, 0.0), Align::Max, up[1]);
}

fn dots(ui: &Ui, field: Field, view: &View) {
    let (painter, accent, sound) = (ui.painter(), theme::accent(ui), view.sound);
    let (radius, mut squares) =
        ((40.0 / (sound.grains.len() as f32).sqrt()).clamp(1.2, 5.0), Mesh::default());
    for grain in &sound.grains {
        let is_out = sound.spot(grain.middle_s()).room.is_none();
        let colour =
            if is_out { theme::HOVERED } else { accent.gamma_multiply(0.45 + 0.45 * grain.places[0]) };
        if sound.grains.len() > MANY {
            squares
                .add_colored_rect(Rect::from_center_size(field.of(grain), Vec2::splat(2.0 * radius)), colour);
        } else {
            painter.circle_filled(field.of(grain), radius, colour);
        }
    }
    painter.add(squares);
    let ring = |grain: &Grain, colour: Color32| {
        painter.circle_stroke(field.of(grain), radius + 3.5, Stroke::new(1.3, colour))
    };
    for [start, end] in &sound.outliers {
        ring(sound.grain(0.5 * (start + end)), OUTLIER);
    }
    view.hovered.and_then(|index| sound.grains.get(index)).map(|grain| ring(grain, theme::TEXT));
    if let Some(start) = view.model.start_s.map(|time_s| field.of(sound.grain(time_s))) {
        let corners = [vec2(-16.0, -5.0), vec2(-8.0, 0.0), vec2(-16.0, 5.0)];
        painter.add(Shape::convex_polygon(
            corners.map(|corner| start + corner).into(),
            theme::TEXT,
            Stroke::NONE,
        ));
    }
    if let Some(&(time_s, glow)) = view.trail.last() {
        let light = glow.powi(20);
        painter.circle_filled(
            field.of(sound.grain(time_s)),
            radius + 9.0,
            accent.gamma_multiply(0.3 * light),
        );
        painter.circle_filled(
            field.of(sound.grain(time_s)),
            radius + 1.5,
            Color32::WHITE.gamma_multiply(light),
        );
    }
}

fn trail(ui: &Ui, field: Field, view: &View) {
    let mut points: Vec<_> =
        view.trail.iter().map(|&(time_s, glow)| (field.of(view.sound.grain(time_s)), glow)).collect();
    points.dedup_by_key(|(point, _)| *point);
    for pair in points.windows(2) {
        let (from, (to, glow)) = (pair[0].0, pair[1]);
        let colour = theme::accent(ui).lerp_to_gamma(Color32::WHITE, glow.powi(8)).gamma_multiply(0.8 * glow);
        ui.painter().line_segment([from, to], Stroke::new(0.8 + 1.2 * glow, colour));
    }
}

fn target(ui: &Ui, area: Rect, field: Field, desk: &mut Desk<Texture>) {
    let (ids, params) =
        (["target_x", "target_y", "pull"].map(|id| desk.param(id)), Params::from(&desk.values));
    let handle = Rect::from_center_size(field.at(params.target()), Vec2::splat(2.0 * REACH));
    let response = widgets::sense(ui, handle, Role::Slider, "Target", Sense::DRAG);
    if let Some(pointer) = widgets::primary_pointer(&response).filter(|_| response.dragged()) {
        let place = (field.area.clamp(pointer) - field.area.left_bottom()) / field.area.size();
        desk.drag(ids[0].0, ids[0].1.denormalise(place.x));
        desk.drag(ids[1].0, ids[1].1.denormalise(-place.y));
        // Moving a target that pulls nothing would seem broken.
        if params.pull == 0.0 && response.drag_started() {
            desk.drag(ids[2].0, 50.0);
        }
    } else if response.drag_stopped() {
        desk.end_gesture();
    }
    desk.sound_while_touched(&response);
    widgets::mark_control(ui, handle, desk, &[ids[0].0, ids[1].0]);
    let (painter, centre) = (ui.painter_at(area), field.at(Params::from(&desk.values).target()));
    let ink =
        Stroke::new(1.4, if params.pull > 0.0 || response.hovered() { theme::TEXT } else { theme::FAINT });
    for ring in 1..=3 {
        painter.circle_filled(
            centre,
            9.0 + 0.2 * params.pull * ring as f32,
            theme::accent(ui).gamma_multiply(0.045),
        );
    }
    painter.circle_stroke(centre, 8.0, ink);
    for way in [Vec2::LEFT, Vec2::RIGHT, Vec2::UP, Vec2::DOWN] {
        painter.line_segment([centre + 4.0 * way, centre + 12.0 * way], ink);
    }
    response
        .on_hover_and_drag_cursor(CursorIcon::Move)
        .on_hover_text("The target. Pull draws the sound towards it.");
}
