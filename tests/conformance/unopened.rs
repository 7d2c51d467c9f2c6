//! Row 18: state that cannot be played is saved again unchanged.

use crate::fixture::{NOTE, SECOND, Subject, state_of};
use crate::signal::assert_same;
use rustle_files::Source;
use serde_json::{Value, json};

/// Each with words of its message. All but the last are refused as soon as they are read.
fn unplayable(good: &Value) -> Vec<(Value, &'static str)> {
    let with = |pointer: &str, value: Value| {
        let mut document = good.clone();
        *document.pointer_mut(pointer).unwrap() = value;
        document
    };
    let mut unbuildable = good.clone();
    unbuildable["patch"]["room"] = json!(Source::from_bytes("diary.wav", b"Dear diary".to_vec()));
    vec![
        (with("/rustle_format", 9999.into()), "newer Rustle"),
        (with("/instrument", "other".into()), "it is for other"),
        (with("/params/gain", 1e30.into()), "gain takes"),
        (with("/patch/sources", json!([{}])), "damaged"),
        (with("/patch", 3.into()), "damaged"),
        (with("/patch/sources/0/base64", "AAAA".into()), "recording.wav is damaged"),
        (with("/patch/data", json!({ "unheard of": 1 })), "damaged"),
        (unbuildable, "diary.wav"),
    ]
}

/// With parameters and fields that this Rustle does not know.
fn state_from_the_future(document: &Value) -> Vec<u8> {
    let fields = json!({ "rustle": document.to_string(), "video": "reel 3" });
    json!({ "version": "9.0.0", "params": { "smell": { "f32": 0.5 } }, "fields": fields })
        .to_string()
        .into_bytes()
}

pub fn it_comes_back_whole_until_another_sound_is_chosen(subject: &Subject) {
    let presets = subject.presets();
    let (_, expected, playing) = &presets[1];
    let mut recorded = presets.last().unwrap().2.clone();
    recorded["params"] = playing["params"].clone();
    for mut format in subject.start_both(Some(playing)) {
        let own = format.save();
        for (document, cause) in unplayable(&recorded) {
            let state = state_from_the_future(&document);
            assert!(format.load(&state));
            assert!(format.save() == state, "{} lost a state: {cause}", format.name());
            subject.assert_reported(&[cause, "saved unchanged"]);
            assert_same(expected, &format.play(NOTE, SECOND / 2), cause);
            assert!(!format.load(&state[..state.len() / 2]) && format.save() == state);
        }
        assert!(format.load(&own) && format.save() == own);
    }
}

pub fn so_it_does_from_an_instance_that_never_played(subject: &Subject) {
    for (document, cause) in unplayable(&subject.presets().pop().unwrap().2) {
        let (mut clap, mut vst3, state) = (subject.plugin(None), subject.vst3(None), state_of(&document));
        clap.load(&state).unwrap();
        vst3.load(&state[8..]).unwrap();
        assert!(clap.save().unwrap() == state && vst3.save().unwrap() == state[8..], "{cause}");
    }
}
