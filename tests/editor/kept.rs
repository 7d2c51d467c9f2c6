//! Takes that are kept, exported under their numbers, or saved alone.

use crate::rig::{Rig, difference_db};
use rustle_files::folders;
use rustle_takes::Takes;
use rustle_ui::Editable;
use std::collections::BTreeMap;
use std::path::Path;

fn left(path: &Path) -> Vec<f32> {
    rustle_files::Audio::read(path).unwrap().channels.swap_remove(0)
}

/// The left channel of each file in the Renders folder, by the number in its name.
fn exported() -> BTreeMap<String, Vec<f32>> {
    let paths = folders::renders().unwrap().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let numbered = |path: std::path::PathBuf| {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let number =
            name.split([' ', '_']).find(|word| word.starts_with(|letter: char| letter.is_ascii_digit()));
        (number.unwrap().to_owned(), left(&path))
    };
    paths.map(numbered).collect()
}

/// From the dialog, which is open.
fn export<I: Editable>(rig: &mut Rig<I>, count: usize) -> BTreeMap<String, Vec<f32>> {
    rig.click("Export");
    rig.until_seen(&format!("Exported {count} take"));
    exported()
}

fn ask_for_new<I: Editable>(rig: &mut Rig<I>, which: &str, count: usize) {
    rig.click("Export…");
    if !which.is_empty() {
        rig.click(which);
    }
    rig.click("Takes value");
    rig.enter(&count.to_string());
}

fn are_all_different(files: &BTreeMap<String, Vec<f32>>) -> bool {
    files.iter().all(|(name, take)| files.iter().all(|(other, same)| name == other || take != same))
}

fn hear<I: Editable>(rig: &mut Rig<I>, tile: &str) -> Vec<f32> {
    rig.until(tile, |rig| rig.shows(tile));
    rig.click(tile);
    rig.process(&[0.0; 480_000])
}

pub fn kept_takes_are_exported_under_their_numbers_beside_new_ones(rig: &mut Rig) {
    rig.click("New takes");
    rig.until_seen("Keep take 2");
    rig.until_seen("Keep take 4");
    rig.click("Keep take 2");
    rig.click("Keep take 4");
    let heard = ["Take 2", "Take 4"].map(|tile| hear(rig, tile));
    // They stay as they were approved, whatever the controls do.
    rig.automate("size", "200");

    rig.click("Export…");
    let files = export(rig, 2);
    assert_eq!(Vec::from_iter(files.keys()), ["02", "04"]);
    assert!(difference_db(&heard[0], &files["02"]) < -80.0 && difference_db(&heard[1], &files["04"]) < -80.0);

    ask_for_new(rig, "Which Both", 3);
    let files = export(rig, 5);
    assert_eq!(Vec::from_iter(files.keys()), ["02", "02b", "04", "04b", "05", "06", "07"]);
    assert!(rig.sees("Given a letter after their number, which a file already had: 2."));
}

pub fn six_from_three_kept_are_six_different_takes(rig: &mut Rig<Takes>) {
    for number in [2, 3, 5] {
        rig.click(&format!("Keep {number}"));
    }
    rig.automate("play", "kept");
    rig.until_at_rest();
    ask_for_new(rig, "Which Both", 3);
    let files = export(rig, 6);
    assert_eq!(Vec::from_iter(files.keys()), ["02", "03", "05", "06", "07", "08"]);
    assert!(are_all_different(&files));
    assert!(difference_db(&hear(rig, "Number 3"), &files["03"]) < -80.0);

    ask_for_new(rig, "Which New", 7);
    let files = export(rig, 7);
    assert!(files.len() == 13 && are_all_different(&files));
}

pub fn repeats_are_left_out_with_a_word(rig: &mut Rig) {
    rig.automate("variation", "0");
    ask_for_new(rig, "", 6);
    assert_eq!(export(rig, 1).len(), 1);
    assert!(rig.sees("Left out, as exact repeats of another take: 5."));
}

pub fn twenty_kept_takes_outlast_the_strip(rig: &mut Rig) {
    for round in 0..5 {
        rig.click("New takes");
        for number in 4 * round + 1..=4 * round + 4 {
            let name = format!("Keep take {number}");
            rig.until(&name, |rig| rig.shows(&name));
            rig.click(&name);
        }
    }
    rig.click("Kept takes");
    assert!(rig.shows("Take 1") && !rig.shows("Take 20"));
    rig.click("Earlier kept takes");
    assert!(rig.shows("Take 20"));
    rig.click("Export…");
    let files = export(rig, 20);
    assert!(files.len() == 20 && are_all_different(&files));
}

pub fn a_take_that_is_kept_while_it_plays_outlasts_the_window(rig: &mut Rig<rustle_texture::Texture>) {
    rig.ui.state_mut().stand_alone(Vec::new());
    rig.click("Play");
    rig.listen(2.0);
    rig.key(rustle_ui::egui::Key::Enter);
    rig.ui.state_mut().close();
    let host = rig.host.clone();
    rig.ui.state_mut().open(host);
    rig.until_seen("Take 1");
    rig.click("Export…");
    assert!((96_000..144_000).contains(&export(rig, 1)["01"].len()));
}

#[cfg(target_os = "linux")]
pub fn one_take_is_saved_under_a_name_of_its_own(rig: &mut Rig) {
    use rustle_ui::egui::{Key, Modifiers};
    rig.click("New takes");
    rig.until_seen("Take 3");
    let heard = hear(rig, "Take 3");
    rig.right_click("Take 3");
    rig.click("Save as…");
    rig.until_seen("File name");
    let folder = rig.folder.path().to_owned();
    for (field, typed) in [("Folder or file", folder.to_str().unwrap()), ("File name", "pan & lid")] {
        rig.click(field);
        rig.ui.key_press_modifiers(Modifiers::COMMAND, Key::A);
        rig.enter(typed);
    }
    rig.until_seen("Saved ");
    assert!(difference_db(&heard, &left(&folder.join("pan & lid.wav"))) < -80.0);
}
