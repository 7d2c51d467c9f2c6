//! A room's impulse response: built in, or the user's own.

use anyhow::{Context, Result, ensure};
use parking_lot::Mutex;
use rustle_dsp::convolve::Response;
use rustle_dsp::filter::{OnePole, approach};
use rustle_dsp::resample::resample;
use rustle_dsp::{peak, rooms};
use rustle_files::Source;
use std::sync::{Arc, LazyLock, OnceLock, Weak};

pub const MAX_SECONDS: f64 = 10.0;
pub const CHOICES: &[&str] = &["none", "closet", "room", "hallway", "stairwell", "hall", "own"];
pub const OWN: usize = CHOICES.len() - 1;
/// The volume, reverberation time and brightness of the choices between the first and the last.
const BUILT_IN: [[f32; 3]; 5] =
    [[6.0, 0.2, 0.5], [60.0, 0.45, 0.55], [90.0, 0.9, 0.6], [300.0, 1.9, 0.6], [5000.0, 2.4, 0.4]];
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
            let (mut filter, speed) = (OnePole::default(), approach(WEIGHTING_HZ, rate as f32));
            taps.iter().chain(&[0.0; 2048]).map(|&x| f64::from(filter.next(x, speed)).powi(2)).sum::<f64>()
        };
        let scale = (2.0 * weighted(&[1.0]) / (weighted(&taps[0]) + weighted(&taps[1]))).sqrt() as f32;
        taps.iter_mut().flatten().for_each(|x| *x *= scale);
        Self { taps, rate, prepared: Prepared::default() }
    }

    /// The first call takes time.
    pub(crate) fn built_in() -> &'static [Self] {
        static ROOMS: LazyLock<[Room; 5]> = LazyLock::new(|| {
            BUILT_IN.map(|[cubic_metres, decay_s, brightness]| {
                let room = rooms::Room { cubic_metres, decay_s, brightness };
                Room::new([0, 1].map(|side| room.response(2 * cubic_metres as u64 + side)), rooms::RATE)
            })
        });
        &*ROOMS
    }

    /// While a room is in use, its source gives that same one, so an edit to the sound does not cut its tail.
    pub(crate) fn load(source: &Source) -> Result<Arc<Self>> {
        static IN_USE: Mutex<Vec<(String, Weak<Room>)>> = Mutex::new(Vec::new());
        let mut in_use = IN_USE.lock();
        in_use.retain(|(_, room)| room.strong_count() > 0);
        if let Some(room) =
            in_use.iter().find(|(hash, _)| hash == source.hash()).and_then(|(_, room)| room.upgrade())
        {
            return Ok(room);
        }
        let audio = source.decode(MAX_SECONDS)?;
        let read = || {
            let (mut taps, top) = (audio.stereo(), audio.peak());
            ensure!(taps.iter().any(|taps| peak(taps) > 1e-6), "the impulse response is silent");
            let last = taps.iter().filter_map(|taps| taps.iter().rposition(|x| x.abs() > 1e-6 * top)).max();
            taps.iter_mut().for_each(|taps| taps.truncate(last.unwrap_or(0) + 1));
            taps.iter_mut().flatten().for_each(|x| *x /= top);
            Ok(Arc::new(Self::new(taps, audio.rate)))
        };
        let room = read().with_context(|| source.name().to_owned())?;
        in_use.push((source.hash().to_owned(), Arc::downgrade(&room)));
        Ok(room)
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
