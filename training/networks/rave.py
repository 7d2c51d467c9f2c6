"""Trains RAVE in its two stages, the representation and then the decoder against critics.

A latent direction for each of Morph's controls is learned with the first stage, and fitted again after the second.
"""

import sys
from pathlib import Path

import numpy as np
import onnx
import torch
from measures import RATE, files, fit, from_onset, load, mel_matrix
from scipy import signal
from torch import Tensor

from networks import steering
from networks.latent_space import Bands, noise_for, sampled, some_amounts, to_model
from networks.rave_layers import HOP, NOISE_ROWS, Critics, Net
from networks.runs import Stateful
from networks.wavegan import descend

LENGTH, MAX_SECONDS = 12_288, 3
SPEEDS = [(1, 1), (5, 4), (4, 5), (3, 2), (2, 3)]
# The spectral distance's window sizes, each with its number of mel bands.
SCALES = {2048: 160, 1024: 96, 256: 32, 64: 8}
BETA, FEATURE_MATCHING = 0.02, 10
# The shares of the run after which the critics join, and after which only the directions learn.
ADVERSARIAL_FROM, STEERING_FROM = 0.75, 0.97
# The noise synthesiser joins after this share of the first stage. If it starts at once, the waveform never learns.
NOISE_FROM = 0.2
FIRST_RATE, SECOND_RATE, CRITIC_RATE, STEERING_RATE = 0.0012, 0.0001, 0.0003, 0.03


