"""A training run: seeded step by step, and resumed from its checkpoint."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import torch

CHECKPOINT_EVERY = 200


class Stateful(Protocol):
    def state_dict(self) -> dict[str, Any]: ...

    def load_state_dict(self, state: dict[str, Any], /) -> object: ...


class Trainer(Protocol):
    def parts(self) -> list[Stateful]:
        """Its networks and optimisers: all that a step changes."""

    def step(self, step: int, steps: int, random: np.random.Generator) -> float:
        """Returns the loss."""


@dataclass(frozen=True)
class Run:
    checkpoint: Path
    steps: int
    seed: int
    stop_after: int | None = None

    def fit(self, trainer: Trainer, identity: str) -> bool:
        """Returns whether it reached the end. Each step has its own seed, so a resumed run equals a whole one."""
        identity, first = f"{identity} {self.steps} {self.seed}", 0
        if self.checkpoint.exists():
            saved = torch.load(self.checkpoint, weights_only=True, map_location="cpu")
            if saved["identity"] != identity:
                sys.exit(
                    f"{self.checkpoint}: it is from other recordings or flags; delete it, or choose another output"
                )
            for part, state in zip(trainer.parts(), saved["parts"], strict=True):
                part.load_state_dict(state)
            first = saved["steps"]
        last = min(self.steps, first + (self.stop_after or self.steps))
        for step in range(first, last):
            random = np.random.default_rng([self.seed, step])
            torch.manual_seed(int(random.integers(2**62)))
            loss = trainer.step(step, self.steps, random)
            if not np.isfinite(loss):
                sys.exit(f"training diverged at step {step + 1}; try another --seed")
            if (step + 1) % CHECKPOINT_EVERY == 0 or step + 1 == last:
                print(f"step {step + 1} of {self.steps}: loss {loss:.3f}", flush=True)
                parts = [part.state_dict() for part in trainer.parts()]
                torch.save({"identity": identity, "steps": step + 1, "parts": parts}, self.draft)
                self.draft.replace(self.checkpoint)
        return last == self.steps

    @property
    def draft(self) -> Path:
        return self.checkpoint.with_suffix(".draft")


def best_device() -> torch.device:
    return torch.device("cuda" if torch.cuda.is_available() else "mps" if torch.mps.is_available() else "cpu")
