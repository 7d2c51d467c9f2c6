use crate::rig::{Rig, chime};
use rustle_impact::model::Edit;
use rustle_ui::egui::{Pos2, vec2};
use rustle_ui::widgets::spectrogram::Axes;

fn on_line(rig: &Rig, hz: f32) -> Pos2 {
    Axes { area: rig.area("Modes of the hit"), seconds: 1.0 }.to_screen(0.05, hz)
}

fn edits(rig: &Rig) -> [Edit; 2] {
    [0, 1].map(|mode| rig.patch().data.strikes[0].edit(mode))
}

pub fn a_mode_is_muted_and_dragged(rig: &mut Rig) {
    rig.load(&rig.record("chime.wav", chime()));
    rig.until_playing("chime");
    rig.drag(&[on_line(rig, 3000.0)]);
    assert_eq!(edits(rig), [Edit::default(), Edit { muted: true, ..Edit::default() }]);
    rig.drag(&[500.0, 700.0, 1000.0].map(|hz| on_line(rig, hz)));
    assert!((edits(rig)[0].pitch - 2.0).abs() < 0.01 && edits(rig)[0].ring == 1.0);
    rig.drag(&[0.0, -20.0, -150.0].map(|x| on_line(rig, 1000.0) + vec2(x, 0.0)));
    assert!((edits(rig)[0].pitch - 2.0).abs() < 0.01 && edits(rig)[0].ring < 0.8);

    rig.click("Play");
    let played = rig.process(&[0.0; 4800]);
    let crossings = played.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert!(crossings.abs_diff(100) <= 2, "{crossings} cycles in a tenth of a second");
    rig.click("Reset modes");
    assert_eq!(edits(rig), [Edit::default(); 2]);
    rig.click("Undo");
    assert!(edits(rig)[1].muted);
}

pub fn the_pad_and_the_curve_steer_a_scrape(rig: &mut Rig) {
    rig.click("Action Scrape");
    rig.calls();
    let pad = rig.area("Speed and Pressure");
    rig.drag(&[pad.center(), pad.center() + vec2(20.0, 0.0), pad.right_bottom()]);
    assert_eq!((rig.value("speed"), rig.value("pressure")), (100.0, 0.0));
    assert!(rig.calls().ends_with("see"));

    let field = rig.area("Speed curve").shrink(8.0);
    let at = |x, y: f32| field.lerp_inside(vec2(x, 1.0 - y));
    rig.drag(&[at(0.0, 0.0), at(0.25, 0.4), at(0.5, 0.8), at(0.51, 0.0), at(1.0, 0.0)]);
    let drawn = rig.patch().data.stroke.clone();
    assert!(
        drawn.points.len() < 10 && (drawn.at(0.25) - 0.4).abs() < 0.02 && drawn.at(0.75) == 0.0,
        "{drawn:?}"
    );
    rig.click("Smooth");
    let smoothed = rig.patch().data.stroke.clone();
    assert!((0.05..0.5).contains(&smoothed.at(0.52)) && (smoothed.at(0.25) - 0.4).abs() < 0.02);
    rig.click("Clear");
    rig.click("Tool Points");
    rig.drag(&[at(0.5, 0.5)]);
    rig.drag(&[at(0.5, 0.5), at(0.6, 0.3), at(0.7, 0.1)]);
    let points = rig.patch().data.stroke.points.clone();
    assert!(
        points.len() == 3 && (points[1].0 - 0.7).abs() < 0.01 && (points[1].1 - 0.1).abs() < 0.01,
        "{points:?}"
    );
}
