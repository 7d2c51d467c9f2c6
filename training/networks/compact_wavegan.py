"""A conditional WaveGAN that one processor can train in under an hour.

The generator starts as the thesis's does. Its last four layers and WaveGAN's post-processing filter are merged into one
long transposed convolution. The critic's first four layers are replaced by a fixed spectrogram.
"""

import copy

import numpy as np
import torch
from measures import mel_matrix
from torch import Tensor, nn
from torch.nn import functional

from networks.wavegan import LATENT, longer

RATE, HOP, FRAMES = 22_050, 256, 256
LENGTH = HOP * FRAMES
# The last layer has this many kernels, of 0.37 s each.
KERNELS, TAPS = 8, 32 * HOP
DECAYS_S, GAINS = (0.001, 0.004, 0.016, 0.04, 0.09), 64
# Frames compete with this many on each side, so that a knock is not struck twice.
RIVALS = 3
# A kernel is kept if it usually has this share of an action's energy, over so many actions.
LEAST_SHARE, TRIALS = 0.001, 500
# The critic hears powers down to this floor, some 85 dB under the hardest knock.
MEL_BANDS, FLOOR = 48, 1e-5


class Kernels(nn.Module):
    """The last layer's weights, as sums of decaying sines. A critic moves these much sooner than it moves samples."""

    envelopes: Tensor
    spread: Tensor

    def __init__(self) -> None:
        super().__init__()
        time_s, hz = torch.arange(TAPS) / RATE, np.fft.rfftfreq(TAPS, 1 / RATE)
        decays_s = torch.tensor(DECAYS_S)[:, None]
        self.register_buffer("envelopes", (-time_s / decays_s).exp() * torch.linspace(4, 0, TAPS).clamp(max=1))
        centres_hz = np.geomspace(230, RATE / 2 + 200, GAINS) - 200
        spread = np.array([np.interp(hz, centres_hz, row, left=0) for row in np.eye(GAINS)])
        self.register_buffer("spread", torch.tensor(spread, dtype=torch.float32))
        self.register_buffer("start", torch.tensor(3 - 1.8 * np.log1p(centres_hz / 300)).float() - 12 * decays_s)
        self.sines = nn.Parameter(0.1 * torch.randn(KERNELS, len(DECAYS_S), len(hz)))
        self.log_gains = nn.Parameter(0.02 * torch.randn(KERNELS, len(DECAYS_S), GAINS))
        self.common = nn.Parameter(torch.zeros(len(DECAYS_S), GAINS))

    def forward(self) -> Tensor:
        gains = (10 * (self.log_gains + self.common) + self.start).exp() @ self.spread
        waves: Tensor = torch.fft.irfft(100j * self.sines * gains)
        return (waves * self.envelopes).sum(1)


