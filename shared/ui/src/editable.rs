//! What an instrument tells the editor.

use crate::Desk;
use crate::widgets::capitalised;
use rustle_core::{Instrument, Loaded, Param, Patch, Values};
use rustle_dsp::onsets;
use rustle_files::Source;

/// An instrument that has an editor. Parameters are named by their ids.
pub trait Editable: Instrument {
    const ACCENT: egui::Color32;
    /// Tells a new user what to load.
    const INVITATION: &'static str;
    /// The settings under which a [guide](crate::guide_bar) is heard.
    const WITH_GUIDE: &'static [(&'static str, &'static str)] = &[];
    /// The settings under which every note is a take that has not been heard before.
    const FOR_NEW_TAKES: &'static [(&'static str, &'static str)] = &[];
    /// Each factory preset's name, and its tags with commas between them.
    const TAGS: &'static [(&'static str, &'static str)] = &[];
    /// In each pair, the first control comes straight after the second.
    const BESIDE: &'static [(&'static str, &'static str)] = &[];
    /// In each pair, a choice from the first's menu puts the second back to its default.
    const CHOOSING_RESETS: &'static [(&'static str, &'static str)] = &[];
    type Picture: Picture<Self>;

    /// Why a parameter does nothing just now, as a sentence. Its control is then dimmed.
    fn why_idle(_loaded: &Loaded<Self>, _values: &Values, _id: &str) -> Option<&'static str> {
        None
    }

    /// What a menu calls one of a parameter's choices. `None` leaves it out.
    fn choice_name(_loaded: &Loaded<Self>, _values: &Values, param: &Param, choice: usize) -> Option<String> {
        Some(capitalised(param.choices[choice]))
    }

    /// What a closed menu says, where the name of its choice would not tell what is heard.
    fn caption(_loaded: &Loaded<Self>, _values: &Values, _id: &str) -> Option<String> {
        None
    }

    /// How long a note must be held to play all that was drawn, if anything was.
    fn drawn_s(_patch: &Patch<Self>, _values: &Values) -> Option<f64> {
        None
    }

    /// The takes that were kept in the picture: each one's number, and the values under which a note plays it.
    fn kept_takes(_patch: &Patch<Self>, _values: &Values) -> Vec<(u32, Values)> {
        Vec::new()
    }

    /// Whether a source is audio, and so can be heard and trimmed.
    fn is_recording(_patch: &Patch<Self>, _source: &Source) -> bool {
        true
    }

    /// The first sample of each hit that the user can choose in a recording.
    fn hits(mono: &[f32], rate: u32) -> Vec<usize> {
        onsets::find(mono, rate)
    }

    /// Forgets what was found in, or drawn over, the source at this index, whose selection has just changed.
    fn forget_source(_patch: &mut Patch<Self>, _index: usize) {}
}

/// The middle of the window.
pub trait Picture<I: Instrument>: Default + Send {
    /// Draws into `area`. It may put controls at the right end of `toolbar`, and cut them off it.
    fn show(&mut self, ui: &mut egui::Ui, area: egui::Rect, toolbar: &mut egui::Rect, desk: &mut Desk<I>);
}
