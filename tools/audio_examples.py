"""Renders the manual's audio examples from factory presets, into docs/audio."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[1]
RUSTLE = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "rustle"
FOLDER = ROOT / "docs" / "audio"
RATE, FADE_S, PEAK = 48_000, 0.3, 0.6
# The MP3 encoder's setting, from 0 for the largest file to 1 for the smallest.
COMPRESSION = 0.35


class Example(NamedTuple):
    """So many takes of a preset, one after the other, each given the same time."""

    preset: str
    takes: int
    each_s: float


EXAMPLES = {
    "impact": [Example("Steel Pan", 4, 1), Example("Stone Scrape", 1, 3), Example("Dropped Can", 2, 2)],
    "texture": [Example("Gale", 1, 6), Example("Brook", 1, 5), Example("Campfire", 1, 5)],
    "transfer": [Example("Power Drill", 1, 4), Example("Sword Swish", 3, 1), Example("Tomb Door", 1, 4)],
    "steps": [Example("Gravel Path", 1, 4), Example("Heels on Tile", 1, 4), Example("Snow Run", 1, 4)],
    "knock": [Example("Turn It Down", 2, 2), Example("Police Outside", 2, 2), Example("WaveGAN Actions", 3, 1.6)],
    "morph": [Example("Door Kick", 4, 0.8), Example("Trailer Boom", 1, 4), Example("Plank to Girder", 4, 0.9)],
    "takes": [Example("Punch", 5, 0.6), Example("Window Smash", 3, 1.3), Example("Gravel by SpecSinGAN", 6, 0.55)],
    "motion": [Example("Flag", 1, 4), Example("Bouncing Ball", 1, 4), Example("Foil Crush", 1, 3)],
    "elements": [Example("Pine Forest", 1, 6), Example("Tin Roof", 1, 4), Example("Glass of Water", 1, 5)],
}


def render(instrument: str, example: Example) -> NDArray[np.float64]:
    """A take that is longer than its time rings on under the next."""
    audio = np.zeros((round(example.takes * example.each_s * RATE), 2))
    with tempfile.TemporaryDirectory() as scratch:
        flags = [f"--preset={example.preset}", f"--takes={example.takes}", f"--seconds={len(audio) / RATE}"]
        subprocess.run([RUSTLE, "render", instrument, *flags, "-o", scratch], check=True)
        for index, path in enumerate(sorted(Path(scratch).iterdir())):
            rest = audio[round(index * example.each_s * RATE) :]
            rest += soundfile.read(path, frames=len(rest))[0]
    fade = round(FADE_S * RATE)
    audio[-fade:] *= np.linspace(1, 0, fade)[:, None]
    audio *= PEAK / np.abs(audio).max()
    return audio


def main() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir()
    for instrument, examples in EXAMPLES.items():
        for example in examples:
            path = FOLDER / f"{instrument}-{example.preset.lower().replace(' ', '-')}.mp3"
            audio = render(instrument, example)
            soundfile.write(path, audio, RATE, compression_level=COMPRESSION, bitrate_mode="VARIABLE")


if __name__ == "__main__":
    main()
