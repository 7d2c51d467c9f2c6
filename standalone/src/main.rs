//! `rustle-standalone [<id>] [OPTIONS]` opens the instruments without a DAW, at this one or at the last.

use rustle::{Kind, Listed, Visitor};
use rustle_suite::standalone::{Standalone, last_instrument};
use std::process::ExitCode;

/// Runs an instrument with this command line, and says whether all went well.
struct Launch(Vec<String>);

impl Visitor for Launch {
    type Output = bool;

    fn visit<I: Listed>(self) -> bool {
        nice_plug::prelude::nice_export_standalone_with_args::<Standalone<I>, _>(self.0)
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
            let status = signals.wait().map_or(1, |signal| 128 + signal as i32);
            rustle_suite::standalone::keep_sounds();
            std::process::exit(status)
        });
    }
}

fn main() -> ExitCode {
    #[cfg(unix)]
    end_on_signals();
    let mut arguments: Vec<String> = std::env::args().collect();
    let wanted = arguments.get(1).is_some_and(|first| !first.starts_with('-')).then(|| arguments.remove(1));
    let Some(kind) = wanted.as_deref().map_or_else(|| last_instrument().or(Kind::all().next()), Kind::find)
    else {
        let ids: Vec<_> = Kind::all().map(Kind::id).collect();
        eprintln!(
            "rustle-standalone: there is no instrument \"{}\"; choose from {}",
            wanted.unwrap_or_default(),
            ids.join(", ")
        );
        return ExitCode::FAILURE;
    };
    if kind.visit(Launch(arguments)) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
