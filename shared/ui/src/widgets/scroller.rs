//! A spectrogram that scrolls from right to left as audio arrives.

use super::spectrogram::{self, Columns};
use crate::theme;
use egui::{Color32, ColorImage, Rect, TextureHandle, TextureOptions, Ui, pos2};

pub const WIDTH: usize = 600;
const HEIGHT: usize = 256;
const COLUMNS_PER_S: u32 = 100;
/// The brightest colour is never for less than this, and follows the loudest down at this much a column.
const LEAST_TOP_DB: f32 = -45.0;
const FALL_DB: f32 = 0.02;

pub struct Scroller {
    pub rate: u32,
    columns: Columns,
    /// The samples that columns are still to be made of.
    samples: Vec<f32>,
    texture: TextureHandle,
    /// The texture is a ring, and this is its oldest column.
    oldest: usize,
    top_db: f32,
}

impl Scroller {
    pub fn new(ui: &Ui, rate: u32) -> Self {
        let texture = ui.ctx().load_texture(
            "scroller",
            ColorImage::filled([WIDTH, HEIGHT], theme::WELL),
            TextureOptions::LINEAR_REPEAT,
        );
        Self {
            rate,
            columns: Columns::new(rate, HEIGHT),
            samples: Vec::new(),
            texture,
            oldest: 0,
            top_db: LEAST_TOP_DB,
        }
    }

    /// Returns whether the sample completes a column.
    pub fn push(&mut self, sample: f32) -> bool {
        self.samples.push(sample);
        let (size, hop) = (self.columns.size(), (self.rate / COLUMNS_PER_S).max(1) as usize);
        if self.samples.len() < size + hop {
            return false;
        }
        self.samples.drain(..hop);
        let levels = self.columns.levels(&self.samples, size / 2);
        self.top_db = levels.iter().copied().fold((self.top_db - FALL_DB).max(LEAST_TOP_DB), f32::max);
        let column = ColorImage::new(
            [1, HEIGHT],
            levels.iter().map(|level| spectrogram::colour(level - self.top_db)).collect(),
        );
        self.texture.set_partial([self.oldest, 0], column, TextureOptions::LINEAR_REPEAT);
        self.oldest = (self.oldest + 1) % WIDTH;
        true
    }

    /// With frequencies to the left of `area`, and the time ago under it.
    pub fn paint(&self, ui: &Ui, area: Rect) {
        // Half a texel in from each edge, where the ring's other end would bleed in.
        let [left, right] = [0.5, WIDTH as f32 - 0.5].map(|x| (self.oldest as f32 + x) / WIDTH as f32);
        let part =
            Rect::from_min_max(pos2(left, 0.5 / HEIGHT as f32), pos2(right, 1.0 - 0.5 / HEIGHT as f32));
        ui.painter().image(self.texture.id(), area, part, Color32::WHITE);
        spectrogram::paint_frequencies(ui, area);
        super::time_axis(ui, area, [-(WIDTH as f64) / f64::from(COLUMNS_PER_S), 0.0], "What was heard");
    }
}
