//! The names of a recorder's tracks, from its iXML.
//!
//! Recorders leave ampersands bare and pad with zeros, which an XML parser refuses, so the tags are simply looked for.

use crate::text;

/// The text of each element called `tag`.
fn elements<'a>(xml: &'a str, tag: &str) -> Vec<&'a str> {
    let (opening, closing) = (format!("<{tag}>"), format!("</{tag}>"));
    xml.split(&opening).skip(1).filter_map(|rest| Some(rest.split_once(&closing)?.0.trim())).collect()
}

/// A name for each channel, which may be empty, or none at all.
pub fn track_names(xml: &[u8], channels: usize) -> Vec<String> {
    let xml = text::decode(xml);
    let mut names = vec![String::new(); channels];
    for (index, track) in elements(&xml, "TRACK").into_iter().enumerate() {
        let first = |tag: &str| elements(track, tag).first().copied().filter(|text| !text.is_empty());
        // CHANNEL_INDEX is the recorder's input, and not the place in the file.
        let place = first("INTERLEAVE_INDEX").and_then(|number| number.parse::<usize>().ok());
        // A function, such as "M-MID_SIDE" or "L-5.1", begins with the channel's part in it.
        let part = first("FUNCTION")
            .and_then(|function| Some(function.split_once('-')?.0))
            .filter(|part| part.len() <= 3);
        let is_pair = first("FUNCTION").is_some_and(|function| function.ends_with("X_Y"));
        let name = part.filter(|_| !is_pair).or(first("NAME")).unwrap_or_default();
        if let Some(slot) = names.get_mut(place.map_or(index, |place| place.wrapping_sub(1))) {
            *slot = text::excerpt(name.trim_start_matches("<![CDATA[").trim_end_matches("]]>"));
        }
    }
    if names.iter().all(String::is_empty) { Vec::new() } else { names }
}
