"""The standalone under Wine, worked with a real pointer."""

import json
import os
from contextlib import ExitStack

import editor
import other
import pytest
from desktop import Desktop, until
from suite import instrument_id, plugin_names
from test_desktop import carry_a_take, play_a_take

pytestmark = pytest.mark.daw


@pytest.fixture
def screen():
    with ExitStack() as programs:
        yield Desktop(os.environ["DISPLAY"], programs)


def open_standalone(screen, instrument, besides=()):
    program = other.RUSTLE.with_name("rustle-standalone.exe")
    process = screen.start([*other.RUNNER, program, instrument, "--backend", "dummy"], os.environ)
    return process, editor.wait_until_drawn(screen.window("^Rustle ", besides))


@pytest.mark.parametrize("name", plugin_names())
def test_it_draws_and_ends_when_it_is_closed(name, screen):
    process, window = open_standalone(screen, instrument_id(name))
    assert window.title().strip() == name
    window.do(f"windowactivate --sync {window.id} key alt+F4")
    assert process.wait(180) == 0


@pytest.mark.parametrize("source", ["windows", "linux"])
def test_a_file_from_another_program_loads(source, screen, home):
    """Wine makes a list of files of its own from Linux's drag, as Explorer would."""
    giver = (
        open_standalone(screen, "impact")[1] if source == "windows" else editor.open_standalone(screen, home, "impact")
    )
    giver.place((0, 0))
    taker = open_standalone(screen, "impact", besides=[giver])[1]
    taker.place((1100, 0))
    play_a_take(giver)
    carry_a_take(giver, home / "Renders", taker, (500, 300))
    until("the recent files", (home / "settings.json").exists)
    (recent,) = json.loads((home / "settings.json").read_text(encoding="utf-8"))["recent"]
    assert recent == "Z:" + str(next((home / "Renders").iterdir())).replace("/", "\\")
