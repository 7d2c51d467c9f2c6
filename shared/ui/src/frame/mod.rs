//! The window: header, sources, picture, controls and footer.

mod banners;
mod controls;
mod export;
mod files;
mod footer;
mod header;
mod keys;
mod length;
mod play;
mod presets;
mod size;
mod sources;
mod status;

use crate::chooser::Chooser;
use crate::cues::CueView;
use crate::desk::View;
use crate::guide::{GuideTake, guide_bar};
use crate::layout::Cut;
use crate::source::SourceView;
use crate::takes::{Recipe, Takes};
use crate::theme::{self, CONTROL_HEIGHT, GAP};
use crate::tile::Tiles;
use crate::widgets::meter::Meter;
use crate::{Desk, Editable, Host, Picture, widgets};
use egui::{Rect, Ui};
use rustle_core::param::Place;
use rustle_shell::Session;
use std::path::PathBuf;
use std::sync::Arc;

/// In points.
pub const DEFAULT_SIZE: [f32; 2] = [1040.0, 700.0];
pub const MIN_SIZE: [f32; 2] = [900.0, 600.0];
const MARGIN: f32 = 12.0;
/// How often progress is redrawn, and the host asked whether it took up a value.
const POLL_S: f32 = 0.04;

/// What an editor has when it is no host's guest.
struct Standalone {
    /// The name and the description of each that the window can switch to.
    instruments: Vec<[&'static str; 2]>,
    wanted: Option<usize>,
    size: size::Guard,
}

/// It lives as long as the plugin, so that history and takes outlast the window.
pub struct Editor<I: Editable> {
    desk: Desk<I>,
    picture: I::Picture,
    cues: CueView<I>,
    takes: Takes<I>,
    guide_take: GuideTake<I>,
    presets: presets::Presets<I>,
    sources: sources::Sources,
    source_view: SourceView,
    play: play::Play,
    tiles: Tiles,
    meter: Meter,
    watch: Option<status::Watch>,
    keyboard: keys::Keyboard,
    standalone: Option<Standalone>,
    length: length::Length,
    export: export::Export,
    chooser: Option<Chooser>,
    /// The take that a file is being chosen for.
    to_save: Option<Recipe<I>>,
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
            source_view: Default::default(),
            play: Default::default(),
            tiles: Default::default(),
            meter: Default::default(),
            watch: None,
            keyboard: Default::default(),
            standalone: None,
            length: length::Length::usual::<I>(),
            export: Default::default(),
            chooser: None,
            to_save: None,
            cue_area: None,
            page: Place::Main,
        }
    }

    /// Gives it the keyboard, and a menu of instruments with these names and descriptions.
    pub fn stand_alone(&mut self, instruments: Vec<[&'static str; 2]>) {
        self.standalone = Some(Standalone { instruments, wanted: None, size: Default::default() });
    }

    /// The place among those of the instrument that the user has just chosen.
    pub fn take_switch(&mut self) -> Option<usize> {
        self.standalone.as_mut()?.wanted.take()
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
        self.play.stop(&mut self.desk);
        self.tiles.stop(&self.desk);
        self.desk.put_guide_aside();
        self.takes.close(&self.desk);
        self.cues.close(&self.desk);
        self.presets.close();
        self.picture = Default::default();
        self.source_view = Default::default();
        self.keyboard = Default::default();
        self.chooser = None;
        self.to_save = None;
        self.export.is_open = false;
        self.desk.attach(None);
    }

    /// The file of a take that the user has just begun to drag.
    pub fn take_drag(&mut self) -> Option<PathBuf> {
        self.desk.dragged.take()
    }

    /// Shows an error from outside the editor.
    pub fn report(&mut self, result: anyhow::Result<()>) {
        self.desk.report(result);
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

    fn middle(&mut self, ui: &mut Ui, mut area: Rect, toolbar: &mut Rect) {
        self.cue_area = (self.desk.view == View::Cues).then_some(area);
        if self.desk.view != View::Picture {
            self.desk.stop_guide();
            self.desk.guiding.bar = None;
        }
        match self.desk.view {
            View::Picture => {
                self.sidechain_guide(ui, &mut area);
                self.picture.show(ui, area, toolbar, &mut self.desk);
            }
            View::Cues => self.cues.show(ui, area, toolbar, &mut self.desk),
            View::Source => self.source_view.show(ui, area, toolbar, &mut self.desk),
        }
    }

    /// Takes in what has happened since the last frame. Returns whether a value is still on its way to the host.
    fn update(&mut self, ui: &Ui) -> bool {
        let is_waiting = self.desk.refresh(ui.input(|input| input.time));
        self.desk.typed_label = self.export.typed_label();
        self.desk.update_guide(ui.ctx());
        self.guide_take.update(ui.ctx(), &self.desk, &mut self.takes);
        self.takes.update(ui.ctx(), &mut self.desk);
        self.cues.update(&mut self.desk);
        widgets::set_clock(ui, self.desk.cues.clock);
        if self.presets.update(ui.ctx(), &mut self.desk, &mut self.takes) {
            self.play.stop(&mut self.desk);
        }
        self.source_view.update(&mut self.desk);
        self.desk.update_audition(ui.ctx());
        self.desk.update_touch(ui.ctx(), !is_waiting);
        self.export.update(&mut self.desk);
        if let Some(standalone) = &mut self.standalone {
            standalone.size.update(ui, self.desk.now_s);
            self.keys(ui);
        }
        is_waiting
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let mut window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0, theme::BACKGROUND);
        if !theme::apply(ui.ctx(), I::ACCENT) {
            return;
        }
        let is_waiting = self.update(ui);
        let shown_error = self.desk.status.error.clone();

        // A host may insist on less than the least size. The layout then runs off the edge, whole.
        window.max = window.max.max(window.min + MIN_SIZE.into());
        let mut area = window.shrink2([MARGIN, 0.0].into());
        self.header(ui, area.cut_top(52.0, 0.0));
        let status = area.cut_bottom(32.0, 0.0);
        self.footer(ui, area.cut_bottom(64.0, GAP));
        let layout = controls::Layout::of::<I>(window.size());
        let controls = area.cut_bottom(layout.height(), GAP);
        panel(ui, controls);
        controls::show(ui, controls.shrink(GAP), &mut self.desk, &mut self.page, layout);

        panel(ui, area);
        let mut area = area.shrink(GAP);
        let mut toolbar = area.cut_top(CONTROL_HEIGHT, GAP);
        banners::show(ui, &mut area, &mut self.desk);
        self.middle(ui, area, &mut toolbar);
        self.sources(ui, toolbar);
        self.status(ui, status);
        self.desk.show_midi_menu(ui);
        self.dialogs(ui);
        self.keyboard.end_frame(ui);

        if self.desk.session.status().error != shown_error {
            ui.ctx().request_repaint();
        } else if is_waiting || self.is_busy() {
            ui.ctx().request_repaint_after_secs(POLL_S);
        }
    }

    fn is_busy(&self) -> bool {
        let has_job = self.export.job().or(self.takes.job()).is_some();
        has_job || self.cues.is_busy() || self.desk.status.progress.is_some() || self.sources.is_capturing()
    }
}

fn panel(ui: &Ui, area: Rect) {
    ui.painter().rect_filled(area, theme::RADIUS + 2, theme::PANEL);
}
