//! What the controls say: the names of choices, and why one does nothing just now.

use crate::params::{Engine, Params, Playing, Timing};
use crate::{Knock, Sound, action};
use rustle_core::{Loaded, Param};
use rustle_ui::widgets::capitalised;

/// With less than this share, an emotion is heard as a blend.
const PURE_SHARE: f32 = 0.95;

pub fn why_idle(loaded: &Loaded<Knock>, params: &Params, id: &str) -> Option<&'static str> {
    let engine = loaded.sound.engine(params);
    let is_whole = engine == Playing::Neural && loaded.sound.bank.makes_actions;
    let is_of_rhythm = ["count", "rate", "regularity", "crescendo", "duration"].contains(&id);
    match id {
        "emotion" if params.keys => Some("With Keys on, each note chooses its emotion."),
        "events" if params.engine.is_some_and(|chosen| chosen != Engine::Recorded) => {
            Some("Set Engine to Auto.")
        }
        "events" if matches!(engine, Playing::Recorded | Playing::Neural) => {
            Some("What you loaded is playing.")
        }
        "door" | "rattle" if engine == Playing::Recorded => Some("Your recording has its own door."),
        "door" | "rattle" if is_whole => Some("This model plays whole actions."),
        _ if is_of_rhythm && is_whole => Some("This model plays whole actions."),
        _ if is_of_rhythm && params.timing == Timing::Single => Some("A note is a single knock."),
        "rate" if params.count > 1.0 && params.duration > 0.0 => Some("Count and Duration decide it."),
        _ => None,
    }
}

pub fn choice_name(loaded: &Loaded<Knock>, params: &Params, param: &Param, choice: usize) -> Option<String> {
    let (sound, bank) = (&loaded.sound, &loaded.sound.bank);
    let has_own_doors = sound.has_own_model && !bank.makes_actions && sound.engine(params) == Playing::Neural;
    let name = match param.id {
        "emotion" => &sound.styles.get(choice)?.name,
        "door" if has_own_doors => {
            bank.labels.get(bank.doors[choice]).map_or(param.choices[choice], String::as_str)
        }
        _ => param.choices[choice],
    };
    Some(capitalised(name))
}

/// What is heard, wherever on the pad the offsets have led.
pub fn emotion(sound: &Sound, params: &Params) -> String {
    let chosen = action::emotion(&sound.styles, &Params { keys: false, ..*params }, 0);
    let (emotion, share) = action::prevailing(chosen, params);
    let name = &sound.styles[emotion].name;
    if share < PURE_SHARE { format!("Near {name}") } else { capitalised(name) }
}
