//! One plugin, whatever its format: activation, blocks and state.

use crate::block::{Block, Player};
use crate::params::{HostParams, Parameter};
use crate::processor::{Idle, Processor};
use anyhow::{Result, ensure};
use parking_lot::Mutex;
use rustle_core::{Instrument, Job};
use std::any::Any;
use std::cell::Cell;
use std::sync::Arc;

const RATES_HZ: std::ops::RangeInclusive<f64> = 1000.0..=1_536_000.0;

/// What a format needs of an [`Instance`]. Nothing here panics, and errors have already been shown to the user.
pub trait Hosted: Send + Sync {
    fn parameters(&self) -> &[Parameter];
    fn latency(&self, rate: f64) -> u32;
    fn activate(&self, rate: f64) -> bool;
    fn deactivate(&self);
    /// Both stopping and resuming silence it. Controllers that a flush brings between the two still count.
    fn reset(&self);
    fn resume(&self);
    /// Has `play` go through the block. While it is not active, parameters are set and the output is silent.
    fn process(&self, block: &Block, play: &mut dyn FnMut(&mut dyn Player));
    fn save(&self) -> Option<Arc<[u8]>>;
    /// Takes the state that `read` gets from the host. Returns whether that is Rustle's.
    fn load(&self, read: &mut dyn FnMut() -> Result<Vec<u8>>) -> bool;
}

pub struct Instance<I: Instrument> {
    pub params: Arc<HostParams<I>>,
    parameters: Vec<Parameter>,
    /// The audio thread only ever tries this lock, which is free unless a host activates it during a block.
    processor: Mutex<Option<Box<Processor<I>>>>,
}

pub fn is_playable(rate: f64) -> bool {
    RATES_HZ.contains(&rate)
}

thread_local!(static OFFERED: Cell<Option<Arc<dyn Any + Send + Sync>>> = const { Cell::new(None) });

impl<I: Instrument> Instance<I> {
    /// A new one, unless [`Self::inside`] is waiting for the framework to ask.
    pub fn new() -> Arc<Self> {
        OFFERED.take().and_then(|offered| offered.downcast().ok()).unwrap_or_else(|| {
            let params = Arc::new(HostParams::default());
            Arc::new(Self { parameters: Parameter::all(&params), params, processor: Mutex::new(None) })
        })
    }

    /// Makes one of the framework's wrappers, and returns it with the instance inside it, which it would keep to itself.
    pub fn inside<Wrapper>(wrap: impl FnOnce() -> Wrapper) -> (Wrapper, Arc<dyn Hosted>) {
        let instance = Self::new();
        OFFERED.set(Some(instance.clone()));
        (wrap(), instance)
    }

    fn attempt<T>(&self, what: &str, work: impl FnOnce() -> Result<T>) -> Option<T> {
        Job::guard(work).inspect_err(|error| self.params.session.fail(&format!("{what}: {error:#}"))).ok()
    }
}

impl<I: Instrument> Hosted for Instance<I> {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn latency(&self, rate: f64) -> u32 {
        I::latency(rate as f32) as u32
    }

    fn activate(&self, rate: f64) -> bool {
        self.deactivate();
        let processor = self.attempt("the plugin could not be started", || {
            ensure!(
                is_playable(rate),
                "the sample rate is {rate} Hz, and it plays at {} to {} Hz",
                RATES_HZ.start(),
                RATES_HZ.end()
            );
            Ok(Box::new(Processor::new(&self.params.session, rate as f32)))
        });
        let is_active = processor.is_some();
        *self.processor.lock() = processor;
        is_active
    }

    fn deactivate(&self) {
        *self.processor.lock() = None;
    }

    fn reset(&self) {
        if let Some(processor) = self.processor.try_lock().as_deref_mut().and_then(Option::as_mut) {
            processor.reset();
        }
    }

    fn resume(&self) {
        if let Some(processor) = self.processor.try_lock().as_deref_mut().and_then(Option::as_mut) {
            processor.resume();
        }
    }

    fn process(&self, block: &Block, play: &mut dyn FnMut(&mut dyn Player)) {
        let has_played = match self.processor.try_lock().as_deref_mut().and_then(Option::as_mut) {
            Some(processor) => processor.process(&self.parameters, block, play),
            None => {
                let _ = Job::catch(|| play(&mut Idle(&self.parameters)));
                self.params.session.link.wake();
                false
            }
        };
        if !has_played {
            block.buses.output.silence();
        }
    }

    fn save(&self) -> Option<Arc<[u8]>> {
        self.attempt("the state was not saved", || crate::state::save(&self.params))
    }

    fn load(&self, read: &mut dyn FnMut() -> Result<Vec<u8>>) -> bool {
        let loaded =
            self.attempt("the saved state was not loaded", || crate::state::load(&self.params, read()?));
        // The next block must have the sound. Until it is active, the host is free to open its other plugins.
        if self.params.session.link.is_connected() {
            self.params.session.wait_for_restore();
        }
        loaded.is_some()
    }
}
