//! Pitch: found in a recording, and followed in the input.

use crate::support::*;
use rustle_core::abilities::LearnsControls;
use rustle_core::{Instrument, Job, Loaded};
use rustle_files::curve::Curve;
use rustle_neural::ModelFile;
use rustle_neural::card::Control;
use rustle_transfer::Transfer;
use std::sync::{Arc, LazyLock};

/// Harmonics that fall by 6 dB an octave, over a faint hiss.
fn buzz(seconds: f32, hz: impl Fn(f32) -> f32) -> Vec<f32> {
    let mut turns = 0.0;
    let sample = |(n, hiss): (usize, f32)| {
        turns = (turns + hz(n as f32 / RATE as f32) / RATE as f32).fract();
        let partial =
            |number: u8| (std::f32::consts::TAU * turns * f32::from(number)).sin() / f32::from(number);
        hiss + 0.1 * (1..8).map(partial).sum::<f32>()
    };
    noise(seconds, |_| -60.0).into_iter().enumerate().map(sample).collect()
}

/// It glides from 600 to 1200 Hz at a steady level.
static DRILL: LazyLock<Arc<Loaded<Transfer>>> =
    LazyLock::new(|| build(patch(vec![buzz(2.0, |time_s| 600.0 * (time_s / 2.0).exp2())], 0.01)));

fn controls(loaded: &Loaded<Transfer>) -> Vec<Control> {
    ModelFile::parse(&loaded.patch.model.as_ref().unwrap().bytes().unwrap()).unwrap().card.controls
}

/// The middle of the strongest partial. In bands of noise that is a hump, and its highest bin falls by chance.
fn sung_hz(sound: &Arc<Loaded<Transfer>>, settings: &[(&str, &str)], hz: f32) -> f32 {
    let out = follow(sound, settings, &buzz(0.7, |_| hz));
    let steady = between(&out, 0.2, 0.7);
    let (powers, top) = (rustle_probe::spectrum(steady), strongest_hz(steady) as usize);
    let partial = top * 4 / 5..top * 5 / 4;
    partial.clone().map(|hz| hz as f32 * powers[hz]).sum::<f32>() / powers[partial].iter().sum::<f32>()
}

#[test]
fn learning_finds_a_pitch_only_where_there_is_one() {
    let pitch = &controls(&DRILL)[2];
    assert_eq!((&*pitch.name, &*pitch.unit), ("pitch", "Hz"));
    assert_near(pitch.range[0], 600.0, 15.0);
    assert_near(pitch.range[1], 1200.0, 30.0);

    let mut hiss = patch(vec![noise(1.0, |time_s| -20.0 - 20.0 * time_s)], 0.01);
    assert_eq!(controls(&build(hiss.clone())).len(), 2);
    Transfer::choose_controls(&mut hiss, vec![("pitch".to_owned(), None)]).unwrap();
    assert!(Transfer::learn(&mut hiss, &Job::default()).unwrap_err().to_string().contains("no pitch"));
}

#[test]
fn a_drawn_control_may_still_be_called_pitch() {
    let mut patch = patch(vec![noise(0.5, |time_s| -20.0 - 20.0 * time_s)], 0.01);
    let curve = Curve { points: vec![(0.0, -3.0), (0.5, 3.0)] };
    Transfer::choose_controls(&mut patch, vec![("pitch".to_owned(), Some(curve))]).unwrap();
    assert_eq!(controls(&build(patch))[0].range, [-3.0, 3.0]);
}

#[test]
fn the_sound_takes_the_sung_note_in_its_own_octave() {
    for (sound, detail) in [(DRILL.clone(), "100"), (model_alone(&DRILL), "100"), (DRILL.clone(), "0")] {
        for (hz, heard_hz) in
            [(700.0, 700.0), (185.0, 740.0), (250.0, 1000.0), (110.0, 880.0), (1500.0, 1500.0)]
        {
            let found = sung_hz(&sound, &[("detail", detail)], hz);
            assert!((found / heard_hz - 1.0).abs() < 0.04, "{hz} Hz gave {found} at {detail}%");
        }
    }
}

#[test]
fn a_melody_keeps_its_intervals_past_what_was_learned_unless_tracking_is_off() {
    let octave_up = buzz(1.0, |time_s| if time_s < 0.5 { 200.0 } else { 400.0 });
    let interval = |tracking| {
        let out = follow(&DRILL, &[("tracking", tracking), ("source_2", "knob")], &octave_up);
        strongest_hz(between(&out, 0.7, 1.0)) / strongest_hz(between(&out, 0.2, 0.5))
    };
    assert_near(interval("100"), 2.0, 0.05);
    assert_near(interval("0"), 1.0, 0.15);
}

#[test]
fn a_faint_hum_in_the_input_is_not_taken_for_a_singer() {
    let heard_hz = |buzz_gain: f32, hz: f32| {
        let hiss = noise(0.7, |_| -26.0);
        let input: Vec<f32> =
            buzz(0.7, |_| hz).iter().zip(hiss).map(|(x, hiss)| buzz_gain * x + hiss).collect();
        strongest_hz(between(&follow(&DRILL, &[("source_2", "knob")], &input), 0.3, 0.7))
    };
    let interval = |buzz_gain| heard_hz(buzz_gain, 250.0) / heard_hz(buzz_gain, 175.0);
    assert_near(interval(1.0), 250.0 / 175.0, 0.06);
    assert_near(interval(0.2), 1.0, 0.1);
}

#[test]
fn a_low_buzz_is_followed_however_bright_it_is() {
    let harmonic = |n: usize, number: usize| {
        let turns = (n * number % 436) as f32 / 436.0;
        0.01 * (std::f32::consts::TAU * turns).sin() * (1.0 + 0.5 / number as f32)
    };
    let pulses: Vec<f32> = (0..SECOND).map(|n| (1..72).map(|number| harmonic(n, number)).sum()).collect();
    let out = follow(&DRILL, &[("source_2", "knob")], &pulses);
    let octaves = (strongest_hz(between(&out, 0.3, 1.0)) / (RATE as f32 / 436.0)).log2();
    assert_near(octaves, octaves.round(), 0.04);
}
