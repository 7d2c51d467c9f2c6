//! Row 16: all that the formats allow is harmless.

#![expect(unsafe_code)]

use crate::fixture::{NOTE, RATE, SECOND, Subject, some};
use crate::formats::{Format, stereo};
use crate::signal::{assert_same, peak};
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::process::clap_process;
use rustle_dsp::random::Random;
use rustle_tests::Action;
use rustle_tests::vst3::{Block, Buffers};
use std::ptr::null_mut;
use vst3::Steinberg::Vst::{Event, IComponentTrait, SpeakerArr};

const HALF: usize = SECOND / 2;

fn noise() -> Vec<f32> {
    (0..5003).map(|n| 0.1 * Random::new(n).bell()).collect()
}

/// A sound that follows its input, where the instrument has one.
fn listening(subject: &Subject) -> serde_json::Value {
    subject.record("input.wav", 1);
    subject.render(&["--input", "input.wav"]).1
}

pub fn the_vst3_plays_as_the_command_line_does(subject: &Subject) {
    let mut plugin = subject.start_vst3(None);
    for (name, expected, document) in some(subject.presets()) {
        plugin.load(&crate::fixture::state_of(&document)[8..]).unwrap();
        assert_same(&expected, &Format::play(&mut plugin, NOTE, HALF), &name);
    }
}

pub fn a_vst3_bus_without_buffers_is_silent(subject: &Subject) {
    let mut plugin = subject.start_vst3(Some(&listening(subject)));
    let expected = plugin.play_on(NOTE, HALF);
    plugin.inputs = vec![vec![noise(); 2]; 2];
    for missing in [Buffers::NullChannels, Buffers::NullArray, Buffers::LeftOut] {
        plugin.buffers = [missing, missing, Buffers::Own];
        plugin.start(RATE).unwrap();
        assert_same(&expected, &plugin.play_on(NOTE, HALF), &format!("inputs as {missing:?}"));

        plugin.buffers = [missing; 3];
        plugin.start(RATE).unwrap();
        let unwritten = plugin.play_on(NOTE, 2000);
        assert!(unwritten.iter().flatten().all(|x| x.is_nan()), "it found an output that was {missing:?}");
    }
}

pub fn a_vst3_input_may_share_its_memory_with_the_output(subject: &Subject) {
    let mut plugin = subject.start_vst3(Some(&listening(subject)));
    plugin.inputs = vec![vec![noise(), vec![0.0, 0.01]]];
    let expected = plugin.play_on(NOTE, HALF);
    plugin.buffers[0] = Buffers::InPlace;
    assert_same(&expected, &Format::play(&mut plugin, NOTE, HALF), "in place");
}

pub fn every_accepted_arrangement_is_adopted_and_heard(subject: &Subject) {
    use SpeakerArr::{k51, kEmpty, kMono, kStereo};
    let mut document = listening(subject);
    if let Some(source) = document["params"].get_mut("source_1") {
        *source = "side loudness".into();
    }
    let mut plugin = subject.vst3(Some(&document));
    let has_main = plugin.speakers().unwrap()[0].len() == 2;
    let mut hear = |main: u64, side: u64, out: u64| {
        let inputs = if has_main { vec![main, side] } else { vec![side] };
        let is_accepted = plugin.arrange(&[inputs, vec![out]]).unwrap();
        assert_eq!(is_accepted, out != k51 && (main != k51 || !has_main), "{main:b}, {side:b} to {out:b}");
        // Only its last channel sounds, as much louder as there are channels.
        let count = side.count_ones() as usize;
        let mut sidechain = vec![vec![0.0]; count.saturating_sub(1)];
        sidechain.push(noise().iter().map(|x| x * count as f32).collect());
        plugin.inputs = if has_main { vec![Vec::new(), sidechain] } else { vec![sidechain] };
        plugin.start(RATE).unwrap();
        let played = plugin.play(NOTE, SECOND / 8).unwrap();
        let mono: Vec<f32> =
            played[0].iter().zip(&played[played.len() - 1]).map(|(a, b)| 0.5 * (a + b)).collect();
        stereo(vec![mono])
    };
    let (heard, unheard) = (hear(kStereo, kStereo, kStereo), hear(kStereo, kEmpty, kStereo));
    assert!(peak(&heard) > 1e-3);
    for main in if has_main { &[kMono, kStereo, k51][..] } else { &[kEmpty] } {
        for side in [kEmpty, kMono, kStereo, k51] {
            for out in [kMono, kStereo, k51] {
                let expected = if side == kEmpty { &unheard } else { &heard };
                let played = hear(*main, side, out);
                if played != *expected {
                    assert_same(expected, &played, &format!("{main:b}, {side:b} to {out:b}"));
                }
            }
        }
    }
}

