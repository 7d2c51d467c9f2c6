"""The release archive for Windows, and its scripts."""

import os
import re
import subprocess
import zipfile
from pathlib import Path

import other
import pytest
from desktop import until

INSTALLED = {
    "Common/CLAP/Rustle.clap": "Rustle.clap",
    "Common/VST3/Rustle.vst3/Contents/x86_64-win/Rustle.vst3": "Rustle.vst3/Contents/x86_64-win/Rustle.vst3",
    "Rustle/rustle.exe": "rustle.exe",
    "Rustle/rustle-standalone.exe": "rustle-standalone.exe",
    "Rustle/uninstall.cmd": "uninstall.cmd",
}


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    (archive,), folder = (
        (other.RUSTLE.parents[1] / "package").glob("*.zip"),
        tmp_path_factory.mktemp("release") / "my (new) é",
    )
    zipfile.ZipFile(archive).extractall(folder)
    return next(folder.iterdir())


def run_script(script):
    return subprocess.run(["wine", "cmd", "/c", script.name, "/quiet"], cwd=script.parent, capture_output=True)


def test_it_needs_no_library_but_those_of_windows(unpacked):
    system = Path(os.environ["WINEPREFIX"], "drive_c/windows/system32")
    for binary in (name for name in INSTALLED.values() if not name.endswith(".cmd")):
        headers = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", unpacked / binary], text=True)
        libraries = [name.lower() for name in re.findall(r"DLL Name: (\S+)", headers)]
        assert "kernel32.dll" in libraries
        assert [name for name in libraries if not name.startswith("api-ms-") and not (system / name).exists()] == []
    terms = (unpacked / "DEPENDENCIES.txt").read_text(encoding="utf-8")
    assert "windows-core v" in terms and "x11rb v" not in terms


def test_it_installs_twice_and_uninstalls_only_itself(unpacked):
    (local,) = Path(os.environ["WINEPREFIX"]).glob("drive_c/users/*/AppData/Local")
    programs = local / "Programs"
    neighbour = programs / "Common/CLAP/Another.clap"
    neighbour.parent.mkdir(parents=True)
    neighbour.write_text("another maker's")
    for _ in range(2):
        assert run_script(unpacked / "install.cmd").returncode == 0
    assert all((programs / to).read_bytes() == (unpacked / of).read_bytes() for to, of in INSTALLED.items())
    assert "Steel Pan" in other.start(programs / "Rustle/rustle.exe", "presets", "impact").stdout

    assert run_script(programs / "Rustle/uninstall.cmd").returncode == 0
    until("the script to go", lambda: not (programs / "Rustle/uninstall.cmd").exists())
    assert [path for path in programs.rglob("*") if path.is_file()] == [neighbour]


def test_the_script_alone_says_to_extract_the_archive(unpacked, tmp_path):
    (tmp_path / "install.cmd").write_bytes((unpacked / "install.cmd").read_bytes())
    result = run_script(tmp_path / "install.cmd")
    assert result.returncode == 1 and b"Extract" in result.stdout
