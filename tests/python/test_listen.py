"""`rustle listen`, taken in Chromium by scripted listeners. None of this is a result from people."""

import csv
import json
import random
import sys

import numpy as np
import pyloudnorm
import pytest
import soundfile
from browser import chromium
from scipy import stats
from suite import RATE, notes, run, rustle

EMOTIONS = ["anger", "fear", "sadness"]
NAMES = ["=1+1", "-2, 'é金'", "@sum;x", "a&amp;b"]
if sys.platform != "win32":
    NAMES.append('<img src=x onerror="document.title=1">')
# Keeps the left side of each sound as it starts.
EAVESDROP = """
    const start = AudioBufferSourceNode.prototype.start;
    window.heard = [];
    AudioBufferSourceNode.prototype.start = function (when) {
        heard.push(this.buffer);
        start.call(this, when);
    };
"""


def write(path, hz, seconds, level, lead_s=0.0, rate=RATE, channels=1):
    """A tone, whose pitch tells a scripted listener what it is."""
    path.parent.mkdir(parents=True, exist_ok=True)
    tone = level * np.sin(2 * np.pi * hz * np.arange(int(seconds * rate)) / rate)
    soundfile.write(path, np.pad(tone, int(lead_s * rate))[:, None] * [1, 0.5][:channels], rate)


@pytest.fixture
def folders(tmp_path):
    """The real ones are longer, louder, later, wider and at another rate."""
    for number, name in enumerate(NAMES):
        write(tmp_path / "real" / f"{name}.wav", 300, 0.7 + 0.05 * number, 0.8, 0.3, 44_100, 2)
        write(tmp_path / "made" / f"secret-{number}.flac", 2000, 0.5 + 0.05 * number, 0.02)
    return tmp_path / "real", tmp_path / "made"


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def take(browser, path, keys):
    """Presses `keys(hz)` for each sound, with no network. Returns the page, the sounds and the saved file."""
    page, sounds = browser.new_page(offline=True), []
    page.set_default_timeout(120_000)
    page.add_init_script(EAVESDROP)
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(path.as_uri())
    page.keyboard.press("Enter")
    while not page.is_visible("#results"):
        assert "secret" not in page.content() and page.evaluate("heard.length") == len(sounds) + 1
        sounds.append(np.array(json.loads(page.evaluate("JSON.stringify([...heard.at(-1).getChannelData(0)])"))))
        for key in keys(np.abs(np.fft.rfft(sounds[-1], RATE)).argmax()):
            page.keyboard.press(key)
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    download.value.save_as(path.with_name(download.value.suggested_filename))
    assert [url for url in asked if not url.startswith("blob:")] == [path.as_uri()]
    return page, sounds, path.with_name(download.value.suggested_filename)


def perfect(hz):
    return "r" if hz < 800 else "s"


def score(*paths):
    return json.loads(rustle("listen", "--score", *paths, "--json"))


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_perfect_listener_has_only_the_sound_to_go_by(browser, folders, tmp_path):
    rustle("listen", *folders, "-o", tmp_path / "test.html")
    page, sounds, answers = take(browser, tmp_path / "test.html", perfect)
    kinds = [row["kind"] for row in rows(answers)]
    real, made = (sorted(len(x) for x, own in zip(sounds, kinds, strict=True) if own == kind) for kind in set(kinds))
    assert real == made and len(real) == len(NAMES)
    assert np.ptp([pyloudnorm.Meter(RATE).integrated_loudness(x) for x in sounds]) < 0.2
    assert np.ptp([np.argmax(np.abs(x) > 0.5 * x.max()) for x in sounds]) < RATE / 1000
    assert page.evaluate("heard.every((buffer) => buffer.numberOfChannels == 1)")
    assert page.locator("#scores td:nth-child(2)").all_inner_texts() == ["100%", "1.00", "1.00"]

    # Names stay text.
    shown = page.locator("#answers td:first-child").all_text_contents()
    assert {f"{name}.wav" for name in NAMES} <= set(shown) and page.locator("img").count() == 0
    saved = [row["file"] for row in rows(answers)]
    assert [name.removeprefix("'") for name in saved] == shown and not any(name[0] in "=+-@" for name in saved)


