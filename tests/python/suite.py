"""The built suite, as the Python tests reach it."""

import functools
import json
import os
import struct
import subprocess
import sys
from pathlib import Path

import mido
import numpy as np
import pedalboard
import soundfile

ROOT = Path(__file__).resolve().parents[2]
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
BUILT = TARGET / "release" / ("rustle.exe" if sys.platform == "win32" else "rustle")
# `cargo xtask wine` gives the command line's tests another command.
RUSTLE = Path(os.environ.get("RUSTLE_COMMAND", BUILT))
BUNDLE = TARGET / "bundled" / "Rustle.vst3"
RATE = 48000


def run(*arguments):
    return subprocess.run([RUSTLE, *map(str, arguments)], capture_output=True, encoding="utf-8", check=False)


def rustle(*arguments):
    result = run(*arguments)
    complaints = [line for line in result.stderr.splitlines() if not line.startswith("rustle: note:")]
    assert (result.returncode, complaints) == (0, [])
    return result.stdout


@functools.cache
def plugin_names():
    return pedalboard.VST3Plugin.get_plugin_names_for_file(str(BUNDLE))


def instrument_id(name):
    return name.split()[-1].lower()


def render(folder, instrument, *arguments, seconds=0.5):
    """Channels by frames from the command line, and the preset document that it saved."""
    out, preset = folder / "out.wav", folder / "out.rustle"
    flags = ["-o", out, "--bits", "32f", "--seconds", seconds, "--save-preset", preset, "--learn-seconds", 0.01]
    rustle("render", instrument, *arguments, *flags)
    return soundfile.read(out)[0].T, json.loads(preset.read_text(encoding="utf-8"))


def preloadable(name, folder):
    """Compiles one of the C files here into a library for LD_PRELOAD."""
    source, library = Path(__file__).with_name(f"{name}.c"), folder / f"{name}.so"
    subprocess.run(["cc", "-O1", "-fno-builtin", "-shared", "-fPIC", source, "-o", library, "-lm"], check=True)
    return library


def record(path):
    """Writes a ringing, noisy hit."""
    time = np.arange(44100) / 44100
    ring = sum(0.2 * np.exp(-6 * time) * np.sin(2 * np.pi * hz * time) for hz in (217, 583, 1471))
    soundfile.write(path, ring + 0.05 * np.exp(-30 * time) * np.random.default_rng(0).standard_normal(44100), 44100)
    return path


def bursts(seconds):
    """Noise that swells five times a second, as an effect's input."""
    time = np.arange(int(seconds * RATE)) / RATE
    return (0.1 * np.sin(5 * np.pi * time) ** 2 * np.random.default_rng(1).standard_normal(len(time))).astype("f")


def difference_db(a, b):
    assert a.shape == b.shape and np.abs(a).max() > 1e-3
    return 20 * np.log10(np.abs(a - b).max() / np.abs(a).max() + 1e-15)


def state_of(document):
    return json.dumps({"params": {}, "fields": {"rustle": json.dumps(document)}}).encode()


def vstpreset(class_id, state):
    """A .vstpreset file: a header, the component's state, and a list that points at it."""
    header = b"VST3" + struct.pack("<i32sq", 1, class_id, 48 + len(state))
    return header + state + b"List" + struct.pack("<i4sqq", 1, b"Comp", 48, len(state))


def component_state(preset):
    start, size = struct.unpack_from("<qq", preset, preset.index(b"Comp", struct.unpack_from("<q", preset, 40)[0]) + 4)
    return preset[start : start + size]


def note(at=0.0, key=60, velocity=100):
    return mido.Message("note_on", note=key, velocity=velocity, time=at)


def stand_in(messages, seconds, rate):
    """pedalboard sends no MIDI to an effect, so each note becomes a burst of noise at its input."""
    audio = np.zeros(int(seconds * rate), np.float32)
    for message in (message for message in messages if message.type == "note_on"):
        rest = audio[int(message.time * rate) :]
        fall = np.exp(-12 * np.arange(len(rest)) / rate)
        rest += message.velocity / 800 * fall * np.random.default_rng(message.note).standard_normal(len(rest))
    return np.array([audio, audio])


class Unlisted(pedalboard.VST3Plugin):
    """pedalboard takes most of a second to try a thousand values of every parameter."""

    def _get_parameters(self):
        return {}


class Vst3:
    """One instance in JUCE's host."""

    def __init__(self, name, document=None, *, with_parameters=False):
        self.plugin = (pedalboard.VST3Plugin if with_parameters else Unlisted)(str(BUNDLE), plugin_name=name)
        if document:
            self.load(state_of(document))

    def load(self, state):
        self.plugin.preset_data = vstpreset(self.plugin.preset_data[8:40], state)

    def save(self):
        return component_state(self.plugin.preset_data)

    def play(self, messages=None, seconds=0.5, rate=RATE, **options):
        messages = [note()] if messages is None else messages
        if self.plugin.is_instrument:
            return self.plugin(messages, seconds, rate, **options)
        return self.plugin(stand_in(messages, seconds, rate), rate, **options)

    def expected(self, folder, *arguments, rate=RATE):
        """What the command line makes of the same stimulus as `play`'s default, and its preset document."""
        if not self.plugin.is_instrument:
            soundfile.write(folder / "input.wav", stand_in([note()], 0.5, rate).T, rate, subtype="FLOAT")
            arguments = (*arguments, "--input", folder / "input.wav")
        return render(folder, instrument_id(self.plugin.name), *arguments, "--rate", rate)


def notes(*arguments):
    """What a command that succeeds says that it assumed."""
    result = run(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stderr
