//! All the instruments behind one window. Each is made when it is first shown, and then keeps its sound and its takes.

use super::last_sound::LastSound;
use crate::Visitor;
use crate::editor::{Content, Switchable, View};
use crate::instance::{Hosted, Instance};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::{Frame, RepaintNotifier};
use parking_lot::Mutex;
use rustle_ui::desktop::Desktop;
use rustle_ui::preferences::Preferences;
use rustle_ui::{Editable, egui};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Acquire, Ordering::Relaxed, Ordering::Release};
use std::sync::{Arc, OnceLock};

struct Unit {
    instance: Arc<dyn Hosted>,
    view: Box<dyn Switchable>,
    last_sound: LastSound,
    is_edited: Arc<AtomicBool>,
}

struct Slot {
    id: &'static str,
    name_and_description: [&'static str; 2],
    make: fn(&Rack) -> Unit,
    unit: OnceLock<Unit>,
}

impl Visitor for Slot {
    fn visit<I: Editable>() -> Self {
        Self {
            id: I::ID,
            name_and_description: [I::NAME, I::DESCRIPTION],
            make: make::<I>,
            unit: OnceLock::new(),
        }
    }
}

fn make<I: Editable>(rack: &Rack) -> Unit {
    let instance = Instance::<I>::new();
    instance.params.session.link.set_free_running();
    let is_edited = Arc::new(AtomicBool::new(false));
    let instruments = rack.slots.iter().map(|slot| slot.name_and_description).collect();
    let view =
        View::new(instance.params.clone(), rack.repaint.clone()).without_host(instruments, is_edited.clone());
    Unit { last_sound: LastSound::restore(I::ID, &*instance), instance, view: Box::new(view), is_edited }
}

pub struct Rack {
    slots: Vec<Slot>,
    /// The place of the one that is shown and heard. Its unit has been made.
    current: AtomicUsize,
    rate: OnceLock<f64>,
    pub repaint: RepaintNotifier,
    size: Mutex<Option<[f32; 2]>>,
    /// While there is a window.
    context: Mutex<Option<GuiContext>>,
}

impl Rack {
    pub fn new(first_id: &str) -> Self {
        let slots = crate::instruments::<Slot>();
        let first = slots.iter().position(|slot| slot.id == first_id).unwrap_or(0);
        let rack = Self {
            slots,
            current: first.into(),
            rate: OnceLock::new(),
            repaint: RepaintNotifier::new(),
            size: Mutex::default(),
            context: Mutex::default(),
        };
        rack.unit(first);
        rack
    }

    pub fn current(&self) -> usize {
        self.current.load(Acquire)
    }

    fn unit(&self, place: usize) -> &Unit {
        let slot = &self.slots[place];
        slot.unit.get_or_init(|| (slot.make)(self))
    }

    fn units(&self) -> impl Iterator<Item = &Unit> {
        self.slots.iter().filter_map(|slot| slot.unit.get())
    }

    /// For a place that is, or has been, the current one. It neither waits nor allocates.
    pub fn instance(&self, place: usize) -> &dyn Hosted {
        &*self.unit(place).instance
    }

    pub fn activate(&self, rate: f64) -> bool {
        self.instance(self.current()).activate(*self.rate.get_or_init(|| rate))
    }

    pub fn deactivate(&self) {
        self.units().for_each(|unit| unit.instance.deactivate());
    }

    /// Writes the sounds that the user has edited since they were last written.
    pub fn keep_edited(&self) {
        self.units().filter(|unit| unit.is_edited.swap(false, Relaxed)).for_each(Unit::keep);
    }

    /// Writes all that have changed, whether by the user, by MIDI or by learning.
    pub fn keep_all(&self) {
        self.units().for_each(Unit::keep);
    }

    fn switch(&self, place: usize) {
        self.unit(self.current()).view.close();
        let is_new = self.slots[place].unit.get().is_none();
        let instance = self.unit(place).instance.clone();
        if let Some(&rate) = self.rate.get().filter(|_| is_new) {
            // That waits for the sound, and the window shows its progress meanwhile.
            std::thread::spawn(move || instance.activate(rate));
        }
        self.current.store(place, Release);
        self.open_current();
    }

    fn open_current(&self) {
        let Some(context) = self.context.lock().clone() else { return };
        let (id, view) = (self.slots[self.current()].id, &self.unit(self.current()).view);
        view.open(context);
        // A home that cannot be written to is reported when there is a sound to lose.
        let _ = Preferences::update(|preferences| preferences.instrument = id.to_owned());
    }
}

impl Unit {
    fn keep(&self) {
        self.view.report(self.last_sound.keep(&*self.instance));
    }
}

impl Content for Rack {
    fn title(&self) -> &'static str {
        // There, a window keeps its first title.
        if cfg!(target_os = "macos") { "Rustle" } else { self.unit(self.current()).view.title() }
    }

    fn size(&self) -> &Mutex<Option<[f32; 2]>> {
        &self.size
    }

    fn open(&self, context: GuiContext) {
        *self.context.lock() = Some(context);
        self.open_current();
    }

    fn show(&self, ui: &mut egui::Ui, desktop: &mut Desktop, frame: &mut Frame) {
        let view = &self.unit(self.current()).view;
        view.show(ui, desktop, frame);
        if let Some(place) = view.take_switch().filter(|&place| place != self.current()) {
            self.switch(place);
            desktop.set_title(frame.baseview_window(), self.title());
            ui.ctx().request_repaint();
        }
    }

    fn close(&self) {
        self.unit(self.current()).view.close();
        *self.context.lock() = None;
    }
}
