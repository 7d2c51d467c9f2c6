//! `demo BUNDLE OUT.wav` plays a short phrase on every plugin in a CLAP bundle.

use anyhow::{Result, bail, ensure};
use rustle_files::Audio;
use rustle_files::wav_writer::{self, Depth};
use rustle_tests::{Action, Bundle};
use std::path::PathBuf;

const RATE: u32 = 48_000;
/// Milliseconds and velocities.
const PHRASE: [(usize, u8); 7] =
    [(0, 100), (600, 100), (1200, 45), (1400, 65), (1600, 85), (1800, 105), (2400, 127)];

fn main() -> Result<()> {
    let [bundle, out] = &std::env::args_os().skip(1).map(PathBuf::from).collect::<Vec<_>>()[..] else {
        bail!("usage: demo BUNDLE OUT.wav")
    };
    let bundle = Bundle::load(bundle)?;
    let note = |(ms, velocity)| {
        [(ms, Action::On(60, velocity)), (ms + 190, Action::Off(60))]
            .map(|(ms, action)| (ms * RATE as usize / 1000, action))
    };
    let mut demo = Audio { rate: RATE, channels: vec![Vec::new(); 2] };
    for id in bundle.ids() {
        let mut plugin = bundle.instantiate(&id)?;
        let mut player = plugin.activate(RATE)?;
        let played = player.play(&PHRASE.map(note).concat(), 5 * RATE as usize)?;
        plugin.deactivate(player);
        ensure!(played[0].iter().any(|x| x.abs() > 0.01), "{id} made no sound");
        demo.channels.iter_mut().zip(played).for_each(|(channel, played)| channel.extend(played));
    }
    wav_writer::write(out, &demo, Depth::Int24)
}
