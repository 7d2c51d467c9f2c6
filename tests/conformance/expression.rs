//! Row 19: MIDI's controllers, in both formats and from a file.

use crate::fixture::{NOTE, RATE, SECOND, Subject};
use crate::formats::Format;
use crate::signal::{self, assert_same, difference_db, peak, roughest};
use rustle_dsp::energy;
use rustle_tests::{Action, Script, Stereo};

const HALF: usize = SECOND / 2;

const fn controller(number: u8, value: u8) -> Action {
    Action::Midi([0xb0, number, value])
}

const fn bend(place: u16) -> Action {
    Action::Midi([0xe0, (place & 0x7f) as u8, (place >> 7) as u8])
}

const OCTAVE_RANGE: [Action; 5] =
    [controller(101, 0), controller(100, 0), controller(6, 12), controller(101, 127), controller(100, 127)];

/// The default note, after these.
fn note_after(actions: &[Action]) -> Vec<(usize, Action)> {
    actions.iter().map(|&action| (0, action)).chain([NOTE[0]]).collect()
}

/// A file with a tick for each frame.
fn midi_file(script: &Script) -> Vec<u8> {
    let (mut track, mut last) = (Vec::new(), 0);
    for &(at, action) in script {
        let wait = at - std::mem::replace(&mut last, at);
        track.extend([0x80 | (wait >> 14) as u8, 0x80 | (wait >> 7) as u8, wait as u8 & 0x7f]);
        match action {
            Action::On(key, velocity) => track.extend([0x90, key, velocity]),
            Action::Off(key) => track.extend([0x80, key, 0]),
            Action::Midi(bytes) => track.extend(&bytes[..if bytes[0] & 0xf0 == 0xd0 { 2 } else { 3 }]),
            _ => panic!("a file cannot carry {action:?}"),
        }
    }
    track.extend([0, 0xff, 0x2f, 0]);
    let header = [&b"MThd\0\0\0\x06\0\0\0\x01"[..], &(HALF as u16).to_be_bytes(), b"MTrk"].concat();
    [header, (track.len() as u32).to_be_bytes().to_vec(), track].concat()
}

pub fn all_notes_off_is_a_note_off(subject: &Subject) {
    for (name, document) in subject.scenes() {
        for mut format in subject.start_both(Some(&document)) {
            let ended =
                |end: Action| [NOTE[0], (0, Action::On(64, 90)), (2000, end), (2000, Action::Off(64))];
            let expected = format.play(&ended(Action::Off(60)), HALF);
            for number in [123, 126] {
                assert_same(&expected, &format.play(&ended(controller(number, 0))[..3], HALF), &name);
            }
            let cut = format.play(&ended(controller(120, 0)), SECOND / 4);
            assert_eq!(peak(&signal::from(&cut, 2000 + SECOND / 50)), 0.0, "{name} in {}", format.name());
        }
    }
}

pub fn a_performance_is_alike_in_both_formats_and_from_a_file(subject: &Subject) {
    let mut script =
        note_after(&[&OCTAVE_RANGE[..], &[bend(9000), controller(7, 110), controller(1, 20)]].concat());
    script.extend([
        (1500, controller(10, 20)),
        (3001, bend(3000)),
        (4000, Action::Midi([0xd0, 80, 0])),
        (6000, Action::Midi([0x95, 67, 80])),
        (6000, Action::Midi([0xe5, 127, 127])),
        (7777, Action::Midi([0xa5, 67, 127])),
        (9000, controller(11, 70)),
        (12_000, controller(121, 0)),
        (14_000, Action::On(62, 100)),
        (20_000, controller(123, 0)),
    ]);
    std::fs::write(subject.path("notes.mid"), midi_file(&script)).unwrap();
    for (name, document) in subject.scenes() {
        std::fs::write(subject.path("scene.rustle"), document.to_string()).unwrap();
        let (expected, _) = subject.render(&["scene.rustle", "--midi", "notes.mid"]);
        for mut format in subject.start_both(Some(&document)) {
            assert_same(&expected, &format.play(&script, HALF), &format!("{name} in {}", format.name()));
        }
        let mut running = subject.start(Some(&document), RATE);
        assert_same(&expected, &running.player.play_in_blocks(&script, HALF, || 7).unwrap(), &name);
    }
}

