"""Every CatID that Rustle can write, against the Universal Category System's own list, beside the corpus."""

import os
import re
from pathlib import Path

import pytest
from suite import ROOT, render, rustle
from test_intake import hit, write

LINES = (Path(os.environ["RUSTLE_CORPUS"]).parent / "ucs.tsv").read_text().splitlines()
UCS = {cat_id: tuple(names) for cat_id, *names in (line.split("\t") for line in LINES[1:])}
TAGS = ["CATID", "CATEGORY", "SUBCATEGORY"]


def written_in_the_code():
    """Whole ones, and every material with every kind."""
    files = [
        ROOT / "shared/files/src/ucs.rs",
        *ROOT.glob("plugins/*/src/lib.rs"),
        *ROOT.glob("plugins/*/src/category.rs"),
    ]
    whole = {word for file in files for word in re.findall(r'"([A-Z]{3,5}[A-Z][a-z]+)"', file.read_text())}
    tables = {word for file in files[1:] for word in re.findall(r'\("([A-Z]{4,5})", &\[', file.read_text())}
    ucs = files[0].read_text()
    bare = set(re.findall(r'\("([A-Z]{4,5})", \("', ucs))
    materials = re.findall(r'\("([A-Z]{4})", "[A-Z]+"\)', ucs[: ucs.index("MATERIAL_KINDS")])
    kinds = re.findall(r'\("([A-Z][a-z]{2,3})", "[A-Z &]+"\)', ucs)
    return sorted(whole | tables | bare | {material + kind for material in materials for kind in kinds})


def fields(path):
    xml = path.read_bytes()
    return [re.search(f"<{tag}>(.*)</{tag}>".encode(), xml)[1].decode().replace("&amp;", "&") for tag in TAGS]


def test_they_were_found():
    assert {"THUN", "TOOLPowr", "GLASImpt", "CRWDWalla", "FEETHmn"} < set(written_in_the_code())


@pytest.mark.parametrize("cat_id", written_in_the_code())
def test_it_exists_and_is_written_with_its_category(tmp_path, cat_id):
    rustle("render", "knock", "--category", cat_id, "--seconds", 0.01, "-o", tmp_path / "a.wav")
    assert fields(tmp_path / "a.wav") == [cat_id, *UCS[cat_id]]


@pytest.mark.parametrize(
    ("instrument", "name", "cat_id"),
    [
        ("texture", "train station", "AMBMisc"),
        ("texture", "Distant Thunder 02", "THUN"),
        ("texture", "crowd_window", "CRWDWalla"),
        ("takes", "rocket launcher", "DSGNImpt"),
        ("takes", "Footsteps_Gravel", "FEETHmn"),
        ("morph", "WoodenCrate", "WOODImpt"),
        ("transfer", "drill", "TOOLPowr"),
        ("transfer", "seesaw", "DSGNSynth"),
    ],
)
def test_a_name_suggests_it_by_whole_words(tmp_path, instrument, name, cat_id):
    render(tmp_path, instrument, write(tmp_path / f"{name}.wav", hit()), seconds=0.1)
    assert fields(tmp_path / "out.wav") == [cat_id, *UCS[cat_id]]
