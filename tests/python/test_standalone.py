"""The standalone as a program of its own: its keys, its nine instruments, its zoom and its memory."""

import json
import os
import signal
import sys

import editor
import pytest
from desktop import until

pytestmark = [pytest.mark.daw, pytest.mark.skipif(sys.platform != "linux", reason="drives X11")]

KNOCK_IN_THE_MENU = (60, 168)
ZOOM, ZOOM_150 = (224, 26), (224, 194)


def start(screen, *instrument):
    process = screen.start([editor.standalone("")[0], *instrument, "--backend", "dummy"], os.environ)
    window = editor.wait_until_drawn(screen.window("^Rustle "))
    window.do(f"windowactivate --sync {window.id}")
    return process, window


def end(process):
    process.send_signal(signal.SIGTERM)
    assert process.wait(180) == 128 + signal.SIGTERM


def last_sound(home, instrument):
    path = home / "Standalone" / f"{instrument}.json"
    return path.exists() and json.loads(json.loads(path.read_text(encoding="utf-8"))["fields"]["rustle"])


def has_a_take(window):
    return window.saturation((100, 625), (60, 30)) > 40


@pytest.mark.parametrize("key", ["space", "g"])
def test_a_key_plays(key, screen, home):
    _, window = start(screen, "impact")
    assert not has_a_take(window)
    window.do(f"key {key}")
    until("the take", lambda: has_a_take(window))


def test_the_window_switches_instruments_and_each_comes_back_as_it_was_left(screen, home):
    process, window = start(screen, "impact")
    for _ in range(2):
        window.click(editor.NEXT_PRESET)
        window.do("sleep 1")
    window.do("key ctrl+z")
    until("the sound to be kept", lambda: (kept := last_sound(home, "impact")) and kept["patch"]["name"] == "Pot Lid")

    window.click(editor.INSTRUMENTS)
    window.click(KNOCK_IN_THE_MENU)
    until("the switch", lambda: window.title().strip() == "Rustle Knock")
    window.do("sleep 1")
    until("a knock", lambda: window.do("key space sleep 1") or has_a_take(window))
    window.click(editor.NEXT_PRESET)
    window.do("sleep 1")
    end(process)
    assert last_sound(home, "knock")["patch"]["name"] == "Turn It Down"

    process, window = start(screen)
    assert window.title().strip() == "Rustle Knock"
    window.click(editor.NEXT_PRESET)
    until("the preset after the last", lambda: last_sound(home, "knock")["patch"]["name"] == "Let Me In")


def test_a_damaged_last_sound_is_put_aside(screen, home):
    (home / "Standalone").mkdir(parents=True)
    (home / "Standalone" / "impact.json").write_text('{"fields": {"rus', encoding="utf-8")
    process, _ = start(screen, "impact")
    end(process)
    assert (home / "Standalone" / "impact.json.bak").read_text(encoding="utf-8") == '{"fields": {"rus'
    assert last_sound(home, "impact")["patch"]["name"] == "Steel Pan"


def test_the_window_grows_with_the_zoom_and_opens_so_again(screen, home):
    def is_zoomed(window):
        return "1560x1050" in screen.ask("xdotool", "getwindowgeometry", window.id)

    process, window = start(screen, "impact")
    window.click(ZOOM)
    window.click(ZOOM_150)
    until("the window to grow", lambda: is_zoomed(window))
    end(process)
    screen.start(editor.standalone("steps"), os.environ)
    assert is_zoomed(screen.window("^Rustle Steps$"))
