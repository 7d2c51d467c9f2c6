//! Numbers as tables spell them: with either decimal mark, and with or without marks between thousands.

use crate::text;
use std::borrow::Cow;

/// What may follow a number. Anything else makes the cell a remark, such as "2nd try".
const UNITS: &str = "s sec secs ms us µs % db hz khz n kn m cm mm in ft px st ct x fps bpm ° deg";
/// What programs write where they have no value.
const GAPS: &str = "nan -nan na n/a #n/a null none - -- \u{2013} \u{2014} ?";
/// These are never decimal marks.
const SPACERS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}', '_'];
const MARKS: [char; 2] = ['.', ','];

pub fn is_gap(cell: &str) -> bool {
    cell.is_empty() || (!cell.ends_with(|c: char| c.is_ascii_digit()) && text::is_among(cell, GAPS))
}

pub fn is_unit(word: &str) -> bool {
    text::is_among(word, UNITS)
}

/// Whether it is a number, with or without a unit, or a time with colons.
pub fn is_one(cell: &str) -> bool {
    let is_digits = |part: &str| {
        part.starts_with(|c: char| c.is_ascii_digit())
            && text::number(part).is_some_and(|own| own.1.is_empty())
    };
    cell.parse::<f64>().is_ok_and(f64::is_finite)
        || text::number(&ungrouped(cell, None)).is_some_and(|(_, unit)| unit.is_empty() || is_unit(unit))
        || crate::timecode::is_timecode(cell)
        || (cell.contains(':') && cell.split(':').all(is_digits))
}

/// How a number has its thousands marked.
struct Groups {
    mark: char,
    /// Where the last group ends.
    end: usize,
    /// As in "1,078", whose mark may as well be a decimal one.
    is_unsure: bool,
}

fn groups(cell: &str) -> Option<Groups> {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let unsigned = cell.trim_start_matches(['+', '-', '\u{2212}']);
    let leading =
        Some(digits(unsigned)).filter(|count| (1..=3).contains(count) && !unsigned.starts_with('0'))?;
    let mut rest = &unsigned[leading..];
    let mark = rest.chars().next().filter(|mark| SPACERS.contains(mark) || MARKS.contains(mark))?;
    let mut count = 0;
    while let Some(after) = rest.strip_prefix(mark).filter(|after| digits(after) == 3) {
        rest = &after[3..];
        count += 1;
    }
    let is_unsure = count == 1 && MARKS.contains(&mark) && !rest.starts_with(MARKS);
    let is_whole = count > 0 && !rest.starts_with(['e', 'E']) && (!rest.starts_with(mark) || mark == ' ');
    is_whole.then_some(Groups { mark, end: cell.len() - rest.len(), is_unsure })
}

/// The cell without its marks between thousands. Where it is unsure, only `thousands` is one.
pub fn ungrouped(cell: &str, thousands: Option<char>) -> Cow<'_, str> {
    match groups(cell).filter(|groups| !groups.is_unsure || Some(groups.mark) == thousands) {
        Some(Groups { mark, end, .. }) => (cell[..end].replace(mark, "") + &cell[end..]).into(),
        None => cell.into(),
    }
}

/// What some numbers show of their two marks. Each array has the point first.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    is_decimal: [bool; 2],
    is_unsure: [bool; 2],
    /// There is a whole number from 100 to 999, as there would be beside those of 1,000 and more.
    has_hundreds: bool,
}

impl Marks {
    pub fn see(&mut self, cell: &str) {
        let place = |mark: char| usize::from(mark == MARKS[1]);
        match groups(cell).filter(|groups| MARKS.contains(&groups.mark)) {
            Some(Groups { mark, is_unsure: true, .. }) => self.is_unsure[place(mark)] = true,
            Some(Groups { mark, .. }) => self.is_decimal[1 - place(mark)] = true,
            None => match cell.chars().find(|c| MARKS.contains(c)) {
                Some(mark) => self.is_decimal[place(mark)] = true,
                None => self.has_hundreds |= cell.bytes().filter(u8::is_ascii_digit).count() == 3,
            },
        }
    }

    pub fn join(self, other: Self) -> Self {
        Self { is_decimal: [0, 1].map(|place| self.is_decimal[place] || other.is_decimal[place]), ..self }
    }

    /// For a column in a table with the marks `all`: its mark between thousands, if it has unsure ones, and whether
    /// that is a guess that the user should hear of.
    pub fn thousands(self, all: Self) -> (Option<char>, bool) {
        let Some(place) = (0..2).rfind(|&place| self.is_unsure[place] && !self.is_decimal[place]) else {
            return (None, false);
        };
        let (is_decimal, is_other_decimal) = (all.is_decimal[place], all.is_decimal[1 - place]);
        let is_shown = self.is_decimal[1 - place] || is_decimal != is_other_decimal;
        let is_thousands =
            if is_shown { self.is_decimal[1 - place] || is_other_decimal } else { self.has_hundreds };
        (is_thousands.then_some(MARKS[place]), !is_shown && (is_thousands || MARKS[place] == ','))
    }
}
