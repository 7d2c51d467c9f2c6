//! The row of knobs: the main ones, the space's, or all the others.

use crate::layout::Cut;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button};
use crate::{Desk, Purpose};
use egui::{Align, Rect, Ui};
use rustle_core::Instrument;
use rustle_core::param::{self, Place};

pub fn show<I: Instrument>(ui: &mut Ui, mut area: Rect, desk: &mut Desk<I>, page: &mut Place) {
    let mut tabs = area.cut_right(56.0, GAP / 2.0).band(86.0);
    for (name, place) in [("Main", Place::Main), ("More", Place::More), ("Space", Place::Space)] {
        let button = if *page == place { Button::text(name) } else { Button::text(name).flat() };
        if button.show(ui, tabs.cut_top(26.0, 4.0)).clicked() {
            *page = place;
        }
    }
    if *page == Place::Space {
        own_room(ui, area.cut_right(area.width() / 3.0, GAP), desk);
    }
    let shown: Vec<usize> = param::all::<I>()
        .enumerate()
        .filter(|(_, param)| param.place == *page)
        .map(|(index, _)| index)
        .collect();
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
