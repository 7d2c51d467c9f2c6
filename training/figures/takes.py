"""Measures Rustle Takes on sounds that have real sibling takes, and fails if a figure misses its goal.

Its FAD is about level with a sampler's, so that one fails only if it is a tenth higher.

Usage: takes_figures.py CORPUS [EVERY]

CORPUS holds `impacts/` and `footsteps/`, where files that differ only in a trailing number are siblings.
With EVERY, only one sound in that many is measured, and only from a single take.
"""

import re
import sys
import tempfile
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile
from factory.takes import MODELS, SOUNDS, SOURCE, layers
from measures import RATE, Array, embedded_distance, fit, from_onset, hit_distance, listen, load
from scipy import signal

from figures import rendering

TAKES, LEAST_SIBLINGS = 16, 5
COLUMNS = "from source  apart  likeness  onset ms  rise  FAD"


def families(corpus: Path) -> list[list[Path]]:
    found = defaultdict(list)
    for path in sorted([*corpus.glob("impacts/*/*"), *corpus.glob("footsteps/*/*")]):
        found[path.parent, re.sub(r"[-_.]?\d+$", "", path.stem)].append(path)
    return [paths for paths in found.values() if len(paths) >= LEAST_SIBLINGS and len(load(paths[0])) < 1.5 * RATE]


def render(source: Path, *flags: str, count: int = TAKES) -> list[Array]:
    return rendering.takes("takes", count, source, *flags)


def at_speed(x: Array, semitones: float) -> Array:
    return signal.resample(x, round(len(x) / 2 ** (semitones / 12)))


def randomised(source: Array) -> list[Array]:
    """What a sampler does: up to two semitones and 3 dB either way."""
    random = np.random.default_rng(0)
    return [at_speed(source, random.uniform(-2, 2)) * 10 ** random.uniform(-0.15, 0.15) for _ in range(TAKES)]


def likeness(source: Array, take: Array) -> float:
    """The greatest correlation at any shift, and at any speed within two semitones."""
    source, take = (fit(x, 16_384) for x in (source, take))

    def at(semitones: float) -> float:
        other = at_speed(source, semitones)
        return float(np.abs(signal.correlate(take, other)).max() / np.linalg.norm(other) / np.linalg.norm(take))

    best = max(np.arange(-2, 2.01, 0.2), key=at)
    return max(at(best + step) for step in np.arange(-0.1, 0.101, 0.02))


