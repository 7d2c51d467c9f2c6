//! Chooses the stretches to learn from. Loud ones come up more often, and silent ones, which teach nothing, never do.

use rustle_dsp::energy;
use rustle_dsp::noise_bands::HOP;
use rustle_dsp::random::Random;

const GOLDEN: f64 = 0.618_033_988_749_895;
/// Frames that are weighed together.
const CELL: usize = 64;
/// Every cell that sounds has this weight, and 1 more at the recording's own RMS level.
const LEAST_WEIGHT: f64 = 0.5;

pub struct Sampler {
    /// The sum of the weights up to the end of each cell.
    ends: Vec<f64>,
    frames: usize,
    /// From 0 to 1 through the weights. Golden steps visit them evenly.
    place: f64,
}

impl Sampler {
    /// `gains` are those after the network, one for each frame of `samples`.
    pub fn new(samples: &[f32], gains: &[f32], random: &mut Random) -> Self {
        let power = |samples: &[f32]| energy(samples) / samples.len() as f64;
        let mean_power = power(samples);
        let mut total = 0.0;
        let mut ends = Vec::new();
        for (gains, samples) in gains.chunks(CELL).zip(samples.chunks(CELL * HOP)) {
            if gains.iter().any(|&gain| gain > 0.0) {
                total += LEAST_WEIGHT + (power(samples) / mean_power).sqrt();
            }
            ends.push(total);
        }
        Self { ends, frames: gains.len(), place: random.unit().into() }
    }

    /// The first frame of a stretch of `length`. The recording is read as a circle.
    pub fn next(&mut self, length: usize, random: &mut Random) -> usize {
        self.place = (self.place + GOLDEN).fract();
        let wanted = self.place * self.ends.last().unwrap_or(&0.0);
        let middle = self.ends.partition_point(|&end| end <= wanted) * CELL + random.index(CELL);
        (middle + self.frames - (length / 2) % self.frames) % self.frames
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn silence_is_never_chosen_and_a_loud_part_more_often_than_a_faint_one() {
        const PART: usize = 10 * CELL;
        let gains: Vec<f32> = [0.0, 0.01, 1.0].into_iter().flat_map(|gain| [gain; PART]).collect();
        let samples: Vec<f32> = gains.iter().flat_map(|&gain| [gain; HOP]).collect();
        let mut random = Random::new(1);
        let mut sampler = Sampler::new(&samples, &gains, &mut random);
        let mut counts = [0; 3];
        for _ in 0..1000 {
            let middle = (sampler.next(200, &mut random) + 100) % gains.len();
            counts[middle / PART] += 1;
        }
        assert!(counts[0] == 0 && (150..230).contains(&counts[1]), "{counts:?}");
    }
}
