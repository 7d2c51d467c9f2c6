use crate::support::*;
use rustle_core::{Instrument, Job, Preset};
use rustle_dsp::peak;
use rustle_dsp::random::Random;
use rustle_neural::ModelFile;
use rustle_neural::onnx::Tensor;
use rustle_texture::Texture;

fn brook() -> ModelFile {
    ModelFile::parse(Texture::FACTORY.iter().find(|factory| factory.name == "Brook").unwrap().file).unwrap()
}

fn set(file: &mut ModelFile, key: &str, value: &str) {
    file.card.details.insert(key.to_owned(), value.to_owned());
}

#[test]
fn a_scene_s_level_follows_its_course_with_events_and_without() {
    for has_events in [true, false] {
        let mut file = brook();
        file.card.details.retain(|key, _| key != "cells" && (has_events || key != "events"));
        set(&mut file, "centres_hz", "[100, 5000]");
        set(&mut file, "noise", "[0.5, 0.5]");
        // Six seconds in which every other is 12 dB up.
        let course: Vec<f32> = (0..120).map(|at| 24.0 * (at / 20 % 2) as f32).collect();
        file.onnx.graph.initializer = vec![Tensor::floats("course", &[60, 2], &course)];
        let preset = Preset::<Texture>::from_bytes("scene", &file.into_bytes().unwrap()).unwrap();
        let played = play(&performer((*preset.patch).clone(), &[("glide", "off")]), &score(40.0, 0, false));
        let range = range(&levels(&played, 0.3));
        assert!((11.0..15.0).contains(&range), "{range} dB");
    }
}

#[test]
fn every_factory_scene_has_the_cells_of_its_source() {
    for factory in Texture::FACTORY.iter().filter(|factory| ModelFile::is_one(factory.file)).step_by(5) {
        let mut file = ModelFile::parse(factory.file).unwrap();
        assert!(!file.card.credits.is_empty() && file.card.details.remove("cells").is_some());
        let [stored, measured] = [factory.file, &file.into_bytes().unwrap()].map(|bytes| {
            let patch = Preset::<Texture>::from_bytes("scene", bytes).unwrap().patch;
            db(&play(&performer((*patch).clone(), &[]), &score(0.6, 0, false)))
        });
        assert!((stored - measured).abs() < 0.05, "{}", factory.name);
    }
}

#[test]
fn a_damaged_scene_is_refused_with_its_cause_or_else_plays() {
    type Damage = fn(&mut ModelFile);
    let cases: [(Damage, &str); 7] = [
        (|file| file.onnx.graph.initializer.clear(), "no course"),
        (|file| file.onnx.graph.initializer[0].dims[0] = 1 << 40, "rows"),
        (|file| file.onnx.graph.initializer[0].raw_data.truncate(9), "wrong length"),
        (|file| set(file, "centres_hz", "[500, 100]"), "centres rise"),
        (|file| set(file, "noise", "[2]"), "noise"),
        (|file| set(file, "width", "1e9"), "width"),
        (|file| set(file, "events", "AAAA"), "events"),
    ];
    for (damage, cause) in cases {
        let mut file = brook();
        damage(&mut file);
        let error = Preset::<Texture>::from_bytes("scene", &file.into_bytes().unwrap()).err().unwrap();
        assert!(format!("{error:#}").contains(cause), "{error:#}");
    }

    let mut short = brook();
    let course = &mut short.onnx.graph.initializer[0];
    course.dims[0] = 10;
    course.raw_data.truncate(10 * course.dims[1] as usize);
    let (whole, mut random, mut played) = (short.into_bytes().unwrap(), Random::new(1), 0);
    for _ in 0..30 {
        let mut bytes = whole.clone();
        (0..3).for_each(|_| bytes[random.index(whole.len())] = b'A' + random.index(26) as u8);
        let Ok(preset) = Preset::<Texture>::from_bytes("scene", &bytes) else { continue };
        assert!(preset.patch.build(&Job::default()).is_ok());
        let top = peak(&play(&performer((*preset.patch).clone(), &[]), &score(0.5, 0, false)));
        assert!(top > 0.0 && top <= 1.0);
        played += 1;
    }
    assert!(played > 10);
}
