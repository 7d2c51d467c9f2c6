"""The page that `cargo xtask web` builds, in Chromium."""

import json

import numpy as np
import pytest
import soundfile
from browser import chromium, served
from playwright.sync_api import expect
from suite import TARGET, difference_db, rustle

SITE = TARGET / "web"
INSTRUMENTS = json.loads((SITE / "instruments.json").read_text())
PATIENCE_MS = 120_000
INKED = """() => {
    const { width, height } = picture;
    const { data } = picture.getContext("2d").getImageData(0, 0, width, height);
    return data.filter((x, at) => at % 4 == 3 && x > 20).length > 200;
}"""
# Keeps the peak of whatever reaches the speakers.
EAVESDROP = """
    const connect = AudioNode.prototype.connect;
    window.peak = 0;
    AudioNode.prototype.connect = function (to) {
        if (to instanceof AudioDestinationNode) {
            const [analyser, samples] = [new AnalyserNode(this.context, { fftSize: 16384 }), new Float32Array(16384)];
            connect.call(this, analyser);
            setInterval(() => (analyser.getFloatTimeDomainData(samples), (window.peak = Math.max(...samples))), 20);
        }
        return connect.call(this, to);
    };
"""


@pytest.fixture(scope="module")
def site():
    expect.set_options(timeout=PATIENCE_MS)
    with served(SITE) as address, chromium() as browser:
        yield address, browser


@pytest.fixture
def page(site):
    """It must ask nothing of another host, and break none of its own policy."""
    address, browser = site
    page = browser.new_page(base_url=address, viewport={"width": 1200, "height": 760})
    page.set_default_timeout(PATIENCE_MS)
    page.add_init_script(EAVESDROP)
    page.asked, refusals = [], []
    page.on("request", lambda request: page.asked.append(request.url.removeprefix(address)))
    page.on("console", lambda message: "Content Security Policy" in message.text and refusals.append(message.text))
    yield page
    assert not refusals and not [url for url in page.asked if "://" in url and not url.startswith("blob:")]
    page.close()


def until(page, condition):
    """The page's policy forbids the way in which Playwright itself waits for a script."""
    for _ in range(PATIENCE_MS // 50):
        if page.evaluate(condition):
            return
        page.wait_for_timeout(50)
    pytest.fail(f"it never came that {condition}")


def saved_take(page):
    with page.expect_download() as download:
        page.click("#save")
    audio, rate = soundfile.read(download.value.path())
    assert rate == 48_000
    return audio


def agrees(take, folder, *arguments):
    rustle("render", *arguments, "--seconds", 4, "--bits", "32f", "-o", folder / "native.wav")
    native = soundfile.read(folder / "native.wav")[0]
    return difference_db(native, np.pad(take, ((0, len(native)), (0, 0)))[: len(native)]) < -80


@pytest.mark.parametrize("instrument", INSTRUMENTS, ids=lambda instrument: instrument["id"])
def test_a_click_sounds_and_draws_and_a_saved_take_is_the_command_lines(instrument, page, tmp_path):
    page.goto(f"./#{instrument['id']}")
    expect(page.locator("#controls label").first).to_be_visible()
    assert [url for url in page.asked if url.endswith(".wasm")] == [f"instruments/{instrument['id']}.wasm"]
    assert not page.evaluate(INKED)
    preset = instrument["presets"][1]["name"]
    page.get_by_role("button", name=preset, exact=True).click()
    until(page, INKED)
    assert agrees(saved_take(page), tmp_path, instrument["id"], "--preset", preset)


def test_controls_change_the_sound_and_each_saved_take_is_new(page, tmp_path):
    page.goto("./")
    page.get_by_role("button", name="Steps", exact=True).click()
    page.select_option("[name=ground]", "snow")
    page.press("[name=pace]", "End")
    fastest = next(param["max"] for param in json.loads(rustle("params", "steps", "--json")) if param["id"] == "pace")
    settings = ["steps", "--set", "ground=snow", f"pace={fastest}"]
    assert agrees(saved_take(page), tmp_path, *settings)
    assert agrees(saved_take(page), tmp_path, *settings, "seed=1")


def test_a_held_sound_starts_and_stops_by_keyboard(page):
    page.goto("./#elements")
    page.press("#play", "Enter")
    expect(page.locator("#play")).to_have_text("Stop")
    until(page, "peak > 0.01")
    page.press("#play", "Enter")
    until(page, "peak < 1e-5")


@pytest.mark.parametrize(("reply", "cause"), [({"status": 404}, "404"), ({"body": "RIFF"}, "not a Rustle preset")])
def test_a_preset_that_cannot_be_loaded_says_why_and_the_next_one_plays(reply, cause, page):
    first, second = INSTRUMENTS[0]["presets"][:2]
    page.route(f"**/{first['file']}", lambda route: route.fulfill(**reply))
    page.goto("./")
    expect(page.locator("#status")).to_contain_text(cause)
    page.get_by_role("button", name=second["name"], exact=True).click()
    until(page, INKED)


def test_the_manuals_example_sounds(page):
    page.goto("example.html")
    page.click("button")
    until(page, "peak > 0.01")


def test_it_carries_the_credits_and_licences():
    assert "freesound.org" in (SITE / "CREDITS.txt").read_text(encoding="utf-8")
    assert "Mozilla Public License" in (SITE / "DEPENDENCIES.txt").read_text(encoding="utf-8")
