use crate::support::*;
use rustle_core::abilities::LearnsControls;
use rustle_core::offline::Score;
use rustle_core::{Instrument, Job, Lesson, Patch, Values};
use rustle_files::curve::Curve;
use rustle_shell::{Session, Status};
use rustle_transfer::Transfer;
use std::sync::Arc;
use std::time::Duration;

fn power(points: &[(f64, f32)]) -> Vec<(String, Option<Curve>)> {
    vec![("Power".to_owned(), Some(Curve { points: points.to_vec() }))]
}

#[test]
fn a_drawn_control_is_learned_in_its_own_units() {
    let mut patch = patch(vec![machine(1.0)], 0.01);
    Transfer::choose_controls(&mut patch, power(&[(0.5, 2400.0), (0.5, 600.0)])).unwrap();
    let loaded = build(patch);
    let cases = ["0", "100"].map(|detail| [(detail, "100", 3000.0, -20.0), (detail, "0", 400.0, -40.0)]);
    for (detail, knob, hz, db) in cases.into_iter().flatten() {
        let out = play(
            &loaded,
            &[("source_1", "knob"), ("control_1", knob), ("detail", detail)],
            &Score::note(60, 100.0 / 127.0, 0, 1.0),
        );
        assert_near(strongest_hz(between(&out.channels[0], 0.1, 0.9)), hz, 12.0);
        assert_near(level_db(between(&out.channels[0], 0.1, 0.9)), db, 2.0);
    }
    assert_eq!(rustle_dsp::peak(&follow(&loaded, &[], &[0.0; SECOND])), 0.0);
}

#[test]
fn hits_under_a_curve_that_says_nothing_of_their_gaps_play_at_their_mean_level() {
    let hits = noise(4.0, |time_s| if (4.0 * time_s).fract() < 0.2 { -21.0 } else { -300.0 });
    let mut patch = patch(vec![hits.clone()], 0.01);
    Transfer::choose_controls(&mut patch, power(&[(0.0, 0.0), (4.0, 1.0)])).unwrap();
    let out = play(&build(patch), &[("detail", "0")], &Score::note(60, 100.0 / 127.0, 0, 4.0));
    for from_s in [0.5, 1.5, 2.5] {
        assert_near(level_db(between(&out.channels[0], from_s, from_s + 1.0)), level_db(&hits), 3.0);
    }
}

