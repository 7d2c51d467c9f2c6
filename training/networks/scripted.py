"""The modules of a TorchScript file, as plain data. Its code is searched for constants, and is never run."""

import ast
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from networks.torch_archive import NUMBERS, Archive, ArchiveError, Tensor

CONSTANT = re.compile(r"^  (\w+) : Final\[.*\] = (.{1,200})$", re.MULTILINE)


class Scripted:
    """One module. Each class in the file gets a subclass of this, which has no behaviour of its own."""

    kind: str
    archive: Archive
    constants: dict[str, str]
    _attributes: dict[str, Any]

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        self._attributes = dict(attributes)

    def get(self, name: str) -> Any:
        """An attribute or a constant, or None if it has no such thing."""
        if name in self._attributes or name not in self.constants:
            return self._attributes.get(name)
        return ast.literal_eval(self.constants[name])

    def __getitem__(self, name: str) -> Any:
        if (found := self.get(name)) is None:
            raise ArchiveError(f"its {self.kind} has no {name}")
        return found

    def values(self, name: str) -> NDArray[np.float32]:
        if not isinstance(self[name], Tensor):
            raise ArchiveError(f"the {name} of its {self.kind} is not a tensor")
        return self.archive.values(self[name], f"{self.kind}.{name}", NUMBERS)

    def children(self) -> list["Scripted"]:
        return [child for child in self._attributes.values() if isinstance(child, Scripted)]


def read(path: Path) -> Scripted:
    archive = Archive(path, "TorchScript export")

    def stand_in(module: str, name: str) -> Any:
        if module == "torch.jit._pickle":
            # These only say what type a list or a dict has.
            return lambda value, *_: value
        if module.partition(".")[0] != "__torch__":
            raise ArchiveError(f"it asks to run {module}.{name}, so it is not a TorchScript export")
        code = archive.part(f"code/{module.replace('.', '/')}.py").decode()
        body = code.partition(f"class {name}(")[2].partition("\nclass ")[0]
        return type(name, (Scripted,), {"kind": name, "archive": archive, "constants": dict(CONSTANT.findall(body))})

    root = archive.contents(stand_in)
    if not isinstance(root, Scripted):
        raise ArchiveError("this is a checkpoint, not an export; make one with `rave export`")
    return root
