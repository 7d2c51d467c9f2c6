//! Runs a model's graph, off the audio thread.

use crate::onnx;
use anyhow::{Context, Result, anyhow};
use ort::environment::Environment;
use prost::Message;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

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
            Backend::Ort(library) => {
                let environment = start_ort(library)
                    .with_context(|| format!("{LIBRARY_VARIABLE}: {}", library.display()))?;
                let session = || {
                    ort::session::Session::builder(&environment)?
                        .with_intra_threads(1)?
                        .commit_from_memory(&bytes)
                };
                Loaded::Ort(
                    session().map_err(|error| anyhow!("ONNX Runtime cannot load the model: {error}"))?,
                )
            }
        };
        Ok(Self(loaded))
    }

    /// The values of one output.
    pub fn run(&mut self, inputs: &[Input], output: &str) -> Result<Vec<f32>> {
        let result = match &mut self.0 {
            Loaded::Rten(model, thread) => run_rten(model, thread, inputs, output),
            Loaded::Ort(session) => run_ort(session, inputs, output),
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

fn run_ort(session: &mut ort::session::Session, inputs: &[Input], output: &str) -> Result<Vec<f32>> {
    let input = |&(name, shape, values): &Input| {
        Ok((name.to_owned(), ort::value::Tensor::from_array((shape.to_vec(), values.to_vec()))?))
    };
    let outputs = session.run(inputs.iter().map(input).collect::<Result<Vec<_>>>()?)?;
    Ok(outputs.get(output).context("an output is missing")?.try_extract_tensor::<f32>()?.1.to_vec())
}

#[expect(unsafe_code)]
fn start_ort(library: &Path) -> Result<Environment> {
    static STARTED: Mutex<Option<Environment>> = Mutex::new(None);
    let mut started = STARTED.lock().map_err(|_| anyhow!("ONNX Runtime failed earlier"))?;
    if let Some(environment) = &*started {
        return Ok(environment.clone());
    }
    if std::env::var_os("ORT_DISABLE_TELEMETRY").is_none_or(|value| value != "1") {
        // SAFETY: this races only with C code that reads the environment at this moment. It happens
        // once, and only for those who ask for ONNX Runtime and have not set the variable, as the
        // manual tells them to. The library has no other switch that applies before it starts.
        unsafe { std::env::set_var("ORT_DISABLE_TELEMETRY", "1") };
    }
    let builder = ort::init_from(library).map_err(|error| anyhow!("{error}"))?;
    Ok(started.insert(builder.with_telemetry(false).build()?).clone())
}
