//! An editor, with a host that records its gestures and an audio thread that the test turns by hand.

use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use rustle_core::{Patch, Preset, Values, param};
use rustle_files::Audio;
use rustle_files::wav_writer::{self, Depth};
use rustle_impact::Impact;
use rustle_shell::{Live, Session};
use rustle_ui::egui::{Key, Pos2, Rect, Role};
use rustle_ui::{DEFAULT_SIZE, Editable, Editor, Host};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub const RATE: u32 = 48_000;
/// Only what will never happen takes this long, however busy the computer is.
const PATIENCE: Duration = Duration::from_secs(180);

/// Calls a generic function for each of the nine instruments.
macro_rules! for_each_instrument {
    ($function:ident) => {
        $function(&mut Rig::<rustle_impact::Impact>::new());
        $function(&mut Rig::<rustle_texture::Texture>::new());
        $function(&mut Rig::<rustle_transfer::Transfer>::new());
        $function(&mut Rig::<rustle_steps::Steps>::new());
        $function(&mut Rig::<rustle_knock::Knock>::new());
        $function(&mut Rig::<rustle_morph::Morph>::new());
        $function(&mut Rig::<rustle_takes::Takes>::new());
        $function(&mut Rig::<rustle_motion::Motion>::new());
        $function(&mut Rig::<rustle_elements::Elements>::new());
    };
}
pub(crate) use for_each_instrument;

pub struct Recorded {
    pub values: Values,
    /// A letter for each call: begin, set, end and modified.
    pub calls: String,
}

#[derive(Clone)]
pub struct TestHost(pub Arc<Mutex<Recorded>>);

impl Host for TestHost {
    fn values(&self) -> Values {
        self.0.lock().unwrap().values
    }

    fn begin(&self, _: usize) {
        self.0.lock().unwrap().calls.push('b');
    }

    fn set(&self, index: usize, value: f32) {
        let mut recorded = self.0.lock().unwrap();
        recorded.values.0[index] = value;
        recorded.calls.push('s');
    }

    fn end(&self, _: usize) {
        self.0.lock().unwrap().calls.push('e');
    }

    fn mark_modified(&self) {
        self.0.lock().unwrap().calls.push('m');
    }
}

pub struct Rig<I: Editable = Impact> {
    pub ui: Harness<'static, Editor<I>>,
    pub session: Arc<Session<I>>,
    pub live: Live<I>,
    pub host: TestHost,
    pub folder: tempfile::TempDir,
}

impl<I: Editable> Rig<I> {
    pub fn new() -> Self {
        let initial = Preset::<I>::initial().unwrap();
        let session = Arc::new(Session::new(initial.patch, |_| {}));
        let host = TestHost(Arc::new(Mutex::new(Recorded { values: initial.values, calls: String::new() })));
        let (live, mut editor) = (Live::new(&session, RATE as f32), Editor::new(session.clone()));
        editor.open(host.clone());
        let ui = Harness::builder()
            .with_size(DEFAULT_SIZE)
            .with_step_dt(1.0 / 60.0)
            .build_ui_state(|ui, editor: &mut Editor<I>| editor.show(ui), editor);
        let mut rig = Self { ui, session, live, host, folder: tempfile::tempdir().unwrap() };
        rig.ui.run_steps(3);
        rig
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, is_done: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        loop {
            std::thread::sleep(Duration::from_millis(5));
            self.ui.step();
            if is_done(self) {
                return;
            }
            assert!(
                Instant::now() < deadline,
                "waited in vain for {what}; the error is {:?}",
                self.session.status().error
            );
        }
    }

    /// Waits until the editor has nothing more to draw or to render.
    #[track_caller]
    pub fn until_at_rest(&mut self) {
        self.ui.remove_cursor();
        self.until("rest", |rig| !rig.ui.ctx.has_requested_repaint());
    }

    pub fn sees(&self, words: &str) -> bool {
        self.ui.query_all_by_label_contains(words).next().is_some()
    }

