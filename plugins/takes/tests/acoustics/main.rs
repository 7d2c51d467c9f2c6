//! What Takes must sound like.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use rustle_core::offline::Score;
use rustle_core::{Patch, Preset, Take};
use rustle_dsp::random::Random;
use rustle_dsp::{Complex64, damped, peak};
use rustle_probe::*;
use rustle_takes::{Data, Lane, Takes};

/// Half a second of a tone and a puff of noise.
fn hit(hz: f64, noise: f32, seed: u64) -> Vec<f32> {
    let mut random = Random::new(seed);
    let puff = |n: usize| noise * random.bell() * (-(n as f32) / 4000.0).exp() * (n as f32 / 20.0).min(1.0);
    let mut samples: Vec<f32> = (0..SECOND / 2).map(puff).collect();
    let exponent = Complex64::new(-14.0, std::f64::consts::TAU * hz) / f64::from(RATE);
    damped::add(&mut samples, exponent, Complex64::new(0.0, 0.15));
    samples
}

fn layered(layers: &[Vec<f32>], data: Data) -> Patch<Takes> {
    Patch {
        sources: layers.iter().map(|layer| source(std::slice::from_ref(layer))).collect(),
        data,
        ..Patch::default()
    }
}

fn takes(patch: &Patch<Takes>, settings: Settings, count: u64) -> Vec<Vec<f32>> {
    let performer = performer(patch, settings);
    (0..count).map(|index| nth_take(&performer, index, 0.0)).collect()
}

fn onset(samples: &[f32]) -> usize {
    samples.iter().position(|x| x.abs() > 0.2 * peak(samples)).unwrap()
}

#[test]
fn variation_runs_from_a_copy_to_another_waveform_with_the_same_attack() {
    let recording = hit(400.0, 0.07, 1);
    for split in [false, true] {
        let patch = layered(std::slice::from_ref(&recording), Data { split, ..Data::default() });
        let copy = takes(&patch, &[("variation", "0")], 1).swap_remove(0);
        assert!(likeness(&copy[200..9000], &recording) > 0.99);
        for take in takes(&patch, &[], 8) {
            assert!(likeness(&take[..9000], &recording) < 0.95);
            assert!(onset(&take).abs_diff(onset(&recording)) < 48);
            assert_near(energy_db(&take), energy_db(&recording) - 2.0, 4.5);
            assert_near(take.len() as f32 / copy.len() as f32, 1.0, 0.15);
        }
    }
}

#[test]
fn a_tone_does_not_warble() {
    for take in takes(&layered(&[hit(1500.0, 0.002, 1)], Data::default()), &[], 8) {
        let hz = strongest_hz(&take) as usize;
        assert!(
            hz.abs_diff(1500) < 200 && band_db(&take, hz - 25, hz + 25) > band_db(&take, 0, 20_000) - 0.7
        );
        let levels: Vec<f32> = take[2400..16_800].chunks(960).map(energy_db).collect();
        assert!(levels.windows(2).all(|pair| pair[1] < pair[0]), "{levels:?}");
    }
}

#[test]
fn stereo_holds() {
    let left = hit(400.0, 0.07, 1);
    for (right, alike) in [(left.iter().map(|x| 0.5 * x).collect(), 1.0), (hit(900.0, 0.07, 2), 0.0)] {
        let apart_db = energy_db(&left) - energy_db(&right);
        let patch = Patch::<Takes> { sources: vec![source(&[left.clone(), right])], ..Patch::default() };
        let out = perform(&performer(&patch, &[]), &Score::take::<Takes>(&Take::default(), 0.0));
        assert_near(correlation(&out[0], &out[1]), alike, 0.1);
        assert_near(energy_db(&out[0]) - energy_db(&out[1]), apart_db, 0.1 + 4.0 * (1.0 - alike));
    }
}

