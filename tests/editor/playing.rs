//! Playing from the editor: the Play button, pads, MIDI learn and the standalone's keys.

use crate::rig::{Rig, for_each_instrument, pings, share_near};
use rustle_core::param;
use rustle_dsp::{energy, peak};
use rustle_impact::Impact;
use rustle_texture::Texture;
use rustle_ui::Editable;
use rustle_ui::egui::{Key, Modifiers, vec2};

const AUDIBLE: f32 = 0.003;

fn plays_while_held<I: Editable>(rig: &mut Rig<I>) {
    let middle = rig.area("Play").center();
    rig.press(middle);
    let held = rig.listen(2.0);
    assert!(held.chunks(24_000).all(|part| peak(part) > AUDIBLE), "{}", I::ID);
    rig.ui.drop_at(middle);
    rig.until_silent();

    // A click leaves it playing.
    rig.click("Play");
    assert!(peak(&rig.listen(2.0)[72_000..]) > AUDIBLE);
    rig.click("Stop");
    rig.until_silent();
}

pub fn play_sounds_for_as_long_as_it_is_held(rig: &mut Rig) {
    rig.automate("action", "scrape");
    plays_while_held(rig);
    plays_while_held(&mut Rig::<Texture>::new());

    fn sounds_before_it_is_let_go<I: Editable>(rig: &mut Rig<I>) {
        rig.press(rig.area("Play").center());
        assert!(peak(&rig.listen(1.5)) > AUDIBLE, "{}", I::ID);
    }
    for_each_instrument!(sounds_before_it_is_let_go);
}

pub fn play_is_harder_the_higher_it_is_pressed(rig: &mut Rig) {
    rig.automate("variation", "0");
    let [low, middle, high] = [0.9, 0.5, 0.1].map(|down| {
        rig.drag(&[rig.area("Play").lerp_inside(vec2(0.5, down))]);
        let level_db = 10.0 * energy(&rig.listen(0.5)).log10();
        rig.until_silent();
        level_db
    });
    assert!(low + 10.0 < middle && middle + 2.0 < high, "{low} {middle} {high}");
}

fn tap<I: Editable>(settings: &[(&str, &str)], pad: &str) {
    let rig = &mut Rig::<I>::new();
    settings.iter().for_each(|(id, value)| rig.automate(id, value));
    rig.until_seen(pad);
    let point = rig.area(pad).lerp_inside(vec2(0.6, 0.35));
    rig.press(point);
    rig.ui.drop_at(point);
    assert!(peak(&rig.listen(1.0)) > AUDIBLE, "{pad} of {} with {settings:?}", I::ID);
    rig.until_silent();
}

pub fn every_pad_sounds_when_it_is_tapped_and_then_stops(_: &mut Rig) {
    tap::<Impact>(&[("action", "scrape")], "Speed and Pressure");
    tap::<rustle_knock::Knock>(&[], "Emotion pad");
    tap::<rustle_steps::Steps>(&[("mode", "force")], "Force pad");
    tap::<Texture>(&[], "Target");
    tap::<rustle_transfer::Transfer>(&[], "Control 1");
    for mode in ["live", "contact", "stroke", "input"] {
        tap::<rustle_motion::Motion>(&[("mode", mode)], "Gesture pad");
    }
}

pub fn a_knob_a_menu_and_a_pad_learn_controllers(rig: &mut Rig) {
    rig.automate("action", "scrape");
    let controls = [("Decay", "Decay"), ("Action Roll", "Action"), ("Speed and Pressure", "Pressure")];
    for (number, (control, name)) in (20..).zip(controls) {
        rig.calls();
        rig.right_click(control);
        rig.click(&format!("Learn MIDI for {name}"));
        assert!(rig.sees(&format!("Move a MIDI controller for {name}.")));
        rig.process(&[0.0; 64]);
        let index = param::find::<Impact>(&name.to_lowercase()).unwrap().0;
        assert_eq!(rig.live.route([0xb3, number, 127]), Some((index, 1.0)));
        rig.until_seen(&format!("CC {number} now moves {name}."));
        assert_eq!(rig.calls(), "m", "the right button moves nothing, and the project needs saving");
    }
    rig.right_click("Decay");
    rig.click("Forget CC 20");
    assert!(rig.live.route([0xb0, 20, 0]).is_none() && rig.live.route([0xb0, 21, 0]).is_some());
}

fn stand_alone(rig: &mut Rig) {
    rig.ui.state_mut().stand_alone(vec![["Rustle Impact", "Hits"], ["Rustle Steps", "Walks"]]);
    rig.ui.run_steps(2);
}

pub fn keys_are_the_daws_in_a_host_and_play_in_the_standalone(rig: &mut Rig) {
    rig.load(&rig.record("ping.wav", pings(&[400.0])));
    rig.until_playing("ping");
    rig.automate("key_pitch", "on");
    rig.key(Key::Space);
    rig.key(Key::A);
    assert!(peak(&rig.listen(0.3)) < 1e-4);

    stand_alone(rig);
    for (keys, hz) in [(&[Key::Space][..], 400.0), (&[Key::G], 599.3), (&[Key::X, Key::A], 800.0)] {
        keys.iter().for_each(|&key| rig.key(key));
        assert!(share_near(&rig.listen(0.5), hz) > 0.7, "{keys:?}");
        rig.until_silent();
    }
    rig.click("Save preset");
    rig.key(Key::A);
    rig.key(Key::Space);
    assert!(peak(&rig.listen(0.3)) < 1e-4, "a name is being typed");
}

pub fn undo_enter_and_the_menu_of_instruments_work_in_the_standalone(rig: &mut Rig) {
    stand_alone(rig);
    rig.click("Size value");
    rig.enter("150");
    for (key, size) in [(Key::Z, 100.0), (Key::Y, 150.0)] {
        rig.ui.key_press_modifiers(Modifiers::COMMAND, key);
        rig.ui.run_steps(4);
        assert_eq!(rig.value("size"), size);
    }
    rig.key(Key::Space);
    rig.listen(0.2);
    rig.until_seen("Take 1");
    rig.key(Key::Enter);
    assert!(rig.shows("Kept takes"));
    rig.click("Export…");
    rig.key(Key::Enter);
    rig.until_seen("Exported 1 take");

    rig.click("Instrument");
    rig.click("Steps");
    assert_eq!(rig.ui.state_mut().take_switch(), Some(1));
}
