//! Curves from tables and from Audacity's labels.

use super::Curve;
use crate::notes;
use crate::table::{Row, Table, Time, Unit};
use crate::text::{self, has_any};
use crate::timecode::{Clock, is_timecode};
use anyhow::{Context, Result, bail, ensure};

const USUAL_FRAME_RATE: f64 = 24.0;
/// Frames further apart than this on average, or more than an hour of them, are rather an audio file's.
const MOST_FRAMES_APART: f64 = 2400.0;
const MOST_FRAMES: f64 = 3600.0 * USUAL_FRAME_RATE;
/// Animators start a shot on one of these.
const FIRST_FRAMES: [f64; 2] = [1.0, 1001.0];
/// A curve that starts later than this has the time of day, or the date.
const LATEST_START_S: f64 = 86_400.0;
const REMARKS: &str = "remark remarks note notes comment comments label name description take";

/// `name` picks the value from among several columns.
pub fn parse(content: &str, name: &str, clock: Clock, value: &dyn Fn(&str) -> Result<f32>) -> Result<Curve> {
    let table = Table::parse(content, "seconds and value")?.with_clock(clock);
    if let Some(columns) = label_columns(&table) {
        return labels(&table, columns, value);
    }
    let time = time_of(&table).check()?;
    let column = value_column(&table, time, name)?;
    let (mut points, mut gaps) = (Vec::<(f64, f32)>::new(), Vec::new());
    for row in table.rows() {
        let row = row?;
        // "None" is one of Room's choices.
        if row.is_gap(column) && value(&row.plain(column)).is_err() {
            gaps.push(row.line());
            continue;
        }
        let point = row.about(|| {
            let at = time.of(&row)?;
            ensure!(
                points.last().is_none_or(|last| last.0 <= at),
                "{at}{} is earlier than the row before it",
                if time.unit == Unit::Frames { "" } else { " s" }
            );
            Ok((at, value(&row.plain(column))?))
        })?;
        points.push(point);
    }
    ensure!(!points.is_empty(), "there are no rows of seconds and value");
    if !gaps.is_empty() {
        notes::say(format!("rows without a value are passed over, at line {}", notes::listed(&gaps)));
    }
    let first_cell = table.rows().flatten().next().map(|row| row.plain(time.column).into_owned());
    match first_cell.filter(|cell| is_timecode(cell)) {
        Some(timecode) => {
            let start_s = time.clock.timecode_s(&timecode)? - time.clock.position_s(&timecode)?;
            points.iter_mut().for_each(|point| point.0 -= start_s);
        }
        None => into_seconds(&mut points, time, &table)?,
    }
    Ok(Curve { points })
}

/// Without a name for it, the first column that is no spreadsheet's index.
fn time_of(table: &Table) -> Time {
    table.named_time().unwrap_or_else(|| {
        let has_more =
            (table.lead + 1..table.columns.len()).filter(|&place| table.is_numeric(place)).count() >= 2;
        table.time_in(table.lead + usize::from(has_more && is_index(table, table.lead)))
    })
}

fn is_index(table: &Table, place: usize) -> bool {
    let column = &table.columns[place];
    table.has_header
        && column.counts
        && column.words.iter().all(|word| text::is_among(word, "index row n no id unnamed"))
}

fn value_column(table: &Table, time: Time, name: &str) -> Result<usize> {
    let columns = &table.columns;
    let is_spare = |&place: &usize| {
        let is_other_time = table.time_in(place).is_count && columns[place].rises;
        place != time.column && !is_other_time && !(place < time.column && is_index(table, place))
    };
    let spare = || {
        (0..columns.len()).filter(is_spare).filter(|&place| columns[place].numbers + columns[place].texts > 0)
    };
    let wanted = text::words(name);
    let is_wanted = |&place: &usize| !wanted.is_empty() && columns[place].words.starts_with(&wanted);
    let is_remark = |&place: &usize| has_any(&columns[place].words, REMARKS);
    let numeric: Vec<usize> =
        spare().filter(|&place| table.is_numeric(place) && !is_remark(&place)).collect();
    let called_value = || numeric.iter().copied().find(|&place| has_any(&columns[place].words, "value"));
    let named = spare().filter(is_wanted).min_by_key(|&place| columns[place].words.len());
    match (named.or_else(called_value), &numeric[..]) {
        (Some(place), _) | (None, &[place]) => Ok(place),
        (None, []) => {
            let texts = spare().min_by_key(|place| (is_remark(place), *place < time.column));
            texts.context("expected rows of seconds and one value, and it has only one column")
        }
        (None, several) => bail!(
            "expected seconds and one value, and it has numbers in {} as well as its time; keep one, or call it \"value\"",
            table.names(several)
        ),
    }
}

