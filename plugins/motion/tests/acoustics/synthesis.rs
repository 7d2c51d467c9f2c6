use rustle_core::offline::Score;
use rustle_core::{Job, Patch, Take};
use rustle_dsp::random::Random;
use rustle_dsp::{Complex64, damped, dot, peak};
use rustle_files::Audio;
use rustle_files::curve::Curve;
use rustle_files::wav_writer::{self, Depth};
use rustle_motion::movement::Movement;
use rustle_motion::{Motion, settings::MATERIALS};
use rustle_probe::*;

const LIVE: (&str, &str) = ("mode", "live");

fn factory(material: &str) -> Patch<Motion> {
    let mut patch = Patch::<Motion>::default();
    patch.data.settings.insert("material".to_owned(), material.to_owned());
    patch
}

fn moved(patch: &Patch<Motion>, id: &str, points: &[(f64, f32)]) -> Vec<f32> {
    perform(&performer(patch, &[LIVE]), &automated::<Motion>(id, points)).swap_remove(0)
}

/// Taps at these times, each with its pitch and amplitude.
fn taps(all: impl IntoIterator<Item = (f32, f64, f64)>) -> Vec<f32> {
    let mut samples = vec![0.0; 8 * SECOND];
    for (time_s, hz, amplitude) in all {
        let exponent = Complex64::new(-50.0, std::f64::consts::TAU * hz) / f64::from(RATE);
        damped::add(
            &mut samples[(time_s * RATE as f32) as usize..],
            exponent,
            Complex64::new(0.0, amplitude),
        );
    }
    samples
}

fn tone(hz: f32, seconds: f32) -> Vec<f32> {
    (0..(seconds * RATE as f32) as usize)
        .map(|n| 0.2 * (std::f32::consts::TAU * hz * n as f32 / RATE as f32).sin())
        .collect()
}

#[test]
fn friction_follows_speed_at_once_and_rest_is_silent() {
    let mut random = Random::new(1);
    let speed =
        Curve { points: (0..=12).map(|at| (0.5 * f64::from(at), random.between(5.0, 100.0))).collect() };
    for material in MATERIALS {
        let out = moved(&factory(material), "speed", &speed.points);
        let (levels, speeds): (Vec<_>, Vec<_>) = (0..120)
            .map(|at| (level_db(&out[at * 2400..][..2400]), speed.at(0.05 * at as f64 + 0.025)))
            .unzip();
        assert!(correlation(&levels, &speeds) > 0.9, "{material}: {}", correlation(&levels, &speeds));
    }
    let out = moved(
        &factory("cloth"),
        "speed",
        &[(0.0, 0.0), (0.51, 0.0), (0.51, 90.0), (1.0, 90.0), (1.0, 0.0), (1.5, 0.0)],
    );
    assert_eq!(peak(between(&out, 0.0, 0.51)) + peak(between(&out, 1.1, 1.5)), 0.0);
    assert_near(level_db(between(&out, 0.52, 0.54)), level_db(between(&out, 0.6, 0.9)), 5.0);
}

#[test]
fn friction_keeps_runs_of_the_recording_and_takes_louder_units_at_speed() {
    let mut random = Random::new(1);
    let noise: Vec<f32> = (0..3 * SECOND)
        .map(|_| 0.1 * random.bell())
        .collect::<Vec<_>>()
        .windows(4)
        .map(|near| near.iter().sum())
        .collect();
    let patch = Patch::<Motion> { sources: vec![source(std::slice::from_ref(&noise))], ..Patch::default() };
    let out = nth_take(&performer(&patch, &[LIVE, ("speed", "60"), ("variation", "0")]), 0, 3.0);
    let alike: Vec<f32> = out[..3 * SECOND].chunks(3200).map(|part| likeness(part, &noise)).collect();
    assert!(alike.iter().filter(|&&alike| alike > 0.9).count() > 4, "{alike:?}");
    assert!(
        out[2400..3 * SECOND]
            .chunks(1200)
            .all(|part| (level_db(part) - level_db(&out[..3 * SECOND])).abs() < 2.0)
    );

    let soft_then_loud = [tone(500.0, 2.0).iter().map(|x| 0.2 * x).collect(), tone(3000.0, 2.0)].concat();
    let patch = Patch::<Motion> { sources: vec![source(&[soft_then_loud])], ..Patch::default() };
    for (speed, hz) in [("15", 500.0), ("100", 3000.0)] {
        assert_near(
            strongest_hz(&nth_take(&performer(&patch, &[LIVE, ("speed", speed)]), 0, 1.0)),
            hz,
            0.03 * hz,
        );
    }
}