pub fn what_a_flush_carries_counts(subject: &Subject) {
    let (gain, pedal) = (subject.parameter("Gain").unwrap(), |value| Action::Midi([0xb0, 64, value]));
    let held = [(0, pedal(127)), NOTE[0], (100, Action::Off(60))];
    for (name, document) in subject.scenes() {
        for mut format in subject.start_both(Some(&document)) {
            let actions = [Action::Set(gain, 0.7), pedal(0), Action::On(64, 90)];
            let unflushed = format.play(&held, 4096);
            format.flush(&actions);
            let flushed = format.play_on(&[], HALF);

            format.load(&crate::fixture::state_of(&document)[8..]);
            assert_same(&unflushed, &format.play(&held, 4096), &name);
            let expected = format.play_on(&actions.map(|action| (0, action)), HALF);
            assert_same(&expected, &flushed, &format!("{name} in {}", format.name()));
        }
    }
}

pub fn tail_and_latency_are_right_when_first_asked(subject: &Subject) {
    let mut plugin = subject.vst3(None);
    for rate in [44_100, 96_000] {
        let mut clap = subject.start(None, rate);
        let first = (clap.plugin.tail(), clap.plugin.latency());
        clap.note();
        assert!(first.0 >= Some(i32::MAX as u32) && first == (clap.plugin.tail(), clap.plugin.latency()));

        plugin.stop();
        plugin.set_up(rate).unwrap();
        assert_eq!((plugin.tail(), plugin.latency()), (u32::MAX, first.1));
        plugin.start(rate).unwrap();
        assert_eq!(plugin.tail(), u32::MAX);
    }
    let before = plugin.latency();
    plugin.has_new_latency();
    plugin.start(RATE).unwrap();
    assert_eq!(plugin.has_new_latency(), plugin.latency() != before);
}

pub fn vst3_calls_out_of_turn_are_harmless(subject: &Subject) {
    let (mut plugin, gain) = (subject.vst3(None), subject.parameter("Gain").unwrap());
    // SAFETY: it takes only a number.
    assert_ne!(unsafe { plugin.component.setActive(1) }, 0, "it was activated without a rate");
    assert!(plugin.set_up(0).is_err());
    assert_eq!(peak(&plugin.play_on(NOTE, 1000)), 0.0);
    Format::flush(&mut plugin, &[Action::Set(gain, 0.25)]);
    assert_eq!(plugin.place(gain), 0.25);

    let mut plugin = subject.start_vst3(None);
    let expected = plugin.play_on(NOTE, HALF);
    let block = Block { frames: 64, ..Block::default() };
    assert!(plugin.process(block, 0, |data| data.symbolicSampleSize = 1).is_err());
    plugin.rewind();
    assert_same(
        &expected,
        &stereo(plugin.play_in_blocks(NOTE, &[], HALF, || HALF).unwrap()),
        "in one long block",
    );
}

pub fn odd_vst3_events_leave_no_trace(subject: &Subject) {
    let (mut plugin, mut random) = (subject.start_vst3(None), Random::new(1));
    let (expected, state) = (plugin.play_on(NOTE, HALF), plugin.save().unwrap());
    let ids: Vec<u32> = plugin.parameters().iter().map(|info| info.id).chain([0, u32::MAX]).collect();
    for round in 0..40 {
        let mut block = Block { frames: random.index(3) * random.index(200), ..Block::default() };
        let frame = |random: &mut Random| [i32::MIN, -1, 0, 50, 400, i32::MAX][random.index(6)];
        // One block has more events than there is room to sort at once.
        for _ in 0..if round == 0 { 20_000 } else { 12 } {
            let [first, second] =
                [0; 2].map(|_| random.bits() & [0, 0x7f00_7f00_003f_0003, u64::MAX][random.index(3)]);
            // SAFETY: an event is plain data. With all but its first two words zero, no pointer in it is set.
            let mut event: Event = unsafe { std::mem::zeroed() };
            // SAFETY: the union is larger than two words.
            unsafe { (&raw mut event.__field0).cast::<[u64; 2]>().write([first, second & 0xffff_ffff]) };
            event.r#type = [0, 0, 1, 2, 3, 4, 99, 65_535][random.index(8)];
            event.sampleOffset = frame(&mut random);
            if event.r#type == 2 {
                event.__field0.data.bytes = std::ptr::null();
            }
            block.events.push(event);
            let place = [f64::NAN, f64::INFINITY, -3.0, 0.0, 0.4, 1.0, 9.0][random.index(7)];
            block.points.entry(ids[random.index(ids.len())]).or_default().push((frame(&mut random), place));
        }
        plugin.position =
            [None, Some(0), Some(i64::MAX as usize - 9), Some(i64::MIN as usize)][random.index(4)];
        assert!(peak(&stereo(plugin.process(block, 0, |_| {}).unwrap())) <= 1.0);
    }
    subject.assert_no_fault();
    plugin.load(&state).unwrap();
    plugin.position = Some(0);
    assert_same(&expected, &Format::play(&mut plugin, NOTE, HALF), "afterwards");
}

