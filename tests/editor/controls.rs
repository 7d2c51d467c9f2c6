use crate::rig::Rig;
use egui_kittest::kittest::Queryable;
use rustle_core::param;
use rustle_impact::Impact;
use rustle_ui::MIN_SIZE;
use rustle_ui::egui::{Event, Modifiers, MouseWheelUnit, Pos2, Rect, TouchPhase, vec2};

fn turn(rig: &mut Rig, name: &str, up: f32) {
    let centre = rig.area(name).center();
    rig.drag(&[0.0, 0.5, 1.0].map(|share| centre - vec2(0.0, share * up)));
}

pub fn a_drag_is_one_gesture_and_one_undo(rig: &mut Rig) {
    turn(rig, "Position", 110.0);
    assert_eq!((rig.value("position"), rig.calls().as_str()), (50.0, "bse"));
    rig.click("New seed");
    assert!(rig.value("seed") > 0.0);
    rig.click("Undo");
    assert_eq!((rig.value("position"), rig.value("seed")), (50.0, 0.0));
    rig.click("Undo");
    assert_eq!(rig.value("position"), 0.0);
    rig.click("Redo");
    assert_eq!((rig.value("position"), rig.calls()), (50.0, "bse".repeat(4)));
}

pub fn fine_drag_wheel_reset_and_typing(rig: &mut Rig) {
    rig.ui.event(Event::ModifiersChanged(Modifiers::SHIFT));
    turn(rig, "Position", 55.0);
    rig.ui.event(Event::ModifiersChanged(Modifiers::NONE));
    assert_eq!(rig.value("position"), 2.5);

    rig.ui.get_by_label("Variation").hover();
    for _ in 0..3 {
        let (unit, phase, source) =
            (MouseWheelUnit::Line, TouchPhase::Move, rustle_ui::egui::MouseWheelSource::Unknown);
        rig.ui.event(Event::MouseWheel {
            unit,
            delta: vec2(0.0, 1.0),
            modifiers: Modifiers::NONE,
            phase,
            source,
        });
    }
    rig.ui.run_steps(60);
    assert_eq!(rig.value("variation"), 56.0);
    rig.click("Undo");
    assert_eq!(rig.value("variation"), 50.0);

    rig.click("Size value");
    rig.enter("137,5 %");
    assert_eq!(rig.value("size"), 137.5);
    rig.click("Size value");
    rig.enter("huge");
    assert!(rig.sees("Size takes 25 to 400 %") && rig.value("size") == 137.5);
    (0..2).for_each(|_| rig.ui.get_by_label("Size").click());
    rig.ui.run_steps(2);
    assert_eq!(rig.value("size"), 100.0);

    rig.ui.get_by_label("Decay").hover();
    rig.until("a tooltip", |rig| {
        rig.ui.query_all_by_value(param::find::<Impact>("decay").unwrap().1.help).next().is_some()
    });
}

pub fn undo_leaves_automation_alone(rig: &mut Rig) {
    turn(rig, "Position", 44.0);
    rig.automate("size", "200");
    rig.click("Undo");
    assert_eq!((rig.value("position"), rig.value("size")), (0.0, 200.0));
}

pub fn every_parameter_has_a_control_that_fits(rig: &mut Rig) {
    assert!(param::all::<Impact>().filter(|param| param.place == param::Place::Main).count() <= 8);
    rig.ui.set_size(MIN_SIZE.into());
    rig.automate("action", "scrape");
    for (tab, place) in
        [("Space", param::Place::Space), ("Main", param::Place::Main), ("More", param::Place::More)]
    {
        rig.click(tab);
        let areas: Vec<Rect> = param::all::<Impact>()
            .filter(|param| param.place == place)
            .map(|param| rig.area(param.name))
            .collect();
        assert!(
            areas.iter().all(|area| Rect::from_min_size(Pos2::ZERO, MIN_SIZE.into()).contains_rect(*area)
                && area.width() > 40.0)
        );
        assert!(
            areas.windows(2).all(|pair| pair[0].right() < pair[1].left()
                && (pair[0].center().y - pair[1].center().y).abs() < 0.5)
        );
    }
    rig.click("Strike");
    rig.click("Wood");
    rig.click("Key Pitch");
    assert_eq!((rig.value("strike"), rig.value("key_pitch")), (5.0, 1.0));
}

pub fn an_idle_editor_does_not_repaint(rig: &mut Rig) {
    let wakes = std::sync::Arc::new(std::sync::atomic::AtomicUsize::new(0));
    let counter = wakes.clone();
    rig.session.link.on_activity(move || _ = counter.fetch_add(1, std::sync::atomic::Ordering::Relaxed));
    let woken = || wakes.swap(0, std::sync::atomic::Ordering::Relaxed) > 0;
    rig.click("Play");
    rig.process(&vec![0.0; 480_000]);
    rig.ui.remove_cursor();
    rig.ui.run_steps(2);
    assert!(woken() && rig.ui.ctx.has_requested_repaint());
    rig.until_seen("Take 1");
    rig.until("rest", |rig| !rig.ui.ctx.has_requested_repaint());
    for _ in 0..20 {
        rig.process(&[0.0; 512]);
        rig.ui.step();
        assert!(!woken() && !rig.ui.ctx.has_requested_repaint(), "{:?}", rig.ui.ctx.repaint_causes());
    }

    rig.ui.state_mut().close();
    rig.live.engine.event(rustle_core::Event::NoteOn {
        keys: Default::default(),
        velocity: 1.0,
        moment: None,
    });
    assert!(rustle_dsp::peak(&rig.process(&[0.0; 4800])) > 0.1);
    assert!(!woken() && rig.session.link.traces().is_empty(), "a closed editor is still being told things");
}
