//! Calls to `process`, and scripts cut into them.

use super::objects::{Changes, Events, Queue};
use super::{Plugin, blank, succeeds};
use crate::{Action, Script};
use anyhow::{Context, Result, bail, ensure};
use std::collections::BTreeMap;
use std::ptr::null_mut;
use vst3::ComWrapper;
use vst3::Steinberg::Vst::Event_::EventTypes_;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;

/// Follows each output, and must still be there afterwards.
const FENCE: f32 = 77.0;

/// How a bus is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buffers {
    Own,
    /// An input whose channels are the output's, in the opposite order.
    InPlace,
    /// The others are switched off. Its array of channels holds nulls, as JUCE's does.
    NullChannels,
    NullArray,
    /// It and those after it are not counted.
    LeftOut,
}

impl Buffers {
    pub(super) fn exist(self) -> bool {
        matches!(self, Self::Own | Self::InPlace)
    }
}

#[derive(Default)]
pub struct Block {
    pub frames: usize,
    pub events: Vec<Event>,
    /// Each parameter's frames and places.
    pub points: BTreeMap<ParamID, Vec<(i32, f64)>>,
}

/// A parameter's automation: frames and places, with straight lines between.
pub struct Line {
    pub id: ParamID,
    pub corners: Vec<(usize, f64)>,
    /// A point is also sent this often, though it lies on the line.
    pub point_every: usize,
}

impl Line {
    fn at(&self, frame: usize) -> f64 {
        let (past, coming) = self.corners.split_at(self.corners.partition_point(|corner| corner.0 <= frame));
        match (past.last(), coming.first()) {
            (Some(from), Some(to)) => {
                from.1 + (to.1 - from.1) * (frame - from.0) as f64 / (to.0 - from.0) as f64
            }
            (Some(only), None) | (None, Some(only)) => only.1,
            (None, None) => 0.0,
        }
    }

    /// As the format asks: its corners, and the block's last frame if the line is then on its way.
    fn points(&self, start: usize, frames: usize) -> Vec<(i32, f64)> {
        let is_sent = |&frame: &usize| {
            let is_moving = frame + 1 == start + frames && self.at(frame) != self.at(frame + 1);
            is_moving
                || frame.is_multiple_of(self.point_every)
                || self.corners.iter().any(|corner| corner.0 == frame)
        };
        (start..start + frames)
            .filter(is_sent)
            .map(|frame| ((frame - start) as i32, self.at(frame)))
            .collect()
    }
}

impl Plugin {
    /// Adds an action to a block. `Set` takes a place from 0 to 1, and is a jump.
    pub fn add(&self, block: &mut Block, frame: usize, action: Action) -> Result<()> {
        let mut event = Event { sampleOffset: frame as i32, ..blank() };
        let [status, first, second] = match action {
            Action::On(key, velocity) => [0x90, key, velocity],
            Action::Off(key) => [0x80, key, 0],
            Action::Choke => [0xb0, 120, 0],
            Action::Midi(bytes) => bytes,
            Action::Set(id, place) => {
                let points = block.points.entry(id).or_default();
                let before = points.last().map_or_else(|| self.place(id), |point| point.1);
                points.extend(frame.checked_sub(1).map(|frame| (frame as i32, before)));
                points.push((frame as i32, place));
                return Ok(());
            }
        };
        let (channel, pitch, share) = (i16::from(status & 0x0f), i16::from(first), f32::from(second) / 127.0);
        let mut control = |number: i16, place: f64| {
            let mut id = 0;
            // SAFETY: the id outlives the call.
            if unsafe { self.mapping.getMidiControllerAssignment(0, channel, number, &mut id) } == kResultOk {
                block.points.entry(id).or_default().push((frame as i32, place));
            }
            Ok(())
        };
        match status & 0xf0 {
            0x90 => {
                event.r#type = EventTypes_::kNoteOnEvent as u16;
                event.__field0.noteOn =
                    NoteOnEvent { channel, pitch, velocity: share, noteId: -1, ..blank() };
            }
            0x80 => {
                event.r#type = EventTypes_::kNoteOffEvent as u16;
                event.__field0.noteOff = NoteOffEvent { channel, pitch, noteId: -1, ..blank() };
            }
            0xa0 => {
                event.r#type = EventTypes_::kPolyPressureEvent as u16;
                event.__field0.polyPressure =
                    PolyPressureEvent { channel, pitch, pressure: share, noteId: -1 };
            }
            0xb0 => return control(first.into(), share.into()),
            0xd0 => return control(128, f64::from(first) / 127.0),
            0xe0 => return control(129, f64::from(u16::from(second) << 7 | u16::from(first)) / 16_383.0),
            _ => bail!("VST3 cannot carry {action:?}"),
        }
        block.events.push(event);
        Ok(())
    }

    /// Sends actions in a call that has no samples.
    pub fn flush(&mut self, actions: &[Action]) -> Result<()> {
        let mut block = Block::default();
        actions.iter().try_for_each(|&action| self.add(&mut block, 0, action))?;
        self.process(block, 0, |_| {}).map(drop)
    }

    pub fn play(&mut self, script: &Script, frames: usize) -> Result<Vec<Vec<f32>>> {
        self.play_in_blocks(script, &[], frames, || 512)
    }

