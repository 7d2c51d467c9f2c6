"""Where things are in the frame that all editors share, at its default size."""

import os
from collections.abc import Sequence
from pathlib import Path

from desktop import Desktop, Window, until

TARGET = Path(__file__).resolve().parents[1] / os.environ.get("CARGO_TARGET_DIR", "target")

PRESETS, NEXT_PRESET, LOAD, MORE = (520, 26), (658, 26), (58, 74), (994, 541)
INSTRUMENTS = (100, 26)
PLAY, FIRST_TAKE, NEW_TAKES, EXPORT = (44, 636), (130, 640), (960, 619), (940, 652)
GUIDE, GUIDE_BAR = (58, 454), (500, 454)
PANEL, PANEL_COLOUR = (15, 300), "1B1E25"


def standalone(instrument: str) -> list[str]:
    return [str(TARGET / "release" / "rustle-standalone"), instrument, "--backend", "dummy"]


def wait_until_drawn(window: Window) -> Window:
    until("the editor to draw", lambda: window.colour(PANEL) == PANEL_COLOUR)
    window.do("sleep 1")
    return window


def open_standalone(screen: Desktop, home: Path, instrument: str, besides: Sequence[Window] = ()) -> Window:
    screen.start(standalone(instrument), os.environ | {"RUSTLE_HOME": str(home)})
    return wait_until_drawn(screen.window("^Rustle ", besides))
