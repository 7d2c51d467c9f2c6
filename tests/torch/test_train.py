"""A tiny run of each trainer."""

import subprocess
import sys

import numpy as np
import pytest
import soundfile
from suite import ROOT, render
from train import main


def train(model, folder, out, *flags):
    main([model, str(folder), "-o", str(out), "--steps", "30", *flags])


@pytest.fixture
def folder(tmp_path):
    """Three hisses that die away, around 4 kHz."""
    random, time = np.random.default_rng(0), np.arange(15_000) / 44_100
    for index in range(3):
        spectrum = np.fft.rfft(random.standard_normal(len(time)))
        band = np.fft.irfft(spectrum * (0.003 + (np.abs(np.fft.rfftfreq(len(time), 1 / 44_100) - 4000) < 1000)))
        (tmp_path / "audio").mkdir(exist_ok=True)
        soundfile.write(tmp_path / "audio" / f"{index}.wav", 0.4 * band * np.exp(-18 * time), 44_100)
    return tmp_path / "audio"


@pytest.mark.parametrize("model", ["transfer", "steps"])
def test_a_trained_model_plays_the_spectrum_of_its_recordings(model, folder, tmp_path):
    train(model, folder, tmp_path / "model.onnx", "--credits", "Someone")
    audio, document = render(tmp_path, model, tmp_path / "model.onnx")
    power = np.abs(np.fft.rfft(audio[0], 48_000)) ** 2
    assert power[2800:5200].sum() > 0.85 * power.sum() and 0.03 < np.abs(audio).max() < 0.9
    assert document["patch"]["credits"] == "Someone"


def test_a_resumed_run_equals_a_whole_one_and_another_seed_does_not(folder, tmp_path):
    whole, resumed = tmp_path / "whole.onnx", tmp_path / "resumed.onnx"
    train("steps", folder, whole)
    command = [sys.executable, ROOT / "training/train.py", "steps", folder, "-o", resumed, "--steps", "30"]
    subprocess.run([*command, "--stop-after", "11"], check=True)
    assert not resumed.exists()
    with pytest.raises(SystemExit, match="other recordings or flags"):
        train("steps", folder, resumed, "--seed", "1")
    train("steps", folder, resumed)
    assert resumed.read_bytes() == whole.read_bytes() and not resumed.with_suffix(".checkpoint").exists()
    train("steps", folder, resumed, "--seed", "1")
    assert resumed.read_bytes() != whole.read_bytes()


def taps(path, hz, times):
    time = np.arange(4096) / 8000
    path.parent.mkdir(parents=True, exist_ok=True)
    rings = [np.sin(2 * np.pi * hz * (time - at)) * np.exp(-40 * np.abs(time - at)) * (time >= at) for at in times]
    soundfile.write(path, 0.5 * np.sum(rings, 0), 8000)


def test_a_whole_action_model_plays_by_the_labels_in_its_file(tmp_path):
    taps(tmp_path / "set/angry/1.wav", 300, [0, 0.1, 0.2])
    taps(tmp_path / "set/postman/1.wav", 900, [0])
    flags = ["--size", "2", "--length", "4096", "--rate", "8000", "--batch", "4", "--steps", "10"]
    train("knock", tmp_path / "set", tmp_path / "m.onnx", *flags)
    angry, postman, unknown = (
        render(tmp_path, "knock", tmp_path / "m.onnx", "--set", f"emotion={label}", "variation=0", seconds=0.7)[0][0]
        for label in ("anger", "postman", "fear")
    )
    assert np.array_equal(angry, unknown) and np.abs(angry - postman).max() > 0.01
    assert np.abs(angry[:24_000]).max() > 0.05 and not angry[26_000:].any()
    with pytest.raises(SystemExit, match="lower --size"):
        train("knock", tmp_path / "set", tmp_path / "m.onnx", "--size", "40")


