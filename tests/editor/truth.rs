//! What the editors say and draw is what is heard.

use crate::rig::{Rig, chime, for_each_instrument, pings};
use egui_kittest::kittest::{NodeT, Queryable};
use rustle_core::param::{self, Place};
use rustle_dsp::energy;
use rustle_elements::Elements;
use rustle_knock::Knock;
use rustle_steps::Steps;
use rustle_transfer::Transfer;
use rustle_ui::egui::{Key, Rect, Role, vec2};
use rustle_ui::{Editable, MIN_SIZE};

pub fn knocks_menu_and_pad_agree(rig: &mut Rig<Knock>) {
    let emotion = |rig: &Rig<Knock>| ["emotion", "valence", "arousal"].map(|id| rig.value(id));
    let loudness = |rig: &mut Rig<Knock>| {
        rig.until_silent();
        rig.click("Play");
        energy(&rig.listen(3.0))
    };
    let pad = rig.area("Emotion pad").shrink(18.0);
    let name_of_sadness = pad.lerp_inside(vec2(0.225, 0.85)) + vec2(14.0, 24.0);
    rig.drag(&[name_of_sadness]);
    assert_eq!((emotion(rig), rig.caption("Emotion").as_str()), ([4.0, 0.0, 0.0], "Sadness"));
    let sad = loudness(rig);

    rig.drag(&[pad.lerp_inside(vec2(0.75, 0.45))]);
    assert_eq!(rig.caption("Emotion"), "Near happiness");
    rig.click("Emotion");
    assert_eq!(rig.menu(), ["Anger", "Fear", "Happiness", "Neutral", "Sadness"]);
    assert!(!rig.shows("1"));
    rig.click("Anger");
    assert_eq!((emotion(rig), rig.caption("Emotion").as_str()), ([0.0; 3], "Anger"));
    assert!(loudness(rig) > 10.0 * sad);
    rig.click("Undo");
    assert_eq!(rig.caption("Emotion"), "Near happiness");
}

pub fn side_is_beside_door(rig: &mut Rig<Knock>) {
    let [door, side] = ["Door", "Side"].map(|name| rig.area(name));
    assert!(door.top() == side.top() && (0.0..40.0).contains(&(side.left() - door.right())));
}

pub fn impact_numbers_only_the_hits_that_there_are(rig: &mut Rig) {
    rig.load(&rig.record("pings.wav", pings(&[400.0, 900.0, 2000.0])));
    rig.until_playing("pings");
    rig.click("More");
    rig.click("Body");
    assert!(rig.shows("3") && !rig.shows("4"));
}

pub fn impacts_picture_follows_size_and_decay(rig: &mut Rig) {
    rig.load(&rig.record("chime.wav", chime()));
    rig.until_playing("chime");
    // The pitch and the ring of each line, as the pointer finds them from the top down.
    let lines = |rig: &mut Rig| {
        let (plot, mut found) = (rig.area("Modes of the hit"), Vec::new());
        for y in (0..plot.height() as usize).step_by(4) {
            rig.ui.hover_at(plot.left_top() + vec2(60.0, y as f32));
            rig.ui.run_steps(2);
            if rig.sees("Drag up or down") {
                let caption = rig.label_with("Drag up or down");
                let numbers: Vec<f32> = caption.split(' ').filter_map(|word| word.parse().ok()).collect();
                found.push((y, numbers[0], numbers[1]));
            }
        }
        found
    };
    let near = |lines: &[(usize, f32, f32)], hz: f32| {
        *lines.iter().find(|line| (line.1 / hz - 1.0).abs() < 0.01).unwrap()
    };
    let (y, _, ring_s) = near(&lines(rig), 500.0);
    rig.automate("size", "200");
    let (lower_y, _, longer_s) = near(&lines(rig), 250.0);
    assert!(lower_y > y + 20 && (longer_s / ring_s - 2.0).abs() < 0.05);
    rig.automate("decay", "25");
    assert!((near(&lines(rig), 250.0).2 / ring_s - 0.5).abs() < 0.05);
}

fn axis_end_s<I: Editable>(rig: &Rig<I>, name: &str) -> f32 {
    rig.label_with(&format!("Time axis of {name}:")).rsplit(' ').nth(1).unwrap().parse().unwrap()
}

pub fn every_curve_has_a_time_axis(rig: &mut Rig) {
    rig.automate("action", "scrape");
    rig.automate("stroke", "7");
    assert_eq!(axis_end_s(rig, "Speed curve"), 7.0);

    let rig = &mut Rig::<Steps>::new();
    let walking_s = axis_end_s(rig, "Force curve");
    rig.automate("pace", "180");
    rig.click("Shape Freehand");
    assert!((0.5..0.9).contains(&walking_s) && axis_end_s(rig, "Force curve") < 0.6 * walking_s);

    let rig = &mut Rig::<Transfer>::new();
    rig.automate("duration", "3");
    rig.click("Page Note");
    assert_eq!(axis_end_s(rig, "Note curve"), 3.0);

    let rig = &mut Rig::<rustle_motion::Motion>::new();
    let length_s = rig.patch().data.movement.as_ref().unwrap().length_s as f32;
    for (lane, name) in [("Lane Swing", "Swing curve"), ("Lane Hits", "Hits")] {
        rig.click(lane);
        assert!((axis_end_s(rig, name) - length_s).abs() < 0.01);
    }
    assert!(axis_end_s(&Rig::<Knock>::new(), "Timeline") >= 2.0);
    assert!(axis_end_s(&Rig::<rustle_takes::Takes>::new(), "Layers") > 0.1);
    assert!(axis_end_s(&Rig::<rustle_texture::Texture>::new(), "Waveform") > 5.0);
}

