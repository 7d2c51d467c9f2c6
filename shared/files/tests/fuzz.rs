//! Damaged copies of good files give a sound result or an error.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod damage;

use damage::{fuzz, fuzz_for};
use rustle_files::animation::{self, Animation};
use rustle_files::curve::Curve;
use rustle_files::timecode::Clock;
use rustle_files::{Source, audio, cues, force_plate, midi, text};
use std::path::Path;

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
    let tables: [&[u8]; 3] = [
        b"0.000000\t0.500000\t1\n\\\t100\t200\n1.000000\t1.000000\t2\n",
        b"fps: 30\n,frame,value,remark\n0,1,\"1,078.5\",\"a\nb\"\nslow\n1,5,2,2nd\n",
        b"# t (ms) value\n0,0  1'000,5\n1,5 2\n",
    ];
    for table in tables {
        fuzz("a.txt", table, |path| Curve::read(path, text::finite).map(is_sound).is_ok());
    }
    let sampled: String =
        (0..70).map(|row: i32| format!("{row};{}\n", 40 - (row - 20).max(0) * (50 - row).max(0))).collect();
    fuzz("a.csv", format!("Devices\n100\nFrame;Force\n{sampled}").as_bytes(), |path| {
        force_plate::read_step(path).map(|curve| assert!(curve.is_within_unit_square())).is_ok()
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
        ("a.csv", b"Trajectories\n100\n,,a,,,b\nFrame,Sub Frame,X,Y,Z,X,Y,Z\n,,mm,mm,mm,mm,mm,mm\n1,0,1,2,3,,,\n2,0,4,5,6,7,8,9\n"),
        ("a.csv", b"name,x (px),y (px)\na,1,2\nb,3,4\na,nan,nan\nb,3,5\n"),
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

/// Each file in `tones` is 50 ms of 1 kHz at half of full scale, as FFmpeg encodes it.
#[test]
fn recordings() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tones");
    let paths = audio::find(&folder).unwrap();
    assert!(paths.len() > 10);
    for path in paths {
        let name = path.file_name().unwrap().to_str().unwrap();
        let tone = Source::read(&path, 1.0).unwrap().decode(1.0).unwrap();
        let frames = tone.rate as usize / 20;
        let sine = |n: usize| 0.5 * (std::f32::consts::TAU * 1000.0 * n as f32 / tone.rate as f32).sin();
        let error: Vec<f32> =
            tone.channels[0][..frames].iter().enumerate().map(|(n, x)| x - sine(n)).collect();
        assert!(rustle_dsp::energy(&error) < 0.1 * rustle_dsp::energy(&tone.channels[0]), "{name}");
        fuzz_for(200, name, &std::fs::read(&path).unwrap(), |path| {
            let decoded = Source::read(path, 1.0).and_then(|source| source.decode(1.0));
            decoded.map(|audio| assert!(audio.peak().is_finite() && audio.seconds() <= 1.0)).is_ok()
        });
    }
}

#[test]
fn lists_of_cues() {
    let is_sound = |list: cues::List| {
        assert!(
            list.cues.iter().all(cues::Cue::is_possible) && list.cues.is_sorted_by_key(|cue| cue.seconds)
        );
        cues::to_midi(&list.cues, 120.0);
    };
    let table = |path: &Path| {
        cues::from_table(&text::decode(&std::fs::read(path).unwrap()), Clock::default()).map(is_sound).is_ok()
    };
    fuzz(
        "a.csv",
        b"timecode,force (dB),foot,gait,surface\n01:00:00:10,-3,L,run,wood\n01:00:01:00,0,R,,\n",
        table,
    );
    fuzz("labels.txt", b"0.5\t0.75\tleft\n\\\t100\t900\n1.25\t1.25\tright scuff\n", table);
    let good = cues::from_table("seconds,foot\n0.5,left\n1,right\n", Clock::default()).unwrap();
    fuzz("a.mid", &cues::to_midi(&good.cues, 90.0), |path| {
        cues::from_midi(&std::fs::read(path).unwrap()).map(is_sound).is_ok()
    });
}
