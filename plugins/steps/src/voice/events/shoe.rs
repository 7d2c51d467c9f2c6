//! What a shoe makes of a contact. These are designed, and fitted to no recording.

use rustle_events::Atom;

pub struct Sole {
    /// A small, hard sole is on the ground for a shorter time: a factor on the frequencies of each contact.
    pub ratio: f32,
    pub contact_gain: f32,
    /// How much of the ground it stirs.
    pub grain_gain: f32,
    /// A soft sole takes this long to press home.
    pub attack_s: f32,
    /// A stiff sole comes down in two parts: when the second does, and how hard.
    pub second_blow: Option<(f32, f32)>,
    /// The shoe's own sound on a hard floor.
    pub own: &'static [Atom],
    /// In dB an octave.
    pub tilt: f32,
}

const fn mode(start_s: f32, hz: f32, decay: f32, amplitude: f32) -> Atom {
    Atom { start_s, hz, decay, amplitude }
}

const AS_LEARNED: Sole = Sole {
    ratio: 1.0,
    contact_gain: 1.0,
    grain_gain: 1.0,
    attack_s: 0.0,
    second_blow: None,
    own: &[],
    tilt: 0.0,
};

/// Trainer, barefoot, boot and heel.
pub const SOLES: [Sole; 4] = [
    AS_LEARNED,
    // The pad of the heel, and then the slap of skin.
    Sole {
        ratio: 0.86,
        contact_gain: 0.65,
        grain_gain: 0.7,
        attack_s: 0.007,
        own: &[
            mode(0.0, 75.0, 70.0, 0.04),
            mode(0.008, 850.0, 900.0, 0.035),
            mode(0.0083, 1650.0, 1400.0, 0.03),
        ],
        tilt: -2.2,
        ..AS_LEARNED
    },
    Sole {
        ratio: 0.84,
        contact_gain: 1.15,
        grain_gain: 1.15,
        second_blow: Some((0.014, 0.5)),
        own: &[mode(0.0, 92.0, 55.0, 0.06), mode(0.0, 215.0, 110.0, 0.04), mode(0.0002, 640.0, 420.0, 0.04)],
        tilt: -0.3,
        ..AS_LEARNED
    },
    // The tip, and the shank ringing.
    Sole {
        ratio: 1.25,
        contact_gain: 0.9,
        grain_gain: 0.6,
        own: &[
            mode(0.0, 760.0, 150.0, 0.04),
            mode(0.0, 1450.0, 190.0, 0.06),
            mode(0.0, 2600.0, 300.0, 0.06),
            mode(0.0, 4100.0, 520.0, 0.045),
            mode(0.0, 6300.0, 900.0, 0.035),
        ],
        tilt: 0.8,
        ..AS_LEARNED
    },
];
