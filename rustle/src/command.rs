//! What a player can be told, and the work that comes before that, off the audio thread.

use crate::Sound;
use anyhow::{Result, ensure};
use rustle_core::{Convolvers, Param, Values, param};

pub(crate) enum Command {
    NoteOn {
        key: u8,
        velocity: f32,
    },
    NoteOff {
        key: u8,
    },
    Midi([u8; 3]),
    /// The first room that is chosen brings its memory along.
    Set {
        index: usize,
        value: f32,
        rooms: Option<Convolvers>,
    },
    Tempo {
        beats_per_minute: f64,
    },
    Stop,
    Reset,
}

impl Command {
    pub fn note_on(key: u8, velocity: f32) -> Self {
        // Not a number is a velocity of zero, which is a note-off.
        Self::NoteOn { key: key.min(127), velocity: if velocity > 0.0 { velocity.min(1.0) } else { 0.0 } }
    }

    pub fn note_off(key: u8) -> Self {
        Self::NoteOff { key: key.min(127) }
    }

    pub fn tempo(beats_per_minute: f64) -> Result<Self> {
        ensure!(
            (1.0..=1000.0).contains(&beats_per_minute),
            "a tempo is from 1 to 1000, not {beats_per_minute}"
        );
        Ok(Self::Tempo { beats_per_minute })
    }
}

/// A player's parameters, as whoever controls it has set them.
pub(crate) struct Settings {
    pub sound: Sound,
    pub rate: u32,
    pub values: Values,
    pub has_rooms: bool,
}

impl Settings {
    fn find(&self, id: &str) -> Result<(usize, &'static Param)> {
        let exact = self.sound.params().enumerate().find(|(_, param)| param.id == id);
        exact.map_or_else(|| param::find_among(self.sound.kind().id(), self.sound.params(), id), Ok)
    }

    pub fn get(&self, id: &str) -> Result<f32> {
        Ok(self.values.0[self.find(id)?.0])
    }

    pub fn sustains(&self) -> bool {
        self.sound.0.sustains(&self.values)
    }

    pub fn set(&mut self, id: &str, value: f32) -> Result<Command> {
        let (index, param) = self.find(id)?;
        ensure!(!value.is_nan(), "the value for {} is not a number", param.id);
        self.change(index, param.snap(value.into()))
    }

    pub fn set_text(&mut self, id: &str, text: &str) -> Result<Command> {
        let (index, param) = self.find(id)?;
        self.change(index, param.parse(text)?)
    }

    fn change(&mut self, index: usize, value: f32) -> Result<Command> {
        let mut values = self.values;
        values.0[index] = value;
        self.sound.0.prepare(&values)?;
        self.values = values;
        Ok(Command::Set { index, value, rooms: self.rooms() })
    }

    /// The memory for rooms, the first time that one is chosen.
    pub fn rooms(&mut self) -> Option<Convolvers> {
        if self.has_rooms {
            return None;
        }
        let rooms = self.sound.0.rooms(&self.values, self.rate);
        self.has_rooms = rooms.is_some();
        rooms
    }
}
