"""A recording with a common fault gives what a clean one gives: as a source, as an input and as a room."""

import json

import numpy as np
import pytest
import soundfile
from suite import RATE, Vst3, difference_db, render

TIME = np.arange(RATE // 2) / RATE


def rms_db(samples):
    return 10 * np.log10(np.mean(np.square(samples)) + 1e-30)


def centroid_hz(samples):
    power = np.abs(np.fft.rfft(samples)) ** 2
    return np.average(np.fft.rfftfreq(len(samples), 1 / RATE), weights=power)


def hiss(shape, level):
    return np.random.default_rng(1).normal(0, level, shape)


def hit(partials=(480, 1190, 2830), decay=14):
    ring = sum(np.sin(2 * np.pi * hz * TIME) * np.exp(-decay * n * TIME) / n for n, hz in enumerate(partials, 1))
    samples = ring + hiss(len(TIME), 0.3) * np.exp(-150 * TIME)
    return 0.4 * samples / np.abs(samples).max()


def knocks():
    """Four, the first after 0.6 s."""
    samples = hiss(3 * RATE, 4e-5)
    for number, gain in enumerate((0.6, 0.5, 0.55, 0.4)):
        samples[int((0.6 + 0.5 * number) * RATE) :][: len(TIME)] += gain * hit((130, 290, 640), decay=24)
    return samples


def write(path, *channels, **options):
    soundfile.write(path, np.column_stack(channels), RATE, "PCM_24", **options)
    return path


@pytest.mark.parametrize("offset", [0.02, -0.002])
@pytest.mark.parametrize("instrument", ["knock", "morph", "motion", "takes", "texture"])
def test_a_source_loses_its_offset(tmp_path, instrument, offset):
    clean, _ = render(tmp_path, instrument, write(tmp_path / "a.wav", knocks()), seconds=30)
    shifted, _ = render(tmp_path, instrument, write(tmp_path / "b.wav", knocks() + offset), seconds=30)
    assert rms_db(shifted) == pytest.approx(rms_db(clean), abs=1)
    assert centroid_hz(shifted[0]) == pytest.approx(centroid_hz(clean[0]), rel=0.1)


@pytest.mark.parametrize("instrument", ["impact", "motion", "transfer"])
def test_an_input_loses_its_offset(tmp_path, instrument):
    clean, _ = render(tmp_path, instrument, "--input", write(tmp_path / "a.wav", knocks()), seconds=1)
    shifted, _ = render(tmp_path, instrument, "--input", write(tmp_path / "b.wav", knocks() + 0.01), seconds=1)
    before_the_first = slice(RATE // 10, RATE // 2)
    assert rms_db(shifted[:, before_the_first]) < max(rms_db(clean[:, before_the_first]), -100) + 3
    assert rms_db(shifted) == pytest.approx(rms_db(clean), abs=0.5)


def test_a_room_loses_its_offset(tmp_path):
    response = hiss(RATE, 0.1) * 10 ** (-5 * np.arange(RATE) / RATE)
    clean, _ = render(tmp_path, "knock", "--room", write(tmp_path / "a.wav", response))
    shifted, _ = render(tmp_path, "knock", "--room", write(tmp_path / "b.wav", response + 0.01))
    assert difference_db(clean, shifted) < -60


def pre_roll(kind):
    time = np.arange(2 * RATE) / RATE
    if kind == "room tone":
        return hiss(len(time), 0.004)
    if kind == "hum":
        return 0.012 * np.sin(2 * np.pi * 50 * time) + hiss(len(time), 1e-4)
    return 0.015 * np.exp(-(((time - 0.3) / 0.0005) ** 2)) + hiss(len(time), 1e-4)


@pytest.mark.parametrize("kind", ["room tone", "hum", "tick"])
@pytest.mark.parametrize("instrument", ["impact", "knock", "morph", "takes"])
def test_a_hit_after_a_wait_plays_at_once(tmp_path, instrument, kind):
    samples = pre_roll(kind)
    samples[-len(TIME) :] += hit()
    played, _ = render(tmp_path, instrument, write(tmp_path / "late.wav", samples), seconds=2)
    first_knock = np.abs(played[0]) > 0.3 * np.abs(played).max()
    assert np.argmax(first_knock) < 0.01 * RATE


def test_a_swell_into_a_hit_is_kept(tmp_path):
    swell = hiss(len(TIME), 0.008) * np.linspace(0.5, 2, len(TIME)) ** 2
    played, _ = render(
        tmp_path, "morph", write(tmp_path / "a.wav", np.r_[swell, hit()]), "--set", "variation=0", seconds=1
    )
    assert np.argmax(np.abs(played[0])) > 0.35 * RATE


@pytest.mark.parametrize("instrument", ["impact", "motion", "transfer"])
def test_an_input_may_have_a_flipped_channel(tmp_path, instrument):
    samples = knocks()
    clean, _ = render(tmp_path, instrument, "--input", write(tmp_path / "a.wav", samples, samples), seconds=3)
    flipped, _ = render(tmp_path, instrument, "--input", write(tmp_path / "b.wav", samples, -samples), seconds=3)
    assert rms_db(flipped) == pytest.approx(rms_db(clean), abs=0.5)


def test_so_may_a_hosts_input():
    samples = knocks().astype("f")
    clean, flipped = (Vst3("Rustle Transfer").plugin(np.array([samples, sign * samples]), RATE) for sign in (1, -1))
    assert rms_db(flipped) == pytest.approx(rms_db(clean), abs=0.5)


@pytest.mark.parametrize("instrument", ["elements", "steps", "transfer"])
def test_a_source_to_learn_from_may_have_a_flipped_channel(tmp_path, instrument):
    samples = knocks()
    other = hiss((len(samples), 2), 1e-4).T
    # With Variation, each note would take the grains of another knock.
    flags = ["--set", "variation=0"] if instrument == "transfer" else []
    clean, _ = render(tmp_path, instrument, write(tmp_path / "a.wav", samples + other[0], samples + other[1]), *flags)
    flipped, _ = render(tmp_path, instrument, write(tmp_path / "b.wav", samples + other[0], other[1] - samples), *flags)
    assert rms_db(flipped) == pytest.approx(rms_db(clean), abs=2)
    assert centroid_hz(flipped[0]) == pytest.approx(centroid_hz(clean[0]), rel=0.2)


def on_the_right(samples, convention):
    silence = 0 * samples
    if convention == "ambix":
        return samples, -samples, silence, silence
    return samples / np.sqrt(2), silence, -samples, silence


@pytest.mark.parametrize("convention", ["ambix", "fuma"])
@pytest.mark.parametrize("instrument", ["impact", "knock", "morph", "motion", "takes"])
def test_an_ambisonic_source_keeps_its_side(tmp_path, instrument, convention):
    path = write(tmp_path / f"hit_{convention}.wav", *on_the_right(hit(), convention))
    (left, right), _ = render(tmp_path, instrument, path, "--set", "variation=0")
    assert rms_db(left) < rms_db(right) - 30


@pytest.mark.parametrize("convention", ["ambix", "fuma"])
def test_an_ambisonic_room_or_input_keeps_its_side(tmp_path, convention):
    response = write(
        tmp_path / f"hall_{convention}.wav", *on_the_right(hiss(len(TIME), 0.05) * 10 ** (-6 * TIME), convention)
    )
    (left, right), _ = render(tmp_path, "impact", "--room", response, "--set", "room_mix=100")
    assert rms_db(left) < rms_db(right) - 30
    (left, right), _ = render(tmp_path, "transfer", "--input", response, "--set", "mix=0")
    assert rms_db(left) < rms_db(right) - 30


def test_a_stored_source_keeps_the_fold_that_its_sound_was_made_with(tmp_path):
    _, document = render(tmp_path, "takes", write(tmp_path / "hit_ambix.wav", *on_the_right(hit(), "ambix")))
    # As 0.1.0 stored it, which put the first and third channels on the left.
    del document["patch"]["sources"][0]["folds_by_layout"]
    (tmp_path / "old.rustle").write_text(json.dumps(document))
    (left, right), _ = render(tmp_path, "takes", tmp_path / "old.rustle")
    assert difference_db(left, -right) < -60


def test_separate_tracks_are_not_taken_for_ambisonics(tmp_path):
    tracks = (hiss((2 * RATE, 4), 1.0) * [1e-4, 1e-4, 0.1, 0.1]).T
    plain, _ = render(tmp_path, "texture", write(tmp_path / "a.wav", *tracks), "--channels", 2)
    unplaced = write(tmp_path / "b.wav", *tracks, format="WAVEX")
    wav = bytearray(unplaced.read_bytes())
    mask = wav.index(b"fmt ") + 28
    wav[mask : mask + 4] = bytes(4)
    unplaced.write_bytes(wav)
    assert difference_db(plain, render(tmp_path, "texture", unplaced, "--channels", 2)[0]) < -90
