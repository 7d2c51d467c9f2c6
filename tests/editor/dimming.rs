//! What is dimmed does nothing to a note, and what is lit does something.

use crate::rig::{Rig, chime};
use rustle_core::offline::{Performer, Score};
use rustle_core::param::{self, Place};
use rustle_core::{Job, Param, Take, Values};
use rustle_ui::{Editable, Host};

type Settings<'a> = &'a [(&'a str, &'a str)];

const SECONDS: f64 = 1.5;

/// Values far from this one.
fn others(param: &Param, value: f32) -> Vec<f32> {
    let places: &[f32] = if param.choices.len() > 2 { &[0.0, 0.05, 0.3, 0.5, 1.0] } else { &[0.15, 0.9] };
    places.iter().map(|&place| param.denormalise(place)).filter(|&other| other != value).collect()
}

/// `unheard` are live controls that need more than one short note: an input, a transport, or another sound.
fn check<I: Editable>(rig: &mut Rig<I>, settings: Settings, unheard: &[&str]) {
    let before = rig.host.values();
    rig.host.0.lock().unwrap().values = before.with::<I>(settings).unwrap();
    let (values, loaded) = (rig.host.values(), rig.session.status().sound.unwrap());
    let render = |values: Values| {
        let performer = Performer { loaded: loaded.clone(), values, rate: 24_000 };
        let take = Take { velocity: 0.95, ..Take::default() };
        let score = Score { seconds: Some(SECONDS), ..Score::take::<I>(&take, 0.8 * SECONDS) };
        performer.play(&score, &Job::default()).unwrap().channels
    };
    let usual = render(values);
    let (mut dimmed_but_heard, mut lit_but_unheard) = (Vec::new(), Vec::new());
    for (index, param) in I::PARAMS.iter().enumerate() {
        let is_heard = others(param, values.0[index]).into_iter().any(|other| {
            let mut changed = values;
            changed.0[index] = other;
            render(changed) != usual
        });
        let is_dimmed = I::why_idle(&loaded, &values, param.id).is_some();
        match (is_dimmed, is_heard) {
            (true, true) => dimmed_but_heard.push(param.id),
            // The picture shows only those of its controls that apply.
            (false, false) if param.place != Place::Picture && !unheard.contains(&param.id) => {
                lit_but_unheard.push(param.id)
            }
            _ => {}
        }
    }
    assert!(dimmed_but_heard.is_empty(), "{dimmed_but_heard:?} are dimmed and heard with {settings:?}");
    assert!(lit_but_unheard.is_empty(), "{lit_but_unheard:?} are lit and unheard with {settings:?}");

    rig.ui.set_size([1040.0, 900.0].into());
    rig.ui.run_steps(3);
    for param in param::all::<I>().filter(|param| matches!(param.place, Place::Main | Place::More)) {
        let is_dimmed = I::why_idle(&loaded, &values, param.id).is_some();
        assert_eq!(rig.count(&format!("Dimmed: {}", param.id)) > 0, is_dimmed, "{}", param.id);
    }
    rig.host.0.lock().unwrap().values = before;
}

pub fn in_impact(rig: &mut Rig<rustle_impact::Impact>) {
    for action in ["strike", "scrape", "bounce"] {
        check(rig, &[("action", action)], &[]);
    }
}

pub fn in_texture(rig: &mut Rig<rustle_texture::Texture>) {
    for selection in ["fresh", "paper", "mfcc", "random"] {
        check(rig, &[("selection", selection), ("grain", "100")], &["trigger"]);
    }
}

pub fn in_transfer(rig: &mut Rig<rustle_transfer::Transfer>) {
    check(rig, &[("variation", "0"), ("trigger", "note")], &[]);
    check(rig, &[("detail", "0"), ("hold", "held"), ("trigger", "note")], &[]);
    rig.automate("trigger", "input");
    assert!(!rig.shows("Dimmed: sensitivity"));
}

pub fn in_steps(rig: &mut Rig<rustle_steps::Steps>) {
    let layered = [("ground", "wood"), ("blend", "50"), ("second_ground", "snow"), ("gear", "keys")];
    check(rig, &[], &["sync", "trigger"]);
    check(rig, &layered, &["sync", "trigger"]);
    check(rig, &[("mode", "step"), ("events", "off"), ("surface", "metal")], &["sync", "limp"]);
    check(rig, &[("mode", "force"), ("force", "60")], &["sync", "trigger"]);
    check(rig, &[("engine", "classical"), ("surface", "metal")], &["sync", "trigger"]);
}

pub fn in_knock(rig: &mut Rig<rustle_knock::Knock>) {
    check(rig, &[("emotion", "fear")], &[]);
    check(rig, &[("timing", "single"), ("keys", "on")], &[]);
    check(rig, &[("emotion", "fear"), ("count", "3"), ("duration", "1")], &[]);
    rig.load(&rig.record("door.wav", chime()));
    rig.until_playing("door");
    check(rig, &[], &[]);
    assert!(rig.shows("Dimmed: door"));
}

pub fn in_morph(rig: &mut Rig<rustle_morph::Morph>) {
    check(rig, &[], &[]);
    check(rig, &[("variation", "0")], &[]);
}

pub fn in_takes(rig: &mut Rig<rustle_takes::Takes>) {
    check(rig, &[], &[]);
    check(rig, &[("variation", "0")], &[]);
}

pub fn in_motion(rig: &mut Rig<rustle_motion::Motion>) {
    for mode in ["curves", "live", "contact", "stroke"] {
        check(rig, &[("mode", mode), ("speed", "50")], &["choose", "taper"]);
    }
    check(rig, &[("spatial", "distance"), ("speed", "50"), ("swing", "20")], &["choose"]);
}

pub fn in_elements(rig: &mut Rig<rustle_elements::Elements>) {
    for element in ["wind", "rain", "fan", "pour"] {
        check(rig, &[("element", element), ("inertia", "0")], &["trigger"]);
    }
}
