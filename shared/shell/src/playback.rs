//! A guide as it plays into a plugin's input.

use crate::performance::{MAX_GUIDE_CHANNELS, Performance};
use rustle_files::Audio;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// What the editor and the audio thread share.
pub struct Playback {
    guide: Performance,
    /// In frames. The audio thread writes it and `has_ended`.
    position: AtomicUsize,
    has_ended: AtomicBool,
    /// The editor writes it.
    is_looping: AtomicBool,
}

impl Playback {
    pub fn position_s(&self) -> f64 {
        self.position.load(Relaxed) as f64 / f64::from(self.guide.main.rate)
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended.load(Relaxed)
    }

    pub fn set_looping(&self, is_looping: bool) {
        self.is_looping.store(is_looping, Relaxed);
    }
}

/// The audio thread's hold on a playback, which ends when this is dropped.
pub(crate) struct Playhead(pub Arc<Playback>);

impl Playhead {
    pub fn new(guide: Performance, is_looping: bool) -> Self {
        Self(Arc::new(Playback {
            guide,
            position: AtomicUsize::new(0),
            has_ended: AtomicBool::new(false),
            is_looping: AtomicBool::new(is_looping),
        }))
    }

    /// The frames until the guide's end.
    pub fn frames_left(&self) -> usize {
        self.0.guide.main.frames() - self.0.position.load(Relaxed)
    }

    /// Gives `play` the channels of the main input and of the sidechain for the next `frames`, which are no more than
    /// are left. Returns whether there is more to play.
    pub fn advance(&self, frames: usize, play: impl FnOnce(&[&[f32]], &[&[f32]])) -> bool {
        let Playback { guide, position, is_looping, .. } = &*self.0;
        let start = position.load(Relaxed);
        let end = start + frames;
        let [mut main, mut sidechain] = [[&[][..]; MAX_GUIDE_CHANNELS]; 2];
        play(
            list(Some(&guide.main), start..end, &mut main),
            list(guide.sidechain.as_deref(), start..end, &mut sidechain),
        );
        let is_at_end = end == guide.main.frames();
        position.store(if is_at_end { 0 } else { end }, Relaxed);
        !is_at_end || (is_looping.load(Relaxed) && end > 0)
    }
}

impl Drop for Playhead {
    fn drop(&mut self) {
        self.0.has_ended.store(true, Relaxed);
    }
}

/// Lists a stretch of each channel in `room`, and returns the part of that which was filled.
fn list<'a, 'b>(
    audio: Option<&'a Audio>,
    stretch: std::ops::Range<usize>,
    room: &'b mut [&'a [f32]],
) -> &'b [&'a [f32]] {
    let channels = audio.map_or(&[][..], |audio| &audio.channels);
    for (entry, channel) in room.iter_mut().zip(channels) {
        *entry = channel.get(stretch.clone()).unwrap_or_default();
    }
    &room[..channels.len().min(room.len())]
}
