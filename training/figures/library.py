"""Measures the fitted factory sounds against recordings that were held out, and fails if one replays its source.

Usage: library_figures.py CORPUS CLASSIFIER

figures/classifier.py says what CLASSIFIER must do.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from factory import stock, texture
from measures import RATE, Array, distance, load
from scipy import signal

from figures import classifier, rendering

MOST_LIKENESS = 0.8
# The mean latents that older projects play, by the fitted hit of the same object.
LATENTS = {
    "wood-plank": "plank",
    "door-kick": "door",
    "heavy-punch": "punch",
    "wood-crate": "cajon",
    "sheet-metal": "sheet",
    "pick-on-rock": "rock",
    "gravel-step": "gravel",
    "grate-step": "grate",
    "castanet": "snap",
    "pot-shards": "shards",
}


def likeness(source: Array, made: Array) -> float:
    """The greatest correlation of their slopes, at any shift."""
    source, made = np.diff(source), np.diff(made)
    return float(np.abs(signal.correlate(source, made)).max() / np.linalg.norm(source) / np.linalg.norm(made))


def takes_of(sound: str, count: int, *flags: str) -> list[Array]:
    document = {"rustle_format": 1, "instrument": "takes", "patch": {"data": {"sounds": [sound]}}}
    with tempfile.TemporaryDirectory() as scratch:
        preset = Path(scratch, "sound.rustle")
        preset.write_text(json.dumps(document))
        return rendering.takes("takes", count, preset, "--set=keep_attack=on", *flags)


def hits(corpus: Path, listener: str) -> float:
    given, held_out = {}, {}
    for name, recipe in stock.OBJECTS.items():
        fitted, others = stock.split(corpus, name)
        given[name] = [hit for path in fitted for hit in stock.hits(path, recipe)]
        if len(others) >= 2:
            held_out[name] = [load(path) for path in others[:4]]
    plain = {name: takes_of(name, 1, "--set=variation=0")[0] for name in given}
    likenesses = [max(likeness(hit, plain[name]) for hit in given[name]) for name in given]
    print(f"{len(given)} hits: likeness {np.median(likenesses):.2f}, at most {max(likenesses):.2f}")

    def told(made: dict[str, list[Array]]) -> str:
        return f"{classifier.told(listener, 'tell-hits', [held_out[name] for name in made], [*made.values()]):.0%}"

    fitted_takes = {name: takes_of(name, 6) for name in held_out}
    print(
        f"told, of {len(held_out)}: fitted {told(fitted_takes)}, given {told({name: given[name] for name in held_out})}"
    )
    latents = {name: takes_of(latent, 6) for name, latent in LATENTS.items()}
    rebuilt = {name: fitted_takes[name] for name in latents}
    print(f"told, of {len(latents)}: fitted {told(rebuilt)}, latents {told(latents)}")
    return max(likenesses)


def scenes(corpus: Path, listener: str) -> float:
    rows = []
    for name, scene in texture.SCENES.items():
        fitted, later = texture.split(corpus, scene)
        made = rendering.one("texture", texture.MODELS / f"{name}.onnx", "--seconds=10")
        rows.append([later[: 10 * RATE], fitted[-10 * RATE :], made])
    real, *sides = ([[sound] for sound in column] for column in zip(*rows, strict=True))
    for title, side in zip(["the stretch that was fitted", "the scene"], sides, strict=True):
        fad = np.median([distance(a, b)["fad"] for a, b in zip(real, side, strict=True)])
        print(f"{len(rows)} scenes, {title}: FAD {fad:.0f}, told {classifier.told(listener, 'tell', real, side):.0%}")
    most = max(likeness(fitted, made) for _, fitted, made in rows)
    print(f"likeness at most {most:.2f}")
    return most


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    likest = max(measure(Path(sys.argv[1]), sys.argv[2]) for measure in (hits, scenes))
    sys.exit(0 if likest <= MOST_LIKENESS else "A factory sound is too like its source.")
