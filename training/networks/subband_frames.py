"""Short spectra inside each band of a filter bank, for RAVE's encoder and its noise synthesiser."""

import numpy as np
import torch
from measures import RATE
from torch import Tensor, nn
from torch.nn import functional

from networks import latent_space

# In samples of a band. With 16 bands, a frame is 23 ms long and a bin is 43 Hz wide.
WINDOW, HOP = 64, 16
BINS, PADDING = WINDOW // 2, (WINDOW - HOP) // 2
FINE_BANDS = latent_space.BANDS


class SubbandFrames(nn.Module):
    """Everything is a convolution, so that it needs no Fourier operator in the model's file."""

    basis: Tensor
    spread: Tensor
    gather: Tensor

    def __init__(self, bands: int) -> None:
        super().__init__()
        self.bands = bands
        places = (torch.arange(BINS) + 0.5) / BINS
        angles = np.pi * places[:, None] * torch.arange(WINDOW)
        waves = torch.cat([angles.cos(), angles.sin()]) * torch.hann_window(WINDOW)
        # Every second band of a critically sampled bank is upside down.
        hz = torch.cat([band + (1 - places if band % 2 else places) for band in range(bands)]) * RATE / 2 / bands
        weights = np.array([np.interp(hz, latent_space.centres_hz(), row) for row in np.eye(FINE_BANDS)], "f")
        means = weights / weights.sum(1, keepdims=True)
        for name, x in {"basis": waves[:, None] / BINS**0.5, "spread": weights.T, "gather": means}.items():
            constant = torch.as_tensor(x).half().float()
            self.register_buffer(name, constant if name == "basis" else constant[..., None])

    def powers(self, bands: Tensor) -> Tensor:
        """From batch, band and sample to batch, fine band and frame."""
        batch = int(len(bands))
        parts = functional.conv1d(bands.reshape(batch * self.bands, 1, -1), self.basis, stride=HOP, padding=PADDING)
        squares = parts * parts
        powers = squares[:, :BINS] + squares[:, BINS:]
        return functional.conv1d(powers.reshape(batch, self.bands * BINS, -1), self.gather)

    def filtered(self, noise: Tensor, amplitudes: Tensor) -> Tensor:
        """`noise` has both parts of every bin for each frame, and `amplitudes` every fine band's."""
        batch = int(len(amplitudes))
        gains = functional.conv1d(amplitudes, self.spread).reshape(batch * self.bands, BINS, -1)
        parts = torch.cat([gains, gains], 1) * noise.reshape(batch * self.bands, WINDOW, -1)
        bands = functional.conv_transpose1d(parts, self.basis, stride=HOP, padding=PADDING)
        return bands.reshape(batch, self.bands, -1)
