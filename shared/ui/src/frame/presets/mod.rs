//! The preset's name in the header: stepping, the list, loading and saving.

mod catalogue;
mod list;
mod original;
mod save;

use crate::icons::Icon;
use crate::layout::Cut;
use crate::preferences::Preferences;
use crate::settings::Settings;
use crate::takes::{Driver, Takes};
use crate::task::Task;
use crate::theme::{self, GAP};
use crate::widgets::{self, Button, ROW_HEIGHT};
use crate::{Desk, Editable};
use catalogue::{Catalogue, Origin};
use egui::{Align, Context, Rect, Response, Role, Sense, Ui, Vec2, vec2};
use list::{Action, List};
use rustle_core::cues::Sheet;
use rustle_core::{Instrument, Loaded, Preset};
use rustle_shell::phrases::Hearing;
use std::path::PathBuf;
use std::sync::Arc;

/// How a preset came to be chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    File,
    Arrows,
    /// With the number of the visit.
    List(u64),
}

struct Read<I: Instrument> {
    preset: Preset<I>,
    origin: Origin,
    way: Way,
    /// If it is a take, which belongs in the strip.
    loaded: Option<Arc<Loaded<I>>>,
    cues: Option<Arc<Sheet>>,
}

pub struct Presets<I: Instrument> {
    catalogue: Catalogue,
    list: List,
    save_menu: save::SaveMenu,
    original: original::Original<I>,
    /// The place in the catalogue that was last chosen. Names alone may not tell.
    chosen: usize,
    visit: u64,
    auditions: bool,
    reading: Option<Task<Read<I>>>,
    saving: Option<Task<(Preset<I>, PathBuf)>>,
}

impl<I: Instrument> Default for Presets<I> {
    fn default() -> Self {
        Self {
            catalogue: Default::default(),
            list: Default::default(),
            save_menu: Default::default(),
            original: Default::default(),
            chosen: 0,
            visit: 0,
            auditions: true,
            reading: None,
            saving: None,
        }
    }
}

impl<I: Editable> Presets<I> {
    /// Stops its work, but for a save.
    pub fn close(&mut self) {
        *self = Self { visit: self.visit, saving: self.saving.take(), ..Self::default() };
    }

    pub fn read(&mut self, context: &Context, path: PathBuf) {
        self.load(context, Origin::User(path), Way::File);
    }

    fn choose(&mut self, context: &Context, place: usize, way: Way) {
        self.chosen = place;
        self.load(context, self.catalogue.entries[place].origin.clone(), way);
    }

    fn load(&mut self, context: &Context, origin: Origin, way: Way) {
        self.reading = Some(Task::spawn(context, move |job| {
            let preset = origin.read::<I>()?;
            let mut cues = None;
            if let Origin::User(path) = &origin {
                cues = Some(Arc::new(Sheet::read(path)?)).filter(|cues| !cues.is_empty());
                if way == Way::File {
                    Settings::remember(std::slice::from_ref(path));
                }
            }
            let loaded = preset.take.as_ref().map(|_| preset.patch.build(job)).transpose()?;
            Ok(Read { preset, origin, way, loaded, cues })
        }));
    }

    /// Returns whether a preset is about to be heard, in place of what was playing.
    pub fn update(&mut self, context: &Context, desk: &mut Desk<I>, takes: &mut Takes<I>) -> bool {
        self.catalogue.update();
        self.original.update(context, desk);
        if let Some((Preset { patch: saved, .. }, path)) =
            Task::poll(&mut self.saving).and_then(|saved| desk.report(saved))
        {
            if (&desk.status.patch.name, &desk.status.patch.tags) != (&saved.name, &saved.tags) {
                desk.edit_patch(|patch| {
                    patch.name.clone_from(&saved.name);
                    patch.tags.clone_from(&saved.tags);
                });
            }
            self.original.set(&saved.name, Origin::User(path));
            desk.announce(format!("Saved the preset “{}”.", saved.name));
        }

        let Some(Read { preset, origin, way, loaded, cues }) =
            Task::poll(&mut self.reading).and_then(|read| desk.report(read))
        else {
            return false;
        };
        let visit = if let Way::List(visit) = way { Some(visit) } else { None };
        desk.load_preset(&preset, cues.clone(), visit);
        self.original.set(&preset.patch.name, origin);
        if let Some((take, loaded)) = preset.take.zip(loaded) {
            takes.add(take, preset.values, loaded).driver = cues.map_or(Driver::Note, Driver::Cues);
        }
        // A guide or a performer at the input is already playing it.
        let is_free = !desk.is_guide_playing() && desk.hearing == Hearing::Waiting;
        let is_heard = way != Way::File && self.auditions && is_free && desk.session.link.is_connected();
        if is_heard {
            desk.audition_sound();
        }
        is_heard
    }

