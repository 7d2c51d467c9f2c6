"""The layout of the noise bands."""

import numpy as np
from numpy.typing import NDArray

RATE, HOP, BANDS = 44_100, 32, 2048


def edges_hz() -> NDArray[np.float64]:
    equal, geometric = np.linspace(20, RATE / 8, BANDS // 2)[:-1], np.geomspace(RATE / 8, 22_020, BANDS // 2)
    return np.concatenate([[0], equal, geometric, [RATE / 2]])


def powers() -> NDArray[np.float64]:
    """The mean square of each band at an amplitude of 1."""
    widths = np.diff(edges_hz())
    return np.asarray(0.092**2 * widths / widths[1])
