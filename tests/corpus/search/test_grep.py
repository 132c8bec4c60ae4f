import csv
import io
import json
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from sumo.cli.commands import cli

TOY = str(Path(__file__).with_name("toy.sumo"))


@pytest.fixture(autouse=True)
def texts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.txt").write_text("cat " * 12 + "x " * 88)
    Path("b.txt").write_text("cat " * 8 + "x " * 292)


def run(*words, text=None):
    return CliRunner().invoke(cli, words, input=text)


def test_columns_line_up():
    result = run("grep", TOY, ".@lemma=cat", text="the cat saw\n\n漢字 e\u0301 cats")
    assert result.stdout.splitlines() == [
        "<stdin>:1     the  cat   saw",
        "<stdin>:3  漢字 e\u0301  cats",
    ]


def test_right_to_left_rows_are_turned_whole():
    text = "قرأ الولد كتابا"
    row = run("grep", TOY, "الولد", text=text).stdout
    assert row.index("\u2067") < row.index("قرأ") and row.endswith("\u2069\u200e\n")
    page = run("grep", TOY, "الولد", "--format", "html", text=text).stdout
    assert 'dir="rtl"><span>قرأ </span>' in page


@pytest.mark.parametrize("format", ["text", "csv", "json", "html"])
@pytest.mark.parametrize("mode", [(), ("--list", "forms")])
def test_no_control_reaches_a_terminal(format, mode):
    shown = run("grep", TOY, ".", "--format", format, *mode, text="a \x1b[2J \x9b \u202e b").stdout
    assert "b" in shown and not {"\x1b", "\x9b", "\u202e"} & set(shown)


def test_markup_stays_text():
    name = "<script>&'.txt"
    Path(name).write_text('<script>cat "><img src=x>')
    for mode in (), ("--count", "--chart", "z.svg"), ("--list", "pairs"):
        tags = []
        parser = HTMLParser()
        parser.handle_starttag = lambda tag, attrs, tags=tags: tags.append(tag)
        parser.feed(run("grep", TOY, '.|"<img>"', name, "a.txt", "--format", "html", *mode).stdout)
        assert "table" in tags and not {"script", "img"} & set(tags)
    assert name in "".join(ElementTree.parse("z.svg").getroot().itertext())


def test_a_spreadsheet_finds_no_formula_or_number():
    text = "=1+1 cat @SUM(A1)\n\n-2 cat a;=3\n\n007 cat true"
    data = run("grep", TOY, "cat", "--format", "csv", text=text).stdout_bytes
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    assert data.startswith(b"\xef\xbb\xbf")
    assert [(row["before"], row["after"]) for row in rows] == [
        ("'=1+1", "'@SUM(A1)"),
        ("'-2", "a;'=3"),
        ("'007", "'true"),
    ]


def test_json_has_the_analysis():
    row = json.loads(run("grep", TOY, "cats", "--format", "json", text="a cats").stdout)
    assert (row["start"], row["end"], row["before"]) == (2, 6, "a ")
    assert row["items"] == [{"label": "cats", "attrs": {"lemma": "cat", "upos": "NOUN"}}]


@pytest.mark.parametrize(
    ("option", "value", "status"),
    [
        ("--threshold", "3.6", 3),
        ("--threshold", "3.7", 0),
        ("--threshold-count", "11", 3),
        ("--threshold-count", "12", 0),
    ],
)
def test_a_threshold_sets_the_status(option, value, status):
    result = run("grep", TOY, "cat", "a.txt", "b.txt", "--count", option, value)
    assert result.exit_code == status
    assert ("alert: a.txt" in result.stderr) == bool(status)
    assert "20 matches, 1 distinct, in 2 of 2 texts" in result.stdout


def test_a_saved_corpus_needs_no_text_and_grows():
    expected = run("grep", TOY, "cat", "a.txt", "b.txt").stdout
    assert run("index", TOY, "a.txt", "-o", "saved").exit_code == 0
    Path("a.txt").unlink()
    assert run("grep", TOY, "cat", "saved", "b.txt").stdout == expected
    assert run("index", TOY, "saved", "b.txt", "-o", "saved").exit_code == 0
    assert run("grep", "saved", "cat").stdout == expected
    assert "--readings all" in run("grep", "saved", "cat", "--readings", "all").stderr
    assert "name a grammar" in run("grep", "saved", "cat", "b.txt").stderr


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (("the .@{upos=", "a.txt"), 1, "    the .@{upos=\n         ^"),
        (("", "a.txt"), 1, "empty"),
        (("cat", "none.txt"), 1, "none.txt"),
        (("cat", "a.txt", "--level", "word"), 1, "tokens, words"),
        (("cat", "a.txt", "--threshold", "2"), 1, "two texts"),
        (("cat", "a.txt", "-o", "a.txt"), 2, "one of the inputs"),
        (("cat", "a.txt", "--list", "verbs"), 2, "lemmas"),
        (("cat", "a.txt", "--count", "--sample", "3"), 2, "concordance"),
    ],
)
def test_mistakes(words, status, message):
    result = run("grep", TOY, *words)
    assert result.exit_code == status and message in result.stderr


def test_an_empty_input_has_no_match():
    result = run("grep", TOY, ".@type=PER", "--count", text="")
    assert result.exit_code == 0 and "0 matches" in result.stdout
