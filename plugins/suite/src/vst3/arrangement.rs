//! The speakers of each audio bus, and whether it is switched on.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    BusDirection, BusDirections_, SpeakerArr, SpeakerArrangement,
};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

pub struct AudioBus {
    speakers: AtomicU64,
    /// The numbers of speakers that it can have.
    widths: std::ops::RangeInclusive<u32>,
    pub is_active: AtomicBool,
}

impl AudioBus {
    fn new(widths: std::ops::RangeInclusive<u32>) -> Self {
        Self { speakers: AtomicU64::new(SpeakerArr::kStereo), widths, is_active: AtomicBool::new(true) }
    }

    pub fn speakers(&self) -> SpeakerArrangement {
        self.speakers.load(Relaxed)
    }

    /// Takes on `wanted`, or else stereo. Returns whether it has what was wanted.
    fn adopt(&self, wanted: SpeakerArrangement) -> bool {
        let is_possible = self.widths.contains(&wanted.count_ones());
        self.speakers.store(if is_possible { wanted } else { SpeakerArr::kStereo }, Relaxed);
        is_possible
    }
}

pub struct Arrangement {
    /// The main one, if there is one, and then the sidechain.
    inputs: Vec<AudioBus>,
    outputs: [AudioBus; 1],
}

impl Arrangement {
    pub fn new(has_main_input: bool) -> Self {
        let main = has_main_input.then(|| AudioBus::new(0..=2));
        let sidechain = AudioBus::new(0..=SpeakerArrangement::BITS);
        Self { inputs: main.into_iter().chain([sidechain]).collect(), outputs: [AudioBus::new(1..=2)] }
    }

    pub fn bus(&self, direction: BusDirection, index: i32) -> Option<&AudioBus> {
        let buses = match direction {
            _ if direction == BusDirections_::kInput as BusDirection => &self.inputs[..],
            _ if direction == BusDirections_::kOutput as BusDirection => &self.outputs[..],
            _ => &[],
        };
        buses.get(usize::try_from(index).ok()?)
    }

    /// Each bus goes as near to what is wanted as it can, and one that is not named stays as it is. Returns whether
    /// the host now has all that it asked for.
    pub fn adopt(&self, inputs: &[SpeakerArrangement], outputs: &[SpeakerArrangement]) -> bool {
        if inputs.len() > self.inputs.len() || outputs.len() > self.outputs.len() {
            return false;
        }
        let wishes = self.inputs.iter().zip(inputs).chain(self.outputs.iter().zip(outputs));
        wishes.filter(|(bus, wanted)| !bus.adopt(**wanted)).count() == 0
    }
}
