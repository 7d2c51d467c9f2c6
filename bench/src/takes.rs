//! Takes: how soon its takes are ready.

use crate::{RATE, row, time};
use anyhow::Result;
use rustle_core::offline::{Performer, Score};
use rustle_core::{Job, Patch, Take, Values};
use rustle_takes::Takes;
use std::sync::Arc;

pub fn run() -> Result<()> {
    let (patch, job) =
        (Arc::new(Patch::<Takes> { sources: vec![crate::noisy_hit()], ..Patch::default() }), Job::default());
    println!("\nTakes: a stereo sound of one second, on one core, against real time");
    for (what, count) in [("loading it, and the first take", 1), ("loading it, and sixteen takes", 16)] {
        let seconds = time(3, || {
            let performer =
                Performer { loaded: patch.build(&job)?, values: Values::defaults::<Takes>(), rate: RATE };
            (0..count).try_for_each(|index| {
                performer.play(&Score::take::<Takes>(&Take::default().after(index), 0.0), &job).map(drop)
            })
        });
        row(
            what,
            &format!("{:.0} ms", 1e3 * seconds),
            &format!("{:.0} times as fast", count as f64 / seconds),
        );
    }
    crate::editor::run(&patch)
}
