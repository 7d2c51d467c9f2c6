//! The Calibrate button.

use crate::Transfer;
use crate::params::{Params, Source};
use rustle_shell::Instrument;
use rustle_shell::link::Heard;
use rustle_ui::Desk;
use rustle_ui::egui::{Rect, Ui};
use rustle_ui::widgets::Button;

const SECONDS: usize = 5;

#[derive(Default)]
pub struct Calibration {
    /// The input so far, while it listens.
    heard: Option<Vec<f32>>,
}

impl Calibration {
    pub fn take_in(&mut self, heard: &[Heard], desk: &mut Desk<Transfer>) {
        let Some(samples) = &mut self.heard else { return };
        let is_side =
            matches!(Params::from(&desk.values).sources()[0], Source::Loudness(1) | Source::Centroid(1));
        let is_waiting = samples.is_empty();
        samples.extend(
            heard
                .iter()
                .map(|frame| if is_side { frame.sidechain } else { frame.main })
                .skip_while(|&x| is_waiting && x == 0.0),
        );
        if samples.len() >= SECONDS * desk.session.link.rate() as usize {
            self.finish(desk);
        }
    }

    fn finish(&mut self, desk: &mut Desk<Transfer>) {
        let (samples, loaded) = (self.heard.take().unwrap_or_default(), desk.status.sound.clone());
        desk.notice.clear();
        let settings =
            loaded.map(|loaded| Transfer::calibrate(&loaded.sound, &samples, desk.session.link.rate()));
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
        let help = "Listens to the input for five seconds, and sets Sensitivity, Range, Gate, Brightness and Contrast to suit it.";
        match (button.show(ui, area).on_hover_text(help).clicked(), &self.heard) {
            (true, Some(_)) => self.finish(desk),
            (true, None) => {
                self.heard = Some(Vec::new());
                desk.notice = "Perform at the input, from your quietest to your loudest.".to_owned();
            }
            (false, _) => {}
        }
    }
}
