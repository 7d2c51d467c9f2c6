//! What the columns of a table of positions are.

use crate::notes;
use crate::table::{Column, Table, Time, Unit};
use crate::text::{self, has_any, is_among};
use anyhow::{Result, bail};

const LENGTHS: [(&str, f32); 5] = [
    ("m metre metres meter meters", 1.0),
    ("cm centimetre centimetres centimeter centimeters", 0.01),
    ("mm millimetre millimetres millimeter millimeters", 0.001),
    ("in inch inches", 0.0254),
    ("ft foot feet", 0.3048),
];
/// Words of the other things that have an x, a y and a z.
const NOT_POSITIONS: &str = "v vel velocity speed acc accel acceleration rot rotate rotation euler q quat quaternion orientation \
                             angle angular gyro force torque scale size normal";
const AXES: [[&str; 2]; 3] = [["x", "px tx posx"], ["y height", "py ty posy"], ["z", "pz tz posz"]];
/// Each row is then one point of a body, or one object of a scene.
const POINTS: &str = "id vertex point particle marker";
const OBJECTS: &str = "name object body node bone actor track label";
const PIXELS: &str = "px pixel pixels";
/// A picture has no size of its own. With this, one of 1080 rows is about a metre high.
const PIXEL_M: f32 = 0.001;
/// With fewer rows than this, whole numbers may as well be seconds.
const LEAST_COUNTED_ROWS: usize = 8;

/// The length of the last unit among `words`.
pub fn metres<'a>(mut words: impl DoubleEndedIterator<Item = &'a String>) -> Option<f32> {
    words.rfind(|word| length(word).is_some()).and_then(|word| length(word))
}

pub fn length(word: &str) -> Option<f32> {
    LENGTHS.iter().find(|(names, _)| is_among(word, names)).map(|unit| unit.1)
}

pub struct Columns {
    /// Without one, each row is a frame.
    pub time: Option<Time>,
    pub id: Option<usize>,
    /// The ids are those of separate objects.
    pub has_objects: bool,
    /// A flat track lacks an axis.
    pub points: Vec<[Option<usize>; 3]>,
    pub metres: Option<f32>,
    /// As in a picture.
    pub is_y_down: bool,
}

fn axis(column: &Column) -> Option<usize> {
    (0..2).find_map(|spelling| AXES.iter().position(|names| has_any(&column.words, names[spelling])))
}

/// The points that the header names.
fn named_points(table: &Table, time: Option<Time>) -> Vec<[Option<usize>; 3]> {
    let is_position = |&place: &usize| {
        let column = &table.columns[place];
        !has_any(&column.words, NOT_POSITIONS) && !has_any(&column.group, NOT_POSITIONS)
    };
    let is_free = |place: usize| {
        time.is_none_or(|time| time.column != place)
            && table.columns[place].texts <= table.columns[place].numbers
    };
    let [x, y, z] = [0, 1, 2].map(|wanted| {
        let all: Vec<usize> = (0..table.columns.len())
            .filter(|&place| is_free(place) && axis(&table.columns[place]) == Some(wanted))
            .collect();
        let positions: Vec<usize> = all.iter().copied().filter(is_position).collect();
        // A box's height is no axis beside a real one.
        let lettered: Vec<usize> = positions
            .iter()
            .copied()
            .filter(|&place| !has_any(&table.columns[place].words, "height"))
            .collect();
        [lettered, positions, all].into_iter().find(|places| !places.is_empty()).unwrap_or_default()
    });
    let count = x.len().max(y.len()).max(z.len());
    let is_even = [&x, &y, &z].iter().all(|places| places.is_empty() || places.len() == count);
    if !is_even || (y.is_empty() && z.is_empty()) {
        return Vec::new();
    }
    // A flat track is seen from the side, whichever letter is up.
    let (y, z) = if y.is_empty() { (z, y) } else { (y, z) };
    (0..count).map(|point| [&x, &y, &z].map(|places| places.get(point).copied())).collect()
}

