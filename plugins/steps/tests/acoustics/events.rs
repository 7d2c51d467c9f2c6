//! What only steps that are made of events do.

use crate::support::*;
use rustle_core::offline::Performer;
use rustle_core::{Instrument, Job, Lesson, Patch, Preset, Values};
use rustle_dsp::random::Random;
use rustle_dsp::{Complex64, damped, peak};
use rustle_files::{Audio, Source};
use rustle_probe::{band_db, likeness, nth_take, strongest_hz};
use rustle_steps::Steps;
use std::cell::RefCell;
use std::f64::consts::TAU;

const STEP: (&str, &str) = ("mode", "step");
const PERIOD: usize = 30_000;

fn ring(samples: &mut [f32], hz: f32, decay: f32, amplitude: f32) {
    let exponent = Complex64::new((-decay).into(), TAU * f64::from(hz)) / f64::from(RATE);
    damped::add(samples, exponent, Complex64::new(0.0, amplitude.into()));
}

/// A step for each tone, of a heel and a toe. Each contact is a dozen partials that start together.
fn walk(tones_hz: &[f32], gain: f32) -> Vec<f32> {
    let mut random = Random::new(3);
    let mut samples = vec![0.0; (tones_hz.len() + 1) * PERIOD];
    for (step, &hz) in tones_hz.iter().enumerate() {
        let heel = 4800 + step * PERIOD;
        ring(&mut samples[heel..], hz, 45.0, 0.15 * gain);
        for start in [heel, heel + 4000 + random.index(1000)] {
            for _ in 0..12 {
                let (hz, decay) = (random.among([900.0, 9000.0]), random.among([200.0, 900.0]));
                ring(&mut samples[start..], hz, decay, 0.08 * gain * random.spread());
            }
        }
    }
    samples
}

fn recording(name: &str, samples: Vec<f32>) -> Source {
    Source::from_audio(name, &Audio { rate: RATE, channels: vec![samples] })
}

fn lesson(sources: Vec<Source>) -> Patch<Steps> {
    Patch { sources, lesson: Some(Lesson::new(0.01)), ..Patch::default() }
}

fn takes(performer: &Performer<Steps>, count: u64) -> Vec<Vec<f32>> {
    (0..count).map(|index| nth_take(performer, index, 1.0)).collect()
}

/// What rings between heel and toe.
fn tone_hz(step: &[f32]) -> f32 {
    strongest_hz(between(step, 0.02, 0.07))
}

/// The share of the first 20 ms' energy that is in the sharpest 2 ms, above the bass.
fn sharpness(step: &[f32]) -> f32 {
    let edges: Vec<f32> = step.windows(2).take(960).map(|pair| (pair[1] - pair[0]).powi(2)).collect();
    edges.windows(96).map(|part| part.iter().sum::<f32>()).fold(0.0, f32::max) / edges.iter().sum::<f32>()
}

#[test]
fn steps_from_a_recording_and_from_its_model_keep_sharp_contacts_and_copy_none() {
    let real = walk(&[300.0; 8], 1.0);
    let recorded = EVENTS.performer(lesson(vec![recording("walk", real.clone())]), &[STEP]);
    let model = Patch { model: recorded.loaded.patch.model.clone(), ..Patch::default() };
    let wanted = (0..8).map(|step| sharpness(&real[4800 + step * PERIOD..])).sum::<f32>() / 8.0;
    for performer in [recorded, EVENTS.performer(model, &[STEP])] {
        let steps = takes(&performer, 12);
        assert_near(steps.iter().map(|step| sharpness(step)).sum::<f32>() / 12.0, wanted, 0.1);
        let mut alike: Vec<f32> = steps.iter().map(|step| likeness(&step[..7000], &real)).collect();
        alike.sort_by(f32::total_cmp);
        assert!(alike[6] < 0.85, "{alike:?}");
    }
}

