//! Makes the recordings of a factory material from its events, which `training/factory/motion.py` fits.
//!
//! Projects store only a name, so a released file never changes.

use super::spectral;
use crate::data::{Data, Kind};
use crate::material::Recording;
use crate::setup::MATERIALS;
use anyhow::{Context, Result};
use rustle_dsp::filter::{OnePole, one_pole_coefficient};
use rustle_dsp::peak;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_events::{Pool, Sequence, stored};
use rustle_files::Audio;
use rustle_stock::hits;

pub const RATE: u32 = rustle_events::FIT_RATE;
/// How often the friction's takes are played through, each time with other stand-ins.
const ROUNDS: usize = 2;
const CONTACTS: usize = 12;
/// The softest contact has this share of the hardest's level, and is dulled from this frequency up.
const SOFTEST: f32 = 0.25;
const SOFTEST_HZ: f32 = 2500.0;
/// A contact starts where it first has this share of its peak, so that it is not heard late.
const ATTACK_SHARE: f32 = 0.2;
const LEAD_FRAMES: usize = 24;

struct Recipe {
    friction: &'static [u8],
    /// Among the stock's hits. Without one, contacts are cut from the friction.
    contact: Option<&'static str>,
    /// Among the spectral materials.
    creak: &'static str,
}

macro_rules! recipe {
    ($friction:literal, $contact:expr, $creak:literal) => {
        Recipe {
            friction: include_bytes!(concat!("../../../../models/motion/", $friction, ".events")),
            contact: $contact,
            creak: $creak,
        }
    };
}

/// In the order of [`MATERIALS`].
static RECIPES: [Recipe; MATERIALS.len()] = [
    recipe!("cloth", Some("coat"), "cloth"),
    recipe!("paper", Some("page-flip"), "paper"),
    recipe!("foil", None, "foil"),
    recipe!("plastic", None, "plastic"),
    recipe!("rubber", None, "rubber"),
    recipe!("rope", Some("leather-strap"), "rope"),
    recipe!("ball", Some("rubber-ball"), "ball"),
    recipe!("clap", Some("hand-clap"), "clap"),
    recipe!("can", Some("tin-can"), "foil"),
    recipe!("flesh", Some("knife-chop"), "rubber"),
    recipe!("gravel", Some("gravel-step"), "rope"),
    recipe!("leaves", Some("leaf-step"), "rope"),
    recipe!("metal", Some("metal-clank"), "rubber"),
    recipe!("stone", Some("loose-brick"), "rope"),
    recipe!("styrofoam", None, "plastic"),
    recipe!("tearing", None, "cloth"),
    recipe!("velcro", None, "cloth"),
];

fn friction(events: &[u8]) -> Result<Vec<f32>> {
    let pool = Pool::new(stored::read(events)?).context("the material has no events")?;
    let mut sequence = Sequence::new(&pool, Random::new(0));
    (0..ROUNDS * pool.takes()).for_each(|take| sequence.carry_on(take));
    Ok(sequence.finish())
}

/// `force` is from 0 to 1.
fn contact(hit: &[f32], force: f32) -> Vec<f32> {
    let attack = ATTACK_SHARE * peak(hit);
    let start = hit.iter().position(|x| x.abs() > attack).unwrap_or(0).saturating_sub(LEAD_FRAMES);
    let coefficient = one_pole_coefficient(SOFTEST_HZ * (4.0 * force).pinned_exp2(), RATE as f32);
    let level = SOFTEST + (1.0 - SOFTEST) * force;
    let mut dulling = OnePole::default();
    let sample = |(n, &x): (usize, &f32)| {
        level * dulling.next(x, coefficient) * (n as f32 / LEAD_FRAMES as f32).min(1.0)
    };
    hit[start..].iter().enumerate().map(sample).collect()
}

fn recording(kind: Kind, samples: Vec<f32>) -> Recording {
    Recording::new(Audio { rate: RATE, channels: vec![samples] }, kind)
}

pub fn recordings(data: &Data) -> Result<Vec<Recording>> {
    if !data.has_events() {
        let pieces = spectral::render(data.material())?.into_iter();
        return Ok(pieces.map(|(kind, samples)| recording(kind, samples).whole()).collect());
    }
    let recipe = &RECIPES[data.settings().material as usize];
    let mut all = vec![
        recording(Kind::Friction, friction(recipe.friction)?),
        recording(Kind::Creak, spectral::creak(recipe.creak)?).whole(),
    ];
    if let Some(name) = recipe.contact {
        let forces = (0..CONTACTS).map(|step| step as f32 / (CONTACTS - 1) as f32);
        let contacts = hits::takes(name, CONTACTS)?.into_iter().zip(forces);
        all.extend(contacts.map(|(hit, force)| recording(Kind::Contacts, contact(&hit, force)).whole()));
    } else {
        // Otherwise the creak would be cut into contacts too.
        all.push(recording(Kind::Contacts, all[0].audio.channels[0].clone()));
    }
    Ok(all)
}
