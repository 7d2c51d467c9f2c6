//! A walker's known strikes are found however it was saved, and damaged files give an error.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

#[path = "../../files/tests/damage/mod.rs"]
mod damage;

use base64::prelude::*;
use glam::Quat;
use rustle_character::{Figure, Vec3, Walk};
use rustle_dsp::random::Random;
use rustle_files::cues::{Cue, Foot, Kind};
use rustle_probe::walker::{FIRST_STRIKE_S, SPEED, STEP_S, bvh};
use std::f32::consts::{FRAC_PI_2, PI, TAU};
use std::path::Path;

fn read(name: &str, bytes: &[u8]) -> anyhow::Result<Figure> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    rustle_character::read(&folder.path().join(name))
}

fn walker(seconds: f64, rate: f64) -> Figure {
    read("walk.bvh", bvh(seconds, rate, 0).as_bytes()).unwrap()
}

/// `change` is given each position with its time.
fn changed(mut figure: Figure, mut change: impl FnMut(Vec3, f32) -> Vec3) -> Figure {
    let (joints, rate) = (figure.joints(), figure.rate as f32);
    for (place, position) in figure.positions.iter_mut().enumerate() {
        *position = change(*position, (place / joints) as f32 / rate);
    }
    figure
}

fn cues(figure: Figure) -> Vec<Cue> {
    Walk::new(figure, &[], true).unwrap().cues
}

#[track_caller]
fn assert_strikes(cues: &[Cue], count: usize, what: &str) {
    assert_eq!(cues.len(), count, "{what}: {cues:?}");
    for (step, cue) in cues.iter().enumerate() {
        let error_s = cue.seconds - FIRST_STRIKE_S - step as f64 * STEP_S;
        assert!(error_s.abs() < 1.0 / 24.0, "{what}: step {step} is {error_s} s late");
        assert_eq!(cue.foot, Some([Foot::Left, Foot::Right][step % 2]), "{what}");
    }
}

#[test]
fn any_units_up_axis_heading_slope_rate_and_names() {
    for seed in 0..24 {
        let mut random = Random::new(seed);
        let mut figure = walker(4.0, [30.0, 60.0, 120.0, 250.0][random.index(4)]);
        figure.names = (0..figure.joints()).map(|joint| format!("node {joint}")).collect();
        let ups = [
            Quat::IDENTITY,
            Quat::from_rotation_x(FRAC_PI_2),
            Quat::from_rotation_z(FRAC_PI_2),
            Quat::from_rotation_x(PI),
        ];
        let turn = ups[random.index(4)] * Quat::from_rotation_y(random.between(0.0, TAU));
        let (unit, slope) = ([1.0, 39.37, 100.0, 1000.0][random.index(4)], random.between(-0.08, 0.08));
        let figure = changed(figure, |point, _| {
            turn * (point + slope * point.z * Vec3::Y + 5e-4 * Vec3::splat(random.bell())) * unit
        });
        assert_strikes(&cues(figure), 7, &format!("seed {seed}"));
    }
}

#[test]
fn a_cycle_on_the_spot_or_with_root_motion_repeats() {
    for speed in [0.0, SPEED as f32] {
        let cycle = changed(walker(2.0 * STEP_S, 60.0), |point, time_s| point - speed * time_s * Vec3::Z);
        let walk = Walk::new(cycle, &[], true).unwrap();
        assert_strikes(&walk.repeated(4.0), 7, &format!("held back at {speed}"));
    }
}

#[test]
fn a_rest_pose_in_the_first_frame_is_no_step() {
    let mut figure = walker(4.0, 120.0);
    let rest = walker(4.0, 120.0).frame(200).to_vec();
    figure.positions[..rest.len()].copy_from_slice(&rest);
    assert_strikes(&cues(figure), 7, "after a rest pose");
}

#[test]
fn a_steps_force_carries_the_body_and_a_climb_is_stairs() {
    for cue in &cues(walker(4.0, 120.0))[1..5] {
        let impulse_s = cue.curve.iter().sum::<f32>() / (cue.curve.len() - 1) as f32 * cue.length_s.unwrap();
        assert!((impulse_s / STEP_S as f32 - 1.0).abs() < 0.1, "{cue:?}");
    }
    let last = cues(walker(3.7, 120.0)).pop().unwrap();
    assert!(last.seconds > 3.5 && last.curve.is_empty() && last.length_s.is_none(), "{last:?}");
    let climb = cues(changed(walker(4.0, 60.0), |point, _| point + 0.25 * point.z * Vec3::Y));
    assert!(climb.len() == 7 && climb[2..].iter().all(|cue| cue.kind == Some(Kind::Stairs)), "{climb:?}");
}

#[test]
fn a_jump_is_a_take_off_and_one_landing() {
    let standing = walker(2.0, 120.0);
    let mut pose = standing.frame(42).iter().cycle();
    let flight = |time_s: f32| (0.5 * 9.81 * (time_s - 0.8) * (1.3 - time_s)).max(0.0);
    let jump = changed(standing.clone(), |_, time_s| {
        pose.next().unwrap() + flight(time_s) * Vec3::Y + time_s.clamp(0.8, 1.3) * Vec3::Z
    });
    let feet = ["LeftFoot".to_owned(), "RightFoot".to_owned()];
    let cues = Walk::new(jump, &feet, true).unwrap().cues;
    assert_eq!(cues.iter().map(Cue::label).collect::<Vec<_>>(), ["both jump", "both land"]);
    assert!((cues[1].seconds - 1.3).abs() < 0.02, "{cues:?}");
}

