//! Texture's parameters.

use crate::describe::{DESCRIPTORS, Descriptors};
use rustle_core::Param;
use rustle_core::param::{SWITCH, Trigger};

pub const MAX_LAYERS: usize = 4;
pub const MAX_CANDIDATES: usize = 64;

const fn weight(name: &'static str, help: &'static str) -> Param {
    Param::number(name, [0.0, 400.0], 100.0, "%").decimals(0).help(help)
}

rustle_core::params! {
    variety: Param::percent("Variety", 50.0).main()
        .help("Low makes the smoothest joins. High ranges further and sooner through the recording."),
    grain: Param::number("Grain", [0.0, 4000.0], 0.0, "ms").decimals(0).auto().main()
        .help("How long a piece plays. Long keeps events whole, and short blurs them. Auto suits the recording."),
    pitch_variation: Param::number("Pitch Variation", [0.0, 12.0], 0.0, "st").decimals(2).main()
        .help("Each grain is tuned up or down by as much as this."),
    level_variation: Param::number("Level Variation", [0.0, 12.0], 0.0, "dB").main()
        .help("Each grain is louder or quieter by as much as this."),
    layers: Param::number("Layers", [1.0, MAX_LAYERS as f32], 1.0, "").decimals(0).main()
        .help("Several walks at once, for a denser and steadier sound at the same level."),
    pull: Param::percent("Pull", 0.0).main()
        .help("How strongly the sound is drawn to the target on the map."),
    attack: Param::number("Attack", [1.0, 30_000.0], 50.0, "ms").decimals(0).logarithmic().main()
        .help("How long a note takes to fade in."),
    release: Param::number("Release", [5.0, 30_000.0], 500.0, "ms").decimals(0).logarithmic().main()
        .help("How long a note takes to fade out."),
    target_x: Param::percent("Target X", 50.0).in_picture()
        .help("Where across the map Pull draws the sound."),
    target_y: Param::percent("Target Y", 50.0).in_picture()
        .help("How far up the map Pull draws the sound."),
    x_axis as usize: Param::choice("X Axis", &DESCRIPTORS).in_picture()
        .help("What the map, and Target X, measure across."),
    y_axis as usize: Param { default: 3.0, ..Param::choice("Y Axis", &DESCRIPTORS) }.in_picture()
        .help("What the map, and Target Y, measure upwards."),
    selection as Selection: Param::choice("Selection", Selection::NAMES)
        .help("How the next grain is chosen. Fresh avoids jumps and repeats; the others are the paper's."),
    candidates: Param::number("Candidates", [0.0, MAX_CANDIDATES as f32], 0.0, "").decimals(0).auto()
        .help("The next grain is one of this many best. More is less predictable and less smooth."),
    loudness_weight: weight("Loudness", "How much successive grains must agree in loudness."),
    pitch_weight: weight("Pitch", "How much successive grains must agree in pitch."),
    noisiness_weight: weight("Noisiness", "How much successive grains must agree in being noisy or tonal."),
    centroid_weight: weight("Centroid", "How much successive grains must agree in brightness."),
    spread_weight: weight("Spread", "How much successive grains must agree in bandwidth."),
    slope_weight: weight("Slope", "How much successive grains must agree in tilt from low to high."),
    trigger as Trigger: Param::choice("Trigger", Trigger::NAMES)
        .help("With transport, it also plays whenever the DAW does, without a note."),
    glide as bool: Param { default: 1.0, ..Param::choice("Glide", SWITCH) }
        .help("Each grain starts with the last one's timbre, and lulls and gusts come unevenly. Older projects have it off."),
}

rustle_core::choices! {
    pub enum Selection {
        Fresh = "fresh",
        Paper = "paper",
        Mfcc = "mfcc",
        Random = "random",
    }
}

impl Params {
    /// Factors on squared differences of the descriptors.
    pub fn weights(&self) -> Descriptors {
        [
            self.loudness_weight,
            self.pitch_weight,
            self.noisiness_weight,
            self.centroid_weight,
            self.spread_weight,
            self.slope_weight,
        ]
        .map(|percent| (percent / 100.0).powi(2))
    }

    pub fn axes(&self) -> [usize; 2] {
        [self.x_axis, self.y_axis]
    }

    pub fn target(&self) -> [f32; 2] {
        [self.target_x / 100.0, self.target_y / 100.0]
    }

    /// The squared distance on the map from `places` to the target.
    pub fn miss(&self, places: &Descriptors) -> f32 {
        self.axes().iter().zip(self.target()).map(|(&axis, target)| (places[axis] - target).powi(2)).sum()
    }
}
