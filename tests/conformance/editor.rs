//! Row 15: the editor in a host's window.

use crate::fixture::{RATE, Running, Subject, bundles, is_thorough, until};
use crate::process::threads;
use crate::screen::system::{self, SPACE};
use crate::screen::{Area, Frame};
use crate::signal::assert_same;
use clack_extensions::gui::GuiSize;
use rustle_ui::egui::Color32;
use rustle_ui::preferences::Preferences;
use rustle_ui::{DEFAULT_SIZE, theme};

/// In the frame that all editors share, at the default size.
const CLICK_LOAD: &str = "mousemove 58 74 click 1";
const CLICK_CHOOSE: &str = "mousemove 100 113 click 1";
const CLICK_PRESETS: &str = "mousemove 520 26 click 1";
/// Where each menu covers the background between two panels or their edge, and the search field in the presets' menu.
const LOAD_MENU: Area = [30, 92, 100, 3];
const PRESETS_MENU: Area = [500, 46, 40, 4];
const SEARCH: Area = [400, 50, 240, 30];
const FIRST_TAKE: Area = [100, 625, 60, 30];

/// The background reaches all four corners, and the panels stand their margin in from the sides.
fn is_filled(frame: &Frame, scale: f64) -> bool {
    let (GuiSize { width, height }, points) = (frame.size, |points: f64| (points * scale) as u32);
    let is = |colour: Color32, (x, y)| {
        frame.pixel(x, y) == u32::from_be_bytes([0, colour.r(), colour.g(), colour.b()])
    };
    let (middle, controls) = (height / 2, height - points(160.0));
    [(0, 0), (width - 1, 0), (0, height - 1), (width - 1, height - 1), (width - points(10.0), middle)]
        .into_iter()
        .all(|at| is(theme::BACKGROUND, at))
        && [(points(14.0), middle), (width - points(15.0), middle), (width - points(15.0), controls)]
            .into_iter()
            .all(|at| is(theme::PANEL, at))
}

/// The window is the same code in every plugin, so its slowest rows are given to one.
pub fn stands_for_all(subject: &Subject) -> bool {
    is_thorough() || subject.bundle.ids()[0] == subject.clap_id
}

pub fn open(running: &mut Running, scale: f64) -> Frame {
    let frame = Frame::open(running, scale);
    frame.until(running, &format!("the content to fill {:?} at {scale}x", frame.size), |frame, _| {
        is_filled(frame, scale)
    });
    frame
}

fn open_dialog(frame: &Frame, running: &mut Running) {
    frame.act_and_see(running, CLICK_LOAD, LOAD_MENU);
    frame.act(CLICK_CHOOSE);
    frame.until(running, "the desktop's dialog", |_, _| system::has_dialog());
}

pub fn eight_editors_open_and_close_also_under_a_dialog(subject: &Subject) {
    let last = if stands_for_all(subject) { 7 } else { 1 };
    let mut instances: Vec<Running> = (0..=last).map(|_| subject.start(None, RATE)).collect();
    let expected = instances[0].note();
    let mut after_first_round = None;
    for round in 0..3 {
        let frames: Vec<Frame> = instances.iter_mut().map(|running| open(running, 1.0)).collect();
        open_dialog(&frames[last], &mut instances[last]);
        frames.into_iter().zip(&mut instances).for_each(|(frame, running)| frame.close(running));
        if round == 2 {
            instances[last] = subject.start(None, RATE);
        }
        // The dialog answers when its editor, and at last its plugin, have gone.
        system::cancel_dialog();
        let most = *after_first_round.get_or_insert_with(|| threads(""));
        until("the editors' threads to go", || (threads("") <= most).then_some(()));
    }
    // A thread that has drawn calls into EGL as it ends, which may be after the last editor has closed.
    #[cfg(target_os = "linux")]
    assert!(std::fs::read_to_string("/proc/self/maps").unwrap().contains("libEGL.so"), "EGL was unloaded");
    instances
        .iter_mut()
        .for_each(|running| assert_same(&expected, &running.note(), "after its editor closed"));
}

/// The dialog's thread would return into code that is no longer there.
pub fn the_library_may_be_unloaded_under_a_dialog(subject: &Subject) {
    // Nothing else has this copy loaded.
    let copy = subject.path("Copy.clap");
    std::fs::copy(bundles().join("Rustle.clap"), &copy).unwrap();
    let mut apart = Subject::new(&subject.clap_id);
    apart.bundle = rustle_tests::Bundle::load(&copy).unwrap();
    let mut running = apart.start(None, RATE);
    let frame = open(&mut running, 1.0);
    open_dialog(&frame, &mut running);
    frame.close(&mut running);
    drop(running);
    drop(apart);
    assert!(threads("rustle-dialog") > 0);
    system::cancel_dialog();
}

#[cfg(target_os = "linux")]
pub fn a_window_is_gone_once_it_is_closed(subject: &Subject) {
    let running = &mut subject.start(None, RATE);
    for _ in 0..10 {
        let frame = open(running, 1.0);
        until("its thread", || (threads("rustle-x11") == 1).then_some(()));
        frame.close(running);
        assert_eq!(threads("rustle-x11"), 0);
    }
}

