//! Motion's analysis, as the mesh grows.

use crate::{row, time};
use anyhow::Result;
use rustle_core::{Job, Preset};
use rustle_files::animation::Animation;
use rustle_motion::analysis::{Scene, analyse};
use rustle_motion::data::Data;

const FRAMES: u32 = 48;

/// A square that ripples as it slides over the floor.
fn cloth(side: u32) -> Animation {
    let point = |frame: u32, at: u32| {
        let ([x, z], time_s) =
            ([at % side, at / side].map(|index| index as f32 / side as f32), frame as f32 / 24.0);
        [x + time_s, (0.1 * (12.0 * x + 9.0 * time_s).sin() * (7.0 * z - 5.0 * time_s).cos()).max(-0.05), z]
    };
    let cells = (0..side * (side - 1)).filter(|at| at % side < side - 1);
    Animation {
        stamps: (0..FRAMES).map(f64::from).collect(),
        positions: (0..FRAMES).flat_map(|frame| (0..side * side).map(move |at| point(frame, at))).collect(),
        faces: cells.flat_map(|at| [[at, at + 1, at + side], [at + 1, at + side + 1, at + side]]).collect(),
        ..Animation::default()
    }
}

pub fn run() -> Result<()> {
    println!("\nMotion: analysing a frame of cloth, with the set-up shared among {FRAMES} frames");
    let mut first = None;
    for side in [30, 100, 316] {
        let mesh = cloth(side);
        let whole = || {
            analyse(
                &Scene::new(mesh.clone(), None, &Data::default().settings())?,
                &Job::default(),
                &mut |_, _| {},
            )
        };
        let seconds = time(3, whole) / f64::from(FRAMES);
        let each = seconds / f64::from(side * side);
        let against = format!("{:.2} times the smallest's cost a vertex", each / *first.get_or_insert(each));
        row(&format!("{} vertices", side * side), &format!("{:.3} ms", 1e3 * seconds), &against);
    }
    let (mesh, mut other) = (cloth(30), cloth(40));
    other.positions.iter_mut().for_each(|point| point[1] = 0.3 * point[1] - 0.06);
    let scene = Scene::new(mesh, Some(other), &Data::default().settings())?;
    let seconds = time(3, || analyse(&scene, &Job::default(), &mut |_, _| {})) / f64::from(FRAMES);
    let against = format!("{:.1} times that on a floor", seconds / 900.0 / first.unwrap_or(1.0));
    row("900 vertices on a collider that moves", &format!("{:.3} ms", 1e3 * seconds), &against);
    crate::editor::run(&Preset::<rustle_motion::Motion>::initial()?.patch)
}
