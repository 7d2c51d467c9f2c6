"""What released versions stored opens whole and sounds the same. freeze.py adds a version."""

import json
import lzma

import pytest
from freeze import identity, octaves_db
from suite import ROOT, Vst3, difference_db, instrument_id, plugin_names, render

FACTS = {path.parent: json.loads(path.read_text()) for path in sorted(ROOT.glob("tests/frozen/*/facts.json"))}


def holds(new, old):
    """Whether all of `old` is in `new`, which may have gained keys."""
    return all(key in new and holds(new[key], old[key]) for key in old) if isinstance(old, dict) else new == old


def test_every_plugin_is_frozen():
    assert set(plugin_names()) == {name for facts in FACTS.values() for name in facts}


@pytest.mark.parametrize(("folder", "name"), [(folder, name) for folder in FACTS for name in FACTS[folder]], ids=str)
def test_its_ids_preset_project_and_model(folder, name, tmp_path):
    facts, instrument, preset = FACTS[folder][name], instrument_id(name), tmp_path / "old.rustle"
    assert holds(identity(name), facts["ids"])
    document, state = (
        lzma.decompress((folder / f"{instrument}.{kind}.xz").read_bytes()) for kind in ("rustle", "state")
    )
    preset.write_bytes(document)
    for kind, expected in facts["octaves_db"].items():
        file = preset if kind == ".rustle" else folder / f"{instrument}{kind}"
        assert octaves_db(instrument, file) == pytest.approx(expected, abs=1)
    assert holds(render(tmp_path, instrument, preset)[1], json.loads(document))
    host = Vst3(name)
    host.load(state)
    assert holds(json.loads(json.loads(host.save())["fields"]["rustle"]), json.loads(document))
    assert difference_db(host.expected(tmp_path, preset)[0], host.play()) < -90


PROJECTS = json.loads(lzma.decompress((ROOT / "tests/frozen/0.1.0-factory.json.xz").read_bytes()))


@pytest.mark.parametrize("name", PROJECTS)
def test_a_project_of_a_factory_sound_keeps_the_sound_that_it_only_names(name, tmp_path):
    document, preset = PROJECTS[name]["document"], tmp_path / "old.rustle"
    preset.write_text(json.dumps(document))
    assert octaves_db(document["instrument"], preset) == pytest.approx(PROJECTS[name]["octaves_db"], abs=0.05)
