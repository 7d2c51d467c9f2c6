//! Presets that have been opened, whatever their instrument.

use crate::engine::{AnyEngine, Typed};
use crate::{Kind, Listed, Player, Visitor};
use anyhow::{Context, Result, ensure};
use rustle_core::param::{COMMON, Placement};
use rustle_core::room::RoomChoice;
use rustle_core::{Convolvers, Job, Loaded, Param, Preset, Values, baked, preset};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// A preset that is ready to play. Its clones and its players share its memory.
#[derive(Clone)]
pub struct Sound(pub(crate) Arc<dyn AnySound>);

/// What does not depend on the instrument's type.
pub(crate) struct Facts {
    kind: Kind,
    name: String,
    params: &'static [Param],
    is_effect: bool,
    players_made: AtomicU32,
}

pub(crate) trait AnySound: Send + Sync {
    fn facts(&self) -> &Facts;
    fn values(&self) -> &Values;
    fn engine(&self, rate: u32, first_take: u64) -> Box<dyn AnyEngine>;
    fn prepare(&self, values: &Values) -> Result<()>;
    /// The memory for rooms, if these values choose one.
    fn rooms(&self, values: &Values, rate: u32) -> Option<Convolvers>;
    fn sustains(&self, values: &Values) -> bool;
    fn latency(&self, rate: u32) -> usize;
}

struct Opened<I: Listed> {
    loaded: Arc<Loaded<I>>,
    values: Values,
    facts: Facts,
}

impl<I: Listed> AnySound for Opened<I> {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn values(&self) -> &Values {
        &self.values
    }

    fn engine(&self, rate: u32, first_take: u64) -> Box<dyn AnyEngine> {
        Box::new(Typed::new(self.loaded.clone(), self.values, rate, first_take))
    }

    fn prepare(&self, values: &Values) -> Result<()> {
        I::prepare(&self.loaded.sound, Some(values))
    }

    fn rooms(&self, values: &Values, rate: u32) -> Option<Convolvers> {
        (Placement::of::<I>(values).room != RoomChoice::None).then(|| {
            self.loaded.prepare(rate);
            Convolvers::new(rate)
        })
    }

    fn sustains(&self, values: &Values) -> bool {
        I::sustains(values)
    }

    fn latency(&self, rate: u32) -> usize {
        I::latency(rate as f32)
    }
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    #[cfg(feature = "factory")]
    Initial,
    #[cfg(feature = "factory")]
    Factory(&'a str),
    Bytes(&'a [u8]),
}

impl Origin<'_> {
    fn load<I: Listed>(self) -> Result<(Arc<Loaded<I>>, Values)> {
        let Preset { patch, values, .. } = match self {
            #[cfg(feature = "factory")]
            Self::Initial => Preset::<I>::initial()?,
            #[cfg(feature = "factory")]
            Self::Factory(name) => {
                Preset::named(name).with_context(|| format!("{} has no preset \"{name}\"", I::ID))??
            }
            Self::Bytes(bytes) if baked::is_one(bytes) => return baked::open(bytes),
            Self::Bytes(bytes) => Preset::<I>::from_bytes("the model", bytes)?,
        };
        let loaded = patch.build(&Job::default())?;
        I::prepare(&loaded.sound, Some(&values))?;
        Ok((loaded, values))
    }
}

impl Visitor for (Kind, Origin<'_>) {
    type Output = Result<Sound>;

    fn visit<I: Listed>(self) -> Result<Sound> {
        let (kind, origin) = self;
        let (loaded, values) = origin.load::<I>()?;
        ensure!(loaded.shortfall.is_none(), loaded.shortfall.clone().unwrap_or_default());
        let facts = Facts {
            kind,
            name: loaded.patch.name.clone(),
            params: I::PARAMS,
            is_effect: I::EFFECT,
            players_made: AtomicU32::new(0),
        };
        Ok(Sound(Arc::new(Opened { loaded, values, facts })))
    }
}

#[cfg(feature = "factory")]
impl Kind {
    /// What a new instance of the plugin plays.
    pub fn initial(self) -> Result<Sound> {
        self.visit((self, Origin::Initial))
    }

    /// The factory preset of that name, as `rustle presets` lists them.
    pub fn factory(self, name: &str) -> Result<Sound> {
        self.visit((self, Origin::Factory(name)))
    }
}

impl Sound {
    /// Opens the contents of a preset file, a baked preset or a model. One that is not baked can take seconds. Keep this
    /// off the audio thread.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let id = preset::instrument_of_bytes(bytes)?;
        let kind = Kind::find(&id)
            .with_context(|| format!("it is for \"{id}\", which this build of Rustle does not have"))?;
        kind.visit((kind, Origin::Bytes(bytes)))
    }

    /// A player with takes of its own, so that two that start together do not sound alike. The first plays the takes of
    /// `rustle render`. It allocates all that playing needs. `rate` is held to 8 to 384 kHz.
    pub fn player(&self, rate: u32) -> Player {
        self.player_numbered(rate, self.0.facts().players_made.fetch_add(1, Relaxed))
    }

    /// The same, for a replay or a test: players with one number play the same takes. Number 0 is the first.
    pub fn player_numbered(&self, rate: u32, number: u32) -> Player {
        Player::new(self, rate.clamp(8_000, 384_000), u64::from(number) << 32)
    }

    /// Its instrument.
    pub fn kind(&self) -> Kind {
        self.0.facts().kind
    }

    /// The preset's name.
    pub fn name(&self) -> &str {
        &self.0.facts().name
    }

    /// Every parameter that a player can set.
    pub fn params(&self) -> impl Iterator<Item = &'static Param> + Clone + use<> {
        self.0.facts().params.iter().chain(&COMMON)
    }

    /// The preset's value for each of [`Self::params`].
    pub fn values(&self) -> &[f32] {
        &self.0.values().0[..self.params().count()]
    }

    /// Whether a note goes on until it is released, with the preset's values.
    pub fn sustains(&self) -> bool {
        self.0.sustains(self.0.values())
    }

    /// Whether it is made to be played from its input.
    pub fn is_effect(&self) -> bool {
        self.0.facts().is_effect
    }
}
