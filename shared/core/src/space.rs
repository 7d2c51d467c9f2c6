//! Where the voices are heard from: at a distance, in a room.

use crate::param::Placement;
use crate::room::{self, Room, RoomChoice};
use crate::{Instrument, Loaded, MAX_BLOCK, Values};
use rustle_dsp::convolve::Convolver;
use rustle_dsp::filter::{OnePole, one_pole_coefficient};
use rustle_dsp::pinned::Pinned;
use std::sync::Arc;

/// The corner of the air's low-pass after one metre. It takes 0.1 dB a metre from 8 kHz.
const AIR_HZ: f32 = 52_000.0;
const AIR_FRAMES: usize = 32;
const SMOOTHING_HZ: f32 = 25.0;
/// How long a room's tail takes to go, when it is choked or another room is chosen.
const FADE_S: f32 = 0.01;

enum Chosen<I: Instrument> {
    BuiltIn(&'static Room),
    /// The session keeps every sound alive, so dropping this never frees one.
    Own(Arc<Loaded<I>>),
}

impl<I: Instrument> Chosen<I> {
    fn room(chosen: &Option<Self>) -> Option<&Room> {
        match chosen.as_ref()? {
            Self::BuiltIn(room) => Some(room),
            Self::Own(loaded) => loaded.room.as_deref(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Levels {
    direct_gain: f32,
    room_gain: f32,
    /// Of the air's low-pass. At 1 it passes everything.
    air_coefficient: f32,
}

impl Levels {
    const NEAR_AND_DRY: Self = Self { direct_gain: 1.0, room_gain: 0.0, air_coefficient: 1.0 };

    fn move_towards(&mut self, target: Self, share: f32) {
        let step = |level: f32, target: f32| {
            if (target - level).abs() < 1e-4 { target } else { level + share * (target - level) }
        };
        self.direct_gain = step(self.direct_gain, target.direct_gain);
        self.room_gain = step(self.room_gain, target.room_gain);
        self.air_coefficient = step(self.air_coefficient, target.air_coefficient);
    }
}

/// The memory that an engine needs for any room.
pub struct Convolvers(Box<[Convolver; 2]>);

impl Convolvers {
    /// It takes time, and the first for a rate takes the most.
    pub fn new(rate: u32) -> Self {
        Room::built_in().iter().for_each(|room| room.prepare(rate));
        let frames = ((room::MAX_SECONDS + 0.1) * f64::from(rate)) as usize;
        Self(Box::new([0; 2].map(|_| Convolver::new(rate as f32, frames))))
    }
}

pub(crate) struct Space<I: Instrument> {
    rate: u32,
    /// Without them, it has no rooms.
    convolvers: Option<Box<[Convolver; 2]>>,
    playing: Option<Chosen<I>>,
    wanted: Option<Chosen<I>>,
    levels: Levels,
    targets: Levels,
    air: [OnePole; 2],
    /// The frames until what it has heard has died away.
    ringing: usize,
    /// The frames left of the tail's fade-out.
    fade: Option<usize>,
}

impl<I: Instrument> Space<I> {
    pub fn new(rate: f32) -> Self {
        Self {
            rate: rate.round() as u32,
            convolvers: None,
            playing: None,
            wanted: None,
            levels: Levels::NEAR_AND_DRY,
            targets: Levels::NEAR_AND_DRY,
            air: Default::default(),
            ringing: 0,
            fade: None,
        }
    }

    pub fn allocate_rooms(&mut self) {
        if self.convolvers.is_none() {
            self.adopt(Convolvers::new(self.rate));
        }
    }

    pub fn adopt(&mut self, convolvers: Convolvers) {
        self.convolvers.get_or_insert(convolvers.0);
    }

    pub fn set(&mut self, values: &Values, sound: Option<&Arc<Loaded<I>>>) {
        let Placement { room, room_mix, distance_m } = Placement::of::<I>(values);
        self.wanted = match room {
            _ if self.convolvers.is_none() => None,
            RoomChoice::None => None,
            RoomChoice::Own => sound.filter(|sound| sound.room.is_some()).cloned().map(Chosen::Own),
            built_in => {
                Room::built_in().get(built_in as usize - RoomChoice::Closet as usize).map(Chosen::BuiltIn)
            }
        };
        let (wet, dry) = if self.wanted.is_some() {
            (room_mix * std::f32::consts::FRAC_PI_2).pinned_sin_cos()
        } else {
            (0.0, 1.0)
        };
        self.targets = Levels {
            direct_gain: dry.max(0.0) / distance_m,
            // A room's own sound falls far less with distance than the direct sound does.
            room_gain: wet / distance_m.pinned_powf(0.25),
            air_coefficient: one_pole_coefficient(AIR_HZ / (distance_m - 1.0).sqrt(), self.rate as f32),
        };
        if Chosen::room(&self.playing).map(std::ptr::from_ref)
            != Chosen::room(&self.wanted).map(std::ptr::from_ref)
        {
            self.choke();
        }
    }

    /// Fades the tail out.
    pub fn choke(&mut self) {
        self.fade.get_or_insert(if self.playing.is_some() { self.fade_frames() } else { 0 });
    }

    fn fade_frames(&self) -> usize {
        (FADE_S * self.rate as f32).ceil() as usize
    }

    /// Forgets the tail, and goes to its settings at once.
    pub fn reset(&mut self) {
        self.enter();
        self.levels = self.targets;
        self.air = Default::default();
    }

    fn enter(&mut self) {
        if self.playing.is_some() {
            self.convolvers.iter_mut().flat_map(|pair| pair.iter_mut()).for_each(Convolver::reset);
        }
        self.playing = self.wanted.as_ref().map(|wanted| match wanted {
            Chosen::BuiltIn(room) => Chosen::BuiltIn(room),
            Chosen::Own(loaded) => Chosen::Own(loaded.clone()),
        });
        self.levels.room_gain = 0.0;
        self.ringing = 0;
        self.fade = None;
    }

    pub fn is_ringing(&self) -> bool {
        self.ringing > 0
    }

    pub fn direct_gain(&self) -> f32 {
        self.levels.direct_gain
    }

    /// The frames by which it lengthens a sound.
    pub fn tail(&self) -> usize {
        let room = Chosen::room(&self.playing).and_then(|room| room.at(self.rate));
        room.map_or(0, |[left, _]| left.frames())
            + if self.levels.air_coefficient < 1.0 { AIR_FRAMES } else { 0 }
    }

    /// At most [`MAX_BLOCK`] frames, in place.
    pub fn process(&mut self, [mut left, mut right]: [&mut [f32]; 2]) {
        while !left.is_empty() {
            if self.fade == Some(0) {
                self.enter();
            }
            let frames = left.len().min(self.fade.unwrap_or(usize::MAX));
            if let Some((left, right)) = left.split_off_mut(..frames).zip(right.split_off_mut(..frames)) {
                self.run([left, right]);
            }
            self.fade = self.fade.map(|left| left - frames);
        }
    }

    fn run(&mut self, mut sides: [&mut [f32]; 2]) {
        if self.playing.is_none() && self.levels == Levels::NEAR_AND_DRY && self.targets == self.levels {
            // The air's filter must go on from the latest sample, not from whichever it last heard.
            for (side, air) in sides.iter().zip(&mut self.air) {
                air.next(side.last().copied().filter(|x| x.is_finite()).unwrap_or(0.0), 1.0);
            }
            self.ringing = 0;
            return;
        }
        let frames = sides[0].len();
        let speed = one_pole_coefficient(SMOOTHING_HZ, self.rate as f32);
        let mut gains = [[0.0; 2]; MAX_BLOCK];
        let mut wet = [[0.0; MAX_BLOCK]; 2];
        let last = sides.iter().filter_map(|side| side.iter().rposition(|&x| x != 0.0)).max();
        for (n, gains) in gains.iter_mut().enumerate().take(frames) {
            self.levels.move_towards(self.targets, speed);
            let fade = self.fade.map_or(1.0, |left| (left - n - 1) as f32 / self.fade_frames() as f32);
            *gains = [self.levels.direct_gain, self.levels.room_gain * fade];
            for ((side, air), wet) in sides.iter_mut().zip(&mut self.air).zip(&mut wet) {
                let heard =
                    air.next(if side[n].is_finite() { side[n] } else { 0.0 }, self.levels.air_coefficient);
                side[n] = if heard.abs() > 1e-15 { heard } else { 0.0 };
                wet[n] = side[n];
            }
        }
        self.ringing = last.map_or(self.ringing, |last| last + 1 + self.tail()).saturating_sub(frames);
        let responses = Chosen::room(&self.playing).and_then(|room| room.at(self.rate));
        for (index, (side, wet)) in sides.into_iter().zip(&mut wet).enumerate() {
            match responses.zip(self.convolvers.as_mut()) {
                Some((responses, convolvers)) => {
                    convolvers[index].process(&responses[index], &mut wet[..frames])
                }
                None => wet.fill(0.0),
            }
            side.iter_mut()
                .zip(wet.iter().zip(gains))
                .for_each(|(x, (wet, gains))| *x = gains[0] * *x + gains[1] * wet);
        }
    }
}
