"""Another system's build sounds as this one does, and each opens what the other stored."""

import lzma

import other
import pytest
import soundfile
from other import INSTRUMENTS, SAME_DBFS, difference_dbfs
from suite import ROOT, record, rustle

FROZEN = sorted([*ROOT.glob("tests/frozen/*/*.rustle.xz"), *ROOT.glob("tests/frozen/*/*.onnx")])


def play(command, folder, instrument, *flags, seconds=2):
    command("render", instrument, *flags, "--seconds", seconds, "--bits", "32f", "-o", folder / "out.wav")
    return soundfile.read(folder / "out.wav")[0]


def difference(folder, instrument, *flags, seconds=2):
    here, there = (play(command, folder, instrument, *flags, seconds=seconds) for command in (rustle, other.rustle))
    decibels = difference_dbfs(here, there)
    print(f"{instrument} {' '.join(map(str, flags))}: {decibels:.0f} dBFS")
    return decibels


@pytest.mark.short
@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_the_first_preset(instrument, tmp_path):
    assert difference(tmp_path, instrument) < SAME_DBFS


@pytest.mark.short
def test_a_pour_keeps_its_bubbles(tmp_path):
    """A multiplication that is not truly fused moves one within three seconds, and with it all that follow."""
    assert difference(tmp_path, "elements", "--preset", "Shot Glass", seconds=4) < SAME_DBFS


@pytest.mark.long
@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_every_other_preset(instrument, tmp_path):
    names = rustle("presets", instrument).splitlines()
    assert other.rustle("presets", instrument).splitlines() == names
    differences = {name: difference(tmp_path, instrument, "--preset", name) for name in names[1:]}
    assert {name: decibels for name, decibels in differences.items() if decibels >= SAME_DBFS} == {}


@pytest.mark.parametrize("file", FROZEN, ids=lambda file: f"{file.parent.name} {file.name}")
def test_a_frozen_sound(file, tmp_path):
    instrument = file.name.split(".")[0]
    if file.suffix == ".xz":
        (tmp_path / file.stem).write_bytes(lzma.decompress(file.read_bytes()))
        file = tmp_path / file.stem
    assert difference(tmp_path, instrument, file) < SAME_DBFS


@pytest.mark.long
@pytest.mark.parametrize("maker", [rustle, other.rustle], ids=["made here", "made there"])
@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_a_sound_from_a_recording(instrument, maker, tmp_path):
    source, preset = record(tmp_path / "hit.wav"), tmp_path / "own.rustle"
    play(maker, tmp_path, instrument, source, "--learn-seconds", 0.01, "--save-preset", preset)
    source.unlink()
    assert difference(tmp_path, instrument, preset) < SAME_DBFS
