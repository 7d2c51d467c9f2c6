//! Performances at the live input, in Transfer's editor.

use crate::guide::{SECOND, bursts, play};
use crate::rig::{RATE, Rig, difference_db};
use crate::strip::{drag_out, left};
use rustle_core::Instrument;
use rustle_dsp::{energy, peak};
use rustle_transfer::Transfer;

/// A phrase starts this long before its first sound, if the editor was sent as much.
const MAX_LEAD: usize = SECOND / 20;

fn pause(rig: &mut Rig<Transfer>) {
    play(rig, &vec![0.0; 3 * SECOND / 2]);
}

fn reopen(rig: &mut Rig<Transfer>) {
    let host = rig.host.clone();
    rig.ui.state_mut().close();
    rig.ui.state_mut().open(host);
    rig.ui.run_steps(3);
}

/// The level of each of the first `count` bursts in dB, away from its edges. The first starts near frame 0.
fn levels_db(samples: &[f32], count: usize) -> Vec<f64> {
    let level_db = |index| 10.0 * energy(&samples[index * SECOND + SECOND / 10..][..3 * SECOND / 10]).log10();
    (0..count).map(level_db).collect()
}

pub fn a_performance_becomes_a_take_with_its_moves(rig: &mut Rig<Transfer>) {
    let performance = bursts(3, RATE, 1);
    let (before, after) = performance.split_at(2 * SECOND + SECOND / 4);
    let mut heard = play(rig, before);
    assert!(rig.sees("Recording a take") && !rig.sees("Take 1"));
    rig.automate("gain", "-12");
    heard.extend(play(rig, after));
    pause(rig);
    let take = left(&drag_out(rig, "Take 1"));
    assert!(!rig.sees("Recording a take") && !rig.sees("Take 2"));

    assert!((5 * SECOND / 2..3 * SECOND).contains(&take.len()), "{}", take.len());
    assert!(peak(&take[8 * SECOND / 10..SECOND * 95 / 100]) < 1e-3, "it keeps the gaps");
    let heard = levels_db(&heard[SECOND / 2..], 3);
    let taken = levels_db(&take, 3);
    assert!(heard.iter().zip(&taken).all(|(a, b)| (a - b).abs() < 2.0), "{heard:?} became {taken:?}");
    assert!(taken[2] < taken[1] - 9.0, "{taken:?}");

    rig.automate("trigger", "note");
    play(rig, &performance);
    pause(rig);
    rig.until_at_rest();
    assert!(!rig.sees("Take 2"), "an input that is not heard is no take");
}

pub fn a_long_performance_outlasts_the_window_and_becomes_the_guide(rig: &mut Rig<Transfer>) {
    let performance = bursts(15, RATE, 1);
    play(rig, &performance);
    pause(rig);
    rig.until_seen("Take 1");
    reopen(rig);

    // The dry path shows exactly what the engine is given.
    rig.automate("mix", "0");
    pause(rig);
    rig.right_click("Take 1");
    rig.click("Use as the guide");
    rig.until_seen("Stop the guide");
    let heard = play(rig, &vec![0.0; 15 * SECOND]);
    let start = heard.iter().position(|x| x.abs() > 1e-3).unwrap();
    let performed = &performance[performance.iter().position(|x| x.abs() > 1e-3).unwrap()..];
    assert!(start <= MAX_LEAD + Transfer::latency(RATE as f32));
    assert!(difference_db(&heard[start..], performed) < -90.0);
    rig.until_seen("Take 2");
}

pub fn a_performance_is_kept_if_the_host_stops_or_the_window_closes(rig: &mut Rig<Transfer>) {
    let heard = levels_db(&play(rig, &bursts(2, RATE, 1))[SECOND / 2..], 2);
    let after_stopping = left(&drag_out(rig, "Take 1"));
    assert!(!rig.sees("Recording a take"));

    play(rig, &bursts(2, RATE, 1));
    reopen(rig);
    let after_closing = left(&drag_out(rig, "Take 2"));
    for taken in [after_stopping, after_closing].map(|take| levels_db(&take, 2)) {
        assert!(heard.iter().zip(&taken).all(|(a, b)| (a - b).abs() < 2.0), "{heard:?} became {taken:?}");
    }
}

pub fn a_track_gives_its_first_minute_and_phrases_leave_room_in_the_strip(rig: &mut Rig<Transfer>) {
    play(rig, &bursts(63, RATE, 1));
    assert!(rig.sees("Take cut at 60 s"));
    pause(rig);
    assert!(!rig.sees("Take cut"));
    let take = left(&drag_out(rig, "Take 1"));
    assert!((60 * SECOND..61 * SECOND).contains(&take.len()), "{}", take.len());
    assert!(peak(&take[59 * SECOND..60 * SECOND]) > 0.05);

    rig.click("New takes");
    for seed in 0..6 {
        play(rig, &bursts(1, RATE, seed));
        pause(rig);
    }
    rig.until_at_rest();
    let shown: Vec<_> = (1..=12).filter(|number| rig.shows(&format!("Take {number}"))).collect();
    assert_eq!(shown, [2, 3, 4, 5, 8, 9, 10, 11]);
}
