use crate::rig::{RATE, Rig};
use crate::strip::drag_out;
use rustle_dsp::{energy, peak};
use rustle_files::Audio;
use rustle_texture::Texture;
use rustle_ui::egui::{Pos2, vec2};

const SECOND: usize = RATE as usize;

/// Twenty seconds of a tone: low, then high for the second half.
fn load_two_tones(rig: &mut Rig<Texture>) {
    let hz = |n: usize| if n < 10 * SECOND { 200.0 } else { 6000.0 };
    let sample = |n: usize| 0.3 * (std::f64::consts::TAU * hz(n) * n as f64 / 48e3).sin() as f32;
    rig.load(&rig.record("tones.wav", (0..20 * SECOND).map(sample).collect()));
    rig.until_playing("tones");
}

/// Near 0 for the low tone, and near 0.6 for the high one.
fn brightness(samples: &[f32]) -> f64 {
    energy(&samples.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>()) / energy(samples)
}

pub fn marks_keep_a_stretch_out_of_the_note_that_is_playing(rig: &mut Rig<Texture>) {
    load_two_tones(rig);
    // Random grains visit both halves evenly, whichever take this is.
    rig.automate("selection", "random");
    rig.click("Play");
    assert!((0.1..0.5).contains(&brightness(&rig.process(&vec![0.0; 80 * SECOND]))));
    let listen = |rig: &mut Rig<Texture>| {
        rig.until_playing("tones");
        brightness(&rig.process(&vec![0.0; 80 * SECOND])[2 * SECOND..])
    };
    let waveform = rig.area("Waveform");
    rig.drag(&[waveform.lerp_inside(vec2(0.48, 0.5)), waveform.right_center()]);
    assert!(listen(rig) < 0.01);
    rig.click("Clear marks");

    let map = rig.area("Map of the grains");
    rig.drag(&[(0.01, 0.55), (0.01, 0.99), (0.99, 0.99), (0.99, 0.55)].map(|at| map.lerp_inside(at)));
    assert!(listen(rig) > 0.5);
    rig.click("Undo");
    assert!(listen(rig) < 0.5 && rig.patch().data.kept_out.is_empty());

    rig.drag(&[waveform.left_center() + vec2(1.0, 0.0), waveform.right_center()]);
    rig.until_seen("All of the recording is kept out");
    assert!(listen(rig) < 0.5);
}

pub fn a_grain_is_heard_and_the_target_is_dragged(rig: &mut Rig<Texture>) {
    load_two_tones(rig);
    let late: Pos2 = rig.area("Waveform").lerp_inside(vec2(0.8, 0.5));
    rig.drag(&[late]);
    let heard = rig.process(&vec![0.0; 2 * SECOND]);
    assert!(brightness(&heard) > 0.5 && peak(&heard[SECOND + 100..]) == 0.0);

    rig.calls();
    let (target, map) = (rig.area("Target").center(), rig.area("Map of the grains"));
    rig.drag(&[target, target - vec2(0.0, 20.0), map.center_top()]);
    assert_eq!((rig.value("target_y"), rig.value("pull")), (100.0, 50.0));
    assert!(rig.calls().ends_with("eee"));
}

pub fn a_loop_of_any_length_is_dragged_out(rig: &mut Rig<Texture>) {
    rig.click("Loop");
    for (take, seconds) in [("Take 4", 3), ("Take 5", 150)] {
        rig.click("Length value");
        rig.enter(&seconds.to_string());
        rig.click("New takes");
        let file = drag_out(rig, take);
        assert_eq!(Audio::read(&file).unwrap().frames(), seconds * SECOND);
        assert!(std::fs::read(file).unwrap()[..4000].windows(4).any(|id| id == b"smpl"));
    }
}

pub fn a_missing_recording_that_is_loaded_again_changes_no_setting(rig: &mut Rig<Texture>) {
    let lost = rig.record("lost.wav", crate::rig::pings(&[311.0, 733.0]));
    let whole = rustle_core::Patch::<Texture>::default()
        .with_recordings(std::slice::from_ref(&lost), &Default::default());
    rig.automate("glide", "off");
    // As a project from another computer has it: named, and not in this one's library.
    let mut document = serde_json::to_value(whole.unwrap()).unwrap();
    document["sources"][0].as_object_mut().unwrap().remove("base64").unwrap();
    let patch = serde_json::from_value(document).unwrap();
    rig.session.load(|_| Ok(std::sync::Arc::new(patch)));
    let is_short =
        |rig: &Rig<Texture>| rig.session.status().sound.is_some_and(|loaded| loaded.shortfall.is_some());
    rig.until("it is missed", is_short);
    rig.until_at_rest();

    rig.load(&lost);
    rig.until("it is found", |rig| !is_short(rig));
    assert_eq!(rig.value("glide"), 0.0);
}