#[test]
fn lanes_move_mute_and_trim_and_later_layers_have_a_delay_of_their_own() {
    let layers = [hit(300.0, 0.0, 1), hit(3000.0, 0.0, 2)];
    let patch = |first: Lane| {
        layered(
            &layers,
            Data { lanes: vec![first, Lane { moved_s: 0.6, ..Lane::default() }], ..Data::default() },
        )
    };
    let starts: Vec<usize> = takes(&patch(Lane::default()), &[("delay", "40")], 8)
        .iter()
        .map(|take| onset(&take[28_000..]))
        .collect();
    let (first, last) = (*starts.iter().min().unwrap(), *starts.iter().max().unwrap());
    assert!(first >= 780 && last <= 800 + 1950 && last - first > 500, "{starts:?}");
    let plain = |first: Lane| takes(&patch(first), &[("variation", "0")], 1).swap_remove(0);
    assert!(peak(between(&plain(Lane { muted: true, ..Lane::default() }), 0.0, 0.58)) < 1e-4);
    let trimmed = plain(Lane { trimmed_s: [0.0, 0.3], ..Lane::default() });
    assert!(peak(between(&trimmed, 0.1, 0.12)) > 0.01 && peak(between(&trimmed, 0.22, 0.58)) < 1e-4);
}

#[test]
fn kept_takes_come_round_and_never_twice_in_a_row() {
    let patch = layered(&[hit(400.0, 0.07, 1)], Data { kept: vec![7, 12, 40], ..Data::default() });
    let numbered = ["7", "12", "40"]
        .map(|number| takes(&patch, &[("take", number), ("seed", number)], 1).swap_remove(0));
    let played: Vec<usize> = takes(&patch, &[("play", "kept")], 12)
        .iter()
        .map(|take| numbered.iter().position(|own| own == take).unwrap())
        .collect();
    assert!(played.windows(2).all(|pair| pair[0] != pair[1]) && (0..3).all(|index| played.contains(&index)));
}

#[test]
fn the_factory_generator_makes_steps_that_differ_in_waveform_and_length() {
    let Preset { patch, values, .. } = Preset::<Takes>::find("Gravel by SpecSinGAN".as_ref()).unwrap();
    let generating = rustle_core::offline::Performer { values, ..performer(&patch, &[]) };
    let takes: Vec<_> = (0..6).map(|index| nth_take(&generating, index, 0.0)).collect();
    assert!(takes.windows(2).all(|pair| likeness(&pair[0][..9000], &pair[1]) < 0.9));
    assert!(takes.iter().any(|take| take.len().abs_diff(takes[0].len()) > 1000));
    assert!(
        takes.iter().all(|take| level_db(between(take, 0.0, 0.1)) > level_db(between(take, 0.25, 0.3)) + 6.0)
    );
}

#[test]
fn a_later_hit_keeps_its_attack_and_an_offset_goes() {
    let twice: Vec<f32> =
        [hit(400.0, 0.07, 1), hit(400.0, 0.07, 2)].concat().iter().map(|x| x + 0.05).collect();
    for take in takes(&layered(&[twice], Data::default()), &[("pitch_variation", "0")], 8) {
        assert_near(energy_db(between(&take, 0.5, 0.52)), energy_db(between(&take, 0.0, 0.02)), 2.0);
        assert!(peak(between(&take, 0.45, 0.49)) < 0.02);
    }
}

#[test]
fn a_dull_thud_gets_no_click() {
    let thud = |n: usize| {
        let time_s = n as f32 / RATE as f32;
        0.4 * (std::f32::consts::TAU * 160.0 * time_s).sin()
            * (1.0 - (-time_s / 0.002).exp())
            * (-time_s / 0.015).exp()
    };
    let patch = layered(&[(0..SECOND / 4).map(thud).collect()], Data::default());
    let highs_db = |settings: Settings| {
        let share_db = |take: &Vec<f32>| {
            let led = [&[0.0; 4096][..], take].concat();
            band_db(&led, 4000, 20_000) - band_db(&led, 0, 20_000)
        };
        takes(&patch, settings, 8).iter().map(share_db).sum::<f32>() / 8.0
    };
    let [own, kept, turned] = [&[("variation", "0")][..], &[], &[("keep_attack", "off")]].map(highs_db);
    assert!(kept < own + 6.0 && turned > kept + 10.0, "{own} {kept} {turned}");
}

