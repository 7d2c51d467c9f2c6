//! Finds where the events of a take begin.
//!
//! It uses no FFT and no resampling, so a recording is cut in the same places on every computer.

use crate::event::{Outline, Role};
use rustle_dsp::filter::Svf;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::{condition, energy, peak};

const HOP_S: f32 = 0.001;
/// The bands in which a rise is looked for, and the hops over which each is smoothed.
const BANDS: [(f32, usize); 5] = [(250.0, 4), (700.0, 2), (1800.0, 2), (4000.0, 1), (9000.0, 1)];
/// A rise is from the loudest of so many hops before, to the loudest of so many after.
const HOPS_BEFORE: usize = 10;
const HOPS_AFTER: usize = 3;
/// A cut comes this far ahead of its rise, so that the whole of an attack is on its own side.
const EARLY_HOPS: usize = 2;
/// An event lasts at least this long, and more by this share of the time since the take began. Shorter events make takes
/// less like any recording, and break up the ring of the floor.
const SHORTEST_S: f32 = 0.04;
const LENGTHENING: f32 = 0.12;
/// A stretch is cut again, at its best place, while it is this many times the shortest there.
const LONGEST: f32 = 3.0;
/// Over the bands on average: a rise that is an event of its own.
const ONSET_DB: f32 = 2.5;
/// A later contact peaks within this of the take's loudest event.
const CONTACT_DB: f32 = 7.0;
/// Levels leave out what is under this, since a thump says little about what is heard.
const BASS_HZ: f32 = 300.0;
const BEFORE_S: f32 = 0.012;

fn power_db(samples: &[f32]) -> f32 {
    10.0 * ((energy(samples) / samples.len().max(1) as f64) as f32 + 1e-14).pinned_log10()
}

/// For each hop, by how many decibels the bands rise there on average.
fn rises_db(samples: &[f32], rate: u32, hop: usize) -> Vec<f32> {
    let mut rises = vec![0.0; samples.len().div_ceil(hop)];
    for (hz, smoothing) in BANDS {
        let mut filter = Svf::default();
        filter.tune(hz, 1.0, rate as f32);
        let band: Vec<f32> = samples.iter().map(|&x| filter.next(x).0).collect();
        let level = |at: usize| {
            power_db(&band[(at + 1).saturating_sub(smoothing) * hop..band.len().min((at + 1) * hop)])
        };
        let levels: Vec<f32> = (0..rises.len()).map(level).collect();
        let loudest = |levels: &[f32]| levels.iter().copied().fold(f32::MIN, f32::max);
        for at in 1..rises.len() {
            let before = loudest(&levels[at.saturating_sub(HOPS_BEFORE)..at]);
            let after = loudest(&levels[at..levels.len().min(at + HOPS_AFTER + smoothing)]);
            // The hop's own share tells the very start of a rise from the hops that only look ahead to it.
            let rise = 0.8 * (after - before) + 0.2 * (levels[at] - before);
            rises[at] += rise.max(0.0) / BANDS.len() as f32;
        }
    }
    rises
}

/// The hops at which events start, in order, from 0.
fn starts(rises_db: &[f32]) -> Vec<usize> {
    let shortest = |at: usize| (SHORTEST_S / HOP_S + LENGTHENING * at as f32) as usize;
    let mut by_rise: Vec<usize> = (1..rises_db.len()).collect();
    by_rise.sort_by(|&a, &b| rises_db[b].total_cmp(&rises_db[a]));
    let mut starts = vec![0, rises_db.len()];
    for at in by_rise {
        let place = starts.partition_point(|&start| start < at);
        let (before, after) = (starts[place - 1], starts[place]);
        let fits = at - before >= shortest(before) && after - at >= shortest(at);
        let is_wanted =
            rises_db[at] > ONSET_DB || (after - before) as f32 > LONGEST * shortest(before) as f32;
        if fits && is_wanted {
            starts.insert(place, at);
        }
    }
    starts.pop();
    starts
}

/// Each event's first sample and outline. `samples` begin with the first event.
pub fn outlines(samples: &[f32], rate: u32) -> Vec<(usize, Outline)> {
    let hop = ((HOP_S * rate as f32).round() as usize).max(1);
    let rises_db = rises_db(samples, rate, hop);
    let start_hops = starts(&rises_db);
    let firsts: Vec<usize> = start_hops.iter().map(|at| at.saturating_sub(EARLY_HOPS) * hop).collect();

    let mut heard = samples.to_vec();
    condition::high_pass(&mut heard, BASS_HZ, rate);
    let top_db = |samples: &[f32]| samples.chunks(5 * hop).map(power_db).fold(f32::MIN, f32::max);
    let loudest_db = top_db(&heard);
    let seconds = |frames: usize| frames as f32 / rate as f32;
    let outline = |(slice, at): (std::ops::Range<usize>, usize)| {
        let own = &heard[slice.clone()];
        let is_onset = rises_db.get(at).is_some_and(|&rise| rise > ONSET_DB);
        let is_strong = top_db(own) > loudest_db - CONTACT_DB;
        let before = &heard[slice.start.saturating_sub((BEFORE_S * rate as f32) as usize)..slice.start];
        let role = match (is_onset, is_strong) {
            _ if at == 0 => Role::Contact,
            (true, true) => Role::Contact,
            (false, false) if peak(own) < peak(&heard[..slice.start]) && power_db(own) < power_db(before) => {
                Role::Tail
            }
            _ => Role::Grain,
        };
        let outline = Outline {
            start_s: seconds(slice.start),
            gap_s: seconds(slice.len()),
            role,
            level_db: power_db(own),
            before_db: power_db(before),
        };
        (slice.start, outline)
    };
    condition::slices(&firsts, samples.len(), usize::MAX).zip(start_hops).map(outline).collect()
}
