//! Rows 8 and 9: watches the bundle's use of memory and locks.

use crate::fixture::{NOTE, RATE, Running, SECOND, Subject, state_of, until};
use crate::signal::peak;
use crate::watch::{BYTES_IN_USE, caught, watch};
use rustle_tests::Action;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub fn the_guard_fires(subject: &Subject) {
    let mut plugin = subject.plugin(None);
    let state = plugin.save().unwrap();
    // Once the worker sleeps, loading must wake it.
    until("the guard to catch the heap and a lock", || {
        watch(&mut || plugin.load(&state).unwrap());
        let (heap, locks) = caught();
        (heap > 100 && locks > 0).then_some(())
    });
}

pub fn the_callback_neither_allocates_nor_waits(subject: &Subject) {
    let states: Vec<_> = subject.presets().iter().map(|preset| state_of(&preset.2)).collect();
    let mut running = subject.start(None, RATE);
    let script = running.busy_script(SECOND, 1);
    let Running { player, plugin } = &mut running;
    player.input = vec![0.1, -0.2, 0.0];
    let done = AtomicBool::new(false);
    caught();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            player.around_callback = watch;
            while !done.load(Relaxed) {
                assert!(peak(&player.play(&script, SECOND).unwrap()) <= 1.0);
                player.reset();
            }
        });
        let load = |state: &Vec<u8>| plugin.load(state).is_ok() && plugin.save().is_ok();
        let loaded = states.iter().all(load);
        done.store(true, Relaxed);
        assert!(loaded);
    });
    assert_eq!(caught(), (0, 0));
}

pub fn nor_does_the_vst3s(subject: &Subject) {
    let mut plugin = subject.start_vst3(None);
    let mut script = subject.start(None, RATE).busy_script(SECOND, 1);
    script.extend(
        (0..100)
            .map(|n| (480 * n, Action::Midi([[0xe0, 0xb0, 0xd0][n % 3], [1, 7, 10, 11][n % 4], n as u8]))),
    );
    script.sort_by_key(|(at, _)| *at);
    plugin.around_callback = watch;
    caught();
    plugin.play(&script, SECOND).unwrap();
    plugin.flush(&[Action::Off(60)]).unwrap();
    plugin.rewind();
    assert_eq!(caught(), (0, 0));
}

pub fn loading_over_and_over_does_not_grow_memory(subject: &Subject) {
    let states: Vec<_> = subject.scenes().iter().map(|(_, document)| state_of(document)).collect();
    let mut running = subject.start(None, RATE);
    let mut round = || {
        for state in &states {
            running.plugin.load(state).unwrap();
            running.player.play(NOTE, 1024).unwrap();
        }
        running.player.reset();
        running.plugin.load(&states[0]).unwrap();
        running.player.play(&[], 64).unwrap();
        // Long enough for the worker to drop the sounds that no voice plays.
        std::thread::sleep(std::time::Duration::from_millis(450));
        BYTES_IN_USE.load(Relaxed)
    };
    // The thread pools of networks free what they leave in batches, so use rises and falls, and may rise for
    // dozens of rounds. A leak never comes back down.
    let first = round();
    assert!(
        (0..96).map(|_| round()).skip(3).any(|in_use| in_use - first < 32_000),
        "{first} became {}",
        round()
    );
}
