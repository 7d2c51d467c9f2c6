//! Where a track's audio lies in the file, from its tables and its fragments.

use super::atoms;
use crate::audio::chunks::{CUT_SHORT, field, integer};
use crate::audio::packets::Extents;
use anyhow::{Context, Result};

// Which fields a fragment's header has.
const BASE_OFFSET: u64 = 0x1;
const DESCRIPTION: u64 = 0x2;
const USUAL_DURATION: u64 = 0x8;
const USUAL_SIZE: u64 = 0x10;
// Which a run has, and which each of its samples.
const DATA_OFFSET: u64 = 0x1;
const FIRST_FLAGS: u64 = 0x4;
const DURATION: u64 = 0x100;
const SIZE: u64 = 0x200;
const FLAGS: u64 = 0x400;
const COMPOSITION: u64 = 0x800;

/// A track's "sample" is a packet, or one frame of PCM.
pub struct Index {
    pub extents: Extents,
    /// The whole length, on the track's clock.
    pub ticks: u64,
    /// For PCM, the bytes and frames of a unit. Its samples are taken a run at a time.
    unit: Option<(usize, usize)>,
}

impl Index {
    pub fn new(file_length: u64, unit: Option<(usize, usize)>) -> Self {
        Self { extents: Extents::new(file_length), ticks: 0, unit }
    }

    /// Adds samples of one size that lie together, and returns where they end.
    fn push_alike(&mut self, start: u64, count: u64, size: u64) -> Result<u64> {
        match self.unit {
            // QuickTime gives every frame of PCM a size of 1.
            Some((bytes, frames)) if size == 1 => {
                self.extents.push(start, count / frames as u64 * bytes as u64)
            }
            Some(_) => self.extents.push(start, count * size),
            None => (0..count).try_fold(start, |start, _| self.extents.push(start, size)),
        }
    }

    /// From the body of `stbl`.
    pub fn add_tables(&mut self, tables: &[u8]) -> Result<()> {
        let table = |id| atoms::find(tables, id).unwrap_or_default();
        let word = |entry: &[u8], index: usize| integer(&entry[4 * index..][..4], true);
        let durations = atoms::entries(table("stts"), 4, 8).map(|entry| word(entry, 0) * word(entry, 1));
        self.ticks = durations.fold(self.ticks, u64::saturating_add);

        let shared_size = field(table("stsz"), 4, 4).unwrap_or(0);
        let mut sizes = atoms::entries(table("stsz"), 8, 4).map(|entry| word(entry, 0));
        let starts = atoms::entries(table("stco"), 4, 4).chain(atoms::entries(table("co64"), 4, 8));
        // Each entry gives the number of samples in every chunk from its own on.
        let mut counts = atoms::entries(table("stsc"), 4, 12).peekable();
        let mut count = 0;
        for (chunk, start) in (1..).zip(starts.map(|entry| integer(entry, true))) {
            while let Some(entry) = counts.next_if(|entry| word(entry, 0) <= chunk) {
                count = word(entry, 1);
            }
            if shared_size > 0 {
                self.push_alike(start, count, shared_size)?;
            } else {
                sizes
                    .by_ref()
                    .take(count as usize)
                    .try_fold(start, |start, size| self.extents.push(start, size))?;
            }
        }
        Ok(())
    }

    /// From the body of one of this track's `traf` atoms, in a `moof` at `origin`. `usual` is the body of its `trex`.
    pub fn add_fragment(&mut self, fragment: &[u8], origin: u64, usual: &[u8]) -> Result<()> {
        let mut header = Optional::new(atoms::find(fragment, "tfhd").context(CUT_SHORT)?)?;
        let base = header.next(BASE_OFFSET, 8)?.unwrap_or(origin);
        header.next(DESCRIPTION, 4)?;
        let usual_ticks = header.next(USUAL_DURATION, 4)?.or(field(usual, 12, 4).ok()).unwrap_or(0);
        let usual_size = header.next(USUAL_SIZE, 4)?.or(field(usual, 16, 4).ok()).unwrap_or(0);
        let mut start = base;
        for body in atoms::named(fragment, "trun") {
            let (mut run, count) = (Optional::new(body)?, field(body, 4, 4)?);
            if let Some(offset) = run.next(DATA_OFFSET, 4)? {
                start = base.saturating_add_signed((offset as i32).into());
            }
            run.next(FIRST_FLAGS, 4)?;
            if run.flags & (DURATION | SIZE) == 0 {
                self.ticks = self.ticks.saturating_add(count * usual_ticks);
                start = self.push_alike(start, count, usual_size)?;
                continue;
            }
            for _ in 0..count {
                self.ticks = self.ticks.saturating_add(run.next(DURATION, 4)?.unwrap_or(usual_ticks));
                start = self.extents.push(start, run.next(SIZE, 4)?.unwrap_or(usual_size))?;
                run.next(FLAGS, 4)?;
                run.next(COMPOSITION, 4)?;
            }
        }
        Ok(())
    }
}

/// The fields of an atom that are there only if its flags say so. They follow its first eight bytes.
struct Optional<'a> {
    body: &'a [u8],
    flags: u64,
    at: usize,
}

impl<'a> Optional<'a> {
    fn new(body: &'a [u8]) -> Result<Self> {
        Ok(Self { body, flags: field(body, 1, 3)?, at: 8 })
    }

    fn next(&mut self, flag: u64, size: usize) -> Result<Option<u64>> {
        if self.flags & flag == 0 {
            return Ok(None);
        }
        self.at += size;
        field(self.body, self.at - size, size).map(Some)
    }
}
