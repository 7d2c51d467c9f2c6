//! Rows 6 to 8: saving and restoring.

use crate::fixture::{NOTE, RATE, Running, SECOND, Subject, document_of, state_of, with_pending};
use crate::signal::{assert_same, difference_db};
use rustle_dsp::random::Random;
use rustle_tests::Action;

pub fn a_project_outlives_its_sources(subject: &Subject) {
    let source = subject.record("gone.wav", 2);
    let mut first = subject.start(Some(&subject.render(&["gone.wav"]).1), RATE);
    // Moves every parameter a little, as a host would.
    let nudge = |parameter: &rustle_tests::Parameter| {
        (0, Action::Set(parameter.id, (parameter.value + 0.0123).min(parameter.max)))
    };
    let script: Vec<_> = first.plugin.parameters().iter().map(nudge).collect();
    first.player.play(&script, 64).unwrap();
    let (expected, state) = (first.note(), first.plugin.save().unwrap());
    drop(first);
    std::fs::remove_file(source).unwrap();

    let mut before_activation = subject.plugin(None);
    before_activation.load(&state).unwrap();
    assert_same(
        &expected,
        &before_activation.activate(RATE).unwrap().play(NOTE, SECOND / 2).unwrap(),
        "restored, then activated",
    );
    assert_eq!(before_activation.save().unwrap(), state);
    let mut running = subject.start(None, RATE);
    running.plugin.load(&state).unwrap();
    assert_same(&expected, &running.player.play(NOTE, SECOND / 2).unwrap(), "restored while active");
}

pub fn an_instance_that_never_played_saves_what_it_restores(subject: &Subject) {
    let (saved, mut restored) = (subject.plugin(None).save().unwrap(), subject.plugin(None));
    restored.load(&saved).unwrap();
    assert!(restored.save().unwrap() == saved);
}

pub fn bad_state_changes_nothing(subject: &Subject) {
    let presets = subject.presets();
    let mut running = subject.start(Some(&presets[1].2), RATE);
    let (expected, saved) = (running.note(), running.plugin.save().unwrap());
    let mut other = presets.last().unwrap().2.clone();
    other["params"]["gain"] = (-20).into();

    let (whole, mut random) = (state_of(&other), Random::new(1));
    let noise: Vec<u8> = (0..5000).map(|_| random.bits() as u8).collect();
    for bytes in [
        &whole[..0],
        &whole[..7],
        &whole[..whole.len() / 2],
        &whole[..whole.len() - 1],
        &noise,
        &[&whole[..8], &noise].concat(),
    ] {
        assert!(running.plugin.load(bytes).is_err());
    }
    assert_same(&expected, &running.note(), "after bad states");
    assert_eq!(running.plugin.save().unwrap(), saved);
}

pub fn saving_during_analysis_loses_nothing(subject: &Subject) {
    let (_, old_audio, old) = subject.presets().remove(1);
    let caught_at_work = |hits: usize| {
        let analysing = with_pending(&old, &subject.record("new.wav", hits));
        let mut running = subject.start(Some(&analysing), RATE);
        let (meanwhile, saved) = (running.note(), document_of(&running.plugin.save().unwrap()));
        (!saved["pending"].is_null()).then_some((analysing, meanwhile, saved))
    };
    // On a busy computer, the analysis may be over before this thread has had its turn.
    let (analysing, meanwhile, saved) =
        [12, 24, 48, 60].into_iter().find_map(caught_at_work).expect("nothing is pending");
    assert_same(&old_audio, &meanwhile, "during analysis");
    assert_eq!(
        (&saved["patch"], &saved["pending"]["sources"]),
        (&old["patch"], &analysing["pending"]["sources"])
    );

    let mut finished = old.clone();
    finished["patch"] = analysing["pending"].clone();
    std::fs::write(subject.path("new.rustle"), finished.to_string()).unwrap();
    let new_audio = subject.render(&["new.rustle"]).0;
    assert!(difference_db(&old_audio, &new_audio) > -10.0);
    let mut bouncing = subject.start_offline(&saved);
    assert_same(&new_audio, &bouncing.note(), "a bounce waits for the analysis");
    assert!(document_of(&bouncing.plugin.save().unwrap())["pending"].is_null());
}

pub fn loading_while_notes_play_is_clean(subject: &Subject) {
    let presets = subject.presets();
    let mut running = subject.start(None, RATE);
    let expected = running.note();
    running.player.reset();
    running.player.position = Some(0);
    // A note finishes on the sound that it began with, so any click would show as a difference.
    let mut others = presets.iter().filter(|preset| preset.2["params"] == presets[0].2["params"]).cycle();
    let mut blocks = 0;
    let played = running.player.play_in_blocks(NOTE, SECOND / 2, || {
        if blocks > 0 {
            running.plugin.load(&state_of(&others.next().unwrap().2)).unwrap();
        }
        blocks += 1;
        512
    });
    assert_same(&expected, &played.unwrap(), "a note across many loads");
}

pub fn a_voice_remembers_nothing_of_its_last_note(subject: &Subject) {
    let (presets, script) = (subject.presets(), [NOTE[0], (0, Action::Off(60))]);
    let tap = |running: &mut Running| {
        running.player.reset();
        (running.player.position, running.player.input) = (Some(0), vec![0.0]);
        running.player.play(&script, SECOND / 4).unwrap()
    };
    let (fresh, mut used) = (tap(&mut subject.start(None, RATE)), subject.start(None, RATE));
    for script in [Vec::new(), used.busy_script(SECOND / 4, 3)] {
        used.player.reset();
        used.player.input = vec![0.1, -0.2, 0.3];
        used.player.play(&script, SECOND / 4).unwrap();
        used.plugin.load(&state_of(&presets[0].2)).unwrap();
        assert!(fresh == tap(&mut used));
    }
}