    fn rescan(&mut self) {
        self.catalogue = Catalogue::scan::<I>();
        self.auditions = Preferences::read().auditions;
    }

    /// The place in the catalogue of the preset that plays, or is on its way.
    fn current(&self, desk: &Desk<I>) -> Option<usize> {
        let entries = &self.catalogue.entries;
        let is_current = |&at: &usize| {
            let is_coming = self.reading.is_some() && at == self.chosen;
            entries.get(at).is_some_and(|entry| is_coming || entry.name == desk.status.patch.name)
        };
        std::iter::once(self.chosen).chain(0..entries.len()).find(is_current)
    }

    /// Returns whether the user wants to open a file.
    pub fn show(&mut self, ui: &mut Ui, mut area: Rect, desk: &mut Desk<I>) -> bool {
        let square = area.height();
        let save = Button::icon(Icon::Save, "Save preset").flat().show(ui, area.cut_right(square, 4.0));
        if let Some(preset) = self.save_menu.show(&save, desk) {
            self.saving =
                Some(Task::spawn(ui.ctx(), move |_| save::write(&preset).map(|path| (preset, path))));
        }
        area.cut_left(square, 4.0);
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        let back =
            Button::icon(Icon::Previous, "Previous preset").flat().show(ui, area.cut_left(square, 0.0));
        let forward = Button::icon(Icon::Next, "Next preset").flat().show(ui, area.cut_right(square, 0.0));
        if back.clicked() || forward.clicked() {
            self.rescan();
            let count = self.catalogue.entries.len();
            let step = if forward.clicked() { 1 } else { count - 1 };
            self.choose(ui.ctx(), self.current(desk).map_or(0, |at| (at + step) % count), Way::Arrows);
        }

        let name = self.name(ui, area, desk);
        if name.clicked() {
            self.rescan();
            self.catalogue.read_tags(ui.ctx());
            self.list.open();
            self.visit += 1;
        }
        let mut wants_file = false;
        widgets::menu(&name, list::WIDTH, |ui| wants_file = self.menu(ui, desk));
        wants_file
    }

    fn name(&self, ui: &Ui, area: Rect, desk: &Desk<I>) -> Response {
        let button = widgets::sense(ui, area, Role::ComboBox, "Presets", Sense::CLICK);
        if button.hovered() {
            ui.painter().rect_filled(area, theme::RADIUS, theme::PANEL);
        }
        let inside = area.shrink2(vec2(20.0, 0.0));
        let written =
            widgets::text(ui, inside, Align::Center, &desk.status.patch.name, theme::body(), theme::TEXT);
        Icon::Down.paint(ui.painter(), written.right_center() + vec2(11.0, 0.0), theme::DIM);
        if !self.original.is_edited(desk) {
            return button;
        }
        let dot = Rect::from_center_size(written.left_center() - vec2(10.0, 0.0), Vec2::splat(7.0));
        ui.painter().circle_filled(dot.center(), 3.5, theme::accent(ui));
        widgets::sense(ui, dot, Role::Status, "Edited", Sense::hover());
        button.on_hover_text("The dot says that this preset has been changed since it was saved.")
    }

    /// Returns whether the user wants to open a file.
    fn menu(&mut self, ui: &mut Ui, desk: &mut Desk<I>) -> bool {
        let current = self.current(desk);
        match self.list.show(ui, &self.catalogue, current) {
            Some(Action::Choose(place)) => self.choose(ui.ctx(), place, Way::List(self.visit)),
            Some(Action::ToggleFavourite(place)) => {
                let name = self.catalogue.entries[place].name.clone();
                desk.report(self.catalogue.toggle_favourite::<I>(&name));
            }
            None => {}
        }
        ui.add_space(GAP);
        let mut row = widgets::strip(ui, ROW_HEIGHT);
        let audition =
            Button::text("Audition").with(Icon::Play).lit(self.auditions).show(ui, row.cut_left(124.0, GAP));
        if audition.on_hover_text("Plays each preset as it is chosen.").clicked() {
            self.auditions ^= true;
            desk.stop_audition();
            desk.report(Preferences::update(|preferences| preferences.auditions = self.auditions));
        }
        let open = Button::text("Open a preset or a rendered take…").with(Icon::Folder).flat();
        let wants_file = open.show(ui, row.cut_right(244.0, 0.0)).clicked();
        if wants_file {
            ui.close();
        }
        wants_file
    }
}