class Trainer:
    def __init__(self, folder: Path, size: int, latent: int, batch: int, device: torch.device) -> None:
        hits = [x for x in (from_onset(load(path))[: MAX_SECONDS * RATE] for path in files(folder)) if x.any()]
        if not hits:
            sys.exit(f"{folder}: its recordings are silent")
        sounds = (signal.resample_poly(x, *speed) for x in hits for speed in SPEEDS)
        self.sounds = [(0.5 * x / np.abs(x).max()).astype("f") for x in sounds]
        self.batch, self.device = batch, device
        self.net, self.bands = Net(size, latent).to(device), Bands().to(device)
        self.critics = Critics(max(1, size // 3)).to(device)
        self.optimiser = torch.optim.AdamW(self.net.parameters(), betas=(0.8, 0.99), weight_decay=0.01, fused=True)
        self.critic_optimiser = torch.optim.Adam(self.critics.parameters(), CRITIC_RATE, (0.5, 0.9), fused=True)
        self.steerer = torch.optim.Adam([self.net.directions])
        self.mels = {
            size: torch.tensor(mel_matrix(bands, size // 2 + 1, RATE, 10, 20_000), dtype=torch.float32, device=device)
            for size, bands in SCALES.items()
        }

    def parts(self) -> list[Stateful]:
        return [self.net, self.critics, self.optimiser, self.critic_optimiser, self.steerer]

    def draw(self, count: int, random: np.random.Generator) -> Tensor:
        """Mostly from the attack, where Rustle starts a sound, and at any level and polarity."""
        sounds = [self.sounds[index] for index in random.integers(len(self.sounds), size=count)]
        starts = [int(max(0, len(x) - LENGTH) * max(0, random.uniform(-1.2, 1)) ** 2) for x in sounds]
        crops = [
            fit(np.pad(x[start:], (int(random.integers(64)), 0)), LENGTH)
            for x, start in zip(sounds, starts, strict=True)
        ]
        gains = random.choice([-1, 1], (count, 1)) * 2 ** random.uniform(-1, 0.5, (count, 1))
        return torch.tensor(gains * crops, dtype=torch.float32, device=self.device)[:, None]

    def decode(self, latent: Tensor, has_noise: bool = True) -> Tensor:
        audio: Tensor = self.net.decoder(latent, noise_for(latent, NOISE_ROWS) if has_noise else None)
        return audio

    def distance(self, real: Tensor, fake: Tensor) -> Tensor:
        """The multiscale spectral distance: of magnitudes against the real ones' sum, and of their logarithms."""
        total = real.new_zeros(())
        for size, mel in self.mels.items():
            window = torch.hann_window(size, device=real.device) / size**0.5
            hop = size // 4 if size >= 1024 else size // 2
            spectra = (
                torch.stft(x[:, 0], size, hop, window=window, pad_mode="constant", return_complex=True)
                for x in (real, fake)
            )
            a, b = ((bins.real.square() + bins.imag.square()).mT @ mel for bins in spectra)
            floor = 1e-6 * a.amax((1, 2), True) + 1e-8
            a, b = (a + floor).sqrt(), (b + floor).sqrt()
            total = total + ((a - b).abs().mean((1, 2)) / a.mean((1, 2))).mean() + 2 * (a / b).log().abs().mean()
        return total

    def represent(self, real: Tensor, done: float) -> float:
        latent, divergence = sampled(self.net.encoder(real))
        # A quarter of the batch is decoded with a control turned.
        turned = max(1, len(real) // 4)
        amounts = some_amounts(turned, self.device)
        wanted = torch.cat([steering.edited(self.bands, real[:turned], amounts), real[turned:]])
        moved = steering.moved(latent[:turned], self.net.directions, amounts)
        fake = self.decode(torch.cat([moved, latent[turned:]]), done >= NOISE_FROM)
        self.optimiser.param_groups[0]["lr"] = FIRST_RATE * min(0.01 + 100 * done, 1, 2.05 - 2 * done)
        return descend(self.optimiser, self.distance(wanted, fake) + BETA * divergence, limit=5)

    def contest(self, real: Tensor, latent: Tensor, done: float) -> float:
        fake = self.decode(latent)
        # The critics hear every clip at one level, or they would heed only the loudest.
        gain = 0.5 / (real.std(2, keepdim=True) + 1e-3)
        heard = list(zip(self.critics(gain * real), self.critics(gain * fake), strict=True))
        hinge = torch.stack([(1 - a[-1]).relu().mean() + (1 + b[-1]).relu().mean() for a, b in heard]).sum()
        adversarial = torch.stack([-b[-1].mean() for _, b in heard]).mean()
        matching = torch.stack([(x.detach() - y).abs().mean() for a, b in heard for x, y in zip(a, b, strict=True)])
        loss = self.distance(real, fake) + adversarial + FEATURE_MATCHING * matching.mean()
        self.critic_optimiser.zero_grad()
        torch.autograd.backward(hinge, inputs=list(self.critics.parameters()), retain_graph=True)
        self.optimiser.param_groups[0]["lr"] = SECOND_RATE * min(1, 2.05 - 2 * done)
        result = descend(self.optimiser, loss, limit=5)
        self.critic_optimiser.step()
        return result

    def steer(self, real: Tensor, latent: Tensor, done: float) -> float:
        noise = noise_for(latent, NOISE_ROWS)
        error = steering.error_db(self.bands, lambda z: self.net.decoder(z, noise), latent, self.net.directions, real)
        self.steerer.param_groups[0]["lr"] = STEERING_RATE * (1 - done)
        return descend(self.steerer, error)

    def step(self, step: int, steps: int, random: np.random.Generator) -> float:
        real, done = self.draw(self.batch, random), step / steps
        if done < ADVERSARIAL_FROM:
            return self.represent(real, done / ADVERSARIAL_FROM)
        with torch.no_grad():
            latent = sampled(self.net.encoder(real))[0]
        if (step + 1) / steps <= STEERING_FROM:
            return self.contest(real, latent, (done - ADVERSARIAL_FROM) / (STEERING_FROM - ADVERSARIAL_FROM))
        return self.steer(real, latent, max(0, done - STEERING_FROM) / (1 - STEERING_FROM))

    def model(self) -> onnx.ModelProto:
        facts: dict[str, object] = {"form": "waveform", "hop": HOP, "about": "RAVE, with a noise synthesiser"}
        model: onnx.ModelProto = to_model(self.net, self.draw(256, np.random.default_rng(0)), facts, NOISE_ROWS)
        return model
