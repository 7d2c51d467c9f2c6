"""Trains Rustle Takes' factory SpecSinGANs, each on the layers of one sound, and writes their credits.

Usage: takes_factory.py CORPUS [SOUND...]

CORPUS holds the recordings that are named below, and a MANIFEST.tsv with each file's path, licence and author/credit.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from corpus import credits
from measures import RATE, Array, fit, from_onset, load
from paths import ROOT, TRAIN
from scipy import signal

MODELS = ROOT / "models" / "takes"
SOURCE = "footsteps/gravel/cdda_walk_t_gravel_1.ogg"
RUMBLE_HZ, LEAD_S = 45, 0.015


class Layer(NamedTuple):
    recording: str
    delay_s: float
    peak_db: float


# Each sound's length in seconds, and its layers.
SOUNDS = {
    "gravel": (0.36, [Layer(SOURCE, 0, 0)]),
    "concrete-step": (
        0.2,
        [
            Layer("footsteps/concrete/cdda_walk_t_concrete_2.ogg", 0, 0),
            Layer("footsteps/concrete/kenney_footstep_concrete_001.ogg", 0.085, -7),
            Layer("softbody/cloth/kenney_cloth2.ogg", 0.02, -20),
        ],
    ),
    "metal-step": (
        0.28,
        [
            Layer("footsteps/metal/cdda_walk_metal_1.ogg", 0, 0),
            Layer("strides/metal/run/nox_metal_run_03.flac", 0.09, -7),
            Layer("impacts/pipe_rail_panel/berklee_banging_a_grill2.mp3", 0.03, -15),
        ],
    ),
    "door-slam": (
        0.34,
        [
            Layer("impacts/wood/cdda_door_smash_fail_1.ogg", 0, 0),
            Layer("impacts/metal/berklee_key_on_metal_1.mp3", 0.025, -11),
            Layer("impacts/plate/kenney_impactPlate_light_000.ogg", 0.015, -12),
        ],
    ),
    "jump": (
        0.28,
        [
            Layer("strides/dirt/land/nox_dirt_land_02.flac", 0, 0),
            Layer("softbody/cloth/kenney_cloth1.ogg", 0.01, -12),
            Layer("impacts/poker_chip/kenney_chipsCollide2.ogg", 0.06, -13),
        ],
    ),
}


def main_hit(path: Path) -> Array:
    """Without rumble, and without what leads up to it by more than a moment."""
    x = signal.sosfilt(signal.butter(4, RUMBLE_HZ, "highpass", fs=RATE, output="sos"), load(path))
    start = max(0, int(np.argmax(np.abs(x) > 0.3 * np.abs(x).max())) - int(LEAD_S * RATE))
    return from_onset(x[start:])


def layers(corpus: Path, sound: str) -> list[Array]:
    seconds, parts = SOUNDS[sound]
    made = []
    for recording, delay_s, peak_db in parts:
        x = fit(main_hit(corpus / recording), int(seconds * RATE))
        faded = x * np.linspace(5, 0, len(x)).clip(max=1)
        made.append(np.pad(0.5 * 10 ** (peak_db / 20) * faded / np.abs(faded).max(), (int(delay_s * RATE), 0)))
    return made


def train(corpus: Path, sound: str) -> None:
    names = credits(corpus, [corpus / layer.recording for layer in SOUNDS[sound][1]])
    with tempfile.TemporaryDirectory() as scratch:
        for index, layer in enumerate(layers(corpus, sound)):
            soundfile.write(Path(scratch, f"{index}.flac"), layer, RATE, "PCM_24")
        card = ["--name", sound.replace("-", " ").title(), "--credits", "; ".join(names)]
        subprocess.run(
            [sys.executable, str(TRAIN), "takes", scratch, "-o", MODELS / f"{sound}.onnx", *card], check=True
        )


def main(corpus: Path, sounds: list[str]) -> None:
    for sound in sounds:
        train(corpus, sound)
    names = credits(corpus, [corpus / layer.recording for _, parts in SOUNDS.values() for layer in parts])
    lines = ["# Credits for Takes' factory generators", "", "They were trained on recordings by:", ""]
    (MODELS / "CREDITS.md").write_text("\n".join(lines + [f"- {name}" for name in names]) + "\n")


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(SOUNDS):
        sys.exit(f"{__doc__}\nThe sounds are {', '.join(SOUNDS)}.")
    main(Path(sys.argv[1]), sys.argv[2:] or list(SOUNDS))
