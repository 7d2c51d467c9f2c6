"""Trains a model on a folder of audio in PyTorch, on a GPU if there is one, and writes a checked ONNX file.

A run that is stopped goes on from its checkpoint when the same command is given again.
"""

import argparse
import hashlib
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import onnx
import soundfile
import torch
from measures import files
from networks import compact_actions, export, knock_actions, knock_single, morph_spectral, native, rave, spec_sin_gan
from networks.runs import Run, Trainer, best_device

Flags = argparse.Namespace
# What to train, and what gives the model afterwards.
Recipe = tuple[Trainer, Callable[[], onnx.ModelProto]]


def begun_by_rustle(flags: Flags, scratch: Path) -> Recipe:
    draft, material = scratch / "draft.onnx", scratch / "material.onnx"
    controls = [part for control in vars(flags).get("control", []) for part in ("--control", control)]
    export.rustle(
        "learn", flags.model, *files(flags.folder), "-o", draft, "--seconds", "0.01", "--material", material, *controls
    )
    trainer = native.Trainer(flags.model, onnx.load(draft), onnx.load(material), best_device())
    return trainer, trainer.model


def generator(trainer: knock_actions.Trainer | compact_actions.Trainer | knock_single.Trainer) -> Recipe:
    def model() -> onnx.ModelProto:
        file: onnx.ModelProto = export.to_onnx(trainer.generator, trainer.examples(2), ["audio"])
        export.set_card(file, trainer.card())
        return file

    export.refuse_if_too_large(trainer.generator)
    return trainer, model


def actions(flags: Flags, _: Path) -> Recipe:
    return generator(
        knock_actions.Trainer(flags.folder, flags.size, flags.length, flags.rate, flags.batch, best_device())
    )


def compact(flags: Flags, _: Path) -> Recipe:
    return generator(compact_actions.Trainer(flags.folder, flags.size, flags.batch, best_device()))


def knocks(flags: Flags, _: Path) -> Recipe:
    return generator(knock_single.Trainer(flags.folder, flags.size, best_device()))


def autoencoder(flags: Flags, _: Path) -> Recipe:
    trainer = (
        rave.Trainer(flags.folder, flags.size, flags.latent, flags.batch, best_device())
        if flags.model == "rave"
        else morph_spectral.Trainer(flags.folder, flags.size, best_device())
    )
    export.refuse_if_too_large(trainer.net)
    return trainer, trainer.model


def single_sound(flags: Flags, _: Path) -> Recipe:
    trainer = spec_sin_gan.Trainer(flags.folder, flags.size, flags.stages, flags.smallest, best_device())
    export.refuse_if_too_large(trainer.generator)
    return trainer, trainer.model


# For each model: what it is, its recipe, and its own flags with their defaults and ranges.
MODELS: dict[str, tuple[str, Callable[[Flags, Path], Recipe], dict[str, tuple[int, int, int]]]] = {
    "transfer": ("NoiseBandNet, from one sound", begun_by_rustle, {}),
    "steps": ("ProVE, from steps on one surface", begun_by_rustle, {}),
    "actions": (
        "a compact WaveGAN of whole actions, from a folder for each emotion",
        compact,
        {"steps": (14_000, 1, 10**9), "size": (32, 2, 128), "batch": (16, 2, 1024)},
    ),
    "knock": (
        "the thesis's own WaveGAN of whole actions, which needs a GPU",
        actions,
        {"size": (16, 1, 64), "length": (65536, 1024, 2**18), "rate": (22050, 8000, 96000), "batch": (128, 2, 1024)},
    ),
    "knocks": ("a multiband WaveGAN of single knocks, from a folder for each door", knocks, {"size": (40, 1, 256)}),
    "takes": (
        "SpecSinGAN, from the layers of one sound",
        single_sound,
        {"steps": (6000, 1, 10**9), "size": (16, 1, 128), "stages": (6, 2, 12), "smallest": (11, 4, 100)},
    ),
    "morph": ("a variational autoencoder of spectral frames, from impacts", autoencoder, {"size": (256, 8, 1024)}),
    "rave": (
        "RAVE for Morph, from impacts",
        autoencoder,
        {"steps": (24_000, 1, 10**9), "size": (32, 1, 64), "latent": (64, 8, 256), "batch": (8, 2, 256)},
    ),
}


def within(low: int, high: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if not low <= int(text) <= high:
            raise argparse.ArgumentTypeError(f"expected {low} to {high}")
        return int(text)

    return number


def parse(arguments: list[str]) -> Flags:
    parser = argparse.ArgumentParser(description=__doc__)
    models = parser.add_subparsers(dest="model", required=True)
    for name, (about, _, own) in MODELS.items():
        model = models.add_parser(name, help=about)
        model.add_argument("folder", type=Path)
        model.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL.onnx")
        model.add_argument("--name", help="default: the folder's")
        model.add_argument("--credits", default="", help="whose recordings these are")
        model.add_argument("--stop-after", type=within(1, 10**9), metavar="STEPS", help="leave a checkpoint then")
        for flag, (default, low, high) in ({"steps": (10_000, 1, 10**9), "seed": (0, 0, 10**9)} | own).items():
            model.add_argument(f"--{flag}", type=within(low, high), default=default, help=f"default: {default}")
    models.choices["transfer"].add_argument("--control", action="append", default=[], help="as for `rustle learn`")
    flags = parser.parse_args(arguments)
    if flags.output.suffix.lower() != ".onnx":
        parser.error("the output must end in .onnx")
    return flags


def main(arguments: list[str]) -> None:
    flags = parse(arguments)
    if not flags.folder.is_dir() or not files(flags.folder):
        sys.exit(f"{flags.folder}: this is not a folder with audio in it")
    (_, recipe, own), identity = MODELS[flags.model], hashlib.sha256()
    for path in files(flags.folder):
        identity.update(bytes(path.relative_to(flags.folder)) + path.read_bytes())
    identity.update(repr([vars(flags).get(flag) for flag in ["model", "control", *own]]).encode())
    torch.manual_seed(flags.seed)
    torch.set_flush_denormal(True)
    flags.output.parent.mkdir(parents=True, exist_ok=True)
    run = Run(flags.output.with_suffix(".checkpoint"), flags.steps, flags.seed, flags.stop_after)
    with tempfile.TemporaryDirectory(dir=flags.output.parent) as scratch:
        trainer, finished = recipe(flags, Path(scratch))
        if not run.fit(trainer, identity.hexdigest()):
            return
        export.save(finished(), flags.output, flags.name or flags.folder.resolve().name, flags.credits)
    run.checkpoint.unlink()


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except (OSError, soundfile.LibsndfileError) as error:
        sys.exit(str(error))
