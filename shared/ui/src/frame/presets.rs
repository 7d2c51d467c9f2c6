//! Finding, stepping through and saving presets.

use crate::Desk;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::settings::Settings;
use crate::takes::{Driver, Takes};
use crate::task::Task;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button, list_caption, list_row};
use anyhow::Result;
use egui::{Align, Context, Rect, Response, Role, ScrollArea, Sense, Ui, vec2};
use rustle_core::cues::Sheet;
use rustle_core::{Factory, Instrument, Loaded, Preset};
use rustle_files::{folders, text};
use std::path::PathBuf;
use std::sync::Arc;

const USER_GROUP: &str = "Yours";

#[derive(Clone)]
enum Origin {
    Factory(&'static Factory),
    User(PathBuf),
}

struct Entry {
    name: String,
    group: &'static str,
    origin: Origin,
}

enum Done<I: Instrument> {
    /// With its sound, if it is a take that belongs in the strip, and its cues if it has any.
    Read(Box<Preset<I>>, Option<Arc<Loaded<I>>>, Option<Arc<Sheet>>),
    Saved(String),
}

pub struct Presets<I: Instrument> {
    entries: Vec<Entry>,
    search: String,
    new_name: String,
    /// The place in the list that was last stepped to. Names alone may not tell.
    stepped_to: usize,
    work: Option<Task<Done<I>>>,
}

impl<I: Instrument> Default for Presets<I> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            search: String::new(),
            new_name: String::new(),
            stepped_to: 0,
            work: None,
        }
    }
}

impl<I: Instrument> Presets<I> {
    fn rescan(&mut self) {
        let user = Preset::<I>::user_presets().into_iter().map(|(name, path)| Entry {
            name,
            group: USER_GROUP,
            origin: Origin::User(path),
        });
        let factory = I::FACTORY.iter().map(|factory| Entry {
            name: factory.name.to_owned(),
            group: factory.group,
            origin: Origin::Factory(factory),
        });
        self.entries = user.chain(factory).collect();
    }

    pub fn read(&mut self, context: &Context, path: PathBuf) {
        self.load(context, Origin::User(path), true);
    }

    fn load(&mut self, context: &Context, origin: Origin, is_chosen_file: bool) {
        self.work = Some(Task::spawn(context, move |job| {
            let mut preset = match &origin {
                Origin::Factory(factory) => Preset::factory(factory)?,
                Origin::User(path) => Preset::<I>::read(path)?,
            };
            if let (Origin::User(path), true) = (&origin, is_chosen_file) {
                Settings::remember(std::slice::from_ref(path));
            }
            let cues = match &origin {
                Origin::Factory(_) => None,
                Origin::User(path) => Some(Arc::new(Sheet::read(path)?)).filter(|cues| !cues.is_empty()),
            };
            // A preset file goes by its own name, which may have been changed.
            if let (Origin::User(path), None) = (origin, &preset.take) {
                Arc::make_mut(&mut preset.patch).name =
                    path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            }
            let loaded = preset.take.as_ref().map(|_| preset.patch.build(job)).transpose()?;
            Ok(Done::Read(Box::new(preset), loaded, cues))
        }));
    }

    pub fn update(&mut self, desk: &mut Desk<I>, takes: &mut Takes<I>) {
        match Task::poll(&mut self.work).and_then(|result| desk.report(result)) {
            Some(Done::Read(preset, loaded, cues)) => {
                desk.load_preset(&preset, cues.clone());
                if let Some((take, loaded)) = preset.take.zip(loaded) {
                    takes.add(take, preset.values, loaded).driver = cues.map_or(Driver::Note, Driver::Cues);
                }
            }
            Some(Done::Saved(name)) => {
                if desk.status.patch.name != name {
                    desk.edit_patch(|patch| patch.name.clone_from(&name));
                }
                desk.notice = format!("Saved the preset “{name}”.");
            }
            None => {}
        }
    }

    /// Returns whether the user wants to open a file.
    pub fn show(&mut self, ui: &mut Ui, mut area: Rect, desk: &mut Desk<I>) -> bool {
        let (square, current) = (area.height(), desk.status.patch.name.clone());
        let save = Button::icon(Icon::Save, "Save preset").flat().show(ui, area.cut_right(square, 4.0));
        self.save_menu(&save, desk);
        area.cut_left(square, 4.0);
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        let back = Button::icon(Icon::Previous, "Previous preset")
            .flat()
            .show(ui, area.cut_left(square, 0.0))
            .clicked();
        let forward =
            Button::icon(Icon::Next, "Next preset").flat().show(ui, area.cut_right(square, 0.0)).clicked();
        if back || forward {
            self.rescan();
            let count = self.entries.len();
            let is_current = |&at: &usize| self.entries.get(at).is_some_and(|entry| entry.name == current);
            let place = std::iter::once(self.stepped_to).chain(0..count).find(is_current);
            self.stepped_to = place.map_or(0, |at| at + if forward { 1 } else { count - 1 }) % count;
            self.load(ui.ctx(), self.entries[self.stepped_to].origin.clone(), false);
        }

        let name = widgets::sense(ui, area, Role::ComboBox, "Presets", Sense::CLICK);
        if name.hovered() {
            ui.painter().rect_filled(area, theme::RADIUS, theme::PANEL);
        }
        let written = widgets::text(
            ui,
            area.shrink2(vec2(20.0, 0.0)),
            Align::Center,
            &current,
            theme::body(),
            theme::TEXT,
        );
        Icon::Down.paint(ui.painter(), written.right_center() + vec2(11.0, 0.0), theme::DIM);
        if name.clicked() {
            self.rescan();
            self.search.clear();
        }
        let mut wants_file = false;
        widgets::menu(&name, area.width() + 2.0 * GAP, |ui| {
            self.list(ui, &current, name.clicked());
            ui.add_space(GAP);
            wants_file =
                list_row(ui, Some(Icon::Folder), "Open a preset or a rendered take…", false).clicked();
            if wants_file {
                ui.close();
            }
        });
        wants_file
    }

