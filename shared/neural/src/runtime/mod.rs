//! Runs a model's graph, off the audio thread.

#[cfg(feature = "ort")]
mod onnx_runtime;

use crate::onnx;
use anyhow::{Context, Result};
use prost::Message;
use std::path::PathBuf;
use std::sync::Arc;

/// Names an ONNX Runtime library to use in place of rten.
pub const LIBRARY_VARIABLE: &str = "RUSTLE_ONNXRUNTIME";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Backend {
    /// Built in. Its first use starts a pool of threads, which all instances share and which then sleeps.
    Rten,
    /// ONNX Runtime, from this library. A process keeps the first one that loads.
    Ort(PathBuf),
}

impl Backend {
    /// The one that the user's environment asks for.
    pub fn chosen() -> Self {
        std::env::var_os(LIBRARY_VARIABLE)
            .filter(|path| !path.is_empty())
            .map_or(Self::Rten, |path| Self::Ort(path.into()))
    }
}

/// An input of the graph: its name, shape and values.
pub type Input<'a> = (&'a str, &'a [usize], &'a [f32]);

pub struct Runtime(Loaded);

enum Loaded {
    /// With a thread of its own, so that a run leaves the other cores to the host.
    Rten(Box<rten::Model>, Arc<rten::ThreadPool>),
    #[cfg(feature = "ort")]
    Ort(ort::session::Session),
}

impl Runtime {
    /// The caller has checked that the graph is one whose cost it knows.
    pub fn load(model: &onnx::Model, backend: &Backend) -> Result<Self> {
        let bytes = model.encode_to_vec();
        let loaded = match backend {
            Backend::Rten => Loaded::Rten(
                rten::Model::load(bytes).context("rten cannot load the model")?.into(),
                rten::ThreadPool::with_num_threads(1).into(),
            ),
            #[cfg(feature = "ort")]
            Backend::Ort(library) => Loaded::Ort(onnx_runtime::load(library, &bytes)?),
            #[cfg(not(feature = "ort"))]
            Backend::Ort(_) => {
                anyhow::bail!("{LIBRARY_VARIABLE} is set, and this build cannot use ONNX Runtime")
            }
        };
        Ok(Self(loaded))
    }

    /// The values of one output.
    pub fn run(&mut self, inputs: &[Input], output: &str) -> Result<Vec<f32>> {
        let result = match &mut self.0 {
            Loaded::Rten(model, thread) => run_rten(model, thread, inputs, output),
            #[cfg(feature = "ort")]
            Loaded::Ort(session) => onnx_runtime::run(session, inputs, output),
        };
        result.context("the model does not run")
    }
}

fn run_rten(
    model: &rten::Model,
    thread: &Arc<rten::ThreadPool>,
    inputs: &[Input],
    output: &str,
) -> Result<Vec<f32>> {
    let input = |&(name, shape, values): &Input| {
        Ok((model.node_id(name)?, rten::Value::from_shape(shape, values.to_vec())?.into()))
    };
    let [value] = model.run_n(
        inputs.iter().map(input).collect::<Result<_>>()?,
        [model.node_id(output)?],
        Some(rten::RunOptions::default().with_thread_pool(Some(thread.clone()))),
    )?;
    Ok(value.into_tensor::<f32>().context("its output is not of floats")?.into_data())
}
