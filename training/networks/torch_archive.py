"""Reads what PyTorch saved, without PyTorch, and without running anything that the file names or holds."""

import io
import math
import pickle
import zipfile
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

LIMIT_MB = 256
# How each kind of storage lies in the file. A bfloat16 is the upper half of a float.
FLOATS = {"FloatStorage": "<f4", "DoubleStorage": "<f8", "HalfStorage": "<f2", "BFloat16Storage": "<u2"}
NUMBERS = FLOATS | {"LongStorage": "<i8"}


class ArchiveError(Exception):
    pass


@dataclass(frozen=True)
class Tensor:
    """Where a tensor's values are. They are read only when they are wanted."""

    storage: tuple[str, str]
    offset: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]


class _Unpickler(pickle.Unpickler):
    """Has stand-ins of its own for the names that tensors need, and asks `stand_in` for any other."""

    def __init__(self, data: bytes, stand_in: Callable[[str, str], Any]) -> None:
        super().__init__(io.BytesIO(data))
        self._stand_in = stand_in

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("collections", "OrderedDict"):
            return OrderedDict
        if (module, name) == ("torch._utils", "_rebuild_tensor_v2"):
            return lambda storage, offset, shape, strides, *_: Tensor(storage, offset, tuple(shape), tuple(strides))
        if (module, name) == ("torch._utils", "_rebuild_parameter"):
            return lambda tensor, *_: tensor
        if module == "torch" and name.endswith("Storage"):
            return name
        return self._stand_in(module, name)

    def persistent_load(self, pid: Any) -> tuple[str, str]:
        return str(pid[1]), str(pid[2])


class Archive:
    """`what` names the kind of file that is expected, for errors."""

    def __init__(self, path: Path, what: str) -> None:
        if not zipfile.is_zipfile(path.open("rb")):
            raise ArchiveError(f"this is not a {what} from PyTorch 1.6 or later, or it is damaged")
        self._archive = zipfile.ZipFile(path)
        index = next((name for name in self._archive.namelist() if name.endswith("data.pkl")), None)
        if index is None:
            raise ArchiveError(f"this archive is not a PyTorch {what}")
        self._folder = index.removesuffix("data.pkl")

    def part(self, name: str) -> bytes:
        if self._archive.getinfo(self._folder + name).file_size > LIMIT_MB << 20:
            raise ArchiveError(f"a part of it is over the limit of {LIMIT_MB} MB")
        return self._archive.read(self._folder + name)

    def contents(self, stand_in: Callable[[str, str], Any]) -> Any:
        try:
            return _Unpickler(self.part("data.pkl"), stand_in).load()
        except ArchiveError:
            raise
        except Exception as error:
            raise ArchiveError(f"it is damaged: {error}") from error

    def values(self, tensor: Tensor, name: str, storages: dict[str, str] = FLOATS) -> NDArray[np.float32]:
        try:
            if 4 * math.prod(tensor.shape) > LIMIT_MB << 20:
                raise ArchiveError(f"its {name} is over the limit of {LIMIT_MB} MB")
            kind, key = tensor.storage
            data, dtype = self.part(f"data/{key}"), np.dtype(storages[kind])
            strides = [stride * dtype.itemsize for stride in tensor.strides]
            values = np.ndarray(tensor.shape, dtype, data, tensor.offset * dtype.itemsize, strides)
        except (KeyError, TypeError, ValueError, zipfile.BadZipFile) as error:
            raise ArchiveError(f"its {name} is damaged, or does not hold floats") from error
        floats = (values.astype("<u4") << 16).view("<f4") if kind == "BFloat16Storage" else values.astype("<f4")
        if not np.isfinite(floats).all():
            raise ArchiveError(f"its {name} holds a value that is not finite")
        return floats
