//! The one reader of tables in text, for curves, cues, force plates and animations.
//!
//! It finds the delimiter, the first row of numbers, the header and the decimal mark from the table itself. What the
//! columns mean is left to each of those.

#![cfg_attr(
    not(feature = "disk"),
    expect(dead_code, reason = "force plates and animations are read from disk")
)]

mod header;
mod numbers;
mod records;
mod time;

pub use time::{Time, Unit};

use crate::timecode::Clock;
use crate::{notes, text};
use anyhow::{Context, Result, bail, ensure};
use numbers::Marks;
use records::{MAX_COLUMNS, Record, Records, SAMPLE_ROWS};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// The sample of a very wide table has fewer rows.
const SAMPLE_CELLS: usize = 1 << 20;

#[derive(Clone, Default)]
pub struct Column {
    /// With its unit. It is empty without a header.
    pub name: String,
    pub words: Vec<String>,
    /// The words over its name, such as "Position" or "Rotation".
    pub group: Vec<String>,
    /// The same as it stands, or else its own name.
    pub title: String,
    /// How many of its cells are numbers, and how many other text.
    pub numbers: usize,
    pub texts: usize,
    /// Its numbers go up, and never down.
    pub rises: bool,
    /// They are whole, and go up by one at most, but for a few that were missed.
    pub counts: bool,
    thousands: Option<char>,
}

impl Column {
    pub fn has_numbers(&self) -> bool {
        self.numbers > self.texts
    }
}

pub struct Table<'a> {
    pub columns: Vec<Column>,
    /// The first column with numbers.
    pub lead: usize,
    pub has_header: bool,
    pub row_count: usize,
    preamble: Vec<Record<'a>>,
    /// From the first row of numbers on.
    body: Records<'a>,
    /// The cells in the header or in a usual row.
    width: usize,
    clock: Clock,
}

pub struct Row<'a> {
    table: &'a Table<'a>,
    record: Record<'a>,
}

/// The part under `title`, if the text is Vicon's and has several tables. Otherwise all of it.
pub fn section<'a>(content: &'a str, title: &str) -> &'a str {
    const TITLES: [&str; 6] = ["Devices", "Trajectories", "Model Outputs", "Segments", "Joints", "Events"];
    let name = |line: &'a str| line.trim_matches(|c: char| c.is_whitespace() || ",;\"".contains(c));
    let (mut start, mut position) = (None, 0);
    for line in content.split_inclusive('\n') {
        match start {
            None if name(line) == title => start = Some(position),
            Some(start) if TITLES.contains(&name(line)) => return &content[start..position],
            _ => {}
        }
        position += line.len();
    }
    &content[start.unwrap_or(0)..]
}

/// The value that weighs most, or the lowest of those.
fn commonest(weighted: impl Iterator<Item = (usize, usize)>) -> Option<usize> {
    let mut weights = BTreeMap::new();
    weighted.for_each(|(value, weight)| *weights.entry(value).or_insert(0) += weight);
    weights.into_iter().rev().max_by_key(|entry| entry.1).map(|entry| entry.0)
}

/// Whether a cell is words, and not a number that was mistyped or could not be worked out.
fn is_wording(cell: &str) -> bool {
    let is_number_like = cell == "\\" || (!cell.contains(' ') && cell.contains(char::is_numeric));
    !numbers::is_gap(cell)
        && !cell.starts_with('#')
        && !is_number_like
        && !text::is_among(cell, "inf -inf infinity")
}

impl<'a> Table<'a> {
    /// `wanted` says what its rows should hold, for the error if it has none.
    pub fn parse(content: &'a str, wanted: &str) -> Result<Self> {
        let mut body = Records::new(content);
        let mut cells = 0;
        let fits = |record: &Record| {
            let has_room = cells < SAMPLE_CELLS;
            cells += record.cells.len();
            has_room
        };
        let sample: Vec<Record> = body.clone().take(SAMPLE_ROWS).take_while(fits).collect();
        let (lead, first) = first_row(&sample).with_context(|| format!("there are no rows of {wanted}"))?;
        let preamble = body.by_ref().take(first).collect();
        let rows = sample[first..].iter().filter(|record| record.numbers().any(|column| column == lead));
        // The first row breaks a tie.
        let widths = rows.enumerate().map(|(at, record)| (record.cells.len(), if at == 0 { 3 } else { 2 }));
        let width = commonest(widths).unwrap_or(1);
        let mut table = Self {
            columns: Vec::new(),
            lead,
            has_header: false,
            row_count: 0,
            preamble,
            body,
            width,
            clock: Clock::default(),
        };
        let marks = table.survey()?;
        let header = header::name_columns(&table.preamble, table.delimiter(), width, &mut table.columns);
        table.has_header = header.is_some();
        table.width = width.max(header.unwrap_or(0));
        table.choose_thousands(&marks);
        Ok(table)
    }

