//! Finds the feet of an upright figure: groups of joints that stay low and together, and swing.

use super::stand::{limb_joints, sampled};
use super::track::{mean, middle, quantile};
use crate::Figure;
use anyhow::{Context, Result};
use glam::Vec3;
use rustle_files::text;

/// In a person's metres. For a fifth of the time, a foot's joint is within this of the lowest joint.
const LOW: f32 = 0.2;
/// Two points are on one foot if they are this near, and their distance changes by less than this.
const FOOT_LENGTH: f32 = 0.38;
const RIGID: f32 = 0.07;
/// Against the liveliest foot. What swings less than this only follows the body.
const LEAST_SWING: f32 = 0.3;
const MOST_CANDIDATES: usize = 200;
/// Rigs have these near the ground too.
const HELPER_WORDS: &str = "tail footsteps pole target palm thumb index middle ring pinky finger";

/// -1 for a name such as "LeftFoot", "foot.L" or "LHEE", and 1 for the right.
pub fn named_side(name: &str) -> Option<f32> {
    let words = text::words(name);
    let is_marker = |letter: char| {
        (4..=5).contains(&name.len()) && name.starts_with(letter) && name == name.to_uppercase()
    };
    let (is_left, is_right) = (
        text::has_any(&words, "l left") || is_marker('L'),
        text::has_any(&words, "r right") || is_marker('R'),
    );
    (is_left != is_right).then_some(if is_left { -1.0 } else { 1.0 })
}

struct Finder<'a> {
    figure: &'a Figure,
    /// For each joint, how far it usually is above the lowest.
    heights: Vec<f32>,
}

impl<'a> Finder<'a> {
    fn new(figure: &'a Figure, limbs: &[usize]) -> Self {
        let low =
            |frame: usize| limbs.iter().map(|&joint| figure.frame(frame)[joint].y).fold(f32::MAX, f32::min);
        let lows: Vec<f32> = sampled(figure).map(low).collect();
        let height = |joint: usize| {
            quantile(sampled(figure).zip(&lows).map(|(frame, low)| figure.frame(frame)[joint].y - low), 0.2)
        };
        Self { figure, heights: (0..figure.joints()).map(height).collect() }
    }

    fn are_together(&self, a: usize, b: usize) -> bool {
        let figure = self.figure;
        if figure.ancestors(a).any(|joint| joint == b) || figure.ancestors(b).any(|joint| joint == a) {
            return true;
        }
        let distances =
            || sampled(figure).map(|frame| figure.frame(frame)[a].distance(figure.frame(frame)[b]));
        let [least, most] = [0.02, 0.98].map(|share| quantile(distances(), share));
        let sides = [a, b].map(|joint| named_side(&figure.names[joint]));
        // Feet that only jump keep their distance too.
        let are_opposite = matches!(sides, [Some(a), Some(b)] if a != b) && most > RIGID;
        most < FOOT_LENGTH && most - least < RIGID && !are_opposite
    }

    /// How fast a joint moves against the figure's middle.
    fn swing(&self, joint: usize, limbs: &[usize]) -> f32 {
        let figure = self.figure;
        let reach = (0.05 * figure.rate).ceil() as usize;
        let place = |frame: usize| {
            let pose = figure.frame(frame.min(figure.frames() - 1));
            pose[joint] - limbs.iter().map(|&other| pose[other]).sum::<Vec3>() / limbs.len() as f32
        };
        mean(sampled(figure).map(|frame| place(frame).distance(place(frame + reach))))
    }

    fn groups(&self, joints: &[usize]) -> Vec<Vec<usize>> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for &joint in joints {
            let joined =
                groups.extract_if(.., |group| group.iter().any(|&other| self.are_together(joint, other)));
            let group = joined.flatten().chain([joint]).collect();
            groups.push(group);
        }
        groups
    }
}

/// The joints of each thing that may be a foot.
pub fn find(figure: &Figure) -> Vec<Vec<usize>> {
    let is_helper = |joint: usize| text::has_any(&text::words(&figure.names[joint]), HELPER_WORDS);
    let limbs: Vec<usize> = limb_joints(figure).into_iter().filter(|&joint| !is_helper(joint)).collect();
    let finder = Finder::new(figure, &limbs);
    let low = limbs.iter().copied().filter(|&joint| finder.heights[joint] < LOW).take(MOST_CANDIDATES);
    let swings: Vec<(usize, f32)> = low.map(|joint| (joint, finder.swing(joint, &limbs))).collect();
    let most = swings.iter().map(|swing| swing.1).fold(0.0, f32::max);
    let lively: Vec<usize> =
        swings.iter().filter(|swing| swing.1 > LEAST_SWING * most).map(|swing| swing.0).collect();
    // A foot hangs from a leg, so something that is all low has none.
    let has_body = limbs.iter().any(|&joint| finder.heights[joint] > 2.0 * LOW);
    if has_body { finder.groups(&lively) } else { Vec::new() }
}

/// The feet that the user named, by a joint of each. A foot also has what hangs from that joint, or moves with it.
pub fn named(figure: &Figure, names: &[String]) -> Result<Vec<Vec<usize>>> {
    let finder = Finder::new(figure, &limb_joints(figure));
    let foot = |name: &String| {
        let joint = figure
            .names
            .iter()
            .position(|own| own == name)
            .or(figure.names.iter().position(|own| own.eq_ignore_ascii_case(name.trim())));
        let joint = joint.with_context(|| {
            let all: Vec<&str> = figure.names.iter().take(100).map(String::as_str).collect();
            format!("it has no joint called \"{}\"; it has {}", text::excerpt(name), all.join(", "))
        })?;
        let is_part = |&other: &usize| match figure.has_bones() {
            true => figure.ancestors(other).any(|above| above == joint),
            false => {
                other != joint
                    && finder.heights[other] < finder.heights[joint] + 0.5 * LOW
                    && finder.are_together(joint, other)
            }
        };
        Ok([joint].into_iter().chain((0..figure.joints()).filter(is_part)).take(MOST_CANDIDATES).collect())
    };
    names.iter().map(foot).collect()
}

/// Of some joints, in every frame.
pub fn middles(figure: &Figure, joints: &[usize]) -> Vec<Vec3> {
    let mut pose = Vec::new();
    let own = |frame: usize| {
        pose.clear();
        pose.extend(joints.iter().map(|&joint| figure.frame(frame)[joint]));
        middle(&pose)
    };
    (0..figure.frames()).map(own).collect()
}
