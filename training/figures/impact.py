"""Measures Rustle Impact against real single hits, and fails if a figure misses its goal.

Usage: impact_figures.py CORPUS [EVERY]

CORPUS holds `impacts/<material>/`. With EVERY, only one file in that many is measured.
"""

import os
import re
import subprocess
import sys
import tempfile
import zlib
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from pathlib import Path

import numpy as np
from measures import hit_distance, load, onsets
from paths import RUSTLE

RINGING = {"bell", "ceramic", "glass", "metal"}
TAKES = 4


def is_held_out(path: Path) -> bool:
    """The analysis was tuned on the other half. Takes of one object stay together."""
    name = re.sub(r"[-_]?\d+[a-c]?$", "", path.name.split(".")[0])
    return zlib.crc32(name.encode()) % 2 == 1


def distances(path: Path) -> tuple[float, float, float]:
    """Modes alone from the source, default takes from the source, and takes from each other."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        render: list[str | Path] = [RUSTLE, "render", "impact", "--seconds", "2", "-o"]
        subprocess.run(
            [*render, folder / "takes", path, "--takes", str(TAKES), "--save-preset", folder / "p"], check=True
        )
        alone = ["--set", "residue=0", "--set", "variation=0"]
        subprocess.run([*render, folder / "modes.wav", folder / "p", *alone], check=True)
        source, takes = load(path), [load(take) for take in (folder / "takes").iterdir()]
        return (
            hit_distance(source, load(folder / "modes.wav")),
            float(np.mean([hit_distance(source, take) for take in takes])),
            float(np.mean([hit_distance(a, b) for a, b in combinations(takes, 2)])),
        )


def main(corpus: Path, every: int) -> bool:
    held_out = [path for path in sorted(corpus.glob("impacts/*/*")) if is_held_out(path)]
    hits = [path for path in held_out[::every] if len(onsets(load(path))) == 1]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        alone, from_source, apart = np.array(list(pool.map(distances, hits))).T
    figures = [
        ("modes alone, from the source", alone, 0.0, 3.5),
        ("the same, ringing materials", alone[[path.parent.name in RINGING for path in hits]], 0.0, 2.5),
        ("default takes, from the source", from_source, 0.0, 4.0),
        ("default takes, from each other", apart, 1.5, 4.0),
    ]
    for name, values, low, high in figures:
        share = np.mean((low <= values) & (values <= high))
        print(f"{name}: median {np.median(values):.2f} dB; {share:.0%} of {len(values)} within {low} to {high} dB")
    return all(low <= np.median(values) <= high for _, values, low, high in figures)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    sys.exit(0 if main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1) else "A figure missed its goal.")
