use crate::support::*;
use rustle_core::abilities::NamesChoices;
use rustle_core::{Instrument, Job, Patch, Take};
use rustle_dsp::random::Random;
use rustle_files::wav_writer::{self, Depth};
use rustle_knock::Knock;

fn heard(settings: Settings) -> [f32; 4] {
    features(&takes(&Patch::default(), settings, 12))
}

#[test]
fn each_emotion_knocks_as_the_manual_says_and_the_pad_blends_them() {
    let [anger, fear, happiness, neutral, sadness] =
        ["anger", "fear", "happiness", "neutral", "sadness"].map(|name| heard(&[("emotion", name)]));
    assert!(
        anger[1] > 5.0
            && anger[2] < 0.1
            && fear[0] > 8.0
            && fear[2] > 0.45
            && (0.25..0.45).contains(&happiness[2])
    );
    assert!(neutral[0] < 4.5 && neutral[2] < 0.06 && sadness[1] < 2.0 && sadness[3] < -3.0);
    assert_near(heard(&[("valence", "-28"), ("arousal", "-35")])[1], 0.5 * (neutral[1] + sadness[1]), 0.4);
    let [mild, wild] = ["0", "100"].map(|intensity| heard(&[("emotion", "anger"), ("intensity", intensity)]));
    assert!(wild[0] > 1.5 * mild[0] && wild[1] > 1.3 * mild[1]);
    let by_key = performer(&Patch::default(), &[("keys", "on")]);
    assert!(knocks(&play(&by_key, &Take { key: 61, ..Take::default() })).len() >= 7);
    assert!(features(&[play(&by_key, &Take { key: 59, ..Take::default() })])[1] < 2.2);
}

#[test]
fn what_is_fixed_is_exact() {
    let mut random = Random::new(1);
    for emotion in ["anger", "fear", "happiness", "neutral", "sadness"].repeat(4) {
        let numbers = [5 + random.index(8), 2 + random.index(4), 70 + random.index(31), random.index(16)];
        let [count, rate, regularity, crescendo] = numbers.map(|number| number.to_string());
        let engine = ["neural", "modal"][random.index(2)];
        let settings = [
            ("emotion", emotion),
            ("engine", engine),
            ("count", &count),
            ("rate", &rate),
            ("regularity", &regularity),
            ("crescendo", &crescendo),
        ];
        let ([count, rate, regularity, crescendo], heard) =
            (numbers.map(|number| number as f32), features(&[one(&settings)]));
        assert_eq!(heard[0], count, "{settings:?}");
        assert_near(heard[1], rate, 0.02 * rate);
        assert_near(heard[2], 1.0 - regularity / 100.0, 0.02);
        assert_near(heard[3] * (count - 1.0) / rate, crescendo, 3.5);
    }
    assert_near(knocks(&one(&[("duration", "2.5")])).last().unwrap().0, 2.5, 0.005);
    assert_eq!(knocks(&one(&[("timing", "single")])).len(), 1);
    assert_near(knocks(&one(&[("timing", "fit")])).last().unwrap().0, 2.85, 0.15);
}

#[test]
fn learning_recovers_each_labels_statistics_and_one_recording_lends_its_rhythm() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), Random::new(2));
    let truths = [("Sad", [8.0, 6.0, 0.1, 6.0]), ("postman", [5.0, 3.0, 0.3, -8.0])];
    for ((name, [count, rate, irregularity, slope]), index) in
        truths.into_iter().flat_map(|truth| (0..10).map(move |index| (truth, index)))
    {
        let gaps = (0..count as usize)
            .map(|at| (1.0 + irregularity * [1.0, -1.0][at % 2]) / rate * (1.0 + 0.01 * random.bell()));
        let times = gaps.scan(0.1, |time_s, gap_s| Some(std::mem::replace(time_s, *time_s + gap_s)));
        let audio = recording(400.0, times.map(|time_s| (time_s, slope * time_s - 14.0)));
        wav_writer::write(&folder.path().join(format!("{name}/{index}.wav")), &audio, Depth::Int24).unwrap();
    }
    let patch = Knock::study(Patch::default(), &[folder.path().into()], &Job::default()).unwrap();
    assert_eq!(Knock::choice_named(&patch, "emotion", "Postman"), Some(5.0));
    for (emotion, (_, truth)) in ["sadness", "1"].into_iter().zip(truths) {
        let heard = features(&takes(&patch, &[("emotion", emotion)], 20));
        heard
            .into_iter()
            .zip(truth)
            .for_each(|(heard, truth)| assert_near(heard, truth, 0.15 * f32::abs(truth)));
    }

    let only_own = Knock::study(Patch::default(), &[folder.path().join("postman")], &Job::default()).unwrap();
    assert_near(features(&takes(&only_own, &[], 20))[0], 5.0, 0.5);

    let lent =
        Knock::study(Patch::default(), &[folder.path().join("postman/0.wav")], &Job::default()).unwrap();
    let times = knocks(&takes(&lent, &[("emotion", "fear")], 1)[0]);
    assert_eq!(times.len(), 5);
    times
        .into_iter()
        .zip([0.0, 0.433, 0.667, 1.1, 1.333])
        .for_each(|(knock, due_s)| assert_near(knock.0, due_s, 0.02));
}
