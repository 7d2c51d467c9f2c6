"""Fits Rustle Steps' factory grounds, and writes their credits.

Usage: steps_factory.py CORPUS [SECONDS [GROUND...]]

CORPUS holds `strides/<set>/<action>/`, `footsteps/carpet/` and a MANIFEST.tsv with each file's path, licence and
author/credit. The `rustle` command must have been built with `cargo build --release`.
"""

import json
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import onnx
from corpus import credits
from paths import ROOT, RUSTLE

MODELS = ROOT / "models" / "steps" / "grounds"
# The most steps of each action. Each adds about 10 kB.
ACTIONS = {"walk": 12, "run": 8, "jump": 3, "land": 3}


@dataclass(frozen=True)
class Recipe:
    """One walker's recordings, and the facts that stand in place of what learning guesses."""

    folder: str
    looseness: float
    facts: dict[str, float] = field(default_factory=dict)
    pattern: str = "*"


# Learning takes every ground to be dry.
WET = {"wetness": 0.6, "grit": 0.9}
RECIPES = {
    "rock": Recipe("strides/rock", 0),
    "tile": Recipe("strides/tile", 0),
    "wood": Recipe("strides/wood", 0),
    "metal": Recipe("strides/metal", 0),
    "metal 2": Recipe("strides/metal_2", 0),
    "carpet": Recipe("footsteps/carpet", 0.3, pattern="cdda_*"),
    "gravel": Recipe("strides/gravel", 1),
    "sand": Recipe("strides/sand", 1),
    "dirt": Recipe("strides/dirt", 0.8),
    "mud": Recipe("strides/mud", 0.9),
    "grass": Recipe("strides/grass", 1),
    "leaves": Recipe("strides/leaves", 1),
    "snow": Recipe("strides/snow", 1),
    "hard snow": Recipe("strides/snow_hard", 1),
    "water": Recipe("strides/water", 1, WET),
    "water 2": Recipe("strides/water_2", 1, WET),
}


def is_held_out(path: Path) -> bool:
    """Every fourth file of a folder is kept for measuring."""
    return sorted(path.parent.iterdir()).index(path) % 4 == 3


def recordings(corpus: Path, recipe: Recipe) -> list[Path]:
    """Their names tell `rustle learn` which action each is."""
    folder = corpus / recipe.folder
    folders = (
        {folder / action: most for action, most in ACTIONS.items()} if (folder / "walk").is_dir() else {folder: 12}
    )
    return [
        path
        for own, most in folders.items()
        for path in [path for path in sorted(own.glob(recipe.pattern)) if not is_held_out(path)][:most]
    ]


def set_facts(model: Path, facts: dict[str, float]) -> None:
    file = onnx.load(model)
    card = {entry.key: entry.value for entry in file.metadata_props}
    surface = json.loads(card["rustle.surface"]) | facts
    onnx.helper.set_model_props(file, card | {"rustle.surface": json.dumps(surface, separators=(",", ":"))})
    onnx.save(file, model)


def main(corpus: Path, seconds: str, names: list[str]) -> None:
    lines = [
        "# Credits for Steps' factory grounds",
        "",
        "Each model holds networks, damped sinusoids and levels of noise "
        "that were fitted to footsteps, and no samples.",
        "",
        "Nox_Sound released *Footsteps - Essentials* under CC0 on 2022-09-22. "
        "That statement counts 397 files on 13 surfaces.",
        "The copy that was fitted has 479 on the same surfaces, and which are the further 82 is not known.",
        "",
        "| ground | recordings by |",
        "|---|---|",
    ]
    for name, recipe in RECIPES.items():
        paths = recordings(corpus, recipe)
        credit = "; ".join(credits(corpus, paths))
        lines.append(f"| {name} | {credit} |")
        if name in (names or RECIPES):
            model = MODELS / f"{name.replace(' ', '-')}.onnx"
            flags = ["--seconds", seconds, "--name", name.title(), "--credits", credit]
            subprocess.run([RUSTLE, "learn", "steps", *paths, "-o", model, *flags], check=True)
            set_facts(model, {"looseness": recipe.looseness} | recipe.facts)
    (MODELS / "CREDITS.md").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), (sys.argv[2:] or ["25"])[0], sys.argv[3:])
