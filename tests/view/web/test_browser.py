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
    """With its key."""
    files = [folder / name for name in ("garden.sumo", "roses.txt", "other.txt")]
    files += ["--gold", folder / "gold.conllu", "-o", folder / "mine.sumoc"]
    command = [sys.executable, "-m", "sumo", "serve", *files, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/#key=\S+", server.stdout.readline())[0]
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page(permissions=["clipboard-read", "clipboard-write"])


@pytest.fixture
def page(tab, address):
    """After each test: no script failed, and nothing was asked of another server."""
    faults, asked = [], []
    watchers = {
        "pageerror": lambda error: faults.append(error),
        "request": lambda request: asked.append(request.url),
        "console": lambda note: "Failed to load" in note.text or faults.append(note.text),
    }
    for event, watcher in watchers.items():
        tab.on(event, watcher)
    tab.set_viewport_size({"width": 1400, "height": 900})
    tab.goto(address)
    expect(tab.locator("#length")).to_contain_text("characters")
    yield tab
    for event, watcher in watchers.items():
        tab.remove_listener(event, watcher)
    tab.goto("about:blank")
    home = address.partition("#")[0]
    assert not faults and all(url.removeprefix("blob:").startswith(home) for url in asked)


def tags(page):
    return page.locator("#sentences .sumo-tag")


def downloaded(page, button):
    with page.expect_download() as download:
        page.click(button)
    return Path(download.value.path()).read_text(encoding="utf-8")


def test_the_answer_comes_first_and_the_graph_is_a_click_away(page):
    page.click("#examples >> text=we plant the rose")
    expect(tags(page)).to_have_text(["PRON", "VERB", "DET", "NOUN"])
    expect(page.locator("#graph")).to_be_hidden()
    page.click("#shows >> text=Graph")
    page.click("#graph .kept")
    expect(page.locator("details[open]").last).to_contain_text(re.compile("loses by 2.50.*pron_n"))
    page.check("#removed")
    page.click("#graph .removed")
    expect(page.locator("#explanation details[open]")).to_contain_text("forbid det_verb:")
    page.click("text=Choose this reading")
    page.click("#shows >> text=Table")
    expect(page.locator("#words td.tag")).to_have_text(["PRON", "VERB", "DET", "VERB"])
    page.fill("#text", "<img src=x> &amp; Ada Byron")
    page.click("#shows >> text=Text")
    page.click(".sumo-type")
    expect(page.locator("#selected")).to_have_text("Ada Byron")
    expect(page.locator("main img")).to_have_count(0)
    page.click("#shows >> text=Graph")
    assert 'data-level="entities"' in downloaded(page, "text=Save SVG")


def test_correct_save_and_retrain(page, folder):
    page.fill("#text", "the rose. 😀 we plant Zed. the plant. Zed")
    first = page.locator(".sentence").first
    expect(first).to_contain_text("we")
    first.locator(".sumo-token", has_text="plant").click()
    page.click(".rival >> text=NOUN")
    expect(page.locator(".corrected")).to_contain_text("NOUN")
    first.locator(".sumo-token", has_text="Zed").click()
    expect(page.locator("#selected")).to_have_text("Zed")
    page.click("#type")
    page.get_by_label("Tag", exact=True).fill("PROPN")
    page.get_by_label("Features").fill("Sing")
    page.click("text=Use this reading")
    expect(page.locator("#token-problems")).to_contain_text("'Sing' is not Name=Value")
    page.get_by_label("Features").fill("Number=Sing")
    page.click("text=Use this reading")
    expect(page.locator(".corrected")).to_have_count(2)
    page.click("#end")
    expect(page.locator(".sentence")).to_have_count(5)
    page.click("#undo")
    expect(page.locator(".sentence")).to_have_count(4)
    assert "key" not in page.url
    page.reload()
    page.locator(".sentence", has_text="we").locator(".copy").click()
    expect(page.locator(".sentence pre")).to_contain_text("Zed@{Number=Sing, upos=PROPN}")
    assert page.evaluate("navigator.clipboard.readText()").startswith('test "😀 we plant Zed."')
    page.locator(".sentence", has_text="we").locator(".save").click()
    expect(page.locator("[data-saved=same]")).to_have_count(1)
    assert "4\tZed\t_\tPROPN\t_\tNumber=Sing" in (folder / "gold.conllu").read_text("utf-8")
    page.click("#retrain")
    expect(page.locator("#outcome")).to_contain_text("2 differences before and 0 now")
    expect(page.locator(".changed:not(.corrected)")).to_have_text("ZedPROPN")
    assert sumo.load(folder / "mine.sumoc")("Zed")["words"].best()[0]["upos"] == "PROPN"
    assert downloaded(page, "#export-conllu").count("PROPN") == 2
    page.click("#revert")
    expect(page.locator(".sumo-token:not(.corrected)", has_text="Zed")).to_have_text("ZedX")


def test_the_keyboard_alone_corrects_a_right_to_left_text_on_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.focus("#text")
    page.keyboard.press("Control+a")
    page.keyboard.insert_text("قرأ وكَتَبَ الولد " + "دروسه " * 12)
    tokens = page.locator(".sumo-token")
    expect(tokens.nth(1).locator(".sumo-form")).to_have_text("وكَتَبَ")
    assert tokens.nth(0).bounding_box()["x"] > tokens.nth(1).bounding_box()["x"]

    def tab_to(selector):
        for _ in range(15):
            page.keyboard.press("Tab")
            if page.evaluate("s => document.activeElement.matches(s)", selector):
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to(".sumo-token")
    for key in "ArrowLeft", "ArrowLeft", "Enter":
        page.keyboard.press(key)
    expect(page.locator(".rival:focus")).to_contain_text("الولد")
    tab_to("#type")
    page.keyboard.press("Enter")
    page.keyboard.type("NOUN\n")
    expect(page.locator(".rival:focus")).to_contain_text("typed")
    page.keyboard.press("Escape")
    expect(page.locator(".corrected:focus")).to_have_text("الولدNOUN")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    tab_to(".save")
    page.keyboard.press("Enter")
    expect(page.locator(".save:focus")).to_have_text("Unsave")


def test_a_corpus_is_searched_paged_charted_and_exported(page):
    page.click("nav >> text=Search")
    page.select_option("#mode", "pattern")
    for pattern, problem in ("the .@{upos", "never closed"), (".@pos=NOUN", "did you mean upos?"):
        page.fill("#pattern", pattern)
        page.press("#pattern", "Enter")
        expect(page.locator("#search-problems")).to_contain_text(problem)
    page.fill("#pattern", "the rose")
    page.press("#pattern", "Enter")
    expect(page.locator("#summary")).to_have_text("1–25 of 30 matches")
    page.click("#next")
    page.reload()
    expect(page.locator(".concordance tr")).to_have_count(5)
    page.click(".concordance .line >> nth=0")
    expect(page.locator(".wide")).to_contain_text("rose 29 <b>times</b>")
    assert downloaded(page, "text=Export CSV").count('"the rose"') == 30
    assert downloaded(page, "#exports >> text=CoNLL-U").count("# source = ") == 30
    page.click("text=Collocations")
    expect(page.locator("#report")).to_contain_text(re.compile("logDice.*plant"))
    page.click("text=Z-scores")
    expect(page.locator("#report svg")).to_contain_text("roses.txt")


def test_a_pasted_text_is_searched_as_written_and_a_row_leads_to_its_analysis(page):
    page.click("nav >> text=Search")
    page.click("#adding summary")
    page.set_input_files("#upload", {"name": "a.html", "mimeType": "", "buffer": b"<p>we we</p>"})
    expect(page.locator("#corpus-size")).to_have_text("2 words in 1 text")
    page.click("#adding summary")
    page.fill("#pasted", "we gonna plant\n\nقرأ وكَتَبَ الولد")
    page.click("text=Add the text")
    expect(page.locator("#corpus")).to_have_value("pasted text")
    page.fill("#pattern", "كتب")
    page.press("#pattern", "Enter")
    expect(page.locator(".line[dir=rtl] > b")).to_have_text("وكَتَبَ")
    page.click(".analyse")
    expect(page.locator("#sentences [aria-pressed=true]")).to_contain_text("وكَتَبَ")
    page.go_back()
    expect(page.locator("#pattern")).to_have_value("كتب")
    page.click("#reports >> text=Keywords")
    page.select_option("#reference", "a.html")
    page.click("#all-words")
    expect(page.locator("#report tr").last).to_contain_text("we12")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_saved_grammar_is_reloaded_and_its_error_is_shown_in_place(page, folder):
    script = folder / "garden.sumo"
    original = script.read_text(encoding="utf-8")
    page.fill("#text", "zebra")
    expect(tags(page)).to_have_text("X")
    script.write_text(original.replace(".@upos=X", "$absent"), encoding="utf-8")
    expect(page.locator("#analysis-problems")).to_contain_text("garden.sumo:21:")
    expect(page.locator("#analysis-problems mark")).to_have_text("$")
    script.write_text(original.replace("upos=X", "upos=PROPN"), encoding="utf-8")
    expect(tags(page)).to_have_text("PROPN")
    expect(page.locator(".problem")).to_have_count(0)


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
