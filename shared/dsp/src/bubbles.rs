//! Bubbles as Kees van den Doel models them: each is a decaying tone whose pitch rises as it nears the surface.

use crate::{Arch, fast, vectorised};

const MAX_BUBBLES: usize = 48;
/// A bubble is over once it has decayed by this many nepers, which is 60 dB.
const LIFE: f32 = 6.9;

#[derive(Clone, Copy, Default)]
struct Bubble {
    age_s: f32,
    hz: f32,
    /// In 1/s, and as a share of `hz` each second.
    decay: f32,
    rise: f32,
    amplitude: f32,
}

#[derive(Clone)]
pub struct Bubbles([Bubble; MAX_BUBBLES]);

impl Default for Bubbles {
    fn default() -> Self {
        Self([Bubble::default(); MAX_BUBBLES])
    }
}

impl Bubbles {
    /// Starts one that began `age_s` before the next sample. Its pitch rises by `rise` as it decays by a
    /// neper, and its squares add up to `energy` over time in seconds. With too many, the faintest gives way.
    pub fn start(&mut self, hz: f32, rise: f32, energy: f32, age_s: f32) {
        let decay = 0.043 * hz + 0.0014 * hz.powf(1.5);
        let left = |bubble: &Bubble| bubble.amplitude * (LIFE - bubble.decay * bubble.age_s);
        if let Some(faintest) = self.0.iter_mut().min_by(|a, b| left(a).total_cmp(&left(b))) {
            *faintest =
                Bubble { age_s, hz, decay, rise: rise * decay, amplitude: (4.0 * decay * energy).sqrt() };
        }
    }

    /// Adds them to `out`. Returns whether any is left.
    pub fn render(&mut self, rate: f32, out: &mut [f32]) -> bool {
        for bubble in self.0.iter_mut().filter(|bubble| bubble.amplitude > 0.0) {
            let (Bubble { age_s, hz, decay, rise, amplitude }, step_s) = (*bubble, rate.recip());
            vectorised(
                Arch::new(),
                #[inline(always)]
                || {
                    for (n, out) in out.iter_mut().enumerate() {
                        let time_s = age_s + n as i32 as f32 * step_s;
                        *out += amplitude
                            * fast::exp(-decay * time_s)
                            * fast::sin_cos(hz * time_s * (1.0 + 0.5 * rise * time_s)).0;
                    }
                },
            );
            bubble.age_s += out.len() as f32 * step_s;
            if decay * bubble.age_s > LIFE || hz * (1.0 + rise * bubble.age_s) > 0.45 * rate {
                *bubble = Bubble::default();
            }
        }
        self.0.iter().any(|bubble| bubble.amplitude > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bubble_has_its_energy_and_rises_in_pitch() {
        let (mut bubbles, mut out) = (Bubbles::default(), vec![0.0; 9600]);
        bubbles.start(800.0, 0.1, 1e-4, 0.0);
        assert!(!out.chunks_mut(48).map(|block| bubbles.render(48_000.0, block)).last().unwrap());
        assert!((crate::energy(&out) / 48_000.0 / 1e-4 - 1.0).abs() < 0.05);
        let crossings = |part: &[f32]| part.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
        assert!(crossings(&out[..960]).abs_diff(34) <= 1 && crossings(&out[2880..3840]).abs_diff(47) <= 1);
    }
}
