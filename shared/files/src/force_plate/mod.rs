//! One step's vertical force, from a curve or from a force plate's export.

mod columns;
mod stance;

use crate::curve::Curve;
use crate::table::{self, Row, Table, Unit};
use crate::{disk, notes};
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;

const LIMIT_MB: u64 = 64;
const POINTS: usize = 256;
/// Where the step's greatest force lands in the unit square: about a walk's.
const PEAK: f32 = 0.75;
/// A curve that is not a plate's is one step as it stands, if it has fewer rows than this, or is no longer than this
/// and mostly contact.
const DRAWN_ROWS: usize = 32;
const LONGEST_STEP_S: f64 = 1.5;
const MOSTLY: f64 = 0.8;
/// How long a landing lasts, when the jumper then stands on the plate.
const LANDING_S: f64 = 0.6;

/// The first whole step in the file, from 0 to 1 on both axes.
pub fn read_step(path: &Path) -> Result<Curve> {
    let kind = "a force curve (a table in CSV or other text, with a column such as Fz or Force)";
    disk::about(path, || parse_step(&disk::read_text(path, LIMIT_MB, kind)?))
}

fn parse_step(content: &str) -> Result<Curve> {
    let table = Table::parse(table::section(content, "Devices"), "time and force")?;
    let forces = columns::find(&table)?;
    let (mut plates, is_in_seconds) = plates(&table, &forces)?;
    plates.retain(|plate| !stance::is_noise(plate));
    ensure!(!plates.is_empty(), "there is only noise in {}, and no step", table.names(&forces.columns));
    if let Some(drawn) =
        plates.first().filter(|_| !forces.is_measured).and_then(|curve| drawn(curve, is_in_seconds))
    {
        return drawn;
    }

    plates.iter_mut().for_each(stance::level);
    let top = plates.iter().map(stance::greatest).fold(0.0, f32::max);
    let stances = plates
        .iter()
        .flat_map(|plate| stance::stances(plate, top).into_iter().map(move |stance| (plate, stance)));
    // One that the recording cuts off is of use only if there is no other.
    let first =
        stances.min_by(|(_, a), (_, b)| a.to.is_none().cmp(&b.to.is_none()).then(a.from.total_cmp(&b.from)));
    match first {
        Some((plate, stance::Stance { from, to: Some(to) })) => fitted(plate, from, to),
        Some((plate, stance::Stance { from, .. })) if plate.points.len() >= DRAWN_ROWS => {
            notes::say("no foot both lands and leaves in it, so its landing alone is used");
            fitted(
                plate,
                from,
                if is_in_seconds { plate.end_s().min(from + LANDING_S) } else { plate.end_s() },
            )
        }
        _ if forces.is_measured => bail!("no foot both lands and leaves in {}", table.names(&forces.columns)),
        _ => fitted(&plates[0], plates[0].points[0].0, plates[0].end_s()),
    }
}

/// The step, if the curve is already one: all of it, but for any long wait at its ends.
fn drawn(curve: &Curve, is_in_seconds: bool) -> Option<Result<Curve>> {
    let mut upright = curve.clone();
    let sum: f32 = curve.points.iter().map(|point| point.1).sum();
    upright.points.iter_mut().for_each(|point| point.1 *= sum.signum());
    let ([from, to], whole) = (stance::contact(&upright), [curve.points[0].0, curve.end_s()]);
    let is_mostly_contact = to - from > MOSTLY * (whole[1] - whole[0]);
    let is_drawn = curve.points.len() < DRAWN_ROWS;
    let mut levelled = curve.clone();
    stance::level(&mut levelled);
    let [from_rest, to_rest] = stance::contact(&levelled);
    let is_trimmed = is_in_seconds
        && whole[1] - whole[0] <= LONGEST_STEP_S
        && to_rest - from_rest > MOSTLY * (whole[1] - whole[0]);
    let [from, to] = if is_mostly_contact { whole } else { [from, to] };
    (is_drawn || is_trimmed).then(|| fitted(&upright, from, to))
}

