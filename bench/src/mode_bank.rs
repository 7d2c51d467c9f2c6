//! The mode bank against one scalar biquad per mode.

use crate::{RATE, row, time};
use rustle_dsp::modes::{MAX_MODES, ModeBank};
use rustle_dsp::{Complex32, instruction_sets, random::Random};
use std::hint::black_box;

const BLOCK: usize = 64;
const BLOCKS: usize = 750;

/// Transposed direct form II.
struct Biquad {
    b: [f32; 3],
    a: [f32; 2],
    state: [f32; 2],
}

impl Biquad {
    fn resonator(hz: f32, decay: f32) -> Self {
        let (radius, angle) = ((-decay / RATE as f32).exp(), std::f32::consts::TAU * hz / RATE as f32);
        Self {
            b: [1.0 - radius, 0.0, radius - 1.0],
            a: [-2.0 * radius * angle.cos(), radius * radius],
            state: [0.0; 2],
        }
    }

    fn add(&mut self, input: &[f32], out: &mut [f32]) {
        let (Self { b, a, .. }, mut state) = (&*self, self.state);
        for (x, out) in input.iter().zip(out) {
            let y = b[0] * x + state[0];
            state = [b[1] * x + state[1] - a[0] * y, b[2] * x - a[1] * y];
            *out += y;
        }
        self.state = state;
    }
}

const DECAY: [f32; MAX_MODES] = [0.5; MAX_MODES];

/// The modes' frequencies, and a block of noise.
fn material() -> (Vec<f32>, Vec<f32>) {
    let mut random = Random::new(1);
    (
        (0..MAX_MODES).map(|_| 50.0 * 300f32.powf(random.unit())).collect(),
        (0..BLOCK).map(|_| random.bell()).collect(),
    )
}

fn per_mode_and_sample(render: &mut dyn FnMut(&mut [f32])) -> f64 {
    time(7, || (0..BLOCKS).for_each(|_| render(black_box(&mut [0.0; BLOCK]))))
        / (BLOCKS * BLOCK * MAX_MODES) as f64
}

/// The baseline's seconds per mode and sample.
pub fn biquad_s() -> f64 {
    let (hz, input) = material();
    let mut biquads: Vec<Biquad> =
        hz.iter().zip(DECAY).map(|(&hz, decay)| Biquad::resonator(hz, decay)).collect();
    per_mode_and_sample(&mut |out| biquads.iter_mut().for_each(|biquad| biquad.add(&input, out)))
}

/// Returns [`biquad_s`].
pub fn run() -> f64 {
    let ((hz, input), baseline) = (material(), biquad_s());
    println!("Mode bank: {MAX_MODES} modes in blocks of {BLOCK}, per mode and sample");
    row("a scalar biquad per mode", &format!("{:.3} ns", 1e9 * baseline), "baseline");
    for (name, arch) in instruction_sets() {
        let mut bank = ModeBank::with_arch(arch);
        bank.tune(&hz, &DECAY, RATE as f32);
        bank.strike([Complex32::ONE; MAX_MODES]);
        bank.couple([Complex32::ONE; MAX_MODES]);
        let struck = per_mode_and_sample(&mut |out| bank.ring(out));
        let driven = per_mode_and_sample(&mut |out| bank.drive(&input, out));
        for (how, seconds) in [("struck", struck), ("driven", driven)] {
            row(
                &format!("{name}, {how}"),
                &format!("{:.3} ns", 1e9 * seconds),
                &format!("{:.0} times as fast", baseline / seconds),
            );
        }
    }
    baseline
}
