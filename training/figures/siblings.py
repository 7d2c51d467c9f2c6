"""Measures whether takes that are made from one hit can be told from real ones, and fails if a figure misses its goal.

Usage: siblings_figures.py CORPUS CLASSIFIER [SPLITS]

CORPUS holds `impacts/`, `footsteps/` and `strides/`. Files that differ only in a trailing number are siblings.
`CLASSIFIER tell-hits REAL MADE` must print JSON whose `told` is the share of pairs that it puts in the right order.
Each split is used both ways round, which cancels much of the luck of which siblings are given.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from paths import RUSTLE

MOST_SIBLINGS = 6
# The most that may be told, of hits and of steps. The given recordings themselves are the yardstick.
GOALS = {"takes": (0.6, 0.6), "morph": (0.6, 0.6), "impact": (0.7, 0.7), "real": (1.0, 1.0)}

Family = list[Path]


def families(paths: list[Path], least: int) -> list[Family]:
    found = defaultdict(list)
    for path in sorted(paths):
        found[path.parent, re.sub(r"[-_.]?\d+$", "", path.stem)].append(path)
    return [family[:MOST_SIBLINGS] for family in found.values() if len(family) >= least]


def render(instrument: str, source: Path, seed: int, scratch: Path) -> Path:
    if instrument == "real":
        return source
    take = scratch / f"{seed}.wav"
    flags = ["--seed", str(seed), "--seconds", "0.6", "-o", str(take)]
    subprocess.run([RUSTLE, "render", instrument, source, *flags], check=True, stderr=subprocess.DEVNULL)
    return take


def told(classifier: str, real: list[Family], made: list[Family]) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, "real"), Path(scratch, "made")]
        for folder, side in zip(folders, [real, made], strict=True):
            for index, family in enumerate(side):
                (folder / str(index)).mkdir(parents=True)
                for path in family:
                    (folder / str(index) / path.name).symlink_to(path.resolve())
        answer = subprocess.run([classifier, "tell-hits", *folders], check=True, capture_output=True)
    return float(json.loads(answer.stdout)["told"])


def measure(instrument: str, sounds: list[Family], classifier: str, splits: int) -> float:
    tellings = []
    with tempfile.TemporaryDirectory() as scratch:
        sources = [source for family in sounds for source in family]
        takes = {source: render(instrument, source, seed, Path(scratch)) for seed, source in enumerate(sources)}
        for seed in range(splits):
            random = np.random.default_rng(seed)
            shuffled = [[family[index] for index in random.permutation(len(family))] for family in sounds]
            for first in (0, 1):
                made = [[takes[source] for source in family[first::2]] for family in shuffled]
                tellings.append(told(classifier, [family[1 - first :: 2] for family in shuffled], made))
    return float(np.mean(tellings))


def main(corpus: Path, classifier: str, splits: int) -> bool:
    hits = families(list(corpus.glob("impacts/*/*")), 4)
    steps = families(list(corpus.glob("strides/*/walk/*")), 4) + families(list(corpus.glob("footsteps/*/*")), 8)

    def row(instrument: str) -> list[float]:
        return [measure(instrument, sounds, classifier, splits) for sounds in (hits, steps)]

    print(f"{len(hits)} objects, {len(steps)} walks, {splits} splits\n{'':8} hits  steps")
    is_met = True
    with ThreadPoolExecutor(2) as pool:
        for instrument, figures in zip(GOALS, pool.map(row, GOALS), strict=True):
            print(f"{instrument:8}{figures[0]:5.0%}{figures[1]:7.0%}", flush=True)
            is_met &= all(figure <= goal for figure, goal in zip(figures, GOALS[instrument], strict=True))
    return is_met


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    splits = int(sys.argv[3]) if sys.argv[3:] else 3
    sys.exit(0 if main(Path(sys.argv[1]), sys.argv[2], splits) else "A figure missed its goal.")
