//! The hits that Takes, Morph and Motion play. `training/factory/stock.py` fits them.
//!
//! Projects store only a name, so a released file never changes.

use crate::impacts::{self, PEAK};
use anyhow::Result;
use rustle_events::Object;

pub use rustle_events::FIT_RATE as RATE;

macro_rules! objects {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_bytes!(concat!("../../../models/stock/", $name, ".events")))),*]
    };
}

static OBJECTS: &[(&str, &[u8])] = objects![
    "belt-buckle",
    "body-thud",
    "boot-heel",
    "castanet",
    "church-bell",
    "coat",
    "concrete-block",
    "cooking-pot",
    "door-kick",
    "door-slam",
    "floorboard-step",
    "glass-bottle",
    "glass-smash",
    "grate-step",
    "gravel-step",
    "hand-clap",
    "heavy-punch",
    "knife-chop",
    "leaf-step",
    "leather-strap",
    "loose-brick",
    "metal-clank",
    "mud-step",
    "oil-drum",
    "page-flip",
    "pick-on-rock",
    "plastic-case",
    "poker-chips",
    "pot-shards",
    "puddle-step",
    "rubber-ball",
    "sheet-metal",
    "snow-step",
    "steel-girder",
    "table-thump",
    "tin-can",
    "wood-crate",
    "wood-plank",
    "wood-splinter",
];

fn file(name: &str) -> Option<&'static [u8]> {
    OBJECTS.iter().find(|(own, _)| *own == name).map(|(_, file)| *file)
}

/// Fails unless there is a sound of this name.
pub fn check(name: &str) -> Result<()> {
    if file(name).is_some() { Ok(()) } else { impacts::latent(name).map(drop) }
}

/// `count` takes of a sound, in mono at [`RATE`]. One of [`impacts`] has only one.
pub fn takes(name: &str, count: usize) -> Result<Vec<Vec<f32>>> {
    let Some(file) = file(name) else { return Ok(vec![impacts::sound(name)?]) };
    let object = Object::read(file)?;
    Ok((0..count).map(|number| object.hit(number).iter().map(|x| PEAK * x).collect()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustle_dsp::{dot, peak};

    #[test]
    fn every_object_makes_takes_that_differ_start_at_once_and_die_away() {
        for (name, _) in OBJECTS {
            let takes = takes(name, 5).unwrap();
            let slopes: Vec<Vec<f32>> =
                takes.iter().map(|take| take.windows(2).map(|pair| pair[1] - pair[0]).collect()).collect();
            for (index, take) in takes.iter().enumerate() {
                let seconds = take.len() as f32 / RATE as f32;
                assert!((0.05..3.1).contains(&seconds), "{name}: {seconds} s");
                assert!(peak(&take[..RATE as usize / 25]) > 0.02 * PEAK, "{name} starts late");
                assert!(peak(&take[take.len() - 50..]) < 0.002 * PEAK, "{name} is cut off");
                let own = &slopes[index];
                let is_copy =
                    |other: &Vec<f32>| dot(own, other).powi(2) > 0.99 * dot(own, own) * dot(other, other);
                assert!(!slopes[..index].iter().any(is_copy), "{name} repeats");
            }
        }
    }
}
