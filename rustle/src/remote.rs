//! The game's half of a player.

use crate::command::{Command, Settings};
use crate::renderer::{Link, Renderer};
use anyhow::{Result, ensure};
use rtrb::{Consumer, Producer, RingBuffer};

/// The messages that can wait for the next block.
const QUEUE: usize = 1024;

/// Controls a [`Renderer`] from another thread, without locks. Its methods are those of [`crate::Player`], and take effect
/// in order at the start of the next block.
///
/// Each fails, and changes nothing, if 1024 messages are still waiting because the renderer is not being run.
pub struct Remote {
    settings: Settings,
    commands: Producer<Command>,
    faults: Consumer<anyhow::Error>,
}

impl Remote {
    pub(crate) fn new(settings: Settings, renderer: &mut Renderer) -> Self {
        let (commands, received) = RingBuffer::new(QUEUE);
        let (reported, faults) = RingBuffer::new(1);
        renderer.link = Some(Link { commands: received, faults: reported });
        Self { settings, commands, faults }
    }

    fn send(&mut self, command: impl FnOnce(&mut Settings) -> Result<Command>) -> Result<()> {
        ensure!(
            !self.commands.is_full(),
            "{QUEUE} messages are waiting, since the player is not being rendered"
        );
        // There is room, and only this thread can take it.
        let _ = self.commands.push(command(&mut self.settings)?);
        Ok(())
    }

    /// As [`crate::Player::note_on`].
    pub fn note_on(&mut self, key: u8, velocity: f32) -> Result<()> {
        self.send(|_| Ok(Command::note_on(key, velocity)))
    }

    /// As [`crate::Player::note_off`].
    pub fn note_off(&mut self, key: u8) -> Result<()> {
        self.send(|_| Ok(Command::note_off(key)))
    }

    /// As [`crate::Player::midi`].
    pub fn midi(&mut self, bytes: [u8; 3]) -> Result<()> {
        self.send(|_| Ok(Command::Midi(bytes)))
    }

    /// As [`crate::Player::set`]. Whatever that has to load or allocate is done here, on the calling thread.
    pub fn set(&mut self, id: &str, value: f32) -> Result<()> {
        self.send(|settings| settings.set(id, value))
    }

    /// As [`crate::Player::set_text`].
    pub fn set_text(&mut self, id: &str, text: &str) -> Result<()> {
        self.send(|settings| settings.set_text(id, text))
    }

    /// As [`crate::Player::get`].
    pub fn get(&self, id: &str) -> Result<f32> {
        self.settings.get(id)
    }

    /// As [`crate::Player::set_tempo`].
    pub fn set_tempo(&mut self, beats_per_minute: f64) -> Result<()> {
        self.send(|_| Command::tempo(beats_per_minute))
    }

    /// As [`crate::Player::stop`].
    pub fn stop(&mut self) -> Result<()> {
        self.send(|_| Ok(Command::Stop))
    }

    /// As [`crate::Player::reset`].
    pub fn reset(&mut self) -> Result<()> {
        self.send(|_| Ok(Command::Reset))
    }

    /// As [`crate::Player::sustains`].
    pub fn sustains(&self) -> bool {
        self.settings.sustains()
    }

    /// As [`crate::Player::take_fault`].
    pub fn take_fault(&mut self) -> Option<anyhow::Error> {
        self.faults.pop().ok()
    }
}
