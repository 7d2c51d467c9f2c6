"""Compares the grain of Rustle Impact's rubbing with real scrapes', and fails if a default is outside their range.

Usage: scrape_figures.py CORPUS

CORPUS holds `textures/scrape/`, `textures/metal_scrape/` and `textures/debris/`.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
from measures import RATE, Array, load
from paths import RUSTLE
from scipy import ndimage, signal

from figures import rendering

BANDS_HZ = [(1000, 2500), (2500, 6000)]
HOP = 22
OBJECTS = 36
WAYS = [["action=slide"], ["action=scrape"], ["action=roll"], ["action=scrape", "chatter=100"]]


def grain(sound: Array) -> list[float]:
    """Roughness is the deviation of the upper band's envelope about its mean over 50 ms, and synchrony is how far the
    two bands' envelopes move together. Louder moments count for more."""
    fine = []
    for band_hz in BANDS_HZ:
        band = signal.hilbert(signal.sosfiltfilt(signal.butter(4, band_hz, "bandpass", fs=RATE, output="sos"), sound))
        power = (np.abs(band[: len(band) // HOP * HOP]) ** 2).reshape(-1, HOP).mean(1)
        slow = ndimage.gaussian_filter1d(power, 40) + 1e-20
        fine.append(np.sqrt(power / slow))
    covariance = np.cov(fine, aweights=np.sqrt(slow))
    return [np.sqrt(covariance[1, 1]), covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])]


def main(corpus: Path) -> bool:
    paths = [*corpus.glob("textures/*scrape/*"), *corpus.glob("textures/debris/*moving*")]
    low, usual, high = np.quantile([grain(load(path)) for path in paths], [0.1, 0.5, 0.9], axis=0)
    print(
        f"{len(paths)} real scrapes: roughness and synchrony {usual.round(2)}, from {low.round(2)} to {high.round(2)}"
    )
    objects = subprocess.check_output([RUSTLE, "presets", "impact"], text=True).splitlines()[:OBJECTS]
    passes = True
    for settings in WAYS:
        rubbed = (rendering.one("impact", f"--preset={name}", "--seconds=2", "--set", *settings) for name in objects)
        ours = np.median([grain(sound) for sound in rubbed], 0)
        print(f"{' '.join(settings):28}{ours.round(2)}")
        passes &= len(settings) > 1 or bool(((low <= ours) & (ours <= high)).all())
    return passes


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(0 if main(Path(sys.argv[1])) else "A figure missed its goal.")
