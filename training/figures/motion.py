"""Measures Rustle Motion against recordings that its materials have not heard, and fails if a figure misses its goal.

Usage: motion_figures.py CORPUS [MATERIAL...]

CORPUS holds `softbody/<material>/`.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from factory.motion import is_held_out
from measures import RATE, Array, classifier, embedded_distance, envelope_db, fit, inception_scores, listen, load
from paths import RUSTLE
from scipy import signal

# Those that have a folder of their own name.
MATERIALS = ["cloth", "paper", "foil", "plastic", "rubber", "ball", "clap"]
LONGEST, WINDOW = 6 * RATE, RATE // 200


def envelope(x: Array) -> Array:
    level = np.sqrt(np.convolve(x**2, np.hanning(2 * WINDOW), "same"))
    return level / level.max()


def driven(speeds: Array, *material: str | Path) -> Array:
    """`speeds` are from 0 to 1, one for each sample."""
    with tempfile.TemporaryDirectory() as scratch:
        curve, out = Path(scratch, "speed.csv"), Path(scratch, "out.wav")
        np.savetxt(curve, np.column_stack([np.arange(len(speeds)) / RATE, 100 * speeds])[::WINDOW], fmt="%.4f")
        subprocess.run(
            [RUSTLE, "render", "motion", *material, "--automate", f"speed={curve}", "-o", out, "--rate", str(RATE)],
            check=True,
        )
        return fit(load(out), len(speeds))


def filtered_noise(like: list[Array], length: int) -> Array:
    hz, _ = signal.welch(like[0], RATE, nperseg=1024)
    power = np.mean([signal.welch(x / x.std(), RATE, nperseg=1024)[1] for x in like], 0)
    white = np.fft.rfft(np.random.default_rng(0).standard_normal(length))
    return np.fft.irfft(white * np.sqrt(np.interp(np.fft.rfftfreq(length, 1 / RATE), hz, power)), length)


def distances(real: Array, like: list[Array], *materials: list[str | Path]) -> list[float]:
    """To the recording from each material that its envelope drives, and last from noise with `like`'s spectrum."""
    # Friction's level goes with the speed to the power of 1.5.
    level = envelope(real)
    made = [*(driven(level ** (2 / 3), *material) for material in materials), level * filtered_noise(like, len(real))]
    # A short recording goes round, to give the distance more than one frame.
    heard, *others = (listen([np.resize(x, max(len(x), 3 * RATE))])[1] for x in [real, *made])
    return [embedded_distance(heard, other)["fad"] for other in others]


def second_half(x: Array) -> list[float]:
    first, second = np.array_split(x, 2)
    with tempfile.TemporaryDirectory() as scratch:
        soundfile.write(f"{scratch}/first.wav", first, RATE, "FLOAT")
        return distances(second[:LONGEST], [first], [f"{scratch}/first.wav"])


def show_inception(corpus: Path) -> None:
    """Su's measure: a classifier learns the materials from recordings, and is given others and their imitations."""
    known: list[Array] = []
    heard: dict[str, list[Array]] = {"the recordings": [], "the factory's materials": [], "filtered noise": []}
    for name in MATERIALS:
        recordings = {path: load(path)[:LONGEST] for path in sorted((corpus / "softbody" / name).iterdir())}
        like = [x for path, x in recordings.items() if not is_held_out(path)]
        known.append(listen(like)[1])
        real = [x for path, x in recordings.items() if is_held_out(path)]
        made = [driven(envelope(x) ** (2 / 3), f"--set=material={name}") for x in real]
        noise = [envelope(x) * filtered_noise(like, len(x)) for x in real]
        for own, sounds in zip(heard.values(), (real, made, noise), strict=True):
            own.append(listen(sounds)[1])
    classify = classifier(known)
    print("Inception Score of           recognisable  with variety  named rightly")
    for title, embeddings in heard.items():
        # As many excerpts of each material.
        most = max(map(len, embeddings))
        chances = [classify(own[np.arange(most) % len(own)]) for own in embeddings]
        right = np.mean([own.argmax(1) == index for index, own in enumerate(chances)])
        recognisable, varied = inception_scores(np.concatenate(chances)).values()
        print(f"{title:29}{recognisable:12.2f}{varied:14.2f}{right:15.0%}")


def main(corpus: Path, names: list[str]) -> bool:
    speeds = np.interp(np.arange(8 * RATE), np.arange(17) * RATE / 2, np.random.default_rng(1).uniform(0.05, 1, 17))
    others, halves, follows = [], [], []
    for name in names:
        recordings = {path: load(path) for path in sorted((corpus / "softbody" / name).iterdir())}
        known: list[str | Path] = [path for path in recordings if not is_held_out(path)]
        like, factory = [recordings[Path(path)] for path in known], f"--set=material={name}"
        others += [
            distances(x[:LONGEST], like, [factory], known) for path, x in recordings.items() if is_held_out(path)
        ]
        halves += [second_half(x) for x in recordings.values() if len(x) > LONGEST]
        level = envelope_db(driven(speeds, factory))
        follows.append(np.corrcoef(level, speeds[441::882][: len(level)])[0, 1])
    passes = min(follows) >= 0.9
    print(f"Loudness follows speed with r of {min(follows):.2f} to {max(follows):.2f}.")
    print("the material is                recordings  mean FAD  filtered noise  nearer")
    for title, rows, column in [
        ("the recording's first half", halves, 0),
        ("the other recordings", others, 1),
        ("the factory's", others, 0),
    ]:
        ours, noise = np.array(rows).T[[column, -1]]
        print(f"{title:30}{len(rows):11}{ours.mean():10.0f}{noise.mean():16.0f}{np.mean(ours < noise):8.0%}")
        passes &= ours.mean() < noise.mean()
    if names == MATERIALS:
        show_inception(corpus)
    return bool(passes)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(0 if main(Path(sys.argv[1]), sys.argv[2:] or MATERIALS) else "A figure missed its goal.")
