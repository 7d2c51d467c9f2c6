//! A curve from 0 to 1 on both axes, drawn freehand or by its points.

use super::{AXIS_HEIGHT, Button, segments, sense, text, time_axis};
use crate::layout::Cut;
use crate::theme::{self, GAP};
use egui::{Align, CursorIcon, Mesh, Pos2, Rect, Response, Role, Sense, Stroke, TextureId, Ui, vec2};
use rustle_files::curve::Curve;

/// A freehand stroke, or smoothing, keeps a point wherever leaving it out would err by more than this.
const TOLERANCE: f32 = 0.008;
/// A curve is redrawn at this many places, or at more if it has the detail.
const SAMPLES: [usize; 2] = [256, 8192];
/// How near, in points, the pointer must be to take hold of a point.
const REACH: f32 = 9.0;

#[derive(Default)]
pub struct CurveEditor {
    /// A picture to draw over.
    pub backdrop: Option<TextureId>,
    /// How long the curve takes, for its time axis.
    pub seconds: f64,
    /// What is written on it. If this is empty, its name is.
    pub label: String,
    by_points: bool,
    /// The curve while it is being changed, and what the pointer is doing to it.
    draft: Option<(Curve, Grip)>,
}

#[derive(Clone, Copy)]
enum Grip {
    /// The pen's last place.
    Pen(f64, f32),
    Point(usize),
}

impl CurveEditor {
    /// Returns the new curve when an edit is complete. A curve without points is drawn level at
    /// `blank`, and Clear gives one. `playhead` is from 0 to 1.
    pub fn show(
        &mut self,
        ui: &Ui,
        mut area: Rect,
        name: &str,
        curve: &Curve,
        blank: f32,
        playhead: Option<f32>,
    ) -> Option<Curve> {
        let mut tools = area.cut_bottom(24.0, GAP / 2.0);
        let shown =
            if curve.is_empty() { &Curve { points: vec![(0.0, blank), (1.0, blank)] } } else { curve };
        let mut edited = None;
        if Button::text("Clear")
            .flat()
            .enabled(!curve.is_empty())
            .show(ui, tools.cut_right(48.0, 0.0))
            .clicked()
        {
            edited = Some(Curve::default());
        }
        if Button::text("Smooth")
            .flat()
            .enabled(!curve.is_empty())
            .show(ui, tools.cut_right(60.0, 0.0))
            .clicked()
        {
            edited = Some(smoothed(curve));
        }
        if let Some(tool) = segments(
            ui,
            tools.cut_left(tools.width().min(116.0), 0.0),
            "Tool",
            &["Draw", "Points"],
            Some(self.by_points.into()),
        ) {
            self.by_points = tool == 1;
        }
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        area.cut_bottom(AXIS_HEIGHT - GAP / 2.0, 0.0);
        let (response, field) =
            (sense(ui, area, Role::Canvas, name, Sense::CLICK | Sense::DRAG), area.shrink(GAP));
        edited = edited.or(self.edit(&response, field, shown));
        self.paint(
            ui,
            area,
            field,
            self.draft.as_ref().map(|draft| &draft.0).or(edited.as_ref()).unwrap_or(shown),
            playhead,
        );
        time_axis(ui, field, [0.0, self.seconds], name);
        paint_label(ui, field, if self.label.is_empty() { name } else { &self.label });
        let help = if self.by_points {
            "Click to add a point, drag to move one, and right-click to remove one."
        } else {
            "Drag to draw."
        };
        response.on_hover_cursor(CursorIcon::Crosshair).on_hover_text(format!("{name}. {help}"));
        edited
    }

