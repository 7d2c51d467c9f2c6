"""Fits the models of Rustle Motion's factory materials, and writes their credits.

Usage: motion_factory.py CORPUS

CORPUS holds `softbody/<material>/` and a MANIFEST.tsv with each file's path, licence and author/credit.
"""

import json
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from corpus import credits
from measures import RATE, Array, fit, from_onset, load, onsets, stft
from paths import ROOT
from scipy import optimize, signal

MODELS = ROOT / "models" / "motion"
SIZE, HOP, COLOURS = 1024, 256, 5
CENTRES_HZ = np.round(228.8 * (np.geomspace(1, 1 + 20_000 / 228.8, 36) - 1), 1)
# Most of the recordings are lossy, and stop above this.
TOP_HZ = 14_500
SHAPE_HZ = [100, 500, 2000, 8000]
# As in plugins/motion/src/factory/materials.rs.
DECAYS = np.array([400, 120, 40, 14])


@dataclass(frozen=True)
class Crackle:
    share: float
    per_s: float
    spread_db: float
    decay: float


@dataclass(frozen=True)
class Squeak:
    share: float = 0
    hz: float = 300
    jitter: float = 0.02


@dataclass(frozen=True)
class Recipe:
    """Spectra and decays are fitted to the files of two patterns. The rest is designed."""

    friction: str
    contacts: str
    crackle: Crackle
    creak_hz: float
    # In dB on the friction at each of SHAPE_HZ, and in dB an octave on soft friction alone.
    shape: tuple[float, ...]
    softening: float = 0
    # A factor on how far its spectrum strays.
    colour: float = 1
    squeak: Squeak = Squeak()


# But for the rope's, crackle, shape, softening and colour were chosen by FAD to the recordings that are not held out.
RECIPES = {
    "cloth": Recipe(
        "cloth/*", "cloth/kenney_cloth[0-9]*", Crackle(0.35, 850, 4, 950), 70, (-0.9, -5.2, -7.5, 5.1), 0.5
    ),
    "paper": Recipe("paper/*", "paper/kenney_book*", Crackle(0.85, 455, 6, 900), 110, (0.2, 0.2, -1.2, 5.5), -1.3, 1.1),
    "foil": Recipe("foil/*", "foil/*rattle*", Crackle(0.88, 4500, 6, 3900), 140, (-0.2, -1.9, 4, 12.5), 0, 1.1),
    "plastic": Recipe("plastic/*", "plastic/*", Crackle(0.55, 250, 6.5, 1800), 160, (-7, -0.1, 0.5, -2.7), -1.8, 1.8),
    "rubber": Recipe(
        "rubber/*balloon*",
        "rubber/*band*",
        Crackle(0.44, 770, 3.3, 1700),
        260,
        (-3.8, -1.1, -3.4, -11.2),
        0,
        1.15,
        Squeak(0.85, 505, 0.15),
    ),
    "rope": Recipe("cloth/*", "leather/*", Crackle(0.6, 700, 4, 800), 55, (-3, 0, -1, -4)),
    "ball": Recipe("ball/*", "ball/*bouncing*", Crackle(0.31, 60, 4, 150), 180, (0, -0.4, -5.4, -6.7)),
    "clap": Recipe("clap/*", "clap/*", Crackle(0.2, 320, 2.2, 830), 200, (0.1, -1.1, 3.5, -0.6), 0.5, 0.53),
}


def is_held_out(path: Path) -> bool:
    """Every third file of a material is kept for measuring."""
    return sorted(path.parent.iterdir()).index(path) % 3 == 2


def weights(size: int) -> Array:
    hz = np.fft.rfftfreq(size, 1 / RATE)
    return np.array([np.interp(hz, CENTRES_HZ, row) for row in np.eye(len(CENTRES_HZ))]).T


def with_top(levels: Array, slope_db: float) -> Array:
    """Goes on from the last band that the recordings have."""
    last = int(np.searchsorted(CENTRES_HZ, TOP_HZ)) - 1
    beyond = np.maximum(np.arange(len(CENTRES_HZ)) - last, 0)
    return levels[..., np.minimum(np.arange(len(CENTRES_HZ)), last)] + slope_db * beyond


