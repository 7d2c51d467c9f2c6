//! Rain: a bed of far drops, and near ones that are heard one by one.

use super::bank::BANDS;
use super::{Band, Bank, loudness};
use crate::fast;
use crate::pings::{Ping, Pings};
use crate::pinned::Pinned;
use crate::random::Random;
use crate::stream::{BLOCK_S, Block, RATE};

const BED_LEVEL: f32 = 0.0105;
const DROP_LEVEL: f32 = 0.028;
/// Near drops a second, at half intensity.
const DROPS_HZ: f32 = 330.0;
/// The bed's bands are an octave apart from here.
const LOWEST_HZ: f32 = 60.0;
const OCTAVES: usize = 9;
const MODES: usize = 28;
/// At half Spray on the ground: the range of a drop's finest droplet and its amplitude against the drop's, and the centre
/// and the level of the bed's mist against the bed's. They were chosen by the spectra of lossless recordings.
const DROPLET_HZ: [f32; 2] = [7000.0, 14_000.0];
const DROPLET: f32 = 0.85;
const MIST_HZ: f32 = 10_000.0;
const MIST: f32 = 0.7;

pub const SURFACES: &[&str] = &["ground", "leaves", "water", "glass", "roof"];

struct Surface {
    bed_db: [f32; OCTAVES],
    /// The range of a drop's tone, and the nepers that it falls in a cycle.
    hz: [f32; 2],
    damping: f32,
    /// The smaller drops that each throws up.
    spatter: usize,
    /// How much of its spray is heard. Under a roof there is little.
    spray: f32,
    /// The share of the drops that trap a bubble.
    bubbles: f32,
    /// The share that ring the surface, the range of its modes, and their decay in 1/s.
    ringing: (f32, [f32; 2], f32),
}

const DRY: (f32, [f32; 2], f32) = (0.0, [1.0; 2], 1.0);
/// The ground's constants were chosen by its FAD to public recordings of rain. The others are designed.
const ALL: [Surface; 5] = [
    Surface {
        bed_db: [-9.0, -1.5, -4.5, 0.7, 0.0, 0.3, 3.3, -1.3, -9.0],
        hz: [1000.0, 4300.0],
        damping: 0.63,
        spatter: 2,
        spray: 1.0,
        bubbles: 0.075,
        ringing: DRY,
    },
    Surface {
        bed_db: [-18.0, -14.0, -9.0, -5.0, -2.0, 0.0, 0.0, -4.0, -12.0],
        hz: [500.0, 4500.0],
        damping: 0.45,
        spatter: 2,
        spray: 0.9,
        bubbles: 0.0,
        ringing: DRY,
    },
    Surface {
        bed_db: [-20.0, -17.0, -13.0, -9.0, -5.0, -2.0, 0.0, 0.0, -4.0],
        hz: [2000.0, 12_000.0],
        damping: 0.9,
        spatter: 1,
        spray: 0.7,
        bubbles: 0.45,
        ringing: DRY,
    },
    Surface {
        bed_db: [-8.0, -5.0, -4.0, -5.0, -6.0, -8.0, -12.0, -18.0, -26.0],
        hz: [1500.0, 7000.0],
        damping: 0.35,
        spatter: 0,
        spray: 0.25,
        bubbles: 0.0,
        ringing: (0.3, [250.0, 5000.0], 170.0),
    },
    Surface {
        bed_db: [-10.0, -4.0, -1.0, 0.0, -1.0, -2.0, -4.0, -9.0, -17.0],
        hz: [1200.0, 8000.0],
        damping: 0.4,
        spatter: 1,
        spray: 0.45,
        bubbles: 0.0,
        ringing: (0.3, [220.0, 4200.0], 55.0),
    },
];

#[derive(Clone, Copy)]
pub struct Controls {
    /// From 0 to 1.
    pub intensity: f32,
    /// Among [`SURFACES`].
    pub surface: usize,
    /// From the bed alone at 0 to the near drops alone at 1.
    pub drops: f32,
    /// The wind's speed against its mean.
    pub gust: f32,
    pub pitch: f32,
}

#[derive(Clone, Default)]
pub struct Rain {
    random: Random,
    swells: Random,
    bank: Bank,
    pings: Pings<96>,
    spray: f32,
    /// Apart from the rest, so that no other drop changes with it.
    droplets: Random,
    /// The drops that are due.
    owed: f32,
    time_s: f64,
}

impl Rain {
    pub fn new(random: Random) -> Self {
        let bank = Bank::new(random.branch(0));
        Self { bank, swells: random.branch(1), droplets: random.branch(2), random, ..Self::default() }
    }

