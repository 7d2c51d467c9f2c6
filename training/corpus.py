"""A folder of public recordings, whose MANIFEST.tsv has each file's path, licence and author/credit."""

import csv
from collections.abc import Iterable
from pathlib import Path


def credits(corpus: Path, used: Iterable[Path]) -> list[str]:
    with (corpus / "MANIFEST.tsv").open(newline="") as manifest:
        rows = {corpus / row["path"]: row for row in csv.DictReader(manifest, delimiter="\t")}
    return sorted({f"{rows[path]['author/credit']} ({rows[path]['licence'].split(' (')[0]})" for path in used})
