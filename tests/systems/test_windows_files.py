"""Names, paths and open files as Windows has them."""

import json
import subprocess
from pathlib import Path

import other
import pytest
import soundfile
from desktop import until
from suite import record

pytestmark = pytest.mark.short

BRIEF = ["render", "impact", "--seconds", 0.1]


def assert_refused(result, *words):
    assert result.returncode == 1 and len(result.stderr.splitlines()) == 1, result.stderr
    assert all(word in result.stderr for word in words), result.stderr


def on_drive(path):
    return "Z:" + str(path).replace("/", "\\")


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("CON.wav", "for a device"),
        ("new\\nul .take.wav", "for a device"),
        ("aux\\a.wav", "for a device"),
        ("takes.\\a.wav", "end in a dot"),
        ("a.wav:b.wav", "cannot have"),
        ("what?.wav", "cannot have"),
    ],
)
def test_a_name_that_windows_would_misread_is_refused(out, cause, tmp_path):
    assert_refused(other.run(*BRIEF, "-o", out, cwd=tmp_path), out, cause)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("source", ["CON", "nul.wav"])
def test_a_device_is_no_source(source, tmp_path):
    assert_refused(other.run(*BRIEF, source, "-o", "a.wav", cwd=tmp_path, timeout=180), source)


def test_any_text_names_a_take(tmp_path):
    other.rustle(*BRIEF, "--takes", 1, "--category", "CON.", "--name", "nul", "--source-id", "é金.", "-o", tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["CON_nul 01_Rustle_é金.wav"]


def test_long_paths_that_are_not_ascii(tmp_path):
    folder = tmp_path.joinpath(*[f"récit 出力 🎬 {'x' * 60}"] * 5)
    folder.mkdir(parents=True)
    source, out = on_drive(record(folder / "café.wav")), on_drive(folder / "new/a.wav")
    for seconds in (0.2, 0.3):
        other.rustle("render", "impact", source, "--seconds", seconds, "-o", out)
    other.rustle(*BRIEF, "--takes", 2, "-o", on_drive(folder / "new"))
    assert len(list((folder / "new").iterdir())) == 3
    assert json.loads(other.rustle("inspect", out, "--json"))["frames"] == 14_400


def test_a_wildcard_gives_its_files(tmp_path):
    for name in ("hit 1.wav", "hit 2.wav", "other.wav"):
        record(tmp_path / name)
    other.rustle(
        "render", "texture", "hit*.wav", "--seconds", 0.1, "--save-preset", "a.rustle", "-o", "a.wav", cwd=tmp_path
    )
    sources = json.loads((tmp_path / "a.rustle").read_bytes())["patch"]["sources"]
    assert [source["name"] for source in sources] == ["hit 1.wav", "hit 2.wav"]


@pytest.fixture(scope="module")
def hold(tmp_path_factory):
    program = tmp_path_factory.mktemp("hold") / "hold.exe"
    subprocess.run(["x86_64-w64-mingw32-gcc", Path(__file__).with_name("hold.c"), "-o", program], check=True)

    def start(file):
        holder = subprocess.Popen([*other.RUNNER, program, file], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert holder.stdout.readline().strip() == b"held"
        return holder

    return start


def test_a_file_that_another_program_has_open_is_read_and_never_replaced(hold, tmp_path):
    file = record(tmp_path / "a.wav")
    before = file.read_bytes()
    with hold(file):
        assert_refused(other.run(*BRIEF, "-o", file), "a.wav", "another program has the file open")
        assert list(tmp_path.iterdir()) == [file] and file.read_bytes() == before
        other.rustle(*BRIEF, file, "-o", tmp_path / "b.wav")


def test_a_file_that_is_open_for_a_moment_is_replaced(hold, tmp_path):
    file = record(tmp_path / "a.wav")
    with hold(file):
        render = subprocess.Popen([*other.RUNNER, other.RUSTLE, *map(str, BRIEF), "-o", file])
        until(
            "the draft",
            lambda: (
                render.poll() is not None or any(draft.stat().st_size > 28_000 for draft in tmp_path.glob(".rustle-*"))
            ),
        )
    assert render.wait() == 0 and soundfile.info(file).frames == 4800
