//! All the plugins at once, under random notes, automation, presets and state.

use crate::fixture::{RATE, Running, SECOND, Subject, bundle, is_thorough, some, state_of, until};
use crate::signal::peak;
use crate::watch::BYTES_IN_USE;
use rustle_dsp::random::Random;
use rustle_tests::Action;
use std::sync::atomic::Ordering::Relaxed;

const ROUNDS: usize = 4;

/// A second of a few notes and moves, which may begin with another preset, or with its own state.
fn play_a_second(running: &mut Running, states: &[Vec<u8>], random: &mut Random) -> f32 {
    match random.index(8) {
        0 | 1 => running.plugin.load(&states[random.index(states.len())]).unwrap(),
        2 => running.plugin.save().and_then(|state| running.plugin.load(&state)).unwrap(),
        _ => {}
    }
    let mut script = running.busy_script(SECOND, random.bits());
    script.retain(|(_, action)| random.index(if matches!(action, Action::Off(_)) { 2 } else { 30 }) == 0);
    peak(&running.player.play_in_blocks(&script, SECOND, || 1 + random.index(1024)).unwrap())
}

pub fn all_together_stay_bounded_and_do_not_grow() {
    let seconds = if is_thorough() { 600 } else { 12 };
    let subjects: Vec<Subject> = bundle().ids().iter().map(|id| Subject::new(id)).collect();
    let start = |subject: &Subject| {
        let mut running = subject.start(None, RATE);
        running.player.input = (0..9973).map(|n| 0.1 * Random::new(n).bell()).collect();
        let states: Vec<_> = some(subject.presets()).iter().map(|preset| state_of(&preset.2)).collect();
        // What is made once and kept is no growth.
        states.iter().for_each(|state| running.plugin.load(state).unwrap());
        (running, states, 0.0f32)
    };
    let (mut all, mut random) = (subjects.iter().map(start).collect::<Vec<_>>(), Random::new(1));
    let in_use = [0; ROUNDS].map(|_| {
        for second in 0..seconds / ROUNDS {
            for ((running, states, loudest), subject) in all.iter_mut().zip(&subjects) {
                *loudest = loudest.max(play_a_second(running, states, &mut random));
                assert!(*loudest <= 1.0, "{} at {second} s of a round", subject.id);
            }
        }
        for (running, states, _) in &mut all {
            running.player.reset();
            // Takes keeps the takes of its latest generator, so every round must end on the same one.
            states.iter().chain(&states[..1]).for_each(|state| running.plugin.load(state).unwrap());
            running.player.play(&[], 64).unwrap();
        }
        // Long enough for the workers to drop the sounds that no voice plays.
        std::thread::sleep(std::time::Duration::from_millis(800));
        BYTES_IN_USE.load(Relaxed)
    });
    println!("bytes in use after each quarter of {seconds} s: {in_use:?}");
    assert!(all.iter().all(|(_, _, loudest)| *loudest > 0.01));
    let growth = || in_use[2].min(BYTES_IN_USE.load(Relaxed)) - in_use[0];
    until("the memory to be given back", || (growth() < 200_000).then_some(()));
    subjects[0].assert_no_fault();
}
