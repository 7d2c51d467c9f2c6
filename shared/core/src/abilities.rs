//! What only some instruments can do. Each ability is a small trait, and [`Abilities`] says which an instrument has.

use crate::{Input, Instrument, Job, Param, Patch, Values};
use anyhow::{Context, Result};
use rustle_files::curve::Curve;
pub use rustle_neural::onnx::Tensor;

/// Values for parameters, by id.
pub type Calibration = Vec<(&'static str, f32)>;
/// Features by their names, or curves over the recordings.
pub type Controls = Vec<(String, Option<Curve>)>;

pub trait Calibrates: Instrument {
    /// What suits a stretch of input. A bus that is not there is empty.
    fn fit_to_input(sound: &Self::Sound, values: &Values, input: Input, rate: u32) -> Result<Calibration>;
}

pub trait LearnsControls: Instrument {
    /// Names the controls to train with.
    fn choose_controls(patch: &mut Patch<Self>, controls: Controls) -> Result<()>;
}

pub trait SharesTrainingData: Instrument {
    /// What [`Instrument::train`] learns from, for a trainer outside Rustle.
    fn training_data(patch: &Patch<Self>, job: &Job) -> Result<Vec<Tensor>>;
}

/// It has settings that belong to the patch, and so cannot be automated.
pub trait HasSettings: Instrument {
    const PATCH_SETTINGS: &'static [Param];

    /// `index` is the setting's place in [`Self::PATCH_SETTINGS`].
    fn change_setting(patch: &mut Patch<Self>, index: usize, value: f32);
}

pub trait NamesChoices: Instrument {
    /// The value of the parameter `id` that the patch has a name of its own for.
    fn choice_named(patch: &Patch<Self>, id: &str, name: &str) -> Option<f32>;
}

pub trait Advises: Instrument {
    /// What the user could do for a better result.
    fn advice(sound: &Self::Sound) -> Option<&str>;
}

type FitToInput<I> = fn(&<I as Instrument>::Sound, &Values, Input, u32) -> Result<Calibration>;
type ChooseControls<I> = fn(&mut Patch<I>, Controls) -> Result<()>;
type TrainingData<I> = fn(&Patch<I>, &Job) -> Result<Vec<Tensor>>;
type ChoiceNamed<I> = fn(&Patch<I>, &str, &str) -> Option<f32>;

/// For code that serves any instrument. What an instrument lacks is an error, or does nothing.
pub struct Abilities<I: Instrument> {
    fit_to_input: Option<FitToInput<I>>,
    choose_controls: Option<ChooseControls<I>>,
    training_data: Option<TrainingData<I>>,
    pub patch_settings: &'static [Param],
    change_setting: fn(&mut Patch<I>, usize, f32),
    choice_named: ChoiceNamed<I>,
    advice: fn(&I::Sound) -> Option<&str>,
}

impl<I: Instrument> Abilities<I> {
    pub const NONE: Self = Self {
        fit_to_input: None,
        choose_controls: None,
        training_data: None,
        patch_settings: &[],
        change_setting: |_, _, _| {},
        choice_named: |_, _, _| None,
        advice: |_| None,
    };

    pub const fn calibrating(self) -> Self
    where
        I: Calibrates,
    {
        Self { fit_to_input: Some(I::fit_to_input), ..self }
    }

    pub const fn learning_controls(self) -> Self
    where
        I: LearnsControls,
    {
        Self { choose_controls: Some(I::choose_controls), ..self }
    }

    pub const fn sharing_training_data(self) -> Self
    where
        I: SharesTrainingData,
    {
        Self { training_data: Some(I::training_data), ..self }
    }

    pub const fn having_settings(self) -> Self
    where
        I: HasSettings,
    {
        Self { patch_settings: I::PATCH_SETTINGS, change_setting: I::change_setting, ..self }
    }

    pub const fn naming_choices(self) -> Self
    where
        I: NamesChoices,
    {
        Self { choice_named: I::choice_named, ..self }
    }

    pub const fn advising(self) -> Self
    where
        I: Advises,
    {
        Self { advice: I::advice, ..self }
    }

    pub fn fit_to_input(
        &self,
        sound: &I::Sound,
        values: &Values,
        input: Input,
        rate: u32,
    ) -> Result<Calibration> {
        let fit = self.fit_to_input.with_context(|| format!("{} has nothing to calibrate", I::ID))?;
        fit(sound, values, input, rate)
    }

    pub fn choose_controls(&self, patch: &mut Patch<I>, controls: Controls) -> Result<()> {
        let choose =
            self.choose_controls.with_context(|| format!("{} does not learn from controls", I::ID))?;
        choose(patch, controls)
    }

    pub fn training_data(&self, patch: &Patch<I>, job: &Job) -> Result<Vec<Tensor>> {
        let gather = self.training_data.with_context(|| format!("{} trains no network", I::ID))?;
        gather(patch, job)
    }

    pub fn change_setting(&self, patch: &mut Patch<I>, index: usize, value: f32) {
        (self.change_setting)(patch, index, value);
    }

    pub fn choice_named(&self, patch: &Patch<I>, id: &str, name: &str) -> Option<f32> {
        (self.choice_named)(patch, id, name)
    }

    pub fn advice<'a>(&self, sound: &'a I::Sound) -> Option<&'a str> {
        (self.advice)(sound)
    }
}
