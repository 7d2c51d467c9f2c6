//! Morph's parameters.

use rustle_core::Param;
use rustle_core::param::SWITCH;

const fn control(name: &'static str, help: &'static str) -> Param {
    Param::number(name, [-100.0, 100.0], 0.0, "%").help(help)
}

const fn dimension(name: &'static str) -> Param {
    control(name, "One of the latent's strongest dimensions, by up to twice its spread.").in_picture()
}

rustle_core::params! {
    splatter: control("Splatter", "From purer tones to more noise.").main(),
    volume: control("Volume", "Up to 12 dB quieter or louder.").main(),
    tail: control("Tail", "From a third of the decay time to three times it.").main(),
    boost: control("Boost", "The weight of the low end.").main(),
    force: control("Force", "From a soft, dull attack to a hard, bright one.").main(),
    morph: Param::percent("Morph", 0.0).main().help("From the first sound to the second, through sounds that are between them."),
    resynthesis: Param::percent("Resynthesis", 0.0).help("From the recording's own detail to what the decoder makes of it."),
    variation: Param::percent("Variation", 40.0).main().help("How much notes differ in timbre, pitch and level."),
    pitch: Param::number("Pitch", [-24.0, 24.0], 0.0, "st").decimals(2).main().help("Transposes it, and changes its length."),
    pitch_variation: Param::number("Pitch Variation", [0.0, 12.0], 1.0, "st").decimals(2).help("How far a note's pitch strays, at full Variation."),
    level_variation: Param::number("Level Variation", [0.0, 12.0], 3.0, "dB").help("How far a note's level strays, at full Variation."),
    velocity_force: Param::percent("Velocity to Force", 50.0).help("Softer notes are duller too, and harder ones brighter."),
    fidelity: Param::number("Fidelity", [50.0, 100.0], 100.0, "%").help("The share of the latent that is kept. Less is plainer."),
    dimension_1: dimension("Dimension 1"),
    dimension_2: dimension("Dimension 2"),
    dimension_3: dimension("Dimension 3"),
    dimension_4: dimension("Dimension 4"),
    dimension_5: dimension("Dimension 5"),
    dimension_6: dimension("Dimension 6"),
    dimension_7: dimension("Dimension 7"),
    dimension_8: dimension("Dimension 8"),
    keep_attack as bool: Param { default: 1.0, ..Param::choice("Keep Attack", SWITCH) }
        .help("Variation neither fades the attack nor adds noise. Older projects have it off."),
}

impl Params {
    /// From -1 to 1, in the order of [`crate::edits::AXES`].
    pub fn axes(&self) -> [f32; crate::edits::AXES] {
        let (a, b) = (
            [self.splatter, self.volume, self.boost, self.force],
            [
                self.dimension_1,
                self.dimension_2,
                self.dimension_3,
                self.dimension_4,
                self.dimension_5,
                self.dimension_6,
                self.dimension_7,
                self.dimension_8,
            ],
        );
        std::array::from_fn(|axis| a.get(axis).unwrap_or_else(|| &b[axis - a.len()]) / 100.0)
    }
}