pub fn a_flood_of_vst3_events_loses_none(subject: &Subject) {
    let mut plugin = subject.start_vst3(None);
    let expected = plugin.play_on(&[(500, NOTE[0].1)], HALF);
    let flood = (0..20_000).map(|n| (n / 50, Action::Off(1))).chain([(500, NOTE[0].1)]);
    assert_same(&expected, &Format::play(&mut plugin, &flood.collect::<Vec<_>>(), HALF), "after the flood");
}

/// Room for any CLAP event, with its header first.
type RawEvent = (clap_event_header, [u64; 16]);

pub fn odd_clap_buffers_and_events_leave_no_trace(subject: &Subject) {
    extern "C" fn size(list: *const clap_input_events) -> u32 {
        // SAFETY: the list is the one that is made below.
        unsafe { (*(*list).ctx.cast::<Vec<RawEvent>>()).len() as u32 }
    }
    extern "C" fn get(list: *const clap_input_events, index: u32) -> *const clap_event_header {
        // SAFETY: the list is the one that is made below.
        unsafe { (&*(*list).ctx.cast::<Vec<RawEvent>>()).as_ptr().add(index as usize).cast() }
    }
    let (mut running, gain) = (subject.start(None, RATE), subject.parameter("Gain").unwrap());
    let (expected, state) = (running.note(), running.plugin.save().unwrap());
    // Every kind with a body of zeros, which for system exclusive is a null buffer, and one that is past the block.
    let header = |type_, time| clap_event_header {
        size: size_of::<RawEvent>() as u32,
        time,
        space_id: 0,
        type_,
        flags: 0,
    };
    let mut events: Vec<RawEvent> = (0..16).map(|kind| (header(kind, kind.into()), [0; 16])).collect();
    events.push((header(CLAP_EVENT_PARAM_VALUE, 100_000), [gain.into(); 16]));
    let list = clap_input_events { ctx: (&raw mut events).cast(), size: Some(size), get: Some(get) };
    for (inputs, has_input_array, has_output) in
        [(2, true, true), (2, false, true), (0, true, true), (2, true, false)]
    {
        let mut samples = [[f32::NAN; 65]; 2];
        let mut channels =
            samples.each_mut().map(|channel| if has_output { channel.as_mut_ptr() } else { null_mut() });
        let mut nulls = [null_mut(); 2];
        let port = |data32| clap_audio_buffer {
            data32,
            data64: null_mut(),
            channel_count: 2,
            latency: 0,
            constant_mask: 3,
        };
        let ports = [port(if has_input_array { nulls.as_mut_ptr() } else { null_mut() }); 2];
        let mut output = port(channels.as_mut_ptr());
        let process = clap_process {
            steady_time: -1,
            frames_count: 64,
            transport: std::ptr::null(),
            audio_inputs: ports.as_ptr(),
            audio_outputs: &mut output,
            audio_inputs_count: inputs,
            audio_outputs_count: 1,
            in_events: &list,
            out_events: std::ptr::null(),
        };
        let plugin = running.plugin.0.raw_instance();
        // SAFETY: the plugin is active, and all that the block points to outlives the call.
        unsafe { plugin.process.unwrap()(plugin, &process) };
        assert!(samples.iter().all(|channel| channel[63].is_finite() == has_output && channel[64].is_nan()));
        assert_eq!(output.constant_mask, 0);
    }
    subject.assert_no_fault();
    running.plugin.load(&state).unwrap();
    assert_same(&expected, &running.note(), "afterwards");
}
