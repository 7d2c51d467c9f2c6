//! A player that one thread both controls and renders.

use crate::command::{Command, Settings};
use crate::{Remote, Renderer, Sound};
use anyhow::Result;

/// Plays a [`Sound`], and gives the samples that the plugin would. It can sound several notes at once.
///
/// To control it from one thread and render it on another, [split](Self::split) it.
pub struct Player {
    settings: Settings,
    renderer: Renderer,
}

impl Player {
    pub(crate) fn new(sound: &Sound, rate: u32, first_take: u64) -> Self {
        let mut renderer = Renderer::new(sound.0.engine(rate, first_take), sound.clone(), rate);
        let mut settings =
            Settings { sound: sound.clone(), rate, values: *sound.0.values(), has_rooms: false };
        // Setting any parameter to what it is brings the preset's room.
        renderer.obey(Command::Set { index: 0, value: settings.values.0[0], rooms: settings.rooms() });
        Self { settings, renderer }
    }

    /// One half for the game's thread, and one for the audio thread.
    pub fn split(self) -> (Remote, Renderer) {
        let Self { settings, mut renderer } = self;
        (Remote::new(settings, &mut renderer), renderer)
    }

    /// Note 60 is the sound's own pitch, and `velocity` goes from 0 to 1. Each note is the next take.
    pub fn note_on(&mut self, key: u8, velocity: f32) {
        self.renderer.obey(Command::note_on(key, velocity));
    }

    /// Ends a note that [sustains](Self::sustains). A one-shot rings on.
    pub fn note_off(&mut self, key: u8) {
        self.renderer.obey(Command::note_off(key));
    }

    /// Plays a MIDI channel message.
    pub fn midi(&mut self, bytes: [u8; 3]) {
        self.renderer.obey(Command::Midi(bytes));
    }

    /// Sets one of [`Sound::params`] by its id, in its own units and held to its range. A choice is its place among the
    /// choices.
    ///
    /// It allocates only for an id that is not exact, when a room is first chosen, and when a baked sound is first given
    /// a factory ground, door or generator that it did not have.
    pub fn set(&mut self, id: &str, value: f32) -> Result<()> {
        self.settings.set(id, value).map(|command| self.renderer.obey(command))
    }

    /// Sets a parameter as it would be typed, such as `ground` to `snow`. It allocates.
    pub fn set_text(&mut self, id: &str, text: &str) -> Result<()> {
        self.settings.set_text(id, text).map(|command| self.renderer.obey(command))
    }

    /// A parameter's value, as [`Self::set`] takes it.
    pub fn get(&self, id: &str) -> Result<f32> {
        self.settings.get(id)
    }

    /// The tempo that Steps' Sync follows. It is 120 at first.
    pub fn set_tempo(&mut self, beats_per_minute: f64) -> Result<()> {
        Command::tempo(beats_per_minute).map(|command| self.renderer.obey(command))
    }

    /// Fades everything out within a few milliseconds.
    pub fn stop(&mut self) {
        self.renderer.obey(Command::Stop);
    }

    /// Silences everything at once, and starts again from the first take.
    pub fn reset(&mut self) {
        self.renderer.obey(Command::Reset);
    }

    /// As [`Renderer::render`].
    pub fn render(&mut self, input: &[&[f32]], out: [&mut [f32]; 2]) -> usize {
        self.renderer.render(input, out)
    }

    /// As [`Renderer::mix_into`].
    pub fn mix_into(&mut self, out: &mut [f32], channels: usize) {
        self.renderer.mix_into(out, channels);
    }

    /// As [`Renderer::is_idle`].
    pub fn is_idle(&self) -> bool {
        self.renderer.is_idle()
    }

    /// Why a note was silenced, if one was since the last call. That is a bug in Rustle, and the player plays on.
    pub fn take_fault(&mut self) -> Option<anyhow::Error> {
        self.renderer.engine.take_fault()
    }

    /// As [`Renderer::latency`].
    pub fn latency(&self) -> usize {
        self.renderer.latency()
    }

    /// Whether a note goes on until it is released, with the parameters as they are now.
    pub fn sustains(&self) -> bool {
        self.settings.sustains()
    }

    /// As [`Sound::is_effect`].
    pub fn is_effect(&self) -> bool {
        self.settings.sound.is_effect()
    }
}