class Strikes(nn.Module):
    """From a latent and a label to how hard each kernel is struck in each frame."""

    rivals: Tensor

    def __init__(self, labels: int, size: int) -> None:
        super().__init__()
        self.shape = (-1, 4 * size, FRAMES // 16)
        self.start = nn.Linear(LATENT, 4 * size * FRAMES // 16)
        # It learns the usual action sooner if the latent has little say at first.
        self.start.weight.data *= 0.3
        self.label = nn.Linear(labels, 4 * size * FRAMES // 16)
        self.body = nn.Sequential(
            nn.LeakyReLU(0.2), longer(4 * size, 2 * size), nn.LeakyReLU(0.2), longer(2 * size, size), nn.LeakyReLU(0.2)
        )
        self.heads = nn.Conv1d(size, 2 + KERNELS, 1)
        self.door = nn.Linear(LATENT, KERNELS)
        self.register_buffer("rivals", torch.ones(1, 1, 2 * RIVALS + 1))

    def forward(self, latent: Tensor, label: Tensor) -> Tensor:
        heads = self.heads(self.body((self.start(latent) + 2 * self.label(label)).reshape(self.shape)))
        claims = (20 * heads[:, :1].tanh()).exp()
        shares = claims / functional.conv1d(claims, self.rivals, padding=RIVALS)
        forces = (6 * (heads[:, :1] + heads[:, 1:2]) - 2).sigmoid()
        mix = (4 * (heads[:, 2:] + self.door(latent).reshape(-1, KERNELS, 1))).sigmoid()
        strikes: Tensor = shares * forces * mix
        return strikes


class Generator(nn.Module):
    def __init__(self, labels: int, size: int) -> None:
        super().__init__()
        self.strikes, self.kernels = Strikes(labels, size), Kernels()

    def forward(self, latent: Tensor, label: Tensor) -> Tensor:
        """The transposed convolution as one product of matrices, which trains several times as fast."""
        recent = functional.pad(self.strikes(latent, label), (TAPS // HOP - 1, 0)).unfold(2, TAPS // HOP, 1)
        pieces = self.kernels().reshape(KERNELS, -1, HOP).flip(1)
        audio: Tensor = recent.transpose(1, 2).flatten(2) @ pieces.flatten(0, 1)
        return audio.flatten(1)


def is_in_use(generator: Generator) -> Tensor:
    """For each kernel. One that is seldom struck has seldom been judged by the critic, and can be a wild boom."""
    kernels, labels = generator.kernels(), generator.strikes.label.in_features
    latents = torch.randn(TRIALS, LATENT, generator=torch.Generator().manual_seed(0)).to(kernels)
    strikes = generator.strikes(latents, torch.eye(labels)[torch.arange(TRIALS) % labels].to(kernels))
    energies = strikes.square().sum(2) * kernels.square().sum(1)
    # Each label has its own median, since a kernel may serve only one of them.
    shares = energies / energies.sum(1, keepdim=True)
    return torch.stack([shares[label::labels].median(0).values for label in range(labels)]).amax(0) > LEAST_SHARE


class Finished(nn.Module):
    """The same generator in plain layers, for its file."""

    def __init__(self, generator: Generator) -> None:
        super().__init__()
        self.strikes, self.last = (
            copy.deepcopy(generator.strikes),
            nn.ConvTranspose1d(KERNELS, 1, TAPS, HOP, bias=False),
        )
        self.last.weight.data = (generator.kernels() * is_in_use(generator)[:, None]).detach()[:, None]

    def forward(self, latent: Tensor, label: Tensor) -> Tensor:
        audio: Tensor = self.last(self.strikes(latent, label))[:, :, :LENGTH]
        return audio.reshape(-1, LENGTH)


class Spectrogram(nn.Module):
    mel: Tensor
    window: Tensor

    def __init__(self) -> None:
        super().__init__()
        mel = torch.tensor(mel_matrix(MEL_BANDS, HOP + 1, RATE, 0, RATE / 2), dtype=torch.float32)
        # One row for each of a bin's two parts.
        self.register_buffer("mel", mel.repeat_interleave(2, 0))
        self.register_buffer("window", torch.hann_window(2 * HOP))

    def forward(self, audio: Tensor, shift: int) -> Tensor:
        frames = functional.pad(audio, (HOP + shift, -shift)).unfold(1, 2 * HOP, HOP)
        parts = torch.view_as_real(torch.fft.rfft(frames * self.window)).flatten(2)
        return (1 + parts.square() @ (self.mel / FLOOR)).log().mT / 5


class Critic(nn.Module):
    """It scores the whole action with its label, and each short stretch alone."""

    def __init__(self, labels: int, size: int) -> None:
        super().__init__()
        self.near = nn.Sequential(
            nn.Conv1d(MEL_BANDS, size, 5, 2, 2), nn.LeakyReLU(0.2), nn.Conv1d(size, size, 5, 2, 2), nn.LeakyReLU(0.2)
        )
        self.stretches = nn.Conv1d(size, 1, 1)
        self.far = nn.Sequential(
            nn.Conv1d(size, size, 25, 4, 12),
            nn.LeakyReLU(0.2),
            nn.Flatten(),
            nn.Linear(size * FRAMES // 16, 4 * size),
            nn.LeakyReLU(0.2),
        )
        self.whole = nn.Linear(4 * size, 1 + labels)

    def forward(self, spectrogram: Tensor, label: Tensor) -> Tensor:
        near = self.near(spectrogram)
        whole = self.whole(self.far(near))
        score: Tensor = whole[:, :1] + (whole[:, 1:] * label).sum(1, keepdim=True) + self.stretches(near).sum(2) / 8
        return score
