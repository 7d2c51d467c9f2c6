//! Stands a figure up: drops a rest pose that precedes its movement, finds which way is up, and scales it to a person.

use super::track::{self, mean, middle, quantile};
use crate::Figure;
use glam::{Quat, Vec3};
use rustle_files::text;

/// Every figure is scaled to this many metres from its lowest joint to its highest, so that lengths can be a person's.
pub const HEIGHT: f32 = 1.6;
/// Enough to show how a figure is built and how it moves.
const SAMPLED_FRAMES: usize = 400;
/// A rest pose lasts no longer than this, and the figure leaves it this many times as fast as it then moves.
const REST_POSE_S: f64 = 0.05;
const LEAP: f32 = 3.0;
/// Against the size of the figure: what counts as near its end.
const NEAR_END: f32 = 0.1;
/// The format's own up wins unless another way is this much more like it. Named feet count as much again.
const TRUST: f32 = 1.6;
const STATED_TRUST: f32 = 6.0;
pub const FOOT_WORDS: &str =
    "foot feet toe toes heel hee ankle ank paw hoof cal ball ltoe rtoe lhee rhee lcal rcal lank rank";

/// Frames spread evenly over it.
pub fn sampled(figure: &Figure) -> impl Iterator<Item = usize> + Clone {
    // An odd stride does not fall into step with a gait.
    (0..figure.frames()).step_by(figure.frames().div_ceil(SAMPLED_FRAMES) | 1)
}

/// Capture libraries put a T-pose in the first frame. That time is kept, and filled by running the movement back.
fn drop_rest_pose(figure: &mut Figure) {
    let longest = (REST_POSE_S * figure.rate).ceil() as usize;
    if figure.frames() < 2 * longest + 4 {
        return;
    }
    let step = |frame: usize| {
        mean(figure.frame(frame).iter().zip(figure.frame(frame + 1)).map(|(a, b)| a.distance(*b)))
    };
    let usual = quantile((longest..(4 * longest + 4).min(figure.frames() - 1)).map(step), 0.9);
    let size = mean(figure.frame(0).iter().map(|joint| joint.distance(middle(figure.frame(0)))));
    let Some(last) = (0..longest).rfind(|&frame| step(frame) > (LEAP * usual).max(0.03 * size)) else {
        return;
    };
    let joints = figure.joints();
    for place in (0..(last + 1) * joints).rev() {
        figure.positions[place] =
            2.0 * figure.positions[place + joints] - figure.positions[place + 2 * joints];
    }
}

/// The joints that can be parts of limbs: not a root that nearly all hang from, nor a helper that never moves.
pub fn limb_joints(figure: &Figure) -> Vec<usize> {
    let mut below = vec![0; figure.joints()];
    for joint in (0..figure.joints()).rev() {
        if let Some(parent) = figure.parents[joint] {
            below[parent] += below[joint] + 1;
        }
    }
    let reach = |joint: usize| {
        sampled(figure)
            .map(|frame| figure.frame(frame)[joint].distance(figure.frame(0)[joint]))
            .fold(0.0, f32::max)
    };
    let reaches: Vec<f32> = (0..figure.joints()).map(reach).collect();
    let least = 1e-4 * reaches.iter().copied().fold(0.0, f32::max);
    (0..figure.joints())
        .filter(|&joint| 4 * below[joint] < 3 * figure.joints() && reaches[joint] > least)
        .collect()
}

