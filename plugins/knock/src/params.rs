//! Knock's parameters.

use crate::rhythm::{MAX_KNOCKS, MIN_GAP_S};
use rustle_core::Param;
use rustle_core::param::SWITCH;

/// The numbers are the user's own labels.
pub const EMOTIONS: &[&str] = &[
    "anger",
    "fear",
    "happiness",
    "neutral",
    "sadness",
    "1",
    "2",
    "3",
    "4",
    "5",
    "6",
    "7",
    "8",
    "9",
    "10",
    "11",
];
pub const DOORS: [&str; 4] = ["solid", "hollow", "metal", "glass"];
const NO_CRESCENDO: f32 = -25.0;

const fn offset(name: &'static str, help: &'static str) -> Param {
    Param::number(name, [-200.0, 200.0], 0.0, "%").decimals(0).in_picture().help(help)
}

rustle_core::params! {
    emotion as usize: Param { default: crate::style::NEUTRAL as f32, ..Param::choice("Emotion", EMOTIONS) }.main()
        .help("Who is at the door. After the five come any that were learned from your recordings."),
    intensity: Param::percent("Intensity", 50.0).main().help("More knocks, faster and harder. 50% is the emotion as it is."),
    valence: offset("Valence", "Blends from Emotion towards happiness, or away from it."),
    arousal: offset("Arousal", "Blends from Emotion towards anger and fear, or towards sadness."),
    count: Param::number("Count", [0.0, MAX_KNOCKS as f32], 0.0, "").decimals(0).auto().main().help("The number of knocks."),
    rate: Param::number("Rate", [0.0, (1.0 / MIN_GAP_S) as u32 as f32], 0.0, "Hz").decimals(2).auto().main().help("Knocks a second."),
    regularity: Param::number("Regularity", [-1.0, 100.0], -1.0, "%").decimals(0).auto().help("At 100%, the knocks are evenly spaced."),
    crescendo: Param::number("Crescendo", [NO_CRESCENDO, 24.0], NO_CRESCENDO, "dB").decimals(0).auto().main()
        .help("How much louder the last knock is than the first."),
    door as usize: Param::choice("Door", &DOORS).main().help("Solid wood, hollow wood, sheet metal or a pane of glass."),
    hand as Option<Hand>: Param::choice("Hand", Hand::AUTO_AND_NAMES).main().help("What strikes the door. Auto leaves it to the emotion."),
    duration: Param::number("Duration", [0.0, 20.0], 0.0, "s").decimals(2).auto().help("From the first knock to the last."),
    timing as Timing: Param::choice("Timing", Timing::NAMES).in_picture()
        .help("A note is a whole action, knocks for as long as it is held, or is one knock."),
    keys as bool: Param::choice("Keys", SWITCH).help("Note 60 is anger, 61 fear, 62 happiness, 63 neutral and 64 sadness, and so on round."),
    variation: Param::percent("Variation", 50.0).help("How much actions and knocks differ. 50% is as they were designed or learned."),
    rattle: Param::number("Rattle", [0.0, 200.0], 100.0, "%").decimals(0).help("The latch, under heavy blows."),
    engine as Option<Engine>: Param::choice("Engine", Engine::AUTO_AND_NAMES)
        .help("A WaveGAN's knocks, a model of the door, or your own. Auto plays what you loaded, and otherwise as Events says."),
    side as Side: Param::choice("Side", Side::NAMES).main().help("Beside the hand, or behind the door."),
    events as bool: Param { default: 1.0, ..Param::choice("Events", SWITCH) }
        .help("Auto plays doors that were fitted to real ones, in place of the modal plate. Older projects have it off."),
}

rustle_core::choices! {
    pub enum Hand {
        Knuckle = "knuckle",
        Fist = "fist",
        Palm = "palm",
    }
}

rustle_core::choices! {
    pub enum Timing {
        Action = "action",
        Fit = "fit",
        Single = "single",
    }
}

rustle_core::choices! {
    pub enum Side {
        Near = "near",
        Far = "far",
    }
}

rustle_core::choices! {
    pub enum Engine {
        Neural = "neural",
        Modal = "modal",
        Recorded = "recorded",
    }
}

/// What plays the knocks, once Auto is settled. The choices of `engine` can never grow, so the fitted doors are not one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Playing {
    #[default]
    Events,
    Neural,
    Modal,
    Recorded,
}

impl Params {
    pub fn crescendo_db(&self) -> Option<f32> {
        (self.crescendo > NO_CRESCENDO).then_some(self.crescendo)
    }

    /// 1 at its default.
    pub fn spread(&self) -> f32 {
        self.variation / 50.0
    }
}
