//! One block from a host, in terms that no format owns: its buses, what happens in it, and who plays it.

mod buses;
mod ramp;
mod timetable;

pub use buses::{Bus, Buses, Scratch};
pub use ramp::{Point, Points, Ramp};
pub use timetable::{Rank, Timetable};

use rustle_core::Event;
use rustle_core::expression::Change;
use std::ops::Range;

#[derive(Clone, Copy, Default)]
pub struct Timeline {
    /// In frames. `None` while the transport is stopped.
    pub position: Option<i64>,
    /// In beats a minute.
    pub tempo: Option<f64>,
}

#[derive(Clone, Copy)]
pub enum Message {
    /// A note's moment is left for the player to fill in.
    Event(Event),
    Midi([u8; 3]),
    Change(Change),
    Timeline(Timeline),
    /// A parameter, by its index, jumps to a place from 0 to 1.
    Set(usize, f32),
    /// The same for the offset that a host's modulator adds to it.
    Modulate(usize, f32),
}

pub struct Block {
    pub buses: Buses,
    /// With none it is a flush: its messages count, and no time passes.
    pub frames: usize,
    pub timeline: Timeline,
    pub is_offline: bool,
}

pub trait Player {
    fn play(&mut self, message: Message);

    /// Plays a parameter at `place`, without changing what the host and the editor read.
    fn pass_through(&mut self, index: usize, place: f32);

    /// The opposite: changes only what they read.
    fn store(&mut self, index: usize, place: f32);

    fn render(&mut self, span: Range<usize>);

    /// The frames since the last tick, and from one tick to the next. Ticks fall alike whatever the blocks are.
    fn tick(&self) -> (usize, usize);

    /// Whether nothing has been rendered since a reset.
    fn is_at_start(&self) -> bool;
}