    /// Returns the output's channels. `size` gives that of each block in turn, which may be zero.
    pub fn play_in_blocks(
        &mut self,
        mut script: &Script,
        lines: &[Line],
        frames: usize,
        mut size: impl FnMut() -> usize,
    ) -> Result<Vec<Vec<f32>>> {
        let (mut out, mut start) = (vec![Vec::new(); self.speakers()?[1][0].count_ones() as usize], 0);
        while start < frames {
            let mut block = Block { frames: size().min(frames - start), ..Block::default() };
            let due = script.split_off(..script.partition_point(|(at, _)| *at < start + block.frames));
            due.unwrap_or_default()
                .iter()
                .try_for_each(|&(at, action)| self.add(&mut block, at - start, action))?;
            block.points.extend(lines.iter().map(|line| (line.id, line.points(start, block.frames))));
            let end = start + block.frames;
            out.iter_mut()
                .zip(self.process(block, start, |_| {})?)
                .for_each(|(out, played)| out.extend(played));
            start = end;
        }
        Ok(out)
    }

    /// One call, with the inputs from `start` on. `spoil` may change its data first.
    pub fn process(
        &mut self,
        block: Block,
        start: usize,
        spoil: impl FnOnce(&mut ProcessData),
    ) -> Result<Vec<Vec<f32>>> {
        let ([input_speakers, output_speakers], frames) = (self.speakers()?, block.frames);
        let input = |bus: usize, channel: usize| -> Vec<f32> {
            let samples = self.inputs.get(bus).and_then(|bus| bus.get(channel));
            (start..start + frames)
                .map(|n| samples.map_or(0.0, |samples| samples[n % samples.len()]))
                .collect()
        };
        let channels = |(bus, speakers): (usize, &u64)| {
            (0..speakers.count_ones() as usize).map(|at| input(bus, at)).collect()
        };
        let mut inputs: Vec<Vec<Vec<f32>>> = input_speakers.iter().enumerate().map(channels).collect();
        let given = inputs.clone();
        // A plugin must write every sample, whatever was there.
        let mut output =
            vec![[vec![f32::NAN; frames], vec![FENCE]].concat(); output_speakers[0].count_ones() as usize];
        let pointers =
            |channels: &mut [Vec<f32>]| channels.iter_mut().map(Vec::as_mut_ptr).collect::<Vec<_>>();
        let mut arrays: Vec<Vec<*mut f32>> = inputs.iter_mut().map(|bus| pointers(bus)).collect();
        if self.buffers[0] == Buffers::InPlace {
            for ((pointer, samples), shared) in
                arrays[0].iter_mut().zip(&given[0]).zip(output.iter_mut().rev())
            {
                shared[..frames].copy_from_slice(samples);
                *pointer = shared.as_mut_ptr();
            }
        }
        let mut output_array = pointers(&mut output);
        let mut input_buses: Vec<_> =
            arrays.iter_mut().zip(self.buffers).map_while(|(array, how)| bus(array, how)).collect();
        let mut output_buses = Vec::from_iter(bus(&mut output_array, self.buffers[2]));
        output_buses.iter_mut().for_each(|bus| bus.silenceFlags = u64::MAX);

        let events = ComWrapper::new(Events(block.events));
        let queues = block.points.into_iter().rev().map(|(id, points)| ComWrapper::new(Queue(id, points)));
        let changes = ComWrapper::new(Changes(queues.collect()));
        let mut context = self.position.map(|position| ProcessContext {
            state: ProcessContext_::StatesAndFlags_::kPlaying as _,
            sampleRate: self.rate.into(),
            projectTimeSamples: position as i64,
            ..blank()
        });
        let mut data = ProcessData {
            numSamples: frames as i32,
            inputEvents: events.as_com_ref().context("no list")?.as_ptr(),
            inputParameterChanges: changes.as_com_ref().context("no list")?.as_ptr(),
            ..blank()
        };
        // A flush has no buses and no context.
        if frames > 0 {
            (data.numInputs, data.inputs) = (input_buses.len() as i32, input_buses.as_mut_ptr());
            (data.numOutputs, data.outputs) = (output_buses.len() as i32, output_buses.as_mut_ptr());
            data.processContext = context.as_mut().map_or(null_mut(), std::ptr::from_mut);
        }
        spoil(&mut data);
        let mut result = kResultOk;
        // SAFETY: all that the data points to outlives the call.
        (self.around_callback)(&mut || result = unsafe { self.processor.process(&mut data) });
        ensure!(output.iter_mut().all(|channel| channel.pop() == Some(FENCE)), "it wrote past the block");
        succeeds("process", result)?;
        let bits = |buses: &[Vec<Vec<f32>>]| {
            buses.iter().flatten().flatten().map(|x| x.to_bits()).collect::<Vec<_>>()
        };
        ensure!(bits(&inputs) == bits(&given), "it wrote to an input");
        let is_sounding = output.iter().flatten().any(|x| x.abs() > 0.0);
        ensure!(!is_sounding || output_buses[0].silenceFlags == 0, "it left its sound marked as silence");
        self.position = self.position.map(|position| position + frames);
        Ok(output)
    }
}

fn bus(array: &mut [*mut f32], how: Buffers) -> Option<AudioBusBuffers> {
    if how == Buffers::NullChannels {
        array.fill(null_mut());
    }
    let mut bus = AudioBusBuffers { numChannels: array.len() as i32, ..blank() };
    bus.__field0.channelBuffers32 = if how == Buffers::NullArray { null_mut() } else { array.as_mut_ptr() };
    (how != Buffers::LeftOut).then_some(bus)
}
