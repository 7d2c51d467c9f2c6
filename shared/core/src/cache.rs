//! What was slow to make, shared for as long as any sound uses it.

use anyhow::Result;
use parking_lot::Mutex;
use std::sync::{Arc, Weak};

#[derive(Default)]
pub struct Cache<T>(Mutex<Vec<(String, Weak<T>)>>);

impl<T> Cache<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn get(&self, key: String, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let known = self.0.lock().iter().filter(|entry| entry.0 == key).find_map(|entry| entry.1.upgrade());
        if let Some(known) = known {
            return Ok(known);
        }
        let made = Arc::new(make()?);
        let mut in_use = self.0.lock();
        in_use.retain(|entry| entry.1.strong_count() > 0);
        in_use.push((key, Arc::downgrade(&made)));
        Ok(made)
    }
}
