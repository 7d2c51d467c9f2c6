//! A second X11 connection beside an editor's window, for what its adapter discards.
//!
//! Keys that no field wants are sent on to the host's window. Drops are redirected here by
//! `XdndProxy`, and reach the editor if the dragging program looks as deep as its window.

use crate::desktop::Dropped;
use crate::paths;
use anyhow::Result;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::present::ConnectionExt as _;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

pub const XDND_VERSION: u32 = 5;
/// The key that ends typing reaches both connections at once, and must not go to the host as well.
const TYPING_ECHO: Duration = Duration::from_millis(150);
const NUDGE_EVERY: Duration = Duration::from_millis(100);

x11rb::atom_manager! {
    pub Atoms: AtomsCookie {
        XdndAware, XdndProxy, XdndSelection, XdndEnter, XdndPosition, XdndStatus, XdndLeave, XdndDrop, XdndFinished,
        XdndActionCopy, TARGETS, _NET_WM_NAME, UTF8_STRING, URI_LIST: b"text/uri-list",
    }
}

/// A connection with an unseen window of its own.
pub struct Client {
    pub connection: RustConnection,
    pub atoms: Atoms,
    pub root: Window,
    pub window: Window,
}

impl Client {
    pub fn connect() -> Result<Self> {
        let (connection, screen) = x11rb::connect(None)?;
        let (root, window) = (connection.setup().roots[screen].root, connection.generate_id()?);
        connection.create_window(
            0,
            window,
            root,
            -1,
            -1,
            1,
            1,
            0,
            WindowClass::INPUT_ONLY,
            0,
            &CreateWindowAux::new(),
        )?;
        let atoms = Atoms::new(&connection)?.reply()?;
        Ok(Self { connection, atoms, root, window })
    }

    /// Sends `to` a message that is `about` a window, which differs from `to` only with a proxy.
    pub fn tell(&self, to: Window, about: Window, kind: Atom, data: [u32; 5]) -> Result<()> {
        self.connection.send_event(
            false,
            to,
            EventMask::NO_EVENT,
            ClientMessageEvent::new(32, about, kind, data),
        )?;
        Ok(self.connection.flush()?)
    }
}

#[derive(Clone, Copy)]
enum Typing {
    Now,
    Ended(Option<Instant>),
}

pub struct Companion {
    client: Arc<Client>,
    typing: Arc<Mutex<Typing>>,
    dropped: Receiver<Dropped>,
    /// Dropped with the first frame.
    undrawn: Option<Sender<()>>,
    thread: Option<JoinHandle<Result<()>>>,
}

impl Companion {
    pub fn start(context: &egui::Context, editor: Window, embedded: bool) -> Result<Self> {
        let client = Arc::new(Client::connect()?);
        let Client { connection, atoms, window, .. } = &*client;
        connection.change_property32(
            PropMode::REPLACE,
            *window,
            atoms.XdndAware,
            AtomEnum::ATOM,
            &[XDND_VERSION],
        )?;
        for holder in [*window, editor] {
            connection.change_property32(
                PropMode::REPLACE,
                holder,
                atoms.XdndProxy,
                AtomEnum::WINDOW,
                &[*window],
            )?;
        }
        if embedded {
            connection.change_window_attributes(
                editor,
                &ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE),
            )?;
        }
        connection.flush()?;
        let ((sender, dropped), typing) = (channel(), Arc::new(Mutex::new(Typing::Ended(None))));
        let listener = Listener {
            client: client.clone(),
            editor,
            typing: typing.clone(),
            dropped: sender,
            context: context.clone(),
        };
        let (undrawn, first_frame) = channel();
        let thread = std::thread::Builder::new().name("rustle-x11".into()).spawn(move || {
            listener.nudge_until(&first_frame);
            listener.run()
        })?;
        Ok(Self { client, typing, dropped, undrawn: Some(undrawn), thread: Some(thread) })
    }

    /// `title` is ASCII, which suits both the old property and the new.
    pub fn set_title(&self, editor: Window, title: &str) -> Result<()> {
        let Client { connection, atoms, .. } = &*self.client;
        let old = (AtomEnum::WM_NAME.into(), AtomEnum::STRING.into());
        for (property, kind) in [old, (atoms._NET_WM_NAME, atoms.UTF8_STRING)] {
            connection.change_property8(PropMode::REPLACE, editor, property, kind, title.as_bytes())?;
        }
        Ok(connection.flush()?)
    }

    pub fn update(&mut self, is_typing: bool) -> Option<Dropped> {
        self.undrawn = None;
        if let Ok(mut typing) = self.typing.lock() {
            *typing = match (is_typing, *typing) {
                (true, _) => Typing::Now,
                (false, Typing::Now) => Typing::Ended(Some(Instant::now())),
                (false, ended) => ended,
            };
        }
        self.dropped.try_recv().ok()
    }
}

