//! Takes that are cut or fitted, and played again.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use rustle_dsp::random::Random;
use rustle_dsp::{Complex64, damped, dot, energy, peak};
use rustle_events::{Chain, FIT_RATE, Manner, Player, Pool, Take, stored};

const RATE: f32 = FIT_RATE as f32;
const FRAMES: usize = 16_000;
const BLOCK: usize = 128;

/// Three blows, each with partials of its own, over a little hiss.
fn blows(seed: u64) -> Vec<f32> {
    let mut random = Random::new(seed);
    let mut samples: Vec<f32> = (0..FRAMES).map(|_| 2e-4 * random.bell()).collect();
    for start in [0, 3500 + random.index(900), 8000 + random.index(900)] {
        for _ in 0..12 {
            let exponent =
                Complex64::new((-random.among([1.5e-3, 2e-2])).into(), random.among([0.03, 1.2]).into());
            damped::add(&mut samples[start..], exponent, Complex64::new(0.0, (0.04 * random.bell()).into()));
        }
    }
    samples
}

fn play(pool: &Pool, take: usize, variation: f32, seed: u64) -> Vec<f32> {
    let mut random = Random::new(seed);
    let mut player = Player::new(RATE);
    player.reset(&mut random);
    let mut chain = Chain::new(pool, take, variation, random);
    let mut out = vec![0.0; 2 * FRAMES];
    for (index, block) in out.chunks_mut(BLOCK).enumerate() {
        let now_s = (index * BLOCK) as f32 / RATE;
        while let Some(link) = chain.next_before(now_s + BLOCK as f32 / RATE, pool) {
            player.start(
                link.event,
                Manner { delay_s: link.start_s - now_s, gain: link.gain, ratio: link.ratio, ring: 1.0 },
            );
        }
        player.add(pool, 1.0, block);
    }
    assert!(chain.has_ended() && !player.is_sounding());
    out
}

fn correlation(a: &[f32], b: &[f32]) -> f64 {
    f64::from(dot(a, b)) / (energy(a) * energy(b)).sqrt()
}

fn pools(seeds: std::ops::Range<u64>) -> [Pool; 2] {
    let fitted: Vec<Take> = seeds.clone().map(|seed| Take::fitted(&blows(seed), 150)).collect();
    let recorded = seeds.map(|seed| Take::recorded(&blows(seed), FIT_RATE)).collect();
    [recorded, stored::read(&stored::write(&fitted)).unwrap()].map(|takes| Pool::new(takes).unwrap())
}

#[test]
fn without_variation_a_take_keeps_its_waveform_and_its_level() {
    for seed in 0..3 {
        for pool in pools(seed..seed + 1) {
            let played = play(&pool, 0, 0.0, 0);
            assert!(correlation(&played, &blows(seed)) > 0.9, "seed {seed}");
            assert!((energy(&played) / energy(&blows(seed)) - 1.0).abs() < 0.15, "seed {seed}");
        }
    }
}

#[test]
fn a_new_take_is_none_of_the_old_and_still_has_three_sharp_blows() {
    for pool in pools(0..5) {
        for seed in 0..10 {
            let played = play(&pool, seed as usize, 0.5, seed);
            assert!((0..5).all(|old| correlation(&played, &blows(old)) < 0.85), "seed {seed}");
            let peaks: Vec<f32> = played.chunks(44).map(peak).collect();
            let is_blow =
                |at: usize| peaks[at] > 0.1 * peak(&peaks) && peaks[at] > 4.0 * peak(&peaks[at - 20..at - 1]);
            let later = (20..peaks.len()).filter(|&at| is_blow(at) && !is_blow(at - 1)).count();
            assert!(peaks[0] > 0.3 * peak(&peaks[..20]) && later == 2, "seed {seed}: {later} later blows");
        }
    }
}

#[test]
fn odd_takes_and_damaged_bytes_do_no_harm() {
    for samples in [vec![0.5], vec![0.0; 3000], vec![0.3; 3000], blows(0)[..100].to_vec()] {
        let fitted = stored::read(&stored::write(&[Take::fitted(&samples, 50)])).unwrap();
        for takes in [fitted, vec![Take::recorded(&samples, FIT_RATE)]] {
            assert!(play(&Pool::new(takes).unwrap(), 0, 1.0, 0).iter().all(|x| x.abs() < 2.0));
        }
    }
    let bytes = stored::write(&[Take::fitted(&blows(0), 50)]);
    assert!((1..bytes.len()).step_by(37).all(|length| stored::read(&bytes[..length]).is_err()));
    let mut random = Random::new(0);
    for _ in 0..2000 {
        let mut damaged = bytes.clone();
        damaged[random.index(bytes.len())] = random.bits() as u8;
        if let Some(pool) = stored::read(&damaged).ok().and_then(Pool::new) {
            let mut player = Player::new(RATE);
            player.start(
                random.index(pool.events().len()),
                Manner { delay_s: 0.0, gain: 1.0, ratio: 1.0, ring: 1.0 },
            );
            let mut out = [0.0; 1000];
            player.add(&pool, 1.0, &mut out);
            assert!(out.iter().all(|x| x.is_finite()));
        }
    }
}
