"""On aarch64, most of each instrument's arithmetic is done in NEON.

QEMU emulates floating point one lane at a time, so its time in a block of instructions follows the arithmetic there.
"""

import re
import subprocess
from collections import Counter
from pathlib import Path

import other
import pytest

LEAST_SHARE = 0.7
RENDERS = [
    "impact --seconds 1",
    "texture --seconds 4",
    "transfer --seconds 2",
    "transfer --seconds 1 --set detail=0",
    "steps --seconds 4",
    "steps --seconds 2 --set events=off",
    "knock --seconds 1",
    "morph --seconds 1 --set force=50",
    "takes --seconds 1",
    "motion --seconds 2",
    "elements --seconds 4 --set element=rain room=hallway",
    "elements --seconds 2 --set element=pour",
]


@pytest.fixture(scope="module")
def sampler(tmp_path_factory):
    library = tmp_path_factory.mktemp("sampler") / "sample.so"
    source = Path(__file__).with_name("sample.c")
    subprocess.run(["aarch64-linux-gnu-gcc", "-O1", "-shared", "-fPIC", source, "-o", library], check=True)
    return library


@pytest.fixture(scope="module")
def instructions():
    listing = subprocess.check_output(
        ["aarch64-linux-gnu-objdump", "-d", "--no-show-raw-insn", other.RUSTLE], text=True
    )
    return {int(address, 16): text for address, text in re.findall(r"(?m)^ +([0-9a-f]+):\s+(.*)", listing)}


def lanes(instructions, address):
    """Of floating point, in vectors and alone, from `address` to the next branch."""
    in_vectors = alone = 0
    while address in instructions and not re.match(r"(b|bl|blr|br|ret)\b|[ct]bn?z", instructions[address]):
        text = instructions[address]
        if re.match(r"f(?!mov)|[su]cvtf", text):
            vector = re.search(r"\.([24])[sd]\b", text)
            in_vectors += int(vector[1]) if vector else 0
            alone += not vector
        address += 4
    return in_vectors, alone


@pytest.mark.parametrize("render", RENDERS)
def test_its_hot_kernels_are_vectorised(render, sampler, instructions, tmp_path, monkeypatch):
    monkeypatch.setenv("QEMU_SET_ENV", f"LD_PRELOAD={sampler}")
    other.rustle("render", *render.split(), "-o", "out.wav", cwd=tmp_path)
    vectorised = total = 0
    for address, count in Counter((tmp_path / "samples.txt").read_text().split()).items():
        in_vectors, alone = lanes(instructions, int(address, 16))
        if in_vectors + alone:
            vectorised += count * in_vectors / (in_vectors + alone)
            total += count
    print(f"{render}: {vectorised / total:.0%} in NEON")
    assert total > 50 and vectorised / total >= LEAST_SHARE
