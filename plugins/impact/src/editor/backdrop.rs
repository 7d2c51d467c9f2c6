//! The spectrogram of the strike that is shown, made in the background.

use crate::Impact;
use crate::model::{MAX_STRIKE_S, MidSide, Mode};
use crate::sound::Body;
use rustle_core::Loaded;
use rustle_ui::egui::{ColorImage, Context, TextureHandle, TextureOptions};
use rustle_ui::task::Task;
use rustle_ui::widgets::spectrogram;
use std::sync::Arc;

#[derive(Default)]
pub struct Backdrop {
    /// The modes of the strike that was last asked for. Edits leave them as they are.
    made_for: Vec<Mode>,
    texture: Option<TextureHandle>,
    task: Option<Task<ColorImage>>,
}

/// How much of a strike is worth showing.
pub fn seconds(body: &Body) -> f32 {
    let longest =
        body.modes.iter().take(64).map(|mode| super::lines::visible_s(mode, body.peak)).fold(0.0, f32::max);
    (1.2 * longest).max(0.4 * body.residues[0].seconds() as f32).clamp(0.05, 2.0 * MAX_STRIKE_S)
}

impl Backdrop {
    /// The last picture stays until the next is ready, so that stepping through hits does not flash.
    pub fn texture(
        &mut self,
        context: &Context,
        loaded: &Arc<Loaded<Impact>>,
        strike: usize,
    ) -> Option<&TextureHandle> {
        if let Some(Ok(image)) = Task::poll(&mut self.task) {
            self.texture = Some(context.load_texture("spectrogram", image, TextureOptions::LINEAR));
        }
        let modes = &loaded.sound.bodies[strike].modes;
        if self.task.is_none() && (self.made_for != *modes || self.texture.is_none()) {
            self.made_for.clone_from(modes);
            let loaded = loaded.clone();
            self.task = Some(Task::spawn(context, move |_| Ok(picture(&loaded, strike))));
        }
        self.texture.as_ref()
    }
}

/// The residue and the unedited modes add up to the recording again.
fn picture(loaded: &Loaded<Impact>, strike: usize) -> ColorImage {
    let body = &loaded.sound.bodies[strike];
    let (residue, seconds) = (&body.residues[0], seconds(body));
    let silence = vec![0.0; ((seconds + 0.05) * residue.rate() as f32) as usize];
    let mut hit = MidSide { rate: residue.rate(), mid: silence.clone(), side: silence };
    residue.read(0.0, 1.0 / f64::from(hit.rate), [&mut hit.mid, &mut hit.side]);
    hit.add_modes(&loaded.patch.data.strikes[strike], 1.0);
    spectrogram::picture(&hit.louder_side(), hit.rate, seconds)
}
