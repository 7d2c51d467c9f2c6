"""Turns an export of the published RAVE package (acids-rave, `rave export`) into a model for Rustle Morph.

The export's weights are read as data. None of its code is run.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import onnx
import soundfile
import torch
from measures import files, fit, from_onset, load
from networks import export, scripted, steering
from networks.latent_space import Bands, noise_for, to_model
from networks.published_rave import Net
from networks.torch_archive import ArchiveError
from networks.wavegan import descend

# It listens to this many samples from the onsets of at most this many sounds.
LENGTH, MAX_SOUNDS = 16_384, 128
BATCH, LEARNING_RATE = 4, 0.05
# A decoder may overdo what its encoder heard, so refining starts from the best of these shares of that.
GUESS_SHARES = (0, 0.25, 0.5, 1)
# The directions are kept as they were at their best, which is looked at after every so many steps.
LOOK_EVERY = 20


def read_sounds(folder: Path, rate: int) -> torch.Tensor:
    paths = files(folder) if folder.is_dir() else []
    hits = [fit(from_onset(load(path, rate)), LENGTH) for path in paths[:: 1 + len(paths) // (MAX_SOUNDS + 1)]]
    if not any(x.any() for x in hits):
        sys.exit(f"{folder}: this is not a folder with sound in it")
    return torch.tensor(np.array([0.5 * x / np.abs(x).max() for x in hits if x.any()], "f"))[:, None]


def find_directions(net: Net, sounds: torch.Tensor, steps: int) -> None:
    bands, latents = Bands(net.rate), net.encode(sounds)
    optimiser = torch.optim.Adam([net.directions])

    def error_db(count: int) -> torch.Tensor:
        chosen = torch.randint(len(latents), [count])
        latent = latents[chosen]
        noise = noise_for(latent, net.noise_rows)
        return steering.error_db(bands, lambda z: net.decoder(z, noise), latent, net.directions, sounds[chosen])

    def look() -> tuple[float, torch.Tensor]:
        """Always with the same sounds and the same turns of the controls."""
        with torch.no_grad(), torch.random.fork_rng(devices=[]):
            torch.manual_seed(0)
            return float(error_db(4 * BATCH)), net.directions.clone()

    looks, guess = [], steering.first_guess(bands, net.encode, sounds)
    for share in GUESS_SHARES:
        net.directions.data = share * guess
        looks.append(look())
    net.directions.data = min(looks, key=lambda look: look[0])[1].clone()
    for step in range(1, steps + 1):
        optimiser.param_groups[0]["lr"] = LEARNING_RATE * float(latents.std()) * (1 - (step - 1) / steps)
        descend(optimiser, error_db(BATCH))
        if step % LOOK_EVERY == 0 or step == steps:
            looks.append(look())
            print(f"step {step} of {steps}: the controls miss by {looks[-1][0]:.2f} dB", flush=True)
    best_db, net.directions.data = min(looks, key=lambda look: look[0])
    print(f"The controls miss by {best_db:.2f} dB. Controls that did nothing would miss by {looks[0][0]:.2f}.")


def convert(path: Path, folder: Path, steps: int) -> onnx.ModelProto:
    try:
        net = Net(scripted.read(path))
    except (AttributeError, IndexError, RuntimeError, SyntaxError, TypeError, ValueError) as error:
        raise ArchiveError(f"its layers do not fit together: {error}") from error
    export.refuse_if_too_large(net, bytes_each=1)
    sounds = read_sounds(folder, net.rate)
    find_directions(net, sounds, steps)
    facts: dict[str, object] = {"form": "waveform", "hop": net.hop, "about": "RAVE, from the published package"}
    model: onnx.ModelProto = to_model(net, sounds, facts, net.noise_rows, net.rate)
    if model.ByteSize() > export.LIMIT_MB << 20:
        print(f"Its weights are rounded to 8 bits, so that it fits in {export.LIMIT_MB} MB.")
        export.round_to_bytes(model)
    return model


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("export", type=Path, metavar="EXPORT.ts")
    parser.add_argument("folder", type=Path, help="hits like those it was trained on, to find the controls from")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL.onnx")
    parser.add_argument("--steps", type=int, default=200, help="of refining the controls (default: 200)")
    parser.add_argument("--name", help="default: the export's")
    parser.add_argument("--credits", default="", help="whose model this is")
    flags = parser.parse_args(arguments)
    if flags.output.suffix.lower() != ".onnx":
        parser.error("the output must end in .onnx")
    torch.manual_seed(0)
    try:
        model = convert(flags.export, flags.folder, max(0, flags.steps))
        export.save(model, flags.output, flags.name or flags.export.stem, flags.credits)
    except ArchiveError as error:
        sys.exit(f"{flags.export}: {error}")
    except (OSError, soundfile.LibsndfileError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main(sys.argv[1:])
