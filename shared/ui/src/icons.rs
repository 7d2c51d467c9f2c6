//! Line icons, drawn on a 12-point square around their centre.

use egui::{Color32, Painter, Pos2, Shape, Stroke, vec2};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Icon {
    Previous,
    Next,
    Down,
    Undo,
    Redo,
    Dice,
    Save,
    Folder,
    File,
    Plus,
    Close,
    Export,
    Play,
    Stop,
    Record,
}

impl Icon {
    pub fn paint(self, painter: &Painter, centre: Pos2, colour: Color32) {
        let stroke = Stroke::new(1.4, colour);
        let flip = if matches!(self, Self::Next | Self::Redo) { -1.0 } else { 1.0 };
        let place = |points: &[(f32, f32)]| {
            points.iter().map(|&(x, y)| centre + vec2(flip * x, y)).collect::<Vec<_>>()
        };
        let open = |points: &[(f32, f32)]| Shape::line(place(points), stroke);
        let closed = |points: &[(f32, f32)]| Shape::closed_line(place(points), stroke);
        let solid = |points: &[(f32, f32)]| Shape::convex_polygon(place(points), colour, Stroke::NONE);
        let dot = |x: f32, y: f32, radius: f32| Shape::circle_filled(centre + vec2(x, y), radius, colour);
        let square = |half: f32| [(-half, -half), (half, -half), (half, half), (-half, half)];
        painter.extend(match self {
            Self::Previous | Self::Next => vec![open(&[(2.0, -4.5), (-2.5, 0.0), (2.0, 4.5)])],
            Self::Down => vec![open(&[(-3.5, -1.5), (0.0, 2.0), (3.5, -1.5)])],
            Self::Undo | Self::Redo => vec![
                open(&[(-2.5, -5.5), (-5.5, -2.5), (-2.5, 0.5)]),
                open(&[
                    (-5.0, -2.5),
                    (2.0, -2.5),
                    (4.6, -1.4),
                    (5.7, 1.2),
                    (4.6, 3.9),
                    (2.0, 5.0),
                    (-2.0, 5.0),
                ]),
            ],
            Self::Dice => {
                vec![closed(&square(5.5)), dot(-2.4, -2.4, 1.1), dot(0.0, 0.0, 1.1), dot(2.4, 2.4, 1.1)]
            }
            Self::Save => vec![
                closed(&[(-5.5, -5.5), (3.0, -5.5), (5.5, -3.0), (5.5, 5.5), (-5.5, 5.5)]),
                open(&[(-2.5, 5.5), (-2.5, 1.0), (2.5, 1.0), (2.5, 5.5)]),
            ],
            Self::Folder => vec![closed(&[
                (-6.0, -4.5),
                (-2.0, -4.5),
                (-0.5, -2.5),
                (6.0, -2.5),
                (6.0, 4.5),
                (-6.0, 4.5),
            ])],
            Self::File => vec![closed(&[(-4.0, -5.5), (1.0, -5.5), (4.0, -2.5), (4.0, 5.5), (-4.0, 5.5)])],
            Self::Plus => vec![open(&[(-5.0, 0.0), (5.0, 0.0)]), open(&[(0.0, -5.0), (0.0, 5.0)])],
            Self::Close => vec![open(&[(-4.0, -4.0), (4.0, 4.0)]), open(&[(4.0, -4.0), (-4.0, 4.0)])],
            Self::Export => vec![
                open(&[(0.0, -6.0), (0.0, 2.0)]),
                open(&[(-3.0, -1.0), (0.0, 2.0), (3.0, -1.0)]),
                open(&[(-5.5, 2.0), (-5.5, 5.5), (5.5, 5.5), (5.5, 2.0)]),
            ],
            Self::Play => vec![solid(&[(-4.0, -6.0), (6.0, 0.0), (-4.0, 6.0)])],
            Self::Stop => vec![solid(&square(4.5))],
            Self::Record => vec![dot(0.0, 0.0, 4.5)],
        });
    }
}

/// A favourite's star.
pub(crate) fn paint_star(painter: &Painter, centre: Pos2, colour: Color32, is_filled: bool) {
    let corner = |index: usize| {
        let radius = if index.is_multiple_of(2) { 6.5 } else { 2.9 };
        centre + radius * egui::Vec2::angled(std::f32::consts::PI * (0.2 * index as f32 - 0.5))
    };
    if is_filled {
        // A star is not convex, but each of its points is.
        let point = |tip: usize| vec![centre, corner(2 * tip + 9), corner(2 * tip), corner(2 * tip + 1)];
        painter.extend((0..5).map(|tip| Shape::convex_polygon(point(tip), colour, Stroke::new(0.6, colour))));
    }
    painter.add(Shape::closed_line((0..10).map(corner).collect(), Stroke::new(1.0, colour)));
}

/// The tick of what is kept or in use.
pub(crate) fn paint_tick(painter: &Painter, centre: Pos2, colour: Color32) {
    let points = [vec2(-4.0, 0.0), vec2(-1.2, 3.0), vec2(4.0, -3.2)];
    painter.line(points.map(|point| centre + point).into(), Stroke::new(1.6, colour));
}
