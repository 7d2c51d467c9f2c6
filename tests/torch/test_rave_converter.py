"""The converter of RAVE exports, on small models that the published package itself made and ran."""

import os
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import pytest
import soundfile
from convert_rave import main
from networks import export
from suite import render

# Each with the package's configurations, and what export_rave.py is to do.
EXPORTS = {
    "first": "v1:recorded",
    "first_streaming": "v1:streaming",
    "small": "v2_small:recorded,48k",
    "third": "v3+causal:recorded",
    "third_streaming": "v3+causal:streaming",
    "stereo": "v1:stereo",
}
# The samples of a band in each of the noise synthesiser's frames.
NOISE_FRAMES = {"first": 64, "small": 8}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    cases = [f"{name}:{recipe}" for name, recipe in EXPORTS.items()]
    subprocess.run([sys.executable, Path(__file__).with_name("export_rave.py"), folder, *cases], check=True)
    (folder / "hits").mkdir()
    random, time = np.random.default_rng(0), np.arange(12_000) / 44_100
    for index, hz in enumerate([150, 700, 3000]):
        hit = (np.sin(2 * np.pi * hz * time) + 0.3 * random.standard_normal(len(time))) * np.exp(-20 * time)
        soundfile.write(folder / "hits" / f"{index}.wav", 0.3 * hit, 44_100)
    return folder


def convert(made, source, out, steps=0):
    main([str(source), str(made / "hits"), "-o", str(out), "--steps", str(steps)])


def error_db(model, made, name):
    """From sound to sound, with the noise that the package drew, against what the package made of it."""
    recorded, session = np.load(made / f"{name}.npz"), onnxruntime.InferenceSession(model.SerializeToString())
    inputs = {"sound": recorded["sound"], "latent": 0 * recorded["latent"]}
    if name in NOISE_FRAMES:
        by_band = recorded["drawn"].reshape(-1, 16, NOISE_FRAMES[name]).transpose(1, 2, 0)
        inputs["noise"] = np.float32(3**0.5) * by_band.reshape(1, -1, recorded["latent"].shape[2])
    (latent,) = session.run(["encoded"], inputs)
    (decoded,) = session.run(["decoded"], inputs | {"latent": latent})
    (deaf,) = session.run(["decoded"], inputs)
    # Against the part that comes from the latent, so that an encoder or a decoder that did nothing would fail.
    return 20 * np.log10(np.linalg.norm(decoded - recorded["decoded"]) / np.linalg.norm(decoded - deaf))


@pytest.mark.parametrize("name", ["first", "first_streaming", "small", "third", "third_streaming"])
def test_a_converted_model_computes_what_the_package_did(name, made, tmp_path):
    convert(made, made / f"{name}.ts", tmp_path / "m.onnx")
    assert error_db(onnx.load(tmp_path / "m.onnx"), made, name.removesuffix("_streaming")) < -40


def test_weights_of_8_bits_stay_near_and_play(made, tmp_path, monkeypatch):
    convert(made, made / "third.ts", tmp_path / "m.onnx")
    model = onnx.load(tmp_path / "m.onnx")
    size = model.ByteSize()
    monkeypatch.setattr(export, "LARGE_KERNEL", 700)
    export.round_to_bytes(model)
    export.save(model, tmp_path / "bytes.onnx", "Bytes", "")
    assert model.ByteSize() < 0.85 * size and -60 < error_db(model, made, "third") < -25


def test_the_controls_are_found_from_the_folder_and_morph_plays_them(made, tmp_path, capsys):
    convert(made, made / "small.ts", tmp_path / "m.onnx", steps=20)
    found, idle = (
        float(word.rstrip(".")) for word in capsys.readouterr().out.splitlines()[-1].split() if word[0].isdigit()
    )
    assert found < idle and export.read_card(onnx.load(tmp_path / "m.onnx"))["rate"] == 48_000
    plain, decoded, louder = (
        render(tmp_path, "morph", tmp_path / "m.onnx", made / "hits/1.wav", "--set", "variation=0", setting)[0][0]
        for setting in ("tail=0", "resynthesis=100", "volume=100")
    )
    assert decoded.any() and not np.allclose(plain, decoded, atol=1e-3) and louder.std() > plain.std()


class Planted:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


def altered(source, out, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return out


def test_nothing_in_the_file_is_run(made, tmp_path):
    marker = tmp_path / "ran"
    planted = altered(
        made / "first.ts",
        tmp_path / "a.ts",
        lambda name, data: pickle.dumps(Planted(marker)) if name.endswith("/data.pkl") else data,
    )
    with pytest.raises(SystemExit, match=r"asks to run \w+.mkdir"):
        convert(made, planted, tmp_path / "m.onnx")
    call = f"= __import__('os').mkdir({str(marker)!r})".encode()
    planted = altered(
        made / "first.ts",
        tmp_path / "b.ts",
        lambda name, data: data.replace(b"= (16,)", call) if name.endswith(".py") else data,
    )
    with pytest.raises(SystemExit):
        convert(made, planted, tmp_path / "m.onnx")
    assert not marker.exists() and not (tmp_path / "m.onnx").exists()


def test_what_cannot_be_converted_is_refused_with_its_cause(made, tmp_path):
    (tmp_path / "text.ts").write_text("export const rave = 1;")
    short = altered(made / "first.ts", tmp_path / "short.ts", lambda name, data: data[:8] if "/data/" in name else data)
    for source, cause in [
        (made / "stereo.ts", "2 channels"),
        (tmp_path / "text.ts", "not a TorchScript export"),
        (tmp_path / "absent.ts", "No such file"),
        (short, "damaged"),
    ]:
        with pytest.raises(SystemExit, match=cause):
            convert(made, source, tmp_path / "m.onnx")
    with pytest.raises(SystemExit, match="not a folder with sound"):
        main([str(made / "first.ts"), str(tmp_path), "-o", str(tmp_path / "m.onnx")])
