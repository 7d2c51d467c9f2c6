"""NoiseBandNet's synthesis as published, without its network, in the fastest NumPy that we know.

Prints how many times faster than real time it runs.
"""

import timeit
from functools import partial

import numpy as np
from numpy.typing import NDArray

RATE, HOP, BANDS, TABLE = 44_100, 32, 2048, 131_072
# Which fits the cache best depends on the processor.
BLOCKS = (128, 512, 2048, 8192)

Floats = NDArray[np.float32]


def synthesise(amplitudes: Floats, table: Floats, block: int) -> None:
    """One broadcast ramp upsamples the amplitudes, and an einsum sums the bands."""
    ramp = np.arange(HOP, dtype=np.float32) / HOP
    for start in range(0, TABLE, block):
        frames = amplitudes[:, start // HOP : (start + block) // HOP + 1, None]
        upsampled = (frames[:, :-1] + (frames[:, 1:] - frames[:, :-1]) * ramp).reshape(BANDS, block)
        np.einsum("bn,bn->n", upsampled, table[:, start : start + block])


def main() -> None:
    random = np.random.default_rng(0)
    amplitudes, table = (random.random((BANDS, length), np.float32) for length in (TABLE // HOP + 1, TABLE))
    runs = (timeit.repeat(partial(synthesise, amplitudes, table, block), number=1, repeat=2) for block in BLOCKS)
    print(TABLE / RATE / min(map(min, runs)))


if __name__ == "__main__":
    main()
