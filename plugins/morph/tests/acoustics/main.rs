//! What Morph must sound like.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use rustle_core::offline::{Performer, Score};
use rustle_core::{Job, Loaded, Patch, Take, Values, param};
use rustle_dsp::random::Random;
use rustle_dsp::{Complex64, damped, dot, energy, peak};
use rustle_files::curve::Curve;
use rustle_files::{Audio, Source};
use rustle_morph::Morph;
use rustle_probe::{RATE, assert_near, band_db, energy_db as db};
use std::sync::Arc;

/// A second of two tones and a puff of noise, which fall `decay` nepers a second.
fn hit(hz: f64, decay: f64, seed: u64) -> Vec<f32> {
    let mut random = Random::new(seed);
    let mut samples: Vec<f32> = (0..RATE)
        .map(|n| {
            0.03 * random.bell()
                * (-3.0 * decay as f32 * n as f32 / RATE as f32).exp()
                * (n as f32 / 20.0).min(1.0)
        })
        .collect();
    for hz in [hz, 4.3 * hz] {
        damped::add(
            &mut samples,
            Complex64::new(-decay, std::f64::consts::TAU * hz) / f64::from(RATE),
            Complex64::new(0.0, 0.15),
        );
    }
    samples
}

fn load(sounds: &[Vec<Vec<f32>>]) -> Arc<Loaded<Morph>> {
    let sources = sounds
        .iter()
        .map(|channels| Source::from_audio("hit", &Audio { rate: RATE, channels: channels.clone() }))
        .collect();
    Arc::new(Patch { sources, ..Patch::default() }).build(&Job::default()).unwrap()
}

fn perform(loaded: &Arc<Loaded<Morph>>, settings: &[(&str, &str)], score: &Score) -> Vec<Vec<f32>> {
    let values =
        Values::defaults::<Morph>().with::<Morph>(&[&[("variation", "0")], settings].concat()).unwrap();
    Performer { loaded: loaded.clone(), values, rate: RATE }.play(score, &Job::default()).unwrap().channels
}

fn play(loaded: &Arc<Loaded<Morph>>, settings: &[(&str, &str)]) -> Vec<f32> {
    perform(loaded, settings, &Score::take::<Morph>(&Take::default(), 0.0)).swap_remove(0)
}

/// Until a thousandth of the energy is left.
fn decay_s(samples: &[f32]) -> f32 {
    let mut left = 1e-3 * energy(samples);
    let is_reached = |x: &f32| {
        left -= f64::from(x * x);
        left < 0.0
    };
    samples.iter().rposition(is_reached).unwrap() as f32 / RATE as f32
}

#[test]
fn with_nothing_moved_it_is_the_recording_in_stereo() {
    let channels = vec![hit(150.0, 15.0, 1), hit(410.0, 15.0, 2)];
    let out =
        perform(&load(std::slice::from_ref(&channels)), &[], &Score::take::<Morph>(&Take::default(), 0.0));
    for (out, source) in out.iter().zip(&channels) {
        let late = (0..8).max_by_key(|&late| dot(out, &source[late..]).to_bits() as i32).unwrap();
        assert!(
            db(&out.iter().zip(&source[late..]).map(|(a, b)| a - b).collect::<Vec<_>>()) < db(source) - 25.0
        );
    }
}

#[test]
fn each_control_moves_its_own_property_and_leaves_the_level_and_decay() {
    for (hz, decay) in [(130.0, 14.0), (170.0, 60.0)] {
        let loaded = load(&[vec![hit(hz, decay, 1)]]);
        let plain = play(&loaded, &[]);
        type Measure = fn(&[f32]) -> f32;
        let cases: [(&str, Measure, f32); 5] = [
            ("splatter", |x| band_db(x, 1000, 2000) - db(x), 3.0),
            ("volume", db, 8.0),
            ("tail", |x| decay_s(x).log2(), 1.0),
            ("boost", |x| band_db(x, 0, 250) - band_db(x, 250, 20_000), 5.0),
            ("force", |x| band_db(x, 3000, 20_000) - db(x), 5.0),
        ];
        for ((id, measure, least), (value, sign)) in
            cases.into_iter().flat_map(|case| [(case, ("100", 1.0)), (case, ("-100", -1.0))])
        {
            let out = play(&loaded, &[(id, value)]);
            assert!(
                sign * (measure(&out) - measure(&plain)) > least,
                "{id}={value}: {}",
                measure(&out) - measure(&plain)
            );
            assert!(
                id == "tail" || (decay_s(&out) / decay_s(&plain)).log2().abs() < 0.4,
                "{id}={value}: {}",
                decay_s(&out) / decay_s(&plain)
            );
            assert!(id == "tail" || id == "volume" || (db(&out) - db(&plain)).abs() < 5.0, "{id}={value}");
        }
        let long = play(&loaded, &[("tail", "100")]);
        let late = &long[(1.5 * decay_s(&plain) * RATE as f32) as usize..];
        assert!(
            band_db(late, hz as usize - 30, hz as usize + 30) > band_db(late, 0, 20_000) - 6.0,
            "the tail keeps its pitch"
        );
    }
}

