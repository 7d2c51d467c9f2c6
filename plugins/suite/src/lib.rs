//! Exports every instrument as Rustle.clap and Rustle.vst3. This is the only crate that knows the
//! plugin framework.
//!
//! The framework describes a plugin to its host and runs its editor. Blocks and state never go through it: it reads
//! buffers that a host may leave null, drops events in a flush, holds VST3's ramps, and cannot keep a state as it came.

mod active;
mod block;
mod clap;
mod editor;
mod instance;
mod params;
mod pin;
mod plugin;
mod processor;
pub mod standalone;
mod state;
mod vst3;

pub use clap::clap_entry;
pub use plugin::Rustle;

use rustle::{Kind, Listed};
use rustle_core::Keys;
use std::marker::PhantomData;

/// In both formats. A sound can follow the transport or its editor with no note and no input.
const ENDLESS_TAIL: u32 = u32::MAX;

/// As both formats number them. What is out of range matches any.
fn keys(channel: i16, key: i16, id: i32) -> Keys {
    Keys {
        channel: u8::try_from(channel).ok().filter(|&channel| channel < 16),
        key: u8::try_from(key).ok().filter(|&key| key < 128),
        id: (id >= 0).then_some(id),
    }
}

pub trait Visitor {
    fn visit<I: rustle_ui::Editable>() -> Self;
}

/// What `V` makes of each instrument.
pub fn instruments<V: Visitor>() -> Vec<V> {
    struct Make<V>(PhantomData<V>);

    impl<V: Visitor> rustle::Visitor for Make<V> {
        type Output = V;

        fn visit<I: Listed>(self) -> V {
            V::visit::<I>()
        }
    }

    Kind::all().map(|kind| kind.visit(Make(PhantomData))).collect()
}
