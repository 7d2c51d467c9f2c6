//! Row 15 on Windows: dragging out and dropping in. On Linux, tests/python does these with Ardour and the standalone.

#![expect(unsafe_code, reason = "OLE is a C++ interface")]

use crate::editor::{open, play_a_take};
use crate::fixture::{RATE, Running, Subject, document_of};
use crate::screen::Frame;
use crate::screen::system::HostWindow;
use crate::signal::assert_same;
use clack_extensions::gui::GuiSize;
use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::rc::Rc;
use windows::Win32::Foundation::{HWND, POINTL};
use windows::Win32::Graphics::Gdi::{RDW_ALLCHILDREN, RDW_INVALIDATE, RDW_UPDATENOW, RedrawWindow};
use windows::Win32::System::Com::{DATADIR_GET, FORMATETC, IDataObject};
use windows::Win32::System::Ole::*;
use windows::Win32::System::SystemServices::MODIFIERKEYS_FLAGS;
use windows::Win32::UI::Shell::{DragQueryFileW, HDROP};
use windows_core::{Ref, Result, implement};

/// Where the other window stands, and a point in it.
const BESIDE: i32 = 1100;
const ONTO_IT: &str = "mousemove 1380 300 sleep 0.2 mousemove 1400 300";

/// A DAW's timeline. It finds a file as DAWs do, by listing the formats that are offered.
#[implement(IDropTarget)]
struct Timeline<'a> {
    while_hovering: Box<dyn Fn() + 'a>,
    dropped: Rc<RefCell<Vec<PathBuf>>>,
}

impl IDropTarget_Impl for Timeline_Impl<'_> {
    fn DragEnter(
        &self,
        _: Ref<IDataObject>,
        keys: MODIFIERKEYS_FLAGS,
        at: &POINTL,
        effect: *mut DROPEFFECT,
    ) -> Result<()> {
        self.DragOver(keys, at, effect)
    }

    fn DragOver(&self, _: MODIFIERKEYS_FLAGS, _: &POINTL, effect: *mut DROPEFFECT) -> Result<()> {
        (self.while_hovering)();
        // SAFETY: OLE passes what the source allows, in the place for the answer.
        assert_eq!(unsafe { *effect }, DROPEFFECT_COPY, "a DAW must not be allowed to move a take");
        Ok(())
    }

    fn DragLeave(&self) -> Result<()> {
        Ok(())
    }

    fn Drop(
        &self,
        data: Ref<IDataObject>,
        _: MODIFIERKEYS_FLAGS,
        _: &POINTL,
        _: *mut DROPEFFECT,
    ) -> Result<()> {
        let (mut formats, mut name) = ([FORMATETC::default()], vec![0; 32_768]);
        // SAFETY: the buffers outlive the calls, and this format comes as global memory.
        let length = unsafe {
            data.ok()?.EnumFormatEtc(DATADIR_GET.0 as u32)?.Next(&mut formats, None).ok()?;
            assert_eq!(formats[0].cfFormat, CF_HDROP.0);
            let mut medium = data.ok()?.GetData(&formats[0])?;
            let length = DragQueryFileW(HDROP(medium.u.hGlobal.0), 0, Some(&mut name));
            ReleaseStgMedium(&mut medium);
            length
        };
        self.dropped.borrow_mut().push(String::from_utf16_lossy(&name[..length as usize]).into());
        Ok(())
    }
}

/// Drags the first take along `path`, more slowly each time, until `has_arrived`.
fn carry(frame: &Frame, running: &mut Running, path: &str, mut has_arrived: impl FnMut() -> bool) {
    let mut hesitations_s = (0..).map(|tries| 0.3 * f64::from(1 << tries));
    frame.until(running, "the drop", |frame, running| {
        let wait = format!("sleep {}", hesitations_s.next().unwrap_or_default());
        frame.act(&format!(
            "mousemove 130 640 {wait} mousedown 1 {wait} mousemove 130 600 {wait} {path} {wait} mouseup 1"
        ));
        frame.pause(running);
        has_arrived()
    });
}

/// Returns the file that arrives.
fn carry_to_a_timeline(frame: &Frame, running: &mut Running, while_hovering: impl Fn()) -> PathBuf {
    let window = HostWindow::open(GuiSize { width: 600, height: 600 });
    window.place(BESIDE);
    let dropped = Rc::new(RefCell::new(Vec::new()));
    let target =
        IDropTarget::from(Timeline { while_hovering: Box::new(while_hovering), dropped: dropped.clone() });
    // SAFETY: the window is this thread's, on which the editor has initialised OLE, and the target is revoked below.
    unsafe { RegisterDragDrop(window.0, &target) }.unwrap();
    carry(frame, running, ONTO_IT, || !dropped.borrow().is_empty());
    // SAFETY: it takes only a number.
    unsafe { RevokeDragDrop(window.0) }.unwrap();
    dropped.take().remove(0)
}

fn repaint_now(window: HWND) {
    // SAFETY: it takes only numbers.
    unsafe { RedrawWindow(Some(window), None, None, RDW_INVALIDATE | RDW_ALLCHILDREN | RDW_UPDATENOW) }
        .unwrap();
}

fn forget_renders() {
    std::fs::remove_dir_all(rustle_files::folders::renders().unwrap()).unwrap();
}

pub fn a_take_reaches_a_timeline_while_the_editor_repaints(subject: &Subject) {
    let running = &mut subject.start(None, RATE);
    let frame = open(running, 1.0);
    let played = play_a_take(&frame, running);
    // The second shows that the editor saw the first one end.
    for _ in 0..2 {
        let file = carry_to_a_timeline(&frame, running, || repaint_now(frame.window.0));
        assert_same(&played, &subject.heard(&file), "the file that arrived");
    }
    frame.close(running);
    forget_renders();
}

pub fn the_host_may_close_the_editor_during_a_drag(subject: &Subject) {
    let mut source = subject.start(None, RATE);
    let frame = open(&mut source, 1.0);
    let played = play_a_take(&frame, &mut source);
    let source = Cell::new(Some(source));
    let destroy = || source.take().into_iter().for_each(|mut source| frame.destroy_editor(&mut source));
    let file = carry_to_a_timeline(&frame, &mut subject.start(None, RATE), destroy);
    assert!(source.take().is_none());
    assert_same(&played, &subject.heard(&file), "the file that arrived");
    forget_renders();
}

pub fn a_dropped_file_loads_but_not_in_the_editor_that_it_came_from(subject: &Subject) {
    let sources =
        |running: &mut Running| document_of(&running.plugin.save().unwrap())["patch"]["sources"].clone();
    let recent = || rustle_ui::settings::Settings::read().recent;
    let (taker, giver) = (&mut subject.start(None, RATE), &mut subject.start(None, RATE));
    let takers_frame = open(taker, 1.0);
    takers_frame.window.place(BESIDE);
    let frame = open(giver, 1.0);
    play_a_take(&frame, giver);
    let (own, renders) = (sources(giver), rustle_files::folders::renders().unwrap());

    carry(&frame, giver, "mousemove 480 300 sleep 0.2 mousemove 500 300", || renders.exists());
    assert!(recent().is_empty());
    carry(&frame, giver, ONTO_IT, || !recent().is_empty());
    let name = recent()[0].file_name().unwrap().to_string_lossy().into_owned();
    takers_frame.until(taker, "the file to load", |_, taker| sources(taker)[0]["name"] == name);
    assert_eq!(sources(giver), own);
    frame.close(giver);
    takers_frame.close(taker);
    forget_renders();
    std::fs::remove_file(rustle_files::folders::home().unwrap().join("settings.json")).unwrap();
}
