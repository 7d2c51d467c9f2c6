"""Each instrument's factory presets are many, at one level, and unlike each other."""

import functools
import itertools
import tempfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal
from suite import RATE, instrument_id, plugin_names, rustle

INSTRUMENTS = [instrument_id(name) for name in plugin_names()]
SECONDS = 4
# The shelf and the high-pass of ITU-R BS.1770 at 48 kHz.
K_WEIGHTING = [
    [1.53512486, -2.69169619, 1.19839281, 1, -1.69065929, 0.73248077],
    [1, -2, 1, 1, -1.99004745, 0.99007225],
]


@functools.cache
def library(instrument):
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out.wav")

        def play(name):
            rustle("render", instrument, "--preset", name, "--seconds", SECONDS, "--bits", "32f", "-o", out)
            return soundfile.read(out, dtype="float32")[0]

        return {name: play(name) for name in rustle("presets", instrument).splitlines()}


def level_db(audio):
    """The greatest loudness over 400 ms. A click can be only so loud, so it counts by its peak."""
    energy = np.cumsum((signal.sosfilt(K_WEIGHTING, audio, axis=0) ** 2).sum(1))
    window = int(0.4 * RATE)
    loudness = 10 * np.log10((energy[window:] - energy[:-window]).max() / window) - 0.691
    return max(loudness, 20 * np.log10(np.abs(audio).max()) - 17)


def spectrogram_db(audio):
    """In thirds of an octave and 20 ms, at a level of its own, down to 50 dB under its top."""
    hz, _, power = signal.spectrogram(audio.mean(1), RATE, "hann", 2048, 1088)
    bands = np.add.reduceat(power, np.unique(np.searchsorted(hz, 50 * 2 ** (np.arange(25) / 3))), 0)
    return 10 * np.log10(np.maximum(bands / bands.max(), 1e-5))


def distance_db(a, b):
    return np.abs(a - b)[(a > -50) | (b > -50)].mean()


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_there_are_two_dozen_at_one_level(instrument):
    levels = {name: level_db(audio) for name, audio in library(instrument).items()}
    usual = np.median(list(levels.values()))
    assert len(levels) >= 24
    assert {name: round(level - usual, 1) for name, level in levels.items() if abs(level - usual) > 5} == {}


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_no_two_are_as_alike_as_two_strikes_of_one_object(instrument):
    pictures = {name: spectrogram_db(audio) for name, audio in library(instrument).items()}
    apart = {(a, b): distance_db(pictures[a], pictures[b]) for a, b in itertools.combinations(pictures, 2)}
    assert {pair: round(db, 1) for pair, db in apart.items() if db < 3.5} == {}
