"""Measures Rustle Elements against recordings and the thesis's plain patches, and fails if a figure misses its goal.

Usage: elements_figures.py CORPUS

CORPUS holds `textures/wind/`, `textures/rain/`, `textures/fan/` and `pours/`.
"""

import subprocess
import sys
import tempfile
from itertools import combinations
from pathlib import Path

import numpy as np
from measures import RATE, Array, classes, distance, embedded_distance, files, from_onset, listen, load
from paths import RUSTLE
from scipy import signal

KINDS, SECONDS = ["wind", "rain", "fan"], 20


def render(element: str, *settings: str) -> Array:
    with tempfile.TemporaryDirectory() as scratch:
        flags = ["--set", f"element={element}", *settings, "--seconds", str(SECONDS), "-o", f"{scratch}/out.wav"]
        subprocess.run([RUSTLE, "render", "elements", *flags], check=True)
        return load(f"{scratch}/out.wav")


def plain(kind: str) -> Array:
    """As section 4.5 of the thesis describes them. It gives no frequencies, so these are ours."""
    random, time = np.random.default_rng(0), np.arange(SECONDS * RATE) / RATE

    def band(low_hz: float, high_hz: float) -> Array:
        x = signal.sosfilt(
            signal.butter(1, [low_hz, high_hz], "bandpass", fs=RATE, output="sos"), random.standard_normal(len(time))
        )
        return x / x.std()

    def swell(hz: float, depth: float) -> Array:
        return 1 + depth * np.sin(2 * np.pi * hz * time)

    if kind == "wind":
        return (band(120, 300) + 0.3 * band(800, 1400)) * swell(0.2, 0.4)
    if kind == "fan":
        return (band(100, 250) + 0.6 * band(400, 800) + 0.3 * band(1500, 2500)) * swell(20, 0.6)
    snap = band(1500, 3500)[: RATE // 20] * np.exp(-250 * time[: RATE // 20])
    return (
        band(500, 6000) + 4 * signal.fftconvolve(1.0 * (random.random(len(time)) < 15 / RATE), snap, "same")
    ) * swell(0.1, 0.2)


def heard(paths: list[Path]) -> Array:
    """About 100 s in all, from the middle of each."""
    length = max(2, 100 // len(paths)) * RATE
    return listen([x[max(0, len(x) - length) // 2 :][:length] for x in map(load, paths)])[1]


def top_db(sound: Array) -> float:
    """The density from 8 to 15 kHz, over that from 1 to 8."""
    hz, power = signal.welch(sound, RATE, nperseg=2048)
    return float(10 * np.log10(power[(hz >= 8000) & (hz < 15_000)].mean() / power[(hz >= 1000) & (hz < 8000)].mean()))


def rain_is_as_bright(corpus: Path) -> bool:
    real = [top_db(load(path)) for path in corpus.glob("textures/rain/*.flac")]
    ours, without = top_db(render("rain")), top_db(render("rain", "spray=0"))
    print(f"Rain's top: {ours:.1f} dB, {without:.1f} without spray, and in lossless recordings", np.sort(real).round(1))
    return bool(abs(ours - np.median(real)) < 2)


def pour_is_nearest(corpus: Path) -> bool:
    """After its first three seconds, a recording is silent or only fizzes."""
    pours = [from_onset(load(path))[: 3 * RATE] for path in files(corpus / "pours")]
    rivals = {"the pour": render("pour", "fill_time=4")[: 3 * RATE], "the rain": render("rain")[: 3 * RATE]}
    fads = {name: np.median([distance([pour], [ours])["fad"] for pour in pours]) for name, ours in rivals.items()}
    among = np.median([distance([a], [b])["fad"] for a, b in combinations(pours, 2)])
    print(f"FAD to a real pour: another {among:.0f}, " + ", ".join(f"{name} {fad:.0f}" for name, fad in fads.items()))
    return bool(fads["the pour"] < fads["the rain"])


def main(corpus: Path) -> bool:
    real, passes = [heard(files(corpus / "textures" / kind)) for kind in KINDS], True
    print("FAD to      " + "".join(f"{kind:>7}" for kind in KINDS) + "   plain patch to its own   YAMNet")
    for index, kind in enumerate(KINDS):
        ours = render(kind)
        embedded, top = listen([ours])[1], list(classes([ours], 3))
        fads = [embedded_distance(own, embedded)["fad"] for own in real]
        patch = embedded_distance(real[index], listen([plain(kind)])[1])["fad"]
        print(f"{kind:12}" + "".join(f"{fad:7.0f}" for fad in fads) + f"{patch:25.0f}   {', '.join(top)}")
        passes &= fads[index] == min(fads) < patch and (
            kind != "rain" or any("Rain" in name or "Water" in name for name in top)
        )
    return all([passes, rain_is_as_bright(corpus), pour_is_nearest(corpus)])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(0 if main(Path(sys.argv[1])) else "A figure missed its goal.")
