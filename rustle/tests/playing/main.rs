//! The list and the player, against the instruments' own types.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod baking;
mod in_kira;
#[path = "../../../tests/frozen/0.1.1/game.rs"]
mod released;
mod threads;

use rustle::{Kind, Listed, Player, Sound, Visitor};
use rustle_core::offline::{Performer, Score};
use rustle_core::{Job, Preset};

const RATE: u32 = 48_000;
const FRAMES: usize = 24_000;

/// The first preset in a hall: its document, and the left side of a render.
struct Reference;

impl Visitor for Reference {
    type Output = (String, Vec<f32>);

    fn visit<I: Listed>(self) -> Self::Output {
        let mut preset = Preset::<I>::initial().unwrap();
        preset.values = preset.values.with::<I>(&[("room", "hall")]).unwrap();
        let job = Job::default();
        let performer =
            Performer { loaded: preset.patch.build(&job).unwrap(), values: preset.values, rate: RATE };
        let score = Score { seconds: Some(FRAMES as f64 / f64::from(RATE)), ..Score::note(60, 0.8, 0, 9.0) };
        (preset.to_json(), performer.play(&score, &job).unwrap().channels.swap_remove(0))
    }
}

fn play(mut player: Player) -> Vec<f32> {
    let mut left = vec![0.0; FRAMES + player.latency()];
    let mut right = left.clone();
    player.note_on(60, 0.8);
    for (left, right) in left.chunks_mut(100).zip(right.chunks_mut(100)) {
        player.render(&[], [left, right]);
    }
    left.split_off(player.latency())
}

#[test]
fn a_player_gives_the_samples_of_a_render() {
    for kind in Kind::all() {
        let (document, expected) = kind.visit(Reference);
        assert!(expected.iter().any(|x| x.abs() > 1e-3), "{} is silent", kind.id());
        let mut moved_to_the_hall = kind.initial().unwrap().player(RATE);
        moved_to_the_hall.set("room", 5.0).unwrap();
        for player in [Sound::from_bytes(document.as_bytes()).unwrap().player(RATE), moved_to_the_hall] {
            let worst = play(player).iter().zip(&expected).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
            assert!(worst < 1e-6, "{} differs by {worst}", kind.id());
        }
    }
}

fn factory(id: &str, name: &str) -> Sound {
    Kind::find(id).unwrap().factory(name).unwrap()
}

fn worst(a: &[f32], b: &[f32]) -> f32 {
    assert!(a.len() == b.len() && a.iter().any(|x| x.abs() > 1e-4), "there is nothing to compare");
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

#[test]
fn players_of_one_sound_differ_unless_they_have_one_number() {
    let sound = factory("steps", "Gravel Path");
    let [first, second] = [(); 2].map(|()| play(sound.player(RATE)));
    assert!(rustle_probe::correlation(&first, &second).abs() < 0.5);
    assert_eq!(play(sound.player_numbered(RATE, 1)), second);
}

#[test]
fn a_player_that_idles_between_notes_gives_the_samples_of_a_render() {
    struct TwoNotes;
    impl Visitor for TwoNotes {
        type Output = Vec<f32>;

        fn visit<I: Listed>(self) -> Vec<f32> {
            let Preset { patch, mut values, .. } = Preset::<I>::initial().unwrap();
            if I::EFFECT {
                values = values.with::<I>(&[("hold", "held")]).unwrap();
            }
            let mut score = Score { seconds: Some(3.0), ..Score::note(60, 0.8, 0, 0.1) };
            score
                .events
                .extend(Score::note(60, 0.8, 1, 0.1).events.into_iter().map(|(at, event)| (at + 2.5, event)));
            let performer = Performer { loaded: patch.build(&Job::default()).unwrap(), values, rate: RATE };
            performer.play(&score, &Job::default()).unwrap().channels.swap_remove(0)
        }
    }
    for kind in ["steps", "takes", "morph", "transfer"].map(|id| Kind::find(id).unwrap()) {
        let mut player = kind.initial().unwrap().player(RATE);
        if player.is_effect() {
            player.set_text("hold", "held").unwrap();
        }
        let mut left = Vec::new();
        for tenth in 0..31 {
            assert!(!matches!(tenth, 0 | 24) || player.is_idle(), "{} is not idle", kind.id());
            match tenth {
                0 | 25 => player.note_on(60, 0.8),
                1 | 26 => player.note_off(60),
                _ => {}
            }
            let mut stereo = [0.0; 2 * RATE as usize / 10];
            player.mix_into(&mut stereo, 2);
            left.extend(stereo.iter().step_by(2));
        }
        let expected = kind.visit(TwoNotes);
        assert!(worst(&expected, &left[player.latency()..][..expected.len()]) < 1e-6, "{}", kind.id());
    }
}

#[test]
fn sync_follows_the_tempo() {
    let difference_from_that_pace = |beats_per_minute: f64| {
        let mut player = factory("steps", "Pavement").player(RATE);
        player.set_text("sync", "1/4").unwrap();
        player.set_tempo(beats_per_minute).unwrap();
        player.note_on(60, 0.8);
        let mut mono = vec![0.0; 2 * RATE as usize - 4000];
        player.mix_into(&mut mono, 1);
        let mut paced = factory("steps", "Pavement").player(RATE);
        paced.set("pace", beats_per_minute as f32).unwrap();
        paced.note_on(60, 0.8);
        let mut expected = vec![0.0; mono.len()];
        paced.mix_into(&mut expected, 1);
        worst(&expected, &mono)
    };
    assert_eq!([60.0, 140.0].map(difference_from_that_pace), [0.0; 2]);
}

#[test]
fn what_cannot_be_played_is_refused_with_the_cause() {
    let error = |result: anyhow::Result<Sound>| format!("{:#}", result.err().unwrap());
    assert!(error(Sound::from_bytes(b"RIFF")).contains("not a Rustle preset"));
    assert!(error(Sound::from_bytes(br#"{"rustle_format":1,"instrument":"kazoo"}"#)).contains("kazoo"));
    let impact = Kind::find("Impact").unwrap();
    assert!(error(impact.factory("Kazoo")).contains("no preset \"Kazoo\""));
    assert!(
        impact.initial().unwrap().player(RATE).set("kazoo", 1.0).unwrap_err().to_string().contains("kazoo")
    );
}

#[test]
fn every_instruments_folder_is_on_the_list_with_its_features() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let manifest = std::fs::read_to_string(root.join("Cargo.toml")).unwrap();
    for folder in root.join("../plugins").read_dir().unwrap() {
        let id = folder.unwrap().file_name().into_string().unwrap();
        if id != "suite" {
            assert!(Kind::find(&id).is_some(), "add {id} to rustle/src/list.rs");
            for feature in ["editor", "import", "learn"] {
                assert!(manifest.contains(&format!("rustle-{id}?/{feature}")), "forward {feature} to {id}");
            }
        }
    }
}
