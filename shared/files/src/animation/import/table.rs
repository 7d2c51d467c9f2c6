//! Tables of a time and positions: a row for each frame, or with a column of ids, for each point of each frame.

use crate::animation::{Animation, Clock, Point, check_size, is_possible};
use crate::{curve, text};
use anyhow::{Context, Result, ensure};

const LENGTHS: [(&[&str], f32); 5] = [
    (&["m", "metre", "metres", "meter", "meters"], 1.0),
    (&["cm"], 0.01),
    (&["mm"], 0.001),
    (&["inch", "inches", "in"], 0.0254),
    (&["ft", "feet"], 0.3048),
];
/// Words of the other things that have an x, a y and a z.
const NOT_POSITIONS: &str = "v vel velocity speed acc accel acceleration rot rotate rotation euler q quat quaternion orientation \
                             angle angular gyro force torque scale size normal";
/// Times that start later than this are a clock's, and not the scene's.
const LATEST_START_S: f64 = 600.0;

fn words(name: &str) -> Vec<String> {
    // `posX` is two words.
    let mut spaced = String::new();
    for (letter, before) in name.chars().zip(" ".chars().chain(name.chars())) {
        spaced.extend(
            (letter.is_uppercase() && before.is_lowercase())
                .then_some(' ')
                .into_iter()
                .chain(letter.to_lowercase()),
        );
    }
    spaced.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(String::from).collect()
}

fn length(word: &str) -> Option<f32> {
    LENGTHS.iter().find(|(names, _)| names.contains(&word)).map(|unit| unit.1)
}

struct Columns {
    time: usize,
    clock: Clock,
    in_ms: bool,
    id: Option<usize>,
    points: Vec<[usize; 3]>,
    metres: Option<f32>,
}

impl Columns {
    fn new(names: &[Vec<String>], count: usize) -> Option<Self> {
        let has = |column: usize, any: &[&str]| {
            names.get(column).is_some_and(|own| own.iter().any(|word| any.contains(&&word[..])))
        };
        let find = |any: &[&str]| (0..count).find(|&column| has(column, any));
        let is_other = |&column: &usize| NOT_POSITIONS.split(' ').any(|word| has(column, &[word]));
        let [x, y, z] = [["x", "px", "tx"], ["y", "py", "ty"], ["z", "pz", "tz"]].map(|axis| {
            let all = || (0..count).filter(|&column| has(column, &axis));
            let positions: Vec<_> = all().filter(|column| !is_other(column)).collect();
            if positions.is_empty() { all().collect() } else { positions }
        });
        let frame = find(&["frame", "frames"]);
        let seconds =
            find(&["time", "seconds", "t", "timestamp", "sec", "ms"]).filter(|column| !x.contains(column));
        let (time, id) = (
            seconds.or(frame).unwrap_or(0),
            find(&["id", "vertex", "point", "particle", "marker"])
                .filter(|column| ![&x, &y, &z].iter().any(|axis| axis.contains(column))),
        );
        let points: Vec<[usize; 3]> = if !x.is_empty() && x.len() == y.len() && y.len() == z.len() {
            (0..x.len()).map(|point| [x[point], y[point], z[point]]).collect()
        } else {
            let others: Vec<usize> =
                (0..count).filter(|&column| ![Some(time), frame, id].contains(&Some(column))).collect();
            let (points, rest) = others.as_chunks();
            rest.is_empty().then_some(points)?.to_vec()
        };
        let metres =
            names.get(points.first()?[0]).and_then(|own| own.iter().rev().find_map(|word| length(word)));
        let clock = if seconds.is_none() && frame.is_some() { Clock::Frames } else { Clock::Seconds };
        Some(Self { time, clock, in_ms: has(time, &["ms", "milliseconds", "msec"]), id, points, metres })
    }
}

#[derive(Default)]
struct Table {
    animation: Animation,
    /// With ids: those of the first frame, and how many this frame has had.
    ids: Vec<String>,
    filled: usize,
}

impl Table {
    fn check_frame(&self) -> Result<()> {
        let frame = self.animation.stamps.len();
        ensure!(
            self.filled == self.ids.len(),
            "frame {frame} has {} points, and the first has {}",
            self.filled,
            self.ids.len()
        );
        Ok(())
    }

