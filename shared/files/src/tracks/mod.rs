//! Works out what a file's channels are, and puts them in the order that their [`Layout`] has.
//!
//! The tracks' names count most, then the file's name, then its header.

mod names;

use crate::audio::{Audio, Decoder, Labels};
use crate::layout::Layout;
use crate::notes;
use anyhow::Result;
use std::path::Path;

/// What [`Layout::usual`] makes of three to eight channels.
const SPEAKERS: [&str; 6] = [
    "L R C",
    "L R Ls Rs",
    "L R C Ls Rs",
    "L R C LFE Ls Rs",
    "L R C LFE Cs Ls Rs",
    "L R C LFE Lrs Rrs Lss Rss",
];

pub struct Tracks {
    layout: Layout,
    /// For each channel of the layout, the file's.
    order: Vec<usize>,
    /// The file's mid and side, which become its left and right.
    mid_side: Option<[usize; 2]>,
    /// Nothing but the number of channels suggested the layout.
    is_guess: bool,
}

impl Tracks {
    /// Of the file at `path`, which `decoder` has open.
    pub fn of(decoder: &Decoder, path: &Path) -> Self {
        Self::new(&decoder.labels, path, decoder.channels)
    }

    pub(crate) fn new(labels: &Labels, path: &Path, channels: usize) -> Self {
        let hint = hinted(path, channels);
        let names = Some(&labels.names[..]).filter(|names| names.len() == channels && channels > 1);
        let named = names.and_then(|names| Self::by_names(names, labels, hint));
        named.unwrap_or_else(|| {
            let told = hint.or(labels.mask.filter(|&mask| mask != 0).map(Layout::Speakers));
            let told = if labels.is_fuma && channels >= 3 { Some(Layout::Fuma) } else { told };
            // Ambisonic recorders write a mask for no speakers, but so do others.
            let is_unplaced = labels.mask == Some(0) && is_square(channels);
            let guess = if is_unplaced { Layout::Ambix } else { Layout::usual(channels) };
            Self {
                is_guess: told.is_none() && channels > 2,
                ..Self::led_by(&[], told.unwrap_or(guess), channels)
            }
        })
    }

    /// The `first` channels, and then the others as they come.
    fn led_by(first: &[usize], layout: Layout, channels: usize) -> Self {
        let order =
            first.iter().copied().chain((0..channels).filter(|channel| !first.contains(channel))).collect();
        Self { layout, order, mid_side: None, is_guess: false }
    }

    fn by_names(names: &[String], labels: &Labels, hint: Option<Layout>) -> Option<Self> {
        let channels = names.len();
        if let Some(tracks) = Self::ambisonic(names, hint) {
            return Some(tracks);
        }
        let speakers = names::speakers(names);
        let mask = speakers.iter().flatten().fold(0, |mask, bit| mask | bit);
        if mask.count_ones() as usize == channels {
            let mut order: Vec<usize> = (0..channels).collect();
            order.sort_by_key(|&channel| speakers[channel]);
            return Some(Self::led_by(&order, Layout::Speakers(mask), channels));
        }
        let has_speakers =
            labels.mask.is_some_and(|mask| mask != 0) && 2 * mask.count_ones() as usize > channels;
        if names::say_nothing(names)
            || hint.is_some_and(Layout::is_ambisonic)
            || (has_speakers && channels > 2)
        {
            return None;
        }
        let mid_side =
            names::find(names, "m mid").zip(names::find(names, "s side")).filter(|(mid, side)| mid != side);
        let mid_side = mid_side.map(<[usize; 2]>::from);
        let [left, _, right] =
            names::FRONT.map(|bit| speakers.iter().position(|&speaker| speaker == Some(bit)));
        let pair = mid_side.or(left.zip(right).map(<[usize; 2]>::from));
        let layout = Layout::of_tracks(if pair.is_some() { names::FRONT[0] | names::FRONT[2] } else { 0 });
        Some(Self { mid_side, ..Self::led_by(pair.as_ref().map_or(&[], |pair| pair), layout, channels) })
    }

