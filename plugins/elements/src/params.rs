//! Elements' parameters.

use rustle_core::Param;
use rustle_core::param::Trigger;
use rustle_dsp::air::rain::SURFACES;

rustle_core::params! {
    element as Element: Param::choice("Element", Element::NAMES).in_picture().help("What it plays."),
    intensity: Param::percent("Intensity", 50.0).main().help("The wind's speed, the rain's weight, the fan's load or the pour's flow."),
    pitch: Param::number("Pitch", [-24.0, 24.0], 0.0, "st").decimals(2).main().help("Transposes it. A fan turns faster."),
    width: Param::percent("Width", 80.0).main().help("From mono to two sides that have nothing in common."),
    attack: Param::number("Attack", [1.0, 30_000.0], 30.0, "ms").decimals(0).logarithmic().main().help("How long a note takes to fade in."),
    release: Param::number("Release", [5.0, 30_000.0], 500.0, "ms").decimals(0).logarithmic().main()
        .help("How long a note takes to fade out. A fan runs down first."),
    duration: Param::number("Duration", [0.1, 3600.0], 10.0, "s").logarithmic().main().help("How long the drawn curve takes, and so how long new takes are. A held note stays at its end."),
    trigger as Trigger: Param::choice("Trigger", Trigger::NAMES).help("With transport, it also plays whenever the DAW does, without a note."),
    gusts: Param::percent("Gusts", 60.0).in_picture().help("How far the wind's speed strays."),
    rumble: Param::percent("Rumble", 50.0).in_picture().help("The buffeting under 150 Hz."),
    foliage: Param::percent("Foliage", 12.0).in_picture().help("The hiss of leaves."),
    whistle: Param::percent("Whistle", 35.0).in_picture().help("Wires and edges that sing, higher as the wind rises."),
    rain: Param::percent("Rain", 0.0).in_picture().help("The intensity of rain that comes with the wind."),
    surface as usize: Param::choice("Surface", SURFACES).in_picture().help("What the rain falls on. The roof is metal."),
    drops: Param::percent("Drops", 50.0).in_picture().help("From the far bed of the rain to its near drops alone."),
    wind: Param::percent("Wind", 0.0).in_picture().help("The intensity of wind that comes with the rain."),
    blades: Param::number("Blades", [2.0, 24.0], 6.0, "").decimals(0).in_picture().help("They pass at this times the speed."),
    speed: Param::number("Speed", [30.0, 12_000.0], 2100.0, "rpm").decimals(0).logarithmic().in_picture().help("How fast the fan turns."),
    chop: Param::percent("Chop", 40.0).in_picture().help("The blades' tones, and how deeply they cut the airflow."),
    hum: Param::percent("Hum", 35.0).in_picture().help("The motor."),
    inertia: Param::number("Inertia", [0.0, 20.0], 1.0, "s").decimals(2).in_picture().help("How long the fan takes to come up to speed. It takes twice that to stop."),
    mains: Param::number("Mains", [40.0, 400.0], 50.0, "Hz").help("The motor hums at twice this."),
    fill: Param::percent("Fill", 0.0).in_picture().help("How full the vessel is before the note adds to it."),
    fill_time: Param::number("Fill Time", [0.0, 600.0], 10.0, "s").in_picture().help("How long it takes to fill at half intensity. At 0 it stays as it is."),
    size: Param::number("Size", [4.0, 120.0], 18.0, "cm").logarithmic().in_picture().help("The vessel's height. A taller one rings lower."),
    ring: Param::percent("Ring", 60.0).in_picture().help("The resonance of the air above the liquid."),
    bubbles: Param::percent("Bubbles", 50.0).in_picture().help("How much of the pour is single bubbles."),
    spray: Param::percent("Spray", 50.0).help("The fine droplets that rain throws up, above 7 kHz. Older projects have none."),
}

rustle_core::choices! {
    pub enum Element {
        Wind = "wind",
        Rain = "rain",
        Fan = "fan",
        Pour = "pour",
    }
}
