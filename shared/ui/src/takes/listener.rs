//! Turns phrases at an effect's input into takes, with the moves of the controls that came during them.

use crate::Desk;
use rustle_core::{Instrument, Take, Values};
use rustle_shell::performance::Performance;
use rustle_shell::phrases::{Hearing, Phrase, Phrases};

/// A second of dense automation has thousands of moves.
const MAX_MOVES: usize = 1 << 18;
/// A phrase ends when no input has come for this long, as when the host stops or a guide starts. Hosts that work ahead
/// send theirs in bursts, with shorter waits between.
pub const STALL_S: f64 = 1.5;

/// A phrase that has ended.
pub struct Performed {
    pub phrase: Performance,
    /// With the moves that came during it.
    pub take: Take,
    /// The controls before those moves.
    pub values: Values,
}

#[derive(Default)]
pub struct Listener {
    phrases: Option<Phrases>,
    /// The controls before the phrase began.
    values: Option<Values>,
    /// What has moved since: the engine's frame, the parameter's id and its value.
    moves: Vec<(u64, &'static str, f32)>,
    /// When input last came, on the window's clock.
    heard_s: f64,
}

impl Listener {
    pub fn note_move(&mut self, frame: u64, id: &'static str, value: f32) {
        if self.phrases.is_some() && self.moves.len() < MAX_MOVES {
            self.moves.push((frame, id, value));
        }
    }

    pub fn hearing(&self) -> Hearing {
        self.phrases.as_ref().map_or(Hearing::Waiting, Phrases::hearing)
    }

    /// Returns the phrases that have just ended.
    pub fn update<I: Instrument>(&mut self, desk: &Desk<I>) -> Vec<Performed> {
        let (input, rate) = (desk.session.link.input(), desk.session.link.rate());
        if !input.is_empty() {
            self.heard_s = desk.now_s;
        }
        if !I::listens(&desk.values) || desk.now_s - self.heard_s > STALL_S {
            return self.finish().into_iter().collect();
        }
        self.phrases.take_if(|phrases| phrases.rate() != rate);
        let ended = self.phrases.get_or_insert_with(|| Phrases::new(rate)).push(&input);

        let values = *self.values.get_or_insert(desk.values);
        let takes: Vec<_> = ended.into_iter().map(|phrase| self.with_moves(phrase, values)).collect();
        if self.hearing() != Hearing::Recording || !takes.is_empty() {
            self.values = Some(desk.values);
            self.moves = Vec::new();
        }
        takes
    }

    /// Ends the phrase that is being recorded, if there is one, and starts afresh.
    pub fn finish(&mut self) -> Option<Performed> {
        let mut old = std::mem::take(self);
        let phrase = old.phrases.as_mut()?.finish()?;
        Some(old.with_moves(phrase, old.values?))
    }

    fn with_moves(&self, phrase: Phrase, values: Values) -> Performed {
        let input = &phrase.performance.main;
        let timed = self.moves.iter().map(|&(frame, id, value)| {
            (frame.saturating_sub(phrase.start) as f64 / f64::from(input.rate), id.to_owned(), value)
        });
        let take = Take {
            hold_s: Some(input.seconds()),
            moves: timed.filter(|(time_s, ..)| *time_s < input.seconds()).collect(),
            ..Take::default()
        };
        Performed { phrase: phrase.performance, take, values }
    }
}
