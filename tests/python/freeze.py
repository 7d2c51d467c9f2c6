"""Freezes what this version stores, as tests/frozen/VERSION. Every later version must open it.

Usage: freeze.py VERSION
"""

import json
import lzma
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from suite import ROOT, Vst3, instrument_id, plugin_names, rustle

MODELS = ["transfer/wind", "steps/wood", "knock/doors", "morph/autoencoder", "takes/gravel", "elements/pour"]
SETTINGS = ["--set", "gain=-2.5", "seed=41", "room=closet"]


def octaves_db(instrument, file):
    """What a preset or a model sounds like."""
    with tempfile.TemporaryDirectory() as scratch:
        rustle("render", instrument, file, "--seconds", "1", "-o", Path(scratch, "out.wav"))
        power = np.abs(np.fft.rfft(soundfile.read(Path(scratch, "out.wav"))[0][:, 0])) ** 2
    octaves = np.add.reduceat(power[:16_000], 125 * 2 ** np.arange(7))
    return 10 * np.log10(octaves + 1e-5 * octaves.max())


def identity(name):
    """What hosts and scripts know a plugin by."""
    params = json.loads(rustle("params", instrument_id(name), "--json"))
    class_id = Vst3(name).plugin.preset_data[8:40].decode()
    return {"vst3": class_id} | {param["id"]: param.get("choices") or [param["min"], param["max"]] for param in params}


def main(folder):
    facts = {}
    folder.mkdir(parents=True)
    for model in MODELS:
        shutil.copy(ROOT / "models" / f"{model}.onnx", folder / f"{model.split('/')[0]}.onnx")
    with tempfile.TemporaryDirectory() as scratch:
        hit, path, preset = Path(scratch, "hit.flac"), Path(scratch, "path.csv"), Path(scratch, "preset.rustle")
        time = np.arange(8000) / 22_050
        soundfile.write(
            hit, np.exp(-14 * time) * np.random.default_rng(0).normal(0.4 * np.sin(3000 * time), 0.05), 22_050
        )
        path.write_text("".join(f"{frame / 24},0,{abs(np.cos(frame / 4))},0\n" for frame in range(24)))
        for name in plugin_names():
            instrument = instrument_id(name)
            sources = [hit, path] if instrument == "motion" else [hit]
            rustle(
                "render",
                instrument,
                *sources,
                *SETTINGS,
                "--learn-seconds",
                "0.01",
                "--save-preset",
                preset,
                "-o",
                Path(scratch, "out.wav"),
            )
            state = Vst3(name, json.loads(preset.read_text())).save()
            for kind, content in {"rustle": preset.read_bytes(), "state": state}.items():
                (folder / f"{instrument}.{kind}.xz").write_bytes(lzma.compress(content))
            sounds = {
                file.suffix: octaves_db(instrument, file).round(1).tolist()
                for file in [preset, *folder.glob(f"{instrument}.onnx")]
            }
            facts[name] = {"ids": identity(name), "octaves_db": sounds}
    (folder / "facts.json").write_text(
        "{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(own)}" for name, own in facts.items()) + "\n}\n"
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(ROOT / "tests" / "frozen" / sys.argv[1])
