//! A spectrogram, and the axes to draw over it.

use crate::theme;
use egui::{Align2, Color32, ColorImage, Pos2, Rect, Stroke, TextureHandle, Ui, pos2, vec2};
use rustle_dsp::spectrum::Stft;

const SIZE: [usize; 2] = [512, 384];
const LOWEST_HZ: f32 = 40.0;
const HIGHEST_HZ: f32 = 20_000.0;
const RANGE_DB: f32 = 70.0;
/// Windows for the top and the bottom of the picture, and the frequencies between which they blend.
const WINDOWS_S: [f32; 2] = [0.011, 0.043];
const BLEND_HZ: [f32; 2] = [400.0, 2500.0];

/// Frequency is logarithmic. Time runs as its square root, which opens up the attack.
#[derive(Clone, Copy)]
pub struct Axes {
    pub area: Rect,
    pub seconds: f32,
}

impl Axes {
    pub fn to_screen(&self, time_s: f32, hz: f32) -> Pos2 {
        self.area.lerp_inside(vec2(
            (time_s / self.seconds).max(0.0).sqrt(),
            (hz / HIGHEST_HZ).log(LOWEST_HZ / HIGHEST_HZ),
        ))
    }

    /// Seconds and hertz.
    pub fn at(&self, point: Pos2) -> (f32, f32) {
        let share = (self.area.clamp(point) - self.area.min) / self.area.size();
        (self.seconds * share.x * share.x, HIGHEST_HZ * (LOWEST_HZ / HIGHEST_HZ).powf(share.y))
    }

    /// Draws the picture, with a grid on it and labels to its left and under it.
    pub fn paint(&self, ui: &Ui, texture: Option<&TextureHandle>) {
        let painter = ui.painter();
        if let Some(texture) = texture {
            painter.image(
                texture.id(),
                self.area,
                Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
                Color32::WHITE,
            );
        }
        paint_frequencies(ui, self.area);
        let mut free_from = self.area.left() + 24.0;
        for ms in [2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1e3, 2e3, 5e3, 1e4] {
            let point = self.to_screen(ms / 1e3, LOWEST_HZ);
            if (free_from..self.area.right() - 20.0).contains(&point.x) {
                let name = if ms < 1e3 { format!("{ms} ms") } else { format!("{} s", ms / 1e3) };
                painter.vline(point.x, self.area.y_range(), grid());
                painter.text(
                    point + vec2(0.0, 4.0),
                    Align2::CENTER_TOP,
                    name,
                    theme::caption(),
                    theme::FAINT,
                );
                free_from = point.x + 56.0;
            }
        }
    }
}

fn grid() -> Stroke {
    Stroke::new(1.0, Color32::from_white_alpha(9))
}

/// Lines across `area`, with their frequencies to its left.
pub fn paint_frequencies(ui: &Ui, area: Rect) {
    for hz in [50.0, 100.0, 200.0, 500.0, 1e3, 2e3, 5e3, 1e4] {
        let (point, name) = (
            Axes { area, seconds: 1.0 }.to_screen(0.0, hz),
            if hz < 1e3 { format!("{hz}") } else { format!("{}k", hz / 1e3) },
        );
        ui.painter().hline(area.x_range(), point.y, grid());
        ui.painter().text(point - vec2(6.0, 0.0), Align2::RIGHT_CENTER, name, theme::caption(), theme::FAINT);
    }
}

/// Makes a picture's columns.
pub(super) struct Columns {
    rate: u32,
    stfts: [Stft; 2],
    /// Of the rows, from the top down.
    edges_hz: Vec<f32>,
}

impl Columns {
    pub fn new(rate: u32, height: usize) -> Self {
        let edges_hz = (0..=height)
            .map(|row| HIGHEST_HZ * (LOWEST_HZ / HIGHEST_HZ).powf(row as f32 / height as f32))
            .collect();
        Self { rate, stfts: WINDOWS_S.map(|window_s| Stft::new(Stft::size_for(window_s, rate), 1)), edges_hz }
    }

    /// The samples under a column.
    pub fn size(&self) -> usize {
        self.stfts[1].size()
    }

