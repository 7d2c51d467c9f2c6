//! Cues: placed in the editor, played by the timeline, and dragged out.

use crate::guide::SECOND;
use crate::rig::{Rig, difference_db};
use crate::strip::{drag_out, left};
use rustle_core::cues::{Cue, Foot, Kind, Sheet};
use rustle_core::{Event, Keys};
use rustle_dsp::peak;
use rustle_motion::Motion;
use rustle_probe::walker;
use rustle_steps::Steps;
use rustle_ui::egui::{Key, Modifiers, vec2};
use rustle_ui::{Editable, Host};

fn times_ms<I: Editable>(rig: &Rig<I>) -> Vec<i64> {
    rig.session.cues().cues().map(|cue| (1e3 * cue.seconds).round() as i64).collect()
}

fn type_cues<I: Editable>(rig: &mut Rig<I>, times: &str) {
    rig.click("Cues");
    rig.click("New cues");
    rig.enter(times);
}

fn set<I: Editable>(rig: &mut Rig<I>, name: &str, typed: &str) {
    rig.click(&format!("{name} value"));
    rig.enter(typed);
}

/// Plays a stretch of the timeline, and returns the left channel. `stray` is added to every other block's position.
fn roll<I: Editable>(rig: &mut Rig<I>, frames: std::ops::Range<usize>, block: usize, stray: i64) -> Vec<f32> {
    rig.live.reset();
    let (values, mut heard) = (rig.host.values(), vec![0.0; frames.len()]);
    let mut right = vec![0.0; block];
    for (index, out) in heard.chunks_mut(block).enumerate() {
        let position = (frames.start + index * block) as i64 + stray * (index as i64 % 2);
        let mut play = || {
            rig.live.catch_up(&values, false);
            rig.live.set_timeline(Some(position), Some(90.0));
            let right = &mut right[..out.len()];
            rig.live.render([&[], &[]], [&[], &[]], [out, right]);
        };
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        {
            crate::watch::watch(&mut play);
            assert_eq!(crate::watch::caught(), (0, 0), "the audio thread allocated or waited");
        }
        #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
        play();
    }
    rig.live.set_timeline(None, None);
    heard
}

pub fn typed_cues_are_edited_played_on_the_timeline_and_dragged_out(rig: &mut Rig<Steps>) {
    type_cues(rig, "1, 1.5 00:00:02:12 0:03.5");
    assert_eq!(times_ms(rig), [1000, 1500, 2500, 3500]);
    let before = roll(rig, 0..5 * SECOND, 480, 0);
    assert!(peak(&before[..SECOND]) == 0.0 && peak(&before[SECOND..][..SECOND / 20]) > 0.01);

    rig.click("Cue 4");
    rig.click("A frame later");
    set(rig, "Cue force", "40");
    for (menu, choice) in [("Cue foot", "Right"), ("Cue gait", "Run"), ("Cue surface", "Wood")] {
        rig.click(menu);
        rig.click(choice);
    }
    let last = rig.session.cues().cues().next_back().unwrap().clone();
    assert_eq!(
        (last.force, last.foot, last.kind, &last.surface[..]),
        (0.4, Some(Foot::Right), Some(Kind::Run), "wood")
    );
    assert_eq!(times_ms(rig)[3], 3542);
    let head = rig.area("Cue 3").center();
    rig.drag(&[head, head + vec2(20.0, 2.0), head + vec2(40.0, 2.0)]);
    assert!((2600..2800).contains(&times_ms(rig)[2]));
    rig.click("Undo");
    assert_eq!(times_ms(rig), [1000, 1500, 2500, 3542]);

    let played = roll(rig, 0..7 * SECOND, 480, 0);
    assert_eq!(played[..7 * SECOND / 2], before[..7 * SECOND / 2]);
    rig.until_at_rest();
    let file = drag_out(rig, "Phrase 1");
    assert!(difference_db(&played[SECOND..], &left(&file)) < -90.0);
    let midi = std::fs::read(drag_out(rig, "Phrase as MIDI")).unwrap();
    let notes = rustle_files::cues::from_midi(&midi).unwrap().cues;
    assert!(notes.len() == 4 && (notes[3].seconds - 2.542).abs() < 0.002 && notes[3].kind == Some(Kind::Run));

    rig.click("Mute the cues");
    assert_eq!(peak(&roll(rig, 0..2 * SECOND, 480, 0)), 0.0);
    let first = rig.patch();
    rig.click("Next preset");
    rig.until("another sound", |rig| rig.patch().name != first.name);
    assert_eq!(times_ms(rig).len(), 4);
    rig.click("Clear the cues");
    assert!(rig.session.cues().is_empty());

    #[cfg(target_os = "linux")]
    {
        rig.click("Presets");
        rig.click("Open a preset or a rendered take…");
        rig.until_seen("Folder or file");
        rig.click("Folder or file");
        rig.ui.key_press_modifiers(Modifiers::COMMAND, Key::A);
        rig.enter(file.to_str().unwrap());
        rig.until("the take's cues", |rig| times_ms(rig) == [1000, 1500, 2500, 3542]);
    }
}

