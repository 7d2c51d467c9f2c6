"""Transfer's models as ordinary ONNX files, its command line, and its life as a VST3 effect."""

import json
import os
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import pytest
import soundfile
from suite import RATE, ROOT, Vst3, bursts, difference_db, record, render, run, rustle

FACTORY = sorted((ROOT / "models" / "transfer").glob("*.onnx"))
LIBRARY = next(Path(onnxruntime.__file__).parent.glob("capi/*onnxruntime.*"))


def refusal(*arguments):
    result = run(*arguments)
    assert result.returncode != 0 and len(result.stderr.splitlines()) == 1, result.stderr
    return result.stderr


def level_db(audio):
    return 10 * np.log10(np.mean(audio**2) + 1e-30)


@pytest.fixture
def voice(tmp_path):
    soundfile.write(tmp_path / "voice.wav", bursts(1), RATE, subtype="FLOAT")
    return tmp_path / "voice.wav"


@pytest.mark.parametrize("path", FACTORY, ids=lambda path: path.stem)
def test_a_factory_model_is_valid_onnx_that_streams(path):
    onnx.checker.check_model(path, full_check=True)
    session, state = onnxruntime.InferenceSession(path), np.zeros((1, 1, 128), np.float32)
    controls = np.random.default_rng(0).random((40, session.get_inputs()[0].shape[1]), np.float32)
    whole = session.run(None, {"controls": controls, "state": state})[0]
    state = session.run(None, {"controls": controls[:25], "state": state})[1]
    assert difference_db(whole[25:], session.run(None, {"controls": controls[25:], "state": state})[0]) < -90


def test_the_library_is_used_when_named_and_a_wrong_one_is_explained(tmp_path, monkeypatch):
    expected = render(tmp_path, "transfer")[0]
    monkeypatch.setenv("RUSTLE_ONNXRUNTIME", str(LIBRARY))
    assert np.array_equal(render(tmp_path, "transfer")[0], expected)
    monkeypatch.setenv("RUSTLE_ONNXRUNTIME", str(tmp_path / "absent.so"))
    assert "RUSTLE_ONNXRUNTIME" in refusal("render", "transfer", "-o", tmp_path / "never.wav")


def test_a_learned_model_has_its_card_and_plays_from_a_curve(tmp_path):
    source, curve, model = record(tmp_path / "hit.wav"), tmp_path / "power.csv", tmp_path / "my model"
    curve.write_text("seconds;rpm\n0;3000\n1;500,5\n")
    controls = ["--control", f"Power={curve}", "--control", "loudness"]
    rustle("learn", "transfer", source, "-o", model, "--seconds", 1, *controls, "--credits", "Ünï", "--set", "pitch=3")
    onnx.checker.check_model(onnx.load_model_from_string(model.read_bytes()), full_check=True)
    card = json.loads(rustle("inspect", model, "--json"))
    assert (card["name"], card["credits"], card["rate"]) == ("hit", "Ünï", 44100)
    assert card["params"] == {"detail": 100, "pitch": 3}
    assert [control["name"] for control in card["controls"]] == ["loudness", "Power"]
    assert card["controls"][1]["range"] == [500.5, 3000]

    curve.write_text("0,0\n0.5,0\n0.5,100\n1,100\n")
    audio, document = render(tmp_path, "transfer", model, "--automate", f"control_1={curve}", seconds=1)
    assert not audio[:, : RATE * 2 // 5].any() and level_db(audio[:, RATE * 3 // 5 :]) > -20
    assert document["params"]["pitch"] == 3


def test_a_render_recalls_its_model_without_carrying_it(tmp_path, monkeypatch):
    first, again = tmp_path / "first.wav", tmp_path / "again.wav"
    rustle("render", "transfer", FACTORY[0], "-o", first, "--seconds", 0.2, "--seed", 5)
    monkeypatch.setenv("RUSTLE_HOME", str(tmp_path / "another computer"))
    rustle("render", "transfer", "--preset", first, "-o", again, "--seconds", 0.2, "--save-preset", tmp_path / "p")
    assert "base64" in json.loads((tmp_path / "p").read_text(encoding="utf-8"))["patch"]["model"]
    assert first.stat().st_size < 100_000 and np.array_equal(soundfile.read(first)[0], soundfile.read(again)[0])


def test_wrong_models_and_destinations_are_refused(tmp_path, voice):
    def saved(name, change):
        model = onnx.load(FACTORY[0])
        change(model)
        onnx.save(model, tmp_path / name)

    def with_entry(key, value):
        return lambda model: next(e for e in model.metadata_props if e.key == key).__setattr__("value", value)

    saved("bare.onnx", lambda model: model.ClearField("metadata_props"))
    saved("newer.onnx", with_entry("rustle.format_version", "2"))
    saved("other.onnx", with_entry("rustle.kind", "knock"))
    onnx.save(onnx.load(FACTORY[0]), tmp_path / "split.onnx", save_as_external_data=True, location="weights")
    (tmp_path / "cut.onnx").write_bytes(FACTORY[0].read_bytes()[:500_000])
    (tmp_path / "text.onnx").write_text("Dear diary")
    (tmp_path / "huge.onnx").write_bytes(FACTORY[0].read_bytes())
    os.truncate(tmp_path / "huge.onnx", 1 << 32)
    causes = {"bare": "no Rustle card", "newer": "newer Rustle", "other": "for knock", "split": "another file"}
    for name, cause in (causes | {"cut": "damaged", "text": "not an ONNX model", "huge": "limit"}).items():
        message = refusal("render", "transfer", tmp_path / f"{name}.onnx", "-o", tmp_path / "never.wav")
        assert f"{name}.onnx" in message and cause in message
    assert "for transfer" in refusal("render", "impact", FACTORY[0], "-o", tmp_path / "never.wav")
    assert "overwritten" in refusal("learn", "transfer", voice, "-o", voice)
    assert "does not learn from controls" in refusal("learn", "impact", voice, "-o", "x", "--control", "loudness")


def test_the_sidechain_and_calibration_have_flags(tmp_path, voice):
    direct = render(tmp_path, "transfer", "--input", voice, seconds=1)[0]
    side = render(tmp_path, "transfer", "--sidechain", voice, seconds=1)[0]
    assert difference_db(direct, side) < -90
    soundfile.write(voice, bursts(1) / 30, RATE, subtype="FLOAT")
    calibrated, document = render(
        tmp_path, "transfer", "--sidechain", voice, "--calibrate", "--set", "range=50", seconds=1
    )
    assert document["params"]["range"] == 50 and abs(level_db(calibrated) - level_db(direct)) < 6


def test_the_dry_signal_comes_through_the_vst3_unchanged_and_on_time():
    host = Vst3("Rustle Transfer", with_parameters=True)
    stereo = np.array([bursts(1), -0.5 * bursts(1)[::-1]], np.float32)
    host.plugin.parameters["mix"].raw_value = 0
    assert np.array_equal(host.plugin(stereo, RATE), stereo)
    assert 0 < host.plugin.reported_latency_samples < 0.006 * RATE
    assert np.array_equal(host.plugin(stereo[:1], RATE), stereo[:1])
