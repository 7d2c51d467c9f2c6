//! Impact's parameters.

use rustle_core::Param;

rustle_core::params! {
    size: Param::number("Size", [25.0, 400.0], 100.0, "%").logarithmic().decimals(2).main()
        .help("A larger object is lower and rings longer. Twice the size is an octave down."),
    decay: Param::number("Decay", [10.0, 1000.0], 100.0, "%").logarithmic().main()
        .help("How long it rings, from held in the hand to hanging free."),
    damping: Param::number("Damping", [-100.0, 100.0], 0.0, "%").main()
        .help("Highs die sooner, as in wood, or below zero ring on, as in metal."),
    hardness: Param::number("Hardness", [-100.0, 100.0], 0.0, "%").main()
        .help("What touches it: dull felt below zero, bright steel above."),
    position: Param::percent("Position", 0.0).main()
        .help("Moves away from the recorded spot, so that other modes stand out."),
    roughness: Param::percent("Roughness", 0.0).main()
        .help("Adds grit and rattle to a hit, and coarser grain to a slide, scrape or roll."),
    residue: Param::percent("Residue", 100.0).main()
        .help("The noise of the contact and the room. At zero only pure modes ring."),
    variation: Param::percent("Variation", 50.0).main()
        .help("How much each hit differs from the last. At zero they are all the same."),
    action as Action: Param::choice("Action", Action::NAMES)
        .help("Strike it, rub it while a note is held, drop it, or ring it with the sidechain."),
    speed: Param::percent("Speed", 50.0)
        .help("A faster slide, scrape or roll is louder, brighter and denser. At zero it stops."),
    pressure: Param::percent("Pressure", 50.0)
        .help("Pressing harder is louder, and chokes the ring while rubbing or under the sidechain."),
    stroke: Param::number("Stroke", [0.1, 30.0], 2.0, "s").logarithmic().decimals(2)
        .help("How long the drawn speed curve takes. It repeats while the note is held."),
    drop: Param::number("Drop", [30.0, 1500.0], 280.0, "ms").logarithmic().decimals(0)
        .help("The time from a bounce's first contact to its second."),
    elasticity: Param::number("Elasticity", [10.0, 95.0], 70.0, "%")
        .help("How much of its speed a bounce keeps. More bounces for longer."),
    modes: Param::number("Modes", [1.0, 256.0], 256.0, "").logarithmic().decimals(0)
        .help("The level of detail. Fewer modes are purer and cost less."),
    body: Param::choice("Body", BODIES)
        .help("Which of the loaded hits rings. With any, each note picks one."),
    strike: Param::choice("Strike", STRIKES)
        .help("What sets the body ringing: its own contact, a factory material, or another loaded hit."),
    width: Param::number("Width", [0.0, 200.0], 100.0, "%")
        .help("Narrows or widens a stereo recording."),
    chatter: Param::percent("Chatter", 40.0)
        .help("How hard and how fast a scrape catches on ridges. Older projects have 100%."),
}

macro_rules! then_numbers {
    ($($name:literal),*) => {
        &[$($name,)*
            "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12", "13", "14", "15", "16",
            "17", "18", "19", "20", "21", "22", "23", "24", "25", "26", "27", "28", "29", "30", "31", "32",
            "33", "34", "35", "36", "37", "38", "39", "40", "41", "42", "43", "44", "45", "46", "47", "48",
            "49", "50", "51", "52", "53", "54", "55", "56", "57", "58", "59", "60", "61", "62", "63", "64",
        ]
    };
}

const BODIES: &[&str] = then_numbers!("any");
const STRIKES: &[&str] = then_numbers!("own", "any", "metal", "glass", "ceramic", "wood", "stone", "plastic");
pub const MATERIALS: usize = 6;

rustle_core::choices! {
    pub enum Action {
        Strike = "strike",
        Slide = "slide",
        Scrape = "scrape",
        Roll = "roll",
        Bounce = "bounce",
        Sidechain = "sidechain",
    }
}

impl Action {
    pub fn rubs(self) -> bool {
        matches!(self, Self::Slide | Self::Scrape | Self::Roll)
    }
}

/// What the Strike parameter asks for.
pub enum StrikeChoice {
    Own,
    Any,
    Material(usize),
    Loaded(usize),
}

impl Params {
    /// `None` for any.
    pub fn body(&self) -> Option<usize> {
        (self.body as usize).checked_sub(1)
    }

    pub fn strike(&self) -> StrikeChoice {
        match self.strike as usize {
            0 => StrikeChoice::Own,
            1 => StrikeChoice::Any,
            index if index < 2 + MATERIALS => StrikeChoice::Material(index - 2),
            index => StrikeChoice::Loaded(index - 2 - MATERIALS),
        }
    }
}
