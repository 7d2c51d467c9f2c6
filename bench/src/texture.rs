//! Texture as a whole: loading long files, rendering, and the worst block.

use crate::{RATE, heap, row, time};
use anyhow::Result;
use rustle_core::offline::{Performer, Score};
use rustle_core::{Engine, Event, Job, Keys, Loaded, Patch, Values};
use rustle_dsp::random::{Random, Wander};
use rustle_files::wav_writer::{Depth, Metadata, WavWriter};
use rustle_shell::export::{self, Format};
use rustle_texture::Texture;
use std::path::Path;
use std::sync::Arc;

const SOURCE_RATE: u32 = 44_100;
const BLOCK: usize = 128;

/// Writes stereo noise whose level and colour wander.
fn record(path: &Path, seconds: usize) -> Result<()> {
    let mut writer = WavWriter::create(path, SOURCE_RATE, 2, Depth::Int24, Metadata::default())?;
    let (mut random, mut low, [mut level, mut colour]) =
        (Random::new(0), 0.0, [1, 2].map(|seed| Wander::new(Random::new(seed))));
    for _ in 0..10 * seconds {
        let (gain, share) = (0.03 * (0.5 * level.advance(0.04)).exp(), 0.15 * colour.advance(0.03).exp());
        let mut sample = |_| {
            low += share * (random.spread() - low);
            gain * low
        };
        writer.write(&[0; 2].map(|_| (0..SOURCE_RATE / 10).map(&mut sample).collect::<Vec<f32>>()))?;
    }
    writer.finish()?.commit()
}

fn load(path: &Path) -> Result<Arc<Loaded<Texture>>> {
    let job = Job::default();
    Arc::new(Patch::default().with_recordings(&[path.to_owned()], &job)?).build(&job)
}

/// The longest block of a minute, each at its best over a few runs.
fn worst_block(performer: &Performer<Texture>) -> f64 {
    let mut best = vec![f64::INFINITY; 60 * RATE as usize / BLOCK];
    for _ in 0..3 {
        let mut engine = Engine::<Texture>::new(RATE as f32);
        engine.set_sound(performer.loaded.clone());
        engine.event(Event::NoteOn { keys: Keys::default(), velocity: 0.8, moment: None });
        for best in &mut best {
            *best = best.min(time(1, || engine.render(&[], [&mut [0.0; BLOCK], &mut [0.0; BLOCK]])));
        }
    }
    best.into_iter().fold(0.0, f64::max)
}

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (path, out) = (folder.path().join("source.wav"), folder.path().join("out.wav"));
    println!("\nTexture: reading and analysing a 24-bit stereo file at {SOURCE_RATE} Hz");
    record(&path, 3600)?;
    let hour_s = time(2, || load(&path).map(drop));
    let project = load(&path)?.patch.clone();
    let reopening_s = time(2, || project.build(&Job::default()).map(drop));
    drop(project);
    record(&path, 600)?;
    let (decoding_s, loading_s) = (time(2, || rustle_files::Audio::read(&path)), time(2, || load(&path)));
    row("only decoding ten minutes", &format!("{decoding_s:.2} s"), "baseline");
    row("ten minutes", &format!("{loading_s:.2} s"), &format!("{:.1} times as long", loading_s / decoding_s));
    row("an hour", &format!("{hour_s:.2} s"), &format!("{:.1} times ten minutes", hour_s / loading_s));
    row(
        "that hour again, from a project",
        &format!("{reopening_s:.2} s"),
        &format!("{:.2} times as long", reopening_s / hour_s),
    );
    let (kept, as_floats) = (heap::megabytes(|| load(&path)).0, 600.0 * f64::from(SOURCE_RATE) * 8e-6);
    row(
        "memory for ten minutes",
        &format!("{kept:.0} MB"),
        &format!("{:.1} times the file as floats", kept / as_floats),
    );

    println!("\nTexture: rendering that in stereo at {RATE} Hz, against real time");
    let mut performer = Performer { loaded: load(&path)?, values: Values::defaults::<Texture>(), rate: RATE };
    let (block_s, worst_s) = (BLOCK as f64 / f64::from(RATE), worst_block(&performer));
    row(
        &format!("the worst block of {BLOCK}"),
        &format!("{:.3} ms", 1e3 * worst_s),
        &format!("{:.1}% of its time", 100.0 * worst_s / block_s),
    );
    let write = |performer: &Performer<Texture>, seconds: f64| {
        let score = Score::note(60, 0.8, 0, seconds);
        export::render(performer, &score, &Format::default(), Metadata::default(), &out, &Job::default())
            .map(drop)
    };
    let [short, long] = [60.0, 1200.0].map(|seconds| heap::megabytes(|| write(&performer, seconds)).1);
    row(
        "memory to write twenty minutes",
        &format!("{long:.1} MB"),
        &format!("{:.1} times that for one", long / short),
    );
    for layers in ["1", "4"] {
        performer.values = performer.values.with::<Texture>(&[("layers", layers)])?;
        let seconds = time(2, || write(&performer, 600.0));
        row(
            &format!("ten minutes to a 24-bit file, Layers at {layers}"),
            &format!("{seconds:.2} s"),
            &format!("{:.0} times as fast", 600.0 / seconds),
        );
    }
    crate::editor::run(&performer.loaded.patch)
}
