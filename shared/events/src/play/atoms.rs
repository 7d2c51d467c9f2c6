//! The atoms that are ringing.

use super::MAX_FRAMES;
use crate::event::Atom;
use rustle_dsp::{Arch, fast, vectorised};
use std::array::from_fn;

/// With more than this at once, the faintest gives way.
const CAPACITY: usize = 384;
const LANES: usize = 16;
/// An atom is played until it has fallen to this share of its start, 54 dB down.
const FAINTEST: f32 = 0.002;

#[derive(Clone, Copy)]
struct Ringing {
    /// The frames until it starts, and then 0.
    wait: usize,
    /// These two are as at its next frame. The phase is in turns.
    phase: f32,
    amplitude: f32,
    least: f32,
    /// For each frame.
    turns: f32,
    decay: f32,
}

pub struct Atoms {
    ringing: Vec<Ringing>,
}

impl Atoms {
    pub fn new() -> Self {
        Self { ringing: Vec::with_capacity(CAPACITY) }
    }

    pub fn clear(&mut self) {
        self.ringing.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.ringing.is_empty()
    }

    /// Its start counts from the next frame.
    pub fn start(&mut self, atom: Atom, rate: f32) {
        let start = atom.start_s.max(0.0) * rate;
        let late = start.ceil() - start;
        let turns = atom.hz / rate;
        let decay = atom.decay / rate;
        let amplitude = atom.amplitude * fast::exp(-decay * late);
        let new = Ringing {
            wait: start.ceil() as usize,
            phase: turns * late,
            amplitude,
            least: FAINTEST * amplitude.abs(),
            turns,
            decay,
        };
        if self.ringing.len() < CAPACITY {
            self.ringing.push(new);
        } else if let Some(faintest) =
            self.ringing.iter_mut().min_by_key(|atom| atom.amplitude.abs().to_bits())
        {
            *faintest = new;
        }
    }

    /// Adds to `out`, with every frequency times `bend`.
    pub fn add(&mut self, arch: Arch, bend: f32, out: &mut [f32]) {
        // The last row of lanes may run past the end.
        let mut sum = [0.0f32; MAX_FRAMES + LANES];
        let frames = out.len();
        vectorised(
            arch,
            #[inline(always)]
            || {
                for atom in &mut self.ringing {
                    let from = atom.wait.min(frames);
                    atom.wait -= from;
                    atom.ring(bend, frames - from, &mut sum[from..]);
                }
            },
        );
        self.ringing.retain(|atom| atom.amplitude.abs() > atom.least);
        out.iter_mut().zip(sum).for_each(|(out, x)| *out += x);
    }
}

impl Ringing {
    /// Each lane is a phasor, one frame after the last, and all of them turn a row at a time.
    #[inline(always)]
    fn ring(&mut self, bend: f32, frames: usize, sum: &mut [f32]) {
        let turns = self.turns * bend;
        let decay = self.decay * bend;
        // What would alias is left out.
        if turns < 0.48 {
            let (mut re, mut im) = ([0.0f32; LANES], [0.0f32; LANES]);
            let ahead: [f32; LANES] = from_fn(|lane| lane as f32);
            for lane in 0..LANES {
                let (sin, cos) = fast::sin_cos(self.phase + turns * ahead[lane]);
                let size = self.amplitude * fast::exp(-decay * ahead[lane]);
                re[lane] = size * cos;
                im[lane] = size * sin;
            }
            let (sin, cos) = fast::sin_cos(turns * LANES as f32);
            let fall = fast::exp(-decay * LANES as f32);
            let (step_re, step_im) = (fall * cos, fall * sin);
            for row in sum.as_chunks_mut::<LANES>().0.iter_mut().take(frames.div_ceil(LANES)) {
                for lane in 0..LANES {
                    row[lane] += im[lane];
                    (re[lane], im[lane]) =
                        (re[lane] * step_re - im[lane] * step_im, re[lane] * step_im + im[lane] * step_re);
                }
            }
        }
        let phase = self.phase + turns * frames as f32;
        self.phase = phase - phase as i32 as f32;
        self.amplitude *= fast::exp(-decay * frames as f32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::random::Random;

    #[test]
    fn atoms_ring_as_their_formula_says_on_every_instruction_set() {
        const RATE: f32 = 48_000.0;
        let mut random = Random::new(3);
        let atom = |_| Atom {
            start_s: random.between(0.0, 0.01),
            hz: random.among([40.0, 20_000.0]),
            decay: random.among([20.0, 3000.0]),
            amplitude: random.between(-1.0, 1.0),
        };
        let all: Vec<Atom> = (0..20).map(atom).collect();
        let formula = |n: usize| {
            let at = |atom: &Atom| {
                let age_s = (n as f64 / f64::from(RATE) - f64::from(atom.start_s)).max(0.0);
                let phase = std::f64::consts::TAU * f64::from(atom.hz) * age_s;
                f64::from(atom.amplitude) * (-f64::from(atom.decay) * age_s).exp() * phase.sin()
            };
            all.iter().map(at).sum::<f64>() as f32
        };
        for (name, arch) in rustle_dsp::instruction_sets() {
            let mut atoms = Atoms::new();
            all.iter().for_each(|&atom| atoms.start(atom, RATE));
            let mut out = vec![0.0; 4000];
            out.chunks_mut(139).for_each(|block| atoms.add(arch, 1.0, block));
            let worst = out.iter().enumerate().map(|(n, x)| (x - formula(n)).abs()).fold(0.0, f32::max);
            assert!(worst < 3.0 * FAINTEST, "{name}: {worst}");
        }
    }
}
