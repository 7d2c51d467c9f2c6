//! Plays the mesh, and marks where it sounds.

use crate::Motion;
use crate::analysis::{self, Body, Mark, Scene};
use crate::data::Data;
use anyhow::Result;
use rustle_core::{Job, Patch};
use rustle_ui::egui::{Align, Pos2, Rect, Role, Sense, Stroke, Ui, pos2, vec2};
use rustle_ui::task::Task;
use rustle_ui::theme::{self, GAP};
use rustle_ui::{Desk, widgets};

/// A larger animation is shown in part.
const MAX_EDGES: usize = 1500;
const MAX_FRAMES: usize = 1200;

/// Each end of some edges, seen from a little above and to the side.
type Drawing = Vec<[(Pos2, Mark); 2]>;

struct Film {
    frames: Vec<(f64, Drawing, Drawing)>,
    bounds: Rect,
    floor: Vec<[Pos2; 2]>,
    words: String,
}

fn seen([x, y, z]: [f32; 3]) -> Pos2 {
    pos2(0.9 * x - 0.44 * z, 0.28 * (0.44 * x + 0.9 * z) - 0.96 * y)
}

fn drawing(body: &Body, time_s: f64, marks: &[Mark]) -> Drawing {
    let points = body.mesh.frame(body.times_s.partition_point(|&other| other <= time_s).saturating_sub(1));
    let end = |end: u32| (seen(points[end as usize]), marks.get(end as usize).copied().unwrap_or_default());
    let edges = if body.edges.is_empty() { &[[0, 0]][..] } else { &body.edges };
    edges.iter().step_by(edges.len().div_ceil(MAX_EDGES)).map(|edge| edge.map(end)).collect()
}

fn film(patch: &Patch<Motion>, job: &Job) -> Result<Option<Film>> {
    let Some(scene) = Scene::of(patch)? else { return Ok(None) };
    let (body, mut frames) = (&scene.body, Vec::new());
    analysis::analyse(&scene, job, &mut |frame, marks| {
        let time_s = body.times_s[frame];
        if frame % body.times_s.len().div_ceil(MAX_FRAMES) == 0 {
            frames.push((
                time_s,
                drawing(body, time_s, marks),
                scene.collider.iter().flat_map(|other| drawing(other, time_s, &[])).collect(),
            ));
        }
    })?;
    let ends = frames.iter().flat_map(|frame| frame.1.as_flattened()).map(|end| end.0);
    let (bounds, [low, high]) =
        (Rect::from_points(&ends.collect::<Vec<_>>()), analysis::vector::bounds(&body.mesh.positions));
    let (size, mut floor) = (bounds.size().max_elem(), Vec::new());
    for (height, line) in
        scene.floor.iter().flat_map(|&height| (-8..=8).map(move |line| (height, line as f32 / 8.0)))
    {
        let at = |x: f32, z: f32| {
            seen([0.5 * (low[0] + high[0]) + size * x, height, 0.5 * (low[2] + high[2]) + size * z])
        };
        floor.extend([[at(line, -1.0), at(line, 1.0)], [at(-1.0, line), at(1.0, line)]]);
    }
    Ok(Some(Film {
        frames,
        bounds,
        floor,
        words: format!("{} vertices, {} frames", body.mesh.points(), body.times_s.len()),
    }))
}

#[derive(Default)]
pub struct Stage {
    made_for: Option<Data>,
    task: Option<Task<Option<Film>>>,
    film: Option<Film>,
}

impl Stage {
    pub fn show(&mut self, ui: &Ui, area: Rect, desk: &Desk<Motion>, time_s: Option<f64>) {
        let (patch, field) = (desk.status.patch.clone(), area.shrink(GAP));
        let mut wanted = Data {
            settings: patch.data.settings.clone(),
            body: patch.data.body.clone(),
            collider: patch.data.collider.clone(),
            ..Data::default()
        };
        wanted.settings.retain(|id, _| id != "material" && id != crate::data::OF_EVENTS.0);
        if self.made_for.as_ref() != Some(&wanted) && desk.status.progress.is_none() {
            (self.made_for, self.task) =
                (Some(wanted), Some(Task::spawn(ui.ctx(), move |job| film(&patch, job))));
        }
        if let Some(made) = Task::poll(&mut self.task) {
            self.film = made.ok().flatten();
        }
        let (painter, accent) = (ui.painter().with_clip_rect(area), theme::accent(ui));
        painter.rect_filled(area, theme::RADIUS, theme::WELL);
        let Some(film) = &self.film else {
            let advice = "This movement is drawn. Load a character, an OBJ sequence, a point cache or a CSV to follow an animation.";
            return widgets::message(
                ui,
                field,
                Align::Center,
                if self.task.is_some() { "" } else { advice },
                theme::body(),
                theme::FAINT,
            );
        };
        let scale = (field.size() / film.bounds.size().max(vec2(1e-3, 1e-3))).min_elem();
        let to_screen = |point: Pos2| field.center() + (point - film.bounds.center()) * scale;
        let (_, body, collider) = &film.frames
            [film.frames.partition_point(|frame| frame.0 <= time_s.unwrap_or(0.0)).saturating_sub(1)];
        for line in film.floor.iter().copied().chain(collider.iter().map(|edge| edge.map(|end| end.0))) {
            painter.line_segment(line.map(to_screen), Stroke::new(1.0, theme::RAISED));
        }
        for edge in body {
            painter.line_segment(
                edge.map(|end| to_screen(end.0)),
                Stroke::new(if body.len() < 100 { 2.0 } else { 1.0 }, theme::FAINT),
            );
        }
        for &(point, mark) in body.as_flattened().iter().filter(|end| end.1 != Mark::None || body.len() == 1)
        {
            painter.circle_filled(
                to_screen(point),
                if body.len() == 1 { 6.0 } else { 2.0 },
                if mark == Mark::Touches { theme::TEXT } else { accent },
            );
        }
        widgets::message(
            ui,
            field.with_max_y(field.top() + 14.0),
            Align::Max,
            &film.words,
            theme::caption(),
            theme::DIM,
        );
        widgets::sense(ui, area, Role::Canvas, "Mesh", Sense::hover()).on_hover_text(
            "White marks contact, and violet buckling. Point at the curves to look through it.",
        );
    }
}
