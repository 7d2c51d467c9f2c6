//! One foot's time on the ground, and the sound that it leaves.

use super::super::mixer::{STRIDE, STRIDE_S};
use super::super::walker::Footstep;
use super::force::FreeForce;
use super::grind::Pressure;
use super::plan::{self, Plan};
use super::shoe::{SOLES, Sole};
use super::tilt::Tilt;
use crate::Sound;
use crate::choice::Choice;
use crate::gait::{FULL_FORCE, Footprint};
use crate::params::{Mode, Params};
use rustle_dsp::gain_to_db;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;
use rustle_events::{Atom, Chain, Link, Manner, Player, Pool, Role};

/// The usual weight, in kilograms, and the usual force under a walker, in body weights.
const USUAL_KG: f32 = 75.0;
const USUAL_FORCE: f32 = 1.1;
/// In body weights: from this force on, a sole drags as loudly as its gait says.
const GRIP_FORCE: f32 = 0.2;
/// Twice the weight lowers every event by this many octaves, and tilts the spectrum by this many dB an octave.
const WEIGHT_OCTAVES: f32 = 0.1;
const WEIGHT_TILT: f32 = -0.6;
/// A gait whose contact is this gentle takes as long to press home as a bare foot does.
const SOFT_ATTACK_S: f32 = 0.01;
/// The share of the way that an automated force moves in a stride.
const LANE_SPEED: f32 = 0.68;
/// How long a foot that must make room takes to go.
const FADE_S: f32 = 0.02;
/// Against a step's level, how loud the ground is: under the usual weight if it is loose, under a force that rises as fast
/// as a heel's if it is hard, under a full slide, and under the push of the fullest Ball.
const LOOSE_GRIND: f32 = 1.0;
const HARD_GRIND: f32 = 0.3;
const SLIDE_GRIND: f32 = 0.4;
const PUSH_GRIND: f32 = 0.3;
/// Against the heel's, the contact with which that push begins.
const PUSH_CONTACT: f32 = 0.35;
/// A gait that slides drags its toe as it leaves, this much of what its heel does as it lands.
const TOE_DRAG: f32 = 0.5;
/// Under a drawn step, loose ground falls by this many nepers as it packs down.
const PACKING: f32 = 1.4;
/// The share of a blow that loose ground takes without a contact, under an automated force.
const CUSHIONING: f32 = 0.7;

/// A foot's dealings with one of the two grounds.
struct Tread {
    choice: Choice,
    /// Of the amplitude.
    share: f32,
    /// With none, it plays no events.
    plan: Option<Plan>,
    chain: Chain,
    /// The time since the chain began, and a gain on all of it.
    chain_s: f32,
    blow: f32,
    /// What a free force made of the latest contact or grain, and so makes of its tail.
    borne: f32,
    player: Player,
    /// How hard the foot grinds this ground, against a step's level.
    grinding: f32,
}

pub struct Foot {
    rate: f32,
    is_live: bool,
    step: Footstep,
    /// The frame at which its next stride is due, and the time since it landed.
    due: u64,
    age_s: f32,
    print: Footprint,
    /// With one, the force is drawn or automated.
    free: Option<FreeForce>,
    is_automated: bool,
    sole: &'static Sole,
    /// A factor on the frequencies of every event.
    ratio: f32,
    /// The time since the latest blow, which swells over `attack_s`.
    struck_s: f32,
    attack_s: f32,
    /// Whether the sole drags on this step, beyond what its gait does.
    scuff: f32,
    tilt: Tilt,
    /// From 1 to 0, once it must make room.
    fade: Option<f32>,
    treads: [Tread; 2],
    random: Random,
}

/// A hump from 0 to 1 and back, between two shares of the stance.
fn hump(share: f32, from: f32, to: f32) -> f32 {
    let place = ((share - from) / (to - from)).clamp(0.0, 1.0);
    4.0 * place * (1.0 - place)
}

/// How far Ball is past what was recorded, from 0 to 1.
fn pushing(params: &Params) -> f32 {
    (params.ball / 100.0 - 1.0).max(0.0)
}

