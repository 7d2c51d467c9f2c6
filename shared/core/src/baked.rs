//! A preset with its sound already made, so that opening it analyses and trains nothing.
//!
//! | bytes | hold |
//! |---|---|
//! | 8 | `RUSTLEBK` |
//! | 4 | The format's version. This and the next two are little-endian. |
//! | 4 | The CRC-32 of all that follows |
//! | 4 | The length of the document |
//! | | The preset's document, in which recordings and models are only named |
//! | | In [Borsh](https://borsh.io): the user's room if there is one, and then what the instrument packed |
//!
//! So the fields of every type that derives Borsh's traits are part of the format.

use crate::room::Room;
use crate::{Instrument, Job, Loaded, Patch, Preset, Values};
use anyhow::{Context, Result, ensure};
use borsh::{BorshDeserialize, BorshSerialize};
use rustle_files::Source;
use std::sync::Arc;

const MAGIC: &[u8] = b"RUSTLEBK";
/// Raised whenever an older Rustle would misread a baked file. Every older version must still open.
pub const FORMAT_VERSION: u32 = 1;
pub const LIMIT_MB: u64 = 2000;
const DAMAGED: &str = "this baked preset is damaged or cut short";

/// An instrument whose sound can be stored as it is played.
pub trait Bakes: Instrument {
    /// Writes whatever took time to make. It may leave out what `values` do not play, if [`Self::prepare`] can make that.
    fn pack(loaded: &Loaded<Self>, values: &Values, out: &mut Vec<u8>) -> Result<()>;

    /// Reads what [`Self::pack`] wrote. The patch has its data, and no recordings or model.
    fn unpack(patch: &Patch<Self>, bytes: &mut &[u8]) -> Result<Self::Sound>;

    /// Comes before an unpacked sound is played with these values, or with `None`, with any. It is off the audio thread,
    /// while voices may be playing.
    fn prepare(_sound: &Self::Sound, _values: Option<&Values>) -> Result<()> {
        Ok(())
    }
}

pub fn put(value: &impl BorshSerialize, out: &mut Vec<u8>) -> Result<()> {
    value.serialize(out).context("its sound cannot be baked")
}

pub fn take<T: BorshDeserialize>(bytes: &mut &[u8]) -> Result<T> {
    T::deserialize(bytes).ok().context(DAMAGED)
}

/// The file of the patch's model, which [`take`] reads as an `Option<Vec<u8>>`.
pub fn put_model<I: Instrument>(patch: &Patch<I>, out: &mut Vec<u8>) -> Result<()> {
    put(&patch.model.as_ref().map(Source::bytes).transpose()?.as_deref(), out)
}

/// Whether a file that starts with `head` is baked.
pub fn is_one(head: &[u8]) -> bool {
    head.starts_with(MAGIC)
}

/// The checksum, and what it is of.
fn body(bytes: &[u8]) -> Result<(u32, &[u8])> {
    let mut rest = bytes.strip_prefix(MAGIC).context("this is not a baked preset")?;
    let version: u32 = take(&mut rest)?;
    ensure!(
        version <= FORMAT_VERSION,
        "it was baked by a newer Rustle (baked format {version}); update Rustle to open it"
    );
    Ok((take(&mut rest)?, rest))
}

/// The document, and the packed sound.
fn parts(mut body: &[u8]) -> Result<(&[u8], &[u8])> {
    let length: u32 = take(&mut body)?;
    body.split_at_checked(length as usize).context(DAMAGED)
}

pub(crate) fn document(bytes: &[u8]) -> Result<&[u8]> {
    Ok(parts(body(bytes)?.1)?.0)
}

pub fn bake<I: Bakes>(loaded: &Loaded<I>, values: &Values) -> Result<Vec<u8>> {
    ensure!(loaded.shortfall.is_none(), loaded.shortfall.clone().unwrap_or_default());
    let mut patch = Patch { lesson: None, ..(*loaded.patch).clone() };
    patch.sources.iter_mut().chain(&mut patch.model).chain(&mut patch.room).for_each(Source::strip);
    let mut body = Vec::new();
    put(&Preset::new(*values, patch).to_json(), &mut body)?;
    put(&loaded.room.as_deref().map(Room::packed), &mut body)?;
    I::pack(loaded, values, &mut body)?;
    ensure!(body.len() as u64 <= LIMIT_MB << 20, "baked, it would pass the limit of {LIMIT_MB} MB");
    Ok([MAGIC, &FORMAT_VERSION.to_le_bytes(), &crc32fast::hash(&body).to_le_bytes(), &body].concat())
}

/// The sound is ready for the values that come with it. For others it needs [`Bakes::prepare`].
pub fn open<I: Bakes>(bytes: &[u8]) -> Result<(Arc<Loaded<I>>, Values)> {
    let (checksum, body) = body(bytes)?;
    ensure!(crc32fast::hash(body) == checksum, DAMAGED);
    let (document, mut packed) = parts(body)?;
    let Preset { patch, values, .. } = Preset::<I>::from_json(str::from_utf8(document).context(DAMAGED)?)?;
    Job::guard(|| {
        let room = take::<Option<_>>(&mut packed)?.map(Room::unpacked).transpose().context(DAMAGED)?;
        let sound = I::unpack(&patch, &mut packed)?;
        ensure!(packed.is_empty(), DAMAGED);
        I::prepare(&sound, Some(&values))?;
        let loaded = Loaded { patch, sound, is_lost: false, room: room.map(Arc::new), shortfall: None };
        Ok((Arc::new(loaded), values))
    })
}
