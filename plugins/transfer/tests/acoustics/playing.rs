use crate::support::*;
use rustle_core::abilities::Calibrates;
use rustle_core::offline::Score;
use rustle_core::{Input, Instrument, Patch, Values, param};
use rustle_dsp::{dot, peak};
use rustle_files::curve::Curve;
use rustle_transfer::Transfer;

fn note(velocity: u8, take: u64, hold_s: f64) -> Score {
    Score::note(60, f32::from(velocity) / 127.0, take, hold_s)
}

fn correlation(a: &[f32], b: &[f32]) -> f32 {
    dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
}

fn its_source_comes_back_at_its_own_pitches_and_levels_and_a_note_plays_the_same() {
    for out in [
        follow(&MACHINE, &[], &machine(2.0)),
        play(&MACHINE, &[], &note(100, 0, 0.1)).channels.swap_remove(0),
    ] {
        assert_near(out.len() as f32 / RATE as f32, 2.0, 0.02);
        for (from_s, hz, db) in [(0.05, 3000.0, -20.0), (0.55, 400.0, -40.0), (1.05, 3000.0, -20.0)] {
            assert_near(strongest_hz(between(&out, from_s, from_s + 0.4)), hz, 12.0);
            assert_near(level_db(between(&out, from_s, from_s + 0.4)), db, 3.5);
        }
    }
}

fn the_level_follows_any_input_far_past_what_was_learned_and_silence_gives_silence() {
    let steps = [-80.0, -12.0, -60.0, -300.0, -30.0];
    let out = follow(&MACHINE, &[], &noise(5.0, |time_s| steps[time_s as usize]));
    for (second, db) in (0..).zip(steps) {
        let part = between(&out, second as f32 + 0.1, second as f32 + 0.95);
        if db > -100.0 { assert_near(level_db(part), db, 4.5) } else { assert_eq!(peak(part), 0.0) }
    }
    assert!(
        level_db(between(&follow(&MACHINE, &[], &[0.05; 2 * SECOND]), 1.5, 1.9)) < -85.0,
        "an offset is no sound"
    );
}

fn the_output_is_as_late_as_the_dry_input_and_as_reported() {
    for rate in [8000.0, 22_050.0, 44_100.0, 48_000.0, 192_000.0] {
        assert!(Transfer::latency(rate) as f32 / rate < 0.006);
    }
    let burst = noise(1.0, |time_s| if (0.5..0.52).contains(&time_s) { -15.0 } else { -300.0 });
    assert!(follow(&MACHINE, &[("mix", "0")], &burst) == burst);
    let (wet, half) = (follow(&MACHINE, &[], &burst), follow(&MACHINE, &[("mix", "50")], &burst));
    assert!(
        half.iter()
            .zip(wet.iter().zip(&burst))
            .all(|(half, (wet, dry))| (half - 0.5 * (wet + dry)).abs() < 1e-6)
    );
    let onset = wet.iter().position(|x| x.abs() > 0.3 * peak(&wet)).unwrap();
    assert_near(onset as f32 / RATE as f32, 0.5, 0.002);
}

fn sensitivity_range_offset_gate_and_the_times_shape_what_is_followed() {
    let input = noise(2.0, |time_s| if (0.5..1.5).contains(&time_s) { -50.0 } else { -300.0 });
    let level =
        |setting, from_s, to_s| level_db(between(&follow(&MACHINE, &[setting], &input), from_s, to_s));
    let plain = level(("offset", "0"), 0.6, 1.4);
    assert_near(level(("sensitivity", "-12"), 0.6, 1.4), plain - 12.0, 1.0);
    assert_near(level(("offset", "-20"), 0.6, 1.4), plain - 12.0, 1.0);
    assert_near(level(("range", "30"), 0.6, 1.4), plain - 30.0, 3.0);
    assert!(level(("gate", "-35"), 0.0, 2.0) < -200.0);
    assert!(level(("attack", "200"), 0.5, 0.6) < plain - 30.0);
    assert!(
        level(("release", "1000"), 1.55, 1.6) > plain - 12.0 && level(("offset", "0"), 1.55, 1.6) < -200.0
    );
}

