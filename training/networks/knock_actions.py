"""The thesis's recipe: a WaveGAN that makes whole knocking actions, each with an emotion or another label."""

import re
import sys
from pathlib import Path

import numpy as np
import torch
from measures import files, fit, from_onset, load
from torch.nn import functional

from networks.runs import Stateful
from networks.wavegan import BETAS, LATENT, LEARNING_RATE, Critic, Generator, critic_loss, descend

EMOTIONS = {"anger": "anger|angry", "fear": "fear", "happiness": "happ[iy]", "neutral": "neutral", "sadness": "sad"}
CRITIC_STEPS, MAX_LABELS = 5, 11


def label(path: Path, folder: Path) -> str:
    """The emotion that its folder or its name has, or else its folder's name, or else its own without a number."""
    first, *rest = path.relative_to(folder).with_suffix("").parts
    for words in (first, *rest[-1:]):
        for emotion, pattern in EMOTIONS.items():
            if re.search(f"(?<![a-z])({pattern})", words.lower()):
                return emotion
    return first if rest else re.sub(r"[\W_\d]+$", "", first) or "neutral"


class Trainer:
    def __init__(self, folder: Path, size: int, length: int, rate: int, batch: int, device: torch.device) -> None:
        names = [label(path, folder) for path in files(folder)]
        self.labels, self.rate, self.batch = sorted(set(names)), rate, batch
        if len(set(names) - set(EMOTIONS)) > MAX_LABELS:
            sys.exit(
                f"{folder}: it has more than {MAX_LABELS} labels that are not emotions; use a folder for each label"
            )
        self.generator = Generator(len(self.labels), size, length).to(device)
        self.critic = Critic(len(self.labels), size, self.generator.length).to(device)
        actions = np.array([fit(from_onset(load(path, rate)), self.generator.length) for path in files(folder)], "f")
        # One gain for all, since an emotion is partly how hard it is.
        self.actions = torch.tensor(0.9 * actions / (np.abs(actions).max() + 1e-9), device=device)
        self.classes = functional.one_hot(torch.tensor([self.labels.index(name) for name in names])).to(self.actions)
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
