//! The modes as lines that fade as they do, to be muted and dragged.

use super::shape::Shape;
use crate::model::{Edit, Mode, Strike};
use rustle_dsp::LN_1000;
use rustle_dsp::pinned::Pinned;
use rustle_ui::PlayedNote;
use rustle_ui::egui::{
    Color32, CursorIcon, Mesh, PointerButton, Pos2, Response, Role, Sense, Stroke, Ui, vec2,
};
use rustle_ui::theme;
use rustle_ui::widgets::{self, spectrogram::Axes};
use std::collections::BTreeMap;

const MAX_LINES: usize = 48;
/// Modes within this share of each other's frequency are heard as one, so they share a line and its edits.
const ONE_PITCH: f32 = 0.04;
/// A line ends where its mode is this far under the strike's peak: 70 dB.
const FLOOR: f32 = 3e-4;
/// How near, in points, the pointer must be to a line.
const REACH: f32 = 6.0;

fn level(mode: &Mode) -> f32 {
    (mode.mid.norm_sqr() + mode.side.norm_sqr()).sqrt()
}

/// How long a mode stays over the floor.
pub fn visible_s(mode: &Mode, peak: f32) -> f32 {
    (level(mode) / (FLOOR * peak)).pinned_ln().max(0.5) / mode.decay
}

/// How a note lights the lines.
#[derive(Clone, Copy)]
pub struct Glow {
    /// Since the blow or the end of the rubbing.
    rung_s: f32,
    velocity: f32,
}

impl Glow {
    pub fn new(hit: &PlayedNote, now_s: f64) -> Self {
        let rung_s = hit.ended_s.map_or(0.0, |ended_s| (now_s - ended_s).max(0.0)) as f32;
        Self { rung_s, velocity: hit.take.velocity }
    }
}

/// A mode, and the lesser ones at its pitch.
struct Line {
    members: Vec<usize>,
    mode: Mode,
    edit: Edit,
    length_s: f32,
    /// That of the member that lasts longest.
    decay: f32,
}

impl Line {
    fn ends(&self, axes: Axes, delay_s: f32) -> [Pos2; 2] {
        [delay_s, delay_s + self.length_s * self.edit.ring]
            .map(|time_s| axes.area.clamp(axes.to_screen(time_s, self.mode.hz * self.edit.pitch)))
    }
}

/// Lines for the most prominent of the modes that play.
fn lines(strike: &Strike, shape: &Shape) -> Vec<Line> {
    let (mut lines, peak) = (Vec::<Line>::new(), shape.peak);
    for (index, recorded) in strike.modes.iter().enumerate().filter(|(_, mode)| shape.shows(mode)) {
        let has_room = lines.len() < MAX_LINES && index < shape.count && recorded.hz > 35.0;
        let mode = &shape.of(recorded);
        match lines.iter_mut().find(|line| (mode.hz / line.mode.hz - 1.0).abs() < ONE_PITCH) {
            Some(line) => {
                line.members.push(index);
                if visible_s(mode, peak) > line.length_s {
                    (line.length_s, line.decay) = (visible_s(mode, peak), mode.decay);
                }
            }
            None if has_room => lines.push(Line {
                members: vec![index],
                mode: *mode,
                edit: strike.edit(index),
                length_s: visible_s(mode, peak),
                decay: mode.decay,
            }),
            None => {}
        }
    }
    lines
}

pub struct Outcome {
    pub caption: String,
    /// All of the strike's edits, if the user has just changed one.
    pub edits: Option<BTreeMap<usize, Edit>>,
}

/// The line that is being dragged, and its edit so far.
struct Drag {
    line: usize,
    origin: Pos2,
    edit: Edit,
    /// A drag keeps to the way that it began, so that tuning a mode does not also change its ring.
    retunes: bool,
}

#[derive(Default)]
pub struct Lines {
    drag: Option<Drag>,
}

impl Lines {
    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    pub fn show(
        &mut self,
        ui: &Ui,
        axes: Axes,
        strike: &Strike,
        shape: &Shape,
        glow: Option<Glow>,
    ) -> Outcome {
        let response =
            widgets::sense(ui, axes.area, Role::Canvas, "Modes of the hit", Sense::CLICK | Sense::DRAG);
        let (mut lines, delay_s) = (lines(strike, shape), strike.delay_s * shape.size);
        let pointer = if response.drag_started() {
            ui.input(|input| input.pointer.press_origin())
        } else {
            response.hover_pos()
        };
        let distance = |line: &Line| {
            let [start, end] = line.ends(axes, delay_s);
            pointer.map_or(f32::INFINITY, |pointer| {
                pointer.distance(Pos2::new(pointer.x.clamp(start.x, end.x), start.y))
            })
        };
        // Of lines that lie close, the more prominent is the easier to catch.
        let nearest = (0..lines.len())
            .filter(|&at| distance(&lines[at]) < REACH)
            .min_by_key(|&at| (20.0 * distance(&lines[at])) as usize + at);
        let changed = self.interact(&response, axes, &mut lines, nearest.zip(pointer));
        let held = self.drag.as_ref().map(|drag| drag.line).or(nearest).filter(|&at| at < lines.len());

        for (at, line) in lines.iter().enumerate().rev() {
            paint(
                ui,
                line,
                line.ends(axes, delay_s),
                at,
                held == Some(at),
                glow.map(|glow| (glow, axes.to_screen(delay_s + glow.rung_s, 1.0).x)),
            );
        }
        if held.is_some() {
            ui.ctx().set_cursor_icon(if self.is_dragging() {
                CursorIcon::Grabbing
            } else {
                CursorIcon::Grab
            });
        }
        let edits = changed.map(|at| {
            let mut edits = strike.edits.clone();
            edits.extend(lines[at].members.iter().map(|&member| (member, lines[at].edit)));
            edits.retain(|_, edit| *edit != Edit::default());
            edits
        });
        Outcome {
            caption: held.map_or_else(|| summary(&lines, strike, shape), |at| caption(&lines[at])),
            edits,
        }
    }

