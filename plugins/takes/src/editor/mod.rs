//! Takes' picture: the layers as lanes, over a grid of takes to hear, keep and discard.

mod grid;
mod lanes;
mod training;

use crate::params::{LAYERS, MAX_SIBLINGS, Params};
use crate::{Lane, Set, Takes};
use rustle_core::{Loaded, Param, Patch, Values};
use rustle_ui::egui::{Color32, Rect, Ui};
use rustle_ui::layout::Cut;
use rustle_ui::theme::GAP;
use rustle_ui::widgets::{Button, capitalised};
use rustle_ui::{Desk, Editable, Picture, Purpose};

impl Editable for Takes {
    const ACCENT: Color32 = Color32::from_rgb(0xf0, 0xdf, 0x8c);
    const INVITATION: &'static str = "Load one sound, several takes of it, or up to four layers of it.";
    const TAGS: &'static [(&'static str, &'static str)] = crate::factory::TAGS;
    const FOR_NEW_TAKES: &'static [(&'static str, &'static str)] = &[("play", "new"), ("take", "0")];
    type Picture = TakesPicture;

    fn why_idle(loaded: &Loaded<Self>, values: &Values, id: &str) -> Option<&'static str> {
        let (sound, params) = (&loaded.sound, Params::from(values));
        match id {
            "length" | "delay" | "level_variation" | "pitch_variation" | "take" | "keep_attack"
                if params.variation == 0.0 =>
            {
                Some("Turn Variation up.")
            }
            "delay" if sound.layers(sound.set(&params)).len() < 2 => Some("There is only one layer."),
            "play" if params.take > 0.0 => Some("Take has chosen."),
            "play" if sound.kept.is_empty() => Some("Keep some takes first."),
            "recordings" if sound.siblings.is_empty() => {
                Some("It needs several recordings, and no factory sound.")
            }
            "recordings" if sound.layers.is_empty() => Some("More than four are always takes."),
            "engine" if sound.generated.is_empty() => {
                Some("No SpecSinGAN is loaded. Press Train… to see how.")
            }
            _ => None,
        }
    }

    fn choice_name(_: &Loaded<Self>, _: &Values, param: &Param, choice: usize) -> Option<String> {
        Some(capitalised(match param.choices[choice] {
            "specsingan" => "SpecSinGAN",
            name => name,
        }))
    }

    fn kept_takes(patch: &Patch<Self>, values: &Values) -> Vec<(u32, Values)> {
        let numbered =
            |&number: &u32| Some((number, values.with::<Self>(&[("take", &number.to_string())]).ok()?));
        patch.data.kept.iter().filter_map(numbered).collect()
    }

    /// A lane's cuts count from the ends of its layer, which have moved.
    fn forget_source(patch: &mut Patch<Self>, index: usize) {
        let is_split = patch.data.split && patch.data.sounds.len() + patch.sources.len() == 1;
        let layer = patch.data.sounds.len() + index;
        // Takes of one sound share the first lane.
        let is_shared = |at: usize| at == 0 && patch.sources.len() > LAYERS;
        for (_, lane) in patch
            .data
            .lanes
            .iter_mut()
            .enumerate()
            .filter(|(at, _)| is_split || *at == layer || is_shared(*at))
        {
            *lane = Lane { trimmed_s: [0.0; 2], ..*lane };
        }
    }
}

#[derive(Default)]
pub struct TakesPicture {
    lanes: lanes::Lanes,
    grid: grid::Grid,
    shows_training: bool,
}

impl Picture<Takes> for TakesPicture {
    fn show(&mut self, ui: &mut Ui, mut area: Rect, toolbar: &mut Rect, desk: &mut Desk<Takes>) {
        let (count, is_split) = (
            desk.status.patch.sources.len() + desk.status.patch.data.sounds.len(),
            desk.status.patch.data.split,
        );
        let split = Button::text("Split")
            .enabled(count == 1)
            .lit(is_split && count == 1)
            .show(ui, toolbar.cut_right(60.0, GAP / 2.0));
        if split.on_hover_text("Makes one sound three layers: its attack, its tones and its noise.").clicked()
        {
            desk.edit_patch(|patch| (patch.data.split, patch.data.lanes) = (!is_split, Vec::new()));
        }
        let loaded = desk.status.sound.clone();
        let set = loaded.as_ref().map_or(Set::Layers, |loaded| loaded.sound.set(&Params::from(&desk.values)));
        let (adding, most) =
            if set == Set::Siblings { ("Add a take…", MAX_SIBLINGS) } else { ("Add a layer…", LAYERS) };
        if Button::text(adding).enabled(count < most).show(ui, toolbar.cut_right(104.0, GAP)).clicked() {
            desk.wants = Some(Purpose::Add);
        }
        let train = Button::text("Train…").show(ui, toolbar.cut_right(64.0, GAP));
        self.shows_training |= train.on_hover_text("How to train a network on your own layers.").clicked();
        self.shows_training = self.shows_training && training::show(ui);
        let Some(loaded) = loaded else { return };
        self.grid.show(ui, area.cut_bottom(0.5 * area.height(), GAP), desk);
        self.lanes.show(ui, area, desk, &loaded, set);
    }
}
