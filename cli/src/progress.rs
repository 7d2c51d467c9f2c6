//! Shows long work on a terminal, and lets Ctrl-C end it without leaving partial files.

use anyhow::Result;
use rustle_core::Job;
use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const REDRAW: Duration = Duration::from_millis(200);

/// Runs the command's one piece of work.
pub fn watch<T>(label: &str, work: impl FnOnce(&Job) -> Result<T>) -> Result<T> {
    let job = Job::default();
    let interrupted = job.clone();
    // If signals cannot be caught, they end the process as usual.
    let _ = ctrlc::set_handler(move || interrupted.cancel());
    let (finished, wait) = channel::<()>();
    std::thread::scope(|scope| {
        let job = &job;
        if stderr().is_terminal() {
            scope.spawn(move || {
                let mut shown = 0;
                while wait.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                    let line = format!("{label} {:3.0}%", 100.0 * job.progress());
                    eprint!("\r{line}");
                    shown = line.len();
                }
                eprint!("\r{:shown$}\r", "");
            });
        }
        let _finished = finished;
        work(job)
    })
}