    /// Whether something has exactly this label.
    pub fn shows(&self, label: &str) -> bool {
        self.ui.query_by_label(label).is_some()
    }

    pub fn count(&self, label: &str) -> usize {
        self.ui.query_all_by_label(label).count()
    }

    #[track_caller]
    pub fn until_seen(&mut self, words: &str) {
        self.until(words, |rig| rig.sees(words));
        self.ui.run_steps(2);
    }

    /// Waits until a sound of this name is playing.
    #[track_caller]
    pub fn until_playing(&mut self, name: &str) {
        self.until(name, |rig| rig.session.status().progress.is_none() && rig.patch().name == name);
        self.ui.run_steps(2);
    }

    pub fn patch(&self) -> Arc<Patch<I>> {
        self.session.status().patch
    }

    #[track_caller]
    pub fn area(&self, label: &str) -> Rect {
        self.ui.get_by_label(label).rect()
    }

    pub fn areas(&self, label: &str) -> Vec<Rect> {
        self.ui.query_all_by_label(label).map(|node| node.rect()).collect()
    }

    /// Long enough afterwards that the next click is no double click.
    #[track_caller]
    pub fn click(&mut self, label: &str) {
        self.ui.get_by_label(label).click();
        self.ui.run_steps(22);
    }

    #[track_caller]
    pub fn right_click(&mut self, label: &str) {
        self.ui.get_by_label(label).click_secondary();
        self.ui.run_steps(22);
    }

    /// Presses at the first point, moves through the others and lets go.
    pub fn drag(&mut self, points: &[Pos2]) {
        self.ui.hover_at(points[0]);
        self.ui.drag_at(points[0]);
        points.iter().for_each(|&point| self.ui.hover_at(point));
        self.ui.drop_at(points[points.len() - 1]);
        self.ui.run_steps(22);
    }

    /// Types into the field that has the focus.
    pub fn write(&mut self, text: &str) {
        self.ui.event(rustle_ui::egui::Event::Text(text.to_owned()));
        self.ui.run_steps(2);
    }

    pub fn enter(&mut self, text: &str) {
        self.write(text);
        self.ui.key_press(Key::Enter);
        self.ui.run_steps(3);
    }

    pub fn value(&self, id: &str) -> f32 {
        self.host.values().0[param::find::<I>(id).unwrap().0]
    }

    /// Sets a parameter as the host's automation would.
    pub fn automate(&mut self, id: &str, typed: &str) {
        let values = self.host.values().with::<I>(&[(id, typed)]).unwrap();
        self.host.0.lock().unwrap().values = values;
        self.ui.step();
    }

    /// The host's record since the last look, with runs of sets as one.
    pub fn calls(&self) -> String {
        let mut calls: Vec<char> = std::mem::take(&mut self.host.0.lock().unwrap().calls).chars().collect();
        calls.dedup_by(|a, b| *a == 's' && *b == 's');
        calls.into_iter().collect()
    }

    /// Runs the audio thread for as long as `input`, and returns the left channel.
    pub fn process(&mut self, input: &[f32]) -> Vec<f32> {
        let (mut left, mut right) = (vec![0.0; input.len()], vec![0.0; input.len()]);
        self.live.catch_up(&self.host.values(), true);
        self.live.render([input, input], [&[], &[]], [&mut left, &mut right]);
        left
    }

    /// Runs the editor and the audio thread side by side, as they run in a host. Returns the left channel.
    pub fn listen(&mut self, seconds: f32) -> Vec<f32> {
        let frames = (0..(seconds * 60.0) as usize).flat_map(|_| {
            self.ui.step();
            self.process(&[0.0; RATE as usize / 60])
        });
        frames.collect()
    }

