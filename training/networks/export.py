"""A PyTorch module as one of Rustle's model files."""

import copy
import io
import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import onnx
import torch
from paths import RUSTLE

PREFIX = "rustle."
# The keys of a card that hold text, and not JSON, up to any dot.
TEXTS = {"kind", "name", "credits", "curves", "events"}
LIMIT_MB = 32
# Smaller ones are the first and last layers, where rounding would be heard the most.
LARGE_KERNEL = 50_000


def is_text(key: str) -> bool:
    return key.partition(".")[0] in TEXTS


def read_card(model: onnx.ModelProto) -> dict[str, object]:
    texts = {entry.key.removeprefix(PREFIX): entry.value for entry in model.metadata_props}
    return {key: text if is_text(key) else json.loads(text) for key, text in texts.items()}


def set_card(model: onnx.ModelProto, card: Mapping[str, object]) -> None:
    card = {"format_version": 1, "controls": [], **card}
    entries = {PREFIX + key: str(value) if is_text(key) else json.dumps(value) for key, value in card.items()}
    onnx.helper.set_model_props(model, entries)


def refuse_if_too_large(module: torch.nn.Module, bytes_each: int = 2) -> None:
    megabytes = bytes_each * sum(x.numel() for x in module.state_dict().values()) / 2**20
    if megabytes > LIMIT_MB - 0.1:
        advice = "lower --size" if bytes_each == 2 else "train one with a lower capacity"
        sys.exit(f"the model would take {megabytes:.0f} MB, and Rustle loads at most {LIMIT_MB}; {advice}")


def round_to_bytes(model: onnx.ModelProto) -> None:
    """Stores its large kernels in 8 bits, with a scale for each channel."""
    graph = model.graph
    for tensor in [x for x in graph.initializer if x.name.endswith(".half") and np.prod(x.dims) > LARGE_KERNEL]:
        kernel, name = onnx.numpy_helper.to_array(tensor).astype("f"), tensor.name.removesuffix(".half")
        scales = np.abs(kernel).max(tuple(range(1, kernel.ndim)), keepdims=True) / 127 + np.float32(1e-20)
        tensor.CopyFrom(onnx.numpy_helper.from_array(np.round(kernel / scales).astype(np.int8), tensor.name))
        graph.initializer.append(onnx.numpy_helper.from_array(scales, f"{name}.scales"))
        at = next(at for at, node in enumerate(graph.node) if node.output == [name])
        graph.node[at].output[0] = f"{name}.whole"
        graph.node.insert(at + 1, onnx.helper.make_node("Mul", [f"{name}.whole", f"{name}.scales"], [name]))


def rustle(*arguments: str | Path) -> None:
    if subprocess.run([RUSTLE, *arguments], check=False).returncode != 0:
        sys.exit(1)


def save(model: onnx.ModelProto, output: Path, name: str, credits: str) -> None:
    """Only once Rustle has played it."""
    card = read_card(model) | {"name": name, "credits": credits}
    set_card(model, card)
    output.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=output.parent) as scratch:
        draft = Path(scratch, "model.onnx")
        onnx.save(model, draft)
        rustle("render", str(card["kind"]), draft, "--seconds", "0.5", "-o", Path(scratch, "trial.wav"))
        draft.replace(output)


def assert_computes(
    model: onnx.ModelProto, inputs: Mapping[str, torch.Tensor], outputs: Mapping[str, torch.Tensor]
) -> None:
    """ONNX Runtime must make of the file what PyTorch makes of the weights. Inputs that are left out are zero."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnx.checker.check_model(model, full_check=True)
    session = onnxruntime.InferenceSession(model.SerializeToString())
    free = len(next(iter(inputs.values())))
    fed = {
        port.name: np.zeros([free if isinstance(size, str) else size for size in port.shape], "f")
        for port in session.get_inputs()
    }
    results = session.run(list(outputs), fed | {name: x.cpu().numpy() for name, x in inputs.items()})
    for ours, theirs in zip(outputs.values(), results, strict=True):
        if not np.linalg.norm(ours.cpu().numpy() - theirs) <= 0.01 * np.linalg.norm(theirs):
            sys.exit("the exported model does not compute what was trained")


@torch.no_grad()
def to_onnx(
    module: torch.nn.Module, inputs: Mapping[str, torch.Tensor], outputs: list[str], axis: int = 0
) -> onnx.ModelProto:
    """With any size along `axis`. Constants become tensors, and parameters take 16 bits."""
    module, file = copy.deepcopy(module).cpu().eval(), io.BytesIO()
    for x in module.parameters():
        x.copy_(x.half())
    examples = tuple(x.cpu() for x in inputs.values())
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            module,
            examples,
            file,
            input_names=list(inputs),
            output_names=outputs,
            dynamic_axes={name: {axis: f"{name}_size"} for name in [*inputs, *outputs]},
            dynamo=False,
            opset_version=17,
        )
    model = onnx.load_from_string(file.getvalue())
    graph, nodes = model.graph, []
    for node in graph.node:
        if node.op_type == "Constant":
            graph.initializer.append(
                onnx.numpy_helper.from_array(onnx.numpy_helper.to_array(node.attribute[0].t), node.output[0])
            )
        else:
            nodes.append(copy.deepcopy(node))
    for tensor in graph.initializer:
        x, name = onnx.numpy_helper.to_array(tensor), tensor.name
        if x.dtype == np.float32 and x.size > 64 and np.array_equal(x, x.astype(np.float16)):
            tensor.CopyFrom(onnx.numpy_helper.from_array(x.astype(np.float16), f"{name}.half"))
            nodes.insert(0, onnx.helper.make_node("Cast", [tensor.name], [name], to=onnx.TensorProto.FLOAT))
    del graph.node[:]
    graph.node.extend(nodes)
    results = module(*examples)
    assert_computes(
        model, inputs, dict(zip(outputs, results if isinstance(results, tuple) else [results], strict=True))
    )
    return model
