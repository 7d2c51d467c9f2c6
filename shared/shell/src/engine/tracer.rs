//! Tells an open editor what the engine does.

use crate::Instrument;
use crate::expression::Expression;
use crate::link::{Expressed, Signals, Trace};
use rtrb::Producer;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub struct Wire<I: Instrument> {
    pub traces: Producer<Trace<I>>,
    pub expressions: Producer<Expressed>,
    pub signals: Arc<Signals>,
}

pub struct Tracer<I: Instrument> {
    pub frame: u64,
    pub wire: Option<Wire<I>>,
}

impl<I: Instrument> Tracer<I> {
    fn send(&mut self, push: impl FnOnce(&mut Wire<I>, u64)) {
        if let Some(wire) = self.wire.as_mut().filter(|wire| wire.signals.watched.load(Relaxed)) {
            push(wire, self.frame);
            wire.signals.wake();
        }
    }

    pub fn report(&mut self, trace: impl FnOnce(u64) -> Trace<I>) {
        self.send(|wire, frame| _ = wire.traces.push(trace(frame)));
    }

    pub fn report_expression(&mut self, serial: u64, expression: Expression) {
        self.send(|wire, frame| _ = wire.expressions.push(Expressed { frame, serial, expression }));
    }
}
