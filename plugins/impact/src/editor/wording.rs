//! What the controls say: the names of choices, and why one does nothing just now.

use crate::Impact;
use crate::params::{Action, Params};
use rustle_core::{Loaded, Param};
use rustle_ui::widgets::capitalised;

pub fn why_idle(loaded: &Loaded<Impact>, params: &Params, id: &str) -> Option<&'static str> {
    let (action, sound) = (params.action, &loaded.sound);
    match id {
        "speed" | "stroke" if !action.rubs() => Some("It is for Slide, Scrape and Roll."),
        "stroke" if sound.stroke.is_empty() => Some("Draw a speed curve first."),
        "pressure" if !action.rubs() && action != Action::Sidechain => {
            Some("It is for Slide, Scrape, Roll and Sidechain.")
        }
        "chatter" if action != Action::Scrape => Some("It is for Scrape."),
        "drop" | "elasticity" if action != Action::Bounce => Some("It is for Bounce."),
        "strike" if action.rubs() => Some("Rubbing sets the body ringing."),
        "body" if sound.bodies.len() == 1 => Some("There is only one hit."),
        "width" if sound.bodies.iter().all(|body| !body.stereo) => Some("This object is mono."),
        _ => None,
    }
}

/// A number stands for a hit, so there are only as many as there are hits.
pub fn choice_name(loaded: &Loaded<Impact>, param: &Param, choice: usize) -> Option<String> {
    let name = param.choices[choice];
    let is_missing = name.parse().is_ok_and(|number: usize| number > loaded.sound.bodies.len());
    (!is_missing).then(|| capitalised(name))
}
