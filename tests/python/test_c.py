"""What games use: the examples, baking, and the C library from another language and inside a real mixer."""

import array
import ctypes
import json
import lzma
import re
import subprocess
import sys
import threading
from ctypes import c_bool, c_char_p, c_double, c_float, c_int, c_int32, c_size_t, c_uint8, c_uint32, c_void_p

import miniaudio
import numpy as np
import pytest
import soundfile
from suite import RATE, ROOT, TARGET, difference_db, instrument_id, plugin_names, record, render, run, rustle

EXAMPLES = TARGET / "examples"
OK, REFUSED, BAD_ARGUMENT = range(3)
TYPES = {
    "bool": c_bool,
    "double": c_double,
    "float": c_float,
    "int32_t": c_int32,
    "RustleStatus": c_int,
    "size_t": c_size_t,
    "uint8_t": c_uint8,
    "uint32_t": c_uint32,
    "void": None,
}
INSTRUMENTS = [instrument_id(name) for name in plugin_names()]


def type_of(declaration):
    words = [word for word in re.findall(r"\w+", declaration) if word not in ("const", "enum", "struct")]
    return (c_char_p if words[0] == "char" else c_void_p) if "*" in declaration else TYPES[words[0]]


class Library:
    """Has every function of the header, with the header's types and without `rustle_`."""

    def __init__(self):
        (path,) = EXAMPLES.glob("*rustle_c.*")
        library, header = ctypes.CDLL(path), re.sub("//.*", "", (ROOT / "c/include/rustle.h").read_text())
        for result, name, parameters in re.findall(r"^(\w[\w *]+)rustle_(\w+)\((.*?)\);", header, re.M | re.S):
            function = getattr(library, f"rustle_{name}")
            function.restype = type_of(result)
            function.argtypes = [type_of(own) for own in parameters.split(",") if own != "void"]
            setattr(self, name, function)


@pytest.fixture(scope="module")
def c():
    return Library()


def render_c(preset, out, seconds=0.5):
    return subprocess.run([EXAMPLES / "render-c", preset, out, str(seconds)], capture_output=True, text=True)


def played(preset, folder):
    assert render_c(preset, folder / "c.wav").returncode == 0
    return soundfile.read(folder / "c.wav")[0].T


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_the_example_gives_the_samples_of_a_render(instrument, tmp_path):
    expected = render(tmp_path, instrument, "--set", "room=hallway")[0]
    assert difference_db(expected, played(tmp_path / "out.rustle", tmp_path)) < -120


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_a_users_preset_bakes_and_then_needs_nothing_else(instrument, tmp_path):
    """These presets hold recordings, and are as the last release saved them."""
    preset, baked = tmp_path / "own.rustle", tmp_path / "baked.rustle"
    preset.write_bytes(lzma.decompress((ROOT / f"tests/frozen/0.1.0/{instrument}.rustle.xz").read_bytes()))
    expected = render(tmp_path, instrument, preset)[0]
    rustle("bake", preset, "-o", baked)
    preset.unlink()
    # Impact's residues are read through another kernel.
    most_db = -70 if instrument == "impact" else -120
    assert difference_db(expected, played(baked, tmp_path)) < most_db
    rustle("render", instrument, baked, "--seconds", 0.5, "--bits", "32f", "-o", tmp_path / "again.wav")
    assert difference_db(expected, soundfile.read(tmp_path / "again.wav")[0].T) < most_db


def test_baking_keeps_a_users_room_and_overwrites_no_preset(tmp_path):
    expected = render(tmp_path, "takes", "--room", record(tmp_path / "room.wav"))[0]
    preset = tmp_path / "out.rustle"
    rustle("bake", preset, "-o", tmp_path / "baked.rustle")
    assert difference_db(expected, played(tmp_path / "baked.rustle", tmp_path)) < -120
    assert "would be overwritten" in run("bake", preset, "-o", preset).stderr and json.loads(preset.read_text())


