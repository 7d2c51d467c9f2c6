//! Seeded randomness. Saved projects depend on these exact sequences, so they live here and not in
//! a crate that may change them.

use crate::pinned::Pinned;

/// A SplitMix64 generator.
#[derive(Clone, Debug, Default)]
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// An independent generator for `label`. This one does not advance.
    #[must_use]
    pub fn branch(&self, label: u64) -> Self {
        Self(Self(Self(self.0).bits() ^ label).bits())
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// Uniform in `0..1`.
    #[inline]
    pub fn unit(&mut self) -> f32 {
        (self.bits() >> 40) as f32 / (1 << 24) as f32
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.unit()
    }

    /// Evenly spread in octaves.
    pub fn among(&mut self, [low, high]: [f32; 2]) -> f32 {
        low * (high / low).pinned_powf(self.unit())
    }

    /// The smooth curve called `label`, which takes a new [`Self::spread`] value at every whole position from zero up.
    #[inline]
    pub fn curve(&self, label: u64, position: f64) -> f32 {
        let (whole, x) = (position as u64, (position - position as u64 as f64) as f32);
        let own = self.0 ^ label.wrapping_mul(0xd6e8_feb8_6659_fd93);
        let [from, to] = [whole, whole + 1]
            .map(|knot| Self(own.wrapping_add(knot.wrapping_mul(0x9e37_79b9_7f4a_7c15))).spread());
        from + (to - from) * x * x * (3.0 - 2.0 * x)
    }

    /// Uniform with unit variance, so never beyond ±1.73: variation without freak takes.
    #[inline]
    pub fn spread(&mut self) -> f32 {
        (self.unit() - 0.5) * 12f32.sqrt()
    }

    /// Bell-shaped with unit variance, never beyond ±3.
    #[inline]
    pub fn bell(&mut self) -> f32 {
        let bits = self.bits();
        let sum: u64 = (0..3).map(|part| (bits >> (21 * part)) & 0x1f_ffff).sum();
        2.0 * (sum as f32 / (1 << 21) as f32 - 1.5)
    }

    /// The wait until the next event of a Poisson process with one event per unit of time.
    #[inline]
    pub fn wait(&mut self) -> f32 {
        -(1.0 - self.unit()).pinned_ln()
    }

    /// Uniform in `0..count`.
    pub fn index(&mut self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }
}

/// A smooth random curve that takes a new [`Random::spread`] value at every whole position.
#[derive(Clone, Debug, Default)]
pub struct Wander {
    random: Random,
    from: f32,
    to: f32,
    position: f64,
}

impl Wander {
    pub fn new(mut random: Random) -> Self {
        Self { from: random.spread(), to: random.spread(), random, position: 0.0 }
    }

    /// Moves on by `distance` and returns the value there.
    #[inline]
    pub fn advance(&mut self, distance: f32) -> f32 {
        self.position += f64::from(distance);
        while self.position >= 1.0 {
            self.position -= 1.0;
            self.from = std::mem::replace(&mut self.to, self.random.spread());
        }
        let x = self.position as f32;
        self.from + (self.to - self.from) * x * x * (3.0 - 2.0 * x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sequence_is_splitmix64() {
        assert_eq!(Random::new(0).bits(), 0xe220_a839_7b1d_cdaf);
    }

    #[test]
    fn draws_have_unit_variance() {
        for draw in [Random::spread, Random::bell] {
            let mut random = Random::new(1);
            let draws: Vec<f32> = (0..50_000).map(|_| draw(&mut random)).collect();
            assert!((crate::energy(&draws) / 50_000.0 - 1.0).abs() < 0.03);
            assert!((draws.iter().sum::<f32>() / 50_000.0).abs() < 0.02);
        }
    }
}
