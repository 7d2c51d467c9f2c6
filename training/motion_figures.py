"""Measures Rustle Motion against recordings that its materials have not heard, and fails if a figure misses its goal.

Usage: motion_figures.py CORPUS [MATERIAL...]

CORPUS holds `softbody/<material>/`.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from impact_figures import RUSTLE
from measures import RATE, Array, embedded_distance, envelope_db, fit, listen, load
from motion_factory import RECIPES, is_held_out
from scipy import signal

MATERIALS = [name for name in RECIPES if name != "rope"]
LONGEST, WINDOW = 6 * RATE, RATE // 200


def envelope(x: Array) -> Array:
    level = np.sqrt(np.convolve(x**2, np.hanning(2 * WINDOW), "same"))
    return level / level.max()


def driven(speeds: Array, *material: str | Path) -> Array:
    """`speeds` are from 0 to 1, one for each sample."""
    with tempfile.TemporaryDirectory() as scratch:
        curve, out = Path(scratch, "speed.csv"), Path(scratch, "out.wav")
        np.savetxt(curve, np.column_stack([np.arange(len(speeds)) / RATE, 100 * speeds])[::WINDOW], fmt="%.4f")
        subprocess.run([RUSTLE, "render", "motion", *material, "--automate", f"speed={curve}", "-o", out, "--rate", str(RATE)], check=True)
        return fit(load(out), len(speeds))


def filtered_noise(like: list[Array], length: int) -> Array:
    hz, _ = signal.welch(like[0], RATE, nperseg=1024)
    power = np.mean([signal.welch(x / x.std(), RATE, nperseg=1024)[1] for x in like], 0)
    white = np.fft.rfft(np.random.default_rng(0).standard_normal(length))
    return np.fft.irfft(white * np.sqrt(np.interp(np.fft.rfftfreq(length, 1 / RATE), hz, power)), length)


def main(corpus: Path, names: list[str]) -> bool:
    print("median FAD   factory  recordings  filtered noise   follows speed")
    rows, speeds = [], np.interp(np.arange(8 * RATE), np.arange(17) * RATE / 2, np.random.default_rng(1).uniform(0.05, 1, 17))
    for name in names:
        paths = sorted((corpus / "softbody" / name).iterdir())
        known, own = [path for path in paths if not is_held_out(path)], []
        like = [load(path) for path in known]
        for real in (load(path)[:LONGEST] for path in paths if is_held_out(path)):
            # Friction's level goes with the speed to the power of 1.5.
            level = envelope(real)
            made = [driven(level ** (2 / 3), "--set", f"material={name}"), driven(level ** (2 / 3), *known), level * filtered_noise(like, len(real))]
            # A short recording goes round, to give the distance more than one frame.
            heard, *others = (listen([np.resize(x, max(len(x), 3 * RATE))])[1] for x in [real, *made])
            own.append([embedded_distance(heard, other)["fad"] for other in others])
        level = envelope_db(driven(speeds, "--set", f"material={name}"))
        follows = np.corrcoef(level, speeds[441::882][: len(level)])[0, 1]
        rows += [[*fads, follows] for fads in own]
        print(f"{name:12}{'{:8.0f}{:12.0f}{:16.0f}'.format(*np.median(own, 0))}{follows:16.2f}")
    factory, recorded, noise, follows = np.array(rows).T
    print(f"{len(rows)} recordings{np.median(factory):7.0f}{np.median(recorded):12.0f}{np.median(noise):16.0f}")
    print(f"Nearer than the noise: factory {np.mean(factory < noise):.0%}, recordings {np.mean(recorded < noise):.0%}")
    return bool(max(np.median(factory), np.median(recorded)) < np.median(noise) and follows.min() >= 0.9)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(0 if main(Path(sys.argv[1]), sys.argv[2:] or MATERIALS) else "A figure missed its goal.")
