"""Measures Rustle Texture on real recordings, and fails if a figure misses its goal.

Usage: texture_figures.py CORPUS [SELECTION...]

CORPUS holds `textures/<kind>/`.
"""

import os
import subprocess
import sys
import tempfile
import zlib
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from measures import load, texture
from paths import RUSTLE

SELECTIONS = ["fresh", "paper", "mfcc", "random"]


def is_held_out(path: Path) -> bool:
    """The walk was tuned on the other half."""
    return zlib.crc32(path.name.encode()) % 2 == 1


def measure(selection: str, path: Path) -> list[float]:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "out.wav")
        flags = ["--seconds", "60", "--set", f"selection={selection}"]
        subprocess.run([RUSTLE, "render", "texture", path, "-o", out, *flags], check=True)
        figures = texture(load(path), load(out))
        return [figures[name] for name in ("jump", "range", "repeats")]


def main(corpus: Path, selections: list[str]) -> bool:
    paths = [path for path in sorted(corpus.glob("textures/*/*")) if soundfile.info(path).duration >= 20]
    passed = True
    for selection in selections:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            figures = np.array(list(pool.map(partial(measure, selection), paths)))
        for name, rows in [("all", figures), ("held out", figures[[is_held_out(path) for path in paths]])]:
            (jump, spread, repeats), worst = np.median(rows, axis=0), rows[:, 0].max()
            print(
                f"{selection}, {name} ({len(rows)}): jump {jump:.2f}, at worst {worst:.2f}; "
                f"range {spread:.2f}; repeats {repeats:.2f}"
            )
            passed &= selection != "fresh" or (jump <= 1.15 and worst <= 1.6 and spread >= 0.8 and repeats <= 0.05)
    return passed


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(0 if main(Path(sys.argv[1]), sys.argv[2:] or SELECTIONS) else "A figure missed its goal.")
