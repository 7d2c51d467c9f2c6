//! Random numbers that a run of takes shares out, so that it covers the range of each evenly.
//!
//! Takes are in sets of [`SET`] by their numbers. Each quantity's range is cut into that many parts, and each take of a set
//! gets another of them: a Latin hypercube. Takes whose numbers are far apart, as on a timeline, are independent.

use rustle_dsp::random::Random;

const SET: u64 = 16;

pub struct Draws {
    /// What all the takes of the set have.
    shared: Random,
    place: u64,
}

impl Draws {
    pub fn new(series: &Random, number: u64) -> Self {
        Self { shared: series.branch(number / SET), place: number % SET }
    }

    /// Independent draws for `label`. These do not advance.
    pub fn branch(&self, label: u64) -> Self {
        Self { shared: self.shared.branch(label), place: self.place }
    }

    /// Uniform from -1 to 1.
    pub fn signed(&mut self) -> f32 {
        let quantity = Random::new(self.shared.bits());
        let lot = |place: u64| quantity.branch(place).bits();
        let own = lot(self.place);
        let part = (0..SET).filter(|&other| lot(other) < own).count();
        let within = quantity.branch(SET + self.place).unit();
        2.0 * (part as f32 + within) / SET as f32 - 1.0
    }

    /// Uniform in `0..count`.
    pub fn index(&mut self, count: usize) -> usize {
        ((0.5 * (self.signed() + 1.0) * count as f32) as usize).min(count - 1)
    }

    /// Uniform with unit variance.
    pub fn spread(&mut self) -> f32 {
        3f32.sqrt() * self.signed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_has_one_take_in_each_part_of_every_range_and_in_no_fixed_order() {
        let parts = |set: u64, quantity: usize| -> Vec<usize> {
            let part = |place: u64| {
                let mut draws = Draws::new(&Random::new(7), set * SET + place);
                let value = std::iter::repeat_with(|| draws.signed()).nth(quantity).unwrap();
                ((value + 1.0) * SET as f32 / 2.0) as usize
            };
            (0..SET).map(part).collect()
        };
        for (set, quantity) in (0..20).flat_map(|set| (0..5).map(move |quantity| (set, quantity))) {
            let own = parts(set, quantity);
            assert!((0..SET as usize).all(|part| own.contains(&part)));
            assert!(own != parts(set + 1, quantity) && own != parts(set, quantity + 1));
        }
    }
}