pub fn volume_expression_and_pan_follow_general_midi(subject: &Subject) {
    let mut running = subject.start(None, RATE);
    let plain = running.note();
    let mut assert_scaled = |actions: &[Action], gains: [f32; 2]| {
        let expected: Stereo = [0, 1].map(|side| plain[side].iter().map(|x| x * gains[side]).collect());
        assert_same(&expected, &running.play(&note_after(actions), HALF), &format!("{actions:?}"));
    };
    let fall = |value: f32| (value / 127.0).powi(2);
    assert_scaled(
        &[controller(7, 127), controller(11, 127), controller(10, 64), controller(1, 0), bend(8192)],
        [1.0; 2],
    );
    assert_scaled(&[controller(7, 64)], [fall(64.0); 2]);
    assert_scaled(&[controller(7, 100), controller(11, 50)], [fall(100.0) * fall(50.0); 2]);
    assert_scaled(&[controller(7, 64), controller(10, 0)], [fall(64.0) * 2f32.sqrt(), 0.0]);
    assert_scaled(&[controller(7, 64), controller(11, 9), bend(0), controller(121, 0)], [fall(64.0); 2]);
    assert_scaled(&[Action::Midi([0xb1, 7, 0]), Action::Midi([0xe1, 0, 0])], [1.0; 2]);

    // A fader that is pulled down at once makes no click.
    let loudest = plain[0].iter().position(|x| x.abs() == rustle_dsp::peak(&plain[0])).unwrap();
    let faded = running.play(&[NOTE[0], (loudest, controller(7, 0))], SECOND);
    assert!(
        roughest(&faded[0]) < 1.1 * roughest(&plain[0]) && peak(&signal::from(&faded, loudest + 4800)) == 0.0
    );
}

pub fn a_vst3_host_may_send_every_default(subject: &Subject) {
    let mut plugin = subject.start_vst3(None);
    let expected = plugin.play_on(NOTE, HALF);
    let hidden = plugin.parameters().into_iter().filter(|info| info.flags != 1);
    let defaults: Vec<_> = hidden.map(|info| Action::Set(info.id, info.defaultNormalizedValue)).collect();
    assert!(defaults.len() < 200, "hosts are slow to list {} parameters", defaults.len());
    assert_same(&expected, &Format::play(&mut plugin, &note_after(&defaults), HALF), "after the defaults");
}

pub fn a_learned_controller_moves_its_parameter_and_is_saved(subject: &Subject) {
    const LEARNED: &str = r#"{"gain":21}"#;
    let gain = subject.parameter("Gain").unwrap();
    for mut format in subject.start_both(None) {
        let usual = format.play(NOTE, HALF);
        let mut state: serde_json::Value = serde_json::from_slice(&format.save()).unwrap();
        let unlearned = state.to_string();
        state["fields"]["midi_map"] = LEARNED.into();
        assert!(format.load(state.to_string().as_bytes()));

        let turned = format.play(&note_after(&[Action::Midi([0xb5, 21, 80])]), HALF);
        let saved: serde_json::Value = serde_json::from_slice(&format.save()).unwrap();
        assert_eq!(saved["fields"]["midi_map"], LEARNED);
        assert!((saved["params"]["gain"]["f32"].as_f64().unwrap() - 80.0 / 127.0).abs() < 1e-6);
        assert!(format.load(unlearned.as_bytes()));
        assert_same(&usual, &format.play(&note_after(&[controller(21, 80)]), HALF), "once it is forgotten");
        format.flush(&[Action::Set(gain, 80.0 / 127.0)]);
        assert_same(&format.play(NOTE, HALF), &turned, format.name());
        assert!(difference_db(&usual, &turned) > -20.0);
    }
}

pub fn a_vst3_host_may_keep_only_the_last_point_of_a_frame(subject: &Subject) {
    let mut plugin = subject.start_vst3(None);
    let mut play =
        |range: &[Action]| Format::play(&mut plugin, &note_after(&[range, &[bend(0)]].concat()), HALF);
    assert_same(&play(&OCTAVE_RANGE), &play(&OCTAVE_RANGE[2..]), "a bend range");
    assert_same(&play(&[]), &play(&[&[controller(99, 1)], &OCTAVE_RANGE[2..]].concat()), "another parameter");
}

