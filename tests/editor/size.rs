//! The zoom, and what a large window shows.

use crate::rig::{Rig, for_each_instrument};
use rustle_core::param::{self, Place};
use rustle_ui::Editable;
use rustle_ui::egui::{Pos2, Rect, Vec2, vec2};
use rustle_ui::preferences::Preferences;

pub fn the_zoom_goes_from_75_to_200_percent_and_is_kept(rig: &mut Rig) {
    rig.click("Zoom");
    let zooms = rig.menu();
    assert_eq!([&zooms[0], &zooms[zooms.len() - 1]], ["75%", "200%"]);
    rig.click("75%");
    assert_eq!([rig.ui.ctx.zoom_factor(), Preferences::read().zoom()], [0.75; 2]);
}

pub fn a_large_window_shows_more_with_main(_: &mut Rig) {
    fn shown<I: Editable>(rig: &mut Rig<I>, size: Vec2) -> [Vec<Rect>; 2] {
        rig.ui.set_size(size);
        rig.ui.run_steps(3);
        let row = Rect::from_min_max(Pos2::new(0.0, size.y - 340.0), size.to_pos2() - vec2(0.0, 100.0));
        [Place::Main, Place::More].map(|page| {
            let params = param::all::<I>().filter(|param| param.place == page);
            let areas =
                params.map(|param| rig.areas(param.name).into_iter().rfind(|area| row.contains_rect(*area)));
            areas.map(Option::unwrap).collect()
        })
    }
    fn check<I: Editable>(rig: &mut Rig<I>) {
        for size in [vec2(1040.0, 860.0), vec2(2600.0, 1000.0)] {
            let [main, more] = shown(rig, size);
            let is_beside = |main: &Rect, more: &Rect| main.right() < more.left();
            let is_apart = |main: &Rect, more: &Rect| {
                is_beside(main, more) || (size.x < 2000.0 && main.bottom() < more.top())
            };
            assert!(
                main.iter().all(|main| more.iter().all(|more| is_apart(main, more))),
                "{} at {size}",
                I::ID
            );
        }
    }
    for_each_instrument!(check);
}