fn calibration_brings_a_quiet_input_to_the_top_of_the_model() {
    let input = noise(3.0, |time_s| if time_s.fract() < 0.5 { -45.0 } else { -85.0 });
    let calibrate = |main: &[f32]| {
        Transfer::fit_to_input(
            &MACHINE.sound,
            &Values::defaults::<Transfer>(),
            Input { main, sidechain: &[] },
            RATE,
        )
    };
    let settings = calibrate(&input).unwrap();
    let typed: Vec<_> = settings
        .iter()
        .map(|(id, value)| (*id, param::find::<Transfer>(id).unwrap().1.snap((*value).into()).to_string()))
        .collect();
    let out =
        follow(&MACHINE, &typed.iter().map(|(id, value)| (*id, value.as_str())).collect::<Vec<_>>(), &input);
    assert_near(level_db(between(&out, 1.05, 1.45)), -23.0, 4.0);
    assert!(level_db(between(&out, 1.6, 1.95)) < -80.0);
    assert!(calibrate(&[0.0; SECOND]).is_err());
    let crescendo = calibrate(&noise(3.0, |time_s| -60.0 + 14.0 * time_s)).unwrap();
    assert!(crescendo.contains(&("gate", -100.0)) && !settings.contains(&("gate", -100.0)));
}

fn a_control_follows_the_sidechain_a_knob_or_a_drawn_curve() {
    let side = hearing(&noise(1.0, |time_s| if time_s < 0.5 { -30.0 } else { -300.0 }));
    let score = Score { sidechain: side.input.clone(), input: None, ..side };
    assert_eq!(play(&MACHINE, &[], &score).peak(), 0.0);
    let out = &play(&MACHINE, &[("source_1", "side loudness")], &score).channels[0];
    assert!(level_db(between(out, 0.1, 0.4)) > -35.0 && peak(between(out, 0.6, 1.0)) == 0.0);

    let rising = Curve { points: vec![(0.0, 66.7), (1.0, 66.7), (1.0, 100.0), (2.0, 100.0), (2.0, 0.0)] };
    let score = Score {
        automation: vec![(param::find::<Transfer>("control_1").unwrap().0, rising.clone())],
        ..note(100, 0, 3.0)
    };
    let mut drawn = (*MACHINE.patch).clone();
    drawn.data.curves[0].points =
        rising.points.iter().map(|(time_s, percent)| (time_s / 3.0, percent / 100.0)).collect();
    for out in [
        play(&MACHINE, &[("source_1", "knob")], &score),
        play(&build(drawn), &[("duration", "3")], &note(100, 0, 0.1)),
    ] {
        // The centroid is not told where to be, and goes where it was at that loudness.
        assert_near(strongest_hz(between(&out.channels[0], 0.2, 0.9)), 400.0, 12.0);
        assert_near(strongest_hz(between(&out.channels[0], 1.2, 1.9)), 3000.0, 12.0);
        assert_eq!(peak(between(&out.channels[0], 2.2, 2.9)), 0.0);
    }
}

fn hiss_does_not_keep_a_sound_running_that_its_loudness_does_not_set() {
    let input = noise(2.0, |time_s| if time_s < 1.0 { -30.0 } else { -85.0 });
    for source in ["knob", "centroid", "curve"] {
        let out = follow(&MACHINE, &[("source_1", source)], &input);
        assert!(level_db(between(&out, 1.1, 1.4)) < level_db(between(&out, 0.1, 0.4)) - 35.0, "{source}");
    }
}

fn velocity_scales_a_curve_and_hold_says_when_it_ends() {
    let level = |velocity| level_db(&play(&MACHINE, &[], &note(velocity, 0, 1.0)).channels[0]);
    assert_near(level(50), level(100) - 12.0, 4.0);
    for (settings, seconds) in
        [(&[("duration", "0.5")], 0.5), (&[("hold", "held")], 2.0), (&[("hold", "loop")], 5.1)]
    {
        assert_near(play(&MACHINE, settings, &note(100, 0, 5.0)).seconds() as f32, seconds, 0.02);
    }
    assert_near(
        play(&MACHINE, &[("hold", "held"), ("fade", "300")], &note(100, 0, 0.4)).seconds() as f32,
        0.7,
        0.02,
    );
}

