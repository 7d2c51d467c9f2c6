//! What a game asks: the cost of a scene and of idle players, the time to open a preset, and the library's size.

mod opening;
mod scene;

pub use opening::{FLAG, open_once};

use crate::row;
use anyhow::Result;

/// `cargo xtask bench game` builds the C library with Steps and Impact alone, and names it here.
const SMALL_LIBRARY: &str = "RUSTLE_SMALL_LIBRARY";

pub fn run() -> Result<()> {
    scene::run()?;
    opening::run()?;
    if let Some(path) = std::env::var_os(SMALL_LIBRARY) {
        let megabytes = std::fs::metadata(path)?.len() as f64 / 1e6;
        let seconds = 1e6 * megabytes / f64::from(4 * crate::RATE);
        let against = format!("goal 8; a sampler has {seconds:.0} s of 16-bit stereo in that");
        row("The library with only Steps and Impact", &format!("{megabytes:.2} MB"), &against);
    }
    Ok(())
}
