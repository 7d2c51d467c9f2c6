//! Knock's picture: the action on a timeline, beside the pad of emotions.

mod pad;
mod timeline;
mod wording;

use crate::params::{Params, Playing};
use crate::{Knock, Sound};
use rustle_core::{Loaded, Param, Values};
use rustle_dsp::onsets;
use rustle_ui::egui::{Align, Color32, Rect, Ui};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, CONTROL_HEIGHT, GAP};
use rustle_ui::widgets::{self, Button};
use rustle_ui::{Desk, Editable, Picture, Purpose};

impl Editable for Knock {
    const ACCENT: Color32 = Color32::from_rgb(0xf2, 0x8b, 0x66);
    const INVITATION: &'static str = "Load your own knocks to perform with them.";
    const TAGS: &'static [(&'static str, &'static str)] = crate::factory::TAGS;
    const BESIDE: &'static [(&'static str, &'static str)] = &[("side", "door")];
    const CHOOSING_RESETS: &'static [(&'static str, &'static str)] =
        &[("emotion", "valence"), ("emotion", "arousal")];
    type Picture = KnockPicture;

    fn why_idle(loaded: &Loaded<Self>, values: &Values, id: &str) -> Option<&'static str> {
        wording::why_idle(loaded, &Params::from(values), id)
    }

    fn choice_name(loaded: &Loaded<Self>, values: &Values, param: &Param, choice: usize) -> Option<String> {
        wording::choice_name(loaded, &Params::from(values), param, choice)
    }

    fn caption(loaded: &Loaded<Self>, values: &Values, id: &str) -> Option<String> {
        (id == "emotion").then(|| wording::emotion(&loaded.sound, &Params::from(values)))
    }

    fn hits(mono: &[f32], rate: u32) -> Vec<usize> {
        onsets::find_knocks(mono, rate)
    }
}

#[derive(Default)]
pub struct KnockPicture {
    timeline: timeline::Timeline,
}

impl Picture<Knock> for KnockPicture {
    fn show(&mut self, ui: &mut Ui, mut area: Rect, toolbar: &mut Rect, desk: &mut Desk<Knock>) {
        widgets::choice_segments(ui, toolbar.cut_right(200.0, GAP), desk, "timing");
        let Some(loaded) = desk.status.sound.clone() else { return };
        let mut side = area.cut_right(260.0, GAP);
        let learn = Button::text("Learn from a folder…").show(ui, side.cut_bottom(CONTROL_HEIGHT, GAP));
        if learn
            .on_hover_text(
                "Fits the emotions to recordings: a folder for each, or with the emotion in their names.",
            )
            .clicked()
        {
            desk.wants = Some(Purpose::Study);
        }
        pad::show(ui, side, desk, &loaded.sound);
        tools(ui, area.cut_bottom(CONTROL_HEIGHT, GAP), desk, &loaded.sound);
        self.timeline.show(ui, area, desk, &loaded.sound);
    }
}

fn tools(ui: &Ui, mut area: Rect, desk: &mut Desk<Knock>, sound: &Sound) {
    let mut button = |name, width, is_enabled, help| {
        Button::text(name)
            .enabled(is_enabled)
            .show(ui, area.cut_left(width, GAP / 2.0))
            .on_hover_text(help)
            .clicked()
    };
    let (engine, lent) = (sound.engine(&Params::from(&desk.values)), &sound.recorded.rhythm);
    if button("Free the rhythm", 120.0, !sound.rhythm.is_empty(), "Lets each note draw its own knocks again.")
    {
        desk.edit_patch(|patch| patch.data.rhythm.clear());
    }
    if button(
        "Use the recording's",
        136.0,
        !lent.is_empty(),
        "Every action gets the rhythm of what you loaded.",
    ) {
        desk.edit_patch(|patch| patch.data.rhythm = lent.clone());
    }
    if engine == Playing::Neural
        && button("Other knocks", 104.0, true, "Has the generator make another set of knocks.")
    {
        desk.edit_patch(|patch| patch.data.bank = patch.data.bank.wrapping_add(1));
    }
    let words = match engine {
        Playing::Neural if sound.bank.makes_actions => "Generated actions".to_owned(),
        Playing::Neural => "Generated knocks".to_owned(),
        Playing::Events => "Fitted door".to_owned(),
        Playing::Modal => "Modelled door".to_owned(),
        Playing::Recorded => format!("Recorded knocks: {}", sound.recorded.knocks.len()),
    };
    widgets::message(ui, area, Align::Max, &words, theme::caption(), theme::DIM);
}
