//! Curves as people and programs save them.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use anyhow::Result;
use rustle_dsp::random::Random;
use rustle_files::curve::Curve;
use rustle_files::{notes, text};

fn parse(bytes: &[u8]) -> (Result<Vec<(f64, f32)>>, String) {
    let (curve, notes) = notes::gather(|| Curve::parse(&text::decode(bytes), text::finite));
    (curve.map(|curve| curve.points), notes.concat())
}

#[test]
fn one_curve_however_it_was_saved() {
    let utf16: Vec<u8> = "\u{feff}0\t10\r\n1.5\t20.5".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: &[&[u8]] = &[
        b"0,10\n1.5,20.5\n",
        b"\xef\xbb\xbfseconds,value\r\n0, 10\r\n\r\n1.5, 20.5\r\n,,\r\n",
        b"sep=;\nDur\xe9e;Valeur\n0;10\n1,5;20,5",
        b"\"0\",\"10\"\r\"1,5\",\"20,5\"\r",
        b"# a ramp\n0,0   10,0\n1,5 20,5 # top",
        b"Take 3, final\ntime (ms),speed\n0,10,\n1500,20.5,",
        b"0:00,10%\n0:01.5,20.5%",
        b"0e0|1e1\n1.5 s|20.5",
        b"speed,seconds,remark\n10,0,start\n20.5,1.5,\"fast, loud\"",
        b"0,10,start; slow\tthen\n1.5,20.5,2nd try",
        b"take #1,0,10\nsecond half\n\"a\nb\",1.5,20.5\nthe end",
        b"t,remark,speed\n0,\"stray,10\n1.5,quotes\",20.5",
        b"seconds,speed,note\n0,10,3\n1.5,20.5,4",
        b",time,speed\n0,0,10\n1,1.5,20.5",
        b"frame,time,decay time\n1,0,10\n37,1.5,20.5",
        b"frame (30 fps),speed\n0,10\n45,20.5",
        b"Sample rate,48000\nsample,speed\n0,10\n\"72,000\",20.5",
        b"samples @ 44.1 kHz;speed\n0;10\n66 150;20,5",
        b"# time (ms)  speed\n0 10\n1500 20.5",
        b"time,speed\nms,%\n0,10\n1500,20.5",
        &utf16,
    ];
    for file in files {
        let (points, notes) = parse(file);
        assert_eq!(
            (points.ok(), &notes[..]),
            (Some(vec![(0.0, 10.0), (1.5, 20.5)]), ""),
            "{}",
            file.escape_ascii()
        );
    }
}

#[test]
fn what_was_assumed_is_in_a_note() {
    for (file, note) in [
        ("frame,speed\n0,10\n36,20.5", "24 a second"),
        ("frame,speed\n1001,10\n1037,20.5", "first row is taken for time zero"),
        ("1700000000,10\n1700000001.5,20.5", "first row is taken for time zero"),
        ("0,10\n1,\n1.5,20.5", "at line 2"),
        ("0,10\n1.5,20.5\nMean,15.25", "line 3 is taken for a remark"),
        ("0\t10\n1,500\t20,500", "decimal mark"),
        ("0.000000\t0.000000\t10\n\\\t90.0\t200.0\n1.500000\t1.500000\t20.5", "labels"),
    ] {
        let (points, notes) = parse(file.as_bytes());
        assert_eq!(points.ok(), Some(vec![(0.0, 10.0), (1.5, 20.5)]), "{file}");
        assert!(notes.contains(note), "{file}: {notes}");
    }
}

#[test]
fn a_label_holds_its_value_to_its_end() {
    let points = parse(b"0.000000\t1.000000\t10\n2.000000\t3.000000\t80\n").0.unwrap();
    assert_eq!(points, [(0.0, 10.0), (1.0, 10.0), (2.0, 80.0), (3.0, 80.0)]);
    assert_eq!(parse(b"0\t10\tslow\n1\t80\tfast").0.unwrap(), [(0.0, 10.0), (1.0, 80.0)]);
}