    /// Changes a line under the pointer. Returns its index once the change is complete.
    fn interact(
        &mut self,
        response: &Response,
        axes: Axes,
        lines: &mut [Line],
        under: Option<(usize, Pos2)>,
    ) -> Option<usize> {
        if let Some((line, origin)) = under {
            let edit = &mut lines[line].edit;
            if response.clicked() || response.secondary_clicked() {
                *edit =
                    if response.clicked() { Edit { muted: !edit.muted, ..*edit } } else { Edit::default() };
                return Some(line);
            }
            if let Some(moved) =
                response.total_drag_delta().filter(|_| response.drag_started_by(PointerButton::Primary))
            {
                self.drag = Some(Drag { line, origin, edit: *edit, retunes: moved.y.abs() >= moved.x.abs() });
            }
        }
        let drag = self.drag.take().filter(|drag| drag.line < lines.len())?;
        let (line, pointer) = (&mut lines[drag.line], response.interact_pointer_pos()?);
        let allowed = |factor: f32| factor.clamp(*Edit::FACTORS.start(), *Edit::FACTORS.end());
        line.edit = if drag.retunes {
            Edit {
                pitch: allowed(drag.edit.pitch * axes.at(pointer).1 / axes.at(drag.origin).1),
                ..drag.edit
            }
        } else {
            let end = axes.to_screen(line.length_s * drag.edit.ring, line.mode.hz);
            Edit {
                ring: allowed(
                    axes.at(axes.area.clamp(end) + (pointer - drag.origin)).0.max(1e-3) / line.length_s,
                ),
                ..drag.edit
            }
        };
        let index = drag.line;
        self.drag = (!response.drag_stopped()).then_some(drag);
        response.drag_stopped().then_some(index)
    }
}

fn summary(lines: &[Line], strike: &Strike, shape: &Shape) -> String {
    let count = strike.modes.iter().take(shape.count).filter(|mode| shape.shows(mode)).count();
    if count == 0 {
        return "Nothing rings in this hit. Turn Residue down to hear it as modes.".to_owned();
    }
    let modes = format!("{count} {}", if count == 1 { "mode" } else { "modes" });
    let state = match lines.first() {
        Some(strongest) if !shape.is_plain => format!("the strongest {}", facts(strongest)),
        _ => "as recorded".to_owned(),
    };
    format!("{modes}, {state}. Click a line to mute it, or drag it.")
}

fn facts(Line { mode, edit, decay, .. }: &Line) -> String {
    format!("{:.0} Hz, rings for {:.2} s", mode.hz * edit.pitch, LN_1000 / decay * edit.ring)
}

fn caption(line: &Line) -> String {
    let (facts, edit) = (facts(line), &line.edit);
    let advice = if *edit == Edit::default() {
        "Drag up or down for pitch, and sideways for ring."
    } else {
        "Right-click to reset it."
    };
    format!("{facts}{}. {advice}", if edit.muted { ", muted" } else { "" })
}

/// `glow` comes with how far across the picture the ringing has got.
fn paint(
    ui: &Ui,
    line: &Line,
    [start, end]: [Pos2; 2],
    rank: usize,
    is_held: bool,
    glow: Option<(Glow, f32)>,
) {
    let (painter, accent) = (ui.painter(), theme::accent(ui));
    if line.edit.muted {
        painter.extend(rustle_ui::egui::Shape::dashed_line(
            &[start, end],
            Stroke::new(1.0, if is_held { theme::TEXT } else { theme::FAINT }),
            3.0,
            4.0,
        ));
        return;
    }
    let prominence = 1.0 / (1.0 + rank as f32 / 9.0);
    // A wedge that thins and fades towards its end, with soft edges.
    let wedge = |from: Pos2, half_width: f32, colour: Color32| {
        let mut mesh = Mesh::default();
        for (point, half, colour) in
            [(from, half_width, colour), (end, 0.7 * half_width, colour.gamma_multiply(0.45))]
        {
            [(-half, Color32::TRANSPARENT), (0.0, colour), (half, Color32::TRANSPARENT)]
                .into_iter()
                .for_each(|(y, colour)| mesh.colored_vertex(point + vec2(0.0, y), colour));
        }
        mesh.indices = vec![0, 1, 3, 1, 3, 4, 1, 2, 4, 2, 4, 5];
        painter.add(mesh);
    };
    let ink = if is_held { theme::TEXT } else { accent.gamma_multiply(0.5 + 0.5 * prominence) };
    wedge(start, 1.3 + 1.3 * prominence, ink);
    painter.circle_filled(end, if is_held { 3.5 } else { 1.2 + 1.5 * prominence }, ink);
    if let Some((glow, x)) = glow {
        // The eye needs a moment, even for a mode that is gone in a few milliseconds.
        let left = (1.0 - glow.rung_s / (line.length_s * line.edit.ring)).max(1.0 - glow.rung_s / 0.25);
        if left > 0.0 {
            let light = left * (0.4 + 0.6 * prominence) * (0.5 + 0.5 * glow.velocity);
            wedge(start, 3.0 + 6.0 * prominence, accent.gamma_multiply(0.6 * light));
            wedge(start, 1.6, Color32::WHITE.gamma_multiply(light));
            painter.circle_filled(
                Pos2::new(x.clamp(start.x, end.x), start.y),
                1.0 + 2.5 * light,
                Color32::WHITE.gamma_multiply(light.sqrt()),
            );
            ui.ctx().request_repaint();
        }
    }
}
