"""A generator of single knocks that trains in minutes: a multiband WaveGAN with a DSP output stage.

Its transposed convolutions give the waveform of the lowest bands, and a gain over time for those and for noise in every
band. It is first fitted with a spectral loss and learned latents, and a critic joins for the last part of the run.
"""

import re
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from measures import RATE, Array, files, fit, from_onset, load, mel_matrix, onsets
from scipy import signal
from torch import Tensor, nn
from torch.nn import functional

from networks.filter_bank import FilterBank
from networks.runs import Stateful
from networks.wavegan import BETAS, LEARNING_RATE, Critic, critic_loss, descend, embedding, longer

LENGTH, BANDS, BATCH = 16384, 32, 16
FRAMES = LENGTH // BANDS
# Bands with a waveform, to 4.1 kHz, and with a noise gain of their own. Lossy recordings say nothing above 15 kHz.
WAVES, GAINS = 6, 21
# The latent: which object it is, what was learned of one strike, and how that was coloured and damped.
OBJECT, STRIKE, COLOURS = 12, 4, 8
LATENT = OBJECT + STRIKE + COLOURS + 1
# Each object is also learned at these speeds.
SPEEDS = [(1, 1), (9, 8), (8, 9)]
# The recordings count as this force. A force of 1 more tilts the spectrum above PIVOT_HZ by this many dB an octave.
USUAL_FORCE, TILT, PIVOT_HZ = 0.65, 6.0, 400
COLOUR_DB, DAMPING = 2.5, 2.5
ADVERSARIAL_FROM, ADVERSARIAL_WEIGHT = 0.85, 0.01


