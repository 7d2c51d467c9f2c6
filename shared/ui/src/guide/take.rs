//! Keeps a take of the guide in the strip, as the sound and the controls now are.

use crate::takes::{Driver, Takes};
use crate::{Desk, Editable};
use egui::Context;
use rustle_core::{Instrument, Loaded, Take, Values};
use rustle_files::Audio;
use std::sync::{Arc, Weak};

/// The controls must be still for this long, so that turning a knob does not start a render on every frame.
const STILL_S: f64 = 0.2;

/// The latest take of the guide, and what it was made of.
struct Made<I: Instrument> {
    number: u64,
    guide: Weak<Audio>,
    loaded: Weak<Loaded<I>>,
    values: Values,
}

pub struct GuideTake<I: Instrument> {
    made: Option<Made<I>>,
    /// The controls on the last frame, and since when they have been so.
    seen: Option<(Values, f64)>,
    was_playing: bool,
}

impl<I: Instrument> Default for GuideTake<I> {
    fn default() -> Self {
        Self { made: None, seen: None, was_playing: false }
    }
}

impl<I: Editable> GuideTake<I> {
    pub fn update(&mut self, context: &Context, desk: &Desk<I>, takes: &mut Takes<I>) {
        let is_shown = desk.guiding.bar.is_some();
        let Some(guide) = desk.guiding.guide.as_ref().filter(|_| is_shown) else { return };
        let guide = guide.for_rate(desk.session.link.rate());
        let values = desk.guided_values();
        let is_still = self.is_still(values, desk.now_s);

        // A take that has left the strip comes back when the guide is played again.
        let is_playing = desk.guiding.playback.is_some();
        let has_started = is_playing && !self.was_playing;
        self.was_playing = is_playing;
        self.made.take_if(|made| {
            made.guide.as_ptr() != Arc::as_ptr(&guide.main) || (has_started && !takes.has(made.number))
        });

        // While a model is learned, only the first take is made. Each of the others would be out of date at once.
        let loaded = if self.made.is_some() { desk.ready() } else { desk.status.sound.clone() };
        let Some(loaded) = loaded else { return };
        if let Some(made) = &self.made {
            if made.values == values && made.loaded.as_ptr() == Arc::as_ptr(&loaded) {
                return;
            }
            if !is_still {
                return context.request_repaint_after_secs(STILL_S as f32);
            }
        }

        let sound = Arc::downgrade(&loaded);
        let number = match &self.made {
            Some(made) if takes.remake(made.number, values, &loaded) => made.number,
            _ => {
                let take = Take { hold_s: Some(guide.main.seconds()), ..Take::default() };
                let slot = takes.add(take, values, loaded);
                slot.driver = Driver::Guide(guide.clone());
                slot.number
            }
        };
        self.made = Some(Made { number, guide: Arc::downgrade(&guide.main), loaded: sound, values });
    }

    fn is_still(&mut self, values: Values, now_s: f64) -> bool {
        // Each window's clock starts at zero.
        self.seen.take_if(|(seen, since_s)| *seen != values || *since_s > now_s);
        let (_, since_s) = *self.seen.get_or_insert((values, now_s));
        now_s - since_s >= STILL_S
    }
}
