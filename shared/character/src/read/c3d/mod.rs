//! C3D, from gait laboratories and capture stages: markers, and perhaps force plates and labelled events.

mod parameters;

use crate::figure::{Figure, Plate, Strike, check_size};
use anyhow::{Context, Result, ensure};
use glam::Vec3;
use parameters::{BLOCK_BYTES, Parameters};
use rustle_files::text;

const KEY: u8 = 0x50;
/// A model's outputs are stored as though they were points.
const NOT_MARKERS: [&str; 5] = ["ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS"];
/// A marker that is seen in less than this share of the frames is left out.
const LEAST_SEEN: f32 = 0.5;
const MAX_PLATES: usize = 32;

/// Each frame has four values for each point, and then the samples of the analogue channels.
struct Frames<'a> {
    parameters: &'a Parameters<'a>,
    data: &'a [u8],
    points: usize,
    analogue_values: usize,
    count: usize,
    /// It is negative if the values are floats.
    scale: f32,
}

impl Frames<'_> {
    fn value_bytes(&self) -> usize {
        if self.scale < 0.0 { 4 } else { 2 }
    }

    fn frame_bytes(&self) -> usize {
        (4 * self.points + self.analogue_values) * self.value_bytes()
    }

    fn value(&self, frame: usize, index: usize) -> f32 {
        let bytes = &self.data[frame * self.frame_bytes() + index * self.value_bytes()..];
        match self.scale < 0.0 {
            true => self.parameters.processor.float([bytes[0], bytes[1], bytes[2], bytes[3]]),
            false => self.parameters.processor.integer([bytes[0], bytes[1]]).into(),
        }
    }

    /// `None` if no camera saw it.
    fn marker(&self, frame: usize, point: usize) -> Option<Vec3> {
        let [x, y, z, residual] = [0, 1, 2, 3].map(|part| self.value(frame, 4 * point + part));
        let position = Vec3::new(x, y, z) * if self.scale < 0.0 { 1.0 } else { self.scale };
        (residual >= 0.0 && position.is_finite() && position != Vec3::ZERO).then_some(position)
    }
}

pub fn parse(file: &[u8]) -> Result<Figure> {
    ensure!(file.len() > BLOCK_BYTES && file[1] == KEY, "this is not a C3D file");
    let parameters = Parameters::parse(file)?;
    let word = |index: usize| {
        usize::from(parameters.processor.integer([file[2 * index], file[2 * index + 1]]) as u16)
    };
    let float = |index: usize| parameters.processor.float(std::array::from_fn(|byte| file[2 * index + byte]));
    let (first_frame, last_frame, rate) = (word(3), word(4), f64::from(float(10)));
    let data = file
        .get(BLOCK_BYTES * word(8).saturating_sub(1)..)
        .context("it is cut short before its first frame")?;
    let mut frames = Frames {
        parameters: &parameters,
        data,
        points: word(1),
        analogue_values: word(2),
        count: 0,
        scale: float(6),
    };
    let held = data.len() / frames.frame_bytes().max(1);
    // The header cannot count past 65535.
    frames.count =
        if last_frame == 0xffff { held } else { held.min((last_frame + 1).saturating_sub(first_frame)) };
    check_size(frames.points, frames.count, rate)?;

    let (names, tracks) = markers(&frames);
    let positions = fill_gaps(&tracks, frames.count);
    let figure = Figure::new(names.clone(), vec![None; names.len()], rate, positions)?;
    let first_s = first_frame.saturating_sub(1) as f64 / rate;
    let strikes = strikes(&parameters, first_s)
        .into_iter()
        .filter(|strike| (0.0..=figure.seconds()).contains(&strike.time_s));
    Ok(Figure { up: Vec3::Z, plates: plates(&frames, word(9), rate), strikes: strikes.collect(), ..figure })
}

/// Vicon's Plug-in Gait adds an origin and three axes for each segment, such as LFOO. They are not on the body.
fn is_segment_axis(name: &str) -> bool {
    let Some(segment) = name.rsplit(':').next().and_then(|name| name.strip_suffix(['O', 'A', 'L', 'P']))
    else {
        return false;
    };
    let is_limb = segment
        .strip_prefix(['L', 'R'])
        .is_some_and(|limb| ["FE", "TI", "FO", "TO", "CL", "HU", "RA", "HN"].contains(&limb));
    is_limb || ["PEL", "HED", "TRX"].contains(&segment)
}

fn markers(frames: &Frames) -> (Vec<String>, Vec<Vec<Option<Vec3>>>) {
    let parameters = frames.parameters;
    let names = [parameters.texts("POINT:LABELS"), parameters.texts("POINT:LABELS2")].concat();
    let outputs = NOT_MARKERS.map(|kind| parameters.texts(&format!("POINT:{kind}"))).concat();
    let marker = |point: usize| {
        let name = names.get(point).cloned().unwrap_or_default();
        let is_output = outputs.contains(&name)
            || is_segment_axis(&name)
            || text::has_any(&text::words(&name), "angle angles force moment power grf");
        let track: Vec<_> =
            (0..frames.count).take_while(|_| !is_output).map(|frame| frames.marker(frame, point)).collect();
        (track.iter().flatten().count() as f32 >= LEAST_SEEN * frames.count as f32).then_some((name, track))
    };
    (0..frames.points).filter_map(marker).unzip()
}

