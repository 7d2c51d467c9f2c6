//! Buckling: where the mean curvature changes its sign.
//!
//! The thesis's equation 4.3 squares the sum of the curvatures before and after. They have opposite signs, so that is
//! zero for a vertex that snaps right through. Here it is their difference.

use super::vector::{across, add, dot, sub, unit};
use super::{Body, Mark};
use rustle_files::animation::Point;

/// In radians across an edge. A flat sheet's rounding changes sign by less.
const FLAT: f32 = 0.004;

pub struct Bending<'a> {
    body: &'a Body,
    normals: Vec<Point>,
    /// For each vertex: one over the number of its edges, its curvature, and the last that was not flat.
    weights: Vec<f32>,
    curvatures: Vec<f32>,
    before: Vec<f32>,
    sides: Vec<f32>,
}

impl<'a> Bending<'a> {
    pub fn new(body: &'a Body) -> Self {
        let zeros = vec![0.0f32; if body.mesh.faces.is_empty() { 0 } else { body.mesh.points() }];
        let mut counts = zeros.clone();
        body.edges
            .as_flattened()
            .iter()
            .for_each(|&end| _ = counts.get_mut(end as usize).map(|count| *count += 1.0));
        let weights = counts.iter().map(|count| count.max(1.0).recip()).collect();
        Self {
            body,
            normals: vec![[0.0; 3]; zeros.len()],
            weights,
            curvatures: zeros.clone(),
            before: zeros.clone(),
            sides: zeros,
        }
    }

    /// Takes the next frame, `rate` of them a second. Returns the mean energy a second, and the share of vertices that buckled.
    pub fn advance(&mut self, points: &[Point], rate: f32, marks: &mut [Mark]) -> (f32, f32) {
        if self.normals.is_empty() {
            return (0.0, 0.0);
        }
        self.normals.fill([0.0; 3]);
        for &face in &self.body.mesh.faces {
            let normal = across(points, face);
            face.iter().for_each(|&corner| {
                self.normals[corner as usize] = add(self.normals[corner as usize], normal)
            });
        }
        self.normals.iter_mut().for_each(|normal| *normal = unit(*normal));
        std::mem::swap(&mut self.curvatures, &mut self.before);
        self.curvatures.fill(0.0);
        for [a, b] in self.body.edges.iter().map(|edge| edge.map(|end| end as usize)) {
            // Equation 4.1 times the edge's length, so that the mesh's size does not count.
            let turn = dot(sub(self.normals[a], self.normals[b]), unit(sub(points[a], points[b])));
            [a, b].into_iter().for_each(|end| self.curvatures[end] += turn * self.weights[end]);
        }
        let (mut energy, mut count) = (0.0, 0.0);
        for (((&now, before), side), mark) in
            self.curvatures.iter().zip(&self.before).zip(&mut self.sides).zip(marks)
        {
            if now.abs() > FLAT && std::mem::replace(side, now) * now < 0.0 {
                (energy, count, *mark) =
                    (energy + ((now - before) * rate).powi(2), count + 1.0, Mark::Buckles);
            }
        }
        (energy * rate / points.len() as f32, count * rate / points.len() as f32)
    }
}
