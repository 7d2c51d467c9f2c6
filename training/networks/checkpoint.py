"""The tensors of a PyTorch checkpoint, by name."""

from pathlib import Path
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from networks.torch_archive import Archive, ArchiveError, Tensor


def _refuse(module: str, name: str) -> NoReturn:
    raise ArchiveError(f"it asks to run {module}.{name}; save the model's state_dict() alone")


class Checkpoint:
    def __init__(self, path: Path) -> None:
        self._archive = Archive(path, "checkpoint")
        saved = self._archive.contents(_refuse)
        # A trainer may have put the state dict beside its optimiser's.
        dicts = [saved, *saved.values()] if isinstance(saved, dict) else []
        self.tensors = {
            str(name).removeprefix("module."): tensor
            for entries in dicts
            if isinstance(entries, dict)
            for name, tensor in entries.items()
            if isinstance(tensor, Tensor)
        }

    def read(self, name: str, *shape: int) -> NDArray[np.float32]:
        tensor = self.tensors.get(name)
        if tensor is None:
            raise ArchiveError(f"it has no {name}")
        if tensor.shape != shape:
            raise ArchiveError(f"its {name} has the shape {tensor.shape}, not {shape}")
        return self._archive.values(tensor, name)