    fn ambisonic(names: &[String], hint: Option<Layout>) -> Option<Self> {
        if names::are_numbered_components(names) {
            return Some(Self::led_by(&[], Layout::Ambix, names.len()));
        }
        let [w, x, y, z] = ["w", "x", "y", "z"].map(|letter| names::find(names, letter));
        let [w, x, y, z] = [w?, x?, y?, z?];
        let are_distinct = std::collections::HashSet::from([w, x, y, z]).len() == 4;
        let is_fuma = hint == Some(Layout::Fuma) || [w, x, y, z].is_sorted();
        let (first, layout) =
            if is_fuma { ([w, x, y, z], Layout::Fuma) } else { ([w, y, z, x], Layout::Ambix) };
        are_distinct.then(|| Self::led_by(&first, layout, names.len()))
    }

    /// If it has more than two channels.
    pub fn layout(&self) -> Option<Layout> {
        (self.order.len() > 2).then_some(self.layout)
    }

    /// Whether [`Self::arranged`] changes nothing.
    pub(crate) fn is_in_order(&self) -> bool {
        self.mid_side.is_none() && self.order.is_sorted()
    }

    /// The nearest layout for the channels as the file has them.
    pub(crate) fn as_stored(&self) -> Layout {
        if self.is_in_order() { self.layout } else { Layout::of_tracks(0) }
    }

    /// The file's audio as [`Self::layout`] describes it. A [note](notes) tells of a guess.
    pub fn arranged(&self, mut audio: Audio) -> Audio {
        if let Some([mid, side]) = self.mid_side.and_then(|pair| audio.channels.get_disjoint_mut(pair).ok()) {
            for (mid, side) in mid.iter_mut().zip(side) {
                (*mid, *side) = (*mid + *side, *mid - *side);
            }
            notes::say("its tracks are named as mid and side, so they were turned into left and right");
        }
        audio.channels =
            self.order.iter().map(|&channel| std::mem::take(&mut audio.channels[channel])).collect();
        self.tell(self.layout.checked_against(&audio.channels));
        audio
    }

    /// That note alone. `read` is called only if the audio decides.
    pub(crate) fn tell_guess(&self, read: impl FnOnce() -> Result<Audio>) -> Result<()> {
        let decides = self.is_guess && self.layout.is_ambisonic();
        self.tell(if decides { self.layout.checked_against(&read()?.channels) } else { self.layout });
        Ok(())
    }

    fn tell(&self, heard: Layout) {
        let count = self.order.len();
        if self.is_guess {
            let taken = match heard {
                Layout::Speakers(0) => "left and right in turn",
                Layout::Speakers(_) => SPEAKERS.get(count - 3).copied().unwrap_or_default(),
                _ => "AmbiX ambisonics; if they are separate tracks, put \"poly\" in the file's name",
            };
            notes::say(format!(
                "it does not say what its {count} channels are, so they are taken for {taken}"
            ));
        } else if heard != self.layout {
            notes::say(
                "its W channel is too weak for ambisonics, so its channels are taken for separate tracks",
            );
        }
    }
}

fn is_square(channels: usize) -> bool {
    channels >= 4 && channels.isqrt().pow(2) == channels
}

/// The layout that a file's name tells of.
fn hinted(path: &Path, channels: usize) -> Option<Layout> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let has_word = |word: &str| name.split(|c: char| !c.is_alphanumeric()).any(|own| own == word);
    let joined = name.replace(['-', '_', ' '], "");
    if !is_square(channels) {
        None
    } else if has_word("fuma") {
        Some(Layout::Fuma)
    } else if has_word("foa") || ["ambix", "ambison", "bformat"].iter().any(|hint| joined.contains(hint)) {
        Some(Layout::Ambix)
    } else {
        has_word("poly").then(Layout::default)
    }
}
