//! A busy scene on one core, beside a plain sampler with as many voices.

use crate::{RATE, heap, row, time};
use anyhow::{Context, Result};
use rustle::{Kind, Player, Sound};
use rustle_core::{Instrument, Job, Preset, baked};
use rustle_dsp::random::Random;

const BLOCK: usize = 256;
const BLOCKS: usize = 10 * RATE as usize / BLOCK;
const BLOCK_S: f64 = BLOCK as f64 / RATE as f64;
const WALKERS: usize = 64;
const OBJECTS: usize = 32;
const GROUNDS: [&str; 8] = ["gravel", "rock", "wood", "metal", "grass", "dirt", "snow", "leaves"];
/// All of these ring for a second or more.
const RINGING: [&str; 4] = ["Steel Pan", "Pot Lid", "Brass Bowl", "Wine Glass"];
const IDLE_PLAYERS: usize = 20;

/// A player, and the block in which it begins. From then on it is played again whenever it falls silent.
type Emitter = (Player, usize);

fn baked<I: Instrument + baked::Bakes>(name: &str) -> Result<Sound> {
    let Preset { patch, values, .. } = Preset::<I>::named(name).context("there is no such preset")??;
    Sound::from_bytes(&baked::bake(&*patch.build(&Job::default())?, &values)?)
}

fn emitter(sound: &Sound, random: &mut Random) -> Result<Emitter> {
    let mut player = sound.player(RATE);
    player.set("distance", random.between(1.0, 40.0))?;
    Ok((player, random.index(RATE as usize / BLOCK)))
}

fn walkers(random: &mut Random) -> Result<Vec<Emitter>> {
    let sound = baked::<rustle_steps::Steps>("Gravel Path")?;
    let walker = |ground: &&str| {
        let (mut player, start) = emitter(&sound, random)?;
        player.set_text("ground", ground)?;
        player.set("pace", random.between(95.0, 130.0))?;
        Ok((player, start))
    };
    GROUNDS.iter().cycle().take(WALKERS).map(walker).collect()
}

fn objects(random: &mut Random) -> Result<Vec<Emitter>> {
    let sounds = RINGING.into_iter().map(baked::<rustle_impact::Impact>).collect::<Result<Vec<_>>>()?;
    sounds.iter().cycle().take(OBJECTS).map(|sound| emitter(sound, random)).collect()
}

fn weather() -> Result<Vec<Emitter>> {
    let elements = Kind::find("elements").context("there is no Elements")?;
    ["Open Moor", "Steady Rain"]
        .into_iter()
        .map(|name| Ok((elements.factory(name)?.player(RATE), 0)))
        .collect()
}

/// The share of a core that the blocks take once all have begun: their mean, and the worst.
fn shares(emitters: &mut [Emitter]) -> [f64; 2] {
    // Every run plays the same blocks, so the least of each is its cost without the system's interruptions.
    let mut blocks_s = vec![f64::MAX; BLOCKS];
    for _ in 0..3 {
        emitters.iter_mut().for_each(|(player, _)| player.reset());
        for (block, least_s) in blocks_s.iter_mut().enumerate() {
            let taken_s = time(1, || {
                let mut mix = [0.0; 2 * BLOCK];
                for (player, start) in emitters.iter_mut() {
                    if block >= *start && player.is_idle() {
                        player.note_on(60, 0.8);
                    }
                    player.mix_into(&mut mix, 2);
                }
                mix
            });
            *least_s = least_s.min(taken_s);
        }
    }
    let full = &blocks_s[RATE as usize / BLOCK..];
    [full.iter().sum::<f64>() / full.len() as f64, full.iter().copied().fold(0.0, f64::max)]
        .map(|s| s / BLOCK_S)
}

/// The seconds that a block takes: each voice reads a stereo recording of its own at its own pitch, by cubic interpolation.
fn sampler_s(voices: usize) -> f64 {
    let mut random = Random::new(1);
    let mut voice =
        |_| (Vec::from_iter((0..RATE).map(|_| [random.bell(); 2])), f64::from(random.between(0.8, 1.0)));
    let voices: Vec<_> = (0..voices).map(&mut voice).collect();
    let blocks = RATE as usize / BLOCK - 1;
    let play = |block: usize| {
        let mut mix = [[0.0f32; 2]; BLOCK];
        for (recording, speed) in &voices {
            for (frame, out) in (block * BLOCK..).zip(&mut mix) {
                let place = frame as f64 * speed;
                let (near, t) = (&recording[place as usize..][..4], (place - place as usize as f64) as f32);
                for (side, out) in out.iter_mut().enumerate() {
                    let [a, b, c, d] = [near[0][side], near[1][side], near[2][side], near[3][side]];
                    *out += b + 0.5
                        * t
                        * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)));
                }
            }
        }
        std::hint::black_box(mix);
    };
    time(3, || (0..blocks).for_each(play)) / blocks as f64
}

pub fn run() -> Result<()> {
    println!("A scene at {RATE} Hz in blocks of {BLOCK}, as shares of one core");
    let random = &mut Random::new(1);
    let mut parts = None;
    let (megabytes, _) = heap::megabytes(|| parts = Some([walkers(random), objects(random), weather()]));
    let names =
        [format!("{WALKERS} walkers"), format!("{OBJECTS} ringing objects"), "Wind and rain".to_owned()];
    let mut all = Vec::new();
    for (name, part) in names.iter().zip(parts.into_iter().flatten()) {
        let mut part = part?;
        row(name, &format!("{:.1}%", 100.0 * shares(&mut part)[0]), "");
        all.extend(part);
    }
    let ([mean, worst], sampler_s) = (shares(&mut all), sampler_s(all.len()));
    let against =
        format!("goal 50%; a plain sampler's {} voices take {:.1}%", all.len(), 100.0 * sampler_s / BLOCK_S);
    row("All together", &format!("{:.1}%", 100.0 * mean), &against);
    row("The worst block", &format!("{:.1}%", 100.0 * worst), "");
    row("Their memory", &format!("{megabytes:.0} MB"), "");

    let mut idle = Vec::new();
    for kind in Kind::all() {
        let sound = kind.initial()?;
        idle.extend((0..IDLE_PLAYERS).map(|_| sound.player(RATE)));
    }
    let mut mix = [0.0; 2 * BLOCK];
    let idle_s =
        time(100, || idle.iter_mut().for_each(|player| player.mix_into(&mut mix, 2))) / idle.len() as f64;
    let against = format!("a plain sampler's voice takes {:.0} ns", 1e9 * sampler_s / all.len() as f64);
    row("An idle player's block", &format!("{:.0} ns", 1e9 * idle_s), &against);
    Ok(())
}
