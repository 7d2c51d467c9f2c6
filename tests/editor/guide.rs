//! A guide file, in the editors of Transfer and of the instruments that listen to their sidechain.

use crate::rig::{RATE, Rig, difference_db};
use crate::strip::{drag_out, fill, left, names};
use rustle_core::{Instrument, Preset};
use rustle_dsp::random::Random;
use rustle_dsp::{energy, peak};
use rustle_files::Audio;
use rustle_files::wav_writer::{self, Depth};
use rustle_shell::performance::RUNG_OUT;
use rustle_transfer::Transfer;
use rustle_ui::Editable;
use rustle_ui::egui::Pos2;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const SECOND: usize = RATE as usize;

/// Noise that sounds for the second half of every second.
pub fn bursts(seconds: usize, rate: u32, seed: u64) -> Vec<f32> {
    let (mut random, second) = (Random::new(seed), rate as usize);
    (0..seconds * second).map(|n| if n % second < second / 2 { 0.0 } else { 0.1 * random.bell() }).collect()
}

/// Runs the audio thread in blocks that fit nothing else, with the editor keeping up. Returns the left channel.
pub fn play<I: Editable>(rig: &mut Rig<I>, input: &[f32]) -> Vec<f32> {
    let mut heard = Vec::new();
    for stretch in input.chunks(SECOND / 4) {
        stretch.chunks(777).for_each(|block| heard.extend(rig.process(block)));
        rig.ui.step();
    }
    heard
}

fn drop_at<I: Editable>(rig: &mut Rig<I>, point: Pos2, paths: &[&Path]) {
    let context = rig.ui.ctx.clone();
    rig.ui.state_mut().drop_files(&context, paths.iter().map(PathBuf::from).collect(), Some(point));
}

fn drop_on_bar<I: Editable>(rig: &mut Rig<I>, paths: &[&Path]) {
    let point = rig.area("Guide").center() + [300.0, 0.0].into();
    drop_at(rig, point, paths);
}

/// Loads a guide of [`bursts`], and waits until it plays.
fn load_bursts<I: Editable>(rig: &mut Rig<I>, seconds: usize) {
    let path = rig.record("growl.wav", bursts(seconds, RATE, 1));
    drop_on_bar(rig, &[&path]);
    rig.until_seen("Stop the guide");
}

fn write(rig: &Rig<Transfer>, name: &str, audio: &Audio) -> PathBuf {
    let path = rig.folder.path().join(name);
    wav_writer::write(&path, audio, Depth::Float32).unwrap();
    path
}

