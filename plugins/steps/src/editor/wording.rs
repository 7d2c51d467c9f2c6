//! What the controls say: the names of choices, and why one does nothing just now.

use crate::choice::Choice;
use crate::params::{Engine, Gear, Mode, Params};
use crate::{Sound, Steps};
use rustle_core::{Loaded, Param};
use rustle_ui::widgets::capitalised;

pub fn why_idle(params: &Params, id: &str) -> Option<&'static str> {
    match id {
        "surface" if params.ground > 0 => Some("Ground has chosen."),
        "second_surface" | "second_ground" if params.blend == 0.0 => Some("Turn Blend up."),
        "second_surface" if params.second_ground > 0 => Some("Second Ground has chosen."),
        "gear_level" if params.gear == Gear::None => Some("Choose some gear first."),
        "events" if params.engine == Engine::Classical => Some("The classical engine has no events."),
        "particles" if params.engine == Engine::Classical => Some("The classical engine is all particles."),
        "scuff" if !params.wants_events() => Some("It needs Events."),
        "force" if params.mode != Mode::Force => Some("It is for the Force mode."),
        "trigger" if params.mode == Mode::Step => Some("A single step needs a note."),
        "cloth" | "limp" | "unevenness" if params.mode == Mode::Force => {
            Some("Nobody walks in the Force mode.")
        }
        _ => None,
    }
}

/// What the first choice of one of the four menus of grounds stands for.
fn first_choice(sound: &Sound, params: &Params, id: &str) -> Option<&'static str> {
    match id {
        "surface" | "second_surface" => Some(sound.name(Choice::Own)),
        "ground" => Some(sound.name(Choice::of(params.surface, 0))),
        "second_ground" => Some(sound.name(Choice::of(params.second_surface, 0))),
        _ => None,
    }
}

pub fn choice_name(loaded: &Loaded<Steps>, params: &Params, param: &Param, choice: usize) -> Option<String> {
    Some(match first_choice(&loaded.sound, params, param.id).filter(|_| choice == 0) {
        Some(name) => format!("As loaded: {name}"),
        None if param.choices[choice] == "prove" => "ProVE".to_owned(),
        None => capitalised(param.choices[choice]),
    })
}

/// A closed menu names the ground that is heard.
pub fn caption(sound: &Sound, params: &Params, id: &str) -> Option<String> {
    let chosen = match id {
        "surface" => params.surface,
        "second_surface" => params.second_surface,
        "ground" => params.ground,
        _ => params.second_ground,
    };
    first_choice(sound, params, id).filter(|_| chosen == 0).map(capitalised)
}
