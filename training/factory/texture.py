"""Fits the scenes of Rustle Texture's factory presets, and writes their credits.

Usage: texture_factory.py CORPUS [SCENE...]

CORPUS holds `textures/` and a MANIFEST.tsv with each file's path, licence and author/credit.
"""

import base64
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import onnx
import soundfile
from corpus import credits
from measures import RATE, Array, load, stft
from paths import FIT, ROOT, RUSTLE
from scipy import ndimage, signal

from factory import events

MODELS = ROOT / "models" / "texture"
SIZE, HOP = 4096, 1024
ROWS_PER_S, ROWS, STEP_DB = 10, 300, 0.5
# Under half of an auditory filter apart, and never closer than two bins.
CENTRES_HZ = np.round(np.cumsum(np.maximum(np.diff(228.8 * np.geomspace(1, 97, 100), prepend=228.8), 2 * RATE / SIZE)))
# The course is smoothed over this long, and keeps only its main ways of moving. The rest is the noise's own flicker.
SMOOTHING_S, WAYS = 0.09, 8
PIECES = 8
# The end of each recording is kept for measuring.
FITTED_SHARE = 0.65
MONO_WIDTH = 0.6
# Roughness is compared in octaves around these.
ROUGHNESS_HZ = 125 * 2 ** np.arange(8)


@dataclass(frozen=True)
class Scene:
    path: str
    tags: str
    # Without atoms, what is fast is noise.
    atoms_per_s: int = 3000
    start_s: float = 1
    # Higher where the wind buffets the microphone.
    high_pass_hz: float = 35


# The names are model-labelled, from those of the files and from YAMNet's classes.
SCENES = {
    "moor-wind": Scene("wind/muges_wind.ogg", "wind", 0, start_s=10, high_pass_hz=90),
    "gale": Scene("wind/blanket_wind.ogg", "wind", 0),
    "blizzard": Scene("wind/cdda_WEATHER_SNOWSTORM.ogg", "wind", 0),
    "mountain-wind": Scene("wind/openclonk_WindLoop.ogg", "wind", 0),
    "whistling-wind": Scene("wind/antum_wind.flac", "wind", 0),
    "drizzle": Scene("rain/cdda_drizzle.ogg", "rain"),
    "shower": Scene("rain/antum_rain_light.flac", "rain"),
    "steady-rain": Scene("rain/blanket_rain.ogg", "rain"),
    "downpour": Scene("rain/muges_heavy-rain.ogg", "rain"),
    "distant-thunder": Scene("rain/berklee_rain_thunder1.mp3", "thunder"),
    "thunderstorm": Scene("storm/blanket_storm.ogg", "storm"),
    "brook": Scene("stream/muges_stream.ogg", "brook", start_s=5),
    "river": Scene("stream/berklee_river.mp3", "river"),
    "waterfall": Scene("stream/berklee_waterfall.mp3", "waterfall"),
    "surf": Scene("waves/blanket_waves.ogg", "surf", start_s=5),
    "lake-shore": Scene("waves/berklee_waves_small.mp3", "waves"),
    "campfire": Scene("fire/berklee_fire_long.mp3", "fire", start_s=20),
    "fireplace": Scene("fire/blanket_fireplace.ogg", "fire"),
    "city": Scene("traffic/blanket_city.ogg", "traffic", 0),
    "street": Scene("traffic/berklee_street_noise_1.mp3", "traffic", 0),
    "cafe": Scene("crowd/blanket_coffee-shop.ogg", "crowd"),
    "air-vent": Scene("fan/berklee_fan_1.mp3", "fan", 0),
    "plant-room": Scene("engine/berklee_Engine_noise.mp3", "room"),
    "boat-engine": Scene("engine/berklee_boat_engine1.mp3", "engine"),
}


