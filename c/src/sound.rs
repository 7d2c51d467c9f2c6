//! Opening presets.

use crate::status::{attempt, c_string, free, handle, text};
use anyhow::{Context, Result, ensure};
use rustle::{Param, Sound};
use rustle_core::param::Place;
use serde_json::{Value, json};
use std::ffi::{CString, c_char};
use std::sync::OnceLock;

/// A preset that is ready to play. Its players share its memory.
pub struct RustleSound {
    pub(crate) sound: Sound,
    description: OnceLock<CString>,
}

impl From<Sound> for RustleSound {
    fn from(sound: Sound) -> Self {
        Self { sound, description: OnceLock::new() }
    }
}

/// Opens the contents of a preset file, a baked preset or a model, and keeps no pointer to them. Returns null if it cannot.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_sound_open(bytes: *const u8, length: usize) -> *mut RustleSound {
    handle(|| {
        ensure!(!bytes.is_null(), "the bytes are null");
        ensure!(isize::try_from(length).is_ok(), "the length is more than memory can hold");
        // SAFETY: the caller gives that many bytes.
        Ok(Sound::from_bytes(unsafe { std::slice::from_raw_parts(bytes, length) })?.into())
    })
}

/// Opens a factory preset, such as "Gravel Path" of "steps". Returns null if it cannot.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_sound_factory(
    instrument: *const c_char,
    name: *const c_char,
) -> *mut RustleSound {
    handle(|| {
        // SAFETY: the caller gives texts.
        let (instrument, name) = unsafe { (text(instrument, "instrument")?, text(name, "name")?) };
        factory(instrument, name).map(RustleSound::from)
    })
}

#[cfg(feature = "factory")]
fn factory(instrument: &str, name: &str) -> Result<Sound> {
    let kind = rustle::Kind::find(instrument);
    kind.with_context(|| format!("this build of Rustle has no instrument \"{instrument}\""))?.factory(name)
}

#[cfg(not(feature = "factory"))]
fn factory(_: &str, _: &str) -> Result<Sound> {
    anyhow::bail!(
        "this build of Rustle has no factory presets; `rustle presets --export` writes them as files"
    )
}

fn describe(sound: &Sound) -> Value {
    // Without the digits that widening it would add.
    let number = |value: f32| value.to_string().parse().map_or(Value::Null, Value::Number);
    let param = |(param, &value): (&Param, &f32)| {
        json!({
            "id": param.id, "name": param.name, "help": param.help, "unit": param.unit,
            "min": number(param.min), "max": number(param.max), "value": number(value),
            "decimals": param.decimals, "logarithmic": param.logarithmic, "auto": param.auto,
            "choices": param.choices, "main": param.place == Place::Main,
        })
    };
    json!({
        "instrument": sound.kind().id(),
        "name": sound.name(),
        "sustains": sound.sustains(),
        "effect": sound.is_effect(),
        "params": Value::from_iter(sound.params().zip(sound.values()).map(param)),
    })
}

/// JSON with its `instrument` and `name`, whether it `sustains` or is an `effect`, and its `params` with their ranges and
/// values. It lasts as long as the sound. Returns null for a null sound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_sound_describe(sound: *const RustleSound) -> *const c_char {
    let text = attempt(|| {
        // SAFETY: the caller gives a live sound or null.
        let RustleSound { sound, description } = unsafe { sound.as_ref() }.context("the sound is null")?;
        Ok(description.get_or_init(|| c_string(&describe(sound).to_string())).as_ptr())
    });
    text.unwrap_or(std::ptr::null())
}

/// Its players play on without it. Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rustle_sound_free(sound: *mut RustleSound) {
    // SAFETY: the caller gives a live sound or null.
    unsafe { free(sound) }
}