    /// With a rate for frames and timecode, where the table states none.
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    pub fn delimiter(&self) -> char {
        self.body.delimiter
    }

    /// Counts what each column holds, and returns the marks in its numbers.
    fn survey(&mut self) -> Result<Vec<Marks>> {
        #[derive(Clone, Default)]
        struct Seen {
            marks: Marks,
            last: Option<f64>,
            falls: bool,
            steps: usize,
            leaps: usize,
            has_fractions: bool,
        }
        let mut seen: Vec<Seen> = Vec::new();
        for record in
            self.body.clone().filter(|record| !record.is_comment && numbers::is_one(record.cell(self.lead)))
        {
            ensure!(
                record.cells.len() <= MAX_COLUMNS,
                "line {}: it has more than the limit of {MAX_COLUMNS} columns",
                record.line
            );
            seen.resize(seen.len().max(record.cells.len()), Seen::default());
            self.columns.resize(seen.len(), Column::default());
            self.row_count += 1;
            for ((cell, column), seen) in record.cells.iter().zip(&mut self.columns).zip(&mut seen) {
                let plain = cell.parse().ok().filter(|value: &f64| value.is_finite());
                if plain.is_none() && !numbers::is_one(cell) {
                    column.texts += usize::from(!numbers::is_gap(cell));
                    continue;
                }
                column.numbers += 1;
                seen.marks.see(cell);
                let Some(value) = plain.or_else(|| text::number(cell).map(|own| own.0)) else {
                    continue;
                };
                let step = seen.last.replace(value).map_or(0.0, |last| value - last);
                seen.falls |= step < 0.0;
                seen.steps += usize::from(step == 1.0);
                seen.leaps += usize::from(step != 1.0 && step != 0.0);
                seen.has_fractions |= value.fract() != 0.0;
            }
        }
        for (column, seen) in self.columns.iter_mut().zip(&seen) {
            column.rises = !seen.falls && seen.steps + seen.leaps > 0;
            column.counts = !seen.has_fractions && seen.steps > 4 * seen.leaps;
        }
        Ok(seen.into_iter().map(|seen| seen.marks).collect())
    }

    fn choose_thousands(&mut self, marks: &[Marks]) {
        let numeric = marks.iter().zip(&self.columns).filter(|(_, column)| column.has_numbers());
        let all = numeric.map(|(marks, _)| *marks).fold(Marks::default(), Marks::join);
        for (column, marks) in self.columns.iter_mut().zip(marks).filter(|(column, _)| column.has_numbers()) {
            let is_guess;
            (column.thousands, is_guess) = marks.thousands(all);
            match column.thousands {
                Some(mark) if is_guess => {
                    notes::say(format!("in numbers like 1{mark}250, the mark is taken to set off thousands"))
                }
                None if is_guess => {
                    notes::say("in numbers like 1,250, the comma is taken for a decimal mark")
                }
                _ => {}
            }
        }
    }

    /// Whether nearly every row has a number there, or the header expects one.
    pub fn is_numeric(&self, place: usize) -> bool {
        let column = &self.columns[place];
        column.has_numbers() && (!column.name.is_empty() || 2 * column.numbers > self.row_count)
    }

    /// What stands in, beside or below each cell above the numbers that `is_key`.
    pub fn facts(&self, is_key: impl Fn(&[String]) -> bool) -> impl Iterator<Item = &str> {
        header::facts(&self.preamble, is_key)
    }

    /// The names of some columns, for a message.
    pub fn names(&self, places: &[usize]) -> String {
        let name = |&place: &usize| match &self.columns[place].name {
            name if name.is_empty() => format!("column {}", place + 1),
            name => format!("\"{}\"", text::excerpt(name)),
        };
        notes::listed(&places.iter().map(name).collect::<Vec<_>>())
    }

