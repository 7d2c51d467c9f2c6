//! How far a point is from a second mesh, which may move. The mesh is covered with spots, and the nearest gives its face.

use super::Body;
use super::vector::{across, add, dot, length, scaled, sub, unit};
use rustle_dsp::kd_tree::{Best, KdTree};
use rustle_dsp::pinned::Pinned;
use rustle_files::animation::Point;

/// About this many, however coarse or fine the mesh is.
const SPOTS: f32 = 4000.0;

#[derive(Clone, Copy)]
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
    /// For each point of the other body: its gap if that matters, and a distance that no spot is within.
    pub gaps: Vec<Option<Gap>>,
    clear: Vec<f32>,
    /// The most by which a gap is less than the distance to its spot.
    margin: f32,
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
        let (gaps, clear) = (vec![None; other.len()], vec![0.0; other.len()]);
        let margin = 2.3 * spots.iter().map(|spot| spot.radius).fold(0.0, f32::max);
        let mut collider =
            Self { body, spots, before: now.clone(), now, tree, side: 1.0, gaps, clear, margin };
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
        self.tree.move_points(|index| self.spots[index].place(&self.now));
    }

    /// Finds the gaps of the nearest point and of all within `reach`. Most others are known to be too far.
    pub fn measure(&mut self, [now, before]: [&[Point]; 2], reach: f32) {
        let moved = |now: &Point, before: &Point| length(sub(*now, *before));
        let own = self.now.iter().zip(&self.before).map(|(a, b)| moved(a, b)).fold(0.0, f32::max);
        let metres = |index: &usize| self.gaps[*index].map_or(f32::MAX, |gap| gap.metres);
        let likeliest = (0..now.len()).min_by(|a, b| metres(a).total_cmp(&metres(b))).unwrap_or(0);
        let mut least = self.gap(now[likeliest]).0.metres;
        for (index, (point, last)) in now.iter().zip(before).enumerate() {
            self.clear[index] -= own + moved(point, last);
            self.gaps[index] = (index == likeliest || self.clear[index] - self.margin <= least.max(reach))
                .then(|| {
                    let gap;
                    (gap, self.clear[index]) = self.gap(*point);
                    least = least.min(gap.metres);
                    gap
                });
        }
    }

    fn nearest(&self, point: Point) -> &Spot {
        let mut best = Best::<usize, 1>::new(1);
        self.tree.nearest(&point, &[1.0; 3], |_| true, &mut best);
        &self.spots[best.items().first().map_or(0, |item| item.1)]
    }

    /// With the distance to the nearest spot.
    fn gap(&self, point: Point) -> (Gap, f32) {
        let spot = self.nearest(point);
        let (place, normal) = (spot.place(&self.now), scaled(unit(across(&self.now, spot.face)), self.side));
        let (away, moved) = (sub(point, place), sub(place, spot.place(&self.before)));
        let above = dot(away, normal);
        let beside = (length(sub(away, scaled(normal, above))) - spot.radius).max(0.0);
        // What has sunk a little into the surface touches it.
        let height = if above < 0.0 { (-above - 2.0 * spot.radius).max(0.0) } else { above };
        let normal = if spot.radius > 0.0 { normal } else { unit(away) };
        (Gap { metres: height.pinned_hypot(beside), normal, moved }, length(away))
    }
}
