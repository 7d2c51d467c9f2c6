use crate::support::*;
use rustle_core::offline::Score;
use rustle_core::{Instrument, Job, Patch, Take, Values, param};
use rustle_files::curve::Curve;
use rustle_steps::Steps;

with_and_without_events! {
    steps_keep_to_the_pace_as_it_is_automated_and_uneven_ones_do_not_drift,
    a_limp_spares_the_right_foot_and_feet_take_turns,
    gaits_weight_shoes_and_handles_do_what_they_say,
    a_held_walk_stops_and_goes_on_as_its_gait_is_automated,
    the_lightest_step_is_still_heard_and_a_tempo_sets_the_pace,
}

const WOOD: (&str, &str) = ("surface", "wood");

fn steps_keep_to_the_pace_as_it_is_automated_and_uneven_ones_do_not_drift(engine: Engine) {
    for (pace, unevenness, tolerance) in
        [("60", "0", 0.005), ("109", "0", 0.005), ("200", "0", 0.005), ("80", "40", 0.15)]
    {
        let (times, period) = (
            engine.landings(&[("pace", pace), ("unevenness", unevenness)], &held(19.9)),
            60.0 / pace.parse::<f32>().unwrap(),
        );
        assert_eq!(times.len(), (19.9 / period).ceil() as usize);
        (0..).zip(&times).for_each(|(step, &time_s)| assert_near(time_s, step as f32 * period, tolerance));
    }
    let doubling = Curve { points: vec![(3.0, 60.0), (3.0, 120.0)] };
    let score = Score { automation: vec![(param::find::<Steps>("pace").unwrap().0, doubling)], ..held(4.2) };
    engine
        .landings(&[], &score)
        .into_iter()
        .zip([0.0, 1.0, 2.0, 3.0, 3.5, 4.0])
        .for_each(|(time_s, due)| assert_near(time_s, due, 0.006));
}

#[test]
fn sync_takes_the_pace_from_the_tempo() {
    let pace = |sync| {
        Steps::in_tempo(&Values::defaults::<Steps>().with::<Steps>(&[("sync", sync)]).unwrap(), 93.0).0
            [param::find::<Steps>("pace").unwrap().0]
    };
    assert_eq!(["off", "1/2", "1/4", "1/8"].map(pace), [109.0, 46.5, 93.0, 186.0]);
}

fn a_limp_spares_the_right_foot_and_feet_take_turns(engine: Engine) {
    let walk = engine.play(&[WOOD, ("limp", "100"), ("pace", "60"), ("variation", "0")], &held(20.0));
    let times = step_times(&walk);
    assert!(times[1] - times[0] > 1.8 * (times[2] - times[1]));
    let foot = |first: usize| {
        times[first..20]
            .iter()
            .step_by(2)
            .map(|&at_s| energy_db(between(&walk, at_s, at_s + 0.2)))
            .sum::<f32>()
            / 10.0
    };
    assert_near(foot(0) - foot(1), 8.0, 3.0);

    let stepper = engine.performer(Patch::default(), &[("mode", "step"), ("width", "80")]);
    for turn in 0..4 {
        let step =
            stepper.play(&Score::take::<Steps>(&Take::default().after(turn), 5.0), &Job::default()).unwrap();
        assert_near(
            energy_db(&step.channels[0]) - energy_db(&step.channels[1]),
            if turn % 2 == 0 { 9.5 } else { -9.5 },
            0.5,
        );
        assert!(step.seconds() < 1.2);
    }
}

fn gaits_weight_shoes_and_handles_do_what_they_say(engine: Engine) {
    let walk = |settings: &[(&str, &str)]| {
        engine.play(&[&[("surface", "concrete")], settings].concat(), &held(12.0))
    };
    let plain = walk(&[]);
    let change = |setting| {
        let other = walk(&[setting]);
        (energy_db(&other) - energy_db(&plain), brightness_db(&other) - brightness_db(&plain))
    };
    assert!(
        change(("gait", "sneak")).0 < -7.0
            && change(("gait", "stomp")).0 > 3.0
            && change(("heel", "30")).0 < -4.0
    );
    let (louder, brighter) = change(("weight", "150"));
    assert!(louder > 2.0 && brighter < -1.0);
    assert!(change(("shoe", "heel")).1 > 2.0 && change(("shoe", "barefoot")).1 < -2.0);
    let late = |samples: &[f32]| energy_db(between(samples, 0.39, 0.53));
    assert!(
        [("ball", "200"), ("gait", "scuff")]
            .into_iter()
            .all(|setting| late(&walk(&[WOOD, setting])) > late(&walk(&[WOOD])) + 10.0)
    );
    let swing = |samples: &[f32]| energy_db(between(samples, 0.25, 0.35));
    assert!(
        swing(&engine.play(&[WOOD, ("cloth", "100")], &held(1.0)))
            > swing(&engine.play(&[WOOD], &held(1.0))) + 15.0
    );
    for (gait, contacts) in [("stop", 2), ("jump", 2), ("land", 1)] {
        assert_eq!(engine.landings(&[("gait", gait)], &held(5.0)).len(), contacts, "{gait}");
    }
}

fn a_held_walk_stops_and_goes_on_as_its_gait_is_automated(engine: Engine) {
    let gait = rustle_core::param::find::<rustle_steps::Steps>("gait").unwrap();
    let moves =
        [(1.5, "stop"), (4.0, "walk")].map(|(time_s, name)| (time_s, gait.0, gait.1.parse(name).unwrap()));
    let score = rustle_core::offline::Score { moves: moves.to_vec(), ..held(5.5) };
    let times = engine.landings(&[("pace", "60")], &score);
    // The braking foot slides for a while.
    let times: Vec<f32> = times.into_iter().filter(|time_s| !(2.4..2.95).contains(time_s)).collect();
    assert_eq!(times.len(), 6, "{times:?}");
    times
        .into_iter()
        .zip([0.0, 1.0, 2.0, 2.3, 4.0, 5.0])
        .for_each(|(time_s, due_s)| assert_near(time_s, due_s, 0.01));
}

fn the_lightest_step_is_still_heard_and_a_tempo_sets_the_pace(engine: Engine) {
    let level =
        |settings: &[(&str, &str)]| energy_db(&engine.play(&[&[WOOD], settings].concat(), &held(4.0)));
    assert!(level(&[("gait", "sneak"), ("shoe", "barefoot")]) > level(&[]) - 28.0);
    let score = rustle_core::offline::Score { tempos: vec![(0.0, 80.0)], ..held(2.0) };
    assert_near(engine.landings(&[("sync", "1/4")], &score)[2], 1.5, 0.01);
}