def test_a_guessing_listener_is_told_so_and_the_page_agrees_with_the_command(browser, tmp_path):
    for number in range(30):
        write(tmp_path / "real" / f"{number}.wav", 300, 0.1, 0.5)
        write(tmp_path / "made" / f"{number}.wav", 2000, 0.1, 0.5)
    assert "25 from each" in notes("listen", tmp_path / "real", tmp_path / "made", "-o", tmp_path / "test.html")
    coin = random.Random(1)
    # The page's order is random, so the guesses for each kind are drawn apart from it.
    guesses = {kind: [coin.choice("rs") for _ in range(25)] for kind in "rs"}
    page, _, guessed = take(browser, tmp_path / "test.html", lambda hz: guesses[perfect(hz)].pop())
    assert "could have come from guessing" in page.inner_text("#verdict")
    (own,) = score(guessed)["listeners"]
    assert all(own[name]["least"] < 0.5 < own[name]["most"] for name in ("accuracy", "d", "f_measure"))
    expected = ["{least:.2f} to {most:.2f}".format(**own[name]) for name in ("d", "f_measure")]
    assert page.locator("#scores td:nth-child(3)").all_inner_texts()[1:] == expected

    known = take(browser, tmp_path / "test.html", perfect)[2]
    assert [row["file"] for row in rows(known)] != [row["file"] for row in rows(guessed)]
    pooled = score(tmp_path)["pooled"]
    assert pooled["answers"] == 100 and pooled["d"]["value"] == pytest.approx((1 + own["d"]["value"]) / 2)


def test_labels_give_a_confusion_table_and_the_acid_test_leaves_a_listener_out(browser, tmp_path):
    for place, emotion in enumerate(EMOTIONS):
        for number in range(2):
            write(tmp_path / "real" / emotion.title() / f"{number}.wav", 300 + 10 * place, 0.2, 0.5)
            write(tmp_path / "made" / f"{emotion}_{number}.wav", 2000 + 10 * place, 0.2, 0.5)
    write(tmp_path / "made" / "neutral.wav", 2000, 0.2, 0.5)
    said = notes("listen", tmp_path / "real", tmp_path / "made", "--acid-test", "-o", tmp_path / "test.html")
    assert "only one folder has: neutral" in said

    def keys(hz, for_the_beep):
        """Every synthetic knock is heard as the first emotion."""
        return for_the_beep if abs(hz - 880) < 5 else f"r{round((hz - 290) / 10)}" if hz < 800 else "s1"

    page, _, careful = take(browser, tmp_path / "test.html", lambda hz: keys(hz, "s"))
    careless = take(browser, tmp_path / "test.html", lambda hz: keys(hz, "r"))[2]
    assert "acid test" in notes("listen", "--score", careful, careless)
    result = score(careful, careless)
    assert result["emotions"] == EMOTIONS and result["pooled"]["answers"] == 12
    assert result["confusions"] == {"real": (2 * np.eye(3)).tolist(), "synthetic": [[2, 0, 0]] * 3}
    assert page.locator("#confusions table").last.locator("tr").last.inner_text().split() == ["sadness", "2", "0", "0"]


