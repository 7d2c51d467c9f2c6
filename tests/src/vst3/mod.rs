//! A strict VST3 host. It does what the format allows and friendly hosts never do, and checks what it gets back.

#![expect(unsafe_code, reason = "VST3 is a C++ interface")]

mod block;
mod objects;

pub use block::{Block, Buffers, Line};

use anyhow::{Context, Result, ensure};
use objects::{Handler, Stream};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
const INPUT: BusDirection = BusDirections_::kInput as BusDirection;
const OUTPUT: BusDirection = BusDirections_::kOutput as BusDirection;

fn succeeds(call: &str, result: tresult) -> Result<()> {
    ensure!(result == kResultOk, "{call} returned {result}");
    Ok(())
}

/// A C struct that the plugin is to fill in.
fn blank<T: Copy>() -> T {
    // SAFETY: it is used only for VST3's plain structs, for which zeros are valid.
    unsafe { std::mem::zeroed() }
}

/// The speakers of the inputs and of the outputs.
pub type Speakers = [Vec<SpeakerArrangement>; 2];

/// A class id as projects and preset files spell it. On Windows its first three fields are in COM's byte order.
fn spell(class: &TUID) -> String {
    let mut bytes = class.map(|byte| byte as u8);
    if cfg!(windows) {
        bytes[..4].reverse();
        bytes[4..6].reverse();
        bytes[6..8].reverse();
    }
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

pub struct Plugin {
    pub class_id: String,
    pub component: ComPtr<IComponent>,
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    mapping: ComPtr<IMidiMapping>,
    handler: ComWrapper<Handler>,
    rate: u32,
    /// The frame that the transport has reached. With `None`, blocks have no context.
    pub position: Option<usize>,
    /// What each channel of each input gets, over and over, from the start of each script. Others are silent.
    pub inputs: Vec<Vec<Vec<f32>>>,
    /// How the inputs, and then the output, are given.
    pub buffers: [Buffers; 3],
    /// Wraps each call into the plugin's audio callback.
    pub around_callback: fn(&mut dyn FnMut()),
}

impl Plugin {
    /// Makes the plugin whose name ends in `id`, from the bundle at `path`.
    pub fn new(path: &Path, id: &str) -> Result<Self> {
        let folder =
            path.join("Contents").read_dir()?.flatten().map(|entry| entry.path()).find(|path| path.is_dir());
        let binary =
            folder.context("the bundle is empty")?.read_dir()?.next().context("it has no library")??.path();
        // SAFETY: this runs the project's own bundle, whose library is never unloaded, through VST3's own interfaces.
        unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(binary)?));
            let get = library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory")?;
            let factory = ComPtr::from_raw(get()).context("there is no factory")?;
            let mut classes = (0..factory.countClasses()).map(|index| {
                let mut info: PClassInfo = blank();
                factory.getClassInfo(index, &mut info);
                info
            });
            let name = |info: &PClassInfo| {
                std::ffi::CStr::from_ptr(info.name.as_ptr()).to_string_lossy().to_lowercase()
            };
            let class = classes.find(|info| name(info).ends_with(id)).context("there is no such plugin")?;
            let mut made = std::ptr::null_mut();
            succeeds(
                "createInstance",
                factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut made),
            )?;
            let component = ComPtr::<IComponent>::from_raw(made.cast()).context("nothing was made")?;
            succeeds("initialize", component.initialize(std::ptr::null_mut()))?;
            let plugin = Self {
                class_id: spell(&class.cid),
                processor: component.cast().context("it is no processor")?,
                controller: component.cast().context("it is no controller")?,
                mapping: component.cast().context("it maps no MIDI")?,
                component,
                handler: ComWrapper::new(Handler::default()),
                rate: 0,
                position: Some(0),
                inputs: Vec::new(),
                buffers: [Buffers::Own; 3],
                around_callback: |callback| callback(),
            };
            plugin
                .controller
                .setComponentHandler(plugin.handler.as_com_ref().context("no handler")?.as_ptr());
            Ok(plugin)
        }
    }

    pub fn set_up(&mut self, rate: u32) -> Result<()> {
        self.rate = rate;
        let mut setup =
            ProcessSetup { maxSamplesPerBlock: crate::MAX_FRAMES as i32, sampleRate: rate.into(), ..blank() };
        // SAFETY: the setup outlives the call.
        succeeds("setupProcessing", unsafe { self.processor.setupProcessing(&mut setup) })
    }

    /// Sets it up and activates it. Buses without buffers are first switched off.
    pub fn start(&mut self, rate: u32) -> Result<()> {
        self.stop();
        self.set_up(rate)?;
        let inputs = (0..self.speakers()?[0].len()).map(|index| (INPUT, index as i32, self.buffers[index]));
        // SAFETY: they take only numbers.
        unsafe {
            for (direction, index, buffers) in inputs.chain([(OUTPUT, 0, self.buffers[2])]) {
                succeeds(
                    "activateBus",
                    self.component.activateBus(AUDIO, direction, index, buffers.exist().into()),
                )?;
            }
            succeeds("setActive", self.component.setActive(1))?;
        }
        self.rewind();
        Ok(())
    }

    pub fn stop(&mut self) {
        // SAFETY: they take only numbers.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
        }
    }

    /// Silences it, and goes back to the start of the timeline.
    pub fn rewind(&mut self) {
        self.set_processing(false);
        self.set_processing(true);
    }

    /// Either way it goes back to the start of the timeline.
    pub fn set_processing(&mut self, is_on: bool) {
        self.position = self.position.map(|_| 0);
        // SAFETY: it takes only a number.
        (self.around_callback)(&mut || _ = unsafe { self.processor.setProcessing(is_on.into()) });
    }

    /// Fails if its two ways of describing a bus disagree.
    pub fn speakers(&self) -> Result<Speakers> {
        let bus = |direction: BusDirection, index: i32| {
            let (mut speakers, mut info): (u64, BusInfo) = (0, blank());
            // SAFETY: both outlive the calls.
            unsafe {
                succeeds(
                    "getBusArrangement",
                    self.processor.getBusArrangement(direction, index, &mut speakers),
                )?;
                succeeds("getBusInfo", self.component.getBusInfo(AUDIO, direction, index, &mut info))?;
            }
            ensure!(speakers.count_ones() as i32 == info.channelCount, "bus {index} has two widths");
            Ok(speakers)
        };
        // SAFETY: it takes only numbers.
        let count = |direction| unsafe { self.component.getBusCount(AUDIO, direction) };
        let all = |direction| (0..count(direction)).map(|index| bus(direction, index)).collect::<Result<_>>();
        Ok([all(INPUT)?, all(OUTPUT)?])
    }

    /// Returns whether they were accepted, and fails if they were and it does not then have them.
    pub fn arrange(&mut self, wanted: &Speakers) -> Result<bool> {
        self.stop();
        let [mut inputs, mut outputs] = wanted.clone();
        let (ins, outs) = (inputs.len() as i32, outputs.len() as i32);
        // SAFETY: the lists are as long as they are said to be.
        let result = unsafe {
            self.processor.setBusArrangements(inputs.as_mut_ptr(), ins, outputs.as_mut_ptr(), outs)
        };
        ensure!(
            result != kResultOk || self.speakers()? == *wanted,
            "{wanted:?} was accepted and not adopted"
        );
        Ok(result == kResultOk)
    }

    pub fn latency(&self) -> usize {
        // SAFETY: it takes nothing.
        unsafe { self.processor.getLatencySamples() as usize }
    }

    pub fn tail(&self) -> u32 {
        // SAFETY: it takes nothing.
        unsafe { self.processor.getTailSamples() }
    }

    /// Whether it has said, since the last call, that its latency changed.
    pub fn has_new_latency(&self) -> bool {
        self.handler.0.swap(0, Relaxed) & RestartFlags_::kLatencyChanged != 0
    }

    pub fn parameters(&self) -> Vec<ParameterInfo> {
        let info = |index| {
            let mut info: ParameterInfo = blank();
            // SAFETY: it outlives the call.
            unsafe { self.controller.getParameterInfo(index, &mut info) };
            info
        };
        // SAFETY: it takes nothing.
        (0..unsafe { self.controller.getParameterCount() }).map(info).collect()
    }

    pub fn place(&self, id: ParamID) -> f64 {
        // SAFETY: it takes only a number.
        unsafe { self.controller.getParamNormalized(id) }
    }

    pub fn load(&mut self, state: &[u8]) -> Result<()> {
        let stream = ComWrapper::new(Stream::default());
        stream.bytes.borrow_mut().extend(state);
        // SAFETY: the stream outlives the call.
        succeeds("setState", unsafe {
            self.component.setState(stream.as_com_ref().context("no stream")?.as_ptr())
        })
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        let stream = ComWrapper::new(Stream::default());
        // SAFETY: the stream outlives the call.
        succeeds("getState", unsafe {
            self.component.getState(stream.as_com_ref().context("no stream")?.as_ptr())
        })?;
        Ok(stream.bytes.take().into())
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.stop();
        // SAFETY: it takes nothing.
        unsafe { self.component.terminate() };
    }
}
