use crate::support::*;
use rustle_core::abilities::Advises;
use rustle_core::offline::Performer;
use rustle_core::{Instrument, Job, Preset, Values, param};
use rustle_dsp::random::Random;
use rustle_dsp::{gain_to_db, peak};
use rustle_files::{Audio, Source};
use rustle_texture::Texture;

#[test]
fn silence_and_fades_at_the_ends_are_left_out() {
    let faded =
        noise(24.0, 1, |time_s| -20.0 + gain_to_db((time_s / 3.0).min((24.0 - time_s) / 4.0).min(1.0)));
    let source = [
        vec![0.0; 2 * SECOND],
        faded,
        vec![0.0; 3 * SECOND],
        noise(5.0, 2, |_| -20.0),
        vec![0.0; SECOND + 77],
    ]
    .concat();
    for selection in ["fresh", "paper", "random"] {
        let spread = range(&levels(&extend(&source, &[("selection", selection)], 60.0), 0.1));
        assert!(spread < 4.0, "{selection}: {spread} dB");
    }
}

#[test]
fn a_cough_is_suggested_and_stays_out_once_marked() {
    assert!(performer(patch(&[rising()]), &[]).loaded.sound.outliers.is_empty());
    let mut marked =
        patch(&[noise(25.0, 3, |time_s| if (11.3..11.9).contains(&time_s) { -10.0 } else { -30.0 })]);
    let outliers = performer(marked.clone(), &[]).loaded.sound.outliers.clone();
    assert!(outliers.iter().all(|[start, end]| *start > 10.0 && *end < 13.0), "{outliers:?}");
    assert!(range(&levels(&play(&performer(marked.clone(), &[]), &score(90.0, 0, false)), 0.1)) > 15.0);
    outliers.into_iter().for_each(|span| marked.data.keep_out(span));
    for selection in ["fresh", "paper", "mfcc", "random"] {
        let played = play(&performer(marked.clone(), &[("selection", selection)]), &score(90.0, 0, false));
        assert!(range(&levels(&played, 0.1)) < 3.0, "{selection}");
    }
}

#[test]
fn a_note_starts_where_it_is_told() {
    let [calm, storm] = [3.0, 28.0].map(|start_s| {
        let mut patch = patch(&[rising()]);
        patch.data.start_s = Some(start_s);
        db(&play(&performer(patch, &[]), &score(0.5, 7, false)))
    });
    assert!((storm - calm - 20.0).abs() < 1.0);
}

#[test]
fn several_recordings_at_different_rates_all_play_in_tune() {
    let mut both = patch(&[tone(6.0, 300.0)]);
    both.sources
        .push(Source::from_audio("fast", &Audio { rate: 3 * RATE, channels: vec![tone(18.0, 700.0); 2] }));
    let crossings = |part: &[f32]| 4 * part.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    let pitches: Vec<usize> =
        play(&performer(both, &[]), &score(40.0, 0, false)).chunks(SECOND / 4).map(crossings).collect();
    assert!(
        [300, 2100].iter().all(|&hz| pitches.iter().filter(|pitch| pitch.abs_diff(hz) <= 4).count() > 40),
        "{pitches:?}"
    );
}

#[test]
fn a_short_source_plays_on_with_a_hint() {
    for seconds in [0.021, 0.15, 1.0, 4.0] {
        let performer = performer(patch(&[noise(seconds, 4, |_| -20.0)]), &[]);
        assert!(Texture::advice(&performer.loaded.sound).unwrap().contains("repeat"));
        assert!(range(&levels(&play(&performer, &score(8.0, 0, false)), 0.1)) < 4.0, "{seconds} s");
    }
    assert_eq!(Texture::advice(&performer(patch(&[rising()]), &[]).loaded.sound), None);
}

#[test]
fn any_source_marks_and_settings_give_bounded_sound() {
    let mut random = Random::new(6);
    for round in 0..150 {
        let seconds = 0.03 * 300f32.powf(random.unit());
        let (gap_s, level_db) = (random.between(0.05, 4.0), random.between(-90.0, 60.0));
        let source =
            noise(seconds, round, |time_s| if (time_s / gap_s).fract() < 0.6 { level_db } else { -400.0 });
        let mut patch = patch(&[source]);
        let mut time_s = || f64::from(random.between(-1.0, 2.0) * seconds);
        let (from_s, to_s) = (time_s(), time_s());
        patch.data.start_s = Some(time_s() * 1e9f64.powi(round as i32 % 2));
        patch.data.keep_out([from_s.min(to_s), from_s.max(to_s)]);
        let loaded = match std::sync::Arc::new(patch).build(&Job::default()) {
            Ok(loaded) => loaded,
            Err(error) => {
                assert!(error.to_string().contains("kept out"), "{error:#}");
                continue;
            }
        };
        let mut values = Values::defaults::<Texture>();
        values
            .0
            .iter_mut()
            .zip(param::all::<Texture>())
            .for_each(|(value, param)| *value = param.denormalise(random.unit()));
        let take =
            rustle_core::Take { key: random.index(128) as u8, looped: round % 3 == 0, ..Default::default() };
        let score = rustle_core::offline::Score {
            seconds: Some(2.0),
            ..rustle_core::offline::Score::take::<Texture>(&take, 2.0)
        };
        let played = play(&Performer { loaded, values, rate: 8000 }, &score);
        assert!(peak(&played) > 0.0 && peak(&played) < 1.0, "round {round}");
    }
}

#[test]
fn factory_presets_hold_no_audio_and_are_level_matched() {
    let loudness = |factory: &rustle_core::Factory| {
        let Preset { patch, values, .. } = Preset::<Texture>::factory(factory).unwrap();
        assert!(patch.sources.is_empty());
        let performer = Performer { loaded: patch.build(&Job::default()).unwrap(), values, rate: 48_000 };
        let mut meter = rustle_dsp::loudness::Meter::new(2, 48_000);
        meter.push(&performer.play(&score(30.0, 0, false), &Job::default()).unwrap().channels);
        meter.integrated().unwrap()
    };
    let all: Vec<f32> = Texture::FACTORY.iter().map(loudness).collect();
    assert!(range(&all) < 4.0, "{all:?}");
}

#[test]
fn drips_keep_their_pace_through_digital_silence() {
    let drips = noise(28.2, 1, |time_s| if time_s % 2.0 < 0.15 { -20.0 } else { -999.0 });
    let levels = levels(&extend(&drips, &[], 60.0), 0.05);
    let count = levels.windows(2).filter(|pair| pair[0] < -60.0 && pair[1] >= -60.0).count();
    assert!((20..60).contains(&count), "{count} drips");
}

#[test]
fn a_long_fade_and_silence_with_an_offset_are_left_out() {
    let fading = noise(20.0, 1, |time_s| -20.0 - 7.5 * (time_s - 12.0).max(0.0));
    let offset = [vec![0.0; 12 * SECOND], noise(10.0, 2, |_| -20.0), vec![0.0; 5 * SECOND]].concat();
    for source in [fading, offset.iter().map(|x| x + 0.002).collect()] {
        assert!(range(&levels(&extend(&source, &[], 60.0), 0.1)) < 4.0);
    }
}

#[test]
fn keeping_out_a_bang_brings_the_rest_up_to_level() {
    let mut room = noise(20.0, 1, |_| -55.0);
    room[10 * SECOND] = 1.0;
    let mut marked = patch(&[room]);
    marked.data.keep_out([9.0, 11.0]);
    assert!((db(&play(&performer(marked, &[]), &score(5.0, 0, false))) + 22.0).abs() < 1.0);
}
