"""A tiny run of each trainer."""

import subprocess
import sys

import numpy as np
import pytest
import soundfile
from suite import ROOT, render


def train(model, folder, out, *flags):
    command = [sys.executable, ROOT / "training/train.py", model, folder, "-o", out, "--steps", "30", *flags]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture
def folder(tmp_path):
    """Three hisses that die away, around 4 kHz."""
    random, time = np.random.default_rng(0), np.arange(15_000) / 44_100
    for index in range(3):
        spectrum = np.fft.rfft(random.standard_normal(len(time)))
        band = np.fft.irfft(spectrum * (0.003 + (np.abs(np.fft.rfftfreq(len(time), 1 / 44_100) - 4000) < 1000)))
        (tmp_path / "audio").mkdir(exist_ok=True)
        soundfile.write(tmp_path / "audio" / f"{index}.wav", 0.4 * band * np.exp(-18 * time), 44_100)
    return tmp_path / "audio"


@pytest.mark.parametrize("model", ["transfer", "steps"])
def test_a_trained_model_plays_the_spectrum_of_its_recordings(model, folder, tmp_path):
    result = train(model, folder, tmp_path / "model.onnx", "--credits", "Someone")
    assert result.returncode == 0, result.stderr
    audio, document = render(tmp_path, model, tmp_path / "model.onnx")
    power = np.abs(np.fft.rfft(audio[0], 48_000)) ** 2
    assert power[2800:5200].sum() > 0.85 * power.sum() and 0.03 < np.abs(audio).max() < 0.9
    assert document["patch"]["credits"] == "Someone"


def test_a_resumed_run_equals_a_whole_one_and_another_seed_does_not(folder, tmp_path):
    whole, resumed = tmp_path / "whole.onnx", tmp_path / "resumed.onnx"
    train("steps", folder, whole)
    train("steps", folder, resumed, "--stop-after", "11")
    assert not resumed.exists() and "other recordings or flags" in train("steps", folder, resumed, "--seed", "1").stderr
    train("steps", folder, resumed)
    assert resumed.read_bytes() == whole.read_bytes() and not resumed.with_suffix(".checkpoint").exists()
    train("steps", folder, resumed, "--seed", "1")
    assert resumed.read_bytes() != whole.read_bytes()
