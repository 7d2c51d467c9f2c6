//! Dragging a file out, as the source in the XDND protocol.
//!
//! The editor's window holds the pointer's grab, so this follows the pointer by polling.

use super::window::{Client, XDND_VERSION};
use crate::paths;
use anyhow::Result;
use rustle_core::Job;
use std::path::Path;
use std::time::{Duration, Instant};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, NONE};

const POLL: Duration = Duration::from_millis(10);
/// How long a target may take to answer a position, and to fetch a drop.
const STATUS_PATIENCE: Duration = Duration::from_secs(1);
const DROP_PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, PartialEq, Eq)]
struct Target {
    window: Window,
    /// Where its messages go: itself, or its proxy.
    inbox: Window,
    version: u32,
}

struct Drag<'a> {
    client: Client,
    job: &'a Job,
    uri_list: String,
    target: Option<Target>,
    awaits_status: bool,
    accepted: bool,
    finished: bool,
}

/// Runs until the file is dropped or let go. Nothing is dropped on the `editor` itself.
pub fn drag(file: &Path, editor: Window, job: &Job) -> Result<()> {
    let client = Client::connect()?;
    client.connection.set_selection_owner(client.window, client.atoms.XdndSelection, CURRENT_TIME)?;
    let mut drag = Drag {
        client,
        job,
        uri_list: paths::uri_list(file),
        target: None,
        awaits_status: false,
        accepted: false,
        finished: false,
    };
    loop {
        let pointer = drag.client.connection.query_pointer(drag.client.root)?.reply()?;
        drag.enter(drag.find_target(pointer.root_x, pointer.root_y, editor))?;
        let position = u32::from(pointer.root_x as u16) << 16 | u32::from(pointer.root_y as u16);
        drag.awaits_status = drag.target.is_some();
        drag.tell(
            drag.client.atoms.XdndPosition,
            [0, position, CURRENT_TIME, drag.client.atoms.XdndActionCopy],
        )?;
        drag.serve(STATUS_PATIENCE, |drag| !drag.awaits_status)?;
        if job.is_cancelled() || !pointer.mask.contains(KeyButMask::BUTTON1) {
            break;
        }
    }
    if !drag.accepted || job.is_cancelled() {
        let is_refused = drag.target.is_some() && !job.is_cancelled();
        drag.enter(None)?;
        anyhow::ensure!(!is_refused, "the window refused it");
        return Ok(());
    }
    drag.tell(drag.client.atoms.XdndDrop, [0, CURRENT_TIME, 0, 0])?;
    drag.serve(DROP_PATIENCE, |drag| drag.finished)
}

impl Drag<'_> {
    fn property(&self, window: Window, name: Atom) -> Option<u32> {
        self.client
            .connection
            .get_property(false, window, name, AtomEnum::ANY, 0, 1)
            .ok()?
            .reply()
            .ok()?
            .value32()?
            .next()
    }

    /// The outermost window under a point that takes drops.
    fn find_target(&self, x: i16, y: i16, editor: Window) -> Option<Target> {
        let Client { connection, atoms, root, .. } = &self.client;
        let child = |&parent: &Window| {
            Some(connection.translate_coordinates(*root, parent, x, y).ok()?.reply().ok()?.child)
                .filter(|&child| child != NONE)
        };
        let under: Vec<Window> = std::iter::successors(Some(*root), child).collect();
        let as_target = |&window: &Window| {
            // A proxy names itself too, which tells it from one left behind by a crash.
            let proxy = self
                .property(window, atoms.XdndProxy)
                .filter(|&proxy| self.property(proxy, atoms.XdndProxy) == Some(proxy));
            let inbox = proxy.unwrap_or(window);
            Some(Target {
                window,
                inbox,
                version: self
                    .property(inbox, atoms.XdndAware)
                    .filter(|&version| version >= 3)?
                    .min(XDND_VERSION),
            })
        };
        // The root's proxy is the desktop, which counts only where no window covers it.
        under[usize::from(under.len() > 1)..].iter().find_map(as_target).filter(|_| !under.contains(&editor))
    }

    fn tell(&self, kind: Atom, [a, b, c, d]: [u32; 4]) -> Result<()> {
        self.target.map_or(Ok(()), |target| {
            self.client.tell(target.inbox, target.window, kind, [self.client.window, a, b, c, d])
        })
    }

    fn enter(&mut self, target: Option<Target>) -> Result<()> {
        if target != self.target {
            self.tell(self.client.atoms.XdndLeave, [0; 4])?;
            (self.target, self.accepted) = (target, false);
            self.tell(
                self.client.atoms.XdndEnter,
                [target.map_or(0, |target| target.version << 24), self.client.atoms.URI_LIST, NONE, NONE],
            )?;
        }
        Ok(())
    }

    /// Answers the target for one poll, and on until `is_done` or for at most `patience`.
    fn serve(&mut self, patience: Duration, is_done: impl Fn(&Self) -> bool) -> Result<()> {
        let started = Instant::now();
        loop {
            std::thread::sleep(POLL);
            while let Some(event) = self.client.connection.poll_for_event()? {
                match event {
                    Event::SelectionRequest(request) => self.hand_over(&request)?,
                    Event::ClientMessage(message)
                        if self.target.is_some_and(|target| {
                            [target.window, target.inbox].contains(&message.data.as_data32()[0])
                        }) =>
                    {
                        self.finished |= message.type_ == self.client.atoms.XdndFinished;
                        if message.type_ == self.client.atoms.XdndStatus {
                            (self.awaits_status, self.accepted) =
                                (false, message.data.as_data32()[1] & 1 == 1);
                        }
                    }
                    _ => {}
                }
            }
            if is_done(self) || self.job.is_cancelled() || started.elapsed() > patience {
                return Ok(());
            }
        }
    }

    fn hand_over(&self, request: &SelectionRequestEvent) -> Result<()> {
        let (
            Client { connection, atoms, .. },
            &SelectionRequestEvent { requestor, selection, target, time, .. },
        ) = (&self.client, request);
        let mut property = if request.property == NONE { target } else { request.property };
        if target == atoms.URI_LIST {
            connection.change_property8(
                PropMode::REPLACE,
                requestor,
                property,
                target,
                self.uri_list.as_bytes(),
            )?;
        } else if target == atoms.TARGETS {
            connection.change_property32(
                PropMode::REPLACE,
                requestor,
                property,
                AtomEnum::ATOM,
                &[atoms.TARGETS, atoms.URI_LIST],
            )?;
        } else {
            property = NONE;
        }
        let answer = SelectionNotifyEvent {
            response_type: SELECTION_NOTIFY_EVENT,
            sequence: 0,
            time,
            requestor,
            selection,
            target,
            property,
        };
        connection.send_event(false, requestor, EventMask::NO_EVENT, answer)?;
        Ok(connection.flush()?)
    }
}