impl Drop for Companion {
    fn drop(&mut self) {
        self.undrawn = None;
        // If this fails the connection is gone, which ends the thread too.
        let _ = self.client.tell(self.client.window, self.client.window, AtomEnum::NOTICE.into(), [0; 5]);
        self.thread.take().map(JoinHandle::join);
    }
}

struct Listener {
    client: Arc<Client>,
    editor: Window,
    typing: Arc<Mutex<Typing>>,
    dropped: Sender<Dropped>,
    context: egui::Context,
}

impl Listener {
    /// baseview draws when the Present extension answers its request, but listens only once the window is mapped.
    /// If it is resized before that, the first answer is lost and it never asks again. So this asks in its place.
    fn nudge_until(&self, first_frame: &Receiver<()>) {
        let connection = &self.client.connection;
        while first_frame.recv_timeout(NUDGE_EVERY) == Err(RecvTimeoutError::Timeout) {
            let asked = connection.present_notify_msc(self.editor, 0, 0, 0, 0);
            // Without the extension, baseview draws on a timer.
            if !asked.is_ok_and(|cookie| cookie.check().is_ok()) {
                return;
            }
        }
    }

    fn run(self) -> Result<()> {
        let Client { connection, atoms, window, .. } = &*self.client;
        let mut source = x11rb::NONE;
        let mut position = None;
        loop {
            match connection.wait_for_event()? {
                Event::KeyPress(key) => self.pass_on(key, EventMask::KEY_PRESS),
                Event::KeyRelease(key) => self.pass_on(key, EventMask::KEY_RELEASE),
                Event::ClientMessage(message) if message.type_ == u32::from(AtomEnum::NOTICE) => {
                    return Ok(());
                }
                Event::ClientMessage(message) if message.type_ == atoms.XdndPosition => {
                    source = message.data.as_data32()[0];
                    position = Some(message.data.as_data32()[2]);
                    self.client.tell(
                        source,
                        source,
                        atoms.XdndStatus,
                        [self.editor, 1, 0, 0, atoms.XdndActionCopy],
                    )?;
                }
                Event::ClientMessage(message) if message.type_ == atoms.XdndDrop => {
                    connection.convert_selection(
                        *window,
                        atoms.XdndSelection,
                        atoms.URI_LIST,
                        atoms.XdndSelection,
                        message.data.as_data32()[2],
                    )?;
                }
                Event::SelectionNotify(_) => {
                    let list = connection
                        .get_property(true, *window, atoms.XdndSelection, AtomEnum::ANY, 0, 1 << 16)?
                        .reply()?;
                    let files = paths::parse(&String::from_utf8_lossy(&list.value));
                    self.client.tell(
                        source,
                        source,
                        atoms.XdndFinished,
                        [self.editor, (!files.is_empty()).into(), atoms.XdndActionCopy, 0, 0],
                    )?;
                    let pixel = position.take().and_then(|position| self.in_editor(position));
                    let _ = self.dropped.send(Dropped { files, pixel });
                    self.context.request_repaint();
                }
                _ => {}
            }
            connection.flush()?;
        }
    }

    /// `position` is on the screen, with x in its high half and y in its low.
    fn in_editor(&self, position: u32) -> Option<egui::Pos2> {
        let Client { connection, root, .. } = &*self.client;
        let (x, y) = ((position >> 16) as i16, position as i16);
        let place = connection.translate_coordinates(*root, self.editor, x, y).ok()?.reply().ok()?;
        Some(egui::pos2(place.dst_x.into(), place.dst_y.into()))
    }

    fn pass_on(&self, key: KeyPressEvent, kind: EventMask) {
        let is_free = |typing: Typing| matches!(typing, Typing::Ended(at) if at.is_none_or(|at| at.elapsed() > TYPING_ECHO));
        let connection = &self.client.connection;
        // A release always goes, or the host could be left thinking that a key is down.
        if (kind == EventMask::KEY_RELEASE || self.typing.lock().is_ok_and(|typing| is_free(*typing)))
            && let Some(tree) = connection.query_tree(self.editor).ok().and_then(|cookie| cookie.reply().ok())
        {
            let _ =
                connection.send_event(true, tree.parent, kind, KeyPressEvent { event: tree.parent, ..key });
        }
    }
}
