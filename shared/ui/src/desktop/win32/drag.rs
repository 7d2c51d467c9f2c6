//! Dragging a file out, as the source in OLE's drag and drop.
//!
//! `DoDragDrop` runs a message loop until the drop, and that repaints the editor. Inside a frame it would enter the
//! frame's borrows a second time and abort the host. So the frame only posts a message, to a window made to receive it.

use super::Window;
use super::file_list::FileList;
use anyhow::Result;
use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use windows::Win32::Foundation::*;
use windows::Win32::Graphics::Gdi::ScreenToClient;
use windows::Win32::System::Com::IDataObject;
use windows::Win32::System::Ole::*;
use windows::Win32::System::SystemServices::{MK_LBUTTON, MODIFIERKEYS_FLAGS};
use windows::Win32::UI::Input::KeyboardAndMouse::{GetKeyState, VK_LBUTTON};
use windows::Win32::UI::WindowsAndMessaging::*;
use windows_core::{BOOL, HRESULT, implement, w};

const START: u32 = WM_APP;

struct Request {
    editor: Window,
    file: PathBuf,
    failures: Sender<windows_core::Error>,
    context: egui::Context,
}

thread_local! {
    /// There is one mouse, so there is one drag.
    static POSTED: Cell<Option<Request>> = const { Cell::new(None) };
    static SOURCE: Cell<Option<Window>> = const { Cell::new(None) };
}

/// Whether a take is being dragged out of this editor now.
pub fn is_from(editor: Window) -> bool {
    SOURCE.get() == Some(editor)
}

pub struct Drag {
    failures: Receiver<windows_core::Error>,
}

impl Drag {
    /// The drag starts when the host next takes a message.
    pub fn post(editor: Window, file: PathBuf, context: egui::Context) -> Result<Self> {
        let (sender, failures) = channel();
        // SAFETY: `receive` is a window procedure, in a library that is never unloaded.
        unsafe {
            let (plain, plainer) = (WINDOW_STYLE::default(), WINDOW_EX_STYLE::default());
            let receiver = CreateWindowExW(
                plainer,
                w!("Message"),
                None,
                plain,
                0,
                0,
                0,
                0,
                Some(HWND_MESSAGE),
                None,
                None,
                None,
            )?;
            SetWindowLongPtrW(receiver, GWLP_WNDPROC, receive as *const () as _);
            PostMessageW(Some(receiver), START, WPARAM(0), LPARAM(0))?;
        }
        POSTED.set(Some(Request { editor, file, failures: sender, context }));
        Ok(Self { failures })
    }

    /// Fails once if the drag did.
    pub fn check(&self) -> Result<()> {
        self.failures.try_recv().map_or(Ok(()), |failure| Err(failure.into()))
    }
}

extern "system" fn receive(receiver: HWND, message: u32, wide: WPARAM, long: LPARAM) -> LRESULT {
    if message != START {
        // SAFETY: the message goes on as it came.
        return unsafe { DefWindowProcW(receiver, message, wide, long) };
    }
    if let Some(request) = POSTED.take()
        && let Err(failure) = carry(request.editor, &request.file)
    {
        let _ = request.failures.send(failure);
        request.context.request_repaint();
    }
    // SAFETY: the window is this thread's, and has had its one message.
    let _ = unsafe { DestroyWindow(receiver) };
    LRESULT(0)
}

/// Returns after the drop. The host may close the editor meanwhile, so this holds nothing of the editor's.
fn carry(editor: Window, file: &Path) -> windows_core::Result<()> {
    // SAFETY: they take only numbers.
    let is_held =
        unsafe { IsWindow(Some(editor.handle())).as_bool() && GetKeyState(VK_LBUTTON.0.into()) < 0 };
    if !is_held {
        return Ok(());
    }
    let_go(editor.handle());
    let files = IDataObject::from(FileList::new(file));
    let source = IDropSource::from(Source);
    let mut effect = DROPEFFECT_NONE;
    SOURCE.set(Some(editor));
    // SAFETY: all three outlive the call, and baseview has initialised OLE on this thread.
    let outcome = unsafe { DoDragDrop(&files, &source, DROPEFFECT_COPY, &mut effect) };
    SOURCE.set(None);
    outcome.ok()
}

/// OLE keeps the button's release for itself, so the editor is told of it now. That also ends the editor's capture of
/// the mouse. If OLE took that from it, baseview would release OLE's.
fn let_go(editor: HWND) {
    let mut pointer = POINT::default();
    // SAFETY: the point outlives the calls, and the messages hold only numbers.
    unsafe {
        let _ = GetCursorPos(&mut pointer);
        let _ = ScreenToClient(editor, &mut pointer);
        let place = LPARAM(((pointer.y << 16) | (pointer.x & 0xffff)) as isize);
        SendMessageW(editor, WM_MOUSEMOVE, None, Some(place));
        SendMessageW(editor, WM_LBUTTONUP, None, Some(place));
    }
}

#[implement(IDropSource)]
struct Source;

impl IDropSource_Impl for Source_Impl {
    fn QueryContinueDrag(&self, is_escaped: BOOL, buttons: MODIFIERKEYS_FLAGS) -> HRESULT {
        match (is_escaped.as_bool(), buttons.contains(MK_LBUTTON)) {
            (true, _) => DRAGDROP_S_CANCEL,
            (false, true) => S_OK,
            (false, false) => DRAGDROP_S_DROP,
        }
    }

    fn GiveFeedback(&self, _: DROPEFFECT) -> HRESULT {
        DRAGDROP_S_USEDEFAULTCURSORS
    }
}