    fn edit(&mut self, response: &Response, field: Rect, curve: &Curve) -> Option<Curve> {
        let pointer = response.interact_pointer_pos()?;
        let place = |pointer: Pos2| {
            let share = (field.clamp(pointer) - field.min) / field.size();
            (f64::from(share.x), 1.0 - share.y)
        };
        let origin = response.ctx.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
        let distance = |index: &usize| to_screen(field, curve.points[*index]).distance(origin);
        let nearest = (0..curve.points.len())
            .filter(|index| distance(index) < REACH)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let mut curve = curve.clone();
        if response.secondary_clicked() {
            curve.points.remove(nearest.filter(|_| self.by_points && curve.points.len() > 1)?);
            return Some(curve);
        }
        if response.drag_started() || response.clicked() {
            let (x, y) = place(origin);
            let grip = match (self.by_points, nearest) {
                (false, _) => Grip::Pen(x, y),
                (true, Some(index)) => Grip::Point(index),
                (true, None) => {
                    let index = curve.points.partition_point(|point| point.0 < x);
                    curve.points.insert(index, (x, y));
                    Grip::Point(index)
                }
            };
            self.draft = Some((
                if self.by_points {
                    curve
                } else {
                    sampled((8 * curve.points.len()).clamp(SAMPLES[0], SAMPLES[1]), |x| curve.at(x))
                },
                grip,
            ));
        }
        let ((x, y), (draft, grip)) = (place(pointer), self.draft.as_mut()?);
        match *grip {
            Grip::Pen(from_x, from_y) => {
                let stroke = Curve {
                    points: if from_x < x {
                        vec![(from_x, from_y), (x, y)]
                    } else {
                        vec![(x, y), (from_x, from_y)]
                    },
                };
                // A stroke that nears an end goes all the way, and leaves no sliver of the old curve.
                let (margin, half) =
                    (f64::from(REACH / field.width()), 0.5 / (draft.points.len() - 1) as f64);
                let [start, end] = [stroke.points[0].0, stroke.end_s()];
                let covered = if start < margin { 0.0 } else { start - half }..=if end > 1.0 - margin {
                    1.0
                } else {
                    end + half
                };
                draft
                    .points
                    .iter_mut()
                    .filter(|point| covered.contains(&point.0))
                    .for_each(|point| point.1 = stroke.at(point.0));
                *grip = Grip::Pen(x, y);
            }
            Grip::Point(index) => {
                let bound = |index: usize, end: f64| draft.points.get(index).map_or(end, |point| point.0);
                draft.points[index] = (x.clamp(bound(index.wrapping_sub(1), 0.0), bound(index + 1, 1.0)), y);
            }
        }
        let (draft, grip) = self.draft.take_if(|_| response.drag_stopped() || response.clicked())?;
        Some(if matches!(grip, Grip::Pen(..)) { draft.thinned(TOLERANCE) } else { draft })
    }

    fn paint(&self, ui: &Ui, area: Rect, field: Rect, curve: &Curve, playhead: Option<f32>) {
        let (painter, accent) = (ui.painter(), theme::accent(ui));
        let whole = Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0));
        self.backdrop.map(|texture| painter.image(texture, field, whole, egui::Color32::WHITE));
        let [first, last] = [0.0, 1.0].map(|x| (x, curve.at(x)));
        let mut line: Vec<Pos2> = [&[first], &curve.points[..], &[last]]
            .concat()
            .into_iter()
            .map(|point| to_screen(field, point))
            .collect();
        line.dedup();
        paint_filled(ui, line, field.bottom());
        for &point in curve.points.iter().filter(|_| self.by_points) {
            painter.circle(to_screen(field, point), 3.5, theme::WELL, Stroke::new(1.5, accent));
        }
        if let Some(x) = playhead.map(f64::from) {
            let point = to_screen(field, (x, curve.at(x)));
            painter.vline(point.x, area.y_range(), Stroke::new(1.0, theme::DIM));
            painter.circle_filled(point, 3.5, theme::TEXT);
            ui.ctx().request_repaint();
        }
    }
}

/// Says in the top left corner of `field` what is drawn there.
pub fn paint_label(ui: &Ui, mut field: Rect, label: &str) {
    text(
        ui,
        field.cut_top(16.0, 0.0).shrink2(vec2(4.0, 0.0)),
        Align::Min,
        label,
        theme::caption(),
        theme::DIM,
    );
}

/// A line in the accent, shaded down to `floor`.
pub fn paint_filled(ui: &Ui, line: Vec<Pos2>, floor: f32) {
    let (painter, accent) = (ui.painter(), theme::accent(ui));
    let mut fill = Mesh::default();
    for (index, point) in (0..).zip(&line) {
        fill.colored_vertex(*point, accent.gamma_multiply(0.2));
        fill.colored_vertex(egui::pos2(point.x, floor), accent.gamma_multiply(0.03));
        if index > 0 {
            (0..2).for_each(|corner| {
                fill.add_triangle(2 * index + corner - 2, 2 * index + corner - 1, 2 * index + corner)
            });
        }
    }
    painter.add(fill);
    painter.line(line, Stroke::new(1.5, accent));
}

fn to_screen(field: Rect, (x, y): (f64, f32)) -> Pos2 {
    field.lerp_inside(vec2(x as f32, 1.0 - y))
}

fn sampled(count: usize, value: impl Fn(f64) -> f32) -> Curve {
    Curve {
        points: (0..=count).map(|n| n as f64 / count as f64).map(|x| (x, value(x).clamp(0.0, 1.0))).collect(),
    }
}

/// Blurs by about a fiftieth of the width.
fn smoothed(curve: &Curve) -> Curve {
    let weights = [1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0];
    let once = |curve: &Curve, step: f64| {
        sampled(SAMPLES[0], |x| {
            (-3..).zip(weights).map(|(k, weight)| weight / 64.0 * curve.at(x + f64::from(k) * step)).sum()
        })
    };
    once(&once(curve, 0.005), 0.018).thinned(TOLERANCE)
}
