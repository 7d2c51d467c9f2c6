//! The lane: cues as stems under a ruler, to select, drag and add.

use super::Selection;
use crate::layout::Cut;
use crate::theme::{self, GAP};
use crate::{Desk, widgets};
use egui::{Align, Color32, Painter, Pos2, Rect, Response, Role, Sense, Shape, Stroke, Ui, Vec2, pos2, vec2};
use rustle_core::Instrument;
use rustle_core::cues::{Cue, Entry, Foot, LATEST_S, LEAST_FORCE, Sheet};
use std::ops::Range;

const RULER_HEIGHT: f32 = 18.0;
/// How near the pointer must be to a stem.
const REACH: f32 = 7.0;
/// With less room than this for each cue, only stems are drawn.
const ROOMY: f32 = 14.0;
const SPANS_S: [f64; 2] = [0.25, LATEST_S];
const LEAST_FITTED_S: f64 = 4.0;
const TICKS_S: [f64; 12] = [0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 3600.0, 21_600.0];
const HELP: &str = "Drag a cue sideways for its time, or up and down for its force. Double-click adds one, and right-click \
                    deletes. Drag around several to select them. The wheel zooms, and with Shift it scrolls.";

pub fn colour(foot: Option<Foot>, accent: Color32) -> Color32 {
    if foot.is_some_and(|foot| foot.side() > 0.0) { accent.lerp_to_gamma(theme::TEXT, 0.7) } else { accent }
}

/// From seconds and force to the screen.
struct Axes {
    field: Rect,
    span_s: Range<f64>,
}

impl Axes {
    fn point_s(&self) -> f64 {
        (self.span_s.end - self.span_s.start) / f64::from(self.field.width().max(1.0))
    }

    fn x(&self, time_s: f64) -> f32 {
        self.field.left() + ((time_s - self.span_s.start) / self.point_s()) as f32
    }

    fn time_s(&self, x: f32) -> f64 {
        self.span_s.start + f64::from(x - self.field.left()) * self.point_s()
    }

    fn head(&self, cue: &Cue) -> Pos2 {
        pos2(self.x(cue.seconds), self.field.bottom() - cue.force * self.field.height())
    }

    /// The entries between two places.
    fn within<'a>(&self, sheet: &'a Sheet, [a, b]: [f32; 2]) -> &'a [Entry] {
        let place = |x: f32| sheet.entries().partition_point(|entry| entry.cue.seconds < self.time_s(x));
        &sheet.entries()[place(a.min(b))..place(a.max(b))]
    }

    fn under(&self, sheet: &Sheet, pointer: Pos2) -> Option<u64> {
        let distance = |entry: &&Entry| ((self.head(&entry.cue) - pointer) * vec2(1.0, 0.01)).length();
        let near = self.within(sheet, [pointer.x - REACH, pointer.x + REACH]).iter();
        near.min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|entry| entry.take)
    }

    /// A drag changes the time or the force, whichever it is more along.
    fn drag(&self, cue: &mut Cue, by: Vec2) {
        if by.x.abs() >= by.y.abs() {
            cue.seconds += (1e3 * f64::from(by.x) * self.point_s()).round() / 1e3;
        } else {
            cue.force = (cue.force - by.y / self.field.height()).clamp(LEAST_FORCE, 1.0);
        }
    }
}

#[derive(Clone, Copy)]
struct Drag {
    from: Pos2,
    to: Pos2,
    /// Otherwise it selects.
    moves_cues: bool,
}

#[derive(Default)]
pub struct Lane {
    /// What is shown. `None` until it is fitted to the cues.
    span_s: Option<Range<f64>>,
    /// Where tapping and filling begin.
    pub cursor_s: f64,
    pub pointed_s: Option<f64>,
    drag: Option<Drag>,
}

impl Lane {
    pub fn fit(&mut self) {
        self.span_s = None;
    }

