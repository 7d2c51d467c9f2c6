//! The Learn page: the controls to learn with, drawn over the recording, and how the training goes.

use crate::Transfer;
use crate::data::{Data, MAX_NAME_CHARS, Teacher};
use crate::recording::Recording;
use rustle_core::{Lesson, Param, Preset};
use rustle_dsp::noise_bands::RATE;
use rustle_files::curve::Curve;
use rustle_files::{Source, folders, text};
use rustle_neural::band_net::MAX_CONTROLS;
use rustle_ui::egui::{
    Align, Color32, ColorImage, Pos2, Rect, Stroke, TextureHandle, TextureOptions, Ui, pos2, vec2,
};
use rustle_ui::icons::Icon;
use rustle_ui::layout::Cut;
use rustle_ui::task::Task;
use rustle_ui::theme::{self, CONTROL_HEIGHT, GAP};
use rustle_ui::widgets::{self, Button, curve_editor::CurveEditor, spectrogram};
use rustle_ui::{Desk, Editable};

const TIME: Param = Param::number("Time", [5.0, 3600.0], 60.0, "s").decimals(0).id("Time");

#[derive(Default)]
pub struct Learning {
    /// The recordings that `backdrop` is, or will be, a picture of.
    pictured: Vec<Source>,
    task: Option<Task<(ColorImage, f64)>>,
    /// With the recordings' length in seconds.
    backdrop: Option<(TextureHandle, f64)>,
    editor: CurveEditor,
    /// Which of the drawn controls is being drawn.
    selected: usize,
    /// The name that is being typed, and whose it is.
    typed: Option<(usize, String)>,
    budget_s: Option<f32>,
}

impl Learning {
    pub fn show(&mut self, ui: &mut Ui, area: Rect, mut side: Rect, desk: &mut Desk<Transfer>) {
        let patch = desk.status.patch.clone();
        self.picture(ui, &patch.sources);
        self.buttons(ui, side.cut_bottom(CONTROL_HEIGHT, GAP), desk);
        let mut teachers = patch.data.teachers.clone();
        match self.backdrop.clone() {
            Some((texture, seconds)) => {
                self.list(ui, &mut side, &mut teachers, seconds);
                self.draw(ui, area, &texture, &mut teachers, seconds);
            }
            None => {
                ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
                let words = if patch.sources.is_empty() {
                    "Load or capture a recording, and it plays in a second or two."
                } else {
                    ""
                };
                widgets::message(ui, area, Align::Center, words, theme::body(), theme::DIM);
            }
        }
        let losses = desk
            .status
            .sound
            .as_ref()
            .and_then(|loaded| loaded.sound.model.as_ref())
            .map(|model| &model.losses[..]);
        loss_curve(ui, side, losses.unwrap_or_default());
        if teachers != patch.data.teachers {
            let data = Data { teachers, ..patch.data.clone() };
            if desk.report(data.check()).is_some() {
                // Training that went on would mix the old controls with the new.
                desk.edit_patch(|patch| (patch.data, patch.lesson) = (data, None));
                desk.announce("Press Learn to train with these controls.".to_owned());
            }
        }
    }

    fn picture(&mut self, ui: &Ui, sources: &[Source]) {
        if self.pictured != sources {
            (self.pictured, self.backdrop) = (sources.to_vec(), None);
            let sources = sources.to_vec();
            self.task = (!sources.is_empty()).then(|| {
                Task::spawn(ui.ctx(), move |job| {
                    let samples = Recording::new(&sources, job)?.samples;
                    Ok((spectrogram::even_picture(&samples, RATE), samples.len() as f64 / f64::from(RATE)))
                })
            });
        }
        // The worker reports whatever is wrong with the recordings.
        if let Some(Ok((image, seconds))) = Task::poll(&mut self.task) {
            self.backdrop =
                Some((ui.ctx().load_texture("recording", image, TextureOptions::LINEAR), seconds));
        }
    }