def friction(paths: list[Path], recipe: Recipe) -> dict[str, Array]:
    """Each file counts the same, and only its frames within 25 dB of its loudest."""
    bands, spectra, strays = weights(SIZE), [], []
    for path in paths:
        power = signal.convolve(stft(load(path), SIZE, HOP) ** 2 @ bands, np.ones((4, 1)), "valid", "direct")
        total = power.sum(1)
        power, total = (x[total > 0.003 * np.quantile(total, 0.98)] for x in (power, total))
        shapes = power / total[:, None] / bands.sum(0) * len(bands) + 1e-7
        spectra.append(
            [10 * np.log10(shapes[half].mean(0)) for half in (total <= np.median(total), total >= np.median(total))]
        )
        stray = with_top(10 * np.log10(shapes), 0)
        strays.append(np.cov(stray.T))
    sizes, ways = np.linalg.eigh(np.mean(strays, 0))
    mean = with_top(np.mean(spectra, 0), -3) + np.interp(np.log(CENTRES_HZ + 1), np.log(SHAPE_HZ), recipe.shape)
    mean[0] += recipe.softening * np.log2(1 + CENTRES_HZ / 500)
    mean[:, :2] -= [30, 8]
    return {"spectra": mean, "colours": (recipe.colour * ways * np.sqrt(sizes.clip(0)))[:, ::-1][:, :COLOURS].T}


def hit(paths: list[Path]) -> Array:
    """For each band, the energy in dB that falls at each of the decays."""
    length, edges = int(0.3 * RATE), (np.array([0, 4, 10, 20, 40, 80, 150, 300]) * RATE / 1000).astype(int)
    hits = [from_onset(x[max(0, at - 440) :][: 2 * length]) for x in map(load, paths) for at in (onsets(x) or [0])[:8]]
    rows = []
    for x in hits:
        spectrum = np.fft.rfft(fit(x / np.linalg.norm(x[:length]), length), 2 * length)
        parts = np.fft.irfft(spectrum * np.sqrt(weights(2 * length).T)) ** 2
        # What a narrow band spreads before the onset belongs to its start.
        parts[:, 0] += parts[:, -length // 2 :].sum(1)
        rows.append(np.add.reduceat(parts[:, :length], edges[:-1], 1))
    shapes = -np.diff(np.exp(-2 * DECAYS * edges[:, None] / RATE), axis=0)
    fitted = [optimize.nnls(shapes / own[:, None] ** 0.7, own**0.3)[0] for own in np.median(rows, 0) + 1e-12]
    levels = with_top(10 * np.log10(np.array(fitted).T + 1e-9), -2).T
    levels[1] -= 10
    return levels


def main(corpus: Path) -> None:
    lines = [
        "# Credits for Motion's factory materials",
        "",
        "Each holds spectra and decays that were fitted to recordings, and none of their audio.",
        "",
        "| material | recordings by |",
        "|---|---|",
    ]
    materials = {}
    for name, recipe in RECIPES.items():
        rubbed, struck = (
            [path for path in sorted(corpus.glob(f"softbody/{pattern}")) if not is_held_out(path)]
            for pattern in (recipe.friction, recipe.contacts)
        )
        fitted = friction(rubbed, recipe) | {"hit": hit(struck)}
        designed = {key: value for key, value in asdict(recipe).items() if key in ("crackle", "squeak", "creak_hz")}
        materials[name] = {key: value.round(1).tolist() for key, value in fitted.items()} | designed
        lines.append(f"| {name} | {'; '.join(credits(corpus, rubbed + struck))} |")
    (MODELS / "materials.json").write_text(
        json.dumps({"centres_hz": CENTRES_HZ.tolist(), "materials": materials}, separators=(",", ":")) + "\n"
    )
    (MODELS / "CREDITS.md").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
