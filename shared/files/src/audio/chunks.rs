//! Walks the chunks of a RIFF or IFF file.

use super::Input;
use crate::error::plain;
use anyhow::{Context, Result, anyhow};
use std::io::{Read, SeekFrom};

pub const MOST_CHUNKS: usize = 1000;
pub const CUT_SHORT: &str = "the header is cut short";

/// An unsigned integer of up to eight bytes.
#[inline]
pub fn integer(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}

/// A big-endian field of a header.
pub fn field(bytes: &[u8], at: usize, size: usize) -> Result<u64> {
    Ok(integer(bytes.get(at..at + size).context(CUT_SHORT)?, true))
}

/// Up to `size` bytes from `position`.
pub fn read_at(input: &mut dyn Input, position: u64, size: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.seek(SeekFrom::Start(position)).map_err(plain)?;
    input.take(size).read_to_end(&mut bytes).map_err(plain)?;
    Ok(bytes)
}

/// The refusal of a codec with a code of four letters, which is quoted only if it is letters.
pub fn unknown_codec(format: &str, code: &[u8]) -> anyhow::Error {
    let is_readable = code.iter().all(|byte| byte.is_ascii_alphanumeric() || b" -.".contains(byte));
    let name = match code {
        b"ac-3" | b"ec-3" => "Dolby Digital".into(),
        b"samr" | b"sawb" => "AMR".into(),
        b"enca" | b"drms" => "copy-protected".into(),
        _ if is_readable => String::from_utf8_lossy(code.trim_ascii()),
        _ => "unnamed".into(),
    };
    anyhow!("the {format} file's codec ({name}) is not supported; save it as PCM")
}

/// The start of a chunk's body, read as header fields.
pub struct Fields {
    pub bytes: Vec<u8>,
    big_endian: bool,
}

impl Fields {
    pub fn get(&self, at: usize, size: usize) -> Result<u64> {
        Ok(integer(self.bytes.get(at..at + size).context(CUT_SHORT)?, self.big_endian))
    }
}

#[derive(Clone, Copy)]
pub struct Chunk {
    pub id: [u8; 4],
    /// Where the body starts.
    pub start: u64,
    /// The size that it claims, which may pass the end of the file.
    pub size: u64,
}

pub struct Chunks {
    pub input: Box<dyn Input>,
    pub length: u64,
    pub big_endian: bool,
    first_at: u64,
}

impl Chunks {
    /// The first chunk is at the reader's position.
    pub fn new(mut input: Box<dyn Input>, length: u64, big_endian: bool) -> Result<Self> {
        let first_at = input.stream_position().map_err(plain)?;
        Ok(Self { input, length, big_endian, first_at })
    }

    pub fn first(&mut self) -> Result<Option<Chunk>> {
        self.at(self.first_at)
    }

    /// The first chunk with this id, among as many as any real file has.
    pub fn find(&mut self, id: &[u8; 4]) -> Option<Chunk> {
        let all = std::iter::successors(self.first().ok()?, |&chunk| self.after(chunk).ok()?);
        all.take(MOST_CHUNKS).find(|chunk| &chunk.id == id)
    }

    /// The chunk after `chunk`. Some writers leave out the pad byte after an odd size.
    pub fn after(&mut self, chunk: Chunk) -> Result<Option<Chunk>> {
        let end = chunk.start.saturating_add(chunk.size);
        let unpadded = self.at(end)?;
        if chunk.size.is_multiple_of(2) {
            return Ok(unpadded);
        }
        let length = self.length;
        let unpadded = unpadded.filter(|next| next.start + next.size <= length);
        Ok(unpadded.or(self.at(end.saturating_add(1))?))
    }

    fn at(&mut self, position: u64) -> Result<Option<Chunk>> {
        if position.saturating_add(8) > self.length {
            return Ok(None);
        }
        let header = self.fields(position, 8)?;
        let (size, id) = (header.get(4, 4)?, std::array::from_fn(|i| header.bytes[i]));
        Ok(id.iter().all(|byte| (b' '..=b'~').contains(byte)).then_some(Chunk {
            id,
            start: position + 8,
            size,
        }))
    }

    /// Up to `size` bytes from `position`.
    pub fn read(&mut self, position: u64, size: u64) -> Result<Vec<u8>> {
        read_at(&mut *self.input, position, size)
    }

    /// The same, but no more than any header needs.
    pub fn fields(&mut self, position: u64, size: u64) -> Result<Fields> {
        Ok(Fields { bytes: self.read(position, size.min(4096))?, big_endian: self.big_endian })
    }
}
