"""Measures Rustle Morph on hits of objects that were kept out of training, and fails if a figure misses its goal.

Usage: morph_figures.py CORPUS [EVERY [MODEL...]]

CORPUS holds `impacts/` and `footsteps/`. With EVERY, only one file in that many is measured. A MODEL is
`default` or `rave`, and without any, both are measured.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from factory.morph import MODELS, is_held_out, recordings
from measures import RATE, Array, distance, from_onset, hit_distance, load, onsets, stft
from paths import RUSTLE

CONTROLS = ["splatter", "volume", "tail", "boost", "force"]
PROPERTIES = ["flatness dB", "level dB", "decay octaves", "low end dB", "centroid octaves", "attack dB"]
SETTINGS = ["resynthesis=0", "resynthesis=100"] + [f"{name}={value}" for name in CONTROLS for value in (-100, 100)]
# The files that each is played with, and the goal for its decoder alone in dB.
AUTOENCODERS = {"default": ([], 5), "rave": ([MODELS / "rave.onnx"], 6)}


def properties(x: Array) -> Array:
    """Flatness is from 100 Hz to 12 kHz, and the level is of the first 50 ms. The decay is from 5 to 25 dB down,
    the low end is what lies under 250 Hz against the rest, and the attack is the first 5 ms against the first 50."""
    x = from_onset(x)
    power, hz = stft(x, 1024, 256) ** 2 + 1e-14, np.fft.rfftfreq(1024, 1 / RATE)
    band, spectrum = power[:, (hz > 100) & (hz < 12_000)], power.sum(0)
    flatness = np.average(np.log10(band).mean(1) - np.log10(band.mean(1)), weights=band.sum(1))
    left = np.cumsum(x[::-1] ** 2)[::-1]
    decay = (left > left[0] * 10**-2.5).sum() - (left > left[0] * 10**-0.5).sum()
    first, level = ((x[: RATE * ms // 1000] ** 2).sum() for ms in (5, 50))
    low, centroid = spectrum[hz < 250].sum() / spectrum[hz >= 250].sum(), np.average(hz, weights=spectrum**0.5)
    return np.array(
        [
            10 * flatness,
            10 * np.log10(level),
            np.log2(decay),
            10 * np.log10(low),
            np.log2(centroid),
            10 * np.log10(first / level),
        ]
    )


def renders(files: list[Path]) -> list[Array]:
    with tempfile.TemporaryDirectory() as scratch:
        out, results = Path(scratch, "out.wav"), []
        for setting in SETTINGS:
            flags = [
                "--rate",
                str(RATE),
                "--bits",
                "32f",
                "--set",
                "variation=0",
                "--set",
                "gain=-12",
                "--set",
                setting,
            ]
            subprocess.run([RUSTLE, "render", "morph", *files, "-o", out, *flags], check=True)
            results.append(load(out))
        return results


def main(corpus: Path, every: int, name: str) -> bool:
    model, goal_db = AUTOENCODERS[name]
    paths = [path for path in recordings(corpus) if is_held_out(path)][::every]
    paths = [path for path in paths if len(x := load(path)) < 6 * RATE and len(onsets(x)) == 1]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        sources, played = [load(path) for path in paths], list(pool.map(renders, ([*model, path] for path in paths)))
    plain, decoded = (
        [hit_distance(source, own[index]) for source, own in zip(sources, played, strict=True)] for index in (0, 1)
    )
    print(f"The {name} model, on {len(paths)} hits")
    print(f"Unedited: median {np.median(plain):.2f} dB, {np.mean(np.less(plain, 0.5)):.0%} in 0.5.")
    figures = distance([from_onset(x)[:RATE] for x in sources], [own[1][:RATE] for own in played])
    print(f"Decoder: median {np.median(decoded):.2f} dB, FAD {figures['fad']:.1f}, MMD {figures['mmd']:.1f}")
    changes = np.array([[properties(x) - properties(own[0]) for x in own[2:]] for own in played])
    print(f"{'':14}right way  " + "  ".join(PROPERTIES))
    passes = np.median(plain) <= 0.5 and np.median(decoded) <= goal_db
    for index, setting in enumerate(SETTINGS[2:]):
        own = changes[:, index, index // 2] * (1 if index % 2 else -1)
        medians = "".join(
            f"{x:{len(name) + 2}.1f}" for x, name in zip(np.median(changes[:, index], 0), PROPERTIES, strict=True)
        )
        print(
            f"{setting:14}{np.mean(own > 0):9.0%}{medians}",
            f"  by an octave: {np.mean(own >= 1):.0%}" * ("tail" in setting),
        )
        passes &= np.mean(own > 0) >= 0.9 and ("tail" not in setting or np.median(own) >= 1)
    return bool(passes)


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[3:]) <= set(AUTOENCODERS):
        sys.exit(__doc__)
    every = int(sys.argv[2]) if sys.argv[2:] else 1
    results = [main(Path(sys.argv[1]), every, name) for name in sys.argv[3:] or AUTOENCODERS]
    sys.exit(0 if all(results) else "A figure missed its goal.")
