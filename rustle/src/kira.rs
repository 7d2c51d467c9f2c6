//! An adapter for [kira](https://docs.rs/kira). Its `play` takes a [`Player`], and returns the player's [`Remote`].
//!
//! ```
//! # use kira::backend::mock::MockBackend as DefaultBackend;
//! let mut manager = kira::AudioManager::<DefaultBackend>::new(Default::default()).unwrap();
//! let steps = rustle::Kind::find("steps").unwrap().factory("Gravel Path")?;
//! let mut walker = manager.play(steps.player(48_000)).unwrap();
//! walker.note_on(60, 0.8)?;
//! walker.set_text("ground", "snow")?;
//! # anyhow::Ok(())
//! ```
//!
//! Play it on a spatial track to place it. Kira lets go of it once its remote is dropped and it has fallen silent. If the
//! device runs at another rate than the player, it is resampled as kira's own sounds are.

use crate::{Player, Remote, Renderer};
use kira::info::Info;
use kira::sound::{Sound, SoundData};
use kira::{Frame, interpolate_frame};
use std::convert::Infallible;

/// The frames that are rendered ahead, and so how late a note can be beyond kira's own block.
const BLOCK: usize = 64;

impl SoundData for Player {
    type Error = Infallible;
    type Handle = Remote;

    fn into_sound(self) -> Result<(Box<dyn Sound>, Remote), Infallible> {
        let (remote, renderer) = self.split();
        let sound = Playing {
            renderer,
            block: [[0.0; BLOCK]; 2],
            used: BLOCK,
            near: [Frame::ZERO; 4],
            fraction: 0.0,
        };
        Ok((Box::new(sound), remote))
    }
}

struct Playing {
    renderer: Renderer,
    block: [[f32; BLOCK]; 2],
    used: usize,
    /// The frames around the place that is being resampled, which is `fraction` past the second.
    near: [Frame; 4],
    fraction: f64,
}

impl Playing {
    fn next(&mut self) -> Frame {
        if self.used == BLOCK {
            self.renderer.render(&[], self.block.each_mut().map(|side| &mut side[..]));
            self.used = 0;
        }
        self.used += 1;
        Frame::new(self.block[0][self.used - 1], self.block[1][self.used - 1])
    }
}

impl Sound for Playing {
    fn process(&mut self, out: &mut [Frame], dt: f64, _: &Info) {
        let step = dt * f64::from(self.renderer.rate());
        if self.renderer.is_idle() && self.block == [[0.0; BLOCK]; 2] {
            // It still counts the time, on which the next note may depend.
            self.renderer.idles_for((step * out.len() as f64).round() as usize);
            return out.fill(Frame::ZERO);
        }
        if (step - 1.0).abs() < 1e-9 {
            return out.fill_with(|| self.next());
        }
        for out in out {
            self.fraction += step;
            while self.fraction >= 1.0 {
                self.near.rotate_left(1);
                self.near[3] = self.next();
                self.fraction -= 1.0;
            }
            let [before, current, next, after] = self.near;
            *out = interpolate_frame(before, current, next, after, self.fraction as f32);
        }
    }

    fn finished(&self) -> bool {
        self.renderer.is_finished()
    }
}
