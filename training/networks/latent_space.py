"""What Morph's two autoencoders share: the bands, what each control should do to them, and the latent's analysis."""

from typing import Protocol

import numpy as np
import onnx
import torch
from measures import RATE, Array
from torch import Tensor, nn
from torch.nn import functional

from networks import export

SIZE, HOP, BANDS, RANGE_DB = 1024, 256, 128, 80
# A sound starts this many frames in, so that the frames can tell how sharp its attack is.
LEAD = 2
CONTROLS = ["splatter", "volume", "boost", "force"]


def centres_hz() -> Array:
    """A bin apart at the bottom, and then by equal ratios."""
    centres = [0.0]
    while len(centres) < BANDS:
        centres.append(centres[-1] + max(RATE / SIZE, 0.0293 * centres[-1]))
    return np.array(centres)


class Bands(nn.Module):
    """As `shared/dsp/src/fine_bands.rs` has them. At another `rate` they keep their bins, and so move."""

    weights: Tensor
    hz: Tensor
    blur: Tensor

    def __init__(self, rate: int = RATE) -> None:
        super().__init__()
        hz = centres_hz() * (rate / RATE)
        weights = np.array([np.interp(np.fft.rfftfreq(SIZE, 1 / rate), hz, row) for row in np.eye(BANDS)])
        octaves = np.log2(hz + 200)
        blur = weights.sum(1)[:, None] / (1 + ((octaves[:, None] - octaves) / 0.6) ** 2) ** 2.5
        for name, x in {"weights": weights, "hz": hz[:, None], "blur": blur / blur.sum(0)}.items():
            self.register_buffer(name, torch.tensor(x, dtype=torch.float32))

    def powers(self, audio: Tensor) -> Tensor:
        window = torch.hann_window(SIZE, device=audio.device)
        bins = torch.stft(audio, SIZE, HOP, window=window, pad_mode="constant", return_complex=True)
        return self.weights @ (bins.real.square() + bins.imag.square())

    def edited(self, db: Tensor, amounts: Tensor) -> Tensor:
        """Levels by batch, band and frame, as they should be with each control from -1 to 1 by batch."""
        splatter, volume, boost, force = amounts.T[..., None, None]
        power = 10 ** (db / 10)
        spread = 10 * (self.blur @ power).log10()
        noisy, tonal = 10 * (0.3 * power + 0.7 * self.blur @ power).log10() - db, -1.5 * (spread + 3 - db).clamp(0, 12)
        tilt = 3 * functional.softplus((self.hz / 500 + 0.01).log2(), 2).clamp(max=4.5)
        shelf = 14 / (1 + (self.hz / 200) ** 2)
        return db + splatter.relu() * noisy + (-splatter).relu() * tonal + 12 * volume + boost * shelf + force * tilt


def levels_db(powers: Tensor, top: Tensor) -> Tensor:
    return 10 * (powers / top + 10 ** (-RANGE_DB / 10)).log10()


def some_amounts(count: int, device: torch.device) -> Tensor:
    """One control at a time, as Rustle decodes them, and mostly at an end."""
    chosen = functional.one_hot(torch.randint(len(CONTROLS), [count], device=device), len(CONTROLS))
    return chosen * (3 * torch.randn(count, 1, device=device)).clamp(-1, 1)


def sampled(encoded: Tensor) -> tuple[Tensor, Tensor]:
    """A draw from the posterior, and its mean divergence from the prior in each dimension."""
    mean, scale = encoded.chunk(2, 1)
    deviation = functional.softplus(scale - 2) + 1e-4
    divergence = 0.5 * (mean.square() + deviation.square() - 1) - deviation.log()
    return mean + deviation * torch.randn_like(mean), divergence.mean()


def noise_for(latent: Tensor, rows: int) -> Tensor:
    return torch.randn(len(latent), rows, latent.shape[2], device=latent.device)


class Autoencoder(Protocol):
    # The encoder gives the posterior's means and then its scales.
    encoder: nn.Module
    decoder: nn.Module
    directions: Tensor


class Rotated(nn.Module):
    """Both halves, with the latent on its singular vectors."""

    def __init__(self, net: Autoencoder, mean: Tensor, axes: Tensor) -> None:
        super().__init__()
        self.encoder, self.decoder = net.encoder, net.decoder
        self.onto, self.back = nn.Conv1d(2 * len(axes), len(axes), 1), nn.Conv1d(len(axes), len(axes), 1)
        self.onto.weight.data, self.onto.bias = (
            functional.pad(axes, (0, len(axes)))[..., None],
            nn.Parameter(-axes @ mean),
        )
        self.back.weight.data, self.back.bias = axes.T.contiguous()[..., None], nn.Parameter(mean)

    def forward(self, sound: Tensor, latent: Tensor, *noise: Tensor) -> tuple[Tensor, Tensor]:
        return self.onto(self.encoder(sound)), self.decoder(self.back(latent), *noise)


@torch.no_grad()
def to_model(
    net: Autoencoder, examples: Tensor, facts: dict[str, object], noise_rows: int = 0, rate: int = RATE
) -> onnx.ModelProto:
    """`examples` are inputs of the encoder, for the singular value decomposition of their latents."""
    means = net.encoder.eval()(examples).chunk(2, 1)[0]
    rows = means.mT.flatten(0, 1).cpu()
    # Of the covariance, so that there is an axis for every dimension however few the examples are.
    _, variances, axes = torch.linalg.svd(torch.cov(rows.T, correction=0))
    inputs = {"sound": examples[:1], "latent": means[:1]}
    inputs |= {"noise": noise_for(means[:1], noise_rows)} if noise_rows else {}
    model: onnx.ModelProto = export.to_onnx(Rotated(net, rows.mean(0), axes), inputs, ["encoded", "decoded"], axis=2)
    autoencoder = facts | {
        "deviations": variances.sqrt().tolist(),
        "directions": dict(zip(CONTROLS, (net.directions.cpu() @ axes.T).tolist(), strict=True)),
    }
    export.set_card(model, {"kind": "morph", "rate": rate, "autoencoder": autoencoder})
    return model
