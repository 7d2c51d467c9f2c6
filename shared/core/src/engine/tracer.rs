//! Counts the engine's frames, and tells an observer what happens at them.

use crate::Instrument;
use crate::expression::Expression;
use crate::trace::{Expressed, Observer, Trace};

pub struct Tracer<I: Instrument> {
    pub frame: u64,
    pub observer: Option<Box<dyn Observer<I>>>,
}

impl<I: Instrument> Tracer<I> {
    pub fn report(&mut self, trace: impl FnOnce(u64) -> Trace<I>) {
        if let Some(observer) = self.observer.as_mut().filter(|observer| observer.is_watching()) {
            observer.trace(trace(self.frame));
        }
    }

    pub fn report_expression(&mut self, serial: u64, expression: Expression) {
        if let Some(observer) = self.observer.as_mut().filter(|observer| observer.is_watching()) {
            observer.expressed(Expressed { frame: self.frame, serial, expression });
        }
    }
}
