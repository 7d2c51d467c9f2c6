//! `rustle-standalone [<id>] [OPTIONS]` opens an instrument without a DAW.

use rustle_suite::{Rustle, Visitor};
use rustle_ui::Editable;
use std::process::ExitCode;

/// An instrument's id, and what runs it with the command line.
struct Launcher(&'static str, fn(Vec<String>) -> bool);

impl Visitor for Launcher {
    fn visit<I: Editable>() -> Self {
        Self(I::ID, nice_plug::prelude::nice_export_standalone_with_args::<Rustle<I, true>, _>)
    }
}

/// The framework catches Ctrl-C and, while it has a window, ignores it. Signals that every thread
/// blocks never reach its handler.
#[cfg(unix)]
fn end_on_signals() {
    use nix::sys::signal::{SigSet, Signal};
    let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]);
    if signals.thread_block().is_ok() {
        std::thread::spawn(move || {
            std::process::exit(signals.wait().map_or(1, |signal| 128 + signal as i32))
        });
    }
}

fn main() -> ExitCode {
    #[cfg(unix)]
    end_on_signals();
    let (launchers, mut arguments) =
        (rustle_suite::instruments::<Launcher>(), std::env::args().collect::<Vec<_>>());
    let wanted = arguments.get(1).is_some_and(|first| !first.starts_with('-')).then(|| arguments.remove(1));
    match launchers
        .iter()
        .find(|Launcher(id, _)| wanted.as_ref().is_none_or(|wanted| wanted.eq_ignore_ascii_case(id)))
    {
        Some(Launcher(_, run)) if run(arguments) => return ExitCode::SUCCESS,
        Some(_) => {}
        None => {
            let ids: Vec<_> = launchers.iter().map(|launcher| launcher.0).collect();
            eprintln!(
                "rustle-standalone: there is no instrument \"{}\"; choose from {}",
                wanted.unwrap_or_default(),
                ids.join(", ")
            );
        }
    }
    ExitCode::FAILURE
}
