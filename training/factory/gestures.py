"""Transfer's presets that play a factory model along drawn curves. Each names its model by its hash."""

import hashlib
import json
from pathlib import Path

import onnx

# The model, then the loudness and the centroid at even steps through the note, and the settings.
GESTURES: dict[str, tuple[str, list[float], list[float], dict[str, float | str]]] = {
    "sword-swish": (
        "rope-whoosh",
        [0.55, 0.8, 1, 0.7, 0.3, 0],
        [0.2, 0.6, 1, 0.5, 0.1],
        {"duration": 0.35, "pitch": 7},
    ),
    "torch-pass": ("fire", [0.55, 0.7, 0.95, 1, 0.8, 0.55, 0], [0.6, 0.2, 0, 0.1, 0.6], {"duration": 1.4, "pitch": -9}),
    "robot-servo": (
        "power-drill",
        [0.7, 0.95, 0.9, 0.95, 0, 0, 0.9, 0.95, 0.85, 0],
        [0.1, 0.7, 0.9, 0.8, 0.2, 0.2, 0.8, 0.5, 0.3, 0],
        {"duration": 1.1, "pitch": 8},
    ),
    "tomb-door": (
        "brick-scrape",
        [0.7, 0.9, 0.8, 0.95, 0.85, 0.9, 0.95, 1, 0],
        [0.1, 0.4, 0.2, 0.5, 0.3, 0.1],
        {"duration": 5, "pitch": -17, "room": "hall"},
    ),
    "wing-beats": (
        "cloth-rustle",
        [0.6, 1, 0.5, 0.2, 0.6, 1, 0.5, 0.2, 0.6, 1, 0.5, 0],
        [0.3, 0, 0.3, 0, 0.3, 0, 0.3],
        {"duration": 1.8, "pitch": -14},
    ),
}


def curve(values: list[float]) -> dict[str, list[list[float]]]:
    return {"points": [[round(step / (len(values) - 1), 4), value] for step, value in enumerate(values)]}


def write(models: Path) -> None:
    for name, (model, loudness, centroid, settings) in GESTURES.items():
        file = models / f"{model}.onnx"
        card = {entry.key: entry.value for entry in onnx.load(file).metadata_props}
        patch = {
            "credits": card["rustle.credits"],
            "model": {"name": card["rustle.name"], "sha256": hashlib.sha256(file.read_bytes()).hexdigest()},
            "data": {"curves": [curve(loudness), curve(centroid), curve([]), curve([])]},
        }
        params = json.loads(card["rustle.params"]) | settings
        document = {"rustle_format": 1, "instrument": "transfer", "params": params, "patch": patch}
        (models / f"{name}.rustle").write_text(json.dumps(document, separators=(",", ":")) + "\n")
