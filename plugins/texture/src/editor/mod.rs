//! Texture's picture: a map of the grains above the waveform, with the walk drawn on both.

mod map;
mod timeline;

use crate::Texture;
use crate::model::Model;
use crate::params::{Params, Selection};
use crate::sound::Sound;
use rustle_core::{Loaded, Param, Patch, Values};
use rustle_files::Audio;
use rustle_ui::egui::{Align, Color32, Rect, Ui};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::widgets::{self, Button};
use rustle_ui::{Desk, Editable, Picture};
use std::sync::Arc;

/// How long the walk's trail takes to fade.
const TRAIL_S: f64 = 10.0;
const OUTLIER: Color32 = Color32::from_rgb(0xff, 0xc8, 0x57);

impl Editable for Texture {
    const ACCENT: Color32 = Color32::from_rgb(0x4f, 0xd8, 0xb4);
    const INVITATION: &'static str = "Load a recording of an ambience.";
    const TAGS: &'static [(&'static str, &'static str)] = crate::factory::TAGS;
    type Picture = TexturePicture;

    fn why_idle(_: &Loaded<Self>, values: &Values, id: &str) -> Option<&'static str> {
        let selection = Params::from(values).selection;
        match id {
            _ if id.ends_with("_weight") && matches!(selection, Selection::Mfcc | Selection::Random) => {
                Some("This Selection weighs no descriptors.")
            }
            "glide" if selection != Selection::Fresh => Some("It is for the Fresh selection."),
            "variety" | "candidates" if selection == Selection::Random => Some("Random takes any grain."),
            _ => None,
        }
    }

    fn choice_name(_: &Loaded<Self>, _: &Values, param: &Param, choice: usize) -> Option<String> {
        Some(widgets::capitalised(match param.choices[choice] {
            "centroid" => "brightness",
            "spread" => "bandwidth",
            "slope" => "tilt",
            "mfcc" => "MFCC",
            name => name,
        }))
    }

    /// An ambience is not made of hits.
    fn hits(_: &[f32], _: u32) -> Vec<usize> {
        Vec::new()
    }

    /// Marks are times in the recordings as they are played, end to end.
    fn forget_source(patch: &mut Patch<Self>, _: usize) {
        patch.data.kept_out.clear();
        patch.data.start_s = None;
    }
}

/// What the user did on the map or the waveform.
enum Action {
    Hear([f64; 2]),
    StartAt(f64),
    /// Keeps these out, or brings them back if they all are already.
    Toggle(Vec<[f64; 2]>),
}

/// What the map and the waveform both draw.
struct View<'a> {
    sound: &'a Sound,
    model: &'a Model,
    /// Times in the source that were just played, oldest first, with how much of their glow is left.
    trail: Vec<(f64, f32)>,
    /// The grain under the pointer, in either.
    hovered: Option<usize>,
}

#[derive(Default)]
pub struct TexturePicture {
    map: map::Map,
    timeline: timeline::Timeline,
    hovered: Option<usize>,
}

