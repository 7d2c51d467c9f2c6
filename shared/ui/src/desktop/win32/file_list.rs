//! A plain list of files (`CF_HDROP`), which is what Explorer offers and every DAW takes.

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::os::windows::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use windows::Win32::Foundation::*;
use windows::Win32::System::Com::*;
use windows::Win32::System::Memory::{GMEM_MOVEABLE, GlobalAlloc, GlobalLock, GlobalUnlock};
use windows::Win32::System::Ole::{CF_HDROP, ReleaseStgMedium};
use windows::Win32::UI::Shell::{DragQueryFileW, HDROP, SHCreateStdEnumFmtEtc};
use windows_core::{BOOL, HRESULT, Ref, Result, implement};

const FORMAT: FORMATETC = FORMATETC {
    cfFormat: CF_HDROP.0,
    ptd: std::ptr::null_mut(),
    dwAspect: DVASPECT_CONTENT.0,
    lindex: -1,
    tymed: TYMED_HGLOBAL.0 as u32,
};

/// The fields of `DROPFILES`: where the names start, a point and its kind, and that the names are in UTF-16.
const HEADER: [u32; 5] = [20, 0, 0, 0, 1];

pub fn is_offered(data: &IDataObject) -> bool {
    // SAFETY: the format outlives the call.
    unsafe { data.QueryGetData(&FORMAT) == S_OK }
}

pub fn read(data: &IDataObject) -> Result<Vec<PathBuf>> {
    // SAFETY: this format comes as global memory, which is ours until it is released.
    unsafe {
        let mut medium = data.GetData(&FORMAT)?;
        let list = HDROP(medium.u.hGlobal.0);
        let path = |index| {
            let length = DragQueryFileW(list, index, None) as usize;
            let mut name = vec![0; length + 1];
            DragQueryFileW(list, index, Some(&mut name));
            PathBuf::from(OsString::from_wide(&name[..length]))
        };
        let paths = (0..DragQueryFileW(list, u32::MAX, None)).map(path).collect();
        ReleaseStgMedium(&mut medium);
        Ok(paths)
    }
}

/// Offers one file.
#[implement(IDataObject)]
pub struct FileList {
    bytes: Vec<u8>,
}

impl FileList {
    pub fn new(file: &Path) -> Self {
        let header = HEADER.into_iter().flat_map(u32::to_le_bytes);
        // One zero ends the name, and another the list.
        let names = file.as_os_str().encode_wide().chain([0, 0]).flat_map(u16::to_le_bytes);
        Self { bytes: header.chain(names).collect() }
    }
}

impl IDataObject_Impl for FileList_Impl {
    fn QueryGetData(&self, wanted: *const FORMATETC) -> HRESULT {
        // SAFETY: the target passes a format, or null.
        match unsafe { wanted.as_ref() } {
            Some(wanted) if wanted.cfFormat == FORMAT.cfFormat && wanted.tymed & FORMAT.tymed != 0 => S_OK,
            _ => DV_E_FORMATETC,
        }
    }

    fn GetData(&self, wanted: *const FORMATETC) -> Result<STGMEDIUM> {
        self.QueryGetData(wanted).ok()?;
        // SAFETY: the new block is as long as the bytes. The target frees it.
        let memory = unsafe {
            let memory = GlobalAlloc(GMEM_MOVEABLE, self.bytes.len())?;
            GlobalLock(memory).cast::<u8>().copy_from_nonoverlapping(self.bytes.as_ptr(), self.bytes.len());
            let _ = GlobalUnlock(memory);
            memory
        };
        Ok(STGMEDIUM {
            tymed: FORMAT.tymed,
            u: STGMEDIUM_0 { hGlobal: memory },
            pUnkForRelease: ManuallyDrop::new(None),
        })
    }

    fn EnumFormatEtc(&self, direction: u32) -> Result<IEnumFORMATETC> {
        if direction != DATADIR_GET.0 as u32 {
            return Err(E_NOTIMPL.into());
        }
        // SAFETY: it copies the list.
        unsafe { SHCreateStdEnumFmtEtc(&[FORMAT]) }
    }

    fn GetDataHere(&self, _: *const FORMATETC, _: *mut STGMEDIUM) -> Result<()> {
        Err(E_NOTIMPL.into())
    }

    fn GetCanonicalFormatEtc(&self, _: *const FORMATETC, _: *mut FORMATETC) -> HRESULT {
        E_NOTIMPL
    }

    fn SetData(&self, _: *const FORMATETC, _: *const STGMEDIUM, _: BOOL) -> Result<()> {
        Err(E_NOTIMPL.into())
    }

    fn DAdvise(&self, _: *const FORMATETC, _: u32, _: Ref<IAdviseSink>) -> Result<u32> {
        Err(OLE_E_ADVISENOTSUPPORTED.into())
    }

    fn DUnadvise(&self, _: u32) -> Result<()> {
        Err(OLE_E_ADVISENOTSUPPORTED.into())
    }

    fn EnumDAdvise(&self) -> Result<IEnumSTATDATA> {
        Err(OLE_E_ADVISENOTSUPPORTED.into())
    }
}