#[test]
fn controls_that_teach_nothing_are_refused() {
    let named = |name: &str| (name.to_owned(), None);
    for (controls, cause) in [
        (power(&[(0.0, 1.0), (5.0, 1.0), (6.0, 2.0)]), "level all through"),
        (vec![named("colour")], "expected loudness, centroid"),
        (vec![named("loudness"), named("Loudness")], "two controls"),
        (vec![("centroid".to_owned(), Some(Curve::default()))], "another name"),
        ([0; 5].map(|_| named("centroid")).into(), "1 to 4"),
    ] {
        let mut patch = patch(vec![machine(1.0)], 0.01);
        let error = Transfer::choose_controls(&mut patch, controls)
            .and_then(|()| Transfer::learn(&mut patch, &Job::default()));
        assert!(error.unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn a_recording_at_any_level_or_polarity_comes_back_at_that_level() {
    let swelling = |db: f32| noise(0.5, move |time_s| db - 20.0 * time_s);
    let opposed = vec![swelling(-20.0), swelling(-20.0).iter().map(|x| -x).collect()];
    let click = (0..SECOND / 2).map(|n| if n == 9000 { 0.5 } else { 0.0 }).collect();
    for (channels, tolerance) in
        [(vec![swelling(-75.0)], 1.5), (vec![swelling(-14.0)], 1.5), (opposed, 1.5), (vec![click], 7.0)]
    {
        let (source, loaded) = (channels[0].clone(), build(patch(channels, 0.01)));
        for detail in ["0", "100"] {
            assert_near(
                level_db(&follow(&loaded, &[("detail", detail)], &source)),
                level_db(&source),
                tolerance,
            );
        }
    }
}

#[test]
fn the_shortest_lesson_learns_a_rare_event_in_a_long_recording() {
    let mut long = noise(40.0, |_| -50.0);
    long[31 * SECOND..][..SECOND / 4].copy_from_slice(&machine(0.25));
    let out = follow(&build(patch(vec![long], 0.01)), &[("detail", "0")], &machine(0.5));
    assert_near(strongest_hz(between(&out, 0.05, 0.45)), 3000.0, 12.0);
    assert_near(level_db(between(&out, 0.05, 0.45)), -20.0, 1.5);
}

#[test]
fn a_short_second_lesson_keeps_what_the_first_learned() {
    let again = build(Patch { lesson: Some(Lesson::new(0.01)), ..(*MACHINE.patch).clone() });
    assert!(again.patch.model != MACHINE.patch.model);
    let out = follow(&again, &[("detail", "0")], &machine(1.0));
    for (from_s, hz, db) in [(0.05, 3000.0, -20.0), (0.55, 400.0, -40.0)] {
        assert_near(strongest_hz(between(&out, from_s, from_s + 0.4)), hz, 12.0);
        assert_near(level_db(between(&out, from_s, from_s + 0.4)), db, 1.5);
    }
}

#[test]
fn the_same_recording_gives_the_same_model() {
    let [first, second] = [0; 2].map(|_| build(patch(vec![machine(1.0)], 0.01)));
    assert!(first.patch == second.patch && first.patch.lesson.is_none());
}

fn until(session: &Session<Transfer>, is_done: impl Fn(&Status<Transfer>) -> bool) -> Status<Transfer> {
    let look = |_| {
        std::thread::sleep(Duration::from_millis(20));
        Some(session.status()).filter(&is_done)
    };
    (0..30_000).find_map(look).unwrap()
}

fn losses(status: &Status<Transfer>) -> Vec<f32> {
    status
        .sound
        .iter()
        .flat_map(|loaded| &loaded.sound.model)
        .flat_map(|model| model.losses.clone())
        .collect()
}

#[test]
fn it_plays_while_it_learns_goes_on_after_reopening_and_stops_with_what_it_has() {
    let session = Session::new(Arc::default(), |_| {});
    session.set_patch(Arc::new(patch(vec![machine(2.0)], 120.0)));
    let first = until(&session, |status| status.sound.is_some());
    let later = until(&session, |status| losses(status).len() > losses(&first).len() + 1);
    assert!(later.progress.is_some() && losses(&later).last() < losses(&later).first());
    assert!(Transfer::succeeds(&later.sound.as_ref().unwrap().sound, &first.sound.unwrap().sound));

    let (saved, reopened) =
        (session.snapshot(Values::defaults::<Transfer>()), Session::new(Arc::default(), |_| {}));
    drop(session);
    reopened.restore(&saved);
    let at_once = losses(&reopened.status());
    assert!(losses(&until(&reopened, |status| losses(status).len() > at_once.len())).starts_with(&at_once));
    assert!(at_once.starts_with(&losses(&later)));

    reopened.cancel();
    let stopped = reopened.snapshot(saved.values);
    assert!(
        stopped.pending.is_none()
            && stopped.patch.lesson.is_none()
            && stopped.patch.model != saved.patch.model
    );
    let out = follow(&reopened.status().sound.unwrap(), &[("detail", "0")], &machine(1.0));
    assert_near(strongest_hz(between(&out, 0.05, 0.45)), 3000.0, 12.0);
}

#[test]
fn another_recording_is_learned_afresh() {
    let mut both = Patch { lesson: Some(Lesson::new(0.01)), ..(*MACHINE.patch).clone() };
    both.sources.extend(patch(vec![noise(1.0, |_| -30.0)], 0.01).sources);
    assert_near(play(&build(both), &[], &Score::note(60, 0.8, 0, 1.0)).seconds() as f32, 3.0, 0.03);
}