#[test]
fn a_walk_plays_from_its_own_steps_before_the_network_has_learned() {
    let mut patch = Patch {
        lesson: Some(Lesson::new(3600.0)),
        ..lesson(vec![recording("walk", walk(&[500.0; 5], 1.0))])
    };
    let (job, first) = (Job::default(), RefCell::new(None));
    let watcher = |early: Patch<Steps>| {
        first.replace(Some(early));
        job.cancel();
    };
    assert!(Steps::train(&mut patch, &job, Some(&watcher)).is_err());
    let early = first.take().unwrap();
    assert!(early.lesson.is_some());
    let step = nth_take(&EVENTS.performer(Patch { lesson: None, ..early }, &[STEP]), 0, 1.0);
    assert_near(tone_hz(&step), 500.0, 40.0);
}

#[test]
fn a_dropped_step_is_never_heard_and_stays_dropped_in_a_preset() {
    let mut source = recording("walk", walk(&[300.0, 300.0, 620.0, 300.0, 300.0], 1.0));
    let odd_ones = |patch: Patch<Steps>| {
        let steps = takes(&EVENTS.performer(patch, &[STEP]), 24);
        steps.iter().filter(|step| band_db(step, 560, 680) > band_db(step, 260, 340)).count()
    };
    assert!(odd_ones(lesson(vec![source.clone()])) > 0);
    source.set_dropped_ms(vec![(4800 + 2 * PERIOD as u32) / 48]);
    let patch = EVENTS.performer(lesson(vec![source]), &[]).loaded.patch.clone();
    let json = Preset::new(Values::defaults::<Steps>(), patch).to_json();
    assert_eq!(odd_ones((*Preset::<Steps>::from_json(&json).unwrap().patch).clone()), 0);
}

#[test]
fn a_files_name_says_which_gait_it_teaches() {
    let sources = [("deck_walk", 300.0), ("Deck Running 2", 450.0), ("deck-land", 700.0), ("brunch", 300.0)]
        .map(|(name, hz)| recording(name, walk(&[hz; 3], 1.0)));
    let patch = (*EVENTS.performer(lesson(sources.into()), &[]).loaded.patch).clone();
    for (gait, hz) in [("walk", 300.0), ("run", 450.0), ("land", 700.0)] {
        for step in takes(&EVENTS.performer(patch.clone(), &[STEP, ("gait", gait)]), 4) {
            assert_near(tone_hz(&step) / hz, 1.0, 0.12);
        }
    }
}

#[test]
fn faint_and_loud_walks_and_a_shuffle_come_out_as_separate_steps_at_the_factorys_level() {
    let mut random = Random::new(5);
    let mut shuffle = vec![0.0; 6 * RATE as usize];
    for _grain in 0..1500 {
        let start = random.index(shuffle.len());
        let end = shuffle.len().min(start + 1000);
        ring(&mut shuffle[start..end], random.among([700.0, 9000.0]), 700.0, 0.1 * random.bell());
    }
    shuffle.splice(0..0, [0.0; RATE as usize]);
    shuffle.extend([0.0; RATE as usize]);
    let factory_db = energy_db(&EVENTS.play(&[], &held(8.0)));
    for samples in [walk(&[300.0; 6], 0.01), walk(&[300.0; 6], 2.0), shuffle] {
        let walker = EVENTS.performer(lesson(vec![recording("ground", samples)]), &[("pace", "100")]);
        let out = walker.play(&held(8.0), &Job::default()).unwrap().mono();
        assert_near(energy_db(&out), factory_db, 5.0);
        assert!(peak(&out) < 0.7);
        assert!(energy_db(between(&out, 1.15, 1.19)) < energy_db(between(&out, 1.2, 1.24)) - 15.0);
    }
}

#[test]
fn a_learned_floor_is_silent_under_a_held_force_and_learned_gravel_crunches() {
    let held_db = |ground| {
        let walk = EVENTS.play(&[("ground", ground), ("pace", "70")], &held(6.0));
        let force = [("mode", "force"), ("force", "60")];
        let out = nth_take(&EVENTS.performer(lesson(vec![recording(ground, walk)]), &force), 0, 2.0);
        rustle_probe::level_db(between(&out, 1.2, 1.9))
    };
    assert!(["gravel", "dirt", "snow"].into_iter().all(|ground| held_db(ground) > -42.0));
    assert!(["wood", "metal", "rock"].into_iter().all(|ground| held_db(ground) < -70.0));
}

