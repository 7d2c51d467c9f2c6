"""A recording with a common fault gives what a clean one gives: as a source, as an input and as a room."""

import json

import numpy as np
import pytest
import soundfile
from suite import RATE, Vst3, difference_db, notes, render, run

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
    if kind == "settling":
        return 0.03 * np.exp(-time) + hiss(len(time), 1e-4)
    if kind == "bump in silence":
        return 0.06 * np.exp(-(((time - 0.3) / 0.0005) ** 2)) + hiss(len(time), 1e-4) * (time > 1.2)
    return (0.06 if kind == "bump" else 0.015) * np.exp(-(((time - 0.3) / 0.0005) ** 2)) + hiss(len(time), 1e-4)


@pytest.mark.parametrize("kind", ["room tone", "hum", "tick", "bump", "bump in silence", "settling"])
@pytest.mark.parametrize("instrument", ["impact", "knock", "morph", "takes", "transfer"])
def test_a_hit_after_a_wait_plays_at_once(tmp_path, instrument, kind):
    samples = pre_roll(kind)
    samples[-len(TIME) :] += hit()
    played, _ = render(tmp_path, instrument, write(tmp_path / "late.wav", samples), "--set", "variation=0", seconds=2)
    first_knock = np.abs(played[0]) > 0.3 * np.abs(played).max()
    assert np.argmax(first_knock) < 0.01 * RATE


def test_a_swell_into_a_hit_is_kept(tmp_path):
    swell = hiss(len(TIME), 0.008) * np.linspace(0.5, 2, len(TIME)) ** 2
    played, _ = render(
        tmp_path, "morph", write(tmp_path / "a.wav", np.r_[swell, hit()]), "--set", "variation=0", seconds=1
    )
    assert np.argmax(np.abs(played[0])) > 0.35 * RATE


def test_room_tone_is_no_friction(tmp_path):
    samples = np.r_[np.zeros(RATE), knocks()]
    clean, noisy = (
        render(tmp_path, "motion", write(tmp_path / "a.wav", samples + hiss(len(samples), level)), seconds=3)[0]
        for level in (0, 0.002)
    )
    assert centroid_hz(noisy[0]) < 4 * centroid_hz(clean[0])


@pytest.mark.parametrize("gain", [1, 0.5])
@pytest.mark.parametrize("instrument", ["impact", "motion", "transfer"])
def test_an_input_may_have_a_flipped_channel(tmp_path, instrument, gain):
    left, right = knocks(), gain * knocks()
    clean, _ = render(tmp_path, instrument, "--input", write(tmp_path / "a.wav", left, right), seconds=3)
    flipped, _ = render(tmp_path, instrument, "--input", write(tmp_path / "b.wav", left, -right), seconds=3)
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


def test_a_hosts_input_loses_its_offset():
    clean, shifted = (Vst3("Rustle Transfer").plugin(np.array([knocks() + dc] * 2, "f"), RATE) for dc in (0, 0.02))
    pause = slice(int(0.45 * RATE), int(0.58 * RATE))
    assert rms_db(shifted[:, pause]) < max(rms_db(clean[:, pause]), -90) + 3


def response():
    return hiss(RATE, 0.1) * 10 ** (-3 * np.arange(RATE) / RATE)


@pytest.mark.parametrize(
    ("wait_s", "tail_s", "noise", "flip", "said"),
    [
        (0, 11, 0, 1, ""),
        (1, 0, 0, 1, "1.00 s before its response"),
        (2, 12, 1e-4, 1, "noise that follows"),
        (0, 0, 0, -1, "polarity"),
    ],
)
def test_a_room_is_its_response_alone(tmp_path, wait_s, tail_s, noise, flip, said):
    taps = np.r_[np.zeros(wait_s * RATE), response(), np.zeros(tail_s * RATE)]
    taps += noise * np.random.default_rng(2).standard_normal(len(taps))
    rooms = write(tmp_path / "a.wav", response(), response()), write(tmp_path / "b.wav", taps, flip * taps)
    clean, mended = (render(tmp_path, "takes", "--room", room, "--set", "room_mix=100", seconds=3)[0] for room in rooms)
    starts = [np.argmax(np.abs(played[0]) > 0.1 * np.abs(played).max()) for played in (clean, mended)]
    assert abs(starts[0] - starts[1]) < 0.002 * RATE and difference_db(*mended) < -80
    assert rms_db(mended) == pytest.approx(rms_db(clean), abs=0.2)
    assert rms_db(mended[:, -RATE // 2 :]) < rms_db(clean) - 70
    told = notes("render", "takes", "--room", rooms[1], "-o", tmp_path / "out.wav")
    assert said in told and bool(said) == bool(told)


def test_a_room_that_rings_too_long_is_refused(tmp_path):
    ringing = hiss(12 * RATE, 0.1) * 10 ** (-0.2 * np.arange(12 * RATE) / RATE)
    result = run("render", "takes", "--room", write(tmp_path / "cave.wav", ringing), "-o", tmp_path / "out.wav")
    assert result.returncode == 1 and "cave.wav: it rings for 12.0 s" in result.stderr
