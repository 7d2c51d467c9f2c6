//! The shared editor in the framework's window.

mod handle;
mod hosts;
mod view;

pub use view::{Content, Switchable, View};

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
use rustle_ui::desktop::Desktop;
use rustle_ui::preferences::{Preferences, ZOOMS};
use rustle_ui::settings::Settings;
use rustle_ui::{DEFAULT_SIZE, MIN_SIZE, egui};
use std::sync::Arc;

const MAX_SIZE: f32 = 8192.0;

/// How many pixels a point is: the product of these two.
struct Scale {
    /// As the last window found it.
    display: f64,
    /// That of the window, while there is one.
    zoom: Option<f32>,
}

impl Scale {
    fn zoom(&self) -> f32 {
        self.zoom.unwrap_or_else(|| Preferences::read().zoom())
    }
}

fn resize_hint(zoom: f32) -> ResizeHint {
    ResizeHint::resizable().with_min_logical_size(LogicalSize::new(zoom * MIN_SIZE[0], zoom * MIN_SIZE[1]))
}

/// Makes the framework's editor anew for each window, since only then can its size be set.
pub struct Opener {
    content: Arc<dyn Content>,
    repaint: RepaintNotifier,
    scale: Arc<Mutex<Scale>>,
}

impl Opener {
    /// `repaint` is what the content asks for a new frame with.
    pub fn new(content: Arc<dyn Content>, repaint: RepaintNotifier) -> Self {
        Self { content, repaint, scale: Arc::new(Mutex::new(Scale { display: 1.0, zoom: None })) }
    }

    /// The project's size, or else the one that the user last had.
    fn size_in_points(&self) -> [f32; 2] {
        let size = self.content.size().lock().or_else(|| Settings::read().window).unwrap_or(DEFAULT_SIZE);
        [0, 1]
            .map(|axis| if size[axis] >= MIN_SIZE[axis] { size[axis].min(MAX_SIZE) } else { MIN_SIZE[axis] })
    }
}

impl Editor for Opener {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn std::error::Error>> {
        crate::pin::graphics();
        let (waiter, presence) = handle::watch();
        let window = Window {
            presence: Some(presence),
            content: self.content.clone(),
            scale: self.scale.clone(),
            desktop: None,
            egui: None,
        };
        // The window's own least size cannot change, so it is that of the least zoom.
        let hint = resize_hint(*ZOOMS.start());
        let settings = EguiNiceSettings::new().with_tile(self.content.title()).with_resize_hint(hint);
        let [width, height] = self.size_in_points();
        let zoom = self.scale.lock().zoom();
        let state = EguiEditorState::from_size(LogicalSize::new(width, height), zoom);
        let editor = create_egui_editor(state, self.repaint.clone(), settings, window);
        let spawned = editor.ok_or("there is no editor")?.spawn(
            parent,
            wait_for_parent,
            fallback_scale,
            context,
            host,
        )?;
        Ok(Handle::wrap(spawned, waiter, self.scale.clone()))
    }

    fn size(&self) -> NativeSize<u32> {
        let size = self.size_in_points();
        let scale = self.scale.lock();
        let [width, height] = size.map(|points| points * scale.zoom());
        NativeSize::from_size(LogicalSize::new(width, height).into(), scale.display)
    }

    fn resize_hint(&self) -> ResizeHint {
        resize_hint(self.scale.lock().zoom())
    }
}

/// Lives as long as one window.
struct Window {
    content: Arc<dyn Content>,
    scale: Arc<Mutex<Scale>>,
    desktop: Option<Desktop>,
    egui: Option<egui::Context>,
    presence: Option<Presence>,
}

impl NiceEguiApp for Window {
    fn build(
        &mut self,
        egui: egui::Context,
        context: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        if let Some(presence) = self.presence.take() {
            presence.tie_to_thread();
        }
        // The menu is the one way to zoom, so that the choice is kept.
        egui.options_mut(|options| options.zoom_with_keyboard = false);
        let mut scale = self.scale.lock();
        *scale = Scale { display: frame.baseview_window().scale_factor(), zoom: Some(scale.zoom()) };
        drop(scale);
        self.desktop =
            Some(Desktop::new(&egui, frame.baseview_window(), context.plugin_api() != PluginApi::Standalone));
        self.egui = Some(egui);
        self.content.open(context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        if let Some(desktop) = &mut self.desktop {
            self.content.show(ui, desktop, frame);
        }
    }

    /// Its scale has egui's zoom in it, which is still 1 until the first frame.
    fn resized(&mut self, size: WindowSize) {
        let egui_zoom = self.egui.as_ref().map_or(1.0, egui::Context::zoom_factor);
        let mut scale = self.scale.lock();
        scale.display = size.scale_factor / f64::from(egui_zoom);
        let points = size.physical.to_logical::<f32>(scale.display * f64::from(scale.zoom()));
        drop(scale);
        *self.content.size().lock() = Some([points.width, points.height]);
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.scale.lock().zoom = Some(zoom);
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        if self.desktop.take().is_some() {
            self.content.close();
            self.scale.lock().zoom = None;
            Settings::update(|settings| settings.window = self.content.size().lock().or(settings.window));
        }
    }
}
