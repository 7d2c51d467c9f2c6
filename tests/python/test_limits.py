"""Files past each limit of size, and presets with wild values, under a cap on memory."""

import copy
import json
import os
import random
import struct
import subprocess
import sys

import pytest
from suite import RUSTLE, instrument_id, plugin_names, record, render

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses ulimit")

ROUNDS = int(os.environ.get("RUSTLE_FUZZ_ROUNDS", "1"))
HOURS_OF_WAV = (
    b"RIFF\xff\xff\xff\xffWAVEfmt " + struct.pack("<IHHIIHH", 16, 1, 1, 8000, 16000, 2, 16) + b"data\x00\x00\x00\xf0"
)
WILD = [0, -1, 1e-30, 1e-4, 0.999, 77, 1e9, 1e30, -1e30, 2**32 - 1, "", "x", [], {}, None]


def capped(folder, *arguments):
    """With 1 GB of data, and half a minute of the processor."""
    command = [
        "sh",
        "-c",
        'ulimit -d 1000000; ulimit -t 30; exec "$@"',
        "sh",
        RUSTLE,
        "render",
        *arguments,
        "-o",
        "out.wav",
    ]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("name", "head", "arguments"),
    [
        *[("long.wav", HOURS_OF_WAV, [instrument_id(name), "long.wav"]) for name in plugin_names()],
        ("long.wav", HOURS_OF_WAV, ["transfer", "--input", "long.wav"]),
        ("long.wav", HOURS_OF_WAV, ["knock", "--room", "long.wav"]),
        ("a.csv", b"0,1\n", ["impact", "--automate", "size=a.csv"]),
        ("a.mot", b"0,1\n", ["steps", "--curve", "a.mot"]),
        ("a.mid", b"MThd", ["impact", "--midi", "a.mid"]),
        ("a.rustle", b"{", ["impact", "a.rustle"]),
        ("a.onnx", b"\x08\x08", ["transfer", "a.onnx"]),
        ("a.csv", b"0,0,0,0\n", ["motion", "a.csv"]),
        ("a.obj", b"v 0 0 0\n", ["motion", "a.obj"]),
        ("a.mdd", struct.pack(">II", 1000, 100_000), ["motion", "a.mdd"]),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_a_file_of_four_gigabytes_is_refused_by_its_limit(name, head, arguments, tmp_path):
    (tmp_path / name).write_bytes(head)
    os.truncate(tmp_path / name, 4 << 30)
    result = capped(tmp_path, *arguments)
    assert result.returncode == 1 and name in result.stderr and "limit" in result.stderr, result.stderr


def places(node):
    """Every value within it, as its parent and its key. Of a long list, only the ends."""
    keys = (
        list(node) if isinstance(node, dict) else sorted({0, len(node) - 1}) if node and isinstance(node, list) else []
    )
    return [place for key in keys for place in [(node, key), *places(node[key])]]


@pytest.mark.parametrize("instrument", [instrument_id(name) for name in plugin_names()])
def test_a_preset_with_a_wild_value_plays_or_is_refused(instrument, tmp_path):
    documents = [render(tmp_path, instrument, *sources)[1] for sources in ([], [record(tmp_path / "hit.wav")])]
    for seed in range(12 * ROUNDS):
        document, chance = copy.deepcopy(documents[seed % 2]), random.Random(seed)
        patch = document["patch"]
        parent, key = chance.choice([*places(patch["data"]), (patch, "data"), (patch, "sources")])
        parent[key] = chance.choice(WILD)
        (tmp_path / "wild.rustle").write_text(json.dumps(document))
        result = capped(tmp_path, instrument, "wild.rustle", "--seconds", "0.3")
        assert result.returncode in (0, 1) and "internal error" not in result.stderr, (
            seed,
            key,
            parent[key],
            result.stderr,
        )
