"""Fits recordings as events, in the formats of `shared/events`. It needs `cargo build --release`."""

import json
import struct
import subprocess
import tempfile
import zlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import soundfile
from corpus import credits
from measures import RATE, Array, from_onset, load
from paths import FIT, RUSTLE
from scipy import signal

from factory.lossy import continue_top

# Continuous sound is fitted in pieces of this many samples.
PIECE = RATE // 2
# Events keep to well under full scale, since atoms that cancel can each be larger than the sound.
PEAK = 0.25
ATOMS_PER_HIT_SECOND = 2000
# The most samples that come before a blow.
LEAD = RATE // 250
# A mode that decays more slowly than this, in 1/s, outlasts the events. It is fitted from this time on.
RING_DECAY, RING_FROM_S = 22, 0.025
MOST_MODES = 64
# Modes move as atoms do in `shared/events/src/warp.rs`, in octaves.
WARP = 0.05


def recording(path: Path, high_pass_hz: float = 35) -> Array:
    """In mono, without handling noise."""
    sound = signal.sosfilt(signal.butter(3, high_pass_hz, "highpass", fs=RATE, output="sos"), load(path))
    return continue_top(sound[:, None], RATE)[:, 0]


def from_blow(hit: Array) -> Array:
    """Without a long lead-in, which would make a note late."""
    blow = int(np.argmax(np.abs(hit) > 0.2 * np.abs(hit).max()))
    hit = hit[max(0, blow - LEAD) :]
    return from_onset(hit * np.minimum(1, np.arange(len(hit)) / LEAD) if blow > LEAD else hit)


def seed(name: str) -> int:
    return zlib.crc32(name.encode())


def takes(name: str, sounds: Iterable[Array], atoms_per_s: int) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        paths = []
        for index, sound in enumerate(sounds):
            paths.append(Path(scratch, str(index)))
            sound.astype("<f4").tofile(paths[-1])
        return subprocess.check_output([FIT, "events", str(atoms_per_s), str(seed(name)), *paths])


def faded(hit: Array, share: float = 0.25) -> Array:
    return hit * np.minimum(1, np.linspace(1 / share, 0, len(hit))) ** 2


def long_modes(hit: Array) -> Array:
    """The frequency and decay of each that Impact finds."""
    with tempfile.TemporaryDirectory() as scratch:
        source, model = Path(scratch, "hit.wav"), Path(scratch, "hit.rustle")
        soundfile.write(source, hit, RATE, "FLOAT")
        subprocess.run([RUSTLE, "learn", "impact", source, "-o", model], check=True, capture_output=True)
        modes = np.array(json.loads(model.read_text())["patch"]["data"]["strikes"][0]["modes"]).reshape(-1, 9)
    # One with so high a solo gain only stands in for noise.
    return modes[(modes[:, 1] < RING_DECAY) & (modes[:, 6] < 2.6), :2][:MOST_MODES]


def without_ring(hit: Array, name: str) -> tuple[Array, Array]:
    """Its long modes as rows of start, frequency, decay and amplitude, and what they leave."""
    hz, decays = long_modes(hit).T
    time = np.arange(len(hit))[:, None] / RATE
    rings = np.exp((2j * np.pi * hz - decays) * time)
    basis = np.column_stack([rings.real, -rings.imag])
    later = basis[int(RING_FROM_S * RATE) :]
    gram = later.T @ later
    # Without the ridge, close modes grow large and cancel, which they would no longer do once they are moved.
    weights = np.linalg.solve(gram + 0.01 * np.diag(np.diag(gram)), later.T @ hit[int(RING_FROM_S * RATE) :])
    amplitudes = weights[: len(hz)] + 1j * weights[len(hz) :]

    half_cycles = -(np.angle(amplitudes) + np.pi / 2) / np.pi % 2
    starts_s = half_cycles % 1 / (2 * hz)
    sizes = np.abs(amplitudes) * np.exp(-decays * starts_s) * np.where(half_cycles < 1, 1, -1)
    ages = np.maximum(time - starts_s, 0)
    left = hit - (sizes * np.exp(-decays * ages) * np.sin(2 * np.pi * hz * ages)).sum(1)
    knots = np.random.default_rng(seed(name)).uniform(-1.7, 1.7, 32)
    moved_hz = hz * 2 ** (WARP * np.interp(2 * np.log2(hz), np.arange(32), knots))
    return np.column_stack([starts_s, moved_hz, decays, sizes]), left


def struck_object(name: str, hits: list[Array], rings: bool) -> bytes:
    """Each hit begins with its first contact."""
    scaled = [PEAK * hit / np.abs(hit).max() for hit in hits]
    parts = [without_ring(hit, name) if rings else (np.zeros((0, 4)), hit) for hit in scaled]
    modes = b"".join(struct.pack("B", len(own)) + own.astype("<f4").tobytes() for own, _ in parts)
    return struct.pack("B", len(hits)) + modes + takes(name, (faded(left) for _, left in parts), ATOMS_PER_HIT_SECOND)


def write_credits(file: Path, title: str, corpus: Path, used: dict[str, list[Path]]) -> None:
    lines = [
        f"# Credits for {title}",
        "",
        "Each was fitted to recordings as damped sinusoids and levels of noise, and then retuned. "
        "It holds none of their audio.",
        "",
        "| name | recordings by |",
        "|---|---|",
        *(f"| {name} | {'; '.join(credits(corpus, paths))} |" for name, paths in used.items()),
    ]
    file.write_text("\n".join(lines) + "\n")
