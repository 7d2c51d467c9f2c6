//! Presets that have been opened, whatever their instrument.

use crate::{Kind, Listed, Player, Visitor};
use anyhow::{Context, Result, anyhow};
use rustle_core::{Instrument, Job, Loaded, Preset, Values, preset};
use std::sync::Arc;

/// A preset that is ready to play. Its clones and its players share its memory.
#[derive(Clone)]
pub struct Sound(Arc<dyn Playable>);

trait Playable: Send + Sync {
    fn player(&self, rate: u32) -> Player;
}

struct Opened<I: Instrument> {
    loaded: Arc<Loaded<I>>,
    values: Values,
}

impl<I: Instrument> Playable for Opened<I> {
    fn player(&self, rate: u32) -> Player {
        Player::new(self.loaded.clone(), self.values, rate)
    }
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    Initial,
    Factory(&'a str),
    Bytes(&'a [u8]),
}

impl Visitor for Origin<'_> {
    type Output = Result<Sound>;

    fn visit<I: Listed>(self) -> Result<Sound> {
        let Preset { patch, values, .. } = match self {
            Self::Initial => Preset::<I>::initial()?,
            Self::Factory(name) => {
                Preset::named(name).with_context(|| format!("{} has no preset \"{name}\"", I::ID))??
            }
            Self::Bytes(bytes) => Preset::from_bytes("the model", bytes)?,
        };
        let loaded = patch.build(&Job::default())?;
        match &loaded.shortfall {
            Some(missing) => Err(anyhow!("{missing}")),
            None => Ok(Sound(Arc::new(Opened { loaded, values }))),
        }
    }
}

impl Kind {
    /// What a new instance of the plugin plays.
    pub fn initial(self) -> Result<Sound> {
        self.visit(Origin::Initial)
    }

    /// The factory preset of that name.
    pub fn factory(self, name: &str) -> Result<Sound> {
        self.visit(Origin::Factory(name))
    }
}

impl Sound {
    /// Opens the contents of a preset file or of a model. It can take seconds, so keep it off the audio thread.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let id = preset::instrument_of_bytes(bytes)?;
        let kind = Kind::find(&id)
            .with_context(|| format!("it is for \"{id}\", which this Rustle does not have"))?;
        kind.visit(Origin::Bytes(bytes))
    }

    /// It allocates all that playing needs. `rate` is held to 8 to 384 kHz.
    pub fn player(&self, rate: u32) -> Player {
        self.0.player(rate.clamp(8_000, 384_000))
    }
}