#[test]
fn feet_can_be_named_and_a_figure_without_any_says_so() {
    let right = Walk::new(walker(4.0, 60.0), &["rightfoot".to_owned()], true).unwrap().cues;
    assert!(right.len() == 3 && right.iter().all(|cue| cue.foot == Some(Foot::Right)));
    let refusal = |figure, feet: &[String]| Walk::new(figure, feet, true).unwrap_err().to_string();
    assert!(refusal(walker(1.0, 60.0), &["Paw".to_owned()]).contains("it has Hips, Chest"));
    let gliding = walker(2.0, 60.0);
    let mut pose = gliding.frame(0).iter().cycle();
    assert!(
        refusal(changed(gliding.clone(), |_, time_s| pose.next().unwrap() + time_s * Vec3::Z), &[])
            .contains("no feet")
    );
}

/// In floating point, with one labelled strike and a force plate that nothing steps on.
fn c3d(figure: &Figure, strike_s: f32) -> Vec<u8> {
    let words =
        |words: &[usize]| words.iter().flat_map(|&word| (word as u16).to_le_bytes()).collect::<Vec<u8>>();
    let floats = |floats: &[f32]| floats.iter().flat_map(|float| float.to_le_bytes()).collect::<Vec<u8>>();
    let record = |group: i8, name: &str, body: &[u8]| {
        [&[name.len() as u8, group as u8], name.as_bytes(), &words(&[body.len() + 3]), body, &[0]].concat()
    };
    let header = [
        vec![2, 0x50],
        words(&[figure.joints(), 3, 1, figure.frames(), 0]),
        floats(&[-1.0]),
        words(&[3, 1]),
        floats(&[figure.rate as f32]),
    ];
    let parameters = [
        vec![1, 0x50, 1, 84],
        record(-1, "EVENT", &[]),
        record(1, "LABELS", b"\xff\x02\x0b\x01Foot Strike"),
        record(1, "CONTEXTS", b"\xff\x02\x04\x01Left"),
        record(1, "TIMES", &[vec![4, 2, 2, 1], floats(&[0.0, strike_s])].concat()),
        record(-2, "FORCE_PLATFORM", &[]),
        record(2, "USED", &[2, 0, 1, 0]),
        record(2, "TYPE", &[2, 1, 1, 2, 0]),
        record(2, "CHANNEL", &[vec![2, 2, 3, 1], words(&[1, 2, 3])].concat()),
    ];
    let block = |bytes: Vec<u8>| bytes.into_iter().chain(std::iter::repeat(0)).take(512);
    let frame = |frame: usize| {
        figure.frame(frame).iter().flat_map(|point| floats(&[point.x, -point.z, point.y, 0.0])).chain([0; 12])
    };
    block(header.concat())
        .chain(block(parameters.concat()))
        .chain((0..figure.frames()).flat_map(frame))
        .collect()
}

#[test]
fn a_laboratorys_label_has_the_last_word_unless_it_is_ignored() {
    let figure = read("walk.c3d", &c3d(&walker(4.0, 100.0), 0.375)).unwrap();
    assert_eq!(Walk::new(figure.clone(), &[], false).unwrap().cues[0].seconds, 0.375);
    assert_strikes(&cues(figure), 7, "from motion");
}

#[test]
fn damaged_files_give_cues_or_a_cause() {
    let walks = |path: &Path| {
        let walk = rustle_character::read(path).and_then(|figure| Walk::new(figure, &[], false));
        // That is what a reader's panic becomes.
        assert!(!walk.as_ref().is_err_and(|error| format!("{error:#}").ends_with(": it is damaged")));
        walk.map(|walk| assert!(walk.cues.iter().all(Cue::is_possible))).is_ok()
    };
    damage::fuzz("a.bvh", bvh(1.5, 12.0, 0).as_bytes(), walks);
    damage::fuzz("a.c3d", &c3d(&walker(1.5, 12.0), 0.3), walks);

    let numbers = [0.0f32, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0].map(f32::to_le_bytes);
    let triangle = format!(
        r#"{{"asset":{{"version":"2.0"}},"nodes":[{{"children":[1]}},{{"mesh":0}}],
        "meshes":[{{"primitives":[{{"attributes":{{"POSITION":2}},"targets":[{{"POSITION":2}}]}}]}}],
        "animations":[{{"channels":[{{"sampler":0,"target":{{"node":0,"path":"translation"}}}}],"samplers":[{{"input":0,"output":1}}]}}],
        "accessors":[{{"bufferView":0,"componentType":5126,"count":2,"type":"SCALAR"}},
        {{"bufferView":0,"byteOffset":8,"componentType":5126,"count":2,"type":"VEC3"}},
        {{"bufferView":0,"byteOffset":8,"componentType":5126,"count":3,"type":"VEC3","min":[0,0,0],"max":[1,1,0]}}],
        "bufferViews":[{{"buffer":0,"byteLength":44}}],"buffers":[{{"byteLength":44,"uri":"data:application/octet-stream;base64,{}"}}]}}"#,
        BASE64_STANDARD.encode(numbers.as_flattened())
    );
    damage::fuzz("a.gltf", triangle.as_bytes(), |path| rustle_character::read_body(path).is_ok());
}