    /// Cuts its rows off `side`.
    fn list(&mut self, ui: &mut Ui, side: &mut Rect, teachers: &mut Vec<Teacher>, seconds: f64) {
        let row = side.cut_top(26.0, 4.0);
        let measured = [
            (Teacher::Loudness, "Learn with the recording's loudness."),
            (Teacher::Centroid, "Learn with the recording's brightness."),
            (Teacher::pitch(), "Learn with the recording's pitch if it has one, so that it can be sung."),
        ];
        for (column, (teacher, help)) in measured.into_iter().enumerate() {
            let at = teachers.iter().position(|other| *other == teacher);
            let name = super::wording::title(teacher.name());
            let label = format!("Learn with {}", name.to_lowercase());
            let button = Button::text(&label).caption(&name).lit(at.is_some());
            if button.show(ui, row.column(column, 3, 4.0)).on_hover_text(help).clicked() {
                match at {
                    Some(at) => drop(teachers.remove(at)),
                    None => teachers.insert(column.min(teachers.len()), teacher),
                }
            }
        }
        let add = Button::text("Curve")
            .with(Icon::Plus)
            .enabled(teachers.len() < MAX_CONTROLS)
            .show(ui, side.cut_top(24.0, 4.0));
        if add
            .on_hover_text(
                "Add a control of your own, such as a drill's power, and draw it over the recording.",
            )
            .clicked()
        {
            let is_free =
                |name: &String| teachers.iter().all(|teacher| !teacher.name().eq_ignore_ascii_case(name));
            let name = (1..).map(|number| format!("Curve {number}")).find(is_free).unwrap_or_default();
            self.selected = drawn(teachers).count();
            teachers.push(Teacher::Drawn { name, curve: Curve { points: vec![(0.0, 0.0), (seconds, 1.0)] } });
        }
        let mut removed = None;
        for (index, (at, name, _)) in drawn(teachers).enumerate() {
            let mut row = side.cut_top(24.0, 4.0);
            if Button::icon(Icon::Close, &format!("Remove {name}"))
                .flat()
                .show(ui, row.cut_right(24.0, 4.0))
                .clicked()
            {
                removed = Some(at);
            }
            let label = format!("Draw {name}");
            let draw = Button::text(&label).caption("Draw");
            if draw.lit(index == self.selected).show(ui, row.cut_right(56.0, 4.0)).clicked() {
                self.selected = index;
            }
            let mut typed =
                self.typed.take_if(|(whose, _)| *whose == index).map_or(name.clone(), |(_, typed)| typed);
            let field =
                widgets::hinted_field(ui, row, &format!("Name of curve {}", index + 1), "Name", &mut typed);
            if field.gained_focus() {
                widgets::select_all(&field, &typed);
            }
            if field.has_focus() {
                self.typed = Some((index, typed));
            } else if !typed.trim().is_empty() {
                *name = typed.trim().chars().take(MAX_NAME_CHARS).collect();
            }
        }
        removed.map(|at| teachers.remove(at));
    }

    fn draw(&mut self, ui: &Ui, area: Rect, texture: &TextureHandle, teachers: &mut [Teacher], seconds: f64) {
        let Some((_, name, curve)) = drawn(teachers).take(self.selected + 1).last() else {
            ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
            let mut field = area.shrink(GAP).with_min_x(area.left() + 34.0);
            field.cut_bottom(widgets::AXIS_HEIGHT - GAP / 2.0, 0.0);
            ui.painter().image(
                texture.id(),
                field,
                Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
                Color32::WHITE,
            );
            widgets::time_axis(ui, field, [0.0, seconds], "The recording");
            widgets::curve_editor::paint_label(ui, field, "The recording");
            return spectrogram::paint_frequencies(ui, field);
        };
        // A curve from the command line may be in any unit.
        let (low, high) = curve
            .points
            .iter()
            .fold((0.0f32, 1.0f32), |(low, high), point| (low.min(point.1), high.max(point.1)));
        let shown = Curve {
            points: curve
                .points
                .iter()
                .map(|&(time_s, value)| ((time_s / seconds).clamp(0.0, 1.0), (value - low) / (high - low)))
                .collect(),
        };
        self.editor.backdrop = Some(texture.id());
        self.editor.seconds = seconds;
        if let Some(edited) =
            self.editor.show(ui, area, &format!("{name} over the recording"), &shown, 0.0, None)
        {
            curve.points =
                edited.points.into_iter().map(|(x, y)| (x * seconds, low + y * (high - low))).collect();
        }
    }

