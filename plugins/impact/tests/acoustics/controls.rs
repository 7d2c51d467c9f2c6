use crate::support::*;
use rustle_core::offline::Score;
use rustle_core::{Instrument, param};
use rustle_dsp::{energy, gain_to_db, peak, random::Random};
use rustle_files::curve::Curve;
use rustle_impact::Impact;

fn is_near(value: f64, expected: f64, share: f64) -> bool {
    (value / expected - 1.0).abs() < share
}

#[test]
fn modes_play_true_from_22_to_192_khz_down_to_30_hz() {
    let known = [(30.0, 3.0, 0.4), (110.0, 2.0, 0.2), (9000.0, 0.7, 0.1)];
    let object = Object::of(&ring(&known, 3.0, RATE, &mut Random::new(1)));
    for rate in [22_050, 44_100, 192_000] {
        let played = object.perform(&PLAIN, &Score::note(60, 100.0 / 127.0, 0, 1.0), rate).channels.remove(0);
        for (hz, ring_s, _) in known {
            let (heard_hz, heard_s) = measure_mode(&played, rate, hz);
            assert!(
                cents(heard_hz, hz) < 0.1 && is_near(heard_s, ring_s, 0.01),
                "{rate}: {heard_hz} Hz for {heard_s} s"
            );
        }
    }
}

#[test]
fn size_key_decay_and_damping_do_what_they_say() {
    let bell = Object::bell();
    let (hz, ring_s) = measure_mode(&bell.plain(&[("size", "200")]), RATE, 155.0);
    assert!(cents(hz, 155.0) < 0.5 && is_near(ring_s, 3.2, 0.02));
    let (hz, ring_s) = measure_mode(&bell.plain(&[("decay", "50")]), RATE, 310.0);
    assert!(cents(hz, 310.0) < 0.5 && is_near(ring_s, 0.8, 0.02));
    for (switch, expected) in [("off", 310.0), ("on", 620.0)] {
        let played = bell.perform(&[PLAIN[1], ("key_pitch", switch)], &Score::note(72, 0.8, 0, 1.0), RATE);
        assert!(cents(measure_mode(&played.channels[0], RATE, expected).0, expected) < 0.5);
    }
    let ring_of = |damping, hz| measure_mode(&bell.plain(&[("damping", damping)]), RATE, hz).1;
    assert!(
        ring_of("40", 4105.0) < 0.3
            && ring_of("-40", 4105.0) > 0.9
            && is_near(ring_of("40", 310.0), 1.6, 0.2)
    );
}

#[test]
fn hardness_changes_brightness_and_velocity_level_too() {
    let bell = Object::bell();
    let [soft, neutral, hard] = ["-60", "0", "60"].map(|hardness| bell.plain(&[("hardness", hardness)]));
    assert!(centroid(&soft) < 0.7 * centroid(&neutral) && centroid(&hard) > 1.3 * centroid(&neutral));
    assert!(db(energy(&soft) / energy(&hard)).abs() < 2.0);
    let [gentle, forceful] = [0.3, 1.0]
        .map(|velocity| bell.perform(&PLAIN, &Score::note(60, velocity, 0, 1.0), RATE).channels.remove(0));
    assert!(db(energy(&forceful) / energy(&gentle)) > 12.0 && centroid(&forceful) > 1.4 * centroid(&gentle));
}

#[test]
fn position_modes_and_roughness_reshape_the_spectrum_at_one_level() {
    let bell = Object::bell();
    let level = |samples: &[f32], hz| db(phasor(samples, RATE, hz, 0.0, 0.1).norm_sqr());
    let [whole, moved, few, rough] =
        [("modes", "256"), ("position", "30"), ("modes", "2"), ("roughness", "80")]
            .map(|setting| bell.plain(&[setting]));
    assert!(BELL.iter().any(|&(hz, ..)| level(&moved, hz) < level(&whole, hz) - 8.0));
    assert_eq!(BELL.iter().filter(|&&(hz, ..)| level(&few, hz) > level(&whole, hz) - 20.0).count(), 2);
    assert!(level(&rough, 430.0) > level(&whole, 430.0) + 20.0);
    assert!([moved, few, rough].iter().all(|other| db(energy(other) / energy(&whole)).abs() < 1.5));
}

