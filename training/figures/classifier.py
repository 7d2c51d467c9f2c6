"""Asks a real-or-synthetic classifier, which is not in this repository, about sounds in memory.

`CLASSIFIER tell REAL MADE` for continuous sound, and `CLASSIFIER tell-hits REAL MADE` for one-shots, must print JSON
whose `told` is the share of pairs that it puts in the right order. Each folder has a subfolder for each source.
"""

import json
import subprocess
import tempfile
from pathlib import Path

import soundfile
from measures import RATE, Array


def told(classifier: str, kind: str, real: list[list[Array]], made: list[list[Array]]) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, "real"), Path(scratch, "made")]
        for folder, side in zip(folders, [real, made], strict=True):
            for source, sounds in enumerate(side):
                (folder / str(source)).mkdir(parents=True)
                for index, sound in enumerate(sounds):
                    soundfile.write(folder / str(source) / f"{index}.wav", sound, RATE, "FLOAT")
        answer = subprocess.run([classifier, kind, *folders], check=True, capture_output=True)
    return float(json.loads(answer.stdout)["told"])
