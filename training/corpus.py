"""A folder of public recordings, whose MANIFEST.tsv has each file's path, licence and author/credit."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path


def credits(corpus: Path, used: Iterable[Path]) -> list[str]:
    with (corpus / "MANIFEST.tsv").open(newline="") as manifest:
        rows = {corpus / row["path"]: row for row in csv.DictReader(manifest, delimiter="\t")}
    licences = {path: re.split(r" \(| by its author", rows[path]["licence"])[0] for path in used}
    return sorted({f"{rows[path]['author/credit']} ({licence})" for path, licence in licences.items()})
