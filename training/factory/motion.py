"""Fits the friction of Rustle Motion's factory materials as events, and writes their credits.

Usage: motion_factory.py CORPUS [MATERIAL...]

CORPUS holds the recordings and a MANIFEST.tsv with each file's path, licence and author/credit.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from measures import Array
from paths import ROOT

from factory import events

MODELS = ROOT / "models" / "motion"
PIECES, ATOMS_PER_S = 8, 3000
# Pieces are taken from those within this of the loudest, and only if no fifth of one is further under its own level.
RANGE_DB, LULL_DB = 18, 22

# The names are model-labelled, from those of the files.
RECIPES = {
    "cloth": "softbody/cloth/*fabric_rustling*",
    "paper": "softbody/paper/berklee_[pt]*",
    "foil": "softbody/foil/*foilcrumble*",
    "plastic": "softbody/bag/*",
    "rubber": "softbody/rubber/*balloonrubbing*",
    "rope": "softbody/cloth/*fabric_rustling*",
    "ball": "softbody/ball/*yogaballs*",
    "clap": "softbody/paper/berklee_t[iu]*",
    "can": "softbody/can_crush/*can_crumple*",
    "cardboard": "softbody/cardboard/*",
    "flesh": "softbody/squish_crunch/*squelching*",
    "gravel": "footsteps/gravel_walk/*",
    "leaves": "softbody/leaves/*",
    "metal": "textures/metal_scrape/*draggingmetal*",
    "stone": "textures/debris/*moving_bricks*",
    "styrofoam": "softbody/styrofoam/*squeezing*",
    "tearing": "softbody/cloth_tear/*[1258].*",
    "velcro": "softbody/velcro/*",
}


def is_held_out(path: Path) -> bool:
    """Every third file of a folder is kept for measuring."""
    return sorted(path.parent.iterdir()).index(path) % 3 == 2


def known(corpus: Path, name: str) -> list[Path]:
    return [path for path in sorted(corpus.glob(RECIPES[name])) if not is_held_out(path)]


def pieces(paths: list[Path]) -> Array:
    """From soft to hard."""
    sounds = [events.recording(path, 60) for path in paths]
    every = np.concatenate([x[: len(x) // events.PIECE * events.PIECE].reshape(-1, events.PIECE) for x in sounds])
    levels_db = 20 * np.log10(every.std(1) + 1e-12)
    lulls_db = 20 * np.log10(every.reshape(len(every), 5, -1).std(2).min(1) + 1e-12)
    is_useful = (levels_db > np.quantile(levels_db, 0.95) - RANGE_DB) & (lulls_db > levels_db - LULL_DB)
    useful = every[is_useful][np.argsort(levels_db[is_useful])]
    chosen = useful[np.unique(np.linspace(0, len(useful) - 1, PIECES).round().astype(int))]
    return events.PEAK * chosen / np.abs(chosen).max()


def fit(corpus: Path, name: str) -> None:
    (MODELS / f"{name}.events").write_bytes(events.takes(name, pieces(known(corpus, name)), ATOMS_PER_S))


def main(corpus: Path, names: list[str]) -> None:
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: fit(corpus, name), names or RECIPES))
    used = {name: known(corpus, name) for name in RECIPES}
    events.write_credits(MODELS / "CREDITS.md", "the friction of Motion's factory materials", corpus, used)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
