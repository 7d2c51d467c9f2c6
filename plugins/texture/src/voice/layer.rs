//! One walk as sound: a grain, and the last one fading under it.

use super::clock::Clock;
use super::glide::{self, Glide};
use crate::join;
use crate::params::{Params, Selection};
use crate::sound::Sound;
use crate::walk::{self, Home, Memory, Step, Walk};
use rustle_core::{MAX_BLOCK, Note};
use rustle_dsp::db_to_gain;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::random::Random;

/// How much of the source before its first grain a loop ends on.
const LEAD_IN_S: f64 = 0.8;
/// A cut between timbres further apart than this gets a longer crossfade, in proportion.
const EASY_DB: f32 = 1.5;
/// How long a grain takes to reach its own timbre. Longer lags behind a target that is moved.
const GLIDE_S: f64 = 1.6;
/// The same in its own lengths. With more, each would hand on nearly all of the last one's timbre, and that would never change.
const GLIDE_GRAINS: f64 = 2.0;

/// A step as it plays. Times that are not the step's own count from the start of the note, and are
/// continuous, so a take is the same at every sample rate.
#[derive(Clone, Copy, Default)]
struct Playing {
    step: Step,
    began_s: f64,
    speed: f64,
    gain: f32,
    glide: Glide,
}

impl Playing {
    fn position_s(&self, now_s: f64) -> f64 {
        self.step.start_s + (now_s - self.began_s) * self.speed
    }

    fn ends_s(&self) -> f64 {
        self.began_s + self.step.length_s / self.speed
    }

    fn glide_into(&self, next: &Self, sound: &Sound, length_s: f64) -> Glide {
        if next.step.continues(&self.step) {
            return self.glide;
        }
        let [old, new] = walk::around_cut(sound, &self.step, &next.step);
        let (mismatch_db, left_db) = (glide::mismatch_db(old, new), self.glide.left_db(next.began_s));
        Glide::new(std::array::from_fn(|group| mismatch_db[group] + left_db[group]), next.began_s, length_s)
    }

    /// Overwrites `out`.
    fn read(
        &mut self,
        sound: &Sound,
        pair: Option<usize>,
        now_s: f64,
        clock: Clock,
        [left, right]: [&mut [f32]; 2],
    ) {
        let (start_s, recording) = sound.recording(self.step.room[0]);
        let clip = pair.and_then(|pair| recording.pairs.get(pair)).unwrap_or(&recording.front);
        left.fill(0.0);
        right.fill(0.0);
        let (from_s, step_s) = (self.position_s(now_s) - start_s, self.speed / clock.rate);
        // A grain can begin just before its recording does. Moving the whole block on would make the sound depend on its size.
        let early = ((-from_s / step_s).ceil().max(0.0) as usize).min(left.len());
        clip.read(
            (from_s + early as f64 * step_s).max(0.0),
            step_s,
            [&mut left[early..], &mut right[early..]],
        );
        if clip.channels(0).len() == 1 {
            right.copy_from_slice(left);
        }
        self.glide.apply(now_s, clock, [left, right]);
    }
}

#[derive(Clone, Default)]
pub struct Layer {
    walk: Walk,
    random: Random,
    first: Playing,
    current: Playing,
    fading: Playing,
    fade_s: f64,
    correlation: f32,
    has_bridged: bool,
}

impl Layer {
    /// `None` if the sound has nothing to play.
    pub fn new(
        sound: &Sound,
        params: &Params,
        note: &Note,
        memory: &mut Memory,
        index: usize,
        now_s: f64,
    ) -> Option<Self> {
        let random = note.random.branch(index as u64);
        let mut layer =
            Self { walk: Walk::new(random.branch(0)), random: random.branch(1), ..Self::default() };
        let mut step = layer.walk.begin(sound, params, memory, index == 0)?;
        if note.loop_s.is_some() {
            let lead_s = LEAD_IN_S.min((step.room[1] - step.room[0]) / 3.0);
            let inner = Step::within([step.room[0] + lead_s, step.room[1]], step.start_s, step.length_s);
            step = Step { room: step.room, ..inner };
        }
        layer.first = layer.vary(step, params, note, now_s);
        layer.current = layer.fit_loop(layer.first, note);
        memory.note(sound, &step);
        Some(layer)
    }

    fn vary(&mut self, step: Step, params: &Params, note: &Note, began_s: f64) -> Playing {
        let [tuning, level] = [params.pitch_variation / 12.0, params.level_variation]
            .map(|most| most * self.random.between(-1.0, 1.0));
        // Without the offset, more variation would also be louder.
        let gain = db_to_gain(level - 0.035 * params.level_variation.powi(2));
        Playing {
            step,
            began_s,
            speed: f64::from(note.pitch * tuning.pinned_exp2()),
            gain,
            glide: Glide::default(),
        }
    }

    /// How long a loop's last grain can be. It is the source just before the first.
    fn lead_in_s(&self) -> f64 {
        LEAD_IN_S.min(self.first.step.start_s - self.first.step.room[0]) / self.first.speed
    }

    /// Shortens a grain of a loop so that it leaves time for the last.
    fn fit_loop(&self, mut playing: Playing, note: &Note) -> Playing {
        if let Some(left_s) =
            note.loop_s.map(|loop_s| loop_s - playing.began_s).filter(|&left_s| left_s > 1e-6)
        {
            let most_s = (left_s - 0.5 * self.lead_in_s()).max(0.5 * left_s);
            playing.step.length_s = playing.step.length_s.min(most_s * playing.speed);
        }
        playing
    }