pub fn a_twenty_second_build_gives_twenty_second_takes(rig: &mut Rig<Elements>) {
    rig.automate("gusts", "0");
    let curve = rig.area("Intensity curve");
    rig.drag(&[[0.0, 0.9], [0.5, 0.5], [1.0, 0.1]].map(|place| curve.lerp_inside(vec2(place[0], place[1]))));
    rig.click("Duration value");
    rig.enter("20");
    assert_eq!(axis_end_s(rig, "Intensity curve"), 20.0);
    rig.until_at_rest();
    rig.click("Export…");
    rig.click("Takes value");
    rig.enter("1");
    rig.click("Export");
    rig.until_seen("Exported 1 take");
    let file = rustle_files::folders::renders().unwrap().read_dir().unwrap().next().unwrap().unwrap().path();
    let audio = rustle_files::Audio::read(&file).unwrap();
    let around = |second: usize| energy(&audio.channels[0][(second - 2) * 48_000..second * 48_000]);
    assert!((20.0..22.0).contains(&audio.seconds()), "{}", audio.seconds());
    assert!(around(20) > 2.0 * around(10));
}

pub fn steps_names_the_ground_that_is_heard(rig: &mut Rig<Steps>) {
    assert_eq!(rig.caption("Ground"), "Gravel");
    rig.click("More");
    assert_eq!(rig.caption("Surface"), "Gravel");
    rig.automate("surface", "snow");
    rig.click("Main");
    assert_eq!(rig.caption("Ground"), "Snow");
    rig.click("Ground");
    assert_eq!(rig.menu()[0], "As loaded: snow");
}

pub fn learning_shows_the_time_left(rig: &mut Rig<Transfer>) {
    rig.load(&rig.record("pings.wav", pings(&[400.0, 900.0, 2000.0, 700.0])));
    rig.until_seen(" s left");
    let left_s: f32 = rig.label_with(" s left").split(' ').next().unwrap().parse().unwrap();
    assert!(rig.shows("Learning") && (1.0..=60.0).contains(&left_s));
    rig.session.cancel();
}

pub fn an_error_goes_away_after_the_next_success(rig: &mut Rig) {
    let successes: [fn(&mut Rig); 4] = [
        |rig| rig.click("Play"),
        |rig| rig.click("New seed"),
        |rig| rig.click("New takes"),
        |rig| rig.click("Next preset"),
    ];
    for succeed in successes {
        rig.click("Size value");
        rig.enter("huge");
        rig.ui.run_steps(120);
        assert!(rig.sees("Size takes 25 to 400 %"));
        succeed(rig);
        rig.until("the error to go", |rig| !rig.sees("Size takes"));
    }
}

/// Everything that can be pressed or dragged.
fn controls<I: Editable>(rig: &Rig<I>) -> Vec<(String, Rect)> {
    let roles = [Role::Button, Role::Slider, Role::RadioButton, Role::CheckBox, Role::ComboBox, Role::Canvas];
    let nodes = roles.into_iter().flat_map(|role| rig.ui.query_all_by_role(role));
    nodes.map(|node| (node.accesskit_node().label().unwrap_or_default(), node.rect())).collect()
}

pub fn an_error_covers_no_control_in_the_smallest_window(_: &mut Rig) {
    fn check<I: Editable>(rig: &mut Rig<I>) {
        rig.ui.set_size(MIN_SIZE.into());
        rig.session.fail(&"this file cannot be read, for a reason that takes two lines to tell; ".repeat(3));
        rig.until_seen("Dismiss");
        let banner = rig.ui.get_by_role(Role::Alert).rect();
        for (name, area) in controls(rig).into_iter().filter(|(name, _)| name != "Dismiss") {
            assert!(!area.shrink(0.5).intersects(banner), "{name} of {}", I::ID);
        }
    }
    for_each_instrument!(check);
}

pub fn the_main_page_names_no_method(_: &mut Rig) {
    const METHODS: [&str; 12] = [
        "mfcc",
        "paper",
        "gan",
        "onnx",
        "engine",
        "neural",
        "modal",
        "latent",
        "centroid",
        "resynthesis",
        "prove",
        "loss",
    ];
    fn check<I: Editable>(rig: &mut Rig<I>) {
        rig.until_at_rest();
        let mut said = Vec::new();
        for node in rig.ui.query_all_by_label_contains("") {
            said.extend(node.accesskit_node().label().into_iter().chain(node.accesskit_node().description()));
        }
        for param in param::all::<I>().filter(|param| param.place == Place::Main && !param.choices.is_empty())
        {
            rig.click(param.name);
            said.extend(rig.menu());
            rig.key(Key::Escape);
        }
        assert!(said.len() > 30);
        for label in said {
            let is_method = |word: &str| METHODS.iter().any(|method| word.ends_with(method));
            assert!(!label.to_lowercase().split([' ', ',', '.']).any(is_method), "{label} in {}", I::ID);
        }
    }
    for_each_instrument!(check);
}
