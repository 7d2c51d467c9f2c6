//! The source view, which takes the picture's place: a recording to hear beside the result, to trim, and to choose hits of.

mod compare;
mod survey;
mod wave;

use crate::audition::{self, Subject};
use crate::desk::View;
use crate::icons::Icon;
use crate::layout::Cut;
use crate::task::Task;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button};
use crate::{Desk, Editable};
use egui::{Align, Rect, Ui};
use rustle_core::Param;
use rustle_files::source::{Selection, Span};
use std::sync::Arc;
use survey::Survey;
use wave::{Action, SHORTEST_S, Shown, Wave};

#[derive(Default)]
pub struct SourceView {
    /// Which of the recordings is shown.
    place: usize,
    /// The hash of the one that `survey` is, or will be, of.
    surveyed: String,
    surveying: Option<Task<Survey>>,
    survey: Option<Arc<Survey>>,
    wave: Wave,
    /// The hit that was last clicked.
    chosen: Option<Span>,
    /// The part that was last auditioned.
    heard: Selection,
}

/// The indices of the patch's sources that are audio.
fn recordings<I: Editable>(desk: &Desk<I>) -> Vec<usize> {
    let patch = &desk.status.patch;
    (0..patch.sources.len()).filter(|&index| I::is_recording(patch, &patch.sources[index])).collect()
}

fn only([start_s, end_s]: Span) -> Selection {
    let mut selection = Selection::default();
    selection.start_s = start_s;
    selection.end_s = Some(end_s);
    selection
}

impl SourceView {
    /// Cuts the button that opens and closes the view off the left of `toolbar`, if there is a recording.
    pub fn switch<I: Editable>(&self, ui: &Ui, toolbar: &mut Rect, desk: &mut Desk<I>) {
        if recordings(desk).is_empty() {
            return;
        }
        let button = Button::text("Show the source").caption("Source").lit(desk.view == View::Source);
        let help = "Hear the recording beside the result, trim it, and choose among its hits.";
        if button.show(ui, toolbar.cut_left(62.0, GAP / 2.0)).on_hover_text(help).clicked() {
            desk.view.toggle(View::Source);
        }
    }

    /// Comes on every frame, whether or not the view is shown.
    pub fn update<I: Editable>(&mut self, desk: &mut Desk<I>) {
        if desk.view == View::Source && recordings(desk).is_empty() {
            desk.view = View::Picture;
        }
        if desk.view != View::Source && !self.surveyed.is_empty() {
            *self = Self::default();
            desk.stop_audition();
        }
        if let Some(survey) = Task::poll(&mut self.surveying) {
            self.survey = desk.report(survey).map(Arc::new);
        }
    }

    pub fn show<I: Editable>(&mut self, ui: &mut Ui, mut area: Rect, toolbar: &mut Rect, desk: &mut Desk<I>) {
        let recordings = recordings(desk);
        self.pager(ui, toolbar, desk, &recordings);
        let Some(&index) = recordings.get(self.place) else { return };
        let source = desk.status.patch.sources[index].clone();
        if self.surveyed != source.hash() {
            let (surveyed, source) = (source.hash().to_owned(), source.clone());
            let surveying = Some(Task::spawn(ui.ctx(), move |job| Survey::new::<I>(source, job)));
            *self = Self { place: self.place, surveyed, surveying, ..Self::default() };
        }
        let mut row = area.cut_bottom(CONTROL_HEIGHT, GAP);
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        let Some(survey) = self.survey.clone() else {
            let words =
                if self.surveying.is_some() { "Reading the recording…" } else { "It cannot be read." };
            return widgets::message(ui, area, Align::Center, words, theme::body(), theme::FAINT);
        };

        let selection = source.selection();
        let heard_s = desk.auditioning().filter(|(subject, _)| *subject == Subject::Source);
        let playhead_s = heard_s.and_then(|(_, heard_s)| self.heard.origin_of(heard_s));
        if playhead_s.is_some() {
            ui.ctx().request_repaint();
        }
        let action =
            self.wave.show(ui, area, &Shown { survey: &survey, selection, chosen: self.chosen, playhead_s });
        self.compare(ui, &mut row, desk, &survey, selection);
        let typed = trim_fields(ui, &mut row, desk, selection, survey.audio.seconds());
        let pressed = self.buttons(ui, row, &survey, selection);
        match action.or(typed.or(pressed).map(Action::Select)) {
            Some(Action::Hear(time_s)) => {
                self.chosen =
                    survey.hits.iter().copied().find(|&[start_s, end_s]| (start_s..end_s).contains(&time_s));
                self.hear(ui, desk, &survey, only(self.chosen.unwrap_or([time_s, survey.audio.seconds()])));
            }
            Some(Action::Select(new)) if new != *selection => select(desk, index, new, &survey),
            _ => {}
        }
    }

    /// Cuts it off the right of `toolbar`, if there are several recordings.
    fn pager<I: Editable>(&mut self, ui: &Ui, toolbar: &mut Rect, desk: &Desk<I>, recordings: &[usize]) {
        let count = recordings.len();
        self.place = self.place.min(count.saturating_sub(1));
        if count < 2 {
            return;
        }
        let mut area = toolbar.cut_right(300.0, GAP);
        let next = Button::icon(Icon::Next, "Next recording").show(ui, area.cut_right(CONTROL_HEIGHT, GAP));
        let back =
            Button::icon(Icon::Previous, "Previous recording").show(ui, area.cut_left(CONTROL_HEIGHT, GAP));
        self.place = (self.place + count + usize::from(next.clicked()) - usize::from(back.clicked())) % count;
        let name = desk.status.patch.sources[recordings[self.place]].name();
        let words = format!("{} of {count}: {name}", self.place + 1);
        widgets::message(ui, area, Align::Center, &words, theme::body(), theme::TEXT);
    }

