use crate::rig::{RATE, Rig, difference_db};
use rustle_core::{Event, Keys};
use rustle_files::{Audio, folders};
#[cfg(target_os = "linux")]
use rustle_ui::Host;
use rustle_ui::egui::vec2;
use std::path::{Path, PathBuf};

const SECOND: usize = RATE as usize;

pub fn drag_out<I: rustle_ui::Editable>(rig: &mut Rig<I>, take: &str) -> PathBuf {
    rig.until_seen(take);
    let tile = rig.area(take);
    rig.drag(&[tile.center(), tile.center_top() - vec2(0.0, 18.0)]);
    rig.ui.state_mut().take_drag().unwrap()
}

pub fn left(file: &Path) -> Vec<f32> {
    Audio::read(file).unwrap().channels.remove(0)
}

pub fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> = folder
        .read_dir()
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

pub fn a_dragged_take_is_exactly_what_was_played(rig: &mut Rig) {
    let keys = Keys { key: Some(64), ..Keys::default() };
    for (number, action) in (1..).zip(["strike", "scrape", "bounce"]) {
        rig.automate("action", action);
        rig.process(&[0.0; 777]);
        rig.live.engine.event(Event::NoteOn { keys, velocity: 0.6, moment: Some(61_250) });
        let mut played = rig.process(&[0.0; 5000]);
        for (id, value) in [("speed", 90 - number), ("size", 100 + 10 * number), ("gain", -number)] {
            rig.automate(id, &value.to_string());
            played.extend(rig.process(&[0.0; 3333]));
        }
        rig.live.engine.event(Event::NoteOff(keys));
        played.extend(rig.process(&vec![0.0; 15 * SECOND]));
        // It is rendered again after each move that the editor hears of.
        rig.until_at_rest();
        let file = drag_out(rig, &format!("Take {number}"));
        assert!(difference_db(&played, &left(&file)) < -90.0, "{action}");
        assert_eq!(file, drag_out(rig, &format!("Take {number}")));
    }
    let name = |kind, number| format!("METL{kind}_{} 0{number}_Rustle_Impact.wav", rig.patch().name);
    assert_eq!(names(&folders::renders().unwrap()), [name("Fric", 1), name("Impt", 1), name("Impt", 2)]);
}

pub fn a_dragged_take_has_the_bend_volume_pan_and_effort_of_its_channel(rig: &mut Rig) {
    rig.automate("action", "scrape");
    rig.process(&[0.0; 777]);
    [[0xb2, 7, 90], [0xe2, 0, 80], [0x92, 60, 100]]
        .into_iter()
        .for_each(|bytes| rig.live.engine.midi(bytes, Some(5)));
    let mut played = Vec::new();
    for bytes in [[0xb2, 10, 30], [0xb3, 7, 0], [0xd2, 99, 0], [0xe2, 0, 20], [0xb2, 11, 100], [0x82, 60, 0]]
    {
        played.extend(rig.process(&[0.0; 3333]));
        rig.live.engine.midi(bytes, None);
    }
    played.extend(rig.process(&vec![0.0; 15 * SECOND]));
    rig.until_at_rest();
    let file = drag_out(rig, "Take 1");
    assert!(difference_db(&played, &left(&file)) < -90.0);
    let recalled = rustle_core::Preset::<rustle_impact::Impact>::read(&file).unwrap().take.unwrap();
    assert!(recalled.moves.iter().any(|(_, id, _)| id == "midi.bend"));
}

pub fn a_clicked_take_is_heard_and_recalls_itself(rig: &mut Rig) {
    rig.automate("action", "roll");
    rig.automate("seed", "77");
    rig.click("Length value");
    rig.enter("500 ms");
    rig.click("New takes");
    #[cfg(target_os = "linux")]
    let values = rig.host.values();
    let files = ["Take 1", "Take 2"].map(|take| drag_out(rig, take));
    rig.click("Next preset");
    rig.until("another preset", |rig| rig.value("seed") == 0.0);
    rig.click("Take 2");
    let heard = rig.process(&vec![0.0; 9 * SECOND]);
    assert!(
        difference_db(&heard, &left(&files[1])) < -90.0 && difference_db(&heard, &left(&files[0])) > -10.0
    );
    assert!(rustle_dsp::energy(&heard[SECOND / 4..SECOND / 2]) > 10.0 * rustle_dsp::energy(&heard[SECOND..]));

    #[cfg(target_os = "linux")]
    {
        rig.click("Presets");
        rig.click("Open a preset or a rendered take…");
        rig.until_seen("Folder or file");
        rig.click("Folder or file");
        rig.ui.key_press_modifiers(rustle_ui::egui::Modifiers::COMMAND, rustle_ui::egui::Key::A);
        rig.enter(files[1].to_str().unwrap());
        assert_eq!((left(&drag_out(rig, "Take 5")), rig.host.values()), (left(&files[1]), values));
    }
}

