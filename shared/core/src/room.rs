//! A room's impulse response: built in, or the user's own.

use crate::intake::{self, Intake};
use crate::{Cache, Job};
use anyhow::{Context, Result, ensure};
use rustle_dsp::convolve::Response;
use rustle_dsp::filter::{OnePole, one_pole_coefficient};
use rustle_dsp::resample::resample;
use rustle_dsp::{condition, peak, rooms};
use rustle_files::{Audio, Source};
use std::sync::{Arc, LazyLock, OnceLock};

pub const MAX_SECONDS: f64 = 10.0;

crate::choices! {
    /// The Room parameter.
    pub enum RoomChoice {
        None = "none",
        Closet = "closet",
        Room = "room",
        Hallway = "hallway",
        Stairwell = "stairwell",
        Hall = "hall",
        /// The patch's impulse response.
        Own = "own",
    }
}

/// The choices between the first and the last.
const BUILT_IN: [rooms::Room; 5] = [
    rooms::Room { cubic_metres: 6.0, decay_s: 0.2, brightness: 0.5 },
    rooms::Room { cubic_metres: 60.0, decay_s: 0.45, brightness: 0.55 },
    rooms::Room { cubic_metres: 90.0, decay_s: 0.9, brightness: 0.6 },
    rooms::Room { cubic_metres: 300.0, decay_s: 1.9, brightness: 0.6 },
    rooms::Room { cubic_metres: 5000.0, decay_s: 2.4, brightness: 0.4 },
];
/// Against its peak: where a response ends.
const END: f32 = 1e-6;
/// Responses are made equally loud for noise that falls from here, as most sounds do.
const WEIGHTING_HZ: f32 = 500.0;
/// Resampling rings before a sharp start, so a response gets this many quiet frames first.
const LEAD: usize = 8;

pub struct Room {
    taps: [Vec<f32>; 2],
    rate: u32,
    prepared: Prepared,
}

/// Left and right at each rate so far, in a list that the audio thread can read while it grows.
#[derive(Default)]
struct Prepared(OnceLock<Box<(u32, [Response; 2], Prepared)>>);

impl Room {
    fn new(mut taps: [Vec<f32>; 2], rate: u32) -> Self {
        let weighted = |taps: &[f32]| {
            let speed = one_pole_coefficient(WEIGHTING_HZ, rate as f32);
            let mut filter = OnePole::default();
            taps.iter().chain(&[0.0; 2048]).map(|&x| f64::from(filter.next(x, speed)).powi(2)).sum::<f64>()
        };
        let scale = (2.0 * weighted(&[1.0]) / (weighted(&taps[0]) + weighted(&taps[1]))).sqrt() as f32;
        taps.iter_mut().flatten().for_each(|x| *x *= scale);
        Self { taps, rate, prepared: Prepared::default() }
    }

    /// The first call takes time.
    pub(crate) fn built_in() -> &'static [Self] {
        static ROOMS: LazyLock<[Room; 5]> = LazyLock::new(|| {
            BUILT_IN.map(|room| {
                let first_seed = 2 * room.cubic_metres as u64;
                Room::new([first_seed, first_seed + 1].map(|seed| room.response(seed)), rooms::RATE)
            })
        });
        &*ROOMS
    }

    /// While a room is in use, its source gives that same one, so an edit to the sound does not cut its tail.
    pub(crate) fn load(source: &Source, job: &Job) -> Result<Arc<Self>> {
        static IN_USE: Cache<Room> = Cache::new();
        IN_USE.get(intake::cache_key(source), || {
            let response = Intake { max_s: MAX_SECONDS, ..Intake::ANY }.read(source, job)?.front();
            Self::of_response(&response).with_context(|| source.name().to_owned())
        })
    }

    fn of_response(response: &Audio) -> Result<Self> {
        let top = response.peak();
        ensure!(top > Intake::ANY.silence, "the impulse response is silent");
        let mut taps = response.stereo();
        let spans = taps.iter().filter_map(|taps| condition::span(taps, |x| x.abs() > END * top));
        let length = spans.map(|span| span.end).max().unwrap_or(1);
        taps.iter_mut().for_each(|taps| taps.truncate(length));
        taps.iter_mut().flatten().for_each(|x| *x /= top);
        Ok(Self::new(taps, response.rate))
    }

    /// As a baked preset keeps it.
    pub(crate) fn packed(&self) -> (u32, &[Vec<f32>; 2]) {
        (self.rate, &self.taps)
    }

    pub(crate) fn unpacked((rate, taps): (u32, [Vec<f32>; 2])) -> Result<Self> {
        let lengths = 1..=((MAX_SECONDS + 0.01) * f64::from(rate)) as usize;
        ensure!(taps.iter().all(|taps| lengths.contains(&taps.len())), "its room is out of range");
        Ok(Self { taps, rate, prepared: Prepared::default() })
    }

    /// Makes [`Self::at`] answer for this rate.
    pub(crate) fn prepare(&self, rate: u32) {
        let response = |taps: &Vec<f32>| {
            if rate == self.rate {
                return Response::new(taps, rate as f32);
            }
            let quiet = 1e-3 * peak(taps);
            let lead = vec![0.0; LEAD - taps.iter().take(LEAD).take_while(|x| x.abs() < quiet).count()];
            let mut taps = resample(&[&lead[..], taps, &[0.0; 64]].concat(), self.rate, rate);
            taps.iter_mut().for_each(|x| *x *= self.rate as f32 / rate as f32);
            Response::new(&taps, rate as f32)
        };
        let mut list = &self.prepared;
        loop {
            let (own_rate, _, rest) = &**list
                .0
                .get_or_init(|| Box::new((rate, self.taps.each_ref().map(response), Prepared::default())));
            if *own_rate == rate {
                return;
            }
            list = rest;
        }
    }

    /// It neither waits nor allocates.
    pub(crate) fn at(&self, rate: u32) -> Option<&[Response; 2]> {
        let mut list = std::iter::successors(self.prepared.0.get(), |entry| entry.2.0.get());
        list.find(|entry| entry.0 == rate).map(|entry| &entry.1)
    }
}
