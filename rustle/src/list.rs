//! The one list of instruments.

use rustle_core::baked::Bakes;
use rustle_core::script::Scriptable;

macro_rules! instruments {
    ($($feature:literal => $instrument:ty,)*) => {
        const IDS: &[&str] = &[$(#[cfg(feature = $feature)] <$instrument as rustle_core::Instrument>::ID),*];

        fn visit<V: Visitor>(index: usize, visitor: V) -> V::Output {
            let all: &[fn(V) -> V::Output] = &[$(#[cfg(feature = $feature)] V::visit::<$instrument>),*];
            all[index](visitor)
        }
    };
}

// Hosts list them in this order.
instruments! {
    "impact" => rustle_impact::Impact,
    "texture" => rustle_texture::Texture,
    "transfer" => rustle_transfer::Transfer,
    "steps" => rustle_steps::Steps,
    "knock" => rustle_knock::Knock,
    "morph" => rustle_morph::Morph,
    "takes" => rustle_takes::Takes,
    "motion" => rustle_motion::Motion,
    "elements" => rustle_elements::Elements,
}

/// What every instrument on the list can do in this build.
#[cfg(feature = "editor")]
pub trait Listed: Scriptable + Bakes + rustle_ui::Editable {}
#[cfg(feature = "editor")]
impl<I: Scriptable + Bakes + rustle_ui::Editable> Listed for I {}

/// What every instrument on the list can do in this build.
#[cfg(not(feature = "editor"))]
pub trait Listed: Scriptable + Bakes {}
#[cfg(not(feature = "editor"))]
impl<I: Scriptable + Bakes> Listed for I {}

/// Work that is generic over the instrument.
pub trait Visitor {
    /// What the work gives.
    type Output;

    /// Does it for one instrument.
    fn visit<I: Listed>(self) -> Self::Output;
}

/// One of the instruments that this build has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind(usize);

impl Kind {
    /// In the order that hosts list them.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..IDS.len()).map(Self)
    }

    /// By its id, ignoring case.
    pub fn find(id: &str) -> Option<Self> {
        Self::all().find(|kind| kind.id().eq_ignore_ascii_case(id))
    }

    /// Its name on the command line and in presets.
    pub fn id(self) -> &'static str {
        IDS[self.0]
    }

    /// Does work that needs the instrument's own type.
    pub fn visit<V: Visitor>(self, visitor: V) -> V::Output {
        visit(self.0, visitor)
    }
}
