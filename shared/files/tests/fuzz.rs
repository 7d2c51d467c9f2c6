//! Damaged copies of good files give a sound result or an error. `RUSTLE_FUZZ_ROUNDS` multiplies their number.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use rustle_dsp::random::Random;
use rustle_files::animation::{self, Animation};
use rustle_files::curve::Curve;
use rustle_files::{force_plate, midi, text};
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
fn fuzz(name: &str, good: &[u8], read: impl Fn(&Path) -> bool) {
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
    let taken = (0..2000 * rounds).filter(|_| is_taken(&damaged(good, &mut random))).count();
    assert!(is_taken(good) && taken > 0 && taken < 2000 * rounds, "{name}: {taken}");
}

#[test]
fn curves_and_force_plates() {
    let is_sound = |curve: Curve| {
        assert!(
            curve.points.is_sorted_by_key(|point| point.0)
                && curve.points.iter().all(|point| point.0.is_finite() && point.1.is_finite())
        )
    };
    fuzz("a.csv", b"time (ms);value\n0;1,5\n\"500\";2 # a\n0:01.5;3\n", |path| {
        Curve::read(path, text::finite).map(is_sound).is_ok()
    });
    let plate = b"name\nendheader\ntime\tground_force_vy\n0\t0\n1\t1\n2\t600\n3\t700\n4\t2\n5\t0\n";
    fuzz("a.mot", plate, |path| {
        force_plate::read_step(path).map(|curve| assert!(curve.is_within_unit_square())).is_ok()
    });
}

#[test]
fn what_fuzzing_found() {
    assert!(Curve::parse("1e308:01.5;3", text::finite).is_err());
    let (folder, wild_times) = (tempfile::tempdir().unwrap(), [2, 1, 0xf4f4_f400, 0, 0, 0, 0, 0, 0, 0u32]);
    std::fs::write(folder.path().join("a.mdd"), wild_times.map(u32::to_be_bytes).as_flattened()).unwrap();
    assert_eq!(
        animation::read_all(&[folder.path().join("a.mdd")], &|| Ok(())).unwrap()[0].1.stamps,
        [0.0, 1.0]
    );
}

#[test]
fn midi_files() {
    let track = b"MTrk\0\0\0\x16\0\xff\x51\x03\x07\xa1\x20\0\x90\x3c\x64\x60\x3c\0\0\xb0\x40\x7f\0\xff\x2f\0";
    for division in [b"\0\x60", b"\xe7\x28"] {
        let is_sound = |events: Vec<midi::Timed>| {
            assert!(
                events.is_sorted_by_key(|event| event.time_s)
                    && events.iter().all(|event| event.time_s.is_finite())
            )
        };
        fuzz("a.mid", &[b"MThd\0\0\0\x06\0\x01\0\x02", &division[..], track, track].concat(), |path| {
            midi::read(path).map(is_sound).is_ok()
        });
    }
}

#[test]
fn animations() {
    let numbers = [0.0, 0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0f32].map(f32::to_bits);
    let pc2: Vec<u8> =
        [1, 1, 0, numbers[2], 2].iter().chain(&numbers[2..]).flat_map(|word| word.to_le_bytes()).collect();
    let mdd: Vec<u8> = [2, 1].iter().chain(&numbers).flat_map(|word| word.to_be_bytes()).collect();
    for (name, good) in [
        ("a.obj", &b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1/1 2/2 -1\nl 1 2\n"[..]),
        ("a.csv", b"frame,time,x (cm),y,z\n0,0,1,2,3\n1,0.5,4,5,6\n2,1,4,5,6\n"),
        ("a.csv", b"t;id;x;y;z\n0;a;1;2;3\n0;b;1;2;3\n1;a;4,5;5;6\n1;b;4;5;6\n"),
        ("a.pc2", &[b"POINTCACHE2\0", &pc2[..]].concat()),
        ("a.mdd", &mdd),
    ] {
        // Whatever is read can be kept in a project.
        let is_kept = |found: Vec<(_, Animation)>| {
            assert_eq!(Animation::from_bytes(&found[0].1.to_bytes()).unwrap(), found[0].1)
        };
        fuzz(name, good, |path| animation::read_all(&[path.to_owned()], &|| Ok(())).map(is_kept).is_ok());
    }
    let mesh = Animation {
        stamps: vec![0.0, 1.0],
        positions: vec![[1.0; 3]; 6],
        faces: vec![[0, 1, 2]],
        ..Animation::default()
    };
    fuzz("packed", &mesh.to_bytes(), |path| Animation::from_bytes(&std::fs::read(path).unwrap()).is_ok());
}
