//! Rows 13 and 14: files that are wrong, and places that cannot be written.

use crate::fixture::{BUDGET_S, RATE, Subject, document_of, state_of, with_pending};
use crate::signal::assert_same;
use rustle_files::Audio;
use rustle_files::wav_writer::{self, Depth};
use std::process::Output;

#[track_caller]
fn assert_refused(output: &Output, words: &[&str]) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code().is_some_and(|code| code != 0), "it was not refused: {message}");
    assert!(message.lines().count() == 1 && words.iter().all(|word| message.contains(word)), "{message}");
}

pub fn bad_files_are_named_and_the_old_sound_plays_on(subject: &Subject) {
    let (_, expected, document) = subject.presets().remove(1);
    let wav = |name: &str, rate: u32, samples: Vec<f32>| {
        wav_writer::write(&subject.path(name), &Audio { rate, channels: vec![samples] }, Depth::Float32)
            .unwrap()
    };
    wav("a.wav", RATE, vec![0.0; 48_000]);
    wav("b.wav", RATE, vec![0.5]);
    wav("c.wav", 100, vec![0.5; 1_000_000]);
    std::fs::write(subject.path("d.wav"), "Dear diary").unwrap();
    std::fs::write(subject.path("e.wav"), "").unwrap();
    for (name, cause) in [
        ("a.wav", "silent"),
        ("b.wav", "too short"),
        ("c.wav", "limit"),
        ("d.wav", "not audio"),
        ("e.wav", "empty"),
    ] {
        assert_refused(&subject.run("render", &[name, "-o", "never.wav"]), &[name, cause]);
        assert_same(
            &expected,
            &subject.start_offline(&with_pending(&document, &subject.path(name))).note(),
            name,
        );
        subject.assert_reported(&[name, cause]);
    }

    let json = document.to_string();
    std::fs::write(subject.path("cut.rustle"), &json[..json.len() / 2]).unwrap();
    std::fs::write(subject.path("huge.rustle"), &json).unwrap();
    std::fs::File::options().write(true).open(subject.path("huge.rustle")).unwrap().set_len(1 << 32).unwrap();
    let mut prying = document.clone();
    prying["patch"]["sources"] =
        serde_json::json!([{ "name": "x", "sha256": subject.record("private.wav", 1) }]);
    std::fs::write(subject.path("prying.rustle"), prying.to_string()).unwrap();
    for (name, cause) in [("cut.rustle", "damaged"), ("huge.rustle", "limit"), ("prying.rustle", "malformed")]
    {
        assert_refused(&subject.run("render", &[name, "-o", "never.wav"]), &[name, cause]);
    }
    assert!(!subject.path("never.wav").exists());
}

pub fn a_missing_source_is_named_and_kept(subject: &Subject) {
    let (_, mut expected, mut document) = subject.presets().pop().unwrap();
    // Without its recording, Transfer's Detail plays fitted events, which have another waveform. Its bands stay the same.
    if let Some(detail) = document["params"].get_mut("detail") {
        *detail = 0.into();
        expected = subject.start(Some(&document), RATE).note();
    }
    let mut source: rustle_files::Source =
        serde_json::from_value(document["patch"]["sources"][0].clone()).unwrap();
    document["patch"]["sources"][0].as_object_mut().unwrap().remove("base64");
    let mut running = subject.start(None, RATE);
    running.plugin.load(&state_of(&document)).unwrap();
    subject.assert_reported(&["recording.wav: missing from the library; load the original"]);
    assert!(crate::signal::difference_db(&expected, &running.note()) <= 0.0, "another sound took its place");

    let saved = running.plugin.save().unwrap();
    assert_eq!(document_of(&saved)["patch"], document["patch"]);
    source.move_to_library().unwrap();
    running.plugin.load(&saved).unwrap();
    assert_same(&expected, &running.note(), "with the source in the library");
    std::fs::remove_dir_all(rustle_files::folders::library().unwrap()).unwrap();
}

pub fn any_path_works(subject: &Subject) {
    let (source, out, preset) =
        ("my sounds/café 金属 🔔.wav", "récit 出力 🎬/take one.wav", "préréglage 設定 🎛.rustle");
    subject.record(source, 1);
    let arguments = [source, "-o", out, "--save-preset", preset, "--bits", "32f", "--seconds", "0.5"];
    assert!(
        subject.run("render", &[&arguments[..], &["--learn-seconds", BUDGET_S]].concat()).status.success()
    );
    let (audio, document) = subject.render(&["--preset", preset]);
    assert_same(&subject.heard(&subject.path(out)), &audio, "through a preset");
    let mut running = subject.start(Some(&document), RATE);
    assert_same(&audio, &running.note(), "in the plugin");
    assert_eq!(
        document_of(&running.plugin.save().unwrap())["patch"]["sources"][0]["name"],
        "café 金属 🔔.wav"
    );
}

#[cfg(unix)]
pub fn failed_writes_are_reported_and_leave_nothing(subject: &Subject) {
    use std::fs::{self, Permissions};
    use std::os::unix::{fs::MetadataExt, fs::PermissionsExt, process::CommandExt};
    use std::process::Command;
    let (folder, rustle) = (subject.path("out"), subject.path("rustle"));
    fs::copy(crate::fixture::executable(), &rustle).unwrap();
    fs::create_dir(&folder).unwrap();
    fs::write(folder.join("kept.wav"), "old").unwrap();

    // A cap on file size fails a write part-way, as a full disk does.
    for arguments in ["-o out/kept.wav", "-o out/new --takes 3"] {
        let script =
            format!("trap '' XFSZ; ulimit -f 16; ./rustle render {} --seconds 2 {arguments}", subject.id);
        assert_refused(
            &Command::new("sh").args(["-c", &script]).current_dir(&subject.folder).output().unwrap(),
            &["out/", "cannot write"],
        );
    }
    fs::set_permissions(&subject.folder, Permissions::from_mode(0o755)).unwrap();
    fs::set_permissions(&folder, Permissions::from_mode(0o555)).unwrap();
    let mut command = Command::new(&rustle);
    if folder.metadata().unwrap().uid() == 0 {
        // Root may write anywhere.
        command.uid(65_534);
    }
    let output = command.args(["render", &subject.id, "-o"]).arg(folder.join("new.wav")).output().unwrap();
    fs::set_permissions(&folder, Permissions::from_mode(0o755)).unwrap();
    assert_refused(&output, &["new.wav", "permission denied"]);
    assert_eq!(fs::read(folder.join("kept.wav")).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
