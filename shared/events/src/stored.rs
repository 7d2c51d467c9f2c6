//! Fitted takes as bytes. All numbers are little-endian.
//!
//! | part | holds |
//! |---|---|
//! | take | `f32` corner of its high-pass in hertz, `u16` events, and the events |
//! | event | `f32` start and gap in seconds, `f32` level and level before it in dB, `u8` role, `u16` atoms, `u16` cells, the atoms and the cells |
//! | atom | `f32` start in seconds, `u16` frequency and `u8` decay as steps through their ranges in octaves, `i8` amplitude as a signed level |
//! | cell | a `u8` level for each band of noise |

use crate::event::{Atom, Body, Event, Outline, Role, Take};
use crate::noise::{BANDS, CELL_S};
use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::{db_to_gain, fast, gain_to_db};

const MAX_TAKES: usize = 256;
const MAX_EVENTS: usize = 256;
/// In all the takes. A pool compares each with every other.
const MAX_EVENTS_IN_ALL: usize = 4096;
const MAX_ATOMS: usize = 4096;
const MAX_SECONDS: f32 = 10.0;
const SHORTEST_GAP_S: f32 = 1e-5;
const HZ: [f32; 2] = [5.0, 22_050.0];
const DECAYS: [f32; 2] = [15.0, 4000.0];
/// Level 0 is silence, and level 127 is [`LOUDEST_DB`].
const LOUDEST_DB: f32 = 6.0;
const LEVEL_STEP_DB: f32 = 0.9;
const ROLES: [Role; 3] = [Role::Contact, Role::Grain, Role::Tail];

fn to_steps(value: f32, [low, high]: [f32; 2], steps: u16) -> u16 {
    ((value / low).pinned_ln() / (high / low).pinned_ln() * f32::from(steps)).round().clamp(0.0, steps.into())
        as u16
}

fn from_steps(step: u16, [low, high]: [f32; 2], steps: u16) -> f32 {
    low * fast::exp(fast::ln(high / low) * f32::from(step) / f32::from(steps))
}

fn to_level(gain: f32) -> u8 {
    (127.0 + (gain_to_db(gain.abs()) - LOUDEST_DB) / LEVEL_STEP_DB).round().clamp(0.0, 127.0) as u8
}

/// As [`write`], for a model's card.
pub fn write_base64(takes: &[Take]) -> String {
    BASE64_STANDARD.encode(write(takes))
}

pub fn read_base64(text: &str) -> Result<Vec<Take>> {
    read(&BASE64_STANDARD.decode(text).map_err(|_| anyhow::anyhow!("they are not base64"))?)
}

/// Recorded takes are left out: they are audio.
pub fn write(takes: &[Take]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for take in takes {
        let Some(low_cut_hz) = take.low_cut_hz else { continue };
        bytes.extend(low_cut_hz.to_le_bytes());
        bytes.extend((take.events.len() as u16).to_le_bytes());
        take.events.iter().for_each(|event| write_event(event, &mut bytes));
    }
    bytes
}

fn write_event(Event { outline, body }: &Event, bytes: &mut Vec<u8>) {
    let Body::Fitted { atoms, noise } = body else { return };
    bytes.extend(
        [outline.start_s, outline.gap_s, outline.level_db, outline.before_db]
            .map(f32::to_le_bytes)
            .as_flattened(),
    );
    bytes.push(outline.role as u8);
    bytes.extend([atoms.len(), noise.len()].map(|count| (count as u16).to_le_bytes()).as_flattened());
    for atom in atoms {
        bytes.extend(atom.start_s.to_le_bytes());
        bytes.extend(to_steps(atom.hz, HZ, u16::MAX).to_le_bytes());
        bytes.push(to_steps(atom.decay, DECAYS, u8::MAX.into()) as u8);
        bytes.extend((to_level(atom.amplitude) as i8 * atom.amplitude.signum() as i8).to_le_bytes());
    }
    bytes.extend(noise.as_flattened().iter().map(|&level| to_level(level)));
}

struct Reader<'a> {
    bytes: &'a [u8],
    /// By level.
    gains: [f32; 128],
}

