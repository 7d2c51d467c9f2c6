"""A file's channels go where its tracks' names, or its header, say."""

import struct

import numpy as np
import pyloudnorm
import pytest
import soundfile
from suite import RATE, difference_db, notes, render, rustle
from test_intake import hiss, hit, knocks, rms_db, write


def polywav(path, tracks, mask=None):
    """From each track's name and samples. Its iXML comes last, lists them backwards, and is not quite XML."""
    soundfile.write(path, np.column_stack(list(tracks.values())), RATE, "PCM_24", format="WAVEX" if mask else "WAV")
    entries = [
        f"<TRACK><CHANNEL_INDEX>{place + 4}</CHANNEL_INDEX><INTERLEAVE_INDEX>{place}</INTERLEAVE_INDEX>"
        f"<NAME>{name}</NAME></TRACK>"
        for place, name in enumerate(tracks, 1)
    ]
    xml = f"<BWFXML><NOTE>R&D</NOTE><TRACK_LIST>{''.join(entries[::-1])}</TRACK_LIST></BWFXML>".encode().ljust(
        4000, b"\0"
    )
    wav = bytearray(path.read_bytes() + b"iXML" + struct.pack("<I", len(xml)) + xml)
    wav[4:8] = struct.pack("<I", len(wav) - 8)
    if mask:
        struct.pack_into("<I", wav, wav.index(b"fmt ") + 28, mask)
    path.write_bytes(wav)
    return path


def balance_db(audio):
    return np.clip(rms_db(audio[0]) - rms_db(audio[1]), -30, 30)


LEFT, CENTRE, RIGHT = 30, 0, -30
FILM = "L,C,R,Ls,Rs,LFE"
CASES = [
    # The names, the gain of the sound on each track that has it, and where it should be heard.
    (FILM, {"C": 1}, CENTRE),
    (FILM, {"R": 1}, RIGHT),
    (FILM, {"Ls": 1}, LEFT),
    ("Left,Center,Right,Left Side,Right Side,Left Rear,Right Rear,Sub", {"Right Side": 1}, RIGHT),
    ("W,Y,Z,X", {"W": 1, "Y": -1}, RIGHT),
    ("W,Y,Z,X", {"W": 1, "X": 1}, CENTRE),
    ("W,X,Y,Z", {"W": 0.5**0.5, "Y": 1}, LEFT),
    ("MixL,MixR,Ambi W,Ambi Y,Ambi Z,Ambi X", {"Ambi W": 1, "Ambi Y": 1}, LEFT),
    ("Boom,Lav 1,Lav 2,Plant", {"Boom": 1}, CENTRE),
    ("Boom,XY L,XY R", {"XY L": 1}, LEFT),
    ("Mid,Side", {"Mid": 0.5, "Side": -0.5}, RIGHT),
]


def tracks_of(names, gains, samples):
    return {name: gains.get(name, 0) * samples for name in names.split(",")}


@pytest.mark.parametrize(("names", "gains", "side"), CASES)
def test_a_sound_is_heard_where_its_tracks_name_says(tmp_path, names, gains, side):
    path = polywav(tmp_path / "T001.wav", tracks_of(names, gains, hit()))
    for flags in [
        ("takes", path, "--set", "variation=0"),
        ("transfer", "--input", path, "--set", "mix=0"),
        ("knock", "--room", path, "--set", "room_mix=100"),
    ]:
        played, _ = render(tmp_path, *flags)
        assert balance_db(played) == pytest.approx(side, abs=1) and rms_db(played) > -60, flags[:2]


@pytest.mark.parametrize("instrument", ["impact", "knock", "morph", "motion"])
def test_film_order_has_its_centre_in_the_centre_whatever_the_mask_says(tmp_path, instrument):
    path = polywav(tmp_path / "a.wav", tracks_of(FILM, {"C": 1}, hit()), mask=0x3F)
    assert balance_db(render(tmp_path, instrument, path, "--set", "variation=0")[0]) == pytest.approx(0, abs=1)


def test_texture_writes_film_order_in_wavs(tmp_path):
    levels = dict(zip(FILM.split(","), [-20, -26, -23, -32, -35, -29], strict=True))
    noise = hiss((6, 3 * RATE), 1.0)
    tracks = {name: 10 ** (db / 20) * samples for (name, db), samples in zip(levels.items(), noise, strict=True)}
    played, _ = render(tmp_path, "texture", polywav(tmp_path / "a.wav", tracks), seconds=2)
    heard = [rms_db(channel) - rms_db(played[0]) for channel in played]
    assert heard == pytest.approx([0, -3, -6, -9, -12, -15], abs=0.5)


@pytest.mark.parametrize("instrument", ["impact", "motion", "transfer"])
def test_an_input_on_one_track_of_many_is_as_loud_as_alone(tmp_path, instrument):
    many = polywav(tmp_path / "many.wav", tracks_of("Lav 1,Lav 2,Lav 3,Boom,Plant,Car", {"Boom": 1}, knocks()))
    alone = write(tmp_path / "alone.wav", knocks())
    assert difference_db(*(render(tmp_path, instrument, "--input", path, seconds=2)[0] for path in (alone, many))) < -50


def test_a_guess_is_told_and_the_name_can_correct_it(tmp_path):
    def told(name, channels):
        path = write(tmp_path / name, *hiss((channels, RATE), 0.1), format="WAVEX")
        wav = bytearray(path.read_bytes())
        struct.pack_into("<I", wav, wav.index(b"fmt ") + 28, 0)
        path.write_bytes(wav)
        return notes("render", "texture", path, "--seconds", 0.1, "-o", tmp_path / "out.wav")

    assert "a.wav: it does not say what its 4 channels are, so they are taken for AmbiX" in told("a.wav", 4)
    assert "taken for L R C LFE Ls Rs" in told("b.wav", 6)
    assert "taken for" not in told("a poly.wav", 4) + told("a ambix.wav", 4)


def test_loudness_weighs_only_the_side_speakers_of_7_1_4(tmp_path):
    names = ["L", "R", "C", "LFE", "Lrs", "Rrs", "Lss", "Rss", "Ltf", "Rtf", "Ltr", "Rtr"]
    path = polywav(tmp_path / "a.wav", dict(zip(names, hiss((12, 3 * RATE), 0.05), strict=True)))
    rustle("render", "texture", path, "--seconds", 4, "--loudness", -23, "-o", tmp_path / "out.wav")
    alone = [
        pyloudnorm.Meter(RATE).integrated_loudness(channel) for channel in soundfile.read(tmp_path / "out.wav")[0].T
    ]
    weights = [1, 1, 1, 0, 1, 1, 1.41, 1.41, 1, 1, 1, 1]
    assert 10 * np.log10(np.dot(weights, 10 ** (np.array(alone) / 10))) == pytest.approx(-23, abs=0.1)
