//! A pour: the network's noise and single bubbles, in a column of air that shortens as the vessel fills.

use crate::params::Params;
use crate::pour::{self, Model};
use rustle_dsp::aligned::Floats;
use rustle_dsp::filter::Svf;
use rustle_dsp::noise_bands::{BANDS, Carriers, GROUPS, HOP, Synth, Tuning, group_powers};
use rustle_dsp::pings::{Ping, Pings};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_dsp::stream::{BLOCK, BLOCK_S, Block, RATE, SILENCE, glide};
use rustle_dsp::{air, fast};
use rustle_neural::prove::ProvePass;

const LEVEL: f32 = 0.024;
/// The height that the recordings' vessels are taken to have, in centimetres.
const USUAL_SIZE: f32 = 18.0;
const SOUND_SPEED: f32 = 343.0;
/// The column reaches this share of the vessel's height past its rim, and this much of the vessel is never filled.
const END_CORRECTION: f32 = 0.12;
const HEADROOM: f32 = 0.08;
/// Q and gain of its first three resonances.
const RESONANCES: [[f32; 2]; 3] = [[14.0, 7.0], [18.0, 3.0], [20.0, 2.0]];
/// The thesis's envelope is a sum of squared sines. These are their frequencies, give or take, and their weights.
const SWELLS: [[f32; 2]; 5] = [[0.35, 0.5], [0.9, 0.7], [2.1, 1.0], [3.7, 0.9], [6.5, 0.6]];
const BREATH: f32 = 0.3;
const BUBBLES_HZ: f32 = 90.0;
const WANDER_HZ: f64 = 40.0;

pub struct Pour {
    pass: ProvePass,
    synth: Synth,
    carriers: Carriers,
    amplitudes: Floats,
    /// The noise, from this block on.
    noise: Vec<f32>,
    state: State,
}

#[derive(Default)]
struct State {
    random: Random,
    curves: Random,
    /// The frequency and phase of each of [`SWELLS`].
    swells: [[f64; 2]; SWELLS.len()],
    bubbles: Pings<32>,
    owed: f32,
    columns: [[Svf; RESONANCES.len()]; 2],
    poured: f32,
    /// The fill, the size and the ring.
    now: Option<[f32; 3]>,
    time_s: f64,
}

impl Default for Pour {
    fn default() -> Self {
        let synth = Synth::new(RATE);
        let noise = vec![0.0; BLOCK + 2 * synth.reach() + 1];
        Self {
            pass: ProvePass::default(),
            synth,
            carriers: Carriers::default(),
            amplitudes: Floats::zeros(BANDS),
            noise,
            state: State::default(),
        }
    }
}

impl Pour {
    pub fn start(&mut self, mut random: Random) {
        self.carriers.start(random.branch(0));
        self.noise.fill(0.0);
        let swells = SWELLS.map(|[hz, _]| [hz * random.among([0.75, 1.3]), random.unit()].map(f64::from));
        self.state = State { curves: random.branch(1), random, swells, ..State::default() };
    }

    /// From 0 to 1.
    pub fn fill(&self) -> f32 {
        self.state.now.map_or(0.0, |now| now[0])
    }

    fn add_noise(&mut self, model: &Model, [flow, fill, level, ratio]: [f32; 4]) {
        let curve = |label: usize, hz: f64| self.state.curves.curve(label as u64, hz * self.state.time_s);
        let wander = std::array::from_fn(|at| 0.6 * model.wander[at] * curve(2 + at, WANDER_HZ));
        let shape = self.pass.run(
            &model.net,
            &pour::controls(flow, fill, [0, 1].map(|label| 0.5 * curve(label, 5.0))),
            &wander,
        );
        let power: f32 = shape.iter().zip(group_powers()).map(|(x, unit)| x * x * unit).sum();
        let (gain, (first, others)) = (level / (power + 1e-30).sqrt(), self.amplitudes.split_at_mut(GROUPS));
        first.iter_mut().zip(shape).for_each(|(out, x)| *out = gain * x);
        others.chunks_mut(GROUPS).for_each(|members| members.copy_from_slice(first));
        let window = self.noise.len() - BLOCK;
        self.noise.copy_within(BLOCK.., 0);
        self.noise[window..].fill(0.0);
        for start in (0..BLOCK).step_by(HOP) {
            self.synth.add(
                &mut self.carriers,
                &self.amplitudes,
                Tuning { ratio, shift: 0.0 },
                0.0,
                &mut self.noise[start..][..window],
            );
        }
    }

