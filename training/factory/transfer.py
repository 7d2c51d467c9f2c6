"""Trains Rustle Transfer's factory models, and writes their credits.

Usage: transfer_factory.py CORPUS [MODEL...]

CORPUS holds the recordings and a MANIFEST.tsv with each file's path, licence and author/credit.
The `rustle` command must have been built with `cargo build --release`.
"""

import csv
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import onnx
import soundfile
from paths import ROOT, RUSTLE
from scipy import ndimage, signal

from factory import gestures
from factory.lossy import Samples, continue_top

MODELS = ROOT / "models" / "transfer"
# About where speech and Foley at usual levels are loudest, so that they reach all that a model learned.
TOP_DB = -16
# A note starts within this of the loudest, so that it is heard at once.
START_DB = 14
FADE_S = 0.3
# The centroids of speech and Foley, which are made to span each model's own.
INPUT_HZ = [700, 8_000]
# A row of weights that are all smaller than this is stored as though one were this large.
LEAST_ROW = 1e-6
# Its narrow harmonics move if any layer but the last is rounded.
DELICATE = {"power-drill"}


@dataclass(frozen=True)
class Clip:
    path: str
    start_s: float
    end_s: float
    high_pass_hz: float = 35


CLIPS = {
    "power-drill": Clip("textures/drill/berklee_powerdrill2.mp3", 0.3, 5.5),
    "chainsaw": Clip("textures/chainsaw/esc10_4-165823-A.ogg", 0.15, 5.0),
    "metal-screech": Clip("textures/metal_scrape/berklee_metalscrape1.mp3", 1.85, 5.4),
    "metal-drag": Clip("textures/metal_scrape/berklee_draggingmetal1.mp3", 0.3, 5.6),
    "brick-scrape": Clip("textures/debris/berklee_moving_bricks2.mp3", 4.6, 10.0, 80),
    "gravel": Clip("footsteps/gravel_walk/berklee_shoes_in_gravel.mp3", 4.5, 9.5),
    "cloth-rustle": Clip("softbody/cloth/berklee_fabric_rustling.mp3", 5.0, 10.0),
    "cloth-tear": Clip("softbody/cloth_tear/berklee_tearing_cloth5.mp3", 3.2, 7.3),
    "paper": Clip("softbody/paper/berklee_map_jiggle_2.mp3", 2.0, 7.0),
    "foil": Clip("softbody/foil/berklee_tin_foil_long_2.mp3", 1.5, 6.5),
    "rope-whoosh": Clip("softbody/rope_swish/berklee_rope_swish1.mp3", 1.4, 6.3),
    "fire": Clip("textures/fire/blanket_fireplace.ogg", 0.0, 6.0, 70),
    "water-splash": Clip("footsteps/water/antum_step_water.1.ogg", 0.3, 2.4),
    "wind": Clip("textures/wind/antum_wind.flac", 6.0, 13.0),
    "car-engine": Clip("textures/engine/berklee_car_engine_1a.mp3", 19.6, 22.3),
    "velcro": Clip("softbody/velcro/berklee_velcro1.mp3", 0.2, 2.7),
    "squelch": Clip("softbody/squish_crunch/berklee_squelching.mp3", 3.8, 6.3),
    "balloon-squeal": Clip("softbody/rubber/berklee_balloon_squeal_1.mp3", 0.1, 2.6),
    "can-crumple": Clip("softbody/can_crush/berklee_can_crumple1.mp3", 1.8, 4.3),
}


