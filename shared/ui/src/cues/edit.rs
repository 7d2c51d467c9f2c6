//! The fields for the selected cues, and for the timeline's clock.

use super::Selection;
use crate::Desk;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::theme::{self, GAP};
use crate::widgets::{self, Button, capitalised, list_row};
use egui::{Align, Rect, ScrollArea, Ui};
use rustle_core::cues::{Cue, Foot, Kind, LEAST_FORCE};
use rustle_core::{Instrument, Param, Voice};
use rustle_files::timecode::{Clock, FrameRate};

const FORCE: Param =
    Param::number("Cue force", [100.0 * LEAST_FORCE, 100.0], 79.0, "%").decimals(0).id("Force");
const SMALL_GAP: f32 = GAP / 2.0;

/// A button that opens a list. Returns the place of the name that was chosen.
pub fn pick(ui: &Ui, area: Rect, name: &str, current: &str, names: &[impl AsRef<str>]) -> Option<usize> {
    let caption = if current.is_empty() { name.trim_start_matches("Cue ") } else { current };
    let button = Button::text(name).caption(&capitalised(caption)).show(ui, area);
    let mut chosen = None;
    widgets::menu(&button, area.width().max(130.0), |ui| {
        ScrollArea::vertical().max_height(13.5 * widgets::ROW_HEIGHT).show(ui, |ui| {
            let is_clicked = |&place: &usize| {
                list_row(ui, None, &capitalised(names[place].as_ref()), names[place].as_ref() == current)
                    .clicked()
            };
            chosen = (0..names.len()).filter(is_clicked).last();
        });
        if chosen.is_some() {
            ui.close();
        }
    });
    chosen
}

/// The same among `choices` and none.
fn pick_or_none<T: Copy>(
    ui: &Ui,
    area: Rect,
    name: &str,
    current: &str,
    choices: &[T],
    name_of: fn(T) -> &'static str,
) -> Option<Option<T>> {
    let names: Vec<&str> = std::iter::once("none").chain(choices.iter().copied().map(name_of)).collect();
    pick(ui, area, name, current, &names).map(|place| place.checked_sub(1).map(|place| choices[place]))
}

fn typed_time(ui: &mut Ui, area: Rect, name: &str, shown: &str) -> Option<String> {
    ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
    widgets::typed_field(ui, area, name, shown, shown).filter(|typed| typed != shown)
}

/// Cuts the frame rate and the timeline's start off the right of `toolbar`.
pub fn clock<I: Instrument>(ui: &mut Ui, toolbar: &mut Rect, desk: &mut Desk<I>) {
    let mut clock = desk.cues.clock;
    let rates = FrameRate::USUAL.map(|rate| format!("{rate} fps"));
    let current = format!("{} fps", clock.rate_or_film());
    if let Some(rate) = pick(ui, toolbar.cut_right(88.0, SMALL_GAP), "Frame rate", &current, &rates)
        .and_then(|place| rates[place].parse().ok())
    {
        // The start keeps its timecode, or else its hour.
        let (start, at_new_rate) =
            (clock.timecode(0.0).replace(';', ":"), Clock { rate: Some(rate), start_s: None });
        clock = Clock {
            start_s: clock.start_s.map(|start_s| at_new_rate.timecode_s(&start).unwrap_or(start_s)),
            ..at_new_rate
        };
    }
    let area = toolbar.cut_right(92.0, SMALL_GAP);
    if let Some(typed) = typed_time(ui, area, "Timeline start", &clock.timecode(0.0)) {
        let read = clock
            .timecode_s(&typed)
            .and_then(|start_s| Ok(Clock { rate: Some(clock.rate_of(&typed)?), start_s: Some(start_s) }));
        clock = desk.report(read).unwrap_or(clock);
    }
    widgets::text(ui, toolbar.cut_right(34.0, GAP), Align::Max, "Start", theme::label(), theme::DIM);
    if clock != desk.cues.clock {
        desk.change_cues(|sheet| sheet.clock = clock);
    }
}

/// Shows the first of the selection, and changes all of it.
pub fn selected<I: Instrument>(ui: &mut Ui, mut row: Rect, desk: &mut Desk<I>, selection: &Selection) {
    let sheet = desk.cues.clone();
    let Some(first) =
        sheet.entries().iter().find(|entry| selection.contains(&entry.take)).map(|entry| &entry.cue)
    else {
        let advice =
            if sheet.is_empty() { "" } else { "Click a cue, or drag around several, to change them." };
        return widgets::message(ui, row, Align::Min, advice, theme::caption(), theme::FAINT);
    };
    let change = |desk: &mut Desk<I>, change: &dyn Fn(&mut Cue)| {
        _ = desk.edit_cues(|sheet| sheet.edit(selection, change))
    };
    let frame_s = sheet.clock.rate_or_film().fps().recip();

    let earlier = Button::icon(Icon::Previous, "A frame earlier").show(ui, row.cut_left(24.0, 2.0)).clicked();
    let typed = typed_time(ui, row.cut_left(92.0, 2.0), "Cue time", &sheet.clock.timecode(first.seconds));
    let later = Button::icon(Icon::Next, "A frame later").show(ui, row.cut_left(24.0, SMALL_GAP)).clicked();
    let typed_s = typed.and_then(|typed| desk.report(sheet.clock.position_s(&typed)));
    if let Some(by_s) = typed_s
        .map(|typed_s| typed_s - first.seconds)
        .or(earlier.then_some(-frame_s))
        .or(later.then_some(frame_s))
    {
        change(desk, &|cue| cue.seconds += by_s);
    }

    let area = row.cut_left(52.0, SMALL_GAP);
    ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
    let typed = widgets::number_field(ui, area, &FORCE, FORCE.snap((100.0 * first.force).into()));
    if let Some(percent) = typed.and_then(|typed| desk.report(typed)) {
        change(desk, &|cue| cue.force = (percent / 100.0).max(LEAST_FORCE));
    }
    if Button::icon(Icon::Close, "Delete the cues").show(ui, row.cut_right(row.height(), SMALL_GAP)).clicked()
    {
        desk.change_cues(|sheet| sheet.delete(selection));
    }

    // Feet and gaits, like surfaces, are a walker's.
    let surfaces = I::Voice::surfaces();
    if surfaces.is_empty() {
        return;
    }
    let column = |place: usize| row.column(place, 3, SMALL_GAP);
    if let Some(foot) =
        pick_or_none(ui, column(0), "Cue foot", first.foot.map_or("", Foot::name), Foot::ALL, Foot::name)
    {
        change(desk, &|cue| cue.foot = foot);
    }
    if let Some(kind) =
        pick_or_none(ui, column(1), "Cue gait", first.kind.map_or("", Kind::name), Kind::ALL, Kind::name)
    {
        change(desk, &|cue| cue.kind = kind);
    }
    if let Some(surface) = pick_or_none(ui, column(2), "Cue surface", &first.surface, &surfaces, |name| name)
    {
        change(desk, &|cue| surface.unwrap_or_default().clone_into(&mut cue.surface));
    }
}
