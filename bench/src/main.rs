//! `cargo xtask bench`: every figure stands beside a baseline from the same run.

mod cues;
mod editor;
mod game;
mod heap;
mod impact;
mod knock;
mod mode_bank;
mod morph;
mod motion;
mod overview;
mod steps;
mod takes;
mod texture;
mod transfer;

use std::time::Instant;

const RATE: u32 = 48_000;

/// The seconds that `work` takes, at best over `runs`.
fn time<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let started = Instant::now();
        std::hint::black_box(work());
        started.elapsed().as_secs_f64()
    };
    (0..runs).map(once).fold(f64::INFINITY, f64::min)
}

/// A second of stereo noise that dies away.
fn noisy_hit() -> rustle_files::Source {
    let mut random = rustle_dsp::random::Random::new(1);
    let channel =
        |_| (0..RATE).map(|n| 0.2 * random.bell() * (-7.0 * n as f32 / RATE as f32).exp()).collect();
    rustle_files::Source::from_audio(
        "hit",
        &rustle_files::Audio { rate: RATE, channels: (0..2).map(channel).collect() },
    )
}

fn row(what: &str, figure: &str, against: &str) {
    println!("  {what:<46}{figure:>18}   {against}");
}

fn main() -> anyhow::Result<()> {
    type Run = fn() -> anyhow::Result<()>;
    let all: [(&str, Run); 10] = [
        ("impact", || impact::run(mode_bank::run())),
        ("texture", texture::run),
        ("transfer", transfer::run),
        ("steps", steps::run),
        ("knock", knock::run),
        ("morph", morph::run),
        ("takes", takes::run),
        ("motion", motion::run),
        ("cues", cues::run),
        ("game", game::run),
    ];
    let Some(only) = std::env::args().nth(1) else { return overview::run() };
    if only == game::FLAG {
        return game::open_once(&std::env::args().nth(2).unwrap_or_default());
    }
    let chosen: Vec<_> = all.iter().filter(|(id, _)| only == *id || only == "all").collect();
    anyhow::ensure!(!chosen.is_empty(), "choose from all, {}", all.map(|(id, _)| id).join(", "));
    chosen.iter().try_for_each(|(_, run)| run())
}
