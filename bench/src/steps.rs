//! Steps as a whole: a walk, and how soon a redrawn curve is ready.

use crate::{RATE, heap, row, time};
use anyhow::Result;
use rustle_core::offline::{Performer, Score};
use rustle_core::{Engine, Job, Patch, Preset, Take};
use rustle_files::curve::Curve;
use rustle_shell::{Live, Session};
use rustle_steps::{Data, Steps};
use std::sync::Arc;

pub fn run() -> Result<()> {
    let (Preset { patch, values, .. }, job) = (Preset::<Steps>::initial()?, Job::default());
    println!("\nSteps: a minute's walk at {RATE} Hz, against real time");
    let shared_mb = heap::megabytes(|| patch.build(&job)).0;
    let (loaded, score) = (patch.build(&job)?, Score::take::<Steps>(&Take::default(), 60.0));
    for (what, settings) in [
        ("gravel", &[][..]),
        ("wood", &[("surface", "wood")]),
        ("metal", &[("surface", "metal")]),
        ("water", &[("surface", "water")]),
        ("gravel and water, running", &[("second_surface", "water"), ("blend", "50"), ("pace", "180")]),
        ("a held force on gravel", &[("mode", "force"), ("force", "60")]),
    ] {
        let speed = |events| -> Result<f64> {
            let values = values.with::<Steps>(settings)?.with::<Steps>(&[("events", events)])?;
            let performer = Performer { loaded: loaded.clone(), values, rate: RATE };
            Ok(60.0 / time(3, || performer.play(&score, &job)))
        };
        let (with, without) = (speed("on")?, speed("off")?);
        row(
            what,
            &format!("{with:.0} times"),
            &format!("{:.1} times as fast as without events", with / without),
        );
    }
    let own_mb = heap::megabytes(|| Engine::<Steps>::new(RATE as f32)).0;
    row(
        "memory for an instance",
        &format!("{own_mb:.1} MB"),
        &format!("beside {shared_mb:.1} MB of surfaces that all share"),
    );

    let session = Session::new(patch.clone(), |_| {});
    let mut live = Live::new(&session, RATE as f32);
    let redrawing_s = time(1, || {
        let data =
            Data { curve: Curve { points: vec![(0.0, 0.0), (0.3, 1.0), (1.0, 0.0)] }, ..patch.data.clone() };
        session.set_patch(Arc::new(Patch { data, ..(*patch).clone() }));
        live.catch_up(&values, true);
    });
    row(
        "from a redrawn curve to the audio thread",
        &format!("{:.1} ms", 1e3 * redrawing_s),
        &format!("{:.1}% of a step's time", 100.0 * redrawing_s / 0.55),
    );
    crate::editor::run(&patch)
}
