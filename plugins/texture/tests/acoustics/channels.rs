use crate::support::*;
use rustle_core::Job;
use rustle_dsp::{dot, peak};

fn correlation(a: &[f32], b: &[f32]) -> f32 {
    dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
}

#[test]
fn stereo_keeps_its_balance_and_width() {
    let [shared, own] = [1, 2].map(|seed| noise(20.0, seed, |_| -20.0));
    for weight in [-1.0f32, 0.0, 0.6] {
        let right: Vec<f32> = shared
            .iter()
            .zip(&own)
            .map(|(a, b)| 0.5 * (weight * a + (1.0 - weight * weight).sqrt() * b))
            .collect();
        let performer =
            performer(patch(&[shared.clone(), right]), &[("layers", "2"), ("pitch_variation", "1")]);
        let [left, right] = performer.play(&score(20.0, 0, false), &Job::default()).unwrap().stereo();
        assert!(
            (correlation(&left, &right) - weight).abs() < 0.02 && (db(&left) - db(&right) - 6.02).abs() < 0.1
        );
    }
}

#[test]
fn every_channel_stays_in_step_even_under_the_limiter() {
    for count in [3, 4, 6, 8, 9] {
        let gain_of = |channel: usize| 1.0 - 0.1 * channel as f32;
        let source = noise(10.0, 3, |time_s| -30.0 + time_s);
        let channels: Vec<Vec<f32>> =
            (0..count).map(|channel| source.iter().map(|x| x * gain_of(channel)).collect()).collect();
        let settings = [("layers", "2"), ("pitch_variation", "2"), ("level_variation", "12"), ("gain", "12")];
        let mut played = vec![Vec::new(); count];
        let keep = |block: &[&[f32]]| {
            played.iter_mut().zip(block).for_each(|(channel, block)| channel.extend_from_slice(block));
            Ok(())
        };
        let loud = rustle_core::offline::Score::note(60, 1.0, 0, 20.0);
        performer(patch(&channels), &settings).stream(&loud, count, &Job::default(), keep).unwrap();
        assert!((0.8..1.0).contains(&peak(&played[0])), "{count}: {}", peak(&played[0]));
        for (channel, samples) in played.iter().enumerate() {
            assert!(
                samples.len() > 20 * SECOND
                    && samples
                        .iter()
                        .zip(&played[0])
                        .all(|(x, first)| (x - first * gain_of(channel)).abs() < 1e-4)
            );
        }
    }
}
