"""Makes the manual's pictures from the standalone, on a virtual desktop: all of them, or the named instruments'."""

import subprocess
import sys
import tempfile
from pathlib import Path

import editor
import walker
from desktop import Window, desktop

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
EMPTY_SPOT, EXPORT_TITLE, EXPORT_FOLDER = (300, 26), (500, 140), (500, 180)
PATH_FIELD, ADD_CURVE = (150, 170), (879, 139)
BROWSER_PATH, LOOP_GUIDE, REMOVE_GUIDE = (540, 200), (676, 454), (719, 454)
CUE = (364, 380)
SOURCE, SECOND_HIT, THIRD_HIT = (296, 74), (300, 110), (520, 280)
FOUND_STEP, DROP_STEP = (250, 450), (750, 462)


def choose_preset(window: Window, name: str) -> None:
    window.click(editor.PRESETS)
    window.do("type", name)
    window.do("key Return sleep 1.5")


def load(window: Window, recording: Path) -> None:
    window.click(editor.LOAD)
    window.click(PATH_FIELD)
    window.do("type", str(recording))
    window.do("key Return sleep 8")


def load_guide(window: Window, recording: Path) -> None:
    window.click(editor.GUIDE)
    window.do("sleep 3")
    window.click(BROWSER_PATH)
    window.do("key ctrl+a type", str(recording))
    window.do("key Return sleep 2")


def fill_the_strip(window: Window) -> None:
    for _ in range(2):
        window.click(editor.NEW_TAKES)
        window.do("sleep 1")


def save(window: Window, name: str) -> None:
    window.point(EMPTY_SPOT)
    window.save_picture(IMAGES / f"{name}.png")


def impact(window: Window) -> None:
    fill_the_strip(window)
    window.click(editor.PLAY)
    save(window, "impact")
    window.click(editor.EXPORT)
    window.click(EXPORT_FOLDER)
    window.do("type ~/Sounds/Impacts")
    window.click(EXPORT_TITLE)
    save(window, "export")
    window.do("key Escape")

    choose_preset(window, "stone scrape")
    window.drag([(790, 400), (830, 330), (870, 350), (920, 320), (960, 380), (1008, 400)])
    window.click((941, 456))
    window.click(editor.MORE)
    fill_the_strip(window)
    save(window, "impact-scrape")


def texture(window: Window) -> None:
    fill_the_strip(window)
    window.drag([(100, 440), (140, 440), (180, 440)])
    window.click(editor.PLAY)
    window.do("sleep 11")
    save(window, "texture")


def transfer(window: Window) -> None:
    fill_the_strip(window)
    choose_preset(window, "metal drag")
    window.click(editor.PLAY)
    window.do("sleep 5")
    save(window, "transfer")

    window.click(editor.PLAY)
    with tempfile.TemporaryDirectory() as scratch:
        guide = Path(scratch, "footsteps.wav")
        walk = ["--seconds", "5", "-o", str(guide)]
        subprocess.run([editor.TARGET / "release" / "rustle", "render", "steps", *walk], check=True)
        load_guide(window, guide)
    window.click(LOOP_GUIDE)
    window.click(editor.NEW_TAKES)
    window.do("sleep 9")
    save(window, "transfer-guide")
    window.click(REMOVE_GUIDE)

    with tempfile.TemporaryDirectory() as scratch:
        recording = Path(scratch, "drill.wav")
        subprocess.run([editor.TARGET / "release" / "rustle", "render", "transfer", "-o", recording], check=True)
        load(window, recording)
    window.click(ADD_CURVE)
    window.do("sleep 2")
    window.drag([(30, 350), (70, 190), (100, 130), (170, 190), (350, 280), (550, 360), (722, 390)])
    window.do("sleep 25")
    save(window, "transfer-learn")


def steps(window: Window) -> None:
    fill_the_strip(window)
    window.click(editor.PLAY)
    window.do("sleep 4")
    save(window, "steps")

    with tempfile.TemporaryDirectory() as scratch:
        recording = Path(scratch, "snow.wav")
        walk = ["--preset", "Packed Snow", "--set", "pace=80", "--seconds", "9", "-o", str(recording)]
        subprocess.run([editor.TARGET / "release" / "rustle", "render", "steps", *walk], check=True)
        load(window, recording)
    window.click(FOUND_STEP)
    window.click(DROP_STEP)
    window.do("sleep 1")
    save(window, "steps-found")


def cues(window: Window) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        walk = Path(scratch, "walk.bvh")
        walk.write_text(walker.bvh(7.0))
        load(window, walk)
    window.click(CUE)
    window.click(editor.NEW_TAKES)
    window.do("sleep 2")
    save(window, "cues")


def source(window: Window) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        recording = Path(scratch, "door.wav")
        knocks = ["--set", "count=5", "--set", "rate=2", "-o", str(recording)]
        subprocess.run([editor.TARGET / "release" / "rustle", "render", "knock", *knocks], check=True)
        load(window, recording)
    window.click(SOURCE)
    window.do("sleep 1")
    window.click(SECOND_HIT)
    window.do("sleep 3")
    window.click(THIRD_HIT)
    fill_the_strip(window)
    save(window, "source")


def knock(window: Window) -> None:
    choose_preset(window, "good news")
    fill_the_strip(window)
    window.click(editor.PLAY)
    window.do("sleep 2")
    save(window, "knock")


def morph(window: Window) -> None:
    choose_preset(window, "plank to girder")
    fill_the_strip(window)
    save(window, "morph")


def takes(window: Window) -> None:
    choose_preset(window, "jump landing")
    fill_the_strip(window)
    save(window, "takes")


def motion(window: Window) -> None:
    fill_the_strip(window)
    window.click(editor.PLAY)
    save(window, "motion")


def elements(window: Window) -> None:
    choose_preset(window, "glass of water")
    fill_the_strip(window)
    window.drag([(40, 390), (150, 345), (300, 340), (450, 375), (720, 350)])
    window.click(editor.PLAY)
    window.do("sleep 6")
    save(window, "elements")


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    for instrument in [impact, texture, transfer, steps, cues, source, knock, morph, takes, motion, elements]:
        if sys.argv[1:] and instrument.__name__ not in sys.argv:
            continue
        with tempfile.TemporaryDirectory() as home, desktop() as screen:
            name = {cues: "steps", source: "impact"}.get(instrument, instrument.__name__)
            instrument(editor.open_standalone(screen, Path(home), name))


if __name__ == "__main__":
    main()
