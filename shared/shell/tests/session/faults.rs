//! A fault in a voice becomes silence and a message.

use crate::puppet::*;
use rustle_core::offline::{Performer, Score};
use rustle_core::*;
use rustle_shell::{Live, Session};

fn faults() -> [(String, &'static str); 5] {
    let ran_away = "its level ran away";
    [
        (PANICS, "out of string"),
        (PANICS_AT_START, "no hand"),
        (f32::NAN, ran_away),
        (f32::INFINITY, ran_away),
        (1e9, ran_away),
    ]
    .map(|(level, cause)| (level.to_string(), cause))
}

fn play(live: &mut Live<Puppet>, values: &Values, note: Option<Event>) -> [f32; 1024] {
    let mut left = [f32::NAN; 1024];
    live.catch_up(values, true);
    note.into_iter().for_each(|note| live.engine.event(note));
    live.render([&[], &[]], [&[], &[]], [&mut left, &mut [0.0; 1024]]);
    left
}

/// The message waits for a block in which the worker does not hold the session.
fn message(session: &Session<Puppet>, live: &mut Live<Puppet>) -> String {
    let look = |_| live.guard(|_| {}).then(|| session.status().error).flatten();
    (0..100_000_000).find_map(look).unwrap()
}

#[test]
fn only_the_faulty_note_is_silenced() {
    for (data, cause) in faults() {
        let (session, values) = (session(), Values::defaults::<Puppet>());
        let mut live = Live::new(&session, 48_000.0);
        assert_eq!(play(&mut live, &values, Some(NOTE)), [0.25; 1024]);
        session.set_patch(patch(&data));
        assert_eq!(play(&mut live, &values, Some(NOTE)), [0.25; 1024]);
        assert_eq!(message(&session, &mut live), format!("a note was silenced: internal error: {cause}"));
        session.set_patch(patch("0.5"));
        assert_eq!(play(&mut live, &values, Some(NOTE)), [0.75; 1024]);
    }
}

#[test]
fn a_voice_that_needs_no_note_fails_once_and_not_in_every_block() {
    let mut engine = Engine::<Puppet>::new(48_000.0);
    engine.set_values(&Values::defaults::<Puppet>().with::<Puppet>(&[("key_pitch", "on")]).unwrap());
    engine.set_sound(patch("NaN").build(&Job::default()).unwrap());
    assert_eq!(
        [0; 3].map(|_| (level(&mut engine), engine.take_fault().is_some())),
        [(0.0, true), (0.0, false), (0.0, false)]
    );
    engine.set_sound(patch("0.5").build(&Job::default()).unwrap());
    assert_eq!(level(&mut engine), 0.5);
}

#[test]
fn a_panic_anywhere_else_in_a_block_stops_the_sound() {
    let (session, values) = (session(), Values::defaults::<Puppet>());
    let mut live = Live::new(&session, 48_000.0);
    play(&mut live, &values, Some(NOTE));
    assert!(!live.guard(|_| panic!("tangled")));
    assert_eq!(message(&session, &mut live), "the sound was stopped: internal error: tangled");
    assert_eq!(play(&mut live, &values, None), [0.0; 1024]);
}

#[test]
fn a_render_to_a_file_fails_instead() {
    for (data, cause) in faults() {
        let loaded = patch(&data).build(&Job::default()).unwrap();
        let performer = Performer { loaded, values: Values::defaults::<Puppet>(), rate: 48_000 };
        let error = performer.play(&Score::note(60, 1.0, 0, 0.1), &Job::default()).err().unwrap();
        assert!(format!("{error:#}").ends_with(cause));
    }
}
