"""The class-conditional WaveGAN of chapter 5 of Adrián Barahona-Ríos's thesis, with its WGAN-GP loss."""

from collections.abc import Callable
from itertools import pairwise

import torch
from torch import Tensor, nn

LATENT, KERNEL, STRIDE = 100, 25, 4
# The label's embedding is this wide for each label.
EMBEDDING = 20
PENALTY = 10
LEARNING_RATE, BETAS = 0.0002, (0.5, 0.9)


def layout(length: int) -> tuple[int, int]:
    """The first layer's frames, from 8 to 32, and the layers that make at least `length` samples of them."""
    layers = next(layers for layers in range(1, 16) if length < 32 * STRIDE**layers)
    return -(-length // STRIDE**layers), layers


def longer(inputs: int, outputs: int, kernel: int = KERNEL) -> nn.Module:
    padding = (kernel - STRIDE + 1) // 2
    return nn.ConvTranspose1d(inputs, outputs, kernel, STRIDE, padding, output_padding=kernel % 2)


def embedding(labels: int, width: int) -> nn.Module:
    """It takes a weight for each label, so that they can be blended."""
    return nn.Sequential(nn.Linear(labels, EMBEDDING * labels, bias=False), nn.Linear(EMBEDDING * labels, width))


class Generator(nn.Module):
    """The thesis has a `size` of 64 and a `length` of 65536."""

    def __init__(self, labels: int, size: int, length: int) -> None:
        super().__init__()
        self.frames, layers = layout(length)
        self.length = self.frames * STRIDE**layers
        widths = [size * 2**layer for layer in reversed(range(layers))]
        self.shape = (-1, widths[0] + 1, self.frames)
        self.start = nn.Sequential(
            nn.Linear(LATENT, widths[0] * self.frames), nn.BatchNorm1d(widths[0] * self.frames), nn.ReLU()
        )
        self.label = embedding(labels, self.frames)
        widths[0] += 1
        blocks = [part for a, b in pairwise(widths) for part in (longer(a, b), nn.ReLU(), nn.BatchNorm1d(b))]
        self.body = nn.Sequential(*blocks, longer(widths[-1], 1), nn.Tanh())

    def forward(self, latent: Tensor, label: Tensor) -> Tensor:
        audio: Tensor = self.body(torch.cat([self.start(latent), self.label(label)], 1).reshape(self.shape))
        return audio.reshape(-1, self.length)


class Critic(nn.Module):
    def __init__(self, labels: int, size: int, length: int) -> None:
        super().__init__()
        frames, layers = layout(length)
        widths = [2] + [size * 2**layer for layer in range(layers)]
        blocks = [
            part
            for a, b in pairwise(widths)
            for part in (nn.Conv1d(a, b, KERNEL, STRIDE, KERNEL // 2), nn.LeakyReLU(0.2))
        ]
        self.label = embedding(labels, length)
        self.body = nn.Sequential(*blocks, nn.Flatten(), nn.Linear(frames * widths[-1], 1))

    def forward(self, audio: Tensor, label: Tensor) -> Tensor:
        score: Tensor = self.body(torch.stack([audio, self.label(label)], 1))
        return score


def critic_loss(score: Callable[[Tensor], Tensor], real: Tensor, fake: Tensor) -> Tensor:
    """The Wasserstein estimate, negated, with a penalty on the gradient between the two."""
    share = torch.rand(len(real), *[1] * (real.dim() - 1), device=real.device)
    between = torch.lerp(real, fake.detach(), share).requires_grad_()
    (gradient,) = torch.autograd.grad(score(between).flatten(1).mean(1).sum(), between, create_graph=True)
    penalty: Tensor = (gradient.flatten(1).norm(dim=1) - 1).square().mean()
    return score(fake.detach()).mean() - score(real).mean() + PENALTY * penalty


def descend(optimiser: torch.optim.Optimizer, loss: Tensor, limit: float | None = None) -> float:
    """One step, with a gradient that is no longer than `limit`."""
    optimiser.zero_grad()
    weights = [x for group in optimiser.param_groups for x in group["params"] if x.requires_grad]
    torch.autograd.backward(loss, inputs=weights)
    if limit:
        nn.utils.clip_grad_norm_(weights, limit)
    optimiser.step()
    return float(loss.item())
