"""The noise bands and the spectral loss in PyTorch, for training."""

import numpy as np
import torch
from torch.nn import functional

from networks.bands import HOP, RATE, edges_hz, powers

FRAMES = 512
# The bands are tables of noise here, each a loop of this many samples.
TABLE = 1 << 15
SIZES = (8192, 4096, 2048, 1024, 512, 128, 32)


class NoiseBands:
    """Plays frames of amplitudes for the bands, or for groups of `members` of them."""

    def __init__(self, members: int, device: torch.device) -> None:
        edges, random = edges_hz()[::members], np.random.default_rng(0)
        owner = np.searchsorted(edges, np.fft.rfftfreq(TABLE, 1 / RATE), "right").clip(1, len(edges) - 1) - 1
        phases = np.exp(2j * np.pi * random.random(len(owner)))
        table = np.array([np.fft.irfft(phases * (owner == band)).astype("f") for band in range(len(edges) - 1)])
        table *= (np.sqrt(powers().reshape(-1, members).sum(1)) / table.std(1))[:, None]
        self.table = torch.from_numpy(table).reshape(len(table), -1, HOP).permute(1, 0, 2).contiguous().to(device)
        # Straight lines between frames, with the corners rounded by a Hann window.
        hann = np.hanning(2 * HOP + 1)
        window = np.convolve(np.bartlett(2 * HOP + 1), hann / hann.sum())[:-1].reshape(4, HOP)
        self.window = torch.tensor(window[::-1].copy(), dtype=torch.float32, device=device)

    def play(self, amplitudes: torch.Tensor, random: np.random.Generator) -> torch.Tensor:
        """The samples from the second frame up to the last but one."""
        near, start = amplitudes.unfold(0, 4, 1).transpose(1, 2), int(random.integers(len(self.table) - FRAMES))
        return (near @ self.table[start : start + len(near)] * self.window).sum(1).flatten()


def rehearse(
    bands: NoiseBands, amplitudes: torch.Tensor, samples: torch.Tensor, start: int, random: np.random.Generator
) -> tuple[torch.Tensor, float]:
    """The loss of frames that begin at `start` in a circle of `samples`, and the ratio of their levels."""
    played = bands.play(amplitudes, random)
    wanted = samples[(torch.arange(len(played), device=samples.device) + (start + 1) * HOP) % len(samples)]
    edge = torch.linspace(0, len(played) / 1024, len(played), device=samples.device).clamp(max=1)
    pair = functional.pad(torch.stack([played, wanted]) * torch.sin(torch.pi / 2 * edge * edge.flip(0)) ** 2, (1, 1))
    power, loss = samples.square().mean(), played.new_zeros(())
    for size in SIZES:
        window = torch.hann_window(size, device=samples.device)
        bins = torch.stft(pair, size, size // 2, window=window, pad_mode="constant", return_complex=True)
        ours, theirs = (bins.real.square() + bins.imag.square() + 1e-7 * power).sqrt()
        # Noise cannot match a recording bin for bin, and without this rebate would do best by being quiet.
        square = ((ours - theirs).square() - 0.2 * ours.square()).mean() / (power * 0.375 * size)
        loss = loss + ((ours / theirs).log().abs().mean() + 0.9 * square) / len(SIZES)
    return loss, float(pair[1].detach().square().sum().add(1e-9).div(pair[0].detach().square().sum().add(1e-9)).sqrt())