def test_a_generator_of_knocks_learns_each_doors_pitch(tmp_path):
    for door, hz in [("oak", 200), ("tin", 1700)]:
        taps(tmp_path / "set" / door / "1.wav", hz, [0.01])
    train("knocks", tmp_path / "set", tmp_path / "m.onnx", "--size", "8", "--steps", "120")
    for door, share in [("oak", pytest.approx(1, abs=0.2)), ("tin", pytest.approx(0, abs=0.4))]:
        power = (
            np.abs(np.fft.rfft(render(tmp_path, "knock", tmp_path / "m.onnx", "--set", f"door={door}")[0][0], 48_000))
            ** 2
        )
        assert power[:700].sum() / power.sum() == share


@pytest.mark.parametrize(
    ("model", "flags"), [("morph", ["--size", "32"]), ("rave", ["--size", "2", "--latent", "8", "--batch", "2"])]
)
def test_morph_plays_either_autoencoder(model, flags, folder, tmp_path):
    train(model, folder, tmp_path / "m.onnx", *flags)
    plain, decoded, edited = (
        render(tmp_path, "morph", tmp_path / "m.onnx", folder / "0.wav", "--set", "variation=0", setting)[0][0]
        for setting in ("tail=0", "resynthesis=100", "dimension_1=100")
    )
    factory = render(tmp_path, "morph", folder / "0.wav", "--set", "variation=0")[0][0]
    assert np.allclose(plain, factory, atol=1e-5) and decoded.any()
    assert not np.allclose(plain, decoded, atol=1e-3) and not np.array_equal(plain, edited)


def test_a_generator_of_takes_trains_exports_and_plays_new_ones(folder, tmp_path):
    (folder / "2.wav").unlink()
    train("takes", folder, tmp_path / "m.onnx", "--size", "4", "--steps", "20")
    first, second = (render(tmp_path, "takes", tmp_path / "m.onnx", "--set", f"take={n}")[0][0] for n in (1, 2))
    assert first.any() and abs(np.corrcoef(first, second)[0, 1]) < 0.9


def test_generated_layers_keep_their_attacks_and_their_places(tmp_path):
    random, time = np.random.default_rng(0), np.arange(6000) / 44_100
    (tmp_path / "layers").mkdir()
    for name, delay, rise_s in [("a", 0, 0.0002), ("b", 8820, 0.03)]:
        layer = random.standard_normal(len(time)) * np.minimum(time / rise_s, np.exp(-90 * (time - rise_s)))
        soundfile.write(tmp_path / "layers" / f"{name}.wav", np.pad(0.15 * layer, (delay, 0)), 44_100)
    train("takes", tmp_path / "layers", tmp_path / "m.onnx", "--size", "4", "--steps", "20")
    take = render(tmp_path, "takes", tmp_path / "m.onnx", "--set", "variation=0")[0][0]
    level = np.sqrt(np.convolve(take**2, np.hanning(240), "same"))
    by_ms = level[::48]
    assert np.argmax(level > 0.85 * level[:9000].max()) < 4 * 48
    # The second is silent until 200 ms, and then swells as its recording does.
    assert by_ms[196] < 0.02 * by_ms[220] < by_ms[204] < 0.4 * by_ms[220]


def test_the_compact_wavegan_trains_on_the_public_sets_layout_and_plays_new_actions(tmp_path):
    for emotion, times in [("Anger", [0, 0.12, 0.24]), ("Sadness", [0])]:
        for number in (1, 2):
            taps(tmp_path / "set" / emotion / f"{emotion.lower()}_{number}.wav", 300, times)
    (tmp_path / "set/Anger/._anger_1.wav").write_bytes(b"what macOS leaves in an archive")
    train("actions", tmp_path / "set", tmp_path / "m.onnx", "--size", "4", "--batch", "2", "--steps", "6")
    angry, sad, other = (
        render(tmp_path, "knock", tmp_path / "m.onnx", "--set", f"emotion={emotion}", "--seed", seed)[0][0]
        for emotion, seed in [("anger", "1"), ("sadness", "1"), ("anger", "2")]
    )
    assert angry.any() and not np.allclose(angry, sad, atol=1e-4) and not np.allclose(angry, other, atol=1e-4)
