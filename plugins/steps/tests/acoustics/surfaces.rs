use crate::support::*;
use rustle_core::offline::Score;
use rustle_core::{Job, Lesson, Patch, Take, param};
use rustle_dsp::random::Random;
use rustle_dsp::spectrum::Fft;
use rustle_dsp::{Complex64, damped, dot, peak};
use rustle_files::curve::Curve;
use rustle_files::{Audio, Source};
use rustle_steps::{Data, Steps};

fn pressing(points: &[(f64, f32)]) -> Score {
    let automation = vec![(param::find::<Steps>("force").unwrap().0, Curve { points: points.to_vec() })];
    Score { automation, ..held(points[points.len() - 1].0) }
}

#[test]
fn loose_ground_sounds_under_a_force_and_a_hard_floor_only_as_it_rises() {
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
        let out = play(&[("mode", "force"), ("surface", surface)], &score);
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

#[test]
fn a_drawn_curve_shapes_each_step() {
    let curve = Curve { points: vec![(0.45, 0.0), (0.55, 0.8), (0.75, 0.8), (0.8, 0.0)] };
    let walker =
        performer(Patch { data: Data { curve, ..Data::default() }, ..Patch::default() }, &[("pace", "100")]);
    let out = walker.play(&held(2.0), &Job::default()).unwrap().mono();
    for start_s in [0.0, 0.6, 1.2] {
        let part = |from_s: f32, to_s: f32| energy_db(between(&out, start_s + from_s, start_s + to_s));
        assert!(part(0.26, 0.36) > part(0.1, 0.2) + 30.0);
    }
}

#[test]
fn blend_fades_between_surfaces_and_particles_and_ring_add_their_layers() {
    let walk = |settings: &[(&str, &str)]| play(settings, &held(8.0));
    let [wood, half, grass] = ["0", "2", "100"].map(|blend| {
        brightness_db(&walk(&[("surface", "wood"), ("second_surface", "grass"), ("blend", blend)]))
    });
    assert!(wood + 3.0 < half && half + 3.0 < grass, "{wood} {half} {grass}");

    let spikiness = |particles| {
        let out =
            play(&[("mode", "force"), ("particles", particles)], &pressing(&[(0.0, 40.0), (4.0, 40.0)]));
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
            &play(&[("surface", "metal"), ("mode", "step"), ("ring", ring)], &held(1.0)),
            0.33,
            0.38,
        ))
    };
    assert!(tail("200") > tail("0") + 6.0);
    assert_near(energy_db(&walk(&[("engine", "classical")])), energy_db(&walk(&[])), 2.0);
}

#[test]
fn a_walk_is_learned_with_its_floors_tone_its_hiss_and_its_length() {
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
    let walker = performer(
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

#[test]
fn a_key_transposes_the_noise_the_particles_and_the_floor() {
    for settings in [
        [("surface", "gravel"), ("particles", "0")],
        [("surface", "gravel"), ("engine", "classical")],
        [("surface", "water"), ("particles", "200")],
        [("surface", "metal"), ("ring", "200")],
    ] {
        let [low, high] = [48, 60].map(|key| {
            let score = Score::take::<Steps>(&Take { key, ..Take::default() }, 6.0);
            brightness_db(&play(&[&settings[..], &[("key_pitch", "on")]].concat(), &score))
        });
        assert_near(high - low, 7.0, 2.5);
    }
}

#[test]
fn a_drawn_walk_has_separate_steps_that_land_and_follow_the_gait() {
    let curve = Curve { points: vec![(0.0, 0.0), (0.2, 0.75), (0.5, 0.55), (0.8, 0.75), (1.0, 0.0)] };
    let drawn = |settings: &[(&str, &str)]| {
        let patch = Patch { data: Data { curve: curve.clone(), ..Data::default() }, ..Patch::default() };
        performer(patch, settings).play(&held(4.0), &Job::default()).unwrap().mono()
    };
    for surface in ["gravel", "snow", "metal", "wood"].map(|name| ("surface", name)) {
        let walk = drawn(&[surface]);
        assert_near(energy_db(&walk), energy_db(&play(&[surface], &held(4.0))), 7.0);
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
