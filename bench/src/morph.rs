//! Morph: how long a sound takes to load, and an edit to be heard whole.

use crate::{RATE, heap, row, time};
use anyhow::Result;
use rustle_core::offline::{Performer, Score};
use rustle_core::{Job, Patch, Take, Values};
use rustle_morph::Morph;
use std::sync::Arc;

pub fn run() -> Result<()> {
    let (patch, job) =
        (Arc::new(Patch::<Morph> { sources: vec![crate::noisy_hit()], ..Patch::default() }), Job::default());
    println!("\nMorph: a stereo sound of one second, on one core, against real time");
    let (loading_s, megabytes) = (time(3, || patch.build(&job)), heap::megabytes(|| patch.build(&job)).0);
    row(
        "encoding it and decoding every edit",
        &format!("{:.0} ms", 1e3 * loading_s),
        &format!("{:.1} times as fast, in {megabytes:.1} MB", loading_s.recip()),
    );
    let (loaded, score) = (patch.build(&job)?, Score::take::<Morph>(&Take::default(), 0.0));
    let all = ["splatter", "volume", "tail", "boost", "force"].map(|id| (id, "50"));
    for (what, settings) in [
        ("a whole note with nothing moved", &[("variation", "0")][..]),
        ("a whole note with all five moved", &all),
    ] {
        let performer = Performer {
            loaded: loaded.clone(),
            values: Values::defaults::<Morph>().with::<Morph>(settings)?,
            rate: RATE,
        };
        let (seconds, length_s) =
            (time(5, || performer.play(&score, &job)), performer.play(&score, &job)?.seconds());
        row(what, &format!("{:.1} ms", 1e3 * seconds), &format!("{:.0} times as fast", length_s / seconds));
    }
    crate::editor::run(&patch)
}
