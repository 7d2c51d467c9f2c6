"""An export of the published RAVE package (acids-rave), as an encoder and a decoder that Morph can play."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from networks.latent_space import CONTROLS
from networks.published_rave_layers import Builder, tensor
from networks.scripted import Scripted
from networks.torch_archive import ArchiveError

# A whole number of frames at any hop that Rustle takes.
TRIAL_SAMPLES = 16_384


def positive(x: Tensor) -> Tensor:
    """The package's way of making an amplitude."""
    return 2 * x.sigmoid() ** 2.3 + 1e-7


class Bank(nn.Module):
    """Its pseudo-QMF bank, which negates every second sample of every second band."""

    def __init__(self, module: Scripted, build: Builder) -> None:
        super().__init__()
        self.analysis, self.synthesis = build(module["forward_conv"]), build(module["inverse_conv"])
        self.bands: int = module["n_band"]
        self.signs = torch.tensor([[[(-1.0) ** band, 1.0]] for band in range(self.bands)])
        self.interleaving = self.bands * torch.eye(self.bands).flip(0)[:, None]

    def alternated(self, bands: Tensor) -> Tensor:
        shape = (int(len(bands)), self.bands, -1)
        return (bands.reshape(*shape, 2) * self.signs).reshape(shape)

    def split(self, audio: Tensor) -> Tensor:
        return self.alternated(self.analysis(audio))

    def join(self, bands: Tensor) -> Tensor:
        phases = self.synthesis(self.alternated(bands))
        return functional.conv_transpose1d(phases, self.interleaving, stride=self.bands)


class NoiseSynthesiser(nn.Module):
    """Each frame of each band is noise through a filter of its own, which is a sum of one filter for each amplitude."""

    def __init__(self, module: Scripted, build: Builder) -> None:
        super().__init__()
        self.net, self.bands = build(module["net"]), module["data_size"]
        self.length = int(module.values("target_size"))
        self.amplitudes = module["net"].children()[-1]["weight"].shape[0] // self.bands
        size = 2 * (self.amplitudes - 1)
        windowed = np.roll(np.fft.irfft(np.eye(self.amplitudes)), size // 2, 1) * np.hanning(size + 1)[:-1]
        padded = np.pad(windowed, [(0, 0), (0, max(0, self.length - size))])[:, : self.length]
        responses, lags = np.roll(padded, -size // 2, 1), np.subtract.outer(*[np.arange(self.length)] * 2)
        # It was trained with uniform noise from -1 to 1, and Rustle's has a deviation of 1.
        filters = np.where(lags >= 0, responses[:, lags], 0) / 3**0.5
        self.filters = torch.tensor(filters, dtype=torch.float32).reshape(-1, self.length, 1)
        self.interleaving = torch.eye(self.length).repeat(self.amplitudes, 1)[:, None]

    def forward(self, x: Tensor, noise: Tensor) -> Tensor:
        batch = int(len(x))
        rows = batch * self.bands
        filtered = functional.conv1d(noise.reshape(rows, self.length, -1), self.filters)
        amplitudes = positive(self.net(x) - 5).reshape(rows, self.amplitudes, 1, -1)
        scaled = filtered.reshape(rows, self.amplitudes, self.length, -1) * amplitudes
        frames = scaled.reshape(rows, self.amplitudes * self.length, -1)
        return functional.conv_transpose1d(frames, self.interleaving, stride=self.length).reshape(batch, self.bands, -1)


class Encoder(nn.Module):
    def __init__(self, module: Scripted, bank: Bank, build: Builder) -> None:
        super().__init__()
        self.bank, self.net = bank, build(module)

    def forward(self, audio: Tensor) -> Tensor:
        encoded: Tensor = self.net(self.bank.split(audio))
        return encoded


class FirstDecoder(nn.Module):
    """Of the `v1` configurations: a waveform times a loudness, plus noise once the second stage has begun."""

    def __init__(self, module: Scripted, bank: Bank, build: Builder) -> None:
        super().__init__()
        waveform, loudness, *noise = module["synth"]["branches"].children()
        self.bank, self.net, self.waveform, self.loudness = bank, build(module["net"]), build(waveform), build(loudness)
        self.noise = NoiseSynthesiser(noise[0], build) if noise and module.values("warmed_up") else None

    def forward(self, latent: Tensor, noise: Tensor | None = None) -> Tensor:
        x = self.net(latent)
        bands = self.waveform(x).tanh() * positive(self.loudness(x))
        return self.bank.join(bands + self.noise(x, noise) if self.noise else bands)


class SecondDecoder(nn.Module):
    """Of the `v2` and `v3` configurations."""

    def __init__(self, module: Scripted, bank: Bank, build: Builder) -> None:
        super().__init__()
        noise = module.get("noise_module")
        self.bank, self.net, self.has_loudness = bank, build(module["net"]), module["amplitude_modulation"]
        self.noise = NoiseSynthesiser(noise, build) if noise else None
        self.waveform = build(module["waveform_module"]) if noise else nn.Identity()

    def forward(self, latent: Tensor, noise: Tensor | None = None) -> Tensor:
        x = self.net(latent)
        bands = self.waveform(x)
        if self.has_loudness:
            bands = bands[:, : self.bank.bands] * bands[:, self.bank.bands :].sigmoid()
        return self.bank.join((bands + self.noise(x, noise) if self.noise else bands).tanh())


DECODERS: dict[str, type[FirstDecoder | SecondDecoder]] = {"Generator": FirstDecoder, "GeneratorV2": SecondDecoder}


def check(export: Scripted) -> None:
    if not export.get("encoder") or not export.get("decoder") or export["decoder"].kind not in DECODERS:
        raise ArchiveError("this TorchScript file is not an export of RAVE")
    if (kind := export["encoder"].kind) != "VariationalEncoder":
        raise ArchiveError(f"it has a {kind}, and only a model with a VariationalEncoder can be converted")
    if (channels := export.get("n_channels") or 1) != 1:
        raise ArchiveError(f"it was trained on {channels} channels, and only a mono model can be converted")
    if {export.get("input_mode"), export.get("output_mode")} - {"pqmf", None} or export["pqmf"]["n_band"] == 1:
        raise ArchiveError("only a model with a filter bank on both sides can be converted, so no hybrid or raw one")


class Net(nn.Module):
    def __init__(self, export: Scripted) -> None:
        super().__init__()
        check(export)
        # An export at a multiple of its own rate has a resampler around it, which Rustle does not need.
        self.rate: int = export["resampler"]["model_sr"] if export.get("resampler") else export["sr"]
        build = Builder(is_causal=export["pqmf"]["forward_conv"]["cumulative_delay"] == 0)
        bank = Bank(export["pqmf"], build)
        decoder = DECODERS[export["decoder"].kind](export["decoder"], bank, build)
        self.encoder: nn.Module = Encoder(export["encoder"]["encoder"], bank, build)
        self.decoder: nn.Module = decoder
        self.requires_grad_(False)
        self.hop: int = TRIAL_SAMPLES // self.encoder(torch.zeros(1, 1, TRIAL_SAMPLES)).shape[2]
        self.noise_rows = self.hop if decoder.noise else 0
        self.directions: Tensor = nn.Parameter(torch.zeros(len(CONTROLS), len(tensor(export, "latent_mean"))))

    def encode(self, audio: Tensor) -> Tensor:
        """The posterior's mean."""
        mean: Tensor = self.encoder(audio).chunk(2, 1)[0]
        return mean
