//! The controls for a parameter that has choices: a switch, a menu, or all of them side by side.

use super::knob::wheel;
use super::{Button, list_row, mark_control, menu, segments, strip};
use crate::Desk;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::theme;
use egui::{Rect, Ui, vec2};
use rustle_core::{Instrument, Param, param};

/// Choices that are only numbers stand in rows of this many.
const NUMBERS_IN_A_ROW: usize = 8;

/// A parameter's few choices side by side, by its id.
pub fn choice_segments<I: Instrument>(ui: &Ui, area: Rect, desk: &mut Desk<I>, id: &str) {
    let (index, param) = desk.param(id);
    let (choices, names): (Vec<_>, Vec<_>) = desk.choices(index, param).into_iter().unzip();
    let current = choices.iter().position(|&choice| choice == desk.values.0[index] as usize);
    if let Some(chosen) = segments(ui, area, param.name, &names, current) {
        desk.reset_for_choice(param);
        desk.set(index, choices[chosen] as f32);
    }
    mark_control(ui, area, desk, &[index]);
}

/// A switch or a menu, without its name.
pub fn choice<I: Instrument>(ui: &Ui, area: Rect, desk: &mut Desk<I>, index: usize, param: &Param) {
    unmarked(ui, area, desk, index, param);
    mark_control(ui, area, desk, &[index]);
}

pub(super) fn unmarked<I: Instrument>(ui: &Ui, area: Rect, desk: &mut Desk<I>, index: usize, param: &Param) {
    let current = desk.values.0[index] as usize;
    let caption = desk.caption(index, param);
    let is_switch = param.choices == param::SWITCH;
    let button = Button::text(param.name).caption(&caption).lit(is_switch && current > 0);
    let response = button.show(ui, area).on_hover_text(desk.help(index, param));
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_description(caption.as_str()));
    if is_switch {
        if response.clicked() {
            desk.set(index, f32::from(current == 0));
        }
        return;
    }
    let arrow = if area.width() > 100.0 {
        area.right_center() - vec2(12.0, 0.0)
    } else {
        area.center_bottom() + vec2(0.0, 8.0)
    };
    Icon::Down.paint(ui.painter(), arrow, theme::FAINT);

    let choices = desk.choices(index, param);
    if let Some(turns) = wheel(&response) {
        let at = choices.iter().position(|&(choice, _)| choice == current).unwrap_or(0);
        let next = at.saturating_add_signed(-turns.signum() as isize).min(choices.len() - 1);
        desk.reset_for_choice(param);
        desk.nudge(index, choices[next].0 as f32);
    }
    let (numbers, names): (Vec<_>, Vec<_>) = choices.iter().partition(|(_, name)| name.parse::<u8>().is_ok());
    menu(&response, if numbers.is_empty() { 170.0 } else { 240.0 }, |ui| {
        let is_clicked =
            |(choice, name): &&(usize, String)| list_row(ui, None, name, *choice == current).clicked();
        let named = names.iter().copied().filter(is_clicked).last().map(|(choice, _)| *choice);
        if let Some(chosen) = number_rows(ui, &numbers, current).or(named) {
            desk.reset_for_choice(param);
            desk.set(index, chosen as f32);
            ui.close();
        }
    });
}

fn number_rows(ui: &mut Ui, numbers: &[&(usize, String)], current: usize) -> Option<usize> {
    let mut chosen = None;
    for numbers in numbers.chunks(NUMBERS_IN_A_ROW) {
        let row = strip(ui, 22.0);
        for (column, (choice, name)) in numbers.iter().enumerate() {
            let button = Button::text(name).flat().lit(*choice == current);
            if button.show(ui, row.column(column, NUMBERS_IN_A_ROW, 0.0)).clicked() {
                chosen = Some(*choice);
            }
        }
    }
    chosen
}

pub fn capitalised(word: &str) -> String {
    word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
}
