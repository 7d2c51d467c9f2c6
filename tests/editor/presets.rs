use crate::rig::{Rig, chime, for_each_instrument};
use rustle_core::Instrument;
use rustle_impact::Impact;
use rustle_texture::Texture;
use rustle_ui::Editable;
use rustle_ui::Host;
use rustle_ui::egui::Key;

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
    rig.key(Key::Escape);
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

pub fn the_arrows_step_through_the_open_list_and_each_preset_sounds(rig: &mut Rig) {
    let before = rig.patch();
    rig.click("Presets");
    for (key, index) in [(Key::ArrowDown, 1), (Key::ArrowDown, 2), (Key::ArrowUp, 1)] {
        rig.key(key);
        rig.until_playing(Impact::FACTORY[index].name);
        assert!(rustle_dsp::peak(&rig.until_heard(0.2)) > 0.05 && rig.shows("Search"));
        rig.until_silent();
    }
    rig.click("Audition");
    rig.click("Tin Can");
    rig.until_playing("Tin Can");
    std::thread::sleep(std::time::Duration::from_millis(300));
    assert!(rustle_dsp::peak(&rig.listen(0.5)) < 1e-4 && rig.shows("Search"));

    rig.key(Key::Escape);
    assert!(!rig.shows("Search") && !rig.sees("Take 1"), "an audition is no take");
    rig.click("Undo");
    assert!(rig.patch() == before, "one visit to the list is one step");
}

pub fn favourites_and_tags_narrow_the_list_in_every_editor(rig: &mut Rig) {
    rig.click("Save preset");
    rig.write("Wok");
    rig.click("Tags");
    rig.enter(", Dinner Scene");
    rig.until_playing("Wok");
    rig.click("Presets");
    rig.click("Favourite Pot Lid");

    let other = &mut Rig::<Impact>::new();
    other.click("Presets");
    other.click("Favourites");
    assert!(other.shows("Pot Lid") && !other.shows("Steel Pan") && !other.shows("Wok"));
    other.until_seen("dinner scene");
    other.click("dinner scene");
    assert!(other.shows("Wok") && !other.shows("Pot Lid"));
    other.click("All");
    other.write("weapon");
    assert!(other.shows("Wood Pole") && other.shows("Blade Slide") && !other.shows("Wok"));
}

pub fn every_factory_preset_has_tags(_: &mut Rig) {
    fn check<I: Editable>(_: &mut Rig<I>) {
        let tagged: Vec<_> =
            I::TAGS.iter().filter(|(_, tags)| !tags.is_empty()).map(|(name, _)| *name).collect();
        assert_eq!(tagged, I::FACTORY.iter().map(|factory| factory.name).collect::<Vec<_>>());
    }
    for_each_instrument!(check);
}

pub fn an_edited_preset_is_marked_until_it_is_undone_or_saved(rig: &mut Rig) {
    fn starts_unmarked<I: Editable>(rig: &mut Rig<I>) {
        rig.until_at_rest();
        assert!(!rig.shows("Edited"), "{}", I::ID);
    }
    for_each_instrument!(starts_unmarked);

    rig.click("Size value");
    rig.enter("150");
    rig.until_seen("Edited");
    rig.click("Undo");
    assert!(!rig.shows("Edited"));
    rig.automate("decay", "50");
    rig.until_seen("Edited");
    rig.click("Save preset");
    rig.enter("Short Pan");
    rig.until_playing("Short Pan");
    rig.until_at_rest();
    assert!(!rig.shows("Edited"));
}

pub fn a_saved_factory_preset_keeps_its_category(rig: &mut Rig<Texture>) {
    rig.click("Presets");
    rig.enter("gale");
    rig.until_playing("Gale");
    rig.click("Save preset");
    rig.enter("");
    rig.until_playing("Gale (edited)");
    assert_eq!(Texture::category(&rig.patch(), &rig.host.values()), "WIND");
    assert_eq!(rig.patch().tags, "outside, wind");
}
