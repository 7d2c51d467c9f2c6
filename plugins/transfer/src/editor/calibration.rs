//! The Calibrate button.

use crate::Transfer;
use anyhow::Result;
use rustle_core::abilities::{Calibrates, Calibration as Settings};
use rustle_core::{Input, MonoFold};
use rustle_shell::link::Heard;
use rustle_ui::Desk;
use rustle_ui::egui::{Rect, Ui};
use rustle_ui::task::Task;
use rustle_ui::widgets::Button;

const SECONDS: usize = 5;

#[derive(Default)]
pub struct Calibration {
    /// The main input and the sidechain so far, while it listens.
    heard: Option<(Vec<f32>, Vec<f32>)>,
    /// A guide can be minutes long, so it is measured in the background.
    measuring: Option<Task<Settings>>,
}

impl Calibration {
    pub fn take_in(&mut self, heard: &[Heard], desk: &mut Desk<Transfer>) {
        if let Some(settings) = Task::poll(&mut self.measuring) {
            apply(settings, "The guide", desk);
        }
        let Some(buses) = &mut self.heard else { return };
        let is_waiting = buses.0.is_empty();
        buses.extend(
            heard
                .iter()
                .map(|frame| (frame.main, frame.sidechain))
                .skip_while(|&frame| is_waiting && frame == (0.0, 0.0)),
        );
        if buses.0.len() >= SECONDS * desk.session.link.rate() as usize {
            self.finish(desk);
        }
    }

    fn finish(&mut self, desk: &mut Desk<Transfer>) {
        let ((main, sidechain), rate) = (&self.heard.take().unwrap_or_default(), desk.session.link.rate());
        desk.notice.clear();
        let Some(loaded) = &desk.status.sound else { return };
        let settings = Transfer::fit_to_input(&loaded.sound, &desk.values, Input { main, sidechain }, rate);
        apply(settings, "The input", desk);
    }

    /// Measures the whole guide if there is one, and otherwise starts to listen.
    fn start(&mut self, ui: &Ui, desk: &mut Desk<Transfer>) {
        let Some((guide, loaded)) = desk.guide().cloned().zip(desk.status.sound.clone()) else {
            self.heard = Some(Default::default());
            desk.notice = "Perform at the input, from your quietest to your loudest.".to_owned();
            return;
        };
        let values = desk.values;
        self.measuring = Some(Task::spawn(ui.ctx(), move |_| {
            let main = &MonoFold::all(&guide.main);
            let sidechain = &guide.sidechain.as_deref().map(MonoFold::all).unwrap_or_default();
            Transfer::fit_to_input(&loaded.sound, &values, Input { main, sidechain }, guide.main.rate)
        }));
    }

    pub fn button(&mut self, ui: &Ui, area: Rect, desk: &mut Desk<Transfer>) {
        let button = Button::text("Calibrate").enabled(self.measuring.is_none());
        let button = if self.heard.is_some() { button.caption("Listening…").alarming() } else { button };
        let help = match desk.guide() {
            Some(_) => "Sets Sensitivity, Range, Gate, Brightness and Contrast to suit the whole guide.",
            None => {
                "Listens to five seconds of input, or until it is pressed again, and sets Sensitivity, Range, Gate, Brightness and Contrast to suit it."
            }
        };
        match (button.show(ui, area).on_hover_text(help).clicked(), &self.heard) {
            (true, Some(_)) => self.finish(desk),
            (true, None) => self.start(ui, desk),
            (false, _) => {}
        }
    }
}

/// Sets them as one step of the history. `measured` names what they suit.
fn apply(settings: Result<Settings>, measured: &str, desk: &mut Desk<Transfer>) {
    let Some(settings) = desk.report(settings) else { return };
    for (id, value) in settings {
        let (index, param) = desk.param(id);
        desk.drag(index, param.snap(value.into()));
    }
    desk.end_gesture();
    desk.announce(format!("{measured} now spans what the model learned."));
}
