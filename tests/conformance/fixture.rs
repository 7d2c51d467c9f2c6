//! One plugin under test, with its command line and scratch files.

use rustle_dsp::{Complex64, damped, random::Random};
use rustle_files::wav_writer::{self, Depth};
use rustle_files::{Audio, Source};
use rustle_tests::{Action, Bundle, Player, Plugin, Script, Stereo};
use serde_json::{Value, json};
use std::cell::Cell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

pub const RATE: u32 = 48_000;
pub const SECOND: usize = RATE as usize;
pub const NOTE: &Script = &[(0, Action::On(60, 100))];
/// For plugins that train: only the first steps, which do not depend on the clock.
pub const BUDGET_S: &str = "0.01";

/// Whether the slowest rows try everything, as in `cargo xtask soak`.
pub fn is_thorough() -> bool {
    std::env::var_os("RUSTLE_THOROUGH").is_some()
}

/// Asks `find` until it has an answer. Only what will never happen takes this long, however busy the computer is.
#[track_caller]
pub fn until<T>(what: &str, mut find: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(180);
    loop {
        if let Some(found) = find() {
            return found;
        }
        assert!(Instant::now() < deadline, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Unless it is thorough, the first, the last and two between.
pub fn some<T>(all: Vec<T>) -> Vec<T> {
    let last = all.len() - 1;
    let is_kept = |index: &usize| is_thorough() || (0..=3).any(|third| third * last / 3 == *index);
    all.into_iter().enumerate().filter(|(index, _)| is_kept(index)).map(|(_, item)| item).collect()
}

/// The folder of the bundles under test. `cargo xtask wine` names it.
pub fn bundles() -> PathBuf {
    let usual = || Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("bundled");
    std::env::var_os("RUSTLE_BUNDLES").map_or_else(usual, PathBuf::from)
}

pub fn bundle() -> Bundle {
    Bundle::load(&bundles().join("Rustle.clap")).unwrap()
}

pub fn executable() -> PathBuf {
    let usual =
        || bundles().with_file_name("release").join("rustle").with_extension(std::env::consts::EXE_EXTENSION);
    std::env::var_os("RUSTLE_OTHER").map_or_else(usual, PathBuf::from)
}

/// A preset document as the state that a CLAP host keeps.
pub fn state_of(document: &Value) -> Vec<u8> {
    let json = json!({ "params": {}, "fields": { "rustle": document.to_string() } }).to_string();
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

pub fn document_of(state: &[u8]) -> Value {
    serde_json::from_str(
        serde_json::from_slice::<Value>(&state[8..]).unwrap()["fields"]["rustle"].as_str().unwrap(),
    )
    .unwrap()
}

/// `document` as saved while `file` was being analysed.
pub fn with_pending(document: &Value, file: &Path) -> Value {
    let source =
        Source::from_bytes(&file.file_name().unwrap().to_string_lossy(), std::fs::read(file).unwrap());
    let mut document = document.clone();
    document["pending"] =
        json!({ "sources": [source], "lesson": { "budget_s": BUDGET_S.parse::<f64>().unwrap() } });
    document
}

pub struct Subject {
    pub bundle: Bundle,
    pub clap_id: String,
    /// As the command line knows it.
    pub id: String,
    pub folder: tempfile::TempDir,
    lines_read: Cell<usize>,
}

/// Dropped in this order, which deactivates the plugin before it is destroyed.
pub struct Running {
    pub player: Player,
    pub plugin: Plugin,
}

fn log() -> String {
    std::fs::read_to_string(std::env::var_os("NICE_LOG").unwrap()).unwrap_or_default()
}

impl Subject {
    pub fn new(clap_id: &str) -> Self {
        let id = clap_id.rsplit('.').next().unwrap().to_owned();
        Self {
            bundle: bundle(),
            clap_id: clap_id.to_owned(),
            id,
            folder: tempfile::tempdir().unwrap(),
            lines_read: log().lines().count().into(),
        }
    }

    /// Waits for the next line that a plugin logs with all these words. The log is written by a
    /// thread of its own.
    #[track_caller]
    pub fn assert_reported(&self, words: &[&str]) {
        let has_words = |(_, line): &(usize, &str)| words.iter().all(|word| line.contains(word));
        let find =
            || log().lines().enumerate().skip(self.lines_read.get()).find(has_words).map(|found| found.0);
        self.lines_read.set(1 + until(&format!("{words:?} in the log"), find));
    }

    /// No voice has panicked or blown up since the log was last read. The engine would have played on without it.
    #[track_caller]
    pub fn assert_no_fault(&self) {
        let first = self.lines_read.get();
        // Once this is in the log, so is all that came before it.
        assert!(self.plugin(None).load(b"").is_err());
        self.assert_reported(&["cut short"]);
        assert_eq!(log().lines().skip(first).find(|line| line.contains("internal error")), None);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn plugin(&self, document: Option<&Value>) -> Plugin {
        let mut plugin = self.bundle.instantiate(&self.clap_id).unwrap();
        document.inspect(|document| plugin.load(&state_of(document)).unwrap());
        plugin
    }

    pub fn start(&self, document: Option<&Value>, rate: u32) -> Running {
        let mut plugin = self.plugin(document);
        Running { player: plugin.activate(rate).unwrap(), plugin }
    }

    /// An instance whose host says that it is bouncing.
    pub fn start_offline(&self, document: &Value) -> Running {
        let mut plugin = self.plugin(Some(document));
        plugin.set_offline().unwrap();
        Running { player: plugin.activate(RATE).unwrap(), plugin }
    }

    /// Runs `rustle COMMAND <id> ARGUMENTS` in the scratch folder.
    pub fn run(&self, command: &str, arguments: &[&str]) -> Output {
        Command::new(executable())
            .args([command, &self.id])
            .args(arguments)
            .current_dir(&self.folder)
            .output()
            .unwrap()
    }

    /// A file as the plugin would play it: late by its latency.
    pub fn heard(&self, file: &Path) -> Stereo {
        let latency = self.start(None, RATE).plugin.latency();
        let late = |channel: Vec<f32>| {
            std::iter::repeat_n(0.0, latency)
                .chain(channel)
                .chain(std::iter::repeat(0.0))
                .take(SECOND / 2)
                .collect()
        };
        Audio::read(file).unwrap().stereo().map(late)
    }

    /// Half a second from the command line, and the preset that it saved.
    pub fn render(&self, arguments: &[&str]) -> (Stereo, Value) {
        let fixed = ["-o", "out.wav", "--bits", "32f", "--seconds", "0.5", "--save-preset", "out.rustle"];
        let output = self.run("render", &[arguments, &fixed, &["--learn-seconds", BUDGET_S]].concat());
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let document = serde_json::from_slice(&std::fs::read(self.path("out.rustle")).unwrap()).unwrap();
        (self.heard(&self.path("out.wav")), document)
    }

    /// Every factory preset, and one made from a recording: name, command-line audio and document.
    pub fn presets(&self) -> Vec<(String, Stereo, Value)> {
        type Presets = Vec<(String, Stereo, Value)>;
        static CACHE: LazyLock<Mutex<HashMap<String, Presets>>> = LazyLock::new(Mutex::default);
        let render_all = || {
            let names = String::from_utf8(self.run("presets", &[]).stdout).unwrap();
            self.record("recording.wav", 2);
            let factory = names.lines().map(|name| (name, self.render(&["--preset", name])));
            let all = factory.chain([("a recording", self.render(&["recording.wav"]))]);
            all.map(|(name, (audio, document))| (name.to_owned(), audio, document)).collect()
        };
        CACHE.lock().unwrap().entry(self.id.clone()).or_insert_with(render_all).clone()
    }

    /// The documents of the presets whose parameters differ, so that each way of playing is tried.
    pub fn scenes(&self) -> Vec<(String, Value)> {
        some(self.all_scenes())
    }

    pub fn all_scenes(&self) -> Vec<(String, Value)> {
        let mut presets = self.presets();
        presets.dedup_by_key(|(_, _, document)| {
            (document["params"].clone(), document["patch"]["sources"].clone())
        });
        presets.into_iter().map(|(name, _, document)| (name, document)).collect()
    }

    /// Writes a stereo recording of ringing, noisy hits, one a second.
    pub fn record(&self, name: &str, hits: usize) -> PathBuf {
        let mut random = Random::new(7);
        let mut channels = vec![vec![0.0f32; hits * 44_100]; 2];
        for start in (0..hits).map(|hit| 2000 + hit * 44_100) {
            for channel in &mut channels {
                for angle in [0.031, 0.083, 0.21, 0.47] {
                    damped::add(
                        &mut channel[start..],
                        Complex64::new(-2e-4, angle),
                        Complex64::new(0.0, random.between(0.05, 0.15).into()),
                    );
                }
                channel[start..]
                    .iter_mut()
                    .zip(0..20_000)
                    .for_each(|(x, n)| *x += 0.08 * random.bell() * (-n as f32 / 2000.0).exp());
            }
        }
        wav_writer::write(&self.path(name), &Audio { rate: 44_100, channels }, Depth::Int24).unwrap();
        self.path(name)
    }
}

impl Running {
    /// Half a second of the default note at the start of the timeline, from silence.
    pub fn note(&mut self) -> Stereo {
        self.player.reset();
        self.player.position = Some(0);
        self.player.play(NOTE, SECOND / 2).unwrap()
    }

    /// Notes, and every parameter jumping about, for `frames`.
    pub fn busy_script(&mut self, frames: usize, seed: u64) -> Vec<(usize, Action)> {
        let (parameters, mut random) = (self.plugin.parameters(), Random::new(seed));
        let mut action = |n: usize| {
            let (key, parameter) = (48 + random.index(24) as u8, &parameters[random.index(parameters.len())]);
            let action = match n % 8 {
                0 => Action::On(key, 1 + random.index(127) as u8),
                4 => Action::Off(key),
                _ => Action::Set(
                    parameter.id,
                    parameter.max * f64::from(random.between(-0.1, 1.1).clamp(0.0, 1.0)),
                ),
            };
            (n * 150 + random.index(150), action)
        };
        (0..frames / 150).map(&mut action).collect()
    }
}
