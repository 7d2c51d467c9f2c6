//! One table of every instrument, through the engine that a host runs.

use crate::{RATE, heap, time};
use anyhow::Result;
use rustle_dsp::quantiles;
use rustle_shell::{Engine, Event, Instrument, Job, Keys, Preset};

const BLOCK: usize = 64;
const BLOCKS: usize = 10 * RATE as usize / BLOCK;

/// A sustained note is held, and any other is played twice a second.
fn line<I: Instrument>(name: &str, goal: &str) -> Result<()> {
    let (job, started) = (Job::default(), std::time::Instant::now());
    let Preset { patch, values, .. } = Preset::<I>::find(name.as_ref())?;
    let mut made = None;
    let (megabytes, _) = heap::megabytes(|| {
        let mut engine = Engine::<I>::new(RATE as f32);
        made = Some(patch.build(&job).map(|loaded| engine.set_sound(loaded)).map(|()| engine));
    });
    let (mut engine, loading_s) = (made.expect("it has just been made")?, started.elapsed().as_secs_f64());
    engine.set_values(&values);
    // Every run plays the same blocks, so the least of each is its cost without the system's interruptions.
    let (mut blocks_s, [left, right]) = (vec![f32::MAX; BLOCKS], &mut [[0.0; BLOCK]; 2]);
    for _ in 0..3 {
        engine.reset();
        for (block, least_s) in blocks_s.iter_mut().enumerate() {
            *least_s = least_s.min(time(1, || {
                if block % if I::sustains(&values) { BLOCKS } else { BLOCKS / 20 } == 0 {
                    engine.event(Event::NoteOn {
                        keys: Keys::default(),
                        velocity: 0.8,
                        moment: Some(block as u64),
                    });
                }
                engine.render(&[], [left, right])
            }) as f32);
        }
    }
    let (speed, [worst_s]) = (10.0 / blocks_s.iter().sum::<f32>(), quantiles(blocks_s, [1.0]));
    let share = 100.0 * worst_s * RATE as f32 / BLOCK as f32;
    println!(
        "  {:<10}{name:<18}{speed:>9.0}{goal:>6}{:>10.0} µs{share:>5.0}%{megabytes:>8.1} MB{:>7.0} ms",
        I::ID,
        1e6 * worst_s,
        1e3 * loading_s
    );
    Ok(())
}

pub fn run() -> Result<()> {
    println!("Ten seconds at {RATE} Hz in blocks of {BLOCK}, on one core. The baseline is real time.");
    println!("  {:<28}{:>9}{:>6}{:>19}{:>11}{:>10}", "", "speed", "goal", "worst block", "memory", "load");
    line::<rustle_impact::Impact>(rustle_impact::Impact::FACTORY[0].name, "")?;
    line::<rustle_texture::Texture>("Moor Wind", "")?;
    line::<rustle_transfer::Transfer>("Power Drill", "")?;
    line::<rustle_steps::Steps>(rustle_steps::Steps::FACTORY[0].name, "50")?;
    line::<rustle_knock::Knock>(rustle_knock::Knock::FACTORY[0].name, "")?;
    line::<rustle_morph::Morph>("Plank", "")?;
    line::<rustle_takes::Takes>("Gravel Step", "")?;
    line::<rustle_motion::Motion>("Cloth on Keys", "")?;
    [("Open Moor", "200"), ("Steady Rain", "200"), ("Desk Fan", "200"), ("Glass of Water", "50")]
        .into_iter()
        .try_for_each(|(name, goal)| line::<rustle_elements::Elements>(name, goal))
}
