//! The shared editor in the framework's window.

mod handle;

use crate::params::{HostParam, HostParams};
use handle::{Handle, Presence};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::*;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor,
};
use parking_lot::Mutex;
use rustle_core::{Values, param};
use rustle_ui::desktop::Desktop;
use rustle_ui::settings::Settings;
use rustle_ui::{DEFAULT_SIZE, Editable, Host, MIN_SIZE, egui};
use std::sync::Arc;

const MAX_SIZE: f32 = 8192.0;
const RESIZE_HINT: ResizeHint =
    ResizeHint::resizable().with_min_logical_size(LogicalSize::new(MIN_SIZE[0], MIN_SIZE[1]));

/// Makes the framework's editor anew for each window, since only then can its size be set.
pub struct Opener<I: Editable> {
    params: Arc<HostParams<I>>,
    editor: Arc<Mutex<rustle_ui::Editor<I>>>,
    repaint: RepaintNotifier,
    /// The display's scale, as the last window found it.
    scale: Arc<Mutex<f64>>,
}

impl<I: Editable> Opener<I> {
    pub fn new(params: Arc<HostParams<I>>) -> Self {
        let repaint = RepaintNotifier::new();
        let from_audio_thread = repaint.clone();
        params.session.link.on_activity(move || from_audio_thread.request_repaint());
        Self {
            editor: Arc::new(Mutex::new(rustle_ui::Editor::new(params.session.clone()))),
            params,
            repaint,
            scale: Arc::new(Mutex::new(1.0)),
        }
    }

    /// The project's size, or else the one that the user last had.
    fn logical_size(&self) -> LogicalSize<f32> {
        let size = self.params.window.lock().or_else(|| Settings::read().window).unwrap_or(DEFAULT_SIZE);
        let allowed = |axis: usize| {
            if size[axis] >= MIN_SIZE[axis] { size[axis].min(MAX_SIZE) } else { MIN_SIZE[axis] }
        };
        LogicalSize::new(allowed(0), allowed(1))
    }
}

impl<I: Editable> Editor for Opener<I> {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn std::error::Error>> {
        let (waiter, presence) = handle::watch();
        let window = Window {
            presence: Some(presence),
            params: self.params.clone(),
            editor: self.editor.clone(),
            scale: self.scale.clone(),
            desktop: None,
        };
        let settings = EguiNiceSettings::new().with_tile(I::NAME).with_resize_hint(RESIZE_HINT);
        let editor = create_egui_editor(
            EguiEditorState::from_size(self.logical_size(), 1.0),
            self.repaint.clone(),
            settings,
            window,
        );
        let spawned = editor.ok_or("there is no editor")?.spawn(
            parent,
            wait_for_parent,
            fallback_scale,
            context,
            host,
        )?;
        Ok(Handle::wrap(spawned, waiter))
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.logical_size().into(), *self.scale.lock())
    }

    fn resize_hint(&self) -> ResizeHint {
        RESIZE_HINT
    }
}

/// Lives as long as one window.
struct Window<I: Editable> {
    params: Arc<HostParams<I>>,
    editor: Arc<Mutex<rustle_ui::Editor<I>>>,
    scale: Arc<Mutex<f64>>,
    desktop: Option<Desktop>,
    presence: Option<Presence>,
}

impl<I: Editable> NiceEguiApp for Window<I> {
    fn build(
        &mut self,
        egui: egui::Context,
        context: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        if let Some(presence) = self.presence.take() {
            presence.tie_to_thread();
        }
        *self.scale.lock() = frame.baseview_window().scale_factor();
        self.desktop =
            Some(Desktop::new(&egui, frame.baseview_window(), context.plugin_api() != PluginApi::Standalone));
        self.editor.lock().open(Gestures { params: self.params.clone(), context });
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let (Some(desktop), mut editor) = (&mut self.desktop, self.editor.lock()) else { return };
        // A fault in the editor must not take the host's project with it.
        let shown = rustle_core::Job::guard(|| {
            editor.show(ui);
            let dropped = desktop.update(ui.ctx())?;
            editor.drop_files(ui.ctx(), dropped, desktop.drop_point());
            editor.take_drag().map_or(Ok(()), |file| desktop.drag(ui.ctx(), frame.baseview_window(), file))
        });
        editor.report(shown);
    }

    fn resized(&mut self, size: WindowSize) {
        *self.scale.lock() = size.scale_factor;
        *self.params.window.lock() = Some([size.logical.width as f32, size.logical.height as f32]);
    }
}

impl<I: Editable> Drop for Window<I> {
    fn drop(&mut self) {
        if self.desktop.take().is_some() {
            self.editor.lock().close();
            Settings::update(|settings| settings.window = self.params.window.lock().or(settings.window));
        }
    }
}

struct Gestures<I: Editable> {
    params: Arc<HostParams<I>>,
    context: GuiContext,
}

impl<I: Editable> Host for Gestures<I> {
    fn values(&self) -> Values {
        self.params.values()
    }

    fn begin(&self, index: usize) {
        match &self.params.all[index] {
            HostParam::Number(param) => self.context.param_setter().begin_set_parameter(param),
            HostParam::Choice(param) => self.context.param_setter().begin_set_parameter(param),
        }
    }

    fn set(&self, index: usize, value: f32) {
        match (&self.params.all[index], param::all::<I>().nth(index)) {
            (HostParam::Number(param), Some(spec)) => {
                self.context.param_setter().set_parameter(param, spec.normalise(value))
            }
            (HostParam::Choice(param), _) => self.context.param_setter().set_parameter(param, value as i32),
            _ => {}
        }
    }

    fn end(&self, index: usize) {
        match &self.params.all[index] {
            HostParam::Number(param) => self.context.param_setter().end_set_parameter(param),
            HostParam::Choice(param) => self.context.param_setter().end_set_parameter(param),
        }
    }

    fn mark_modified(&self) {
        let (setter, edited) = (self.context.param_setter(), &self.params.edited);
        setter.begin_set_parameter(edited);
        setter.set_parameter(edited, !edited.value());
        setter.end_set_parameter(edited);
    }
}