    /// Returns a cue that the user has added.
    pub fn show<I: Instrument>(
        &mut self,
        ui: &Ui,
        area: Rect,
        desk: &mut Desk<I>,
        selection: &mut Selection,
        playhead_s: Option<f64>,
    ) -> Option<Cue> {
        let painter = ui.painter().with_clip_rect(area);
        painter.rect_filled(area, theme::RADIUS, theme::WELL);
        let mut field = area;
        let ruler = field.cut_top(RULER_HEIGHT, 0.0);
        let response = widgets::sense(ui, field, Role::Slider, "Cue lane", Sense::CLICK | Sense::DRAG);
        let on_ruler =
            widgets::sense(ui, ruler, Role::Slider, "Ruler", Sense::CLICK | Sense::DRAG).on_hover_text(HELP);
        if on_ruler.double_clicked() {
            self.fit();
        }
        let field =
            field.shrink2(vec2(GAP, 0.0)).with_min_y(field.top() + GAP).with_max_y(field.bottom() - 16.0);
        let axes = self.axes(ui, area, field, &desk.cues, playhead_s);
        if let Some(pointer) = on_ruler.interact_pointer_pos() {
            self.cursor_s = axes.time_s(pointer.x).max(0.0);
        }
        self.pointed_s =
            response.hover_pos().or(response.interact_pointer_pos()).map(|pointer| axes.time_s(pointer.x));
        let added = self.respond(ui, &response, &axes, desk, selection);

        paint_ruler(ui, &painter, ruler, &axes, &desk.cues);
        painter.vline(axes.x(self.cursor_s), area.y_range(), Stroke::new(1.0, theme::FAINT));
        self.paint_cues(ui, &painter, &axes, &desk.cues, selection);
        if let Some(playhead_s) = playhead_s {
            painter.vline(axes.x(playhead_s), area.y_range(), Stroke::new(1.0, theme::TEXT));
        }
        if desk.cues.is_empty() {
            let advice =
                "Double-click, tap or type to add cues, or import a character, a guide recording or markers.";
            widgets::message(ui, field, Align::Center, advice, theme::body(), theme::FAINT);
        }
        added
    }

    /// Follows the wheel and the playhead.
    fn axes(&mut self, ui: &Ui, area: Rect, field: Rect, sheet: &Sheet, playhead_s: Option<f64>) -> Axes {
        let span_s = self.span_s.get_or_insert_with(|| {
            let [first_s, last_s] =
                [sheet.cues().next(), sheet.cues().next_back()].map(|cue| cue.map_or(0.0, |cue| cue.seconds));
            let length_s = (1.15 * (last_s - first_s)).max(LEAST_FITTED_S);
            let start_s = (first_s - 0.05 * length_s).max(first_s.min(0.0));
            start_s..start_s + length_s
        });
        let mut length_s = span_s.end - span_s.start;
        let mut start_s = span_s.start;
        if let Some(pointer) =
            ui.input(|input| input.pointer.hover_pos()).filter(|_| ui.rect_contains_pointer(area))
        {
            let (wheel, share) = (
                ui.input(|input| input.smooth_scroll_delta),
                f64::from((pointer.x - field.left()) / field.width()),
            );
            let zoomed_s = (length_s * f64::from(-0.004 * wheel.y).exp()).clamp(SPANS_S[0], SPANS_S[1]);
            start_s += share * (length_s - zoomed_s) - zoomed_s * f64::from(wheel.x / field.width());
            length_s = zoomed_s;
        }
        if let Some(playhead_s) = playhead_s
            .filter(|playhead_s| self.drag.is_none() && !(start_s..start_s + length_s).contains(playhead_s))
        {
            start_s = playhead_s - 0.05 * length_s;
        }
        start_s = start_s.clamp(sheet.cues().next().map_or(0.0, |first| first.seconds.min(0.0)), LATEST_S);
        *span_s = start_s..start_s + length_s;
        Axes { field, span_s: span_s.clone() }
    }

    fn respond<I: Instrument>(
        &mut self,
        ui: &Ui,
        response: &Response,
        axes: &Axes,
        desk: &mut Desk<I>,
        selection: &mut Selection,
    ) -> Option<Cue> {
        let pointer = response.interact_pointer_pos()?;
        let (adds, origin) =
            ui.input(|input| (input.modifiers.shift, input.pointer.press_origin().unwrap_or(pointer)));
        let under = axes.under(&desk.cues, origin);
        let is_held = response.drag_started() && under.is_some_and(|take| selection.contains(&take));
        if (response.clicked() || response.drag_started()) && !is_held {
            selection.retain(|_| adds);
            selection.extend(under);
        }
        if response.drag_started() {
            self.drag = Some(Drag { from: origin, to: pointer, moves_cues: under.is_some() });
        }
        self.drag.iter_mut().for_each(|drag| drag.to = pointer);
        match self.drag.take_if(|_| response.drag_stopped()) {
            Some(Drag { from, to, moves_cues: true }) => {
                _ = desk.edit_cues(|sheet| sheet.edit(selection, |cue| axes.drag(cue, to - from)))
            }
            Some(Drag { from, to, .. }) => {
                selection.extend(axes.within(&desk.cues, [from.x, to.x]).iter().map(|entry| entry.take))
            }
            None => {}
        }
        if let Some(take) = under.filter(|_| response.secondary_clicked()) {
            desk.change_cues(|sheet| sheet.delete(&Selection::from([take])));
        }
        let time_s = (1e3 * axes.time_s(pointer.x).max(0.0)).round() / 1e3;
        if response.clicked() && under.is_none() {
            self.cursor_s = time_s;
        }
        (response.double_clicked() && under.is_none()).then(|| Cue::at(time_s))
    }

