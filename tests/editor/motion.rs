use crate::rig::{RATE, Rig};
use rustle_dsp::peak;
use rustle_motion::Motion;
use rustle_ui::egui::vec2;

pub fn an_animation_is_loaded_shown_and_redrawn(rig: &mut Rig<Motion>) {
    rig.until_seen("216 vertices");
    rig.click("Material");
    rig.click("Ball");
    let (path, height) =
        (rig.folder.path().join("drop.csv"), |frame: u32| (1.0 - (f64::from(frame) / 12.5).powi(2)).max(0.0));
    std::fs::write(
        &path,
        (0..48)
            .map(|frame| format!("{frame},0,{},0\n", height(frame)))
            .fold("frame,x,y,z\n".to_owned(), |all, row| all + &row),
    )
    .unwrap();
    rig.load(&path);
    rig.until_seen("48 frames");
    let contacts = |rig: &Rig<Motion>| {
        rig.patch().data.movement.as_ref().map(|movement| movement.contacts.clone()).unwrap_or_default()
    };
    assert_eq!((rig.patch().data.material(), contacts(rig)), ("ball", vec![(0.5208, 1.0)]));

    rig.click("Frame rate, units and floor…");
    rig.click("Frame Rate value");
    rig.enter("50");
    rig.until("the new analysis", |rig| contacts(rig) == [(0.25, 1.0)]);
    rig.ui.key_press(rustle_ui::egui::Key::Escape);
    rig.ui.run_steps(3);
    rig.click("Hits");
    rig.until("a second contact", |rig| contacts(rig).len() == 2);
    rig.click("Lane Speed");
    let lane = rig.area("Speed curve");
    rig.drag(&[0.8, 0.85, 0.95].map(|x| lane.lerp_inside(vec2(x, 0.1))));
    rig.until_playing("drop");
    rig.click("Play");
    let out = rig.process(&vec![0.0; RATE as usize]);
    assert!(
        peak(&out[..11_900]) == 0.0 && peak(&out[12_000..13_000]) > 0.1 && peak(&out[39_000..42_000]) > 0.03,
        "{:?}",
        out.chunks(1000).map(peak).collect::<Vec<_>>()
    );
}

pub fn the_pad_turns_a_gesture_into_sound(rig: &mut Rig<Motion>) {
    rig.click("Mode Live");
    let start = rig.area("Gesture pad").center();
    rig.ui.hover_at(start);
    rig.ui.drag_at(start);
    let levels = [4.0, 24.0].map(|pace| {
        for step in 0..12 {
            rig.ui.hover_at(start + vec2(pace * step as f32, 0.0));
            rig.ui.step();
        }
        rustle_dsp::energy(&rig.process(&[0.0; 9600])[4800..])
    });
    assert!(levels[0] > 0.0 && levels[1] > 4.0 * levels[0], "{levels:?}");
    rig.ui.drop_at(start);
    rig.ui.run_steps(3);
    assert_eq!((rig.value("speed"), peak(&rig.process(&vec![0.0; RATE as usize])[40_000..])), (0.0, 0.0));
}

pub fn a_creak_is_performed_with_no_key_held_and_becomes_a_take(rig: &mut Rig<Motion>) {
    rig.click("Presets");
    rig.click("Audition");
    rig.enter("mooring");
    rig.until_playing("Mooring Line");
    rig.click("Mode Live");
    rig.click("Gesture Stretch");
    let (start, mut heard) = (rig.area("Gesture pad").center() - vec2(200.0, 0.0), Vec::new());
    rig.press(start);
    for step in 1..=40 {
        rig.ui.hover_at(start + vec2(10.0 * step as f32, 0.0));
        heard.extend(rig.listen(0.02));
    }
    assert!(rig.value("stretch") > 50.0 && rig.value("speed") == 0.0 && peak(&heard) > 0.02);
    rig.ui.drop_at(start);
    rig.listen(1.0);
    rig.until_seen("Take 1");
    rig.click("Take 1");
    assert!(peak(&rig.listen(1.0)) > 0.5 * peak(&heard));
}
