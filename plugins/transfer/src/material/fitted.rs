//! What a model keeps in place of its recording: pieces of it, fitted as events. docs/models.md describes them.

use super::{Stretch, TICK, TICK_FRAMES};
use anyhow::{Context, Result, ensure};
use rustle_dsp::noise_bands::{HOP, RATE};
use rustle_dsp::random::Random;
use rustle_events::{Manner, Player, Pool, stored};
use rustle_neural::Card;

/// Half a second.
const PIECE_TICKS: usize = 172;
const PIECE: usize = PIECE_TICKS * TICK;
const PIECE_FRAMES: usize = PIECE / HOP;
/// With fewer, more is left to the noise, which is rougher than the recording. More make a larger file.
const ATOMS_PER_PIECE: usize = 2000;
const MAX_PIECES: usize = 120;
const EVENTS_KEY: &str = "events";
const STARTS_KEY: &str = "event_frames";

#[derive(Clone, Default)]
pub struct Fitted {
    /// As [`stored`] writes them: a take for each piece.
    takes: String,
    /// The frame of the model's curves at which each piece begins.
    starts: Vec<usize>,
}

impl Fitted {
    /// `samples` are what the curves describe, well under full scale. If `most_pieces` cannot cover them, they are spread
    /// evenly.
    #[cfg(feature = "learn")]
    pub fn new(samples: &[f32], most_pieces: usize, job: &rustle_core::Job) -> Result<Self> {
        let whole_pieces = Self::pieces_in(samples);
        let count = whole_pieces.min(most_pieces).min(MAX_PIECES);
        let mut pieces: Vec<_> =
            (0..count).map(|piece| ((2 * piece + 1) * whole_pieces / (2 * count), None)).collect();
        for pair in pieces.chunks_mut(2) {
            job.report(0.0)?;
            job.in_parallel(pair, |(piece, take)| {
                let own = &samples[*piece * PIECE..samples.len().min((*piece + 1) * PIECE)];
                *take = Some(rustle_events::Take::fitted(own, ATOMS_PER_PIECE * own.len() / PIECE));
            });
        }
        Ok(Self {
            starts: pieces.iter().map(|(piece, _)| piece * PIECE_FRAMES).collect(),
            takes: stored::write_base64(&pieces.into_iter().filter_map(|(_, take)| take).collect::<Vec<_>>()),
        })
    }

    /// How many would cover `samples`. A last scrap is too short to hold an event.
    pub fn pieces_in(samples: &[f32]) -> usize {
        samples.len().saturating_sub(4 * TICK).div_ceil(PIECE)
    }

    pub fn pieces(&self) -> usize {
        self.starts.len()
    }

    /// `frames` is the length of the card's curves.
    pub fn from_card(card: &Card, frames: usize) -> Result<Self> {
        let Some(text) = card.details.get(EVENTS_KEY) else { return Ok(Self::default()) };
        let read = || {
            let starts: Vec<usize> = card.detail(STARTS_KEY)?;
            ensure!(starts.len() <= MAX_PIECES, "there are more than {MAX_PIECES} pieces");
            ensure!(stored::read_base64(text)?.len() == starts.len(), "a piece has no start");
            ensure!(
                starts.is_sorted() && starts.iter().all(|&start| start < frames),
                "a start is out of range"
            );
            Ok(Self { takes: text.clone(), starts })
        };
        read().context("the events on the model's card are damaged")
    }

    pub fn write_to(&self, card: &mut Card) {
        if self.pieces() > 0 {
            card.details.insert(EVENTS_KEY.to_owned(), self.takes.clone());
            card.set_detail(STARTS_KEY, &self.starts);
        }
    }

    /// The pieces played one after the other. `frames` is the length of the curves.
    pub(super) fn sound(&self, frames: usize) -> Result<Stretch> {
        let mut samples = vec![0.0; (self.pieces() + 1) * PIECE];
        let mut player = Player::new(RATE as f32);
        let mut random = Random::new(0);
        let mut ticks = Vec::new();
        for (take, &start) in stored::read_base64(&self.takes)?.into_iter().zip(&self.starts) {
            player.reset(&mut random);
            let pool = Pool::new(vec![take]).context("a piece has no events")?;
            play(&mut player, &pool, &mut samples[ticks.len() * TICK..][..2 * PIECE]);
            ticks.extend(
                (start..frames.min(start + PIECE_FRAMES))
                    .step_by(TICK_FRAMES)
                    .map(|frame| frame / TICK_FRAMES),
            );
        }
        samples.truncate(ticks.len() * TICK);
        Ok(Stretch { samples, ticks })
    }
}

/// Adds a pool's events to `out`, each at its own time, until they have died away.
fn play(player: &mut Player, pool: &Pool, out: &mut [f32]) {
    let mut events = pool.events().iter().enumerate().peekable();
    for (tick, out) in out.chunks_mut(TICK).enumerate() {
        let [from_s, to_s] = [tick, tick + 1].map(|tick| (tick * TICK) as f32 / RATE as f32);
        while let Some((index, event)) = events.next_if(|(_, event)| event.start_s() < to_s) {
            let delay_s = (event.start_s() - from_s).max(0.0);
            player.start(index, Manner { delay_s, gain: 1.0, ratio: 1.0, ring: 1.0 });
        }
        if events.peek().is_none() && !player.is_sounding() {
            break;
        }
        player.add(pool, 1.0, out);
    }
}
