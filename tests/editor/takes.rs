use crate::rig::{Rig, chime};
use rustle_takes::Takes;
use rustle_ui::egui::vec2;

pub fn lanes_are_moved_and_takes_are_kept_and_discarded(rig: &mut Rig<Takes>) {
    rig.load(&rig.record("chime.wav", chime()));
    rig.until_playing("chime");
    rig.click("Split");
    rig.until_seen("Lane 3");
    for grip in ["Lane 2", "End 2"] {
        let from = rig.area(grip).center();
        let way = if grip == "Lane 2" { 1.0 } else { -1.0 };
        rig.drag(&[from, from + vec2(20.0 * way, 0.0), from + vec2(60.0 * way, 0.0)]);
        rig.until_playing("chime");
    }
    rig.click("Mute 3");
    let lanes = rig.patch().data.lanes.clone();
    assert!(lanes[1].moved_s > 0.03 && lanes[1].trimmed_s[1] > 0.03 && lanes[2].muted, "{lanes:?}");

    ["Keep 2", "Keep 5", "Discard 5", "More takes"].into_iter().for_each(|button| rig.click(button));
    assert_eq!(rig.patch().data.kept, [2]);
    assert!(
        rig.sees("Keep 30") && !rig.sees("Keep 4") && rig.area("Keep 2").left() < rig.area("Keep 18").left()
    );
}

pub fn the_editor_says_how_to_train_a_generator(rig: &mut Rig<Takes>) {
    const COMMAND: &str = "cargo xtask train takes my-layers -o my-sound.onnx";
    rig.click("Train…");
    rig.until_seen(COMMAND);
    rig.click("Close");
    assert!(!rig.sees(COMMAND));
}
