//! One step's vertical force, from a curve or from a force plate's export.

use crate::curve::{self, Curve};
use crate::{disk, text};
use anyhow::{Context, Result, ensure};
use std::path::Path;

const LIMIT_MB: u64 = 64;
/// A foot is down while its force is over this share of the greatest.
const CONTACT: f32 = 0.04;
const POINTS: usize = 256;
/// Where the step's greatest force lands in the unit square: about a walk's.
const PEAK: f32 = 0.75;

/// The first whole step in the file, from 0 to 1 on both axes.
pub fn read_step(path: &Path) -> Result<Curve> {
    disk::about(path, || parse_step(&text::decode(&disk::read(path, LIMIT_MB, "a force curve")?)))
}

fn parse_step(content: &str) -> Result<Curve> {
    let Some(plates) = plates(content)? else {
        let whole = Curve::parse(content, text::finite)?;
        return fitted(&whole, whole.points[0].0, whole.end_s());
    };
    let top = plates.iter().flat_map(|plate| &plate.points).map(|point| point.1).fold(0.0, f32::max);
    let stances = plates.iter().flat_map(|plate| {
        let runs = plate.points.chunk_by(move |a, b| (a.1 > CONTACT * top) == (b.1 > CONTACT * top));
        let runs: Vec<_> = runs.collect();
        // One that the recording cuts off is no use, and nor is a foot that only caught the plate's edge.
        let whole = runs.windows(3).filter(|near| near[1].iter().any(|point| point.1 > 0.7 * top));
        whole.map(|near| (plate, near[0][near[0].len() - 1].0, near[2][0].0)).collect::<Vec<_>>()
    });
    let (plate, from_s, to_s) =
        stances.min_by(|a, b| a.1.total_cmp(&b.1)).context("no foot both lands and leaves in it")?;
    fitted(plate, from_s, to_s)
}

/// The forces that may be vertical, if this is a table whose columns have names. Up is y in some
/// laboratories and z in others, and the force along the floor is too small to pass for a step.
fn plates(content: &str) -> Result<Option<Vec<Curve>>> {
    let is_vertical = |name: &str| {
        let name = name.to_lowercase();
        let letters = name
            .trim_end_matches(|c: char| !c.is_alphabetic())
            .split(['(', '['])
            .next()
            .unwrap_or_default()
            .trim();
        ["_vy", "_vz", "fy", "fz"].iter().any(|end| letters.ends_with(end)) || letters.contains("vertical")
    };
    let lines: Vec<_> =
        (1..).zip(content.lines().map(str::trim)).filter(|(_, line)| !line.is_empty()).collect();
    let is_number = |cell: &String| text::number(cell).is_some();
    // A title may say "vertical" too, but has no numbers under each of its words.
    let header = (0..lines.len().min(200)).find_map(|at| {
        let (line, delimiter) = (lines[at].1, curve::delimiter(lines[at].1));
        let names = curve::split(line, delimiter);
        let is_row = |(_, line): &(usize, &str)| {
            let cells = curve::split(line, delimiter);
            cells.len() == names.len() && cells.iter().any(is_number)
        };
        let first = lines[at + 1..]
            .iter()
            .take(3)
            .position(is_row)
            .filter(|_| names.len() > 1 && names.iter().any(|name| is_vertical(name)))?;
        Some((names, delimiter, at + 1 + first))
    });
    let Some((names, delimiter, first)) = header else { return Ok(None) };
    let columns: Vec<usize> = (0..names.len()).filter(|&column| is_vertical(&names[column])).collect();
    let (mut plates, mut times) = (vec![Curve::default(); columns.len()], Vec::new());
    for (row, (number, line)) in lines[first..].iter().filter(|(_, line)| !line.starts_with('#')).enumerate()
    {
        let cells = curve::split(line, delimiter);
        if !cells.iter().any(is_number) {
            break;
        }
        times.extend(text::number(&cells[0]).map(|(time, _)| time));
        for (plate, &column) in plates.iter_mut().zip(&columns) {
            let force = cells.get(column).context("it is cut short").and_then(|cell| text::finite(cell));
            // Some plates give the force on the ground, and some the force on the foot.
            plate.points.push((row as f64, force.with_context(|| format!("line {number}"))?.abs()));
        }
    }
    // Only the step's shape is kept, so without a first column that rises, the rows' numbers serve as time.
    for plate in plates
        .iter_mut()
        .filter(|plate| plate.points.len() == times.len() && times.is_sorted_by(|a, b| a < b))
    {
        plate.points.iter_mut().zip(&times).for_each(|(point, time)| point.0 = *time);
    }
    Ok(Some(plates))
}

fn fitted(curve: &Curve, from_s: f64, to_s: f64) -> Result<Curve> {
    let within = curve.points.iter().filter(|point| (from_s..=to_s).contains(&point.0));
    let top = within.map(|point| point.1).fold(0.0, f32::max);
    ensure!(to_s > from_s && top.is_normal(), "the force is never above zero for any time");
    let point = |at: usize| {
        let share = at as f64 / POINTS as f64;
        (share, (PEAK * curve.at(from_s + share * (to_s - from_s)) / top).clamp(0.0, 1.0))
    };
    Ok(Curve { points: (0..=POINTS).map(point).collect() })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A foot that is leaving, a pause, then a step that peaks a quarter of the way through.
    fn force(row: usize) -> f32 {
        Curve { points: vec![(0.0, 700.0), (20.0, 0.0), (100.0, 0.0), (150.0, 800.0), (300.0, 0.0)] }
            .at(row as f64)
    }

    #[test]
    fn the_first_whole_step_is_found_in_each_kind_of_export() {
        let table = |header: &str, row: &dyn Fn(usize) -> String| {
            (0..400).fold(header.to_owned(), |text, at| text + "\n" + &row(at))
        };
        for content in [
            table("name walk\nendheader\ntime\tground_force_vx\tground_force_vy\tl_ground_force_vy", &|at| {
                format!("{at}\t900\t0\t{}", force(at))
            }),
            table("[Force Data]\nSampleRate=450\n#Sample\tFX1\tFY1\tFZ1\tZ1", &|at| {
                format!("{at}\t0\t{}\t{}\t2000", force(at), 0.2 * force(at + 40))
            }),
            table("Time;Fx (N);Fy (N);Fz (N)\ns;N;N;N", &|at| {
                format!("{at};1;2;{}", -force(at)).replace('.', ",")
            }),
            table("Time,Fz", &|at| format!("{at},{}", -force(at))) + "\n# end\n[Moments]\n1,2,3",
            "t,Fx,Fz\n0,0,0\n1,0,0\n1.15,0,800\n1.6,0,0\n5,0,0".to_owned(),
            "# vertical force of one step\nVertical ground reaction force\n0,0\n0.15,1\n0.6,0".to_owned(),
            "seconds,force\n2,0\n2.15,1.2\n2.6,0".to_owned(),
        ] {
            let step = parse_step(&content).unwrap();
            assert!(step.is_within_unit_square() && step.at(0.0) < 0.04 && step.at(1.0) < 0.04);
            assert!((step.at(0.25) - PEAK).abs() < 0.02 && (step.at(0.625) - PEAK / 2.0).abs() < 0.03);
        }
        for (content, cause) in [
            ("t,Fx,Fz\n0,0,700\n1,0,710", "lands and leaves"),
            ("0,0\n1,0", "never above zero"),
            ("t,Fx,Fz\n0,0,1\n1,0", "line 3"),
        ] {
            assert!(format!("{:#}", parse_step(content).unwrap_err()).contains(cause), "{cause}");
        }
    }
}
