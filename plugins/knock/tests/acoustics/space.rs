//! The shell's space, with a knock to sound it.

use crate::support::*;
use rustle_core::offline::Score;
use rustle_core::{Job, Patch, Take, param};
use rustle_dsp::peak;
use rustle_files::{Audio, Source};
use rustle_knock::Knock;

const SINGLE: (&str, &str) = ("timing", "single");

#[test]
fn larger_rooms_ring_for_longer_and_distance_dulls_and_drowns() {
    let dry = one(&[SINGLE]);
    let mut last = (0, -300.0);
    for room in ["closet", "room", "hallway", "stairwell", "hall"] {
        let wet = one(&[SINGLE, ("room", room), ("room_mix", "100")]);
        assert_near(energy_db(&wet), energy_db(&dry), 5.0);
        assert!(
            wet.len() > last.0 && energy_db(&wet[14_400..]) > last.1 && peak(&wet[wet.len() - 200..]) < 1e-4,
            "{room}"
        );
        last = (wet.len(), energy_db(&wet[14_400..]));
    }
    let glass = |distance, room| one(&[SINGLE, ("door", "glass"), ("distance", distance), ("room", room)]);
    assert_near(energy_db(&glass("4", "none")), energy_db(&glass("1", "none")) - 12.0, 0.3);
    assert!(brightness_db(&glass("100", "none")) < brightness_db(&glass("1", "none")) - 0.5);
    let late = |samples: Vec<f32>| energy_db(&samples[9600..]) - energy_db(&samples);
    assert!(late(glass("10", "hall")) > late(glass("1", "hall")) + 4.0);
}

#[test]
fn the_users_response_is_convolved_without_delay_at_any_rate() {
    let dry = one(&[SINGLE]);
    for rate in [RATE, 44_100, 96_000] {
        let mut taps = vec![0.0; rate as usize];
        (taps[rate as usize / 100], taps[rate as usize * 3 / 4]) = (0.4, -0.3);
        let patch = Patch {
            room: Some(Source::from_audio("echo", &Audio { rate, channels: vec![taps] })),
            ..Patch::default()
        };
        let wet = takes(&patch, &[SINGLE, ("room", "own"), ("room_mix", "100")], 1).swap_remove(0);
        for (delay, gain) in [(480, 0.8), (36_000, -0.6)] {
            let errors: Vec<f32> = wet[delay..].iter().zip(&dry).map(|(wet, dry)| wet - gain * dry).collect();
            assert!(energy_db(&errors) < energy_db(&dry) - 45.0, "{rate} Hz");
        }
    }
}

#[test]
fn changing_the_room_under_a_tail_does_not_click() {
    let (performer, room) = (
        performer(&Patch::default(), &[SINGLE, ("door", "hollow"), ("room", "hall"), ("room_mix", "100")]),
        param::room::<Knock>(),
    );
    let roughest =
        |samples: &[f32]| samples.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs()).fold(0.0, f32::max);
    let calm = play(&performer, &Take::default());
    for next in [0.0, 1.0] {
        let score = Score {
            moves: vec![(0.5, room, next)],
            seconds: Some(0.7),
            ..Score::take::<Knock>(&Take::default(), 1.0)
        };
        let out = &performer.play(&score, &Job::default()).unwrap().channels[0];
        assert!(roughest(&out[23_000..]) < 1.2 * roughest(&calm[23_000..]) && peak(&out[25_000..]) == 0.0);
    }
}
