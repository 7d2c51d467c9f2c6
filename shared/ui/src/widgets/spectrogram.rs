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
        let (painter, grid) = (ui.painter(), Stroke::new(1.0, Color32::from_white_alpha(9)));
        if let Some(texture) = texture {
            painter.image(
                texture.id(),
                self.area,
                Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
                Color32::WHITE,
            );
        }
        for hz in [50.0, 100.0, 200.0, 500.0, 1e3, 2e3, 5e3, 1e4] {
            let (point, name) =
                (self.to_screen(0.0, hz), if hz < 1e3 { format!("{hz}") } else { format!("{}k", hz / 1e3) });
            painter.hline(self.area.x_range(), point.y, grid);
            painter.text(point - vec2(6.0, 0.0), Align2::RIGHT_CENTER, name, theme::caption(), theme::FAINT);
        }
        let mut free_from = self.area.left() + 24.0;
        for ms in [2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1e3, 2e3, 5e3, 1e4] {
            let point = self.to_screen(ms / 1e3, LOWEST_HZ);
            if (free_from..self.area.right() - 20.0).contains(&point.x) {
                let name = if ms < 1e3 { format!("{ms} ms") } else { format!("{} s", ms / 1e3) };
                painter.vline(point.x, self.area.y_range(), grid);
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

/// The picture of the first `seconds` of a signal, for [`Axes`]. It is cool and dim, so that the
/// instrument's accent stands out on it. Too slow for the editor's thread.
pub fn picture(samples: &[f32], rate: u32, seconds: f32) -> ColorImage {
    let [width, height] = SIZE;
    let axes = Axes { area: Rect::from_min_size(Pos2::ZERO, vec2(width as f32, height as f32)), seconds };
    let edges_hz: Vec<f32> = (0..=height).map(|row| axes.at(pos2(0.0, row as f32)).1).collect();
    let mut levels = vec![0.0; width * height];
    for (is_low, window_s) in [false, true].into_iter().zip(WINDOWS_S) {
        let mut stft = Stft::new(Stft::size_for(window_s, rate), 1);
        let (bins_per_hz, scale) = (stft.size() as f32 / rate as f32, (stft.size() as f32).powf(-1.5));
        for column in 0..width {
            let bins =
                stft.analyse(samples, (axes.at(pos2(column as f32 + 0.5, 0.0)).0 * rate as f32) as usize);
            let power = |bin: usize| bins.get(bin).map_or(0.0, |z| z.norm_sqr() * scale);
            for (row, edges) in edges_hz.windows(2).enumerate() {
                let (bottom, top) = (edges[1] * bins_per_hz, edges[0] * bins_per_hz);
                let between = power(bottom as usize) * (1.0 - bottom.fract())
                    + power(bottom as usize + 1) * bottom.fract();
                let strongest = (bottom as usize + 1..=top as usize).map(power).fold(between, f32::max);
                let high_share = (edges[0] / BLEND_HZ[0]).log(BLEND_HZ[1] / BLEND_HZ[0]).clamp(0.0, 1.0);
                levels[row * width + column] +=
                    10.0 * (strongest + 1e-20).log10() * if is_low { 1.0 - high_share } else { high_share };
            }
        }
    }
    let top = levels.iter().copied().fold(-150.0, f32::max);
    let ramp = [
        theme::WELL,
        Color32::from_rgb(0x11, 0x17, 0x26),
        Color32::from_rgb(0x19, 0x29, 0x47),
        Color32::from_rgb(0x26, 0x45, 0x70),
        Color32::from_rgb(0x41, 0x73, 0xa3),
    ];
    let colour = |level: &f32| {
        let place = (1.0 + (level - top) / RANGE_DB).clamp(0.0, 0.999) * (ramp.len() - 1) as f32;
        ramp[place as usize].lerp_to_gamma(ramp[place as usize + 1], place.fract())
    };
    ColorImage::new(SIZE, levels.iter().map(colour).collect())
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
