//! Measures on what a plugin played.

use rustle_dsp::gain_to_db;
use rustle_dsp::spectrum::Fft;
use rustle_tests::Stereo;

/// The least peak that is worth comparing.
pub const AUDIBLE: f32 = 1e-3;

/// The largest magnitude. A sample that is not finite makes it infinite.
pub fn peak(audio: &Stereo) -> f32 {
    audio.iter().flatten().map(|x| if x.is_finite() { x.abs() } else { f32::INFINITY }).fold(0.0, f32::max)
}

pub fn from(audio: &Stereo, start: usize) -> Stereo {
    audio.each_ref().map(|channel| channel[start..].to_vec())
}

/// The largest difference, in dB under the peak of `a`.
pub fn difference_db(a: &Stereo, b: &Stereo) -> f32 {
    assert_eq!(a[0].len(), b[0].len());
    assert!(peak(a) > AUDIBLE && peak(a).is_finite(), "there is nothing to compare");
    gain_to_db(peak(&[0, 1].map(|side| a[side].iter().zip(&b[side]).map(|(a, b)| a - b).collect())) / peak(a))
}

#[track_caller]
pub fn assert_same(a: &Stereo, b: &Stereo, what: &str) {
    assert!(difference_db(a, b) < -90.0, "{what}: they differ at {} dB", difference_db(a, b));
}

/// The largest change of slope between samples. A click shows here, and a low tone hardly does.
pub fn roughest(samples: &[f32]) -> f32 {
    samples.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs()).fold(0.0, f32::max)
}

/// The power at each quarter of a hertz, on a scale that does not depend on the rate.
pub fn spectrum(samples: &[f32], rate: u32) -> Vec<f32> {
    Fft::new(4 * rate as usize).transform(samples.iter().map(|x| x / rate as f32))[..4 * 16_000]
        .iter()
        .map(|z| z.norm_sqr())
        .collect()
}

/// A spectrum as it would be this many cents higher.
pub fn transposed(power: &[f32], cents: f32) -> Vec<f32> {
    let ratio = (-f64::from(cents) / 1200.0).exp2();
    let read = |bin: usize| {
        let place = bin as f64 * ratio;
        let [below, above] = [0, 1].map(|side| power.get(place as usize + side).copied().unwrap_or(0.0));
        below + place.fract() as f32 * (above - below)
    };
    (0..power.len()).map(read).collect()
}

/// How much higher `other` is, up to 20 cents. One peak of a noisy sound says little, so it matches the half octave to each
/// side of `bin`.
pub fn cents_between(power: &[f32], other: &[f32], bin: usize) -> f32 {
    let span = bin * 7 / 10..(bin * 14 / 10).min(power.len());
    let likeness = |cents: f32| {
        let own = &transposed(power, cents)[span.clone()];
        let product: f64 =
            own.iter().zip(&other[span.clone()]).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum();
        product / rustle_dsp::energy(own).sqrt()
    };
    let tried = (-40..=40).map(|step| 0.5 * step as f32).map(|cents| (cents, likeness(cents)));
    tried.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}
