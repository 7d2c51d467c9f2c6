//! One take: a strand for each layer, with its own delay and gain.

use crate::draws::Draws;
use crate::params::{LAYERS, Params, PlayFrom};
use crate::sibling::Sibling;
use crate::strand::{Scratch, Strand};
use crate::{Set, Sound, Takes, rounds};
use rustle_core::{Input, Note, Values, Voice, param};
use rustle_dsp::db_to_gain;
use rustle_dsp::frames::Player;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// At the usual Variation. It makes room for takes that peak higher than the recording.
const HEADROOM_DB: f32 = 2.0;

#[derive(Clone, Default)]
struct Part {
    strand: Strand,
    /// In samples.
    start: i64,
    gain: f32,
}

pub struct TakesVoice {
    rate: f32,
    player: Player,
    scratch: Scratch,
    parts: [Part; LAYERS],
    set: Set,
    moment: u64,
}

impl Voice<Sound> for TakesVoice {
    const PLAYS_CUES: bool = true;

    fn new(rate: f32) -> Self {
        Self {
            rate,
            player: Player::default(),
            scratch: Scratch::default(),
            parts: Default::default(),
            set: Set::default(),
            moment: 0,
        }
    }

    fn number(&mut self, moment: u64) {
        self.moment = moment;
    }

    fn start(&mut self, sound: &Sound, values: &Values, note: Note) {
        let (params, order) = (Params::from(values), Random::new(values.0[param::seed::<Takes>()] as u64));
        let kept = (params.play == PlayFrom::Kept && !sound.kept.is_empty())
            .then(|| sound.kept[rounds::pick(&order, note.turn, sound.kept.len())]);
        // A numbered take is the same whatever the seed, the key or the place.
        let number = (params.take > 0.0).then_some(params.take as u32).or(kept);
        let (mut random, spread) =
            (number.map_or(note.random, |number| Random::new(number.into())), params.spread());
        let stray = |random: &mut Random, most: f32| most * spread * random.between(-1.0, 1.0);
        self.set = sound.set(&params);
        let is_generated = self.set == Set::Generated;
        let mut draws = params.keep_attack.then(|| match number {
            Some(number) => Draws::new(&Random::default(), u64::from(number) - 1),
            None => Draws::new(&order.branch(note.key.into()), self.moment),
        });
        let semitones = match &mut draws {
            Some(draws) => params.pitch_variation * spread * draws.signed(),
            None => stray(&mut random, params.pitch_variation),
        };
        let detuning = (semitones / 12.0).pinned_exp2();
        self.player.start(
            &sound.grid,
            note.pitch * detuning * (params.pitch / 12.0).pinned_exp2(),
            self.rate,
        );
        let layers = sound.layers(self.set);
        let heard = || layers.iter().enumerate().filter(|(_, layer)| !layer.takes.is_empty());
        let first = heard().min_by_key(|(_, layer)| layer.start).map(|(index, _)| index);
        for (index, layer) in heard() {
            let mut random = random.branch(index as u64);
            let (count, delay_ms) = (
                layer.takes.len(),
                if Some(index) == first { 0.0 } else { stray(&mut random, params.delay).abs() },
            );
            let mut draws = draws.as_ref().map(|draws| draws.branch(index as u64));
            let by_chance = random.index(count);
            let take = match &draws {
                _ if spread == 0.0 => 0,
                Some(draws) if !is_generated => draws.branch(1).index(count),
                _ => by_chance,
            };
            // A generator has made its own lengths, and needs only enough that no take comes twice.
            let (own, stretch) = if is_generated {
                (0.4 * spread, 1.0)
            } else {
                (spread, 1.0 + stray(&mut random, params.length).clamp(-15.0, 15.0) / 100.0)
            };
            let sibling = draws.as_mut().map(|draws| match is_generated {
                true => Sibling::new(&layer.takes[take..=take], 0, own, draws),
                false => Sibling::new(&layer.takes, take, own, draws),
            });
            self.parts[index] = Part {
                start: (detuning * (layer.start as f32 + delay_ms / 1e3 * sound.grid.rate as f32)) as i64,
                gain: (note.velocity * 1.27).pinned_powf(1.5)
                    * db_to_gain(stray(&mut random, params.level_variation) - HEADROOM_DB * spread),
                strand: Strand::new(&layer.takes, take, own, [stretch, detuning], sibling, random),
            };
        }
    }

    fn release(&mut self) {}

    fn bend(&mut self, ratio: f32) {
        self.player.bend(ratio, self.rate);
    }

    /// It has no control of force.
    fn effort_controls(_: &Values) -> &'static [&'static str] {
        &["variation"]
    }

    fn render(&mut self, sound: &Sound, values: &Values, _: Input, out: [&mut [f32]; 2]) -> usize {
        let (levels_db, outlet) = (Params::from(values).levels_db(), self.player.outlet(1.0));
        self.player.render(&sound.grid, out, |centre, out| {
            let mut has_more = false;
            for ((layer, part), level_db) in sound.layers(self.set).iter().zip(&mut self.parts).zip(levels_db)
            {
                let outlet = rustle_dsp::frames::Outlet { gain: part.gain * db_to_gain(level_db), ..outlet };
                has_more |= part.strand.add(
                    &layer.takes,
                    &sound.grid,
                    centre - part.start,
                    outlet,
                    &mut self.scratch,
                    out,
                );
            }
            has_more
        })
    }
}
