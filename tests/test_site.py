"""Builds the manual as a site, and checks what the hooks of docs/hooks make of it."""

import html
import re
from pathlib import Path

import pytest
from markdown_it import MarkdownIt
from mkdocs.commands.build import build
from mkdocs.config import load_config
from mkdocs.exceptions import Abort

import sumo
from sumo.lang.interpreter.registry import BUILTINS
from sumo.lang.library import strings

ROOT = Path(__file__).parent.parent
GENERATED = ("api", "builtins")


def built(folder, **settings):
    build(load_config(str(ROOT / "mkdocs.yml"), site_dir=str(folder / "site"), **settings))
    return folder / "site"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return built(tmp_path_factory.mktemp("manual"))


def article(site, name):
    page = (site / f"{name}.html").read_text(encoding="utf-8")
    return re.sub(r'<a class="headerlink".*?</a>', "", page.split("<article")[1]).split(
        "</article"
    )[0]


def text(markup):
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def entries(site, name):
    """Each heading that is a name, with what stands under it."""
    parts = re.split(r"<h[23] [^>]*><code>(.*?)</code></h[23]>", article(site, name))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def is_whole(entry):
    return re.search(r'(?s)class="signature.*<p>.+\. See <a href="[\w-]+\.html#', entry)


def test_every_built_in_has_an_entry(site):
    found = entries(site, "builtins")
    assert set(found) == set(" ".join(BUILTINS.values()).split())
    assert [name for name, entry in found.items() if not is_whole(entry)] == []
    assert "split(whole : string, separator? : string) returns array string" in text(found["split"])
    assert re.findall(r'href="([^"]+)"', found["best"]) == [
        "grammars.html#choosing-paths",
        "control.html#machines",
    ]


def test_every_public_name_has_an_entry(site):
    found = entries(site, "api")
    assert {f"sumo.{name}" for name in sumo.__all__} <= set(found)
    assert {"Analyzer.pipe", "Level.best", "Item.start", "Machine.string_map"} <= set(found)
    assert [name for name, entry in found.items() if not is_whole(entry)] == []


def test_nothing_is_loaded_from_another_host(site):
    loads = r"""(?:src=|<link[^>]*href=|url\(|@import )["']?(?:https?:)?//[^\s"')]*"""
    files = [*site.rglob("*.html"), *site.rglob("*.css")]
    assert [url for file in files for url in re.findall(loads, file.read_text("utf-8"))] == []


def test_the_site_shows_what_the_repository_does(site):
    """MkDocs reads another Markdown than code hosts do, and may lose a list, a cell or a sign."""

    def shown(markup):
        markup = re.sub(r'<span class="filename">.*?</span>', "", markup)
        return text(re.sub(r"<(li|tr|td|pre)\b[^>]*>", r" [\1] ", markup)).split()

    as_hosts_do = MarkdownIt().enable("table").render
    pages = {page.stem: page for page in ROOT.glob("docs/*.md") if page.stem not in GENERATED}
    for name, page in (pages | {"repository/CONTRIBUTING": ROOT / "CONTRIBUTING.md"}).items():
        on_site = article(site, name).partition(">")[2]
        assert shown(on_site) == shown(as_hosts_do(page.read_text("utf-8"))), name


@pytest.fixture
def one_page(tmp_path):
    """Builds a site of one page, in a repository of its own. A bare theme makes that quick."""

    def make(markdown):
        docs, theme = tmp_path / "docs", tmp_path / "theme"
        docs.mkdir()
        theme.mkdir()
        (docs / "index.md").write_text(markdown, encoding="utf-8")
        (theme / "main.html").write_text("<article>{{ page.content }}</article>")
        bare = {"name": None, "custom_dir": str(theme)}
        return built(
            tmp_path, docs_dir=str(docs), nav=["index.md"], theme=bare, plugins=[], watch=[]
        )

    return make


def test_code_is_highlighted_whatever_follows_its_fence(one_page):
    blocks = ["sumo file=a.sumo\ndefun f() { }", "python needs=spacy\nimport spacy"]
    blocks += ["sumo-shell\nsumo> grammar g { a -> b }\nprinted"]
    page = article(one_page("".join(f"```{block}\n```\n\n" for block in blocks)), "index")
    assert re.findall(r'class="k\w?">(\w+)', page) == ["defun", "import", "grammar"]
    assert '<span class="filename">a.sumo</span>' in page


def test_tabs_survive_for_those_who_copy_an_example(site):
    assert "1\tAnna\tAnna\tPROPN" in text(article(site, "tutorial"))


def test_each_arabic_phrase_keeps_its_place(one_page):
    page = article(one_page("كَتَبَ 3 رسائل, ق.م.\n\n```text\nباب  بيت\n```\n"), "index")
    assert re.findall("<bdi>(.*?)</bdi>", page) == ["كَتَبَ 3 رسائل", "ق.م.", "باب", "بيت"]


def test_files_outside_the_manual_come_with_it(one_page, tmp_path):
    (tmp_path / "scripts").mkdir()
    (tmp_path / "scripts/a.sumo").write_text("$tag = <b>;")
    (tmp_path / "NOTES.md").write_text("# Notes\n\n[back](docs/index.md), [all](scripts)")
    site = one_page("[notes](../NOTES.md#notes)")
    assert 'href="repository/NOTES.html#notes"' in article(site, "index")
    assert 'href="../index.html"' in article(site, "repository/NOTES")
    assert "$tag = <b>;" in text(article(site, "repository/scripts/a.sumo"))


@pytest.mark.parametrize("link", ["absent.md", "#absent", "../absent.md", "../NOTES.md#absent"])
def test_a_broken_link_fails(one_page, tmp_path, caplog, link):
    (tmp_path / "NOTES.md").write_text("# Notes")
    with pytest.raises(Abort):
        one_page(f"[link]({link})")
    assert "absent" in caplog.text


def test_a_built_in_with_no_description_fails(one_page, monkeypatch, caplog):
    monkeypatch.setattr(strings.lower, "__doc__", None)
    with pytest.raises(Abort):
        one_page("<!-- built-ins -->")
    assert "lower has no docstring" in caplog.text


@pytest.mark.parametrize(
    ("docstring", "error"), [(None, "has no docstring"), ("Does nothing.", "is not treated")]
)
def test_an_undocumented_public_name_fails(one_page, monkeypatch, caplog, docstring, error):
    def absent():
        pass

    absent.__doc__ = docstring
    monkeypatch.setattr(sumo, "absent", absent, raising=False)
    monkeypatch.setattr(sumo, "__all__", ["absent"])
    with pytest.raises(Abort):
        one_page("<!-- Python API -->")
    assert f"sumo.absent {error}" in caplog.text
