//! Exports every instrument as Rustle.clap and Rustle.vst3. This is the only crate that knows the
//! plugin framework.

mod params;
mod plugin;
mod vst3;

pub use plugin::Rustle;

use nice_plug::prelude::*;
use rustle_impact::Impact;

macro_rules! export {
    ($($instrument:ty),*) => {
        nice_export_clap!($(Rustle<$instrument>),*);

        fn vst3_entries() -> Vec<vst3::Entry> {
            vec![$(vst3::Entry::of::<Rustle<$instrument>>()),*]
        }
    };
}

export!(Impact);
