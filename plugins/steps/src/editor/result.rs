//! The spectrogram of one step as it is now set, under its force curve.

use crate::Steps;
use rustle_shell::offline::{Performer, Score};
use rustle_shell::{Loaded, Values};
use rustle_ui::Desk;
use rustle_ui::egui::{
    Align, Color32, ColorImage, Pos2, Rect, Role, Sense, TextureHandle, TextureOptions, Ui, pos2,
};
use rustle_ui::layout::Cut;
use rustle_ui::task::Task;
use rustle_ui::theme::{self, GAP};
use rustle_ui::widgets::{self, spectrogram};
use std::sync::{Arc, Weak};

const RATE: u32 = 44_100;

#[derive(Default)]
pub struct StepSound {
    made_for: Option<(Weak<Loaded<Steps>>, Values)>,
    task: Option<Task<ColorImage>>,
    texture: Option<TextureHandle>,
}

impl StepSound {
    /// The last picture stays until the next is ready.
    pub fn show(&mut self, ui: &Ui, area: Rect, desk: &Desk<Steps>, stance_s: f32) {
        if let Some(Ok(image)) = Task::poll(&mut self.task) {
            self.texture = Some(ui.ctx().load_texture("step", image, TextureOptions::LINEAR));
        }
        let values = desk
            .values
            .with::<Steps>(&[("mode", "step"), ("force", "0"), ("gain", "0")])
            .unwrap_or(desk.values);
        let is_shown = |loaded: &Arc<Loaded<Steps>>| {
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
                    seconds: Some(stance_s.into()),
                    ..Score::take::<Steps>(&Default::default(), 0.1)
                };
                Ok(spectrogram::even_picture(
                    &Performer { loaded, values, rate: RATE }.play(&score, job)?.mono(),
                    RATE,
                ))
            }));
        }
        let mut field = area.shrink(GAP);
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        if let Some(texture) = &self.texture {
            ui.painter().image(
                texture.id(),
                field,
                Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
                Color32::WHITE,
            );
            widgets::sense(ui, field, Role::Canvas, "The step's spectrogram", Sense::hover());
        }
        let surface = desk
            .status
            .sound
            .as_ref()
            .map_or("", |loaded| loaded.sound.name(desk.values.0[desk.param("surface").0] as usize));
        let words = format!("{surface}, {:.0} ms on the ground", 1e3 * stance_s);
        widgets::message(
            ui,
            field.cut_top(16.0, 0.0),
            Align::Max,
            &widgets::capitalised(&words),
            theme::caption(),
            theme::DIM,
        );
    }
}
