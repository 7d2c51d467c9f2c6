//! Tables of a time and positions: a row for each frame, or with a column of ids, for each point of each frame.

use super::columns::{self, Columns};
use super::tracks::{self, Track};
use crate::animation::{Animation, Clock, MAX_POSITIONS, Point, check_size, is_possible};
use crate::table::{self, Row, Table, Unit};
use crate::{notes, text};
use anyhow::{Context, Result, ensure};
use std::collections::HashMap;

/// Times that start later than this are a clock's, and not the scene's.
const LATEST_START_S: f64 = 600.0;

struct Reader<'a> {
    columns: &'a Columns,
    /// For each id, its first track and its latest stamp. It has a track for each point of a row.
    ids: HashMap<String, (usize, f64)>,
    tracks: Vec<Track>,
    earliest: f64,
    /// Without ids, the rows that have had the latest stamp.
    repeats: usize,
    /// Whether such rows are separate objects, or else a frame that was written twice.
    repeats_are_objects: bool,
    missed_rows: usize,
    /// From a cell such as "3 cm".
    own_unit: Option<f32>,
}

impl Reader<'_> {
    /// `None` if it was not seen.
    fn point(&self, row: &Row, places: &[Option<usize>; 3]) -> Result<Option<Point>> {
        let beyond = places.iter().flatten().filter(|&&place| place >= row.width()).count();
        ensure!(beyond == 0 || beyond == places.iter().flatten().count(), "the row is cut short");
        let mut point = Point::default();
        for (x, place) in point.iter_mut().zip(places) {
            let Some(seen) = place.map_or(Ok(Some(0.0)), |place| row.number(place))? else { return Ok(None) };
            *x = seen;
        }
        ensure!(is_possible(&point), "a position is too far out");
        Ok(Some(if self.columns.is_y_down { [point[0], -point[1], point[2]] } else { point }))
    }

    fn add(&mut self, row: &Row, previous: &mut Option<f64>) -> Result<()> {
        if self.columns.time.is_some() && row.is_blank() {
            self.missed_rows += 1;
            return Ok(());
        }
        let stamp = self.columns.time.map(|time| time.of(row)).transpose()?;
        self.repeats = if stamp.is_some() && stamp == *previous { self.repeats + 1 } else { 0 };
        *previous = stamp;
        let id = match self.columns.id {
            Some(place) => row.plain(place).into_owned(),
            None if self.repeats_are_objects => format!("number {}", self.repeats + 1),
            None => String::new(),
        };
        let (first, last) = self.ids.get(&id).copied().unwrap_or((self.tracks.len(), f64::NEG_INFINITY));
        let stamp = stamp.unwrap_or((last + 1.0).max(0.0));
        ensure!(stamp >= last, "{stamp} is earlier than the row before it");
        if first == self.tracks.len() {
            check_size(first + self.columns.points.len(), 1)?;
            self.tracks.resize(
                first + self.columns.points.len(),
                Track { name: text::excerpt(&id), seen: Vec::new() },
            );
        }
        self.ids.insert(id, (first, stamp));
        self.earliest = self.earliest.min(stamp);
        if stamp == last {
            return Ok(());
        }
        let mut is_missed = true;
        for (index, places) in self.columns.points.iter().enumerate() {
            let Some(point) = self.point(row, places)? else { continue };
            if self.tracks[first + index].seen.is_empty() {
                let cell = row.plain(places[1].unwrap_or_default());
                self.own_unit =
                    self.own_unit.or(text::number(&cell).and_then(|(_, unit)| columns::length(unit)));
            }
            self.tracks[first + index].seen.push((stamp, point));
            is_missed = false;
        }
        self.missed_rows += usize::from(is_missed);
        Ok(())
    }
}

/// Whether every time has several rows, as when a script writes each object in turn without saying which it is.
fn repeats_every_time(table: &Table, columns: &Columns) -> bool {
    let Some(time) = columns.time.filter(|_| columns.id.is_none()) else { return false };
    let mut stamps = table.rows().filter_map(|row| time.of(&row.ok()?).ok());
    let opening: Vec<f64> = stamps.by_ref().take(2).collect();
    if opening.first() != opening.last() {
        return false;
    }
    let stamps: Vec<f64> = opening.into_iter().chain(stamps).collect();
    let mut counts = stamps.chunk_by(|a, b| a == b).map(<[f64]>::len);
    counts.next().is_some_and(|first| first > 1 && first < stamps.len() && counts.all(|count| count == first))
}

/// Scenery would otherwise be a part of the body.
fn leave_out_still(tracks: &mut Vec<Track>) {
    let moving: std::collections::HashSet<String> =
        tracks.iter().filter(|track| !track.is_still()).map(|track| track.name.clone()).collect();
    let still = tracks.extract_if(.., |track| !moving.is_empty() && !moving.contains(&track.name));
    let mut names: Vec<String> = still.map(|track| track.name).collect();
    names.dedup();
    if !names.is_empty() {
        notes::say(format!("objects that never move are left out: {}", notes::listed(&names)));
    }
}

/// With a name for each point, which is empty if the table gives none.
pub fn parse(content: &str) -> Result<(Animation, Vec<String>)> {
    let table = Table::parse(table::section(content, "Trajectories"), "a time and x, y and z")?;
    let columns = Columns::find(&table)?;
    ensure!(
        table.row_count * columns.points.len() <= MAX_POSITIONS,
        "it has more than the limit of {MAX_POSITIONS} positions"
    );
    let repeats_are_objects = repeats_every_time(&table, &columns);
    let mut reader = Reader {
        columns: &columns,
        ids: HashMap::new(),
        tracks: Vec::new(),
        earliest: f64::INFINITY,
        repeats: 0,
        repeats_are_objects,
        missed_rows: 0,
        own_unit: None,
    };
    let mut previous = None;
    for (frame, row) in (1..).zip(table.rows()) {
        let row = row?;
        let place = || {
            if columns.id.is_some() {
                format!("line {}", row.line())
            } else {
                format!("line {}, frame {frame}", row.line())
            }
        };
        reader.add(&row, &mut previous).with_context(place)?;
    }
    let Reader { mut tracks, earliest, missed_rows, own_unit, .. } = reader;
    if columns.has_objects || repeats_are_objects {
        leave_out_still(&mut tracks);
    }
    if missed_rows > 0 && columns.id.is_none() {
        notes::say(format!("it has no position in {missed_rows} of its rows, which are passed over"));
    }
    let is_count = columns.time.is_none_or(|time| time.is_count);
    let origin = if is_count || !(0.0..LATEST_START_S).contains(&earliest) { earliest } else { 0.0 };
    let clock = if columns.time.is_none_or(|time| time.unit == Unit::Frames) {
        Clock::Frames
    } else {
        Clock::Seconds
    };
    let name = |(place, track): (usize, &Track)| {
        let first_column =
            columns.points.get(place).and_then(|point| point[0]).filter(|_| columns.id.is_none());
        (!track.seen.is_empty())
            .then(|| first_column.map_or(&track.name, |column| &table.columns[column].title).clone())
    };
    let names = tracks.iter().enumerate().filter_map(name).collect();
    Ok((Animation { clock, metres: columns.metres.or(own_unit), ..tracks::join(tracks, origin)? }, names))
}