pub fn fill<I: rustle_ui::Editable>(rig: &mut Rig<I>, fields: &[(&str, &str)]) {
    for (label, text) in fields {
        rig.click(label);
        rig.enter(text);
    }
}

pub fn export_writes_numbered_takes_and_replaces_none(rig: &mut Rig) {
    let folder = rig.folder.path().join("out é");
    rig.click("Export…");
    for choice in ["Rate 96 kHz", "Channels Mono", "Depth 16-bit", "Normalise Peak"] {
        rig.click(choice);
    }
    fill(
        rig,
        &[
            ("Folder", folder.to_str().unwrap()),
            ("Takes value", "3"),
            ("Peak value", "-6"),
            ("FX name", "Pan_A/B"),
            ("Creator", "AB"),
        ],
    );
    for exported in [3, 6] {
        rig.click("Export");
        rig.until("the files", |rig| {
            rig.sees("Exported 3 takes")
                && names(&folder).len() == exported
                && !names(&folder)[0].starts_with('.')
        });
        rig.click("Export…");
    }
    assert!(rig.sees("Pan A B 07_"));
    assert_eq!(
        names(&folder),
        (1..=6).map(|number| format!("METLImpt_Pan A B 0{number}_AB_Impact.wav")).collect::<Vec<_>>()
    );
    let takes: Vec<Audio> =
        names(&folder).iter().map(|name| Audio::read(&folder.join(name)).unwrap()).collect();
    assert!(takes.iter().all(|take| (take.rate, take.channels.len()) == (96_000, 1) && (take.peak() - 0.501).abs() < 1e-3));
    assert!((1..6).all(|index| !takes[..index].contains(&takes[index])));

    std::fs::remove_file(folder.join(&names(&folder)[1])).unwrap();
    rig.click("Export");
    rig.until("a gap to stay a gap", |_| names(&folder).last().unwrap().contains(" 09_"));
}

pub fn a_cancelled_export_keeps_only_whole_files(rig: &mut Rig) {
    rig.automate("action", "scrape");
    rig.click("Export…");
    fill(rig, &[("Takes value", "1000"), ("Held for value", "30")]);
    rig.click("Export");
    rig.until_seen("Exporting");
    rig.click("Cancel");
    rig.until_seen("Stopped after");
    let (folder, kept) = (folders::renders().unwrap(), names(&folders::renders().unwrap()));
    assert!(rig.sees(&format!("exporting {} of 1000", kept.len())) && rig.session.status().error.is_none());
    assert!(kept.iter().all(|name| left(&folder.join(name)).len() >= 30 * SECOND));
}

pub fn export_stops_for_a_bad_number_a_bad_folder_or_analysis(rig: &mut Rig) {
    rig.click("Export…");
    rig.click("Takes value");
    rig.write("2000");
    rig.click("Export");
    assert!(rig.sees("1 to 1000") && rig.sees("Export takes"));
    let file = rig.record("file.wav", vec![0.0]);
    fill(rig, &[("Folder", file.join("x").to_str().unwrap())]);
    rig.click("Export");
    assert!(rig.sees("cannot make its folder") && rig.sees("Export takes"));

    let (release, wait) = std::sync::mpsc::channel::<()>();
    let patch = rig.patch();
    rig.session.load(move |_| Ok(wait.recv().map_or(patch.clone(), |()| patch)));
    rig.until_seen("Waiting for the analysis");
    drop(release);
    assert!(names(&folders::renders().unwrap()).is_empty());
}

pub fn the_strip_holds_still_under_the_pointer_and_holds_on_to_what_is_kept(rig: &mut Rig) {
    let play = |rig: &mut Rig, notes: usize| {
        for _ in 0..notes {
            rig.live.engine.event(Event::NoteOn { keys: Keys::default(), velocity: 0.5, moment: None });
            rig.process(&[0.0; 64]);
            rig.ui.step();
        }
    };
    rig.process(&[0.0; 64]);
    play(rig, 2);
    ["Take 1", "Take 2"].into_iter().for_each(|take| rig.until_seen(take));
    let tile = rig.area("Take 2");
    rig.ui.hover_at(tile.center());
    rig.ui.run_steps(2);
    play(rig, 20);
    assert_eq!(rig.area("Take 2"), tile);
    // A shaky click is no drag.
    rig.drag(&[tile.center(), tile.center() + vec2(12.0, 0.0)]);
    assert!(rig.ui.state_mut().take_drag().is_none());

    rig.until_seen("Take 22");
    rig.right_click("Take 22");
    rig.click("Keep");
    rig.ui.hover_at([5.0, 5.0].into());
    play(rig, 20);
    rig.until_seen("Take 42");
    assert!(rig.sees("Take 22") && !rig.sees("Take 21"));
}
