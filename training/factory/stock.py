"""Fits the hits that Takes, Morph and Motion play, and writes their credits.

Usage: stock_factory.py CORPUS [NAME...]

CORPUS holds the recordings and a MANIFEST.tsv with each file's path, licence and author/credit.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from measures import RATE, Array, from_onset, onsets
from paths import ROOT

from factory import events

MODELS = ROOT / "models" / "stock"


@dataclass(frozen=True)
class Hits:
    pattern: str
    seconds: float
    rings: bool = False
    # Whether each file has several.
    is_sliced: bool = False


# The names are model-labelled, from those of the files.
OBJECTS = {
    "gravel-step": Hits("footsteps/gravel/*", 0.6),
    "boot-heel": Hits("strides/tile/walk/*", 0.35),
    "grate-step": Hits("footsteps/metal/cdda*", 0.5, rings=True),
    "snow-step": Hits("strides/snow/walk/*", 0.6),
    "mud-step": Hits("strides/mud/walk/*", 0.6),
    "puddle-step": Hits("strides/water/walk/*", 0.8),
    "floorboard-step": Hits("strides/wood/walk/*", 0.5),
    "leaf-step": Hits("strides/leaves/walk/*", 0.6),
    "coat": Hits("softbody/cloth/kenney_cloth[0-9]*", 0.5),
    "belt-buckle": Hits("softbody/cloth/kenney_clothBelt*", 0.6),
    "leather-strap": Hits("softbody/leather/*", 0.4),
    "page-flip": Hits("softbody/paper/kenney_bookFlip[12]*", 0.6),
    "wood-plank": Hits("impacts/wood/kenney_impactPlank*", 0.7),
    "door-kick": Hits("impacts/wood/cdda_door_*", 0.5),
    "door-slam": Hits("impacts/door_slam/*DoorSlam*", 0.9),
    "wood-crate": Hits("impacts/cajon/*_10?.*", 0.45),
    "wood-splinter": Hits("impacts/wood/cdda_smash_fail_wood*", 0.6),
    "table-thump": Hits("impacts/wood/openclonk_WoodHit*", 0.35),
    "heavy-punch": Hits("impacts/punch/kenney_impactPunch_heavy*", 0.6),
    "body-thud": Hits("impacts/soft/kenney_impactSoft_heavy*", 0.55, rings=True),
    "hand-clap": Hits("softbody/clap/freepats-perc_01*", 0.35),
    "knife-chop": Hits("softbody/chop/*chopping[123]*", 0.2),
    "sheet-metal": Hits("impacts/plate/kenney_impactPlate_heavy*", 0.6, rings=True),
    "steel-girder": Hits("impacts/metal/*bang_wood_on_metal*", 1.0, rings=True),
    "oil-drum": Hits("impacts/can_barrel/*barel_strike*", 1.0, rings=True),
    "metal-clank": Hits("impacts/metal/cdda_smash_fail_metal_*", 0.7, rings=True),
    "tin-can": Hits("impacts/metal/kenney_impactTin*", 0.3),
    "cooking-pot": Hits("impacts/metal/kenney_metalPot*", 0.9, rings=True),
    "church-bell": Hits("impacts/bell/kenney_impactBell_heavy*", 1.2, rings=True),
    "pick-on-rock": Hits("impacts/mining/*", 0.8, rings=True),
    "loose-brick": Hits("impacts/stone/*brick*", 0.6),
    "concrete-block": Hits("impacts/stone/*concrete*", 0.6),
    "pot-shards": Hits("impacts/ceramic_break/*", 0.9),
    "glass-smash": Hits("impacts/glass_break/cdda_smash_success_glass*", 1.1),
    "glass-bottle": Hits("impacts/glass/kenney_impactGlass_medium*", 0.55, rings=True),
    "plastic-case": Hits("impacts/plastic/cdda*", 0.5),
    "poker-chips": Hits("impacts/poker_chip/*", 0.25),
    "rubber-ball": Hits("softbody/ball/*ball_bouncing_2*", 0.35, is_sliced=True),
    "castanet": Hits("impacts/castanets/*", 0.2),
}


def split(corpus: Path, name: str) -> tuple[list[Path], list[Path]]:
    """The files that it is fitted to, and those that are kept for measuring."""
    paths = sorted(corpus.glob(OBJECTS[name].pattern))
    count = 4 if len(paths) > 6 else 3
    return paths[:count], paths[count:]


def hits(path: Path, recipe: Hits) -> list[Array]:
    sound = events.recording(path)
    starts = onsets(sound) if recipe.is_sliced else [0]
    slices = [sound[max(0, start - 440) : end] for start, end in zip(starts, [*starts[1:], len(sound)], strict=True)]
    trimmed = events.from_blow if recipe.pattern.startswith("impacts") else from_onset
    return [trimmed(own)[: int(recipe.seconds * RATE)] for own in slices[:4]]


def fit(corpus: Path, name: str) -> None:
    recipe = OBJECTS[name]
    all_hits = [hit for path in split(corpus, name)[0] for hit in hits(path, recipe)]
    (MODELS / f"{name}.events").write_bytes(events.struck_object(name, all_hits, recipe.rings))


def main(corpus: Path, names: list[str]) -> None:
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: fit(corpus, name), names or OBJECTS))
    used = {name: split(corpus, name)[0] for name in sorted(OBJECTS)}
    events.write_credits(MODELS / "CREDITS.md", "the stock of hits", corpus, used)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
