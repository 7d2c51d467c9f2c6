//! A program and an outside instrument that were written against Rustle 0.1.0. It is frozen: mend the library, never this.

#![allow(deprecated, clippy::unwrap_used)]

use anyhow::Result;
use rustle_dsp::filter::{OnePole, approach};
use rustle_dsp::noise_bands::rehearsal::{FRAMES, Rehearsal, Stretch};
use rustle_dsp::noise_bands::{BANDS, HOP};
use rustle_dsp::random::Random;
use rustle_dsp::spectral_loss::Weighting;
use rustle_files::hit::{self, Hit};
use rustle_files::{Audio, Source};
use rustle_neural::layers::Layer;
use rustle_neural::optimiser::Adam;
use rustle_neural::stock;
use rustle_shell::export::{self, Describer, Format};
use rustle_shell::offline::{Performer, Score};
use rustle_shell::{
    Factory, Input, Instrument, Job, Live, Note, Param, Patch, Preset, Session, Take, Values, Voice, lesson,
    model, param, preset, prove, room,
};
use std::sync::Arc;
use std::time::Instant;

rustle_shell::params! {
    tone: Param::number("Tone", [100.0, 8000.0], 1000.0, "Hz").main(),
    colour: Param::choice("Colour", &["dark", "bright"]),
}

struct Hiss;

struct HissVoice {
    rate: f32,
    random: Random,
    filter: OnePole,
    is_held: bool,
}

impl Voice<f32> for HissVoice {
    fn new(rate: f32) -> Self {
        Self { rate, random: Random::new(0), filter: OnePole::default(), is_held: false }
    }

    fn start(&mut self, _: &f32, _: &Values, note: Note) {
        self.random = note.random;
        self.is_held = true;
    }

    fn release(&mut self) {
        self.is_held = false;
    }

    fn render(&mut self, level: &f32, values: &Values, _: Input, [left, right]: [&mut [f32]; 2]) -> usize {
        let params = Params::from(values);
        let coefficient = approach(params.tone * (1.0 + params.colour), self.rate);
        left.iter_mut().for_each(|x| *x = level * self.filter.next(self.random.bell(), coefficient));
        right.copy_from_slice(left);
        if self.is_held { left.len() } else { 0 }
    }
}

impl Instrument for Hiss {
    const ID: &'static str = "hiss";
    const NAME: &'static str = "Hiss";
    const DESCRIPTION: &'static str = "An instrument from outside";
    const PARAMS: &'static [Param] = PARAMS;
    const FACTORY: &'static [Factory] = &[Factory {
        name: "Steam",
        group: "Air",
        file: br#"{"rustle_format":1,"instrument":"hiss","patch":{"data":0.25}}"#,
        settings: &[("colour", "bright")],
    }];
    const VOICES: usize = 2;
    const MAX_SOURCE_SECONDS: f64 = 1.0;
    const WITH_INPUT: &'static [(&'static str, &'static str)] = &[("colour", "dark")];
    const SETTINGS: &'static [Param] = &[Param::percent("Level", 25.0).id("level")];
    type Data = f32;
    type Sound = f32;
    type Voice = HissVoice;

    fn check(_: &Patch<Self>) -> Result<()> {
        Ok(())
    }

    fn set(patch: &mut Patch<Self>, _: usize, value: f32) {
        patch.data = value / 100.0;
    }

    fn build(patch: &mut Patch<Self>, _: &Job) -> Result<f32> {
        Ok(patch.data)
    }

    fn learn(_: &mut Patch<Self>, _: &Job) -> Result<()> {
        Ok(())
    }

    fn category(_: &Patch<Self>, _: &Values) -> String {
        "AIRHiss".to_owned()
    }

    fn sustains(_: &Values) -> bool {
        true
    }

    fn hint(_: &f32) -> Option<&str> {
        Some("open the valve")
    }
}

fn performer<I: Instrument>(preset: &Preset<I>) -> Performer<I> {
    Performer { loaded: preset.patch.build(&Job::default()).unwrap(), values: preset.values, rate: 48_000 }
}

#[test]
fn an_outside_instrument_renders_to_a_file_that_recalls_it() {
    let mut preset = Preset::<Hiss>::find("steam".as_ref()).unwrap();
    let (index, setting) = param::find_setting::<Hiss>("level").unwrap();
    Hiss::set(Arc::make_mut(&mut preset.patch), index, setting.parse("10").unwrap());
    preset.values.0[param::space::<Hiss>()[0]] = (room::OWN - 1) as f32;

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("steam.wav");
    let format = Format::default();
    let metadata = Describer::new(&format.label, &preset.patch, &preset.values).metadata(&Take::default());
    let score = Score::note(60, 0.8, 0, 0.2);
    export::render(&performer(&preset), &score, &format, metadata, &path, &Job::default())
        .unwrap()
        .file
        .commit()
        .unwrap();

    let audio = Audio::read(&path).unwrap();
    assert!(audio.peak() > 0.01 && audio.seconds() > 1.0, "the hall rings on");
    assert!(!preset::is_preset_or_model(&path) && !model::is_model(&path));
    assert_eq!(preset::instrument_of(&preset::read_text(&path).unwrap()).unwrap(), "hiss");
    assert_eq!(Preset::<Hiss>::read(&path).unwrap().patch.data, 0.1);
    assert_eq!((Hiss::hint(&0.0), room::CHOICES[room::OWN]), (Some("open the valve"), "own"));
}

