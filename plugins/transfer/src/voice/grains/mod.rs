//! Detail: the sound's own grains, chosen by the controls and played under the network's spectrum and level.

mod chooser;
mod equaliser;
mod join;
mod leveller;
mod stream;

use crate::material::bands::Shares;
use crate::material::features::{Describer, FAST_FEATURES};
use crate::material::index::Query;
use crate::material::{Material, Power, TICK_FRAMES};
use crate::scale::{Places, Scales};
use chooser::{History, Wish};
use rustle_dsp::random::Random;
use stream::{Stream, Target};

/// What a voice asks of a tick.
#[derive(Clone, Copy)]
pub struct Request {
    pub places: Places,
    /// Whether the first control moves as a real sound's loudness does, and not as a hand.
    pub is_fine: bool,
    /// For a note, the frame of the learned curves that it has come to.
    pub own_frame: Option<usize>,
    /// From 0 to 1.
    pub variation: f32,
    /// Of mid and side.
    pub gains: [f32; 2],
}

/// What the network and the tuning set for a tick.
pub struct Slow {
    /// If the network has just run.
    pub shares: Option<Shares>,
    /// The mean square.
    pub power: f32,
    /// A factor on every frequency.
    pub ratio: f32,
}

pub struct Grains {
    describer: Describer,
    power: Power,
    history: History,
    /// Mid and side.
    streams: [Stream; 2],
}

impl Grains {
    /// A tick has up to `longest` samples.
    pub fn new(rate: f32, longest: usize) -> Self {
        Self {
            describer: Describer::default(),
            power: Power::default(),
            history: History::new(),
            streams: [0; 2].map(|_| Stream::new(rate, longest)),
        }
    }

    pub fn start(&mut self, random: &Random) {
        self.forget();
        self.history.clear();
        self.streams.iter_mut().zip(0..).for_each(|(stream, label)| stream.start(random.branch(label)));
    }

    fn forget(&mut self) {
        self.describer = Describer::default();
        self.power = Power::default();
    }

    /// The next tick's first sample comes this long after its start.
    pub fn set_lateness(&mut self, late_s: f64) {
        self.streams.iter_mut().for_each(|stream| stream.set_lateness(late_s));
    }

    /// Adds a tick to mid and side.
    pub fn add(
        &mut self,
        scales: &Scales,
        material: &Material,
        request: &Request,
        Slow { shares, power, ratio }: Slow,
        outs: [&mut [f32]; 2],
    ) {
        self.power.follow(power);
        self.history.advance();
        let query = Query {
            features: self.describer.next(scales, &request.places),
            weights: std::array::from_fn(|feature| f32::from(request.is_fine || feature >= FAST_FEATURES)),
        };
        let own_tick =
            |frame: usize| material.ticks.partition_point(|tick| tick.origin < frame / TICK_FRAMES);
        let target = Target {
            wish: Wish { query, own: request.own_frame.map(|frame| (own_tick(frame), request.variation)) },
            power: self.power,
            is_fine: request.is_fine,
            shares,
            pitch: scales.pitch(&request.places),
            ratio,
        };
        for ((stream, gain), out) in self.streams.iter_mut().zip(request.gains).zip(outs) {
            if gain > 0.0 {
                stream.add(material, &target, &mut self.history, gain, out);
            } else {
                stream.stop(material, out);
            }
        }
    }

    /// Adds a last tick to mid and side, in which they fade.
    pub fn stop(&mut self, material: &Material, outs: [&mut [f32]; 2]) {
        self.streams.iter_mut().zip(outs).for_each(|(stream, out)| stream.stop(material, out));
        self.forget();
    }
}
