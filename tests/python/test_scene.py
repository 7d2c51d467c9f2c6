"""A short scene in Ardour, which outlives its sources and a move."""

import shutil
import sys

import ardour
import mido
import numpy as np
import pytest
from desktop import desktop
from suite import RATE, bursts, difference_db, instrument_id, record, render
from test_desktop import drag_a_take

pytestmark = [pytest.mark.daw, pytest.mark.skipif(sys.platform != "linux", reason="drives Debian's Ardour")]

SECONDS = 12


def note(start_s, length_s):
    times = [("note_on", start_s), ("note_off", length_s)]
    track = [mido.Message(kind, note=60, velocity=100, time=round(960 * seconds)) for kind, seconds in times]
    return mido.MidiFile(type=0, tracks=[mido.MidiTrack(track)], ticks_per_beat=480)


def test_rain_steps_a_knock_a_glass_and_a_voice(home, tmp_path):
    daw, session, sources = ardour.Ardour(tmp_path / "user"), tmp_path / "first" / "scene", tmp_path / "sources"
    sources.mkdir()
    session.parent.mkdir()
    parts = {
        "Rain": ("Rustle Elements", ["--preset", "Steady Rain", "--set", "gain=-24"], note(0.125, 7.5)),
        "Steps": ("Rustle Steps", ["--set", "surface=wood", "pace=120"], note(0.5, 2.25)),
        "Knock": ("Rustle Knock", ["--set", "emotion=anger", "count=4"], note(3.5, 0.125)),
        "Glass": (
            "Rustle Impact",
            [record(sources / "glass.wav"), "--set", "action=bounce", "decay=20"],
            note(5, 0.125),
        ),
    }
    daw.insert(session, {track: part[0] for track, part in parts.items()}, {"Voice": "Rustle Transfer"})
    for track, (plugin, flags, notes) in parts.items():
        ardour.set_state(session, track, render(sources, instrument_id(plugin), *flags)[1])
        ardour.add_notes(session, track, notes)
    ardour.add_audio(session, "Voice", bursts(1), 7)
    ardour.automate(session, "Steps", "Distance", [(0, 0.5), (2.5, 0)])
    ardour.set_length(session, SECONDS)
    with desktop() as screen:
        project, *_ = drag_a_take(daw, screen, session, "Knock", "Rustle Knock")
    assert len(project.findall("Playlists/Playlist/Region[@type='audio']")) == 2

    before = daw.export(session, SECONDS)
    for folder in (sources, home):
        shutil.rmtree(folder)
    moved = session.parent.rename(tmp_path / "moved 金") / "scene"
    assert difference_db(before, daw.export(moved, SECONDS)) < -90

    def level(start_s, length_s):
        return 20 * np.log10(np.abs(before[:, int(start_s * RATE) :][:, : int(length_s * RATE)]).max())

    rain, far, near, stopped, knock, glass, voice = (
        level(start_s, 0.25) for start_s in (0.2, 0.5, 2.5, 3.2, 3.5, 5, 7.5)
    )
    assert level(8.6, 3) > -20, "the dragged take"
    assert rain > -60 and near > far + 8 and min(near, knock, glass, voice) > max(rain, stopped) + 8
