//! The list of presets, which stays open while they are tried.

use super::catalogue::{Catalogue, Entry};
use crate::icons;
use crate::layout::Cut;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, list_caption, list_row};
use egui::{Align, Key, Modifiers, Rect, Role, ScrollArea, Sense, Ui, UiBuilder};

pub const WIDTH: f32 = 480.0;
const HEIGHT: f32 = 380.0;
const FILTERS_WIDTH: f32 = 124.0;

#[derive(Clone, Default, PartialEq, Eq)]
enum Filter {
    #[default]
    All,
    Favourites,
    Tag(String),
}

/// What the user did. Each has an entry's place in the catalogue.
pub enum Action {
    Choose(usize),
    ToggleFavourite(usize),
}

#[derive(Default)]
pub struct List {
    search: String,
    filter: Filter,
    /// What plays was chosen since the search last changed, so Enter only closes the list.
    is_heard: bool,
    /// For how many more frames the current preset is brought into view. A menu's first only measures it.
    scrolling: u8,
}

impl List {
    /// The filter stays as it was.
    pub fn open(&mut self) {
        self.search.clear();
        self.is_heard = true;
        self.scrolling = 2;
    }

    fn found(&self, catalogue: &Catalogue) -> Vec<usize> {
        let search = self.search.to_lowercase();
        let is_wanted = |&at: &usize| {
            let entry = &catalogue.entries[at];
            let words = format!("{} {} {}", entry.name, entry.group, entry.tags.join(" ")).to_lowercase();
            let passes = match &self.filter {
                Filter::All => true,
                Filter::Favourites => catalogue.favourites.contains(&entry.name),
                Filter::Tag(tag) => entry.tags.contains(tag),
            };
            passes && search.split_whitespace().all(|word| words.contains(word))
        };
        (0..catalogue.entries.len()).filter(is_wanted).collect()
    }

    /// `current` is the place of the preset that plays or is on its way.
    pub fn show(&mut self, ui: &mut Ui, catalogue: &Catalogue, current: Option<usize>) -> Option<Action> {
        let presses = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) as isize;
        let steps = presses(Key::ArrowDown) - presses(Key::ArrowUp);
        let area = widgets::strip(ui, CONTROL_HEIGHT);
        let search = widgets::field(ui, area, "Search", &mut self.search);
        let is_entered = widgets::entered(&search);
        self.is_heard &= !search.changed();
        // While the field has the keyboard, the arrows are not the DAW's.
        if !is_entered && !search.has_focus() {
            search.request_focus();
        }

        ui.add_space(GAP / 2.0);
        let mut area = widgets::strip(ui, HEIGHT);
        self.filters(ui, area.cut_left(FILTERS_WIDTH, GAP), catalogue);
        let found = self.found(catalogue);
        let place = found.iter().position(|&at| Some(at) == current);
        let clicked = self.rows(ui, area, catalogue, &found, current);
        self.is_heard |= steps != 0 || matches!(clicked, Some(Action::Choose(_)));
        if is_entered {
            ui.close();
            let search = self.search.trim().to_lowercase();
            let is_named = |&&at: &&usize| catalogue.entries[at].name.to_lowercase().contains(&search);
            let best = found.iter().find(is_named).or(found.first());
            return best.filter(|_| !self.is_heard).map(|&best| Action::Choose(best));
        }
        if steps == 0 || found.is_empty() {
            return clicked;
        }
        self.scrolling = 2;
        let from = place.map_or(if steps > 0 { -1 } else { 0 }, |place| place as isize);
        Some(Action::Choose(found[(from + steps).rem_euclid(found.len() as isize) as usize]))
    }

    fn filters(&mut self, ui: &mut Ui, area: Rect, catalogue: &Catalogue) {
        let tags = catalogue.all_tags();
        let mut row = |ui: &mut Ui, name: &str, filter: Filter| {
            if list_row(ui, None, name, self.filter == filter).clicked() {
                self.filter = filter;
            }
        };
        scrolled(ui, area, "filters", |ui| {
            row(ui, "All", Filter::All);
            row(ui, "Favourites", Filter::Favourites);
            list_caption(ui, "TAGS");
            tags.iter().for_each(|&tag| row(ui, tag, Filter::Tag(tag.to_owned())));
        });
    }

    fn rows(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        catalogue: &Catalogue,
        found: &[usize],
        current: Option<usize>,
    ) -> Option<Action> {
        let is_scrolling = self.scrolling > 0;
        self.scrolling = self.scrolling.saturating_sub(1);
        let (mut action, mut is_done) = (None, false);
        scrolled(ui, area, "presets", |ui| {
            for group in found.chunk_by(|&a, &b| catalogue.entries[a].group == catalogue.entries[b].group) {
                list_caption(ui, &catalogue.entries[group[0]].group.to_uppercase());
                for &at in group {
                    let entry = &catalogue.entries[at];
                    let row = list_row(ui, None, &entry.name, current == Some(at));
                    if is_scrolling && current == Some(at) {
                        row.scroll_to_me(None);
                    }
                    if is_starred(ui, row.rect, entry, catalogue.favourites.contains(&entry.name)) {
                        action = Some(Action::ToggleFavourite(at));
                    } else if row.double_clicked() && current == Some(at) {
                        is_done = true;
                    } else if row.clicked() {
                        action = Some(Action::Choose(at));
                    }
                }
            }
            if found.is_empty() {
                let has_none = self.filter == Filter::Favourites && self.search.is_empty();
                list_caption(
                    ui,
                    if has_none { "Click a preset's star to keep it here." } else { "No preset matches." },
                );
            }
        });
        if is_done {
            ui.close();
        }
        action
    }
}

fn scrolled(ui: &mut Ui, area: Rect, name: &str, contents: impl FnOnce(&mut Ui)) {
    let ui = &mut ui.new_child(UiBuilder::new().id_salt(name).max_rect(area));
    ScrollArea::vertical().auto_shrink(false).animated(false).show(ui, contents);
}

/// Draws an entry's tags and star at the right of its row. Returns whether the star was clicked.
fn is_starred(ui: &Ui, mut row: Rect, entry: &Entry, is_favourite: bool) -> bool {
    let area = row.cut_right(row.height(), 0.0);
    let star = widgets::sense(ui, area, Role::CheckBox, &format!("Favourite {}", entry.name), Sense::CLICK);
    if ui.is_rect_visible(area) {
        let colour = match (is_favourite, star.hovered()) {
            (true, _) => theme::accent(ui),
            (false, true) => theme::TEXT,
            (false, false) => theme::FAINT,
        };
        icons::paint_star(ui.painter(), area.center(), colour, is_favourite);
        let name = ui.painter().layout_no_wrap(entry.name.clone(), theme::body(), theme::TEXT);
        row.cut_left(name.size().x + 3.0 * GAP, 0.0);
        if row.width() > 4.0 * GAP {
            widgets::text(ui, row, Align::Max, &entry.tags.join(", "), theme::caption(), theme::FAINT);
        }
    }
    star.clicked()
}
