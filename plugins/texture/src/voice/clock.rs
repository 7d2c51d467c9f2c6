//! The time that grains are played by. Pitch bend makes it run fast or slow.

/// It depends on the frame alone, and never on how frames were divided among blocks.
#[derive(Clone, Copy)]
pub struct Clock {
    /// Frames for each of its seconds.
    pub rate: f64,
    /// The same without a bend.
    pub output_rate: f64,
    /// When the rate last changed.
    since_frame: u64,
    since_s: f64,
}

impl Clock {
    pub fn new(rate: f64) -> Self {
        Self { rate, output_rate: rate, since_frame: 0, since_s: 0.0 }
    }

    pub fn set_rate(&mut self, frame: u64, rate: f64) {
        *self = Self { rate, since_frame: frame, since_s: self.time_s(frame), ..*self };
    }

    pub fn time_s(&self, frame: u64) -> f64 {
        self.since_s + (frame - self.since_frame) as f64 / self.rate
    }

    /// The first frame that is not before a time.
    pub fn frame(&self, time_s: f64) -> u64 {
        self.since_frame + ((time_s - self.since_s) * self.rate).ceil() as u64
    }
}
