"""Gives lossy recordings a top, so that no model learns where a codec stopped."""

import numpy as np
from numpy.typing import NDArray

# They stop near 16 kHz. The band of this width below that is copied above it.
LOST_FROM_HZ, COPIED_HZ = 15_500, 4_500

Samples = NDArray[np.float64]


def continue_top(audio: Samples, rate: int) -> Samples:
    spectrum = np.fft.rfft(audio, axis=0)
    lost, width = (round(hz * len(audio) / rate) for hz in (LOST_FROM_HZ, COPIED_HZ))

    def level(start: int, end: int) -> float:
        return float(np.sqrt(np.mean(np.abs(spectrum[start:end]) ** 2)))

    below, above = level(lost - width // 2, lost), level(lost + width // 2, lost + width)
    if above < 0.01 * below:
        slope = min(0.7, below / level(lost - 3 * width // 2, lost - width))
        fading = np.sqrt(np.minimum(1, np.linspace(2, 0, width)))[:, None]
        spectrum[lost : lost + width] += slope * fading * spectrum[lost - width : lost]
    return np.fft.irfft(spectrum, len(audio), axis=0)
