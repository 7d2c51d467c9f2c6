//! One table of every instrument, through the engine that a host runs.

use crate::{RATE, heap, mode_bank, time, transfer};
use anyhow::Result;
use rustle::{Kind, Sound};
use rustle_dsp::modes::MAX_MODES;
use rustle_dsp::{quantiles, resample::resample};

const BLOCK: usize = 64;
const SECONDS: usize = 10;
const BLOCKS: usize = SECONDS * RATE as usize / BLOCK;

/// Their places among the choices of Steps' Engine and Events.
const CLASSICAL: f32 = 1.0;
const OFF: f32 = 0.0;
/// An instrument, a preset and the goal for its speed. An instrument that has no row is measured on its first preset.
const ROWS: &[(&str, &str, &str)] = &[
    ("impact", "Steel Pan", ""),
    ("texture", "Moor Wind", ""),
    ("transfer", "Power Drill", ""),
    ("steps", "Gravel Path", "50"),
    ("knock", "Parcel Delivery", ""),
    ("morph", "Plank", ""),
    ("takes", "Gravel Step", ""),
    ("motion", "Cloth on Keys", ""),
    ("elements", "Open Moor", "200"),
    ("elements", "Steady Rain", "200"),
    ("elements", "Desk Fan", "200"),
    ("elements", "Glass of Water", "50"),
];

/// What it is, and how many times faster than real time it runs.
type Baseline = (&'static str, f32);

struct Figures {
    speed: f32,
    worst_s: f32,
    megabytes: f64,
    loading_s: f64,
}

/// An effect follows its input, a sustained note is held, and any other is played twice a second.
fn measure(open: impl Fn() -> Result<Sound>, settings: &[(&str, f32)]) -> Result<Figures> {
    let started = std::time::Instant::now();
    let mut made = None;
    let (megabytes, _) = heap::megabytes(|| made = Some(open().map(|sound| sound.player(RATE))));
    let loading_s = started.elapsed().as_secs_f64();
    let mut player = made.expect("it has just been made")?;
    settings.iter().try_for_each(|&(id, value)| player.set(id, value))?;

    let input = transfer::input(BLOCKS * BLOCK);
    let apart = if player.sustains() { BLOCKS } else { BLOCKS / 20 };
    let is_effect = player.is_effect();
    let [left, right] = &mut [[0.0; BLOCK]; 2];
    // Every run plays the same blocks, so the least of each is its cost without the system's interruptions.
    let mut blocks_s = vec![f32::MAX; BLOCKS];
    for _ in 0..5 {
        player.reset();
        for (block, (least_s, input)) in blocks_s.iter_mut().zip(input.chunks(BLOCK)).enumerate() {
            let taken_s = time(1, || {
                if !is_effect && block % apart == 0 {
                    player.note_on(60, 0.8);
                }
                player.render(&[input][..usize::from(is_effect)], [left, right])
            });
            *least_s = least_s.min(taken_s as f32);
        }
    }
    let speed = SECONDS as f32 / blocks_s.iter().sum::<f32>();
    let [worst_s] = quantiles(blocks_s, [1.0]);
    Ok(Figures { speed, worst_s, megabytes, loading_s })
}

fn print(kind: Kind, name: &str, goal: &str, figures: Figures, (baseline, its_speed): Baseline) {
    let Figures { speed, worst_s, megabytes, loading_s } = figures;
    println!(
        "  {:<10}{name:<17}{speed:>6.0}{goal:>6}   {baseline:<22}{its_speed:>6.1}{:>7.2}{:>7.0} µs{:>4.0}%\
         {megabytes:>7.1} MB{:>5.0} ms",
        kind.id(),
        speed / its_speed,
        1e6 * worst_s,
        100.0 * worst_s * RATE as f32 / BLOCK as f32,
        1e3 * loading_s
    );
}

/// Where a sound is recorded and played back instead: both channels of one voice, resampled.
fn sampler() -> Baseline {
    let recording = transfer::input(SECONDS * 44_100);
    ("a sampler's voice", (SECONDS as f64 / 2.0 / time(5, || resample(&recording, 44_100, RATE))) as f32)
}

pub fn run() -> Result<()> {
    let sampler = sampler();
    let numpy = ("synthesis in NumPy", transfer::baseline()? as f32);
    let biquads =
        ("one note, in biquads", (mode_bank::biquad_s() * MAX_MODES as f64 * f64::from(RATE)).recip() as f32);
    println!(
        "Ten seconds at {RATE} Hz in blocks of {BLOCK}, on one core. Speeds are multiples of real time."
    );
    println!(
        "  {:<27}{:>6}{:>6}   {:<22}{:>6}{:>7}{:>15}{:>10}{:>8}",
        "", "speed", "goal", "baseline", "speed", "ratio", "worst block", "memory", "load"
    );
    for kind in Kind::all() {
        let rows: Vec<_> = ROWS.iter().filter(|(id, ..)| *id == kind.id()).collect();
        if rows.is_empty() {
            print(kind, "its first preset", "", measure(|| kind.initial(), &[])?, sampler);
        }
        for &(id, name, goal) in rows {
            let figures = measure(|| kind.factory(name), &[])?;
            match id {
                "impact" => print(kind, name, goal, figures, biquads),
                "transfer" => print(kind, name, &format!("{:.0}", 20.0 * numpy.1), figures, numpy),
                "steps" => {
                    let classical = measure(|| kind.factory(name), &[("engine", CLASSICAL)])?;
                    let bands = measure(|| kind.factory(name), &[("events", OFF)])?;
                    print(kind, name, goal, figures, ("ProVE without events", bands.speed));
                    print(kind, "without events", goal, bands, ("the classical engine", classical.speed));
                }
                _ => print(kind, name, goal, figures, sampler),
            }
        }
    }
    Ok(())
}
