"""Assembles a set of knocking actions, and trains Rustle Knock's WaveGAN of whole actions on it.

Usage: actions_factory.py CORPUS [STEPS]

CORPUS holds `knocks/` and a MANIFEST.tsv with each file's path, licence and author/credit. Nobody acted the set: Knock
plays its five designed emotions with the knocks of two recordings.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from corpus import credits
from networks.labelled_actions import EMOTIONS
from paths import RUSTLE, TRAIN

from factory.knock import MODELS

# Each recording, with the actions that it plays for each emotion.
RECORDINGS = {"knocks/door/antum_door_knock_01.flac": 80, "knocks/door/antum_door_knock_02.flac": 40}


def assemble(corpus: Path, folder: Path) -> None:
    for emotion in EMOTIONS:
        for seed, (recording, takes) in enumerate(RECORDINGS.items()):
            flags = [f"--set=emotion={emotion}", f"--takes={takes}", f"--seed={seed}", "--rate=22050"]
            output = folder / emotion / Path(recording).stem
            subprocess.run([RUSTLE, "render", "knock", corpus / recording, *flags, "-o", output], check=True)


def main(corpus: Path, flags: list[str]) -> None:
    names = credits(corpus, [corpus / recording for recording in RECORDINGS])
    with tempfile.TemporaryDirectory() as scratch:
        assemble(corpus, Path(scratch))
        card = ["--name", "WaveGAN Actions", "--credits", "; ".join(names)]
        train = [sys.executable, str(TRAIN), "actions", scratch]
        subprocess.run([*train, "-o", MODELS / "actions.onnx", *card, *flags], check=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), [f"--steps={steps}" for steps in sys.argv[2:3]])