    fn buttons(&mut self, ui: &mut Ui, mut row: Rect, desk: &mut Desk<Transfer>) {
        let (patch, budget_s) = (desk.status.patch.clone(), self.budget_s.unwrap_or(TIME.default));
        let button = if desk.is_learning() {
            Button::text("Stop learning").caption("Stop").with(Icon::Stop).alarming()
        } else {
            Button::text("Learn").primary().enabled(!patch.sources.is_empty())
        };
        let help = "Learn goes on from the model that is playing, unless the controls have changed. Stop keeps what it has learned.";
        match (button.show(ui, row.cut_right(76.0, 4.0)).on_hover_text(help).clicked(), desk.is_learning()) {
            (true, true) => desk.session.cancel(),
            (true, false) => desk.edit_patch(|patch| patch.lesson = Some(Lesson::new(budget_s.into()))),
            (false, _) => {}
        }
        let typed = widgets::number_field(ui, row.cut_right(52.0, 0.0).band(20.0), &TIME, budget_s);
        self.budget_s = typed.and_then(|typed| desk.report(typed)).or(self.budget_s);
        widgets::text(ui, row.cut_right(34.0, GAP), Align::Min, TIME.name, theme::label(), theme::DIM);

        let save = Button::text("Save model")
            .flat()
            .enabled(patch.model.is_some())
            .show(ui, row.cut_left(88.0, 0.0));
        if save.on_hover_text("Writes the model as an ONNX file of its own in the Renders folder, without drawn note curves. The project and presets hold it anyway.").clicked() {
            let (stem, preset) = (text::file_name(&patch.name, 200), Preset::new(desk.values, patch));
            let saved = folders::renders().and_then(|folder| {
                let names = (1..).map(|number| format!("{stem} {number}.{}", rustle_core::disk::MODEL_EXTENSION));
                let name = { names }.find(|name| !folder.join(name).exists()).unwrap_or_default();
                preset.write_model(&folder.join(&name)).map(|()| name)
            });
            if let Some(name) = desk.report(saved) {
                desk.announce(format!("{name} is in the Renders folder."));
            }
        }
    }
}

/// The controls that the user draws, each with its place among them all.
fn drawn(teachers: &mut [Teacher]) -> impl Iterator<Item = (usize, &mut String, &mut Curve)> {
    let own = teachers.iter_mut().enumerate().filter(|(_, teacher)| !teacher.is_pitch());
    own.filter_map(|(at, teacher)| match teacher {
        Teacher::Drawn { name, curve } => Some((at, name, curve)),
        _ => None,
    })
}

fn loss_curve(ui: &Ui, area: Rect, losses: &[f32]) {
    ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
    let mut field = area.shrink(GAP);
    let (caption, Some(latest)) = (field.cut_top(14.0, 2.0), losses.last()) else { return };
    widgets::message(ui, caption, Align::Max, &format!("Loss {latest:.2}"), theme::caption(), theme::DIM);
    let (low, high) =
        losses.iter().fold((f32::MAX, f32::MIN), |(low, high), &loss| (low.min(loss), high.max(loss)));
    let last = losses.len().max(crate::learn::LOSSES) as f32 - 1.0;
    let point = |(at, loss): (usize, &f32)| {
        field.lerp_inside(vec2(at as f32 / last, (high - loss) / (high - low).max(0.05)))
    };
    ui.painter().line(losses.iter().enumerate().map(point).collect(), Stroke::new(1.5, Transfer::ACCENT));
}
