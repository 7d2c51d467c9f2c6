//! Either format behind one face, for rows that ask the same of both.

use crate::fixture::{RATE, Running, Subject, bundles, state_of};
use rustle_tests::{Action, Script, Stereo, vst3};
use serde_json::Value;

pub trait Format {
    fn name(&self) -> &'static str;
    /// Silences it, and goes back to the start of the timeline.
    fn rewind(&mut self);
    fn play_on(&mut self, script: &Script, frames: usize) -> Stereo;
    /// In a call that has no samples.
    fn flush(&mut self, actions: &[Action]);
    /// These two are the JSON alone, without CLAP's length before it.
    fn load(&mut self, state: &[u8]) -> bool;
    fn save(&mut self) -> Vec<u8>;

    fn play(&mut self, script: &Script, frames: usize) -> Stereo {
        self.rewind();
        self.play_on(script, frames)
    }
}

impl Format for Running {
    fn name(&self) -> &'static str {
        "CLAP"
    }

    fn rewind(&mut self) {
        self.player.reset();
        self.player.position = Some(0);
    }

    fn play_on(&mut self, script: &Script, frames: usize) -> Stereo {
        self.player.play(script, frames).unwrap()
    }

    fn flush(&mut self, actions: &[Action]) {
        self.player.flush(actions).unwrap();
    }

    fn load(&mut self, state: &[u8]) -> bool {
        self.plugin.load(&[&(state.len() as u64).to_le_bytes(), state].concat()).is_ok()
    }

    fn save(&mut self) -> Vec<u8> {
        self.plugin.save().unwrap().split_off(8)
    }
}

pub fn stereo(channels: Vec<Vec<f32>>) -> Stereo {
    [channels[0].clone(), channels[channels.len() - 1].clone()]
}

impl Format for vst3::Plugin {
    fn name(&self) -> &'static str {
        "VST3"
    }

    fn rewind(&mut self) {
        self.rewind();
    }

    fn play_on(&mut self, script: &Script, frames: usize) -> Stereo {
        stereo(self.play(script, frames).unwrap())
    }

    fn flush(&mut self, actions: &[Action]) {
        self.flush(actions).unwrap();
    }

    fn load(&mut self, state: &[u8]) -> bool {
        self.load(state).is_ok()
    }

    fn save(&mut self) -> Vec<u8> {
        self.save().unwrap()
    }
}

impl Subject {
    /// Not yet active.
    pub fn vst3(&self, document: Option<&Value>) -> vst3::Plugin {
        let mut plugin = vst3::Plugin::new(&bundles().join("Rustle.vst3"), &self.id).unwrap();
        document.inspect(|document| plugin.load(&state_of(document)[8..]).unwrap());
        plugin
    }

    pub fn start_vst3(&self, document: Option<&Value>) -> vst3::Plugin {
        let mut plugin = self.vst3(document);
        plugin.start(RATE).unwrap();
        plugin
    }

    pub fn start_both(&self, document: Option<&Value>) -> [Box<dyn Format>; 2] {
        [Box::new(self.start(document, RATE)), Box::new(self.start_vst3(document))]
    }

    /// The id that both formats know a parameter by.
    pub fn parameter(&self, name: &str) -> Option<u32> {
        self.plugin(None).parameters().iter().find(|parameter| parameter.name == name).map(|found| found.id)
    }
}
