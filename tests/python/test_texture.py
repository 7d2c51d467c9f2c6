"""Texture's files, as independent readers see them."""

import struct

import numpy as np
import pytest
import soundfile
from suite import run, rustle


def chunk(path, name):
    data, at = path.read_bytes(), 12
    while at < len(data):
        size = struct.unpack_from("<I", data, at + 4)[0]
        if data[at : at + 4] == name:
            return data[at + 8 : at + 8 + size]
        at += 8 + size + size % 2
    return None


def test_only_a_loop_is_marked_as_one_and_it_recalls_itself(tmp_path):
    plain, loop, again = (tmp_path / f"{name}.wav" for name in ("plain", "loop", "again"))
    rustle("render", "texture", "-o", plain, "--seconds", 3)
    rustle("render", "texture", "-o", loop, "--seconds", 3.5, "--loop", "--rate", 44100)
    rustle("render", "texture", "-o", again, "--preset", loop, "--rate", 44100)
    frames = soundfile.info(loop).frames
    fields = struct.unpack("<15I", chunk(loop, b"smpl"))
    assert (frames, fields[7], fields[10:13]) == (154350, 1, (0, 0, frames - 1))
    assert chunk(plain, b"smpl") is None and loop.read_bytes() == again.read_bytes()
    assert "does not make loops" in run("render", "impact", "-o", plain, "--loop").stderr


@pytest.mark.parametrize(
    ("name", "channels", "mask"),
    [("quad", 4, 0x33), ("5.1", 6, 0x3F), ("7.1", 8, 0x63F), ("park ambiX", 4, 0), ("FuMa", 4, 0)],
)
def test_surround_keeps_its_channels_in_order_and_in_step(name, channels, mask, tmp_path):
    source, out, gains = tmp_path / f"{name}.wav", tmp_path / "out.wav", np.linspace(1, 0.3, channels)
    soundfile.write(source, np.outer(np.random.default_rng(0).uniform(-0.5, 0.5, 441000), gains), 44100, "FLOAT")
    rustle("render", "texture", source, "-o", out, "--seconds", 12, "--loudness", -30)
    played = soundfile.read(out)[0]
    assert np.abs(played).max() > 0.01 and np.abs(played - np.outer(played[:, 0], gains)).max() < 1e-5
    assert struct.unpack_from("<I", chunk(out, b"fmt "), 20)[0] == mask
    rustle("render", "texture", source, "-o", out, "--seconds", 1, "--channels", 2)
    assert soundfile.info(out).channels == 2


def test_a_short_source_gets_a_hint(tmp_path):
    soundfile.write(tmp_path / "short.wav", np.random.default_rng(0).uniform(-0.5, 0.5, 20000), 44100)
    result = run("render", "texture", tmp_path / "short.wav", "-o", tmp_path / "out.wav")
    assert result.returncode == 0 and "only 0.5 s" in result.stderr


@pytest.mark.parametrize("fx_name", ["odd", "even"])
def test_libsndfile_can_read_the_chunks_in_rf64_form(fx_name, tmp_path):
    out = tmp_path / "out.wav"
    rustle("render", "texture", "-o", out, "--seconds", 1, "--name", fx_name, "--description", "Wind")
    data, size = bytearray(out.read_bytes()), len(chunk(out, b"data"))
    at = data.index(b"data" + struct.pack("<I", size))
    data[:8], data[12:16], data[at + 4 : at + 8] = b"RF64\xff\xff\xff\xff", b"ds64", b"\xff" * 4
    struct.pack_into("<QQQ", data, 20, len(data) - 8, size, 48000)
    out.write_bytes(data)
    assert soundfile.info(out).frames == 48000
