//! The nested atoms of an MP4 or QuickTime file: a size, four letters, and a body.

use crate::audio::chunks::field;

/// An atom's id, where its body starts, and where it ends, which is within `room`. `head` is up to its first 16 bytes.
pub fn header(head: &[u8], room: u64) -> Option<([u8; 4], u64, u64)> {
    let id = *head.get(4..)?.first_chunk()?;
    let (body, size) = match field(head, 0, 4).ok()? {
        0 => (8, room),
        1 => (16, field(head, 8, 8).ok()?),
        size => (8, size),
    };
    Some((id, body, size.min(room))).filter(|&(_, body, end)| body <= end)
}

/// The id and body of each atom in `bytes`.
pub fn all(mut bytes: &[u8]) -> impl Iterator<Item = ([u8; 4], &[u8])> {
    std::iter::from_fn(move || {
        let (id, start, end) = header(bytes, bytes.len() as u64)?;
        let (atom, rest) = bytes.split_at(end as usize);
        bytes = rest;
        Some((id, &atom[start as usize..]))
    })
}

pub fn named<'a>(bytes: &'a [u8], id: &'a str) -> impl Iterator<Item = &'a [u8]> {
    all(bytes).filter(move |atom| atom.0 == id.as_bytes()).map(|atom| atom.1)
}

/// The first body at a path such as `mdia/minf`.
pub fn find<'a>(bytes: &'a [u8], path: &'a str) -> Option<&'a [u8]> {
    path.split('/').try_fold(bytes, |parent, id| named(parent, id).next())
}

/// The entries of a table whose count stands at `at`, as far as they are there.
pub fn entries(body: &[u8], at: usize, entry_bytes: usize) -> impl Iterator<Item = &[u8]> + Clone {
    let count = field(body, at, 4).unwrap_or(0) as usize;
    body.get(at + 4..).unwrap_or_default().chunks_exact(entry_bytes).take(count)
}

/// The size of a time in this atom, which its version sets.
pub fn time_bytes(body: &[u8]) -> usize {
    if body.first() == Some(&1) { 8 } else { 4 }
}

/// What follows the two dates in a header: a movie's or a medium's ticks in a second, or a track's number.
pub fn after_dates(body: &[u8]) -> Option<u64> {
    field(body, 4 + 2 * time_bytes(body), 4).ok()
}
