"""The forms that scripts depend on."""

import json
import signal
import subprocess
import sys
import time

import mido
import numpy as np
import pytest
import soundfile
from suite import RATE, RUSTLE, difference_db, record, render, run, rustle


@pytest.mark.parametrize(("bits", "subtype"), [("16", "PCM_16"), ("24", "PCM_24"), ("32f", "FLOAT")])
def test_length_rate_and_depth(tmp_path, bits, subtype):
    rustle("render", "IMPACT", "-o", tmp_path / "a.wav", "--seconds", 0.25, "--rate", 96000, "--bits", bits)
    info = soundfile.info(tmp_path / "a.wav")
    assert (info.frames, info.samplerate, info.channels, info.subtype) == (24000, 96000, 2, subtype)


def test_the_file_ends_with_the_sound_or_with_the_input(tmp_path):
    source, out = record(tmp_path / "hit.wav"), tmp_path / "a.wav"
    rustle("render", "impact", source, "-o", out)
    audio = soundfile.read(out)[0]
    assert np.abs(audio[-100:]).max() < 1e-4 < np.abs(audio[-RATE // 2 :]).max()
    rustle("render", "impact", "--input", source, "-o", out)
    assert soundfile.info(out).frames == RATE


def test_takes_differ_and_a_seed_repeats_them(tmp_path):
    def takes(folder, seed):
        rustle("render", "impact", "-o", tmp_path / folder, "--takes", 3, "--seed", seed, "--seconds", 0.2)
        return [soundfile.read(file)[0] for file in sorted((tmp_path / folder).iterdir())]

    first, again, other = takes("a", 1), takes("b", 1), takes("c", 2)
    assert len(first) == 3 and np.array_equal(first, again)
    assert difference_db(first[0], first[1]) > -20 and difference_db(first[0], other[0]) > -20


def test_takes_that_repeat_each_other_get_a_note(tmp_path):
    def note(variation):
        arguments = ["--set", f"variation={variation}", "--takes", 3, "--seconds", 0.2]
        return run("render", "impact", *arguments, "-o", tmp_path / str(variation)).stderr

    assert "2 of the 3 takes repeat another exactly" in note(0) and "repeat" not in note(50)


def test_midi_notes_land_on_time(tmp_path):
    track = [mido.MetaMessage("set_tempo", tempo=250000), mido.Message("note_on", note=60, velocity=100, time=480)]
    mido.MidiFile(tracks=[mido.MidiTrack(track)], ticks_per_beat=480).save(tmp_path / "a.mid")
    assert np.flatnonzero(render(tmp_path, "impact", "--midi", tmp_path / "a.mid")[0][0])[0] == RATE // 4


def test_a_curve_moves_its_parameter(tmp_path):
    (tmp_path / "gain.csv").write_text("seconds,dB\n0,0\n0.2,0\n0.2,-20\n")
    plain, moved = (
        render(tmp_path, "impact", *flags)[0] for flags in ([], ["--automate", f"Gain={tmp_path}/gain.csv"])
    )
    assert difference_db(plain[:, :9600], moved[:, :9600]) < -90
    assert difference_db(0.1 * plain[:, 14400:], moved[:, 14400:]) < -50


def test_every_listed_default_can_be_set(tmp_path):
    listed = json.loads(rustle("params", "impact", "--json"))
    flags = [flag for param in listed for flag in ("--set", f"{param['name'].upper()}={param['default']}")]
    assert render(tmp_path, "impact", *flags)[1] == render(tmp_path, "impact")[1]


def test_a_preset_lends_a_source_its_parameters_and_no_drawing(tmp_path):
    source, preset = record(tmp_path / "bell.wav"), tmp_path / "drawn.rustle"
    plain, document = render(tmp_path, "impact", source, "--set", "action=scrape")
    document["patch"]["data"]["stroke"] = {"points": [[0, 0.1], [1, 0.2]]}
    preset.write_text(json.dumps(document), encoding="utf-8")
    assert not np.array_equal(plain, render(tmp_path, "impact", "--preset", preset)[0])
    assert np.array_equal(plain, render(tmp_path, "impact", source, "--preset", preset)[0])


def test_a_learned_model_is_a_source_a_preset_and_a_user_preset(tmp_path):
    model = tmp_path / "home/Presets/impact/My Bell.rustle"
    rustle("learn", "impact", record(tmp_path / "bell.wav"), "-o", model, "--credits", "Me & <you>")
    facts = json.loads(rustle("inspect", model, "--json"))
    assert (facts["name"], facts["credits"], facts["sources"]) == ("bell", "Me & <you>", [])
    assert rustle("presets", "impact").splitlines()[-1] == "My Bell"
    first, *others = (
        render(tmp_path, "impact", *how)[0] for how in ([model], ["--preset", model], ["--preset", "my bell"])
    )
    assert all(np.array_equal(first, other) for other in others)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "size=5"], ["--set size=5", "25 to 400"]),
        (["--set", "colour=red"], ["colour", "it has size"]),
        (["--set", "size"], ["--set size", "PARAM=VALUE"]),
        (["--preset", "Kazoo"], ["--preset", "Kazoo"]),
        (["--automate", "size=none.csv"], ["none.csv", "no such file"]),
        (["--midi", __file__], ["--midi", "not a MIDI file"]),
        (["--seconds", "-1"], ["--seconds"]),
        (["--rate", "5"], ["--rate"]),
        (["--bits", "12"], ["--bits", "32f"]),
        (["--takes", "0"], ["--takes"]),
        (["--loud"], ["--loud"]),
        (["."], ["folder"]),
    ],
)
def test_an_error_is_one_line_and_leaves_nothing(tmp_path, arguments, words):
    result = run("render", "impact", "-o", tmp_path / "new/a.wav", *arguments)
    assert result.returncode != 0 and len(result.stderr.splitlines()) == 1
    assert all(word in result.stderr for word in words), result.stderr
    assert not list(tmp_path.iterdir())


def test_a_source_is_never_overwritten(tmp_path):
    source = record(tmp_path / "hit.wav")
    before = source.read_bytes()
    assert "also an input" in run("render", "impact", source, "-o", source).stderr
    assert "would be overwritten" in run("learn", "impact", record(tmp_path / "other.wav"), "-o", source).stderr
    assert "would be overwritten" in run("render", "impact", "-o", tmp_path / "a.wav", "--save-preset", source).stderr
    assert source.read_bytes() == before and not (tmp_path / "a.wav").exists()


def test_one_flag_takes_several_pairs(tmp_path):
    params = render(tmp_path, "impact", "--set", "size=150", "decay=50", record(tmp_path / "a=b.wav"))[1]["params"]
    assert (params["size"], params["decay"]) == (150, 50)


def test_takes_of_an_input_differ(tmp_path):
    rustle("render", "impact", "--input", record(tmp_path / "hit.wav"), "--takes", 2, "-o", tmp_path / "takes")
    assert difference_db(*(soundfile.read(file)[0] for file in (tmp_path / "takes").iterdir())) > -20


@pytest.mark.posix
@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_an_interrupt_leaves_nothing(tmp_path):
    command = [RUSTLE, "render", "impact", "--set", "action=scrape", "--seconds", "3600", "-o", tmp_path / "long.wav"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not list(tmp_path.iterdir()):
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 1 and not list(tmp_path.iterdir())
