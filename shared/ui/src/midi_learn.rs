//! MIDI learn: the menu that a right-click on a control opens, and the wait for a controller.

use crate::Desk;
use crate::widgets::list_row;
use egui::{Id, Popup, PopupCloseBehavior, Pos2, Ui};
use rustle_core::{Instrument, param};

#[derive(Default)]
pub(crate) struct MidiLearn {
    /// Where the menu is, and the indices of the parameters that it is for.
    pub menu: Option<(Pos2, Vec<usize>)>,
    /// The parameter that was waiting for a controller when the editor last looked.
    awaited: Option<usize>,
}

fn name<I: Instrument>(index: usize) -> &'static str {
    param::all::<I>().nth(index).map_or("", |param| param.name)
}

impl<I: Instrument> Desk<I> {
    /// `None` stops waiting.
    pub(crate) fn learn_midi(&mut self, index: Option<usize>) {
        self.notice_learned();
        self.session.link.midi_map().learn(index);
        self.midi_learn.awaited = index;
    }

    /// What the user should do, while a control waits for its controller.
    pub(crate) fn midi_prompt(&self) -> Option<String> {
        let name = name::<I>(self.midi_learn.awaited?);
        Some(format!("Move a MIDI controller for {name}. {}", self.midi_limits()).trim_end().to_owned())
    }

    /// The audio thread has done the learning.
    fn notice_learned(&mut self) {
        let map = self.session.link.midi_map();
        let Some(index) = self.midi_learn.awaited.take_if(|_| map.learning().is_none()) else { return };
        if let Some(number) = map.controller_of(index) {
            self.mark_modified();
            self.notice = format!("CC {number} now moves {}.", name::<I>(index));
        }
    }

    pub(crate) fn show_midi_menu(&mut self, ui: &Ui) {
        self.notice_learned();
        let Some((position, indices)) = self.midi_learn.menu.take() else { return };
        let mut is_open = true;
        Popup::new(Id::unique("MIDI learn"), ui.ctx().clone(), position, ui.layer_id())
            .open_bool(&mut is_open)
            .close_behavior(PopupCloseBehavior::CloseOnClick)
            .show(|ui| {
                ui.set_width(220.0);
                ui.spacing_mut().item_spacing.y = 0.0;
                indices.iter().for_each(|&index| self.midi_rows(ui, index));
            });
        self.midi_learn.menu = is_open.then_some((position, indices));
    }

    fn midi_rows(&mut self, ui: &mut Ui, index: usize) {
        let name = name::<I>(index);
        if list_row(ui, None, &format!("Learn MIDI for {name}"), false).clicked() {
            self.learn_midi(Some(index));
        }
        if let Some(number) = self.session.link.midi_map().controller_of(index)
            && list_row(ui, None, &format!("Forget CC {number}"), false).clicked()
        {
            self.session.link.midi_map().forget(index);
            self.mark_modified();
            self.notice = format!("CC {number} no longer moves {name}.");
        }
    }
}