impl Columns {
    pub fn find(table: &Table) -> Result<Self> {
        let named_time = table.named_time().filter(|time| axis(&table.columns[time.column]).is_none());
        let mut points = named_points(table, named_time);
        let is_free = |place: usize| {
            axis(&table.columns[place]).is_none() && named_time.is_none_or(|time| time.column != place)
        };
        let find = |list: &str| {
            (0..table.columns.len()).find(|&place| {
                let column = &table.columns[place];
                is_free(place)
                    && column.numbers + column.texts == table.row_count
                    && column.words.last().is_some_and(|word| is_among(word, list))
            })
        };
        let (object, point) = (find(OBJECTS), find(POINTS));
        let id = point.or(object);
        let has_objects =
            object.is_some() || point.is_some_and(|place| has_any(&table.columns[place].words, OBJECTS));

        let leads_with_time = is_free(table.lead) && id != Some(table.lead);
        let time = named_time
            .or_else(|| leads_with_time.then(|| unnamed_time(table)))
            .map(Time::check)
            .transpose()?;
        if points.is_empty() {
            points = unnamed_points(table, time, id)?;
        }
        if time.is_none() {
            notes::say(
                "it has no column of time, so each row is taken for a frame; Frame Rate sets their pace",
            );
        }
        let first = &table.columns[points[0].iter().flatten().next().copied().unwrap_or(0)];
        let is_flat = points[0][2].is_none();
        let is_y_down = is_flat && first.words.len() > 1 && has_any(&first.words, PIXELS);
        if is_y_down {
            notes::say(
                "it is in pixels, which are taken for millimetres with y down; Units sets another size",
            );
        }
        let stated = || {
            table
                .facts(|words| has_any(words, "unit units"))
                .find_map(|fact| metres(text::words(fact).iter()))
        };
        let unit = first
            .words
            .last()
            .and_then(|word| length(word))
            .or_else(|| metres(first.words.iter().filter(|word| !is_among(word, "foot feet"))));
        let metres = is_y_down.then_some(PIXEL_M).or(unit).or_else(stated);
        Ok(Self { time, id, has_objects, points, metres, is_y_down })
    }
}

fn unnamed_time(table: &Table) -> Time {
    let seconds = table.time_in(table.lead);
    if !table.columns[table.lead].counts || table.row_count < LEAST_COUNTED_ROWS {
        return seconds;
    }
    let Some(rate) = table.rate(table.lead) else {
        notes::say("its first column counts the rows, so it is taken for frames; Frame Rate sets their pace");
        return Time { unit: Unit::Frames, is_count: true, ..seconds };
    };
    Time { unit: Unit::Seconds(rate.recip()), is_count: true, ..seconds }
}

/// The columns of numbers that are left, three to a point.
fn unnamed_points(table: &Table, time: Option<Time>, id: Option<usize>) -> Result<Vec<[Option<usize>; 3]>> {
    let is_spare = |&place: &usize| {
        let is_time = time.is_some_and(|time| time.column == place) || table.time_in(place).is_count;
        table.columns[place].has_numbers() && !is_time && id != Some(place)
    };
    let mut spare: Vec<usize> = (0..table.columns.len()).filter(is_spare).collect();
    // Nuke's channel files have three rotations after the position, and a camera's has its angle of view too.
    if !table.has_header && time.is_some_and(|time| time.is_count) && matches!(spare.len(), 6 | 7) {
        notes::say(
            "its columns are taken for a frame, a position and a rotation, as in Nuke's channel files",
        );
        spare.truncate(3);
    }
    match spare.as_chunks::<3>() {
        (points @ [_, ..], []) => Ok(points.iter().map(|point| point.map(Some)).collect()),
        _ => bail!(
            "expected a time and then x, y and z for each point, and it has {} columns of numbers; a header such as \"time,x,y\" can say what they are",
            table.columns.iter().filter(|column| column.has_numbers()).count()
        ),
    }
}
