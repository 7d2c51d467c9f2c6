//! What a reader assumed or left out, for whoever asked for the file.
//!
//! Notes go to the thread's nearest [`gather`], as warnings would, so no function in between has to carry them.

use std::cell::RefCell;
use std::mem::ManuallyDrop;

thread_local! {
    /// A destructor would keep a plugin loaded for as long as a host's thread lives. Outside [`gather`] this is `None`.
    static GATHERED: ManuallyDrop<RefCell<Option<Vec<String>>>> = const { ManuallyDrop::new(RefCell::new(None)) };
}

/// No one reads more than this many.
const MAX_NOTES: usize = 100;

/// Puts the outer list back, even after a panic.
struct Outer(Option<Vec<String>>);

impl Drop for Outer {
    fn drop(&mut self) {
        GATHERED.with(|notes| notes.replace(self.0.take()));
    }
}

/// Runs `work`, and gives the notes that it made on this thread, each once.
pub fn gather<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    let _outer = Outer(GATHERED.with(|notes| notes.replace(Some(Vec::new()))));
    let result = work();
    (result, GATHERED.with(|notes| notes.take()).unwrap_or_default())
}

/// A note is one line, with no capital or full stop.
pub fn say(note: impl Into<String>) {
    let note = note.into();
    GATHERED.with(|notes| {
        let mut notes = notes.borrow_mut();
        if let Some(notes) = notes.as_mut().filter(|notes| notes.len() < MAX_NOTES && !notes.contains(&note))
        {
            notes.push(note);
        }
    });
}

/// The first few of `items`, and how many more there are.
pub fn listed<T: std::fmt::Display>(items: &[T]) -> String {
    const SHOWN: usize = 4;
    let mut names: Vec<String> = items.iter().take(SHOWN).map(T::to_string).collect();
    if items.len() > SHOWN {
        names.push(format!("{} more", items.len() - SHOWN));
    }
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_goes_once_to_the_nearest_gathering_even_after_a_panic() {
        say("unheard");
        let (inner, outer) = gather(|| {
            say("a");
            let ((), inner) = gather(|| say("b"));
            assert!(std::panic::catch_unwind(|| gather(|| panic!("a reader gave up"))).is_err());
            say("a");
            say("c");
            inner
        });
        assert_eq!((inner, listed(&outer)), (vec!["b".to_owned()], "a and c".to_owned()));
        assert_eq!(listed(&[1, 2, 3, 4, 5, 6]), "1, 2, 3, 4 and 2 more");
    }
}
