//! What Motion can do that other instruments cannot, and what its flags imply.

use crate::{Motion, Sound, settings};
use rustle_core::abilities::{Abilities, Advises, HasSettings};
use rustle_core::script::{Scriptable, Setting};
use rustle_core::{Param, Patch};

const LIVE: Setting = ("mode", "live");

impl HasSettings for Motion {
    const PATCH_SETTINGS: &'static [Param] = settings::PARAMS;

    fn change_setting(patch: &mut Patch<Self>, index: usize, value: f32) {
        settings::set(patch, index, value);
    }
}

impl Advises for Motion {
    fn advice(sound: &Sound) -> Option<&str> {
        sound.movement.is_silent().then_some(
            "nothing in the animation touches or buckles; check its units, up axis and floor, and that the body is given before its collider",
        )
    }
}

impl Scriptable for Motion {
    const ABILITIES: Abilities<Self> = Abilities::NONE.having_settings().advising();
    const INPUT_IMPLIES: &'static [Setting] = &[("mode", "input")];
    const PARAMS_IMPLY: &'static [(&'static str, Setting)] =
        &[("speed", LIVE), ("crumple", LIVE), ("stretch", LIVE), ("swing", LIVE)];

    /// The knobs add to an animation that the user loaded.
    fn params_imply(patch: &Patch<Self>) -> bool {
        patch.data.body.is_none()
    }
}
