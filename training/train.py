"""Trains a model on a folder of audio in PyTorch, on a GPU if there is one, and writes a checked ONNX file.

`rustle learn` does the analysis and gives the starting point. A run that is stopped goes on from its checkpoint when
the same command is given again.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import onnx
import torch
from impact_figures import RUSTLE
from measures import files
from networks import NETWORKS, Network, Tensors

LEARNING_RATE, CHECKPOINT_EVERY = 0.003, 200
PREFIX, TEXTS = "rustle.", {"kind", "name", "credits", "curves"}


def rustle(*arguments: str | Path) -> None:
    if subprocess.run([RUSTLE, *arguments], check=False).returncode != 0:
        sys.exit(1)


def tensors(model: onnx.ModelProto, device: torch.device) -> Tensors:
    arrays = {tensor.name: onnx.numpy_helper.to_array(tensor) for tensor in model.graph.initializer}
    return {
        name: torch.tensor(x.astype("f") if x.dtype.kind == "f" else x, device=device) for name, x in arrays.items()
    }


def fit(network: Network, weights: Tensors, checkpoint: Path, run: str, flags: argparse.Namespace) -> bool:
    """Returns whether it reached the end. Each step has its own seed, so a resumed run equals a whole one."""
    optimiser, first = torch.optim.Adam([x.requires_grad_() for x in weights.values()], betas=(0.9, 0.99)), 0
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True, map_location="cpu")
        if saved["run"] != run:
            sys.exit(f"{checkpoint}: it is from other recordings or flags; delete it, or choose another output")
        for name, x in weights.items():
            x.data.copy_(saved["weights"][name])
        optimiser.load_state_dict(saved["optimiser"])
        first = saved["steps"]
    last = min(flags.steps, first + (flags.stop_after or flags.steps))
    for step in range(first, last):
        optimiser.param_groups[0]["lr"] = (
            LEARNING_RATE * min(1, (step + 1) / 10) * (1 - network.stage(step / flags.steps))
        )
        optimiser.zero_grad()
        loss = network.loss(step / flags.steps, np.random.default_rng([flags.seed, step]))
        loss.backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 1)
        optimiser.step()
        if (step + 1) % CHECKPOINT_EVERY == 0 or step + 1 == last:
            print(f"step {step + 1} of {flags.steps}: loss {loss.item():.3f}", flush=True)
            state = {"run": run, "steps": step + 1, "weights": weights, "optimiser": optimiser.state_dict()}
            torch.save(state, checkpoint.with_suffix(".draft"))
            checkpoint.with_suffix(".draft").replace(checkpoint)
    return bool(last == flags.steps)


def store(model: onnx.ModelProto, network: Network, weights: Tensors) -> None:
    for tensor in (tensor for tensor in model.graph.initializer if tensor.name in weights):
        weights[tensor.name].copy_(weights[tensor.name].half())
        tensor.CopyFrom(onnx.numpy_helper.from_array(weights[tensor.name].half().cpu().numpy(), tensor.name))
    texts = {entry.key.removeprefix(PREFIX): entry.value for entry in model.metadata_props}
    card = network.card({key: text if key in TEXTS else json.loads(text) for key, text in texts.items()})
    entries = {PREFIX + key: str(value) if key in TEXTS else json.dumps(value) for key, value in card.items()}
    onnx.helper.set_model_props(model, entries)


def check(model: onnx.ModelProto, network: Network, controls: torch.Tensor) -> None:
    """ONNX Runtime must make of the file what PyTorch makes of the weights."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnx.checker.check_model(model, full_check=True)
    session = onnxruntime.InferenceSession(model.SerializeToString())
    shapes = {
        port.name: [len(controls) if size == "frames" else size for size in port.shape] for port in session.get_inputs()
    }
    inputs = {name: np.zeros(shape, "f") for name, shape in shapes.items()} | {"controls": controls.cpu().numpy()}
    ours, theirs = network.amplitudes(controls).cpu().numpy(), session.run(["amplitudes"], inputs)[0]
    if not np.linalg.norm(ours - theirs) <= 0.01 * np.linalg.norm(ours):
        sys.exit("the exported model does not compute what was trained")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Other flags, such as --credits, go to `rustle learn`."
    )
    parser.add_argument("model", choices=NETWORKS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL.onnx")
    parser.add_argument("--steps", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--stop-after", type=int, metavar="STEPS", help="leave a checkpoint after this many more")
    flags, others = parser.parse_known_args()
    if flags.output.suffix.lower() != ".onnx" or flags.steps < 1 or flags.seed < 0:
        parser.error("the output must end in .onnx, --steps be at least 1, and --seed at least 0")
    recordings = files(flags.folder)
    if not recordings:
        sys.exit(f"{flags.folder}: there is no audio in it")
    device = torch.device("cuda" if torch.cuda.is_available() else "mps" if torch.mps.is_available() else "cpu")
    torch.manual_seed(flags.seed)
    flags.output.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=flags.output.parent) as scratch:
        draft, material_file = Path(scratch, "model.onnx"), Path(scratch, "material.onnx")
        rustle(
            "learn", flags.model, *recordings, "-o", draft, "--seconds", "0.01", "--material", material_file, *others
        )
        model, material = onnx.load(draft), tensors(onnx.load(material_file), device)
        trained = {node.input[0] for node in model.graph.node if node.op_type == "Cast"}
        weights = {name: x for name, x in tensors(model, device).items() if name in trained}
        network, checkpoint = NETWORKS[flags.model](weights, material), flags.output.with_suffix(".checkpoint")
        run = f"{hashlib.sha256(material_file.read_bytes()).hexdigest()} {flags.steps} {flags.seed}"
        if not fit(network, weights, checkpoint, run, flags):
            return
        with torch.no_grad():
            store(model, network, weights)
            check(model, network, material["controls"][:200])
        onnx.save(model, draft)
        rustle("render", flags.model, draft, "--seconds", "0.5", "-o", Path(scratch, "trial.wav"))
        draft.replace(flags.output)
    checkpoint.unlink()


if __name__ == "__main__":
    main()
