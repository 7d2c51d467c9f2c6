use crate::support::*;
use rustle_core::offline::Score;
use rustle_core::{Job, Lesson, Patch, Take, param};
use rustle_dsp::random::Random;
use rustle_dsp::spectrum::Fft;
use rustle_dsp::{Complex64, damped, dot, peak};
use rustle_files::curve::Curve;
use rustle_files::{Audio, Source};
use rustle_steps::{Data, Steps};

with_and_without_events! {
    it_plays_at_the_highest_rate_that_a_host_may_ask_for,
    loose_ground_sounds_under_a_force_and_a_hard_floor_only_as_it_rises,
    a_drawn_curve_shapes_each_step,
    blend_fades_between_surfaces_and_particles_and_ring_add_their_layers,
    a_walk_is_learned_with_its_floors_tone_its_hiss_and_its_length,
    a_key_transposes_the_noise_the_particles_and_the_floor,
    a_drawn_walk_has_separate_steps_that_land_and_follow_the_gait,
}

fn pressing(points: &[(f64, f32)]) -> Score {
    let automation = vec![(param::find::<Steps>("force").unwrap().0, Curve { points: points.to_vec() })];
    Score { automation, ..held(points[points.len() - 1].0) }
}

fn loose_ground_sounds_under_a_force_and_a_hard_floor_only_as_it_rises(engine: Engine) {
    let score = pressing(&[
        (0.2, 0.0),
        (0.21, 25.0),
        (1.2, 25.0),
        (1.21, 100.0),
        (2.2, 100.0),
        (2.3, 0.0),
        (3.0, 0.0),
    ]);
    for surface in ["gravel", "snow", "grass", "concrete", "wood", "metal"] {
        let out = engine.play(&[("mode", "force"), ("surface", surface)], &score);
        let [light, rising, heavy] = [(0.7, 1.19), (1.2, 1.3), (1.7, 2.19)]
            .map(|(from_s, to_s)| energy_db(between(&out, from_s, to_s)));
        if ["gravel", "snow", "grass"].contains(&surface) {
            assert_near(heavy - light, 12.0, 2.5);
        } else {
            assert!(rising > heavy + 30.0, "{surface}");
        }
        assert!(peak(between(&out, 0.0, 0.19)) == 0.0 && peak(between(&out, 2.7, 3.0)) < 1e-3, "{surface}");
    }
}

fn a_drawn_curve_shapes_each_step(engine: Engine) {
    let curve = Curve { points: vec![(0.45, 0.0), (0.55, 0.8), (0.75, 0.8), (0.8, 0.0)] };
    let walker = engine
        .performer(Patch { data: Data { curve, ..Data::default() }, ..Patch::default() }, &[("pace", "100")]);
    let out = walker.play(&held(2.0), &Job::default()).unwrap().mono();
    for start_s in [0.0, 0.6, 1.2] {
        let part = |from_s: f32, to_s: f32| energy_db(between(&out, start_s + from_s, start_s + to_s));
        assert!(part(0.26, 0.36) > part(0.1, 0.2) + 30.0);
    }
}

#[test]
fn a_sole_does_not_scuff_where_a_drawn_curve_has_it_off_the_ground() {
    let curve = Curve { points: vec![(0.45, 0.0), (0.55, 0.8), (0.75, 0.8), (0.8, 0.0)] };
    let patch = Patch { data: Data { curve, ..Data::default() }, ..Patch::default() };
    let walker = EVENTS.performer(patch, &[("pace", "100"), ("scuff", "100")]);
    let out = walker.play(&held(0.5), &Job::default()).unwrap().mono();
    assert!(energy_db(between(&out, 0.26, 0.36)) > energy_db(between(&out, 0.02, 0.18)) + 30.0);
}