/// Each column's force, and whether their times are seconds. Only a step's shape is kept, so the rows' numbers can serve instead.
fn plates(table: &Table, forces: &columns::Forces) -> Result<(Vec<Curve>, bool)> {
    let time = forces.time.map(|column| table.time_in(column));
    let (mut plates, mut times) = (vec![Curve::default(); forces.columns.len()], Vec::new());
    for row in table.rows().filter(|row| !row.as_ref().is_ok_and(Row::is_blank)) {
        let row = row?;
        row.about(|| {
            let at = time.map(|time| time.of(&row)).transpose()?.unwrap_or(0.0);
            let is_back = times.last().is_some_and(|&last| at < last);
            ensure!(forces.is_measured || !is_back, "{at} s is earlier than the row before it");
            for (plate, &column) in plates.iter_mut().zip(&forces.columns) {
                ensure!(column < row.width() || row.width() == 1, "it is cut short");
                plate.points.extend(row.number(column)?.map(|force| (times.len() as f64, force)));
            }
            times.push(at);
            Ok(())
        })?;
    }
    plates.retain(|plate| !plate.points.is_empty());
    plates.first().context("there are no rows of time and force")?;
    // Two rows at one time are a jump in a drawing, but in a recording the clock was too coarse.
    let has_jumps = times.len() < DRAWN_ROWS && times.is_sorted() && times.first() < times.last();
    let is_timed = has_jumps || times.is_sorted_by(|a, b| a < b);
    for point in plates.iter_mut().flat_map(|plate| &mut plate.points).filter(|_| is_timed) {
        point.0 = times[point.0 as usize];
    }
    Ok((plates, is_timed && time.is_some_and(|time| matches!(time.unit, Unit::Seconds(_)))))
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
            table("Time (s),Force (N)", &|at| format!("{},{}", at as f32 / 200.0, force(at))),
            table("Time[s]\tGRF[N]", &|at| format!("{at}\t{}", 40.0 - force(at))),
            table("sample,Load", &|at| format!("{at},{}", force(at) - 300.0)),
            table("", &|at| force(at).to_string()),
            table("", &|at| format!("1,2,{},9000,{},0", force(at), 50.0 * force(at + 60))),
            table("FREQUENCY\t200\n\nSAMPLE\tTIME\tForce_X\tForce_Y\tForce_Z\tMoment_Z", &|at| {
                format!("{}\t{at}\t900\t0\t{}\t{}", at + 1, force(at), 9.0 * force(at + 60))
            }),
            table("TimeStamp\tFrameNumber\tFP1.ForX\tFP1.ForY\tFP1.ForZ", &|at| {
                format!("{at}\t{at}\t1\t{}\t2", force(at))
            }),
            table("Devices\n1000\n,,Plate - Force,,\nFrame,Sub Frame,Fx,Fy,Fz\n,,N,N,N", &|at| {
                format!("{},{},0,0,{}", at / 10, at % 10, -force(at))
            }) + "\n\nTrajectories\n100\nFrame,Sub Frame,X,Y,Z\n1,0,9000,9000,9000",
            "t,Force\n0,0\n1,0\n1.15,-800\n1.6,0\n5,0".to_owned(),
            "t,Fx,Fz\n0,0,0\n1,0,0\n1.15,0,800\n1.6,0,0\n5,0,0".to_owned(),
            "# vertical force of one step\nVertical ground reaction force\n0,0\n0.15,1\n0.6,0".to_owned(),
            "seconds,force\n2,0\n2.15,1.2\n2.6,0".to_owned(),
        ] {
            let (step, start) = (parse_step(&content).unwrap(), crate::text::excerpt(&content));
            assert!(step.is_within_unit_square() && step.at(0.0) < 0.04 && step.at(1.0) < 0.04, "{start}");
            assert!((step.at(0.25) - PEAK).abs() < 0.02, "{start}");
            assert!((step.at(0.625) - PEAK / 2.0).abs() < 0.03, "{start}");
        }
        for (content, cause) in [
            ("t,Fx,Fz\n0,0,700\n1,0,710", "lands and leaves"),
            ("t,EMG,Angle\n0,1,2\n1,3,4", "among \"EMG\" and \"Angle\"; call one Fz"),
            (&table("t,Fz", &|at| format!("{at},{}", at * at % 7)), "only noise in \"Fz\""),
            ("0,0\n1,0", "never above zero"),
            ("t,Fx,Fz\n0,0,1\n1,0", "line 3"),
        ] {
            assert!(format!("{:#}", parse_step(content).unwrap_err()).contains(cause), "{cause}");
        }
    }

    #[test]
    fn a_drawn_heel_and_toe_stay_one_step() {
        let step = parse_step("seconds,force\n0,0\n0.1,1\n0.3,0\n0.5,0.8\n1,0").unwrap();
        assert!((step.at(0.1) - PEAK).abs() < 0.02 && (step.at(0.5) - 0.8 * PEAK).abs() < 0.02);
    }

    #[test]
    fn a_jump_from_the_plate_gives_its_landing() {
        let jump =
            [(0.0, 700.0), (1.0, 700.0), (1.2, 1500.0), (1.3, 0.0), (1.8, 0.0), (1.86, 3000.0), (2.1, 700.0)];
        let jump = Curve { points: jump.into() };
        let rows = (0..800)
            .map(|row| f64::from(row) / 200.0)
            .map(|time_s| format!("{time_s},{}\n", jump.at(time_s)));
        let (step, said) =
            notes::gather(|| parse_step(&("t,GRF\n".to_owned() + &rows.collect::<String>())).unwrap());
        assert!((step.at(0.1) - PEAK).abs() < 0.02 && said[0].contains("landing"), "{said:?}");
    }
}
