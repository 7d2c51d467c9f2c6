"""Measures whether Rustle Transfer can be told from its recordings after a short lesson, and fails past a limit.

Usage: detail_figures.py CORPUS CLASSIFIER [SECONDS]

Each recording is learned from its first half in SECONDS, 3 by default, and driven by its second.
`CLASSIFIER tell REAL MADE` must print JSON whose `told` is the share of pairs that it puts in the right order.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from measures import follow, load, rebuilt
from paths import RUSTLE

from figures.transfer import RECORDINGS

MAX_HALF_S = 10
# The most that each route may be told. The bands alone are there to compare with.
LIMITS = {"recording": 0.75, "model": 0.8, "bands": 1.0}
LEAST_FOLLOW = 0.9
# The goal is 1.0. This much holds on a busy computer too, where the lesson has only its fewest steps.
MOST_REBUILT = 1.1


def rustle(*arguments: str | Path) -> None:
    subprocess.run([RUSTLE, *arguments], check=True, stdout=subprocess.DEVNULL)


def play(source: Path, driver: Path, out: Path, *flags: str) -> None:
    out.parent.mkdir(parents=True, exist_ok=True)
    rustle("render", "transfer", source, "--input", driver, "-o", out, *flags)


def measure(path: Path, seconds: str, scratch: Path) -> list[float]:
    """Renders each route into a folder of its own. Returns how each follows, and how well the first half is rebuilt."""
    audio, rate = soundfile.read(path)
    half = min(len(audio) // 2, MAX_HALF_S * rate)
    first, model, again = (scratch / f"{path.stem}{ending}" for ending in (".wav", ".onnx", " again.wav"))
    second = scratch / "real" / path.stem / "second.wav"
    second.parent.mkdir(parents=True)
    soundfile.write(first, audio[:half], rate, subtype="FLOAT")
    soundfile.write(second, audio[half : 2 * half], rate, subtype="FLOAT")

    made = {route: scratch / route / path.stem / "made.wav" for route in LIMITS}
    rustle("learn", "transfer", first, "-o", model, "--seconds", seconds)
    play(first, second, made["recording"], "--learn-seconds", seconds)
    play(model, second, made["model"])
    play(model, second, made["bands"], "--set", "detail=0")
    play(model, first, again, "--set", "detail=0", "variation=0")
    follows = [follow(load(second), load(out)) for out in made.values()]
    return [*follows, rebuilt(load(first), load(again))["ratio"]]


def told(classifier: str, real: Path, made: Path) -> float:
    answer = subprocess.run([classifier, "tell", real, made], check=True, capture_output=True)
    return float(json.loads(answer.stdout)["told"])


def show(name: str, figures: list[float]) -> None:
    print(f"{name:36}" + "".join(f"{figure:10.2f}" for figure in figures), flush=True)


def main(corpus: Path, classifier: str, seconds: str) -> bool:
    print(f"{'follow':36}" + "".join(f"{route:>10}" for route in LIMITS) + "   rebuilt")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for name in RECORDINGS:
            rows.append(measure(corpus / name, seconds, scratch))
            show(Path(name).name, rows[-1])
        tellings = [told(classifier, scratch / "real", scratch / route) for route in LIMITS]
    medians = list(np.median(rows, axis=0))
    show("median", medians)
    show("told", tellings)
    is_unheard = all(share <= limit for share, limit in zip(tellings, LIMITS.values(), strict=True))
    return is_unheard and min(medians[:2]) >= LEAST_FOLLOW and medians[-1] <= MOST_REBUILT


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    budget = sys.argv[3] if len(sys.argv) == 4 else "3"
    sys.exit(0 if main(Path(sys.argv[1]), sys.argv[2], budget) else "A figure is past its limit.")
