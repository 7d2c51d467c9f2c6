//! ONNX Runtime, from a library that the user names.

use super::{Input, LIBRARY_VARIABLE};
use anyhow::{Context, Result, anyhow};
use ort::environment::Environment;
use ort::session::Session;
use std::path::Path;
use std::sync::Mutex;

pub fn load(library: &Path, model: &[u8]) -> Result<Session> {
    let environment = start(library).with_context(|| format!("{LIBRARY_VARIABLE}: {}", library.display()))?;
    let session = || Session::builder(&environment)?.with_intra_threads(1)?.commit_from_memory(model);
    session().map_err(|error| anyhow!("ONNX Runtime cannot load the model: {error}"))
}

pub fn run(session: &mut Session, inputs: &[Input], output: &str) -> Result<Vec<f32>> {
    let input = |&(name, shape, values): &Input| {
        Ok((name.to_owned(), ort::value::Tensor::from_array((shape.to_vec(), values.to_vec()))?))
    };
    let outputs = session.run(inputs.iter().map(input).collect::<Result<Vec<_>>>()?)?;
    Ok(outputs.get(output).context("an output is missing")?.try_extract_tensor::<f32>()?.1.to_vec())
}

#[expect(unsafe_code)]
fn start(library: &Path) -> Result<Environment> {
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