impl Reader<'_> {
    fn next<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (first, rest) = self.bytes.split_first_chunk().context("they are cut short")?;
        self.bytes = rest;
        Ok(*first)
    }

    fn number(&mut self, least: f32, most: f32) -> Result<f32> {
        let number = f32::from_le_bytes(self.next()?);
        ensure!((least..=most).contains(&number), "a number is out of range");
        Ok(number)
    }

    fn count(&mut self, least: usize, most: usize) -> Result<usize> {
        let count = u16::from_le_bytes(self.next()?).into();
        ensure!((least..=most).contains(&count), "a count is out of range");
        Ok(count)
    }

    fn gain(&self, level: u8) -> f32 {
        self.gains[usize::from(level.min(127))]
    }

    fn atom(&mut self) -> Result<Atom> {
        let start_s = self.number(0.0, MAX_SECONDS)?;
        let hz = from_steps(u16::from_le_bytes(self.next()?), HZ, u16::MAX);
        let decay = from_steps(u8::from_le_bytes(self.next()?).into(), DECAYS, u8::MAX.into());
        let level = i8::from_le_bytes(self.next()?);
        Ok(Atom { start_s, hz, decay, amplitude: self.gain(level.unsigned_abs()).copysign(level.into()) })
    }

    fn event(&mut self) -> Result<Event> {
        let outline = Outline {
            start_s: self.number(0.0, MAX_SECONDS)?,
            gap_s: self.number(SHORTEST_GAP_S, MAX_SECONDS)?,
            level_db: self.number(-200.0, 20.0)?,
            before_db: self.number(-200.0, 20.0)?,
            role: *ROLES.get(usize::from(u8::from_le_bytes(self.next()?))).context("a role is unknown")?,
        };
        let atom_count = self.count(0, MAX_ATOMS)?;
        let cell_count = self.count(0, (MAX_SECONDS / CELL_S) as usize + 1)?;
        let atoms: Vec<Atom> = (0..atom_count).map(|_| self.atom()).collect::<Result<_>>()?;
        ensure!(atoms.is_sorted_by_key(|atom| atom.start_s), "atoms are out of order");
        let noise = (0..cell_count).map(|_| Ok(self.next::<BANDS>()?.map(|level| self.gain(level))));
        Ok(Event { outline, body: Body::Fitted { atoms, noise: noise.collect::<Result<_>>()? } })
    }
}

pub fn read(bytes: &[u8]) -> Result<Vec<Take>> {
    let gain = |level: usize| {
        if level == 0 { 0.0 } else { db_to_gain(LOUDEST_DB + LEVEL_STEP_DB * (level as f32 - 127.0)) }
    };
    let mut reader = Reader { bytes, gains: std::array::from_fn(gain) };
    let mut takes = Vec::new();
    while !reader.bytes.is_empty() {
        ensure!(takes.len() < MAX_TAKES, "there are more than {MAX_TAKES} takes");
        let low_cut_hz = Some(reader.number(1.0, 1000.0)?);
        let events = (0..reader.count(1, MAX_EVENTS)?).map(|_| reader.event()).collect::<Result<_>>()?;
        takes.push(Take { events, low_cut_hz });
        let count: usize = takes.iter().map(|take| take.events.len()).sum();
        ensure!(count <= MAX_EVENTS_IN_ALL, "there are more than {MAX_EVENTS_IN_ALL} events");
    }
    Ok(takes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_events_than_can_be_pooled_quickly_are_refused() {
        let outline =
            Outline { start_s: 0.0, gap_s: 0.05, role: Role::Grain, level_db: -20.0, before_db: -20.0 };
        let event = |_| Event { outline, body: Body::Fitted { atoms: Vec::new(), noise: Vec::new() } };
        let take = write(&[Take { events: (0..MAX_EVENTS).map(event).collect(), low_cut_hz: Some(20.0) }]);
        assert_eq!(read(&take.repeat(16)).unwrap().len(), 16);
        assert!(read(&take.repeat(17)).err().unwrap().to_string().contains("more than 4096 events"));
    }
}