def test_a_recorded_hit_starts_at_the_hit_after_room_tone_or_a_tick(browser, tmp_path):
    noise = np.random.default_rng(0).standard_normal(2 * RATE)
    hit = 0.25 * np.exp(-np.arange(RATE // 2) / 2400) * np.sin(np.arange(RATE // 2) / 10)
    tick = 0.005 * (np.arange(2 * RATE) // 20 == 500) * noise
    for folder in ("real", "made"):
        (tmp_path / folder).mkdir()
    for number, before in enumerate([1e-3 * noise, 4e-3 * noise, tick + 5e-5 * noise]):
        soundfile.write(tmp_path / "real" / f"{number}.wav", before + np.pad(hit, (RATE, RATE // 2)), RATE)
        soundfile.write(tmp_path / "made" / f"{number}.wav", hit, RATE)
    rustle("listen", tmp_path / "real", tmp_path / "made", "-o", tmp_path / "test.html")
    sounds = take(browser, tmp_path / "test.html", lambda hz: "r")[1]
    assert len(sounds) == 6 and max(np.abs(x).argmax() for x in sounds) < RATE / 100


def answers_file(path, caught, missed, accused, trusted):
    cases = {"synthetic,synthetic": caught, "synthetic,real": missed, "real,synthetic": accused, "real,real": trusted}
    path.write_text("listener,kind,answer\n" + "".join(f"{path.stem},{row}\n" * count for row, count in cases.items()))
    return path


@pytest.mark.parametrize("listeners", [2, 5, 7, 22])
def test_the_scores_are_the_thesis_formulas_and_scipys_intervals(listeners, tmp_path):
    counts = np.random.default_rng(listeners).integers([12, 4, 4, 12], [20, 9, 9, 20], (listeners, 4))
    result = score(*(answers_file(tmp_path / f"{number}.csv", *own) for number, own in enumerate(counts)))
    for (caught, missed, accused, trusted), own in zip(counts, result["listeners"], strict=True):
        recall, precision = caught / (caught + missed), caught / (caught + accused)
        assert own["d"]["value"] == pytest.approx((recall - accused / (accused + trusted) + 1) / 2)
        assert own["f_measure"]["value"] == pytest.approx(2 * precision * recall / (precision + recall))
        wilson = stats.binomtest(caught + trusted, own["answers"]).proportion_ci(method="wilson")
        assert (own["accuracy"]["least"], own["accuracy"]["most"]) == pytest.approx(wilson)
    test = stats.ttest_1samp([own["accuracy"]["value"] for own in result["listeners"]], 0.5)
    mean = result["mean"]["accuracy"]
    assert result["t"] == pytest.approx(test.statistic)
    assert (mean["least"], mean["most"]) == pytest.approx(np.clip(test.confidence_interval(), 0, 1), abs=1e-3)


def test_the_intervals_hold_the_truth_about_nineteen_times_in_twenty(tmp_path):
    caught, accused = np.random.default_rng(0).binomial(25, [[0.7], [0.4]], (2, 400))
    for number, (a, b) in enumerate(zip(caught, accused, strict=True)):
        answers_file(tmp_path / f"{number}.csv", a, 25 - a, b, 25 - b)
    listeners = score(tmp_path)["listeners"]
    for name, truth in {"accuracy": 0.65, "d": 0.65, "f_measure": 1.4 / 2.1}.items():
        assert 0.92 < np.mean([own[name]["least"] < truth < own[name]["most"] for own in listeners]) < 0.99


def test_answers_are_read_however_they_were_saved_again_and_counted_once(tmp_path):
    plain = answers_file(tmp_path / "plain.csv", 5, 2, 1, 6)
    text, other = plain.read_text(), tmp_path / "other.csv"
    ways = [
        ("sep=;\n" + text.replace(",", ";").upper()).encode("cp1252"),
        text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        "".join(", ".join(f'"{cell}"' for cell in line.split(",")[::-1]) + "\r" for line in text.split()).encode(),
        (text + ",,\nTotal,,\n\n").encode("utf-8-sig"),
    ]
    for content in ways:
        other.write_bytes(content)
        assert score(other)["pooled"] == score(plain)["pooled"] == score(plain, other)["pooled"]
    other.write_text(text + text.replace("plain", "second"))
    assert len(score(other)["listeners"]) == 2


def test_a_copy_that_was_sorted_cut_or_pasted_twice_is_no_second_listener(tmp_path):
    def save(name, lines):
        (tmp_path / name).write_text("\n".join(["listener,trial,file,kind,answer", *lines]))
        return tmp_path / name

    coin = random.Random(0)
    kinds = ["real", "synthetic"]
    lines, others = ([f"a,{n},{n}.wav,{kinds[n % 2]},{coin.choice(kinds)}" for n in range(20)] for _ in range(2))
    whole = save("whole.csv", lines)
    copies = [save("sorted.csv", sorted(lines)), save("cut.csv", lines[:7]), save("twice.csv", 2 * lines)]
    for files in [copies[2:], *([whole, copy] for copy in copies), *([copy, whole] for copy in copies)]:
        result = score(*files)
        assert len(result["listeners"]) == 1 and result["pooled"] == score(whole)["pooled"]
    assert len(score(whole, save("namesake.csv", others))["listeners"]) == 2


def test_bad_input_is_refused_with_the_cause(folders, tmp_path):
    real, made = folders
    out, bad, odd = tmp_path / "test.html", tmp_path / "bad.csv", tmp_path / "odd.csv"
    odd.write_text("kind,answer,emotion,heard\nreal,real,anger,hunger\n")
    (tmp_path / "empty").mkdir()
    write(tmp_path / "mute" / "nothing.wav", 300, 0.1, 0)
    bad.write_text("kind,answer\nreal,real\nsynthetic,maybe\n")
    cases = {
        "in both folders": [real, real, "-o", out],
        "no recordings": [real, tmp_path / "empty", "-o", out],
        "nothing.wav: it is silent": [real, tmp_path / "mute", "-o", out],
        "not a folder": [real, tmp_path / "gone", "-o", out],
        "must end in .html": [real, made, "-o", bad],
        'line 3: its answer is "maybe"': ["--score", bad],
        "both real and synthetic": ["--score", answers_file(tmp_path / "half.csv", 3, 1, 0, 0)],
        "five emotions": ["--score", odd],
        "no CSV files": ["--score", real],
    }
    for cause, arguments in cases.items():
        result = run("listen", *arguments)
        assert result.returncode == 1 and cause in result.stderr and not out.exists()
