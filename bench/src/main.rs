//! `cargo xtask bench`: every figure stands beside a baseline from the same run.

mod editor;
mod heap;
mod impact;
mod mode_bank;
mod texture;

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

fn row(what: &str, figure: &str, against: &str) {
    println!("  {what:<46}{figure:>18}   {against}");
}

fn main() -> anyhow::Result<()> {
    let biquad_s = mode_bank::run();
    impact::run(biquad_s)?;
    texture::run()
}
