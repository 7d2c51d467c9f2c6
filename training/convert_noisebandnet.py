"""Turns a checkpoint of the published NoiseBandNet into a model for Rustle Transfer."""

import argparse
import base64
import json
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import onnx
from networks.bands import BANDS, HOP, RATE, edges_hz, powers
from networks.checkpoint import Checkpoint
from networks.torch_archive import ArchiveError
from numpy.typing import NDArray
from paths import ROOT

# Any model serves for the graph, which differs only in its weights and the number of controls.
TEMPLATE = ROOT / "models" / "transfer" / "retired" / "power-drill.onnx"
WIDTH, MAX_CONTROLS = 128, 4
# A control is measured at this many steps, after this many frames at each.
STEPS, SETTLING_FRAMES = 33, 128
STEPS_PER_PLACE, NOTE_S = 8192, 2

Floats = NDArray[np.float32]


def read_weights(checkpoint: Checkpoint, controls: int) -> dict[str, Floats]:
    def gates(name: str, *shape: int) -> Floats:
        reset, update, new = np.split(checkpoint.read(f"gru.{name}_l0", 3 * WIDTH, *shape), 3)
        return np.concatenate([update, reset, new])[None]

    def block(prefix: str, first: int, inputs: int) -> dict[str, Floats]:
        return {
            "weight": checkpoint.read(f"{prefix}.{first}.weight", WIDTH, inputs).T,
            "bias": checkpoint.read(f"{prefix}.{first}.bias", WIDTH),
            "gain": checkpoint.read(f"{prefix}.{first + 1}.weight", WIDTH),
            "shift": checkpoint.read(f"{prefix}.{first + 1}.bias", WIDTH),
        }

    encoders = [block(f"in_mlps.{index}", 0, 1) for index in range(controls)]
    weights = {f"encoder.{part}": np.vstack([encoder[part] for encoder in encoders]) for part in encoders[0]}
    for index in range(3):
        decoder = block("out_mlp", 3 * index, WIDTH + (controls if index == 0 else 0))
        weights |= {f"decoder.{index}.{part}": values for part, values in decoder.items()}
    return weights | {
        "gru.weight": gates("weight_ih", controls * WIDTH),
        "gru.recurrence": gates("weight_hh", WIDTH),
        "gru.bias": np.hstack([gates("bias_ih"), gates("bias_hh")]),
        "bands.weight": checkpoint.read("amplitudes_layer.weight", BANDS, WIDTH).T,
        "bands.bias": checkpoint.read("amplitudes_layer.bias", BANDS),
    }


def sweep(model: onnx.ModelProto, controls: int, moved: int) -> tuple[list[float], list[float]]:
    """The output's loudness in dB and its centroid's octave, as one control rises with the others half way."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    session = onnxruntime.InferenceSession(model.SerializeToString())
    edges = edges_hz()
    widths, centres = np.diff(edges), (edges[1:] + edges[:-1]) / 2
    levels, octaves = [], []
    for value in np.linspace(0, 1, STEPS):
        frames = np.full((SETTLING_FRAMES, controls), 0.5, np.float32)
        frames[:, moved] = value
        inputs = {"controls": frames, "state": np.zeros((1, 1, WIDTH), np.float32)}
        amplitudes = session.run(["amplitudes"], inputs)[0][-1].astype(float)
        levels.append(10 * np.log10(amplitudes**2 @ powers() + 1e-13))
        magnitudes = amplitudes * widths * (centres < 16_000)
        octaves.append(np.log2(magnitudes @ centres / magnitudes.sum()))
    return levels, octaves


def rising(values: list[float], least_step: float) -> list[float]:
    ramp = least_step * np.arange(len(values))
    return [float(value) for value in np.maximum.accumulate(values - ramp) + ramp]


def card(model: onnx.ModelProto, names: list[str]) -> dict[str, object]:
    """A checkpoint does not keep the scales of its controls, so they are measured from what it plays."""
    levels = rising(sweep(model, len(names), 0)[0], 0.01)
    controls: list[dict[str, object]] = []
    for index, name in enumerate(names):
        if name == "loudness":
            controls.append({"name": name, "unit": "dB", "range": levels})
        elif name == "centroid":
            octaves = rising(sweep(model, len(names), index)[1], 0.01)
            controls.append({"name": name, "unit": "Hz", "range": [2**octave for octave in octaves]})
        else:
            controls.append({"name": name, "range": [0, 1]})
    # With no recording to take a curve from, a note falls from the top.
    places = np.full((NOTE_S * RATE // HOP, len(names)), 0.5)
    places[:, 0] = np.linspace(1, 0, len(places))
    curves = base64.b64encode(np.round(places * STEPS_PER_PLACE).astype("<i2").tobytes()).decode()
    details = {"top_db": levels[-1], "gain": 1, "width": 0, "curves": curves}
    return {"kind": "transfer", "format_version": 1, "rate": RATE, "controls": controls, **details}


def convert(path: Path, names: list[str], name: str, credits: str) -> onnx.ModelProto:
    checkpoint = Checkpoint(path)
    controls = sum(f"in_mlps.{index}.0.weight" in checkpoint.tensors for index in range(MAX_CONTROLS + 1))
    if not 1 <= controls <= MAX_CONTROLS:
        raise ArchiveError(f"this is not a NoiseBandNet with 1 to {MAX_CONTROLS} controls")
    names = names or ["loudness", "centroid"][:controls]
    if len(set(names)) != controls or len(names) != controls or "loudness" in names[1:]:
        raise ArchiveError(f"it has {controls} controls: name each once with --control, and any loudness first")
    model, weights = onnx.load(TEMPLATE), read_weights(checkpoint, controls)
    for tensor in model.graph.initializer:
        if tensor.name in weights:
            tensor.CopyFrom(onnx.numpy_helper.from_array(weights[tensor.name], tensor.name))
    model.graph.input[0].type.tensor_type.shape.dim[1].dim_value = controls
    entries = card(model, names) | {"name": name, "credits": credits}
    texts = {f"rustle.{key}": value if isinstance(value, str) else json.dumps(value) for key, value in entries.items()}
    onnx.helper.set_model_props(model, texts)
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL.onnx")
    parser.add_argument(
        "--control",
        action="append",
        default=[],
        metavar="NAME",
        help="each control in order: loudness, centroid or a name of your own (default: loudness, then centroid)",
    )
    parser.add_argument("--name", help="default: the output's")
    parser.add_argument("--credits", default="", help="whose recordings it was trained on")
    flags = parser.parse_args()
    if flags.output.suffix.lower() != ".onnx":
        sys.exit(f"{flags.output}: the model's name must end in .onnx")
    try:
        model = convert(flags.checkpoint, flags.control, flags.name or flags.output.stem, flags.credits)
        flags.output.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=flags.output.parent) as scratch:
            draft = Path(scratch, "model")
            draft.write_bytes(model.SerializeToString())
            draft.replace(flags.output)
    except ArchiveError as error:
        sys.exit(f"{flags.checkpoint}: {error}")
    except OSError as error:
        sys.exit(f"{error.filename or flags.output}: {error.strerror}")


if __name__ == "__main__":
    main()
