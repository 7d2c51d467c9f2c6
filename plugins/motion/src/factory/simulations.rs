//! The built-in animations: particles that are held together by their distances.

use crate::analysis::vector::{across, add, dot, length, scaled, sub, unit};
use crate::analysis::{Body, Scene};
use crate::setup::ANIMATIONS;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_files::animation::{Animation, Point};
use std::f32::consts::TAU;

const FRAME_RATE: f32 = 60.0;
const SUBSTEPS: usize = 10;
const STEP_S: f32 = 1.0 / (FRAME_RATE * SUBSTEPS as f32);
const GRAVITY: f32 = 9.81;
/// The share of its sliding that a particle on the floor loses in a step.
const GRIP: f32 = 0.02;

/// A square mesh of `across` by `down` points, placed by their shares of each side.
fn grid([across, down]: [u32; 2], place: impl Fn(f32, f32) -> Point) -> Animation {
    let cells = (0..down - 1).flat_map(|row| (0..across - 1).map(move |column| row * across + column));
    Animation {
        stamps: vec![0.0],
        positions: (0..across * down)
            .map(|at| {
                place((at % across) as f32 / (across - 1) as f32, (at / across) as f32 / (down - 1) as f32)
            })
            .collect(),
        faces: cells
            .flat_map(|at| [[at, at + 1, at + across], [at + 1, at + across + 1, at + across]])
            .collect(),
        ..Animation::default()
    }
}

struct World<'a> {
    /// The air's velocity at a time and place, and how hard it presses on a face.
    wind: &'a dyn Fn(f32, Point) -> Point,
    drag: f32,
    /// Moves the particles that are held.
    hold: &'a dyn Fn(f32, &mut [Point]),
    floor: Option<f32>,
}

/// From `start_s`, which is before the part that is kept, to `end_s`.
fn run(mesh: Animation, world: World, [start_s, end_s]: [f32; 2]) -> Scene {
    let mut body = Body::new(mesh, Vec::new());
    let (mut now, mut before) = (body.mesh.positions.clone(), std::mem::take(&mut body.mesh.positions));
    let lengths: Vec<f32> =
        body.edges.iter().map(|&[a, b]| length(sub(now[a as usize], now[b as usize]))).collect();
    let mut normals = vec![[0.0; 3]; now.len()];
    for frame in (start_s * FRAME_RATE) as i32..(end_s * FRAME_RATE) as i32 {
        normals.fill([0.0; 3]);
        for &face in &body.mesh.faces {
            face.iter().for_each(|&corner| {
                normals[corner as usize] = add(normals[corner as usize], across(&now, face))
            });
        }
        let air: Vec<_> = now
            .iter()
            .zip(&normals)
            .map(|(&point, &normal)| ((world.wind)(frame as f32 / FRAME_RATE, point), unit(normal)))
            .collect();
        for substep in 1..=SUBSTEPS {
            for ((point, last), &(wind, normal)) in now.iter_mut().zip(&mut before).zip(&air) {
                let step = sub(*point, std::mem::replace(last, *point));
                let blast = sub(wind, scaled(step, STEP_S.recip()));
                let force = add(
                    scaled(normal, world.drag * dot(blast, normal) * length(blast)),
                    scaled(blast, 0.6 * world.drag),
                );
                *point = add(add(*point, step), scaled(add(force, [0.0, -GRAVITY, 0.0]), STEP_S * STEP_S));
            }
            for (&[a, b], rest) in body.edges.iter().zip(&lengths) {
                let along = sub(now[b as usize], now[a as usize]);
                let pull = scaled(along, 0.5 * (1.0 - rest / length(along).max(1e-6)));
                (now[a as usize], now[b as usize]) = (add(now[a as usize], pull), sub(now[b as usize], pull));
            }
            (world.hold)(frame as f32 / FRAME_RATE + substep as f32 * STEP_S, &mut now);
            for (point, last) in now
                .iter_mut()
                .zip(&before)
                .filter(|(point, _)| world.floor.is_some_and(|height| point[1] < height))
            {
                *point = add(*point, scaled(sub(*last, *point), GRIP));
                point[1] = world.floor.unwrap_or(0.0);
            }
        }
        if frame >= -8 {
            body.times_s.push(f64::from(frame) / f64::from(FRAME_RATE));
            body.mesh.positions.extend(&now);
        }
    }
    body.mesh.stamps = body.times_s.clone();
    Scene {
        is_rope: body.mesh.faces.is_empty(),
        body,
        collider: None,
        floor: world.floor,
        reach: 0.01,
        rounding: 0.0,
    }
}

/// Eddies that drift along x.
fn eddies(time_s: f32, point: Point) -> Point {
    [0, 1, 2].map(|axis| {
        Random::new(1)
            .curve(axis, f64::from(100.0 + 7.0 * time_s - 2.5 * point[0] + 1.5 * point[1] + point[2]))
    })
}

