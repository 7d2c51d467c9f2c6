use crate::rig::{RATE, Rig};
use crate::strip::drag_out;
use rustle_core::Preset;
use rustle_dsp::random::Random;
use rustle_dsp::{db_to_gain, energy, peak};
use rustle_files::{Audio, folders};
use rustle_transfer::Transfer;
use rustle_transfer::data::Teacher;
use rustle_ui::egui::vec2;

const SECOND: usize = RATE as usize;

/// Runs the audio thread on `seconds` of bursts at `db`, with the editor keeping up. Returns the output's mean square.
fn perform(rig: &mut Rig<Transfer>, seconds: usize, db: f32) -> f64 {
    let (mut random, mut total) = (Random::new(1), 0.0);
    for tenth in 0..10 * seconds {
        let gain = db_to_gain(if tenth % 5 < 3 { db - 40.0 } else { db });
        total += energy(&rig.process(&(0..SECOND / 10).map(|_| gain * random.bell()).collect::<Vec<_>>()));
        rig.ui.step();
    }
    total / (seconds * SECOND) as f64
}

pub fn the_input_is_drawn_and_calibrated_to(rig: &mut Rig<Transfer>) {
    let quiet = perform(rig, 1, -46.0);
    assert!(rig.sees("loudness at 5") || rig.sees("loudness at 4"));
    rig.click("Calibrate");
    perform(rig, 6, -46.0);
    assert!((27.0..31.0).contains(&rig.value("sensitivity")), "{}", rig.value("sensitivity"));
    assert!(perform(rig, 1, -46.0) > 100.0 * quiet && rig.sees("loudness at 9"));
    rig.click("Undo");
    assert_eq!((rig.value("sensitivity"), rig.value("range")), (0.0, 60.0));

    rig.click("Calibrate");
    rig.click("Calibrate");
    rig.until_seen("nothing to hear at the input");
    rig.click("Dismiss");
    (0..10).for_each(|_| drop(rig.process(&[0.0; SECOND / 10])));
    rig.until_at_rest();
    rig.process(&[0.0; 512]);
    assert!(rig.session.link.heard().is_empty(), "silence keeps the editor awake");
}

pub fn a_curve_is_drawn_played_and_dragged_out(rig: &mut Rig<Transfer>) {
    rig.click("Page Note");
    rig.click("Duration value");
    rig.enter("2");
    let curve = rig.area("Note curve");
    rig.drag(&[(0.0, 0.1), (0.48, 0.1), (0.5, 1.0), (1.0, 1.0)].map(|at| curve.lerp_inside(at)));
    rig.until_playing("Power Drill");
    rig.click("New takes");
    let take = Audio::read(&drag_out(rig, "Take 1")).unwrap().channels.swap_remove(0);
    assert!(take.len().abs_diff(2 * SECOND) < 500);
    assert!(peak(&take[SECOND / 2..SECOND * 9 / 10]) > 0.05 && peak(&take[SECOND * 11 / 10..]) < 1e-4);
    rig.click("Clear");
    assert!(rig.patch().data.curves[0].is_empty());

    let slider = rig.area("Control 2");
    rig.drag(&[slider.center(), slider.center() + vec2(20.0, 0.0), slider.right_center()]);
    assert_eq!((rig.value("control_2"), rig.value("source_2")), (100.0, 5.0));
}

pub fn a_recording_is_learned_stopped_and_learned_again_with_a_drawn_control(rig: &mut Rig<Transfer>) {
    let path = rig.record("chime.wav", crate::rig::chime());
    rig.load(&path);
    rig.until_seen("Stop learning");
    rig.click("Undo");
    rig.until_playing("Power Drill");

    rig.load(&path);
    rig.until_seen("Stop learning");
    assert!(rig.sees("Loss ") && rig.sees("Learning"));
    rig.click("Page Note");
    let (curve, early) = (rig.area("Note curve"), rig.patch().model.clone());
    rig.drag(&[curve.left_center(), curve.center()]);
    rig.until("a better model", |rig| rig.patch().model != early);
    rig.click("Page Learn");
    rig.click("Stop learning");
    rig.until_playing("chime");
    let stopped = rig.patch().model.clone();
    rig.click("Undo");
    rig.until_playing("chime");
    assert!(rig.patch().model == stopped && rig.patch().data.curves[0].is_empty());
    rig.until_seen("Learn with brightness");
    ["Curve", "Learn with brightness", "Learn with pitch", "Learn with loudness", "Name of curve 1"]
        .into_iter()
        .for_each(|label| rig.click(label));
    rig.enter("Force");
    let picture = rig.area("Force over the recording");
    rig.drag(&[picture.left_top() + vec2(2.0, 2.0), picture.center(), picture.right_bottom()]);
    let [Teacher::Drawn { curve, .. }] = &rig.patch().data.teachers[..] else {
        panic!("{:?}", rig.patch().data)
    };
    assert!(curve.at(0.05) > 0.9 && curve.at(0.95) < 0.1);

    rig.click("Time value");
    rig.enter("5");
    rig.click("Learn");
    rig.until_playing("chime");
    rig.click("Save model");
    let saved = Preset::<Transfer>::read(&folders::renders().unwrap().join("chime 1.onnx")).unwrap();
    assert!(saved.patch.sources.is_empty() && saved.patch.name == "chime");
    rig.click("Page Live");
    assert!(rig.sees("Force control") && !rig.sees("Loudness control"));
}