impl Tread {
    fn pool<'a>(&self, sound: &'a Sound) -> Option<&'a Pool> {
        let repertoire = sound.repertoire(self.choice)?;
        self.plan?.action.map_or(Some(repertoire.plain()), |action| repertoire.pool(action))
    }
}

impl Foot {
    pub fn new(rate: f32) -> Self {
        let tread = |_| Tread {
            choice: Choice::Own,
            share: 0.0,
            plan: None,
            chain: Chain::default(),
            chain_s: 0.0,
            blow: 0.0,
            borne: 1.0,
            player: Player::new(rate),
            grinding: 0.0,
        };
        Self {
            rate,
            is_live: false,
            step: Footstep { side: 0.0, strength: 0.0, number: 0, in_phrase: 0 },
            due: 0,
            age_s: 0.0,
            print: Footprint::default(),
            free: None,
            is_automated: false,
            sole: &SOLES[0],
            ratio: 1.0,
            struck_s: 0.0,
            attack_s: 0.0,
            scuff: 0.0,
            tilt: Tilt::default(),
            fade: None,
            treads: std::array::from_fn(tread),
            random: Random::default(),
        }
    }

    pub fn silence(&mut self) {
        self.is_live = false;
    }

    pub fn fade_out(&mut self) {
        self.fade.get_or_insert(1.0);
    }

    pub fn is_sounding(&self) -> bool {
        self.is_live
    }

    pub fn is_due(&self, frame: u64) -> bool {
        self.is_live && self.due == frame
    }

    pub fn side(&self) -> f32 {
        self.step.side
    }

    pub fn pressure(&self, layer: usize) -> Option<Pressure> {
        let tread = &self.treads[layer];
        let level = tread.grinding * tread.share * self.step.strength;
        (self.is_live && level > 0.0).then_some(Pressure {
            choice: tread.choice,
            level,
            side: self.step.side,
        })
    }

    /// Gives up the automated force that it is under, if it is, to the next foot.
    pub fn hand_over(&mut self) -> Option<FreeForce> {
        self.free.as_mut().filter(|_| self.is_live && self.is_automated).map(std::mem::take)
    }

    pub fn land(
        &mut self,
        sound: &Sound,
        params: &Params,
        step: Footstep,
        frame: u64,
        pressing: Option<FreeForce>,
        mut random: Random,
    ) {
        let load = params.weight / USUAL_KG;
        self.is_live = true;
        self.step = Footstep { strength: step.strength * load.sqrt(), ..step };
        self.due = frame;
        self.age_s = 0.0;
        self.is_automated = params.mode == Mode::Force;
        let is_free = self.is_automated || !sound.curve.is_empty();
        self.free = is_free.then(|| pressing.filter(|_| self.is_automated).unwrap_or_default());
        self.print = params.drawn_footprint(is_free);
        self.sole = &SOLES[params.shoe];
        self.ratio = load.pinned_powf(-WEIGHT_OCTAVES);
        self.attack_s = self.sole.attack_s.max(SOFT_ATTACK_S * (1.0 - params.gait().contact()));
        self.struck_s = 0.0;
        self.scuff = if random.unit() < params.scuff / 100.0 { random.between(0.4, 1.0) } else { 0.0 };
        self.fade = None;

        let action = plan::action(params, step, &mut random);
        let mut tilt_per_db = 0.0;
        for (tread, (choice, share)) in self.treads.iter_mut().zip(params.surfaces()) {
            tread.choice = choice;
            tread.share = share.sqrt();
            tread.plan =
                sound.repertoire(choice).and_then(|repertoire| Plan::new(params, step, action, repertoire));
            tread.chain = Chain::default();
            tread.grinding = 0.0;
            tread.player.reset(&mut random);
            tilt_per_db += share * sound.ground(choice).contact_tilt;
        }
        let lightness_db = gain_to_db(step.strength * params.gait().contact()).clamp(-24.0, 3.0);
        self.tilt = Tilt::default();
        self.tilt
            .set(self.sole.tilt + WEIGHT_TILT * load.pinned_log2() + tilt_per_db * lightness_db, self.rate);
        self.random = random;
        if !is_free {
            self.strike(sound, params, 1.0);
        }
    }