    fn paint_cues(&self, ui: &Ui, painter: &Painter, axes: &Axes, sheet: &Sheet, selection: &Selection) {
        let field = axes.field;
        let shown = axes.within(sheet, [field.left() - GAP, field.right() + GAP]);
        let (room, mut last_x) = (field.width() / shown.len().max(1) as f32, f32::MIN);
        let first_number =
            sheet.entries().partition_point(|entry| entry.cue.seconds < axes.time_s(field.left() - GAP)) + 1;
        for (number, entry) in (first_number..).zip(shown) {
            let (mut cue, is_selected) = (entry.cue.clone(), selection.contains(&entry.take));
            if let Some(drag) = self.drag.filter(|drag| drag.moves_cues && is_selected) {
                axes.drag(&mut cue, drag.to - drag.from);
            }
            let head = axes.head(&cue);
            if room < 1.0 && (head.x - last_x).abs() < 1.0 {
                continue;
            }
            last_x = head.x;
            let ink = if sheet.is_muted { theme::FAINT } else { colour(cue.foot, theme::accent(ui)) };
            painter.vline(
                head.x,
                head.y..=field.bottom(),
                Stroke::new(if is_selected { 2.5 } else { 1.5 }, ink),
            );
            if room < ROOMY {
                continue;
            }
            paint_curve(painter, axes, &cue, ink.gamma_multiply(0.45));
            painter.circle(head, 4.0, ink, Stroke::new(if is_selected { 2.0 } else { 0.0 }, theme::TEXT));
            let label = if room > 70.0 {
                cue.label()
            } else {
                cue.foot.map_or(String::new(), |foot| foot.name()[..1].to_uppercase())
            };
            painter.text(
                pos2(head.x, field.bottom() + 8.0),
                egui::Align2::CENTER_CENTER,
                label,
                theme::caption(),
                theme::DIM,
            );
            widgets::sense(
                ui,
                Rect::from_center_size(head, Vec2::splat(8.0)),
                Role::Image,
                &format!("Cue {number}"),
                Sense::hover(),
            );
        }
        if let Some(Drag { from, to, moves_cues: false }) = self.drag {
            let band = Rect::from_x_y_ranges(from.x.min(to.x)..=from.x.max(to.x), field.y_range());
            painter.rect_filled(band, 0, theme::accent(ui).gamma_multiply(0.15));
        }
    }
}

/// The step's force on the ground. The lane is three body weights high.
fn paint_curve(painter: &Painter, axes: &Axes, cue: &Cue, ink: Color32) {
    let Some(length_s) = cue.length_s.filter(|_| cue.curve.len() > 1) else { return };
    let point = |(point, force): (usize, &f32)| {
        let time_s = cue.seconds + f64::from(length_s) * point as f64 / (cue.curve.len() - 1) as f64;
        pos2(axes.x(time_s), axes.field.bottom() - axes.field.height() * (force / 3.0).min(1.0))
    };
    painter.add(Shape::line(cue.curve.iter().enumerate().map(point).collect(), Stroke::new(1.0, ink)));
}

fn paint_ruler(ui: &Ui, painter: &Painter, ruler: Rect, axes: &Axes, sheet: &Sheet) {
    let tick_s = TICKS_S.into_iter().find(|tick_s| tick_s / axes.point_s() > 90.0).unwrap_or(LATEST_S);
    // Ticks are on whole frames of timecode, whose seconds may be longer than the clock's.
    let fps = sheet.clock.rate_or_film().fps();
    let tick_s = (tick_s * fps.round()).round() / fps;
    let first = (axes.span_s.start / tick_s).ceil().max(0.0) as u32;
    for time_s in
        (first..).map(|tick| f64::from(tick) * tick_s).take_while(|&time_s| time_s < axes.span_s.end)
    {
        let x = axes.x(time_s);
        painter.vline(x, ruler.top() + 4.0..=axes.field.bottom(), Stroke::new(1.0, theme::PANEL));
        if x + 76.0 < ruler.right() {
            widgets::text(
                ui,
                ruler.with_min_x(x + 4.0),
                Align::Min,
                &sheet.clock.timecode(time_s),
                theme::caption(),
                theme::FAINT,
            );
        }
    }
}
