"""A stick figure that walks along z with known foot strikes, for tests and pictures."""

import math

STEP_S, FIRST_STRIKE_S, SPEED = 0.55, 0.3, 1.3
STANCE = 0.6
RATE = 60
# Each joint's parent. Parents come first, and a branch is whole before the next begins.
PARENTS = {"Hips": "", "Chest": "Hips", "Head": "Chest", "LeftHand": "Chest", "RightHand": "Chest"}
for SIDE in ("Left", "Right"):
    PARENTS |= {f"{SIDE}Knee": "Hips", f"{SIDE}Foot": f"{SIDE}Knee", f"{SIDE}Toe": f"{SIDE}Foot"}

Point = tuple[float, float, float]


def pose(time_s: float) -> dict[str, Point]:
    """In metres, with y up."""
    strides, z = (time_s - FIRST_STRIKE_S) / (2 * STEP_S), SPEED * (time_s - FIRST_STRIKE_S)
    bob = -0.02 * math.cos(2 * math.tau * strides)
    joints = {"Hips": (0.0, 0.95 + bob, z), "Chest": (0.0, 1.4 + bob, z), "Head": (0.0, 1.65 + bob, z)}
    for side, x, late in (("Left", 0.1, 0.0), ("Right", -0.1, 0.5)):
        whole, phase = divmod(strides - late, 1)
        swing = max(0.0, (phase - STANCE) / (1 - STANCE))
        foot_z = 2 * STEP_S * SPEED * (whole + late + STANCE / 2 + swing**2 * (3 - 2 * swing))
        y = 0.08 + 0.12 * math.sin(math.pi * swing)
        joints[f"{side}Hand"] = (2.2 * x, 0.85, z - 0.25 * math.cos(math.tau * phase))
        joints[f"{side}Knee"] = (x, 0.46 + y / 2, (z + foot_z) / 2 + 0.08)
        joints[f"{side}Foot"] = (x, y, foot_z)
        joints[f"{side}Toe"] = (x, y - 0.05, foot_z + 0.15)
    return joints


def offsets(time_s: float) -> list[Point]:
    """Of each joint from its parent."""
    joints = pose(time_s) | {"": (0.0, 0.0, 0.0)}
    pairs = [(joints[name], joints[parent]) for name, parent in PARENTS.items()]
    return [(own[0] - above[0], own[1] - above[1], own[2] - above[2]) for own, above in pairs]


def bvh(seconds: float) -> str:
    def branch(name: str) -> str:
        children = "".join(f"JOINT {branch(child)}" for child, parent in PARENTS.items() if parent == name)
        return f"{name}\n{{\nOFFSET 0 0 0\nCHANNELS 3 Xposition Yposition Zposition\n{children}}}\n"

    frames = round(seconds * RATE) + 1
    rows = (" ".join(f"{x:.4f}" for point in offsets(frame / RATE) for x in point) for frame in range(frames))
    return f"HIERARCHY\nROOT {branch('Hips')}MOTION\nFrames: {frames}\nFrame Time: {1 / RATE:.8f}\n" + "\n".join(rows)