def test_the_rust_example_walks(tmp_path):
    """`cargo test` builds it."""
    render(tmp_path, "steps")
    assert 0.03 < float(subprocess.check_output([TARGET / "release/examples/footsteps", tmp_path / "out.rustle"])) < 1


def test_the_example_names_what_is_wrong(tmp_path):
    out = tmp_path / "out.wav"
    cases = {"not a Rustle preset": (record(tmp_path / "hit.wav"), 1), "gone": ("gone", 1), "seconds": ("gone", "1s")}
    for cause, (preset, seconds) in cases.items():
        result = render_c(preset, out, seconds)
        assert result.returncode == 1 and cause in result.stderr and not out.exists()


def test_every_function_refuses_null(c):
    for name, function in vars(c).items():
        result = function(*(None if own in (c_void_p, c_char_p) else 1 for own in function.argtypes))
        if function.restype is c_int:
            assert result == BAD_ARGUMENT or (result == REFUSED and b"null" in c.last_error()), name
        elif function.restype is c_void_p:
            assert result is None and b"null" in c.last_error(), name
    assert {"sound_open", "player_render", "player_free"} <= set(vars(c))


def test_bad_bytes_and_arguments_come_back_as_text(c, tmp_path):
    render(tmp_path, "impact")
    rustle("bake", tmp_path / "out.rustle", "-o", tmp_path / "baked")
    random = np.random.default_rng(0)
    for whole in ((tmp_path / name).read_bytes() for name in ("out.rustle", "baked")):
        for length in [0, 1, 8, 20, *random.integers(len(whole) - 2, size=20)]:
            for content in (whole[:length], random.bytes(length)):
                assert c.sound_open(content, len(content)) is None and c.last_error().decode()
    sound = c.sound_factory(b"steps", b"Gravel Path")
    assert c.player_new(sound, 0) is None and b"sample rate" in c.last_error()
    player = c.player_new(sound, RATE)
    assert "pace" in [param["id"] for param in json.loads(c.sound_describe(sound))["params"]]
    c.sound_free(sound)
    for param, value, cause in [(b"kazoo", b"1", b"kazoo"), (b"ground", b"lava", b"lava"), (b"\xff", b"1", b"UTF-8")]:
        assert c.player_set_text(player, param, value) == REFUSED and cause in c.last_error()
    buffer = (c_float * 2)()
    assert [c.player_render(player, buffer, *size) for size in [(1, 0), (sys.maxsize, 2), (0, 2)]] == [2, 2, OK]
    c.player_free(player)


def test_it_plays_in_miniaudios_mixer_while_another_thread_controls_it(c, tmp_path):
    expected = render(tmp_path, "steps", "--set", "ground=snow", seconds=1)[0]
    sound = c.sound_factory(b"steps", b"Gravel Path")
    player, blocks, has_enough = c.player_new(sound, RATE), [], threading.Event()

    def callback():
        frames = yield b""
        while True:
            block = array.array("f", bytes(8 * frames))
            blocks.append((c.player_mix(player, block.buffer_info()[0], frames, 2), threading.get_ident(), block))
            if len(np.trim_zeros(np.concatenate([block for *_, block in blocks]), "f")) > 2 * RATE:
                has_enough.set()
            frames = yield block

    stream = callback()
    next(stream)
    null = [miniaudio.Backend.NULL]
    with miniaudio.PlaybackDevice(miniaudio.SampleFormat.FLOAT32, 2, RATE, 10, backends=null) as device:
        device.start(stream)
        assert c.player_set_text(player, b"ground", b"snow") == OK == c.player_note_on(player, 60, 100 / 127)
        assert has_enough.wait(120)
    statuses, threads, audio = zip(*blocks, strict=True)
    assert set(statuses) == {OK} and threading.get_ident() not in threads and c.player_check(player) == OK
    heard, expected = (np.trim_zeros(x, "f")[:RATE] for x in (np.concatenate(audio)[::2], expected[0]))
    assert difference_db(expected, heard[: len(expected)]) < -120
    c.player_free(player)
    c.sound_free(sound)
