//! One table of every instrument, through the engine that a host runs.

use crate::{RATE, heap, mode_bank, time, transfer};
use anyhow::Result;
use rustle_dsp::modes::MAX_MODES;
use rustle_dsp::{quantiles, resample::resample};
use rustle_shell::{Engine, Event, Instrument, Job, Keys, Preset};

const BLOCK: usize = 64;
const SECONDS: usize = 10;
const BLOCKS: usize = SECONDS * RATE as usize / BLOCK;

/// What it is, and how many times faster than real time it runs.
type Baseline = (&'static str, f32);

struct Figures {
    speed: f32,
    worst_s: f32,
    megabytes: f64,
    loading_s: f64,
}

/// An effect follows its input, a sustained note is held, and any other is played twice a second.
fn measure<I: Instrument>(name: &str, settings: &[(&str, &str)]) -> Result<Figures> {
    let (job, started) = (Job::default(), std::time::Instant::now());
    let Preset { patch, values, .. } = Preset::<I>::find(name.as_ref())?;
    let (values, mut made) = (values.with::<I>(settings)?, None);
    let (megabytes, _) = heap::megabytes(|| {
        let mut engine = Engine::<I>::new(RATE as f32);
        made = Some(patch.build(&job).map(|loaded| engine.set_sound(loaded)).map(|()| engine));
    });
    let (mut engine, loading_s) = (made.expect("it has just been made")?, started.elapsed().as_secs_f64());
    engine.set_values(&values);
    let (input, apart) =
        (transfer::input(BLOCKS * BLOCK), if I::sustains(&values) { BLOCKS } else { BLOCKS / 20 });
    // Every run plays the same blocks, so the least of each is its cost without the system's interruptions.
    let (mut blocks_s, [left, right]) = (vec![f32::MAX; BLOCKS], &mut [[0.0; BLOCK]; 2]);
    for _ in 0..5 {
        engine.reset();
        for (block, (least_s, input)) in blocks_s.iter_mut().zip(input.chunks(BLOCK)).enumerate() {
            *least_s = least_s.min(time(1, || {
                if !I::EFFECT && block % apart == 0 {
                    let moment = Some(block as u64);
                    engine.event(Event::NoteOn { keys: Keys::default(), velocity: 0.8, moment });
                }
                engine.render(&[input][..usize::from(I::EFFECT)], [left, right])
            }) as f32);
        }
    }
    let (speed, [worst_s]) = (SECONDS as f32 / blocks_s.iter().sum::<f32>(), quantiles(blocks_s, [1.0]));
    Ok(Figures { speed, worst_s, megabytes, loading_s })
}

fn line<I: Instrument>(name: &str, goal: &str, baseline: Baseline) -> Result<()> {
    measure::<I>(name, &[]).map(|figures| print::<I>(name, goal, figures, baseline))
}

fn print<I: Instrument>(name: &str, goal: &str, figures: Figures, (baseline, its_speed): Baseline) {
    let Figures { speed, worst_s, megabytes, loading_s } = figures;
    println!(
        "  {:<10}{name:<17}{speed:>6.0}{goal:>6}   {baseline:<22}{its_speed:>6.1}{:>7.2}{:>7.0} µs{:>4.0}%\
         {megabytes:>7.1} MB{:>5.0} ms",
        I::ID,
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
    use rustle_steps::Steps;
    let (sampler, numpy) = (sampler(), ("synthesis in NumPy", transfer::baseline()?[0] as f32));
    let biquads = (mode_bank::biquad_s() * MAX_MODES as f64 * f64::from(RATE)).recip() as f32;
    // Steps' surfaces are loaded once, so its own figures come before its baseline's.
    let steps = measure::<Steps>("Gravel Path", &[])?;
    let classical = measure::<Steps>("Gravel Path", &[("engine", "classical")])?.speed;
    println!(
        "Ten seconds at {RATE} Hz in blocks of {BLOCK}, on one core. Speeds are multiples of real time."
    );
    println!(
        "  {:<27}{:>6}{:>6}   {:<22}{:>6}{:>7}{:>15}{:>10}{:>8}",
        "", "speed", "goal", "baseline", "speed", "ratio", "worst block", "memory", "load"
    );
    line::<rustle_impact::Impact>("Steel Pan", "", ("one note, in biquads", biquads))?;
    line::<rustle_texture::Texture>("Moor Wind", "", sampler)?;
    line::<rustle_transfer::Transfer>("Power Drill", &format!("{:.0}", 15.0 * numpy.1), numpy)?;
    print::<Steps>("Gravel Path", "50", steps, ("the classical engine", classical));
    line::<rustle_knock::Knock>("Parcel Delivery", "", sampler)?;
    line::<rustle_morph::Morph>("Plank", "", sampler)?;
    line::<rustle_takes::Takes>("Gravel Step", "", sampler)?;
    line::<rustle_motion::Motion>("Cloth on Keys", "", sampler)?;
    [("Open Moor", "200"), ("Steady Rain", "200"), ("Desk Fan", "200"), ("Glass of Water", "50")]
        .into_iter()
        .try_for_each(|(name, goal)| line::<rustle_elements::Elements>(name, goal, sampler))
}
