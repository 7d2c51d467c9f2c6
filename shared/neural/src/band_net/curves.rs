//! The recording's own controls at each frame, as a model's card keeps them.

use super::MAX_CONTROLS;
use crate::Card;
use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};

/// A stored place is a 16-bit number of these steps.
const STEPS_PER_PLACE: f32 = 8192.0;

pub fn read(card: &Card) -> Result<Vec<[f32; MAX_CONTROLS]>> {
    let (stored, width) = (
        card.details.get("curves").and_then(|text| BASE64_STANDARD.decode(text).ok()),
        2 * card.controls.len(),
    );
    let stored = stored.filter(|bytes| !bytes.is_empty() && bytes.len().is_multiple_of(width));
    let row = |bytes: &[u8]| {
        let pairs = bytes.as_chunks::<2>().0;
        std::array::from_fn(|index| {
            pairs.get(index).map_or(0.0, |&pair| f32::from(i16::from_le_bytes(pair)) / STEPS_PER_PLACE)
        })
    };
    Ok(stored.context("the curves on the model's card are damaged")?.chunks(width).map(row).collect())
}

pub fn write(card: &mut Card, rows: &[[f32; MAX_CONTROLS]]) {
    let places = rows.iter().flat_map(|row| &row[..card.controls.len()]);
    let stored: Vec<u8> =
        places.flat_map(|place| ((place * STEPS_PER_PLACE).round() as i16).to_le_bytes()).collect();
    card.details.insert("curves".to_owned(), BASE64_STANDARD.encode(stored));
}
