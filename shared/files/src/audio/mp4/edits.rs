//! Which stretch of a track is its sound: by its edit list, by Apple's gapless tag, or by its codec's delay.

use super::atoms;
use crate::audio::chunks::integer;
use crate::audio::trim::Trim;
use crate::notes;

/// A longer wait before a track begins is a clock's, and no part of the sound.
const LONGEST_WAIT_S: f64 = 60.0;

struct Edit {
    /// Where in the track it begins. An edit without one is silence.
    from_s: Option<f64>,
    length_s: f64,
}

/// The track has `rate` ticks in a second, and `ticks` in all.
pub fn trim(movie: &[u8], track: &[u8], rate: f64, ticks: u64, codec_delay_s: f64) -> Trim {
    let movie_rate = atoms::find(movie, "mvhd").and_then(atoms::after_dates).unwrap_or(0).max(1) as f64;
    let edits = edits(track, movie_rate, rate);
    let wait_s: f64 = edits.iter().take_while(|edit| edit.from_s.is_none()).map(|edit| edit.length_s).sum();
    let stretches: Vec<(f64, f64)> =
        edits.iter().filter_map(|edit| Some((edit.from_s?, edit.length_s))).collect();
    let whole_s = if ticks > 0 { ticks as f64 / rate } else { f64::INFINITY };

    let (skip_s, end_s) = match (&stretches[..], gapless(movie)) {
        ([] | [(0.0, _)], Some((delay, frames))) => (delay / rate, (delay + frames) / rate),
        ([], None) => (codec_delay_s, whole_s),
        // A fragmented file does not know its length when it writes its list.
        (&[(from_s, 0.0)], _) => (from_s, whole_s),
        (&[(from_s, length_s)], _) => (from_s, from_s + length_s),
        (several, _) => {
            notes::say("its sound was cut into pieces in a player, and all of it is used");
            (several.iter().map(|stretch| stretch.0).fold(f64::INFINITY, f64::min), whole_s)
        }
    };
    // The movie's clock is coarse, and the track's is exact.
    let end_s = if end_s > whole_s - 1.0 / movie_rate.max(rate / 100.0) { whole_s } else { end_s };
    Trim {
        wait_s: if wait_s < LONGEST_WAIT_S { wait_s } else { 0.0 },
        skip_s,
        length_s: end_s.is_finite().then_some(end_s - skip_s),
    }
}

fn edits(track: &[u8], movie_rate: f64, rate: f64) -> Vec<Edit> {
    let list = atoms::find(track, "edts/elst").unwrap_or_default();
    let size = atoms::time_bytes(list);
    let edit = |entry: &[u8]| {
        let is_silence = entry[size] >= 0x80;
        Edit {
            from_s: (!is_silence).then(|| integer(&entry[size..2 * size], true) as f64 / rate),
            length_s: integer(&entry[..size], true) as f64 / movie_rate,
        }
    };
    atoms::entries(list, 4, 2 * size + 4).map(edit).collect()
}

/// The delay and the length in frames. The tag is hexadecimal text: a zero, the delay, the padding and the length.
fn gapless(movie: &[u8]) -> Option<(f64, f64)> {
    let tags = atoms::find(atoms::find(movie, "udta/meta")?.get(4..)?, "ilst")?;
    let is_gapless = |tag: &&[u8]| atoms::find(tag, "name").is_some_and(|name| name.ends_with(b"iTunSMPB"));
    let value = atoms::find(atoms::named(tags, "----").find(is_gapless)?, "data")?.get(8..)?;
    let numbers =
        str::from_utf8(value).ok()?.split_whitespace().map(|word| u64::from_str_radix(word, 16).ok());
    let [_, delay, _, frames] = numbers.take(4).collect::<Option<Vec<_>>>()?[..] else { return None };
    (frames > 0).then_some((delay as f64, frames as f64))
}
