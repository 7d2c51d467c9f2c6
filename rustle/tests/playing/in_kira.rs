//! The adapter, in kira's own mixer.

use crate::{FRAMES, RATE, factory, play, worst};
use kira::backend::{Backend, Renderer};
use kira::{AudioManager, AudioManagerSettings};
use rustle_probe::strongest_hz;

/// A device that the test pulls samples from.
struct Device(Option<Renderer>);

impl Backend for Device {
    type Settings = u32;
    type Error = ();

    fn setup(rate: u32, _: usize) -> Result<(Self, u32), ()> {
        Ok((Self(None), rate))
    }

    fn start(&mut self, renderer: Renderer) -> Result<(), ()> {
        self.0 = Some(renderer);
        Ok(())
    }
}

fn manager() -> AudioManager<Device> {
    AudioManager::new(AudioManagerSettings { backend_settings: RATE, ..Default::default() }).unwrap()
}

fn left(manager: &mut AudioManager<Device>, frames: usize) -> Vec<f32> {
    let renderer = manager.backend_mut().0.as_mut().unwrap();
    let mut stereo = vec![0.0; 2 * frames];
    for block in stereo.chunks_mut(2 * 480) {
        renderer.on_start_processing();
        renderer.process(block, 2);
    }
    stereo.into_iter().step_by(2).collect()
}

#[test]
fn kira_plays_a_players_samples_and_lets_go_of_it_once_it_is_over() {
    let (sound, mut manager) = (factory("morph", "Plank"), manager());
    let mut remote = manager.play(sound.player_numbered(RATE, 0)).unwrap();
    assert!(left(&mut manager, 960).iter().all(|&x| x == 0.0));
    remote.note_on(60, 0.8).unwrap();
    drop(remote);
    assert!(worst(&play(sound.player_numbered(RATE, 0)), &left(&mut manager, FRAMES)) < 1e-6);
    left(&mut manager, 2 * RATE as usize);
    assert_eq!(manager.main_track().num_sounds(), 0);
}

#[test]
fn a_player_at_another_rate_keeps_its_pitch() {
    let (sound, mut manager) = (factory("impact", "Wine Glass"), manager());
    let mut remote = manager.play(sound.player_numbered(32_000, 0)).unwrap();
    remote.note_on(60, 0.8).unwrap();
    let ratio =
        strongest_hz(&left(&mut manager, FRAMES)) / strongest_hz(&play(sound.player_numbered(RATE, 0)));
    assert!((ratio - 1.0).abs() < 0.002, "{ratio}");
}
