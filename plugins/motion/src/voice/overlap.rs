//! Reads a material from one place after another, and crossfades them at even power.

use crate::material::Material;
use rustle_dsp::pinned::Pinned;
use rustle_dsp::stream::{self, BLOCK_S, Block, SILENCE};

/// A lull is raised as though it were no quieter than this.
const FAINTEST: f32 = 0.04;

#[derive(Clone, Copy, Default)]
pub struct Head {
    pub clip: usize,
    pub at_s: f64,
    pub ratio: f32,
    pub gain: f32,
}

#[derive(Clone, Copy, Default)]
struct Fade {
    head: Head,
    /// From 0 to 1, and what a block adds to that.
    share: f32,
    step: f32,
    /// What it was last played with.
    gain: f32,
}

/// The first is the newest.
#[derive(Default)]
pub struct Overlap {
    fades: [Option<Fade>; 3],
    level: f32,
}

impl Overlap {
    pub fn head(&mut self) -> Option<&mut Head> {
        self.fades[0].as_mut().map(|fade| &mut fade.head)
    }

    pub fn hand_over(&mut self, head: Head, fade_s: f32) {
        let step = BLOCK_S / fade_s.max(BLOCK_S);
        self.fades.iter_mut().flatten().for_each(|fade| fade.step = -step.max(-fade.step));
        self.fades = [Some(Fade { head, step, ..Fade::default() }), self.fades[0], self.fades[1]];
    }

    /// `evenness` is the share of the recording's own swells that is taken out. At a level of zero it stops. Returns whether it sounded.
    pub fn add(
        &mut self,
        material: &Material,
        ratio: f32,
        level: f32,
        evenness: f32,
        out: &mut Block,
    ) -> bool {
        let (mut sum, last) = (SILENCE, std::mem::replace(&mut self.level, level));
        for slot in &mut self.fades {
            let Some(Fade { head, share, step, gain }) = slot else { continue };
            *share = (*share + *step).clamp(0.0, 1.0);
            let own =
                head.gain * material.level(head.clip, head.at_s + f64::from(head.ratio * ratio * BLOCK_S));
            let next = head.gain
                * own.max(FAINTEST).pinned_powf(-evenness)
                * (std::f32::consts::FRAC_PI_2 * *share).pinned_sin();
            stream::mix(
                &mut sum,
                &material.read(head.clip, head.at_s, head.ratio * ratio),
                [std::mem::replace(gain, next), next],
            );
            head.at_s += f64::from(head.ratio * ratio * BLOCK_S);
            if *share == 0.0 || level == 0.0 {
                *slot = None;
            }
        }
        stream::mix(out, &sum, [last, level]);
        last + level > 0.0
    }
}
