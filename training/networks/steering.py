"""What finds a direction in a waveform autoencoder's latent for each of Morph's controls."""

from collections.abc import Callable

import torch
from torch import Tensor

from networks.latent_space import CONTROLS, HOP, SIZE, Bands, levels_db, some_amounts


def edited(bands: Bands, audio: Tensor, amounts: Tensor) -> Tensor:
    """The audio as the controls should leave it."""
    window, powers = torch.hann_window(SIZE, device=audio.device), bands.powers(audio[:, 0])
    db = levels_db(powers, powers.amax((1, 2), True) + 1e-9)
    gains = 10 ** (bands.weights.T @ (bands.edited(db, amounts) - db) / 20)
    bins = torch.stft(audio[:, 0], SIZE, HOP, window=window, pad_mode="constant", return_complex=True)
    return torch.istft(bins * gains, SIZE, HOP, window=window, length=audio.shape[2])[:, None]


def moved(latent: Tensor, directions: Tensor, amounts: Tensor) -> Tensor:
    return latent + (amounts @ directions)[..., None]


def first_guess(bands: Bands, encode: Callable[[Tensor], Tensor], audio: Tensor) -> Tensor:
    """How the latent of the audio's loud frames moves when each control is applied to the audio itself."""
    directions = []
    for amounts in torch.eye(len(CONTROLS))[:, None]:
        more, less = (encode(edited(bands, audio, sign * amounts.expand(len(audio), -1))) for sign in (1, -1))
        loudness = audio.reshape(len(audio), 1, more.shape[2], -1).std(3)
        directions.append(((more - less) / 2 * loudness).sum((0, 2)) / loudness.sum())
    return torch.stack(directions)


def error_db(bands: Bands, decode: Callable[[Tensor], Tensor], latent: Tensor, directions: Tensor) -> Tensor:
    """How far the decoded levels are from where a random turn of a control should take them."""
    amounts = some_amounts(len(latent), latent.device)
    with torch.no_grad():
        powers = bands.powers(decode(latent)[:, 0])
        top = powers.amax((1, 2), True) + 1e-12
        plain = levels_db(powers, top)
    turned = levels_db(bands.powers(decode(moved(latent, directions, amounts))[:, 0]), top)
    heed = (1 + plain / 60).clamp(min=0)
    return (heed * (turned - bands.edited(plain, amounts))).abs().mean()
