//! Takes' parameters.

use rustle_core::Param;
use rustle_core::param::SWITCH;

pub const LAYERS: usize = 4;
/// The most recordings that can be takes of one sound.
pub const MAX_SIBLINGS: usize = 32;
pub const MAX_TAKE: u32 = 99_999;

const fn level(name: &'static str) -> Param {
    Param::number(name, [-60.0, 12.0], 0.0, "dB").in_picture().help("The level of this layer.")
}

rustle_core::params! {
    variation: Param::percent("Variation", 50.0).main().help("From a copy to a distant relative. It scales the next four too."),
    length: Param::number("Length", [0.0, 15.0], 8.0, "%").main().help("How much longer or shorter a take can be."),
    delay: Param::number("Delay", [0.0, 100.0], 12.0, "ms").main().help("How late a layer can come. The first never does."),
    level_variation: Param::number("Level Variation", [0.0, 12.0], 2.0, "dB").main().help("How far each layer's level strays."),
    pitch_variation: Param::number("Pitch Variation", [0.0, 12.0], 2.0, "st").decimals(2).main().help("How far a take's pitch strays."),
    pitch: Param::number("Pitch", [-24.0, 24.0], 0.0, "st").decimals(2).main().help("Transposes it, and changes its length."),
    play as PlayFrom: Param::choice("Play From", PlayFrom::NAMES).main().help("Each note is a new take, or one of those that you kept."),
    engine as Engine: Param::choice("Engine", Engine::NAMES).help("Patches of the recording, or a generator that was trained on it."),
    take: Param::number("Take", [0.0, MAX_TAKE as f32], 0.0, "").decimals(0).auto().help("Every note plays the take with this number."),
    layer_1: level("Layer 1"),
    layer_2: level("Layer 2"),
    layer_3: level("Layer 3"),
    layer_4: level("Layer 4"),
    keep_attack as bool: Param { default: 1.0, ..Param::choice("Keep Attack", SWITCH) }
        .help("Takes differ in colour and weight as real ones do, and start as cleanly as the recording. Older projects have it off."),
    recordings as Recordings: Param::choice("Recordings", Recordings::NAMES).main()
        .help("Several recordings are layers of one sound, or takes of it that show how it varies. More than four are always takes."),
}

rustle_core::choices! {
    pub enum Recordings {
        Layers = "layers",
        Takes = "takes",
    }
}

rustle_core::choices! {
    pub enum PlayFrom {
        New = "new",
        Kept = "kept",
    }
}

rustle_core::choices! {
    pub enum Engine {
        Instant = "instant",
        SpecSinGan = "specsingan",
    }
}

impl Params {
    pub fn levels_db(&self) -> [f32; LAYERS] {
        [self.layer_1, self.layer_2, self.layer_3, self.layer_4]
    }

    /// 1 at its default.
    pub fn spread(&self) -> f32 {
        self.variation / 50.0
    }
}
