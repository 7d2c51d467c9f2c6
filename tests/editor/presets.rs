use crate::rig::{Rig, chime};
use rustle_core::Instrument;
use rustle_impact::Impact;
use rustle_ui::Host;

pub fn search_step_and_undo(rig: &mut Rig) {
    for (button, index) in
        [("Next preset", 1), ("Previous preset", 0), ("Previous preset", Impact::FACTORY.len() - 1)]
    {
        rig.click(button);
        rig.until_playing(Impact::FACTORY[index].name);
    }
    let before = (rig.host.values(), rig.patch());
    rig.click("Presets");
    rig.write("sCrAp");
    assert!(rig.sees("Stone Scrape") && !rig.sees("Tin Can"));
    rig.enter("");
    rig.until_playing("Stone Scrape");
    assert_eq!((rig.value("action"), rig.value("roughness")), (2.0, 55.0));
    rig.click("Undo");
    assert!((rig.host.values(), rig.patch()) == before);
}

pub fn a_saved_preset_comes_back_whole(rig: &mut Rig) {
    let source = rig.record("chime.wav", chime());
    rig.load(&source);
    rig.until_playing("chime");
    rig.automate("size", "123.45");
    rig.click("Save preset");
    rig.enter("chime: big/small");
    rig.until_playing("chime big small");
    let saved = (rig.host.values(), rig.patch());
    std::fs::remove_file(source).unwrap();

    rig.click("Next preset");
    rig.until_playing(Impact::FACTORY[0].name);
    rig.click("Presets");
    rig.click("chime big small");
    rig.until_playing("chime big small");
    assert!((rig.host.values(), rig.patch()) == saved);
    rig.click("Save preset");
    let file = rustle_files::folders::presets("impact").unwrap().join("chime big small.rustle");
    let before = std::fs::read(&file).unwrap();
    rig.automate("size", "50");
    rig.click("Replace");
    rig.until("the new file", |_| std::fs::read(&file).unwrap() != before);
    assert_eq!(std::fs::read(file.with_added_extension("bak")).unwrap(), before);
}
