//! The test as one HTML file.

use super::clips::{Clip, RATE};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use rustle_dsp::random::Random;
use serde_json::{Value, json};

/// The key's bytes are flipped by this, so that a look at the page's source gives no answer away.
const MASK: u8 = 0xa5;

pub fn html(clips: &[Clip]) -> String {
    let row = |clip: &Clip| json!({ "file": clip.name, "kind": clip.kind.name(), "emotion": clip.emotion });
    let key: Vec<u8> =
        Value::from_iter(clips.iter().map(row)).to_string().bytes().map(|byte| byte ^ MASK).collect();
    // Names are only ever in base64 here, so none can be taken for markup.
    let data = json!({
        "rate": RATE,
        "channels": clips[0].audio.channels.len(),
        "mask": MASK,
        "key": BASE64_STANDARD.encode(key),
        "sounds": Value::from_iter(clips.iter().map(|clip| BASE64_STANDARD.encode(pcm(clip)))),
    });
    let script =
        [include_str!("page/statistics.js"), include_str!("page/results.js"), include_str!("page/test.js")];
    include_str!("page/page.html")
        .replace("/* script */", &script.concat())
        .replace("/* data */", &data.to_string())
}

/// Dithered 16-bit samples, one channel after the other.
fn pcm(clip: &Clip) -> Vec<u8> {
    let mut random = Random::new(clip.audio.frames() as u64);
    let quantised = |x: &f32| ((x * 32_768.0 + random.unit() - random.unit()).round() as i16).to_le_bytes();
    clip.audio.channels.iter().flatten().flat_map(quantised).collect()
}
