//! Exports every instrument as Rustle.clap and Rustle.vst3. This is the only crate that knows the
//! plugin framework.

mod params;
mod plugin;

pub use plugin::Rustle;

use nice_plug::prelude::*;
use rustle_impact::Impact;

nice_export_clap!(Rustle<Impact>);
nice_export_vst3!(Rustle<Impact>);
