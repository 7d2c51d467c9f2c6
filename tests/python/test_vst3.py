"""The conformance rows that depend on the format, for every plugin in the VST3 bundle."""

import base64
import contextlib
import hashlib
import json
import time

import mido
import numpy as np
import pytest
from suite import (
    RATE,
    Vst3,
    difference_db,
    instrument_id,
    note,
    plugin_names,
    record,
    render,
    rustle,
    stand_in,
    state_of,
)


@pytest.fixture(params=plugin_names())
def name(request):
    return request.param


@pytest.fixture(params=[name for name in plugin_names() if Vst3(name).plugin.is_instrument])
def instrument(request):
    return request.param


@pytest.fixture
def recorded(name, tmp_path):
    """The command line's audio and preset for a recording, which is then deleted."""
    source = record(tmp_path / "café 金属 🔔.wav")
    result = Vst3(name).expected(tmp_path, source, "--set", "gain=-3.3", "--seed", 77)
    source.unlink()
    return result


def test_row_01_a_note_starts_on_its_sample(instrument):
    host = Vst3(instrument)
    for at in (0, 511, 512, 1777):
        first = np.flatnonzero(np.abs(host.play([note((at + 0.25) / RATE)], buffer_size=512)[0]) > 1e-9)[0]
        assert 0 <= first - at - host.plugin.reported_latency_samples <= 2


def test_row_02_block_size_does_not_matter(name):
    host, notes = Vst3(name), [note(0.01), note(0.1234, 64, 60), note(0.3)]
    expected = host.play(notes, buffer_size=64)
    for size in (1, 333, 4096):
        assert difference_db(expected, host.play(notes, buffer_size=size)) < -90


def in_parts(host, count, between):
    """Half a second in several calls, beside the same in one."""
    whole, seconds, parts = host.play(), 0.5 / count, []
    host.plugin.reset()
    for index, part in enumerate(np.hsplit(stand_in([note()], 0.5, RATE), count)):
        is_effect, messages, reset = not host.plugin.is_instrument, [] if index else [note()], index == 0
        parts.append(host.plugin(part, RATE, reset=False) if is_effect else host.play(messages, seconds, reset=reset))
        between()
    # What an effect still holds is left out.
    length = whole.shape[1] - host.plugin.reported_latency_samples
    return whole[:, :length], np.hstack(parts)


def test_row_03_a_paced_render_is_the_same_as_a_bounce(name):
    assert difference_db(*in_parts(Vst3(name), 4, lambda: time.sleep(0.125))) < -90


def test_row_04_after_a_rate_change_it_equals_the_command_line(name, tmp_path):
    host = Vst3(name)
    for rate in (44100, 192000, 96000, 22050):
        assert difference_db(host.expected(tmp_path, rate=rate)[0], host.play(rate=rate)) < -90


def test_row_05_every_preset_equals_the_command_line(name, tmp_path):
    host = Vst3(name)
    for preset in rustle("presets", instrument_id(name)).splitlines():
        expected, document = host.expected(tmp_path, "--preset", preset)
        host.load(state_of(document))
        assert difference_db(expected, host.play()) < -90, preset


def test_row_05_a_parameter_set_by_the_host_equals_one_set_by_flag(name, tmp_path):
    host = Vst3(name, with_parameters=True)
    host.plugin.parameters["gain"].raw_value = (60 - 12.5) / 72
    assert difference_db(host.expected(tmp_path, "--set", "gain=-12.5")[0], host.play()) < -90


def test_rows_06_and_14_a_project_outlives_its_source(name, recorded):
    restored = Vst3(name)
    restored.plugin.raw_state = Vst3(name, recorded[1]).plugin.raw_state
    assert difference_db(recorded[0], restored.play()) < -90


def test_rows_07_and_18_bad_state_changes_no_sound_and_newer_state_is_kept(name, recorded):
    host = Vst3(name, recorded[1])
    saved = host.save()
    newer = state_of({**recorded[1], "rustle_format": 9999, "params": {"gain": -40}})
    for state in (saved[: len(saved) // 2], np.random.default_rng(0).bytes(5000), b"{}"):
        with contextlib.suppress(RuntimeError):
            host.load(state)
        assert host.save() == saved
    host.load(newer)
    assert host.save() == newer
    assert difference_db(recorded[0], host.play()) < -90


def test_row_08_a_note_rings_through_loads(instrument, tmp_path):
    host, other = Vst3(instrument), render(tmp_path, instrument_id(instrument), record(tmp_path / "other.wav"))[1]
    other["params"] = {}
    assert difference_db(*in_parts(host, 16, lambda: host.load(state_of(other)))) < -90


def test_row_09_random_settings_stay_finite_and_bounded(name):
    host, random = Vst3(name, with_parameters=True), np.random.default_rng(1)
    assert host.plugin.parameters
    for _ in range(40):
        for parameter in host.plugin.parameters.values():
            parameter.raw_value = np.clip(random.uniform(-0.2, 1.2), 0, 1)
        assert np.abs(host.play([note(velocity=127)], seconds=0.1, reset=False)).max() <= 1


def test_rows_10_and_11_a_flood_is_bounded_and_all_sound_off_gives_silence(instrument):
    flood = [note(n / 2000, n % 128, 127) for n in range(400)]
    audio = Vst3(instrument).play([*flood, mido.Message("control_change", control=120, time=0.25)], buffer_size=512)
    assert 0.1 < np.abs(audio).max() <= 1
    assert not audio[:, int(0.27 * RATE) :].any()


def test_row_12_many_instances_run_together():
    hosts = [[Vst3(name) for _ in range(4)] for name in plugin_names()]
    for first, *others in ([host.play() for host in own] for own in hosts):
        assert all(difference_db(first, audio) < -90 for audio in others)


def test_row_13_the_old_sound_plays_on_after_a_bad_file(name, recorded):
    text = b"Dear diary"
    source = {
        "name": "diary.wav",
        "sha256": hashlib.sha256(text).hexdigest(),
        "base64": base64.b64encode(text).decode(),
    }
    host = Vst3(name, {**recorded[1], "pending": {"sources": [source]}})
    assert difference_db(recorded[0], host.play()) < -90
    assert json.loads(json.loads(host.save())["fields"]["rustle"])["patch"] == recorded[1]["patch"]


def test_row_19_controllers_from_juce_are_those_of_a_file(instrument, tmp_path):
    moves = [mido.Message("control_change", control=number, value=90) for number in (1, 7, 10, 11)]
    messages = [*moves, mido.Message("pitchwheel", pitch=-5000), note()]
    mido.MidiFile(type=0, tracks=[mido.MidiTrack(m.copy(time=0) for m in messages)]).save(tmp_path / "notes.mid")
    host = Vst3(instrument)
    assert difference_db(host.expected(tmp_path, "--midi", tmp_path / "notes.mid")[0], host.play(messages)) < -90


def test_a_project_keeps_its_cues_and_a_damaged_one_is_kept_as_it_is(tmp_path):
    (tmp_path / "a.csv").write_text("seconds,foot\n0.1,left\n")
    _, document = render(tmp_path, "steps", "--cues", tmp_path / "a.csv")
    saved = json.loads(Vst3("Rustle Steps", document).save())
    assert json.loads(saved["fields"]["rustle"])["cues"] == document["cues"]
    document["cues"]["entries"][0]["cue"]["force"] = 7
    assert Vst3("Rustle Steps", document).save() == state_of(document)
