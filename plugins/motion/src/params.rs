//! Motion's parameters.

use rustle_core::Param;
use rustle_core::param::SWITCH;
use rustle_core::param::Trigger;

/// The top of Swing and of its curve, in metres a second.
pub const FULL_SWING: f32 = 60.0;

const fn level(name: &'static str) -> Param {
    Param::number(name, [-60.0, 12.0], 0.0, "dB").in_picture().help("The level of this part of the sound.")
}

rustle_core::params! {
    speed: Param::percent("Speed", 0.0).main().help("How fast it slides, while a note is held or the transport is followed."),
    contact: Param::percent("Contact", 70.0).main().help("How much of it touches. More is louder and darker."),
    crumple: Param::percent("Crumple", 0.0).main().help("How much it buckles. It crackles as this changes."),
    stretch: Param::percent("Stretch", 0.0).main().help("How far it is stretched. It creaks as this changes."),
    swing: Param::number("Swing", [0.0, FULL_SWING], 0.0, "m/s").main().help("How fast it cuts the air."),
    diameter: Param::number("Diameter", [1.0, 100.0], 8.0, "mm").logarithmic().main()
        .help("A thinner rope whistles higher: at 0.2 times its speed over this."),
    pitch: Param::number("Pitch", [-24.0, 24.0], 0.0, "st").decimals(2).main().help("Transposes the material."),
    variation: Param::percent("Variation", 40.0).main().help("How far pieces stray in pitch and from the nearest choice, and how much of its own swell friction keeps."),
    mode as Mode: Param::choice("Mode", Mode::NAMES).in_picture()
        .help("A note plays the curves, opens the knobs, or is one contact or one stroke. Input follows the sidechain's loudness."),
    trigger as Trigger: Param::choice("Trigger", Trigger::NAMES).in_picture()
        .help("With transport, the curves lock to the timeline, and the knobs need no note."),
    offset: Param::number("Offset", [-600.0, 3600.0], 0.0, "s").decimals(3).in_picture()
        .help("When the curves start: after the note, or on the timeline."),
    choose as ChooseBy: Param::choice("Choose By", ChooseBy::NAMES).help("A contact takes a grain as strong as it is, or one that was played as fast."),
    sliding as Sliding: Param::choice("Sliding", Sliding::NAMES).help("The Speed curve plays short units, or a whole stroke between each two stops."),
    stroke: Param::number("Stroke", [50.0, 4000.0], 400.0, "ms").decimals(0).logarithmic().help("How long a note's stroke is."),
    taper: Param::percent("Taper", 25.0).help("The share of a grain that its Tukey window fades."),
    high_pass as bool: Param::choice("High Pass", SWITCH).help("Takes out what lies under 100 Hz."),
    spatial as Spatial: Param::choice("Spatial", Spatial::NAMES)
        .help("The level follows the distance of the place that sounds. Head also models your ears, for headphones."),
    listener: Param::number("Listener", [0.2, 50.0], 2.0, "m").logarithmic().help("How far you are from the middle of the movement."),
    azimuth: Param::number("Azimuth", [-180.0, 180.0], 0.0, "°").decimals(0).help("How far to your right that middle is."),
    hit_level: level("Hit Level"),
    friction_level: level("Friction Level"),
    crumple_level: level("Crumple Level"),
    creak_level: level("Creak Level"),
    whoosh_level: level("Whoosh Level"),
    keep_grain as bool: Param { default: 1.0, ..Param::choice("Keep Grain", SWITCH) }
        .help("Only an input's swells and attacks are followed, so the grain is the material's own. Older projects have it off."),
}

rustle_core::choices! {
    pub enum Mode {
        Curves = "curves",
        Live = "live",
        Contact = "contact",
        Stroke = "stroke",
        Input = "input",
    }
}

rustle_core::choices! {
    pub enum ChooseBy {
        Energy = "energy",
        Rate = "rate",
    }
}

rustle_core::choices! {
    pub enum Sliding {
        Friction = "friction",
        Strokes = "strokes",
    }
}

rustle_core::choices! {
    pub enum Spatial {
        Off = "off",
        Distance = "distance",
        Head = "head",
    }
}
