//! The dialogs that fill a stretch with cues, and that choose a character's clip and feet.

use super::edit::pick;
use crate::Desk;
use crate::layout::Cut;
use crate::task::Task;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::widgets::{self, Button, named_row};
use anyhow::{Result, ensure};
use egui::{Align, Context, Rect, Ui};
use rustle_core::cues::{Cue, Foot, MAX_CUES, Origin, Sheet};
use rustle_core::{Instrument, Param, Voice};
use rustle_files::timecode::Clock;
use rustle_shell::cues::character::{self, Walk};
use std::path::Path;

const PACE: Param = Param::number("Pace", [1.0, 1200.0], 109.0, "/min").decimals(2).id("Pace");
const REPEAT: Param = Param::number("Repeat", [0.0, 3600.0], 10.0, "s").decimals(2).id("Repeat for");
const USUAL_STRETCH_S: f64 = 4.0;
const FEET: usize = 4;

pub enum Answer {
    Cues(Vec<Cue>),
    Import(Origin),
    Nothing,
}

enum Form {
    /// From, to and pace, as they are typed.
    Fill([String; 3]),
    Character {
        origin: Origin,
        repeat: String,
        clips: Vec<String>,
        listing: Option<Task<Vec<String>>>,
    },
}

pub struct Dialog {
    form: Form,
    /// Why what was typed was refused.
    refusal: String,
}

/// A walker's feet take turns.
fn filled([from, to, pace]: &[String; 3], clock: Clock, has_feet: bool) -> Result<Vec<Cue>> {
    let (from_s, to_s, step_s) =
        (clock.position_s(from)?, clock.position_s(to)?, 60.0 / f64::from(PACE.parse(pace)?));
    ensure!(to_s >= from_s, "the end is before the start");
    let count = (((to_s - from_s) / step_s + 1e-6) as usize).saturating_add(1);
    ensure!(count <= MAX_CUES, "that is more than the limit of {MAX_CUES} cues");
    let cue = |step: usize| {
        let mut cue = Cue::at(from_s + step as f64 * step_s);
        cue.foot = has_feet.then_some([Foot::Left, Foot::Right][step % 2]);
        cue
    };
    Ok((0..count).map(cue).collect())
}

fn character_rows(ui: &Ui, area: &mut Rect, origin: &mut Origin, clips: &[String], walk: Option<&Walk>) {
    let path = Path::new(&origin.path).to_owned();
    let is_chosen = |clip: &&String| character::with_clip(&path, clip) == path;
    let current =
        clips.iter().find(is_chosen).or(walk.map(|walk| &walk.figure.clip)).map_or("", String::as_str);
    let row = named_row(ui, area, "Clip");
    if clips.len() < 2 {
        widgets::text(ui, row, Align::Min, "The file has one.", theme::body(), theme::FAINT);
    } else if let Some(place) = pick(ui, row, "Clip", current, clips) {
        origin.path = character::with_clip(&path, &clips[place]).to_string_lossy().into_owned();
    }

    let Some(walk) = walk else { return };
    let found = || walk.limbs.iter().map(|limb| walk.figure.names[limb.joints[0]].clone()).collect();
    let mut feet: Vec<String> = if origin.feet.is_empty() { found() } else { origin.feet.clone() };
    let names: Vec<&str> =
        std::iter::once("none").chain(walk.figure.names.iter().map(String::as_str)).collect();
    for foot in 0..FEET {
        let (name, current) = (format!("Foot {}", foot + 1), feet.get(foot).map_or("none", String::as_str));
        let Some(place) = pick(ui, named_row(ui, area, &name), &name, current, &names) else { continue };
        let chosen = (place > 0).then(|| names[place].to_owned());
        feet.splice(foot.min(feet.len())..feet.len().min(foot + 1), chosen);
        origin.feet.clone_from(&feet);
    }
}

impl Dialog {
    pub fn fill(sheet: &Sheet, from_s: f64) -> Self {
        let [from, to] = [from_s, from_s + USUAL_STRETCH_S].map(|time_s| sheet.clock.timecode(time_s));
        Self { form: Form::Fill([from, to, PACE.digits(PACE.default)]), refusal: String::new() }
    }

    pub fn character(context: &Context, origin: &Origin) -> Self {
        let path = origin.path.clone();
        let listing = Some(Task::spawn(context, move |_| character::clips(Path::new(&path))));
        let form = Form::Character {
            origin: origin.clone(),
            repeat: origin.repeat_s.to_string(),
            clips: Vec::new(),
            listing,
        };
        Self { form, refusal: String::new() }
    }

    fn rows(&mut self, ui: &mut Ui, area: &mut Rect, walk: Option<&Walk>) {
        match &mut self.form {
            Form::Fill(typed) => {
                for (name, typed) in ["From", "To", "A minute"].into_iter().zip(typed) {
                    widgets::field(ui, named_row(ui, area, name), name, typed);
                }
            }
            Form::Character { origin, repeat, clips, listing } => {
                match Task::poll(listing) {
                    Some(Ok(listed)) => *clips = listed,
                    Some(Err(error)) => self.refusal = format!("{error:#}"),
                    None => {}
                }
                let field = widgets::field(ui, named_row(ui, area, "Repeat for"), "Repeat for", repeat);
                field.on_hover_text("How many seconds a cycle goes on for.");
                character_rows(ui, area, origin, clips, walk);
            }
        }
    }

    fn answer<I: Instrument>(&self, clock: Clock) -> Result<Answer> {
        match &self.form {
            Form::Fill(typed) => filled(typed, clock, !I::Voice::surfaces().is_empty()).map(Answer::Cues),
            Form::Character { origin, repeat, .. } => {
                let mut origin = origin.clone();
                origin.repeat_s = REPEAT.parse(repeat)?.into();
                Ok(Answer::Import(origin))
            }
        }
    }

    /// `None` while it is open.
    pub fn show<I: Instrument>(&mut self, ui: &Ui, desk: &Desk<I>, walk: Option<&Walk>) -> Option<Answer> {
        let (title, action, height) = match self.form {
            Form::Fill(_) => ("Fill a stretch", "Fill", 210.0),
            Form::Character { .. } => ("Clip and feet", "Find the steps", 318.0),
        };
        let mut answer = None;
        let is_dismissed = widgets::dialog(ui, title, [380.0, height], |ui, mut area| {
            let mut buttons = area.cut_bottom(CONTROL_HEIGHT + 4.0, GAP);
            widgets::message(
                ui,
                area.cut_bottom(18.0, 0.0),
                Align::Min,
                &self.refusal,
                theme::caption(),
                theme::ALARM,
            );
            self.rows(ui, &mut area, walk);
            let confirm = Button::text(action).primary().show(ui, buttons.cut_right(110.0, GAP));
            if confirm.clicked() || widgets::is_confirmed(ui) {
                answer = self
                    .answer::<I>(desk.cues.clock)
                    .map_err(|error| self.refusal = format!("{error:#}"))
                    .ok();
            }
            if Button::text("Cancel").show(ui, buttons.cut_right(80.0, GAP)).clicked() {
                answer = Some(Answer::Nothing);
            }
        });
        answer.or(is_dismissed.then_some(Answer::Nothing))
    }
}
