//! Runs each plugin's rows in a process of its own, since some rows count the process's threads and memory.

use std::process::{Command, ExitCode};
use std::sync::Mutex;

/// Much of a row is waiting, so more plugins run at once than there are cores.
const AT_ONCE: usize = 4;

/// If they fail, this returns what they printed besides the rows that passed.
fn run_rows(filter: String) -> Option<String> {
    // A pipe would never end under Wine, whose desktop inherits it from the first program that shows a window.
    let log = tempfile::NamedTempFile::new().unwrap();
    let output = || log.as_file().try_clone().unwrap();
    let mut command = Command::new(std::env::current_exe().unwrap());
    let status = command.arg(&filter).stdout(output()).stderr(output()).status().unwrap();
    let printed = String::from_utf8_lossy(&std::fs::read(log.path()).unwrap()).into_owned();
    print!("{printed}");

    let faults: Vec<_> = printed.lines().filter(|line| !line.ends_with("... ok")).collect();
    (!status.success()).then(|| format!("{filter} FAILED, with {status}:{}", faults.join("\n")))
}

/// The failures are repeated at the end, where a long log is read.
pub fn run(filters: Vec<String>) -> ExitCode {
    let left = Mutex::new(filters);
    let next = || left.lock().unwrap().pop();
    let work = || std::iter::from_fn(next).filter_map(run_rows).collect::<Vec<_>>();
    let failures: Vec<String> = std::thread::scope(|scope| {
        let threads = [0; AT_ONCE].map(|_| scope.spawn(work));
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    failures.iter().for_each(|failure| println!("{failure}"));
    if failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
