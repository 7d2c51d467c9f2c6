//! The notes that the editor plays: from the Play button, from a pad, and from the computer's keys.

use crate::Desk;
use crate::takes::first_unused_moment;
use egui::{Context, Response};
use rustle_core::{Event, Instrument, Keys, Take};

/// A pad's note waits at most this long for the host to take up the values under the pointer.
const MOST_WAIT_S: f64 = 0.1;
/// A tap on a pad lasts this long, or a sustained sound would end before it was heard.
const TAP_S: f64 = 0.3;
/// The output counts as sounding for this long after its last peak.
const RECENT_S: f64 = 0.3;
const MIDDLE_C: u8 = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Finger {
    Play,
    Pad,
    Key(u8),
}

impl Finger {
    /// A channel and ids of their own keep these notes apart from the host's.
    fn keys(self) -> Keys {
        let (key, place) = match self {
            Self::Play => (MIDDLE_C, 0),
            Self::Pad => (MIDDLE_C, 2),
            Self::Key(key) => (key, 3),
        };
        Keys { channel: Some(15), key: Some(key), id: Some(i32::MAX - place) }
    }
}

struct Touch {
    began_s: f64,
    /// Its note has started.
    is_sounding: bool,
}

pub(crate) struct Fingers {
    down: Vec<Finger>,
    touch: Option<Touch>,
    next_moment: u64,
    /// When the output last had a peak, on the editor's clock.
    pub heard_s: f64,
}

impl Default for Fingers {
    fn default() -> Self {
        // Twice that is clear of the takes that the strip makes.
        Self { down: Vec::new(), touch: None, next_moment: 2 * first_unused_moment(), heard_s: f64::MIN }
    }
}

/// Whether the primary button has just gone down on a widget.
pub(crate) fn is_pressed(response: &Response) -> bool {
    let is_under = response.hovered() || response.is_pointer_button_down_on();
    is_under && response.ctx.input(|input| input.pointer.primary_pressed())
}

impl<I: Instrument> Desk<I> {
    /// Starts a note that is a new take. Returns whether it will be heard.
    pub(crate) fn press(&mut self, finger: Finger, velocity: f32) -> bool {
        self.lift(finger);
        self.stop_audition();
        self.fingers.next_moment += 1;
        let moment = Some(self.fingers.next_moment);
        let was_sent = self.session.link.event(Event::NoteOn { keys: finger.keys(), velocity, moment });
        if was_sent {
            self.fingers.down.push(finger);
        }
        self.ensure_heard(was_sent)
    }

    pub(crate) fn lift(&mut self, finger: Finger) {
        for finger in self.fingers.down.extract_if(.., |other| *other == finger) {
            self.session.link.event(Event::NoteOff(finger.keys()));
        }
    }

    pub(crate) fn lift_all(&mut self) {
        self.fingers.down.clone().into_iter().for_each(|finger| self.lift(finger));
        self.fingers.touch = None;
        self.fingers.heard_s = f64::MIN;
    }

    /// Whether something is playing that a pad would steer: a held note, the input or the transport.
    fn is_being_played(&self) -> bool {
        let is_held = self.hit.as_ref().is_some_and(|hit| hit.ended_s.is_none());
        let is_recent = self.now_s - self.fingers.heard_s < RECENT_S;
        let is_rolling = self.session.link.position_s().is_some() || is_recent;
        let follows = I::follows_transport(&self.values) && is_rolling;
        is_held || follows || (I::listens(&self.values) && is_recent)
    }

    /// Makes a widget a pad: a note sounds while it is pressed, unless something is playing already.
    pub fn sound_while_touched(&mut self, pad: &Response) {
        if is_pressed(pad) {
            self.touch_again(&pad.ctx);
        }
    }

    /// Plays a pad's note now, as a touch does.
    pub fn touch_again(&mut self, context: &Context) {
        let is_own = self.fingers.down.contains(&Finger::Pad);
        if self.session.link.is_connected() && (is_own || !self.is_being_played()) {
            self.fingers.touch = Some(Touch { began_s: self.now_s, is_sounding: false });
            context.request_repaint();
        }
    }

    /// Starts and ends a pad's note. `is_settled` says that the host has every value that it was sent.
    pub(crate) fn update_touch(&mut self, context: &Context, is_settled: bool) {
        let Some(touch) = &mut self.fingers.touch else { return };
        let lasted_s = self.now_s - touch.began_s;
        context.request_repaint();
        if !touch.is_sounding && (is_settled || lasted_s > MOST_WAIT_S) {
            *touch = Touch { began_s: self.now_s, is_sounding: true };
            self.press(Finger::Pad, Take::default().velocity);
        } else if touch.is_sounding
            && lasted_s > TAP_S
            && !context.input(|input| input.pointer.primary_down())
        {
            self.fingers.touch = None;
            self.lift(Finger::Pad);
        }
    }
}