fn into_seconds(points: &mut [(f64, f32)], time: Time, table: &Table) -> Result<()> {
    let (first, last) = (points[0].0, points[points.len() - 1].0);
    let counts_frames = has_any(&table.columns[time.column].words, "frame frames");
    let frame_s = if let Unit::Seconds(each) = time.unit { each } else { 1.0 };
    let opens_shot = counts_frames && FIRST_FRAMES.contains(&(first / frame_s).round());
    let origin = if opens_shot || (!time.is_count && first > LATEST_START_S) { first } else { 0.0 };
    let mut rate = 1.0;
    if time.unit == Unit::Frames {
        let apart = (last - first) / (points.len() - 1).max(1) as f64;
        ensure!(
            apart <= MOST_FRAMES_APART && last - origin <= MOST_FRAMES,
            "its frames run to {last}, so they may be samples; call that column \"samples (48000 Hz)\" or \"frame (24 fps)\""
        );
        rate = USUAL_FRAME_RATE;
        notes::say(
            "its frames are taken at 24 a second; for another rate, call that column \"frame (30 fps)\"",
        );
    }
    if origin != 0.0 {
        notes::say("its first row is taken for time zero");
    }
    points.iter_mut().for_each(|point| point.0 = (point.0 - origin) / rate);
    Ok(())
}

/// The columns of start, end and label. Audacity writes those between tabs, and no header.
fn label_columns(table: &Table) -> Option<[usize; 3]> {
    if table.has_header {
        let find = |list: &str| {
            table
                .columns
                .iter()
                .position(|column| column.words.first().is_some_and(|word| text::is_among(word, list)))
        };
        return Some([find("start begin")?, find("end stop")?, find("value label name text")?]);
    }
    let has_shape =
        table.delimiter() == '\t' && table.columns.len() == 3 && table.lead == 0 && table.is_numeric(1);
    let stretches = label_rows(table).map(|row| stretch(table, &row.ok()?, [0, 1, 2]).ok());
    let stretches: Vec<[f64; 2]> = has_shape.then(|| stretches.collect::<Option<_>>()).flatten()?;
    let is_forward = stretches.iter().all(|[start, end]| start <= end);
    let is_apart = stretches.windows(2).all(|pair| pair[0][1] <= pair[1][0] + 1e-3);
    // A curve with remarks has that shape too, but its values pass the next row's time, and seldom have six decimals.
    let has_six_decimals = |row: &Row| {
        [0, 1]
            .iter()
            .all(|&place| row.plain(place).rsplit(['.', ',']).next().is_some_and(|part| part.len() == 6))
    };
    let is_audacitys = label_rows(table).flatten().all(|row| has_six_decimals(&row));
    (is_forward && (is_apart || is_audacitys)).then_some([0, 1, 2])
}

/// A label with a range of frequencies has a second row, which starts with a backslash.
fn label_rows<'a>(table: &'a Table) -> impl Iterator<Item = Result<Row<'a>>> {
    table.rows().filter(|row| !row.as_ref().is_ok_and(|row| row.plain(0) == "\\"))
}

fn stretch(table: &Table, row: &Row, [start, end, _]: [usize; 3]) -> Result<[f64; 2]> {
    let start_s = table.time_in(start).of(row)?;
    Ok([start_s, if row.is_gap(end) { start_s } else { table.time_in(end).of(row)? }])
}

/// Each label's text is a value, which holds from its start to its end or to the next label.
fn labels(table: &Table, columns: [usize; 3], value: &dyn Fn(&str) -> Result<f32>) -> Result<Curve> {
    ensure!(!table.time_in(columns[0]).is_count, "labels must start and end in seconds");
    let mut points: Vec<(f64, f32)> = Vec::new();
    for row in label_rows(table) {
        let row = row?;
        row.about(|| {
            let [start_s, end_s] = stretch(table, &row, columns)?;
            let value = value(&row.plain(columns[2]))
                .context("these are labels, so the text of each must be a value")?;
            let earlier_start_s = points.len().checked_sub(2).map_or(start_s, |at| points[at].0);
            ensure!(earlier_start_s <= start_s, "{start_s} s is earlier than the row before it");
            if let Some(earlier_end) = points.last_mut() {
                earlier_end.0 = earlier_end.0.min(start_s);
            }
            points.extend([(start_s, value), (end_s.max(start_s), value)]);
            Ok(())
        })?;
    }
    points.dedup();
    notes::say("it is read as labels: the text of each is a value, which holds from its start to its end");
    Ok(Curve { points })
}
