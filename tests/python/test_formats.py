"""Files that libsndfile wrote read as libsndfile reads them."""

import json

import numpy as np
import pytest
import soundfile
from suite import difference_db, render, rustle

PCM = ["PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW"]
FORMS = [
    *[("WAV", subtype, order) for subtype in [*PCM, "PCM_U8", "IMA_ADPCM"] for order in ("LITTLE", "BIG")],
    *[(form, subtype, "FILE") for form in ("WAVEX", "RF64") for subtype in PCM],
    *[("AIFF", subtype, "FILE") for subtype in [*PCM, "PCM_S8", "PCM_U8", "IMA_ADPCM"]],
    *[("AIFF", subtype, "LITTLE") for subtype in PCM[:3]],
    *[("FLAC", subtype, "FILE") for subtype in ("PCM_S8", "PCM_16", "PCM_24")],
    ("OGG", "VORBIS", "FILE"),
    ("MP3", "MPEG_LAYER_III", "FILE"),
]


def assert_reads_like_libsndfile(path):
    expected, rate = soundfile.read(path, always_2d=True)
    facts = json.loads(rustle("inspect", path, "--json"))
    assert (facts["rate"], facts["frames"], facts["channels"]) == (rate, *expected.shape)
    assert facts["peak"] == pytest.approx(np.abs(expected).max(initial=0), rel=1e-4, abs=1e-9)
    return expected, rate


@pytest.mark.parametrize(("form", "subtype", "order"), FORMS)
@pytest.mark.parametrize(("rate", "channels"), [(44100, 2), (22050, 1)])
def test_every_form(tmp_path, form, subtype, order, rate, channels):
    time = np.arange(9001)[:, None] / rate
    audio = 0.7 * np.exp(-9 * time) * np.sin(2 * np.pi * time * [440, 1234][:channels])
    # The name does not tell the format.
    path, plain = tmp_path / "sound.dat", tmp_path / "plain.wav"
    soundfile.write(path, audio, rate, subtype, order, form)
    soundfile.write(plain, *assert_reads_like_libsndfile(path), "FLOAT")
    # Through the sidechain, every sample counts.
    heard = [render(tmp_path, "impact", "--input", file, seconds=0.4)[0] for file in (plain, path)]
    assert difference_db(*heard) < -80


@pytest.mark.parametrize(("form", "channels"), [("WAVEX", 6), ("FLAC", 8), ("OGG", 6), ("AIFF", 16), ("WAV", 64)])
def test_many_channels(tmp_path, form, channels):
    soundfile.write(
        tmp_path / "many", np.random.default_rng(0).uniform(-0.5, 0.5, (3000, channels)), 96000, format=form
    )
    assert_reads_like_libsndfile(tmp_path / "many")


@pytest.mark.parametrize("form", ["FLAC", "OGG", "MP3"])
def test_a_tag_at_the_end_costs_nothing_and_a_hole_only_itself(tmp_path, form):
    path = tmp_path / "sound"
    soundfile.write(path, np.random.default_rng(0).uniform(-0.3, 0.3, 192000), 48000, format=form)
    whole = path.read_bytes()
    middle = len(whole) // 2
    for damaged, least in [
        (whole + b"TAG" + bytes(125), 192000),
        (whole[:middle] + bytes(300) + whole[middle + 300 :], 192000 if form == "FLAC" else 140000),
        (whole[:middle], 60000),
    ]:
        path.write_bytes(damaged)
        assert least <= json.loads(rustle("inspect", path, "--json"))["frames"] <= 192000
