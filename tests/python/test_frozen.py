"""What released versions stored opens whole and sounds the same, and what they offered is still there.

freeze.py adds a version.
"""

import json
import lzma
import re

import pytest
from freeze import FROZEN, HEADER, document_of, factory_presets, flags, identity, octaves_db
from suite import Vst3, difference_db, instrument_id, plugin_names, render

FACTS = {path.parent.name: json.loads(path.read_text()) for path in sorted(FROZEN.glob("*/facts.json"))}
PLUGINS = [(version, name) for version in FACTS for name in FACTS[version]]
PROJECTS = {
    path.name.split("-")[0]: json.loads(lzma.decompress(path.read_bytes()))
    for path in sorted(FROZEN.glob("*-factory.json.xz"))
}


def holds(new, old):
    """Whether all of `old` is in `new`, which may have gained keys."""
    return all(key in new and holds(new[key], old[key]) for key in old) if isinstance(old, dict) else new == old


def thawed(version, name, folder):
    """A frozen file, as that version wrote it."""
    file = FROZEN / version / name
    if file.exists():
        return file
    (folder / name).write_bytes(lzma.decompress(file.with_name(f"{name}.xz").read_bytes()))
    return folder / name


def test_every_plugin_is_frozen():
    assert set(plugin_names()) == {name for _, name in PLUGINS}


@pytest.mark.parametrize(("version", "name"), PLUGINS)
def test_its_ids_and_the_names_of_its_presets(version, name):
    facts = FACTS[version][name]
    assert holds(identity(name), facts["ids"])
    assert set(facts.get("presets", [])) <= set(factory_presets()[instrument_id(name)])


@pytest.mark.parametrize(("version", "name"), PLUGINS)
def test_each_kind_of_file_keeps_its_sound(version, name, tmp_path):
    instrument = instrument_id(name)
    for kind, expected in FACTS[version][name]["octaves_db"].items():
        file = thawed(version, instrument + kind, tmp_path)
        assert octaves_db(instrument, file) == pytest.approx(expected, abs=1), kind
        if kind == ".wav":
            document = {key: value for key, value in document_of(file).items() if key not in ("take", "analyses")}
            assert holds(render(tmp_path, instrument, "--preset", file)[1], document)


@pytest.mark.parametrize(("version", "name"), PLUGINS)
def test_its_preset_and_project_open_whole(version, name, tmp_path):
    instrument = instrument_id(name)
    preset, state = (thawed(version, f"{instrument}.{kind}", tmp_path) for kind in ("rustle", "state"))
    document = json.loads(preset.read_bytes())
    assert holds(render(tmp_path, instrument, preset)[1], document)
    host = Vst3(name)
    host.load(state.read_bytes())
    assert holds(json.loads(json.loads(host.save())["fields"]["rustle"]), document)
    assert difference_db(host.expected(tmp_path, preset)[0], host.play()) < -90


@pytest.mark.parametrize(("version", "name"), [(version, name) for version in PROJECTS for name in PROJECTS[version]])
def test_a_project_of_a_factory_sound_keeps_the_sound_that_it_only_names(version, name, tmp_path):
    project, preset = PROJECTS[version][name], tmp_path / "old.rustle"
    preset.write_text(json.dumps(project["document"]))
    assert octaves_db(project["document"]["instrument"], preset) == pytest.approx(project["octaves_db"], abs=0.05)


def test_the_command_line_keeps_its_flags():
    def pairs(by_command):
        return {(command, flag) for command, own in by_command.items() for flag in own}

    released = set().union(*(pairs(json.loads(path.read_text())) for path in FROZEN.glob("*/flags.json")))
    assert ("render", "--takes") in released and released <= pairs(flags())


def test_the_c_header_keeps_its_functions_and_statuses():
    def declarations(header):
        code = " ".join(re.sub(r"//.*|#.*", "", header.read_text()).split())
        return set(re.findall(r"\w[\w *]+rustle_\w+\(.*?\)|RUSTLE_STATUS_\w+ = \d+", code))

    released = set().union(*map(declarations, FROZEN.glob("*/rustle.h")))
    assert "const char *rustle_last_error(void)" in released and released <= declarations(HEADER)
