"""Trains Rustle Steps' factory surfaces, and writes their credits.

Usage: steps_factory.py CORPUS [SECONDS [SURFACE...]]

CORPUS holds `footsteps/<surface>/` and a MANIFEST.tsv with each file's path, licence and author/credit.
The `rustle` command must have been built with `cargo build --release`.
"""

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import onnx
import soundfile
from corpus import credits
from numpy.typing import NDArray
from paths import ROOT, RUSTLE
from scipy import signal

MODELS = ROOT / "models" / "steps"
RATE, MAX_STEP_S = 44_100, 1.0
# The foot lands where the power first reaches this share of its greatest.
CONTACT = 0.05

Samples = NDArray[np.float64]


@dataclass(frozen=True)
class Recipe:
    """A surface's folder mixes walkers who sound nothing alike, and one walk must not change shoes at each step.

    So a step is one walker's, or several walkers' laid over each other: each pattern of files with its level in dB.
    """

    layers: dict[str, float]
    # In place of what learning guesses. It takes every ground to be dry.
    facts: dict[str, float]
    # The steps fade out by this time.
    end_s: float = MAX_STEP_S


RECIPES = {
    "concrete": Recipe({"kenney_*": 0, "cdda_*": -10}, {"looseness": 0, "crunch": 1, "grit": 0.7}, 0.6),
    "wood": Recipe({"kenney_*": 0}, {"looseness": 0}),
    "metal": Recipe({"*": 0}, {"looseness": 0}),
    "gravel": Recipe({"*": 0}, {"looseness": 1, "crunch": 1, "grit": 0.6}),
    "grass": Recipe({"kenney_*": -3, "cdda_walk_grass*": 0, "cdda_walk_t*": -6}, {"looseness": 1, "crunch": 0.4}, 0.7),
    "dirt": Recipe({"*": 0}, {"looseness": 0.8, "crunch": 1}),
    "snow": Recipe({"*": 0}, {"looseness": 1, "crunch": 0}),
    "carpet": Recipe({"cdda_*": 0}, {"looseness": 0.5}),
    "water": Recipe({"cdda_walk_water*": 0}, {"looseness": 1, "wetness": 0.6, "grit": 0.9}),
}


def is_held_out(path: Path) -> bool:
    """Every fourth file of a surface is kept for measuring."""
    return sorted(path.parent.iterdir()).index(path) % 4 == 3


def read(path: Path) -> Samples:
    audio, rate = soundfile.read(path, always_2d=True)
    step: Samples = signal.resample_poly(audio.mean(1), RATE, rate)
    # Some files have a rustle before the foot lands.
    power = np.convolve(step**2, np.ones(RATE // 200), "same")
    step = step[max(0, int(np.argmax(power > CONTACT * power.max())) - RATE // 200) :][: int(MAX_STEP_S * RATE)]
    return np.pad(step / np.abs(step).max(), (0, int(MAX_STEP_S * RATE) - len(step)))


def train(layers: list[tuple[list[Path], float]], end_s: float, model: Path, flags: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        steps = [Path(scratch, f"{index}.wav") for index in range(max(len(files) for files, _ in layers))]
        for index, path in enumerate(steps):
            step = np.sum([10 ** (db / 20) * read(files[index % len(files)]) for files, db in layers], axis=0)
            step *= np.clip(2 - 2 * np.arange(len(step)) / (end_s * RATE), 0, 1)
            soundfile.write(path, np.trim_zeros(step, "b"), RATE, subtype="FLOAT")
        subprocess.run([RUSTLE, "learn", "steps", *steps, "-o", model, *flags], check=True)


def set_facts(model: Path, facts: dict[str, float]) -> None:
    file = onnx.load(model)
    card = {entry.key: entry.value for entry in file.metadata_props}
    surface = json.loads(card["rustle.surface"]) | facts
    onnx.helper.set_model_props(file, card | {"rustle.surface": json.dumps(surface, separators=(",", ":"))})
    onnx.save(file, model)


def main(corpus: Path, seconds: str, names: list[str]) -> None:
    lines = [
        "# Credits for Steps' factory surfaces",
        "",
        "Each model holds networks, envelope weights and tones that were fitted to footsteps, and none of their audio.",
        "",
        "| surface | recordings by |",
        "|---|---|",
    ]
    for name, recipe in RECIPES.items():
        folder = corpus / "footsteps" / name
        layers = [
            ([path for path in sorted(folder.glob(pattern)) if not is_held_out(path)], db)
            for pattern, db in recipe.layers.items()
        ]
        credit = "; ".join(credits(corpus, (path for files, _ in layers for path in files)))
        lines.append(f"| {name} | {credit} |")
        if name in (names or RECIPES):
            model = MODELS / f"{name}.onnx"
            train(layers, recipe.end_s, model, ["--seconds", seconds, "--name", name.title(), "--credits", credit])
            set_facts(model, recipe.facts)
    (MODELS / "CREDITS.md").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), (sys.argv[2:] or ["40"])[0], sys.argv[3:])
