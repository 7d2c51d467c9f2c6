"""Footfalls in real animations, against what laboratories measured and what the collection's manifest counts."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from suite import render, run
from test_cues import column, listed

FOLDER = Path(os.environ["RUSTLE_CORPUS"]).parent / "animation"
COUNTS = {
    "cmu_16_15_walk_daz.bvh": 7,
    "cmu_13_32_jump_daz.bvh": 1,
    "cmu_120_08_sneak.bvh": 3,
    "cmu_143_01_run.bvh": 3,
    "cmu_143_37_ladder.bvh": 6,
    "cmu_07_01_walk.fbx": 5,
    "ozz_walk.fbx": 2,
    "ozz_run.fbx": 2,
    "CesiumMan.gltf": 2,
    **{f"Fox.glb#{clip}": 4 for clip in ("Walk", "Run")},
    **{f"m2m_horse.glb#{clip}": 4 for clip in ("Walk", "Trot", "Run")},
    **{f"m2m_kaiju.glb#{clip}": 2 for clip in ("Walk", "Walk RM")},
    **{f"RobotExpressive.glb#{clip}": 2 for clip in ("Walking", "Running")},
    **{f"KayKit_Knight.glb#{clip}": 2 for clip in ("Walking_A", "Running_A")},
}
# The first two have a foot that lands in their first 0.2 s, and the third one that is in the air at its end.
CUT_SHORT = {"cmu_12_01_walk.bvh": 6, "cmu_16_36_jog_daz.bvh": 4, "cmu_102_01_turn.bvh": 6}


def test_strikes_from_motion_alone_are_where_they_were_measured(tmp_path):
    errors = []
    for name, measured in json.loads((FOLDER / "strikes.json").read_text()).items():
        found = np.array(column(listed(tmp_path, FOLDER / name, "--from-motion"), "seconds"))
        assert np.sum((found >= measured["from"]) & (found <= measured["to"])) == len(measured["strikes"]), name
        errors += [np.abs(found - strike).min() for strike in measured["strikes"]]
    print(f"{len(errors)} strikes: median {1e3 * np.median(errors):.0f} ms, worst {1e3 * max(errors):.0f} ms")
    assert np.median(errors) <= 0.02 and np.mean(np.array(errors) <= 1 / 24) >= 0.9


@pytest.mark.parametrize("name", COUNTS | CUT_SHORT)
def test_the_count_is_the_manifests(tmp_path, name):
    count = len(listed(tmp_path, FOLDER / name))
    assert count == COUNTS[name] if name in COUNTS else abs(count - CUT_SHORT[name]) <= 1


def test_each_jump_is_one_landing(tmp_path):
    assert sum(row["kind"] == "land" for row in listed(tmp_path, FOLDER / "cmu_01_01_jumps_turn.bvh")) == 10


@pytest.mark.parametrize("name", ["gait_overground.c3d", "gait_treadmill.c3d"])
def test_an_estimated_force_is_near_the_plates(tmp_path, name):
    def curves(*flags):
        entries = render(tmp_path, "steps", FOLDER / name, *flags)[1]["cues"]["entries"]
        return np.array([entry["cue"].get("curve", [0] * 21) for entry in entries])

    estimated, measured = curves("--from-motion"), curves()
    errors = np.sqrt(np.mean((estimated - measured) ** 2, axis=1))
    errors = errors[errors > 0]
    print(f"{name}: {len(errors)} steps on plates, a median {np.median(errors):.2f} body weights apart")
    assert len(errors) >= 2 and np.median(errors) < 0.25


def test_a_ball_has_no_feet_and_motion_bounces_it(tmp_path):
    assert "no feet" in run("cues", FOLDER / "bouncing_ball.glb", "-o", tmp_path / "a.csv").stderr
    _, document = render(tmp_path, "motion", FOLDER / "bouncing_ball.glb", "--set", "material=ball")
    assert document["patch"]["data"]["movement"]["contacts"]
