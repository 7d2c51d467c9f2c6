//! A fan: the tones of its blades and shaft, the hum of its motor, and airflow that the blades chop.

use super::bank::BANDS;
use super::{Band, Bank, loudness};
use crate::pinned::Pinned;
use crate::random::Random;
use crate::stream::{BLOCK, BLOCK_S, Block, RATE, SILENCE, glide};
use crate::{Arch, fast, vectorised};

const LEVEL: f32 = 0.04;
/// The airflow has the spectrum below at this many turns a second.
const USUAL_HZ: f32 = 25.0;
/// Hertz, Q and level. The narrow ones are the housing's, and do not move with the speed.
const AIR: [[f32; 3]; 7] = [
    [70.0, 0.8, 0.4],
    [190.0, 0.8, 0.55],
    [430.0, 0.8, 0.45],
    [950.0, 0.8, 0.36],
    [2100.0, 0.8, 0.25],
    [4500.0, 0.8, 0.15],
    [9000.0, 0.8, 0.07],
];
const HOUSING: [[f32; 3]; 5] =
    [[310.0, 7.0, 0.2], [740.0, 9.0, 0.16], [1180.0, 12.0, 0.12], [1720.0, 12.0, 0.09], [2900.0, 14.0, 0.05]];
const BLADE_TONES: usize = 10;
const SHAFT_TONES: usize = 3;
/// Of the harmonics of twice the mains' frequency.
const HUM: [f32; 5] = [0.7, 0.25, 0.2, 0.06, 0.05];
const TONES: usize = BLADE_TONES + SHAFT_TONES + HUM.len();

#[derive(Clone, Copy)]
pub struct Controls {
    /// These three are from 0 to 1.
    pub intensity: f32,
    pub chop: f32,
    pub hum: f32,
    pub blades: f32,
    /// Turns a second.
    pub speed_hz: f32,
    pub mains_hz: f32,
    /// About the time that it takes to come up to speed. It takes twice that to stop.
    pub inertia_s: f32,
    pub is_on: bool,
    /// A gain on the tones alone.
    pub tones: f32,
}

#[derive(Clone, Default)]
pub struct Fan {
    random: Random,
    bank: Bank,
    speed_hz: f32,
    current: f32,
    /// In turns, of the shaft and of the mains.
    phases: [f64; 2],
    amplitudes: [f32; TONES],
    time_s: f64,
    bend: Option<f32>,
}

impl Fan {
    /// It starts at `speed_hz`.
    pub fn new(random: Random, speed_hz: f32) -> Self {
        Self { bank: Bank::new(random.branch(0)), random, speed_hz, ..Self::default() }
    }

    /// Multiplies every frequency by `ratio` from the next block on, whatever the inertia.
    pub fn bend(&mut self, ratio: f32) {
        self.bend = Some(ratio);
    }

    pub fn is_turning(&self) -> bool {
        self.speed_hz > 0.0 || self.current > 0.0
    }

    pub fn add(&mut self, controls: &Controls, out: &mut Block) {
        let Controls { intensity, chop, hum, blades, speed_hz, mains_hz, inertia_s, is_on, tones } =
            *controls;
        if is_on {
            glide(&mut self.speed_hz, speed_hz, 0.01 + inertia_s / 4.0);
        } else {
            // The air's drag slows it at first, and the bearing's friction stops it.
            self.speed_hz =
                (self.speed_hz - (self.speed_hz + 0.15 * speed_hz) * BLOCK_S / (0.02 + inertia_s)).max(0.0);
        }
        let (current, pace) = (glide(&mut self.current, f32::from(is_on), 0.008), self.speed_hz / USUAL_HZ);
        let (share, curve) = ((self.speed_hz / speed_hz).min(1.0), |label: usize, hz: f64| {
            self.random.curve(label as u64, hz * self.time_s)
        });
        let (level, ratio) = (LEVEL * loudness(intensity), pace.max(0.02).sqrt());
        let blown = level * share * ratio.sqrt();

        let bend = self.bend.unwrap_or(1.0);
        let axles_hz = [self.speed_hz, mains_hz].map(|hz| hz * bend);

        let (mut bands, mut air) = ([Band::SILENT; BANDS], SILENCE);
        let flow = AIR.map(|[hz, q, own]| Band {
            hz: hz * ratio * bend,
            q,
            level: blown * own * (hz / 400.0).pinned_powf(0.4 * (intensity - 0.5)),
        });
        let housing = HOUSING.map(|[hz, q, own]| Band { hz: hz * bend, q, level: blown * own });
        bands.iter_mut().zip(flow.into_iter().chain(housing)).for_each(|(slot, band)| *slot = band);
        self.bank.add(&[bands; 2], &mut air);

        // For each tone: what turns it, how many times as fast, and its amplitude.
        let blade = (1..=BLADE_TONES)
            .map(|n| (0, blades * n as f32, 1.6 * chop.sqrt() * blown * (n as f32).pinned_powf(-1.6)));
        let shaft = (1..=SHAFT_TONES).map(|n| (0, n as f32, 0.08 * blown * f32::from(n as f32 != blades)));
        // A motor that is not up to speed draws more current.
        let mains = (1..)
            .zip(HUM)
            .map(|(n, own)| (1, 2.0 * n as f32, hum * level * own * current * (2.5 - 1.5 * share)));
        let (steps, phases) = (axles_hz.map(|hz| hz / RATE), self.phases.map(|turns| turns as f32));
        let mut sum = [0.0; BLOCK];
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                for (index, ((axle, times, amplitude), last)) in
                    blade.chain(shaft).chain(mains).zip(&mut self.amplitudes).enumerate()
                {
                    let (step, start) =
                        (times * steps[axle], times * phases[axle] + 0.37 * (index * index) as f32);
                    // Turbulence makes the higher tones unsteady.
                    let unsteady = 1.0
                        + f32::from(axle == 0)
                            * (0.1 + 0.03 * index as f32)
                            * curve(1 + index, 3.0 + index as f64);
                    let heard = fast::clamp(step * RATE / 20.0 - 0.5, 0.0, 1.0)
                        * fast::clamp(9.0 - 20.0 * step, 0.0, 1.0);
                    let (from, slope) =
                        (*last, (tones * amplitude * unsteady * heard - *last) / BLOCK as f32);
                    *last += slope * BLOCK as f32;
                    for (n, sum) in sum.iter_mut().enumerate() {
                        *sum += (from + slope * n as i32 as f32)
                            * fast::sin_cos(start + step * n as i32 as f32).0;
                    }
                }
                for (out, air) in out.iter_mut().zip(&air) {
                    for n in 0..BLOCK {
                        let pass =
                            0.5 + 0.5 * fast::sin_cos(blades * (phases[0] + steps[0] * n as i32 as f32)).0;
                        out[n] += sum[n] + air[n] * (1.0 + chop * chop * (2.0 * pass * pass - 1.0));
                    }
                }
            },
        );
        let turned = axles_hz.map(|hz| f64::from(hz) * BLOCK as f64 / f64::from(RATE));
        self.phases = [0, 1].map(|axle| (self.phases[axle] + turned[axle]).fract());
        self.time_s += f64::from(BLOCK_S);
    }
}
