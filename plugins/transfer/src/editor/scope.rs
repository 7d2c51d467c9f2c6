//! The controls as they come in, over a scrolling spectrogram of the output and the range that was learned.

use super::COLOURS;
use crate::scale::{Kind, Places, Scale, Scales};
use crate::voice;
use rustle_shell::link::Heard;
use rustle_ui::egui::{Align, Align2, Color32, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, pos2, vec2};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::widgets::{self, scroller};
use std::collections::VecDeque;

/// The picture's top edge. What overshoots the learned range shows above it.
const TOP_PLACE: f32 = 1.2;

#[derive(Default)]
pub struct Scope {
    scroller: Option<scroller::Scroller>,
    /// For each column, the latest last.
    places: VecDeque<Option<Places>>,
}

impl Scope {
    pub fn take_in(&mut self, ui: &Ui, heard: &[Heard], rate: u32) {
        self.scroller.take_if(|scroller| scroller.rate != rate);
        let scroller = self.scroller.get_or_insert_with(|| scroller::Scroller::new(ui, rate));
        self.places.extend(
            heard
                .iter()
                .filter(|frame| scroller.push(frame.out))
                .map(|frame| frame.mark.map(voice::marked_places)),
        );
        self.places.drain(..self.places.len().saturating_sub(scroller::WIDTH));
    }

    pub fn latest(&self) -> Option<Places> {
        self.places.back().copied().flatten()
    }

    pub fn show(&self, ui: &Ui, mut area: Rect, scales: &Scales, selected: usize) {
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        area.cut_left(34.0, 0.0);
        let field = area.shrink2(vec2(0.0, GAP)).with_max_x(area.right() - GAP);
        let field = field.with_max_y(area.bottom() - widgets::AXIS_HEIGHT - GAP / 2.0);
        self.scroller.iter().for_each(|scroller| scroller.paint(ui, field));
        let (painter, y_of) = (ui.painter(), |place: f32| {
            field.bottom() - field.height() * (place / TOP_PLACE).clamp(0.0, 1.0)
        });

        let (scale, colour) = (&scales.all[selected], COLOURS[selected]);
        let [low, high] = scale.learned().map(y_of);
        painter.rect_filled(field.with_min_y(high).with_max_y(low), 0, colour.gamma_multiply(0.045));
        for (y, end) in [(low, 0), (high, scale.control.range.len() - 1)] {
            let line = [pos2(field.left(), y), pos2(field.right(), y)];
            painter.extend(Shape::dashed_line(&line, Stroke::new(1.0, colour.gamma_multiply(0.5)), 4.0, 4.0));
            let words =
                format!("{} learned {}", if end == 0 { "least" } else { "most" }, reading(scale, end));
            painter.text(
                line[0] + vec2(6.0, -3.0),
                Align2::LEFT_BOTTOM,
                words,
                theme::caption(),
                colour.gamma_multiply(0.85),
            );
        }

        let first = scroller::WIDTH - self.places.len();
        for index in (0..scales.all.len()).filter(|&index| index != selected).chain([selected]) {
            // Without loudness, the other controls have nothing to shape.
            let point = |(column, places): (usize, &Option<Places>)| {
                let x = field.left() + field.width() * (first + column) as f32 / scroller::WIDTH as f32;
                places
                    .filter(|places| index == 0 || places[0] > 0.0)
                    .map(|places| pos2(x, y_of(places[index])))
            };
            let points: Vec<Option<Pos2>> = self.places.iter().enumerate().map(point).collect();
            let stroke = if index == selected {
                Stroke::new(1.5, COLOURS[index])
            } else {
                Stroke::new(1.0, COLOURS[index].gamma_multiply(0.35))
            };
            for run in points.split(Option::is_none).filter(|run| run.len() > 1) {
                painter.line(run.iter().flatten().copied().collect(), stroke);
            }
        }
        let name = self.latest().map_or("Incoming curves".to_owned(), |places| {
            format!("Incoming curves, {} at {:.0}%", scale.name(), 100.0 * places[selected])
        });
        widgets::sense(ui, field, Role::Canvas, &name, Sense::hover());
        if self.places.is_empty() {
            let advice = "Send a voice or a track to the input, load a guide, or play a note.";
            widgets::text(ui, field, Align::Center, advice, theme::body(), Color32::from_white_alpha(150));
        }
    }
}

/// One of the values on a control's card.
fn reading(scale: &Scale, step: usize) -> String {
    let value = scale.control.range[step];
    match scale.kind {
        Kind::Loudness => format!("{value:.0} dB"),
        Kind::Centroid | Kind::Pitch => format!("{value:.0} Hz"),
        Kind::Drawn => format!("{} {}", (value * 100.0).round() / 100.0, scale.control.unit),
    }
}