    fn list(&mut self, ui: &mut Ui, current: &str, just_opened: bool) {
        let area = widgets::strip(ui, CONTROL_HEIGHT);
        let search = widgets::field(ui, area, "Search", &mut self.search);
        focus_on_opening(&search, just_opened);
        let wanted = self.search.to_lowercase();
        let matches = |entry: &&Entry| {
            wanted
                .split_whitespace()
                .all(|word| format!("{} {}", entry.name, entry.group).to_lowercase().contains(word))
        };
        let found: Vec<&Entry> = self.entries.iter().filter(matches).collect();
        let mut chosen =
            found.first().filter(|_| widgets::entered(&search)).map(|entry| entry.origin.clone());
        ui.add_space(GAP / 2.0);
        ScrollArea::vertical().max_height(380.0).min_scrolled_height(380.0).auto_shrink(false).show(
            ui,
            |ui| {
                for group in found.chunk_by(|a, b| a.group == b.group) {
                    list_caption(ui, &group[0].group.to_uppercase());
                    for entry in group {
                        let row = list_row(ui, None, &entry.name, entry.name == current);
                        if just_opened && entry.name == current {
                            row.scroll_to_me(Some(Align::Center));
                        }
                        chosen = chosen.take().or(row.clicked().then(|| entry.origin.clone()));
                    }
                }
                if found.is_empty() {
                    list_caption(ui, "No preset matches.");
                }
            },
        );
        if let Some(origin) = chosen {
            self.load(ui.ctx(), origin, false);
            ui.close();
        }
    }

    fn save_menu(&mut self, button: &Response, desk: &mut Desk<I>) {
        if button.clicked() {
            self.new_name.clone_from(&desk.status.patch.name);
            self.rescan();
        }
        widgets::menu(button, 280.0, |ui| {
            let mut area = widgets::strip(ui, CONTROL_HEIGHT);
            let mut name = text::file_name(&self.new_name, 200);
            // A factory preset's name would hide the user's, here and on the command line.
            if I::FACTORY.iter().any(|factory| factory.name.eq_ignore_ascii_case(&name)) {
                name += " (edited)";
            }
            let existing = self.entries.iter().find(|entry| entry.name.to_lowercase() == name.to_lowercase());
            let (exists, name) = (existing.is_some(), existing.map_or(name, |entry| entry.name.clone()));
            let confirm = Button::text(if exists { "Replace" } else { "Save" })
                .primary()
                .show(ui, area.cut_right(72.0, GAP));
            let field = widgets::field(ui, area, "Preset name", &mut self.new_name);
            focus_on_opening(&field, button.clicked());
            if button.clicked() {
                widgets::select_all(&field, &self.new_name);
            }
            if confirm.clicked() || widgets::entered(&field) {
                let preset = Preset::new(desk.values, desk.status.patch.clone());
                self.work = Some(Task::spawn(ui.ctx(), move |_| save(preset, name)));
                ui.close();
            }
        });
    }
}

/// A menu's first pass only measures it, so the focus is asked for again on the next.
fn focus_on_opening(field: &Response, just_opened: bool) {
    let asked_before =
        field.ctx.data_mut(|data| data.remove_temp::<bool>(field.id.with("opening"))).is_some();
    if just_opened {
        field.ctx.data_mut(|data| data.insert_temp(field.id.with("opening"), true));
    }
    if just_opened || asked_before {
        field.request_focus();
    }
}

fn save<I: Instrument>(mut preset: Preset<I>, name: String) -> Result<Done<I>> {
    let patch = Arc::make_mut(&mut preset.patch);
    // A model that is still learning is saved as it stands.
    (patch.name, patch.lesson) = (name.clone(), None);
    let path = folders::presets(I::ID)?.join(format!("{name}.{}", Preset::<I>::EXTENSION));
    if let Ok(replaced) = std::fs::read(&path) {
        rustle_files::disk::write(&path.with_added_extension("bak"), &replaced)?;
    }
    preset.write(&path)?;
    Ok(Done::Saved(name))
}
