"""The manual: its links lead somewhere, its code is the tested files', and its commands and presets exist."""

import re
import shlex
import textwrap

import numpy as np
import pytest
import soundfile
from suite import ROOT, instrument_id, plugin_names, rustle

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def text_of(path):
    return path.read_text(encoding="utf-8")


def anchors(page):
    titles = re.findall(r"^#+ (.*)", text_of(page), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_every_link_leads_somewhere_and_every_page_is_linked():
    broken, reached = [], set()
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text_of(page)):
            target = (page.parent / path).resolve() if path else page
            reached.add(target)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken and set(ROOT.glob("docs/**/*.*")) <= reached


@pytest.mark.parametrize("file", ["rustle/examples/footsteps.rs", "c/examples/render.c", "web/example.js"])
def test_the_examples_for_games_are_those_of_the_tested_files(file):
    parts = re.findall(r"// example: begin\n(.*?)\n *// example: end", text_of(ROOT / file), re.S)
    assert parts and all(textwrap.dedent(part) in text_of(ROOT / "docs/games.md") for part in parts)


def test_every_instrument_has_audio_examples_and_they_are_small():
    for name in plugin_names():
        links = re.findall(r"\]\((audio/.*?)\)", text_of(ROOT / "docs" / f"{instrument_id(name)}.md"))
        peaks = [np.abs(soundfile.read(ROOT / "docs" / link)[0]).max() for link in links]
        assert len(peaks) >= 3 and min(peaks) > 0.3 and max(peaks) < 1
    assert sum(path.stat().st_size for path in ROOT.glob("docs/audio/*")) < 3e6


def test_the_readmes_renders_run_as_they_stand(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^rustle (render .*)", text_of(ROOT / "README.md"), re.M)
    for command in commands:
        rustle(*shlex.split(command, comments=True))
    assert len(list(tmp_path.rglob("*.wav"))) >= len(commands) > 2