#[test]
fn contacts_are_chosen_by_energy_or_rate_and_never_twice_in_a_row() {
    // The later taps are louder, higher and closer together.
    let times =
        (0..12).scan(0.1, |time_s, at| Some(std::mem::replace(time_s, *time_s + 0.9 - 0.06 * at as f32)));
    let recording = taps(
        times
            .zip(0..)
            .map(|(time_s, at)| (time_s, 500.0 + 200.0 * f64::from(at), 0.25 + 0.05 * f64::from(at))),
    );
    let patch = Patch::<Motion> { sources: vec![source(&[recording])], ..Patch::default() };
    let pitches = |choose: &str, velocity: f32, gap_s: f32| {
        let tapping = performer(&patch, &[("mode", "contact"), ("variation", "0"), ("choose", choose)]);
        let take = |index| Take { velocity, gap_s: Some(gap_s), ..Take::default() }.after(index);
        (0..8)
            .map(|index| strongest_hz(&perform(&tapping, &Score::take::<Motion>(&take(index), 0.0))[0]))
            .collect::<Vec<_>>()
    };
    for (played, range) in [
        (pitches("energy", 0.1, 0.3), 490.0..1300.0),
        (pitches("energy", 1.0, 0.9), 2000.0..2710.0),
        (pitches("rate", 0.1, 0.3), 2000.0..2710.0),
        (pitches("rate", 1.0, 0.9), 490.0..1300.0),
    ] {
        assert!(
            played.iter().all(|hz| range.contains(hz))
                && played.windows(2).all(|pair| (pair[0] - pair[1]).abs() > 100.0),
            "{played:?}"
        );
    }
}

#[test]
fn folders_say_what_a_recording_is_and_a_stroke_is_chosen_by_length_and_fitted() {
    let folder = tempfile::tempdir().unwrap();
    let padded = |samples: Vec<f32>| [vec![0.0; 9600], samples, vec![0.0; 9600]].concat();
    let strokes = [(2000.0, 0.15), (2050.0, 0.17), (4000.0, 0.9), (4100.0, 1.0)]
        .map(|(hz, seconds)| padded(tone(hz, seconds)))
        .concat();
    for (name, samples) in [
        ("Strokes/a.wav", strokes),
        ("friction/b.wav", tone(700.0, 1.0)),
        ("contacts/c.wav", taps([(0.1, 60.0, 0.5)])),
    ] {
        wav_writer::write(
            &folder.path().join(name),
            &Audio { rate: RATE, channels: vec![samples] },
            Depth::Float32,
        )
        .unwrap();
    }
    let patch =
        Patch::<Motion>::default().with_recordings(&[folder.path().to_owned()], &Job::default()).unwrap();
    let play = |settings: Settings| nth_take(&performer(&patch, settings), 0, 0.5);
    assert_near(strongest_hz(&play(&[LIVE, ("speed", "50")])), 700.0, 30.0);
    for (ms, hz) in [(120, 2000.0), (1600, 4000.0)] {
        let out = play(&[("mode", "stroke"), ("stroke", &ms.to_string()), ("variation", "0")]);
        assert_near(strongest_hz(&out), hz, 0.2 * hz);
        assert_near(
            out.iter().rposition(|x| x.abs() > 0.01).unwrap() as f32 / 48.0,
            ms as f32,
            0.08 * ms as f32,
        );
    }
    let [plain, filtered] = ["off", "on"].map(|high_pass| {
        band_db(&play(&[("mode", "contact"), ("variation", "0"), ("high_pass", high_pass)]), 59, 62)
    });
    assert_near(filtered - plain, 100.0 * 0.6f32.log10(), 1.5);
}