/// How much the figure's end against `up` is like feet: two limbs that reach far from its middle, swing across that
/// direction more than along it, and stop.
fn footing(poses: &[Vec<Vec3>], speeds: &[Vec<f32>], is_named: &[bool], up: Vec3) -> f32 {
    let joints = is_named.len();
    let middles: Vec<Vec3> = poses.iter().map(|pose| middle(pose)).collect();
    let size = mean(
        poses
            .iter()
            .zip(&middles)
            .map(|(pose, middle)| pose.iter().map(|joint| joint.distance(*middle)).fold(0.0, f32::max)),
    );
    let lows: Vec<f32> =
        poses.iter().map(|pose| pose.iter().map(|joint| joint.dot(up)).fold(f32::MAX, f32::min)).collect();
    let depth = mean(middles.iter().zip(&lows).map(|(middle, low)| middle.dot(up) - low));
    let low_spread =
        quantile(middles.iter().zip(&lows).map(|(middle, low)| middle.dot(up) - low), 0.9) - depth;
    let is_at_end = |&joint: &usize| {
        quantile(poses.iter().zip(&lows).map(|(pose, low)| pose[joint].dot(up) - low), 0.25)
            < 2.0 * NEAR_END * size
    };
    let merit = |joint: usize| {
        let moves = poses
            .windows(2)
            .zip(middles.windows(2))
            .map(|(pair, middles)| pair[1][joint] - middles[1] - pair[0][joint] + middles[0]);
        let across = mean(moves.clone().map(|step| step.reject_from_normalized(up).length()));
        let along = mean(moves.map(|step| step.dot(up).abs()));
        let [slow, fast] = [0.2, 0.9].map(|share| quantile(speeds[joint].iter().copied(), share));
        let stops = 1.0 - slow / fast.max(f32::MIN_POSITIVE);
        // A foot that is down keeps its height.
        let rises = || poses.windows(2).map(|pair| (pair[1][joint] - pair[0][joint]).dot(up).abs());
        let level = 0.1 * quantile(rises(), 0.9);
        let dwells = 0.1 + mean(rises().map(|rise| f32::from(rise <= level))).min(0.4);
        dwells * across * across / (across + along).max(f32::MIN_POSITIVE)
            * (0.2 + stops * stops)
            * if is_named[joint] { TRUST } else { 1.0 }
    };
    let ends: Vec<(f32, usize)> = (0..joints).filter(is_at_end).map(|joint| (merit(joint), joint)).collect();
    let Some(&(best, first)) = ends.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else { return 0.0 };
    let is_other_limb =
        |joint: usize| quantile(poses.iter().map(|pose| pose[joint].distance(pose[first])), 0.9) > 0.3 * size;
    let second = ends.iter().filter(|end| is_other_limb(end.1)).map(|end| end.0).fold(0.1 * best, f32::max);
    (best * second).sqrt() * depth * depth * depth / (depth + 2.0 * low_spread).max(f32::MIN_POSITIVE)
}

fn find_up(figure: &Figure, joints: &[usize]) -> Vec3 {
    let pose = |frame: usize| joints.iter().map(|&joint| figure.frame(frame)[joint]).collect();
    let poses: Vec<Vec<Vec3>> = sampled(figure).map(pose).collect();
    let reach = (0.03 * figure.rate).ceil() as usize;
    let speed = |joint: usize, frame: usize| {
        let [from, to] = [frame.saturating_sub(reach), (frame + reach).min(figure.frames() - 1)];
        figure.frame(from)[joint].distance(figure.frame(to)[joint]) / (to - from) as f32
    };
    let speeds: Vec<Vec<f32>> =
        joints.iter().map(|&joint| sampled(figure).map(|frame| speed(joint, frame)).collect()).collect();
    let is_named: Vec<bool> =
        joints.iter().map(|&joint| text::has_any(&text::words(&figure.names[joint]), FOOT_WORDS)).collect();
    let trust = if figure.is_up_stated { STATED_TRUST } else { TRUST };
    let merit =
        |up: &Vec3| footing(&poses, &speeds, &is_named, *up) * if *up == figure.up { trust } else { 1.0 };
    let ways = Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).chain([figure.up]);
    ways.map(|up| (merit(&up), up)).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(figure.up, |best| best.1)
}

/// The figure without a rest pose, with y up, and as tall as a person.
pub fn upright(mut figure: Figure) -> Figure {
    drop_rest_pose(&mut figure);
    let mut joints = limb_joints(&figure);
    if joints.len() < 2 {
        joints = (0..figure.joints()).collect();
    }
    let up = find_up(&figure, &joints);
    let height = |frame: usize| {
        let heights = || joints.iter().map(|&joint| figure.frame(frame)[joint].dot(up));
        heights().fold(f32::MIN, f32::max) - heights().fold(f32::MAX, f32::min)
    };
    let height = track::quantile(sampled(&figure).map(height), 0.75);
    let scale = if height > 1e-9 { HEIGHT / height } else { 1.0 };
    let turn = glam::Mat3::from_quat(Quat::from_rotation_arc(up, Vec3::Y)) * scale;
    let origin = middle(figure.frame(0));
    figure.positions.iter_mut().for_each(|position| *position = turn * (*position - origin));
    figure.up = Vec3::Y;
    figure
}