#[test]
fn a_refusal_names_the_row_or_the_cause() {
    for (file, cause) in [
        ("0,1\n1,5,2,5", "line 2: \"1,5,2,5\" has more numbers"),
        ("0,1,2\n1,5,2", "expected seconds and one value"),
        ("1,1\n0,1", "line 2: 0 s is earlier"),
        ("O.5,1\n1,2", "line 1: \"O.5\" is not a time"),
        ("0,1\nnan,1", "line 2: \"nan\" is not a time"),
        ("#VALUE!,1\n1,2", "line 1: \"#VALUE!\" is not a time"),
        ("t,v\n,1\n1,2", "line 2: the row has no time"),
        ("t,v\n\u{ff10},1\n1,2", "line 2"),
        ("0;1 07\n1;2", "line 1: \"1 07\" is not a number"),
        ("time,value", "no rows"),
        ("FRAME,VALUE,LABEL\n0,10,a\n44100,80,b", "may be samples"),
        ("sample,speed\n0,10\n480,80", "no stated rate"),
        ("beat,speed\n0,10\n4,80", "no tempo"),
        ("0.000000\t0.000000\tslow\n1.000000\t1.000000\tfast", "line 1: these are labels"),
    ] {
        let message = format!("{:#}", parse(file.as_bytes()).0.unwrap_err());
        assert!(message.contains(cause), "{file}: {message}");
    }
}

/// With one decimal, and `marks` between thousands and before the decimal.
fn spelled(tenths: usize, [thousands, decimal]: [&str; 2]) -> String {
    let (high, low) = (tenths / 10_000, tenths / 10 % 1000);
    let whole = if high > 0 { format!("{high}{thousands}{low:03}") } else { low.to_string() };
    format!("{whole}{decimal}{}", tenths % 10)
}

#[test]
fn any_delimiter_marks_and_remarks_give_the_same_numbers() {
    const MARKS: [[&str; 2]; 8] = [
        ["", "."],
        ["", ","],
        [",", "."],
        [".", ","],
        [" ", ","],
        ["\u{a0}", ","],
        ["\u{202f}", "."],
        ["'", "."],
    ];
    const REMARKS: [&str; 8] = ["", "slow", "2nd try", "a; b", "a\tb", "x, y | z", "say \"so\"", "take #3"];
    for seed in 0..3000 {
        let mut random = Random::new(seed);
        let (delimiter, marks) = ([",", ";", "\t", "|"][random.index(4)], MARKS[random.index(MARKS.len())]);
        let (has_header, remark_column) = (random.index(2) == 0, random.index(4));
        let line = |mut cells: Vec<String>, remark: &str| {
            if remark_column < 3 {
                cells.insert(remark_column, remark.to_owned());
            }
            let quoted = |cell: &String| match cell.contains(delimiter) || cell.contains('"') {
                true => format!("\"{}\"", cell.replace('"', "\"\"")),
                false => cell.clone(),
            };
            cells.iter().map(quoted).collect::<Vec<_>>().join(delimiter) + "\n"
        };
        let mut file =
            if has_header { line(vec!["seconds".into(), "speed".into()], "remark") } else { String::new() };
        let mut expected = Vec::new();
        for row in 0..2 + random.index(6) {
            let (time, value) = (7 * row, 100 + random.index(30_000));
            file += &line(
                vec![spelled(time, marks), spelled(value, marks)],
                REMARKS[random.index(REMARKS.len())],
            );
            if random.index(6) == 0 {
                file += "from here on, take 2\n";
            }
            expected.push((time as f64 / 10.0, (value as f64 / 10.0) as f32));
        }
        assert_eq!(parse(file.as_bytes()).0.map_err(|error| format!("{error:#}")), Ok(expected), "{file}");
    }
}
