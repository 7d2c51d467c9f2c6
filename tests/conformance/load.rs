//! Rows 9 to 12: hard use. What each case costs is in `cargo xtask bench`.

use crate::fixture::{NOTE, RATE, SECOND, Subject};
use crate::signal::{self, assert_same, peak, roughest};
use rustle_dsp::{gain_to_db, random::Random};
use rustle_tests::{Action, Script};

/// With Gain at its least, the limiter has nothing to do until the voices pass +58 dBFS, so they can be seen as they are.
const LEAST_GAIN_DB: f32 = -60.0;
/// For a heap of notes at full velocity, with any settings.
const MOST_BEFORE_LIMITER_DB: f32 = 36.0;

pub fn sweeps_stay_finite_and_bounded(subject: &Subject) {
    // These two come after the voices. An effect's Mix lets its input through, which Gain leaves alone.
    let after_voices = ["Gain", "Mix"].map(|name| subject.parameter(name));
    for (seed, (name, mut document)) in (0..).zip(subject.scenes()) {
        document["params"]["gain"] = LEAST_GAIN_DB.into();
        let mut running = subject.start(Some(&document), RATE);
        running.player.input = vec![1.0, 0.5, -1.0, 0.0, 0.3];
        let (parameters, busy) = (running.plugin.parameters(), running.busy_script(2 * SECOND, seed));
        let mut check = |script: &Script, frames: usize, is_before_limiter: bool, what: &str| {
            let peak_db = gain_to_db(peak(&running.player.play(script, frames).unwrap()));
            let (peak_db, most_db) = if is_before_limiter {
                (peak_db - LEAST_GAIN_DB, MOST_BEFORE_LIMITER_DB)
            } else {
                (peak_db, 0.0)
            };
            assert!(peak_db <= most_db, "{name}: {what} reaches {peak_db} dBFS");
            running.player.reset();
        };
        for parameter in parameters {
            let step = |n: usize| {
                let note = (n * 200, if n.is_multiple_of(5) { Action::On(60, 127) } else { Action::Off(61) });
                [(n * 200, Action::Set(parameter.id, parameter.max * n.abs_diff(20) as f64 / 20.0)), note]
            };
            let script: Vec<_> =
                (0..=40).flat_map(step).chain([(8200, Action::Set(parameter.id, parameter.value))]).collect();
            check(&script, 8400, !after_voices.contains(&Some(parameter.id)), &parameter.name);
        }
        let is_of_voices = |(_, action): &(usize, Action)| !matches!(action, Action::Set(id, _) if after_voices.contains(&Some(*id)));
        check(
            &busy.iter().copied().filter(is_of_voices).collect::<Vec<_>>(),
            2 * SECOND,
            true,
            "all at once",
        );
        check(&busy, SECOND / 2, false, "all at once, with the gain");
    }
    subject.assert_no_fault();
}

pub fn wild_input_leaves_no_trace(subject: &Subject) {
    subject.record("input.wav", 1);
    let listening = subject.render(&["--input", "input.wav"]).1;
    let mut running = subject.start(Some(&listening), RATE);
    let expected = running.note();
    running.player.reset();
    running.player.input = vec![f32::NAN, f32::INFINITY, 1e30, -f32::INFINITY, 1e-42, f32::MIN];
    assert!(peak(&running.player.play(&[], SECOND / 4).unwrap()) <= 1.0);
    running.player.input = vec![0.0];
    assert!(peak(&running.player.play(&[], 15 * SECOND).unwrap()) <= 1.0);
    running.player.position = Some(0);
    assert_same(&expected, &running.player.play(NOTE, SECOND / 2).unwrap(), "after wild input");
}

pub fn a_tail_ends_in_true_silence(subject: &Subject) {
    for (name, document) in subject.scenes() {
        let mut running = subject.start(Some(&document), RATE);
        assert_eq!(peak(&running.player.play(&[], 4096).unwrap()), 0.0, "{name} before a note");
        let audio = running.player.play(&[NOTE[0], (SECOND / 2, Action::Off(60))], 15 * SECOND).unwrap();
        assert!(!audio.iter().flatten().any(|x| x.is_subnormal()), "{name} has denormals");
        let end = audio[0].iter().rposition(|&x| x != 0.0).unwrap();
        assert!(end < 14 * SECOND && peak(&signal::from(&audio, end - 64)) < 2e-4, "{name} ends at {end}");
    }
}

