//! What Elements must sound like.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use rustle_core::offline::Score;
use rustle_core::{Lesson, Patch, Take};
use rustle_dsp::air::rain::SURFACES;
use rustle_dsp::random::Random;
use rustle_dsp::{energy, peak};
use rustle_elements::Elements;
use rustle_probe::*;

const ELEMENTS: [&str; 4] = ["wind", "rain", "fan", "pour"];

fn stereo(element: &str, settings: Settings, seconds: f64, looped: bool) -> Vec<Vec<f32>> {
    let score = Score::take::<Elements>(&Take { looped, ..Take::default() }, seconds);
    perform(&performer::<Elements>(&Patch::default(), &[&[("element", element)], settings].concat()), &score)
}

fn play(element: &str, settings: Settings, seconds: f64) -> Vec<f32> {
    stereo(element, settings, seconds, false).swap_remove(0)
}

fn levels(samples: &[f32], window: usize) -> Vec<f32> {
    samples.chunks_exact(window).map(level_db).collect()
}

/// The middle of the strongest band of a twentieth of its frequency.
fn resonance_hz(samples: &[f32]) -> f32 {
    let powers = spectrum(samples);
    (100..8000)
        .max_by_key(|&hz| {
            (powers[hz - hz / 40..hz + hz / 40].iter().sum::<f32>() / (hz as f32).sqrt()).to_bits()
        })
        .unwrap() as f32
}

#[test]
fn level_rises_steadily_with_intensity_and_never_reaches_the_limiter() {
    for element in ELEMENTS {
        let all = ["5", "20", "40", "60", "80", "100"]
            .map(|intensity| play(element, &[("intensity", intensity)], 6.0));
        let levels = all.each_ref().map(|out| level_db(out));
        assert!(levels.windows(2).all(|pair| pair[1] > pair[0] + 1.0), "{element}: {levels:?}");
        assert!(
            peak(&all[3]) < 0.7 && peak(&play(element, &[("intensity", "0")], 0.5)) == 0.0,
            "{element}: {}",
            peak(&all[3])
        );
    }
}

#[test]
fn whistles_rise_with_the_wind_and_gusts_cross_from_left_to_right() {
    let [slow, fast] = ["30", "80"].map(|intensity| {
        resonance_hz(&play("wind", &[("intensity", intensity), ("whistle", "100"), ("gusts", "0")], 8.0))
    });
    assert_near(fast / slow, (0.3 + 1.4 * 0.8) / (0.3 + 1.4 * 0.3), 0.1);
    let [left, right] =
        &stereo("wind", &[("gusts", "100"), ("width", "100"), ("whistle", "0")], 40.0, false)[..]
    else {
        panic!()
    };
    let [left, right] = [left, right].map(|side| levels(&side[..40 * SECOND], SECOND / 10));
    let lag = (0..20)
        .max_by_key(|&lag| (1.0 + correlation(&left[10..380], &right[lag..lag + 370])).to_bits())
        .unwrap();
    assert!((14..=17).contains(&lag), "{lag}");
}

#[test]
fn heavier_rain_has_more_drops_each_surface_its_own_sound_and_wind_can_join_it() {
    let [light, heavy] = ["8", "40"].map(|intensity| {
        let out = play("rain", &[("intensity", intensity), ("drops", "100")], 4.0);
        out.chunks(48).filter(|moment| peak(moment) > 0.03 * peak(&out)).count()
    });
    assert!(light > 20 && heavy > 5 * light, "{light} {heavy}");
    let colour = |surface: &&str| {
        let out = play("rain", &[("surface", surface)], 1.0);
        [125, 250, 500, 1000, 2000, 4000, 8000].map(|hz| band_db(&out, hz, 2 * hz) - band_db(&out, 0, 20_000))
    };
    let colours: Vec<_> = SURFACES.iter().map(colour).collect();
    for (index, a) in colours.iter().enumerate() {
        assert!(
            colours[..index].iter().all(|b| a.iter().zip(b).any(|(a, b)| (a - b).abs() > 2.5)),
            "{index}: {colours:?}"
        );
    }
    let [rain, wind, both] = [("rain", "0"), ("wind", "0"), ("rain", "50")]
        .map(|(element, wind)| energy(&play(element, &[("wind", wind), ("gusts", "0")], 3.0)));
    assert_near((both / (rain + wind)) as f32, 1.0, 0.05);
}

