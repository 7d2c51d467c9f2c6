//! How long a preset takes to open, baked and not, each time in a new process that has nothing ready.

use crate::{RATE, time};
use anyhow::{Result, ensure};
use rustle::{Kind, Listed, Sound, Visitor};
use rustle_core::{Job, Preset, baked};
use std::path::Path;
use std::process::Command;

/// With this and a file, the benchmark only opens that file.
pub const FLAG: &str = "--open";
const RUNS: usize = 3;

/// Prints the seconds that opening takes, those of making the first player, and those of copying the bytes.
pub fn open_once(path: &str) -> Result<()> {
    let bytes = std::fs::read(path)?;
    let mut sound = None;
    let opening_s = time(1, || sound = Some(Sound::from_bytes(&bytes)));
    let sound = sound.expect("it has just been opened")?;
    let mut player = None;
    let player_s = time(1, || player = Some(sound.player(RATE)));
    println!("{opening_s} {player_s} {}", time(1, || bytes.clone()));
    Ok(())
}

/// The least of each of [`open_once`]'s figures, in milliseconds.
fn in_new_processes(path: &Path, bytes: &[u8], runs: usize) -> Result<[f64; 3]> {
    std::fs::write(path, bytes)?;
    let mut least = [f64::MAX; 3];
    for _ in 0..runs {
        let output = Command::new(std::env::current_exe()?).arg(FLAG).arg(path).output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        for (least, seconds) in least.iter_mut().zip(String::from_utf8(output.stdout)?.split_whitespace()) {
            *least = least.min(1e3 * seconds.parse::<f64>()?);
        }
    }
    Ok(least)
}

struct Row<'a>(&'a Path);

impl Visitor for Row<'_> {
    type Output = Result<()>;

    fn visit<I: Listed>(self) -> Result<()> {
        let mut all = Vec::new();
        let mut plain_ms = None;
        for factory in I::FACTORY {
            let preset = Preset::<I>::factory(factory)?;
            if plain_ms.is_none() {
                plain_ms = Some(in_new_processes(self.0, preset.to_json().as_bytes(), 1)?[0]);
            }
            let bytes = baked::bake(&*preset.patch.build(&Job::default())?, &preset.values)?;
            all.push((in_new_processes(self.0, &bytes, RUNS)?, bytes.len() as f64 / 1e6, factory.name));
        }
        let ([first_ms, player_ms, copy_ms], first_mb, _) = all[0];
        all.sort_by(|a, b| b.0[0].total_cmp(&a.0[0]));
        let ([worst_ms, ..], worst_mb, worst) = all[0];
        println!(
            "  {:<10}{:>9.0}{first_ms:>7.1}{first_mb:>7.1}{copy_ms:>9.1}{player_ms:>8.1}{worst_ms:>10.1}{worst_mb:>7.1}  {worst}",
            I::ID,
            plain_ms.unwrap_or_default()
        );
        Ok(())
    }
}

pub fn run() -> Result<()> {
    println!(
        "Opening the first preset, and the slowest, in ms. The goal is 20. A plain sampler only copies the bytes."
    );
    println!(
        "  {:<10}{:>9}{:>7}{:>7}{:>9}{:>8}{:>10}{:>7}",
        "", "not baked", "baked", "MB", "copying", "player", "slowest", "MB"
    );
    let folder = tempfile::tempdir()?;
    Kind::all().try_for_each(|kind| kind.visit(Row(&folder.path().join("preset"))))
}
