"""NoiseBandNet's synthesis as published, without its network. Prints how many times faster than real time it runs."""

import time

import numpy as np

RATE, HOP, BANDS, TABLE, BLOCK = 44_100, 32, 2048, 131_072, 512


def main() -> None:
    random = np.random.default_rng(0)
    table = random.random((BANDS, TABLE), np.float32)
    amplitudes = random.random((BANDS, TABLE // HOP + 1), np.float32)
    ramp = np.arange(HOP, dtype=np.float32) / HOP
    best = np.inf
    for _ in range(3):
        started = time.perf_counter()
        for start in range(0, TABLE, BLOCK):
            frames = amplitudes[:, start // HOP : (start + BLOCK) // HOP + 1, None]
            upsampled = (frames[:, :-1] + (frames[:, 1:] - frames[:, :-1]) * ramp).reshape(BANDS, BLOCK)
            (upsampled * table[:, start : start + BLOCK]).sum(0)
        best = min(best, time.perf_counter() - started)
    print(TABLE / RATE / best)


if __name__ == "__main__":
    main()
