"""Trains Rustle Takes' factory SpecSinGAN on one footstep, and writes its credits.

Usage: takes_factory.py CORPUS [STEPS]

CORPUS holds `footsteps/` and a MANIFEST.tsv with each file's path, licence and author/credit.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from corpus import credits
from measures import RATE, from_onset, load
from paths import ROOT, TRAIN

MODELS = ROOT / "models" / "takes"
SOURCE, SECONDS = "footsteps/gravel/cdda_walk_t_gravel_1.ogg", 0.36


def main(corpus: Path, flags: list[str]) -> None:
    step, (credit,) = from_onset(load(corpus / SOURCE))[: int(SECONDS * RATE)], credits(corpus, [corpus / SOURCE])
    with tempfile.TemporaryDirectory() as scratch:
        soundfile.write(
            Path(scratch, "step.flac"), 0.5 * step * np.linspace(5, 0, len(step)).clip(max=1), RATE, "PCM_24"
        )
        train = [sys.executable, str(TRAIN), "takes", scratch]
        subprocess.run(
            [*train, "-o", MODELS / "gravel.onnx", "--name", "Gravel", "--credits", credit, *flags], check=True
        )
    (MODELS / "CREDITS.md").write_text(
        f"# Credits for Takes' factory generator\n\nIt was trained on one recording by {credit}.\n"
    )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), [f"--steps={steps}" for steps in sys.argv[2:3]])
