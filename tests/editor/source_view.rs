//! Hearing a recording, trimming it and choosing among its hits.

use crate::rig::{RATE, Rig, pings, share_near};
use rustle_core::Preset;
use rustle_dsp::{energy, peak};
use rustle_impact::Impact;
use rustle_ui::egui::{Key, Modifiers, vec2};
use rustle_ui::{Editable, Host};

const PITCHES_HZ: [f32; 3] = [400.0, 900.0, 2000.0];

fn open<I: Editable>(rig: &mut Rig<I>) {
    rig.load(&rig.record("pings.wav", pings(&PITCHES_HZ)));
    rig.until_playing("pings");
    rig.click("Show the source");
    rig.until_seen("Source's waveform");
}

/// Which of the pitches are heard in a dozen notes.
fn played<I: Editable>(rig: &mut Rig<I>) -> [bool; 3] {
    rig.until_playing("pings");
    rig.until_silent();
    let mut heard = [false; 3];
    for _ in 0..12 {
        rig.click("Play");
        let note = rig.process(&[0.0; 2 * RATE as usize]);
        heard.iter_mut().zip(PITCHES_HZ).for_each(|(is_heard, hz)| *is_heard |= share_near(&note, hz) > 0.05);
    }
    heard
}

pub fn the_source_and_the_result_are_heard_in_turn_and_equally_loud(rig: &mut Rig) {
    open(rig);
    rig.automate("size", "200");
    rig.automate("body", "1");
    rig.click("Hear the source");
    let source = rig.until_heard(0.1);
    assert!(share_near(&source, 400.0) > 0.8);

    rig.until_silent();
    rig.click("Hear the result");
    let result = rig.until_heard(0.1);
    assert!(share_near(&result, 200.0) > 0.7);
    assert!((10.0 * (energy(&source) / energy(&result)).log10()).abs() < 3.0);
    assert!(!rig.sees("Take 1"));
}

pub fn hits_are_left_out_and_chosen_and_the_choice_is_saved(rig: &mut Rig) {
    open(rig);
    assert!(rig.sees("3 of 3 hits used") && played(rig) == [true; 3]);
    rig.click("Use hit 2");
    assert!(rig.sees("2 of 3 hits used") && played(rig) == [true, false, true]);
    let saved = rig.session.snapshot(rig.host.values()).to_json();
    assert!(Preset::<Impact>::from_json(&saved).unwrap().patch == rig.patch());

    let third = rig.area("Source's waveform").lerp_inside(vec2(0.8, 0.5));
    rig.drag(&[third]);
    assert!(share_near(&rig.until_heard(0.3), 2000.0) > 0.8);
    rig.click("Only this hit");
    assert_eq!(played(rig), [false, false, true]);
    rig.click("Use hit 3");
    assert!(rig.sees("at least one hit must be used"));
    rig.click("Undo");
    assert_eq!(played(rig), [true, false, true]);
    rig.click("Use all");
    assert_eq!(played(rig), [true; 3]);
}

pub fn trimming_one_recording_leaves_the_hits_their_room_and_their_order(rig: &mut Rig) {
    let files =
        [("low.wav", 400.0), ("high.wav", 2000.0)].map(|(name, hz)| rig.record(name, pings(&[hz; 26])));
    let context = rig.ui.ctx.clone();
    rig.ui.state_mut().open_files(&context, files.into());
    let pitches =
        |rig: &Rig| Vec::from_iter(rig.patch().data.strikes.iter().map(|strike| strike.modes[0].hz > 1000.0));
    rig.until("both", |rig| pitches(rig).len() == 52);
    rig.click("Show the source");
    rig.until_seen("26 of 26 hits used");
    rig.click("Use hit 7");
    rig.until("the analysis", |rig| rig.session.status().progress.is_none());
    assert_eq!(pitches(rig), [[false; 25].as_slice(), &[true; 26]].concat());
}

pub fn a_source_is_trimmed_by_its_handles_or_by_typing<I: Editable>(rig: &mut Rig<I>) {
    open(rig);
    rig.automate("variation", "10");
    let (start, wave) = (rig.area("Trim start").center(), rig.area("Source's waveform"));
    rig.drag(&[start, start + vec2(20.0, 0.0), wave.lerp_inside(vec2(0.32, 0.5))]);
    rig.click("End value");
    rig.enter("0.98");
    assert_eq!(played(rig), [false, true, false]);
}

pub fn the_browser_plays_a_file_that_is_clicked(rig: &mut Rig) {
    rig.record("low.wav", pings(&[400.0]));
    rig.record("high.wav", pings(&[2000.0]));
    let (before, folder) = (rig.patch(), rig.folder.path().display().to_string());
    rig.click("Load");
    rig.click("Browse and listen…");
    rig.click("Folder or file");
    rig.ui.key_press_modifiers(Modifiers::COMMAND, Key::A);
    rig.enter(&folder);
    for (name, hz) in [("low.wav", 400.0), ("high.wav", 2000.0)] {
        rig.click(name);
        assert!(share_near(&rig.until_heard(0.6), hz) > 0.8 && rig.patch() == before);
    }
    rig.click("Choose");
    rig.until_playing("high");
}

pub fn a_capture_is_discarded(rig: &mut Rig) {
    let before = rig.patch();
    rig.click("Capture");
    rig.process(&pings(&[400.0]));
    rig.until_seen("Capturing: 0.5");
    rig.click("Discard");
    rig.until_at_rest();
    assert!(rig.patch() == before && rig.session.status().error.is_none() && !rig.sees("Capturing"));
    assert!(peak(&rig.listen(0.2)) < 1e-4);
}
