//! Hits that are mostly noise, such as a step on gravel.

use crate::support::*;
use rustle_dsp::random::Random;
use rustle_dsp::{Complex64, damped, energy};
use rustle_probe::{RATE, band_db, between, likeness};

/// Half a second of grains, with a heel at the start and a toe at 0.13 s.
fn crunch(seed: u64) -> Vec<f32> {
    let mut random = Random::new(seed);
    let mut samples = vec![0.0; RATE as usize / 2];
    add_burst(&mut samples, 0.004, 6000.0, &mut random);
    for (start_s, level) in [(0.0, 0.2), (0.13, 0.15)] {
        for _ in 0..150 {
            let wait_s = 0.04 * random.wait().min(5.0);
            let grain = &mut samples[((start_s + wait_s) * RATE as f32) as usize..];
            add_burst(grain, level * random.unit() * (-wait_s / 0.05).exp(), 40.0, &mut random);
        }
    }
    samples
}

/// How far the toe rises over the lull before it.
fn toe_db(step: &[f32]) -> f64 {
    let levels: Vec<f64> = between(step, 0.07, 0.2).chunks_exact(RATE as usize / 100).map(energy).collect();
    let rise = |at: usize| levels[at..].iter().copied().fold(0.0, f64::max) / levels[at];
    db((0..levels.len()).map(rise).fold(0.0, f64::max))
}

#[test]
fn noise_does_not_ring_and_its_later_contact_stays_one() {
    for seed in 1..4 {
        let recording = crunch(seed);
        let object = Object::of(&recording);
        let takes = [0, 1, 2, 3].map(|number| object.take(&[], number));
        for take in &takes {
            assert!(
                toe_db(take) > toe_db(&recording) - 7.0,
                "{} against {}",
                toe_db(take),
                toe_db(&recording)
            );
        }
        assert!(takes.windows(2).all(|pair| likeness(&pair[0][..12_000], &pair[1]) < 0.6));
        // Nothing rings on, however long it is let.
        let [usual, long] =
            ["100", "1000"].map(|decay| energy(&object.plain(&[("decay", decay), ("residue", "100")])));
        assert!(db(long / usual) < 1.0, "{}", db(long / usual));
    }
}

#[test]
fn a_true_resonance_in_noise_still_rings() {
    for seed in 5..11 {
        let mut recording = crunch(seed);
        let exponent = Complex64::new(-9.0, std::f64::consts::TAU * 700.0) / f64::from(RATE);
        damped::add(&mut recording, exponent, Complex64::new(0.0, 0.08));
        let object = Object::of(&recording);
        let [usual, long] = ["100", "400"].map(|decay| object.plain(&[("decay", decay), ("residue", "100")]));
        let gain_db =
            |from_hz, to_hz| band_db(&long[..usual.len()], from_hz, to_hz) - band_db(&usual, from_hz, to_hz);
        let [resonance_db, noise_db] = [gain_db(680, 720), gain_db(2000, 16_000)];
        assert!(resonance_db > 4.0 && noise_db < 1.0, "{seed}: {resonance_db} {noise_db}");
    }
}

#[test]
fn noise_is_played_by_modes_as_the_residue_is_turned_down() {
    let object = Object::of(&crunch(1));
    let level_db = |residue: &str| db(energy(&object.plain(&[("residue", residue)])));
    for residue in ["75", "50", "25", "0"] {
        assert!((level_db(residue) - level_db("100")).abs() < 4.0, "{residue}");
    }
}