    /// The rows of numbers, without comments and remarks, up to any other table that follows.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'_>>> {
        let usual_numbers = (0..self.columns.len()).filter(|&place| self.is_numeric(place)).count();
        let mut records = self.body.clone().filter(|record| !record.is_comment);
        let mut last_lead = None;
        std::iter::from_fn(move || {
            let mut follows_title = false;
            let record = records.find(|record| {
                let is_remark = self.is_remark(record);
                follows_title |= is_remark;
                !is_remark
            })?;
            let lead = text::number(record.cell(self.lead)).map(|(number, _)| number);
            let starts_again = lead.is_some() && lead < std::mem::replace(&mut last_lead, lead);
            if follows_title && starts_again && record.cells.len() != self.width {
                notes::say(format!("another table begins at line {}, and is left out", record.line));
                return None;
            }
            let is_wide = self.delimiter() == ',' && record.cells.len() > self.width;
            let is_split = is_wide && record.numbers().count() > usual_numbers;
            let row = Row { table: self, record };
            if is_split {
                let cause = "has more numbers than the other rows; a number with a comma needs quotes";
                return Some(row.about(|| bail!("\"{}\" {cause}", row.excerpt())));
            }
            Some(Ok(row))
        })
    }

    fn is_remark(&self, record: &Record) -> bool {
        let first = record.cell(self.lead);
        if numbers::is_one(first) || record.cells.iter().all(|cell| numbers::is_gap(cell)) {
            return false;
        }
        let has_values =
            record.numbers().any(|place| self.columns.get(place).is_some_and(Column::has_numbers));
        let is_like_row = has_values || (!first.is_empty() && !is_wording(first) && record.filled() > 1);
        if is_like_row && is_wording(first) {
            notes::say(format!(
                "line {} is taken for a remark: \"{}\"",
                record.line,
                text::excerpt(record.text)
            ));
        }
        !is_like_row || is_wording(first)
    }
}

/// The first column with numbers, and the first row of them.
fn first_row(sample: &[Record]) -> Option<(usize, usize)> {
    let counts: Vec<usize> = sample.iter().map(|record| record.numbers().count()).collect();
    let leads =
        sample.iter().zip(&counts).filter_map(|(record, &count)| Some((record.numbers().next()?, count)));
    let lead = commonest(leads)?;
    let leads = |at: usize| {
        sample.get(at).is_some_and(|record| !record.is_comment && numbers::is_one(record.cell(lead)))
    };
    let usual = commonest((0..sample.len()).filter(|&at| leads(at)).map(|at| (counts[at], counts[at])))?;
    // A title can have numbers too, but not as many as a row, and a row does not follow it.
    let first = (0..sample.len()).find(|&at| leads(at) && (counts[at] == usual || leads(at + 1)))?;
    // The first rows may have a bad or missing time, and must not pass for titles.
    let is_spoilt = |at: usize| {
        let cell = sample[at].cell(lead);
        let is_under_header =
            at > 0 && counts[at - 1] == 0 && sample[at - 1].cells.len() == sample[at].cells.len();
        let is_title = is_wording(cell) && !cell.contains(char::is_numeric) && !is_under_header;
        // pandas numbers the columns that have no names.
        let is_numbering =
            cell.is_empty() && sample[at].cell(lead + 1) == "0" && sample[at].cell(lead + 2) == "1";
        let is_like_first = counts[at] + 1 == usual && sample[at].cells.len() == sample[first].cells.len();
        usual > 1 && is_like_first && !is_title && !is_numbering
    };
    let is_missed = |at: usize| sample[at].cells.iter().all(|cell| cell.eq_ignore_ascii_case("nan"));
    let earlier =
        (0..first).rev().take_while(|&at| !sample[at].is_comment && (is_spoilt(at) || is_missed(at)));
    Some((lead, earlier.last().unwrap_or(first)))
}

impl Row<'_> {
    pub fn line(&self) -> usize {
        self.record.line
    }

    pub fn width(&self) -> usize {
        self.record.cells.len()
    }

    pub fn excerpt(&self) -> String {
        text::excerpt(self.record.text)
    }

    /// Puts its line in front of an error.
    pub fn about<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        read().with_context(|| format!("line {}", self.line()))
    }

    /// Whether it has nothing but marks for missing values.
    pub fn is_blank(&self) -> bool {
        self.record.cells.iter().all(|cell| numbers::is_gap(cell))
    }

    pub fn is_gap(&self, column: usize) -> bool {
        numbers::is_gap(self.record.cell(column))
    }

    /// A cell's text, without marks between thousands.
    pub fn plain(&self, column: usize) -> Cow<'_, str> {
        numbers::ungrouped(
            self.record.cell(column),
            self.table.columns.get(column).and_then(|column| column.thousands),
        )
    }

    /// `None` for a gap.
    pub fn number(&self, column: usize) -> Result<Option<f32>> {
        (!self.is_gap(column)).then(|| text::finite(&self.plain(column))).transpose()
    }
}
