//! Biovision's BVH: a hierarchy of joints, and then a row of their channels for each frame.

use crate::figure::{Figure, MAX_JOINTS, check_size};
use anyhow::{Context, Result, bail, ensure};
use glam::{Quat, Vec3};
use rustle_files::{notes, text};

const MAX_CHANNELS: usize = 12;

#[derive(Clone, Copy)]
enum Channel {
    /// Along an axis, in place of the offset there.
    Position(usize),
    /// In degrees.
    Rotation(usize),
    Other,
}

#[derive(Default)]
struct Joint {
    name: String,
    parent: Option<usize>,
    offset: Vec3,
    channels: Vec<Channel>,
}

fn number(word: Option<&str>) -> Result<f32> {
    let word = word.context("it is cut short")?;
    word.parse().ok().filter(|value: &f32| value.is_finite()).map_or_else(|| text::finite(word), Ok)
}

fn channel(word: &str) -> Channel {
    let word = word.to_ascii_lowercase();
    match (["x", "y", "z"].iter().position(|axis| word.starts_with(axis)), word.get(1..)) {
        (Some(axis), Some("position")) => Channel::Position(axis),
        (Some(axis), Some("rotation")) => Channel::Rotation(axis),
        _ => Channel::Other,
    }
}

fn hierarchy(header: &str) -> Result<Vec<Joint>> {
    let (mut joints, mut open) = (Vec::<Joint>::new(), Vec::<usize>::new());
    let spaced = header.replace('{', "\n{\n").replace('}', "\n}\n");
    let mut words = spaced.split_whitespace().peekable();
    while let Some(word) = words.next() {
        let current = open.last().copied();
        match (&word.to_ascii_uppercase()[..], current) {
            (kind @ ("ROOT" | "JOINT" | "END"), _) => {
                let own: Vec<&str> = words.by_ref().take_while(|&word| word != "{").take(16).collect();
                let name = match current.filter(|_| kind == "END") {
                    Some(parent) => format!("{} end", joints[parent].name),
                    None => own.join(" "),
                };
                ensure!(joints.len() < MAX_JOINTS, "it has more than the limit of {MAX_JOINTS} joints");
                open.push(joints.len());
                joints.push(Joint {
                    name: name.chars().take(200).collect(),
                    parent: current,
                    ..Joint::default()
                });
            }
            ("}", _) => _ = open.pop(),
            ("OFFSET", Some(joint)) => {
                joints[joint].offset =
                    Vec3::new(number(words.next())?, number(words.next())?, number(words.next())?);
            }
            ("CHANNELS", Some(joint)) => {
                let count = number(words.next())? as usize;
                ensure!(count <= MAX_CHANNELS, "a joint has {count} channels");
                joints[joint].channels = words.by_ref().take(count).map(channel).collect();
            }
            _ => {}
        }
    }
    Ok(joints)
}

/// Adds where each joint is in the frame that has these `values`. `turns` is scratch.
fn pose(joints: &[Joint], values: &[f32], turns: &mut Vec<Quat>, positions: &mut Vec<Vec3>) {
    let (first, mut values) = (positions.len(), values.iter());
    turns.clear();
    for joint in joints {
        let (mut offset, mut turn) = (joint.offset, Quat::IDENTITY);
        for (channel, &value) in joint.channels.iter().zip(values.by_ref()) {
            match *channel {
                Channel::Position(axis) => offset[axis] = value,
                Channel::Rotation(axis) if value != 0.0 => {
                    turn *= Quat::from_axis_angle(Vec3::AXES[axis], value.to_radians())
                }
                _ => {}
            }
        }
        let (origin, above) = joint
            .parent
            .map_or((Vec3::ZERO, Quat::IDENTITY), |parent| (positions[first + parent], turns[parent]));
        positions.push(origin + above * offset);
        turns.push(above * turn);
    }
}

pub fn parse(content: &str) -> Result<Figure> {
    let is_word = |line: &str, word: &str| line.trim().eq_ignore_ascii_case(word);
    ensure!(
        content.trim_start().get(..9).is_some_and(|start| is_word(start, "HIERARCHY")),
        "this is not a BVH file, which begins with HIERARCHY"
    );
    let header_bytes: usize =
        content.split_inclusive('\n').take_while(|line| !is_word(line, "MOTION")).map(str::len).sum();
    let (header, motion) = content.split_at(header_bytes);
    ensure!(!motion.is_empty(), "it has no MOTION section");
    let joints = hierarchy(header).context("its hierarchy is damaged")?;

    let mut lines = (header.lines().count() + 1..)
        .zip(motion.lines())
        .skip(1)
        .filter(|(_, line)| !line.trim().is_empty());
    let mut stated = |name: &str| {
        let value = lines.next().and_then(|(_, line)| text::number(line.split_once(':')?.1));
        value.map(|(value, _)| value).with_context(|| format!("its MOTION section does not give its {name}"))
    };
    let (frames, frame_s) = (stated("frames")? as usize, stated("frame time")?);
    // Few writers give the time of a frame to more than a few digits.
    let rate = Some(frame_s.recip().round())
        .filter(|rate| (rate * frame_s - 1.0).abs() < 5e-4)
        .unwrap_or(frame_s.recip());
    check_size(joints.len(), frames, rate)?;

    let width: usize = joints.iter().map(|joint| joint.channels.len()).sum();
    let (mut values, mut turns, mut positions) = (Vec::new(), Vec::new(), Vec::new());
    let mut rows = lines.take(frames).peekable();
    while let Some((line, row)) = rows.next() {
        values.clear();
        for word in row.split_ascii_whitespace() {
            values.push(number(Some(word)).with_context(|| format!("line {line}"))?);
        }
        match values.len() {
            count if count == width => pose(&joints, &values, &mut turns, &mut positions),
            count if count < width && rows.peek().is_none() => {}
            count => bail!("line {line}: it has {count} numbers, and the joints have {width} channels"),
        }
    }
    if positions.len() < frames * joints.len() {
        notes::say(format!("it is cut short after frame {} of {frames}", positions.len() / joints.len()));
    }
    let (names, parents) = joints.into_iter().map(|joint| (joint.name, joint.parent)).unzip();
    Figure::new(names, parents, rate, positions)
}
