//! Finding the footfalls in a ten-minute take, and importing them again.

use crate::{row, time};
use anyhow::Result;
use rustle_core::Job;
use rustle_core::cues::Sheet;
use rustle_shell::cues::{Reader, character};

const SECONDS: f64 = 600.0;

pub fn run() -> Result<()> {
    println!("\nCues: a BVH file of ten minutes, with 31 joints at 120 frames a second");
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("take.bvh");
    std::fs::write(&path, rustle_probe::walker::bvh(SECONDS, 120.0, 20))?;
    let numbers = || {
        std::fs::read_to_string(&path)
            .map(|text| text.split_whitespace().filter_map(|word| word.parse::<f32>().ok()).sum::<f32>())
    };
    let baseline = time(3, numbers);
    let report = |what: &str, seconds: f64| {
        row(
            what,
            &format!("{seconds:.2} s"),
            &format!("{:.2} times only parsing its numbers, which is {baseline:.2} s", seconds / baseline),
        );
    };
    let read = || Reader::default().read(&path, &Job::default());
    let (found, mut sheet) = (read()?, Sheet::default());
    report("Reading it", time(3, || character::read(&path)));
    report(&format!("Reading it and finding its {} footfalls", found.list.cues.len()), time(3, read));
    found.import_into(&mut sheet)?;
    report("Importing them over themselves", time(3, || found.import_into(&mut sheet.clone())));
    Ok(())
}
