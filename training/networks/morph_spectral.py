"""A variational autoencoder of single spectral frames, trained together with a latent direction for each control."""

import sys
from pathlib import Path

import numpy as np
import onnx
import torch
from measures import RATE, files, from_onset, load
from scipy import signal
from torch import Tensor, nn

from networks.latent_space import (
    BANDS,
    CONTROLS,
    HOP,
    LEAD,
    RANGE_DB,
    Bands,
    levels_db,
    sampled,
    some_amounts,
    to_model,
)
from networks.runs import Stateful
from networks.wavegan import descend

LATENT, BATCH, BETA, SECONDS = 64, 512, 0.005, 3
SPEEDS = [(1, 1), (5, 4), (4, 5), (3, 2)]
# The networks see levels in this many dB, from the middle of the range.
UNIT_DB = 20


class Half(nn.Module):
    """A perceptron beside a linear path, at each frame."""

    def __init__(self, inputs: int, outputs: int, size: int) -> None:
        super().__init__()
        self.linear = nn.Conv1d(inputs, outputs, 1)
        self.rest = nn.Sequential(
            nn.Conv1d(inputs, size, 1),
            nn.LeakyReLU(0.1),
            nn.Conv1d(size, size, 1),
            nn.LeakyReLU(0.1),
            nn.Conv1d(size, outputs, 1),
        )

    def forward(self, x: Tensor) -> Tensor:
        y: Tensor = self.linear(x) + self.rest(x)
        return y


class Net(nn.Module):
    def __init__(self, size: int) -> None:
        super().__init__()
        self.encoder: nn.Module = Half(BANDS, 2 * LATENT, size)
        self.decoder: nn.Module = Half(LATENT, BANDS, size)
        self.directions: Tensor = nn.Parameter(0.3 * torch.randn(len(CONTROLS), LATENT))


def scaled(db: Tensor) -> Tensor:
    return (db + RANGE_DB / 2) / UNIT_DB


def frames_db(bands: Bands, audio: Tensor) -> Tensor:
    powers = bands.powers(nn.functional.pad(audio, (LEAD * HOP, 0)))
    return levels_db(powers, powers.max())


class Trainer:
    def __init__(self, folder: Path, size: int, device: torch.device) -> None:
        self.bands, frames, chances = Bands().to(device), [], []
        for audio in (from_onset(load(path))[: SECONDS * RATE] for path in files(folder)):
            for speed in SPEEDS if audio.any() else []:
                db = frames_db(
                    self.bands, torch.tensor(signal.resample_poly(audio, *speed), dtype=torch.float32, device=device)
                )
                # Each sound counts for about as much, and its quiet frames for less.
                heed = (db.amax(0) + RANGE_DB + 5).square()
                frames.append(db.T)
                chances.append(heed / heed.sum() ** 0.75)
        if not frames:
            sys.exit(f"{folder}: its recordings are silent")
        self.frames, self.chances = torch.cat(frames), torch.cat(chances).double().cumsum(0)
        self.net = Net(size).to(device)
        self.optimiser = torch.optim.Adam(self.net.parameters(), betas=(0.9, 0.99))

    def parts(self) -> list[Stateful]:
        return [self.net, self.optimiser]

    def draw(self, count: int) -> Tensor:
        rows = torch.searchsorted(self.chances, self.chances[-1] * torch.rand(count).to(self.chances))
        return self.frames[rows.clamp(max=len(self.frames) - 1)].T

    def step(self, step: int, steps: int, random: np.random.Generator) -> float:
        # Some frames have another laid over them, or are coloured, so that new objects hold fewer surprises.
        db, other = self.draw(BATCH), self.draw(BATCH) - 60 * torch.rand(BATCH).to(self.frames)
        colour = nn.functional.interpolate(3 * torch.randn(1, BATCH, 10).to(db), BANDS, mode="linear")[0].T
        db = (torch.maximum(db, other) + colour * (db + RANGE_DB).clamp(max=10) / 10).clamp(min=-RANGE_DB)
        amounts = some_amounts(BATCH, db.device)
        wanted = torch.cat([db, self.bands.edited(db.T[..., None], amounts)[..., 0].T], 1)
        latent, divergence = sampled(self.net.encoder(scaled(db)[None]))
        decoded = self.net.decoder(torch.cat([latent, latent + (amounts @ self.net.directions).T], 2))[0]
        errors = decoded - scaled(wanted)
        # Peaks matter more than valleys, and an edit's own error is what reaches a recording.
        heed = 0.3 + ((wanted - wanted.amax(0)) / 25).exp()
        loss = (heed * errors).abs().mean() + 2 * (errors[:, BATCH:] - errors[:, :BATCH]).abs().mean()
        self.optimiser.param_groups[0]["lr"] = 0.002 * min(1, (step + 1) / 50) * (1 - step / steps)
        return descend(self.optimiser, loss + BETA * divergence)

    def model(self) -> onnx.ModelProto:
        about = "A variational autoencoder of single spectral frames. It is not RAVE."
        facts: dict[str, object] = {"form": "spectral", "hop": HOP, "about": about}
        model: onnx.ModelProto = to_model(self.net, scaled(self.draw(8192))[None], facts)
        return model