fn pitch_transposes_and_variation_moves_tuning_and_bands_but_not_the_level() {
    let whistle = |settings: &[(&str, &str)], take| {
        between(&play(&MACHINE, settings, &note(100, take, 1.0)).channels[0], 0.05, 0.45).to_vec()
    };
    assert_near(strongest_hz(&whistle(&[("pitch", "-12")], 0)), 1500.0, 8.0);
    assert_near(strongest_hz(&whistle(&[("pitch", "19.02")], 0)), 9000.0, 36.0);
    let takes: Vec<_> = (0..12).map(|take| whistle(&[("variation", "100"), ("shift", "50")], take)).collect();
    let [low, high] =
        rustle_dsp::quantiles(takes.iter().map(|take| strongest_hz(take)).collect(), [0.0, 1.0]);
    assert!(high - low > 200.0 && low > 2700.0 && high < 3300.0, "{low} to {high}");
    takes.iter().for_each(|take| assert_near(level_db(take), -20.0, 4.0));
}

#[test]
fn variation_moves_as_many_bands_as_it_is_told_to() {
    let hiss = build(patch(vec![noise(1.0, |_| -20.0)], 0.01));
    let varied = |variation, peaks| {
        let settings = [("variation", variation), ("peaks", peaks), ("shift", "0"), ("detail", "0")];
        play(&hiss, &settings, &note(100, 0, 1.0)).channels.swap_remove(0)
    };
    let (plain, few, all) = (varied("0", "2048"), varied("100", "10"), varied("100", "2048"));
    assert!(correlation(&plain, &few) > 0.98 && (0.6..0.9).contains(&correlation(&plain, &all)));
    assert_near(level_db(&all), level_db(&plain), 1.5);
}

fn width_runs_from_mono_through_the_recordings_own_to_unrelated_channels() {
    let (mid, mut side) = (noise(1.0, |_| -20.0), noise(1.0, |_| -26.0));
    side.reverse();
    let channels =
        [1.0, -1.0].map(|sign| mid.iter().zip(&side).map(|(mid, side)| mid + sign * side).collect());
    let loaded = build(Patch { name: "wide".into(), ..patch(channels.into(), 0.01) });
    for (width, expected) in [("-100", 1.0), ("0", 0.6), ("100", 0.0)] {
        let out = play(&loaded, &[("width", width)], &note(100, 0, 1.0)).channels;
        assert_near(correlation(&out[0], &out[1]), expected, 0.05);
        assert_near(level_db(&out[0]), -19.0, 1.0);
    }
}

/// What Transfer does is the same whichever of the two plays.
macro_rules! with_bands_and_with_grains {
    ($($name:ident),*) => {$(
        mod $name {
            #[test]
            fn bands() {
                crate::support::DETAIL.set("0");
                super::$name();
            }

            #[test]
            fn grains() {
                crate::support::DETAIL.set("100");
                super::$name();
            }
        }
    )*};
}

with_bands_and_with_grains!(
    its_source_comes_back_at_its_own_pitches_and_levels_and_a_note_plays_the_same,
    the_level_follows_any_input_far_past_what_was_learned_and_silence_gives_silence,
    the_output_is_as_late_as_the_dry_input_and_as_reported,
    sensitivity_range_offset_gate_and_the_times_shape_what_is_followed,
    calibration_brings_a_quiet_input_to_the_top_of_the_model,
    a_control_follows_the_sidechain_a_knob_or_a_drawn_curve,
    hiss_does_not_keep_a_sound_running_that_its_loudness_does_not_set,
    velocity_scales_a_curve_and_hold_says_when_it_ends,
    pitch_transposes_and_variation_moves_tuning_and_bands_but_not_the_level,
    width_runs_from_mono_through_the_recordings_own_to_unrelated_channels
);
