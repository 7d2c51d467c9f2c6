"""Freezes what this version stores and promises, as tests/frozen/VERSION. Every later version must keep to it.

Usage: freeze.py VERSION
"""

import json
import lzma
import re
import shutil
import struct
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np
import soundfile
from suite import ROOT, Vst3, instrument_id, plugin_names, rustle

FROZEN = ROOT / "tests" / "frozen"
HEADER = ROOT / "c" / "include" / "rustle.h"
# One of each kind.
MODELS = [
    "transfer/water-splash",
    "steps/wood",
    "steps/grounds/carpet",
    "knock/doors",
    "knock/actions",
    "morph/autoencoder",
    "morph/rave",
    "takes/jump",
    "texture/brook",
    "elements/pour",
]
SETTINGS = ["--set", "gain=-2.5", "seed=41"]
WITHOUT_CUES = ["texture", "elements"]


def octaves_db(instrument, file):
    """What a preset, a model or a render sounds like."""
    sound = ["--preset", file] if file.suffix == ".wav" else [file]
    with tempfile.TemporaryDirectory() as scratch:
        rustle("render", instrument, *sound, "--seconds", "1", "-o", Path(scratch, "out.wav"))
        power = np.abs(np.fft.rfft(soundfile.read(Path(scratch, "out.wav"))[0][:, 0])) ** 2
    octaves = np.add.reduceat(power[:16_000], 125 * 2 ** np.arange(7))
    return 10 * np.log10(octaves + 1e-5 * octaves.max())


def identity(name):
    """What hosts and scripts know a plugin by."""
    params = json.loads(rustle("params", instrument_id(name), "--json"))
    class_id = Vst3(name).plugin.preset_data[8:40].decode()
    return {"vst3": class_id} | {param["id"]: param.get("choices") or [param["min"], param["max"]] for param in params}


def factory_presets():
    """Their names, by instrument."""
    instruments = json.loads(rustle("instruments", "--json"))
    return {own["id"]: [preset["name"] for preset in own["presets"]] for own in instruments}


def flags():
    """Those of the command line, by command."""
    commands = set(re.findall(r"^  ([a-z]+)  ", rustle("--help"), re.M)) - {"help"}
    pattern = re.compile(r"^ +(?:(-\w), )?(-[-\w]+)", re.M)
    found = {command: pattern.findall(rustle(command, "--help")) for command in sorted(commands)}
    return {command: [flag for pair in pairs for flag in pair if flag] for command, pairs in found.items()}


def document_of(render):
    """The preset that a rendered WAV file carries."""
    content, start = render.read_bytes(), 12
    while True:
        name, size = struct.unpack_from("<4sI", content, start)
        if name == b"rstl":
            return json.loads(zlib.decompress(content[start + 8 : start + 8 + size]))
        start += 8 + size + size % 2


def write_sources(folder):
    """A hit, a path through the air, an impulse response and two cues."""
    time, noise = np.arange(8000) / 22_050, np.random.default_rng(0).standard_normal(8000)
    soundfile.write(folder / "hit.flac", np.exp(-14 * time) * (0.4 * np.sin(3000 * time) + 0.05 * noise), 22_050)
    soundfile.write(folder / "room.wav", (0.2 * np.exp(-60 * time) * noise)[:2000], 22_050)
    (folder / "path.csv").write_text("".join(f"{frame / 24},0,{abs(np.cos(frame / 4))},0\n" for frame in range(24)))
    (folder / "cues.csv").write_text("seconds,force\n0.05,0.9\n0.45,0.5\n")


def write_files(name, sources, folder):
    """A user's preset, the same in a project and baked, and a render of cues with the first factory preset."""
    instrument = instrument_id(name)
    preset, state, baked, render = (folder / f"{instrument}.{kind}" for kind in ("rustle", "state", "baked", "wav"))
    own = [sources / "hit.flac", *([sources / "path.csv"] if instrument == "motion" else [])]
    options = ["--room", sources / "room.wav", "--learn-seconds", "0.01", "--save-preset", preset]
    rustle("render", instrument, *own, *SETTINGS, *options, "-o", sources / "out.wav")
    state.write_bytes(Vst3(name, json.loads(preset.read_text())).save())
    rustle("bake", preset, "-o", baked)
    small = ["--rate", "8000", "--bits", "16", "--channels", "1", "--seconds", "1"]
    cues = [] if instrument in WITHOUT_CUES else ["--cues", sources / "cues.csv"]
    rustle("render", instrument, *SETTINGS, *cues, *small, "-o", render)


def copy_new_models(folder):
    """A model that an earlier release froze is checked there."""
    known = {file.read_bytes() for file in FROZEN.glob("*/*.onnx")}
    for model in MODELS:
        file = ROOT / "models" / f"{model}.onnx"
        if file.read_bytes() not in known:
            shutil.copy(file, folder / f"{model.split('/')[0]}.{file.name}")


def factory_projects(scratch):
    """What a render of each factory preset stores. That only names the sound, so Rustle must go on having it."""
    render, preset, projects = scratch / "factory.wav", scratch / "factory.rustle", {}
    for instrument, names in factory_presets().items():
        for name in names:
            rustle("render", instrument, "--preset", name, "--seconds", "0.1", "-o", render)
            document = document_of(render)
            preset.write_text(json.dumps(document))
            sound = octaves_db(instrument, preset).round(3).tolist()
            projects[f"{instrument}: {name}"] = {"document": document, "octaves_db": sound}
    return projects


def write_by_line(path, table):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def compress(file):
    file.with_name(f"{file.name}.xz").write_bytes(lzma.compress(file.read_bytes()))
    file.unlink()


def main(folder, scratch):
    folder.mkdir()
    write_sources(scratch)
    copy_new_models(folder)
    facts, presets = {}, factory_presets()
    for name in plugin_names():
        instrument = instrument_id(name)
        write_files(name, scratch, folder)
        played = [file for file in sorted(folder.glob(f"{instrument}.*")) if file.suffix != ".state"]
        sounds = {file.name.removeprefix(instrument): octaves_db(instrument, file).round(1).tolist() for file in played}
        facts[name] = {"ids": identity(name), "presets": presets[instrument], "octaves_db": sounds}
    for file in list(folder.iterdir()):
        if file.suffix != ".onnx":
            compress(file)
    write_by_line(folder / "facts.json", facts)
    write_by_line(folder / "flags.json", flags())
    shutil.copy(HEADER, folder)
    projects = FROZEN / f"{folder.name}-factory.json"
    projects.write_text(json.dumps(factory_projects(scratch)))
    compress(projects)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(FROZEN / sys.argv[1], Path(temporary))
