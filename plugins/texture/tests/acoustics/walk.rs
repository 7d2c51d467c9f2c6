use crate::support::*;
use rustle_core::offline::Score;
use rustle_core::param;
use rustle_dsp::random::Random;
use rustle_files::curve::Curve;
use rustle_texture::Texture;

#[test]
fn it_covers_an_uneven_source_without_the_jumps_of_random_grains() {
    let [fresh, random] = ["fresh", "random"]
        .map(|selection| levels(&extend(&rising(), &[("selection", selection)], 60.0), 0.4));
    assert!(range(&fresh) > 18.0 && largest_step(&fresh) < 3.0, "{} {}", range(&fresh), largest_step(&fresh));
    assert!(largest_step(&random) > 10.0);
}

#[test]
fn the_papers_distances_both_take_smaller_steps_than_chance() {
    // Noise that opens up from dull to bright, and so grows louder.
    let mut filter = rustle_dsp::filter::OnePole::default();
    let open = |(n, x): (usize, f32)| filter.next(x, 0.01 * 100f32.powf(n as f32 / (30 * SECOND) as f32));
    let source: Vec<f32> = noise(30.0, 1, |_| -20.0).into_iter().enumerate().map(open).collect();
    let [paper, mfcc, random] = ["paper", "mfcc", "random"].map(|selection| {
        levels(&extend(&source, &[("selection", selection)], 60.0), 0.8)
            .windows(2)
            .map(largest_step)
            .sum::<f32>()
    });
    assert!(paper < 0.5 * random && mfcc < 0.7 * random, "{paper} {mfcc} {random}");
}

#[test]
fn it_does_not_replay_what_was_just_heard_as_the_paper_does() {
    let source = noise(22.0, 2, |_| -20.0);
    let [fresh, paper] =
        ["fresh", "paper"].map(|selection| repeats(&extend(&source, &[("selection", selection)], 60.0), 10));
    assert!(fresh < 0.04 && paper > 0.25, "{fresh} {paper}");
}

#[test]
fn crossfades_keep_the_level_of_tones_and_of_noise() {
    for hz in [50.0, 437.3, 3211.0] {
        let steady = range(&levels(&extend(&tone(12.0, hz), &[], 20.0), 0.04));
        assert!(steady < 0.4, "{hz} Hz varies by {steady} dB");
    }
    assert!(range(&levels(&extend(&tone(12.0, 437.3), &[("selection", "paper")], 20.0), 0.04)) > 4.0);
    let source = noise(20.0, 3, |_| -20.0);
    assert!(range(&levels(&extend(&source, &[], 20.0), 0.1)) < range(&levels(&source, 0.1)) + 0.4);
}

#[test]
fn the_target_steers_from_calm_to_storm() {
    let ramp = |id, points| (param::find::<Texture>(id).unwrap().0, Curve { points });
    let automation = ["target_x", "target_y"].map(|id| ramp(id, vec![(10.0, 0.0), (20.0, 100.0)])).into();
    let steered = performer(patch(&[rising()]), &[("pull", "90"), ("y_axis", "loudness")]);
    let levels = levels(&play(&steered, &Score { automation, ..score(32.0, 0, false) }), 1.0);
    let (calm, storm) = (&levels[..9], &levels[22..]);
    assert!(range(calm) < 6.0 && range(storm) < 6.0 && storm[0] - calm[8] > 16.0, "{levels:?}");
}

#[test]
fn weights_choose_what_the_papers_walk_keeps_smooth() {
    let step = |weight| {
        let settings = [("selection", "paper"), ("loudness_weight", weight)];
        levels(&extend(&rising(), &settings, 60.0), 0.8).windows(2).map(largest_step).sum::<f32>()
    };
    assert!(step("400") < 0.6 * step("0"));
}

#[test]
fn variety_ranges_sooner() {
    let reach = |variety| {
        let performer = performer(patch(&[rising()]), &[("variety", variety)]);
        (0..8)
            .map(|take| {
                levels(&play(&performer, &score(10.0, take, false)), 0.8)
                    .windows(2)
                    .map(largest_step)
                    .sum::<f32>()
            })
            .sum::<f32>()
    };
    assert!(reach("100") > 1.3 * reach("0"), "{} {}", reach("100"), reach("0"));
}

