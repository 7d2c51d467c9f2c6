//! One note. A loop ends by crossfading to a second copy of itself, which arrives where the first began.

mod pour;
mod scene;

use crate::Sound;
use crate::params::Params;
use rustle_core::{Input, MAX_BLOCK, Note, Values, Voice};
use rustle_dsp::pinned::Pinned;
use rustle_dsp::stream::{self, BLOCK, Stream};
use scene::{Cue, Scene};
use std::f32::consts::FRAC_PI_2;

const CROSSFADE_S: f64 = 1.5;
/// The filters fill and the drops arrive within this time.
const WARM_UP_S: f64 = 0.3;
/// A mark is the fill in these steps, and then the place in the curve.
pub const MARK_STEPS: u32 = 200;

struct Player {
    stream: Stream,
    scene: Scene,
    time_s: f64,
}

impl Player {
    /// `tones` gives the gain on the fan's tones at a time.
    fn render(
        &mut self,
        sound: &Sound,
        params: &Params,
        cue: Cue,
        tones: &dyn Fn(f64) -> f32,
        out: [&mut [f32]; 2],
    ) -> usize {
        self.stream.render(out, |_, block| {
            self.time_s += BLOCK as f64 / f64::from(stream::RATE);
            self.scene.add(
                sound,
                params,
                Cue { time_s: self.time_s, tones: tones(self.time_s), ..cue },
                block,
            )
        })
    }
}

pub struct ElementsVoice {
    rate: f64,
    players: [Player; 2],
    cue: Cue,
    key_ratio: f32,
    /// Those that the note began with.
    first: Params,
    frame: u64,
    mark: u32,
}

impl ElementsVoice {
    /// Only offline renders loop, so the work that comes before the first frame delays no one.
    fn render_loop(&mut self, sound: &Sound, params: &Params, loop_s: f64, [left, right]: [&mut [f32]; 2]) {
        let (fade_s, frames) =
            (CROSSFADE_S.min(0.5 * loop_s), |seconds: f64| (seconds * self.rate).round() as u64);
        let (fade, end, cue, first) = (frames(fade_s).max(1), frames(loop_s), self.cue, self.first);
        // The two copies' tones are in step, so they take the crossfade's gain twice.
        let tones: [&dyn Fn(f64) -> f32; 2] = [
            &|time_s| (FRAC_PI_2 * ((loop_s - time_s) / fade_s).clamp(0.0, 1.0) as f32).pinned_sin(),
            &|time_s| (FRAC_PI_2 * (1.0 + time_s / fade_s).clamp(0.0, 1.0) as f32).pinned_sin(),
        ];
        let [a, b] = &mut [[0.0; MAX_BLOCK]; 2];
        for ((player, tones), skipped) in
            self.players.iter_mut().zip(tones).zip([fade, 0]).filter(|_| self.frame == 0)
        {
            player.time_s = -((frames(WARM_UP_S) + fade) as f64) / self.rate;
            let skipped = (frames(WARM_UP_S) + skipped) as usize;
            for length in (0..skipped).step_by(MAX_BLOCK).map(|done| MAX_BLOCK.min(skipped - done)) {
                player.render(sound, &first, cue, tones, [&mut a[..length], &mut b[..length]]);
            }
        }
        self.players[0].render(sound, params, cue, tones[0], [left, right]);
        let from = (end.saturating_sub(fade + self.frame) as usize).min(left.len());
        let length = left.len() - from;
        self.players[1].render(sound, &first, cue, tones[1], [&mut a[..length], &mut b[..length]]);
        for (out, coming) in [(left, &*a), (right, &*b)] {
            for (frame, (out, x)) in (self.frame + from as u64..).zip(out[from..].iter_mut().zip(coming)) {
                let (going, come) =
                    (FRAC_PI_2 * end.saturating_sub(frame) as f32 / fade as f32).pinned_sin_cos();
                *out = going * *out + come * x;
            }
        }
    }
}

impl Voice<Sound> for ElementsVoice {
    fn new(rate: f32) -> Self {
        let players =
            [0; 2].map(|_| Player { stream: Stream::new(rate), scene: Scene::default(), time_s: 0.0 });
        Self {
            rate: rate.into(),
            players,
            cue: Cue::default(),
            key_ratio: 1.0,
            first: Params::default(),
            frame: 0,
            mark: 0,
        }
    }

    fn start(&mut self, _: &Sound, values: &Values, note: Note) {
        for player in &mut self.players[..1 + usize::from(note.loop_s.is_some())] {
            player.stream.start();
            player.scene.start(&note.random);
            player.time_s = 0.0;
        }
        self.cue = Cue {
            velocity: note.velocity,
            pitch: note.pitch,
            bend: 1.0,
            is_held: true,
            loop_s: note.loop_s,
            ..Cue::default()
        };
        self.key_ratio = note.pitch;
        (self.first, self.frame) = (Params::from(values), 0);
    }

    fn release(&mut self) {
        self.cue.is_held = false;
    }

    fn bend(&mut self, ratio: f32) {
        self.cue.pitch = self.key_ratio * ratio;
        self.cue.bend = ratio;
    }

    fn effort_controls(_: &Values) -> &'static [&'static str] {
        &["intensity"]
    }

    fn render(&mut self, sound: &Sound, values: &Values, _: Input, out: [&mut [f32]; 2]) -> usize {
        let (params, mut frames) = (Params::from(values), out[0].len());
        match self.cue.loop_s {
            Some(loop_s) => self.render_loop(sound, &params, loop_s, out),
            None => frames = self.players[0].render(sound, &params, self.cue, &|_| 1.0, out),
        }
        self.frame += frames as u64;
        let [fill, place] =
            [self.players[0].scene.pour.fill(), self.players[0].time_s as f32 / params.duration]
                .map(|share| (share.min(1.0) * MARK_STEPS as f32) as u32);
        self.mark = fill * (MARK_STEPS + 1) + place;
        frames
    }

    fn mark(&self) -> Option<u32> {
        Some(self.mark)
    }
}