    /// Starts a chain on each ground, with the shoe's own sound.
    fn strike(&mut self, sound: &Sound, params: &Params, blow: f32) {
        let variation = params.variation / 100.0;
        self.struck_s = 0.0;
        for tread in self.treads.iter_mut().filter(|tread| tread.share > 0.0) {
            let Some((pool, plan)) = tread.pool(sound).zip(tread.plan) else { continue };
            let looseness = sound.ground(tread.choice).surface.facts.looseness;
            // Even and odd steps open with different takes, so no contact comes twice in a row.
            let parity = self.step.number % 2 % pool.takes();
            let take = if variation > 0.0 {
                parity + 2 * self.random.index((pool.takes() - parity).div_ceil(2))
            } else {
                0
            };
            tread.chain = Chain::new(pool, take, variation, Random::new(self.random.bits()));
            tread.chain_s = 0.0;
            tread.blow = blow * if self.is_automated { 1.0 - CUSHIONING * looseness } else { 1.0 };

            let emphasis = if self.free.is_some() { 1.0 } else { plan.emphasis(0.0) };
            let gain = tread.share * tread.blow * emphasis * plan.contact;
            for atom in self.sole.own {
                let hz = atom.hz * (0.05 * variation * self.random.bell()).pinned_exp2();
                let amplitude = atom.amplitude
                    * gain
                    * (1.0 - 0.8 * looseness)
                    * (0.5 * variation * self.random.bell()).pinned_exp();
                tread.player.strike(Atom { hz, amplitude, ..*atom });
            }
            let second_blow = self.sole.second_blow.map(|(delay_s, share)| (delay_s, share * gain));
            let push = self
                .free
                .is_none()
                .then(|| (self.print.ball_s(), tread.share * PUSH_CONTACT * pushing(params)));
            for (delay_s, gain) in [second_blow, push].into_iter().flatten().filter(|(_, gain)| *gain > 0.0) {
                let manner = Manner { delay_s, gain, ratio: self.ratio, ring: params.ring / 100.0 };
                tread.player.start(pool.first_of((take + 1) % pool.takes()), manner);
            }
        }
    }

    /// Overwrites `block` with its next stride. `lane` is the automated force, if that is what presses on this foot.
    pub fn play(&mut self, sound: &Sound, params: &Params, lane: Option<f32>, bend: f32, block: &mut [f32]) {
        let share = (self.age_s + STRIDE_S) / self.print.stance_s;
        if lane.is_some() {
            self.treads
                .iter_mut()
                .zip(params.surfaces())
                .for_each(|(tread, (_, share))| tread.share = share.sqrt());
        }
        if let Some(free) = &mut self.free {
            let force = match self.is_automated {
                true => free.force + LANE_SPEED * (lane.unwrap_or(0.0) - free.force),
                false if share < 1.0 => FULL_FORCE * sound.curve.at(share.into()),
                false => 0.0,
            };
            if let Some(blow) = free.advance(if force > 1e-4 { force } else { 0.0 }) {
                let emphasis = if self.is_automated { 1.0 } else { self.print.emphasis(share) };
                self.strike(sound, params, blow * emphasis);
            }
        }
        block.fill(0.0);
        for layer in 0..self.treads.len() {
            self.treads[layer].grinding = self.grinding(sound, params, layer, share);
            self.play_tread(sound, params, layer, bend, block);
        }
        self.shape(block);
        self.age_s += STRIDE_S;
        self.due += STRIDE;
        let is_pressing = lane.is_some()
            || self.free.is_some_and(|free| free.force > 0.0)
            || (!self.is_automated && share < 1.0);
        let is_ringing =
            self.treads.iter().any(|tread| !tread.chain.has_ended() || tread.player.is_sounding());
        self.is_live = (is_pressing || is_ringing) && self.fade != Some(0.0);
    }

