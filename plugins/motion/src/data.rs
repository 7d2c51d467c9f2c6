//! What a project keeps beside its sources, which are recordings and at most two meshes.

use crate::movement::Movement;
use crate::{Motion, setup};
use anyhow::{Context, Result, ensure};
use rustle_core::{Patch, Values};
use rustle_files::Source;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// What a recording is cut into.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    #[default]
    Auto,
    Contacts,
    Strokes,
    Friction,
    Crumples,
    Creak,
}

/// Among the settings, this says that the factory material is made of events. A project from before those lacks it, and keeps
/// its own until another is chosen.
pub(crate) const OF_EVENTS: (&str, &str) = ("material_model", "events");

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Data {
    /// As they are typed, by id.
    #[serde(default)]
    pub settings: BTreeMap<String, String>,
    /// These three know sources by their hashes.
    pub body: Option<String>,
    pub collider: Option<String>,
    pub kinds: BTreeMap<String, Kind>,
    /// As it was analysed and then edited. Without it, the animation is analysed on loading.
    pub movement: Option<Movement>,
}

impl Default for Data {
    fn default() -> Self {
        let settings = [(OF_EVENTS.0.to_owned(), OF_EVENTS.1.to_owned())].into();
        Self { settings, body: None, collider: None, kinds: BTreeMap::new(), movement: None }
    }
}

impl Data {
    pub(crate) fn has_events(&self) -> bool {
        self.settings.contains_key(OF_EVENTS.0)
    }

    pub fn values(&self) -> Values {
        let mut values = Values([0.0; _]);
        for (value, setting) in values.0.iter_mut().zip(setup::PARAMS) {
            *value = self
                .settings
                .get(setting.id)
                .and_then(|typed| setting.parse(typed).ok())
                .unwrap_or(setting.default);
        }
        values
    }

    pub fn settings(&self) -> setup::Params {
        (&self.values()).into()
    }

    pub fn material(&self) -> &'static str {
        setup::MATERIALS[self.settings().material as usize]
    }

    pub fn kind(&self, source: &Source) -> Kind {
        self.kinds.get(source.hash()).copied().unwrap_or_default()
    }

    pub fn is_mesh(&self, source: &Source) -> bool {
        self.body.iter().chain(&self.collider).any(|hash| hash == source.hash())
    }
}

pub fn recordings(patch: &Patch<Motion>) -> impl Iterator<Item = &Source> {
    patch.sources.iter().filter(|source| !patch.data.is_mesh(source))
}

pub fn source<'a>(patch: &'a Patch<Motion>, hash: &Option<String>) -> Option<&'a Source> {
    patch.sources.iter().find(|source| Some(source.hash()) == hash.as_deref())
}

pub fn remove_recordings(patch: &mut Patch<Motion>) {
    patch.sources.retain(|source| patch.data.is_mesh(source));
    patch.data.kinds.clear();
}

pub fn remove_meshes(patch: &mut Patch<Motion>) {
    patch.sources.retain(|source| !patch.data.is_mesh(source));
    (patch.data.body, patch.data.collider) = (None, None);
}

pub fn check(patch: &Patch<Motion>) -> Result<()> {
    for (id, typed) in patch.data.settings.iter().filter(|(id, typed)| (&id[..], &typed[..]) != OF_EVENTS) {
        setup::PARAMS
            .iter()
            .find(|setting| setting.id == id)
            .context("it has a setting that there is not")?
            .parse(typed)?;
    }
    let is_there = |hash: &Option<String>| hash.is_none() || source(patch, hash).is_some();
    ensure!(is_there(&patch.data.body) && is_there(&patch.data.collider), "it lacks its animation");
    ensure!(patch.data.movement.as_ref().is_none_or(Movement::is_possible), "its curves are out of range");
    Ok(())
}

/// A new material keeps the movement, and a new movement the material.
pub(crate) fn inherit(patch: &mut Patch<Motion>, old: &Patch<Motion>) {
    // A whole sound has both.
    if patch.data.movement.is_some() {
        return;
    }
    if recordings(patch).next().is_none() {
        patch.sources.extend(recordings(old).cloned());
        patch.data.kinds = old.data.kinds.clone();
    }
    patch.data.settings = old.data.settings.clone();
    if patch.data.body.is_none() {
        patch.sources.extend(source(old, &old.data.body).cloned());
        patch.data.body = old.data.body.clone();
        if patch.data.collider.is_none() {
            patch.sources.extend(source(old, &old.data.collider).cloned());
            patch.data.collider = old.data.collider.clone();
            patch.data.movement = old.data.movement.clone();
        }
    }
}
