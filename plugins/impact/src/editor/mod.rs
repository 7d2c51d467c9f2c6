//! Impact's picture: a strike's spectrogram with its modes over it, and the controls for rubbing.

mod lines;
mod shape;
mod wording;

use crate::params::Params;
use crate::{Impact, voice};
use lines::{Glow, Lines};
use rustle_core::script::{Scriptable, Setting};
use rustle_core::{Loaded, Param, Patch, Values};
use rustle_ui::egui::{Align, Color32, Rect, Ui, vec2};
use rustle_ui::icons::Icon;
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::widgets::curve_editor::CurveEditor;
use rustle_ui::widgets::preview::Preview;
use rustle_ui::widgets::spectrogram::{self, Axes};
use rustle_ui::widgets::{self, Button};
use rustle_ui::{Desk, Editable, Picture};
use shape::Shape;

impl Editable for Impact {
    const ACCENT: Color32 = Color32::from_rgb(0xff, 0xb0, 0x3b);
    const INVITATION: &'static str = "Load a recording of a hit.";
    const WITH_GUIDE: &'static [Setting] = Self::INPUT_IMPLIES;
    const TAGS: &'static [(&'static str, &'static str)] = crate::factory::TAGS;
    type Picture = ImpactPicture;

    fn why_idle(loaded: &Loaded<Self>, values: &Values, id: &str) -> Option<&'static str> {
        wording::why_idle(loaded, &Params::from(values), id)
    }

    fn choice_name(loaded: &Loaded<Self>, _: &Values, param: &Param, choice: usize) -> Option<String> {
        wording::choice_name(loaded, param, choice)
    }

    fn drawn_s(patch: &Patch<Self>, values: &Values) -> Option<f64> {
        let params = Params::from(values);
        (params.action.rubs() && !patch.data.stroke.is_empty()).then_some(params.stroke.into())
    }

    /// A source without strikes is analysed again.
    fn forget_source(patch: &mut Patch<Self>, index: usize) {
        patch.data.strikes.retain(|strike| strike.source() != Some(index));
    }
}

#[derive(Default)]
pub struct ImpactPicture {
    /// Which strike is shown. It follows the notes.
    strike: usize,
    followed_s: Option<f64>,
    backdrop: Preview<Impact>,
    lines: Lines,
    stroke: CurveEditor,
}

impl Picture<Impact> for ImpactPicture {
    fn show(&mut self, ui: &mut Ui, mut area: Rect, toolbar: &mut Rect, desk: &mut Desk<Impact>) {
        widgets::choice_segments(ui, toolbar.cut_right(432.0, GAP), desk, "action");
        if Params::from(&desk.values).action.rubs() {
            self.rubbing(ui, area.cut_right(240.0, GAP), desk);
        }
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        let Some(loaded) = desk.status.sound.clone() else {
            return widgets::message(ui, area, Align::Center, Impact::INVITATION, theme::body(), theme::DIM);
        };

        let hit = desk.hit.clone().map(|hit| {
            (
                voice::body_of(
                    &loaded.sound,
                    &Params::from(&hit.values),
                    hit.take.note::<Impact>(&hit.values),
                ),
                hit,
            )
        });
        if let Some((body, _)) = hit.as_ref().filter(|(_, hit)| {
            self.followed_s.replace(hit.started_s) != Some(hit.started_s) && !self.lines.is_dragging()
        }) {
            self.strike = *body;
        }
        // An edit shows at once, while its sound is still being built.
        let is_edit = desk.status.patch.data.strikes.len() == loaded.patch.data.strikes.len()
            && desk.status.patch.sources == loaded.patch.sources;
        let patch = if is_edit { desk.status.patch.clone() } else { loaded.patch.clone() };
        self.strike = self.strike.min(patch.data.strikes.len() - 1);
        let strike = &patch.data.strikes[self.strike];

        let mut plot = area.shrink2(vec2(GAP, 0.0));
        let mut top = plot.cut_top(30.0, 0.0);
        plot.cut_bottom(22.0, 0.0);
        plot.cut_left(26.0, 0.0);
        let body = &loaded.sound.bodies[self.strike];
        let shape = Shape::new(body, &Params::from(&desk.values));
        let axes = Axes { area: plot, seconds: shape.seconds };
        let values = shape::plain_strike(&desk.values, self.strike);
        let shown = self.backdrop.get(ui, desk, values, shape.seconds, spectrogram::picture);
        axes.paint(ui, shown.map(|shown| &shown.texture));
        let glow = hit.filter(|(body, _)| *body == self.strike).map(|(_, hit)| Glow::new(&hit, desk.now_s));
        let outcome = self.lines.show(ui, axes, strike, &shape, glow);

        self.pager(ui, &mut top, patch.data.strikes.len());
        let reset = !strike.edits.is_empty()
            && Button::text("Reset modes").flat().show(ui, top.cut_right(90.0, GAP).band(22.0)).clicked();
        widgets::message(
            ui,
            top.with_min_x(plot.left()),
            Align::Min,
            &outcome.caption,
            theme::caption(),
            theme::DIM,
        );
        if let Some(edits) = outcome.edits.or(reset.then(Default::default)).filter(|_| is_edit) {
            desk.edit_patch(|patch| patch.data.strikes[self.strike].edits = edits);
        }
    }
}

impl ImpactPicture {
    fn pager(&mut self, ui: &Ui, area: &mut Rect, count: usize) {
        if count == 1 {
            return;
        }
        let mut pager = area.cut_right(124.0, GAP).band(22.0);
        let forward = Button::icon(Icon::Next, "Show the next hit")
            .flat()
            .show(ui, pager.cut_right(22.0, 0.0))
            .clicked();
        let back = Button::icon(Icon::Previous, "Show the previous hit")
            .flat()
            .show(ui, pager.cut_left(22.0, 0.0))
            .clicked();
        self.strike = (self.strike + count + usize::from(forward) - usize::from(back)) % count;
        widgets::message(
            ui,
            pager,
            Align::Center,
            &format!("Hit {} of {count}", self.strike + 1),
            theme::caption(),
            theme::DIM,
        );
    }

    fn rubbing(&mut self, ui: &mut Ui, mut area: Rect, desk: &mut Desk<Impact>) {
        widgets::xy_pad(ui, area.cut_top(0.44 * area.height(), GAP / 2.0), desk, ["speed", "pressure"]);
        let (index, stroke) = desk.param("stroke");
        let mut heading = area.cut_top(22.0, 2.0);
        let length = heading.cut_right(56.0, 0.0);
        if let Some(seconds) = widgets::number_field(
            ui,
            length,
            &Param { name: "Curve length", ..*stroke },
            desk.values.0[index],
        )
        .and_then(|typed| desk.report(typed))
        {
            desk.set(index, seconds);
        }
        widgets::mark_control(ui, length, desk, &[index]);
        self.stroke.seconds = desk.values.0[index].into();
        widgets::text(ui, heading, Align::Min, "Speed through a stroke of", theme::label(), theme::DIM);
        let sounding = desk.hit.as_ref().filter(|hit| hit.ended_s.is_none_or(|ended_s| desk.now_s < ended_s));
        let playhead =
            sounding.map(|hit| ((desk.now_s - hit.started_s) as f32 / desk.values.0[index]).fract());
        if let Some(curve) =
            self.stroke.show(ui, area, "Speed curve", &desk.status.patch.data.stroke, 1.0, playhead)
        {
            desk.edit_patch(|patch| patch.data.stroke = curve);
        }
    }
}
