"""Trains the compact WaveGAN of whole actions. Its critic is its only teacher.

The loss is a relativistic one with penalties on the critic's gradient, after Huang, Gokaslan, Kuleshov and Tompkin. It
needs one step of the critic for each of the generator, where the thesis's WGAN-GP needs five.
"""

import copy
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from networks import labelled_actions
from networks.compact_wavegan import HOP, LENGTH, RATE, Critic, Finished, Generator, Spectrogram
from networks.runs import Stateful
from networks.wavegan import LATENT, descend

GENERATOR_RATE, CRITIC_RATE, BETAS, PENALTY = 0.001, 0.002, (0.0, 0.99), 1.0
# The generator that is kept follows the one in training by this share a step.
AVERAGING = 0.005
# The critic's frames start at one of these, or it would learn that generated knocks fall on a grid.
SHIFTS = range(0, HOP, HOP // 4)
# The reader keeps this many samples before an action's first knock.
LEAD = 40
# Rustle makes this many takes of each label, and ends each where it stays this far under its peak.
TAKES, FLOOR_DB = 32, -70


class Trainer:
    def __init__(self, folder: Path, size: int, batch: int, device: torch.device) -> None:
        actions = labelled_actions.read(folder, RATE, LEAD + LENGTH, device)
        self.labels, self.classes, self.batch = actions.labels, actions.classes, batch
        self.learner = Generator(len(self.labels), size).to(device)
        self.average = copy.deepcopy(self.learner)
        self.critic, self.spectrogram = Critic(len(self.labels), 3 * size // 2).to(device), Spectrogram().to(device)
        self.real = [self.spectrogram(actions.audio[:, LEAD:], shift) for shift in SHIFTS]
        self.optimisers = [
            torch.optim.Adam(x.parameters(), betas=BETAS, fused=True) for x in (self.critic, self.learner)
        ]

    @property
    def generator(self) -> torch.nn.Module:
        return Finished(self.average)

    def parts(self) -> list[Stateful]:
        return [self.learner, self.average, self.critic, *self.optimisers]

    def examples(self, count: int) -> dict[str, Tensor]:
        return {"latent": torch.randn(count, LATENT).to(self.classes), "label": self.classes[[0] * count]}

    def criticise(self, real: Tensor, fake: Tensor, labels: Tensor, penalises: bool) -> Tensor:
        """Returns its scores of the real actions."""
        both = torch.cat([real, fake.detach()]).requires_grad_(penalises)
        scores: Tensor = self.critic(both, torch.cat([labels, labels]))
        real_scores, fake_scores = scores.chunk(2)
        loss = functional.softplus(fake_scores - real_scores).mean()
        if penalises:
            (gradient,) = torch.autograd.grad(scores.sum(), both, create_graph=True)
            loss = loss + 2 * PENALTY * gradient.square().sum((1, 2)).mean()
        descend(self.optimisers[0], loss)
        return real_scores.detach()

    def step(self, step: int, steps: int, random: np.random.Generator) -> float:
        for optimiser, rate in zip(self.optimisers, (CRITIC_RATE, GENERATOR_RATE), strict=True):
            optimiser.param_groups[0]["lr"] = rate * min(1, 2.1 - 2 * step / steps)
        rows, shift = (
            torch.from_numpy(random.integers(len(self.classes), size=self.batch)),
            random.integers(len(SHIFTS)),
        )
        labels = self.classes[rows]
        fake = self.spectrogram(self.learner(self.examples(self.batch)["latent"], labels), SHIFTS[shift])
        # The penalty costs more than the rest, so it is taken twice over at every second step.
        real_scores = self.criticise(self.real[shift][rows], fake, labels, step % 2 == 0)
        loss = descend(self.optimisers[1], functional.softplus(real_scores - self.critic(fake, labels)).mean())
        with torch.no_grad():
            for kept, learned in zip(self.average.parameters(), self.learner.parameters(), strict=True):
                kept.lerp_(learned, max(AVERAGING, 1 / (step + 1)))
        return loss

    def card(self) -> dict[str, object]:
        generator = {"makes": "actions", "labels": self.labels, "takes": TAKES, "floor_db": FLOOR_DB}
        return {"kind": "knock", "rate": RATE, "generator": generator}