def split(corpus: Path, scene: Scene) -> tuple[Array, Array]:
    """The stretch that is fitted, and what comes after it."""
    sound = events.recording(corpus / "textures" / scene.path, scene.high_pass_hz)[
        int(scene.start_s * RATE) : -RATE // 2
    ]
    end = min(int(FITTED_SHARE * len(sound)), ROWS * RATE // ROWS_PER_S)
    return sound[:end], sound[end:]


def weights(size: int) -> Array:
    """From bins to bands."""
    hz = np.fft.rfftfreq(size, 1 / RATE)
    return np.array([np.interp(hz, CENTRES_HZ, row) for row in np.eye(len(CENTRES_HZ))]).T


def swells_db(sound: Array) -> Array:
    """For each frame and band. They are means of logarithms, which a crackle hardly moves."""
    levels = 10 * np.log10(stft(sound, SIZE, HOP) ** 2 @ weights(SIZE) + 1e-20)
    levels = np.maximum(levels, np.median(levels, 0) - 30)
    levels = ndimage.gaussian_filter1d(ndimage.median_filter(levels, (9, 1)), SMOOTHING_S * RATE / HOP, axis=0)
    left, sizes, right = np.linalg.svd(levels - levels.mean(0), full_matrices=False)
    return left[:, :WAYS] * sizes[:WAYS] @ right[:WAYS]


def without(sound: Array, swells: Array) -> Array:
    transform = signal.ShortTimeFFT(signal.windows.hann(SIZE, sym=False), HOP, RATE)
    spectra = transform.stft(sound)
    frames = np.clip(np.arange(spectra.shape[1]) + transform.p_min, 0, len(swells) - 1)
    return transform.istft(spectra * (weights(SIZE) @ 10 ** (-swells[frames].T / 20)), k1=len(sound))


def course(steady: Array, swells: Array) -> Array:
    """A short one goes back and forth."""
    bands = weights(SIZE)
    colour_db = 10 * np.log10((stft(steady, SIZE, HOP) ** 2).mean(0) @ bands / (bands.sum(0) + 1e-9) + 1e-20)
    frames = np.arange(ROWS) * RATE // (ROWS_PER_S * HOP)
    levels = colour_db + np.pad(swells, ((0, frames[-1]), (0, 0)), "reflect")[frames]
    return np.maximum(127 + np.round((levels - levels.max()) / STEP_DB), -127).astype(np.int8)


def roughness(sound: Array) -> Array:
    """In each octave, the variance of the envelope against its own mean over about a tenth of a second."""
    spectrum, hz = np.fft.fft(sound[: 1 << 19], 1 << 19), np.fft.fftfreq(1 << 19, 1 / RATE)
    variances = []
    for centre in ROUGHNESS_HZ:
        band = np.abs(np.fft.ifft(spectrum * (np.abs(hz / centre - 1.06) < 0.35)))[: len(sound)] ** 2
        power = band[: len(band) // 32 * 32].reshape(-1, 32).mean(1)
        variances.append(np.sqrt(power / (ndimage.gaussian_filter1d(power, 50) + 1e-30)).var())
    return np.array(variances)


def noise_shares(sound: Array, scene: Path) -> Array:
    """What makes a scene that has no noise as rough as the recording. Noise dilutes roughness by its share, squared."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "out.wav")
        subprocess.run([RUSTLE, "render", "texture", scene, "--seconds", "12", "-o", out], check=True)
        made = load(out)
    plain = roughness(np.random.default_rng(0).standard_normal(len(made)))
    wanted, has = (np.maximum(roughness(own) - plain, 1e-5) for own in (sound, made))
    return np.interp(np.log(CENTRES_HZ), np.log(ROUGHNESS_HZ), 1 - np.sqrt(np.minimum(wanted / has, 1))).round(2)


def width(path: Path) -> float:
    channels = soundfile.read(path, frames=30 * RATE, always_2d=True)[0].T
    own = float((channels[0] - channels[-1]).std() / (channels[0] + channels[-1]).std())
    return round(min(own, 1), 2) if own > 0.2 else MONO_WIDTH


def fit(corpus: Path, name: str) -> None:
    scene, file = SCENES[name], MODELS / f"{name}.onnx"
    path = corpus / "textures" / scene.path
    sound = split(corpus, scene)[0]
    swells = swells_db(sound)
    steady = without(sound, swells)
    card = {
        "kind": "texture",
        "format_version": "1",
        "rate": str(RATE),
        "controls": "[]",
        "name": name.replace("-", " ").title(),
        "credits": credits(corpus, [path])[0],
        "params": '{"glide":"on"}',
        "tags": scene.tags,
        "centres_hz": json.dumps(CENTRES_HZ.tolist()),
        "width": str(width(path)),
    }
    tensor = onnx.numpy_helper.from_array(course(steady, swells), "course")
    model = onnx.helper.make_model(onnx.helper.make_graph([], "scene", [], [], [tensor]), producer_name="rustle")

    def save(**entries: str) -> None:
        card.update(entries)
        onnx.helper.set_model_props(model, {f"rustle.{key}": value for key, value in card.items()})
        onnx.save(model, file)

    save()
    if scene.atoms_per_s:
        starts = np.linspace(RATE // 4, len(steady) - RATE, PIECES).astype(int)
        pieces = np.array([steady[start : start + events.PIECE] for start in starts])
        fitted = events.takes(name, events.PEAK * pieces / np.abs(pieces).max(), scene.atoms_per_s)
        save(events=base64.b64encode(fitted).decode(), noise=json.dumps([0] * len(CENTRES_HZ)))
        save(noise=json.dumps(noise_shares(sound, file).tolist()))
    save(cells=base64.b64encode(subprocess.check_output([FIT, "cells", file])).decode())


def main(corpus: Path, names: list[str]) -> None:
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: fit(corpus, name), names or SCENES))
    used = {name: [corpus / "textures" / scene.path] for name, scene in SCENES.items()}
    events.write_credits(MODELS / "CREDITS.md", "Texture's scenes", corpus, used)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
