//! Baked presets, against those that they were baked from.

use crate::{RATE, play, worst};
use rustle::{Kind, Listed, Sound, Visitor};
use rustle_core::{Job, Preset, baked};
use rustle_dsp::random::Random;

/// A factory preset, by its place among them.
struct Bake(usize);

impl Visitor for Bake {
    type Output = Option<(&'static str, Vec<u8>)>;

    fn visit<I: Listed>(self) -> Self::Output {
        let factory = I::FACTORY.get(self.0)?;
        let Preset { patch, values, .. } = Preset::<I>::factory(factory).unwrap();
        Some((factory.name, baked::bake(&patch.build(&Job::default()).unwrap(), &values).unwrap()))
    }
}

pub fn first_preset(kind: Kind) -> Sound {
    Sound::from_bytes(&kind.visit(Bake(0)).unwrap().1).unwrap()
}

#[test]
fn a_baked_preset_plays_the_same_samples() {
    let stride = if std::env::var_os("RUSTLE_THOROUGH").is_some() { 1 } else { 6 };
    for kind in Kind::all() {
        // Impact's residues are read through another kernel.
        let most = if kind.id() == "impact" { 3e-5 } else { 0.0 };
        for (name, bytes) in (0..).step_by(stride).map_while(|place| kind.visit(Bake(place))) {
            let [plain, baked] = [kind.factory(name), Sound::from_bytes(&bytes)]
                .map(|sound| play(sound.unwrap().player(RATE)));
            let difference = worst(&plain, &baked);
            assert!(difference <= most, "{name} differs by {difference}");
        }
    }
}

#[test]
fn what_was_left_out_is_made_when_it_is_chosen() {
    for (id, param, choice) in
        [("knock", "door", "glass"), ("knock", "engine", "neural"), ("steps", "ground", "mud")]
    {
        let kind = Kind::find(id).unwrap();
        let [baked, plain] = [|kind| first_preset(kind), |kind: Kind| kind.initial().unwrap()].map(|open| {
            let mut player = open(kind).player(RATE);
            player.set_text(param, choice).unwrap();
            play(player)
        });
        assert_eq!(worst(&plain, &baked), 0.0, "{choice}");
    }
}

#[test]
fn damaged_bytes_are_refused() {
    let (_, bytes) = Kind::find("takes").unwrap().visit(Bake(0)).unwrap();
    let mut random = Random::new(1);
    for _ in 0..60 {
        let mut flipped = bytes.clone();
        flipped[12 + (random.unit().powi(6) * (bytes.len() - 13) as f32) as usize] ^= 1 << random.index(8);
        assert!(
            Sound::from_bytes(&flipped).is_err()
                && Sound::from_bytes(&bytes[..random.index(bytes.len())]).is_err()
        );
    }
    let newer = [&bytes[..8], &[9], &bytes[9..]].concat();
    assert!(Sound::from_bytes(&newer).err().unwrap().to_string().contains("newer Rustle"));
}