impl Picture<Texture> for TexturePicture {
    fn show(&mut self, ui: &mut Ui, mut area: Rect, _: &mut Rect, desk: &mut Desk<Texture>) {
        let (waveform, mut side) =
            (area.cut_bottom(64.0 + widgets::AXIS_HEIGHT, GAP), area.cut_right(132.0, GAP));
        for id in ["x_axis", "y_axis"] {
            axis_controls(ui, side.cut_top(72.0, GAP / 2.0), desk, id);
        }
        for well in [area, waveform] {
            ui.painter().rect_filled(well, theme::RADIUS, theme::WELL);
        }
        let Some(loaded) = desk.status.sound.clone().filter(|loaded| !loaded.sound.grains.is_empty()) else {
            return widgets::message(ui, area, Align::Center, Texture::INVITATION, theme::body(), theme::DIM);
        };

        // An edit shows at once, while its sound is still being built.
        let latest = desk.status.patch.clone();
        let is_editable = latest.sources == loaded.patch.sources
            && latest.model == loaded.patch.model
            && latest.data.recipe == loaded.patch.data.recipe;
        let model = if is_editable { &latest.data } else { &loaded.patch.data };
        let glow = |&(at_s, cell): &(f64, u32)| {
            ((f64::from(cell) + 0.5) * crate::describe::CELL_S, (1.0 - (desk.now_s - at_s) / TRAIL_S) as f32)
        };
        let trail: Vec<_> = desk.marks.iter().map(glow).filter(|(_, glow)| *glow > 0.0).collect();
        if !trail.is_empty() {
            ui.ctx().request_repaint_after_secs(0.05);
        }
        let view = View { sound: &loaded.sound, model, trail, hovered: self.hovered };
        let (on_map, from_map) = self.map.show(ui, area, &view, desk);
        let (on_waveform, from_waveform) = self.timeline.show(ui, waveform, &view);
        if std::mem::replace(&mut self.hovered, on_map.or(on_waveform)) != self.hovered {
            ui.ctx().request_repaint();
        }
        let mut edited = model.clone();
        buttons(ui, side, &loaded.sound, &mut edited);
        match from_map.or(from_waveform) {
            Some(Action::Hear(span)) => hear(desk, &loaded.sound, span),
            Some(Action::StartAt(time_s)) => edited.start_s = Some(time_s),
            Some(Action::Toggle(spans)) => {
                let are_out = spans.iter().all(|[start, end]| {
                    [0.1, 0.5, 0.9].iter().all(|share| model.keeps_out(start + share * (end - start)))
                });
                spans
                    .into_iter()
                    .for_each(|span| if are_out { edited.bring_back(span) } else { edited.keep_out(span) });
            }
            None => {}
        }
        if is_editable && edited != *model {
            desk.edit_patch(|patch| patch.data = edited);
        }
    }
}

/// An axis's descriptor, over the target's place on it.
fn axis_controls(ui: &mut Ui, mut area: Rect, desk: &mut Desk<Texture>, id: &str) {
    let ((index, axis), (_, target)) =
        (desk.param(id), desk.param(if id == "x_axis" { "target_x" } else { "target_y" }));
    widgets::text(ui, area.cut_top(18.0, 2.0), Align::Min, axis.name, theme::label(), theme::DIM);
    widgets::choice(ui, area.cut_top(26.0, 2.0), desk, index, axis);
    widgets::number(ui, area.cut_right(64.0, 0.0), desk, target.id);
    widgets::text(ui, area, Align::Min, target.name, theme::caption(), theme::FAINT);
}

fn buttons(ui: &Ui, mut area: Rect, sound: &Sound, model: &mut Model) {
    let mut button = |name: &str, help: &str| {
        Button::text(name).show(ui, area.cut_bottom(24.0, 4.0)).on_hover_text(help).clicked()
    };
    if (!model.kept_out.is_empty() || model.start_s.is_some())
        && button("Clear marks", "Lets everything play, from any start.")
    {
        (model.kept_out, model.start_s) = Default::default();
    }
    if !sound.outliers.is_empty()
        && button("Keep out outliers", "The ringed grains are unlike the rest, as a cough or a car would be.")
    {
        sound.outliers.iter().for_each(|&span| model.keep_out(span));
    }
}

/// Plays a stretch of the source alone, at the level that the walk would.
fn hear(desk: &mut Desk<Texture>, sound: &Sound, [from_s, to_s]: [f64; 2]) {
    let (rate, (start_s, recording)) = (desk.session.link.rate(), sound.recording(from_s));
    let [mut left, mut right] = [0; 2].map(|_| vec![0.0; ((to_s - from_s) * f64::from(rate)) as usize]);
    recording.front.read((from_s - start_s).max(0.0), f64::from(rate).recip(), [&mut left, &mut right]);
    let mut channels = if recording.front.channels(0).len() == 1 { vec![left; 2] } else { vec![left, right] };
    let gain = sound.gain * rustle_dsp::db_to_gain(desk.values.0[desk.param("gain").0].min(0.0));
    // What is kept out may be far louder than what the gain was made for.
    let gain = gain.min(0.7 / channels.iter().map(|channel| rustle_dsp::peak(channel)).fold(1e-9, f32::max));
    for channel in &mut channels {
        channel.iter_mut().for_each(|x| *x *= gain);
        for _ in 0..2 {
            rustle_dsp::fade_out(channel, rate as usize / 200);
            channel.reverse();
        }
    }
    desk.preview(Arc::new(Audio { rate, channels }));
}
