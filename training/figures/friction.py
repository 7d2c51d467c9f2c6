"""Measures whether Rustle Motion, driven by a recording's second half, can be told from it. It fails past the goal.

Usage: friction_figures.py CORPUS CLASSIFIER

Each recording's first half is the material. figures/classifier.py says what CLASSIFIER must do.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from measures import RATE, Array, fit, follow, load

from figures import classifier, rendering

LONGEST_HALF = 10 * RATE
MOST_TOLD, LEAST_FOLLOW = 0.6, 0.9
# It was tuned on 24 others.
RECORDINGS = [
    "softbody/can_crush/berklee_can_crumple2",
    "softbody/foil/berklee_foil_rattle1",
    "softbody/foil/berklee_tin_foil_long_1",
    "softbody/foil/berklee_tinfoil_shaken2",
    "softbody/paper/berklee_map_jiggle_2",
    "softbody/plastic/berklee_bubblewrap2",
    "softbody/rope_swish/berklee_rope_swish1",
    "softbody/rubber/berklee_balloonrubbing3",
    "softbody/rubber/berklee_balloon_squeal_2",
    "softbody/squish_crunch/berklee_cabbage_1",
    "softbody/styrofoam/berklee_ripping_styrofoam2",
    "softbody/ball/berklee_yogaballs2",
    "textures/debris/berklee_moving_bricks2",
    "textures/metal_scrape/berklee_draggingmetal1",
    "textures/metal_scrape/berklee_metal_scrape",
    "textures/metal_scrape/berklee_pipe_drag_2",
    "textures/drill/berklee_powertool_long",
    "textures/fire/antum_fire_crackle",
    "textures/rain/antum_rain_medium",
    "textures/stream/berklee_river",
    "textures/waves/berklee_waves_small",
    "textures/engine/berklee_loudmotor2",
]


def driven(first: Array, second: Array, keep_grain: str) -> Array:
    with tempfile.TemporaryDirectory() as scratch:
        material, driver = Path(scratch, "first.wav"), Path(scratch, "second.wav")
        soundfile.write(material, first, RATE, "FLOAT")
        soundfile.write(driver, second, RATE, "FLOAT")
        return fit(rendering.one("motion", material, "--input", driver, f"--set=keep_grain={keep_grain}"), len(second))


def main(corpus: Path, listener: str) -> bool:
    sounds = [load(next(corpus.glob(f"{name}.*")))[: 2 * LONGEST_HALF] for name in RECORDINGS]
    halves = [np.split(sound[: len(sound) // 2 * 2], 2) for sound in sounds]
    real = [[second] for _, second in halves]
    print(f"{len(halves)} recordings      told  follow")
    print(f"the first halves   {classifier.told(listener, 'tell', real, [[first] for first, _ in halves]):4.0%}")
    figures = {}
    for keep_grain in ("off", "on"):
        made = [driven(first, second, keep_grain) for first, second in halves]
        told = classifier.told(listener, "tell", real, [[sound] for sound in made])
        followed = np.median([follow(second, sound) for (second,), sound in zip(real, made, strict=True)])
        print(f"keep_grain={keep_grain:8}{told:4.0%}{followed:8.2f}")
        figures[keep_grain] = bool(told <= MOST_TOLD and followed >= LEAST_FOLLOW)
    return figures["on"]


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(0 if main(Path(sys.argv[1]), sys.argv[2]) else "A figure missed its goal.")
