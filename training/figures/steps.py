"""Measures Rustle Steps' engines without events, and how loose ground follows a force. Fails if a goal is missed.

Usage: steps_figures.py CORPUS

CORPUS holds `footsteps/<surface>/`, with one step in each file.
"""

import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
from factory.steps import is_held_out
from measures import RATE, Array, embedded_distance, envelope_db, hit_distance, listen, load
from paths import RUSTLE
from scipy import signal

SECONDS, PACE = 11, 109
PERIOD = round(60 / PACE * RATE)
SURFACES = ["concrete", "wood", "metal", "gravel", "grass", "dirt", "snow", "carpet", "water"]
LOOSE = ["gravel", "snow", "grass"]
LOOSE_GROUNDS = [*LOOSE, "sand", "dirt", "mud", "leaves", "hard snow", "water"]


def laid_out(steps: list[Array]) -> Array:
    """A walk of the steps in shuffled rounds, each at full scale."""
    random, walk = np.random.default_rng(0), np.zeros(2 * SECONDS * RATE)
    order = np.concatenate([random.permutation(len(steps)) for _ in range(SECONDS * RATE // PERIOD + 1)])
    for start, index in zip(range(0, SECONDS * RATE, PERIOD), order, strict=False):
        walk[start:][: len(steps[index])] += steps[index] / np.abs(steps[index]).max()
    return walk[: SECONDS * RATE]


def render(surface: str, *flags: str | Path, events: bool = False) -> Array:
    with tempfile.TemporaryDirectory() as scratch:
        choice = [f"ground={surface}"] if events else [f"surface={surface}", "events=off"]
        settings = ["--set", *choice, f"pace={PACE}", "--seconds", str(SECONDS)]
        subprocess.run([RUSTLE, "render", "steps", "-o", Path(scratch, "out.wav"), *settings, *flags], check=True)
        return load(Path(scratch, "out.wav"))


def follows_force(surface: str, events: bool = False) -> float:
    """The correlation of the level with a slow, random force."""
    times = np.arange(0, SECONDS + 0.5, 0.5)
    forces = np.random.default_rng(1).uniform(5, 100, len(times))
    with tempfile.TemporaryDirectory() as scratch:
        np.savetxt(Path(scratch, "force.csv"), np.column_stack([times, forces]), delimiter=",", fmt="%.3f")
        level = envelope_db(render(surface, "--automate", f"force={scratch}/force.csv", events=events))
    return float(np.corrcoef(level, np.interp((np.arange(len(level)) + 0.5) * 0.02, times, forces))[0, 1])


def likeness(played: Array, real: Array) -> float:
    """The greatest correlation of two waveforms at any shift, with each whitened a little."""
    a, b = np.diff(played), np.diff(real)
    return float(np.abs(signal.correlate(a, b)).max() / np.linalg.norm(a) / np.linalg.norm(b))


def main(corpus: Path) -> bool:
    def embed(walk: Array) -> Array:
        return listen([walk])[1]

    def fad(a: Array, b: Array) -> float:
        return float(embedded_distance(a, b)["fad"])

    paths = {surface: sorted((corpus / "footsteps" / surface).iterdir()) for surface in SURFACES}
    steps = {surface: [load(path) for path in paths[surface]] for surface in SURFACES}
    real, rows = {surface: embed(laid_out(steps[surface])) for surface in SURFACES}, []
    print(f"{'':10}   FAD  classical  held out  real, held out  nearest own  steps apart dB  likeness")
    for surface in SURFACES:
        is_out = [is_held_out(path) for path in paths[surface]]
        kept, trained = (
            [step for step, out in zip(steps[surface], is_out, strict=True) if out == way] for way in (1, 0)
        )
        walk, held_out = render(surface), embed(laid_out(kept))
        ours, singles = embed(walk), [walk[start - 1500 :][:PERIOD] for start in range(PERIOD, 12 * PERIOD, PERIOD)]
        rows.append(
            [
                fad(real[surface], ours),
                fad(real[surface], embed(render(surface, "--set", "engine=classical"))),
                fad(held_out, ours),
                fad(held_out, embed(laid_out(trained))),
                min(SURFACES, key=lambda other: fad(real[other], ours)) == surface,
                np.median([hit_distance(a, b) for a, b in pairwise(singles)]),
                max(likeness(single, step) for single in singles[:4] for step in steps[surface]),
            ]
        )
        print(
            f"{surface:10}"
            + "".join(
                f"{figure:{width}.2f}" for figure, width in zip(rows[-1], (6, 11, 10, 16, 13, 16, 10), strict=True)
            )
        )
    figures, following = np.array(rows, float), {surface: follows_force(surface) for surface in LOOSE}
    print(
        "medians:",
        np.median(figures[:, :4], axis=0).round(1),
        "loudness follows force:",
        {name: round(r, 2) for name, r in following.items()},
    )
    with_events = {ground: follows_force(ground, events=True) for ground in LOOSE_GROUNDS}
    print("with events:", {name: round(r, 2) for name, r in with_events.items()})
    if min(with_events.values()) < 0.85:
        return False
    fads, _, _, _, is_nearest, apart_db, alike = figures.T
    is_near = np.median(fads) <= 30 and fads.max() <= 45 and is_nearest.sum() >= 7
    return bool(
        is_near and 3 <= apart_db.min() <= apart_db.max() <= 9 and alike.max() < 0.95 and min(following.values()) >= 0.8
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(0 if main(Path(sys.argv[1])) else "A figure missed its goal.")
