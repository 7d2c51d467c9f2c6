"""Trains Rustle Morph's factory autoencoder, then encodes its factory sounds and writes the credits.

Usage: morph_factory.py CORPUS [STEPS [rave]]

CORPUS holds `impacts/`, `footsteps/` and a MANIFEST.tsv with each file's path, licence and author/credit.
With 0 STEPS, it keeps the autoencoder that is there. With `rave`, it trains that model and not the default.
"""

import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np
import onnx
from corpus import credits
from measures import RATE, fit, from_onset, load
from paths import ROOT, TRAIN

MODELS = ROOT / "models" / "morph"
RECIPES = {"morph": ("autoencoder.onnx", "Impacts"), "rave": ("rave.onnx", "RAVE Impacts")}
# A factory sound is the mean of the latents of a few takes, and lasts this many seconds.
SOUNDS = {
    "plank": ("impacts/wood/kenney_impactPlank_medium_00[012]*", 0.5),
    "door": ("impacts/wood/cdda_door_smash_fail_[123]*", 0.4),
    "punch": ("impacts/punch/kenney_impactPunch_heavy_00[012]*", 0.5),
    "cajon": ("impacts/cajon/*_10[123].*", 0.35),
    "sheet": ("impacts/plate/kenney_impactPlate_heavy_00[012]*", 0.6),
    "girder": ("impacts/metal/*bang_wood_on_metal[234]*", 1.0),
    "barrel": ("impacts/can_barrel/*bang_on_barel[23]*", 1.0),
    "rock": ("impacts/mining/kenney*_00[012]*", 0.7),
    "heel": ("footsteps/concrete/kenney*_00[012]*", 0.15),
    "gravel": ("footsteps/gravel/*_[23].*", 0.45),
    "grate": ("footsteps/metal/cdda*_[123].*", 0.4),
    "cloth": ("softbody/cloth/kenney_cloth[12].*", 0.4),
    "buckle": ("softbody/cloth/kenney_clothBelt*", 0.45),
    "snap": ("impacts/castanets/*_0[123].*", 0.12),
    "shards": ("impacts/ceramic_break/*_[12].*", 0.8),
}


def is_held_out(path: Path) -> bool:
    """A quarter of the objects, each with all of its takes."""
    return zlib.crc32(re.sub(r"[-_]?\d+[a-c]?$", "", path.name.split(".")[0]).encode()) % 4 == 0


def recordings(corpus: Path) -> list[Path]:
    return sorted([*corpus.glob("impacts/*/*"), *corpus.glob("footsteps/*/*")])


def encode(corpus: Path) -> None:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime
    import torch
    from networks.latent_space import Bands
    from networks.morph_spectral import LATENT, frames_db, scaled

    session, tensors = onnxruntime.InferenceSession(MODELS / "autoencoder.onnx"), []
    for name, (pattern, seconds) in SOUNDS.items():
        takes = [
            torch.tensor(fit(from_onset(load(path)), int(seconds * RATE))).float()
            for path in sorted(corpus.glob(pattern))
        ]
        frames = [scaled(frames_db(Bands(), take))[None].numpy() for take in takes]
        latents = [
            session.run(["encoded"], {"sound": x, "latent": np.zeros((1, LATENT, 1), "f")})[0][0] for x in frames
        ]
        tensors.append(onnx.numpy_helper.from_array(np.mean(latents, 0).astype(np.float16), name))
    onnx.save(onnx.helper.make_model(onnx.helper.make_graph([], "latents", [], [], tensors)), MODELS / "latents.onnx")


def write_rave_preset() -> None:
    """It names the model by its hash."""
    file, name = RECIPES["rave"]
    model = {"name": name, "sha256": hashlib.sha256((MODELS / file).read_bytes()).hexdigest()}
    patch = {"tags": "wood", "model": model, "data": {"sounds": ["door-kick"]}}
    document = {"rustle_format": 1, "instrument": "morph", "patch": patch}
    (MODELS / "rave-door.rustle").write_text(json.dumps(document) + "\n")


def main(corpus: Path, steps: str, recipe: str) -> None:
    trained = [path for path in recordings(corpus) if not is_held_out(path)]
    if steps != "0":
        with tempfile.TemporaryDirectory() as scratch:
            for index, path in enumerate(trained):
                Path(scratch, f"{index}{path.suffix}").symlink_to(path.resolve())
            file, name = RECIPES[recipe]
            flags = ["--steps", steps, "--name", name, "--credits", "those in Rustle's models/morph/CREDITS.md"]
            train = [sys.executable, str(TRAIN), recipe]
            subprocess.run([*train, scratch, "-o", MODELS / file, *flags], check=True)
    if recipe == "morph":
        encode(corpus)
    else:
        write_rave_preset()
    used = trained + [path for pattern, _ in SOUNDS.values() for path in corpus.glob(pattern)]
    lines = ["# Credits for Morph's factory autoencoders and latents", "", "They were fitted to recordings by:", ""]
    (MODELS / "CREDITS.md").write_text("\n".join(lines + [f"- {credit}" for credit in credits(corpus, used)]) + "\n")


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[3:] not in ([], ["rave"]):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), (sys.argv[2:] or ["24000"])[0], "rave" if sys.argv[3:] else "morph")
