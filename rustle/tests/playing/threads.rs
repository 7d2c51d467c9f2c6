//! A remote and its renderer.

#![expect(unsafe_code, reason = "it counts what the renderer allocates")]

use crate::{FRAMES, RATE, factory, play, worst};
use rustle::Kind;
use rustle_dsp::random::Random;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static HEAP_CALLS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes on unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        // SAFETY: the caller's promises hold for `System` too.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        // SAFETY: the pointer came from `System`, in `alloc`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn heap_calls(work: impl FnOnce()) -> usize {
    let before = HEAP_CALLS.get();
    work();
    HEAP_CALLS.get() - before
}

#[test]
fn a_split_player_gives_the_same_samples() {
    let sound = factory("impact", "Steel Pan");
    let mut whole = sound.player_numbered(RATE, 3);
    let (mut remote, mut renderer) = sound.player_numbered(RATE, 3).split();
    for (id, value) in [("size", 150.0), ("room", 2.0)] {
        whole.set(id, value).unwrap();
        remote.set(id, value).unwrap();
    }
    remote.note_on(60, 0.8).unwrap();
    let mut six = vec![0.0; 6 * FRAMES];
    std::thread::scope(|scope| scope.spawn(|| renderer.mix_into(&mut six, 6)).join().unwrap());
    assert!(worst(&play(whole), &Vec::from_iter(six.iter().copied().step_by(6))) < 1e-6);
    assert!(six.iter().skip(2).step_by(6).all(|&x| x == 0.0) && remote.get("size").unwrap() == 150.0);
}

#[test]
fn whatever_a_game_sends_to_a_baked_sound_the_renderer_neither_allocates_nor_fails() {
    assert_eq!(heap_calls(|| drop(std::hint::black_box(Box::new(1)))), 2);
    for kind in Kind::all() {
        let sound = crate::baking::first_preset(kind);
        let (mut remote, mut renderer) = sound.player(RATE).split();
        let params: Vec<_> = sound.params().collect();
        let mut random = Random::new(7);
        let mut audio = [0.0; 2 * 700];
        for round in 0..250 {
            let param = params[random.index(params.len())];
            remote.set(param.id, param.denormalise(random.unit())).unwrap();
            match random.index(12) {
                0..4 => remote.note_on(40 + random.index(40) as u8, random.unit()),
                4 => remote.midi([0; 3].map(|_| random.bits() as u8)),
                5 => remote.stop(),
                _ => Ok(()),
            }
            .unwrap();
            audio.fill_with(|| 0.1 * random.bell());
            let block = &mut audio[..2 * random.index(700)];
            let calls = heap_calls(|| {
                if round % 5 == 0 { renderer.process(block, 2) } else { renderer.mix_into(block, 2) }
            });
            assert!(calls == 0, "{} allocated after {}", kind.id(), param.id);
            assert!(remote.take_fault().is_none() && audio.iter().all(|x| x.is_finite()), "{}", kind.id());
        }
    }
}

#[test]
fn a_full_queue_refuses_and_loses_nothing_that_it_took() {
    let (mut remote, mut renderer) = factory("morph", "Plank").player(RATE).split();
    let taken = (0..).take_while(|&sent| remote.set("pitch", sent as f32 / 100.0).is_ok()).count();
    assert!(remote.note_on(60, 1.0).unwrap_err().to_string().contains("not being rendered"));
    assert_eq!((taken, remote.get("pitch").unwrap()), (1024, 10.23));
    renderer.mix_into(&mut [0.0; 2], 2);
    remote.note_on(60, 1.0).unwrap();
    assert!(!renderer.is_idle() && remote.set("pitch", f32::NAN).is_err());
}
