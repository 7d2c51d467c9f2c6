"""The layers of one sound, as SpecSinGAN learns them: each from its own onset, with its delay and its attack."""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measures import RATE, Array, files, fit, load

MAX_LAYERS, MAX_SECONDS, LEAST_SAMPLES = 4, 2, 2048
# An attack's level is taken at these steps, through a Hann window of this size. `plugins/takes/src/attack.rs` agrees.
ATTACK_STEP, ATTACK_WINDOW = 32, 224
# An attack lasts until this many steps past the layer's loudest, and for at most this many.
PAST_PEAK, MAX_STEPS = 3, 256


@dataclass(frozen=True)
class Layers:
    # A row for each layer, peaking at 1.
    audio: Array
    peaks: list[float]
    delays_s: list[float]

    def attacks(self) -> list[list[float]]:
        """Each layer's root mean square, from its onset to just past its loudest."""
        window = np.hanning(ATTACK_WINDOW + 1)[:-1] / (ATTACK_WINDOW / 2)
        attacks = []
        for layer in self.audio:
            frames = np.lib.stride_tricks.sliding_window_view(np.pad(layer**2, ATTACK_WINDOW // 2), ATTACK_WINDOW)
            levels = np.sqrt(frames[::ATTACK_STEP] @ window)
            attacks.append(levels[: min(MAX_STEPS, int(levels.argmax()) + 1 + PAST_PEAK)].round(4).tolist())
        return attacks


def read(folder: Path) -> Layers:
    paths = files(folder)
    if len(paths) > MAX_LAYERS:
        sys.exit(f"{folder}: it holds {len(paths)} recordings, and a sound can have up to {MAX_LAYERS} layers")
    layers = [load(path) for path in paths]
    for path, layer in zip(paths, layers, strict=True):
        if not layer.any() or len(layer) > MAX_SECONDS * RATE:
            sys.exit(f"{path}: a layer cannot be silent or longer than {MAX_SECONDS} s")
    peaks = [float(np.abs(layer).max()) for layer in layers]
    onsets = [int(np.argmax(np.abs(layer) > 0.02 * peak)) for layer, peak in zip(layers, peaks, strict=True)]
    cut = [layer[onset:] / peak for layer, onset, peak in zip(layers, onsets, peaks, strict=True)]
    length = max(LEAST_SAMPLES, *map(len, cut))
    return Layers(np.array([fit(x, length) for x in cut]), peaks, [(onset - min(onsets)) / RATE for onset in onsets])
