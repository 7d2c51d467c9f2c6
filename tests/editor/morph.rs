use crate::rig::{Rig, chime};
use rustle_morph::Morph;

pub fn the_result_follows_the_knobs_and_a_second_sound_comes_and_goes(rig: &mut Rig<Morph>) {
    rig.load(&rig.record("chime.wav", chime()));
    rig.until_seen("Source, 0.6");
    rig.until_seen("Result, 0.6");
    rig.automate("tail", "-100");
    rig.until_seen("Result, 0.2");
    rig.automate("morph", "50");
    rig.until_seen("needs a second sound");
    rig.click("Dimensions");
    assert!(rig.area("Dimension 8").left() > rig.area("Dimension 1").right());

    let patch = (*rig.patch())
        .clone()
        .with_recordings(&[rig.record("short.wav", chime()[..7200].to_vec())], &Default::default());
    rig.session.set_patch(patch.unwrap().into());
    rig.until_seen("Remove the second");
    rig.until_seen("First sound, 0.6");
    rig.until_seen("Second sound, 0.1");
    assert!(!rig.shows("Dimmed: morph"));
    rig.click("Remove the second");
    assert_eq!((rig.patch().sources.len(), rig.value("morph")), (1, 0.0));
}