pub fn the_timeline_plays_them_alike_in_any_blocks_and_from_anywhere(rig: &mut Rig<Steps>) {
    let mut sheet = Sheet::default();
    sheet.add([0.1, 0.35, 3.0].map(Cue::at)).unwrap();
    rig.session.set_cues(sheet.into());
    let whole = roll(rig, 0..4 * SECOND, 4096, 0);
    for block in [7, 480, 777] {
        assert!(difference_db(&whole, &roll(rig, 0..4 * SECOND, block, 0)) < -90.0, "in blocks of {block}");
    }
    assert!(difference_db(&whole[3 * SECOND..], &roll(rig, 3 * SECOND..4 * SECOND, 512, 0)) < -90.0);
    // The cue is on the border of two blocks. A position that strays neither doubles it nor loses it.
    for stray in [-9, 9] {
        let strayed = roll(rig, 3 * SECOND - 480..4 * SECOND, 480, stray);
        assert!((peak(&strayed) / peak(&whole[3 * SECOND..]) - 1.0).abs() < 0.01, "by {stray}");
    }

    rig.session.link.set_free_running();
    rig.live = rustle_shell::Live::new(&rig.session, SECOND as f32);
    assert_eq!(peak(&roll(rig, 0..SECOND, 480, 0)), 0.0, "the standalone has no timeline");
}

pub fn cues_are_tapped_recorded_and_filled(rig: &mut Rig<Steps>) {
    rig.click("Cues");
    rig.live.set_timeline(Some(2 * SECOND as i64), None);
    rig.click("Tap");
    assert!(peak(&rig.process(&vec![0.0; SECOND])) > 0.01);
    rig.click("Record notes as cues");
    rig.live.engine.event(Event::NoteOn { keys: Keys::default(), velocity: 0.5, moment: Some(3250) });
    rig.ui.run_steps(3);
    assert_eq!(times_ms(rig), [2000, 3250]);
    assert_eq!(
        (rig.session.cues().entries()[1].take, rig.session.cues().entries()[1].cue.force),
        (3250, 0.5)
    );
    rig.live.set_timeline(None, None);

    rig.click("Fill…");
    for (name, typed) in [("From", "10"), ("To", "00:00:09:00"), ("A minute", "120")] {
        rig.click(name);
        rig.ui.key_press_modifiers(Modifiers::COMMAND, Key::A);
        rig.write(typed);
    }
    rig.click("Fill");
    assert!(rig.sees("the end is before the start"));
    rig.click("To");
    rig.ui.key_press_modifiers(Modifiers::COMMAND, Key::A);
    rig.write("00:00:11:00");
    rig.click("Fill");
    assert_eq!(times_ms(rig), [2000, 3250, 10_000, 10_500, 11_000]);
    rig.click("Delete the cues");
    assert_eq!(times_ms(rig), [2000, 3250]);
}

pub fn a_character_is_imported_drawn_and_imported_again(rig: &mut Rig<Steps>) {
    let path = rig.folder.path().join("walk.bvh");
    std::fs::write(&path, walker::bvh(4.0, 60.0, 0)).unwrap();
    rig.load(&path);
    rig.until_seen("2 feet, 4.00 s");
    rig.right_click("Cue 2");
    rig.click("Cue 1");
    set(rig, "Cue force", "30");
    let edited = rig.session.cues();
    assert_eq!(edited.entries().len(), 6);

    std::fs::write(&path, walker::bvh(5.1, 60.0, 0)).unwrap();
    rig.click("Update");
    rig.until_seen("2 feet, 5.10 s");
    let marks = |sheet: &Sheet| sheet.entries()[..6].iter().map(|entry| entry.take).collect::<Vec<_>>();
    let updated = rig.session.cues();
    assert!(
        updated.entries().len() == 8
            && marks(&updated) == marks(&edited)
            && updated.entries()[0].cue.force == 0.3
    );

    rig.click("Character…");
    rig.click("Foot 2");
    rig.click("None");
    rig.click("Find the steps");
    rig.until_seen("1 foot");
    assert!(rig.session.cues().cues().all(|cue| cue.foot == Some(Foot::Left)));

    std::fs::write(&path, "HIERARCHY").unwrap();
    let kept = rig.session.cues();
    rig.click("Update");
    rig.until("the error", |rig| rig.session.status().error.is_some_and(|error| error.contains("walk.bvh")));
    assert_eq!(rig.session.cues(), kept);
}

pub fn timecode_is_typed_for_motions_offset(rig: &mut Rig<Motion>) {
    set(rig, "Offset", "01:00:12:10");
    assert_eq!(rig.value("offset"), 12.417);
    rig.click("Cues");
    rig.click("Frame rate");
    rig.click("25 fps");
    set(rig, "Timeline start", "00:59:58:00");
    rig.click("Cues");
    set(rig, "Offset", "01:00:12:10");
    assert_eq!(rig.value("offset"), 14.4);
}
