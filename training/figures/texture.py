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
from measures import RATE, Array, load, mel_db, texture
from paths import RUSTLE
from scipy import ndimage, signal

from figures import rendering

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


def steps_db(sound: Array) -> Array:
    """Every 20 ms, how far the timbre of the next 300 ms is from that of the last."""
    levels = mel_db(sound[RATE:-RATE], 24, 2048, RATE // 50)
    means = ndimage.uniform_filter1d(np.maximum(levels, levels.max() - 70), 15, axis=0)
    return np.sqrt(((means[20:] - means[:-20]) ** 2).mean(1))


def edges(source: Array, sound: Array) -> float:
    """How often in a minute its timbre steps further than the source's does for 1% of the time."""
    steps = steps_db(sound)
    return len(signal.find_peaks(steps, np.quantile(steps_db(source), 0.99), distance=25)[0]) / len(steps) * 3000


def unevenness(sound: Array) -> float:
    """The deviation of the times between gusts, over their mean."""
    powers = np.diff(sound)[: (len(sound) - 1) // 4410 * 4410].reshape(-1, 4410).var(1)
    levels = 10 * np.log10(ndimage.gaussian_filter1d(powers, 4) + 1e-20)[10:-10]
    gaps = np.diff(signal.find_peaks(levels, prominence=1.2 * levels.std())[0])
    return float(gaps.std() / gaps.mean())


def glide_helps(paths: list[Path]) -> bool:
    winds = [path for path in paths if path.parent.name == "wind"]

    def edges_of(path: Path) -> list[float]:
        made = (rendering.one("texture", path, "--seconds=60", f"--set=glide={glide}") for glide in ("off", "on"))
        source = load(path)
        return [edges(source, sound) for sound in (source, *made)]

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        own, cutting, gliding = np.mean(list(pool.map(edges_of, paths)), 0)
    print(f"edges a minute: the recordings {own:.1f}, without glide {cutting:.1f}, with it {gliding:.1f}")
    even, uneven = (
        np.mean([unevenness(rendering.one("texture", path, "--seconds=900", f"--set=glide={glide}")) for path in winds])
        for glide in ("off", "on")
    )
    longest = unevenness(load(max(winds, key=lambda path: soundfile.info(path).duration)))
    print(f"unevenness of {len(winds)} winds: without glide {even:.2f}, with it {uneven:.2f}, real {longest:.2f}")
    return bool(gliding < cutting and uneven > even)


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
    return glide_helps(paths) and passed


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(0 if main(Path(sys.argv[1]), sys.argv[2:] or SELECTIONS) else "A figure missed its goal.")