#[test]
fn the_fan_has_its_blade_rate_and_takes_time_to_start_and_stop() {
    for (blades, speed, hz) in [("5", "1500", 125.0), ("3", "2400", 120.0), ("11", "3000", 550.0)] {
        assert_near(
            strongest_hz(between(&play("fan", &[("blades", blades), ("speed", speed)], 6.0), 2.0, 6.0)),
            hz,
            0.01 * hz,
        );
    }
    let out = play(
        "fan",
        &[("blades", "12"), ("speed", "3000"), ("inertia", "4"), ("hum", "0"), ("chop", "100")],
        8.0,
    );
    let [starting, running, stopping] =
        [0.6, 7.5, 10.0].map(|at_s| strongest_hz(between(&out, at_s, at_s + 0.2)));
    assert!(
        starting < 0.6 * running && stopping < 0.7 * running && out.len() > 14 * SECOND,
        "{starting} {running} {stopping}"
    );
    let chopped = levels(
        between(
            &play("fan", &[("blades", "2"), ("speed", "180"), ("chop", "100"), ("hum", "0")], 6.0),
            2.0,
            6.0,
        ),
        480,
    );
    let mean = chopped.iter().sum::<f32>() / 400.0;
    assert_eq!(strongest_hz(&chopped.iter().flat_map(|level| [level - mean; 480]).collect::<Vec<_>>()), 6.0);
}

#[test]
fn a_pours_resonance_rises_as_it_fills_and_falls_with_size() {
    let steady =
        |fill, size| resonance_hz(&play("pour", &[("fill", fill), ("size", size), ("fill_time", "0")], 4.0));
    let tones = ["0", "30", "60", "90"].map(|fill| steady(fill, "18"));
    assert!(tones.windows(2).all(|pair| pair[1] > 1.2 * pair[0]), "{tones:?}");
    assert_near(tones[0], 343.0 / 4.0 / 0.18 / 1.12, 30.0);
    assert_near(steady("0", "36") / tones[0], 0.5, 0.05);
    let held = play("pour", &[], 9.0);
    assert!(resonance_hz(between(&held, 7.0, 9.0)) > 1.8 * resonance_hz(between(&held, 0.0, 2.0)));
}

#[test]
fn a_learned_pour_has_its_recordings_colour_at_each_fill() {
    let (mut random, mut filter) = (Random::new(1), rustle_dsp::filter::Svf::default());
    let sample = |n: usize| {
        filter.tune(if n < SECOND { 1000.0 } else { 6000.0 }, 4.0, RATE as f32);
        0.3 * filter.next(random.bell()).0
    };
    let patch = Patch::<Elements> {
        sources: vec![source(&[(0..2 * SECOND).map(sample).collect()])],
        lesson: Some(Lesson::new(2.0)),
        ..Patch::default()
    };
    let mut learned =
        performer(&patch, &[("element", "pour"), ("ring", "0"), ("bubbles", "0"), ("fill_time", "0")]);
    let [empty, full] = ["10", "90"].map(|fill| {
        learned.values = learned.values.with::<Elements>(&[("fill", fill)]).unwrap();
        let out = nth_take(&learned, 0, 1.0);
        band_db(&out, 4000, 8000) - band_db(&out, 700, 1400)
    });
    assert!(full > empty + 3.0, "{empty} {full}");
}

#[test]
fn loops_of_any_length_have_no_seam_and_no_dip() {
    for (element, seconds) in ELEMENTS.into_iter().flat_map(|element| [(element, 0.437), (element, 5.0)]) {
        let out = stereo(element, &[("gusts", "0"), ("foliage", "0"), ("chop", "90")], seconds, true)
            .swap_remove(0);
        let round = [&out[out.len() - 2400..], &out[..2400]].concat();
        let bends: Vec<f32> = round.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs()).collect();
        assert!(
            out.len() == (seconds * 48e3).round() as usize
                && peak(&bends[2397..2401]) < peak(&bends[..2390]).max(peak(&bends[2410..])),
            "{element}"
        );
        assert!(
            element == "pour"
                || levels(&out, out.len() / 5).iter().all(|level| (level - level_db(&out)).abs() < 3.0),
            "{element}"
        );
    }
}

#[test]
fn ten_minutes_show_no_period() {
    for element in ELEMENTS {
        // The fan's tones do have one.
        let mut long = performer::<Elements>(
            &Patch::default(),
            &[("element", element), ("fill_time", "0"), ("chop", "0"), ("hum", "0")],
        );
        long.rate = 8000;
        let out = nth_take(&long, 0, 600.0);
        assert!(likeness(&out[16_000..32_000], &out[32_000..(1 << 22) - 16_000]) < 0.45, "{element}");
        let levels = levels(&out[16_000..600 * 8000], 800);
        assert!(
            (200..levels.len() - 1500).all(|lag| correlation(&levels[..1500], &levels[lag..][..1500]) < 0.7),
            "{element}"
        );
    }
}

#[test]
fn spray_adds_to_the_top_of_rain_alone() {
    for &surface in SURFACES {
        let [none, usual] =
            ["0", "50"].map(|spray| play("rain", &[("surface", surface), ("spray", spray)], 3.0));
        let gain_db =
            |from_hz: usize, to_hz: usize| band_db(&usual, from_hz, to_hz) - band_db(&none, from_hz, to_hz);
        assert!(gain_db(9000, 15_000) > 0.5 && gain_db(100, 3000).abs() < 0.3, "{surface}");
    }
}
