use crate::rig::{RATE, Rig};
use rustle_dsp::onsets;
use rustle_knock::Knock;
use rustle_ui::egui::vec2;

fn listen(rig: &mut Rig<Knock>) -> Vec<f32> {
    rig.click("Play");
    rig.process(&vec![0.0; 3 * RATE as usize])
}

pub fn knocks_are_dragged_added_and_removed_on_the_timeline(rig: &mut Rig<Knock>) {
    for (id, value) in [("count", "3"), ("rate", "2"), ("regularity", "100")] {
        rig.automate(id, value);
    }
    let (second, timeline) = (rig.area("Knock 2").center(), rig.area("Timeline"));
    rig.drag(&[second, second - vec2(10.0, 0.0), second - vec2(timeline.width() / 8.0, 0.0)]);
    rig.until_seen("Every note plays this rhythm.");
    let place = timeline.lerp_inside(vec2(0.75, 0.3));
    rig.ui.hover_at(place);
    for _ in 0..2 {
        rig.ui.drag_at(place);
        rig.ui.drop_at(place);
    }
    rig.until_seen("4 knocks");
    rig.ui.run_steps(40);
    rig.right_click("Knock 3");
    rig.until_seen("3 knocks");
    let times = onsets::find_knocks(&listen(rig), RATE);
    assert!(
        times.len() == 3 && times[1].abs_diff(12_000) < 300 && times[2].abs_diff(72_000) < 300,
        "{times:?}"
    );
    assert_eq!(rig.value("count"), 0.0);
    rig.click("Free the rhythm");
    assert!(rig.patch().data.rhythm.is_empty());
}

pub fn the_pad_chooses_and_blends_emotions(rig: &mut Rig<Knock>) {
    let pad = rig.area("Emotion pad").shrink(18.0);
    rig.drag(&[pad.center(), pad.lerp_inside(vec2(0.3, 0.4)), pad.lerp_inside(vec2(0.1, 0.225))]);
    assert_eq!(["emotion", "valence", "arousal"].map(|id| rig.value(id)), [0.0; 3]);
    rig.drag(&[pad.lerp_inside(vec2(0.2, 0.4)), pad.lerp_inside(vec2(0.3, 0.4))]);
    assert_eq!(["emotion", "valence", "arousal"].map(|id| rig.value(id)), [0.0, 40.0, -35.0]);
}

#[cfg(target_os = "linux")]
pub fn a_room_and_a_folder_are_chosen_and_the_room_outlasts_a_load(rig: &mut Rig<Knock>) {
    use crate::rig::chime;
    use rustle_dsp::energy;
    let choose = |rig: &mut Rig<Knock>, button: &str, path: &std::path::Path| {
        rig.click(button);
        rig.until_seen("Folder or file");
        rig.click("Folder or file");
        rig.ui.key_press_modifiers(rustle_ui::egui::Modifiers::COMMAND, rustle_ui::egui::Key::A);
        rig.enter(&path.display().to_string());
    };
    let mut echo = vec![0.0; 2 * RATE as usize];
    echo[90_000] = 1.0;
    rig.click("Space");
    choose(rig, "Load an impulse response…", &rig.record("echo.wav", echo));
    rig.until_seen("echo.wav");
    rig.load(&rig.record("happy/1.wav", chime()));
    rig.until_seen("Recorded knocks: 1");
    let out = listen(rig);
    assert!(
        energy(&out[90_000..]) > 0.05 * energy(&out)
            && energy(&out[90_000..91_000]) > 100.0 * energy(&out[89_000..90_000])
    );

    let folder = rig.folder.path().to_owned();
    choose(rig, "Learn from a folder…", &folder);
    rig.click("Choose");
    rig.until("the styles", |rig| rig.patch().data.styles.iter().any(|style| style.name == "happiness"));
}