#[test]
fn a_shoe_changes_the_contact_as_no_filter_of_the_whole_step_would() {
    let patch =
        (*EVENTS.performer(lesson(vec![recording("walk", walk(&[300.0; 3], 1.0))]), &[]).loaded.patch)
            .clone();
    let [trainer, barefoot, boot] = ["trainer", "barefoot", "boot"].map(|shoe| {
        nth_take(&EVENTS.performer(patch.clone(), &[STEP, ("shoe", shoe), ("variation", "0")]), 0, 1.0)
    });
    let edge_db = |step: &[f32], at_s: f32| {
        let part = between(step, at_s, at_s + 0.003);
        energy_db(part) + brightness_db(part)
    };
    let fall = |step: &[f32], at_s: f32| edge_db(step, 0.0) - edge_db(step, at_s);
    assert!(fall(&barefoot, 0.008) < fall(&trainer, 0.008) - 8.0, "a bare foot presses home slowly");
    assert!(fall(&boot, 0.014) < fall(&trainer, 0.014) - 8.0, "a boot lands twice");
}

#[test]
fn scuffs_and_gear_sound_between_the_contacts() {
    let walk = |settings: &[(&str, &str)]| {
        EVENTS.play(&[&[("ground", "wood"), ("pace", "60"), ("roll", "30")], settings].concat(), &held(8.0))
    };
    let late_db = |samples: &[f32], [from_hz, to_hz]: [usize; 2]| {
        let late = |step: u8| between(samples, f32::from(step) + 0.15, f32::from(step) + 0.4);
        (0..8).map(|step| band_db(late(step), from_hz, to_hz)).sum::<f32>() / 8.0
    };
    let plain = walk(&[]);
    for (setting, band) in [
        (("scuff", "100"), [600, 6000]),
        (("gear", "keys"), [3000, 12_000]),
        (("gear", "armour"), [1000, 8000]),
        (("gear", "backpack"), [1000, 8000]),
    ] {
        let other = walk(&[setting]);
        let gain_db = late_db(&other, band) - late_db(&plain, band);
        assert!(gain_db > 6.0, "{setting:?}: {gain_db}");
        assert!(energy_db(&other) < energy_db(&plain) + 4.0, "{setting:?}");
    }
    let keys_db = |level| late_db(&walk(&[("gear", "keys"), ("gear_level", level)]), [3000, 12_000]);
    assert_near(keys_db("12") - keys_db("0"), 12.0, 1.0);
}

#[test]
fn gear_is_jolted_by_as_much_as_a_force_rises() {
    let clank_db = |force| {
        let settings = [("mode", "force"), ("ground", "wood"), ("gear", "armour"), ("force", force)];
        band_db(between(&EVENTS.play(&settings, &held(1.0)), 0.0, 0.4), 3500, 12_000)
    };
    assert!(clank_db("1") < clank_db("75") - 20.0);
}

#[test]
fn on_tiptoe_the_ball_lands_on_the_note_and_a_hard_push_is_a_contact() {
    let step = |setting| EVENTS.play(&[STEP, ("ground", "rock"), ("variation", "0"), setting], &held(1.0));
    let [plain, tiptoe, pushed] = [("ball", "100"), ("heel", "0"), ("ball", "200")].map(step);
    let landing = |step: &[f32]| peak(between(step, 0.0, 0.02));
    assert_near(landing(&tiptoe) / landing(&plain), 0.25, 0.1);
    assert!(peak(between(&pushed, 0.385, 0.42)) > 0.15 * landing(&plain));
}

#[test]
fn a_document_from_before_there_were_events_opens_without_them() {
    let old = r#"{"rustle_format":1,"instrument":"steps","params":{"pace":90},"patch":{}}"#;
    let expected = Values::defaults::<Steps>().with::<Steps>(&[("pace", "90"), ("events", "off")]).unwrap();
    assert_eq!(Preset::<Steps>::from_json(old).unwrap().values, expected);
    assert_eq!(Preset::<Steps>::initial().unwrap().values, Values::defaults::<Steps>());
}
