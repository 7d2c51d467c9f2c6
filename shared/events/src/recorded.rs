//! Takes a recording apart into events that keep its own samples.
//!
//! A plain cut would end an event where the next begins, and it would stop dead wherever it was followed by something
//! else. So in each of a few bands, an event keeps as much of what comes after the cut as its own decay would have left.

use crate::cuts;
use crate::event::{Body, Event, Take};
use rustle_dsp::clip::Clip;
use rustle_dsp::filter::{OnePole, one_pole_coefficient};
use rustle_dsp::pinned::Pinned;

struct Band {
    /// Its upper edge.
    top_hz: f32,
    /// Its power is smoothed over this long, and an event's dies away by a factor of e in this long.
    smoothing_s: f32,
    decay_s: f32,
}

const BANDS: [Band; 4] = [
    Band { top_hz: 250.0, smoothing_s: 0.008, decay_s: 0.016 },
    Band { top_hz: 900.0, smoothing_s: 0.003, decay_s: 0.010 },
    Band { top_hz: 3500.0, smoothing_s: 0.0015, decay_s: 0.007 },
    Band { top_hz: f32::INFINITY, smoothing_s: 0.001, decay_s: 0.005 },
];
/// An event's tail ends after this many of its decay times.
const TAIL_DECAYS: f32 = 5.0;
/// Masks are worked out this often, and are straight lines between.
const MASK_HOP: usize = 16;

/// A low-pass filter run forwards and backwards twice, which shifts nothing in time.
fn below(samples: &[f32], corner_hz: f32, rate: u32) -> Vec<f32> {
    // Each pass is 6 dB down at its own corner, so that is put higher.
    let coefficient = one_pole_coefficient(1.5 * corner_hz, rate as f32);
    let mut low = samples.to_vec();
    for _pass in 0..4 {
        let mut filter = OnePole::default();
        low.iter_mut().for_each(|x| *x = filter.next(*x, coefficient));
        low.reverse();
    }
    low
}

/// The amplitude of what comes after `cut` that belongs to the event before it, for each [`MASK_HOP`] until that is none.
fn tail_mask(band: &Band, powers: &[f32], cut: usize, rate: u32) -> Vec<f32> {
    let hops = |seconds: f32| (seconds * rate as f32 / MASK_HOP as f32).ceil() as usize;
    let mean = |from: usize, to: usize| {
        let span = &powers[from.min(powers.len())..to.min(powers.len())];
        span.iter().sum::<f32>() / span.len().max(1) as f32
    };
    let reach = hops(band.smoothing_s);
    let first = cut / MASK_HOP;
    let before = mean(first.saturating_sub(3 * reach), first);
    let length = hops(TAIL_DECAYS * band.decay_s);
    let mask = |hop: usize| {
        let share = hop as f32 / length as f32;
        let left = before * (-TAIL_DECAYS * share).pinned_exp();
        let all = mean((first + hop).saturating_sub(reach), first + hop + reach + 1);
        (left / (all + 1e-20)).sqrt().min(1.0) * (1.0 - share * share)
    };
    std::iter::once(1.0).chain((1..=length).map(mask)).collect()
}

/// The mask's value `frames` after its cut.
fn at(mask: &[f32], frames: usize) -> f32 {
    let [from, to] = [0, 1].map(|next| mask.get(frames / MASK_HOP + next).copied().unwrap_or(0.0));
    from + (to - from) * (frames % MASK_HOP) as f32 / MASK_HOP as f32
}

impl Take {
    /// `samples` are mono, and begin with the take's first contact.
    pub fn recorded(samples: &[f32], rate: u32) -> Self {
        let outlines = cuts::outlines(samples, rate);
        let mut sounds = vec![Vec::new(); outlines.len()];
        let mut rest = samples.to_vec();
        for band in &BANDS {
            let own = if band.top_hz.is_finite() { below(&rest, band.top_hz, rate) } else { rest.clone() };
            rest.iter_mut().zip(&own).for_each(|(rest, own)| *rest -= own);
            let powers: Vec<f32> = own.chunks(MASK_HOP).map(|hop| hop.iter().map(|x| x * x).sum()).collect();
            let mut earlier_tail = Vec::new();
            for (index, (sound, &(start, _))) in sounds.iter_mut().zip(&outlines).enumerate() {
                let cut = outlines.get(index + 1).map_or(own.len(), |next| next.0);
                let tail = tail_mask(band, &powers, cut, rate);
                let end = own.len().min(cut + tail.len() * MASK_HOP);
                sound.resize(sound.len().max(end - start), 0.0);
                for (out, n) in sound.iter_mut().zip(start..end) {
                    // It will follow some other event, so powers add where samples once did.
                    let head = (1.0 - at(&earlier_tail, n - start).powi(2)).sqrt();
                    *out += own[n] * head * n.checked_sub(cut).map_or(1.0, |frames| at(&tail, frames));
                }
                earlier_tail = tail;
            }
        }
        let event = |(sound, (_, outline))| Event {
            outline,
            body: Body::Recorded(Clip::from_channels(vec![sound], rate)),
        };
        Self { events: sounds.into_iter().zip(outlines).map(event).collect(), low_cut_hz: None }
    }
}
