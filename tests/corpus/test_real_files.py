"""Other programs' files, from the folder that RUSTLE_CORPUS names."""

import os
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal
from suite import render, run
from test_formats import assert_reads_like_libsndfile

CORPUS = Path(os.environ["RUSTLE_CORPUS"])
FORMATS = sorted(CORPUS.glob("formats/*/*"))
RECORDINGS = sorted(CORPUS.glob("impacts/*/*"))[::5]


def test_the_corpus_is_there():
    assert len(FORMATS) > 50 and len(RECORDINGS) > 50


@pytest.mark.parametrize("path", FORMATS + RECORDINGS, ids=lambda path: path.name)
def test_reads_like_libsndfile(path):
    try:
        soundfile.info(path)
    except soundfile.LibsndfileError:
        assert run("inspect", path).returncode == 0, "integers wider than 32 bits are read too"
    else:
        assert_reads_like_libsndfile(path)


@pytest.mark.parametrize("path", FORMATS, ids=lambda path: path.name)
def test_plays_or_says_why_not(path, tmp_path):
    result = run("render", "impact", path, "-o", tmp_path / "out.wav", "--seconds", 0.5)
    if result.returncode:
        assert path.name in result.stderr and ("silent" in result.stderr or "too short" in result.stderr)
    else:
        assert 0.01 < abs(soundfile.read(tmp_path / "out.wav")[0]).max() < 1


@pytest.mark.parametrize("path", sorted(CORPUS.glob("grf/*/*")), ids=lambda path: path.name)
def test_a_force_plates_export_gives_one_step_with_the_humps_of_its_gait(path, tmp_path):
    curve = np.array(render(tmp_path, "steps", "--curve", path)[1]["patch"]["data"]["curve"]["points"])[:, 1]
    humps = signal.find_peaks(curve, height=0.6, prominence=0.08)[0]
    assert len(humps) == (2 if path.parent.name == "walk" else 1) and max(curve[0], curve[-1]) < 0.04


@pytest.mark.parametrize("path", sorted(CORPUS.glob("footsteps/gravel_walk/*")), ids=lambda path: path.name)
def test_a_shuffle_gives_separate_and_unlike_steps_at_the_factorys_level(path, tmp_path):
    walk = ["--set", "pace=60", "unevenness=0"]
    ours = render(tmp_path, "steps", path, *walk, seconds=8)[0][0].reshape(8, -1)
    factory = render(tmp_path, "steps", *walk, seconds=8)[0][0]
    assert 0.6 < ours.std() / factory.std() < 1.6 and np.abs(ours).max() < 0.6
    assert ours[:, 30_000:].std() < 0.03 * ours[:, :10_000].std()
    bands = np.log(signal.welch(ours[:, :2000], nperseg=128)[1])
    assert bands.std(0).mean() > 0.5
