"""What a rendered file holds, as independent readers see it."""

import re
from xml.etree import ElementTree

import numpy as np
import pyloudnorm
import pytest
import soundfile
from suite import record, run, rustle
from wavinfo import WavInfoReader


def ixml(path):
    return ElementTree.fromstring(WavInfoReader(path).ixml.xml_str())


def test_takes_are_broadcast_wav_with_ucs_names(tmp_path):
    rustle("render", "impact", "--preset", "Stone Scrape", "--takes", 2, "--seed", 41, "-o", tmp_path / "out")
    files = sorted((tmp_path / "out").iterdir())
    assert [file.name for file in files] == [f"ROCKFric_Stone Scrape 0{n}_Rustle_Impact.wav" for n in (1, 2)]
    info, xml = WavInfoReader(files[1]), ixml(files[1])
    assert info.bext.description == "Stone Scrape, made with Rustle Impact"
    assert info.bext.originator.startswith("Rustle ") and re.fullmatch(r"\d{4}-\d\d-\d\d", info.bext.originator_date)
    assert [xml.findtext(f"USER/{tag}") for tag in ("CATID", "CATEGORY", "SUBCATEGORY")] == [
        "ROCKFric",
        "ROCKS",
        "FRICTION",
    ]
    assert xml.findtext("ASWG/fxName") == "Stone Scrape" and "seed=41" in xml.findtext("NOTE")
    assert info.data.frame_count == soundfile.info(files[1]).frames and info.smpl is None


def test_the_users_text_stays_text(tmp_path):
    text = '../A&B <é> "金"_]]> $HOME'
    flags = [part for flag in ("--name", "--creator", "--source-id", "--description") for part in (flag, text)]
    rustle("render", "impact", "--takes", 1, "--seconds", 0.1, "--category", "DOORWood", *flags, "-o", tmp_path / "out")
    (file,) = (path for path in tmp_path.rglob("*") if path.is_file())
    assert file.parent.name == "out" and file.name.startswith("DOORWood_A&B é 金") and file.name.count("_") == 3
    assert {ixml(file).findtext(f"ASWG/{tag}") for tag in ("fxName", "creatorId", "sourceId", "notes")} == {text}
    assert WavInfoReader(file).bext.description == '../A&B <?> "?"_]]> $HOME'


@pytest.mark.parametrize("channels", [1, 2])
def test_peak_and_loudness(tmp_path, channels):
    out, common = tmp_path / "a.wav", ["--channels", channels, "--preset", "Blade Slide", "--seconds", 3]
    rustle("render", "impact", *common, "--peak", -1.5, "-o", out)
    audio, rate = soundfile.read(out, always_2d=True)
    assert audio.shape[1] == channels and 20 * np.log10(np.abs(audio).max()) == pytest.approx(-1.5, abs=0.01)
    rustle("render", "impact", *common, "--loudness", -20, "-o", out)
    assert pyloudnorm.Meter(rate).integrated_loudness(soundfile.read(out)[0]) == pytest.approx(-20, abs=0.2)
    assert "would clip" in run("render", "impact", *common, "--loudness", -2, "-o", out).stderr
    assert 0.98 < np.abs(soundfile.read(out)[0]).max() < 0.99


@pytest.mark.parametrize("seconds_of_noise", [0, 30])
def test_a_take_recalls_itself_without_its_source(tmp_path, seconds_of_noise):
    source = record(tmp_path / "hit.wav")
    # A long recording goes to the library instead of into every take.
    noise = 1e-4 * np.random.default_rng(0).standard_normal(seconds_of_noise * 44100)
    soundfile.write(source, np.r_[soundfile.read(source)[0], noise], 44100, "FLOAT")
    rustle("render", "impact", source, "--set", "size=137", "--seed", 9, "--takes", 3, "-o", tmp_path / "out")
    source.unlink()
    third = sorted((tmp_path / "out").iterdir())[2]
    rustle("render", "impact", "--preset", third, "-o", tmp_path / "again.wav")
    assert np.array_equal(soundfile.read(third)[0], soundfile.read(tmp_path / "again.wav")[0])
    assert third.stat().st_size < 2e6 and (tmp_path / "home/Library").exists() == bool(seconds_of_noise)


def test_a_plain_recording_is_no_preset(tmp_path):
    result = run("render", "impact", "--preset", record(tmp_path / "hit.wav"), "-o", tmp_path / "a.wav")
    assert "carries no Rustle settings" in result.stderr


def test_takes_never_replace_a_file_that_differs(tmp_path):
    def takes(count, *flags):
        result = run("render", "impact", "--takes", count, "--seconds", 0.1, "-o", tmp_path / "out", *flags)
        assert result.returncode == 0
        return {file.name.split("_")[1][-2:]: file.read_bytes() for file in (tmp_path / "out").iterdir()}, result.stderr

    first, _ = takes(3)
    assert takes(3) == (first, "")
    both, note = takes(4, "--seed", 1)
    assert sorted(both) == [f"0{n}" for n in range(1, 8)] and "numbered from 4" in note
    assert {number: both[number] for number in first} == first and len(set(both.values())) == 7
    assert takes(4, "--seed", 1)[0] == both and takes(2)[0] == both

    # The same takes on another day are still the same.
    for file in (tmp_path / "out").iterdir():
        file.write_bytes(re.sub(rb"\d{4}-\d\d-\d\d(?=00:00:00)", b"1999-12-31", file.read_bytes(), count=1))
        file.chmod(0o444)
    older = takes(3)[0]
    assert len(older) == 7 and all(b"1999-12-31" in content for content in older.values())

    for file in (tmp_path / "out").iterdir():
        file.chmod(0o644)
    replaced, _ = takes(2, "--seed", 2, "--overwrite")
    assert sorted(number for number in older if replaced[number] != older[number]) == ["01", "02"]
    assert len(replaced) == 7
