//! A stick figure that walks with known foot strikes, as a BVH file.

use std::f64::consts::{PI, TAU};
use std::fmt::Write;

/// From one strike to the next. The left foot's is first.
pub const STEP_S: f64 = 0.55;
pub const FIRST_STRIKE_S: f64 = 0.3;
/// In metres a second, along z.
pub const SPEED: f64 = 1.3;
const STANCE: f64 = 0.6;

/// Each with its parent's place.
const JOINTS: [(&str, usize); 11] = [
    ("Hips", 0),
    ("Chest", 0),
    ("Head", 1),
    ("LeftHand", 1),
    ("RightHand", 1),
    ("LeftKnee", 0),
    ("LeftFoot", 5),
    ("LeftToe", 6),
    ("RightKnee", 0),
    ("RightFoot", 8),
    ("RightToe", 9),
];

fn pose(time_s: f64) -> [[f64; 3]; 11] {
    let strides = (time_s - FIRST_STRIKE_S) / (2.0 * STEP_S);
    let z = SPEED * (time_s - FIRST_STRIKE_S);
    let leg = |x: f64, late: f64| {
        let swing = (((strides - late).rem_euclid(1.0) - STANCE) / (1.0 - STANCE)).max(0.0);
        let place = (strides - late).floor() + late + 0.5 * STANCE + swing * swing * (3.0 - 2.0 * swing);
        let [y, foot_z] = [0.08 + 0.12 * (PI * swing).sin(), 2.0 * STEP_S * SPEED * place];
        [[x, 0.46 + 0.5 * y, 0.5 * (z + foot_z) + 0.08], [x, y, foot_z], [x, y - 0.05, foot_z + 0.15]]
    };
    let (bob, arm) = (-0.02 * (2.0 * TAU * strides).cos(), 0.25 * (TAU * strides).cos());
    let trunk = [
        [0.0, 0.95 + bob, z],
        [0.0, 1.4 + bob, z],
        [0.0, 1.65 + bob, z],
        [0.22, 0.85, z - arm],
        [-0.22, 0.85, z + arm],
    ];
    [&trunk[..], &leg(0.1, 0.0), &leg(-0.1, 0.5)].concat().try_into().unwrap_or_default()
}

/// `extra` more joints ride on its hips, to make the file as large as a full skeleton's.
pub fn bvh(seconds: f64, rate: f64, extra: usize) -> String {
    let channels = "OFFSET 0 0 0\nCHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation";
    let mut text = format!("HIERARCHY\nROOT Hips\n{{\n{channels}\n");
    let mut open = vec![0];
    let spare = (0..extra).map(|_| ("Spine", 0));
    for (joint, (name, parent)) in JOINTS.into_iter().chain(spare).enumerate().skip(1) {
        while open.pop_if(|last| *last != parent).is_some() {
            text += "}\n";
        }
        let _ = writeln!(text, "JOINT {name}\n{{\n{channels}");
        open.push(joint);
    }
    let frames = (seconds * rate).round() as usize + 1;
    let _ = writeln!(
        text,
        "{}MOTION\nFrames: {frames}\nFrame Time: {:.8}",
        "}\n".repeat(open.len()),
        rate.recip()
    );
    for frame in 0..frames {
        let pose = pose(frame as f64 / rate);
        for (joint, (_, parent)) in JOINTS.into_iter().enumerate() {
            let [x, y, z] =
                [0, 1, 2].map(|axis| pose[joint][axis] - if joint > 0 { pose[parent][axis] } else { 0.0 });
            let _ = write!(text, "{x:.4} {y:.4} {z:.4} 0 0 0 ");
        }
        text += &"0 0.2 0 12.3456 -7.8901 23.4567 ".repeat(extra);
        text.push('\n');
    }
    text
}