fn blend_fades_between_surfaces_and_particles_and_ring_add_their_layers(engine: Engine) {
    let walk = |settings: &[(&str, &str)]| engine.play(settings, &held(8.0));
    // The ground called wood is brighter than the surface, and hides more of the grass.
    let some = if engine == EVENTS { "10" } else { "2" };
    let [wood, half, grass] = ["0", some, "100"].map(|blend| {
        brightness_db(&walk(&[("surface", "wood"), ("second_surface", "grass"), ("blend", blend)]))
    });
    assert!(wood + 3.0 < half && half + 3.0 < grass, "{wood} {half} {grass}");

    let spikiness = |particles| {
        let out = engine
            .play(&[("mode", "force"), ("particles", particles)], &pressing(&[(0.0, 40.0), (4.0, 40.0)]));
        let squares: Vec<f32> =
            between(&out, 0.5, 3.9).windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).collect();
        (
            dot(&squares, &squares) * squares.len() as f32 / squares.iter().sum::<f32>().powi(2),
            energy_db(&out),
        )
    };
    let (smooth, gritty) = (spikiness("0"), spikiness("150"));
    assert!(gritty.0 > 2.0 * smooth.0 && (gritty.1 - smooth.1).abs() < 2.0, "{smooth:?} {gritty:?}");

    let tail = |ring| {
        energy_db(between(
            &engine.play(&[("surface", "metal"), ("mode", "step"), ("ring", ring)], &held(1.0)),
            0.33,
            0.38,
        ))
    };
    assert!(tail("200") > tail("0") + 6.0);
    assert_near(energy_db(&walk(&[("engine", "classical")])), energy_db(&walk(&[])), 2.0);
}

fn a_walk_is_learned_with_its_floors_tone_its_hiss_and_its_length(engine: Engine) {
    let (mut random, mut walk) = (Random::new(1), vec![0.0f32; 5 * RATE as usize]);
    for start in (0..7).map(|step| 3000 + step * 31_000) {
        damped::add(
            &mut walk[start..],
            Complex64::new(-18.0, std::f64::consts::TAU * 640.0) / f64::from(RATE),
            Complex64::new(0.0, 0.1),
        );
        walk[start..]
            .iter_mut()
            .zip(0..6000)
            .for_each(|(x, n)| *x += 0.2 * random.bell() * (-n as f32 / 600.0).exp());
    }
    let source = Source::from_audio("walk", &Audio { rate: RATE, channels: vec![walk.clone()] });
    let walker = engine.performer(
        Patch { sources: vec![source], lesson: Some(Lesson::new(0.01)), ..Patch::default() },
        &[("pace", "60")],
    );
    let out = walker.play(&held(8.0), &Job::default()).unwrap().mono();
    let mut fft = Fft::new(RATE as usize);
    let bins = fft.transform(between(&out, 0.06, 0.5).iter().copied());
    assert_near(
        (0..bins.len()).max_by_key(|&bin| bins[bin].norm_sqr().to_bits()).unwrap() as f32,
        640.0,
        25.0,
    );
    assert_near(brightness_db(&out), brightness_db(&walk), 4.0);
    let fall = |samples: &[f32], at_s: f32| {
        energy_db(between(samples, at_s, at_s + 0.05)) - energy_db(between(samples, at_s + 0.15, at_s + 0.2))
    };
    assert_near((0..8).map(|step| fall(&out, step as f32)).sum::<f32>() / 8.0, fall(&walk, 0.0625), 5.0);
}

fn a_key_transposes_the_noise_the_particles_and_the_floor(engine: Engine) {
    for settings in [
        [("surface", "gravel"), ("particles", "0")],
        [("surface", "gravel"), ("engine", "classical")],
        [("surface", "water"), ("particles", "200")],
        [("surface", "metal"), ("ring", "200")],
    ] {
        let [low, high] = [48, 60].map(|key| {
            let score = Score::take::<Steps>(&Take { key, ..Take::default() }, 6.0);
            brightness_db(&engine.play(&[&settings[..], &[("key_pitch", "on")]].concat(), &score))
        });
        assert_near(high - low, 7.0, 2.5);
    }
}