pub fn controllers_outlast_the_start_of_vst3_processing(subject: &Subject) {
    let mut plugin = subject.start_vst3(None);
    let expected = plugin.play_on(&note_after(&[controller(7, 64)]), HALF);
    plugin.set_processing(false);
    Format::flush(&mut plugin, &[controller(7, 64)]);
    plugin.set_processing(true);
    assert_same(&expected, &plugin.play_on(NOTE, HALF), "after a flush");
}

pub fn a_reset_lifts_a_pedal_of_the_same_frame(subject: &Subject) {
    let mut running = subject.start(None, RATE);
    let released = [NOTE[0], (2000, Action::Off(60))];
    let script = [&[(0, controller(64, 127)), (0, controller(121, 0))], &released[..]].concat();
    assert_same(&running.play(&released, SECOND), &running.play(&script, SECOND), "CLAP");
}

/// The mean of the spectrum's frequencies, by their power, in octaves.
fn octaves(samples: &[f32]) -> f32 {
    let power = signal::spectrum(samples, RATE);
    let bins = || power.iter().enumerate().skip(100);
    bins().map(|(bin, power)| power * (bin as f32).log2()).sum::<f32>() / bins().map(|bin| bin.1).sum::<f32>()
}

/// The semitones by which the spectrum of `low` must be moved up to be most like that of `high`. The mean frequency
/// would not do, since a broad sound moves out of its range at one end and into it at the other.
fn transposition(low: &[f32], high: &[f32]) -> i32 {
    // Bands of a whole tone, a semitone apart, from 40 Hz to 14 kHz.
    const BANDS: i32 = 102;
    let levels_db = |samples: &[f32]| {
        let power = signal::spectrum(samples, RATE);
        let bin = |semitone: i32| (160.0 * (semitone as f32 / 12.0).exp2()) as usize;
        let floor = 1e-6 * power.iter().sum::<f32>();
        let level = |band| 10.0 * (power[bin(band - 1)..bin(band + 1)].iter().sum::<f32>() + floor).log10();
        (0..BANDS).map(level).collect::<Vec<f32>>()
    };
    let (low, high) = (levels_db(low), levels_db(high));
    let misfit = |shift: i32| {
        let bands = (0..BANDS).filter(|band| (0..BANDS).contains(&(band + shift)));
        let gaps: Vec<f32> = bands.map(|band| high[(band + shift) as usize] - low[band as usize]).collect();
        let mean = gaps.iter().sum::<f32>() / gaps.len() as f32;
        gaps.iter().map(|gap| (gap - mean).powi(2)).sum::<f32>() / gaps.len() as f32
    };
    (-20..=20).min_by(|&a, &b| misfit(a).total_cmp(&misfit(b))).unwrap()
}

pub fn a_bend_transposes_what_is_already_sounding(subject: &Subject) {
    const AT: usize = 200;
    let mut faults = Vec::new();
    // Each preset has other voices, so none is left out.
    for (name, document) in subject.all_scenes() {
        let mut running = subject.start(Some(&document), RATE);
        let plain = running.play(NOTE, SECOND);
        // Five semitones down and five up.
        let [down, up] = [8192 - 3413, 8192 + 3413].map(|place| {
            running.play(&[&note_after(&OCTAVE_RANGE)[..], &[(AT, bend(place))]].concat(), SECOND)
        });
        assert_eq!(up[0][..AT], plain[0][..AT], "{name}");
        let semitones = transposition(&down[0][AT..], &up[0][AT..]);
        if !(9..=11).contains(&semitones) {
            faults.push(format!("{name} moves by {semitones} semitones, not 10"));
        }
    }
    assert!(faults.is_empty(), "{faults:?}");
}

pub fn the_wheel_and_pressure_raise_the_effort(subject: &Subject) {
    let mut running = subject.start(None, RATE);
    let plain = running.note();
    let [wheel, pressure, key_pressure] = [[0xb0, 1, 100], [0xd0, 100, 0], [0xa0, 60, 100]]
        .map(|bytes| running.play(&note_after(&[Action::Midi(bytes)]), HALF));
    assert!(difference_db(&plain, &wheel) > -20.0);
    assert_same(&wheel, &pressure, "pressure");
    assert_same(&wheel, &key_pressure, "pressure on the key");
    let is_stronger = energy(&wheel[0]) > energy(&plain[0]) || octaves(&wheel[0]) > octaves(&plain[0]);
    // Takes has no control of force, so there it raises Variation.
    assert!(is_stronger || subject.id == "takes", "it is both quieter and duller");
}
