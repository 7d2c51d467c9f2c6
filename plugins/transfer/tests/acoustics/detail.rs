//! Detail: grains of the recording, or of its fitted events.

use crate::support::*;
use rustle_core::offline::Score;
use rustle_core::{Instrument, Loaded, Patch, Values};
use rustle_dsp::random::Random;
use rustle_dsp::{Complex64, damped, energy, peak};
use rustle_files::Source;
use rustle_probe::correlation;
use rustle_transfer::Transfer;
use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

/// About 30 snaps a second over a faint hiss. Each is a few modes that die in a tenth of a millisecond or two.
fn crackle(seconds: f32, seed: u64) -> Vec<f32> {
    let mut random = Random::new(seed);
    let mut samples = noise(seconds, |_| -60.0);
    for _ in 0..(30.0 * seconds) as usize {
        let start = random.index(samples.len());
        let size = f64::from(random.between(0.03, 0.2));
        for _ in 0..3 {
            let exponent = Complex64::new(-0.12, random.between(0.4, 1.6).into());
            damped::add(&mut samples[start..], exponent, Complex64::new(0.0, size));
        }
    }
    samples
}

static FIRE: LazyLock<Arc<Loaded<Transfer>>> = LazyLock::new(|| build(patch(vec![crackle(2.0, 1)], 0.01)));

/// The share of the energy that lies in the loudest few of the samples.
fn snap(samples: &[f32]) -> f64 {
    let mut sizes: Vec<f32> = samples.iter().map(|x| x.abs()).collect();
    sizes.sort_by(|a, b| b.total_cmp(a));
    energy(&sizes[..sizes.len() / 400]) / energy(&sizes)
}

#[test]
fn grains_and_events_keep_the_snap_that_bands_blur_and_the_level_stays() {
    let input = crackle(2.0, 2);
    let blurred = snap(&follow(&FIRE, &[("detail", "0")], &input));
    assert!(blurred < 0.6 * snap(&input), "{blurred}");
    for sound in [FIRE.clone(), model_alone(&FIRE)] {
        let [half, full] = ["50", "100"].map(|detail| follow(&sound, &[("detail", detail)], &input));
        assert!(snap(&full) > 0.85 * snap(&input), "{} against {}", snap(&full), snap(&input));
        assert!((blurred..snap(&full)).contains(&snap(&half)));
        assert_near(level_db(&half), level_db(&input), 2.5);
        assert_near(level_db(&full), level_db(&input), 2.5);
    }
}

#[test]
fn without_its_recording_a_note_has_the_same_snaps_at_the_same_moments() {
    let envelope = |sound: &Arc<Loaded<Transfer>>| {
        let note = play(sound, &[("variation", "0")], &Score::note(60, 100.0 / 127.0, 0, 2.0));
        let samples = &note.channels[0][..RATE as usize];
        (
            level_db(samples),
            samples.chunks(256).map(|window| energy(window).sqrt() as f32).collect::<Vec<_>>(),
        )
    };
    let (recorded_db, recorded) = envelope(&FIRE);
    let (fitted_db, fitted) = envelope(&model_alone(&FIRE));
    assert_near(fitted_db, recorded_db, 1.5);
    assert!(correlation(&fitted, &recorded) > 0.9, "{}", correlation(&fitted, &recorded));
}

#[test]
fn an_onset_in_the_input_starts_an_attack_on_time() {
    let mut input = noise(1.0, |_| -60.0);
    let starts: Vec<usize> = (1..9).map(|hit| hit * SECOND / 10 + 17 * hit).collect();
    for &start in &starts {
        damped::add(&mut input[start..], Complex64::new(-0.1, 1.0), Complex64::new(0.0, 0.3));
    }
    let out = follow(&FIRE, &[], &input);
    for start in starts {
        let around = &out[start - SECOND / 25..start + SECOND / 25];
        let near = &out[start - SECOND / 300..start + SECOND / 300];
        assert!(energy(near) > 0.8 * energy(around) && peak(near) > 0.05, "at {start}");
    }
}