    fn hear<I: Editable>(&mut self, ui: &Ui, desk: &mut Desk<I>, survey: &Arc<Survey>, part: Selection) {
        self.heard = part.clone();
        let (survey, performer) = (survey.clone(), desk.performer());
        desk.audition(ui.ctx(), Subject::Source, move |job| {
            let result = performer.map(|performer| audition::note(&performer, job)).transpose()?;
            Ok(compare::source(&survey, &part, result.as_ref()))
        });
    }

    /// Cuts the two buttons that play the source and the result off the left of `row`.
    fn compare<I: Editable>(
        &mut self,
        ui: &Ui,
        row: &mut Rect,
        desk: &mut Desk<I>,
        survey: &Arc<Survey>,
        selection: &Selection,
    ) {
        let playing = desk.auditioning().map(|(subject, _)| subject);
        let buttons = [
            (
                Subject::Source,
                "Hear the source",
                "Source",
                "Plays what is used of the recording, as loud as the result.",
            ),
            (Subject::Sound, "Hear the result", "Result", "Plays a note."),
        ];
        for (subject, name, caption, help) in buttons {
            let is_playing = playing == Some(subject);
            let button =
                Button::text(name).caption(caption).with(if is_playing { Icon::Stop } else { Icon::Play });
            if !button.lit(is_playing).show(ui, row.cut_left(88.0, GAP / 2.0)).on_hover_text(help).clicked() {
                continue;
            }
            match subject {
                _ if is_playing => desk.stop_audition(),
                Subject::Source => self.hear(ui, desk, survey, selection.clone()),
                _ => desk.audition_sound(),
            }
        }
    }

    /// Returns the selection that one of them asks for.
    fn buttons(&self, ui: &Ui, mut row: Rect, survey: &Survey, selection: &Selection) -> Option<Selection> {
        let all =
            Button::text("Use all").enabled(!selection.is_whole()).show(ui, row.cut_right(68.0, GAP / 2.0));
        let mut wanted = all.clicked().then(Selection::default);
        if survey.hits.is_empty() {
            return wanted;
        }
        let one =
            Button::text("Only this hit").enabled(self.chosen.is_some()).show(ui, row.cut_right(96.0, GAP));
        if one.on_hover_text("Click a hit to hear it, and then trim to it here.").clicked() {
            wanted = self.chosen.map(only);
        }
        let used = survey.hits.iter().filter(|&&hit| survey::is_used(selection, hit)).count();
        let count = format!("{used} of {} hits used", survey.hits.len());
        widgets::message(ui, row, Align::Max, &count, theme::caption(), theme::DIM);
        wanted
    }
}

/// Cuts them off the left of `row`. Returns the selection once a time has been typed.
fn trim_fields<I: Editable>(
    ui: &mut Ui,
    row: &mut Rect,
    desk: &mut Desk<I>,
    selection: &Selection,
    seconds: f64,
) -> Option<Selection> {
    let [start_s, end_s] = [selection.start_s, selection.end_s.unwrap_or(seconds)];
    let mut field = |name: &'static str, [least_s, most_s]: Span, time_s: f64| {
        let range = [least_s, most_s.max(least_s)].map(|time_s| ((1e3 * time_s).round() / 1e3) as f32);
        let param = Param::number(name, range, 0.0, "s").decimals(3).id(name);
        widgets::text(ui, row.cut_left(48.0, 4.0), Align::Max, name, theme::label(), theme::DIM);
        let typed = widgets::number_field(ui, row.cut_left(72.0, 0.0).band(20.0), &param, param.snap(time_s));
        let typed = typed.and_then(|typed| desk.report(typed)).filter(|&typed| typed != param.snap(time_s));
        typed.map(|typed| (1e3 * f64::from(typed)).round() / 1e3)
    };
    let typed = [
        field("Start", [0.0, end_s - SHORTEST_S], start_s),
        field("End", [start_s + SHORTEST_S, seconds], end_s),
    ];
    let mut selection = selection.clone();
    match typed {
        [Some(start_s), _] => selection.start_s = start_s,
        [_, Some(end_s)] => selection.end_s = Some(end_s).filter(|&end_s| end_s < seconds - 1e-3),
        _ => return None,
    }
    Some(selection)
}

fn select<I: Editable>(desk: &mut Desk<I>, index: usize, selection: Selection, survey: &Survey) {
    let has_sound = selection.spans().first().is_some_and(|&[start_s, _]| start_s < survey.audio.seconds());
    let leaves_all_out = !selection.left_out.is_empty()
        && !survey.hits.is_empty()
        && !survey.hits.iter().any(|&hit| survey::is_used(&selection, hit));
    if !has_sound || leaves_all_out {
        return desk.session.fail("that would leave nothing of the recording; at least one hit must be used");
    }
    desk.edit_patch(|patch| {
        patch.sources[index].select(selection);
        // Training that went on would mix what was cut out with what is left.
        patch.lesson = None;
        I::forget_source(patch, index);
    });
}
