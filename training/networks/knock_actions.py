"""The thesis's recipe: a WaveGAN that makes whole knocking actions, each with an emotion or another label."""

from pathlib import Path

import numpy as np
import torch

from networks import labelled_actions
from networks.runs import Stateful
from networks.wavegan import BETAS, LATENT, LEARNING_RATE, STRIDE, Critic, Generator, critic_loss, descend, layout

CRITIC_STEPS = 5


class Trainer:
    def __init__(self, folder: Path, size: int, length: int, rate: int, batch: int, device: torch.device) -> None:
        frames, layers = layout(length)
        actions = labelled_actions.read(folder, rate, frames * STRIDE**layers, device)
        self.labels, self.actions, self.classes = actions.labels, actions.audio, actions.classes
        self.rate, self.batch = rate, batch
        self.generator = Generator(len(self.labels), size, length).to(device)
        self.critic = Critic(len(self.labels), size, self.generator.length).to(device)
        self.optimisers = [
            torch.optim.Adam(x.parameters(), LEARNING_RATE, BETAS) for x in (self.critic, self.generator)
        ]

    def parts(self) -> list[Stateful]:
        return [self.generator, self.critic, *self.optimisers]

    def examples(self, count: int) -> dict[str, torch.Tensor]:
        return {"latent": torch.randn(count, LATENT).to(self.actions), "label": self.classes[[0] * count]}

    def criticise(self, random: np.random.Generator) -> torch.Tensor:
        rows = torch.from_numpy(random.integers(len(self.actions), size=self.batch))
        with torch.no_grad():
            fake = self.generator(self.examples(self.batch)["latent"], labels := self.classes[rows])
        descend(self.optimisers[0], critic_loss(lambda x: self.critic(x, labels), self.actions[rows], fake))
        return labels

    def step(self, step: int, steps: int, random: np.random.Generator) -> float:
        labels = [self.criticise(random) for _ in range(CRITIC_STEPS)][-1]
        fake = self.generator(self.examples(self.batch)["latent"], labels)
        return descend(self.optimisers[1], -self.critic(fake, labels).mean())

    def card(self) -> dict[str, object]:
        return {"kind": "knock", "rate": self.rate, "generator": {"makes": "actions", "labels": self.labels}}