class Generator(nn.Module):
    spread: Tensor
    prior: Tensor
    window: Tensor

    def __init__(self, doors: int, size: int) -> None:
        super().__init__()
        self.shape = (-1, 4 * size + 8, FRAMES // 64)
        self.start, self.label = nn.Linear(LATENT, 4 * size * FRAMES // 64), embedding(doors + 1, 8 * FRAMES // 64)
        self.body = nn.Sequential(
            nn.LeakyReLU(0.2),
            longer(4 * size + 8, 2 * size),
            nn.LeakyReLU(0.2),
            longer(2 * size, size),
            nn.LeakyReLU(0.2),
        )
        self.waves, self.gains, self.bank = longer(size, WAVES), longer(size, WAVES + GAINS, 8), FilterBank(BANDS)
        band, time_s = torch.arange(BANDS), torch.arange(FRAMES) * BANDS / RATE
        source = torch.cat([band[:WAVES], WAVES + band.clamp(max=GAINS - 1)])
        self.register_buffer("spread", functional.one_hot(source).float()[..., None])
        # The logarithm of each gain, as it is before training: a usual knock.
        band = torch.cat([band[:WAVES], band])[:, None]
        start = torch.cat([torch.full([WAVES], 1.0), torch.full([BANDS], -1.5)])[:, None] - 1.3 * (1 + band).log()
        self.register_buffer("prior", start - 0.12 * (band - GAINS).relu() - (14 + 3 * band**0.5) * time_s)
        time = torch.arange(LENGTH)
        self.register_buffer(
            "window", ((time / 24).clamp(max=1) * ((LENGTH - time) / 6000).clamp(max=1) * np.pi / 2).sin() ** 2
        )

    def forward(self, latent: Tensor, label: Tensor, noise: Tensor) -> Tensor:
        x = self.body(torch.cat([self.start(latent), self.label(label)], 1).reshape(self.shape))
        gains = (4 * functional.conv1d(self.gains(x).tanh(), self.spread) + self.prior).exp()
        low = gains[:, :WAVES] * self.waves(x) + gains[:, WAVES : 2 * WAVES] * noise[:, :WAVES]
        bands = torch.cat([low, gains[:, 2 * WAVES :] * noise[:, WAVES:]], 1)
        return self.bank.join(bands).reshape(-1, LENGTH) * self.window


def strikes(path: Path) -> list[Array]:
    """Each hit of a recording. One that the next cuts short fades out."""
    x = signal.sosfilt(signal.butter(2, 35, "highpass", fs=RATE, output="sos"), load(path))
    starts = [max(0, at - 660) for at in onsets(x)] or [0]
    hits = [from_onset(x[start:end]) for start, end in pairwise([*starts, len(x)])]
    return [hit[20:] * np.linspace(6, 0, len(hit) - 20).clip(max=1) for hit in hits if len(hit) > 4000 and hit.any()]


class Trainer:
    """`folder` has a folder for each door. Files that differ only in a trailing number are one object, and a door's
    first object by name is the one that Rustle plays."""

    def __init__(self, folder: Path, size: int, device: torch.device) -> None:
        self.doors = sorted(path.name for path in folder.iterdir() if path.is_dir() and files(path))
        objects: dict[tuple[int, str, tuple[int, int]], int] = {}
        rows, clips = [], []
        for door, name in enumerate(self.doors):
            for path in files(folder / name):
                for hit, speed in ((hit, speed) for hit in strikes(path)[:8] for speed in SPEEDS):
                    rows.append(
                        (door, objects.setdefault((door, re.sub(r"[\W_\d]+$", "", path.stem), speed), len(objects)))
                    )
                    clips.append(fit(signal.resample_poly(hit, *speed), LENGTH))
        if not rows or len(self.doors) > 4 or {door for door, _ in rows} != set(range(len(self.doors))):
            sys.exit(f"{folder}: it needs a folder for each of up to four doors, with knocks in each")
        self.door, self.object = torch.tensor(rows, device=device).T
        self.clips = torch.tensor(np.array(clips), dtype=torch.float32, device=device)
        self.homes = [int(self.object[self.door == door][0]) for door in range(len(self.doors))]
        # Each door gets as many turns, and its first object half of them.
        is_home = np.isin([index for _, index in rows], self.homes)
        kinds = np.array([door for door, _ in rows]) * 2 + is_home
        self.chances = 1 / np.bincount(kinds)[kinds] / len(set(kinds))

        self.generator = Generator(len(self.doors), size).to(device)
        self.critic = Critic(len(self.doors) + 1, 4, LENGTH).to(device)
        self.codes = nn.ParameterList([torch.randn(len(objects), OBJECT), torch.randn(len(rows), STRIKE)]).to(device)
        self.optimiser = torch.optim.Adam(
            [{"params": x.parameters()} for x in (self.generator, self.codes)], betas=(0.8, 0.99)
        )
        self.critic_optimiser = torch.optim.Adam(self.critic.parameters(), LEARNING_RATE, BETAS)
        self.mels = {
            size: torch.tensor(mel_matrix(bands, size // 2 + 1, RATE, 30, 14_500), dtype=torch.float32, device=device)
            for size, bands in ((2048, 160), (512, 48), (128, 14))
        }

    def parts(self) -> list[Stateful]:
        return [self.generator, self.critic, self.codes, self.optimiser, self.critic_optimiser]

    def varied(self, clips: Tensor, force: Tensor, colours: Tensor) -> Tensor:
        """The clips as if struck elsewhere and with another force, each with an energy of 25."""
        octaves = (torch.fft.rfftfreq(LENGTH, 1 / RATE, device=clips.device) / PIVOT_HZ).clamp(min=0.01).log2()
        bells = (-((octaves - torch.linspace(-2, 4, COLOURS, device=clips.device)[:, None]) / 0.6).square()).exp()
        db = TILT * (force - USUAL_FORCE) * functional.softplus(octaves, 3) + COLOUR_DB * colours[:, :COLOURS] @ bells
        clips = torch.fft.irfft(torch.fft.rfft(clips) * 10 ** (db / 20)) * self.generator.window
        clips = clips * (-DAMPING * colours[:, COLOURS:] * torch.arange(LENGTH, device=clips.device) / RATE).exp()
        normalised: Tensor = 5 * clips / clips.norm(dim=1, keepdim=True)
        return normalised

    def distance(self, real: Tensor, fake: Tensor) -> Tensor:
        total = real.new_zeros(())
        for size, mel in self.mels.items():
            window = torch.hann_window(size, device=real.device) / size**0.5

            def levels(x: Tensor, size: int = size, mel: Tensor = mel, window: Tensor = window) -> Tensor:
                # Short windows are for the attack.
                bins = torch.stft(
                    x[:, : 24 * size], size, size // 2, window=window, pad_mode="constant", return_complex=True
                )
                return (bins.real.square() + bins.imag.square()).mT @ mel + 1e-7

            a, b = levels(real), levels(fake)
            total = total + 0.25 * (a / b).log().abs().mean() + (a.sqrt() - b.sqrt()).abs().mean() / a.sqrt().mean()
        # The bands start above an offset, so they cannot see one.
        return total / len(self.mels) + 0.3 * functional.avg_pool1d(fake, 2048, 512).abs().mean() / real.abs().mean()

    def examples(self, count: int) -> dict[str, Tensor]:
        shapes = {"latent": [LATENT], "label": [len(self.doors) + 1], "noise": [BANDS, FRAMES]}
        return {name: torch.randn(count, *shape, device=self.clips.device) for name, shape in shapes.items()}

    def step(self, step: int, steps: int, random: np.random.Generator) -> float:
        rows, drawn = torch.from_numpy(random.choice(len(self.chances), BATCH, p=self.chances)), self.examples(BATCH)
        latent, force = drawn["latent"], torch.rand(BATCH, 1, device=self.clips.device)
        label = torch.cat([functional.one_hot(self.door[rows], len(self.doors)), 2 * force - 1], 1)
        real, codes = self.varied(self.clips[rows], force, latent[:, OBJECT + STRIKE :]), self.codes[1][rows]
        learned = [
            self.codes[0][self.object[rows]] + 0.1 * latent[:, :OBJECT],
            codes + 0.5 * latent[:, OBJECT:][:, :STRIKE],
        ]
        fake = self.generator(torch.cat([*learned, latent[:, OBJECT + STRIKE :]], 1), label, drawn["noise"])
        loss = self.distance(real, fake) + 0.01 * codes.square().mean()
        if step >= ADVERSARIAL_FROM * steps:
            descend(self.critic_optimiser, critic_loss(lambda x: self.critic(x, label), real, fake))
            loss = loss - ADVERSARIAL_WEIGHT * self.critic(fake, label).mean()
        for group, rate in zip(self.optimiser.param_groups, (0.002, 0.02), strict=True):
            group["lr"] = rate * min(1, (step + 1) / 20) * (1 - step / steps)
        return descend(self.optimiser, loss)

    def card(self) -> dict[str, object]:
        centres = functional.pad(self.codes[0][self.homes], (0, LATENT - OBJECT))
        spread = [0.1] * OBJECT + [0.8] * (LATENT - OBJECT)
        generator = {"makes": "knocks", "labels": self.doors, "centres": centres.tolist(), "spread": spread}
        return {"kind": "knock", "rate": RATE, "generator": generator}
