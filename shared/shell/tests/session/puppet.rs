//! An instrument that does as its patch says. With Key Pitch on, it plays without a note.

use anyhow::{Result, bail};
use rustle_core::*;
use rustle_shell::Session;
use std::sync::Arc;

/// Levels that are faults.
pub const PANICS: f32 = -1.0;
pub const PANICS_AT_START: f32 = -2.0;

pub struct Puppet;

/// Holds the sound's level until it is released.
pub struct Hold(bool);

impl Voice<f32> for Hold {
    fn new(_: f32) -> Self {
        Self(false)
    }

    fn start(&mut self, level: &f32, _: &Values, _: Note) {
        assert!(*level != PANICS_AT_START, "no hand");
        self.0 = true;
    }

    fn release(&mut self) {
        self.0 = false;
    }

    fn render(&mut self, level: &f32, _: &Values, input: Input, out: [&mut [f32]; 2]) -> usize {
        assert!(*level != PANICS, "out of string");
        out.into_iter().for_each(|channel| channel.fill(*level));
        if self.0 { input.main.len() } else { 0 }
    }
}

impl Instrument for Puppet {
    const ID: &'static str = "puppet";
    const NAME: &'static str = "Puppet";
    const DESCRIPTION: &'static str = "";
    const PARAMS: &'static [Param] = &[];
    const FACTORY: &'static [Factory] = &[];
    const VOICES: usize = 2;
    const MAX_SOURCE_SECONDS: f64 = 1.0;
    type Data = String;
    type Sound = f32;
    type Voice = Hold;

    fn check(_: &Patch<Self>) -> Result<()> {
        Ok(())
    }

    fn category(_: &Patch<Self>, _: &Values) -> String {
        "TOYMisc".to_owned()
    }

    fn build(patch: &mut Patch<Self>, job: &Job) -> Result<f32> {
        match patch.data.as_str() {
            "panic" => panic!("out of string"),
            "forever" => loop {
                job.report(0.5)?;
                std::thread::yield_now();
            },
            level => Ok(level.parse()?),
        }
    }

    fn learn(_: &mut Patch<Self>, _: &Job) -> Result<()> {
        bail!("a puppet cannot learn")
    }

    fn listens(values: &Values) -> bool {
        values.0[param::key_pitch::<Self>()] > 0.0
    }

    fn sustains(_: &Values) -> bool {
        true
    }
}

pub fn patch(data: &str) -> Arc<Patch<Puppet>> {
    Arc::new(Patch { data: data.to_owned(), ..Patch::default() })
}

pub fn session() -> Session<Puppet> {
    Session::new(patch("0.25"), |_| {})
}

pub const NOTE: Event =
    Event::NoteOn { keys: Keys { channel: None, key: None, id: None }, velocity: 1.0, moment: None };

pub fn level(engine: &mut Engine<Puppet>) -> f32 {
    let mut left = [0.0; 1024];
    engine.render(&[], [&mut left, &mut [0.0; 1024]]);
    left[1023]
}
