use crate::support::*;
use rustle_core::offline::Score;
use rustle_core::{Instrument, Job, Preset, Values};
use rustle_dsp::{LN_1000, energy, peak, random::Random};
use rustle_files::Audio;
use rustle_impact::Impact;

/// Each known mode has a strong found one within a cent and 5% of ring time.
#[track_caller]
fn assert_found(object: &Object, known: &[Known]) {
    let modes = &object.strikes()[0].modes;
    for &(hz, ring_s, _) in known {
        let near = modes.iter().filter(|mode| cents(mode.hz.into(), hz) < 1.0);
        let best = near
            .max_by(|a, b| a.energy().total_cmp(&b.energy()))
            .unwrap_or_else(|| panic!("no mode at {hz} Hz in {modes:?}"));
        for found in [best.decay, best.soloed(1.0).decay] {
            assert!(
                (f64::from(LN_1000 / found) / ring_s - 1.0).abs() < 0.05,
                "{hz} Hz rings {} s, not {ring_s} s",
                LN_1000 / found
            );
        }
    }
}

#[test]
fn random_modes_come_back_at_any_rate_even_when_cut_short() {
    for seed in 0..24 {
        let mut random = Random::new(seed);
        let count = 1 + random.index(30);
        let mode = |i: usize| {
            let hz = 30.0 * 500f32.powf((i as f32 + 0.7 * random.unit()) / count as f32);
            (hz.into(), random.between(0.3, 4.0).into(), (0.03 * 0.1f32.powf(random.unit())).into())
        };
        let known: Vec<Known> = (0..count).map(mode).collect();
        let rate = [44_100, 48_000, 96_000, 192_000][seed as usize % 4];
        let samples = ring(&known, random.between(1.0, 3.0).into(), rate, &mut random);
        let object = Object::of_files(&[Audio { rate, channels: vec![samples] }]);
        assert_found(&object, &known);
        assert!(object.strikes().len() == 1 && object.strikes()[0].modes.len() == count, "seed {seed}");
    }
}

#[test]
fn beating_pairs_come_apart() {
    for seed in 0..12 {
        let known = [
            (440.0, 2.0, 0.3),
            (441.0, 1.5, 0.25),
            (1200.0, 1.0, 0.2),
            (1203.0, 1.0, 0.2),
            (5000.0, 0.5, 0.1),
            (5008.0, 0.7, 0.03),
        ];
        assert_found(&Object::of(&ring(&known, 2.5, RATE, &mut Random::new(seed))), &known);
    }
}

#[test]
fn a_masked_mode_is_dropped_and_a_distant_one_as_faint_is_kept() {
    let known = [(1000.0, 1.0, 0.5), (1030.0, 1.0, 0.002), (6000.0, 1.0, 0.002)];
    let object = Object::of(&ring(&known, 1.5, RATE, &mut Random::new(1)));
    assert_found(&object, &[known[0], known[2]]);
    assert_eq!(object.strikes()[0].modes.len(), 2);
}

#[test]
fn silence_hiss_hum_and_offset_do_not_get_in() {
    let mut random = Random::new(2);
    let mut samples = [vec![0.0; 30_000], ring(BELL, 3.0, RATE, &mut random)].concat();
    for (n, x) in samples.iter_mut().enumerate() {
        *x += 0.02 + 0.002 * random.bell() + 0.003 * (n as f32 * 0.006_545).sin();
    }
    let object = Object::of(&samples);
    assert_found(&object, BELL);
    let played = object.take(&[("variation", "0")], 0);
    assert!(peak(&played[..100]) > 0.2 * peak(&played), "the silence was kept");
    assert!(played.len() < 3 * RATE as usize, "the hum rings on");
    // The recording's background is 47 dB under its peak.
    let late = &played[RATE as usize * 3 / 2..];
    assert!(db(energy(late) / late.len() as f64 / f64::from(peak(&played)).powi(2)) < -62.0);
}

#[test]
fn a_room_does_not_move_the_modes() {
    let mut random = Random::new(3);
    let dry = ring(BELL, 2.0, RATE, &mut random);
    let mut wet = dry.clone();
    for _ in 0..300 {
        let delay = 200 + random.index(15_000);
        let gain = 0.06 * random.bell() * (-(delay as f32) / 3000.0).exp();
        wet[delay..].iter_mut().zip(&dry).for_each(|(wet, dry)| *wet += gain * dry);
    }
    let object = Object::of(&wet);
    let played = object.plain(&[]);
    assert_eq!(object.strikes().len(), 1);
    assert!(
        BELL.iter()
            .all(|&(hz, ..)| cents(measure_mode(&played, RATE, hz).0, measure_mode(&wet, RATE, hz).0) < 1.0)
    );
}

#[test]
fn modes_and_residue_give_back_the_recording_lead_in_and_all() {
    let mut random = Random::new(4);
    let mut hit = ring(BELL, 2.0, RATE, &mut random);
    add_burst(&mut hit, 0.2, 1500.0, &mut random);
    let mut touch = vec![0.0; 2001];
    add_burst(&mut touch, 0.08, 400.0, &mut random);
    for source in [hit.clone(), [touch, hit].concat()] {
        let object = Object::of(&source);
        assert!(mismatch_db(&source, &object.take(&[("variation", "0")], 0)) < -30.0);
        let high = object.perform(&[("variation", "0")], &Score::note(60, 100.0 / 127.0, 0, 1.0), 88_200);
        assert!(mismatch_db(&source, &high.resampled(RATE).unwrap().channels[0]) < -25.0);
    }
}

