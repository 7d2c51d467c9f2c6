"""A sound is the same where the maths library rounds otherwise, and on a processor with other instructions."""

import base64
import json
import platform
import subprocess
import sys

import mido
import numpy as np
import pytest
import soundfile
from suite import RUSTLE, difference_db, instrument_id, plugin_names, preloadable, record, rustle

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs LD_PRELOAD and QEMU")
on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="emulates an older x86-64")

# It has neither AVX nor fused multiplication.
OLDER_PROCESSOR = ["qemu-x86_64", "-cpu", "Nehalem"]


def play(folder, prefix, instrument, *flags, seconds):
    notes = [
        mido.Message(kind, note=60, velocity=60 + 37 * n % 60, time=ticks)
        for n in range(10)
        for kind, ticks in (("note_on", 200 * bool(n)), ("note_off", 1700))
    ]
    mido.MidiFile(type=0, tracks=[mido.MidiTrack(notes)]).save(folder / "notes.mid")
    flags = [*flags, *([] if instrument in ("texture", "elements") else ["--midi", folder / "notes.mid"])]
    out = ["--seconds", str(seconds), "--bits", "32f", "-o", folder / "out.wav"]
    subprocess.run([*prefix, RUSTLE, "render", instrument, *flags, *out], check=True, capture_output=True)
    return soundfile.read(folder / "out.wav")[0]


def rain(path):
    """Steady, so that many of its grains are nearly as good as each other."""
    random = np.random.default_rng(3)
    soundfile.write(path, 0.05 * random.standard_normal(12 * 22_050) * random.gamma(4, 0.25, 12 * 22_050), 22_050)
    return path


@pytest.mark.parametrize("instrument", [instrument_id(name) for name in plugin_names()])
def test_another_maths_library(instrument, tmp_path):
    other = ["env", f"LD_PRELOAD={preloadable('other_libm', tmp_path)}"]
    presets = rustle("presets", instrument).splitlines()
    cases = [["--preset", name] for name in presets[:: 1 if instrument in ("texture", "motion") else 4]]
    source = (rain if instrument == "texture" else record)(tmp_path / "source.wav")
    for flags in [*cases, [source, "--learn-seconds", "0.01"]]:
        here, there = (play(tmp_path, prefix, instrument, *flags, seconds=12) for prefix in ([], other))
        assert difference_db(here, there) < -90, flags


@on_x86
@pytest.mark.parametrize(
    ("instrument", "preset"), [("texture", "Crickets"), ("motion", "Flag"), ("takes", "Gravel Step")]
)
def test_a_factory_preset_on_another_processor(instrument, preset, tmp_path):
    here, there = (
        play(tmp_path, prefix, instrument, "--preset", preset, seconds=4) for prefix in ([], OLDER_PROCESSOR)
    )
    assert difference_db(here, there) < -90


@on_x86
def test_a_texture_project_walks_by_its_stored_analysis(tmp_path):
    project = tmp_path / "rain.rustle"
    here = play(
        tmp_path, [], "texture", rain(tmp_path / "rain.wav"), "--set", "grain=100", "--save-preset", project, seconds=8
    )
    assert difference_db(here, play(tmp_path, OLDER_PROCESSOR, "texture", project, seconds=8)) < -90

    document = json.loads(project.read_text())
    ((sha256, text),) = document["analyses"].items()
    cells = base64.b64decode(text)
    backwards = cells[:1] + np.frombuffer(cells[1:], "<f4").reshape(-1, 31)[::-1].tobytes()
    # One that is damaged is measured again.
    for analysis, is_same in ((base64.b64encode(backwards).decode(), False), (text[:-40], True), ("?", True)):
        project.write_text(json.dumps(document | {"analyses": {sha256: analysis}}))
        assert (difference_db(here, play(tmp_path, [], "texture", project, seconds=8)) < -90) == is_same
