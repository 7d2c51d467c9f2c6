//! Elements' picture: what is sounding, above a curve to draw, beside the element's own controls.

use crate::Elements;
use crate::params::{Element, Params};
use crate::voice::MARK_STEPS;
use rustle_core::{Loaded, Patch, Values};
use rustle_ui::egui::{Align, Color32, Rect, Stroke, Ui};
use rustle_ui::layout::Cut;
use rustle_ui::theme::{self, GAP};
use rustle_ui::widgets::{self, curve_editor::CurveEditor, scroller::Scroller};
use rustle_ui::{Desk, Editable, Picture};

const CONTROLS: [&[&str]; 4] = [
    &["gusts", "rumble", "foliage", "whistle", "rain", "surface"],
    &["surface", "drops", "wind", "gusts", "foliage", "whistle"],
    &["blades", "speed", "inertia", "chop", "hum"],
    &["fill", "fill_time", "size", "ring", "bubbles"],
];

impl Editable for Elements {
    const ACCENT: Color32 = Color32::from_rgb(0x62, 0xd2, 0xf2);
    const INVITATION: &'static str = "Load recordings of a vessel being filled to make a pour of your own.";
    const TAGS: &'static [(&'static str, &'static str)] = crate::factory::TAGS;
    type Picture = ElementsPicture;

    fn why_idle(loaded: &Loaded<Self>, values: &Values, id: &str) -> Option<&'static str> {
        let params = Params::from(values);
        let is_still = params.element == Element::Rain && params.wind == 0.0;
        let is_raining =
            params.element == Element::Rain || (params.element == Element::Wind && params.rain > 0.0);
        match id {
            "duration" if loaded.sound.curve.is_empty() => Some("Draw a curve first."),
            "mains" if params.element != Element::Fan => Some("It is for the fan."),
            "surface" if params.element == Element::Wind && params.rain == 0.0 => Some("Turn Rain up."),
            "spray" if !is_raining => Some("It is for rain."),
            "foliage" | "whistle" if is_still => Some("Turn Wind up."),
            _ => None,
        }
    }

    fn drawn_s(patch: &Patch<Self>, values: &Values) -> Option<f64> {
        (!patch.data.curve.is_empty()).then_some(Params::from(values).duration.into())
    }

    /// A pour is not made of hits.
    fn hits(_: &[f32], _: u32) -> Vec<usize> {
        Vec::new()
    }
}

#[derive(Default)]
pub struct ElementsPicture {
    scroller: Option<Scroller>,
    curve: CurveEditor,
}

fn vessel(ui: &Ui, area: Rect, fill: f32) {
    let mut glass = Rect::from_center_size(area.center(), [44.0, area.height() - 3.0 * GAP].into());
    ui.painter().line(
        vec![glass.left_top(), glass.left_bottom(), glass.right_bottom(), glass.right_top()],
        Stroke::new(1.5, theme::DIM),
    );
    glass = glass.shrink(3.0);
    ui.painter().rect_filled(
        glass.cut_bottom(fill * glass.height(), 0.0),
        0,
        theme::accent(ui).gamma_multiply(0.6),
    );
}

impl Picture<Elements> for ElementsPicture {
    fn show(&mut self, ui: &mut Ui, mut area: Rect, toolbar: &mut Rect, desk: &mut Desk<Elements>) {
        widgets::choice_segments(ui, toolbar.cut_right(240.0, GAP), desk, "element");
        let (params, is_sounding) =
            (Params::from(&desk.values), desk.hit.as_ref().is_some_and(|hit| hit.ended_s.is_none()));
        let mark = desk.marks.back().filter(|(at_s, _)| is_sounding || desk.now_s - at_s < 1.0);
        let shares = mark.map(|(_, mark)| {
            [mark / (MARK_STEPS + 1), mark % (MARK_STEPS + 1)].map(|steps| steps as f32 / MARK_STEPS as f32)
        });
        let mut side = area.cut_right(276.0, GAP).band(2.0 * 96.0 + 2.0 * GAP);
        let rows = [side.cut_top(96.0, 2.0 * GAP), side];
        for (place, id) in CONTROLS[params.element as usize].iter().enumerate() {
            widgets::control(ui, rows[place / 3].column(place % 3, 3, 0.0), desk, desk.param(id).0);
        }
        if params.element == Element::Pour {
            vessel(ui, rows[1].column(2, 3, 0.0), shares.map_or(params.fill / 100.0, |[fill, _]| fill));
        }
        let (patch, lane) = (desk.status.patch.clone(), area.cut_bottom(0.4 * area.height(), GAP));
        let playhead =
            shares.map(|[_, place]| place).filter(|&place| place < 1.0 && !patch.data.curve.is_empty());
        self.curve.seconds = params.duration.into();
        if let Some(curve) = self.curve.show(ui, lane, "Intensity curve", &patch.data.curve, 0.5, playhead) {
            desk.edit_patch(|patch| patch.data.curve = curve);
        }

        let (heard, rate) = (desk.session.link.heard(), desk.session.link.rate());
        self.scroller.take_if(|scroller| scroller.rate != rate);
        if !heard.is_empty() {
            let scroller = self.scroller.get_or_insert_with(|| Scroller::new(ui, rate));
            heard.iter().for_each(|frame| _ = scroller.push(frame.out));
        }
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        match &self.scroller {
            Some(scroller) => {
                let field = area.shrink(GAP).with_min_x(area.left() + 36.0);
                scroller.paint(ui, field.with_max_y(area.bottom() - widgets::AXIS_HEIGHT - GAP / 2.0));
            }
            None => widgets::message(
                ui,
                area,
                Align::Center,
                "Hold a note, or press Play.",
                theme::body(),
                theme::FAINT,
            ),
        }
    }
}