    fn grinding(&self, sound: &Sound, params: &Params, layer: usize, share: f32) -> f32 {
        let tread = &self.treads[layer];
        let Some(plan) = tread.plan else { return 0.0 };
        let looseness = sound.ground(tread.choice).surface.facts.looseness;
        let pressed = self.free.map_or(0.0, |free| {
            let packing = if self.is_automated {
                1.0
            } else {
                self.print.emphasis(share) * (-PACKING * share).pinned_exp()
            };
            let rise = (free.slope / crate::gait::USUAL_SLOPE).clamp(0.0, 1.0);
            packing * LOOSE_GRIND * looseness * free.force / USUAL_FORCE
                + HARD_GRIND * (1.0 - looseness) * rise
        });
        if self.is_automated {
            return pressed;
        }
        let heel_drag = (plan.slide + self.scuff) * hump(share, 0.02, 0.27);
        let toe_drag = TOE_DRAG * plan.slide * hump(share, 0.52, 0.78);
        let slid = SLIDE_GRIND * (heel_drag + toe_drag);
        let pushed = PUSH_GRIND * pushing(params) * hump(share, 0.55, 0.9);
        // A sole cannot drag where a drawn force has it off the ground.
        let grip = self.free.map_or(1.0, |free| (free.force / GRIP_FORCE).min(1.0));
        pressed + grip * slid + grip * pushed
    }

    fn play_tread(&mut self, sound: &Sound, params: &Params, layer: usize, bend: f32, block: &mut [f32]) {
        let Some((pool, plan)) = self.treads[layer].pool(sound).zip(self.treads[layer].plan) else { return };
        let now_s = self.treads[layer].chain_s;
        // A transposed step keeps its own pace, as a tape would.
        let speed = plan.haste * bend;
        self.treads[layer].chain_s += STRIDE_S * speed;
        while let Some(link) = self.treads[layer].chain.next_before(now_s + STRIDE_S * speed, pool) {
            let role = pool.events()[link.event].role();
            if role != Role::Tail {
                self.treads[layer].borne = self.borne(link);
            }
            let tread = &self.treads[layer];
            let gain = link.gain * tread.share * tread.blow * tread.borne;
            let manner = Manner {
                delay_s: (link.start_s - now_s) / plan.haste,
                gain: gain * self.weigh(params, &plan, link, role),
                ratio: link.ratio * self.ratio * if role == Role::Contact { self.sole.ratio } else { 1.0 },
                ring: params.ring / 100.0,
            };
            self.treads[layer].player.start(link.event, manner);
        }
        let player = &mut self.treads[layer].player;
        if player.is_sounding() {
            player.add(pool, bend, block);
        }
    }

    /// Once a free force has lifted, nothing new begins under it.
    fn borne(&self, link: Link) -> f32 {
        let later = self.free.filter(|_| link.start_s > 0.0);
        later.map_or(1.0, |free| (free.force / USUAL_FORCE).min(1.0).sqrt())
    }

    /// What the gait, the shoe and the controls make of an event.
    fn weigh(&self, params: &Params, plan: &Plan, link: Link, role: Role) -> f32 {
        let by_role = match role {
            Role::Contact => plan.contact * self.sole.contact_gain,
            Role::Grain => self.sole.grain_gain * params.particles / 100.0,
            Role::Tail => params.ring / 100.0,
        };
        // A free force is weighted where it strikes.
        if self.free.is_some() { by_role } else { by_role * plan.emphasis(link.start_s) }
    }

    /// The foot's strength, its attack and fade, and its tilt.
    fn shape(&mut self, block: &mut [f32]) {
        let sample_s = self.rate.recip();
        if self.struck_s < self.attack_s {
            for (x, n) in block.iter_mut().zip(1..) {
                *x *= ((self.struck_s + n as f32 * sample_s) / self.attack_s).min(1.0);
            }
        }
        self.struck_s += STRIDE_S;
        if let Some(fade) = &mut self.fade {
            for x in block.iter_mut() {
                *fade = (*fade - sample_s / FADE_S).max(0.0);
                *x *= *fade;
            }
        }
        block.iter_mut().for_each(|x| *x *= self.step.strength);
        self.tilt.process(block);
    }
}
