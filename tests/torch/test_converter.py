"""The converter, on checkpoints that PyTorch itself wrote."""

import json
import os
import subprocess
import sys

import numpy as np
import onnxruntime
import pytest
import soundfile
import torch
from suite import RATE, ROOT, bursts, difference_db, render, rustle
from torch import nn


class Published(nn.Module):
    """The architecture, under the names that its checkpoints use."""

    def __init__(self, controls, width=128):
        super().__init__()

        def block(inputs):
            return [nn.Linear(inputs, width), nn.LayerNorm(width), nn.LeakyReLU()]

        self.in_mlps = nn.ModuleList(nn.Sequential(*block(1)) for _ in range(controls))
        self.gru = nn.GRU(controls * width, width)
        self.out_mlp = nn.Sequential(*block(width + controls), *block(width), *block(width))
        self.amplitudes_layer = nn.Linear(width, 2048)
        for parameter in self.parameters():
            parameter.data += 0.05 * torch.randn_like(parameter)
        self.amplitudes_layer.bias.data -= 2

    def forward(self, controls):
        encoded = torch.cat([mlp(controls[:, [index]]) for index, mlp in enumerate(self.in_mlps)], 1)
        hidden = self.out_mlp(torch.cat([self.gru(encoded)[0], controls], 1))
        return 2 * torch.sigmoid(self.amplitudes_layer(hidden)) ** np.log(10) + 1e-18


def convert(saved, folder, *flags):
    torch.save(saved, folder / "model.ckpt")
    command = [
        sys.executable,
        ROOT / "training/convert_noisebandnet.py",
        folder / "model.ckpt",
        "-o",
        folder / "m.onnx",
    ]
    return subprocess.run([*command, *flags], capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("names", "dtype", "is_nested"),
    [
        (["loudness"], torch.float32, False),
        (["loudness", "centroid"], torch.bfloat16, True),
        (list("abc"), torch.half, False),
    ],
)
def test_a_converted_model_computes_what_the_checkpoint_did_and_plays(names, dtype, is_nested, tmp_path):
    torch.manual_seed(0)
    network = Published(len(names)).to(dtype)
    saved = {"epoch": 3, "state_dict": network.state_dict()} if is_nested else network.state_dict()
    result = convert(saved, tmp_path, *(f"--control={name}" for name in names if len(names) > 2))
    assert result.returncode == 0, result.stderr
    controls = torch.rand(50, len(names))
    inputs = {"controls": controls.numpy(), "state": np.zeros((1, 1, 128), np.float32)}
    converted = onnxruntime.InferenceSession(tmp_path / "m.onnx").run(None, inputs)[0]
    assert difference_db(network.float()(controls).detach().numpy(), converted) < -80

    card = json.loads(rustle("inspect", tmp_path / "m.onnx", "--json"))
    assert [control["name"] for control in card["controls"]] == names
    soundfile.write(tmp_path / "voice.wav", np.pad(bursts(1), (RATE // 2, 0)), RATE, subtype="FLOAT")
    audio = render(tmp_path, "transfer", tmp_path / "m.onnx", "--input", tmp_path / "voice.wav", seconds=1.5)[0]
    assert not audio[:, : RATE * 2 // 5].any() and np.abs(audio).max() > 0.05


def test_nothing_that_a_checkpoint_names_is_run(tmp_path):
    class MakesAFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    result = convert({**Published(1).state_dict(), "extra": MakesAFolder()}, tmp_path)
    assert result.returncode == 1 and "mkdir" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["model.ckpt"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Published(1, width=64).state_dict(), "has the shape"),
        (lambda: Published(3).state_dict(), "--control"),
        (lambda: nn.Linear(2, 2).state_dict(), "not a NoiseBandNet"),
        (lambda: nn.Linear(2, 2), "state_dict()"),
    ],
)
def test_another_network_is_refused_in_one_line(make, cause, tmp_path):
    result = convert(make(), tmp_path)
    assert result.returncode == 1 and cause in result.stderr and len(result.stderr.splitlines()) == 1
