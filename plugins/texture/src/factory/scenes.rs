//! The synthesised sources. Projects store only a recipe's name, so a released recipe never changes.

use super::parts::{Band, Ping, SECONDS, Scene, curve};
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
}

impl Recipe {
    pub(crate) fn synthesise(self) -> Audio {
        let mut scene = Scene::new(self as u64);
        [wind, rain, brook, surf, fire, crickets, machinery][self as usize](&mut scene);
        scene.finish()
    }
}

/// Evenly spread in octaves.
fn among(random: &mut Random, low: f32, high: f32) -> f32 {
    low * (high / low).powf(random.unit())
}

/// Rises from calm to its height and eases off, from 0 to 1.
fn arc(time_s: f32) -> f32 {
    (2.4 * time_s / SECONDS).sin().powi(2)
}

fn wind(scene: &mut Scene) {
    let speed =
        |time_s: f32| 0.3 + 0.4 * arc(time_s) + 0.3 * curve(1, 0.5, time_s) + 0.08 * curve(2, 3.0, time_s);
    scene.noise(|t| Band {
        hz: 70.0 + 60.0 * speed(t),
        q: 1.0,
        level: speed(t) * (0.3 + 0.4 * curve(3, 5.0, t)),
    });
    scene.noise(|t| Band { hz: 150.0 + 500.0 * speed(t), q: 1.6, level: 0.8 * speed(t).powf(1.3) });
    scene.noise(|t| Band { hz: 3000.0, q: 0.7, level: 0.16 * speed(t).powi(2) * curve(4, 0.4, t) });
    for (label, hz) in [(5, 750.0), (6, 1250.0)] {
        scene.noise(|t| Band {
            hz: hz * (0.3 + speed(t)),
            q: 30.0,
            level: 0.4 * (speed(t) * curve(label, 0.3, t)).powi(2),
        });
    }
}

fn rain(scene: &mut Scene) {
    let weight = |time_s: f32| 0.25 + 0.6 * arc(time_s) + 0.15 * curve(7, 0.4, time_s);
    scene.noise(|t| Band { hz: 4500.0 - 1800.0 * weight(t), q: 0.6, level: 0.14 * weight(t) });
    scene.noise(|t| Band { hz: 500.0, q: 0.5, level: 0.09 * weight(t).powi(2) });
    let splash = |random: &mut Random| Ping {
        hz: among(random, 1200.0, 9000.0),
        decay_s: among(random, 2e-4, 1.2e-3),
        glide: 0.0,
        level: among(random, 0.03, 0.5),
        noise: 0.35,
    };
    scene.shower(|t| 900.0 * weight(t).powi(2), splash);
    scene.shower(|t| 14.0 * weight(t), |random| bubble(random, [1200.0, 4000.0], 0.25));
}

/// A smaller bubble rings higher and for less time.
fn bubble(random: &mut Random, [low, high]: [f32; 2], level: f32) -> Ping {
    let hz = among(random, low, high);
    let decay_s = 1.0 / (0.043 * hz + 0.0014 * hz.powf(1.5));
    Ping {
        hz,
        decay_s,
        glide: random.between(0.02, 0.12),
        level: level * among(random, 0.08, 1.0),
        noise: 0.0,
    }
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
            * (x * (1.0 - x).exp()).powi(2)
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

fn fire(scene: &mut Scene) {
    let heat = |time_s: f32| 0.4 + 0.6 * curve(15, 0.3, time_s);
    scene.noise(|t| Band {
        hz: 70.0 + 50.0 * curve(16, 4.0, t),
        q: 1.2,
        level: 0.17 * heat(t) * (0.5 + curve(17, 8.0, t)),
    });
    scene.noise(|t| Band { hz: 5000.0, q: 0.8, level: 0.004 + 0.03 * curve(18, 1.5, t).powi(4) });
    let crackle = |random: &mut Random| Ping {
        hz: among(random, 700.0, 7000.0),
        decay_s: among(random, 2e-4, 2.5e-3),
        glide: 0.0,
        level: 0.02 * 40f32.powf(random.unit().powi(2)),
        noise: 0.6,
    };
    scene.shower(|t| heat(t) * (25.0 + 220.0 * curve(19, 5.0, t).powi(4)), crackle);
}

fn crickets(scene: &mut Scene) {
    scene.noise(|t| Band { hz: 250.0, q: 0.5, level: 0.02 + 0.02 * curve(20, 0.2, t) });
    scene.noise(|t| Band { hz: 4700.0, q: 12.0, level: 0.03 + 0.03 * curve(21, 0.3, t) });
    for cricket in 0..9 {
        let random = &mut scene.random;
        let (hz, gap_s, level, pan) =
            (among(random, 3900.0, 5200.0), among(random, 0.3, 0.6), among(random, 0.08, 0.4), random.unit());
        let mut time_s = gap_s * random.unit();
        while time_s < SECONDS {
            let level = level * (2.0 * curve(30 + cricket, 0.15, time_s)).min(1.0);
            for pulse in 0..3 + cricket % 2 {
                scene.ping(
                    time_s + 0.033 * pulse as f32,
                    pan,
                    &Ping { hz, decay_s: 0.008, glide: -0.006, level, noise: 0.0 },
                );
            }
            time_s += gap_s * scene.random.between(0.92, 1.08);
        }
    }
}

fn machinery(scene: &mut Scene) {
    scene.noise(|t| Band { hz: 140.0, q: 0.8, level: 0.14 + 0.05 * curve(22, 0.3, t) });
    scene.noise(|t| Band {
        hz: 700.0 + 300.0 * curve(23, 0.15, t),
        q: 0.8,
        level: 0.04 + 0.03 * curve(24, 0.2, t),
    });
    scene.noise(|t| Band { hz: 2300.0, q: 40.0, level: 0.015 * curve(25, 0.2, t) });
    [(50.0, 0.3), (100.0, 0.35), (150.0, 0.08), (300.0, 0.06)]
        .into_iter()
        .for_each(|(hz, level)| scene.tone(hz, level));
}
