//! Sums with points.

use rustle_files::animation::Point;

pub fn add(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

pub fn sub(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

pub fn scaled(a: Point, factor: f32) -> Point {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

pub fn dot(a: Point, b: Point) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub fn length(a: Point) -> f32 {
    dot(a, a).sqrt()
}

/// Zero stays zero.
pub fn unit(a: Point) -> Point {
    scaled(a, (length(a) + 1e-20).recip())
}

/// Square to a face, and twice as long as its area.
pub fn across(points: &[Point], face: [u32; 3]) -> Point {
    let [a, b, c] = face.map(|corner| points[corner as usize]);
    cross(sub(b, a), sub(c, a))
}

/// The least and the greatest on each axis.
pub fn bounds(points: &[Point]) -> [Point; 2] {
    points.iter().fold([[f32::MAX; 3], [f32::MIN; 3]], |[low, high], point| {
        [[0, 1, 2].map(|axis| low[axis].min(point[axis])), [0, 1, 2].map(|axis| high[axis].max(point[axis]))]
    })
}
