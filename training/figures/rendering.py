"""Renders with the built `rustle` command, into memory."""

import subprocess
import tempfile
from pathlib import Path

from measures import RATE, Array, clips
from paths import RUSTLE


def takes(instrument: str, count: int, *arguments: str | Path) -> list[Array]:
    with tempfile.TemporaryDirectory() as scratch:
        flags = ["--takes", str(count), "--rate", str(RATE), "-o", scratch]
        subprocess.run([RUSTLE, "render", instrument, *arguments, *flags], check=True)
        return clips(scratch)


def one(instrument: str, *arguments: str | Path) -> Array:
    with tempfile.TemporaryDirectory() as scratch:
        flags = ["--rate", str(RATE), "--bits", "32f", "-o", f"{scratch}/out.wav"]
        subprocess.run([RUSTLE, "render", instrument, *arguments, *flags], check=True)
        return clips(scratch)[0]
