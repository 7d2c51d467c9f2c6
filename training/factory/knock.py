"""Trains Rustle Knock's factory generator, and writes its credits.

Usage: knock_factory.py CORPUS [STEPS]

CORPUS holds `knocks/`, `impacts/` and a MANIFEST.tsv with each file's path, licence and author/credit.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import soundfile
from corpus import credits
from measures import RATE, load
from paths import ROOT, TRAIN
from scipy import signal

MODELS = ROOT / "models" / "knock"
HELD_OUT = "knocks/door/soundmonster_*"
# The doors are model-labelled, from the files' names. Each plays as its first pattern, and learns from them all.
DOORS = {
    "solid": [
        "knocks/door/antum_door_knock_01*",
        "knocks/heavy/*",
        "impacts/wood/*hand_on_wood*",
        "impacts/wood/*DullWoodHit*",
        "impacts/wood/cdda_door_*",
        "impacts/door_slam/*door_shut*",
    ],
    "hollow": [
        "impacts/wood/kenney_impactPlank*",
        "knocks/door/antum_door_knock_02*",
        "impacts/wood/*wood_box*",
        "impacts/cajon/*_10?.*",
        "impacts/cajon/*_20?.*",
    ],
    "metal": ["impacts/metal/*bang_wood_on_metal*", "impacts/metal/cdda_*_?.*", "impacts/metal/*DullMetalHit[12]*"],
    "glass": [
        "impacts/glass/cdda_smash_fail_glass.*",
        "impacts/glass/cdda_*glass_2.*",
        "impacts/glass/cdda_*reinforced*",
    ],
}
# These were struck with tools. A knuckle excites about this band.
SOFTENED_HZ = {"metal": (40, 900), "glass": (150, 1800)}


def main(corpus: Path, steps: str) -> None:
    names = credits(
        corpus, (path for patterns in DOORS.values() for pattern in patterns for path in corpus.glob(pattern))
    )
    with tempfile.TemporaryDirectory() as scratch:
        for door, patterns in DOORS.items():
            Path(scratch, door).mkdir()
            for letter, pattern in zip("abcdefgh", patterns, strict=False):
                for number, path in enumerate(sorted(corpus.glob(pattern))):
                    audio = load(path)
                    if door in SOFTENED_HZ:
                        audio = signal.lfilter(*signal.butter(1, SOFTENED_HZ[door], "bandpass", fs=RATE), audio)
                    soundfile.write(Path(scratch, door, f"{letter}{number}.flac"), 0.5 * audio, RATE, "PCM_24")
        flags = ["--steps", steps, "--name", "Doors", "--credits", "; ".join(names)]
        train = [sys.executable, str(TRAIN), "knocks"]
        subprocess.run([*train, scratch, "-o", MODELS / "doors.onnx", *flags], check=True)
    lines = ["# Credits for Knock's factory generators", "", "Their weights were trained on recordings by:", ""]
    (MODELS / "CREDITS.md").write_text("\n".join(lines + [f"- {credit}" for credit in names]) + "\n")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), (sys.argv[2:] or ["9000"])[0])