    fn advance(&mut self, sound: &Sound, params: &Params, note: &Note, memory: &mut Memory) {
        let (last, now_s) = (self.current, self.current.ends_s());
        let left_s = note.loop_s.map(|loop_s| loop_s - now_s).filter(|&left_s| left_s > 1e-6);
        let closing_s = left_s.filter(|&left_s| left_s <= self.lead_in_s());
        let mut next = if let Some(left_s) = closing_s {
            let (first, lead_s) = (self.first.step, left_s * self.first.speed);
            let step = Step { start_s: first.start_s - lead_s, length_s: lead_s + first.length_s, ..first };
            Playing { step, began_s: now_s, ..self.first }
        } else {
            let at_s =
                self.first.step.start_s - LEAD_IN_S.min(self.first.step.start_s - self.first.step.room[0]);
            let home = left_s.map(|left_s| Home {
                at_s,
                due_s: (left_s - 0.5 * self.lead_in_s()) * f64::from(note.pitch),
            });
            let step = self.walk.next(sound, params, memory, &last.step, home);
            let varied = self.vary(step, params, note, now_s);
            let speed = if step.continues(&last.step) { last.speed } else { varied.speed };
            self.fit_loop(Playing { speed, ..varied }, note)
        };
        let (is_fresh, is_cut) = (params.selection == Selection::Fresh, !next.step.continues(&last.step));
        let contrast =
            if is_fresh && is_cut { walk::contrast_db(sound, &last.step, &next.step) / EASY_DB } else { 1.0 };
        let tail_s =
            (last.step.tail_s * f64::from(contrast.max(1.0))).min(last.step.room[1] - last.step.end_s());
        self.fade_s = (tail_s.max(0.0) / last.speed)
            .min(closing_s.map_or(next.step.length_s / next.speed, |left_s| 0.8 * left_s));
        self.correlation = f32::from(!is_cut);
        if is_fresh && is_cut && next.speed == last.speed {
            let Step { start_s, tail_s, room, .. } = next.step;
            let leeway = [start_s - room[0], room[1] - next.step.end_s() - tail_s]
                .map(|room_s| if closing_s.is_some() { 0.0 } else { room_s.max(0.0) });
            let places = [(last.step.room, last.step.end_s()), (room, start_s)].map(|(room, time_s)| {
                let (start_s, recording) = sound.recording(room[0]);
                (recording, time_s - start_s)
            });
            let (shift_s, correlation) =
                join::align(places, (self.fade_s * next.speed).min(last.step.tail_s), leeway);
            next.step.start_s += if closing_s.is_some() { 0.0 } else { shift_s };
            self.correlation = correlation;
            // A loop's last grain cannot move. If it would cancel a tone, a grain halfway in phase goes first.
            if let Some(left_s) = closing_s.filter(|_| correlation < -0.3 && !self.has_bridged) {
                (self.fade_s, self.correlation, self.has_bridged) =
                    (self.fade_s.min(0.5 * left_s), 0.0, true);
                next.step.start_s +=
                    join::out_of_antiphase(places, self.fade_s * next.speed, start_s - room[0]);
                next.step.length_s = 0.5 * left_s * next.speed;
            }
        }
        if is_fresh && params.glide {
            let glide_s = GLIDE_S.min(GLIDE_GRAINS * next.step.length_s / next.speed);
            // A loop must end as it began.
            next.glide = last.glide_into(&next, sound, glide_s.min(left_s.unwrap_or(glide_s)));
        }
        memory.note(sound, &next.step);
        if is_fresh && params.glide && params.pull == 0.0 {
            memory.rest_if_loud(sound, &next.step, &note.random);
        }
        (self.fading, self.current) = (last, next);
    }

    pub fn position_s(&self, now_s: f64) -> f64 {
        self.current.position_s(now_s)
    }

    /// Starts the grains that are due by `frame`. Returns the frame of its next change.
    pub fn catch_up(
        &mut self,
        sound: &Sound,
        params: &Params,
        note: &Note,
        memory: &mut Memory,
        frame: u64,
        clock: Clock,
    ) -> u64 {
        let frame_of = |time_s: f64| clock.frame(time_s);
        if frame_of(self.current.ends_s()) <= frame {
            self.advance(sound, params, note, memory);
        }
        let faded = frame_of(self.current.began_s + self.fade_s);
        (if frame < faded { faded } else { frame_of(self.current.ends_s()) }).max(frame + 1)
    }

    /// Overwrites `out`, which ends no later than the next change.
    pub fn render(
        &mut self,
        sound: &Sound,
        pair: Option<usize>,
        frame: u64,
        clock: Clock,
        [left, right]: [&mut [f32]; 2],
    ) {
        let (now_s, rate) = (clock.time_s(frame), clock.rate);
        let (frames, gain) = (left.len(), self.current.gain);
        self.current.read(sound, pair, now_s, clock, [left, right]);
        let share = (now_s - self.current.began_s) / self.fade_s;
        if share >= 1.0 || self.fade_s == 0.0 {
            return left.iter_mut().chain(right).for_each(|x| *x *= gain);
        }
        let [old_left, old_right] = &mut [[0.0; MAX_BLOCK]; 2];
        self.fading.read(sound, pair, now_s, clock, [&mut old_left[..frames], &mut old_right[..frames]]);
        let (share, stride) = (share as f32, (self.fade_s * rate).recip() as f32);
        for (n, ((left, right), (old_left, old_right))) in
            left.iter_mut().zip(right).zip(old_left.iter().zip(old_right)).enumerate()
        {
            let [old, new] = join::fades((share + n as i32 as f32 * stride).min(1.0), self.correlation);
            *left = new * gain * *left + old * self.fading.gain * old_left;
            *right = new * gain * *right + old * self.fading.gain * *old_right;
        }
    }
}
