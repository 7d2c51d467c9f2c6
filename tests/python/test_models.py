"""The factory models through both runtimes, and what the command line says of missing parts."""

import numpy as np
import pytest
import soundfile
from suite import ROOT, difference_db, render, run
from test_transfer import LIBRARY


@pytest.mark.parametrize(
    ("instrument", "setting"),
    [("steps", "pace=109"), ("knock", "engine=neural"), ("morph", "force=50"), ("elements", "element=pour")],
)
def test_onnx_runtime_gives_the_same_sound_as_rten(instrument, setting, tmp_path, monkeypatch):
    # Steps' own grounds play in native kernels, and no runtime tries them. One that is loaded as a file is tried.
    model = [ROOT / "models/steps/wood.onnx"] if instrument == "steps" else []
    ours = render(tmp_path, instrument, *model, "--set", setting)[0]
    monkeypatch.setenv("RUSTLE_ONNXRUNTIME", str(LIBRARY))
    assert difference_db(ours, render(tmp_path, instrument, *model, "--set", setting)[0]) < (
        -30 if instrument == "morph" else -70
    ), "Griffin-Lim magnifies rounding"
    monkeypatch.setenv("RUSTLE_ONNXRUNTIME", str(tmp_path / "none.so"))
    assert "none.so" in run("render", instrument, *model, "-o", tmp_path / "x.wav").stderr


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("room=own", "no impulse response"), ("engine=recorded", "no recording"), ("emotion=2", "label")],
)
def test_a_setting_that_needs_what_is_not_loaded_is_refused(setting, cause, tmp_path):
    result = run("render", "knock", "--set", setting, "-o", tmp_path / "out.wav")
    assert result.returncode and cause in result.stderr and not (tmp_path / "out.wav").exists()


def test_a_room_is_saved_with_the_preset_and_keeps_a_loop_seamless(tmp_path):
    time = np.arange(60_000) / 48_000
    soundfile.write(
        tmp_path / "room.wav", 0.2 * np.random.default_rng(0).standard_normal(len(time)) * np.exp(-4 * time), 48_000
    )
    looped = render(tmp_path, "texture", "--room", tmp_path / "room.wav", "--set", "room_mix=100", "--loop", seconds=1)[
        0
    ]
    (tmp_path / "room.wav").unlink()
    assert (
        difference_db(looped, render(tmp_path, "texture", "--preset", tmp_path / "out.rustle", "--loop", seconds=1)[0])
        < -90
    )
    steps = np.abs(np.diff(np.tile(looped[0], 2)))
    assert steps[47_999] < steps.max() and looped[0, :500].std() > 0.4 * looped[0].std()
