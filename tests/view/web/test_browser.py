"""Drives the page of a real `sumo serve` in Chromium."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sumo

playwright = pytest.importorskip("playwright.sync_api", reason="needs Playwright (extra dev)")
for module in "flask", "waitress":
    pytest.importorskip(module, reason="needs the extra web")
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium on the PATH")

expect = playwright.expect
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def address(folder):
    files = [folder / name for name in ("garden.sumo", "roses.txt", "other.txt")]
    command = [sys.executable, "-m", "sumo", "serve", *files, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser, address):
    """After each test: no script failed, and nothing was asked of another server."""
    page, faults, asked = browser.new_page(viewport={"width": 1400, "height": 900}), [], []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: asked.append(request.url))
    page.on("console", lambda note: "Failed to load" in note.text or faults.append(note.text))
    page.goto(address)
    yield page
    page.close()
    assert not faults and all(url.removeprefix("blob:").startswith(address) for url in asked)


def test_a_text_is_analysed_and_a_click_explains_a_reading(page):
    page.click("#examples >> text=we plant the rose")
    expect(page.locator("#words tbody b")).to_have_text(["we", "plant", "the", "rose"])
    page.click("#graph .kept")
    expect(page.locator("details[open]")).to_contain_text(re.compile("Loses by 2.50.*pron_noun"))
    page.check("#removed")
    page.click("#graph .removed")
    expect(page.locator("details[open]")).to_contain_text("forbid det_verb:")
    page.fill("#text", "<img src=x> &amp; Ada Byron")
    expect(page.locator("#entities")).to_have_text("<img src=x> &amp; Ada ByronPER")
    page.click("#entities button")
    expect(page.locator("#explanation h3")).to_contain_text("Ada Byron")
    expect(page.locator("main img")).to_have_count(0)
    with page.expect_download() as download:
        page.click("text=Save SVG")
    assert 'data-level="entities"' in Path(download.value.path()).read_text(encoding="utf-8")


def test_a_saved_grammar_is_reloaded_and_its_error_is_shown_in_place(page, folder):
    script = folder / "garden.sumo"
    original = script.read_text(encoding="utf-8")
    page.fill("#text", "zebra")
    expect(page.locator("#words td.tag")).to_have_text("X")
    script.write_text(original.replace(".@upos=X", "$absent"), encoding="utf-8")
    expect(page.locator("#analysis-problems")).to_contain_text("garden.sumo:21:")
    expect(page.locator("#analysis-problems mark")).to_have_text("$")
    script.write_text(original.replace("upos=X", "upos=PROPN"), encoding="utf-8")
    expect(page.locator("#words td.tag")).to_have_text("PROPN")
    expect(page.locator(".problem")).to_have_count(0)


def test_a_corpus_is_searched_paged_charted_and_exported(page):
    page.click("nav >> text=Search")
    page.fill("#pattern", "the .@{upos")
    page.press("#pattern", "Enter")
    expect(page.locator("#search-problems")).to_contain_text("never closed")
    page.fill("#pattern", "the rose")
    page.press("#pattern", "Enter")
    expect(page.locator("#summary")).to_have_text("1–25 of 30 matches")
    page.click("#next")
    expect(page.locator(".concordance tr")).to_have_count(5)
    page.click(".concordance tr >> nth=0")
    expect(page.locator(".wide")).to_contain_text("rose 29 <b>times</b>")
    with page.expect_download() as download:
        page.click("text=Export CSV")
    assert Path(download.value.path()).read_text(encoding="utf-8").count('"the rose"') == 30
    page.click("text=Z-scores")
    expect(page.locator("#report svg")).to_contain_text("roses.txt")


def test_the_text_of_each_card_fits_in_it(browser, garden):
    text = "we plant the rose gonna WWWMMM illiterate وَالْمُسْتَشْفَيَاتُ 研究生命 Ωμέγα Жёлтый"
    page = browser.new_page()
    page.set_content(sumo.explain(garden, text).draw(removed=True).to_svg())
    spare = page.eval_on_selector_all(
        "[data-reading] text",
        """all => all.map(text =>
            text.parentNode.querySelector("path").getBBox().width - text.getBBox().width)""",
    )
    assert len(spare) > 30 and min(spare) > 0
