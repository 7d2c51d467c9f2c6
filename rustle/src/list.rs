//! The one list of instruments.

use rustle_core::Instrument;
use rustle_core::script::Scriptable;

macro_rules! instruments {
    ($($instrument:ty,)*) => {
        const IDS: &[&str] = &[$(<$instrument>::ID),*];

        fn visit<V: Visitor>(index: usize, visitor: V) -> V::Output {
            [$(V::visit::<$instrument> as fn(V) -> V::Output),*][index](visitor)
        }
    };
}

// Hosts list them in this order.
instruments! {
    rustle_impact::Impact,
    rustle_texture::Texture,
    rustle_transfer::Transfer,
    rustle_steps::Steps,
    rustle_knock::Knock,
    rustle_morph::Morph,
    rustle_takes::Takes,
    rustle_motion::Motion,
    rustle_elements::Elements,
}

/// What every instrument on the list can do in this build.
#[cfg(feature = "editor")]
pub trait Listed: Scriptable + rustle_ui::Editable {}
#[cfg(feature = "editor")]
impl<I: Scriptable + rustle_ui::Editable> Listed for I {}

/// What every instrument on the list can do in this build.
#[cfg(not(feature = "editor"))]
pub trait Listed: Scriptable {}
#[cfg(not(feature = "editor"))]
impl<I: Scriptable> Listed for I {}

/// Work that is generic over the instrument.
pub trait Visitor {
    type Output;

    fn visit<I: Listed>(self) -> Self::Output;
}

/// One of the instruments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind(usize);

impl Kind {
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..IDS.len()).map(Self)
    }

    /// By its id, ignoring case.
    pub fn find(id: &str) -> Option<Self> {
        Self::all().find(|kind| kind.id().eq_ignore_ascii_case(id))
    }

    pub fn id(self) -> &'static str {
        IDS[self.0]
    }

    pub fn visit<V: Visitor>(self, visitor: V) -> V::Output {
        visit(self.0, visitor)
    }
}
