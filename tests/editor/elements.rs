use crate::rig::{RATE, Rig, chime};
use rustle_dsp::energy;
use rustle_elements::Elements;
use rustle_ui::egui::vec2;

pub fn a_curve_is_drawn_and_a_recording_becomes_a_pour(rig: &mut Rig<Elements>) {
    rig.click("Element Rain");
    rig.automate("duration", "2");
    let lane = rig.area("Intensity curve");
    rig.drag(&[(0.01, 0.9), (0.5, 0.5), (0.99, 0.1)].map(|(x, y)| lane.lerp_inside(vec2(x, y))));
    rig.until_playing("Open Moor");
    assert!(rig.sees("Drops") && !rig.sees("Blades") && rig.sees("Hold a note"));
    rig.click("Play");
    let out = rig.process(&vec![0.0; 2 * RATE as usize]);
    assert!(energy(&out[72_000..]) > 10.0 * energy(&out[..24_000]));
    rig.until("the spectrogram", |rig| !rig.sees("Hold a note"));

    rig.load(&rig.record("jug.wav", chime()));
    rig.until_seen("Fill Time");
    assert!(rig.session.status().progress.is_some());
}
