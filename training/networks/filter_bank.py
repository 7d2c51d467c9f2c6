"""A pseudo-QMF bank: equal bands that are critically sampled, with aliases that all but cancel."""

import numpy as np
import torch
from scipy import optimize, signal
from torch.nn import functional


class FilterBank(torch.nn.Module):
    filters: torch.Tensor

    def __init__(self, bands: int, overlap: int = 8) -> None:
        super().__init__()
        taps = bands * overlap

        def prototype(cutoff: float) -> torch.Tensor:
            return torch.from_numpy(signal.firwin(taps, cutoff / bands, window=("kaiser", 7.0)))

        def leakage(cutoff: float) -> float:
            return float(
                np.abs(np.correlate(prototype(cutoff), prototype(cutoff), "full")[taps - 1 :: 2 * bands][1:]).max()
            )

        cutoff = optimize.minimize_scalar(leakage, bounds=(0.5, 0.7), method="bounded").x
        band, time = torch.arange(bands)[:, None], torch.arange(taps) - (taps - 1) / 2
        waves = torch.cos((band + 0.5) * np.pi / bands * time + (-1) ** band * np.pi / 4)
        self.register_buffer("filters", (2 * bands**0.5 * prototype(cutoff) * waves).float()[:, None])
        self.bands, self.padding = bands, (taps - bands) // 2

    def split(self, audio: torch.Tensor) -> torch.Tensor:
        return functional.conv1d(audio, self.filters, stride=self.bands, padding=self.padding)

    def join(self, bands: torch.Tensor) -> torch.Tensor:
        return functional.conv_transpose1d(bands, self.filters, stride=self.bands, padding=self.padding)
