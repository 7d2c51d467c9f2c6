//! One instrument's editor, for a window that does not know which it is.

use super::hosts::{Direct, Gestures};
use crate::params::HostParams;
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::{Frame, RepaintNotifier};
use parking_lot::Mutex;
use rustle_ui::desktop::Desktop;
use rustle_ui::{Editable, Editor, egui};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// What a window shows. It outlasts the window.
pub trait Content: Send + Sync {
    fn title(&self) -> &'static str;
    /// In points, once a window has had one.
    fn size(&self) -> &Mutex<Option<[f32; 2]>>;
    fn open(&self, context: GuiContext);
    fn show(&self, ui: &mut egui::Ui, desktop: &mut Desktop, frame: &mut Frame);
    fn close(&self);
}

/// An editor that the standalone can switch away from.
pub trait Switchable: Content {
    /// The place among the instruments of the one that the user has just chosen.
    fn take_switch(&self) -> Option<usize>;
    fn report(&self, result: anyhow::Result<()>);
}

pub struct View<I: Editable> {
    params: Arc<HostParams<I>>,
    editor: Mutex<Editor<I>>,
    /// With no host, this is set whenever the user changes something.
    is_edited: Option<Arc<AtomicBool>>,
}

impl<I: Editable> View<I> {
    pub fn new(params: Arc<HostParams<I>>, repaint: RepaintNotifier) -> Self {
        params.session.link.on_activity(move || repaint.request_repaint());
        Self { editor: Mutex::new(Editor::new(params.session.clone())), params, is_edited: None }
    }

    /// `instruments` are the names and descriptions for its menu.
    pub fn without_host(mut self, instruments: Vec<[&'static str; 2]>, is_edited: Arc<AtomicBool>) -> Self {
        self.editor.get_mut().stand_alone(instruments);
        Self { is_edited: Some(is_edited), ..self }
    }
}

impl<I: Editable> Content for View<I> {
    fn title(&self) -> &'static str {
        I::NAME
    }

    fn size(&self) -> &Mutex<Option<[f32; 2]>> {
        &self.params.window
    }

    fn open(&self, context: GuiContext) {
        let params = self.params.clone();
        match self.is_edited.clone() {
            Some(is_edited) => self.editor.lock().open(Direct::new(params, is_edited)),
            None => self.editor.lock().open(Gestures { params, context }),
        }
    }

    fn show(&self, ui: &mut egui::Ui, desktop: &mut Desktop, frame: &mut Frame) {
        let mut editor = self.editor.lock();
        // A fault in the editor must not take the host's project with it.
        let shown = rustle_core::Job::guard(|| {
            editor.show(ui);
            let dropped = desktop.update(ui.ctx())?;
            editor.drop_files(ui.ctx(), dropped, desktop.drop_point());
            editor.take_drag().map_or(Ok(()), |file| desktop.drag(ui.ctx(), frame.baseview_window(), file))
        });
        editor.report(shown);
    }

    fn close(&self) {
        self.editor.lock().close();
    }
}

impl<I: Editable> Switchable for View<I> {
    fn take_switch(&self) -> Option<usize> {
        self.editor.lock().take_switch()
    }

    fn report(&self, result: anyhow::Result<()>) {
        self.editor.lock().report(result);
    }
}