#[test]
fn variation_and_layers_do_what_they_say_at_the_same_level() {
    let source = noise(20.0, 4, |_| -20.0);
    let plain = extend(&source, &[], 40.0);
    for setting in [("layers", "4"), ("level_variation", "6"), ("pitch_variation", "3"), ("grain", "60")] {
        assert!((db(&extend(&source, &[setting], 40.0)) - db(&plain)).abs() < 1.2, "{setting:?}");
    }
    assert!((9.0..13.5).contains(&range(&levels(&extend(&source, &[("level_variation", "6")], 60.0), 0.2))));
    let spread = |layers| range(&levels(&extend(&rising(), &[("layers", layers)], 60.0), 1.0));
    assert!(spread("4") < 0.8 * spread("1"));

    let varied = extend(&tone(12.0, 1000.0), &[("pitch_variation", "2")], 60.0);
    let crossings =
        |part: &[f32]| part.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count() as f32;
    let semitones: Vec<f32> =
        varied.chunks(SECOND / 4).map(|part| 12.0 * (crossings(part) / 250.0).log2()).collect();
    assert!((3.4..4.3).contains(&range(&semitones)), "{}", range(&semitones));
}

#[test]
fn attack_and_release_take_their_times() {
    let performer = performer(patch(&[tone(12.0, 500.0)]), &[("attack", "2 s"), ("release", "1 s")]);
    let played = play(&performer, &Score::note(60, 0.8, 0, 4.0));
    let at = |time_s: f32| {
        db(&played[(time_s * RATE as f32) as usize - 160..][..320]) - db(&played[3 * SECOND..][..320])
    };
    assert_eq!(played.len(), 5 * SECOND);
    assert!((at(1.0) + 9.0).abs() < 0.5 && at(2.1).abs() < 0.3 && (at(4.5) + 9.0).abs() < 0.5);
}

#[test]
fn a_loop_of_any_length_closes_like_the_source_itself() {
    let mut random = Random::new(5);
    let sources = [patch(&[tone(9.0, 123.4)]), patch(&[rising()])];
    for take in 0..24 {
        let seconds = 0.05 * 800f64.powf(random.unit().into());
        let settings =
            [[("layers", "1"), ("pitch_variation", "0")], [("layers", "3"), ("pitch_variation", "1")]];
        let [tonal, uneven] = sources
            .clone()
            .map(|patch| play(&performer(patch, &settings[take % 2]), &score(seconds, take as u64, true)));
        assert_eq!(tonal.len(), (seconds * f64::from(RATE)).round() as usize);
        // A tone's second difference is tiny, so any break in its value or slope stands out.
        let bend = |samples: &[f32]| {
            samples.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs()).fold(0.0, f32::max)
        };
        let seam = [&tonal[tonal.len() - 2..], &tonal[..2]].concat();
        assert!(
            bend(&seam) < 1.1 * bend(&tonal) && bend(&tonal) < 0.01,
            "{seconds} s: {} {}",
            bend(&seam),
            bend(&tonal)
        );
        if seconds > 3.0 {
            let around = [&uneven[uneven.len() - 2 * SECOND..], &uneven[..SECOND]].concat();
            assert!(largest_step(&levels(&around, 0.4)) < 3.0, "{seconds} s: {:?}", levels(&around, 0.4));
        }
    }
}

#[test]
fn it_follows_the_transport_only_when_asked() {
    for (trigger, follows) in [("note", false), ("transport", true)] {
        let performer = performer(patch(&[rising()]), &[("trigger", trigger)]);
        let mut engine = rustle_core::Engine::<Texture>::new(RATE as f32);
        engine.set_sound(performer.loaded.clone());
        engine.set_values(&performer.values);
        let [before, rolling, still_rolling, _, stopped] = [None, Some(0), Some(SECOND as i64), None, None]
            .map(|position| {
                let mut left = vec![0.0; SECOND];
                engine.set_transport(position);
                engine.render(&[], [&mut left, &mut vec![0.0; SECOND]]);
                left
            });
        let expected = if follows { play(&performer, &score(2.0, 0, false)) } else { vec![0.0; 2 * SECOND] };
        assert!([rolling, still_rolling].concat().iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5));
        assert_eq!([before, stopped].concat(), [0.0; 2 * SECOND]);
    }
}

#[test]
fn a_loop_of_a_hum_has_no_hole_and_no_click_under_the_limiter() {
    let [plain, limited] = ["0", "12"]
        .map(|gain| performer(patch(&[tone(9.0, 50.0)]), &[("gain", gain), ("level_variation", gain)]));
    for take in 0..12 {
        let score = score(4.0 + 0.002 * take as f64, take, true);
        assert!(range(&levels(&play(&plain, &score), 0.04)) < 1.5, "take {take}");
        let loud = play(&limited, &score);
        assert!((loud[0] - loud[loud.len() - 1]).abs() < 0.025, "take {take}");
    }
}
