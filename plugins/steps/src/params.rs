//! Steps' parameters.

use crate::choice::{Choice, GROUNDS, SURFACES};
use crate::gait::{Footprint, GAITS, Gait, SHOES, Shoe};
use rustle_core::param::{SWITCH, Trigger};
use rustle_core::{Param, Values};

/// A drawn step takes at most this share of the time to the next, since two feet's weights together never change.
const DRAWN_SHARE: f32 = 0.8;

const fn share(name: &'static str, help: &'static str) -> Param {
    Param::number(name, [0.0, 200.0], 100.0, "%").decimals(0).help(help)
}

rustle_core::params! {
    mode as Mode: Param::choice("Mode", Mode::NAMES).in_picture()
        .help("A note walks while it is held, takes one step, or lets Force press on the ground."),
    surface as usize: Param::choice("Surface", SURFACES)
        .help("What is walked on while Ground is auto. Own is the preset's, or the one that was learned."),
    gait as usize: Param::choice("Gait", &["walk", "sneak", "run", "stomp", "scuff", "stop", "jump", "land", "stairs"]).main()
        .help("How the foot meets the ground. A walk becomes a run at about 150 steps a minute."),
    pace: Param::number("Pace", [30.0, 400.0], 109.0, "/min").decimals(2).main()
        .help("Steps a minute. The faster, the shorter each foot stays down."),
    weight: Param::number("Weight", [20.0, 250.0], 75.0, "kg").decimals(0).logarithmic().main()
        .help("Heavier is louder and deeper."),
    shoe as usize: Param::choice("Shoe", &["trainer", "barefoot", "boot", "heel"]).main()
        .help("What meets the ground. Trainer is the surface as it was learned."),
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
    second_surface as usize: Param::choice("Second", SURFACES).help("What Blend leads to, while Second Ground is auto."),
    blend: Param::percent("Blend", 0.0).help("From the first ground to the second."),
    particles: share("Particles", "Separate grains and cracks, whose number follows the force."),
    ring: share("Ring", "The floor's own tones."),
    cloth: Param::percent("Cloth", 0.0).help("Trousers brushing between steps."),
    width: Param::percent("Width", 0.0).help("How far apart the left and the right foot are in stereo."),
    sync as NoteValue: Param::choice("Sync", NoteValue::NAMES)
        .help("Steps on these notes of the host's tempo, in place of Pace."),
    trigger as Trigger: Param::choice("Trigger", Trigger::NAMES)
        .help("With transport, a walk or the force also plays whenever the DAW does, without a note."),
    engine as Engine: Param::choice("Engine", Engine::NAMES)
        .help("With Events off, the trained noise bands. Classical is always particles and resonators alone."),
    ground as usize: Param::choice("Ground", GROUNDS).main()
        .help("What is walked on. Auto is what Surface says: at first the preset's, or the one that was learned."),
    second_ground as usize: Param::choice("Second Ground", GROUNDS).help("What Blend leads to."),
    events as bool: Param { default: 1.0, ..Param::choice("Events", SWITCH) }
        .help("Each step is built from contacts and grains. Off, Engine is heard alone."),
    scuff: Param::percent("Scuff", 0.0).help("How often the sole drags, with Events on."),
    gear as Gear: Param::choice("Gear", Gear::NAMES).help("What the walker carries."),
    gear_level: Param::number("Gear Level", [-30.0, 12.0], 0.0, "dB").help("How loud that is."),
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

rustle_core::choices! {
    pub enum Gear {
        None = "none",
        Keys = "keys",
        Armour = "armour",
        Backpack = "backpack",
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
    pub fn surfaces(&self) -> [(Choice, f32); 2] {
        [
            (Choice::of(self.surface, self.ground), 1.0 - self.blend / 100.0),
            (Choice::of(self.second_surface, self.second_ground), self.blend / 100.0),
        ]
    }

    pub fn wants_events(&self) -> bool {
        self.events && self.engine != Engine::Classical
    }

    /// Factors on the heights of heel, roll and ball.
    pub fn handles(&self) -> [f32; 3] {
        [self.heel, self.roll, self.ball].map(|percent| percent / 100.0)
    }

    /// For a step that may be drawn.
    pub fn drawn_footprint(&self, is_drawn: bool) -> Footprint {
        let mut print = self.footprint();
        if is_drawn {
            print.stance_s = print.stance_s.min(DRAWN_SHARE * 60.0 / self.pace);
        }
        print
    }

    pub fn footprint(&self) -> Footprint {
        Footprint::new(self.gait(), self.shoe(), self.pace, self.handles())
    }
}