#[test]
fn hits_are_sliced_and_files_load_together() {
    let hit = |hz: f64| ring(&[(hz, 0.4, 0.5)], 0.6, RATE, &mut Random::new(5));
    let files = [[hit(300.0), hit(500.0), hit(700.0)].concat(), hit(900.0)]
        .map(|samples| Audio { rate: RATE, channels: vec![samples] });
    let object = Object::of_files(&files);
    assert_eq!(
        object.strikes().iter().map(|strike| strike.modes[0].hz.round()).collect::<Vec<_>>(),
        [300.0, 500.0, 700.0, 900.0]
    );
    let pitch = |samples: Vec<f32>| (centroid(&samples) / 100.0).round() as u32;
    assert_eq!(pitch(object.take(&[("body", "3")], 0)), 7);
    assert_eq!(
        (0..30).map(|take| pitch(object.take(&[], take))).collect::<std::collections::BTreeSet<_>>(),
        [3, 5, 7, 9].into()
    );
}

#[test]
fn stereo_keeps_its_image_even_out_of_phase() {
    let [low, high] = [400.0, 3000.0].map(|hz| ring(&[(hz, 0.5, 0.4)], 0.8, RATE, &mut Random::new(6)));
    let inverted = low.iter().map(|x| -x).collect();
    for channels in [vec![low.clone(), high], vec![low, inverted]] {
        let object = Object::of_files(&[Audio { rate: RATE, channels: channels.clone() }]);
        let played = object.perform(&PLAIN, &Score::note(60, 100.0 / 127.0, 0, 1.0), RATE);
        let [source, played] =
            [&channels, &played.channels].map(|pair| [&pair[0][..20_000], &pair[1][..20_000]].concat());
        assert!(mismatch_db(&source, &played) < -30.0);
    }
}

#[test]
fn a_learned_model_has_no_audio_and_sounds_alike() {
    let mut random = Random::new(7);
    let mut hit = ring(BELL, 1.5, RATE, &mut random);
    add_burst(&mut hit, 0.3, 3000.0, &mut random);
    let recorded = Object::of(&hit);
    let mut patch = recorded.patch.clone();
    Impact::learn(&mut patch, &Job::default()).unwrap();
    let json = Preset::new(Values::defaults::<Impact>(), patch).to_json();
    assert!(!json.contains("base64"));
    let learned = Object::new((*Preset::<Impact>::from_json(&json).unwrap().patch).clone());
    let [a, b] = [recorded, learned].map(|object| object.take(&[("variation", "0")], 0));
    assert!((centroid(&a) / centroid(&b) - 1.0).abs() < 0.15 && db(energy(&a) / energy(&b)).abs() < 1.5);
}

#[test]
fn any_signal_gives_a_sound_or_an_error() {
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let (frames, level) = (30_000f32.powf(random.unit()) as usize, 1e-5 * 1e9f32.powf(random.unit()));
        let sample = |n: usize| match seed % 5 {
            0 => random.bell(),
            1 => f32::from(n + 1 == frames),
            2 => (n as f32 * 0.3).sin().signum(),
            3 => n as f32 / frames as f32,
            _ => f32::from(n.is_multiple_of(2)) - 0.5,
        };
        let audio = Audio {
            rate: [100, 8000, 44_100, 384_000][seed as usize % 4],
            channels: vec![(0..frames).map(sample).map(|x| x * level).collect()],
        };
        let patch = rustle_core::Patch::<Impact> {
            sources: vec![rustle_files::Source::from_audio("odd", &audio)],
            ..Default::default()
        };
        match std::sync::Arc::new(patch.clone()).build(&Job::default()) {
            Ok(_) => assert!(
                peak(
                    &Object::new(patch)
                        .perform(&[], &Score { seconds: Some(0.2), ..Score::note(60, 1.0, 0, 1.0) }, RATE)
                        .channels[0]
                ) <= 1.0
            ),
            Err(error) => {
                assert!(format!("{error:#}").starts_with("odd: the recording is"), "seed {seed}: {error:#}")
            }
        }
    }
}

#[test]
fn either_side_alone_behaves_alike_and_a_surround_centre_stays_central() {
    let hit = ring(BELL, 1.0, RATE, &mut Random::new(8));
    let on = |channel: usize, count: usize| {
        let mut channels = vec![vec![0.0; hit.len()]; count];
        channels[channel] = hit.clone();
        Audio { rate: RATE, channels }
    };
    let play = |object: &Object, setting| {
        object.perform(&[PLAIN[1], ("body", "1"), setting], &Score::note(60, 0.8, 0, 1.0), RATE).channels
    };
    let [left, right] = [0, 1].map(|side| Object::of_files(&[on(side, 2), on(side, 2)]));
    for setting in [("hardness", "-100"), ("hardness", "100"), ("strike", "2")] {
        assert!(
            db(energy(&play(&left, setting)[0]) / energy(&play(&right, setting)[1])).abs() < 0.1,
            "{setting:?}"
        );
    }
    for count in [3, 5, 6, 8] {
        let played = play(&Object::of_files(&[on(2, count)]), PLAIN[0]);
        assert!(played[0] == played[1] && peak(&played[0]) > 0.1);
    }
}