pub fn a_flood_steals_without_clicks(subject: &Subject) {
    // Notes at the least velocity add next to nothing, so what is heard is how the loud ones go.
    let loud: Vec<_> = (0..8).map(|key| (0, Action::On(60 + key, 90))).collect();
    let mut running = subject.start(None, RATE);
    let undisturbed = running.player.play(&loud, SECOND / 2).unwrap();
    // A short sound must be caught while it is still loud.
    let is_loud = |x: &f32| x.abs() > 0.1 * peak(&undisturbed);
    let start = undisturbed[0].iter().rposition(is_loud).unwrap().min(SECOND / 4);
    for spacing in [0, 1, 8] {
        running.player.reset();
        running.player.position = Some(0);
        let flood = (0..300).map(|n| (start + n * spacing / 2, Action::On((n % 128) as u8, 1)));
        let faint = running.player.play(&flood.clone().collect::<Vec<_>>(), SECOND / 2).unwrap();
        running.player.reset();
        running.player.position = Some(0);
        let mut script: Vec<_> = loud.iter().copied().chain(flood).collect();
        script.sort_by_key(|(at, _)| *at);
        let audio = running.player.play(&script, SECOND / 2).unwrap();
        let [flooded, calm] = [&audio, &undisturbed].map(|audio| signal::from(audio, start - 100));
        assert!(
            roughest(&flooded[0]) < 2.0 * roughest(&calm[0]) + roughest(&faint[0]),
            "{spacing}: {} against {}",
            roughest(&flooded[0]),
            roughest(&calm[0])
        );
        let [stolen, ringing] = [&audio, &undisturbed].map(|audio| peak(&signal::from(audio, start + 1700)));
        assert!(stolen < 0.5 * ringing, "no voice was stolen");
    }
}

pub fn panic_buttons_silence_it(subject: &Subject) {
    for (name, document) in subject.scenes() {
        let mut running = subject.start(Some(&document), RATE);
        for stop in [Action::Choke, Action::Midi([0xb0, 120, 0])] {
            let audio =
                running.player.play(&[NOTE[0], (0, Action::On(64, 90)), (2000, stop)], SECOND / 4).unwrap();
            assert!(
                peak(&audio) > 0.01 && peak(&signal::from(&audio, 2000 + SECOND / 50)) == 0.0,
                "{name}: {stop:?}"
            );
        }
        running.note();
        running.player.reset();
        assert_eq!(peak(&running.player.play(&[], 4096).unwrap()), 0.0, "{name}: reset");
    }
}

pub fn many_instances_run_together(subject: &Subject) {
    let (presets, mut random) = (subject.presets(), Random::new(1));
    let chosen: Vec<_> = (0..32).map(|_| &presets[random.index(presets.len())]).collect();
    let mut instances: Vec<_> = chosen.iter().map(|preset| subject.start(Some(&preset.2), RATE)).collect();
    std::thread::scope(|scope| {
        for (running, (name, expected, _)) in instances.iter_mut().zip(&chosen) {
            let player = &mut running.player;
            scope.spawn(move || assert_same(expected, &player.play(NOTE, SECOND / 2).unwrap(), name));
        }
    });
}

/// macOS gives a new thread half a megabyte of stack, and hosts call plugins on such threads.
pub fn a_small_stack_is_enough(subject: &Subject) {
    let (clap_id, presets) = (subject.clap_id.clone(), crate::fixture::some(subject.presets()));
    let host = std::thread::Builder::new().stack_size(512 << 10).spawn(move || {
        let subject = Subject::new(&clap_id);
        for (name, expected, document) in presets {
            for mut plugin in subject.start_both(Some(&document)) {
                assert_same(&expected, &plugin.play(NOTE, SECOND / 2), &name);
                assert!(!plugin.save().is_empty());
            }
        }
    });
    host.unwrap().join().unwrap();
}

#[cfg(any(target_os = "linux", windows))]
pub fn destroying_a_busy_instance_leaves_no_thread(subject: &Subject) {
    use crate::fixture::{until, with_pending};
    use crate::process::{cost_s, threads};
    let analysing = with_pending(&subject.presets()[0].2, &subject.record("long.wav", 30));
    let whole_job_s = cost_s(|| drop(subject.start_offline(&analysing).note()));
    until("the last worker to go", || (threads("rustle-worker") == 0).then_some(()));
    let before = threads("");

    let running = subject.start(Some(&analysing), RATE);
    assert!(threads("") > before);
    let cancelled_s = cost_s(|| drop(running));
    assert!(cancelled_s < whole_job_s / 2.0, "it finished the job first: {cancelled_s} s of {whole_job_s} s");
    until("its threads to go", || (threads("") <= before).then_some(()));
}

#[cfg(any(target_os = "linux", windows))]
pub fn destroying_an_instance_cancels_its_restoring(subject: &Subject) {
    use crate::process::cost_s;
    let mut project = crate::fixture::with_pending(&subject.presets()[0].2, &subject.record("long.wav", 30));
    project["patch"] = project["pending"].take();
    // What it costs to read the state and to make an instance cannot be cancelled.
    let mut refused = project.clone();
    refused["params"]["gain"] = 1e30.into();
    // Page faults can double so small a cost, and never lessen it.
    let [reading_s, cancelled_s] = [&refused, &project].map(|state| {
        (0..3).map(|_| cost_s(|| drop(subject.plugin(Some(state))))).fold(f64::INFINITY, f64::min)
    });
    let whole_s = cost_s(|| drop(subject.plugin(Some(&project)).save()));
    assert!(
        cancelled_s - reading_s < (whole_s - reading_s) / 2.0,
        "{cancelled_s} s of {whole_s} s, after {reading_s} s"
    );
}
