use crate::support::*;
use rustle_core::Instrument;
use rustle_dsp::random::Random;
use rustle_neural::onnx::Tensor;
use rustle_neural::runtime::Backend;
use rustle_neural::{ModelFile, band_net::BandNet};
use rustle_transfer::{Transfer, model::Model};

#[test]
fn every_factory_model_computes_the_same_natively_and_in_rten() {
    assert!(Transfer::FACTORY.len() >= 12);
    assert!(Transfer::FACTORY.iter().map(|factory| factory.file.len()).sum::<usize>() < 15_000_000);
    // The others play these same models.
    for factory in Transfer::FACTORY.iter().filter(|factory| factory.group != "Gestures") {
        let file = ModelFile::parse(factory.file).unwrap();
        let net = BandNet::from_onnx(&file.onnx, file.card.controls.len()).unwrap();
        let difference_db = net.difference_db(&file.onnx, &Backend::Rten, 200).unwrap();
        assert!(
            difference_db < -70.0 && !file.card.credits.is_empty(),
            "{}: {difference_db} dB",
            factory.name
        );
    }
}

#[test]
fn a_wrong_model_is_refused_with_its_cause() {
    type Damage = fn(&mut ModelFile);
    fn last(file: &mut ModelFile) -> &mut Tensor {
        file.onnx.graph.initializer.last_mut().unwrap()
    }
    let cases: [(Damage, &str); 14] = [
        (|file| last(file).data_location = 1, "in another file"),
        (|file| last(file).dims = vec![1 << 40, 1 << 40], "its shape is"),
        (|file| last(file).raw_data.truncate(100), "wrong length"),
        (|file| *last(file) = Tensor::floats("bands.bias", &[2048], &[f32::NAN; 2048]), "not finite"),
        (|file| *last(file) = Tensor::floats("bands.bias", &[2048], &[1e30; 2048]), "beyond"),
        (
            |file| file.onnx.graph.push("Expand", "amplitudes as_rows", "more", &[]),
            "graph is not NoiseBandNet",
        ),
        (|file| file.onnx.graph.node = vec![Default::default(); 200_000], "limit"),
        (|file| file.card.rate = 48_000, "44100 Hz"),
        (|file| file.card.controls.reverse(), "first control"),
        (|file| drop(file.card.details.remove("curves")), "curves on the model's card"),
        (|file| file.card.details.get_mut("events").unwrap().truncate(400), "cut short"),
        (|file| file.card.set_detail("event_frames", &[0]), "a piece has no start"),
        (|file| drop(file.card.details.insert("events".into(), "?".into())), "not base64"),
        (|file| file.card.set_detail("gain", &-1.0), "gain on the model's card"),
    ];
    for (damage, cause) in cases {
        let mut file = ModelFile::parse(Transfer::FACTORY[0].file).unwrap();
        damage(&mut file);
        let error = format!("{:#}", Model::load(&file.into_bytes().unwrap()).err().unwrap());
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_model_with_random_damage_is_refused_or_plays_finite_samples() {
    let (whole, mut random, mut refused) = (Transfer::FACTORY[0].file, Random::new(1), 0);
    let card = whole.windows(11).position(|bytes| bytes == b"rustle.kind").unwrap();
    for round in 0..150 {
        // The graph comes first and the card last. Between them are only weights.
        let (mut bytes, at) = (
            whole.to_vec(),
            [random.index(4000), card + random.index(500), whole.len() - 1 - random.index(900)][round % 3],
        );
        bytes[at] = [random.bits() as u8, b'9', b'e', b'-'][random.index(4)];
        bytes.truncate(if round % 10 == 0 { at } else { whole.len() });
        if Model::load(&bytes).is_err() {
            refused += 1;
            continue;
        }
        let model = Some(rustle_files::Source::from_bytes("damaged", bytes));
        let loaded = build(rustle_core::Patch { model, ..Default::default() });
        assert!(rustle_dsp::peak(&follow(&loaded, &[], &noise(0.05, |_| -20.0))) <= 1.0);
    }
    assert!((30..150).contains(&refused), "{refused}");
}
