//! The synthesised sources. Projects store only a recipe's name, so a released recipe never changes.

use super::parts::{Band, Ping, SECONDS, Scene, curve};
use super::weather;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_files::Audio;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Recipe {
    Wind,
    Rain,
    Brook,
    Surf,
    Fire,
    Crickets,
    Machinery,
    Forest,
    Roof,
}

impl Recipe {
    pub(crate) fn synthesise(self) -> anyhow::Result<Audio> {
        let built = |build: fn(&mut Scene)| {
            let mut scene = Scene::new(self as u64);
            build(&mut scene);
            scene.finish()
        };
        Ok(match self {
            Self::Wind => weather::wind(0.2),
            Self::Forest => weather::wind(0.85),
            Self::Rain => weather::rain("ground"),
            Self::Roof => weather::rain("roof"),
            Self::Machinery => weather::machinery(),
            Self::Fire => weather::fire()?,
            Self::Brook => built(brook),
            Self::Surf => built(surf),
            Self::Crickets => built(crickets),
        })
    }
}

/// A smaller bubble rings higher and for less time.
fn bubble(random: &mut Random, [low, high]: [f32; 2], level: f32) -> Ping {
    let hz = random.among([low, high]);
    let decay_s = 1.0 / (0.043 * hz + 0.0014 * hz.pinned_powf(1.5));
    Ping { hz, decay_s, glide: random.between(0.02, 0.12), level: level * random.among([0.08, 1.0]) }
}

fn brook(scene: &mut Scene) {
    let flow = |time_s: f32| 0.4 + 0.6 * curve(8, 0.25, time_s);
    scene.noise(|t| Band { hz: 1500.0 + 900.0 * curve(9, 6.0, t), q: 0.7, level: 0.09 * flow(t) });
    scene.shower(
        |t| 130.0 * flow(t) * (0.2 + curve(10, 7.0, t)),
        |random| bubble(random, [350.0, 1500.0], 0.5),
    );
    scene.shower(
        |t| 700.0 * flow(t) * (0.2 + curve(11, 5.0, t)),
        |random| bubble(random, [1200.0, 7000.0], 0.2),
    );
}

fn surf(scene: &mut Scene) {
    // A wave builds, breaks, and hisses back down the beach.
    let wave = |time_s: f32, delay_s: f32, rise: f32| {
        let turns = (time_s + 9.0 - delay_s + 2.0 * curve(12, 0.1, time_s)) / 6.4;
        let x = turns.fract() / rise;
        (0.6 + 0.4 * curve(13, 1.0, turns.floor()))
            * (x * (1.0 - x).pinned_exp()).powi(2)
            * (1.0 - turns.fract().powi(6))
    };
    scene.noise(|t| Band { hz: 110.0, q: 0.7, level: 0.2 + 0.5 * wave(t, 0.0, 0.2) });
    scene.noise(|t| Band {
        hz: 400.0 + 600.0 * wave(t, 0.2, 0.2),
        q: 0.6,
        level: 0.2 + 0.7 * wave(t, 0.2, 0.2),
    });
    scene.noise(|t| Band {
        hz: 4000.0,
        q: 0.6,
        level: (0.03 + 0.25 * wave(t, 0.6, 0.35)) * (0.7 + 0.3 * curve(14, 14.0, t)),
    });
}

fn crickets(scene: &mut Scene) {
    scene.noise(|t| Band { hz: 250.0, q: 0.5, level: 0.02 + 0.02 * curve(20, 0.2, t) });
    scene.noise(|t| Band { hz: 4700.0, q: 12.0, level: 0.03 + 0.03 * curve(21, 0.3, t) });
    for cricket in 0..9 {
        let random = &mut scene.random;
        let (hz, gap_s, level, pan) = (
            random.among([3900.0, 5200.0]),
            random.among([0.3, 0.6]),
            random.among([0.08, 0.4]),
            random.unit(),
        );
        let mut time_s = gap_s * random.unit();
        while time_s < SECONDS {
            let level = level * (2.0 * curve(30 + cricket, 0.15, time_s)).min(1.0);
            for pulse in 0..3 + cricket % 2 {
                scene.ping(
                    time_s + 0.033 * pulse as f32,
                    pan,
                    &Ping { hz, decay_s: 0.008, glide: -0.006, level },
                );
            }
            time_s += gap_s * scene.random.between(0.92, 1.08);
        }
    }
}
