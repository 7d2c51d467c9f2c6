//! `reopen BUNDLE ID STATE OUT.wav` opens a project's state in the VST3, plays half a second of a note, saves the state
//! again in its place, and prints the plugin's class id. It carries projects between systems.

use anyhow::{Result, bail};
use rustle_files::Audio;
use rustle_files::wav_writer::{self, Depth};
use rustle_tests::{Action, vst3};
use std::path::Path;

const RATE: u32 = 48_000;

fn main() -> Result<()> {
    let [bundle, id, state, out] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        bail!("usage: reopen BUNDLE ID STATE OUT.wav")
    };
    let mut plugin = vst3::Plugin::new(Path::new(bundle), id)?;
    plugin.load(&std::fs::read(state)?)?;
    plugin.start(RATE)?;
    let channels = plugin.play(&[(0, Action::On(60, 100))], RATE as usize / 2)?;
    wav_writer::write(Path::new(out), &Audio { rate: RATE, channels }, Depth::Float32)?;
    std::fs::write(state, plugin.save()?)?;
    println!("{}", plugin.class_id);
    Ok(())
}
