//! Files that are dropped on the editor. baseview has a drop target, but its adapter refuses whatever it reports.

use super::{Window, drag, file_list};
use crate::desktop::Dropped;
use std::cell::Cell;
use std::sync::mpsc::Sender;
use windows::Win32::Foundation::{POINT, POINTL};
use windows::Win32::Graphics::Gdi::ScreenToClient;
use windows::Win32::System::Com::IDataObject;
use windows::Win32::System::Ole::*;
use windows::Win32::System::SystemServices::MODIFIERKEYS_FLAGS;
use windows_core::{Ref, Result, implement};

/// Puts a target of ours in the place of baseview's, which revokes it as the window closes.
pub fn accept_files(editor: Window, dropped: Sender<Dropped>, context: egui::Context) -> Result<()> {
    let target = IDropTarget::from(Target { editor, dropped, context, is_wanted: Cell::new(false) });
    // SAFETY: the window is this thread's, and OLE keeps a reference of its own.
    unsafe {
        let _ = RevokeDragDrop(editor.handle());
        RegisterDragDrop(editor.handle(), &target)
    }
}

#[implement(IDropTarget)]
struct Target {
    editor: Window,
    dropped: Sender<Dropped>,
    context: egui::Context,
    /// Whether what hovers now would be taken.
    is_wanted: Cell<bool>,
}

impl Target {
    /// `effect` comes with what the source allows. A move is never chosen, since the source would then delete the file.
    fn answer(&self, effect: *mut DROPEFFECT) -> Result<()> {
        // SAFETY: OLE passes a place for the answer.
        if let Some(effect) = unsafe { effect.as_mut() } {
            let harmless = [DROPEFFECT_COPY, DROPEFFECT_LINK].into_iter().find(|&kind| effect.contains(kind));
            *effect = harmless.filter(|_| self.is_wanted.get()).unwrap_or(DROPEFFECT_NONE);
        }
        Ok(())
    }

    fn in_editor(&self, on_screen: &POINTL) -> Option<egui::Pos2> {
        let mut point = POINT { x: on_screen.x, y: on_screen.y };
        // SAFETY: the point outlives the call.
        let is_known = unsafe { ScreenToClient(self.editor.handle(), &mut point) }.as_bool();
        is_known.then(|| egui::pos2(point.x as f32, point.y as f32))
    }
}

impl IDropTarget_Impl for Target_Impl {
    fn DragEnter(
        &self,
        data: Ref<IDataObject>,
        _: MODIFIERKEYS_FLAGS,
        _: &POINTL,
        effect: *mut DROPEFFECT,
    ) -> Result<()> {
        // A take that is let go before it has left its editor must not replace the sound.
        self.is_wanted.set(!drag::is_from(self.editor) && data.as_ref().is_some_and(file_list::is_offered));
        self.answer(effect)
    }

    fn DragOver(&self, _: MODIFIERKEYS_FLAGS, _: &POINTL, effect: *mut DROPEFFECT) -> Result<()> {
        self.answer(effect)
    }

    fn DragLeave(&self) -> Result<()> {
        Ok(())
    }

    fn Drop(
        &self,
        data: Ref<IDataObject>,
        _: MODIFIERKEYS_FLAGS,
        at: &POINTL,
        effect: *mut DROPEFFECT,
    ) -> Result<()> {
        if self.is_wanted.get() {
            let _ =
                self.dropped.send(Dropped { files: file_list::read(data.ok()?)?, pixel: self.in_editor(at) });
            self.context.request_repaint();
        }
        self.answer(effect)
    }
}
