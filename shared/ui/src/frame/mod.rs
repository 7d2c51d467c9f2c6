//! The window: header, sources, picture, controls and footer.

mod banners;
mod batch;
mod controls;
mod export;
mod footer;
mod header;
mod length;
mod presets;
mod sources;
mod status;

use crate::chooser::{self, Chooser, Errand, Purpose};
use crate::cues::CueView;
use crate::guide::{GuideTake, guide_bar};
use crate::layout::Cut;
use crate::settings::Settings;
use crate::takes::Takes;
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::{Desk, Editable, Host, Picture, widgets};
use egui::{Pos2, Rect, Ui};
use rustle_core::Voice;
use rustle_core::disk::is_preset_or_model;
use rustle_core::param::Place;
use rustle_files::disk;
use rustle_shell::cues::character;
use rustle_shell::{Intent, Session};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// In points.
pub const DEFAULT_SIZE: [f32; 2] = [1040.0, 700.0];
pub const MIN_SIZE: [f32; 2] = [900.0, 600.0];
const MARGIN: f32 = 12.0;
/// How often progress is redrawn, and the host asked whether it took up a value.
const POLL_S: f32 = 0.04;

/// It lives as long as the plugin, so that history and takes outlast the window.
pub struct Editor<I: Editable> {
    desk: Desk<I>,
    picture: I::Picture,
    cues: CueView<I>,
    takes: Takes<I>,
    guide_take: GuideTake<I>,
    presets: presets::Presets<I>,
    sources: sources::Sources,
    footer: footer::Footer,
    length: length::Length,
    export: export::Export,
    chooser: Option<Chooser>,
    /// Where the cues are, while they are shown.
    cue_area: Option<Rect>,
    page: Place,
}

impl<I: Editable> Editor<I> {
    pub fn new(session: Arc<Session<I>>) -> Self {
        Self {
            desk: Desk::new(session),
            picture: Default::default(),
            cues: Default::default(),
            takes: Default::default(),
            guide_take: Default::default(),
            presets: Default::default(),
            sources: Default::default(),
            footer: Default::default(),
            length: length::Length::usual::<I>(),
            export: Default::default(),
            chooser: None,
            cue_area: None,
            page: Place::Main,
        }
    }

    pub fn open(&mut self, host: impl Host + 'static) {
        // A project that is still being opened shows its progress instead.
        if !self.desk.session.is_restoring() {
            self.desk.session.ensure_sound();
        }
        self.desk.attach(Some(Box::new(host)));
    }

    /// A capture and a performance are kept, and an export goes on. All else stops.
    pub fn close(&mut self) {
        self.sources.finish_capture(&mut self.desk);
        self.footer.stop(&self.desk);
        self.desk.put_guide_aside();
        self.takes.close(&self.desk);
        self.cues.close(&self.desk);
        (self.picture, self.presets, self.chooser, self.export.is_open) = Default::default();
        self.desk.attach(None);
    }

    /// Opens files that were dropped or named: a preset, or else recordings.
    pub fn open_files(&mut self, context: &egui::Context, paths: Vec<PathBuf>) {
        self.chosen(context, Purpose::Load, paths);
    }

    /// Takes files that were dropped at `point`: on the guide's bar as a guide, on the cues as cues, and elsewhere as [`Self::open_files`] does.
    pub fn drop_files(&mut self, context: &egui::Context, paths: Vec<PathBuf>, point: Option<Pos2>) {
        let is_on_bar =
            self.desk.guiding.bar.zip(point).is_some_and(|(bar, point)| bar.expand(GAP).contains(point));
        let is_on_cues = self.cue_area.zip(point).is_some_and(|(area, point)| area.contains(point));
        if is_on_bar && !paths.is_empty() {
            self.desk.load_guide(context, &paths);
        } else if is_on_cues && !paths.is_empty() && !paths.iter().any(|path| is_preset_or_model(path)) {
            self.cues.import(context, &mut self.desk, &paths);
        } else {
            self.open_files(context, paths);
        }
    }

    /// The file of a take that the user has just begun to drag.
    pub fn take_drag(&mut self) -> Option<PathBuf> {
        self.desk.dragged.take()
    }

    /// Shows an error from outside the editor.
    pub fn report(&mut self, result: anyhow::Result<()>) {
        self.desk.report(result);
    }

    fn chosen(&mut self, context: &egui::Context, purpose: Purpose, paths: Vec<PathBuf>) {
        match (purpose, &paths[..]) {
            (_, []) => {}
            (Purpose::ExportFolder, [folder, ..]) => self.export.set_folder(folder),
            (Purpose::Room, [path, ..]) => {
                let (patch, path) = ((*self.desk.status.patch).clone(), path.clone());
                self.desk.load_with(Intent::Edit, &[("room", "own")], move |_| patch.with_room(&path));
            }
            (Purpose::Study, _) => {
                let patch = (*self.desk.status.patch).clone();
                self.desk.load(move |job| I::study(patch, &paths, job));
            }
            (Purpose::Load | Purpose::Add, [only]) if Self::can_only_be_cues(only) => {
                self.cues.import(context, &mut self.desk, &paths)
            }
            (_, [only]) if purpose == Purpose::Curve || disk::has_extension(only, chooser::CURVES) => {
                let (mut patch, path) = ((*self.desk.status.patch).clone(), only.clone());
                self.desk
                    .load_with(Intent::Edit, &[], move |_| I::set_curve(&mut patch, &path).map(|()| patch));
            }
            (_, [only]) if purpose == Purpose::Preset || is_preset_or_model(only) => {
                self.presets.read(context, only.clone())
            }
            _ => sources::load(&mut self.desk, paths.clone(), purpose == Purpose::Add),
        }
    }