    /// `fills` is whether the vessel keeps what is poured.
    pub fn add(
        &mut self,
        model: &Model,
        params: &Params,
        [intensity, pitch]: [f32; 2],
        fills: bool,
        out: &mut Block,
    ) {
        let state = &mut self.state;
        state.poured +=
            if fills && params.fill_time > 0.0 { 2.0 * intensity * BLOCK_S / params.fill_time } else { 0.0 };
        let (wanted, is_first) = (
            [(params.fill / 100.0 + state.poured).min(1.0), params.size, params.ring / 100.0],
            state.now.is_none(),
        );
        let now = state.now.get_or_insert(wanted);
        let [fill, size, ring] = [0, 1, 2].map(|at| glide(&mut now[at], wanted[at], 0.02));
        let swell = |(&[hz, phase], [_, weight]): (&[f64; 2], [f32; 2])| {
            weight * fast::sin_cos((hz * state.time_s + phase).fract() as f32).0.powi(2)
        };
        let flow = (state.swells.iter().zip(SWELLS).map(swell).sum::<f32>()
            / SWELLS.iter().map(|swell| swell[1]).sum::<f32>())
        .powi(2);
        let (level, share) = (LEVEL * air::loudness(intensity) * (0.15 + 3.0 * flow), params.bubbles / 100.0);
        let ratio = (pitch * (USUAL_SIZE / size).pinned_powf(0.3)).clamp(0.25, 2.0);

        let per_s = BUBBLES_HZ * (0.2 + 1.6 * intensity) * (0.3 + 2.5 * flow);
        state.owed += per_s * BLOCK_S;
        while state.owed > 0.0 {
            let random = &mut state.random;
            state.owed -= random.wait();
            let (hz, energy) = (
                ratio * random.among([450.0, 6000.0]),
                share * level * level / per_s * random.among([0.02, 5.0]),
            );
            let bubble = Ping::bubble(hz, random.between(0.01, 0.1), energy * (1500.0 * ratio / hz).sqrt());
            state.bubbles.start(Ping {
                amplitude: bubble.amplitude * random.spread().signum(),
                age_s: -BLOCK_S * random.unit(),
                pan: random.between(-0.5, 0.5),
                ..bubble
            });
        }
        // A frame is heard after its own block, so the first has one before it.
        for _ in 0..1 + usize::from(is_first) {
            self.add_noise(
                model,
                [flow * (2.0 * intensity).min(1.0), fill, level * (1.0 - share).sqrt(), ratio],
            );
        }
        let (state, mut splash) = (&mut self.state, SILENCE);
        state.bubbles.render(RATE, splash.each_mut().map(|side| &mut side[..]));
        // A tube that is closed at one end has the odd harmonics of a quarter wave.
        let lowest_hz =
            pitch * SOUND_SPEED / (4.0 * size / 100.0 * (1.0 - fill * (1.0 - HEADROOM) + END_CORRECTION));
        // The jet has noise at every frequency, so the lowest resonance sounds whatever the recordings held there.
        let breath = BREATH * level * (RATE / lowest_hz).sqrt();
        let drive: [f32; BLOCK] = std::array::from_fn(|_| breath * state.random.spread());
        for ((out, splash), column) in out.iter_mut().zip(splash).zip(&mut state.columns) {
            (0..)
                .zip(column.iter_mut().zip(RESONANCES))
                .for_each(|(mode, (filter, [q, _]))| filter.tune(lowest_hz * (2 * mode + 1) as f32, q, RATE));
            for ((out, bubbles), (noise, drive)) in
                out.iter_mut().zip(splash).zip(self.noise.iter().zip(drive))
            {
                let inputs = [drive, 0.0, 0.0].map(|drive| drive + bubbles + noise);
                let rung: f32 = column
                    .iter_mut()
                    .zip(RESONANCES)
                    .zip(inputs)
                    .map(|((filter, [_, gain]), x)| gain * filter.next(x).0)
                    .sum();
                *out += (1.0 - 0.4 * ring) * (bubbles + noise) + ring * rung;
            }
        }
        state.time_s += f64::from(BLOCK_S);
    }
}