    /// Each row's level in dB, around the sample at `centre`.
    pub fn levels(&mut self, samples: &[f32], centre: usize) -> Vec<f32> {
        let mut levels = vec![0.0; self.edges_hz.len() - 1];
        for (is_low, stft) in [false, true].into_iter().zip(&mut self.stfts) {
            let (bins_per_hz, scale) =
                (stft.size() as f32 / self.rate as f32, (stft.size() as f32).powf(-1.5));
            let bins = stft.analyse(samples, centre);
            let power = |bin: usize| bins.get(bin).map_or(0.0, |z| z.norm_sqr() * scale);
            for (level, edges) in levels.iter_mut().zip(self.edges_hz.windows(2)) {
                let (bottom, top) = (edges[1] * bins_per_hz, edges[0] * bins_per_hz);
                let between = power(bottom as usize) * (1.0 - bottom.fract())
                    + power(bottom as usize + 1) * bottom.fract();
                let strongest = (bottom as usize + 1..=top as usize).map(power).fold(between, f32::max);
                let high_share = (edges[0] / BLEND_HZ[0]).log(BLEND_HZ[1] / BLEND_HZ[0]).clamp(0.0, 1.0);
                *level +=
                    10.0 * (strongest + 1e-20).log10() * if is_low { 1.0 - high_share } else { high_share };
            }
        }
        levels
    }
}

/// For a level against the loudest. It is cool and dim, so that the instrument's accent stands out on it.
pub(super) fn colour(db: f32) -> Color32 {
    let ramp = [
        theme::WELL,
        Color32::from_rgb(0x11, 0x17, 0x26),
        Color32::from_rgb(0x19, 0x29, 0x47),
        Color32::from_rgb(0x26, 0x45, 0x70),
        Color32::from_rgb(0x41, 0x73, 0xa3),
    ];
    let place = (1.0 + db / RANGE_DB).clamp(0.0, 0.999) * (ramp.len() - 1) as f32;
    ramp[place as usize].lerp_to_gamma(ramp[place as usize + 1], place.fract())
}

/// The picture of the first `seconds` of a signal, for [`Axes`]. Too slow for the editor's thread.
pub fn picture(samples: &[f32], rate: u32, seconds: f32) -> ColorImage {
    picture_with(samples, rate, |share| (seconds * share * share * rate as f32) as usize)
}

/// The same for all of a signal, with time running evenly.
pub fn even_picture(samples: &[f32], rate: u32) -> ColorImage {
    picture_with(samples, rate, |share| (share * samples.len() as f32) as usize)
}

fn picture_with(samples: &[f32], rate: u32, centre: impl Fn(f32) -> usize) -> ColorImage {
    let ([width, height], mut columns) = (SIZE, Columns::new(rate, SIZE[1]));
    let levels: Vec<_> = (0..width)
        .map(|column| columns.levels(samples, centre((column as f32 + 0.5) / width as f32)))
        .collect();
    let top = levels.iter().flatten().copied().fold(-150.0, f32::max);
    ColorImage::new(
        SIZE,
        (0..width * height).map(|at| colour(levels[at % width][at / width] - top)).collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_is_drawn_where_the_axes_put_it() {
        let axes = Axes {
            area: Rect::from_min_size(Pos2::ZERO, vec2(SIZE[0] as f32, SIZE[1] as f32)),
            seconds: 1.0,
        };
        for hz in [220.0, 1000.0, 9000.0] {
            let tone: Vec<f32> =
                (0..24_000).map(|n| (std::f32::consts::TAU * hz * n as f32 / 48_000.0).sin()).collect();
            let (image, during) = (picture(&tone, 48_000, 1.0), axes.to_screen(0.25, hz));
            let brightest = (0..SIZE[1]).max_by_key(|&row| image[(during.x as usize, row)].r()).unwrap();
            assert!(
                (brightest as f32 - during.y).abs() < 4.0,
                "{hz} Hz is at row {brightest}, not {}",
                during.y
            );
            assert_eq!(image[(axes.to_screen(0.8, hz).x as usize, brightest)], theme::WELL);
        }
    }
}
