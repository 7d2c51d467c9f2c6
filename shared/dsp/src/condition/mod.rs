//! Makes a recording fit to be analysed: its offset, its channels, its ends and its level.
//!
//! Each step is written once, here. `rustle_core::intake` puts them in order for sources, inputs and rooms.

mod channels;
mod extent;
mod live_offset;
mod offset;
mod response;

pub use channels::{Polarity, cancels, fold, is_flipped, loudest, mean_of, mid_side, mono};
pub use extent::{envelope, gain_into, slices, span};
pub use live_offset::LiveOffset;
pub use offset::{high_pass, mean, remove_faint_offset, remove_offset, silence_constant_ends};
pub use response::response_extent;
