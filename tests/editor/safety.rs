//! Nothing that goes wrong costs the user their work.

use crate::rig::{Rig, chime};
use rustle_core::{Lesson, Patch, Preset};
use rustle_elements::Elements;
use rustle_files::curve::Curve;
use rustle_ui::Editable;
use std::sync::Arc;

/// Has it learn from a recording for far longer than the test lasts.
fn start_learning<I: Editable>(rig: &mut Rig<I>) {
    let mut random = rustle_dsp::random::Random::new(1);
    let steps = (0..96_000).map(|n| 0.3 * random.bell() * (-(n % 24_000) as f32 / 2000.0).exp()).collect();
    let patch = Patch { lesson: Some(Lesson::new(3600.0)), ..Patch::default() };
    let patch = patch.with_recordings(&[rig.record("walk.wav", steps)], &Default::default()).unwrap();
    rig.session.set_patch(Arc::new(patch));
    until_learning(rig, "walk");
}

#[track_caller]
fn until_learning<I: Editable>(rig: &mut Rig<I>, name: &str) {
    rig.until(name, |rig| rig.session.status().progress.is_some() && rig.patch().name == name);
}

pub fn learning_outlasts_a_failed_load_and_comes_back_with_undo<I: Editable>(rig: &mut Rig<I>) {
    start_learning(rig);
    // One cannot be read, and the other cannot be learned from.
    std::fs::write(rig.folder.path().join("diary.wav"), "Dear diary").unwrap();
    for (file, cause) in [
        (rig.folder.path().join("diary.wav"), "not audio"),
        (rig.record("hush.wav", vec![0.0; 9000]), "silent"),
    ] {
        rig.load(&file);
        rig.until_seen(cause);
        assert!(rig.session.status().progress.is_some() && rig.patch().name == "walk", "{cause}");
        rig.click("Dismiss");
    }
    rig.load(&rig.record("other.wav", [chime(), chime()].concat()));
    rig.until("the other", |rig| rig.patch().name == "other");
    rig.click("Undo");
    until_learning(rig, "walk");
    assert_eq!(rig.patch().lesson.map(|lesson| lesson.budget_s), Some(3600.0));
}

#[test]
fn what_was_assumed_about_a_file_is_shown_until_it_is_dismissed() {
    let mut rig = Rig::<rustle_motion::Motion>::new();
    let rows: String =
        (0..24).map(|frame| format!("0,{},0\n", 1.0 - (frame * frame) as f32 / 600.0)).collect();
    let table = rig.folder.path().join("ball.csv");
    std::fs::write(&table, format!("x,y,z\n{rows}")).unwrap();
    rig.load(&table);
    rig.until_seen("ball.csv: it has no column of time");
    rig.click("Dismiss the note");
    assert!(rig.session.notes().is_empty());
}

#[test]
fn a_refusal_names_the_file_and_what_the_instrument_takes() {
    let mut rig = Rig::<Elements>::new();
    for (name, cause) in [("diary.txt", "takes recordings (WAV"), ("broken.rustle", "not a preset")] {
        std::fs::write(rig.folder.path().join(name), [0, 1, 2, 3, 4, 5]).unwrap();
        rig.load(&rig.folder.path().join(name));
        rig.until_seen(cause);
        rig.until_seen(name);
    }
}

pub fn a_failed_load_leaves_the_parameters_and_the_history_as_they_were(rig: &mut Rig<Elements>) {
    ["Element Rain", "Element Fan", "Undo"].into_iter().for_each(|label| rig.click(label));
    let rain = rig.value("element");
    rig.load(&rig.record("hush.wav", vec![0.0; 9000]));
    rig.until_seen("silent");
    assert_eq!(rig.value("element"), rain);
    rig.click("Redo");
    assert_eq!(rig.value("element"), rain + 1.0);
}

/// `drawn` is where the instrument's data keeps a curve.
fn assert_curve_outlasts_a_load<I: Editable>(drawn: fn(&mut I::Data) -> &mut Curve) {
    let (mut rig, curve) = (Rig::<I>::new(), Curve { points: vec![(0.0, 0.1), (1.0, 0.9)] });
    let mut patch = (*rig.patch()).clone();
    *drawn(&mut patch.data) = curve.clone();
    rig.session.set_patch(Arc::new(patch));
    rig.load(&rig.record("new.wav", chime()));
    rig.until("the recording", |rig| !rig.patch().sources.is_empty());
    assert_eq!(*drawn(&mut rig.patch().data.clone()), curve, "{}", I::ID);
}

pub fn what_was_drawn_outlasts_a_load(rig: &mut Rig<rustle_knock::Knock>) {
    assert_curve_outlasts_a_load::<Elements>(|data| &mut data.curve);
    assert_curve_outlasts_a_load::<rustle_steps::Steps>(|data| &mut data.curve);
    assert_curve_outlasts_a_load::<rustle_impact::Impact>(|data| &mut data.stroke);
    assert_curve_outlasts_a_load::<rustle_transfer::Transfer>(|data| &mut data.curves[1]);

    let mut patch = (*rig.patch()).clone();
    patch.data.rhythm = [0.0, 0.3].map(|time_s| rustle_knock::action::Hit { time_s, level_db: 0.0 }).into();
    patch.data.styles = rustle_knock::style::designed().split_off(4);
    rig.session.set_patch(Arc::new(patch.clone()));
    rig.load(&rig.record("door.wav", chime()));
    rig.until_playing("door");
    assert_eq!(rig.patch().data, patch.data);
}

pub fn an_unopened_project_is_shown_and_kept_until_another_sound_is_chosen(rig: &mut Rig) {
    let saved: Arc<[u8]> = Arc::from(*b"from the future");
    let is_kept = |rig: &Rig| rig.session.unopened().is_some_and(|project| project.state == saved);
    rig.session
        .begin_restore(Preset::from_json(r#"{"rustle_format":99,"instrument":"impact"}"#), saved.clone());
    rig.until_seen("newer Rustle (format 99); update Rustle to open it. It is kept, and saved unchanged");

    rig.load(&rig.record("hush.wav", vec![0.0; 9000]));
    rig.until_seen("silent");
    assert!(is_kept(rig) && rig.sees("saved unchanged"));

    let factory = rig.patch().name.clone();
    rig.load(&rig.record("mug.wav", chime()));
    rig.until_playing("mug");
    assert!(!is_kept(rig) && !rig.sees("saved unchanged"));
    rig.click("Undo");
    rig.until_playing(&factory);
    assert!(is_kept(rig) && rig.sees("saved unchanged"));

    rig.click("Use this sound");
    rig.until("it to be let go", |rig| !is_kept(rig));
}

pub fn restoring_shows_its_progress_and_can_be_cancelled_and_tried_again(rig: &mut Rig<rustle_steps::Steps>) {
    start_learning(rig);
    let slow = Preset::new(rustle_ui::Host::values(&rig.host), rig.patch());
    rig.session.begin_restore(Ok(slow), Arc::default());
    rig.until_seen("Opening");
    rig.click("Cancel");
    rig.until_seen("opening it was cancelled");
    rig.click("Try again");
    rig.until_seen("Opening");
    assert!(!rig.sees("cancelled"));
}