#[test]
fn sixteen_takes_cover_the_range_of_pitch_evenly() {
    let patch = layered(&[hit(1500.0, 0.002, 1)], Data::default());
    let semitones = |take: &Vec<f32>| 12.0 * (strongest_hz(take) / 1500.0).log2();
    let mut pitches: Vec<f32> = takes(&patch, &[], 16).iter().map(semitones).collect();
    pitches.sort_by(f32::total_cmp);
    for (place, pitch) in pitches.into_iter().enumerate() {
        assert_near(pitch, 0.25 * (place as f32 - 7.5), 0.25);
    }
}

/// Two tones, of which the upper has this level against the lower.
fn chord(upper_db: f32, seed: u64) -> Vec<f32> {
    let gain = rustle_dsp::db_to_gain(upper_db);
    hit(400.0, 0.002, seed)
        .iter()
        .zip(hit(3000.0, 0.0, 0))
        .map(|(lower, upper)| lower + gain * upper)
        .collect()
}

fn deviation(values: &[f32]) -> f32 {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    (values.iter().map(|x| (x - mean).powi(2)).sum::<f32>() / values.len() as f32).sqrt()
}

#[test]
fn several_takes_teach_which_modes_vary_and_by_how_much() {
    let balances = |given: &[f32]| {
        let chords: Vec<_> = (0..).zip(given).map(|(seed, &db)| chord(db, seed)).collect();
        let settings = [("recordings", "takes"), ("pitch_variation", "0")];
        let balance = |take: &Vec<f32>| band_db(take, 2800, 3200) - band_db(take, 300, 500);
        takes(&layered(&chords, Data::default()), &settings, 32).iter().map(balance).collect::<Vec<_>>()
    };
    let given = [-16.0, -12.0, -8.0, -4.0];
    let (varied, steady) = (balances(&given), balances(&[-10.0; 4]));
    assert_near(varied.iter().sum::<f32>() / 32.0, -10.0, 1.5);
    assert_near(deviation(&varied), deviation(&given), 1.5);
    assert!(deviation(&steady) < 0.4 * deviation(&varied), "{steady:?}");
    let is_new = |db: &&f32| given.iter().all(|own| (*db - own).abs() > 1.0);
    assert!(varied.iter().filter(is_new).count() >= 10, "{varied:?}");
}

#[test]
fn four_recordings_are_layers_and_five_are_takes() {
    let tones = [300.0, 700.0, 1500.0, 3100.0, 6300.0];
    let heard = |count: usize| {
        let hits: Vec<_> = tones[..count].iter().map(|&hz| hit(hz, 0.0, 0)).collect();
        let take = takes(&layered(&hits, Data::default()), &[("variation", "0")], 1).swap_remove(0);
        let level = |hz: &f64| band_db(&take, *hz as usize - 50, *hz as usize + 50);
        tones.iter().filter(|hz| level(hz) > band_db(&take, 0, 20_000) - 15.0).count()
    };
    assert_eq!([heard(4), heard(5)], [4, 1]);
}

#[test]
fn takes_of_any_length_end_where_their_lane_is_cut() {
    let long = hit(400.0, 0.07, 1);
    let short = long[..SECOND / 4].iter().map(|x| 0.8 * x).collect();
    let lanes = vec![Lane { trimmed_s: [0.0, 0.3], ..Lane::default() }];
    for take in
        takes(&layered(&[long, short], Data { lanes, ..Data::default() }), &[("recordings", "takes")], 8)
    {
        let heard = take.iter().rposition(|x| x.abs() > 1e-3).unwrap();
        assert_near(heard as f32 / RATE as f32, 0.2, 0.05);
    }
}