    fn add(&mut self, columns: &Columns, cells: &[String]) -> Result<()> {
        let cell = |column: usize| cells.get(column).context("the row is cut short");
        let stamp = curve::seconds(cell(columns.time)?, columns.in_ms)
            .with_context(|| format!("\"{}\" is not a time", text::excerpt(&cells[columns.time])))?;
        let last = self.animation.stamps.last().copied();
        ensure!(last.is_none_or(|last| stamp >= last), "{stamp} is earlier than the row before it");
        if last != Some(stamp) {
            self.check_frame()?;
            self.animation.stamps.push(stamp);
            self.filled = 0;
        } else if columns.id.is_none() {
            // A frame that was written twice.
            return Ok(());
        }
        if let Some(column) = columns.id {
            self.ids.extend((self.animation.stamps.len() == 1).then_some(cell(column)?.clone()));
            ensure!(
                self.ids.get(self.filled) == Some(cell(column)?),
                "frame {} does not have the points of the first, in their order",
                self.animation.stamps.len()
            );
            self.filled += 1;
        }
        for own in &columns.points {
            let mut point = Point::default();
            for (x, &column) in point.iter_mut().zip(own) {
                *x = text::finite(cell(column)?)?;
            }
            ensure!(is_possible(&point), "a position is too far out");
            self.animation.positions.push(point);
        }
        check_size(
            self.animation.positions.len().div_ceil(self.animation.stamps.len()),
            self.animation.stamps.len(),
        )
    }
}

pub fn parse(content: &str) -> Result<Animation> {
    let (mut table, mut titles, mut layout) = (Table::default(), Vec::<&str>::new(), None);
    for (number, whole) in (1..).zip(content.lines()) {
        let line = curve::without_comment(whole).trim();
        let delimiter = layout.as_ref().map_or_else(|| delimiter(line), |(delimiter, _)| *delimiter);
        let cells = curve::split(line, delimiter);
        if layout.is_none()
            && cells.iter().filter(|cell| text::number(cell).is_some()).count() * 2 <= cells.len()
        {
            titles.push(whole.trim_start_matches(['#', ' ']));
            continue;
        } else if cells.is_empty() {
            continue;
        }
        if layout.is_none() {
            // Names may have a row of units under them.
            let named = |title: &&str| {
                let with_blanks: Vec<String> = title.split(char::from(delimiter)).map(String::from).collect();
                [curve::split(title, delimiter), with_blanks].into_iter().find(|row| row.len() == cells.len())
            };
            let rows = titles.iter().filter_map(named);
            let mut names = vec![Vec::new(); cells.len()];
            rows.for_each(|row| names.iter_mut().zip(row).for_each(|(name, cell)| name.extend(words(&cell))));
            let columns = Columns::new(&names, cells.len()).with_context(|| {
                format!("line {number}: expected a time and then x, y and z, not \"{}\"", text::excerpt(line))
            })?;
            let own_unit = text::number(&cells[columns.points[0][0]]).and_then(|(_, unit)| length(unit));
            (table.animation.clock, table.animation.metres) = (columns.clock, columns.metres.or(own_unit));
            layout = Some((delimiter, columns));
        }
        let frame = table.animation.stamps.len() + 1;
        layout.iter().try_for_each(|(_, columns)| {
            table.add(columns, &cells).with_context(|| match columns.id {
                Some(_) => format!("line {number}"),
                None => format!("line {number}, frame {frame}"),
            })
        })?;
    }
    table.check_frame()?;
    let mut animation = table.animation;
    let first = *animation.stamps.first().context("there are no rows of a time and x, y and z")?;
    if animation.clock == Clock::Frames || !(0.0..LATEST_START_S).contains(&first) {
        animation.stamps.iter_mut().for_each(|stamp| *stamp -= first);
    }
    ensure!(animation.stamps.is_sorted_by(|a, b| a < b), "its times are too close together to tell apart");
    Ok(animation)
}

/// With spaces between cells, their commas are decimal marks.
fn delimiter(line: &str) -> u8 {
    let is_spaced = line.split(' ').filter(|cell| !cell.is_empty()).count() > 3
        && line
            .split_whitespace()
            .all(|cell| !cell.ends_with(',') && text::number(cell).is_some_and(|(_, unit)| unit.is_empty()));
    if is_spaced { b' ' } else { curve::delimiter(line) }
}
