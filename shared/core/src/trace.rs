//! What an engine can tell of its work, for an editor to draw and to keep as takes.

use crate::expression::Expression;
use crate::{Instrument, Loaded, Take, Values};
use std::sync::Arc;

/// What the engine did, at a frame counted from its start. `serial` numbers its notes.
#[expect(clippy::large_enum_variant, reason = "the audio thread cannot allocate a box")]
pub enum Trace<I: Instrument> {
    Started {
        frame: u64,
        serial: u64,
        take: Take,
        values: Values,
        loaded: Arc<Loaded<I>>,
    },
    Released {
        frame: u64,
        serial: u64,
    },
    Moved {
        frame: u64,
        index: usize,
        value: f32,
    },
    /// The newest voice has a new [`crate::Voice::mark`].
    Marked(u32),
}

/// The expression that the note `serial` has from `frame` on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Expressed {
    pub frame: u64,
    pub serial: u64,
    pub expression: Expression,
}

/// It is called on the audio thread, so it must not wait or allocate.
pub trait Observer<I: Instrument>: Send {
    /// While it is not, it is told nothing.
    fn is_watching(&self) -> bool;

    fn trace(&mut self, trace: Trace<I>);

    fn expressed(&mut self, expressed: Expressed);
}
