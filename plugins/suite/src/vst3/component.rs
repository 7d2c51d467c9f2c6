//! The framework's VST3 wrapper behind a thin front, which differs in five ways:
//!
//! - It lists only the MIDI controllers that Rustle follows. VST3 carries each as a parameter, and
//!   with all 2080 of them a host such as pedalboard takes 19 s to load the plugin.
//! - The process mode applies at once, and not from the next `setupProcessing`.
//! - A sidechain without a main input can be arranged. The wrapper reads one entry too far.
//! - An effect's sidechain is as wide as the host asks, whatever its main input is.
//! - A host may leave the sidechain out of a `process` call.

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Class;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use rustle_shell::Event;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const CHANNELS: int32 = 16;
const FOLLOWED: int32 = Event::CONTROLLERS.len() as int32;
/// The wrapper's parameters for each channel, after the plugin's own: 128 controllers, pressure and bend.
const WRAPPED: int32 = 130;

/// The wrapper, and the speakers that the host chose for an effect's sidechain, if it has.
pub struct Component<P: Vst3Plugin>(Wrapper<P>, AtomicU64);

impl<P: Vst3Plugin> Default for Component<P> {
    fn default() -> Self {
        Self(Wrapper::new(), AtomicU64::new(0))
    }
}

impl<P: Vst3Plugin> Component<P> {
    /// What the host chose for an audio bus, if that is an effect's sidechain.
    fn chosen(&self, direction: BusDirection, index: int32) -> Option<SpeakerArrangement> {
        let is_sidechain = direction == BusDirections_::kInput as BusDirection && index == 1;
        Some(self.1.load(Relaxed)).filter(|&speakers| is_sidechain && speakers != 0)
    }
}

impl<P: Vst3Plugin> Class for Component<P> {
    type Interfaces =
        (IComponent, IEditController, IAudioProcessor, IMidiMapping, IProcessContextRequirements);
}

/// Methods that go to the wrapper unchanged.
macro_rules! forward {
    ($interface:ident { $($method:ident($($argument:ident: $type:ty),*) -> $output:ty;)* }) => {$(
        unsafe fn $method(&self, $($argument: $type),*) -> $output {
            // SAFETY: the host's promises about its arguments hold for the wrapper too.
            unsafe { $interface::$method(&self.0, $($argument),*) }
        }
    )*};
}

impl<P: Vst3Plugin> IPluginBaseTrait for Component<P> {
    forward!(IPluginBaseTrait {
        initialize(context: *mut FUnknown) -> tresult;
        terminate() -> tresult;
    });
}

impl<P: Vst3Plugin> IComponentTrait for Component<P> {
    forward!(IComponentTrait {
        getControllerClassId(class: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> int32;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, direction: BusDirection, index: int32, active: TBool) -> tresult;
        setActive(active: TBool) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    });

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        // SAFETY: the host's pointer goes on as it came, and the wrapper has written to it if it succeeds.
        unsafe {
            let result = self.0.getBusInfo(media, direction, index, info);
            if let Some(speakers) = self.chosen(direction, index).filter(|_| result == kResultOk) {
                (*info).channelCount = speakers.count_ones() as int32;
            }
            result
        }
    }
}

impl<P: Vst3Plugin> IProcessContextRequirementsTrait for Component<P> {
    forward!(IProcessContextRequirementsTrait {
        getProcessContextRequirements() -> uint32;
    });
}

impl<P: Vst3Plugin> IEditControllerTrait for Component<P> {
    forward!(IEditControllerTrait {
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
        setComponentHandler(handler: *mut IComponentHandler) -> tresult;
        createView(name: FIDString) -> *mut IPlugView;
    });

    unsafe fn getParameterCount(&self) -> int32 {
        // SAFETY: it takes no arguments.
        unsafe { self.0.getParameterCount() - CHANNELS * (WRAPPED - FOLLOWED) }
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: it takes no arguments.
        let own = unsafe { self.0.getParameterCount() } - CHANNELS * WRAPPED;
        let index = match index.saturating_sub(own) {
            ..0 => index,
            past if past < CHANNELS * FOLLOWED => {
                own + past / FOLLOWED * WRAPPED + int32::from(Event::CONTROLLERS[(past % FOLLOWED) as usize])
            }
            _ => return kInvalidArgument,
        };
        // SAFETY: the host's pointer goes on as it came.
        unsafe { self.0.getParameterInfo(index, info) }
    }
}

impl<P: Vst3Plugin> IMidiMappingTrait for Component<P> {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        channel: int16,
        number: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        if !Event::CONTROLLERS.map(CtrlNumber::from).contains(&number) {
            return kResultFalse;
        }
        // SAFETY: the host's pointer goes on as it came.
        unsafe { self.0.getMidiControllerAssignment(bus, channel, number, id) }
    }
}

impl<P: Vst3Plugin> IAudioProcessorTrait for Component<P> {
    forward!(IAudioProcessorTrait {
        canProcessSampleSize(size: int32) -> tresult;
        getLatencySamples() -> uint32;
        setProcessing(on: TBool) -> tresult;
        getTailSamples() -> uint32;
    });

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        speakers: *mut SpeakerArrangement,
    ) -> tresult {
        // SAFETY: the host's pointer goes on as it came, and the wrapper has written to it if it succeeds.
        unsafe {
            let result = self.0.getBusArrangement(direction, index, speakers);
            if let Some(chosen) = self.chosen(direction, index).filter(|_| result == kResultOk) {
                *speakers = chosen;
            }
            result
        }
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        ins: int32,
        outputs: *mut SpeakerArrangement,
        outs: int32,
    ) -> tresult {
        // SAFETY: `inputs` has `ins` entries, and the copy outlives the call.
        unsafe {
            let mut twice = if ins == 1 { inputs.as_ref().map(|&only| [only; 2]) } else { None };
            let result = self.0.setBusArrangements(
                twice.as_mut().map_or(inputs, |twice| twice.as_mut_ptr()),
                ins,
                outputs,
                outs,
            );
            if result == kResultOk && ins == 2 {
                self.1.store(
                    Some(*inputs.add(1)).filter(|speakers| speakers.count_ones() <= 2).unwrap_or(0),
                    Relaxed,
                );
            }
            result
        }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's pointer goes on as it came, and is only read.
        unsafe {
            self.0.setupProcessing(setup);
            self.0.setupProcessing(setup)
        }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: `data` is null or valid, and the copy's pointers are the host's own. A bus of zeros has no buffers.
        unsafe {
            match data.as_ref() {
                Some(data) if data.numInputs == 0 => {
                    self.0.process(&mut ProcessData { inputs: std::ptr::null_mut(), ..*data })
                }
                Some(data) if data.numInputs == 1 && !data.inputs.is_null() => {
                    let mut inputs = [*data.inputs, std::mem::zeroed()];
                    self.0.process(&mut ProcessData { inputs: inputs.as_mut_ptr(), ..*data })
                }
                _ => self.0.process(data),
            }
        }
    }
}
