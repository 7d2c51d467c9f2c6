"""RAVE, after Antoine Caillon and Philippe Esling, without its optional noise synthesiser.

It trains in three stages: the representation, the decoder against critics, and a latent direction for each control.
"""

import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import onnx
import torch
from measures import files, fit, from_onset, load
from torch import Tensor, nn
from torch.nn import functional

from networks.filter_bank import FilterBank
from networks.latent_space import CONTROLS, Bands, levels_db, sampled, some_amounts, to_model
from networks.runs import Stateful
from networks.wavegan import descend

BANDS, STRIDES, HOP, LENGTH = 16, (4, 4, 4, 2), 2048, 32768
BETA, LEARNING_RATE, BETAS = 0.05, 0.0001, (0.5, 0.9)
# The shares of the run after which the second and third stages begin.
STAGES = (0.63, 0.95)


def leaky() -> nn.Module:
    return nn.LeakyReLU(0.2)


class Encoder(nn.Module):
    def __init__(self, size: int, latent: int) -> None:
        super().__init__()
        widths = [size * 2**layer for layer in range(len(STRIDES) + 1)]
        blocks = [
            part
            for (a, b), stride in zip(pairwise(widths), STRIDES, strict=True)
            for part in (nn.BatchNorm1d(a), leaky(), nn.Conv1d(a, b, 2 * stride + 1, stride, stride))
        ]
        self.bank = FilterBank(BANDS)
        self.body = nn.Sequential(
            nn.Conv1d(BANDS, size, 7, padding=3), *blocks, leaky(), nn.Conv1d(widths[-1], 2 * latent, 3, padding=1)
        )

    def forward(self, audio: Tensor) -> Tensor:
        encoded: Tensor = self.body(self.bank.split(audio))
        return encoded


class Residual(nn.Module):
    def __init__(self, width: int, dilation: int) -> None:
        super().__init__()
        self.body = nn.Sequential(
            leaky(),
            nn.Conv1d(width, width, 3, padding=dilation, dilation=dilation),
            leaky(),
            nn.Conv1d(width, width, 1),
        )

    def forward(self, x: Tensor) -> Tensor:
        y: Tensor = x + self.body(x)
        return y


