//! Motion's picture: the mesh or a pad, above the curves.

mod lanes;
mod pad;
mod setup;
mod stage;
mod wording;

use crate::Motion;
use crate::params::{Mode, Params};
use crate::voice::MARKS_PER_S;
use rustle_core::script::{Scriptable, Setting};
use rustle_core::{Loaded, Patch, Values};
use rustle_files::Source;
use rustle_ui::egui::{Color32, Rect, Ui};
use rustle_ui::layout::Cut;
use rustle_ui::theme::GAP;
use rustle_ui::{Desk, Editable, Picture, widgets};

impl Editable for Motion {
    const ACCENT: Color32 = Color32::from_rgb(0xb9, 0x9a, 0xff);
    const INVITATION: &'static str = "Load recordings of a material, or an animation.";
    const WITH_GUIDE: &'static [Setting] = Self::INPUT_IMPLIES;
    const TAGS: &'static [(&'static str, &'static str)] = crate::factory::TAGS;
    type Picture = MotionPicture;

    fn why_idle(loaded: &Loaded<Self>, values: &Values, id: &str) -> Option<&'static str> {
        wording::why_idle(&loaded.sound.movement, &Params::from(values), id)
    }

    fn is_recording(patch: &Patch<Self>, source: &Source) -> bool {
        !patch.data.is_mesh(source)
    }
}

#[derive(Default)]
pub struct MotionPicture {
    stage: stage::Stage,
    lanes: lanes::Lanes,
    pad: pad::Pad,
    setup: setup::Setup,
}

impl Picture<Motion> for MotionPicture {
    fn show(&mut self, ui: &mut Ui, mut area: Rect, toolbar: &mut Rect, desk: &mut Desk<Motion>) {
        widgets::choice_segments(ui, toolbar.cut_right(310.0, GAP), desk, "mode");
        self.setup.show(ui, area.cut_right(200.0, GAP), desk);
        let playing = desk.marks.back().filter(|(at_s, _)| desk.now_s - at_s < 0.2);
        let time_s = playing.map(|&(at_s, mark)| {
            f64::from(mark) / MARKS_PER_S + (desk.now_s - at_s).min(MARKS_PER_S.recip())
        });
        if time_s.is_some() {
            ui.ctx().request_repaint();
        }
        let pointed_s = self.lanes.show(ui, area.cut_bottom(0.45 * area.height() + 20.0, GAP), desk, time_s);
        if Params::from(&desk.values).mode == Mode::Curves {
            self.stage.show(ui, area, desk, time_s.or(pointed_s));
        } else {
            self.pad.show(ui, area, desk);
        }
    }
}
