//! `--set`, and what flags imply.

use anyhow::{Context, Result};
use rustle_core::script::Scriptable;
use rustle_core::{Param, Patch, Values, param};
use rustle_files::timecode::Clock;

/// All that `--set` can name: the parameters, and then the patch's settings.
pub fn all<I: Scriptable>() -> impl Iterator<Item = &'static Param> + Clone {
    param::all::<I>().chain(I::ABILITIES.patch_settings)
}

/// Applies `--set` flags, over what follows from setting or automating those parameters.
pub fn apply_with_implied<I: Scriptable>(
    values: Values,
    patch: &mut Patch<I>,
    flags: &[String],
    automated: &[String],
    clock: Clock,
) -> Result<Values> {
    let plain = apply(values, patch, flags, clock)?;
    if !I::params_imply(patch) {
        return Ok(plain);
    }
    let named =
        flags.iter().chain(automated).filter_map(|flag| param::find::<I>(flag.split('=').next()?).ok());
    let implied: Vec<_> = named
        .flat_map(|(_, param)| I::PARAMS_IMPLY.iter().filter(move |(id, _)| *id == param.id))
        .map(|(_, setting)| *setting)
        .collect();
    apply(values.with::<I>(&implied)?, patch, flags, clock)
}

/// Applies `--set` flags.
pub fn apply<I: Scriptable>(
    mut values: Values,
    patch: &mut Patch<I>,
    flags: &[String],
    clock: Clock,
) -> Result<Values> {
    for flag in flags {
        apply_one(&mut values, patch, flag, clock).with_context(|| format!("--set {flag}"))?;
    }
    Ok(values)
}

fn apply_one<I: Scriptable>(
    values: &mut Values,
    patch: &mut Patch<I>,
    flag: &str,
    clock: Clock,
) -> Result<()> {
    let (name, typed) = flag.split_once('=').context("expected PARAM=VALUE")?;
    let (index, param) = param::find_among(I::ID, all::<I>(), name)?;
    match index.checked_sub(param::all::<I>().count()) {
        Some(setting) => I::ABILITIES.change_setting(patch, setting, param.parse(typed)?),
        None => {
            values.0[index] = I::ABILITIES
                .choice_named(patch, param.id, typed)
                .map_or_else(|| param.parse_with(typed, clock), Ok)?
        }
    }
    Ok(())
}
