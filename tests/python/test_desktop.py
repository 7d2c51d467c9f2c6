"""The editor on a desktop: in Ardour's window, and as the standalone."""

import contextlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import editor
import pytest
import soundfile
from ardour import Ardour
from desktop import until
from suite import difference_db, instrument_id, plugin_names

pytestmark = [pytest.mark.daw, pytest.mark.skipif(sys.platform != "linux", reason="drives X11")]

OUT_OF_THE_STRIP = [editor.FIRST_TAKE, (130, 600)]
UNDER_THE_TRACKS = (450, 900)


def play_a_take(window):
    """The second click ends a sustained note, or plays another. Only a take's waveform has any colour there."""
    for _ in range(2):
        window.click(editor.PLAY)
        window.do("sleep 1.5")
    until("the take", lambda: window.saturation((100, 625), (60, 30)) > 40)


def carry_a_take(window, renders, onto, at):
    """Nothing shows that a press has been seen. If no frame came between it and the move, the hand goes more slowly."""

    def has_file():
        return any(renders.glob("*.wav"))

    for hesitation_s in (0.5, 2, 8, 32):
        window.hold(OUT_OF_THE_STRIP, hesitation_s)
        with contextlib.suppress(TimeoutError):
            until("the file", has_file, 4 * hesitation_s)
            break
        window.let_go()
    assert has_file()
    for short in range(40, -1, -5):
        onto.point((at[0] - short, at[1]))
    onto.let_go()


def drag_a_take(ardour, screen, session, track, name):
    """Onto the timeline. Returns the saved project, the editor, and whether the project has changed since."""
    timeline, frame = ardour.show(screen, session, track)
    timeline.place((0, 0))
    timeline.do(f"windowsize {timeline.id} 1400 1100 sleep 0.5")
    frame.place((1100, 0))
    window = editor.wait_until_drawn(screen.window(f"^{name}$"))

    def is_modified():
        return timeline.title().startswith("*")

    def save():
        file = session / "scene.ardour"
        before = file.stat().st_mtime_ns

        def is_saved():
            timeline.do(f"windowactivate --sync {timeline.id} key ctrl+s sleep 1")
            return file.stat().st_mtime_ns != before and not is_modified()

        until("the project to be saved", is_saved)
        return ElementTree.parse(file)

    def saved_with_take():
        project = save()
        regions = project.findall("Playlists/Playlist/Region[@type='audio']")
        return any("_Rustle_" in region.get("name") for region in regions) and project

    save()
    play_a_take(window)
    carry_a_take(window, Path(os.environ["RUSTLE_HOME"], "Renders"), timeline, UNDER_THE_TRACKS)
    until("Ardour to take the file", lambda: is_modified() and screen.ask("find", session, "-name", "*_Rustle_*.wav"))
    return until("its region", saved_with_take), window, is_modified


def test_a_dragged_take_lands_on_ardours_timeline(screen, home, tmp_path):
    ardour, session = Ardour(tmp_path / "user"), tmp_path / "scene"
    ardour.insert(session, {"Rustle": "Rustle Transfer"})
    project, window, is_modified = drag_a_take(ardour, screen, session, "Rustle", "Rustle Transfer")

    (rendered,) = (home / "Renders").iterdir()
    (region,) = project.findall("Playlists/Playlist/Region[@type='audio']")
    take = soundfile.read(rendered)[0]
    for channel in range(2):
        source = project.find(f"Sources/Source[@id='{region.get(f'source-{channel}')}']")
        landed = soundfile.read(session / "interchange/scene/audiofiles" / source.get("name"))[0]
        assert difference_db(take[:, channel], landed) < -120
    assert region.get("name").startswith(rendered.stem)

    window.click(editor.NEXT_PRESET)
    until("another sound to count as an unsaved change", is_modified)


def test_a_file_dropped_on_the_standalone_loads(screen, home):
    giver = editor.open_standalone(screen, home, "impact")
    giver.place((0, 0))
    taker = editor.open_standalone(screen, home, "impact", besides=[giver])
    taker.place((1100, 0))
    play_a_take(giver)
    carry_a_take(giver, home / "Renders", taker, (500, 300))
    until("the recent files", (home / "settings.json").exists)
    recent = json.loads((home / "settings.json").read_text(encoding="utf-8"))["recent"]
    assert recent == [str(file) for file in (home / "Renders").iterdir()]


def test_a_file_dropped_on_the_guide_bar_drives_the_sound(screen, home):
    giver = editor.open_standalone(screen, home, "impact")
    giver.place((0, 0))
    taker = editor.open_standalone(screen, home, "transfer", besides=[giver])
    taker.place((1100, 0))
    play_a_take(giver)
    carry_a_take(giver, home / "Renders", taker, editor.GUIDE_BAR)
    until("the guide's take", lambda: taker.saturation((100, 625), (60, 30)) > 40)


@pytest.mark.parametrize("name", plugin_names())
def test_the_standalone_opens_and_ends_on_ctrl_c(name, screen):
    process = screen.start(editor.standalone(instrument_id(name)), os.environ)
    editor.wait_until_drawn(screen.window(f"^{name}$"))
    process.send_signal(signal.SIGINT)
    assert process.wait(180) == 128 + signal.SIGINT


def test_the_standalone_names_its_instruments():
    result = subprocess.run(editor.standalone("kazoo"), capture_output=True, text=True, timeout=180, check=False)
    assert result.returncode == 1 and "kazoo" in result.stderr and "impact" in result.stderr