def prepare(corpus: Path, clip: Clip, out: Path) -> None:
    audio, rate = soundfile.read(corpus / clip.path, always_2d=True)
    high_pass = signal.butter(3, clip.high_pass_hz, "highpass", fs=rate, output="sos")
    audio = continue_top(signal.sosfilt(high_pass, audio, axis=0), rate)
    audio = audio[int(clip.start_s * rate) : int(clip.end_s * rate)]
    level = 10 * np.log10(np.abs(ndimage.uniform_filter1d(audio.mean(1) ** 2, rate // 300)) + 1e-20)
    top = np.percentile(level, 99.9)
    lasting = ndimage.uniform_filter1d(level, rate // 30, origin=-(rate // 60))
    audio = audio[np.argmax(lasting > min(top - START_DB, lasting.max() - 1)) :]
    fade = np.minimum(1, np.arange(len(audio))[::-1] / (FADE_S * rate))[:, None] ** 2
    soundfile.write(out, audio * fade * 10 ** ((TOP_DB - top) / 20), rate, subtype="FLOAT")


def shrink(model: Path) -> None:
    """Stores the largest weights in 8 bits, which makes room for the events.

    The scale of each input goes into the norm before it, since the leaky ReLU between them lets a positive factor
    through. A layer that a norm follows needs none.
    """
    file = onnx.load(model)
    tensors = {tensor.name: tensor for tensor in file.graph.initializer}

    def read(name: str) -> Samples:
        return onnx.numpy_helper.to_array(tensors[name]).astype(np.float64)

    def write(name: str, values: Samples, kind: type = np.float32) -> None:
        tensors[name].CopyFrom(onnx.numpy_helper.from_array(values.astype(kind), name))

    def quantise(name: str, over: tuple[int, ...]) -> Samples:
        scales = np.maximum(np.abs(read(name)).max(over, keepdims=True), LEAST_ROW) / 127
        write(name, np.round(read(name) / scales), np.int8)
        return np.asarray(scales, np.float64).ravel()

    def fold(scales: Samples, norm: str) -> None:
        for part in (f"{norm}.gain", f"{norm}.shift"):
            write(part, read(part) * scales.reshape(read(part).shape))

    fold(quantise("bands.weight", (1,)), "decoder.2")
    if model.stem not in DELICATE:
        fold(quantise("gru.weight", (0, 1)), "encoder")
        for block in (f"decoder.{number}" for number in range(3)):
            write(f"{block}.bias", read(f"{block}.bias") / quantise(f"{block}.weight", (0, 1)))
    onnx.save(file, model)


def suit_usual_input(model: Path, scratch: Path) -> None:
    """Puts on the card what a usual input's centroids are, and the gain that brings a note's peak to size."""
    file = onnx.load(model)
    card = {entry.key: entry.value for entry in file.metadata_props}
    subprocess.run(
        [RUSTLE, "render", "transfer", model, "-o", scratch, "--takes", "6", "--set", "gain=-12"], check=True
    )
    peak_db = 12 + 20 * np.log10(max(np.abs(soundfile.read(take)[0]).max() for take in scratch.iterdir()))
    params = json.loads(card["rustle.params"]) | {"gain": min(0, int(np.floor(-4 - peak_db)))}
    onnx.helper.set_model_props(file, card | {"rustle.params": json.dumps(params), "rustle.input_hz": str(INPUT_HZ)})
    onnx.save(file, model)


def main(corpus: Path, names: list[str]) -> None:
    with (corpus / "MANIFEST.tsv").open(newline="") as manifest:
        rows = {row["path"]: row for row in csv.DictReader(manifest, delimiter="\t")}
    lines = [
        "# Credits for Transfer's factory models",
        "",
        "Each model is a network that was trained on a few seconds of one recording, with that stretch's controls and",
        "the damped sinusoids that were fitted to it. It holds none of the audio.",
        "",
        "| model | recording | by |",
        "|---|---|---|",
    ]
    for name, clip in CLIPS.items():
        credit = f"{rows[clip.path]['author/credit']} ({rows[clip.path]['licence'].split(' (')[0]})"
        lines.append(f"| {name} | {Path(clip.path).name} | {credit} |")
        if name not in (names or CLIPS):
            continue
        with tempfile.TemporaryDirectory() as scratch:
            source, model, title = Path(scratch, "source.wav"), MODELS / f"{name}.onnx", name.replace("-", " ").title()
            prepare(corpus, clip, source)
            flags = ["--name", title, "--credits", credit]
            subprocess.run([RUSTLE, "learn", "transfer", source, "-o", model, *flags], check=True)
            shrink(model)
            suit_usual_input(model, Path(scratch, "takes"))
    gestures.write(MODELS)
    (MODELS / "CREDITS.md").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
