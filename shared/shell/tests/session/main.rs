//! The worker, the hand-over and the engine, with a puppet for an instrument.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod faults;
mod puppet;
mod restoring;

use puppet::*;
use rustle_core::*;
use rustle_shell::Intent;
use std::sync::{Arc, mpsc};
use std::time::Duration;

#[test]
fn a_panic_becomes_a_message_and_the_worker_lives_on() {
    let session = session();
    let mut inbox = session.connect(48_000);
    session.load(|_| Ok(patch("panic")));
    inbox.wait();
    assert_eq!(session.status().error.unwrap(), "internal error: out of string");
    assert_eq!((inbox.take().unwrap().sound, session.status().patch.data.as_str()), (0.25, "0.25"));
    session.load(|_| Ok(patch("0.5")));
    inbox.wait();
    assert_eq!((inbox.take().unwrap().sound, session.status().error), (0.5, None));
}

#[test]
fn the_latest_request_wins_and_cancelling_is_no_error() {
    let session = session();
    let mut inbox = session.connect(48_000);
    session.load(|_| Ok(patch("forever")));
    assert_eq!(session.snapshot(Values::defaults::<Puppet>()).pending.unwrap().data, "forever");
    session.cancel();
    assert!(session.status().error.is_none() && session.status().progress.is_none());
    ["forever", "0.1", "forever", "0.2"].into_iter().for_each(|data| session.load(move |_| Ok(patch(data))));
    inbox.wait();
    assert_eq!([(); 2].map(|()| inbox.take().map(|loaded| loaded.sound)), [Some(0.2), None]);
}

#[test]
fn work_that_a_failed_request_interrupted_goes_on() {
    let session = session();
    session.set_patch(patch("forever"));
    session.set_patch(patch("panic"));
    let last = session.load_as(Intent::Replace, |_| anyhow::bail!("no such file"));
    while !last.has_failed() || session.status().patch.data != "forever" {
        std::thread::yield_now();
    }
    assert!(session.status().progress.is_some() && session.status().error.is_some());
}

#[test]
fn saving_waits_for_files_that_are_being_read() {
    let (session, (finish_reading, reading)) = (session(), mpsc::channel());
    session.load(move |_| Ok(reading.recv().map(|()| patch("forever"))?));
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(30));
        finish_reading.send(())
    });
    let saved = session.snapshot(Values::defaults::<Puppet>());
    assert_eq!((saved.patch.data.as_str(), saved.pending.unwrap().data.as_str()), ("0.25", "forever"));
}

#[test]
fn a_note_keeps_its_sound_and_the_worker_frees_it() {
    let session = session();
    let (mut inbox, mut engine) = (session.connect(48_000), Engine::<Puppet>::new(48_000.0));
    let old = Arc::downgrade(&session.status().sound.unwrap());
    engine.set_sound(inbox.take().unwrap());
    engine.event(NOTE);
    session.restore(&Preset::new(Values::defaults::<Puppet>(), patch("0.5")));
    engine.set_sound(inbox.take().unwrap());
    assert_eq!((level(&mut engine), old.strong_count()), (0.25, 2));
    engine.event(NOTE);
    assert_eq!(level(&mut engine), 0.75);
    engine.event(Event::NoteOff(Keys::default()));
    assert_eq!(level(&mut engine), 0.0);
    assert!((0..18_000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        old.strong_count() == 0
    }));
}

#[test]
fn a_flood_of_steals_never_drops_the_level_at_once() {
    let mut engine = Engine::<Puppet>::new(48_000.0);
    engine.set_sound(patch("0.3").build(&Job::default()).unwrap());
    [NOTE; 2].into_iter().for_each(|note| engine.event(note));
    let mut last = level(&mut engine);
    engine.set_sound(patch("0").build(&Job::default()).unwrap());
    for _ in 0..2000 {
        let mut left = [0.0];
        engine.event(NOTE);
        engine.render(&[], [&mut left, &mut [0.0]]);
        assert!((left[0] - std::mem::replace(&mut last, left[0])).abs() < 0.01);
    }
    assert!(last.abs() < 1e-6);
}

#[test]
fn overlapping_notes_end_in_order_and_a_pedal_keeps_to_its_channel() {
    let (mut engine, keys) =
        (Engine::<Puppet>::new(48_000.0), Keys { channel: Some(0), key: Some(60), id: None });
    for data in ["0.25", "0.5"] {
        engine.set_sound(patch(data).build(&Job::default()).unwrap());
        engine.event(Event::NoteOn { keys, velocity: 1.0, moment: None });
    }
    engine.event(Event::Pedal { channel: Some(1), down: true });
    engine.event(Event::NoteOff(keys));
    assert_eq!(level(&mut engine), 0.5);
    engine.event(Event::Pedal { channel: Some(0), down: true });
    engine.event(Event::NoteOff(keys));
    assert_eq!(level(&mut engine), 0.5);
    engine.event(Event::Pedal { channel: Some(0), down: false });
    assert_eq!(level(&mut engine), 0.0);
}
