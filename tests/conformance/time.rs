//! Rows 1 to 5: the output depends on state, events and rate, and on nothing else.

use crate::fixture::{NOTE, RATE, SECOND, Subject, some};
use crate::signal::{self, assert_same, difference_db, peak};
use rustle_dsp::{gain_to_db, random::Random};
use rustle_tests::Action;
use std::time::Duration;

pub fn a_note_starts_on_its_sample(subject: &Subject) {
    for (name, _, document) in subject.presets() {
        let mut running = subject.start(Some(&document), RATE);
        for at in [0, 511, 512, 1777] {
            running.player.reset();
            let audio = running.player.play(&[(at, Action::On(60, 100))], 4096).unwrap();
            let first = audio[0].iter().position(|x| x.abs() > 1e-9).unwrap();
            let due = at + running.plugin.latency();
            assert!((due..=due + 2).contains(&first), "{name}: a note at {at} starts at {first}");
        }
    }
}

pub fn block_size_does_not_matter(subject: &Subject) {
    for (scene, (name, document)) in (0..).zip(subject.scenes()) {
        let play = |seed: u64, block: &mut dyn FnMut() -> usize| {
            let (mut running, mut random) = (subject.start(Some(&document), RATE), Random::new(seed));
            running.player.input = (0..5000).map(|_| 0.1 * random.bell()).collect();
            let script = running.busy_script(SECOND / 2, seed);
            running.player.play_in_blocks(&script, SECOND / 2, block).unwrap()
        };
        // A script that opens with a slow attack or a great distance can leave too little to compare.
        let (seed, expected) = [scene, scene + 100]
            .into_iter()
            .map(|seed| (seed, play(seed, &mut || 64)))
            .find(|(_, audio)| peak(audio) > signal::AUDIBLE)
            .unwrap_or_else(|| panic!("{name} is silent under two scripts"));
        let mut random = Random::new(1);
        assert_same(&expected, &play(seed, &mut || 1), &name);
        assert_same(&expected, &play(seed, &mut || 4096), &name);
        assert_same(&expected, &play(seed, &mut || random.index(3) * random.index(700)), &name);
    }
}

pub fn pace_and_starting_point_do_not_matter(subject: &Subject) {
    // What takes turns from note to note has come round again after six.
    let script =
        [&[(100, Action::On(60, 100)); 6][..], &[(5000, Action::Choke), (12_345, Action::On(60, 100))]]
            .concat();
    for (name, document) in subject.scenes() {
        let mut running = subject.start(Some(&document), RATE);
        let bounce = subject.start_offline(&document).player.play(&script, SECOND / 2).unwrap();
        let paced = running.player.play_in_blocks(&script, SECOND / 2, || {
            std::thread::sleep(Duration::from_millis(10));
            SECOND / 100
        });
        assert_same(&bounce, &paced.unwrap(), &name);

        let mut from = |position: usize| {
            running.player.reset();
            running.player.position = Some(position);
            running.player.play(&[(345, Action::On(60, 100))], SECOND / 4).unwrap()
        };
        assert_same(&signal::from(&bounce, 12_000), &from(12_000), &name);
        assert!(difference_db(&from(12_000), &from(24_000)) > -30.0, "{name} repeats itself");
    }
}

pub fn the_wait_before_a_bounce_does_not_matter(subject: &Subject) {
    subject.record("input.wav", 1);
    let listening = subject.render(&["--input", "input.wav"]).1;
    let [first, second] = [1000, 3000].map(|wait| {
        let mut running = subject.start(Some(&listening), RATE);
        let player = &mut running.player;
        (player.position, player.input) = (None, vec![0.0]);
        player.play(&[], wait).unwrap();
        (player.position, player.input) = (Some(0), vec![0.0; 1000]);
        player.play(&[], 4000).unwrap();
        player.input = (0..1000).map(|n| 0.1 * Random::new(n).bell()).collect();
        player.play(NOTE, SECOND / 2).unwrap()
    });
    assert_same(&first, &second, "after a longer wait");
}

pub fn sample_rate_does_not_matter(subject: &Subject) {
    for (name, _, document) in some(subject.presets()) {
        let mut changing = subject.start(Some(&document), 22_050);
        changing.note();
        let facts = [48_000, 44_100, 96_000, 192_000].map(|rate| {
            let script = [NOTE[0], (rate as usize / 2, Action::Off(60))];
            let audio =
                subject.start(Some(&document), rate).player.play(&script, 3 * rate as usize / 2).unwrap();
            let old = std::mem::replace(&mut changing, subject.start(None, RATE));
            let mut plugin = old.plugin;
            plugin.deactivate(old.player);
            changing = crate::fixture::Running { player: plugin.activate(rate).unwrap(), plugin };
            assert_same(&audio, &changing.player.play(&script, audio[0].len()).unwrap(), &name);

            let power = signal::spectrum(&audio[0], rate);
            let octaves: Vec<f32> = (0..9)
                .map(|octave| 10.0 * power[125 << octave..250 << octave].iter().sum::<f32>().log10())
                .collect();
            let mut left = 1e-4 * rustle_dsp::energy(&audio[0]);
            let end = audio[0].iter().rposition(|&x| {
                left -= f64::from(x * x);
                left < 0.0
            });
            (octaves, power, end.unwrap() as f32 / rate as f32)
        });
        let (octaves, power, seconds) = &facts[0];
        // From 400 Hz up, a bin is about a cent.
        let around = |bin: usize| bin - bin / 100..bin + bin / 100;
        // On a falling spectrum, the strongest bin of all is at the bottom of the range, and is no peak.
        let is_peak = |&bin: &usize| power[around(bin)].iter().all(|&other| other <= power[bin]);
        let pitch = (1600..60_000).filter(is_peak).max_by_key(|&bin| power[bin].to_bits()).unwrap();
        let sharp = signal::cents_between(power, &signal::transposed(power, 4.0), pitch);
        assert!(sharp > 3.0, "{name}: 4 cents would be measured as {sharp}");
        let loudest = octaves.iter().copied().fold(f32::MIN, f32::max);
        for (other_octaves, other_power, other_seconds) in &facts[1..] {
            let agree = |(a, b): (&f32, &f32)| (a - b).abs() < 1.5 || *a < loudest - 60.0;
            assert!(
                octaves.iter().zip(other_octaves).all(agree),
                "{name}: {octaves:?} against {other_octaves:?}"
            );
            let cents = signal::cents_between(power, other_power, pitch);
            assert!(cents.abs() < 3.0, "{name}: {cents} cents");
            assert!(
                (other_seconds / seconds - 1.0).abs() < 0.02,
                "{name}: {seconds} s against {other_seconds} s"
            );
        }
    }
}

pub fn the_command_line_gives_the_same_audio(subject: &Subject) {
    let presets = subject.presets();
    assert_same(&presets[0].1, &subject.start(None, RATE).note(), "a new instance");
    for (name, expected, document) in presets {
        let mut running = subject.start(Some(&document), RATE);
        assert_same(&expected, &running.note(), &name);
        running.player.reset();
        running.player.position = None;
        assert_same(&expected, &running.player.play(NOTE, SECOND / 2).unwrap(), "with the transport stopped");
        let rest = running.player.play(&[], 3 * SECOND).unwrap();
        let peak_db = gain_to_db(peak(&expected).max(peak(&rest)));
        assert!((-18.0..=-3.0).contains(&peak_db), "{name} peaks at {peak_db} dB");
    }
}
