//! The synthesised sources that come from the suite's other engines.

use super::parts::SECONDS;
use anyhow::Result;
use rustle_dsp::air::fan::{self, Fan};
use rustle_dsp::air::rain::{self, Rain};
use rustle_dsp::air::wind::{self, Wind};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::stream::{BLOCK_S, Block, RATE, SILENCE};
use rustle_files::Audio;

/// `add` is given a share that rises from calm to its height, and eases off.
fn record(mut add: impl FnMut(f32, &mut Block)) -> Audio {
    let (mut channels, blocks) = (vec![Vec::new(); 2], (SECONDS / BLOCK_S) as usize);
    for index in 0..blocks {
        let mut block = SILENCE;
        add((2.4 * index as f32 / blocks as f32).pinned_sin().powi(2), &mut block);
        for (left, right) in block[0].into_iter().zip(block[1]) {
            channels[0].push(0.97 * left + 0.24 * right);
            channels[1].push(0.97 * right + 0.24 * left);
        }
    }
    Audio { rate: RATE as u32, channels }
}

pub fn wind(foliage: f32) -> Audio {
    let (mut wind, whistle) = (Wind::new(Random::new(0)), 0.6 * (1.0 - foliage));
    record(|arc, out| {
        wind.add(
            &wind::Controls {
                intensity: 0.35 + 0.3 * arc,
                gusts: 0.4,
                rumble: 0.45,
                foliage,
                whistle,
                pitch: 1.0,
            },
            out,
        )
    })
}

pub fn rain(surface: &str) -> Audio {
    let (mut rain, surface) =
        (Rain::new(Random::new(1)), rain::SURFACES.iter().position(|own| *own == surface).unwrap_or(0));
    record(|arc, out| {
        rain.add(
            &rain::Controls { intensity: 0.3 + 0.45 * arc, surface, drops: 0.5, gust: 1.0, pitch: 1.0 },
            out,
        )
    })
}

pub fn machinery() -> Audio {
    let (mut fan, speed_hz) = (Fan::new(Random::new(2), 14.0), 14.0);
    let steady = fan::Controls {
        intensity: 0.5,
        chop: 0.3,
        hum: 0.6,
        blades: 6.0,
        speed_hz,
        mains_hz: 50.0,
        inertia_s: 0.0,
        is_on: true,
        tones: 1.0,
    };
    record(|arc, out| fan.add(&fan::Controls { intensity: 0.45 + 0.1 * arc, ..steady }, out))
}

pub fn fire() -> Result<Audio> {
    Ok(Audio { rate: rustle_dsp::noise_bands::RATE, channels: rustle_stock::fire::sound()?.into() })
}
