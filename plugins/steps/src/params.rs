//! Steps' parameters.

use crate::gait::{Footprint, GAITS, Gait, SHOES, Shoe};
use rustle_core::param::Trigger;
use rustle_core::{Param, Values};

pub const SURFACES: &[&str] =
    &["own", "concrete", "wood", "metal", "gravel", "grass", "dirt", "snow", "carpet", "water"];

const fn share(name: &'static str, help: &'static str) -> Param {
    Param::number(name, [0.0, 200.0], 100.0, "%").decimals(0).help(help)
}

rustle_core::params! {
    mode as Mode: Param::choice("Mode", Mode::NAMES).in_picture()
        .help("A note walks while it is held, takes one step, or lets Force press on the ground."),
    surface as usize: Param::choice("Surface", SURFACES).main()
        .help("What is walked on. Own is the preset's, or the one that was learned."),
    gait as usize: Param::choice("Gait", &["walk", "sneak", "run", "stomp", "scuff", "stop", "jump", "land", "stairs"]).main()
        .help("How the foot meets the ground. A walk becomes a run at about 150 steps a minute."),
    pace: Param::number("Pace", [30.0, 400.0], 109.0, "/min").decimals(2).main()
        .help("Steps a minute. The faster, the shorter each foot stays down."),
    weight: Param::number("Weight", [20.0, 250.0], 75.0, "kg").decimals(0).logarithmic().main()
        .help("Heavier is louder and deeper."),
    shoe as usize: Param::choice("Shoe", &["trainer", "barefoot", "boot", "heel"]).main()
        .help("How hard and how bright the contact is. Trainer is the surface as it was learned."),
    limp: Param::percent("Limp", 0.0).main()
        .help("The right foot is spared: it lands more lightly, and sooner gives way to the left."),
    unevenness: Param::percent("Unevenness", 15.0).main()
        .help("How much steps differ in timing and in force."),
    variation: Param::percent("Variation", 50.0).main()
        .help("How much steps differ in timbre and in shape."),
    heel: share("Heel", "The force of the heel's landing.").in_picture(),
    roll: share("Roll", "The force as the foot rolls flat.").in_picture(),
    ball: share("Ball", "The force of the push from the ball of the foot.").in_picture(),
    force: Param::percent("Force", 0.0).decimals(2).in_picture()
        .help("In the force mode, what presses on the ground. A walk reaches about 75%."),
    second_surface as usize: Param::choice("Second", SURFACES).help("What Blend leads to."),
    blend: Param::percent("Blend", 0.0).help("From Surface to Second Surface."),
    particles: share("Particles", "Separate grains and cracks, whose number follows the force."),
    ring: share("Ring", "The floor's own tones."),
    cloth: Param::percent("Cloth", 0.0).help("Trousers brushing between steps."),
    width: Param::percent("Width", 0.0).help("How far apart the left and the right foot are in stereo."),
    sync as NoteValue: Param::choice("Sync", NoteValue::NAMES)
        .help("Steps on these notes of the host's tempo, in place of Pace."),
    trigger as Trigger: Param::choice("Trigger", Trigger::NAMES)
        .help("With transport, a walk or the force also plays whenever the DAW does, without a note."),
    engine as Engine: Param::choice("Engine", Engine::NAMES)
        .help("The trained model, or particles and resonators alone."),
}

/// With Pace set from the tempo, if Sync is on.
pub fn in_tempo(values: &Values, beats_per_minute: f64) -> Values {
    let per_beat = match Params::from(values).sync {
        NoteValue::Off => return *values,
        NoteValue::Half => 0.5,
        NoteValue::Quarter => 1.0,
        NoteValue::Eighth => 2.0,
        NoteValue::EighthTriplet => 3.0,
    };
    let mut values = *values;
    for (value, param) in values.0.iter_mut().zip(PARAMS).filter(|(_, param)| param.id == "pace") {
        *value = ((per_beat * beats_per_minute) as f32).clamp(param.min, param.max);
    }
    values
}

rustle_core::choices! {
    pub enum Mode {
        Walk = "walk",
        Step = "step",
        Force = "force",
    }
}

rustle_core::choices! {
    pub enum Engine {
        Prove = "prove",
        Classical = "classical",
    }
}

rustle_core::choices! {
    pub enum NoteValue {
        Off = "off",
        Half = "1/2",
        Quarter = "1/4",
        Eighth = "1/8",
        EighthTriplet = "1/8 triplet",
    }
}

impl Params {
    pub fn gait(&self) -> &'static Gait {
        &GAITS[self.gait]
    }

    pub fn shoe(&self) -> &'static Shoe {
        &SHOES[self.shoe]
    }

    /// Each surface's choice and its share of the power.
    pub fn surfaces(&self) -> [(usize, f32); 2] {
        [(self.surface, 1.0 - self.blend / 100.0), (self.second_surface, self.blend / 100.0)]
    }

    pub fn footprint(&self) -> Footprint {
        let handles = [self.heel, self.roll, self.ball].map(|percent| percent / 100.0);
        Footprint::new(self.gait(), self.shoe(), self.pace, handles)
    }
}
