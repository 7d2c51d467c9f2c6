"""SpecSinGAN, from chapter 6 of Adrián Barahona-Ríos's thesis: a GAN that learns takes from one sound's layers."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import onnx
import torch
from measures import RATE
from torch import Tensor, nn
from torch.nn import functional

from networks import export, sound_layers
from networks.runs import Stateful
from networks.wavegan import critic_loss, descend

SIZE, HOP = 512, 128
# Silent frames before the sound, so that an attack is not on the picture's edge.
LEAD = 4
# Magnitudes go down to this share of the greatest.
FLOOR = 1e-4
LEARNING_RATE, NOISE, RECONSTRUCTION, DILATION = 0.0005, 0.1, 10, 3
# The stages that train together, each this much more slowly than the one above it.
TOGETHER, SLOWER = 3, 0.1
# The critics judge only patches, so each step shows them just this many bins and frames.
CROP = (48, 32)
# The weight of the loss that holds a take's first frames to the recording's, and how many they are at the full size.
ATTACK, ATTACK_FRAMES = 3, LEAD + 6


def blocks(*widths: int) -> nn.Sequential:
    """With a batch of one, batch normalisation is instance normalisation."""
    pairs = pairwise(widths)
    return nn.Sequential(
        *(
            part
            for a, b in pairs
            for part in (nn.Conv2d(a, b, 3, padding=1), nn.InstanceNorm2d(b, affine=True), nn.LeakyReLU(0.05))
        )
    )


def resized(x: Tensor, size: tuple[int, int]) -> Tensor:
    return functional.interpolate(x, size, mode="bilinear", align_corners=True)


class Generator(nn.Module):
    """Each stage is a graph of its own in the file, and Rustle resizes between them."""

    def __init__(self, layers: int, filters: int, stages: int) -> None:
        super().__init__()
        self.stages = nn.ModuleList(
            [blocks(layers, *[filters] * 4), *(blocks(*[filters] * 4) for _ in range(stages - 1))]
        )
        self.last = nn.Conv2d(filters, layers, 3, padding=1)

    def grow(self, start: Tensor, sizes: list[tuple[int, int]], noise: float) -> Tensor:
        x = self.stages[0](start)
        for stage, size in zip(self.stages[1:], sizes[1:], strict=False):
            x = resized(x, size)
            x = x + stage(x + noise * torch.randn_like(x))
        spectrogram: Tensor = self.last(x)
        return spectrogram

    def forward(self, *inputs: Tensor) -> tuple[Tensor, ...]:
        return tuple(part(x) for part, x in zip([*self.stages, self.last], inputs, strict=True))


class Critic(nn.Module):
    def __init__(self, layers: int, filters: int, dilation: int) -> None:
        super().__init__()

        def layer(inputs: int, outputs: int) -> nn.Module:
            return nn.Conv2d(inputs, outputs, 3, padding=dilation, dilation=dilation)

        self.heads = nn.ModuleList(layer(1, filters) for _ in range(layers))
        self.body = nn.Sequential(
            *(
                part
                for outputs in (filters, filters, filters, 1)
                for part in (nn.LeakyReLU(0.05), layer(filters, outputs))
            )
        )

    def forward(self, x: Tensor) -> Tensor:
        scores: Tensor = self.body(torch.cat([head(x[:, index, None]) for index, head in enumerate(self.heads)]))
        return scores.transpose(0, 1)


def cropped(pictures: list[Tensor], random: np.random.Generator) -> list[Tensor]:
    """The same part of each. It is often at the attack, and often at the bottom."""
    spare = [max(0, size - crop) for size, crop in zip(pictures[0].shape[2:], CROP, strict=True)]
    low, first = (round(room * float(np.clip(random.uniform(-0.3, 1.1), 0, 1))) for room in spare)
    return [x[..., low : low + CROP[0], first : first + CROP[1]] for x in pictures]


class Trainer:
    """`folder` holds the layers of one sound, in time with each other."""

    def __init__(self, folder: Path, filters: int, stages: int, smallest: int, device: torch.device) -> None:
        self.layers = sound_layers.read(folder)
        audio = functional.pad(torch.tensor(self.layers.audio, dtype=torch.float32), (LEAD * HOP, 0))
        magnitudes = torch.stft(
            audio, SIZE, HOP, window=torch.hann_window(SIZE), pad_mode="constant", return_complex=True
        ).abs()
        logs = (magnitudes + FLOOR * magnitudes.max()).log()[None].to(device)
        self.mean, self.deviation = logs.mean().item(), logs.std().item()
        scales = np.geomspace(min(1, smallest / min(logs.shape[2:])), 1, stages)
        self.sizes = [(round(logs.shape[2] * scale), round(logs.shape[3] * scale)) for scale in scales]
        self.pyramid = [
            functional.interpolate((logs - self.mean) / self.deviation, size, mode="area") for size in self.sizes
        ]
        self.generator = Generator(len(audio), filters, stages).to(device)
        self.critics = nn.ModuleList(Critic(len(audio), filters, dilation) for dilation in (1, DILATION)).to(device)
        groups = [{"params": part.parameters()} for part in (*self.generator.stages, self.generator.last)]
        self.optimiser = torch.optim.Adam(groups, betas=(0.5, 0.999))
        self.critic_optimiser = torch.optim.Adam(self.critics.parameters(), LEARNING_RATE, (0.5, 0.999))

    def parts(self) -> list[Stateful]:
        return [self.generator, self.critics, self.optimiser, self.critic_optimiser]

    def step(self, step: int, steps: int, random: np.random.Generator) -> float:
        # Small stages are cheap and settle the most, so they get more of the steps.
        def place(step: int) -> float:
            return float(len(self.sizes) * (step / steps) ** 2)

        stage, generator = int(place(step)), self.generator
        if stage > max(1, int(place(max(0, step - 1)))):
            generator.stages[stage].load_state_dict(generator.stages[stage - 1].state_dict())
        rate = LEARNING_RATE * min(1, 0.1 + 4 * (stage + 1 - place(step)))
        for index, (group, part) in enumerate(zip(self.optimiser.param_groups, generator.stages, strict=False)):
            group["lr"] = rate * SLOWER ** max(0, stage - index)
            part.requires_grad_(index > stage - TOGETHER)
        self.optimiser.param_groups[-1]["lr"] = rate
        real, sizes = self.pyramid[stage], self.sizes[: stage + 1]
        critics = self.critics[: 1 + (2 * stage >= len(self.sizes))]
        fake = generator.grow(torch.randn_like(self.pyramid[0]), sizes, NOISE)
        real_part, fake_part = cropped([real, fake], random)
        judged = [critic_loss(critic, real_part, fake_part) for critic in critics]
        descend(self.critic_optimiser, torch.stack(judged).sum())
        loss = ATTACK * self.attack_error(real, fake) - torch.stack([x(fake_part).mean() for x in critics]).sum()
        # The reconstruction costs as much as the rest, so it counts twice over at every second step.
        if step % 2 == 0:
            loss = loss + 2 * RECONSTRUCTION * functional.mse_loss(generator.grow(self.pyramid[0], sizes, 0), real)
        return descend(self.optimiser, loss)

    def attack_error(self, real: Tensor, fake: Tensor) -> Tensor:
        """Of the first frames, in a few broad bands, so that their detail is still free."""
        frames = max(1, round(ATTACK_FRAMES * real.shape[3] / self.sizes[-1][1]))
        return functional.adaptive_avg_pool2d((fake - real)[..., :frames], (8, frames)).square().mean()

    def model(self) -> onnx.ModelProto:
        widths = [len(self.layers.peaks)] + [self.generator.last.in_channels] * len(self.sizes)
        shapes = zip(widths, [*self.sizes, self.sizes[-1]], strict=True)
        inputs = {f"in_{index}": torch.randn(1, width, *size) for index, (width, size) in enumerate(shapes)}
        model: onnx.ModelProto = export.to_onnx(
            self.generator, inputs, [f"out_{index}" for index in range(len(inputs))], axis=3
        )
        facts = {
            "sizes": self.sizes,
            "mean": self.mean,
            "deviation": self.deviation,
            "peaks": self.layers.peaks,
            "delays_s": self.layers.delays_s,
            "attacks": self.layers.attacks(),
        }
        params = {"engine": "specsingan", "keep_attack": "on"}
        export.set_card(model, {"kind": "takes", "rate": RATE, "generator": facts, "params": params})
        return model