fn a_drawn_walk_has_separate_steps_that_land_and_follow_the_gait(engine: Engine) {
    let curve = Curve { points: vec![(0.0, 0.0), (0.2, 0.75), (0.5, 0.55), (0.8, 0.75), (1.0, 0.0)] };
    let drawn = |settings: &[(&str, &str)]| {
        let patch = Patch { data: Data { curve: curve.clone(), ..Data::default() }, ..Patch::default() };
        engine.performer(patch, settings).play(&held(4.0), &Job::default()).unwrap().mono()
    };
    for surface in ["gravel", "snow", "metal", "wood"].map(|name| ("surface", name)) {
        let walk = drawn(&[surface]);
        assert_near(energy_db(&walk), energy_db(&engine.play(&[surface], &held(4.0))), 7.0);
        assert!(
            energy_db(between(&walk, 0.5, 0.54)) < energy_db(between(&walk, 0.56, 0.6)) - 15.0,
            "{surface:?}"
        );
        assert!(energy_db(&drawn(&[surface, ("gait", "sneak")])) < energy_db(&walk) - 4.0, "{surface:?}");
    }
    let [dead, ringing] = ["0", "200"].map(|ring| energy_db(&drawn(&[("surface", "metal"), ("ring", ring)])));
    assert!(ringing > dead + 1.0);
}

#[test]
fn steady_noise_is_no_walk() {
    let mut random = Random::new(1);
    let hiss = Audio { rate: RATE, channels: vec![(0..3 * RATE).map(|_| 0.1 * random.bell()).collect()] };
    let patch = Patch::<Steps> { sources: vec![Source::from_audio("hiss", &hiss)], ..Patch::default() };
    assert!(
        std::sync::Arc::new(patch).build(&Job::default()).err().unwrap().to_string().contains("no steps")
    );
}

#[test]
fn each_handle_weights_its_own_part_of_a_drawn_step() {
    let points = vec![(0.0, 0.0), (0.05, 0.8), (0.2, 0.0), (0.78, 0.0), (0.83, 0.8), (1.0, 0.0)];
    let patch = Patch { data: Data { curve: Curve { points }, ..Data::default() }, ..Patch::default() };
    let humps_db = |handle| {
        let settings = [("surface", "concrete"), ("mode", "step"), ("pace", "60"), handle];
        let step =
            EVENTS.performer(patch.clone(), &settings).play(&held(2.0), &Job::default()).unwrap().mono();
        [0.0, 0.62].map(|from_s| energy_db(between(&step, from_s, from_s + 0.15)))
    };
    let [plain, no_heel, no_ball] = [("heel", "100"), ("heel", "20"), ("ball", "20")].map(humps_db);
    assert!(no_heel[0] < plain[0] - 6.0 && no_heel[1] > plain[1] - 3.0, "{plain:?} {no_heel:?}");
    assert!(no_ball[0] > plain[0] - 3.0 && no_ball[1] < plain[1] - 6.0, "{plain:?} {no_ball:?}");
}

#[test]
fn every_press_sounds_whatever_the_gait_and_the_hidden_handles() {
    let press = |at_s: f64| [(at_s + 0.1, 0.0), (at_s + 0.11, 70.0), (at_s + 0.5, 70.0), (at_s + 0.51, 0.0)];
    let score = pressing([0.0, 1.0, 2.0, 3.0].map(press).as_flattened());
    let presses_db = |setting| {
        let out = EVENTS.play(&[("mode", "force"), ("surface", "concrete"), setting], &score);
        [0.1, 1.1, 2.1, 3.1].map(|from_s| energy_db(between(&out, from_s, from_s + 0.3)))
    };
    let plain = presses_db(("gait", "walk"));
    for setting in [("gait", "land"), ("gait", "jump"), ("heel", "0")] {
        presses_db(setting)
            .into_iter()
            .zip(plain)
            .for_each(|(level_db, plain_db)| assert_near(level_db, plain_db, 3.0));
    }
}

fn it_plays_at_the_highest_rate_that_a_host_may_ask_for(engine: Engine) {
    let [usual_db, highest_db] = [RATE, 1_536_000].map(|rate| {
        let mut walker = engine.performer(Patch::default(), &[("gear", "keys"), ("gait", "scuff")]);
        walker.rate = rate;
        let out = walker.play(&held(0.5), &Job::default()).unwrap().mono();
        rustle_probe::level_db(&out[..rate as usize / 2])
    });
    assert_near(highest_db, usual_db, 2.0);
}