def attack(x: Array) -> tuple[float, float]:
    """In ms: when the envelope first reaches a twentieth of its peak, and its rise from a tenth to nine tenths."""
    envelope = np.sqrt(np.convolve(x**2, np.hanning(RATE // 200))[: len(x)])
    onset, low, high = (np.argmax(envelope > share * envelope.max()) * 1e3 / RATE for share in (0.05, 0.1, 0.9))
    return float(onset), float(high - low)


def embedded(takes: list[Array]) -> Array:
    return listen([fit(from_onset(x), RATE) for x in takes])[1]


def against_source(source: Array, takes: list[Array]) -> list[float]:
    attacks = np.array([attack(take) for take in takes])
    return [
        np.median([hit_distance(source, take) for take in takes[:8]]),
        np.median([hit_distance(a, b) for a, b in pairwise(takes[:8])]),
        max(likeness(source, take) for take in takes[:2]),
        np.median(np.abs(attacks[:, 0] - attack(source)[0])),
        np.median(np.abs(attacks[:, 1] / attack(source)[1] - 1)),
    ]


def row(source: Array, takes: list[Array], siblings: Array, heard: Array) -> list[float]:
    return [*against_source(source, takes), embedded_distance(siblings, heard)["fad"]]


def specsingans_keep_their_attacks(corpus: Path) -> bool:
    """Each against the mix of the layers that it was trained on, beside the instant engine on that mix."""
    rows = []
    for sound in SOUNDS:
        parts = layers(corpus, sound)
        with tempfile.TemporaryDirectory() as scratch:
            mix = Path(scratch, "mix.wav")
            soundfile.write(mix, np.sum([fit(x, max(map(len, parts))) for x in parts], 0), RATE, "FLOAT")
            (source,) = render(mix, "--set", "variation=0", count=1)
            instant, generated = (against_source(source, render(own)) for own in (mix, MODELS / f"{sound}.onnx"))
        show(f"{sound}: instant", np.array(instant))
        show(f"{sound}: SpecSinGAN", np.array(generated))
        rows.append(generated)
    # A sound that opens with several humps of nearly one height has no steady rise time, so the median is judged.
    *_, onset_ms, rise = np.median(rows, 0)
    return bool(onset_ms <= 1 and rise <= 0.3)


def from_several(paths: list[Path]) -> list[float]:
    """Given its first half, the FAD to the rest: of a sampler that picks among them, and of Takes."""
    given, siblings = paths[: (len(paths) + 1) // 2][:TAKES], paths[(len(paths) + 1) // 2 :][:TAKES]
    trimmed = [render(path, "--set", "variation=0", count=1)[0] for path in given]
    sampled = [randomised(trimmed[index % len(given)])[index] for index in range(TAKES)]
    made = render(given[0], *map(str, given[1:]), "--set=recordings=takes")
    real = embedded([load(path) for path in siblings])
    return [embedded_distance(real, embedded(takes))["fad"] for takes in (sampled, made)]


def show(name: str, figures: Array) -> None:
    print(
        f"{name:28}"
        + "".join(f"{x:{len(title) + 3}.2f}" for x, title in zip(figures, COLUMNS.split("  "), strict=False))
    )


def main(corpus: Path, every: int) -> bool:
    gravel: list[list[float]] = []
    rows, pooled = [], []
    for index, (first, *others) in enumerate(families(corpus)):
        if index % every and first != corpus / SOURCE:
            continue
        # The source as Takes trims it, so that onsets compare.
        (source,) = render(first, "--set", "variation=0", count=1)
        siblings = embedded([load(path) for path in others[:TAKES]])
        ways = [
            randomised(source),
            render(first),
            *([render(MODELS / "gravel.onnx")] if first == corpus / SOURCE else []),
        ]
        heard = [embedded(takes) for takes in ways]
        figures = [row(source, takes, siblings, own) for takes, own in zip(ways, heard, strict=True)]
        rows.append(figures[:2])
        pooled.append([siblings, *heard[:2]])
        gravel = figures if figures[2:] else gravel
    real, *made = (np.concatenate(column) for column in zip(*pooled, strict=True))
    sampler_fad, instant_fad = (embedded_distance(real, own)["fad"] for own in made)
    sampler, instant = np.array(rows).transpose(1, 0, 2)
    print(f"{f'medians of {len(rows)} sounds':30}{COLUMNS.replace('  ', '   ')}")
    lines = {"pitch and gain": np.median(sampler, 0), "instant": np.median(instant, 0)}
    lines |= {
        f"gravel: {name}": np.array(own)
        for name, own in zip(["pitch and gain", "instant", "SpecSinGAN"], gravel, strict=True)
    }
    for name, line in lines.items():
        show(name, line)
    print(f"FAD over all takes: pitch and gain {sampler_fad:.2f}, instant {instant_fad:.2f}")
    if every == 1:
        sampled, learned = np.array([from_several(paths) for paths in families(corpus)]).T
        print(f"FAD from several takes: a sampler {np.median(sampled):.1f}, instant {np.median(learned):.1f},", end=" ")
        print(f"lower for {np.mean(learned < sampled):.0%} of sounds")
    goals = {
        "2.5 to 7 dB from the source and apart": ((instant[:, :2] >= 2.5) & (instant[:, :2] <= 7)).all(1),
        "likeness under 0.95": instant[:, 2] < 0.95,
        "onset within 1 ms": instant[:, 3] <= 1,
        "rise within 30%": instant[:, 4] <= 0.3,
    }
    for goal, is_met in (goals | {"FAD under the sampler's": instant[:, 5] < sampler[:, 5]}).items():
        print(f"{goal}: {is_met.mean():.0%} of sounds")
    passes = len(rows) >= 20 and all(is_met.mean() > 0.7 for is_met in goals.values())
    return specsingans_keep_their_attacks(corpus) and passes and instant_fad < 1.1 * sampler_fad


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    sys.exit(0 if main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1) else "A figure missed its goal.")
