//! Cues in a table: rows of time with whatever else, Audacity's labels, or a DAW's list of markers.

use super::{Cue, Foot, Kind, LEAST_FORCE, List, MAX_CUES};
use crate::notes;
use crate::table::{Row, Table, Time, Unit};
use crate::text::{self, has_any};
use crate::timecode::{Clock, is_timecode};
use anyhow::{Context, Result, ensure};
use std::fmt::Write;

const WANTED: &str = "seconds, timecode or frames (a DAW's list must not be in bars and beats)";

/// Where each thing is, apart from the time.
struct Columns {
    force: Option<usize>,
    end: Option<usize>,
    foot: Option<usize>,
    kinds: Vec<usize>,
    surface: Option<usize>,
    /// Text that may name a foot or a kind.
    labels: Vec<usize>,
}

impl Columns {
    fn find(table: &Table, time: Time) -> Self {
        let others = || (0..table.columns.len()).filter(|&place| place != time.column);
        let named =
            |list: &'static str| others().filter(move |&place| has_any(&table.columns[place].words, list));
        let mut columns = Self {
            force: named("force velocity vel strength level intensity gain weight value")
                .find(|&place| table.is_numeric(place)),
            end: named("end").next(),
            foot: named("foot side leg").next(),
            kinds: named("kind gait type").collect(),
            surface: named("surface ground floor material").next(),
            labels: named("label name text marker").collect(),
        };
        if !table.has_header {
            let (numbers, texts): (Vec<usize>, _) = others().partition(|&place| table.is_numeric(place));
            let second = numbers.into_iter().find(|&place| place > time.column);
            let is_end = |place: usize| {
                let ends_later = |row: Row| {
                    time.of(&row)
                        .ok()
                        .zip(table.time_in(place).of(&row).ok())
                        .is_none_or(|(start, end)| end >= start)
                };
                table.delimiter() == '\t' && table.columns.len() == 3 && rows(table).flatten().all(ends_later)
            };
            if second.is_some_and(is_end) {
                columns.end = second
            } else {
                columns.force = second
            }
            columns.labels = texts;
        }
        columns
    }
}

/// Audacity's label with a range of frequencies has a second row, which starts with a backslash.
fn rows<'a>(table: &'a Table) -> impl Iterator<Item = Result<Row<'a>>> {
    table.rows().filter(|row| !row.as_ref().is_ok_and(|row| row.plain(0) == "\\" || row.is_blank()))
}

/// A list from a table's text. `clock` has the rate of frames and timecode, unless the table does.
pub fn from_table(content: &str, clock: Clock) -> Result<List> {
    let table = Table::parse(content, WANTED)?.with_clock(clock);
    // Without a name, the time can only follow a foot and a kind. Further on, it is a number in some other text.
    ensure!(table.named_time().is_some() || table.lead <= 2, "there are no rows of {WANTED}");
    let mut time = table.named_time().unwrap_or_else(|| table.time_in(table.lead)).check()?;
    if time.unit == Unit::Frames {
        notes::say("its frames are taken at 24 a second, since no rate was given");
        time.unit = Unit::Seconds(clock.rate_or_film().fps().recip());
    }
    ensure!(table.row_count <= MAX_CUES, "it has more than the limit of {MAX_CUES} cues");
    let columns = Columns::find(&table, time);
    let (mut cues, mut forces, mut timecode) = (Vec::new(), Vec::new(), None);
    for row in rows(&table) {
        let row = row?;
        row.about(|| {
            cues.push(cue(&table, &row, time, &columns)?);
            forces.push(columns.force.map(|place| row.number(place)).transpose()?.flatten());
            let cell = row.plain(time.column);
            timecode = timecode.or(is_timecode(&cell).then(|| time.clock.rate_of(&cell)).transpose()?);
            Ok(())
        })?;
    }
    if let Some(place) = columns.force {
        set_forces(&mut cues, &forces, &table.columns[place].name)?;
    }
    Ok(List { timecode, ..List::new(cues)? })
}

