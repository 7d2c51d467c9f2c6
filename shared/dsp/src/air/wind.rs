//! Wind: rumble, a rush, the hiss of foliage and whistles, under gusts that reach one side before the other.

use super::bank::BANDS;
use super::{Band, Bank, loudness};
use crate::pinned::Pinned;
use crate::random::Random;
use crate::stream::{BLOCK_S, Block};

const LEVEL: f32 = 0.034;
/// How often each size of gust comes, and its share of the speed's logarithm.
const GUSTS: [(f64, f32); 4] = [(0.09, 0.2), (0.27, 0.3), (0.8, 0.2), (2.6, 0.075)];
/// The time that a gust takes from left to right.
const CROSSING_S: f64 = 0.55;
/// At the usual speed: hertz, Q and level.
const RUMBLE: [[f32; 3]; 2] = [[48.0, 0.9, 0.55], [115.0, 0.8, 0.6]];
const RUSH: [[f32; 3]; 4] = [[250.0, 0.9, 0.6], [480.0, 1.4, 0.5], [900.0, 0.9, 0.22], [2000.0, 0.7, 0.05]];
const FOLIAGE: [[f32; 3]; 3] = [[1800.0, 0.8, 0.3], [4200.0, 0.8, 0.4], [8500.0, 0.8, 0.22]];
const WHISTLES: [[f32; 3]; 4] =
    [[410.0, 9.0, 0.9], [560.0, 14.0, 0.8], [790.0, 18.0, 0.45], [1270.0, 24.0, 0.16]];

/// All but the last are 1 at their fullest.
#[derive(Clone, Copy)]
pub struct Controls {
    pub intensity: f32,
    pub gusts: f32,
    pub rumble: f32,
    pub foliage: f32,
    pub whistle: f32,
    /// A ratio on every frequency.
    pub pitch: f32,
}

#[derive(Clone, Default)]
pub struct Wind {
    random: Random,
    bank: Bank,
    time_s: f64,
}

impl Wind {
    pub fn new(random: Random) -> Self {
        Self { bank: Bank::new(random.branch(0)), random, time_s: 0.0 }
    }

    /// The speed against its mean, at a place from 0 on the left to 1 on the right.
    pub fn gust(&self, gusts: f32, place: f64) -> f32 {
        let time_s = self.time_s + CROSSING_S * (1.0 - place);
        let swell = |(label, (hz, share)): (u64, (f64, f32))| share * self.random.curve(label, hz * time_s);
        (gusts * (1..).zip(GUSTS).map(swell).sum::<f32>()).pinned_exp()
    }

    pub fn add(&mut self, controls: &Controls, out: &mut Block) {
        let Controls { intensity, gusts, rumble, foliage, whistle, pitch } = *controls;
        let (curve, mut bands) = (
            |label: usize, hz: f64| self.random.curve(label as u64, hz * self.time_s),
            [[Band::SILENT; BANDS]; 2],
        );
        let sides = [0.0, 1.0].map(|place| self.gust(gusts, place));
        for (side, (bands, gust)) in bands.iter_mut().zip(sides).enumerate() {
            let (level, speed) =
                (LEVEL * loudness(intensity) * gust.pinned_powf(1.4), 0.3 + 1.4 * intensity * gust);
            let (buffet, shake) = (
                (0.3 * curve(10 + side, 6.0)).pinned_exp(),
                (0.2 * curve(12 + side, 9.0) + 0.3 * curve(14 + side, 0.7)).pinned_exp(),
            );
            let band = |[hz, q, own]: [f32; 3], ratio: f32, gain: f32| Band {
                hz: hz * ratio * pitch,
                q,
                level: level * own * gain,
            };
            let root = speed.sqrt();
            // A wire sheds vortices at a rate in step with the speed, and sings only now and then.
            let whistles = WHISTLES.into_iter().enumerate().map(|(index, own)| {
                let (place, sings) =
                    ([0.2, 0.75, 0.4, 0.9][index], (0.6 + 0.4 * curve(20 + index, 0.23)).max(0.0).powi(2));
                let there = 0.3 + 1.4 * intensity * (sides[0] + place * (sides[1] - sides[0]));
                band(own, there, 2.0 * whistle * sings * [1.0 - place, place][side].sqrt())
            });
            let all = RUMBLE
                .map(|own| band(own, root, 2.0 * rumble * buffet))
                .into_iter()
                .chain(RUSH.map(|own| band(own, root * root.sqrt(), 1.0)))
                .chain(FOLIAGE.map(|own| band(own, root.sqrt(), 2.0 * foliage * foliage * shake * speed)))
                .chain(whistles);
            bands.iter_mut().zip(all).for_each(|(slot, band)| *slot = band);
        }
        self.bank.add(&bands, out);
        self.time_s += f64::from(BLOCK_S);
    }
}
