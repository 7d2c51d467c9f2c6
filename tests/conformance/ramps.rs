//! Row 17: VST3's automation is straight lines, however a host cuts them up.

use crate::fixture::{NOTE, RATE, SECOND, Subject};
use crate::formats::{Format, stereo};
use crate::signal::assert_same;
use rustle_dsp::random::Random;
use rustle_tests::Action;
use rustle_tests::vst3::Line;

const HALF: usize = SECOND / 2;

pub fn a_ramp_is_the_same_in_any_blocks_and_points(subject: &Subject) {
    let seed = subject.parameter("Seed").unwrap();
    let script = [NOTE[0], (9001, Action::On(62, 90)), (15_000, Action::Off(60))];
    for (round, (name, document)) in (0..).zip(subject.scenes()) {
        let mut plugin = subject.start_vst3(Some(&document));
        let mut random = Random::new(round);
        let mut smooth = plugin.parameters();
        smooth.retain(|info| info.stepCount == 0 && info.flags == 1 && info.id != seed);
        // Each goes from where it is through a gentle slope, a rest, a steep slope and a jump.
        let mut corners = |from: f64| {
            let mut near = || (from + f64::from(random.between(-0.3, 0.3))).clamp(0.0, 1.0);
            let [rest, top, last] = [near(), near(), near()];
            let at = 8000 + random.index(2000);
            vec![
                (0, from),
                (at, rest),
                (at + 3000, rest),
                (at + 3100, top),
                (at + 6000, top),
                (at + 6001, last),
            ]
        };
        let corners: Vec<_> = smooth.iter().map(|info| (info.id, corners(plugin.place(info.id)))).collect();
        let mut play = |point_every: usize, size: &mut dyn FnMut() -> usize| {
            let lines: Vec<_> =
                corners.iter().cloned().map(|(id, corners)| Line { id, corners, point_every }).collect();
            plugin.rewind();
            stereo(plugin.play_in_blocks(&script, &lines, HALF, size).unwrap())
        };
        let expected = play(1, &mut || 64);
        assert_same(&expected, &play(usize::MAX, &mut || 2048), &name);
        assert_same(&expected, &play(777, &mut || random.index(3) * random.index(700)), &name);
    }
}

pub fn a_fade_is_the_command_lines(subject: &Subject) {
    std::fs::write(subject.path("fade.csv"), "0,0\n0.5,-36\n").unwrap();
    let (expected, _) = subject.render(&["--automate", "gain=fade.csv"]);
    let place = |db: f64| (db + 60.0) / 72.0;
    let corners = vec![(0, place(0.0)), (HALF, place(-36.0))];
    let fade = Line { id: subject.parameter("Gain").unwrap(), corners, point_every: usize::MAX };
    let played = subject.start_vst3(None).play_in_blocks(NOTE, &[fade], HALF, || 2048).unwrap();
    assert_same(&expected, &stereo(played), "in blocks of 2048");
}

pub fn jumps_are_those_of_clap(subject: &Subject) {
    let mut clap = subject.start(None, RATE);
    let mut script = clap.busy_script(HALF, 5);
    let parameters = clap.plugin.parameters();
    // Whole sixteenths of the range, so that every jump is steep.
    let top = |id: u32| parameters.iter().find(|parameter| parameter.id == id).unwrap().max;
    let in_places = script.iter_mut().map(|(at, action)| match action {
        Action::Set(id, value) => {
            let place = (16.0 * *value / top(*id)).round() / 16.0;
            *value = place * top(*id);
            (*at, Action::Set(*id, place))
        }
        _ => (*at, *action),
    });
    let in_places: Vec<_> = in_places.collect();
    assert_same(&clap.play_on(&script, HALF), &subject.start_vst3(None).play_on(&in_places, HALF), "VST3");
}
