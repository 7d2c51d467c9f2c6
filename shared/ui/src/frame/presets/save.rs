//! The menu that saves a preset.

use super::catalogue::{Catalogue, Origin, split_tags};
use crate::layout::Cut;
use crate::theme::{CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button};
use crate::{Desk, Editable};
use anyhow::Result;
use egui::Response;
use rustle_core::{Instrument, Patch, Preset, Values};
use rustle_files::{disk, folders, text};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Default)]
pub struct SaveMenu {
    name: String,
    tags: String,
    catalogue: Catalogue,
    /// For how many more frames the name is given the keyboard. A menu's first only measures it.
    focusing: u8,
}

impl SaveMenu {
    /// Returns what is to be written.
    pub fn show<I: Editable>(&mut self, button: &Response, desk: &Desk<I>) -> Option<Preset<I>> {
        let patch = &desk.status.patch;
        if button.clicked() {
            let catalogue = Catalogue::scan::<I>();
            let factory =
                catalogue.find(&patch.name).filter(|entry| matches!(entry.origin, Origin::Factory(_)));
            let tags = with_tags(patch, &desk.values, factory.map_or(&[], |entry| &entry.tags));
            *self = Self { name: patch.name.clone(), tags, catalogue, focusing: 2 };
        }
        let mut saved = None;
        widgets::menu(button, 280.0, |ui| {
            let (_, exists) = self.file_name::<I>();
            let mut area = widgets::strip(ui, CONTROL_HEIGHT);
            let confirm = Button::text(if exists { "Replace" } else { "Save" })
                .primary()
                .show(ui, area.cut_right(72.0, GAP));
            let field = widgets::field(ui, area, "Preset name", &mut self.name);
            if self.focusing > 0 {
                self.focusing -= 1;
                widgets::select_all(&field, &self.name);
                field.request_focus();
            }
            ui.add_space(GAP / 2.0);
            let area = widgets::strip(ui, CONTROL_HEIGHT);
            let tags =
                widgets::hinted_field(ui, area, "Tags", "Tags, with commas between them", &mut self.tags);
            if confirm.clicked() || widgets::entered(&field) || widgets::entered(&tags) {
                let mut patch = (**patch).clone();
                patch.name = self.file_name::<I>().0;
                patch.tags = split_tags(&self.tags).join(", ");
                // A model that is still learning is saved as it stands.
                patch.lesson = None;
                saved = Some(Preset::new(desk.values, Arc::new(patch)));
                ui.close();
            }
        });
        saved
    }

    /// The name that it will have, and whether there is a preset of that name.
    fn file_name<I: Instrument>(&self) -> (String, bool) {
        let mut name = text::file_name(&self.name, 200);
        // A factory preset's name would hide the user's, here and on the command line.
        if I::FACTORY.iter().any(|factory| factory.name.eq_ignore_ascii_case(&name)) {
            name += " (edited)";
        }
        let existing =
            self.catalogue.entries.iter().find(|entry| entry.name.to_lowercase() == name.to_lowercase());
        (existing.map_or(name, |entry| entry.name.clone()), existing.is_some())
    }
}

/// Its own tags, and those of `more` that would not give its exports another category.
fn with_tags<I: Instrument>(patch: &Patch<I>, values: &Values, more: &[String]) -> String {
    let category = I::category(patch, values);
    let mut tagged = patch.clone();
    for tag in more {
        let tags = split_tags(&format!("{},{tag}", tagged.tags)).join(", ");
        let before = std::mem::replace(&mut tagged.tags, tags);
        if I::category(&tagged, values) != category {
            tagged.tags = before;
        }
    }
    tagged.tags
}

/// Into the user's folder, under its name. One that it replaces stays beside it.
pub fn write<I: Instrument>(preset: &Preset<I>) -> Result<PathBuf> {
    let path = folders::presets(I::ID)?.join(format!("{}.{}", preset.patch.name, Preset::<I>::EXTENSION));
    if let Ok(replaced) = std::fs::read(&path) {
        disk::write(&path.with_added_extension("bak"), &replaced)?;
    }
    preset.write(&path)?;
    Ok(path)
}
