//! Transfer's parameters.

use crate::follower::{ATTACK_MS, RELEASE_MS};
use crate::scale::{GATE_DB, SPAN_DB};
use rustle_core::Param;
use rustle_core::param::FromValue;
use rustle_neural::band_net::MAX_CONTROLS;

pub const SOURCE_IDS: [&str; MAX_CONTROLS] = ["source_1", "source_2", "source_3", "source_4"];
pub const KNOB_IDS: [&str; MAX_CONTROLS] = ["control_1", "control_2", "control_3", "control_4"];

const fn source(name: &'static str) -> Param {
    Param::choice(name, SourceChoice::NAMES)
        .in_picture()
        .help("What moves this control. Auto is the input's like feature, or for a note its curve.")
}

const fn knob(name: &'static str, default: f32) -> Param {
    Param::percent(name, default)
        .decimals(2)
        .in_picture()
        .help("This control's value, when its source is the knob.")
}

rustle_core::params! {
    sensitivity: Param::number("Sensitivity", [-60.0, 60.0], 0.0, "dB").main()
        .help("Raises the input, so that its loudest reaches the top of what the model learned."),
    range: Param::number("Range", [10.0, 120.0], SPAN_DB, "dB").main()
        .help("How far the input falls to reach the bottom. Under 60 dB exaggerates its dynamics."),
    offset: Param::number("Offset", [-100.0, 100.0], 0.0, "%").main()
        .help("Moves the first control up or down, for the input and for notes."),
    attack: Param::number("Attack", [0.1, 1000.0], ATTACK_MS, "ms").logarithmic().main()
        .help("How quickly the sound follows the input up."),
    release: Param::number("Release", [0.1, 2000.0], RELEASE_MS, "ms").logarithmic().main()
        .help("How quickly the sound follows the input down. Longer is smoother."),
    pitch: Param::number("Pitch", [-24.0, 24.0], 0.0, "st").decimals(2).main()
        .help("Transposes the sound. Its timing stays."),
    variation: Param::percent("Variation", 30.0).main()
        .help("How far the strongest bands and the tuning stray, within a take and between takes."),
    mix: Param::percent("Mix", 100.0).main()
        .help("From the input alone, as late as the model, to the model alone."),
    gate: Param::number("Gate", [GATE_DB, 0.0], GATE_DB, "dB")
        .help("Input below this fades out, and 10 dB lower is silent."),
    brightness: Param::number("Brightness", [-6.0, 6.0], 0.0, "oct").decimals(2)
        .help("Shifts the input's centroid into the range that the model learned."),
    contrast: Param::number("Contrast", [0.0, 400.0], 100.0, "%").decimals(0)
        .help("How far a change in the input's centroid moves its control."),
    width: Param::number("Width", [-100.0, 100.0], 20.0, "%").decimals(0)
        .help("From mono, through the recording's own width at 0, to two unrelated renders."),
    peaks: Param::number("Peaks", [1.0, 2048.0], 100.0, "").decimals(0).logarithmic()
        .help("How many of the strongest bands Variation makes louder or quieter."),
    peak_depth: Param::number("Peak Depth", [0.0, 40.0], 15.0, "dB")
        .help("How much louder or quieter they get at full Variation."),
    shift: Param::number("Shift", [0.0, 100.0], 10.0, "bands").decimals(0)
        .help("How far all the bands wander at full Variation. A band is 5 Hz, or 0.1% above 5.5 kHz."),
    drift: Param::number("Drift", [10.0, 10_000.0], 500.0, "ms").decimals(0).logarithmic()
        .help("The time between Variation's changes."),
    fade: Param::number("Fade", [5.0, 10_000.0], 100.0, "ms").decimals(0).logarithmic()
        .help("How long a held note takes to fade out."),
    trigger as Trigger: Param::choice("Trigger", Trigger::NAMES).in_picture()
        .help("What plays besides notes: the input whenever there is any, nothing, or the DAW's transport."),
    hold as Hold: Param::choice("Hold", Hold::NAMES).in_picture()
        .help("A note plays its curve to the end, until it is released, or over and over until then."),
    duration: Param::number("Duration", [0.0, 120.0], 0.0, "s").decimals(2).auto().in_picture()
        .help("How long a note's curves take. Auto is as long as the recording."),
    source_1 as Source: source("Source 1"),
    source_2 as Source: source("Source 2"),
    source_3 as Source: source("Source 3"),
    source_4 as Source: source("Source 4"),
    control_1: knob("Control 1", 90.0),
    control_2: knob("Control 2", 50.0),
    control_3: knob("Control 3", 50.0),
    control_4: knob("Control 4", 50.0),
    detail: Param::percent("Detail", 100.0).main()
        .help("From the network's bands of noise to the sound's own grains, which keep its crackle and attacks."),
    tracking: Param::number("Tracking", [0.0, 200.0], 100.0, "%").decimals(0)
        .help("How far the input's pitch moves the sound's, if the recording had one."),
}

rustle_core::choices! {
    pub enum Trigger {
        Input = "input",
        Note = "note",
        Transport = "transport",
    }
}

rustle_core::choices! {
    pub enum Hold {
        Once = "once",
        Held = "held",
        Loop = "loop",
    }
}

rustle_core::choices! {
    enum SourceChoice {
        Auto = "auto",
        Loudness = "loudness",
        Centroid = "centroid",
        SideLoudness = "side loudness",
        SideCentroid = "side centroid",
        Knob = "knob",
        Curve = "curve",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bus {
    Main,
    Sidechain,
}

/// What moves a control.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Source {
    #[default]
    Auto,
    Loudness(Bus),
    Centroid(Bus),
    /// No choice names it: it is what Auto means for a pitch.
    Pitch(Bus),
    Knob,
    Curve,
}

impl FromValue for Source {
    fn from_value(value: f32) -> Self {
        match SourceChoice::from_value(value) {
            SourceChoice::Auto => Self::Auto,
            SourceChoice::Loudness => Self::Loudness(Bus::Main),
            SourceChoice::Centroid => Self::Centroid(Bus::Main),
            SourceChoice::SideLoudness => Self::Loudness(Bus::Sidechain),
            SourceChoice::SideCentroid => Self::Centroid(Bus::Sidechain),
            SourceChoice::Knob => Self::Knob,
            SourceChoice::Curve => Self::Curve,
        }
    }
}

impl Source {
    pub fn bus(self) -> Option<Bus> {
        if let Self::Loudness(bus) | Self::Centroid(bus) | Self::Pitch(bus) = self { Some(bus) } else { None }
    }
}

impl Params {
    pub fn sources(&self) -> [Source; MAX_CONTROLS] {
        [self.source_1, self.source_2, self.source_3, self.source_4]
    }

    pub fn knobs(&self) -> [f32; MAX_CONTROLS] {
        [self.control_1, self.control_2, self.control_3, self.control_4].map(|percent| percent / 100.0)
    }

    /// Whether a note's curves start again at their end, as they do if its first control is no curve.
    pub fn goes_round(&self) -> bool {
        self.hold == Hold::Loop || !matches!(self.source_1, Source::Auto | Source::Curve)
    }

    pub fn sustains(&self) -> bool {
        self.hold == Hold::Held || self.goes_round()
    }
}
