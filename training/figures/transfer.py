"""Measures Rustle Transfer on real recordings, and fails if a figure misses its goal.

Usage: transfer_figures.py CORPUS [COUNT]

Each of the first COUNT recordings is learned in the default budget. The speech comes from `espeak-ng`.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from measures import RATE, follow, load, rebuilt
from paths import RUSTLE

# None of these was used in tuning, or for a factory model.
RECORDINGS = [
    "textures/metal_scrape/berklee_grinding_lids1.mp3",
    "textures/fire/jtg_fireplace.mp3",
    "textures/drill/berklee_powertool_long.mp3",
    "footsteps/dirt_walk/berklee_walking_in_dirt.mp3",
    "softbody/cloth_tear/berklee_tearing_cloth8.mp3",
    "softbody/bag/berklee_crumpled_bag.mp3",
    "textures/stream/muges_stream.ogg",
    "textures/helicopter/esc10_3-150979-C.ogg",
    "textures/wind/blanket_wind.ogg",
    "pours/drink/berklee_pouring_soda2.mp3",
]
LEARNED_SHARE, MAX_LEARNED_S, LATER_S = 0.6, 12, 4
SENTENCE = "Bring the ladder round to the back, quickly! She says the shutters are stuck, and the storm is close."


def make_drivers(corpus: Path, folder: Path) -> list[Path]:
    speech, drums = folder / "speech.wav", folder / "drums.wav"
    subprocess.run(["espeak-ng", "-w", speech, SENTENCE], check=True)
    hits, random = [load(path)[:RATE] for path in sorted(corpus.glob("impacts/drum/*"))], np.random.default_rng(1)
    pattern = np.zeros(7 * RATE)
    for beat in range(24):
        hit = hits[random.integers(len(hits))]
        pattern[beat * RATE // 4 :][: len(hit)] += random.uniform(0.1, 0.5) * hit / np.abs(hit).max()
    soundfile.write(drums, pattern, RATE)
    return [speech, drums]


def play(sound: list[str | Path], driver: Path, *flags: str) -> Path:
    out = driver.with_name("out.wav")
    out.unlink(missing_ok=True)
    subprocess.run([RUSTLE, "render", "transfer", *sound, "--input", driver, "-o", out, *flags], check=True)
    return out


def follows(sound: list[str | Path], drivers: list[Path]) -> list[float]:
    return [follow(load(driver), load(play(sound, driver))) for driver in drivers]


def measure(path: Path, drivers: list[Path], folder: Path) -> list[float]:
    audio, rate = soundfile.read(path)
    split = int(min(LEARNED_SHARE * len(audio), MAX_LEARNED_S * rate))
    learned, later, model = folder / "learned.wav", folder / "later.wav", folder / "model.onnx"
    soundfile.write(learned, audio[:split], rate, subtype="FLOAT")
    soundfile.write(later, audio[split : split + LATER_S * rate], rate, subtype="FLOAT")
    started = time.monotonic()
    subprocess.run([RUSTLE, "learn", "transfer", learned, "-o", model], check=True)
    seconds = time.monotonic() - started
    bands = ["--set", "variation=0", "detail=0"]
    ratios = [rebuilt(load(part), load(play([model], part, *bands)))["ratio"] for part in (learned, later)]
    level_db = 20 * np.log10(np.linalg.norm(load(play([model], learned))) / np.linalg.norm(load(learned)))
    return [*ratios, level_db, *follows([model], drivers), seconds]


def main(corpus: Path, count: int) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        drivers, rows = make_drivers(corpus, Path(scratch)), []
        print(f"{'':36} rebuilt   later  level dB  speech   drums  seconds")
        for name in RECORDINGS[:count]:
            rows.append(measure(corpus / name, drivers, Path(scratch)))
            print(f"{Path(name).name:36}" + "".join(f"{figure:8.2f}" for figure in rows[-1]), flush=True)
        presets = subprocess.run([RUSTLE, "presets", "transfer"], capture_output=True, text=True, check=True).stdout
        factory = np.array([follows(["--preset", name], drivers) for name in presets.splitlines()])
    figures = np.array(rows)
    print(f"{'median':36}" + "".join(f"{figure:8.2f}" for figure in np.median(figures, axis=0)))
    print(f"factory models follow speech at {factory[:, 0].min():.2f} and drums at {factory[:, 1].min():.2f}, at worst")
    ratios, later, level_db = figures.T[:3]
    is_rebuilt = np.median(ratios) <= 1.1 and ratios.max() <= 1.3 and np.abs(level_db).max() <= 1.5
    return bool(is_rebuilt and np.median(later) <= 1.35 and min(figures[:, 3:5].min(), factory.min()) >= 0.9)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    count = int(sys.argv[2]) if len(sys.argv) == 3 else len(RECORDINGS)
    sys.exit(0 if main(Path(sys.argv[1]), count) else "A figure missed its goal.")
