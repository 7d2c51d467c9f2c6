"""Tables and other files that are not audio: what is heard of them, and what is said of those that are refused."""

import numpy as np
import pytest
from suite import RATE, difference_db, notes, render, run


def height(time_s):
    """A ball that falls from a metre, and keeps 0.7 of its speed at each bounce."""
    speed = (2 * 9.81) ** 0.5
    time_s += speed / 9.81
    while speed > 1e-3 and time_s >= 2 * speed / 9.81:
        time_s -= 2 * speed / 9.81
        speed *= 0.7
    return max(0, speed * time_s - 4.905 * time_s**2)


@pytest.mark.parametrize(
    ("header", "row", "rate"),
    [
        ("x,y,z", "{x:.4f},{y:.4f},0", 24),
        ("t,x,y", "{t:.4f},{x:.4f},{y:.4f}", 24),
        ("frame,name,x,y,z", "{n},Floor,0,0,0\n{n},Ball,{x:.4f},{y:.4f},0", 24),
        ("", "{n}\t{x:.4f}\t{y:.4f}\t0\t0\t0\t{n}", 24),
        ("Trajectories\n100\n,,S:Ball,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm", "{n},0,0,0,{mm:.2f}", 100),
        ("time,x (px),y (px)", "{t:.4f},300,{down:.1f}", 30),
    ],
)
def test_a_ball_bounces_on_time_though_a_frame_was_missed(tmp_path, header, row, rate):
    def line(frame):
        y = height(frame / rate)
        if frame == int(0.83 * rate):
            y = np.nan
        return row.format(n=frame - 10, t=frame / rate, x=0.2 * frame / rate, y=y, mm=1000 * y, down=1050 - 1000 * y)

    (tmp_path / "ball.csv").write_text("\n".join([header, *map(line, range(int(2.5 * rate)))]))
    played = np.abs(render(tmp_path, "motion", tmp_path / "ball.csv", "--set", "material=ball", seconds=1.7)[0][0])
    peaks = played[: int(1.7 * RATE)].reshape(-1, RATE // 100).max(1)
    rises = [at / 100 for at in range(1, len(peaks)) if peaks[at] > max(4 * peaks[max(0, at - 5) : at].max(), 0.01)]
    starts = [time for time, before in zip(rises, [-1, *rises], strict=False) if time - before > 0.05]
    assert starts == pytest.approx([0.45, 1.08, 1.53], abs=0.021)


def test_frames_and_labels_automate_as_seconds_do(tmp_path):
    def scrape(text):
        (tmp_path / "a.txt").write_text(text)
        flags = ["--set", "action=scrape", "--automate", f"speed={tmp_path / 'a.txt'}"]
        return render(tmp_path, "impact", *flags)[0], notes("render", "impact", *flags, "-o", tmp_path / "b.wav")

    plain, told = scrape("seconds,force,speed\n0,5,10\n0.25,5,80\n0.5,5,10")
    assert told == ""
    for text, note in [
        ("frame,speed\n0,10\n6,80\n12,10", "24 a second"),
        ("0\t0\t10\n.25\t.25\t80\n.5\t.5\t10", "labels"),
    ]:
        played, told = scrape(text)
        assert difference_db(plain, played) < -100 and "a.txt: " in told and note in told


BINARY = b"\x02\x50" + bytes(np.random.default_rng(0).integers(0, 256, 4000, dtype="B"))


@pytest.mark.parametrize(
    ("name", "content", "command", "words"),
    [
        ("a.txt", b"Dear diary", "impact FILE", ["this is text", "(WAV, ", "Impact also takes presets"]),
        ("a.txt", b"Dear diary", "impact --curve FILE", ["Impact takes recordings (WAV"]),
        ("a.txt", b"Dear diary", "steps --curve FILE", ["no rows of time and force"]),
        ("a.txt", b"Dear diary", "motion FILE", ["no rows of a time and x, y and z"]),
        ("a.rustle", BINARY[2:], "takes FILE", ["not a preset"]),
        ("a.rustle", b'"rustle_format": 1}', "takes FILE", ["preset"]),
        ("a.rustle", BINARY[2:], "takes --preset FILE", ["not a preset"]),
        ("a.c3d", BINARY, "steps --curve FILE", ["a C3D capture", "Fz"]),
        ("a.csv", BINARY, "impact --automate speed=FILE", ["a C3D capture", "seconds and value"]),
        ("a.obj", BINARY[2:], "motion FILE", ["binary file", "PC2"]),
        ("a.abc", b"Ogawa" + BINARY, "motion FILE", ["Alembic", "animations (.obj, .pc2, .mdd, .csv"]),
        ("a.mid", b"RIFF\0\0\0\0WAVE", "impact --midi FILE", ["a recording, not a MIDI file"]),
        ("a.mid", b"MThd" + BINARY, "impact --room FILE", ["a MIDI file, not audio"]),
    ],
)
def test_a_refusal_names_the_file_and_what_was_looked_for(tmp_path, name, content, command, words):
    (tmp_path / name).write_bytes(content)
    arguments = [word.replace("FILE", str(tmp_path / name)) for word in command.split()]
    result = run("render", *arguments, "-o", tmp_path / "out.wav")
    assert result.returncode == 1 and all(word in result.stderr for word in [name, *words]), result.stderr
    assert result.stderr.isascii() and result.stderr.strip().isprintable()
