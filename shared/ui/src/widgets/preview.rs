//! A note as it would now sound, drawn in the background whenever the sound or its settings change.

use super::waveform::Outline;
use crate::Desk;
use crate::task::Task;
use egui::{ColorImage, TextureHandle, TextureOptions, Ui};
use rustle_core::offline::{Performer, Score};
use rustle_core::{Instrument, Loaded, Take, Values};
use std::sync::{Arc, Weak};

const RATE: u32 = 44_100;

pub struct Shown {
    pub texture: TextureHandle,
    pub outline: Outline,
}

pub struct Preview<I: Instrument> {
    made_for: Option<(Weak<Loaded<I>>, Values)>,
    task: Option<Task<(ColorImage, Outline)>>,
    shown: Option<Shown>,
}

impl<I: Instrument> Default for Preview<I> {
    fn default() -> Self {
        Self { made_for: None, task: None, shown: None }
    }
}

impl<I: Instrument> Preview<I> {
    /// The last picture stays until the next is ready. `draw` is given the samples, their rate and `seconds`.
    pub fn get(
        &mut self,
        ui: &Ui,
        desk: &Desk<I>,
        values: Values,
        seconds: f32,
        draw: fn(&[f32], u32, f32) -> ColorImage,
    ) -> Option<&Shown> {
        if let Some(Ok((image, outline))) = Task::poll(&mut self.task) {
            self.shown = Some(Shown {
                texture: ui.ctx().load_texture("preview", image, TextureOptions::LINEAR),
                outline,
            });
        }
        let is_shown = |loaded: &Arc<Loaded<I>>| {
            self.made_for
                .as_ref()
                .is_some_and(|made| made.0.as_ptr() == Arc::as_ptr(loaded) && made.1 == values)
        };
        if let Some(loaded) =
            desk.status.sound.clone().filter(|loaded| self.task.is_none() && !is_shown(loaded))
        {
            self.made_for = Some((Arc::downgrade(&loaded), values));
            self.task = Some(Task::spawn(ui.ctx(), move |job| {
                let score = Score {
                    seconds: Some(seconds.into()),
                    ..Score::take::<I>(&Take::default(), seconds.into())
                };
                let audio = Performer { loaded, values, rate: RATE }.play(&score, job)?;
                Ok((draw(&audio.mono(), RATE, seconds), Outline::new(&audio)))
            }));
        }
        self.shown.as_ref()
    }
}
