//! The presets that there are, with their tags and which are favourites.

use crate::Editable;
use crate::preferences::Preferences;
use crate::task::Task;
use anyhow::Result;
use egui::Context;
use rustle_core::disk::read_tags;
use rustle_core::{Factory, Instrument, Preset};
use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

const USER_GROUP: &str = "Yours";

#[derive(Clone)]
pub enum Origin {
    Factory(&'static Factory),
    User(PathBuf),
}

impl Origin {
    pub fn read<I: Instrument>(&self) -> Result<Preset<I>> {
        let path = match self {
            Self::Factory(factory) => return Preset::factory(factory),
            Self::User(path) => path,
        };
        let mut preset = Preset::<I>::read(path)?;
        // A preset file goes by its own name, which may have been changed.
        if preset.take.is_none() {
            Arc::make_mut(&mut preset.patch).name =
                path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        Ok(preset)
    }
}

pub struct Entry {
    pub name: String,
    pub group: &'static str,
    pub tags: Vec<String>,
    pub origin: Origin,
}

/// Tags are typed with commas between them, and are alike in any case.
pub fn split_tags(typed: &str) -> Vec<String> {
    let tags = typed.split(',').map(|tag| tag.trim().to_lowercase()).filter(|tag| !tag.is_empty());
    Vec::from_iter(BTreeSet::from_iter(tags))
}

#[derive(Default)]
pub struct Catalogue {
    /// The user's, and then the factory's.
    pub entries: Vec<Entry>,
    pub favourites: BTreeSet<String>,
    /// The user's tags are inside their files, which may be large.
    reading: Option<Task<HashMap<PathBuf, String>>>,
}

impl Catalogue {
    pub fn scan<I: Editable>() -> Self {
        let user = Preset::<I>::user_presets().into_iter().map(|(name, path)| Entry {
            name,
            group: USER_GROUP,
            tags: Vec::new(),
            origin: Origin::User(path),
        });
        let factory = I::FACTORY.iter().map(|factory| Entry {
            name: factory.name.to_owned(),
            group: factory.group,
            tags: split_tags(
                I::TAGS.iter().find(|(name, _)| *name == factory.name).map_or("", |(_, tags)| tags),
            ),
            origin: Origin::Factory(factory),
        });
        let favourites = Preferences::read().favourites.remove(I::ID).unwrap_or_default();
        Self { entries: user.chain(factory).collect(), favourites, reading: None }
    }

    /// Starts on the tags of the user's presets. A file that cannot be read has none.
    pub fn read_tags(&mut self, context: &Context) {
        let path =
            |entry: &Entry| if let Origin::User(path) = &entry.origin { Some(path.clone()) } else { None };
        let paths: Vec<PathBuf> = self.entries.iter().filter_map(path).collect();
        self.reading = Some(Task::spawn(context, move |job| {
            let paths = paths.into_iter().take_while(|_| !job.is_cancelled());
            Ok(paths.filter_map(|path| read_tags(&path).ok().map(|tags| (path, tags))).collect())
        }));
    }

    pub fn update(&mut self) {
        let Some(Ok(found)) = Task::poll(&mut self.reading) else { return };
        for entry in &mut self.entries {
            if let Origin::User(path) = &entry.origin {
                entry.tags = split_tags(found.get(path).map_or("", String::as_str));
            }
        }
    }

    pub fn find(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name == name)
    }

    pub fn all_tags(&self) -> BTreeSet<&str> {
        self.entries.iter().flat_map(|entry| &entry.tags).map(String::as_str).collect()
    }

    pub fn toggle_favourite<I: Instrument>(&mut self, name: &str) -> Result<()> {
        let is_wanted = !self.favourites.contains(name);
        let change = |names: &mut BTreeSet<String>| match is_wanted {
            true => names.insert(name.to_owned()),
            false => names.remove(name),
        };
        Preferences::update(|preferences| {
            _ = change(preferences.favourites.entry(I::ID.to_owned()).or_default())
        })?;
        change(&mut self.favourites);
        Ok(())
    }
}
