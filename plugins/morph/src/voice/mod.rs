//! One note: its own strays, and a strand for each layer.

mod frame;

use crate::Sound;
use crate::edits::{AXES, FORCE, MAX_RATIO};
use crate::params::Params;
use frame::{Edit, Scratch, Strand};
use rustle_core::{Input, Note, Values, Voice};
use rustle_dsp::db_to_gain;
use rustle_dsp::frames::{Outlet, Player};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// Full Tail multiplies the decay time by this.
const TAIL_RATIO: f32 = 3.0;
/// How far an axis can go, with its stray and the note's velocity.
const MOST: f32 = 1.25;
/// At full Variation, the standard deviation of each axis: with Keep Attack on, and off. The wide ones add noise and
/// narrow colours by which takes are told from real hits.
const STRAYS: [f32; AXES] = [0.0, 0.0, 0.3, 0.3, 0.0, 0.06, 0.15, 0.3, 0.36, 0.36, 0.36, 0.36];
const WIDE_STRAYS: [f32; AXES] = [0.15, 0.0, 0.3, 0.3, 0.0, 0.1, 0.25, 0.5, 0.6, 0.6, 0.6, 0.6];
const TAIL_STRAY: f32 = 0.2;
/// Full Force raises the attack for about this long, and its opposite fades it in.
const ATTACK_S: f32 = 0.008;

/// All of a note but its player.
struct Maker {
    scratch: Scratch,
    strands: [Strand; 2],
    outlet: Outlet,
    /// What this note adds to each axis and to Tail, and its velocity against the usual.
    strays: ([f32; AXES], f32),
    velocity: f32,
    /// As it was in the last frame.
    force: Option<f32>,
    random: Random,
}

pub struct MorphVoice {
    rate: f32,
    player: Player,
    maker: Maker,
}

impl Maker {
    fn add_frame(&mut self, sound: &Sound, params: &Params, centre: i64, out: &mut [&mut [f32]; 2]) -> bool {
        let (mut axes, grid) = (params.axes(), &sound.grid);
        axes[FORCE] += params.velocity_force / 100.0 * 1.5 * (self.velocity - 1.0);
        let unstrayed_force = axes[FORCE];
        axes.iter_mut()
            .zip(self.strays.0)
            .for_each(|(axis, stray)| *axis = (*axis + stray).clamp(-MOST, MOST));
        let (morph, mut is_sounding) =
            (if sound.layers.len() > 1 { params.morph / 100.0 } else { 0.0 }, false);
        for (index, (layer, strand)) in sound.layers.iter().zip(&mut self.strands).enumerate() {
            let (away, other) =
                (if index == 0 { morph } else { 1.0 - morph }, sound.layers.get(1 - index).unwrap_or(layer));
            let meeting =
                (other.hit.decay_s / layer.hit.decay_s).clamp(MAX_RATIO.recip(), MAX_RATIO).pinned_powf(away);
            let edit = Edit {
                axes,
                stretch: meeting * TAIL_RATIO.pinned_powf(params.tail / 100.0 + self.strays.1),
                morph: away,
                fidelity: params.fidelity / 100.0,
                resynthesis: params.resynthesis / 100.0,
                outlet: Outlet { gain: self.outlet.gain * (1.0 - away).sqrt(), ..self.outlet },
            };
            is_sounding |= strand.add(layer, grid, centre, &edit, &mut self.scratch, &mut self.random, out)
                && away < 1.0;
        }
        if params.keep_attack {
            // A stray changes the colour alone. Even a millisecond's fade takes the click out of a hit.
            axes[FORCE] = unstrayed_force.clamp(-MOST, MOST);
        }
        // Frames are too long to shape an attack, so that is done to the samples that are now finished.
        let (hit, from) = (
            &sound.layers[usize::from(morph > 0.5)].hit,
            self.force.replace(axes[FORCE]).unwrap_or(axes[FORCE]),
        );
        // Only as far as the sound is its attack does it need turning down to keep its energy.
        let (rise_s, brevity) = ((hit.attack_s - ATTACK_S).max(0.0), (6.0 * ATTACK_S / hit.decay_s).min(1.0));
        for n in 0..grid.hop() {
            let time_s = (centre - grid.size as i64 / 2 + n as i64).max(0) as f32 / grid.rate as f32;
            let force = from + (axes[FORCE] - from) * n as f32 / grid.hop() as f32;
            let gain = match force < 0.0 {
                true if time_s < rise_s => {
                    (1.0 + force * (1.0 - (rise_s - time_s) / ATTACK_S).max(0.0)).max(0.0)
                }
                true => {
                    1.0 - if rise_s > 0.0 { (-force).min(1.0) } else { 1.0 }
                        * ((time_s - rise_s) / (force * ATTACK_S)).max(-30.0).pinned_exp()
                }
                false => {
                    (1.0 + force * (-(time_s - hit.attack_s).max(0.0) / ATTACK_S).max(-30.0).pinned_exp())
                        / (1.0 + 0.6 * force * brevity)
                }
            };
            out.iter_mut().for_each(|side| side[n] *= gain);
        }
        is_sounding
    }
}

impl Voice<Sound> for MorphVoice {
    const PLAYS_CUES: bool = true;

    fn new(rate: f32) -> Self {
        let (player, strands) = (Player::default(), [0; 2].map(|_| Strand::new()));
        let maker = Maker {
            scratch: Scratch::new(),
            strands,
            outlet: player.outlet(0.0),
            strays: Default::default(),
            velocity: 1.0,
            force: None,
            random: Random::default(),
        };
        Self { rate, player, maker }
    }

    fn start(&mut self, sound: &Sound, values: &Values, note: Note) {
        let (params, maker, mut random) = (Params::from(values), &mut self.maker, note.random);
        let (mut stray, reach) = (|size: f32| size * params.variation / 100.0 * random.spread(), 3f32.sqrt());
        self.player.start(
            &sound.grid,
            note.pitch * ((params.pitch + stray(params.pitch_variation / reach)) / 12.0).pinned_exp2(),
            self.rate,
        );
        maker.velocity = note.velocity * 1.27;
        maker.outlet = self
            .player
            .outlet(maker.velocity.pinned_powf(1.5) * db_to_gain(stray(params.level_variation / reach)));
        maker.strays =
            (if params.keep_attack { STRAYS } else { WIDE_STRAYS }.map(&mut stray), stray(TAIL_STRAY));
        (maker.random, maker.force) = (random, None);
        maker.strands.iter_mut().for_each(Strand::reset);
    }

    fn release(&mut self) {}

    fn bend(&mut self, ratio: f32) {
        self.player.bend(ratio, self.rate);
        self.maker.outlet = self.player.outlet(self.maker.outlet.gain);
    }

    fn effort_controls(_: &Values) -> &'static [&'static str] {
        &["force"]
    }

    fn render(&mut self, sound: &Sound, values: &Values, _: Input, out: [&mut [f32]; 2]) -> usize {
        let params = Params::from(values);
        self.player.render(&sound.grid, out, |centre, out| self.maker.add_frame(sound, &params, centre, out))
    }
}