#[test]
fn no_edit_sounds_before_an_attack() {
    let (tick, main) = (hit(900.0, 300.0, 1), hit(140.0, 30.0, 2));
    let loaded = load(&[vec![tick[..9600].iter().map(|x| 0.2 * x).chain(main).collect()]]);
    for id in ["splatter", "volume", "tail", "boost", "force", "dimension_4"] {
        for value in ["100", "-100"] {
            let out = play(&loaded, &[(id, value)]);
            let before = peak(&out[8000..9500]) / peak(&out);
            assert!(before < 0.03, "{id}={value}: {before}");
        }
    }
}

#[test]
fn morph_leads_from_one_sound_to_the_other_and_automates() {
    let (low, high) = (hit(150.0, 40.0, 1), hit(1100.0, 10.0, 2));
    let loaded = load(&[vec![low.clone()], vec![high.clone()]]);
    let steps = ["0", "25", "50", "75", "100"].map(|morph| play(&loaded, &[("morph", morph)]));
    let [highs, decays] = [|x: &[f32]| band_db(x, 900, 20_000) - band_db(x, 0, 900), decay_s]
        .map(|measure| steps.each_ref().map(|x| measure(x)));
    assert!(highs.is_sorted() && decays.is_sorted(), "{highs:?} {decays:?}");
    for (out, source) in [(&steps[0], &low), (&steps[4], &high)] {
        assert_near(db(out), db(source), 0.2);
    }
    let automation =
        vec![(param::find::<Morph>("volume").unwrap().0, Curve { points: vec![(0.1, 0.0), (0.12, -100.0)] })];
    let ducked = &perform(
        &loaded,
        &[("morph", "100")],
        &Score { automation, ..Score::take::<Morph>(&Take::default(), 0.0) },
    )[0];
    assert_near(db(&ducked[..3000]), db(&high[..3000]), 0.2);
    assert_near(db(&ducked[9600..]), db(&high[9600..]) - 12.0, 1.0);
}

#[test]
fn the_decoder_alone_has_the_spectrum_but_not_the_waveform_and_notes_vary() {
    let loaded = load(&[vec![hit(300.0, 20.0, 1)]]);
    let (plain, decoded) = (play(&loaded, &[]), play(&loaded, &[("resynthesis", "100")]));
    for from_hz in [200, 1000, 3000] {
        assert_near(band_db(&decoded, from_hz, 2 * from_hz), band_db(&plain, from_hz, 2 * from_hz), 3.0);
    }
    assert!(f64::from(dot(&plain, &decoded)) < 0.95 * energy(&plain));
    let take = |moment, velocity, variation| {
        let settings = [("variation", variation), ("pitch_variation", "0"), ("level_variation", "0")];
        let out = perform(
            &loaded,
            &settings,
            &Score::take::<Morph>(&Take { moment, velocity, ..Take::default() }, 0.0),
        )
        .swap_remove(0);
        band_db(&out, 3000, 20_000) - db(&out)
    };
    assert!((1..5).any(|moment| (take(moment, 0.8, "100") - take(0, 0.8, "100")).abs() > 2.0));
    assert!(take(0, 0.3, "0") < take(0, 0.8, "0") - 3.0);
}

#[test]
fn high_notes_do_not_alias() {
    let mut tone = vec![0.0; 24_000];
    damped::add(
        &mut tone,
        Complex64::new(-2e-4, std::f64::consts::TAU * 15_000.0 / 48e3),
        Complex64::new(0.0, 0.3),
    );
    let loaded = load(&[vec![tone]]);
    assert!(db(&play(&loaded, &[("pitch", "12")])[2000..]) < db(&play(&loaded, &[])) - 70.0);
}

#[test]
fn force_automates_without_steps_and_softens_an_attack_that_comes_late() {
    let mut tone = vec![0.0; RATE as usize];
    damped::add(&mut tone, Complex64::new(-4e-5, 0.0576), Complex64::new(0.0, 0.3));
    let ramped = &perform(
        &load(&[vec![tone]]),
        &[],
        &rustle_probe::automated::<Morph>("force", &[(0.1, 0.0), (0.5, 100.0)]),
    )[0];
    let powers = rustle_probe::spectrum(&ramped[4800..24_000]);
    assert!(powers[3000..].iter().sum::<f32>() < 1e-8 * powers.iter().sum::<f32>());
    let late = load(&[vec![
        hit(900.0, 300.0, 1)[..9600].iter().map(|x| 0.2 * x).chain(hit(140.0, 30.0, 2)).collect(),
    ]]);
    let sharpness = |force| {
        let out = play(&late, &[("force", force)]);
        db(&out[9600..9800]) - db(&out[10_800..12_000])
    };
    assert!(sharpness("-100") < sharpness("0") - 4.0);
}

#[test]
fn variation_leaves_the_first_click_of_a_hit() {
    let mut clicked = hit(300.0, 30.0, 1);
    let mut random = Random::new(2);
    clicked[..16].iter_mut().for_each(|x| *x += 0.1 * random.spread());
    let loaded = load(&[vec![clicked]]);
    let weakest_db = |settings: &[(&str, &str)]| {
        let opening_db = |index: u64| {
            let score = Score::take::<Morph>(&Take::default().after(index), 0.0);
            let take = perform(&loaded, settings, &score).swap_remove(0);
            db(&take[..16]) - db(&take)
        };
        (0..12).map(opening_db).fold(f32::MAX, f32::min)
    };
    let own_db = weakest_db(&[]);
    assert!(weakest_db(&[("variation", "40")]) > own_db - 4.0);
    assert!(weakest_db(&[("variation", "40"), ("keep_attack", "off")]) < own_db - 10.0);
}
