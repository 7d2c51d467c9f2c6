"""Memos and movies, as FFmpeg writes them, play at their right time and length."""

import json
import shutil
import struct
import subprocess

import numpy as np
import pytest
import soundfile
from suite import RATE, notes, render, run, rustle

pytestmark = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs FFmpeg")

FRAMES = 24011
PICTURE = "-f lavfi -i color=size=32x32:duration=0.5 -c:v mjpeg"


def sweeps(channels=2, frames=FRAMES):
    """Another in each channel, so that a wrong order shows as much as a wrong time."""
    time = np.arange(frames)[:, None] / RATE
    hertz = 400 + 310 * np.arange(channels)
    return 0.4 * np.sin(2 * np.pi * hertz * time * (1 + time)) * np.exp(-3 * time) * np.minimum(1, 500 * time)


def encode(folder, name, options, audio, before=""):
    soundfile.write(folder / "clean.wav", audio, RATE, "PCM_24")
    command = f"ffmpeg -v error -y {before} -i clean.wav {options} {name}"
    subprocess.run(command.split(), cwd=folder, check=True)
    return folder / name


def facts(path):
    return json.loads(rustle("inspect", path, "--json"))


def heard(folder, path, frames=FRAMES):
    """Through Transfer's dry path."""
    return render(folder, "transfer", "--input", path, "--set", "mix=0", seconds=frames / RATE)[0].T[:frames]


def error_db(audio, wanted):
    return 20 * np.log10(np.linalg.norm(audio - wanted) / np.linalg.norm(wanted) + 1e-12)


@pytest.mark.parametrize(
    ("name", "options", "most_error_db", "most_padding"),
    [
        ("a.m4a", "-c:a aac -b:a 256k", -20, 0),
        ("a.m4a", "-c:a alac", -90, 0),
        ("a.mp4", f"{PICTURE} -c:a aac -b:a 256k -movflags +faststart", -20, 0),
        ("a.mp4", f"{PICTURE} -c:a aac -b:a 256k -use_editlist 0", -20, 1024),
        ("a.mp4", f"{PICTURE} -c:a aac -b:a 256k -movflags empty_moov -frag_duration 100000", -20, 1024),
        ("a.mp4", "-c:a libopus -strict -2", -20, 0),
        ("a.mp4", "-c:a flac -strict -2", -90, 0),
        ("a.mp4", "-c:a libmp3lame", -20, 0),
        *[("a.mov", f"{PICTURE} -c:a pcm_{kind}", -70, 0) for kind in ("s16le", "s16be", "s24le", "s24be", "f32le")],
        ("a.mov", f"{PICTURE} -c:a aac -b:a 256k", -20, 0),
        ("a.mov", f"{PICTURE} -c:a alac", -90, 0),
        *[("a.caf", f"-c:a pcm_{kind}", -70, 0) for kind in ("s16le", "s24be", "f32le", "f64be")],
        ("a.caf", "-c:a alac", -90, 0),
        ("a.caf", "-c:a adpcm_ima_qt", -25, 64),
        ("a.caf", "-c:a libopus", -20, 960),
        ("a.aac", "-b:a 256k", -20, 1024),
        ("a.opus", "", -20, 0),
        ("a.w64", "-c:a pcm_s24le", -90, 1),
        ("a.wv", "", -90, 0),
        ("a.wv", "-sample_fmt fltp", -90, 0),
        ("a.wav", "-c:a adpcm_ms", -30, 1024),
    ],
)
def test_every_form_has_no_delay(tmp_path, name, options, most_error_db, most_padding):
    path = encode(tmp_path, name, options, sweeps())
    assert FRAMES <= facts(path)["frames"] <= FRAMES + most_padding
    assert error_db(heard(tmp_path, path), sweeps()) < most_error_db


@pytest.mark.parametrize(
    ("name", "codec"), [("a.mp4", "aac"), ("a.m4a", "alac"), ("a.mov", "pcm_s24le"), ("a.opus", "libopus")]
)
def test_surround_folds_as_its_wav_does(tmp_path, name, codec):
    path = encode(tmp_path, name, f"-c:a {codec} -b:a 768k", sweeps(6) * [1, 1, 1, 0, 1, 1] / 3)
    assert error_db(heard(tmp_path, path), heard(tmp_path, tmp_path / "clean.wav")) < -15


