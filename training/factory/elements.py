"""Trains Rustle Elements' factory pour, and writes its credits.

Usage: elements_factory.py CORPUS [SECONDS]

CORPUS holds `pours/` and a MANIFEST.tsv with each file's path, licence and author/credit.
"""

import subprocess
import sys
from pathlib import Path

from corpus import credits
from measures import files
from paths import ROOT, RUSTLE

MODELS = ROOT / "models" / "elements"


def main(corpus: Path, seconds: str) -> None:
    pours = files(corpus / "pours")
    credit = "; ".join(credits(corpus, pours))
    flags = ["--seconds", seconds, "--name", "Pour", "--credits", credit]
    subprocess.run([RUSTLE, "learn", "elements", *pours, "-o", MODELS / "pour.onnx", *flags], check=True)
    (MODELS / "CREDITS.md").write_text(
        f"# Credits for Elements' factory pour\n\nIt was trained on {len(pours)} recordings by {credit}.\n"
    )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), (sys.argv[2:] or ["60"])[0])
