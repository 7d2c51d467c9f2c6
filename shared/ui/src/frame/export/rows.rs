//! The rows of the export dialog.

use super::{COUNT, Export, Which};
use crate::Desk;
use crate::frame::length::{LENGTH, Length};
use crate::layout::Cut;
use crate::theme::{self, GAP};
use crate::widgets::{self, named_row, segments};
use egui::{Align, Rect, Ui};
use rustle_core::{Instrument, Param};
use rustle_files::ucs::Label;
use rustle_files::wav_writer::Depth;
use rustle_shell::export::{Channels, Level};

const PEAK: Param = Param::number("Peak", [-70.0, 0.0], -1.0, "dBFS").id("Peak");
const LOUDNESS: Param = Param::number("Loudness", [-70.0, 0.0], -23.0, "LUFS").id("Loudness");
const RATES: [u32; 5] = [44_100, 48_000, 88_200, 96_000, 192_000];
const DEPTHS: [Depth; 3] = [Depth::Int16, Depth::Int24, Depth::Float32];

impl Export {
    fn number(&mut self, ui: &mut Ui, area: Rect, param: &Param, value: f32) -> f32 {
        ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
        let Some(typed) = widgets::number_field(ui, area, param, value) else { return value };
        self.refusal = typed.as_ref().err().map(ToString::to_string).unwrap_or_default();
        self.has_shown_refusal = false;
        typed.unwrap_or(value)
    }

    pub(super) fn which_row(&mut self, ui: &Ui, area: &mut Rect, kept: usize) {
        if kept == 0 {
            self.which = Which::New;
            return;
        }
        let names = [&format!("Kept ({kept})"), "New", "Both"];
        let chosen = segments(ui, named_row(ui, area, "Which"), "Which", &names, Some(self.which as usize));
        self.which = chosen.map_or(self.which, |at| [Which::Kept, Which::New, Which::Both][at]);
    }

    pub(super) fn count_row<I: Instrument>(
        &mut self,
        ui: &mut Ui,
        area: &mut Rect,
        desk: &Desk<I>,
        length: &mut Length,
    ) {
        let mut count = named_row(ui, area, "New takes");
        self.settings.count =
            self.number(ui, count.cut_left(80.0, 2.0 * GAP), &COUNT, self.settings.count as f32) as u32;
        let of_cues = desk.cues_for_takes().map(|cues| format!("of the {} cues", cues.entries().len()));
        let of_guide = desk.guide_for_takes().map(|guide| format!("of the guide, {}", guide.original.name));
        if let Some(subject) = of_cues.or(of_guide) {
            widgets::message(ui, count, Align::Min, &subject, theme::label(), theme::DIM);
        } else if I::sustains(&desk.values) {
            widgets::text(ui, count.cut_left(56.0, 0.0), Align::Min, "Held for", theme::label(), theme::DIM);
            length.seconds = self.number(
                ui,
                count.cut_left(80.0, 2.0 * GAP),
                &Param { name: "Held for", ..LENGTH },
                length.seconds,
            );
            length.loop_switch(ui, count.cut_left(120.0, 0.0), "Seamless loop");
        }
    }

    pub(super) fn format_rows(&mut self, ui: &mut Ui, area: &mut Rect, is_surround: bool) {
        let (rate, format) = (&mut self.settings.rate, &mut self.settings.format);
        let names = RATES.map(|rate| format!("{} kHz", f64::from(rate) / 1e3));
        *rate = segments(
            ui,
            named_row(ui, area, "Rate"),
            "Rate",
            &names,
            RATES.iter().position(|other| other == rate),
        )
        .map_or(*rate, |at| RATES[at]);
        let (mut depth, current) =
            (named_row(ui, area, "Format"), DEPTHS.iter().position(|depth| *depth == format.depth));
        let (choices, names) = ([Channels::All, Channels::Stereo, Channels::Mono], ["All", "Stereo", "Mono"]);
        // For a stereo sound All is stereo, and choosing that leaves a surround sound whole.
        let first = usize::from(!is_surround);
        let chosen =
            choices.iter().position(|&choice| choice == format.channels).map(|at| at.saturating_sub(first));
        format.channels = segments(ui, depth.cut_right(170.0, GAP), "Channels", &names[first..], chosen)
            .map_or(format.channels, |at| if at == 0 { Channels::All } else { choices[at + first] });
        format.depth = segments(ui, depth, "Depth", &["16-bit", "24-bit", "32-bit float"], current)
            .map_or(format.depth, |at| DEPTHS[at]);

        let mut level = named_row(ui, area, "Normalise");
        let (target, levels) = (
            level.cut_right(170.0, GAP),
            [Level::AsPlayed, Level::PeakDb(PEAK.default), Level::LoudnessLufs(LOUDNESS.default)],
        );
        let current = levels
            .iter()
            .position(|level| std::mem::discriminant(level) == std::mem::discriminant(&format.level));
        let chosen = segments(ui, level, "Normalise", &["Off", "Peak", "Loudness"], current)
            .filter(|&at| Some(at) != current);
        self.settings.format.level = match chosen.map_or(format.level, |at| levels[at]) {
            Level::AsPlayed => Level::AsPlayed,
            Level::PeakDb(db) => Level::PeakDb(self.number(ui, target, &PEAK, PEAK.snap(db.into()))),
            Level::LoudnessLufs(lufs) => {
                Level::LoudnessLufs(self.number(ui, target, &LOUDNESS, LOUDNESS.snap(lufs.into())))
            }
        };
    }

    /// Returns the label as it will be written.
    pub(super) fn name_rows(&mut self, ui: &mut Ui, area: &mut Rect, usual: &Label) -> Label {
        let typed = &mut self.settings.format.label;
        let pairs = [
            [("FX name", &mut typed.fx_name, &usual.fx_name), ("Category", &mut typed.cat_id, &usual.cat_id)],
            [
                ("Creator", &mut typed.creator_id, &usual.creator_id),
                ("Source", &mut typed.source_id, &usual.source_id),
            ],
        ];
        for [first, second] in pairs {
            let mut left = named_row(ui, area, first.0);
            let right = left.cut_right(170.0, GAP);
            widgets::text(ui, left.cut_right(56.0, GAP), Align::Max, second.0, theme::label(), theme::DIM);
            widgets::hinted_field(ui, left, first.0, first.2, first.1);
            widgets::hinted_field(ui, right, second.0, second.2, second.1);
        }
        let description = named_row(ui, area, "Description");
        widgets::hinted_field(ui, description, "Description", &usual.description, &mut typed.description);
        typed.or(usual)
    }
}