class Decoder(nn.Module):
    def __init__(self, size: int, latent: int) -> None:
        super().__init__()
        widths = [size * 2**layer for layer in reversed(range(len(STRIDES) + 1))]
        blocks = [
            part
            for (a, b), stride in zip(pairwise(widths), STRIDES[::-1], strict=True)
            for part in (
                leaky(),
                nn.ConvTranspose1d(a, b, 2 * stride, stride, stride // 2),
                *(Residual(b, 3**n) for n in range(3)),
            )
        ]
        self.body = nn.Sequential(nn.Conv1d(latent, widths[0], 3, padding=1), *blocks, leaky())
        self.waveform, self.loudness, self.bank = (
            nn.Conv1d(size, BANDS, 7, padding=3),
            nn.Conv1d(size, 1, 3, padding=1),
            FilterBank(BANDS),
        )

    def forward(self, latent: Tensor) -> Tensor:
        x = self.body(latent)
        return self.bank.join(self.waveform(x).tanh() * 4 * (2.3 * self.loudness(x) - 4).sigmoid())


class Net(nn.Module):
    def __init__(self, size: int, latent: int) -> None:
        super().__init__()
        self.encoder: nn.Module = Encoder(size, latent)
        self.decoder: nn.Module = Decoder(size, latent)
        self.directions: Tensor = nn.Parameter(torch.zeros(len(CONTROLS), latent))


class Critics(nn.Module):
    """Three alike, at the full rate, a half and a quarter. Each gives every layer's features, and last its scores."""

    def __init__(self, size: int) -> None:
        super().__init__()
        widths = [1, size, 2 * size, 4 * size, 8 * size, 1]
        self.critics = nn.ModuleList(
            nn.Sequential(*(nn.Conv1d(a, b, 15, 4, 7) for a, b in pairwise(widths))) for _ in range(3)
        )

    def forward(self, audio: Tensor) -> list[list[Tensor]]:
        features: list[list[Tensor]] = []
        for index, layers in enumerate(self.critics):
            x, own = functional.avg_pool1d(audio, 2**index), []
            for layer in layers.children():
                own.append(layer(x))
                x = functional.leaky_relu(own[-1], 0.2)
            features.append(own)
        return features


def spectral_distance(real: Tensor, fake: Tensor) -> Tensor:
    total = real.new_zeros(())
    for size in (2048, 1024, 512, 256, 128):
        window = torch.hann_window(size, device=real.device)
        a, b = (
            torch.stft(x[:, 0], size, window=window, normalized=True, return_complex=True).abs() + 1e-5
            for x in (real, fake)
        )
        total = total + (a - b).norm() / a.norm() + (a / b).log().abs().mean()
    return total


class Trainer:
    def __init__(self, folder: Path, size: int, latent: int, batch: int, device: torch.device) -> None:
        sounds = [0.5 * x / np.abs(x).max() for x in (from_onset(load(path)) for path in files(folder)) if x.any()]
        if not sounds:
            sys.exit(f"{folder}: its recordings are silent")
        self.sounds, self.batch, self.device = sounds, batch, device
        self.net, self.critics, self.bands = Net(size, latent).to(device), Critics(size).to(device), Bands().to(device)
        groups = [self.net.encoder.parameters(), self.net.decoder.parameters()]
        self.optimiser = torch.optim.Adam([{"params": group} for group in groups], LEARNING_RATE, BETAS)
        self.critic_optimiser = torch.optim.Adam(self.critics.parameters(), LEARNING_RATE, BETAS)
        self.steerer = torch.optim.Adam([self.net.directions], 0.02)

    def parts(self) -> list[Stateful]:
        return [self.net, self.critics, self.optimiser, self.critic_optimiser, self.steerer]

    def draw(self, count: int, random: np.random.Generator) -> Tensor:
        """Mostly from the attack, where Rustle starts a sound, and at any level and polarity."""
        sounds = [self.sounds[index] for index in random.integers(len(self.sounds), size=count)]
        crops = [fit(x[int(max(0, len(x) - LENGTH) * max(0, random.uniform(-2, 1))) :], LENGTH) for x in sounds]
        gains = random.choice([-1, 1], (count, 1)) * random.uniform(0.25, 2, (count, 1))
        return torch.tensor(gains * crops, dtype=torch.float32, device=self.device)[:, None]

    def steer(self, latent: Tensor) -> float:
        amounts = some_amounts(len(latent), self.device)
        with torch.no_grad():
            powers = self.bands.powers(self.net.decoder(latent)[:, 0])
            wanted = self.bands.edited(levels_db(powers, top := powers.amax((1, 2), True)), amounts)
        edited = self.bands.powers(self.net.decoder(latent + (amounts @ self.net.directions)[..., None])[:, 0])
        return descend(self.steerer, (levels_db(edited, top) - wanted).abs().mean())

    def step(self, step: int, steps: int, random: np.random.Generator) -> float:
        real, is_first_stage = self.draw(self.batch, random), step < STAGES[0] * steps
        with torch.set_grad_enabled(is_first_stage):
            latent, divergence = sampled(self.net.encoder.train(is_first_stage)(real))
        if step + 1 > STAGES[1] * steps:
            return self.steer(latent)
        fake = self.net.decoder(latent)
        loss = spectral_distance(real, fake)
        if is_first_stage:
            return descend(self.optimiser, loss + BETA * latent.shape[1] * divergence * min(1, 2 * step / steps))
        pairs = zip(self.critics(real), self.critics(fake.detach()), strict=True)
        descend(
            self.critic_optimiser,
            torch.stack([(1 - a[-1]).relu().mean() + (1 + b[-1]).relu().mean() for a, b in pairs]).sum(),
        )
        for a, b in zip(self.critics(real), self.critics(fake), strict=True):
            loss = (
                loss
                - b[-1].mean()
                + 10 * sum((x.detach() - y).abs().mean() for x, y in zip(a, b, strict=True)) / len(a)
            )
        return descend(self.optimiser, loss)

    def model(self) -> onnx.ModelProto:
        facts: dict[str, object] = {"form": "waveform", "hop": HOP, "about": "RAVE"}
        model: onnx.ModelProto = to_model(self.net, self.draw(32, np.random.default_rng(0)), facts)
        return model