pub fn the_content_fills_the_window_at_any_scale(subject: &Subject) {
    for scale in system::scales() {
        let mut running = subject.start(None, RATE);
        let frame = open(&mut running, scale);
        assert_eq!(
            [frame.size.width, frame.size.height],
            DEFAULT_SIZE.map(|points| (f64::from(points) * scale) as u32)
        );
        frame.close(&mut running);
    }
}

pub fn the_window_opens_at_the_users_zoom(subject: &Subject) {
    if !stands_for_all(subject) {
        return;
    }
    // Each would inherit a size that the one before had stored wrongly.
    for zoom in [0.75, 1.5, 1.0] {
        Preferences::update(|preferences| preferences.set_zoom(zoom)).unwrap();
        let mut running = subject.start(None, RATE);
        let frame = Frame::open(&mut running, 1.0);
        frame.until(&mut running, "the zoomed content", |frame, _| is_filled(frame, zoom.into()));
        assert_eq!([frame.size.width, frame.size.height], DEFAULT_SIZE.map(|points| (points * zoom) as u32));
        frame.close(&mut running);
    }
}

pub fn the_content_follows_the_window_and_its_size_is_kept(subject: &Subject) {
    let (mut running, size) = (subject.start(None, RATE), GuiSize { width: 1311, height: 803 });
    let mut frame = open(&mut running, 1.0);
    frame.resize(&mut running, size);
    frame.until(&mut running, "the content to follow", |frame, _| is_filled(frame, 1.0));
    frame.close(&mut running);
    std::fs::remove_file(rustle_files::folders::home().unwrap().join("settings.json")).unwrap();

    let mut restored = subject.start(None, RATE);
    restored.plugin.load(&running.plugin.save().unwrap()).unwrap();
    let frame = open(&mut restored, 1.0);
    assert_eq!(frame.size, size);
    frame.close(&mut restored);
    std::fs::remove_file(rustle_files::folders::home().unwrap().join("settings.json")).unwrap();
}

pub fn keys_that_no_field_wants_reach_the_host(subject: &Subject) {
    let running = &mut subject.start(None, RATE);
    let frame = open(running, 1.0);
    let space_reaches_the_host = |running: &mut Running, after: &str| {
        frame.pause(running);
        frame.window.keys();
        frame.act("key space");
        let mut keys = Vec::new();
        frame.until(running, &format!("a space after {after}"), |frame, _| {
            keys.extend(frame.window.keys());
            keys.contains(&SPACE)
        });
        assert_eq!(keys.iter().filter(|&&key| key == SPACE).count(), 1);
    };
    frame.act("mousemove 300 26 click 1");
    space_reaches_the_host(running, "a click");

    let closed = frame.pixels(PRESETS_MENU);
    frame.act_and_see(running, CLICK_PRESETS, PRESETS_MENU);
    frame.pause(running);
    frame.act_and_see(running, "key space", SEARCH);
    frame.pause(running);
    assert!(frame.window.keys().is_empty(), "the search field wanted it");

    frame.act("key Escape");
    frame.until(running, "the menu to close", |frame, _| frame.pixels(PRESETS_MENU) == closed);
    space_reaches_the_host(running, "Escape");
    frame.act("key Tab");
    space_reaches_the_host(running, "Tab");
    // There, keys with Alt are messages of another kind.
    #[cfg(windows)]
    {
        frame.act("key alt+j");
        frame.until(running, "Alt+J", |frame, _| frame.window.keys().contains(&b'J'));
    }
    frame.close(running);
}

/// Plays a note, and waits until its take is in the strip.
pub fn play_a_take(frame: &Frame, running: &mut Running) -> rustle_tests::Stereo {
    let played = running.note();
    running.player.play(&[(0, rustle_tests::Action::Off(60))], 64).unwrap();
    // Only a take's waveform has any colour there, and until that is drawn there is nothing to drag.
    let is_coloured = |pixel: &u32| {
        let [_, parts @ ..] = pixel.to_be_bytes();
        parts.iter().max().unwrap() - parts.iter().min().unwrap() > 40
    };
    frame.until(running, "the take", |frame, _| frame.pixels(FIRST_TAKE).iter().any(is_coloured));
    played
}

pub fn a_dragged_out_take_equals_the_plugin_and_the_command_line(subject: &Subject) {
    let running = &mut subject.start(None, RATE);
    let frame = open(running, 1.0);
    let played = play_a_take(&frame, running);
    let newest = || {
        rustle_files::folders::renders()
            .unwrap()
            .read_dir()
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .find(|path| path.extension().is_some())
    };
    // Nothing shows that a press has been seen. If no frame came between it and the move, the hand goes more slowly.
    let mut hesitations_s = (0..).map(|tries| 0.2 * f64::from(1 << tries));
    frame.until(running, "the file", |frame, running| {
        let wait = format!("sleep {}", hesitations_s.next().unwrap_or_default());
        frame.act(&format!("mousemove 130 640 {wait} mousedown 1 {wait} mousemove 130 600 {wait} mouseup 1"));
        frame.pause(running);
        newest().is_some()
    });
    let dragged = subject.heard(&newest().unwrap());
    assert_same(&played, &dragged, "the plugin");
    assert_same(&subject.render(&[]).0, &dragged, "the command line");
    frame.close(running);
    std::fs::remove_dir_all(rustle_files::folders::renders().unwrap()).unwrap();
}
