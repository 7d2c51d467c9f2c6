"""The release archive, unpacked away from the checkout."""

import os
import subprocess
import sys
import zipfile

import numpy as np
import pedalboard
import pytest
import soundfile
from suite import ROOT, RUSTLE, TARGET, difference_db, instrument_id, plugin_names, render


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    (archive,), folder = (TARGET / "package").glob("rustle-*"), tmp_path_factory.mktemp("release")
    if archive.suffix == ".zip":
        zipfile.ZipFile(archive).extractall(folder)
    else:
        subprocess.run(["tar", "-xzf", archive], cwd=folder, check=True)
    return next(folder.iterdir())


def test_it_has_the_bundles_the_programs_and_every_licence_and_credit(unpacked):
    assert pedalboard.VST3Plugin.get_plugin_names_for_file(str(unpacked / "Rustle.vst3")) == plugin_names()
    assert {"Rustle.clap", "LICENSE-MIT", RUSTLE.name, f"rustle-standalone{RUSTLE.suffix}"} <= set(os.listdir(unpacked))
    assert sorted(path.parent.name for path in unpacked.glob("models/*/CREDITS.md")) == sorted(
        os.listdir(ROOT / "models")
    )
    terms = (unpacked / "DEPENDENCIES.txt").read_text(encoding="utf-8")
    assert all(
        words in terms for words in ("symphonia v", "Mozilla Public License", "nice-plug v", "SIL OPEN FONT LICENSE")
    )


def test_the_command_line_holds_no_model_twice(unpacked):
    program = (unpacked / RUSTLE.name).read_bytes()
    largest = [max(folder.glob("*.*"), key=lambda file: file.stat().st_size) for folder in (ROOT / "models").iterdir()]
    copies = {file: program.count(file.read_bytes()) for file in largest}
    # Steps' are compressed, and so are not found.
    assert {file.parent.name for file, count in copies.items() if count != 1} == {"steps"} and max(copies.values()) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="each system links with other libraries")
def test_its_static_library_links_with_its_header_and_example(unpacked, tmp_path):
    c, preset = unpacked / "c", tmp_path / "out.rustle"
    libraries = [c / "librustle_c.a", "-Wl,--gc-sections", "-lm", "-lpthread", "-ldl"]
    subprocess.run(["cc", c / "render.c", *libraries, "-o", tmp_path / "render-c"], check=True)
    expected = render(tmp_path, "steps")[0]
    subprocess.run([tmp_path / "render-c", preset, tmp_path / "c.wav", "0.5"], check=True)
    assert difference_db(expected, soundfile.read(tmp_path / "c.wav")[0].T) < -120 and (c / "librustle_c.so").exists()


@pytest.mark.parametrize("instrument", [instrument_id(name) for name in plugin_names()])
def test_every_preset_plays_at_a_usual_level_with_no_offset_and_a_whole_tail(instrument, unpacked, tmp_path):
    def rustle(*arguments):
        return subprocess.check_output([unpacked / RUSTLE.name, *arguments], cwd=tmp_path, encoding="utf-8")

    names, faults = rustle("presets", instrument).splitlines(), []
    for name in names:
        rustle("render", instrument, "--preset", name, "-o", "out.wav", "--bits", "32f")
        audio = soundfile.read(tmp_path / "out.wav")[0]
        peak, offset, end = (20 * np.log10(np.abs(x).max() + 1e-15) for x in (audio, audio.mean(0), audio[-64:]))
        if not (-18 <= peak <= -3 and offset < peak - 45 and end < -70):
            faults.append(f"{name}: peak {peak:.1f}, offset {offset:.0f}, end {end:.0f} dB")
    assert len(names) >= 8 and not faults
