//! A baked Steps holds the user's model and the events of their steps. A factory ground is loaded when it is first chosen.

use crate::choice::Choice;
use crate::ground::Ground;
use crate::params::Params;
use crate::{Sound, Steps, models};
use anyhow::{Result, ensure};
use rustle_core::baked::{Bakes, put, put_model, take};
use rustle_core::{Loaded, Patch, Values};
use rustle_neural::ModelFile;
use std::sync::Arc;

impl Bakes for Steps {
    fn pack(loaded: &Loaded<Self>, _: &Values, out: &mut Vec<u8>) -> Result<()> {
        put_model(&loaded.patch, out)?;
        put(&loaded.sound.recorded, out)
    }

    fn unpack(patch: &Patch<Self>, bytes: &mut &[u8]) -> Result<Sound> {
        let (model, recorded): (Option<Vec<u8>>, Option<_>) = take(bytes)?;
        let learned = model.map(|file| Ground::from_file(&ModelFile::parse(&file)?)).transpose()?;
        Ok(Sound {
            learned: learned.map(Arc::new),
            found: None,
            recorded: recorded.map(Arc::new),
            home: patch.data.home().unwrap_or_default(),
            curve: patch.data.curve.clone(),
        })
    }

    fn prepare(sound: &Sound, values: Option<&Values>) -> Result<()> {
        let Some(values) = values else { return models::load_all() };
        let params = Params::from(values);
        let chosen = params.surfaces().map(|(choice, _)| choice);
        let is_surface = |choice: Choice| matches!(sound.resolve(choice), Err(Choice::Surface(_)));
        ensure!(
            models::HAS_SURFACES || params.wants_events() || !chosen.into_iter().any(is_surface),
            "this build of Rustle lacks the feature `factory`, so it plays a Surface only with Events on; choose a Ground"
        );
        let mut factory =
            chosen.into_iter().chain([Choice::Own]).filter_map(|choice| sound.resolve(choice).err());
        factory.try_for_each(models::load)
    }
}
