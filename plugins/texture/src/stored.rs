//! A recording's cells as they are kept, so that they are measured only once.
//!
//! An FFT rounds differently on each kind of processor, and one last bit is enough to send a walk another way. So a
//! project keeps the cells of its recordings, and `models/texture/recipes` those of the factory's sources.

use crate::describe::{BANDS, Cell, DESCRIPTORS};
use crate::factory::Recipe;

/// The first byte. Cells of another version are measured again.
const VERSION: u8 = 1;
/// The bands' powers, the descriptors and the peak, as little-endian `f32`.
const NUMBERS: usize = BANDS + DESCRIPTORS.len() + 1;
/// No measure of a recording that peaks at 1 comes near this.
const MAX_VALUE: f32 = 1e4;

pub fn to_bytes(cells: &[Cell]) -> Vec<u8> {
    let numbers =
        cells.iter().flat_map(|cell| cell.power.into_iter().chain(cell.descriptors).chain([cell.peak]));
    std::iter::once(VERSION).chain(numbers.flat_map(f32::to_le_bytes)).collect()
}

/// `None` unless they are `count` cells that could have been measured.
pub fn from_bytes(bytes: &[u8], count: usize) -> Option<Vec<Cell>> {
    let numbers = bytes.strip_prefix(&[VERSION]).filter(|rest| rest.len() == 4 * NUMBERS * count)?;
    let cell = |row: &[[u8; 4]; NUMBERS]| {
        let row = row.map(f32::from_le_bytes);
        let cell = Cell {
            power: *row.first_chunk()?,
            descriptors: *row[BANDS..].first_chunk()?,
            peak: row[NUMBERS - 1],
        };
        let is_possible =
            row.iter().all(|x| x.abs() < MAX_VALUE) && cell.power.iter().all(|&power| power >= 0.0);
        is_possible.then_some(cell)
    };
    numbers.as_chunks().0.as_chunks().0.iter().map(cell).collect()
}

pub fn of_recipe(recipe: Recipe) -> &'static [u8] {
    macro_rules! file {
        ($name:literal) => {
            include_bytes!(concat!("../../../models/texture/recipes/", $name, ".cells"))
        };
    }
    match recipe {
        Recipe::Wind => file!("wind"),
        Recipe::Rain => file!("rain"),
        Recipe::Brook => file!("brook"),
        Recipe::Surf => file!("surf"),
        Recipe::Fire => file!("fire"),
        Recipe::Crickets => file!("crickets"),
        Recipe::Machinery => file!("machinery"),
        Recipe::Forest => file!("forest"),
        Recipe::Roof => file!("roof"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recording::Recording;
    use rustle_core::Job;

    /// For a new recipe, this fills the empty file that was made for it.
    #[test]
    fn the_factory_cells_are_those_of_its_sources() {
        use Recipe::*;
        for recipe in [Wind, Rain, Brook, Surf, Fire, Crickets, Machinery, Forest, Roof] {
            let measured = Recording::new(recipe.synthesise().unwrap(), &[], &Job::default()).unwrap().cells;
            if of_recipe(recipe).is_empty() {
                let path = format!("../../models/texture/recipes/{recipe:?}.cells").to_lowercase();
                std::fs::write(path, to_bytes(&measured)).unwrap();
                continue;
            }
            for (stored, measured) in
                from_bytes(of_recipe(recipe), measured.len()).unwrap().iter().zip(&measured)
            {
                assert!((stored.level_db() - measured.level_db()).abs() < 0.01, "{recipe:?}");
                assert!((stored.descriptors[3] - measured.descriptors[3]).abs() < 0.01, "{recipe:?}");
            }
        }
    }

    #[test]
    fn cells_come_back_exactly_and_damaged_ones_not_at_all() {
        let cells = [Cell { power: [0.1; _], descriptors: [-3.3; _], peak: 0.7 }; 2];
        let bytes = to_bytes(&cells);
        assert_eq!(to_bytes(&from_bytes(&bytes, 2).unwrap()), bytes);
        assert!(from_bytes(&bytes, 3).is_none() && from_bytes(&bytes[1..], 2).is_none());
        for wrong in [f32::NAN, -1.0, 1e30] {
            assert!(from_bytes(&to_bytes(&[Cell { power: [wrong; _], ..cells[0] }]), 1).is_none());
        }
    }
}