/// Runs `rustle render transfer --input GUIDE`, in floating point.
fn render(guide: &Path, out: &Path, flags: &[&str]) {
    let executable = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("release").join("rustle");
    let mut command = Command::new(executable.with_extension(std::env::consts::EXE_EXTENSION));
    command
        .args(["render", "transfer", "--bits", "32f", "--input"])
        .arg(guide)
        .arg("-o")
        .arg(out)
        .args(flags);
    let output = command.output().expect("`cargo xtask bundle` builds the command line");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

/// The take has the samples of the command line's, which ends with the guide, and then its room dies away.
#[track_caller]
fn assert_rings_on_from(take: &Audio, expected: &Audio) {
    assert_eq!((take.rate, take.channels.len()), (expected.rate, expected.channels.len()));
    for (channel, expected) in take.channels.iter().zip(&expected.channels) {
        let (guided, tail) = channel.split_at(expected.len());
        assert!(peak(guided) > 0.05 && guided == expected);
        assert!(peak(&tail[SECOND / 10..]) > 1e-3, "the room is cut off");
        assert!(peak(&tail[tail.len() - SECOND / 100..]) < 3.0 * RUNG_OUT, "it ends before the room does");
    }
}

pub fn a_guide_is_heard_in_place_of_the_input_and_its_take_is_what_was_heard(rig: &mut Rig<Transfer>) {
    // The track is loud all along, and was playing before the guide came.
    let track = bursts(8, RATE, 2).into_iter().filter(|&x| x != 0.0).collect::<Vec<_>>();
    play(rig, &track[..SECOND]);
    rig.automate("trigger", "note");
    play(rig, &vec![0.0; SECOND]);
    let sound = rig.patch();
    load_bursts(rig, 2);
    assert!(rig.value("trigger") == 0.0 && rig.patch() == sound, "it is heard, and is not learned");

    let heard = play(rig, &track[..3 * SECOND]);
    let tenth = |index: usize| peak(&heard[index * SECOND / 10..][..SECOND / 10]);
    assert!([1, 3, 13].map(tenth).iter().all(|&peak| peak < 1e-3), "the guide's pauses are silent");
    assert!([6, 8, 16, 18].map(tenth).iter().all(|&peak| peak > 0.05), "its bursts sound");
    assert!(tenth(23) > 0.05 && rig.sees("Play the guide"), "after it, the track is heard again");

    // The first take is of the track.
    let take = left(&drag_out(rig, "Take 2"));
    let latency = Transfer::latency(RATE as f32);
    assert!((2 * SECOND..2 * SECOND + SECOND / 10).contains(&take.len()), "{}", take.len());
    assert!(difference_db(&heard[latency..2 * SECOND], &take[..2 * SECOND - latency]) < -90.0);
}

pub fn dragged_and_exported_takes_are_the_command_lines_and_ring_out(rig: &mut Rig<Transfer>) {
    let settings = [("seed", "7"), ("pitch", "-3"), ("mix", "80"), ("room", "hall")];
    settings.iter().for_each(|(id, value)| rig.automate(id, value));
    let flags: Vec<_> = settings.iter().map(|(id, value)| format!("--set={id}={value}")).collect();
    let flags: Vec<_> = flags.iter().map(String::as_str).collect();

    // With an offset, which both must take off.
    let channel = |rate, seed| bursts(1, rate, seed).iter().map(|x| x + 0.05).collect();
    let (mut guide, expected) = (PathBuf::new(), rig.folder.path().join("expected.wav"));
    for (number, (rate, channels)) in (1..).zip([(RATE, 1), (96_000, 6), (44_100, 2)]) {
        let audio = Audio { rate, channels: (0..channels).map(|seed| channel(rate, seed)).collect() };
        guide = write(rig, &format!("guide {number}.wav"), &audio);
        drop_on_bar(rig, &[&guide]);
        let dragged = Audio::read(&drag_out(rig, &format!("Take {number}"))).unwrap();
        render(&guide, &expected, &flags);
        assert_rings_on_from(&dragged, &Audio::read(&expected).unwrap());
    }

    let [exported, expected] = ["exported", "expected"].map(|name| rig.folder.path().join(name));
    rig.click("Export…");
    assert!(rig.sees("of the guide, guide 3.wav"));
    ["Rate 96 kHz", "Depth 32-bit float"].into_iter().for_each(|choice| rig.click(choice));
    fill(rig, &[("Folder", exported.to_str().unwrap()), ("Takes value", "2")]);
    rig.click("Export");
    rig.until_seen("Exported 2 takes");
    render(&guide, &expected, &[&flags[..], &["--takes", "2", "--rate", "96000"]].concat());
    let [exported, expected] = [exported, expected].map(|folder| {
        names(&folder).iter().map(|name| Audio::read(&folder.join(name)).unwrap()).collect::<Vec<_>>()
    });
    assert!(exported.len() == 2 && expected.len() == 2 && exported[0] != exported[1]);
    exported.iter().zip(&expected).for_each(|(take, expected)| assert_rings_on_from(take, expected));
}

pub fn a_guide_loops_without_a_gap_until_it_is_stopped(rig: &mut Rig<Transfer>) {
    // The dry path shows exactly what the engine is given.
    rig.automate("mix", "0");
    load_bursts(rig, 1);
    rig.click("Loop the guide");
    let (guide, latency) = (bursts(1, RATE, 1), Transfer::latency(RATE as f32));
    let heard: Vec<f32> = (0..200).flat_map(|_| rig.process(&[0.0; 777])).collect();
    assert!(difference_db(&heard[latency..][..3 * SECOND], &guide.repeat(3)) < -50.0);

    let is_silenced = |rig: &mut Rig<Transfer>| peak(&play(rig, &vec![0.0; 2 * SECOND])[latency..]) == 0.0;
    rig.click("Stop the guide");
    assert!(is_silenced(rig));
    rig.click("Play the guide");
    assert!(!is_silenced(rig));
    rig.ui.state_mut().close();
    assert!(is_silenced(rig), "a guide plays on behind a closed window");
}

/// Under its [`Editable::WITH_GUIDE`], and only then.
pub fn a_guide_stands_in_for_the_sidechain<I: Editable>(rig: &mut Rig<I>) {
    assert!(!rig.shows("Guide"));
    I::WITH_GUIDE.iter().for_each(|(id, value)| rig.automate(id, value));
    play(rig, &vec![0.0; SECOND]);
    load_bursts(rig, 1);
    let heard = play(rig, &vec![0.0; 2 * SECOND]);
    let take = left(&drag_out(rig, "Take 1"));
    assert!(peak(&take[..SECOND / 3]) < 0.01 * peak(&take), "the guide's pause is silent");
    assert!(difference_db(&heard, &take[..take.len().min(heard.len())]) < -60.0);
    assert!(peak(&take[take.len() - SECOND / 100..]) < 0.01 * peak(&take), "its ring is cut off");

    rig.click("Loop the guide");
    rig.click("Play the guide");
    rig.host.0.lock().unwrap().values = Preset::<I>::initial().unwrap().values;
    rig.automate("gain", "-6");
    rig.until_at_rest();
    assert!(!rig.shows("Guide") && !rig.sees("Take 2"));
}

pub fn a_bounce_has_the_track_and_makes_no_take(rig: &mut Rig<Transfer>) {
    rig.automate("mix", "0");
    load_bursts(rig, 1);
    rig.click("Loop the guide");
    play(rig, &vec![0.0; SECOND / 4]);

    rig.live.set_bouncing(true);
    let track = [bursts(1, RATE, 2), vec![0.0; 2 * SECOND]].concat();
    let (heard, latency) = (play(rig, &track), Transfer::latency(RATE as f32));
    assert!(difference_db(&heard[latency..], &track[..SECOND]) < -90.0);
    rig.until_at_rest();
    assert!(rig.sees("Play the guide") && !rig.sees("Take 2"));
}

pub fn the_take_follows_the_controls_until_it_is_dragged_out(rig: &mut Rig<Transfer>) {
    load_bursts(rig, 1);
    rig.click("Stop the guide");
    rig.until_seen("Take 1");
    rig.automate("gain", "-6");
    rig.until_at_rest();
    assert!(!rig.sees("Take 2"));
    let file = drag_out(rig, "Take 1");
    let quiet = left(&file);

    rig.automate("gain", "0");
    rig.until_at_rest();
    let louder_db = 10.0 * (energy(&left(&drag_out(rig, "Take 2"))) / energy(&quiet)).log10();
    assert!((louder_db - 6.0).abs() < 0.3, "{louder_db}");
    assert!(drag_out(rig, "Take 1") == file && left(&file) == quiet);

    rig.click("New takes");
    let [one, other] = ["Take 3", "Take 6"].map(|take| left(&drag_out(rig, take)));
    assert!((SECOND..SECOND + SECOND / 10).contains(&one.len()) && peak(&one[..SECOND / 3]) < 1e-3);
    assert!(difference_db(&one, &other[..SECOND]) > -10.0);
    rig.click("Remove the guide");
    rig.click("New takes");
    assert!(peak(&left(&drag_out(rig, "Take 10"))[..SECOND]) > 0.01, "takes are of a note again");
}

pub fn a_bad_guide_is_explained_and_nothing_is_lost(rig: &mut Rig<Transfer>) {
    load_bursts(rig, 1);
    rig.until_seen("Take 1");
    let sound = rig.patch();

    let text = rig.folder.path().join("notes.wav");
    std::fs::write(&text, "Not a sound, whatever its name says.").unwrap();
    let long = Audio { rate: 8000, channels: vec![bursts(121, 8000, 1)] };
    let wide = Audio { rate: 8000, channels: vec![bursts(1, 8000, 1); 33] };
    for (path, cause) in [
        (text.clone(), "notes.wav: "),
        (rig.folder.path().join("gone.wav"), "gone.wav: "),
        (rig.folder.path().to_owned(), "this is a folder"),
        (rig.record("hush.wav", vec![0.0; 9000]), "hush.wav: the recording is silent"),
        (rig.record("tick.wav", vec![0.5, -0.5]), "tick.wav: the recording is too short"),
        (write(rig, "long.wav", &long), "long.wav: the recording is longer than the limit of 120 s"),
        (write(rig, "wide.wav", &wide), "wide.wav: it has 33 channels, and a guide can have 32"),
    ] {
        drop_on_bar(rig, &[&path]);
        rig.until_seen(cause);
        assert!(rig.area("Dismiss").top() > rig.area("Guide").bottom(), "the error covers the bar");
        rig.click("Dismiss");
    }
    drop_on_bar(rig, &[&text, &text]);
    rig.until_seen("guide is one file");

    assert!(rig.patch() == sound && rig.sees("growl.wav") && !rig.sees("Take 2"));
    let (heard, take) = (play(rig, &vec![0.0; SECOND]), left(&drag_out(rig, "Take 1")));
    let latency = Transfer::latency(RATE as f32);
    assert!(difference_db(&heard[latency..], &take[..SECOND - latency]) < -90.0, "the old guide plays on");
}

pub fn only_a_file_that_is_dropped_on_the_bar_is_a_guide(rig: &mut Rig<Transfer>) {
    let path = rig.record("creak.wav", bursts(1, RATE, 1));
    let picture = rig.area("Guide").center() + [300.0, -150.0].into();
    drop_at(rig, picture, &[&path]);
    rig.until_seen("Stop learning");
    assert!(!rig.sees("the guide"));
}

#[cfg(target_os = "linux")]
pub fn a_chosen_guide_is_calibrated_to(rig: &mut Rig<Transfer>) {
    let path = rig.record("whisper.wav", bursts(2, RATE, 1).iter().map(|x| 0.05 * x).collect());
    rig.click("Guide");
    rig.until_seen("Folder or file");
    rig.click("Folder or file");
    rig.ui.key_press_modifiers(rustle_ui::egui::Modifiers::COMMAND, rustle_ui::egui::Key::A);
    rig.enter(path.to_str().unwrap());
    rig.until_seen("Stop the guide");
    rig.click("Stop the guide");
    rig.click("Calibrate");
    rig.until_seen("The guide now spans what the model learned");
    assert!(rig.value("sensitivity") > 20.0);

    rig.until_at_rest();
    let expected = rig.folder.path().join("expected.wav");
    render(&path, &expected, &["--calibrate"]);
    assert!(left(&drag_out(rig, "Take 1"))[..2 * SECOND] == left(&expected));
}

/// A lock shows only when it is contended, so a third thread keeps the link's busy.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn the_audio_thread_neither_allocates_nor_waits(rig: &mut Rig<Transfer>) {
    use crate::watch::{caught, watch};
    use rustle_shell::Live;
    use rustle_ui::Host;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    /// Ends the other threads, also if the test fails.
    struct Finish<'a>(&'a AtomicBool);
    impl Drop for Finish<'_> {
        fn drop(&mut self) {
            self.0.store(true, Relaxed);
        }
    }

    watch(&mut || drop(std::hint::black_box(Box::new(1))));
    assert_eq!(caught(), (2, 0), "the watch sees the heap");
    let (session, values, is_done) = (rig.session.clone(), rig.host.values(), AtomicBool::new(false));
    let mut live = Live::new(&session, RATE as f32);
    let performance = [bursts(1, RATE, 3), vec![0.0; 2 * SECOND]].concat();
    std::thread::scope(|scope| {
        let _finish = Finish(&is_done);
        scope.spawn(|| {
            for input in performance.chunks(480).cycle().take_while(|_| !is_done.load(Relaxed)) {
                watch(&mut || {
                    live.catch_up(&values, false);
                    live.render([input; 2], [input; 2], [&mut [0.0; 480], &mut [0.0; 480]]);
                });
                std::thread::sleep(std::time::Duration::from_millis(3));
            }
        });
        scope.spawn(|| {
            while !is_done.load(Relaxed) {
                session.link.is_connected();
            }
        });
        rig.until_seen("Take 1");
        // One guide plays to its end, and others are replaced, stopped and removed on the way.
        drop_on_bar(rig, &[&rig.record("short.wav", bursts(1, RATE, 1))]);
        rig.until_seen("Play the guide");
        rig.click("Loop the guide");
        for name in ["first.wav", "second.wav"] {
            drop_on_bar(rig, &[&rig.record(name, bursts(1, RATE, 1))]);
            rig.until_seen(name);
        }
        ["Stop the guide", "Play the guide", "Remove the guide"]
            .into_iter()
            .for_each(|label| rig.click(label));
        rig.until_seen("Recording a take");
    });
    assert_eq!(caught(), (0, 0));
}
