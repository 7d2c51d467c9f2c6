//! The character at one moment, from the side, with its feet lit as they land.

use crate::theme::{self, GAP};
use crate::widgets;
use egui::{Align, Rect, Stroke, Ui, pos2, vec2};
use rustle_core::cues::{Cue, Foot};
use rustle_shell::cues::character::{Vec3, Walk};

/// An upright figure is as tall as a person, and the stage shows this many of that person's metres.
const STAGE_HEIGHT: f32 = 2.1;
const MARK_SPACING: f32 = 0.5;
/// How long a foot stays lit.
const FLASH_S: f64 = 0.25;

pub fn show(ui: &Ui, area: Rect, walk: &Walk, time_s: f64) {
    let (figure, painter, accent) = (&walk.figure, ui.painter().with_clip_rect(area), theme::accent(ui));
    painter.rect_filled(area, theme::RADIUS, theme::WELL);
    let time_s =
        if walk.is_cycle { time_s.rem_euclid(figure.seconds()) } else { time_s.clamp(0.0, figure.seconds()) };
    let pose = figure.frame(((time_s * figure.rate).round() as usize).min(figure.frames() - 1));

    // The camera follows it, and takes in the floor under the second around this moment.
    let middle = pose.iter().sum::<Vec3>() / pose.len() as f32;
    let around = (-5..=5).map(|step| {
        ((time_s + 0.1 * f64::from(step)) * figure.rate).clamp(0.0, (figure.frames() - 1) as f64) as usize
    });
    let soles = around.flat_map(|frame| {
        walk.limbs.iter().flat_map(|limb| &limb.joints).map(move |&joint| figure.frame(frame)[joint].y)
    });
    let floor = soles.reduce(f32::min).unwrap_or(middle.y - 0.4 * STAGE_HEIGHT);
    let (scale, floor_y) = ((area.height() - 2.0 * GAP) / STAGE_HEIGHT, area.bottom() - 1.5 * GAP);
    // A little from the front, so that one leg does not hide the other.
    let across = walk.forward + 0.25 * walk.forward.cross(Vec3::Y);
    let seen = |point: Vec3| {
        pos2(area.center().x + scale * (point - middle).dot(across), floor_y - scale * (point.y - floor))
    };

    painter.hline(area.x_range(), floor_y, Stroke::new(1.0, theme::RAISED));
    let first_x = area.center().x - scale * middle.dot(across).rem_euclid(MARK_SPACING);
    let marks = (0.5 * area.width() / (scale * MARK_SPACING).max(1.0)) as i32 + 1;
    for mark in -marks..=marks {
        let top = pos2(first_x + mark as f32 * scale * MARK_SPACING, floor_y);
        painter.line_segment([top, top + vec2(-4.0, 6.0)], Stroke::new(1.0, theme::RAISED));
    }
    for (joint, parent) in figure.parents.iter().enumerate() {
        match *parent {
            // A root on the ground is no part of the body.
            Some(parent) if figure.parents[parent].is_some() || pose[parent].y > floor + 0.2 => {
                painter.line_segment([seen(pose[parent]), seen(pose[joint])], Stroke::new(1.5, theme::DIM));
            }
            None if !figure.has_bones() => _ = painter.circle_filled(seen(pose[joint]), 1.8, theme::DIM),
            _ => {}
        }
    }
    let landed = &walk.cues[..walk.cues.partition_point(|cue| cue.seconds <= time_s + 0.5 / figure.rate)];
    for limb in &walk.limbs {
        let is_its = |cue: &&Cue| cue.foot == Some(limb.foot) || cue.foot == Some(Foot::Both);
        let age_s = landed.iter().rfind(is_its).map_or(FLASH_S, |cue| time_s - cue.seconds);
        let glow = (1.0 - age_s / FLASH_S).clamp(0.0, 1.0) as f32;
        let foot =
            seen(limb.joints.iter().map(|&joint| pose[joint]).sum::<Vec3>() / limb.joints.len() as f32);
        painter.circle_filled(foot, 4.0 + 6.0 * glow, accent.gamma_multiply(0.4 * glow));
        painter.circle_filled(foot, 3.0, super::lane::colour(Some(limb.foot), accent));
    }

    let clip = if figure.clip.is_empty() { String::new() } else { format!("{}: ", figure.clip) };
    let length = format!("{}{:.2} s", if walk.is_cycle { "a cycle of " } else { "" }, figure.seconds());
    let feet = if walk.limbs.len() == 1 { "1 foot".to_owned() } else { format!("{} feet", walk.limbs.len()) };
    let caption = area.shrink(GAP).with_max_y(area.top() + 22.0);
    widgets::message(
        ui,
        caption,
        Align::Min,
        &format!("{clip}{feet}, {length}"),
        theme::caption(),
        theme::FAINT,
    );
}
