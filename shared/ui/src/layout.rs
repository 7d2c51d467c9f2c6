//! Layout by cutting pieces off rectangles, which keeps every edge on a known line.

use egui::{Rect, vec2};

/// Each method removes a strip from its side, then a gap, and returns the strip.
pub trait Cut {
    fn cut_top(&mut self, height: f32, gap: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32, gap: f32) -> Rect;
    fn cut_left(&mut self, width: f32, gap: f32) -> Rect;
    fn cut_right(&mut self, width: f32, gap: f32) -> Rect;
    /// Column `index` of `count` equal ones.
    fn column(&self, index: usize, count: usize, gap: f32) -> Rect;
    /// A strip of `height` through its middle.
    fn band(&self, height: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_top(&mut self, height: f32, gap: f32) -> Rect {
        let strip = self.with_max_y(self.top() + height);
        self.set_top(strip.bottom() + gap);
        strip
    }

    fn cut_bottom(&mut self, height: f32, gap: f32) -> Rect {
        let strip = self.with_min_y(self.bottom() - height);
        self.set_bottom(strip.top() - gap);
        strip
    }

    fn cut_left(&mut self, width: f32, gap: f32) -> Rect {
        let strip = self.with_max_x(self.left() + width);
        self.set_left(strip.right() + gap);
        strip
    }

    fn cut_right(&mut self, width: f32, gap: f32) -> Rect {
        let strip = self.with_min_x(self.right() - width);
        self.set_right(strip.left() - gap);
        strip
    }

    fn column(&self, index: usize, count: usize, gap: f32) -> Rect {
        let pitch = (self.width() + gap) / count as f32;
        Rect::from_min_size(self.min + vec2(pitch * index as f32, 0.0), vec2(pitch - gap, self.height()))
    }

    fn band(&self, height: f32) -> Rect {
        Rect::from_center_size(self.center(), vec2(self.width(), height))
    }
}
