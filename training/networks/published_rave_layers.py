"""The layers of the published RAVE package, rebuilt from an export's weights in operators that Rustle runs.

An export for streaming becomes the network that it was trained as, which has no delay.
"""

import itertools

import torch
from torch import Tensor, nn
from torch.nn import functional

from networks.scripted import Scripted
from networks.torch_archive import ArchiveError

MAX_LAYERS = 1500
SEQUENCES = {"Sequential", "CachedSequential"}
# Their outputs are added.
BRANCHES = {"Branches", "AlignBranches"}
WRAPPERS = {"Encoder", "EncoderV2", "DilatedUnit", "ResidualLayer", "ResidualBlock", "ResidualStack", "UpsampleLayer"}
# The second transfers a style only after it has been taught one while playing.
IDENTITIES = {"Identity", "AdaptiveInstanceNormalization"}


def tensor(module: Scripted, name: str) -> Tensor:
    return torch.from_numpy(module.values(name))


def weights(module: Scripted) -> tuple[nn.Parameter, nn.Parameter | None]:
    return nn.Parameter(tensor(module, "weight")), nn.Parameter(tensor(module, "bias")) if module.get("bias") else None


class Convolution(nn.Module):
    """Uneven padding is made by padding evenly and dropping what is too much."""

    def __init__(self, module: Scripted, is_causal: bool) -> None:
        super().__init__()
        self.weight, self.bias = weights(module)
        (self.stride,), (self.dilation,), taps = module["stride"], module["dilation"], self.weight.shape[2]
        if module["groups"] > 1:
            blocks = [torch.block_diag(*self.weight[..., tap].chunk(module["groups"])) for tap in range(taps)]
            self.weight = nn.Parameter(torch.stack(blocks, 2))
        reach = (taps - 1) * self.dilation + 1
        if module.get("_pad") is not None:
            left, right = module["_pad"]
        else:
            # A streaming layer keeps only the sum. All but the noise synthesiser's pad to keep the length.
            both = module["cache"]["padding"]
            left = both if is_causal or both != reach - 1 else both // 2
            right = both - left
        self.first = max(0, -((left - right) // self.stride))
        self.padding = left + self.first * self.stride
        spare = (2 * self.padding - reach) // self.stride - (left + right - reach) // self.stride - self.first
        self.last = -spare or None

    def forward(self, x: Tensor) -> Tensor:
        y = functional.conv1d(x, self.weight, self.bias, self.stride, self.padding, self.dilation)
        return y[:, :, self.first : self.last] if self.first or self.last else y


class Upsampling(nn.Module):
    def __init__(self, module: Scripted) -> None:
        super().__init__()
        self.weight, self.bias = weights(module)
        self.stride, self.padding = module["stride"], module["padding"]

    def forward(self, x: Tensor) -> Tensor:
        return functional.conv_transpose1d(x, self.weight, self.bias, self.stride, self.padding)


class BatchNorm(nn.Module):
    def __init__(self, module: Scripted) -> None:
        super().__init__()
        gain = tensor(module, "weight") / (tensor(module, "running_var") + module["eps"]).sqrt()
        self.gain = gain[:, None]
        self.shift = (tensor(module, "bias") - gain * tensor(module, "running_mean"))[:, None]

    def forward(self, x: Tensor) -> Tensor:
        return x * self.gain + self.shift


class Snake(nn.Module):
    def __init__(self, module: Scripted) -> None:
        super().__init__()
        self.speed = tensor(module, "alpha")
        self.depth = 1 / (self.speed + 1e-9)

    def forward(self, x: Tensor) -> Tensor:
        wave = (self.speed * x).sin()
        return x + self.depth * wave * wave


class Sum(nn.Module):
    def __init__(self, branches: list[nn.Module]) -> None:
        super().__init__()
        self.branches = nn.ModuleList(branches)

    def forward(self, x: Tensor) -> Tensor:
        first, *others = (branch(x) for branch in self.branches)
        total: Tensor = sum(others, first)
        return total


class Builder:
    def __init__(self, is_causal: bool) -> None:
        self.is_causal, self.count = is_causal, itertools.count(1)

    def __call__(self, module: Scripted) -> nn.Module:
        if next(self.count) > MAX_LAYERS:
            raise ArchiveError(f"it has more than the limit of {MAX_LAYERS} layers")
        match module.kind:
            case "Conv1d" | "CachedConv1d":
                return Convolution(module, self.is_causal)
            case "ConvTranspose1d" | "CachedConvTranspose1d":
                return Upsampling(module)
            case "BatchNorm1d":
                return BatchNorm(module)
            case "Snake":
                return Snake(module)
            case "LeakyReLU":
                return nn.LeakyReLU(module["negative_slope"])
            case "Residual":
                return self(module["aligned"])
            case kind if kind in WRAPPERS:
                return self(module["net"])
            case kind if kind in SEQUENCES:
                return nn.Sequential(*map(self, module.children()))
            case kind if kind in BRANCHES:
                return Sum([self(branch) for branch in module["branches"].children()])
            case kind if kind in IDENTITIES:
                return nn.Identity()
        raise ArchiveError(f"it has a {module.kind}, which Rustle cannot run")
