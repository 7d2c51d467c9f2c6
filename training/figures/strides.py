"""Measures whether Rustle Steps' steps can be told from a walker's own, and fails if a figure misses its goal.

Usage: strides_figures.py CORPUS CLASSIFIER [SPLITS [ACTION]]

CORPUS holds `strides/<set>/<action>/`, with one step in each file. ACTION is `walk`, or `run`.
`CLASSIFIER tell-hits REAL MADE` must print JSON whose `told` is the share of pairs that it puts in the right order.
"""

import json
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
from factory.steps import RECIPES, is_held_out
from measures import clips, embedded_distance, hit_distance, listen, load
from paths import RUSTLE

from figures.steps import laid_out, likeness

TAKES = 8
LEARNING_S = "3"
# The method was developed on these, and the others were only measured.
DEVELOPED = {"dirt", "gravel", "metal", "mud", "sand", "snow_hard", "water", "wood"}
# The most that may be told. Without events, and the given recordings themselves, are yardsticks.
GOALS = {"recordings": 0.65, "model": 0.8, "factory": 0.8, "no events": 1.0, "real": 1.0}
YARDSTICKS = ("no events", "real")
MAX_LIKENESS, LEAST_APART_DB = 0.85, 4

# For each set, the steps that are given and those that are kept for the test.
Split = dict[str, tuple[list[Path], list[Path]]]


def rustle(*arguments: str | Path) -> None:
    subprocess.run([RUSTLE, *arguments], check=True, stdout=subprocess.DEVNULL)


def render(out: Path, action: str, seed: int, *arguments: str | Path) -> None:
    settings = ["--set", "mode=step", f"gait={action}", "--takes", str(TAKES), "--seed", str(seed)]
    rustle("render", "steps", *arguments, "-o", out, *settings)


def link(paths: list[Path], folder: Path) -> None:
    folder.mkdir(parents=True)
    for path in paths:
        (folder / path.name).symlink_to(path.resolve())


def random_split(folders: list[Path], seed: int) -> Split:
    random = np.random.default_rng(seed)
    split = {}
    for folder in folders:
        paths = sorted(folder.iterdir())
        shuffled = [paths[index] for index in random.permutation(len(paths))]
        split[folder.parent.name] = (shuffled[::2], shuffled[1::2])
    return split


def learn_and_render(split: Split, action: str, seed: int, scratch: Path) -> None:
    for name, (given, _) in split.items():
        model = scratch / f"{name}.onnx"
        rustle("learn", "steps", *given, "-o", model, "--seconds", LEARNING_S)
        render(scratch / "recordings" / name, action, seed, *given, "--learn-seconds", "0.5")
        render(scratch / "model" / name, action, seed, model)
        render(scratch / "no events" / name, action, seed, model, "--set", "engine=prove")
        link(given, scratch / "real" / name)


def render_factory(folders: list[Path], action: str, seed: int, scratch: Path) -> Split:
    """Its split is the one that it was fitted with."""
    grounds = {Path(recipe.folder).name: ground for ground, recipe in RECIPES.items()}
    split = {}
    for folder in folders:
        name, paths = folder.parent.name, sorted(folder.iterdir())
        split[name] = ([path for path in paths if not is_held_out(path)], list(filter(is_held_out, paths)))
        render(scratch / "factory" / name, action, seed, "--set", f"ground={grounds[name]}")
    return split


def told(classifier: str, split: Split, names: list[str], made: Path) -> float:
    with tempfile.TemporaryDirectory() as real:
        for name in names:
            link(split[name][1], Path(real, name))
        answer = subprocess.run([classifier, "tell-hits", real, made], check=True, capture_output=True)
    return float(json.loads(answer.stdout)["told"])


def describe(split: Split, made: Path) -> list[float]:
    """Medians over the sets: likeness to the nearest given step, the distance between takes, and FAD."""
    rows = []
    for name, (given, kept) in split.items():
        takes, given_steps = clips(str(made / name)), [load(path) for path in given]
        walks = [listen([laid_out(steps)])[1] for steps in ([load(path) for path in kept], takes)]
        rows.append(
            [
                np.median([max(likeness(take, step) for step in given_steps) for take in takes[:3]]),
                np.median([hit_distance(a, b) for a, b in pairwise(takes)]),
                embedded_distance(*walks)["fad"],
            ]
        )
    return list(np.median(rows, axis=0))


def main(corpus: Path, classifier: str, splits: int, action: str) -> bool:
    folders = sorted((corpus / "strides").glob(f"*/{action}"))
    names = [folder.parent.name for folder in folders]
    groups = [names, [name for name in names if name in DEVELOPED], [name for name in names if name not in DEVELOPED]]
    tellings: dict[str, list[list[float]]] = {route: [] for route in GOALS}
    described = {}
    for seed in range(splits):
        with tempfile.TemporaryDirectory() as folder:
            scratch, split = Path(folder), random_split(folders, seed)
            learn_and_render(split, action, seed, scratch)
            factory_split = render_factory(folders, action, seed, scratch)
            for route in GOALS:
                own = factory_split if route == "factory" else split
                tellings[route].append([told(classifier, own, group, scratch / route) for group in groups])
                if seed == 0:
                    described[route] = describe(own, scratch / route)

    print(f"{len(names)} sets of {action}, {splits} splits\n{'':11} told  developed  others  likeness  apart dB   FAD")
    is_met = True
    for route, goal in GOALS.items():
        everywhere, developed, others = np.mean(tellings[route], axis=0)
        alike, apart_db, fad = described[route]
        print(f"{route:11}{everywhere:5.0%}{developed:11.0%}{others:8.0%}{alike:10.2f}{apart_db:10.1f}{fad:6.1f}")
        if route not in YARDSTICKS:
            is_met &= everywhere <= goal and alike <= MAX_LIKENESS and apart_db >= LEAST_APART_DB
            is_met &= route == "factory" or fad <= described["no events"][2]
    return bool(is_met)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    splits, action = [*sys.argv[3:], *["5", "walk"][len(sys.argv) - 3 :]]
    sys.exit(0 if main(Path(sys.argv[1]), sys.argv[2], int(splits), action) else "A figure missed its goal.")