#[test]
fn variation_moves_pitch_gain_and_decay_and_zero_moves_nothing() {
    let bell = Object::bell();
    let takes: Vec<_> = (0..8).map(|take| bell.take(&[], take)).collect();
    let spread = |measure: &dyn Fn(&[f32]) -> f64| {
        let values = takes.iter().map(|take| measure(take));
        values.clone().fold(f64::MIN, f64::max) / values.fold(f64::MAX, f64::min)
    };
    assert!((1.004..1.04).contains(&spread(&|take| measure_mode(take, RATE, 310.0).0)));
    assert!((1.1..1.5).contains(&spread(&|take| measure_mode(take, RATE, 310.0).1)));
    assert!(spread(&|take| centroid(take)) > 1.15 && spread(&energy) < 2.5);
    assert_eq!(bell.take(&[("variation", "0")], 0), bell.take(&[("variation", "0"), ("seed", "5")], 1));
    assert!(mismatch_db(&takes[0], &bell.take(&[("seed", "1")], 0)) > -6.0);
}

#[test]
fn variation_adds_no_click_to_a_dull_thud() {
    let mut thud =
        ring(&[(70.0, 0.3, 0.5), (110.0, 0.2, 0.4), (180.0, 0.1, 0.3)], 0.5, RATE, &mut Random::new(2));
    thud.iter_mut().zip(0..100).for_each(|(x, n)| *x *= (n as f32 / 100.0).powi(2));
    let object = Object::of(&thud);
    for take in 0..10 {
        let played = object.take(&[("variation", "100")], take);
        assert!(played[0].abs() < 0.02 * peak(&played), "take {take} opens at {}", played[0]);
    }
}

#[test]
fn a_jump_in_any_live_control_does_not_click() {
    let object = Object::of(&ring(&[(200.0, 3.0, 0.5)], 2.0, RATE, &mut Random::new(3)));
    for (id, from, to) in [
        ("size", 100.0, 140.0),
        ("decay", 100.0, 10.0),
        ("damping", 0.0, 100.0),
        ("hardness", 0.0, -100.0),
        ("gain", 0.0, -40.0),
    ] {
        let curve = Curve { points: vec![(0.1, from), (0.1, to)] };
        let score = Score {
            automation: vec![(param::find::<Impact>(id).unwrap().0, curve)],
            ..Score::note(60, 0.8, 0, 1.0)
        };
        let played = object.perform(&PLAIN, &score, RATE).channels.remove(0);
        let bend = |samples: &[f32]| {
            samples.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs()).fold(0.0, f32::max)
        };
        assert!(bend(&played[4000..8000]) < 0.02 * peak(&played), "{id}: {}", bend(&played[4000..8000]));
        assert!(mismatch_db(&played, &object.plain(&[])) > -30.0, "{id} was not followed");
    }
}

#[test]
fn factory_objects_cover_the_materials_at_one_level() {
    let objects: Vec<_> = Impact::FACTORY.iter().filter(|factory| factory.settings.is_empty()).collect();
    assert!(objects.len() >= 24);
    for material in ["Metal", "Glass", "Ceramic", "Wood", "Stone", "Plastic"] {
        assert!(objects.iter().filter(|factory| factory.group == material).count() >= 4, "{material}");
    }
    for factory in objects {
        let object = Object::factory(factory.name);
        assert!(object.patch.sources.is_empty() && !object.patch.credits.is_empty());
        for take in 0..12 {
            let peak_db = gain_to_db(
                object
                    .perform(
                        &[],
                        &Score { seconds: Some(0.5), ..Score::note(60, 100.0 / 127.0, take, 1.0) },
                        RATE,
                    )
                    .peak(),
            );
            assert!((-18.0..=-3.0).contains(&peak_db), "{} take {take} peaks at {peak_db} dB", factory.name);
        }
    }
}

#[test]
fn an_edited_mode_moves_or_falls_silent_and_the_others_stay() {
    use rustle_impact::model::Edit;
    let bell = Object::bell();
    let mut patch = bell.patch.clone();
    let index = |hz: f32| bell.strikes()[0].modes.iter().position(|mode| (mode.hz - hz).abs() < 1.0).unwrap();
    patch.data.strikes[0].edits = [
        (index(310.0), Edit { muted: true, ..Edit::default() }),
        (index(847.0), Edit { muted: false, pitch: 1.5, ring: 2.0 }),
    ]
    .into();
    let [before, after] = [&bell, &Object::new(patch)].map(|object| object.take(&[("variation", "0")], 0));
    let change =
        |hz| db((phasor(&after, RATE, hz, 0.05, 0.2) / phasor(&before, RATE, hz, 0.05, 0.2)).norm_sqr());
    assert!(
        change(310.0) < -50.0 && change(847.0) < -50.0 && change(7930.0).abs() < 0.5,
        "{:?}",
        [310.0, 847.0, 7930.0].map(change)
    );
    let (hz, ring_s) = measure_mode(&after, RATE, 1270.5);
    assert!(cents(hz, 1270.5) < 0.5 && is_near(ring_s, 2.2, 0.02));
}