def test_a_trimmed_or_delayed_movie_keeps_its_sync(tmp_path):
    encode(tmp_path, "whole.m4a", "-c:a aac -b:a 256k", sweeps(frames=RATE))
    subprocess.run(
        ["ffmpeg", "-v", "error", "-ss", "0.3", "-i", "whole.m4a", "-c", "copy", "trimmed.m4a"],
        cwd=tmp_path,
        check=True,
    )
    # The first packet of a copy lacks the one that it overlaps.
    trimmed, wanted = heard(tmp_path, tmp_path / "trimmed.m4a"), sweeps(frames=RATE)[14400:]
    assert error_db(trimmed[1024:], wanted[1024:FRAMES]) < -20
    late = encode(tmp_path, "late.mov", f"{PICTURE} -c:a pcm_s24le", sweeps(), before="-itsoffset 0.25")
    assert error_db(heard(tmp_path, late), np.r_[np.zeros((12000, 2)), sweeps()][:FRAMES]) < -70


def atom(name, body):
    return struct.pack(">I4s", 8 + len(body), name) + body


def test_apples_delay_is_removed_by_its_tag_or_its_packet_table(tmp_path):
    """Apple's encoder is 2112 frames late, where FFmpeg's is 1024."""
    late = np.r_[np.zeros((2112 - 1024, 2)), sweeps()]
    memo = encode(tmp_path, "memo.m4a", "-c:a aac -b:a 256k -use_editlist 0", late)
    whole = memo.read_bytes()
    text = f" 00000000 {2112:08X} 00000000 {FRAMES:016X}".encode()
    tag = atom(b"----", atom(b"name", bytes(4) + b"iTunSMPB") + atom(b"data", struct.pack(">II", 1, 0) + text))
    start, end = whole.rindex(b"moov") - 4, whole.rindex(b"udta") - 4
    tags = atom(b"udta", atom(b"meta", bytes(4) + atom(b"ilst", tag)))
    memo.write_bytes(whole[:start] + atom(b"moov", whole[start + 8 : end] + tags))

    table = whole.index(b"stsz") + 12
    count = struct.unpack_from(">I", whole, table)[0]
    sizes = b"".join(
        bytes([0x80 | size >> 7, size & 127]) for size in struct.unpack_from(f">{count}I", whole, table + 4)
    )
    cookie = whole.index(b"esds")
    chunks = {
        b"desc": struct.pack(">d4s5I", RATE, b"aac ", 0, 0, 1024, 2, 0),
        b"kuki": whole[cookie + 8 : cookie - 4 + struct.unpack_from(">I", whole, cookie - 4)[0]],
        b"data": bytes(4) + whole[whole.index(b"mdat") + 4 : start],
        b"pakt": struct.pack(">qqii", count, FRAMES, 2112, 0) + sizes,
    }
    caf = tmp_path / "memo.caf"
    caf.write_bytes(
        b"caff\0\1\0\0" + b"".join(name + struct.pack(">q", len(body)) + body for name, body in chunks.items())
    )
    for path in (memo, caf):
        assert facts(path)["frames"] == FRAMES and error_db(heard(tmp_path, path), sweeps()) < -20


def test_a_preset_keeps_a_movies_sound_and_not_its_pictures(tmp_path):
    noise = "-f lavfi -i testsrc2=size=1280x720:duration=1 -c:v mjpeg -q:v 1"
    movie = encode(tmp_path, "shot.mov", f"{noise} -c:a aac", sweeps())
    played, _ = render(tmp_path, "takes", movie)
    assert np.abs(played).max() > 0.05 and (tmp_path / "out.rustle").stat().st_size < movie.stat().st_size / 5


def test_a_folder_gives_all_its_recordings_and_names_what_it_leaves_out(tmp_path):
    folder = tmp_path / "mixed"
    folder.mkdir()
    for name, options in [("b.m4a", ""), ("c.caf", ""), ("d.wma", ""), ("mute.mov", f"{PICTURE} -an")]:
        encode(folder, name, options, sweeps())
    told = notes("learn", "takes", folder, "-o", tmp_path / "a.rustle")
    assert facts(tmp_path / "a.rustle")["sources"] == ["b.m4a", "c.caf", "clean.wav"]
    assert "d.wma and mute.mov" in told


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.mov", f"{PICTURE} -an", "has no sound"),
        ("a.mp4", "-c:a ac3", "Dolby Digital"),
        ("a.webm", "", "WebM file, not audio that Rustle reads (WAV"),
        ("a.wv", "-ac 6", "mono or stereo"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, name, options, cause):
    result = run("render", "takes", encode(tmp_path, name, options, sweeps()), "-o", tmp_path / "out.wav")
    assert result.returncode == 1 and name in result.stderr and cause in result.stderr
