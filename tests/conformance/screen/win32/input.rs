//! The few of xdotool's commands that the rows use, as input to Windows.

use std::time::Duration;
use windows::Win32::Foundation::POINT;
use windows::Win32::UI::Input::KeyboardAndMouse::*;
use windows::Win32::UI::WindowsAndMessaging::{GetSystemMetrics, SM_CXSCREEN, SM_CYSCREEN};

fn send(input: INPUT) {
    // SAFETY: the size is that of what is passed.
    assert_eq!(unsafe { SendInput(&[input], size_of::<INPUT>() as i32) }, 1);
}

fn mouse(flags: MOUSE_EVENT_FLAGS, [dx, dy]: [i32; 2]) {
    let mi = MOUSEINPUT { dx, dy, dwFlags: flags, ..Default::default() };
    send(INPUT { r#type: INPUT_MOUSE, Anonymous: INPUT_0 { mi } });
}

fn point(x: i32, y: i32) {
    // SAFETY: it takes only a number.
    let [width, height] = [SM_CXSCREEN, SM_CYSCREEN].map(|side| unsafe { GetSystemMetrics(side) });
    // The screen is 65536 units each way. This is the middle of the pixel.
    let units = |pixel: i32, side: i32| (2 * pixel + 1) * 32_768 / side;
    mouse(MOUSEEVENTF_MOVE | MOUSEEVENTF_ABSOLUTE, [units(x, width), units(y, height)]);
}

fn key(name: &str, flags: KEYBD_EVENT_FLAGS) {
    let key = match name {
        "space" => VK_SPACE,
        "Escape" => VK_ESCAPE,
        "Tab" => VK_TAB,
        "alt" => VK_MENU,
        letter => VIRTUAL_KEY(letter.parse::<char>().unwrap().to_ascii_uppercase() as u16),
    };
    // SAFETY: it takes only numbers.
    let scan = unsafe { MapVirtualKeyW(key.0.into(), MAPVK_VK_TO_VSC) };
    let ki = KEYBDINPUT { wVk: key, wScan: scan as u16, dwFlags: flags, ..Default::default() };
    send(INPUT { r#type: INPUT_KEYBOARD, Anonymous: INPUT_0 { ki } });
}

/// Places are from `corner`. Every button is the left one.
pub fn perform(words: &str, corner: POINT) {
    let mut words = words.split(' ');
    while let Some(command) = words.next() {
        let argument = words.next().unwrap();
        match command {
            "mousemove" => {
                let [x, y] = [argument, words.next().unwrap()].map(|number| number.parse::<i32>().unwrap());
                point(corner.x + x, corner.y + y);
            }
            "mousedown" => mouse(MOUSEEVENTF_LEFTDOWN, [0, 0]),
            "mouseup" => mouse(MOUSEEVENTF_LEFTUP, [0, 0]),
            "click" => perform("mousedown 1 mouseup 1", corner),
            "key" => {
                argument.split('+').for_each(|name| key(name, KEYBD_EVENT_FLAGS::default()));
                argument.rsplit('+').for_each(|name| key(name, KEYEVENTF_KEYUP));
            }
            "sleep" => std::thread::sleep(Duration::from_secs_f64(argument.parse().unwrap())),
            other => panic!("there is no command {other}"),
        }
    }
}
