use crate::support::*;
use rustle_core::{Job, Patch, Take};
use rustle_dsp::{dot, energy, peak, spectrum::Fft};
use rustle_files::Source;
use rustle_knock::generator::{FACTORY, Generator};
use rustle_neural::runtime::Backend;
use rustle_neural::{ModelFile, onnx::Tensor};

const SINGLE: (&str, &str) = ("timing", "single");

#[test]
fn force_hand_door_and_side_change_the_timbre() {
    for engine in ["neural", "modal"].map(|name| ("engine", name)) {
        let sound = |settings: Settings, velocity: f32| {
            let performer =
                performer(&Patch::default(), &[&[engine, SINGLE, ("rattle", "0")], settings].concat());
            (0..6)
                .flat_map(|moment| play(&performer, &Take { velocity, moment, ..Take::default() }))
                .collect::<Vec<_>>()
        };
        let (plain, soft) = (sound(&[], 0.8), sound(&[], 0.3));
        assert_near(energy_db(&plain) - energy_db(&soft), 12.8, 1.5);
        for (case, duller) in
            (0..).zip([soft, sound(&[("hand", "fist")], 0.8), sound(&[("side", "far")], 0.8)])
        {
            assert!(brightness_db(&duller) < brightness_db(&plain) - 1.0, "{engine:?} {case}");
        }
        for brighter in [("door", "glass"), ("door", "metal")] {
            assert!(
                brightness_db(&sound(&[brighter], 0.8)) > brightness_db(&plain) + 2.0,
                "{engine:?} {brighter:?}"
            );
        }
        for door in ["solid", "hollow", "metal", "glass"] {
            let out = sound(&[("door", door)], 0.8);
            assert!(
                out.iter().sum::<f32>().abs() < 0.15 * out.iter().map(|x| x.abs()).sum::<f32>(),
                "{door} has an offset"
            );
        }
    }
}

#[test]
fn only_heavy_blows_shake_the_latch() {
    let rattle = |emotion| {
        ["0", "100"]
            .map(|rattle| one(&[SINGLE, ("engine", "modal"), ("emotion", emotion), ("rattle", rattle)]))
    };
    let ([still, shaken], soft) = (rattle("anger"), rattle("sadness"));
    assert!(brightness_db(&shaken[600..2400]) > brightness_db(&still[600..2400]) + 1.0 && soft[0] == soft[1]);
}

#[test]
fn recorded_knocks_are_chosen_by_force_and_never_repeat() {
    let sources = [(300.0, -20.0), (900.0, -3.0)].map(|(hz, db)| {
        Source::from_audio(
            "taps",
            &recording(hz, (0..5).map(|at| (0.1 + 0.5 * at as f32, db - 0.1 * at as f32))),
        )
    });
    let patch = Patch { sources: sources.to_vec(), ..Patch::default() };
    for (velocity, hz) in [(0.25, 300.0), (1.0, 900.0)] {
        let mut fft = Fft::new(RATE as usize);
        let bins = fft.transform(play(&performer(&patch, &[SINGLE]), &Take { velocity, ..Take::default() }));
        assert_near(
            (0..bins.len()).max_by_key(|&bin| bins[bin].norm_sqr().to_bits()).unwrap() as f32,
            hz,
            0.04 * hz,
        );
    }
    for (patch, engine) in [(&patch, "recorded"), (&Patch::default(), "neural"), (&Patch::default(), "modal")]
    {
        let takes = takes(patch, &[SINGLE, ("engine", engine)], 16);
        for (a, b) in
            takes.iter().enumerate().flat_map(|(index, a)| takes[..index].iter().map(move |b| (a, b)))
        {
            assert!(f64::from(dot(a, b)) < 0.9999 * (energy(a) * energy(b)).sqrt(), "{engine}");
        }
    }
}

#[test]
fn the_generator_is_seeded_and_a_wrong_one_is_refused_with_its_cause() {
    let bank = |seed| Generator::parse(FACTORY).unwrap().run(seed, &Backend::Rten, &Job::default()).unwrap();
    assert!(
        FACTORY.len() < 10_000_000 && bank(1) == bank(1) && bank(1) != bank(2) && peak(&bank(1)[0]) > 0.05
    );
    type Damage = fn(&mut ModelFile);
    let cases: [(Damage, &str); 5] = [
        (|file| file.card.rate = 1, "rate"),
        (
            |file| {
                drop(
                    file.card
                        .details
                        .insert("generator".into(), r#"{"makes":"actions","labels":["a"]}"#.into()),
                )
            },
            "label input",
        ),
        (|file| file.onnx.graph.initializer[0].raw_data.truncate(10), "damaged"),
        (|file| file.onnx.graph.push("Loop", "audio", "more", &[]), "Loop"),
        (
            |file| {
                let first = &mut file.onnx.graph.initializer[0];
                let shape = first.shape().unwrap();
                *first = Tensor::halves(&first.name, &shape, &vec![f32::NAN; shape.iter().product()]);
            },
            "trial run",
        ),
    ];
    for (damage, cause) in cases {
        let mut file = ModelFile::parse(FACTORY).unwrap();
        damage(&mut file);
        let run = Generator::parse(&file.into_bytes().unwrap())
            .and_then(|generator| generator.run(0, &Backend::Rten, &Job::default()));
        assert!(format!("{:#}", run.unwrap_err()).contains(cause), "{cause}");
    }
}

#[test]
fn a_fitted_door_rings_on_longer_than_the_plate_and_clicks_less() {
    let [fitted, plate] =
        ["on", "off"].map(|events| takes(&Patch::default(), &[("events", events), ("timing", "single")], 6));
    let late_db =
        |knocks: &[Vec<f32>]| mean(knocks.iter().map(|knock| energy_db(&knock[3800..]) - energy_db(knock)));
    let click_db = |knocks: &[Vec<f32>]| {
        mean(knocks.iter().map(|knock| {
            rustle_probe::band_db(knock, 2000, 20_000) - rustle_probe::band_db(knock, 100, 2000)
        }))
    };
    assert!(late_db(&fitted) > late_db(&plate) + 3.0 && click_db(&fitted) < click_db(&plate) - 3.0);
    assert!(plate == takes(&Patch::default(), &[("engine", "modal"), ("timing", "single")], 6));
}
