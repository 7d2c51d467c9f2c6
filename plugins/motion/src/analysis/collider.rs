//! How far a point is from a second mesh, which may move. The mesh is covered with spots, and the nearest gives its face.

use super::Body;
use super::vector::{across, add, dot, length, scaled, sub, unit};
use rustle_dsp::kd_tree::{Best, KdTree};
use rustle_files::animation::Point;

/// About this many, however coarse or fine the mesh is.
const SPOTS: f32 = 4000.0;

pub struct Gap {
    pub metres: f32,
    pub normal: Point,
    /// How far the surface went since the frame before.
    pub moved: Point,
}

struct Spot {
    face: [u32; 3],
    weights: [f32; 3],
    /// How far it answers for its face.
    radius: f32,
}

pub struct Collider<'a> {
    body: &'a Body,
    spots: Vec<Spot>,
    now: Vec<Point>,
    before: Vec<Point>,
    tree: KdTree<3>,
    /// Makes the normals point to the side that the other body starts on.
    side: f32,
}

impl Spot {
    fn place(&self, points: &[Point]) -> Point {
        self.face
            .iter()
            .zip(self.weights)
            .fold([0.0; 3], |sum, (&corner, weight)| add(sum, scaled(points[corner as usize], weight)))
    }
}

fn spots(body: &Body) -> Vec<Spot> {
    let points = body.mesh.frame(0);
    if body.mesh.faces.is_empty() {
        return (0..points.len() as u32)
            .map(|point| Spot { face: [point; 3], weights: [1.0, 0.0, 0.0], radius: 0.0 })
            .collect();
    }
    let longest = |[a, b, c]: [u32; 3]| {
        [[a, b], [b, c], [c, a]]
            .map(|[a, b]| length(sub(points[a as usize], points[b as usize])))
            .into_iter()
            .fold(0.0, f32::max)
    };
    let spacing =
        (body.mesh.faces.iter().map(|&face| 0.5 * longest(face).powi(2)).sum::<f32>() / SPOTS).sqrt() + 1e-12;
    let cover = |&face: &[u32; 3]| {
        let rows = (longest(face) / spacing).ceil().clamp(1.0, 200.0);
        let spot = move |(i, j): (u32, u32)| {
            let [u, v] = [i, j].map(|step| (step as f32 + 1.0 / 3.0) / rows);
            Spot { face, weights: [u, v, 1.0 - u - v], radius: 0.7 * longest(face) / rows }
        };
        (0..rows as u32).flat_map(move |i| (0..rows as u32 - i).map(move |j| (i, j))).map(spot)
    };
    body.mesh.faces.iter().flat_map(cover).collect()
}

impl<'a> Collider<'a> {
    pub fn new(body: &'a Body, other: &[Point]) -> Self {
        let (spots, now) = (spots(body), body.mesh.frame(0).to_vec());
        let tree = KdTree::new(spots.iter().map(|spot| spot.place(&now)).enumerate());
        let mut collider = Self { body, spots, before: now.clone(), now, tree, side: 1.0 };
        let sides = other.iter().step_by(other.len().div_ceil(200)).map(|&point| {
            let spot = collider.nearest(point);
            dot(unit(sub(point, spot.place(&collider.now))), unit(across(&collider.now, spot.face)))
        });
        collider.side = sides.sum::<f32>().signum();
        collider
    }

    pub fn move_to(&mut self, time_s: f64, passed_s: f64) {
        let Body { mesh, times_s, .. } = self.body;
        if times_s.len() == 1 {
            return;
        }
        for (points, time_s) in [(&mut self.now, time_s), (&mut self.before, time_s - passed_s)] {
            let next = times_s.partition_point(|&other| other < time_s).clamp(1, times_s.len() - 1);
            let share =
                ((time_s - times_s[next - 1]) / (times_s[next] - times_s[next - 1])).clamp(0.0, 1.0) as f32;
            let pairs = mesh.frame(next - 1).iter().zip(mesh.frame(next));
            points
                .iter_mut()
                .zip(pairs)
                .for_each(|(point, (&a, &b))| *point = add(a, scaled(sub(b, a), share)));
        }
        self.tree = KdTree::new(self.spots.iter().map(|spot| spot.place(&self.now)).enumerate());
    }

    fn nearest(&self, point: Point) -> &Spot {
        let mut best = Best::<usize, 1>::new(1);
        self.tree.nearest(&point, &[1.0; 3], |_| true, &mut best);
        &self.spots[best.items().first().map_or(0, |item| item.1)]
    }

    pub fn gap(&self, point: Point) -> Gap {
        let spot = self.nearest(point);
        let (place, normal) = (spot.place(&self.now), scaled(unit(across(&self.now, spot.face)), self.side));
        let (away, moved) = (sub(point, place), sub(place, spot.place(&self.before)));
        let above = dot(away, normal);
        let beside = (length(sub(away, scaled(normal, above))) - spot.radius).max(0.0);
        // What has sunk a little into the surface touches it.
        let height = if above < 0.0 { (-above - 2.0 * spot.radius).max(0.0) } else { above };
        Gap {
            metres: height.hypot(beside),
            normal: if spot.radius > 0.0 { normal } else { unit(away) },
            moved,
        }
    }
}
