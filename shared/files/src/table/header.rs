//! The rows above a table's numbers: which of them name its columns, and what the others tell.

use super::records::{Record, Records};
use super::{Column, numbers, time};
use crate::text::{self, has_any};

/// Words that only a header would have, beside those of time.
const HEADER_WORDS: &str = "x y z value force fy fz start";
const LONG_UNITS: &str = "seconds milliseconds metres meters inches feet pixels newtons nm nmm v degrees";
/// No exporter has more rows than this between its markers' names and its numbers.
const HEADER_ROWS: usize = 8;

/// A row's cells, as far as they can be made to stand over `width` columns.
fn fitted(record: &Record, delimiter: char, width: usize) -> Vec<String> {
    let mut cells: Vec<String> = record.cells.iter().map(|cell| cell.to_string()).collect();
    // A comment may have another delimiter than the rows, and between spaces a name may have spaces of its own.
    if cells.len() != width && (record.is_comment || delimiter == ' ') {
        let text = record.text.trim_start_matches('#');
        let spaced = text.replace(" (", "(").replace(" [", "[");
        let others = [(spaced, ' '), (text.replace("  ", ","), ','), (text.to_owned(), '\t')].map(
            |(text, delimiter)| {
                let cells = Records::with(&text, delimiter).flat_map(|record| record.cells);
                cells.filter(|cell| !cell.is_empty()).map(String::from).collect::<Vec<_>>()
            },
        );
        cells = others.into_iter().find(|cells| cells.len() == width).unwrap_or(cells);
    }
    cells
}

fn is_units(row: &[String]) -> bool {
    let is_unit = |cell: &String| {
        let word = cell.trim_matches(['(', ')', '[', ']']);
        cell.is_empty()
            || word != cell
            || (numbers::is_unit(word) && !word.eq_ignore_ascii_case("x"))
            || text::is_among(word, LONG_UNITS)
    };
    row.iter().all(is_unit)
}

/// Gives the columns their names. Returns the number of cells in the header, if there is one.
pub fn name_columns(
    preamble: &[Record],
    delimiter: char,
    width: usize,
    columns: &mut [Column],
) -> Option<usize> {
    let with_numbers = columns.iter().filter(|column| column.has_numbers()).count();
    let rows = preamble.iter().rev().take(HEADER_ROWS).rev().map(|record| fitted(record, delimiter, width));
    let rows: Vec<Vec<String>> = rows.collect();
    let is_wide = |row: &[String]| {
        let filled = row.iter().filter(|cell| !cell.is_empty());
        // "Frequency, 200" is a fact, and names no columns.
        let is_fact = filled.clone().count() == 2 && row.get(1).is_some_and(|cell| numbers::is_one(cell));
        !is_fact && filled.count() >= with_numbers.div_ceil(2).max(width.min(2))
    };
    let is_known = |row: &[String]| {
        let is_short = |words: &Vec<String>| words.len() <= 4;
        row.iter()
            .map(|cell| text::words(cell))
            .filter(is_short)
            .any(|words| has_any(&words, HEADER_WORDS) || time::is_named(&words))
    };
    let chosen = (0..rows.len())
        .filter(|&at| is_wide(&rows[at]))
        .max_by_key(|&at| (!is_units(&rows[at]), is_known(&rows[at])))?;
    for (place, column) in columns.iter_mut().enumerate() {
        let cell = |row: &'_ Vec<String>| row.get(place).cloned().unwrap_or_default();
        let mut above = rows[..chosen].iter().filter(|row| 2 * row.len() > width.max(4)).map(cell);
        let own = Some(cell(&rows[chosen])).filter(|name| !name.is_empty());
        let name = own.or_else(|| above.clone().next_back()).unwrap_or_default();
        let units = rows[chosen + 1..].iter().filter(|row| is_units(row)).map(cell);
        column.name = [name].into_iter().chain(units).collect::<Vec<_>>().join(" ").trim().to_owned();
        column.words = text::words(&column.name);
        let over = above.next_back().unwrap_or_default();
        column.group = text::words(&over);
        column.title = if over.is_empty() { column.name.clone() } else { over };
    }
    Some(rows[chosen].len())
}

/// For each cell that `is_key`, the cell itself, the next one, and the one below it: wherever a value may stand.
pub fn facts<'a>(
    preamble: &'a [Record],
    is_key: impl Fn(&[String]) -> bool,
) -> impl Iterator<Item = &'a str> {
    let places = preamble
        .iter()
        .enumerate()
        .flat_map(|(row, record)| (0..record.cells.len()).map(move |place| (row, place)));
    places.filter(move |&(row, place)| is_key(&text::words(preamble[row].cell(place)))).flat_map(
        |(row, place)| {
            let below = preamble.get(row + 1).map_or("", |record| record.cell(place));
            [preamble[row].cell(place), preamble[row].cell(place + 1), below]
        },
    )
}
