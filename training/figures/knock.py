"""Measures Rustle Knock, and fails if a figure misses its goal.

Usage: knock_figures.py CORPUS

CORPUS holds `knocks/`, with a real knocking action in each file.
"""

import sys
from itertools import combinations
from pathlib import Path

import numpy as np
from factory.knock import DOORS, HELD_OUT
from measures import RATE, Array, clips, distance, hit_distance, inception, knocks, listen, load, onsets, yamnet

from figures import rendering

EMOTIONS = ["anger", "fear", "happiness", "neutral", "sadness"]
FEATURES = ["duration_s", "count", "rate_hz", "irregularity", "slope_db_per_s"]
ACTIONS = "--preset=WaveGAN Actions"


def render(takes: int, *settings: str) -> list[Array]:
    """The engine `actions` stands for the preset that has the WaveGAN of whole actions."""
    flags = (ACTIONS if setting == "engine=actions" else f"--set={setting}" for setting in settings)
    return rendering.takes("knock", takes, *flags)


def features(takes: list[Array]) -> Array:
    return np.array([[knocks(take)[name] or 0 for name in FEATURES] for take in takes])


def ring_and_click_db(action: Array) -> Array:
    """Medians over its knocks: the energy from 70 to 200 ms over that before, and the share that is above 2 kHz."""
    rows = []
    for knock in (action[max(0, at - 300) : at + RATE // 5] for at in onsets(action)):
        early, late = (np.sum(part**2) for part in np.split(knock, [3500]))
        power = np.abs(np.fft.rfft(knock, RATE)) ** 2
        rows += [[late / early, power[2000:].sum() / power[100:].sum()]] if len(knock) > 8000 else []
    return 10 * np.log10(np.median(rows, 0))


def told_apart(engine: str) -> float:
    """Centroids come from 20 takes of each emotion, and are tried on 20 others."""
    rows = np.array([features(render(40, f"engine={engine}", f"emotion={emotion}")) for emotion in EMOTIONS])
    rows /= rows[:, :20].std((0, 1))
    nearest = np.linalg.norm(rows[:, 20:, None] - rows[:, :20].mean(1), axis=-1).argmin(-1)
    return float((nearest == np.arange(len(EMOTIONS))[:, None]).mean())


def exact_counts(engine: str) -> float:
    cases = [(emotion, door, 2 + (3 * a + b) % 9) for a, emotion in enumerate(EMOTIONS) for b, door in enumerate(DOORS)]
    heard = [
        knocks(take)["count"] == count
        for emotion, door, count in cases
        for take in render(5, f"engine={engine}", f"emotion={emotion}", f"door={door}", f"count={count}")
    ]
    return float(np.mean(heard))


def show_inception(name: str, takes: list[Array]) -> None:
    print(f"{name:8} Inception Score:", *(f"{kind} {score:.2f}" for kind, score in inception(takes).items()))


def whole_actions_pass(real: list[Array], held_out: list[Array], modal_fad: float) -> bool:
    takes = render(20, "engine=actions")
    score, told = listen(takes)[0][:, yamnet()[1].index("Knock")].mean(), told_apart("actions")
    fad, held_out_fad = (distance(others, takes)["fad"] for others in (real, held_out))
    print(f"{'actions':8}{score:7.2f}{fad:7.0f}{held_out_fad:10.0f}{told:12.2f}")
    show_inception("actions", takes)
    return bool(score >= 0.7 and fad <= 1.2 * modal_fad and told >= 0.8)


def main(corpus: Path) -> bool:
    real, held_out, passes = (
        clips(str(corpus / "knocks")),
        [np.tile(load(path), 4) for path in corpus.glob(HELD_OUT)],
        True,
    )
    print("          Knock    FAD  held out  told apart  exact counts  knocks apart dB: least, median")
    print("ring and click of the real ones, in dB:", *(ring_and_click_db(action).round() for action in real))
    show_inception("real", real)
    fad = {}
    for engine in ["auto", "neural", "modal"]:
        takes = render(20, f"engine={engine}")
        score = listen(takes)[0][:, yamnet()[1].index("Knock")].mean()
        singles = [render(8, f"engine={engine}", f"door={door}", "timing=single") for door in DOORS]
        apart_db = [[hit_distance(a, b) for a, b in combinations(door, 2)] for door in singles]
        told, exact = told_apart(engine), exact_counts(engine)
        fads = [distance(others, takes)["fad"] for others in (real, held_out)]
        print(
            f"{engine:8}{score:7.2f}{fads[0]:7.0f}{fads[1]:10.0f}{told:12.2f}{exact:14.2f}{np.min(apart_db):17.1f}",
            np.median(apart_db, 1).round(1),
            "ring and click",
            np.median([ring_and_click_db(take) for take in takes], 0).round(),
        )
        show_inception(engine, takes)
        fad[engine] = fads[0]
        passes &= score >= 0.35 and told >= 0.8 and exact >= 0.95 and np.median(apart_db, 1).min() >= 1.5
    return whole_actions_pass(real, held_out, fad["modal"]) and passes


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(0 if main(Path(sys.argv[1])) else "A figure missed its goal.")
