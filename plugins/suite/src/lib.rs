//! Exports every instrument as Rustle.clap and Rustle.vst3. This is the only crate that knows the
//! plugin framework.

mod editor;
mod params;
mod plugin;
mod vst3;

pub use plugin::Rustle;

use nice_plug::prelude::*;
use rustle_elements::Elements;
use rustle_impact::Impact;
use rustle_knock::Knock;
use rustle_morph::Morph;
use rustle_motion::Motion;
use rustle_steps::Steps;
use rustle_takes::Takes;
use rustle_texture::Texture;
use rustle_transfer::Transfer;

pub trait Visitor {
    fn visit<I: rustle_ui::Editable>() -> Self;
}

macro_rules! export {
    ($($instrument:ty),*) => {
        nice_export_clap!($(Rustle<$instrument>),*);

        /// What `V` makes of each instrument.
        pub fn instruments<V: Visitor>() -> Vec<V> {
            vec![$(V::visit::<$instrument>()),*]
        }
    };
}

export!(Impact, Texture, Transfer, Steps, Knock, Morph, Takes, Motion, Elements);
