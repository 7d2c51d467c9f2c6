//! The Calibrate button.

use crate::Transfer;
use rustle_core::Input;
use rustle_core::abilities::Calibrates;
use rustle_shell::link::Heard;
use rustle_ui::Desk;
use rustle_ui::egui::{Rect, Ui};
use rustle_ui::widgets::Button;

const SECONDS: usize = 5;

#[derive(Default)]
pub struct Calibration {
    /// The main input and the sidechain so far, while it listens.
    heard: Option<(Vec<f32>, Vec<f32>)>,
}

impl Calibration {
    pub fn take_in(&mut self, heard: &[Heard], desk: &mut Desk<Transfer>) {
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
        let settings = desk.status.sound.as_ref().map(|loaded| {
            Transfer::fit_to_input(&loaded.sound, &desk.values, Input { main, sidechain }, rate)
        });
        let Some(settings) = settings.and_then(|settings| desk.report(settings)) else { return };
        for (id, value) in settings {
            let (index, param) = desk.param(id);
            desk.drag(index, param.snap(value.into()));
        }
        desk.end_gesture();
        desk.notice = "The input now spans what the model learned.".to_owned();
    }

    pub fn button(&mut self, ui: &Ui, area: Rect, desk: &mut Desk<Transfer>) {
        let button = Button::text("Calibrate");
        let button = if self.heard.is_some() { button.caption("Listening…").alarming() } else { button };
        let help = "Listens to five seconds of input, or until it is pressed again, and sets Sensitivity, Range, Gate, Brightness and Contrast to suit it.";
        match (button.show(ui, area).on_hover_text(help).clicked(), &self.heard) {
            (true, Some(_)) => self.finish(desk),
            (true, None) => {
                self.heard = Some(Default::default());
                desk.notice = "Perform at the input, from your quietest to your loudest.".to_owned();
            }
            (false, _) => {}
        }
    }
}
