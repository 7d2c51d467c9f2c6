//! The times along a curve or a waveform.

use super::sense;
use crate::theme;
use egui::{Color32, Rect, Role, Sense, Stroke, Ui, pos2};

/// What the labels need under a field.
pub const AXIS_HEIGHT: f32 = 15.0;
/// In points.
const LEAST_SPACING: f64 = 56.0;

/// The least round time that is at least `least_s`.
fn step_s(least_s: f64) -> f64 {
    let fine = (-3..=1).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let coarse = [30.0, 60.0, 120.0, 300.0, 600.0, 1200.0, 1800.0];
    let mut steps = fine.filter(|&step_s| step_s < 30.0).chain(coarse);
    steps.find(|&step_s| step_s >= least_s).unwrap_or(3600.0 * (least_s / 3600.0).ceil())
}

fn label(time_s: f64, latest_s: f64) -> String {
    let rounded_s = (time_s * 1e3).round() / 1e3 + 0.0;
    match latest_s {
        _ if rounded_s == 0.0 => "0".to_owned(),
        ..1.0 => format!("{:.0} ms", 1e3 * rounded_s),
        ..120.0 => format!("{rounded_s} s"),
        _ => {
            let seconds = (rounded_s % 60.0 * 1e3).round() / 1e3;
            format!("{}:{}{seconds}", (rounded_s / 60.0).floor(), if seconds < 10.0 { "0" } else { "" })
        }
    }
}

/// Draws faint lines on `field`, and their times in the [`AXIS_HEIGHT`] under it. `name` says what it is the axis of.
pub fn time_axis(ui: &Ui, field: Rect, [from_s, to_s]: [f64; 2], name: &str) {
    let point_s = (to_s - from_s) / f64::from(field.width());
    if !(point_s.is_finite() && point_s > 0.0) {
        return;
    }
    let (step_s, painter) = (step_s(LEAST_SPACING * point_s), ui.painter());
    let latest_s = from_s.abs().max(to_s.abs());
    for count in (from_s / step_s).ceil() as i64..=(to_s / step_s + 1e-6).floor() as i64 {
        let time_s = count as f64 * step_s;
        let x = field.left() + ((time_s - from_s) / point_s) as f32;
        painter.vline(x, field.y_range(), Stroke::new(1.0, Color32::from_white_alpha(9)));
        let galley = painter.layout_no_wrap(label(time_s, latest_s), theme::caption(), theme::FAINT);
        let left = (x - galley.size().x / 2.0).min(field.right() - galley.size().x).max(field.left());
        painter.galley(pos2(left, field.bottom() + 2.0), galley, theme::FAINT);
    }
    let strip = field.with_min_y(field.bottom()).with_max_y(field.bottom() + AXIS_HEIGHT);
    sense(
        ui,
        strip,
        Role::Label,
        &format!("Time axis of {name}: {from_s:.2} to {to_s:.2} s"),
        Sense::hover(),
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_round_and_in_a_unit_that_suits() {
        assert_eq!(
            [0.0004, 0.03, 0.7, 21.0, 70.0, 5000.0].map(step_s),
            [0.001, 0.05, 1.0, 30.0, 120.0, 7200.0]
        );
        let labels = [(0.0, 0.5), (0.15, 0.5), (0.1 + 0.2, 2.0), (-4.0, 6.0), (125.5, 130.0), (600.0, 900.0)];
        assert_eq!(
            labels.map(|(time_s, latest_s)| label(time_s, latest_s)),
            ["0", "150 ms", "0.3 s", "-4 s", "2:05.5", "10:00"]
        );
    }
}
