//! Reads damaged copies of a good file. `RUSTLE_FUZZ_ROUNDS` multiplies their number.

use rustle_dsp::random::Random;
use std::path::Path;

const WORDS: [&[u8]; 16] = [
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\x7f\x80\0\0",
    b"\xff\xfe",
    b"1e39",
    b"1e308",
    b"-",
    b"nan",
    b",",
    b";",
    b"\"",
    b"\n",
    b"#",
    b" ",
    b":",
    "é".as_bytes(),
];

fn damaged(good: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = good.to_vec();
    for _ in 0..1 + random.index(4) {
        let (at, word) = (random.index(bytes.len() + 1), WORDS[random.index(WORDS.len())]);
        let (span, from) = (at..bytes.len().min(at + random.index(6)), random.index(good.len()));
        let new = match random.index(4) {
            0 => vec![random.bits() as u8; span.len()],
            1 => good[from..good.len().min(from + random.index(24))].to_vec(),
            2 => Vec::new(),
            _ => word.to_vec(),
        };
        bytes.splice(span, new);
    }
    bytes
}

/// `read` returns whether the file was taken.
pub fn fuzz(name: &str, good: &[u8], read: impl Fn(&Path) -> bool) {
    fuzz_for(2000, name, good, read);
}

pub fn fuzz_for(copies: usize, name: &str, good: &[u8], read: impl Fn(&Path) -> bool) {
    let (folder, rounds) = (
        tempfile::tempdir().unwrap(),
        std::env::var("RUSTLE_FUZZ_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap()),
    );
    let (path, mut random) = (folder.path().join(name), Random::new(1));
    let is_taken = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&path)))
            .unwrap_or_else(|_| panic!("{name}: {}", bytes.escape_ascii()))
    };
    let taken = (0..copies * rounds).filter(|_| is_taken(&damaged(good, &mut random))).count();
    assert!(is_taken(good) && taken > 0 && taken < copies * rounds, "{name}: {taken}");
}
