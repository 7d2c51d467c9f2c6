//! What 0.1.0 had, for programs and instruments that were written against it.

#![expect(deprecated)]

use crate::{Instrument, Param, param};

#[deprecated = "see `param::Placement` and `param::room`"]
pub const fn space<I: Instrument>() -> [usize; 3] {
    [param::room::<I>(), param::common::room_mix::<I>(), param::common::distance::<I>()]
}

#[deprecated = "see `abilities::HasSettings`"]
pub fn find_setting<I: Instrument>(name: &str) -> Option<(usize, &'static Param)> {
    I::SETTINGS.iter().enumerate().find(|(_, setting)| param::same_name(setting.id, name))
}

/// The items of [`Instrument`] that are now in `script` and `abilities`, as an instrument that has none of it gives them.
macro_rules! released_items {
    () => {
        $crate::released_items_from! {
            #[deprecated = "see `script::Scriptable` and `abilities`"]
            abilities: $crate::abilities::Abilities::<Self>::NONE,
            implied: [&[], &[], &[]],
            params_imply: |_| true,
        }
    };
}

pub(crate) use released_items;

/// In an `impl Instrument`, makes the same items answer as its `Scriptable` does.
#[doc(hidden)]
#[macro_export]
macro_rules! forward_released_items {
    () => {
        $crate::released_items_from! {
            #[allow(deprecated)]
            abilities: <Self as $crate::script::Scriptable>::ABILITIES,
            implied: [
                <Self as $crate::script::Scriptable>::INPUT_IMPLIES,
                <Self as $crate::script::Scriptable>::SIDECHAIN_IMPLIES,
                <Self as $crate::script::Scriptable>::PARAMS_IMPLY
            ],
            params_imply: <Self as $crate::script::Scriptable>::params_imply,
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! released_items_from {
    (
        #[$mark:meta]
        abilities: $abilities:expr,
        implied: [$by_input:expr, $by_sidechain:expr, $by_params:expr],
        params_imply: $params_imply:expr,
    ) => {
        #[doc(hidden)]
        #[$mark]
        const WITH_INPUT: &'static [$crate::script::Setting] = $by_input;
        #[doc(hidden)]
        #[$mark]
        const WITH_SIDECHAIN: &'static [$crate::script::Setting] = $by_sidechain;
        #[doc(hidden)]
        #[$mark]
        const IMPLIED: &'static [(&'static str, $crate::script::Setting)] = $by_params;
        #[doc(hidden)]
        #[$mark]
        const SETTINGS: &'static [$crate::Param] = $abilities.patch_settings;

        #[doc(hidden)]
        #[$mark]
        fn implies(patch: &$crate::Patch<Self>) -> bool {
            let answer: fn(&$crate::Patch<Self>) -> bool = $params_imply;
            answer(patch)
        }

        #[doc(hidden)]
        #[$mark]
        fn set(patch: &mut $crate::Patch<Self>, index: usize, value: f32) {
            $abilities.change_setting(patch, index, value);
        }

        #[doc(hidden)]
        #[$mark]
        fn material(
            patch: &$crate::Patch<Self>,
            job: &$crate::Job,
        ) -> anyhow::Result<Vec<$crate::abilities::Tensor>> {
            $abilities.training_data(patch, job)
        }

        #[doc(hidden)]
        #[$mark]
        fn set_controls(
            patch: &mut $crate::Patch<Self>,
            controls: $crate::abilities::Controls,
        ) -> anyhow::Result<()> {
            $abilities.choose_controls(patch, controls)
        }

        #[doc(hidden)]
        #[$mark]
        fn calibrate(
            sound: &Self::Sound,
            values: &$crate::Values,
            input: $crate::Input,
            rate: u32,
        ) -> anyhow::Result<$crate::abilities::Calibration> {
            $abilities.fit_to_input(sound, values, input, rate)
        }

        #[doc(hidden)]
        #[$mark]
        fn named_value(patch: &$crate::Patch<Self>, id: &str, name: &str) -> Option<f32> {
            $abilities.choice_named(patch, id, name)
        }

        #[doc(hidden)]
        #[$mark]
        fn hint(sound: &Self::Sound) -> Option<&str> {
            $abilities.advice(sound)
        }
    };
}