    /// Waits for something that is made in the background to sound, and returns `seconds` from its first block.
    #[track_caller]
    pub fn until_heard(&mut self, seconds: f32) -> Vec<f32> {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let mut heard = self.listen(0.02);
            if rustle_dsp::peak(&heard) > 1e-3 {
                heard.extend(self.process(&vec![0.0; (seconds * RATE as f32) as usize]));
                return heard;
            }
            assert!(
                Instant::now() < deadline,
                "nothing sounded; the error is {:?}",
                self.session.status().error
            );
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// Lets all that sounds ring out.
    pub fn until_silent(&mut self) {
        for _ in 0..60 {
            self.ui.run_steps(30);
            if rustle_dsp::peak(&self.process(&[0.0; RATE as usize / 2])) < 1e-4 {
                return;
            }
        }
        panic!("it never falls silent");
    }

    pub fn press(&mut self, point: Pos2) {
        self.ui.hover_at(point);
        self.ui.drag_at(point);
    }

    /// The whole of the one label that has these words in it.
    #[track_caller]
    pub fn label_with(&self, words: &str) -> String {
        let node = self.ui.get_by_label_contains(words);
        node.accesskit_node().label().or(node.value()).unwrap()
    }

    /// What a closed menu or a switch says.
    #[track_caller]
    pub fn caption(&self, name: &str) -> String {
        self.ui.get_by_role_and_label(Role::Button, name).accesskit_node().description().unwrap()
    }

    /// The names in the menu that is open, in order.
    pub fn menu(&self) -> Vec<String> {
        self.ui.query_all_by_role(Role::MenuItem).filter_map(|row| row.accesskit_node().label()).collect()
    }

    pub fn key(&mut self, key: Key) {
        self.ui.key_press(key);
        self.ui.run_steps(4);
    }

    pub fn record(&self, name: &str, samples: Vec<f32>) -> PathBuf {
        let path = self.folder.path().join(name);
        wav_writer::write(&path, &Audio { rate: RATE, channels: vec![samples] }, Depth::Float32).unwrap();
        path
    }

    pub fn load(&mut self, path: &std::path::Path) {
        self.click("Load");
        self.click("Path");
        self.enter(&format!("\"{}\"", path.display()));
    }
}

/// A second of two modes, at 500 Hz and 3 kHz.
pub fn chime() -> Vec<f32> {
    let mode = |hz: f32, n: usize| {
        (std::f64::consts::TAU * f64::from(hz) * n as f64 / 48e3).sin() as f32
            * (-9.0 * n as f32 / 48e3).exp()
    };
    (0..48_000).map(|n| 0.4 * mode(500.0, n) + 0.2 * mode(3000.0, n)).collect()
}

/// Half a second each of a tone that dies away, at these frequencies.
pub fn pings(hz: &[f32]) -> Vec<f32> {
    let ping = |hz: f32| {
        let sample = move |n: usize| {
            0.5 * (std::f32::consts::TAU * hz * n as f32 / 48e3).sin() * (-18.0 * n as f32 / 48e3).exp()
        };
        (0..24_000).map(sample)
    };
    hz.iter().copied().flat_map(ping).collect()
}

/// The share of the energy that is within a twentieth of `hz`.
pub fn share_near(samples: &[f32], hz: f32) -> f32 {
    let size = samples.len().next_power_of_two();
    let mut fft = rustle_dsp::spectrum::Fft::new(size);
    let powers: Vec<f32> = fft.transform(samples.iter().copied()).iter().map(|bin| bin.norm_sqr()).collect();
    let [low, high] = [0.95, 1.05].map(|ratio| (ratio * hz * size as f32 / RATE as f32) as usize);
    powers[low..=high].iter().sum::<f32>() / powers.iter().sum::<f32>()
}

/// The largest difference in dB under the peak of `a`, which must be as long as `b` or silent past it.
pub fn difference_db(a: &[f32], b: &[f32]) -> f32 {
    let difference: Vec<f32> =
        a.iter().zip(b.iter().chain(std::iter::repeat(&0.0))).map(|(a, b)| a - b).collect();
    assert!(rustle_dsp::peak(a) > 0.01 && b.len() <= a.len());
    rustle_dsp::gain_to_db(rustle_dsp::peak(&difference) / rustle_dsp::peak(a))
}
