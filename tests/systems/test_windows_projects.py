"""A DAW's project goes from Linux to Windows and back, in the VST3 of each."""

import json
import lzma
import os
import subprocess
from pathlib import Path

import other
import pytest
import soundfile
from other import SAME_DBFS, difference_dbfs
from suite import BUNDLE, ROOT, TARGET, instrument_id, plugin_names, record, render, state_of

RELEASED = ROOT / "tests/frozen/0.1.0"
WINDOWS_BUNDLE = Path(os.environ["RUSTLE_BUNDLES"], "Rustle.vst3")


def reopen(system, instrument, state):
    """Returns the plugin's class id and a note. The state is saved again."""
    out = state.with_suffix(".wav")
    if system == "windows":
        result = other.start(other.RUSTLE.with_name("reopen.exe"), WINDOWS_BUNDLE, instrument, state, out)
    else:
        result = subprocess.run(
            [TARGET / "release/reopen", BUNDLE, instrument, state, out], capture_output=True, text=True
        )
    assert result.returncode == 0, result.stderr
    return result.stdout.strip(), soundfile.read(out)[0]


@pytest.mark.parametrize("origin", [pytest.param("released", marks=pytest.mark.short), "new"])
@pytest.mark.parametrize("name", plugin_names())
def test_it_keeps_its_plugin_its_sound_and_all_that_it_holds(name, origin, tmp_path):
    instrument, state = instrument_id(name), tmp_path / "project.state"
    if origin == "released":
        state.write_bytes(lzma.decompress((RELEASED / f"{instrument}.state.xz").read_bytes()))
    else:
        state.write_bytes(state_of(render(tmp_path, instrument, record(tmp_path / "café 金.wav"))[1]))
    class_id = json.loads((RELEASED / "facts.json").read_text())[name]["ids"]["vst3"]
    first = reopen("linux", instrument, state)[1]
    saved = json.loads(state.read_bytes())
    for system in ("windows", "linux"):
        found, note = reopen(system, instrument, state)
        assert found == class_id and difference_dbfs(first, note) < SAME_DBFS, system
        assert json.loads(state.read_bytes()) == saved, system
