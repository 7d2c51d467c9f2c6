"""Cues and characters on the command line."""

import base64
import csv
import json
import sys

import mido
import numpy as np
import pytest
import soundfile
from suite import RATE, ROOT, difference_db, notes, render, run, rustle
from test_intake import hiss, hit, write
from wavinfo import WavInfoReader

sys.path.append(str(ROOT / "tools"))
import walker

ONE_SHOTS = ["impact", "transfer", "steps", "knock", "morph", "takes", "motion"]


def text(folder, name, content):
    (folder / name).write_text(content, encoding="utf-8")
    return folder / name


def listed(folder, source, *flags):
    rustle("cues", source, "-o", folder / "listed.csv", *flags)
    with open(folder / "listed.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return [float(row[name]) for row in rows]


def played(folder, instrument, table, *flags, seconds=4):
    return render(folder, instrument, "--cues", text(folder, "cues.csv", table), *flags, seconds=seconds)[0]


def character(folder):
    """A glTF skeleton with a clip that stands, and one cycle of a walk on the spot."""
    names, times = list(walker.PARENTS), np.arange(34) / 30
    poses = np.array([walker.offsets(time) for time in times])
    poses[:, 0, 2] = 0
    tracks = [times, *poses.transpose(1, 0, 2), np.tile(poses[0, 0], (len(times), 1))]
    data, accessors = b"", []
    for track in tracks:
        kind = "VEC3" if track.ndim > 1 else "SCALAR"
        accessors.append({"bufferView": 0, "byteOffset": len(data), "componentType": 5126, "count": 34, "type": kind})
        data += track.astype("<f4").tobytes()

    def clip(name, outputs):
        channels = [{"sampler": n, "target": {"node": n, "path": "translation"}} for n in range(len(outputs))]
        return {"name": name, "channels": channels, "samplers": [{"input": 0, "output": n} for n in outputs]}

    nodes = [{"translation": list(offset)} for offset in walker.offsets(0)]
    for node, parent in list(enumerate(walker.PARENTS.values()))[1:]:
        nodes[names.index(parent)].setdefault("children", []).append(node)
    document = {
        "asset": {"version": "2.0"},
        "nodes": nodes,
        "skins": [{"joints": list(range(len(names)))}],
        "animations": [clip("Idle", [len(names) + 1]), clip("Stroll", range(1, len(names) + 1))],
        "accessors": accessors,
        "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "buffers": [{"byteLength": len(data), "uri": "data:;base64," + base64.b64encode(data).decode()}],
    }
    return text(folder, "hero.gltf", json.dumps(document))


@pytest.mark.parametrize("instrument", ONE_SHOTS)
def test_a_cue_is_one_sound_at_its_time_and_as_hard_as_its_force(tmp_path, instrument):
    hard, soft = (played(tmp_path, instrument, f"seconds,force\n1,{force}\n")[0] for force in (1, 0.3))
    first = np.flatnonzero(np.abs(hard) > 1e-4 * np.abs(hard).max())[0]
    assert -0.006 < first / RATE - 1 < 0.01
    assert np.std(soft) < 0.7 * np.std(hard)


@pytest.mark.parametrize("instrument", ["steps", "knock", "takes"])
def test_a_cue_keeps_its_take_when_others_come_and_go(tmp_path, instrument):
    alone = played(tmp_path, instrument, "seconds\n6\n", seconds=7)
    after = played(tmp_path, instrument, "seconds\n0.1\n0.7\n6\n", seconds=7)
    assert difference_db(alone[:, 6 * RATE :], after[:, 6 * RATE :]) < -80
    assert difference_db(after[:, 6 * RATE :][:, :20000], after[:, RATE // 10 :][:, :20000]) > -20


def test_after_a_recut_a_moved_cue_is_the_same_take(tmp_path):
    old = played(tmp_path, "steps", "seconds\n0.2\n2\n2.6\n3.1\n")
    saved = (tmp_path / "out.rustle").rename(tmp_path / "reel.rustle")
    new = played(tmp_path, "steps", "seconds\n0.2\n2.25\n2.85\n3.35\n", "--preset", saved)
    assert difference_db(old[:, 2 * RATE : 7 * RATE // 2], new[:, 9 * RATE // 4 : 15 * RATE // 4]) < -80


def test_a_cues_foot_gait_and_surface_are_its_own(tmp_path):
    table = "seconds,foot,gait,surface\n0,left,run,snow\n2,right,,\n"
    mixed = played(tmp_path, "steps", table, "--set", "width=100")
    snow = played(tmp_path, "steps", "seconds,foot\n0,left\n", "--set", "width=100", "gait=run", "ground=snow")
    plain = played(tmp_path, "steps", "seconds,foot\n2,right\n", "--set", "width=100")
    assert difference_db(mixed, snow + plain) < -80
    assert np.std(snow[0]) > 2 * np.std(snow[1]) and np.std(plain[1]) > 2 * np.std(plain[0])
    lava = text(tmp_path, "lava.csv", "seconds,surface\n0,lava\n")
    assert "lava" in notes("render", "steps", "--cues", lava, "-o", tmp_path / "a.wav")


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("0.5\n1.48\n", []),
        ("Seconds;Force\n1,48;0,5\n0,5;1\n", []),
        ("frame,foot\n25,L\n74,R\n", ["--fps", 50]),
        ("timecode\n10:00:00:25\n10:00:01:24\n", ["--fps", 50, "--start", "10:00:00:00"]),
        ("name,foot,seconds\nfirst step,left,0.5\nnext,right,1.48\n", []),
        ("0.500000\t0.500000\tleft\n1.480000\t1.600000\tright scuff\n", []),
        ("#,Name,Start,End,Length\nM1,step,0:00.500,,\nM2,step,0:01.480,,\n", []),
        ("#,Name,Start,End,Length\nM1,,01:00:00:25,,\nM2,,01:00:01:24,,\n", ["--fps", 50]),
    ],
)
def test_tables_labels_and_markers(tmp_path, content, flags):
    rows = listed(tmp_path, text(tmp_path, "cues.txt", content), *flags)
    assert list(rows[0]) == ["seconds", "force", "foot", "kind"]
    assert column(rows, "seconds") == pytest.approx([0.5, 1.48], abs=1e-4)


def test_midi_notes_and_markers_come_in_and_notes_go_out(tmp_path):
    track = [mido.MetaMessage("marker", text="left", time=480), mido.Message("note_on", velocity=64, time=480)]
    mido.MidiFile(tracks=[mido.MidiTrack(track)]).save(tmp_path / "in.mid")
    rows = listed(tmp_path, tmp_path / "in.mid")
    assert (column(rows, "seconds"), rows[0]["foot"], rows[1]["force"]) == ([0.5, 1], "left", "0.504")
    rustle("cues", tmp_path / "in.mid", "-o", tmp_path / "out.mid")
    assert sum(message.type == "note_on" for message in mido.MidiFile(tmp_path / "out.mid")) == 2
    assert listed(tmp_path, tmp_path / "out.mid") == rows


def test_a_guide_gives_each_step_once_with_its_force(tmp_path):
    times, gains = [0.4, 1.0, 1.55, 2.2, 2.8, 3.35], [1, 0.5, 0.9, 0.25, 0.7, 0.4]
    samples = hiss(5 * RATE, 5e-4) + 0.02 * np.sin(2 * np.pi * 30 * np.arange(5 * RATE) / RATE)
    step = hit(decay=60)
    for time, gain in zip(times, gains, strict=True):
        for delay, share in ((0, 1), (0.11, 0.6)):
            samples[int((time + delay) * RATE) :][: len(step)] += gain * share * step
    rows = listed(tmp_path, write(tmp_path / "production.wav", samples))
    assert column(rows, "seconds") == pytest.approx(times, abs=0.004)
    assert np.array(column(rows, "force")) ** 1.5 == pytest.approx(gains, rel=0.1)


@pytest.mark.parametrize(
    ("fps", "start", "samples", "rate", "flag"),
    [
        ("25", "10:00:00:05", 36000.2 * RATE, "25/1", "NDF"),
        ("23.976", "01:00:00:00", 3603.6 * RATE, "24000/1001", "NDF"),
        ("29.97", "01:00:00;00", 107892 * 1.001 / 30 * RATE, "30000/1001", "DF"),
    ],
)
def test_a_render_carries_its_start(tmp_path, fps, start, samples, rate, flag):
    rustle("render", "impact", "--fps", fps, "--start", start, "-o", tmp_path / "a.wav")
    info = WavInfoReader(str(tmp_path / "a.wav"))
    speed = {field.tag: field.text for field in info.ixml.raw_xml.find("SPEED")}
    stamp = int(speed["TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI"]) << 32 | int(speed["TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO"])
    assert info.bext.time_reference == stamp == round(samples)
    assert (speed["TIMECODE_RATE"], speed["TIMECODE_FLAG"]) == (rate, flag)


def test_late_timecode_starts_the_render_there_and_the_render_recalls_itself(tmp_path):
    cues = text(tmp_path, "reel.csv", "timecode\n01:12:30:06\n01:12:31:00\n")
    assert "01:12:30:06" in notes("render", "steps", "--cues", cues, "--fps", 24, "-o", tmp_path / "a.wav")
    assert WavInfoReader(str(tmp_path / "a.wav")).bext.time_reference == 4350.25 * RATE
    rustle("render", "steps", "--preset", tmp_path / "a.wav", "-o", tmp_path / "b.wav")
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()
    assert 0.75 < soundfile.info(tmp_path / "a.wav").duration < 3


def test_motions_offset_takes_timecode(tmp_path):
    def offset(*flags):
        return render(tmp_path, "motion", "--set", "offset=01:00:12:10", *flags)[1]["params"]["offset"]

    assert (offset(), offset("--fps", 25, "--start", "00:59:58:00")) == (12.417, 14.4)


def test_a_characters_clip_is_walked_for_as_long_as_is_asked(tmp_path):
    hero = character(tmp_path)
    rows = listed(tmp_path, hero, "--clip", "stroll")
    assert column(rows, "seconds") == pytest.approx([0.3, 0.85], abs=0.04)
    assert [row["foot"] for row in rows] == ["left", "right"]
    walk, _ = render(tmp_path, "steps", hero, "--clip", "Stroll", "--set", "surface=wood", seconds=5)
    levels = [np.std(walk[0, int(time * RATE) :][:4800]) for time in np.arange(0.25, 4.7, 0.275)]
    assert min(levels[::2]) > 2 * np.median(levels[1::2])


def test_motion_makes_a_cloth_pass_while_the_limbs_move(tmp_path):
    head, rows = walker.bvh(2).replace("Frames: 121", "Frames: 241").rsplit("667\n", 1)
    stops = text(tmp_path, "stops.bvh", f"{head}667\n{rows}" + ("\n" + rows.splitlines()[-1]) * 120)
    cloth, _ = render(tmp_path, "motion", stops, seconds=4)
    assert np.std(cloth[0, : 2 * RATE]) > max(0.002, 30 * np.std(cloth[0, 3 * RATE :]))


def test_refusals_name_the_cause_and_write_nothing(tmp_path):
    hero, out = character(tmp_path), tmp_path / "out.wav"
    table = text(tmp_path, "a.csv", "seconds\n9\n")
    for arguments, cause in [
        (["steps", hero, "--clip", "Idle"], "no feet"),
        (["steps", hero, "--clip", "Dance"], "Stroll"),
        (["steps", "--cues", table, "--clip", "Walk"], "--clip"),
        (["steps", "--cues", table, "--seconds", 1], "none of its cues"),
        (["steps", "--cues", text(tmp_path, "b.csv", "timecode\n01:00:00:27\n"), "--fps", 25], "last frame"),
        (["steps", "--cues", text(tmp_path, "c.csv", "seconds\n" + "1\n" * 20001)], "limit of 20000"),
        (["steps", "--fps", "29.97df", "--start", "00:01:00;00"], "drop-frame"),
        (["steps", "--cues", text(tmp_path, "d.txt", "it was a walk of 6 steps\n")], "no rows of seconds"),
        (["texture", "--cues", table], "no one-shots"),
    ]:
        result = run("render", *arguments, "-o", out)
        assert result.returncode == 1 and cause in result.stderr and not out.exists(), result.stderr
