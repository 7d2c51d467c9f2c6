"""Reads the tensors of a PyTorch checkpoint without PyTorch, and without running anything that the file names."""

import io
import pickle
import zipfile
from collections import OrderedDict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

LIMIT_MB = 256
# How each kind of storage lies in the file. A bfloat16 is the upper half of a float.
STORAGES = {"FloatStorage": "<f4", "DoubleStorage": "<f8", "HalfStorage": "<f2", "BFloat16Storage": "<u2"}


class CheckpointError(Exception):
    pass


@dataclass(frozen=True)
class Tensor:
    """Where a tensor's values are. They are read only when they are wanted."""

    storage: tuple[str, str]
    offset: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]


class _Unpickler(pickle.Unpickler):
    """Knows only the names that a state dict needs, and has stand-ins of its own for those."""

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("collections", "OrderedDict"):
            return OrderedDict
        if (module, name) == ("torch._utils", "_rebuild_tensor_v2"):
            return lambda storage, offset, shape, strides, *_: Tensor(storage, offset, tuple(shape), tuple(strides))
        if (module, name) == ("torch._utils", "_rebuild_parameter"):
            return lambda tensor, *_: tensor
        if module == "torch" and name.endswith("Storage"):
            return name
        raise CheckpointError(f"it asks to run {module}.{name}; save the model's state_dict() alone")

    def persistent_load(self, pid: Any) -> tuple[str, str]:
        return str(pid[1]), str(pid[2])


class Checkpoint:
    def __init__(self, path: Path) -> None:
        if not zipfile.is_zipfile(path.open("rb")):
            raise CheckpointError("this is not a checkpoint from PyTorch 1.6 or later, or it is damaged")
        self._archive = zipfile.ZipFile(path)
        index = next((name for name in self._archive.namelist() if name.endswith("data.pkl")), None)
        if index is None:
            raise CheckpointError("this archive is not a PyTorch checkpoint")
        self._folder = index.removesuffix("data.pkl")
        try:
            saved = _Unpickler(io.BytesIO(self._read(index))).load()
        except CheckpointError:
            raise
        except Exception as error:
            raise CheckpointError(f"it is damaged: {error}") from error
        # A trainer may have put the state dict beside its optimiser's.
        dicts = [saved, *saved.values()] if isinstance(saved, dict) else []
        self.tensors = {
            str(name).removeprefix("module."): tensor
            for entries in dicts
            if isinstance(entries, dict)
            for name, tensor in entries.items()
            if isinstance(tensor, Tensor)
        }

    def _read(self, name: str) -> bytes:
        if self._archive.getinfo(name).file_size > LIMIT_MB << 20:
            raise CheckpointError(f"a part of it is over the limit of {LIMIT_MB} MB")
        return self._archive.read(name)

    def read(self, name: str, *shape: int) -> NDArray[np.float32]:
        tensor = self.tensors.get(name)
        if tensor is None:
            raise CheckpointError(f"it has no {name}")
        if tensor.shape != shape:
            raise CheckpointError(f"its {name} has the shape {tensor.shape}, not {shape}")
        try:
            kind, key = tensor.storage
            data, dtype = self._read(f"{self._folder}data/{key}"), np.dtype(STORAGES[kind])
            strides = [stride * dtype.itemsize for stride in tensor.strides]
            values = np.ndarray(shape, dtype, data, tensor.offset * dtype.itemsize, strides)
        except (KeyError, TypeError, ValueError, zipfile.BadZipFile) as error:
            raise CheckpointError(f"its {name} is damaged, or does not hold floats") from error
        floats = (values.astype("<u4") << 16).view("<f4") if kind == "BFloat16Storage" else values.astype("<f4")
        if not np.isfinite(floats).all():
            raise CheckpointError(f"its {name} holds a value that is not finite")
        return floats
