use crate::support::*;
use rustle_core::offline::Score;
use rustle_core::{Event, Keys};
use rustle_dsp::{energy, onsets, peak, random::Random};
use rustle_files::Audio;
use std::sync::Arc;

const SECOND: usize = RATE as usize;

/// How far the bell's second mode stands over the spectrum between its modes, in dB.
fn ringing_db(samples: &[f32]) -> f64 {
    let power = |hz| {
        (1..8).map(|step| phasor(samples, RATE, hz, 0.1 * f64::from(step), 0.05).norm_sqr()).sum::<f64>()
    };
    db(power(847.0) / power(1200.0))
}

#[test]
fn rubbing_lasts_while_held_and_follows_speed_and_pressure() {
    let bell = Object::bell();
    for action in ["slide", "scrape", "roll"] {
        let play = |setting| bell.take(&[("action", action), setting], 0);
        let held = play(("speed", "50"));
        assert!(
            db(energy(&held[SECOND / 10..SECOND / 2]) / energy(&held[6 * SECOND / 10..SECOND])).abs() < 5.0,
            "{action} fades"
        );
        assert!(held.len() < 4 * SECOND && ringing_db(&held) > 12.0, "{action}");
        let [slow, fast, light, heavy] =
            [("speed", "15"), ("speed", "90"), ("pressure", "10"), ("pressure", "90")]
                .map(|setting| play(setting)[..SECOND].to_vec());
        assert!(
            db(energy(&fast) / energy(&slow)) > 8.0 && centroid(&fast) > 1.2 * centroid(&slow),
            "{action} speed"
        );
        assert!(db(energy(&heavy) / energy(&light)) > 5.0, "{action} pressure");
        assert!(peak(&play(("speed", "0"))) < 1e-9);
    }
    let [slide, scrape, roll] =
        ["slide", "scrape", "roll"].map(|action| bell.take(&[("action", action)], 0)[..SECOND].to_vec());
    let crest = |samples: &[f32]| f64::from(peak(samples)).powi(2) / energy(samples);
    assert!(crest(&scrape) > 1.5 * crest(&slide) && centroid(&roll) < 0.6 * centroid(&slide));
}

#[test]
fn the_pedal_holds_a_scrape_and_a_strike_ignores_note_off() {
    let bell = Object::bell();
    let mut score = Score::note(60, 0.8, 0, 0.1);
    let short = bell.perform(&[], &score, RATE);
    assert_eq!(short, bell.perform(&[], &Score::note(60, 0.8, 0, 5.0), RATE));
    score.events.insert(0, (0.0, Event::Pedal { channel: None, down: true }));
    score
        .events
        .extend([(0.2, Event::NoteOff(Keys::default())), (3.0, Event::Pedal { channel: None, down: false })]);
    let played = bell.perform(&[("action", "scrape")], &score, RATE);
    assert!(peak(&played.channels[0][5 * SECOND / 2..]) > 0.03 && played.seconds() < 6.0);
}

#[test]
fn a_bounce_quickens_weakens_and_settles() {
    let tick = Object::of(&ring(&[(2000.0, 0.04, 0.5)], 0.1, RATE, &mut Random::new(1)));
    let played = tick.plain(&[("action", "bounce"), ("drop", "1000"), ("elasticity", "80")]);
    let hits = onsets::find(&played, RATE);
    assert!(hits.len() >= 5 && (hits[1] - hits[0]).abs_diff(SECOND) < 50);
    for three in hits.windows(3) {
        assert!(((three[2] - three[1]) as f64 / (three[1] - three[0]) as f64 - 0.8).abs() < 0.01);
        assert!(peak(&played[three[1]..three[2]]) < 0.9 * peak(&played[three[0]..three[1]]));
    }
    // The gaps sum to 1 / (1 - 0.8) seconds.
    assert!(played.len().abs_diff(5 * SECOND) < SECOND / 10);
}

#[test]
fn the_sidechain_rings_the_body_alike_at_every_rate() {
    let mut noise = vec![0.0; SECOND];
    add_burst(&mut noise, 0.1, f32::INFINITY, &mut Random::new(2));
    let input = Audio { rate: RATE, channels: vec![noise] };
    let bell = Object::bell();
    let [usual, high] = [RATE, 96_000].map(|rate| {
        let score = Score {
            input: Some(Arc::new(input.resampled(rate).unwrap())),
            seconds: Some(1.3),
            ..Score::default()
        };
        bell.perform(&[("action", "sidechain")], &score, rate).resampled(RATE).unwrap().channels.remove(0)
    });
    assert!(ringing_db(&usual) > 20.0 && peak(&usual[SECOND + 1000..]) > 0.01);
    assert!(
        db(energy(&usual) / energy(&input.channels[0])).abs() < 9.0
            && db(energy(&usual) / energy(&high)).abs() < 0.3
    );
}

#[test]
fn another_strike_changes_the_colour_but_not_the_pitch_or_level() {
    let mut random = Random::new(3);
    let mut bright = vec![0.0; SECOND / 4];
    add_burst(&mut bright, 0.9, 200.0, &mut random);
    let dull = ring(&[(90.0, 0.1, 0.01), (200.0, 0.05, 0.01)], 0.3, RATE, &mut random);
    let files = [ring(BELL, 2.0, RATE, &mut random), bright, dull]
        .map(|samples| Audio { rate: RATE, channels: vec![samples] });
    let object = Object::of_files(&files);
    let play = |strike| object.take(&[("variation", "0"), ("body", "1"), ("strike", strike)], 0);
    for strike in ["2", "3", "metal", "glass", "ceramic", "wood", "stone", "plastic"] {
        let crossed = play(strike);
        assert!(db(energy(&crossed) / energy(&play("own"))).abs() < 1.5, "{strike}");
        assert!(
            cents(measure_mode(&crossed, RATE, 847.0).0, 847.0) < 1.0
                && mismatch_db(&crossed, &play("own")) > -10.0,
            "{strike}"
        );
    }
    assert!(centroid(&play("2")) > 1.3 * centroid(&play("3")));
}

#[test]
fn a_drawn_stroke_shapes_the_speed_and_repeats() {
    let mut patch = Object::bell().patch;
    patch.data.stroke.points = vec![(0.0, 1.0), (0.4, 1.0), (0.4, 0.0), (1.0, 0.0)];
    let played = Object::new(patch).take(&[("action", "slide"), ("stroke", "0.5"), ("decay", "10")], 0);
    let level = |start_ms: usize| energy(&played[48 * start_ms..][..4800]);
    assert!(db(level(50) / level(390)) > 40.0 && db(level(550) / level(390)) > 40.0);
}

#[test]
fn chatter_makes_a_scrape_spikier_at_the_same_level() {
    let bell = Object::bell();
    let [smooth, catching] = ["0", "100"]
        .map(|chatter| bell.take(&[("action", "scrape"), ("chatter", chatter)], 0)[..SECOND].to_vec());
    let kurtosis = |samples: &[f32]| {
        let slopes = || samples.windows(2).map(|pair| pair[1] - pair[0]);
        slopes().map(|x| x.powi(4)).sum::<f32>() / slopes().map(|x| x * x).sum::<f32>().powi(2)
    };
    assert!(kurtosis(&catching) > 1.5 * kurtosis(&smooth));
    assert!((rustle_dsp::energy(&catching) / rustle_dsp::energy(&smooth)).log10().abs() < 0.4);
}