#[test]
fn crumple_and_stretch_sound_while_they_change() {
    for id in ["crumple", "stretch"] {
        let out = moved(
            &factory("paper"),
            id,
            &[(0.0, 0.0), (0.5, 0.0), (1.0, 80.0), (2.5, 80.0), (3.0, 20.0), (3.5, 20.0)],
        );
        assert_eq!(peak(between(&out, 0.0, 0.5)) + peak(between(&out, 1.9, 2.5)), 0.0, "{id}");
        assert!(peak(between(&out, 0.5, 1.0)) > 0.03 && peak(between(&out, 2.5, 3.0)) > 0.03, "{id}");
    }
}

#[test]
fn a_whoosh_peaks_at_a_fifth_of_speed_over_diameter() {
    for (swing, diameter, hz) in [("8", "13", 123.0), ("20", "8", 500.0), ("50", "2", 5000.0)] {
        let out =
            nth_take(&performer(&factory("rope"), &[LIVE, ("swing", swing), ("diameter", diameter)]), 0, 4.0);
        assert_near(strongest_hz(&out), hz, 0.1 * hz);
    }
}

#[test]
fn a_head_hears_the_near_side_sooner_and_brighter_and_distance_lowers_the_level() {
    let mut patch = factory("cloth");
    let line = |from: f32, to: f32| Curve { points: vec![(0.0, from), (1.0, to)] };
    patch.data.movement = Some(Movement {
        length_s: 1.0,
        speed: line(0.8, 0.8),
        place: [line(0.0, 0.0), line(-6.0, -6.0)],
        ..Movement::default()
    });
    let play = |settings: Settings| {
        perform(&performer(&patch, settings), &Score::take::<Motion>(&Take::default(), 0.0))
    };
    assert_near(energy_db(&play(&[("spatial", "distance")])[0]) - energy_db(&play(&[])[0]), -12.0, 0.1);
    let out = play(&[("spatial", "head"), ("azimuth", "90")]);
    let lag = (0..60).max_by_key(|&lag| dot(&out[0][lag..], &out[1]).max(0.0).to_bits()).unwrap();
    assert_near(lag as f32 / 48.0, 0.656, 0.08);
    let shadow_db = |from_hz| band_db(&out[1], from_hz, 2 * from_hz) - band_db(&out[0], from_hz, 2 * from_hz);
    assert!(shadow_db(100) < 1.0 && shadow_db(4000) > 12.0, "{} {}", shadow_db(100), shadow_db(4000));
}

#[test]
fn an_input_s_flutter_is_left_out_and_its_attack_is_not() {
    let mut random = Random::new(4);
    let hiss: Vec<f32> = (0..3 * SECOND).map(|_| 0.1 * random.bell()).collect();
    let patch = Patch { sources: vec![source(&[hiss])], ..Patch::<Motion>::default() };
    // From half a second on, a tone whose level flutters 60 times a second.
    let flutter = |n: usize| (std::f32::consts::TAU * 60.0 * n as f32 / RATE as f32).sin();
    let level = |n: usize| if n < SECOND / 2 { 0.0 } else { 0.2 * (1.0 + 0.5 * flutter(n)) };
    let input: Vec<f32> = tone(5000.0, 2.0).iter().enumerate().map(|(n, x)| level(n) * x).collect();
    let score = Score {
        input: Some(Audio { rate: RATE, channels: vec![input] }.into()),
        seconds: Some(2.0),
        ..Score::default()
    };
    let [kept, plain] = ["on", "off"].map(|keep_grain| {
        let performer = performer(&patch, &[("mode", "input"), ("keep_grain", keep_grain)]);
        let out = perform(&performer, &score).swap_remove(0);
        assert!(level_db(between(&out, 0.505, 0.52)) > level_db(between(&out, 1.0, 2.0)) - 6.0);
        assert!(peak(between(&out, 0.0, 0.5)) < 1e-6);
        let powers: Vec<f32> = between(&out, 1.0, 2.0).iter().map(|x| x * x).collect();
        band_db(&powers, 58, 62) - band_db(&powers, 0, 2)
    });
    assert!(kept < plain - 3.0, "{kept} dB against {plain}");
}
