"""Where the scripts find the checkout and its programs."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RUSTLE = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "rustle"
FIT = RUSTLE.with_name("rustle-fit")
TRAIN = ROOT / "training" / "train.py"