fn cue(table: &Table, row: &Row, time: Time, columns: &Columns) -> Result<Cue> {
    let mut cue = Cue::at(time.of(row)?);
    let end_s = columns
        .end
        .filter(|&place| !row.is_gap(place))
        .and_then(|place| Time { column: place, ..time }.of(row).ok());
    cue.length_s = end_s.map(|end_s| (end_s - cue.seconds) as f32).filter(|&length_s| length_s > 0.0);
    let said = |place: Option<usize>| place.filter(|&place| !row.is_gap(place)).map(|place| row.plain(place));
    if let Some(foot) = said(columns.foot) {
        let refusal = || format!("\"{}\" is not a foot, such as left, right or both", text::excerpt(&foot));
        cue.foot = Some(Foot::among(&text::words(&foot)).with_context(refusal)?);
    }
    let kinds: Vec<String> = columns
        .kinds
        .iter()
        .filter_map(|&place| said(Some(place)))
        .flat_map(|cell| text::words(&cell))
        .collect();
    cue.kind = Kind::among(&kinds);
    if cue.kind.is_none() && !kinds.is_empty() && !has_any(&kinds, "step footstep strike") {
        notes::say(format!(
            "\"{}\" in {} is no gait that Rustle knows, and is played as a step",
            text::excerpt(&kinds.join(" ")),
            table.names(&columns.kinds)
        ));
    }
    cue.surface =
        said(columns.surface).map(|surface| text::excerpt(&surface).to_lowercase()).unwrap_or_default();
    columns.labels.iter().for_each(|&place| cue.describe(&row.plain(place)));
    Ok(cue)
}

/// Forces may run to 1, or be percent, MIDI's velocities, decibels or newtons.
fn set_forces(cues: &mut [Cue], forces: &[Option<f32>], name: &str) -> Result<()> {
    let words = text::words(name);
    let most = forces.iter().flatten().copied().fold(f32::MIN, f32::max);
    let is_decibels = name.to_lowercase().contains("db");
    ensure!(
        is_decibels || forces.iter().flatten().all(|&force| force >= 0.0),
        "a force is negative; they should run from 0 to 1"
    );
    let full = match most {
        _ if is_decibels => 1.0,
        ..=100.0 if name.contains('%') => 100.0,
        ..=1.0 => 1.0,
        ..=127.0 if has_any(&words, "velocity vel") => 127.0,
        5.0..=100.0 => {
            notes::say("its forces pass 1, so they are taken for percent");
            100.0
        }
        _ => {
            notes::say(format!("its forces pass 1, so the greatest, {most}, is taken for full force"));
            most
        }
    };
    for (cue, force) in cues.iter_mut().zip(forces) {
        let share = force.map(|force| {
            if is_decibels {
                super::force_of_gain(rustle_dsp::db_to_gain(force - most.max(0.0)))
            } else {
                force / full
            }
        });
        cue.force = share.map_or(cue.force, |share| share.clamp(LEAST_FORCE, 1.0));
    }
    Ok(())
}

/// As CSV: seconds, force, foot and kind, and the surface if any cue has one.
pub fn to_table(cues: &[Cue]) -> String {
    let has_surfaces = cues.iter().any(|cue| !cue.surface.is_empty());
    let mut table = format!("seconds,force,foot,kind{}\n", if has_surfaces { ",surface" } else { "" });
    for cue in cues {
        let (foot, kind) = (cue.foot.map_or("", Foot::name), cue.kind.map_or("", Kind::name));
        let _ = write!(table, "{:.4},{:.3},{foot},{kind}", cue.seconds, cue.force);
        if has_surfaces {
            // A spreadsheet would take some other marks for a formula, or for the end of the cell.
            let surface = cue.surface.replace(|c: char| !c.is_alphanumeric(), " ");
            let _ = write!(table, ",{}", surface.trim());
        }
        table.push('\n');
    }
    table
}