    /// The fine droplets above 7 kHz, from 0 to 1. At first there are none.
    pub fn set_spray(&mut self, spray: f32) {
        self.spray = 2.0 * spray;
    }

    fn drop(&mut self, surface: &Surface, level: f32, size: f32, pitch: f32) {
        let random = &mut self.random;
        // Most drops are small or far, and a large one sounds lower.
        let (weight, pan, age_s) =
            (random.unit().powi(6), random.between(-0.95, 0.95), -BLOCK_S * random.unit());
        let (amplitude, pitch) = (
            level * (2.15 * weight).pinned_exp() * random.between(0.2, 1.0),
            pitch / (size * (1.0 + 0.4 * weight)),
        );
        for splash in 0..=surface.spatter {
            let hz = (pitch * random.among(surface.hz)).min(17e3);
            let (late_s, share) = if splash == 0 { (0.0, 1.0) } else { (0.0015 * random.wait(), 0.45) };
            self.pings.start(Ping {
                age_s: age_s - late_s,
                hz,
                decay: surface.damping * hz,
                rise: 0.0,
                amplitude: amplitude * share * random.spread().signum(),
                pan,
            });
        }
        if self.spray > 0.0 {
            let hz = (pitch * self.droplets.among(DROPLET_HZ)).min(17e3);
            let amplitude = DROPLET * self.spray * surface.spray * amplitude * self.droplets.spread();
            self.pings.start(Ping { age_s, hz, decay: 0.5 * hz, rise: 0.0, amplitude, pan });
        }
        if random.unit() < surface.bubbles {
            let bubble = Ping::bubble(
                (pitch * random.among([1300.0, 9000.0])).min(14e3),
                random.between(0.01, 0.08),
                0.0,
            );
            self.pings.start(Ping {
                age_s: age_s - 0.004,
                amplitude: 0.4 * amplitude * random.spread().signum(),
                pan,
                ..bubble
            });
        }
        let (share, range, decay) = surface.ringing;
        if random.unit() < share {
            for _ in 0..2 {
                let hz = Random::new(random.index(MODES) as u64).among(range);
                let decay = decay * (hz / 1e3).sqrt().max(0.7);
                self.pings.start(Ping {
                    age_s,
                    hz: (hz * pitch * size * (1.0 + 0.4 * weight)).min(17e3),
                    decay,
                    rise: 0.0,
                    amplitude: 0.3 * amplitude * random.spread().signum(),
                    pan,
                });
            }
        }
    }

    pub fn add(&mut self, controls: &Controls, out: &mut Block) {
        let Controls { intensity, surface, drops, gust, pitch } = *controls;
        let (surface, curve) =
            (&ALL[surface], |label: usize, hz: f64| self.swells.curve(label as u64, hz * self.time_s));
        let swell = gust.sqrt() * (0.06 * curve(0, 0.15) + 0.04 * curve(1, 0.9)).pinned_exp();
        let (level, size) = (loudness(intensity) * swell, 0.8 + 0.4 * intensity);
        // Light rain is mostly its drops.
        let bed = BED_LEVEL * level * (2.0 * (1.0 - drops)).sqrt() * (0.5 + intensity).min(1.0);
        let bands = [0, 1].map(|side| {
            let mut bands = [Band::SILENT; BANDS];
            for (octave, (band, db)) in bands.iter_mut().zip(surface.bed_db).enumerate() {
                let patter = 0.22 * curve(2 + 2 * octave + side, 40.0 + 12.0 * octave as f64);
                *band = Band {
                    hz: LOWEST_HZ * (1 << octave) as f32 * pitch / size,
                    q: 0.9,
                    level: bed * fast::exp(0.115 * db + patter),
                };
            }
            let patter = fast::exp(0.22 * curve(2 + 2 * OCTAVES + side, 150.0));
            bands[OCTAVES] =
                Band { hz: MIST_HZ * pitch, q: 1.1, level: MIST * self.spray * surface.spray * bed * patter };
            bands
        });
        self.bank.add(&bands, out);
        let density = (2.0 * intensity).pinned_powf(1.6) * swell * swell;
        self.owed += DROPS_HZ * density * BLOCK_S;
        while self.owed > 0.0 {
            self.owed -= self.random.wait();
            self.drop(
                surface,
                DROP_LEVEL * (2.0 * drops).sqrt() * (2.0 * intensity).pinned_powf(0.35),
                size,
                pitch,
            );
        }
        self.pings.render(RATE, out.each_mut().map(|side| &mut side[..]));
        self.time_s += f64::from(BLOCK_S);
    }
}
