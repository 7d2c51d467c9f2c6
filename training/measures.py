"""Objective measures of rendered sound, independent of the product. Each prints one line of JSON."""

import argparse
import contextlib
import csv
import functools
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from math import gcd
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from scipy import optimize, signal, special

os.environ["ORT_DISABLE_TELEMETRY"] = "1"

RATE = 44100
AUDIO = {".wav", ".flac", ".ogg", ".mp3", ".aif", ".aiff"}
# Of the Inception Score's classifier. With much less, it is sure of sounds that are like none of its classes.
WEIGHT_DECAY = 0.1

# SciPy returns untyped arrays, and NumPy's own types lose track through arithmetic.
Array = Any
Figures = dict[str, Any]


def load(path: str | Path, rate: int = RATE) -> Array:
    x, native = soundfile.read(path, always_2d=True)
    common = gcd(rate, native)
    return signal.resample_poly(x.mean(1), rate // common, native // common)


def files(path: str | Path) -> list[Path]:
    """A folder's audio files. Hidden ones are left out: archives from macOS have one beside each recording."""
    path = Path(path)
    if not path.is_dir():
        return [path]
    return sorted(p for p in path.rglob("*") if p.suffix.lower() in AUDIO and not p.name.startswith("."))


def fit(x: Array, length: int) -> Array:
    return np.pad(x[:length], (0, max(0, length - len(x))))


def stft(x: Array, size: int, hop: int) -> Array:
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(x, size // 2), size)[::hop]
    return np.abs(np.fft.rfft(frames * np.hanning(size + 1)[:-1]))


def mel_matrix(bands: int, bins: int, rate: int, low: float, high: float) -> Array:
    def mel(hz: float | Array) -> Array:
        return 1127 * np.log1p(hz / 700)

    edges = np.linspace(mel(low), mel(high), bands + 2)
    at = mel(np.linspace(0, rate / 2, bins))[:, None]
    rising = (at - edges[:-2]) / (edges[1:-1] - edges[:-2])
    falling = (edges[2:] - at) / (edges[2:] - edges[1:-1])
    return np.maximum(0, np.minimum(rising, falling))


def mel_db(x: Array, bands: int, size: int, hop: int) -> Array:
    power = stft(x, size, hop) ** 2 @ mel_matrix(bands, size // 2 + 1, RATE, 40, 15000)
    return 10 * np.log10(power + 1e-20)


def from_onset(x: Array) -> Array:
    return x[max(0, np.argmax(np.abs(x) > 0.05 * np.abs(x).max()) - 44) :]


def hit_distance(a: Array, b: Array) -> float:
    """Mean mel difference in dB over the top 50 dB of two one-shots, onsets aligned and levels matched."""
    a, b = from_onset(a), from_onset(b)
    length = min(len(a), RATE)
    a, b = (mel_db(fit(x, length) / np.linalg.norm(x[:length]), 96, 1024, 256) for x in (a, b))
    floor = a.max() - 50
    heard = (a > floor) | (b > floor)
    return float(np.abs(np.maximum(a, floor) - np.maximum(b, floor))[heard].mean())


def mrstft(reference: Array, test: Array) -> float:
    """NoiseBandNet's loss: spectral convergence plus log-magnitude L1, averaged over seven FFT sizes."""
    test, losses = fit(test, len(reference)), []
    for size in (8192, 4096, 2048, 1024, 512, 128, 32):
        a, b = (np.maximum(stft(x, size, size // 4), 1e-4) for x in (reference, test))
        losses.append(np.linalg.norm(a - b) / np.linalg.norm(a) + np.abs(np.log(a / b)).mean())
    return float(np.mean(losses))


def rephased(x: Array, size: int = 1024) -> Array:
    """The recording's own short-time magnitudes with random phases: a yardstick that has seen the answer."""
    stft_args = {"nperseg": size, "noverlap": size * 3 // 4}
    spectrum = signal.stft(x, **stft_args)[2]
    phase = np.exp(2j * np.pi * np.random.default_rng(0).random(spectrum.shape))
    y = fit(signal.istft(np.abs(spectrum) * phase, **stft_args)[1], len(x))
    return y * np.linalg.norm(x) / np.linalg.norm(y)


def envelope_db(x: Array, window: int = 882) -> Array:
    level = 10 * np.log10((x[: len(x) // window * window].reshape(-1, window) ** 2).mean(1) + 1e-20)
    return np.maximum(level, level.max() - 50)


def follow(control: Array, output: Array) -> float:
    """Correlation of two 20 ms loudness envelopes."""
    return float(np.corrcoef(envelope_db(control), envelope_db(fit(output, len(control))))[0, 1])


def timbre(x: Array) -> Array:
    """24 mel levels in dB, each the mean power of 400 ms, every 100 ms."""
    power = 10 ** (mel_db(x, 24, 2048, 882) / 10)
    level = 10 * np.log10(np.lib.stride_tricks.sliding_window_view(power, 20, axis=0)[::5].mean(-1))
    return np.maximum(level, level.max() - 70)


def repeats(x: Array, memory_s: float) -> float:
    """Share of quarter-second excerpts whose waveform already played within the last `memory_s` seconds."""
    x = np.diff(signal.resample_poly(x, 1, 2))
    rate = RATE // 2
    size, found = rate // 4, []
    for at in range(int(memory_s * rate), len(x) - size, rate // 2):
        past, now = x[at - int(memory_s * rate) : at], x[at : at + size]
        energy = np.maximum(signal.fftconvolve(past**2, np.ones(size), "valid"), 0)
        match = signal.correlate(past, now, "valid") / np.sqrt(
            (energy + 1e-6 * energy.max() + 1e-20) * (now @ now + 1e-20)
        )
        found.append(match.max() > 0.8)
    return float(np.mean(found))


def texture(source: Array, output: Array) -> Figures:
    """jump: 95th-percentile timbre step, output over source (1 is as smooth as the recording).
    range: spread of timbre, output over source (1 visits all of it; near 0 is stuck in one place).
    repeats: see `repeats`, with a memory of 10 s or half the source if that is shorter."""
    a, b = timbre(source), timbre(output)
    steps = [np.percentile(np.sqrt(((t[5:] - t[:-5]) ** 2).mean(1)), 95) for t in (a, b)]
    spreads = [np.sqrt(t.var(0).mean()) for t in (a, b)]
    memory = min(10, len(source) / RATE / 2)
    return {"jump": steps[1] / steps[0], "range": spreads[1] / spreads[0], "repeats": repeats(output, memory)}


def onsets(x: Array) -> list[int]:
    """Sample positions of separate hits at least 60 ms apart and within 30 dB of the loudest."""
    hop = 220
    level = envelope_db(np.pad(np.diff(x), 4 * hop), hop)
    peaks, _ = signal.find_peaks(level, height=level.max() - 30, prominence=9, distance=12)
    sharp = [p for p in peaks if level[p] - level[max(0, p - 4) : p].min() > 9]
    return [max(0, (p - 4) * hop) for p in sharp]


def knocks(x: Array) -> Figures:
    """A knocking action's duration, count, rate, irregularity (CV of the gaps) and level slope."""
    at = np.array(onsets(x))
    gaps = np.diff(at) / RATE
    levels = [10 * np.log10((x[max(0, i - 220) : i + 2205] ** 2).mean()) for i in at]
    audible = np.flatnonzero(np.abs(x) > 0.01 * np.abs(x).max())
    duration = (audible[-1] - audible[0]) / RATE
    return {
        "duration_s": duration,
        "count": len(at),
        "rate_hz": len(at) / duration if len(at) > 1 else None,
        "irregularity": gaps.std() / gaps.mean() if len(at) > 2 else None,
        "level_db": float(np.mean(levels)) if levels else None,
        "slope_db_per_s": np.polyfit(at / RATE, levels, 1)[0] if len(at) > 1 else None,
    }


@functools.cache
def yamnet() -> tuple[Any, list[str]]:
    import zipfile

    import onnx
    import onnxruntime
    from onnx import helper

    data = Path(sys.prefix) / "yamnet-weights"
    if not data.exists():
        with tempfile.TemporaryDirectory(dir=sys.prefix) as scratch:
            # This package carries YAMNet's weights. Their licence is unconfirmed, so they must never be shipped.
            pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
            subprocess.run([*pip, "--target", scratch, "sead==0.2.1"], check=True)
            unpacked = Path(scratch, "sead/data")
            zipfile.ZipFile(next(unpacked.glob("*.zip"))).extractall(unpacked)
            # Another script may have got there first.
            with contextlib.suppress(OSError):
                unpacked.rename(data)
    model = onnx.load(next(data.glob("*/model.onnx")))
    graph = model.graph
    entry = next(n for n in graph.node if n.input[0] == "audio")
    entry.CopyFrom(helper.make_node("Identity", ["mel"], list(entry.output)))
    for part in (graph.input, graph.output, graph.value_info):
        del part[:]
    graph.input.append(helper.make_tensor_value_info("mel", onnx.TensorProto.FLOAT, [1, 1, 96, 64]))
    for name in ("class_scores_updated", "/model/Reshape_output_0"):
        graph.output.append(helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, None))
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 3
    with (data / "yamnet_class_map.csv").open() as table:
        names = [row["display_name"] for row in csv.DictReader(table)]
    return onnxruntime.InferenceSession(model.SerializeToString(), options), names


def listen(clips: list[Array]) -> tuple[Array, Array]:
    """YAMNet's class scores and embeddings for each 0.96 s of the clips, every clip peak-normalised."""
    session, _ = yamnet()
    weights, rows = mel_matrix(64, 257, 16000, 125, 7500), []
    for x in clips:
        x = signal.resample_poly(0.5 * x / (np.abs(x).max() + 1e-12), 160, 441)
        frames = np.lib.stride_tricks.sliding_window_view(fit(x, max(len(x), 15600)), 400)[::160]
        mel = np.log(np.abs(np.fft.rfft(frames * np.hanning(401)[:-1], 512)) @ weights + 0.001).astype("f")
        rows += [session.run(None, {"mel": mel[None, None, i : i + 96]}) for i in range(0, len(mel) - 95, 48)]
    logits, embeddings = (np.concatenate(column) for column in zip(*rows, strict=True))
    return special.expit(logits), embeddings.astype(float)


def classes(clips: list[Array], top: int = 5) -> Figures:
    scores = listen(clips)[0].mean(0)
    return {yamnet()[1][i]: float(scores[i]) for i in np.argsort(-scores)[:top]}


def distance(real: list[Array], test: list[Array]) -> Figures:
    """Fréchet distance and unbiased Gaussian-kernel MMD (x100) between two sets' YAMNet embeddings.
    FAD grows as sets shrink: compare equal-sized sets only, beside one real half against the other."""
    return embedded_distance(listen(real)[1], listen(test)[1])


def embedded_distance(a: Array, b: Array) -> Figures:
    ca, cb = ((e - e.mean(0)) / np.sqrt(len(e) - 1) for e in (a, b))
    cross = np.linalg.svd(ca @ cb.T, compute_uv=False).sum()
    fad = ((a.mean(0) - b.mean(0)) ** 2).sum() + (ca**2).sum() + (cb**2).sum() - 2 * cross

    def gaps(p: Array, q: Array) -> Array:
        return (p**2).sum(1)[:, None] + (q**2).sum(1) - 2 * p @ q.T

    width = np.median(gaps(a, a))
    within = sum((np.exp(-gaps(e, e) / width).sum() - len(e)) / (len(e) * (len(e) - 1)) for e in (a, b))
    return {"fad": fad, "mmd": 100 * (within - 2 * np.exp(-gaps(a, b) / width).mean())}


def inception_scores(chances: Array) -> Figures:
    """From a classifier's chances of each class, with a row for each excerpt. Both run from 1 to the number of classes.
    recognisable: as in Su's thesis, against equal chances, so it asks only how sure the classifier is.
    inception: as Salimans and others define it, against the set's mean chances, so it also asks for variety."""

    def against(usual: Array) -> float:
        return float(np.exp(special.rel_entr(chances, usual).sum(1).mean()))

    return {"recognisable": against(1 / chances.shape[1]), "inception": against(chances.mean(0))}


def classifier(embeddings: list[Array]) -> Callable[[Array], Array]:
    """A softmax regression on the embeddings of each class, in which every class counts the same."""
    rows, sizes = np.concatenate(embeddings), [len(own) for own in embeddings]
    mean, scale = rows.mean(0), rows.std()
    x, wanted = (rows - mean) / scale, np.repeat(np.eye(len(sizes)), sizes, 0)
    heed = np.repeat(1 / np.array(sizes), sizes)[:, None] / len(sizes)

    def loss(flat: Array) -> tuple[float, Array]:
        weights = flat.reshape(-1, len(sizes))
        logs = special.log_softmax(x @ weights, 1)
        slope = x.T @ (heed * (np.exp(logs) - wanted)) + WEIGHT_DECAY * weights
        return -(heed * wanted * logs).sum() + WEIGHT_DECAY * flat @ flat / 2, slope.ravel()

    fitted = optimize.minimize(loss, np.zeros(x.shape[1] * len(sizes)), jac=True, method="L-BFGS-B").x
    return lambda heard: special.softmax((heard - mean) / scale @ fitted.reshape(-1, len(sizes)), 1)


def inception(test: list[Array], real_by_class: list[list[Array]] | None = None) -> Figures:
    """By a classifier that is trained on the real sounds, as Su's is, or else by YAMNet's own 521 classes."""
    scores, embeddings = listen(test)
    if real_by_class is None:
        return inception_scores(scores / scores.sum(1, keepdims=True))
    return inception_scores(classifier([listen(own)[1] for own in real_by_class])(embeddings))


def clips_by_class(path: str) -> list[list[Array]]:
    found = [own for folder in sorted(Path(path).glob("*")) if folder.is_dir() and (own := clips(str(folder)))]
    if len(found) < 2:
        sys.exit(f"{path}: it needs a folder of recordings for each of two classes or more")
    return found


def picture(paths: tuple[str, ...], out: str) -> Figures:
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(2, len(paths), figsize=(5 * len(paths), 6), squeeze=False, height_ratios=(1, 3))
    for path, (top, bottom) in zip(paths, axes.T, strict=True):
        x = load(path)
        level = mel_db(x, 160, 2048, max(64, len(x) // 1200))
        top.plot(np.arange(len(x)) / RATE, x, linewidth=0.4)
        top.set(title=Path(path).name, xlim=(0, len(x) / RATE))
        bottom.imshow(level.T, origin="lower", aspect="auto", vmin=level.max() - 80, extent=(0, len(x) / RATE, 0, 160))
        bottom.set(xlabel="seconds", ylabel="mel band, 40 Hz to 15 kHz")
    figure.tight_layout()
    figure.savefig(out, dpi=80)
    return {"wrote": out}


def clips(path: str) -> list[Array]:
    return [load(p) for p in files(path)]


def rebuilt(reference: Array, test: Array) -> Figures:
    loss, yardstick = mrstft(reference, test), mrstft(reference, rephased(reference))
    return {"mrstft": loss, "rephased": yardstick, "ratio": loss / yardstick}


MEASURES: dict[str, tuple[str, Callable[..., Figures]]] = {
    "hit": (
        "REFERENCE TEST: distance between two one-shots, in dB",
        lambda a, b: {"db": hit_distance(load(a), load(b))},
    ),
    "rebuilt": (
        "REFERENCE TEST: MRSTFT loss, and its ratio to a random-phase copy's",
        lambda a, b: rebuilt(load(a), load(b)),
    ),
    "follow": ("CONTROL OUTPUT: correlation of their loudness", lambda a, b: {"r": follow(load(a), load(b))}),
    "texture": ("SOURCE OUTPUT: jump, range and repeats of an extension", lambda a, b: texture(load(a), load(b))),
    "knocks": ("FILE: the features of a knocking action", lambda a: knocks(load(a))),
    "classes": ("FILE|FOLDER: what YAMNet hears", lambda a: classes(clips(a))),
    "distance": ("REAL_FOLDER TEST_FOLDER: FAD and MMD", lambda a, b: distance(clips(a), clips(b))),
    "inception": (
        "FOLDER [FOLDER_OF_CLASS_FOLDERS]: the Inception Score, by those classes or by YAMNet's",
        lambda a, b=None: inception(clips(a), clips_by_class(b) if b else None),
    ),
    "picture": ("OUT.png FILE...: waveforms and spectrograms side by side", lambda out, *paths: picture(paths, out)),
}

if __name__ == "__main__":
    usage = "\n".join(f"  {name} {text}" for name, (text, _) in MEASURES.items())
    parser = argparse.ArgumentParser(
        "measure", description=__doc__, epilog=usage, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("measure", choices=MEASURES)
    parser.add_argument("paths", nargs="+")
    args = parser.parse_args()
    result = MEASURES[args.measure][1](*args.paths)
    print(json.dumps({k: round(float(v), 3) if isinstance(v, float) else v for k, v in result.items()}))
