//! A session's cues, and their hand-over to the audio thread.

use rustle_core::cues::Sheet;
use std::sync::Arc;
use triple_buffer::{Input, Output};

#[derive(Default)]
pub struct Cues {
    pub sheet: Arc<Sheet>,
    outbox: Option<Input<Option<Arc<Sheet>>>>,
    /// Kept until no one else has them, so that the audio thread never frees one.
    retired: Vec<Arc<Sheet>>,
}

impl Cues {
    /// Starts a new hand-over, in which the present sheet is waiting.
    pub fn connect(&mut self) -> Output<Option<Arc<Sheet>>> {
        let (outbox, inbox) = triple_buffer::triple_buffer(&None);
        self.outbox.insert(outbox).write(Some(self.sheet.clone()));
        inbox
    }

    pub fn set(&mut self, sheet: Arc<Sheet>) {
        if let Some(outbox) = &mut self.outbox {
            outbox.write(Some(sheet.clone()));
            *outbox.input_buffer_mut() = None;
        }
        let old = std::mem::replace(&mut self.sheet, sheet);
        // Undo brings a sheet back, and two of it here would keep each other for ever.
        self.retired.retain(|other| Arc::strong_count(other) > 1 && !Arc::ptr_eq(other, &old));
        self.retired.push(old);
    }
}
