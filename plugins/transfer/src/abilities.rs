//! What Transfer can do that other instruments cannot, and what its flags imply.

use crate::data::Teacher;
use crate::params::{Bus, KNOB_IDS, Params, SOURCE_IDS};
use crate::{Sound, Transfer, calibrate};
use anyhow::{Context, Result};
use rustle_core::abilities::{Abilities, Calibrates, Calibration, Controls, LearnsControls};
use rustle_core::script::{Scriptable, Setting};
use rustle_core::{Input, Patch, Values};

impl Calibrates for Transfer {
    fn fit_to_input(sound: &Sound, values: &Values, input: Input, rate: u32) -> Result<Calibration> {
        let model = sound.model.as_ref().context("there is no model")?;
        let heard = match Params::from(values).source_1.bus() {
            Some(Bus::Sidechain) => input.sidechain,
            _ => input.main,
        };
        calibrate::settings(&model.scales, heard, rate)
    }
}

impl LearnsControls for Transfer {
    fn choose_controls(patch: &mut Patch<Self>, controls: Controls) -> Result<()> {
        patch.data.teachers = controls.into_iter().map(Teacher::named).collect::<Result<_>>()?;
        patch.data.teachers.sort_by_key(|teacher| *teacher != Teacher::Loudness);
        patch.data.check()
    }
}

impl Scriptable for Transfer {
    #[cfg(feature = "learn")]
    const ABILITIES: Abilities<Self> =
        Abilities::NONE.calibrating().learning_controls().sharing_training_data();
    #[cfg(not(feature = "learn"))]
    const ABILITIES: Abilities<Self> = Abilities::NONE.calibrating();
    const INPUT_IMPLIES: &'static [Setting] = &[("trigger", "input")];
    const SIDECHAIN_IMPLIES: &'static [Setting] = &[("trigger", "input"), (SOURCE_IDS[0], "side loudness")];
    const PARAMS_IMPLY: &'static [(&'static str, Setting)] = &[
        (KNOB_IDS[0], (SOURCE_IDS[0], "knob")),
        (KNOB_IDS[1], (SOURCE_IDS[1], "knob")),
        (KNOB_IDS[2], (SOURCE_IDS[2], "knob")),
        (KNOB_IDS[3], (SOURCE_IDS[3], "knob")),
    ];
}
