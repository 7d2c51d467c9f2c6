//! The row of knobs: the main ones, the space's, or all the others. A large window shows the main ones all the time.

use crate::layout::Cut;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button};
use crate::{Desk, Editable, Purpose};
use egui::{Align, Rect, Stroke, Ui, Vec2};
use rustle_core::Instrument;
use rustle_core::param::{self, Place};

const ROW_HEIGHT: f32 = 112.0;
const TABS_WIDTH: f32 = 56.0;
/// What the window's margins, the tabs and the line between two pages take of its width.
const TRIMMINGS_WIDTH: f32 = 120.0;
/// Two pages stand side by side if each control can then have this much.
const ROOMY_WIDTH: f32 = 86.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    OnePage,
    SideBySide,
    TwoRows,
}

impl Layout {
    pub fn of<I: Editable>(window: Vec2) -> Self {
        let count = on::<I>(Place::Main).len() + on::<I>(Place::More).len();
        if window.x - TRIMMINGS_WIDTH >= ROOMY_WIDTH * count as f32 {
            Self::SideBySide
        } else if window.y >= super::DEFAULT_SIZE[1] + ROW_HEIGHT {
            Self::TwoRows
        } else {
            Self::OnePage
        }
    }

    pub fn height(self) -> f32 {
        if self == Self::TwoRows { 2.0 * ROW_HEIGHT } else { ROW_HEIGHT }
    }
}

/// The indices of a page's parameters, in the order of their controls.
fn on<I: Editable>(page: Place) -> Vec<usize> {
    let mut shown: Vec<_> = param::all::<I>().enumerate().filter(|(_, param)| param.place == page).collect();
    for (id, neighbour) in I::BESIDE {
        let Some(moved) = shown.extract_if(.., |(_, param)| param.id == *id).last() else { continue };
        let place = shown.iter().position(|(_, param)| param.id == *neighbour);
        shown.insert(place.map_or(shown.len(), |place| place + 1), moved);
    }
    shown.into_iter().map(|(index, _)| index).collect()
}

pub fn show<I: Editable>(ui: &mut Ui, mut area: Rect, desk: &mut Desk<I>, page: &mut Place, layout: Layout) {
    let pages = [("Main", Place::Main), ("More", Place::More), ("Space", Place::Space)];
    let pages = if layout == Layout::OnePage { &pages[..] } else { &pages[1..] };
    let shown = if pages.iter().any(|(_, place)| place == page) { *page } else { Place::More };
    let mut tabs = area.cut_right(TABS_WIDTH, GAP / 2.0);
    let line = Stroke::new(1.0, theme::RAISED);
    match layout {
        Layout::OnePage => {}
        Layout::SideBySide => {
            let [main, more] = [Place::Main, Place::More].map(|page| on::<I>(page).len() as f32);
            row(ui, area.cut_left(area.width() * main / (main + more), GAP), desk, Place::Main);
            ui.painter().vline(area.left() - GAP / 2.0, area.y_range(), line);
        }
        Layout::TwoRows => {
            row(ui, area.cut_top(ROW_HEIGHT - 2.0 * GAP, 2.0 * GAP), desk, Place::Main);
            ui.painter().hline(area.left()..=tabs.right(), area.top() - GAP, line);
            tabs.set_top(area.top());
        }
    }
    let mut tabs = tabs.band(30.0 * pages.len() as f32 - 4.0);
    for &(name, place) in pages {
        let button = if shown == place { Button::text(name) } else { Button::text(name).flat() };
        if button.show(ui, tabs.cut_top(26.0, 4.0)).clicked() {
            *page = place;
        }
    }
    row(ui, area, desk, shown);
}

fn row<I: Editable>(ui: &mut Ui, mut area: Rect, desk: &mut Desk<I>, page: Place) {
    if page == Place::Space {
        own_room(ui, area.cut_right((area.width() / 3.0).max(230.0), GAP), desk);
    }
    let shown = on::<I>(page);
    for (column, &index) in shown.iter().enumerate() {
        widgets::control(ui, area.column(column, shown.len(), 0.0), desk, index);
    }
}

fn own_room<I: Instrument>(ui: &Ui, area: Rect, desk: &mut Desk<I>) {
    let mut area = area.band(CONTROL_HEIGHT + 24.0).shrink2(egui::vec2(3.0 * GAP, 0.0));
    if Button::text("Load an impulse response…").show(ui, area.cut_top(CONTROL_HEIGHT, GAP)).clicked() {
        desk.wants = Some(Purpose::Room);
    }
    let name = desk.status.patch.room.as_ref().map_or("None is loaded.", |room| room.name());
    widgets::message(ui, area, Align::Center, name, theme::caption(), theme::DIM);
}
