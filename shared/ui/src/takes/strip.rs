//! Which takes the strip holds and shows. One that is kept may leave its sight, but is never let go.

use super::{Slot, Takes};
use rustle_core::Instrument;

/// How many takes the strip shows.
pub const PLACES: usize = 8;
/// This many places are for the latest takes, however many are kept.
const LATEST: usize = 4;
/// Each has its audio in memory.
pub const MAX_KEPT: usize = 100;

impl<I: Instrument> Takes<I> {
    /// The oldest first.
    pub fn kept(&self) -> impl Iterator<Item = &Slot<I>> {
        self.slots.iter().rev().filter(|slot| slot.is_kept)
    }

    pub fn kept_pages(&self) -> usize {
        self.kept().count().div_ceil(PLACES)
    }

    /// Lets go of the oldest takes that are neither kept nor under the pointer.
    pub(super) fn make_room(&mut self) {
        let mut room = PLACES.saturating_sub(self.kept().count()).max(LATEST);
        self.slots.retain(|slot| {
            let has_room = slot.is_kept || room > 0;
            room = room.saturating_sub(usize::from(!slot.is_kept));
            has_room || self.frozen.contains(&slot.number)
        });
    }

    /// The numbers of the takes to show: the latest first, or a page of the kept ones in their order.
    pub fn shown(&mut self, is_under_pointer: bool) -> Vec<u64> {
        if is_under_pointer && !self.frozen.is_empty() {
            return self.frozen.clone();
        }
        self.frozen.clear();
        self.make_room();
        let last_page = self.kept_pages().checked_sub(1);
        self.kept_page = self.kept_page.zip(last_page).map(|(page, last)| page.min(last));
        let shown: Vec<u64> = match self.kept_page {
            Some(page) => self.kept().skip(page * PLACES).take(PLACES).map(|slot| slot.number).collect(),
            None => self.latest(),
        };
        if is_under_pointer {
            self.frozen.clone_from(&shown);
        }
        shown
    }

    /// All that are not kept, with as many of the latest kept ones as there is room for.
    fn latest(&self) -> Vec<u64> {
        let mut room = PLACES - (self.slots.len() - self.kept().count());
        let is_shown = |slot: &&Slot<I>| {
            let has_room = !slot.is_kept || room > 0;
            room = room.saturating_sub(usize::from(slot.is_kept));
            has_room
        };
        self.slots.iter().filter(is_shown).map(|slot| slot.number).collect()
    }
}
