//! A fire that Transfer learned, from which Texture makes a recording.

use anyhow::Result;
use rustle_dsp::noise_bands::{BANDS, Carriers, HOP, RATE, Synth, Tuning};
use rustle_dsp::random::Random;
use rustle_neural::ModelFile;
use rustle_neural::band_net::{BandNet, Pass, curves};

pub static MODEL: &[u8] = include_bytes!("../../../models/transfer/retired/fire.onnx");

/// The learned curves are cut into stretches of this share of their length, of which this many are drawn.
const STRETCH_DIVISOR: usize = 14;
const STRETCHES: usize = 56;
const BATCH_FRAMES: usize = 32;
/// Side over mid.
const WIDTH: f32 = 0.6;

/// The fire's own curves, shuffled to four times their length and played through its network, in stereo at the bands' rate.
pub fn sound() -> Result<[Vec<f32>; 2]> {
    let ModelFile { card, onnx } = ModelFile::parse(MODEL)?;
    let net = BandNet::from_onnx(&onnx, card.controls.len())?;
    let learned = curves::read(&card)?;
    let stretch = learned.len() / STRETCH_DIVISOR;
    let mut random = Random::new(2);
    let rows: Vec<_> = (0..STRETCHES)
        .flat_map(|_| &learned[random.index(learned.len() - stretch)..][..stretch])
        .copied()
        .collect();

    let mut pass = Pass::new(BATCH_FRAMES);
    let mut synth = Synth::new(RATE as f32);
    let window = 2 * synth.reach() + 1;
    let mut noises = [0, 1].map(|seed| {
        let mut carriers = Carriers::default();
        carriers.start(Random::new(seed));
        (carriers, vec![0.0; rows.len() * HOP + window])
    });
    for (batch, rows) in rows.chunks(BATCH_FRAMES).enumerate() {
        pass.forward(&net, rows);
        let frames = (BATCH_FRAMES * batch..).take(rows.len());
        for (frame, amplitudes) in frames.zip(pass.amplitudes.chunks(BANDS)) {
            for (carriers, out) in &mut noises {
                synth.add(carriers, amplitudes, Tuning::NONE, 0.0, &mut out[frame * HOP..][..window]);
            }
        }
    }
    let [(_, mid), (_, side)] = noises;
    Ok([WIDTH, -WIDTH].map(|width| mid.iter().zip(&side).map(|(mid, side)| mid + width * side).collect()))
}
