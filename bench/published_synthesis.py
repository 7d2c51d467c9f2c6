"""NoiseBandNet's synthesis as published, without its network.

Prints how many times faster than real time it runs when written plainly, and then when tuned.
"""

import timeit
from functools import partial

import numpy as np
from numpy.typing import NDArray

RATE, HOP, BANDS, TABLE, BLOCK = 44_100, 32, 2048, 131_072, 512

Floats = NDArray[np.float32]


def plain(amplitudes: Floats, table: Floats) -> None:
    samples, frames, out = np.arange(TABLE) / HOP, np.arange(amplitudes.shape[1]), np.zeros(TABLE)
    for amplitude, band in zip(amplitudes, table, strict=True):
        out += np.interp(samples, frames, amplitude) * band


def tuned(amplitudes: Floats, table: Floats) -> None:
    """In single precision, by broadcasting, and in blocks that fit in the cache."""
    ramp = np.arange(HOP, dtype=np.float32) / HOP
    for start in range(0, TABLE, BLOCK):
        frames = amplitudes[:, start // HOP : (start + BLOCK) // HOP + 1, None]
        upsampled = (frames[:, :-1] + (frames[:, 1:] - frames[:, :-1]) * ramp).reshape(BANDS, BLOCK)
        (upsampled * table[:, start : start + BLOCK]).sum(0)


def main() -> None:
    random = np.random.default_rng(0)
    amplitudes, table = (random.random((BANDS, length), np.float32) for length in (TABLE // HOP + 1, TABLE))
    for synthesis in (plain, tuned):
        print(TABLE / RATE / min(timeit.repeat(partial(synthesis, amplitudes, table), number=1, repeat=3)))


if __name__ == "__main__":
    main()
