"""A folder of whole knocking actions, each with an emotion or another label."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from measures import files, fit, from_onset, load
from torch.nn import functional

EMOTIONS = {"anger": "anger|angry", "fear": "fear", "happiness": "happ[iy]", "neutral": "neutral", "sadness": "sad"}
MAX_LABELS = 11


def label(path: Path, folder: Path) -> str:
    """The emotion that its folders or its name have, or else its folder's name, or else its own without a number."""
    first, *rest = path.relative_to(folder).with_suffix("").parts
    for words in (first, *rest):
        for emotion, pattern in EMOTIONS.items():
            if re.search(f"(?<![a-z])({pattern})", words.lower()):
                return emotion
    return first if rest else re.sub(r"[\W_\d]+$", "", first) or "neutral"


@dataclass(frozen=True)
class Actions:
    labels: list[str]
    # A row for each action.
    audio: torch.Tensor
    classes: torch.Tensor


def read(folder: Path, rate: int, length: int, device: torch.device) -> Actions:
    names = [label(path, folder) for path in files(folder)]
    if len(set(names) - set(EMOTIONS)) > MAX_LABELS:
        sys.exit(f"{folder}: it has more than {MAX_LABELS} labels that are not emotions; use a folder for each label")
    labels = sorted(set(names))
    audio = np.array([fit(from_onset(load(path, rate)), length) for path in files(folder)], "f")
    if not audio.any():
        sys.exit(f"{folder}: its recordings are silent")
    # One gain for all, since an emotion is partly how hard it is.
    levelled = torch.tensor(0.9 * audio / np.abs(audio).max(), device=device)
    classes = functional.one_hot(torch.tensor([labels.index(name) for name in names]))
    return Actions(labels, levelled, classes.to(levelled))