    /// A MIDI file, or a character unless the instrument plays animations itself.
    fn can_only_be_cues(path: &Path) -> bool {
        let is_character = I::OTHER_SOURCES.is_empty() && character::is_character(path);
        I::Voice::PLAYS_CUES && (is_character || disk::has_extension(path, &["mid", "midi"]))
    }

    fn choose(&mut self, ui: &Ui, errand: Errand) {
        let recent = || Settings::read().recent.first().and_then(|file| file.parent()).map(PathBuf::from);
        let start = match errand {
            Errand::For(Purpose::ExportFolder) => self.export.folder().ok(),
            Errand::For(_) | Errand::Cues => recent(),
            Errand::Guide => self.desk.guiding.folder.clone().or_else(recent),
        };
        self.chooser = Some(Chooser::open(ui.ctx(), errand, I::OTHER_SOURCES, start));
    }

    /// An instrument has a guide's bar under its picture while it listens. An effect's picture places its own.
    fn sidechain_guide(&mut self, ui: &Ui, picture: &mut Rect) {
        if I::EFFECT {
            return;
        }
        if I::listens(&self.desk.values) {
            guide_bar(ui, picture.cut_bottom(CONTROL_HEIGHT, GAP), &mut self.desk);
        } else {
            self.desk.stop_guide();
            self.desk.guiding.bar = None;
        }
    }

    /// The picture, or the cues. It leaves `area` as the part that a banner may cover.
    fn middle(&mut self, ui: &mut Ui, area: &mut Rect, toolbar: &mut Rect) {
        self.cue_area = self.desk.shows_cues.then_some(*area);
        if self.desk.shows_cues {
            self.desk.stop_guide();
            self.desk.guiding.bar = None;
            *area = self.cues.show(ui, *area, toolbar, &mut self.desk);
        } else {
            self.sidechain_guide(ui, area);
            self.picture.show(ui, *area, toolbar, &mut self.desk);
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let mut window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0, theme::BACKGROUND);
        if !theme::apply(ui.ctx(), I::ACCENT) {
            return;
        }
        let is_waiting = self.desk.refresh(ui.input(|input| input.time));
        self.desk.typed_label = self.export.typed_label();
        self.desk.update_guide(ui.ctx());
        self.guide_take.update(ui.ctx(), &self.desk, &mut self.takes);
        self.takes.update(ui.ctx(), &mut self.desk);
        self.cues.update(&mut self.desk);
        widgets::set_clock(ui, self.desk.cues.clock);
        self.presets.update(&mut self.desk, &mut self.takes);
        self.export.update(&mut self.desk);

        // A host may insist on less than the least size. The layout then runs off the edge, whole.
        window.max = window.max.max(window.min + MIN_SIZE.into());
        let mut area = window.shrink2([MARGIN, 0.0].into());
        self.header(ui, area.cut_top(52.0, 0.0));
        let status = area.cut_bottom(32.0, 0.0);
        self.footer(ui, area.cut_bottom(64.0, GAP));
        let controls = area.cut_bottom(112.0, GAP);
        panel(ui, controls);
        controls::show(ui, controls.shrink(GAP), &mut self.desk, &mut self.page);

        panel(ui, area);
        let mut area = area.shrink(GAP);
        let mut toolbar = area.cut_top(CONTROL_HEIGHT, GAP);
        self.middle(ui, &mut area, &mut toolbar);
        if std::mem::take(&mut self.cues.wants_file) {
            self.choose(ui, Errand::Cues);
        }
        if let Some(purpose) = self.desk.wants.take() {
            self.choose(ui, Errand::For(purpose));
        }
        if std::mem::take(&mut self.desk.guiding.wants_file) {
            self.choose(ui, Errand::Guide);
        }
        self.sources(ui, toolbar);
        // An error must not cover the buttons that stop a guide and choose another.
        let above_guide = self.desk.guiding.bar.map_or(area, |bar| area.with_max_y(bar.top()));
        banners::show(ui, above_guide, &mut self.desk);
        self.status(ui, status);

        if let Some(purpose) = self.export.dialog(ui, &mut self.desk, &mut self.takes, &mut self.length) {
            self.choose(ui, Errand::For(purpose));
        }
        match Chooser::show(&mut self.chooser, ui) {
            Some((Errand::For(purpose), paths)) => self.chosen(ui.ctx(), purpose, paths),
            Some((Errand::Guide, paths)) => self.desk.load_guide(ui.ctx(), &paths),
            Some((Errand::Cues, paths)) if !paths.is_empty() => {
                self.cues.import(ui.ctx(), &mut self.desk, &paths)
            }
            _ => {}
        }
        if is_waiting
            || self.cues.is_busy()
            || self.desk.status.progress.is_some()
            || self.export.job().or(self.takes.job()).is_some()
            || self.sources.is_capturing()
        {
            ui.ctx().request_repaint_after_secs(POLL_S);
        }
    }
}

fn panel(ui: &Ui, area: Rect) {
    ui.painter().rect_filled(area, theme::RADIUS + 2, theme::PANEL);
}
