"""RAVE's encoder, decoder and critics, after Antoine Caillon and Philippe Esling, at a size for one processor.

Two things differ from the paper, so that it learns in an hour. The encoder is given the bands' levels in place of their
waveforms, as in the published package's hybrid models. The noise synthesiser has finer filters and shorter frames.
"""

from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

from networks import subband_frames
from networks.filter_bank import FilterBank
from networks.latent_space import CONTROLS
from networks.subband_frames import FINE_BANDS, SubbandFrames

BANDS = 16
# The samples in a frame of the latent, which is two of the noise synthesiser's.
HOP = 2 * BANDS * subband_frames.HOP
# The values of noise that the noise synthesiser takes for a frame of the latent.
NOISE_ROWS = 2 * BANDS * subband_frames.WINDOW
# Levels are natural logarithms of power. The networks see them from this middle, in this unit, down to a floor.
MIDDLE, UNIT, FLOOR = -10.0, 5.0, 1e-9


def leaky() -> nn.Module:
    return nn.LeakyReLU(0.2)


def levels(powers: Tensor) -> Tensor:
    return ((powers + FLOOR).log() - MIDDLE) / UNIT


class Residual(nn.Module):
    def __init__(self, width: int, dilation: int) -> None:
        super().__init__()
        wide = nn.Conv1d(width, width, 3, padding=dilation, dilation=dilation)
        self.body = nn.Sequential(leaky(), wide, leaky(), nn.Conv1d(width, width, 1))

    def forward(self, x: Tensor) -> Tensor:
        y: Tensor = x + self.body(x)
        return y


def upsampling(inputs: int, outputs: int, stride: int, units: int) -> nn.Module:
    longer = nn.ConvTranspose1d(inputs, outputs, 2 * stride, stride, stride // 2)
    return nn.Sequential(longer, *(Residual(outputs, 3**unit) for unit in range(units)))


class Encoder(nn.Module):
    """It hears fine spectra, and each band's envelope in steps of 1.5 ms, which tells where an attack is."""

    pooling: Tensor

    def __init__(self, size: int, latent: int) -> None:
        super().__init__()
        self.bank, self.frames = FilterBank(BANDS), SubbandFrames(BANDS)
        self.register_buffer("pooling", torch.eye(BANDS)[..., None].repeat(1, 1, 4) / 4)
        self.spectra = nn.Conv1d(FINE_BANDS, 8 * size, 2, 2)
        self.envelopes = nn.Conv1d(BANDS, 8 * size, 8, 8)
        self.body = nn.Sequential(Residual(8 * size, 1), nn.Conv1d(8 * size, 2 * latent, 1))

    def forward(self, audio: Tensor) -> Tensor:
        bands = self.bank.split(audio)
        envelopes = functional.conv1d(bands * bands, self.pooling, stride=4)
        encoded: Tensor = self.body(self.spectra(levels(self.frames.powers(bands))) + self.envelopes(levels(envelopes)))
        return encoded


class Decoder(nn.Module):
    """A waveform times a loudness, plus filtered noise, in each band."""

    def __init__(self, size: int, latent: int) -> None:
        super().__init__()
        self.bank, self.frames = FilterBank(BANDS), SubbandFrames(BANDS)
        self.slow = nn.Sequential(
            nn.Conv1d(latent, 8 * size, 1), Residual(8 * size, 1), upsampling(8 * size, 4 * size, 2, 2)
        )
        self.fast = nn.Sequential(upsampling(4 * size, 2 * size, 4, 2), upsampling(2 * size, size, 4, 2))
        self.filters = nn.Conv1d(4 * size, FINE_BANDS, 1)
        self.heads = nn.Conv1d(size, 3 * BANDS, 5, padding=2)
        # The noise is faint and even until it has learned something.
        nn.init.zeros_(self.filters.weight)
        nn.init.zeros_(self.heads.weight[2 * BANDS :])

    def parts(self, latent: Tensor, noise: Tensor | None) -> list[Tensor]:
        """The bands of the waveform, and then of the noise if there is any."""
        slow = self.slow(latent)
        heads = self.heads(self.fast(slow))
        waveform, loudness, gate = heads[:, :BANDS], heads[:, BANDS : 2 * BANDS], heads[:, 2 * BANDS :]
        parts = [waveform.tanh() * 4 * (3 * loudness - 6).sigmoid()]
        if noise is not None:
            amplitudes = 8 * (UNIT / 2 * self.filters(slow) + MIDDLE / 2 - 4).sigmoid()
            parts.append(self.frames.filtered(noise, amplitudes) * 2 * (3 * gate).sigmoid())
        return parts

    def forward(self, latent: Tensor, noise: Tensor | None) -> Tensor:
        waveform, *filtered = self.parts(latent, noise)
        return self.bank.join(sum(filtered, waveform))


class Net(nn.Module):
    def __init__(self, size: int, latent: int) -> None:
        super().__init__()
        self.encoder: nn.Module = Encoder(size, latent)
        self.decoder: nn.Module = Decoder(size, latent)
        self.directions: Tensor = nn.Parameter(0.2 * torch.randn(len(CONTROLS), latent))


class Critics(nn.Module):
    """Three alike, at the full rate, a half and a quarter. Each gives every layer's features, and last its scores."""

    def __init__(self, size: int) -> None:
        super().__init__()
        widths = [1, size, 2 * size, 4 * size, 4 * size, 1]
        self.critics = nn.ModuleList(
            nn.Sequential(*(nn.Conv1d(a, b, 15, 4, 7) for a, b in pairwise(widths))) for _ in range(3)
        )

    def forward(self, audio: Tensor) -> list[list[Tensor]]:
        features: list[list[Tensor]] = []
        for index, layers in enumerate(self.critics):
            x, own = functional.avg_pool1d(audio, 2**index), []
            for layer in layers.children():
                own.append(layer(x))
                x = functional.leaky_relu(own[-1], 0.2)
            features.append(own)
        return features
