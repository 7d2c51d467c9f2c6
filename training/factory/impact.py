"""Fits Rustle Impact's factory objects, and writes their credits.

Usage: impact_factory.py CORPUS

CORPUS holds `impacts/` and a MANIFEST.tsv with each file's path, licence and author/credit.
The `rustle` command must have been built with `cargo build --release`.
"""

import csv
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from paths import ROOT, RUSTLE
from scipy import signal

MODELS = ROOT / "models" / "impact"
MAX_STRIKES = 3
# Handling noise below this would take headroom from the hit.
HIGH_PASS_HZ = 35
# Lossy recordings stop near 16 kHz. The residue's bands from here up are continued downhill.
FIRST_LOST_BAND = 30
LOST_BAND_SLOPE_DB = 5
# Its one low tone is louder than the others at the same level.
SETTINGS = {"hang-drum": {"gain": -3}}


@dataclass(frozen=True)
class Clip:
    path: str
    start_s: float = 0.0
    end_s: float | None = None


def takes(pattern: str, *names: object) -> list[Clip]:
    return [Clip(pattern.format(name)) for name in names]


OBJECTS: dict[str, dict[str, list[Clip]]] = {
    "metal": {
        "steel-pan": [Clip("pan_lid/berklee_pan_hit_1.mp3")],
        "pot-lid": [Clip("pan_lid/berklee_pan_pot_lid1.mp3")],
        "brass-bowl": [Clip("metal/berklee_brassbowlhit1.mp3")],
        "tin-can": [Clip("metal/berklee_tin_can_1.mp3")],
        "metal-bar": [Clip("metal/berklee_metal_strike1.mp3")],
        "metal-clank": takes("metal/cdda_smash_fail_metal_{}.ogg", 1, 2, 3),
        "locker": [Clip("pipe_rail_panel/berklee_locker_hit_1.mp3")],
        "barrel": takes("can_barrel/berklee_barel_strike{}.mp3", 1),
        "hang-drum": [Clip("metal/freepats-hang_A3_01.flac")],
        "tubular-bell": [Clip("bell/freepats-tubular_As4.flac")],
        "cowbell": [Clip("bell/sonicpi_drum_cowbell.flac")],
    },
    "glass": {
        "water-glass": takes("glass/freepats_{}.flac", "A5_04"),
        "wine-glass": [Clip("glass/berklee_wine_glass_1.mp3")],
        "wine-bottle": [Clip("glass/berklee_wine_bottle1.mp3")],
        "window-pane": [Clip("glass/cdda_smash_fail_glass_reinforced.ogg")],
        "thick-glass": takes("glass/kenney_impactGlass_heavy_00{}.ogg", 0, 1, 2),
        "glass-tap": takes("glass/openclonk_GlassHit{}.ogg", 1, 2),
    },
    "ceramic": {
        "ceramic-pot": [Clip("ceramic/cdda_smash_fail_ceramic.ogg")],
        "ceramic-tile": [Clip("ceramic/berklee_Tile_pecking2.mp3", 0.18)],
        "ceramic-shard": [Clip("ceramic_break/cdda_smash_success_ceramic_1.ogg", 0.34, 0.5)],
        "ceramic-crack": takes("ceramic_break/cdda_smash_success_ceramic_{}.ogg", 3),
    },
    "wood": {
        "plank": takes("wood/kenney_impactPlank_medium_00{}.ogg", 0, 1, 2),
        "wood-board": [Clip("wood/berklee_boardSlam_2X4_1.mp3")],
        "wood-box": [Clip("wood/berklee_wood_box_1.mp3")],
        "wood-block": [Clip("wood/berklee_woodblock_pitched-fa.mp3")],
        "wood-pole": [Clip("wood/berklee_wood_pole_1.mp3")],
        "claves": takes("claves/freepats-perc_Claves_0{}.flac", 1, 2),
    },
    "stone": {
        "brick": takes("stone/cdda_smash_fail_brick{}.ogg", "", "_1", "_2"),
        "concrete": takes("stone/cdda_smash_fail_concrete{}.ogg", "", "_1", "_2"),
        "rock": takes("stone/openclonk_RockHit{}.ogg", 1, 2),
        "pick-on-stone": takes("mining/kenney_impactMining_00{}.ogg", 0, 1),
    },
    "plastic": {
        "plastic-bottle": [Clip("plastic/berklee_plastic_bottle_1.mp3")],
        "water-bottle": takes("plastic/berklee_waterbottle_hit{}.mp3", 2, 3),
        "plastic-case": takes("plastic/cdda_smash_fail_plastic_{}.ogg", 1, 2),
        "plastic-tub": [Clip("plastic/cdda_smash_fail_plastic.ogg")],
        "poker-chip": takes("poker_chip/kenney_chipsCollide{}.ogg", 1),
    },
}


def prepare(corpus: Path, clip: Clip, out: Path) -> None:
    audio, rate = soundfile.read(corpus / "impacts" / clip.path, always_2d=True)
    end = None if clip.end_s is None else int(clip.end_s * rate)
    high_pass = signal.butter(3, HIGH_PASS_HZ, "highpass", fs=rate, output="sos")
    audio = signal.sosfilt(high_pass, audio, axis=0)[int(clip.start_s * rate) : end]
    soundfile.write(out, audio / np.abs(audio).max(), rate, subtype="FLOAT")


def continue_top(bands: list[list[int]]) -> None:
    for band in range(FIRST_LOST_BAND - 1, len(bands)):
        downhill = [max(db - LOST_BAND_SLOPE_DB, -128) for db in bands[band - 1]]
        if max(bands[band], default=-128) < max(downhill, default=-128) - 2 * LOST_BAND_SLOPE_DB:
            bands[band] = downhill


def fit(corpus: Path, material: str, name: str, clips: list[Clip], credit: str) -> None:
    model = MODELS / f"{name}.rustle"
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch) / f"{index}.wav" for index in range(len(clips))]
        for clip, file in zip(clips, files, strict=True):
            prepare(corpus, clip, file)
        title = name.replace("-", " ").title()
        subprocess.run(
            [RUSTLE, "learn", "impact", *files, "-o", model, "--name", title, "--credits", credit], check=True
        )
    document = json.loads(model.read_text())
    document["params"] = {"chatter": document["params"]["chatter"]} | SETTINGS.get(name, {})
    document["patch"]["tags"] = material
    strikes = document["patch"]["data"]["strikes"]
    del strikes[MAX_STRIKES:]
    for strike in strikes:
        continue_top(strike["residue"]["bands"]["db"])
    model.write_text(json.dumps(document, separators=(",", ":")) + "\n")


def main(corpus: Path) -> None:
    with (corpus / "MANIFEST.tsv").open(newline="") as manifest:
        rows = {row["path"]: row for row in csv.DictReader(manifest, delimiter="\t")}
    lines = [
        "# Credits for Impact's factory objects",
        "",
        "Each model holds modes and band envelopes that were fitted to these recordings, and none of their audio.",
        "",
        "| model | recordings | by |",
        "|---|---|---|",
    ]
    for material, name, clips in ((kind, *item) for kind, items in OBJECTS.items() for item in items.items()):
        used = [rows[f"impacts/{clip.path}"] for clip in clips]
        credit = "; ".join(sorted({f"{row['author/credit']} ({row['licence'].split()[0]})" for row in used}))
        fit(corpus, material, name, clips, credit)
        lines.append(f"| {name} | {', '.join(Path(clip.path).name for clip in clips)} | {credit} |")
    (MODELS / "CREDITS.md").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