#[test]
fn a_knob_that_is_held_still_crackles() {
    let held = [("source_1", "knob"), ("control_1", "70")];
    let out = play(&FIRE, &held, &Score::note(60, 100.0 / 127.0, 0, 2.0));
    assert!(snap(between(&out.channels[0], 0.1, 1.9)) > 0.6 * snap(&crackle(2.0, 1)));
}

#[test]
fn a_note_is_no_copy_of_the_recording_or_of_another_take() {
    let take = |take| play(&FIRE, &[("variation", "30")], &Score::note(60, 100.0 / 127.0, take, 2.0));
    let [first, second] = [0, 1].map(|number| take(number).channels.swap_remove(0));
    for other in [&second, &crackle(2.0, 1)] {
        let product: f32 = first.iter().zip(other).map(|(a, b)| a * b).sum();
        assert!(f64::from(product).abs() < 0.5 * (energy(&first) * energy(other)).sqrt());
    }
}

#[test]
fn a_tone_goes_on_smoothly_from_grain_to_grain() {
    let tone = |hz: f32| -> Vec<f32> {
        (0..2 * SECOND)
            .map(|n| 0.1 * (std::f32::consts::TAU * (hz * n as f32 / RATE as f32).fract()).sin())
            .collect()
    };
    let out = follow(&build(patch(vec![tone(700.0)], 0.01)), &[], &tone(700.0));
    for part in between(&out, 0.2, 1.9).chunks_exact(SECOND / 700) {
        assert_near(level_db(part), level_db(&tone(700.0)), 2.0);
    }
}

#[test]
fn documents_from_before_detail_play_bands_and_their_models_are_still_found() {
    let old = Values::from_json::<Transfer>(&BTreeMap::new()).unwrap();
    assert_eq!(old.to_json::<Transfer>()["detail"].as_f64(), Some(0.0));

    let file = include_bytes!("../../../../models/transfer/retired/gravel.onnx");
    let hash = Source::from_bytes("the model", file.to_vec()).hash().to_owned();
    let model = serde_json::from_value(serde_json::json!({"name": "the model", "sha256": hash})).unwrap();
    let loaded = build(Patch { model: Some(model), ..Patch::default() });
    assert!(loaded.sound.model.is_some() && !loaded.sound.has_detail());
    let [bands, same] =
        ["0", "100"].map(|detail| follow(&loaded, &[("detail", detail)], &noise(0.2, |_| -30.0)));
    assert!(bands == same && peak(&bands) > 0.01);
}

#[test]
fn every_factory_model_has_events_and_plays_them() {
    for factory in Transfer::FACTORY {
        let preset = rustle_core::Preset::<Transfer>::named(factory.name).unwrap().unwrap();
        assert_eq!(preset.values.to_json::<Transfer>()["detail"].as_f64(), Some(100.0), "{}", factory.name);
        assert!(build((*preset.patch).clone()).sound.has_detail(), "{}", factory.name);
    }
}

#[test]
fn any_recording_and_input_give_a_sound_near_the_level_that_is_asked_for() {
    let mut random = Random::new(3);
    let mut signal = |seconds: f32| {
        let levels: Vec<f32> = (0..6).map(|_| [-200.0, -70.0, -40.0, -15.0][random.index(4)]).collect();
        let hz = [3.0, 20.0, 200.0][random.index(3)];
        let mut samples = noise(seconds, |time_s| levels[(time_s * hz) as usize % 6]);
        let click = random.index(samples.len());
        samples[click] = 0.5;
        samples
    };
    for seconds in [0.11, 0.3, 0.51, 1.2] {
        let loaded = build(patch(vec![signal(seconds)], 0.01));
        for (sound, pitch) in [(loaded.clone(), "-24"), (model_alone(&loaded), "24"), (loaded, "0")] {
            let input = signal(0.5);
            let out = follow(&sound, &[("pitch", pitch), ("gain", "-24")], &input);
            let excess_db = level_db(&out) + 24.0 - level_db(&input);
            assert!((-20.0..8.0).contains(&excess_db), "{seconds} s at {pitch}: {excess_db} dB");
        }
    }
}