fn flag() -> Scene {
    let mesh = grid([18, 12], |x, y| [1.2 * x, 2.0 - 0.8 * y, 0.02 * (9.0 * x).pinned_sin()]);
    let pole: Vec<Point> = mesh.positions.iter().step_by(18).copied().collect();
    let wind = |time_s: f32, point: Point| {
        let speed = (6.0 + 2.5 * (1.7 * time_s + 0.6).pinned_sin()) * (2.6 - 0.5 * time_s).clamp(0.0, 1.0);
        scaled(add([1.0, 0.0, 0.0], scaled(eddies(time_s, point), 0.16)), speed)
    };
    let hold = |_, points: &mut [Point]| {
        points.iter_mut().step_by(18).zip(&pole).for_each(|(point, held)| *point = *held)
    };
    run(mesh, World { wind: &wind, drag: 5.0, hold: &hold, floor: None }, [-1.0, 6.0])
}

/// It floats down, lies a moment, and is dragged off by a corner.
fn sheet() -> Scene {
    let mesh =
        grid([15, 15], |x, y| [x - 0.5, 0.75 + 0.7 * x + 0.06 * (7.0 * y + 4.0 * x).pinned_sin(), y - 0.5]);
    let wind = |time_s: f32, point: Point| scaled(eddies(time_s, point), 1.5 * point[1].min(1.0));
    let hold = |time_s: f32, points: &mut [Point]| {
        let pace = (std::f32::consts::PI * ((time_s - 1.3) / 1.2).clamp(0.0, 1.0)).pinned_sin().max(0.0);
        points[14] = add(points[14], scaled([14.0, 3.0, 0.0], pace * STEP_S));
    };
    run(mesh, World { wind: &wind, drag: 2.0, hold: &hold, floor: Some(0.0) }, [-0.35, 3.2])
}

fn rope() -> Scene {
    const TURNS_HZ: f32 = 2.1;
    let hanging = |at: usize| {
        [
            0.7 * (at as f32 / 12.0 - 1.0),
            0.95 - 0.95 * (std::f32::consts::PI * at as f32 / 24.0).pinned_sin(),
            0.0,
        ]
    };
    let mesh =
        Animation { stamps: vec![0.0], positions: (0..=24).map(hanging).collect(), ..Animation::default() };
    let effort = |time_s: f32| (4.4 - time_s).clamp(0.0, 1.0);
    let hold = |time_s: f32, points: &mut [Point]| {
        let ((sin, cos), radius) =
            ((TAU * TURNS_HZ * time_s).pinned_sin_cos(), 0.15 * (time_s + 3.0).min(effort(time_s)));
        (points[0], points[24]) = [-0.45, 0.45].map(|x| [x, 1.05 - radius * cos, radius * sin]).into();
    };
    // Air that turns with it stands in for a skipper's feel for the rope.
    let wind = |time_s: f32, [_, y, z]: Point| scaled([0.0, z, 1.05 - y], TAU * TURNS_HZ * effort(time_s));
    run(mesh, World { wind: &wind, drag: 10.0, hold: &hold, floor: Some(0.0) }, [-3.0, 5.0])
}

/// It first lands at time zero.
fn ball() -> Scene {
    let (radius, mut speed, mut landed_s) = (0.12, 5.0f32, 0.0);
    let mut mesh = grid([13, 7], |x, y| {
        scaled(
            [
                (TAU * x).pinned_cos() * (0.5 * TAU * y).pinned_sin(),
                1.0 + (0.5 * TAU * y).pinned_cos(),
                (TAU * x).pinned_sin() * (0.5 * TAU * y).pinned_sin(),
            ],
            radius,
        )
    });
    let shape = std::mem::take(&mut mesh.positions);
    mesh.stamps = (-12..270).map(|frame| (f64::from(frame) + 0.4) / f64::from(FRAME_RATE)).collect();
    for time_s in mesh.stamps.iter().map(|&time_s| time_s as f32) {
        while speed > 0.05 && time_s > landed_s {
            speed *= 0.76;
            landed_s += 2.0 * speed / GRAVITY;
        }
        let height = ((landed_s - time_s) * (speed - 0.5 * GRAVITY * (landed_s - time_s))).max(0.0);
        let rolled = 2.4 * (1.0 - (1.0 - time_s / 4.4).max(0.0).powi(2));
        mesh.positions
            .extend(shape.iter().map(|&point| add(point, [rolled, height * f32::from(speed > 0.05), 0.0])));
    }
    let times_s = mesh.stamps.clone();
    Scene {
        body: Body::new(mesh, times_s),
        collider: None,
        floor: Some(0.0),
        reach: 0.004,
        rounding: 0.0,
        is_rope: false,
    }
}

/// By its place among [`ANIMATIONS`]. The others there are gestures.
pub fn simulation(index: usize) -> Option<Scene> {
    match ANIMATIONS[index] {
        "flag" => Some(flag()),
        "sheet" => Some(sheet()),
        "rope" => Some(rope()),
        "ball" => Some(ball()),
        _ => None,
    }
}
