//! A hit as its attack, its tones and its noise, which add up to it exactly.

use anyhow::Result;
use rustle_core::Job;
use rustle_dsp::fast;
use rustle_dsp::one_shot::OneShot;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::spectrum::Stft;

/// A tone stays between these times above the spectrum around it, in power, for three frames.
const TONAL: [f32; 2] = [3.0, 10.0];
const AROUND_BINS: usize = 10;
/// The attack is held for this long after its peak, and then takes as long to hand over.
pub const HOLD_S: f32 = 0.005;

/// Each by channel.
pub struct Parts {
    pub attack: Vec<Vec<f32>>,
    pub tones: Vec<Vec<f32>>,
    pub noise: Vec<Vec<f32>>,
}

/// For each frame, how far each bin stands above its neighbours.
fn prominences(hit: &OneShot, stft: &mut Stft, lead: usize, job: &Job) -> Result<Vec<Vec<f32>>> {
    let led: Vec<Vec<f32>> =
        hit.channels.iter().map(|channel| [&vec![0.0; lead], &channel[..]].concat()).collect();
    let frames = stft.frames(led[0].len());
    let frame = |frame: usize| {
        job.report(frame as f32 / frames as f32)?;
        let mut logs = vec![1e-12; stft.size() / 2 + 1];
        for channel in &led {
            logs.iter_mut().zip(stft.analyse(channel, frame)).for_each(|(power, z)| *power += z.norm_sqr());
        }
        logs.iter_mut().for_each(|power| *power = fast::ln(*power));
        let mut sums = vec![0.0];
        sums.extend(logs.iter().scan(0.0, |sum, log| {
            *sum += log;
            Some(*sum)
        }));
        let above = |(bin, log): (usize, &f32)| {
            let (from, to) = (bin.saturating_sub(AROUND_BINS), logs.len().min(bin + AROUND_BINS + 1));
            log - (sums[to] - sums[from]) / (to - from) as f32
        };
        Ok(logs.iter().enumerate().map(above).collect())
    };
    (0..frames).map(frame).collect()
}

pub fn split(hit: &OneShot, job: &Job) -> Result<Parts> {
    let size = Stft::size_for((hit.decay_s / 3.0).clamp(0.01, 0.05), hit.rate);
    let (mut stft, lead) = (Stft::new(size, size / 4), size / 2);
    let (above, [low, high]) =
        (prominences(hit, &mut stft, lead, &job.part(0.0, 0.5))?, TONAL.map(f32::pinned_ln));
    let mut parts = Parts { attack: Vec::new(), tones: Vec::new(), noise: Vec::new() };
    for channel in &hit.channels {
        let led = [&vec![0.0; lead], &channel[..], &vec![0.0; lead]].concat();
        let mut tones = vec![0.0; led.len()];
        for frame in 0..stft.frames(led.len()) {
            job.report(0.5)?;
            // A frame that holds the attack says little of the tones, so it looks ahead.
            let [a, b, c] = [0, 2, 4].map(|ahead| &above[(frame.max(4) + ahead).min(above.len() - 1)]);
            let bins = stft.analyse(&led, frame);
            for (bin, z) in bins.iter_mut().enumerate() {
                let lasting = |bin: usize| a.get(bin).map_or(0.0, |first| first.min(b[bin]).min(c[bin]));
                *z *= ((lasting(bin).max(lasting(bin + 1)).max(lasting(bin.saturating_sub(1))) - low)
                    / (high - low))
                    .clamp(0.0, 1.0);
            }
            stft.add_back(&mut tones, frame);
        }
        let after = |n: usize| ((n as f32 / hit.rate as f32 - hit.attack_s) / HOLD_S - 1.0).clamp(0.0, 1.0);
        let part = |share: &dyn Fn(f32, f32, f32) -> f32| {
            channel
                .iter()
                .zip(&tones[lead..])
                .enumerate()
                .map(|(n, (&x, &tone))| share(x, tone, after(n)))
                .collect()
        };
        parts.attack.push(part(&|x, _, after| x * (1.0 - after)));
        parts.tones.push(part(&|_, tone, after| tone * after));
        parts.noise.push(part(&|x, tone, after| (x - tone) * after));
    }
    Ok(parts)
}
