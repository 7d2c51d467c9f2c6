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
from scipy import signal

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
    "clap": "softbody/clap/*",
    "can": "softbody/can_crush/*can_crumple*",
    "flesh": "softbody/squish_crunch/*squelching*",
    "gravel": "footsteps/gravel_walk/*",
    "leaves": "softbody/leaves/*",
    "metal": "textures/metal_scrape/*draggingmetal*",
    "stone": "textures/debris/*moving_bricks*",
    "styrofoam": "softbody/styrofoam/*squeezing*",
    "tearing": "softbody/cloth_tear/*[1258].*",
    "velcro": "softbody/velcro/*",
}
# Friction that is a few cracks cannot follow a speed, so these are laid over themselves so many times.
LAYERS = {"plastic": 4, "clap": 12}


def is_held_out(path: Path) -> bool:
    """Every third file of a folder is kept for measuring."""
    return sorted(path.parent.iterdir()).index(path) % 3 == 2


def known(corpus: Path, name: str) -> list[Path]:
    return [path for path in sorted(corpus.glob(RECIPES[name])) if not is_held_out(path)]


def of_its_kind(corpus: Path, name: str) -> list[Path]:
    return [path for path in sorted(corpus.glob(f"softbody/{name}/*")) if not is_held_out(path)]


def coloured_like(sounds: Array, others: list[Path]) -> Array:
    """One object gives the grain, and all of its kind the spectrum."""

    def spectrum(sound: Array) -> Array:
        return signal.welch(sound / sound.std(), nperseg=512)[1]

    gains = np.sqrt(np.mean([spectrum(events.recording(path, 60)) for path in others], 0) / spectrum(sounds.ravel()))
    spectra = np.fft.rfft(sounds)
    return np.fft.irfft(spectra * np.interp(np.linspace(0, 256, spectra.shape[1]), np.arange(257), gains.clip(0.1, 10)))


def pieces(paths: list[Path], layers: int) -> Array:
    """From soft to hard."""
    sounds = [events.recording(path, 60) for path in paths]
    if layers > 1:
        whole = np.concatenate(sounds)
        shifts = np.random.default_rng(0).integers(len(whole), size=layers)
        sounds = [np.sum([np.roll(whole, shift) for shift in shifts], 0)]
    every = np.concatenate([x[: len(x) // events.PIECE * events.PIECE].reshape(-1, events.PIECE) for x in sounds])
    levels_db = 20 * np.log10(every.std(1) + 1e-12)
    lulls_db = 20 * np.log10(every.reshape(len(every), 5, -1).std(2).min(1) + 1e-12)
    is_useful = (levels_db > np.quantile(levels_db, 0.95) - RANGE_DB) & (lulls_db > levels_db - LULL_DB)
    useful = every[is_useful][np.argsort(levels_db[is_useful])]
    return useful[np.unique(np.linspace(0, len(useful) - 1, PIECES).round().astype(int))]


def fit(corpus: Path, name: str) -> None:
    chosen = pieces(known(corpus, name), LAYERS.get(name, 1))
    if others := of_its_kind(corpus, name):
        chosen = coloured_like(chosen, others)
    fitted = events.takes(name, events.PEAK * chosen / np.abs(chosen).max(), ATOMS_PER_S)
    (MODELS / f"{name}.events").write_bytes(fitted)


def main(corpus: Path, names: list[str]) -> None:
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: fit(corpus, name), names or RECIPES))
    used = {name: known(corpus, name) + of_its_kind(corpus, name) for name in RECIPES}
    events.write_credits(MODELS / "CREDITS.md", "the friction of Motion's factory materials", corpus, used)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
