"""Fits Rustle Knock's doors as events, and writes their credits.

Usage: doors_factory.py CORPUS

CORPUS holds `knocks/`, `impacts/` and a MANIFEST.tsv with each file's path, licence and author/credit.
"""

import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
from measures import RATE, Array, onsets
from paths import ROOT
from scipy import signal

from factory import events
from factory.knock import SOFTENED_HZ

MODELS = ROOT / "models" / "knock" / "doors"
LONGEST = int(0.8 * RATE)
# A knock is cut this many samples before the next is found, and a tail is joined on over this many.
EARLY, JOIN = 660, 1300
# The solid door is the driest of the recordings. It is given their usual decay, which is this much slower in 1/s.
EASING = {"solid": 4}
# They are model-labelled, from the files' names. The wooden ones are whole actions, and the others hits of tools.
DOORS = {
    "solid": "knocks/door/antum_door_knock_01*",
    "hollow": "knocks/door/antum_door_knock_02*",
    "metal": "impacts/metal/*bang_wood_on_metal*",
    "glass": "impacts/glass/cdda_smash_fail_glass_reinforced*",
}


def with_tail(knock: Array, whole: Array) -> Array:
    """A knock that the next one cut off rings on as the last does."""
    seam = slice(len(knock) - JOIN, len(knock))
    if len(whole) <= len(knock):
        return knock
    tail = whole[seam.start :] * knock[seam].std() / whole[seam].std()
    angles = np.linspace(0, np.pi / 2, JOIN)
    return np.concatenate(
        [knock[: seam.start], knock[seam] * np.cos(angles) + tail[:JOIN] * np.sin(angles), tail[JOIN:]]
    )


def knocks(action: Array) -> list[Array]:
    cuts = [max(0, onset - EARLY) for onset in onsets(action)]
    each = [events.from_blow(action[start:end]) for start, end in pairwise([*cuts, len(action)])]
    return [with_tail(knock, each[-1]) for knock in each]


def hits(door: str, paths: list[Path]) -> list[Array]:
    sounds = [events.recording(path, 45) for path in paths]
    if door not in SOFTENED_HZ:
        return [knock for action in sounds for knock in knocks(action)]
    knuckle = signal.butter(1, SOFTENED_HZ[door], "bandpass", fs=RATE)
    return [events.from_blow(signal.lfilter(*knuckle, sound)) for sound in sounds]


def main(corpus: Path) -> None:
    used = {door: sorted(corpus.glob(pattern)) for door, pattern in DOORS.items()}
    for door, paths in used.items():
        eased = [hit * np.exp(EASING.get(door, 0) * np.arange(len(hit)) / RATE) for hit in hits(door, paths)]
        fitted = events.struck_object(door, [hit[:LONGEST] for hit in eased], rings=door in SOFTENED_HZ)
        (MODELS / f"{door}.events").write_bytes(fitted)
    events.write_credits(MODELS / "CREDITS.md", "Knock's fitted doors", corpus, used)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
