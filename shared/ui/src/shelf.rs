//! Numbered takes for a picture to lay out. They are heard and dragged like those of the strip.

use crate::takes::Takes;
use crate::tile::{Home, Tiles};
use crate::{Desk, theme};
use egui::{Rect, Ui};
use rustle_core::{Instrument, Loaded, Take, Values};
use std::sync::{Arc, Weak};

pub struct Shelf<I: Instrument> {
    takes: Takes<I>,
    tiles: Tiles,
    made_for: Option<(Weak<Loaded<I>>, Values)>,
}

impl<I: Instrument> Default for Shelf<I> {
    fn default() -> Self {
        Self { takes: Takes::default(), tiles: Tiles::default(), made_for: None }
    }
}

impl<I: Instrument> Shelf<I> {
    /// Has each of `numbers` rendered as the sound now is. `choose` sets the values that make it that take.
    pub fn update(
        &mut self,
        ui: &Ui,
        desk: &mut Desk<I>,
        numbers: &[u32],
        choose: impl Fn(u32, &mut Values),
    ) {
        if let Some(loaded) = desk.ready() {
            let is_current = self
                .made_for
                .as_ref()
                .is_some_and(|made| made.0.as_ptr() == Arc::as_ptr(&loaded) && made.1 == desk.values);
            self.made_for = Some((Arc::downgrade(&loaded), desk.values));
            self.takes.slots.retain(|slot| numbers.iter().any(|&number| slot.number == u64::from(number)));
            for &number in numbers {
                if !is_current || self.takes.slots.iter().all(|slot| slot.number != u64::from(number)) {
                    let mut values = desk.values;
                    choose(number, &mut values);
                    self.takes.put(number.into(), Take::default(), values, loaded.clone());
                }
            }
        }
        self.takes.render(ui.ctx(), desk);
    }

    pub fn tile(&mut self, ui: &Ui, area: Rect, desk: &mut Desk<I>, number: u32, is_marked: bool) {
        match self.takes.slots.iter_mut().find(|slot| slot.number == u64::from(number)) {
            Some(slot) => {
                slot.is_kept = is_marked;
                self.tiles.show(ui, area, desk, slot, Home::Shelf);
            }
            None => _ = ui.painter().rect_filled(area, theme::RADIUS, theme::WELL),
        }
    }
}
