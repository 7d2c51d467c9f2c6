use crate::rig::{RATE, Rig};
use rustle_dsp::{energy, peak};
use rustle_steps::Steps;
use rustle_ui::egui::vec2;

const SECOND: usize = RATE as usize;

fn listen(rig: &mut Rig<Steps>, tenths: usize) -> Vec<f32> {
    let mut tenth = |_| {
        let out = rig.process(&[0.0; SECOND / 10]);
        rig.ui.step();
        out
    };
    (0..tenths).flat_map(&mut tenth).collect()
}

pub fn handles_shape_the_step_and_the_trail_changes_feet(rig: &mut Rig<Steps>) {
    rig.until_seen("The step's spectrogram");
    let heel = rig.area("Heel").center();
    rig.drag(&[heel, heel - vec2(0.0, 10.0), heel - vec2(0.0, 35.0)]);
    assert!((135.0..170.0).contains(&rig.value("heel")) && rig.calls() == "bse", "{}", rig.value("heel"));
    rig.click("Play");
    listen(rig, 18);
    assert!(rig.sees("Trail LRLR") && rig.sees("Gravel, 672 ms"));
}

pub fn a_drawn_or_imported_curve_is_heard_on_the_next_step(rig: &mut Rig<Steps>) {
    rig.automate("unevenness", "0");
    rig.automate("pace", "60");
    // Some takes have late grains, which would still be heard as the next step begins.
    rig.automate("variation", "0");
    rig.click("Play");
    listen(rig, 5);
    rig.click("Shape Freehand");
    let curve = rig.area("Force curve");
    rig.drag(
        &[(0.0, 1.0), (0.4, 1.0), (0.45, 0.3), (0.7, 0.3), (0.75, 1.0), (1.0, 1.0)]
            .map(|at| curve.lerp_inside(at)),
    );
    let step = listen(rig, 15).split_off(SECOND / 2);
    assert!(
        energy(&step[SECOND * 3 / 10..SECOND * 6 / 10])
            > 1000.0 * energy(&step[SECOND / 10..SECOND * 3 / 10]),
        "{:?}",
        step.chunks(SECOND / 10).map(energy).collect::<Vec<_>>()
    );

    let file = rig.folder.path().join("plate.csv");
    std::fs::write(&file, "t,Fx,Fz\n0,0,0\n1,0,0\n2,0,700\n3,0,350\n4,0,0\n5,0,0").unwrap();
    rig.load(&file);
    rig.until("the curve", |rig| rig.patch().data.curve.at(1.0 / 3.0) > 0.7);
    rig.click("Shape Handles");
    assert!(rig.patch().data.curve.is_empty());
}

pub fn the_pad_presses_on_the_ground(rig: &mut Rig<Steps>) {
    rig.click("Mode Force");
    rig.click("Play");
    assert_eq!(peak(&listen(rig, 2)), 0.0);
    let pad = rig.area("Force pad");
    rig.ui.hover_at(pad.center_bottom() - vec2(0.0, 10.0));
    rig.ui.drag_at(pad.center_bottom() - vec2(0.0, 10.0));
    rig.ui.hover_at(pad.center());
    rig.ui.run_steps(15);
    assert!(rig.value("force") > 45.0 && peak(&listen(rig, 3)) > 0.02);
    rig.ui.drop_at(pad.center());
    rig.ui.run_steps(3);
    assert_eq!(rig.value("force"), 0.0);
}

pub fn a_found_step_can_be_dropped_and_kept_again(rig: &mut Rig<Steps>) {
    let mut random = rustle_dsp::random::Random::new(1);
    let walk = (0..96_000).map(|n| 0.3 * random.bell() * (-(n % 24_000) as f32 / 2000.0).exp()).collect();
    rig.load(&rig.record("walk.wav", walk));
    rig.until_seen("4 of 4 steps");
    assert!(rig.session.status().progress.is_some(), "the network is still learning");
    rig.click("Found step 3");
    rig.click("Drop step");
    rig.until_seen("3 of 4 steps");
    assert!(matches!(rig.patch().sources[0].dropped_ms(), [990..=1010]));
    rig.click("Keep step");
    rig.until_seen("4 of 4 steps");
    assert!(rig.patch().sources[0].dropped_ms().is_empty());
}
