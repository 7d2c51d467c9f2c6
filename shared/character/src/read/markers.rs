//! Markers in a table, such as a TRC file.

use crate::Figure;
use crate::figure::check_size;
use anyhow::Result;
use glam::Vec3;
use rustle_files::animation::{self, Clock};
use std::path::Path;

const USUAL_FRAME_RATE: f64 = 24.0;

pub fn read(path: &Path) -> Result<Figure> {
    let (table, names) = animation::read_markers(path)?;
    let each_s = if table.clock == Clock::Frames { USUAL_FRAME_RATE.recip() } else { 1.0 };
    let times_s: Vec<f64> = table.stamps.iter().map(|stamp| each_s * (stamp - table.stamps[0])).collect();
    let length_s = times_s[times_s.len() - 1];
    // Times are often rounded, and rows may be missing.
    let mut steps: Vec<f64> = times_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_by(f64::total_cmp);
    let usual_s = steps.get(steps.len() / 2).copied().unwrap_or(1.0);
    let mut count = 0.0;
    let places = times_s.windows(2).map(|pair| {
        count += ((pair[1] - pair[0]) / usual_s).round().max(1.0);
        count
    });
    let places: Vec<f64> = [0.0].into_iter().chain(places).collect();
    let frames = places[places.len() - 1].min(1e12) as usize + 1;
    let rate = if frames > 1 { (frames - 1) as f64 / length_s } else { USUAL_FRAME_RATE };
    check_size(names.len(), frames, rate)?;

    let mut positions = Vec::with_capacity(names.len() * frames);
    for frame in 0..frames {
        let next = places.partition_point(|&place| place <= frame as f64).clamp(1, places.len() - 1);
        let share = ((frame as f64 - places[next - 1]) / (places[next] - places[next - 1])) as f32;
        let pairs = table.frame(next - 1).iter().zip(table.frame(next));
        positions.extend(pairs.map(|(&from, &to)| Vec3::from(from).lerp(to.into(), share)));
    }
    Figure::new(names.clone(), vec![None; names.len()], rate, positions)
}
