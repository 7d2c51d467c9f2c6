//! Plays a sheet's cues as the timeline passes them.

use super::slot::Hold;
use super::{Engine, STRAY_S};
use crate::cues::{Entry, Pins, Sheet};
use crate::{Instrument, Keys, Note, Take, Voice};
use rustle_dsp::random::Random;
use std::sync::Arc;

/// How long a sustained sound is held by a cue that has no length.
const USUAL_LENGTH_S: f32 = 0.3;
/// No host's note has this id, so only what stops all notes stops a cue's.
const KEYS: Keys = Keys { channel: None, key: Some(60), id: Some(i32::MIN) };

#[derive(Default)]
pub struct Cueing {
    sheet: Option<Arc<Sheet>>,
    /// While the timeline runs, the frame that it has reached.
    position: Option<i64>,
    /// The place in the sheet of the first cue that is still to come.
    next: usize,
}

impl Cueing {
    pub fn stop(&mut self) {
        self.position = None;
    }
}

fn frame_of(entry: &Entry, rate: f32) -> i64 {
    (entry.cue.seconds * f64::from(rate)).round() as i64
}

impl<I: Instrument> Engine<I> {
    /// Whoever gives it a sheet keeps that and the last one alive, so that the audio thread frees neither.
    pub fn set_cues(&mut self, sheet: Arc<Sheet>) {
        self.cueing.sheet = Some(sheet).filter(|sheet| I::Voice::PLAYS_CUES && !sheet.is_muted);
        self.find_next_cue();
    }

    fn find_next_cue(&mut self) {
        if let Some((sheet, now)) = self.cueing.sheet.as_ref().zip(self.cueing.position) {
            self.cueing.next = sheet.entries().partition_point(|entry| frame_of(entry, self.rate) < now);
        }
    }

    /// A position that only strays neither repeats a cue nor skips one.
    pub(crate) fn locate_cues(&mut self, position: Option<i64>) {
        let reached = std::mem::replace(&mut self.cueing.position, position);
        let goes_on = reached
            .zip(position)
            .is_some_and(|(reached, now)| reached.abs_diff(now) as f32 <= STRAY_S * self.rate);
        if !goes_on {
            self.find_next_cue();
            let held = self.slots.iter_mut().filter(|slot| matches!(slot.hold, Hold::Cue { .. }));
            held.for_each(|slot| slot.release(&mut self.tracer));
        }
    }

    /// Starts and releases what is due. Returns how many of `frames` can be played before anything else is, and moves on
    /// by those.
    pub(super) fn play_cues(&mut self, mut frames: usize) -> usize {
        let Some(now) = self.cueing.position else { return frames };
        let until = |frame: i64| usize::try_from(frame.saturating_sub(now)).unwrap_or(0);
        if let Some(sheet) = self.cueing.sheet.clone() {
            while let Some(entry) = sheet.entries().get(self.cueing.next) {
                let wait = until(frame_of(entry, self.rate));
                if wait > 0 {
                    frames = frames.min(wait);
                    break;
                }
                self.start_cue(entry, now);
                self.cueing.next += 1;
            }
        }
        for slot in &mut self.slots {
            let Hold::Cue { end } = slot.hold else { continue };
            match until(end) {
                0 => slot.release(&mut self.tracer),
                wait => frames = frames.min(wait),
            }
        }
        self.cueing.position = Some(now.saturating_add(frames as i64));
        frames
    }

    /// Nothing in a cue's note depends on the notes before it.
    fn start_cue(&mut self, Entry { cue, take, .. }: &Entry, now: i64) {
        let Some((place, sound)) = self.free_a_slot(Hold::Key) else { return };
        let mut pins = Pins::none::<I>();
        I::Voice::pin_for_cue(cue, &self.values, &mut pins);
        let values = pins.over(&self.values);
        let moment = take.wrapping_add(self.listening_take << 32);
        // Left is even and right odd, as with notes that alternate.
        let turn = Random::new(moment).index(1 << 16) as u32;
        let turn = cue.foot.map_or(turn, |foot| turn & !1 | u32::from(foot.side() > 0.0));
        let take = Take { velocity: cue.force, moment, turn, ..Take::default() };
        let note = Note { pair: self.pair, ..take.note::<I>(&values) };
        let held_s = if I::sustains(&values) { cue.length_s.unwrap_or(USUAL_LENGTH_S) } else { 0.0 };

        self.notes_started += 1;
        let slot = &mut self.slots[place];
        slot.keys = KEYS;
        slot.hold = Hold::Cue { end: now.saturating_add((held_s * self.rate) as i64) };
        slot.order = self.notes_started;
        slot.start(&sound, &values, (note, moment), self.channels.expression(KEYS), &mut self.tracer);
        slot.cue(cue, pins);
    }
}
