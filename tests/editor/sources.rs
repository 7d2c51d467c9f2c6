use crate::rig::{Rig, chime};

fn pitches(rig: &Rig) -> Vec<f32> {
    rig.patch().data.strikes[0].modes.iter().map(|mode| mode.hz.round()).collect()
}

pub fn a_pasted_path_loads_undoes_and_is_remembered(rig: &mut Rig) {
    // The harness alone panics where the machine has no font for a character.
    rig.ui.ctx.set_missing_glyph_policy(rustle_ui::egui::MissingGlyphPolicy::Tofu);
    let factory = rig.patch().name.clone();
    assert!(rig.sees("Load a recording of a hit") && rig.sees("Play a note, or press New takes"));
    rig.load(&rig.record("my é金🔔.wav", chime()));
    rig.until_playing("my é金🔔");
    assert_eq!((pitches(rig), rig.calls().as_str()), (vec![500.0, 3000.0], "m"));
    rig.click("Undo");
    rig.until_playing(&factory);
    rig.click("Load");
    rig.click("my é金🔔.wav");
    rig.until_playing("my é金🔔");
}

#[cfg(target_os = "linux")]
pub fn the_built_in_browser_stands_in(rig: &mut Rig) {
    rig.record("kit/a.wav", chime());
    rig.load(&rig.record("first.wav", chime()));
    rig.until_playing("first");
    rig.click("Load");
    rig.click("Add to this sound…");
    rig.until_seen("Add recordings");
    for label in ["kit", "a.wav", "Choose"] {
        rig.click(label);
    }
    rig.until_seen("first.wav, a.wav");
    rig.until_seen("Hit 1 of 2");
}

pub fn a_bad_file_is_explained_and_long_work_can_be_cancelled(rig: &mut Rig) {
    let factory = rig.patch();
    rig.load(&rig.record("hush.wav", vec![0.0; 9000]));
    rig.until_seen("hush.wav: the recording is silent");
    rig.click("Dismiss");
    assert!(!rig.sees("silent"));

    let mut random = rustle_dsp::random::Random::new(1);
    rig.load(&rig.record(
        "many.wav",
        (0..32 * 48_000).map(|n| 0.3 * random.bell() * (-(n % 48_000) as f32 / 9000.0).exp()).collect(),
    ));
    rig.until_seen("Analysing");
    rig.click("Cancel");
    assert!(rig.patch() == factory && !rig.sees("Analysing") && rig.session.status().error.is_none());
}

pub fn capture_records_the_sidechain(rig: &mut Rig) {
    rig.click("Capture");
    rig.process(&[0.0; 9000]);
    rig.until_seen("Waiting for sound at the sidechain");
    rig.click("Capture");
    rig.until_seen("Nothing arrived at the sidechain");

    rig.click("Capture");
    rig.process(&[vec![0.0; 9000], chime()].concat());
    rig.until_seen("Capturing: 1.0");
    // Closing the window loses nothing.
    rig.ui.state_mut().close();
    rig.until_playing("Capture");
    assert_eq!(pitches(rig), [500.0, 3000.0]);
    assert_eq!(rig.patch().sources[0].decode(60.0).unwrap().channels, [&chime()[1..]]);
}

pub fn loading_replaces_a_sound_that_the_recording_was_added_to(rig: &mut Rig) {
    let file = rig.record("a.wav", chime());
    let added =
        (*rig.patch()).clone().with_recordings(std::slice::from_ref(&file), &Default::default()).unwrap();
    let name = added.name.clone();
    rig.session.set_patch(added.into());
    rig.until_playing(&name);
    rig.load(&file);
    rig.until_playing("a");
    assert_eq!(rig.patch().data.strikes.len(), 1);
}
