//! The row of knobs: the main ones, or all the others.

use crate::Desk;
use crate::layout::Cut;
use crate::theme::GAP;
use crate::widgets::{self, Button};
use egui::{Rect, Ui};
use rustle_shell::Instrument;
use rustle_shell::param::{self, Place};

pub fn show<I: Instrument>(ui: &mut Ui, mut area: Rect, desk: &mut Desk<I>, shows_more: &mut bool) {
    let mut tabs = area.cut_right(52.0, GAP / 2.0).band(56.0);
    for (name, is_more) in [("Main", false), ("More", true)] {
        let button = if *shows_more == is_more { Button::text(name) } else { Button::text(name).flat() };
        if button.show(ui, tabs.cut_top(26.0, 4.0)).clicked() {
            *shows_more = is_more;
        }
    }
    let shown: Vec<usize> = param::all::<I>()
        .enumerate()
        .filter(|(_, param)| param.place == if *shows_more { Place::More } else { Place::Main })
        .map(|(index, _)| index)
        .collect();
    for (column, &index) in shown.iter().enumerate() {
        widgets::control(ui, area.column(column, shown.len(), 0.0), desk, index);
    }
}
