"""What finds a direction in a waveform autoencoder's latent for each of Morph's controls."""

from collections.abc import Callable

import torch
from torch import Tensor

from networks.latent_space import CONTROLS, HOP, SIZE, Bands, levels_db, some_amounts

# The weight of the properties beside the levels, and of those that a control should leave alone beside its own.
PROPERTIES, OTHERS = 0.5, 0.15
# The weight of falling short of this much change at the end of a control.
SHORTFALL, LEAST_DB = 3, 3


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


def properties_db(bands: Bands, db: Tensor) -> Tensor:
    """What each control is for, by batch: the flatness, the level, the low end against the rest, and the brightness."""
    power, hz = 10 ** (db / 10), bands.hz[:, 0]
    widths = bands.weights.sum(1, keepdim=True)
    heard = widths * ((bands.hz > 100) & (bands.hz < 12_000))
    mean = (power * heard / widths).sum(1) / heard.sum()
    flatness = ((db - 10 * widths.log10()) * heard).sum(1) / heard.sum() - 10 * mean.log10()
    spectrum = power.sum(2)
    low, rest, high = (10 * spectrum[:, part].sum(1).log10() for part in (hz < 250, hz >= 250, hz >= 2000))
    level = 10 * spectrum.sum(1).log10()
    return torch.stack([(flatness * mean).sum(1) / mean.sum(1), level, low - rest, high - level], 1)


def error_db(
    bands: Bands, decode: Callable[[Tensor], Tensor], latent: Tensor, directions: Tensor, audio: Tensor
) -> Tensor:
    """How far the decoded levels, and their properties, are from where a random turn of a control should take them.

    By the levels alone, a control that moves only a few bands would do best by doing nothing. The properties
    are of the `audio` that was encoded, with the decoded change applied to it as Morph does."""
    amounts = some_amounts(len(latent), latent.device)
    with torch.no_grad():
        powers = bands.powers(decode(latent)[:, 0])
        top = powers.amax((1, 2), True) + 1e-12
        plain = levels_db(powers, top)
        wanted = bands.edited(plain, amounts)
        source = levels_db(bands.powers(audio[:, 0]), top)
        goals = properties_db(bands, bands.edited(source, amounts))
    turned = levels_db(bands.powers(decode(moved(latent, directions, amounts))[:, 0]), top)
    heed = (1 + plain / 60).clamp(min=0)
    made = properties_db(bands, source + turned - plain)
    # A control's own property counts most, and more still on a sound where it hardly moves or goes the wrong way.
    missed = (made - goals).abs() * (OTHERS + (amounts != 0))
    short = (LEAST_DB * amounts.abs() - amounts.sign() * (made - properties_db(bands, source))).relu()
    return (heed * (turned - wanted)).abs().mean() + (PROPERTIES * missed + SHORTFALL * short).sum(1).mean()