/// By frame, then by marker. A hidden marker moves with the others, so it does not seem to stand still.
fn fill_gaps(tracks: &[Vec<Option<Vec3>>], frames: usize) -> Vec<Vec3> {
    let mut travelled = vec![Vec3::ZERO; frames];
    for frame in 1..frames {
        let moves: Vec<Vec3> =
            tracks.iter().filter_map(|track| Some(track[frame]? - track[frame - 1]?)).collect();
        travelled[frame] = travelled[frame - 1] + moves.iter().sum::<Vec3>() / moves.len().max(1) as f32;
    }
    let mut positions = vec![Vec3::ZERO; frames * tracks.len()];
    for (marker, track) in tracks.iter().enumerate() {
        let on_body =
            |(frame, position): (usize, &Option<Vec3>)| Some((frame, (*position)? - travelled[frame]));
        let seen: Vec<(usize, Vec3)> = track.iter().enumerate().filter_map(on_body).collect();
        for frame in 0..frames {
            let next = seen.partition_point(|&(own, _)| own < frame);
            let ((from, before), (to, after)) =
                (seen[next.saturating_sub(1)], seen[next.min(seen.len() - 1)]);
            let share = frame.saturating_sub(from) as f32 / (to - from).max(1) as f32;
            positions[frame * tracks.len() + marker] = travelled[frame] + before.lerp(after, share.min(1.0));
        }
    }
    positions
}

/// An event's time is in minutes and seconds from the start of the capture, which may be before the file's.
fn strikes(parameters: &Parameters, first_s: f64) -> Vec<Strike> {
    let (times, sides) = (parameters.numbers("EVENT:TIMES"), parameters.texts("EVENT:CONTEXTS"));
    let strike = |(event, label): (usize, &String)| {
        let words = text::words(&format!("{label} {}", sides.get(event).map_or("", String::as_str)));
        let &[minutes, seconds] = times
            .as_chunks()
            .0
            .get(event)
            .filter(|_| text::has_any(&words, "strike hs lhs rhs lon ron lic ric"))?;
        let (is_left, is_right) =
            (text::has_any(&words, "left lhs lon lic"), text::has_any(&words, "right rhs ron ric"));
        Some(Strike {
            time_s: 60.0 * f64::from(minutes) + f64::from(seconds) - first_s,
            is_left: (is_left != is_right).then_some(is_left),
        })
    };
    let used = parameters.number("EVENT:USED").map_or(usize::MAX, |used| used as usize);
    parameters.texts("EVENT:LABELS").iter().take(used).enumerate().filter_map(strike).collect()
}

/// Those of the four usual types. Each frame has `samples` of every channel.
fn plates(frames: &Frames, samples: usize, frame_rate: f64) -> Vec<Plate> {
    let parameters = frames.parameters;
    let channels = frames.analogue_values / samples.max(1);
    let (offsets, scales) = (parameters.numbers("ANALOG:OFFSET"), parameters.numbers("ANALOG:SCALE"));
    let is_unsigned = frames.scale >= 0.0 && parameters.texts("ANALOG:FORMAT").concat() == "UNSIGNED";
    let counted = |value: f32| if is_unsigned { f32::from(value as i16 as u16) } else { value };
    let (wiring, width) =
        (parameters.numbers("FORCE_PLATFORM:CHANNEL"), parameters.width("FORCE_PLATFORM:CHANNEL"));
    let matrices = parameters.numbers("FORCE_PLATFORM:CAL_MATRIX");
    let plate = |(plate, kind): (usize, f32)| {
        // How much of each of its channels is in the vertical force.
        let weights = match kind as u8 {
            1 | 2 => vec![0.0, 0.0, 1.0],
            3 => vec![0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0],
            4 => matrices.chunks_exact(36).nth(plate)?.iter().skip(2).step_by(6).copied().collect(),
            _ => return None,
        };
        let mut forces = vec![0.0; frames.count * samples];
        for (&number, weight) in
            wiring.chunks(width).nth(plate)?.iter().zip(weights).filter(|(_, weight)| *weight != 0.0)
        {
            let channel = (number as usize).checked_sub(1).filter(|&channel| channel < channels)?;
            let (offset, scale) =
                (counted(*offsets.get(channel).unwrap_or(&0.0)), scales.get(channel).unwrap_or(&1.0));
            for (sample, force) in forces.iter_mut().enumerate() {
                let value =
                    frames.value(sample / samples, 4 * frames.points + sample % samples * channels + channel);
                *force += weight * scale * (counted(value) - offset);
            }
        }
        forces
            .iter()
            .all(|force| force.abs() < 1e12)
            .then_some(Plate { rate: frame_rate * samples as f64, forces })
    };
    let used = parameters.number("FORCE_PLATFORM:USED").map_or(0, |used| used as usize).min(MAX_PLATES);
    let kinds = parameters.numbers("FORCE_PLATFORM:TYPE").into_iter().take(if samples > 0 && channels > 0 {
        used
    } else {
        0
    });
    kinds.enumerate().filter_map(plate).collect()
}