#[test]
fn it_plays_in_a_session() {
    let preset = Preset::<Hiss>::initial().unwrap();
    let session = Session::new(preset.patch.clone(), |_| {});
    let mut live = Live::new(&session, 48_000.0);
    session.link.watch(true);
    session.link.event(Score::note(60, 0.8, 0, 1.0).events[0].1);
    live.catch_up(&preset.values, true);
    let [left, right] = &mut [[0.0; 256]; 2];
    live.render([&[], &[]], [&[], &[]], [left, right]);
    assert!(rustle_dsp::peak(left) > 0.01);
    assert!(
        session.link.traces().iter().any(|trace| matches!(trace, rustle_shell::link::Trace::Started { .. }))
    );
}

#[test]
fn the_suites_instruments_answer_for_the_command_line() {
    use {rustle_impact::Impact, rustle_knock::Knock, rustle_motion::Motion, rustle_transfer::Transfer};
    assert_eq!(Impact::WITH_INPUT, [("action", "sidechain")]);
    assert_eq!(Transfer::WITH_SIDECHAIN[1], ("source_1", "side loudness"));
    assert_eq!(Motion::IMPLIED[0], ("speed", ("mode", "live")));
    assert_eq!(Knock::named_value(&Patch::default(), "emotion", "Fear"), Some(1.0));

    let mut motion = Patch::<Motion>::default();
    Motion::set(&mut motion, param::find_setting::<Motion>("material").unwrap().0, 1.0);
    assert_eq!((motion.data.material(), motion.data.settings().material), ("paper", 1.0));

    let mut transfer = Patch::<Transfer>::default();
    Transfer::set_controls(&mut transfer, vec![("centroid".to_owned(), None)]).unwrap();
    assert_eq!(transfer.data.teachers.len(), 1);
    assert!(Impact::material(&Patch::default(), &Job::default()).is_err());

    struct Id(&'static str);
    impl rustle_suite::Visitor for Id {
        fn visit<I: rustle_ui::Editable>() -> Self {
            Self(I::ID)
        }
    }
    assert_eq!(rustle_suite::instruments::<Id>()[0].0, "impact");
    let note = rustle_ui::Hit {
        take: Take::default(),
        values: Values::defaults::<Hiss>(),
        started_s: 0.0,
        ended_s: None,
    };
    assert_eq!(note.take.key, 60);
}

#[test]
fn it_trims_a_hit_and_trains_on_it() {
    let mut random = Random::new(1);
    let decay = (0..FRAMES * HOP).map(|n| 0.2 * random.bell() * (-(n as f32) / 3000.0).exp());
    let audio = Audio { rate: 44_100, channels: vec![std::iter::repeat_n(0.0, 4416).chain(decay).collect()] };
    let trimmed = Hit::new(&audio, hit::rate_for([&audio])).unwrap();
    assert!((trimmed.start_s - 0.1).abs() < 0.002 && hit::gain_for(trimmed.peak()) <= 1.0);

    let samples = prove::prepared(&Source::from_audio("hit", &audio), 10.0).unwrap();
    let mut slopes = vec![1.0; FRAMES * BANDS];
    let stretch =
        Stretch { amplitudes: &slopes.clone(), gains: &[0.01; FRAMES], recording: &samples, start: 0 };
    let weighting = Weighting { power: 1e-3, floor: 1e-3, linear: 0.5, rebate: 0.2 };
    assert!(Rehearsal::default().run(stretch, weighting, &mut random, &mut slopes).loss() > 0.0);

    let mut layer = Layer::norm();
    let before = layer.weights[0];
    let gradient = vec![1.0; layer.weights.len()];
    Adam::new(&layer).step(&mut layer, &gradient, 0.1);
    assert!(layer.weights[0] < before);
    assert_eq!(lesson::pace(0.0, Instant::now(), 1.0, 4).count(), 5);

    let spectrum = &prove::spectrum([&samples[..]].into_iter());
    let draw: prove::Draw = &|_, controls| {
        controls.push(0.0);
        200
    };
    let course =
        prove::Course { material: prove::Material::new(samples.clone()), spectrum, controls: 1, draw };
    let (net, _) = prove::train(course, 0.0, Instant::now(), &mut random, &Job::default()).unwrap();
    assert_eq!(net.controls(), 1);
    assert!(!stock::FIRE.is_empty() && stock::latent("no such sound").is_err());
}
