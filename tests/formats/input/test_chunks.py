import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo.errors import LimitError
from sumo.formats.input import chunks
from sumo.formats.input.chunks import split_text


def texts(text, unit="paragraph"):
    return [chunk for chunk, _, _ in split_text([text], unit, "f")]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\u2028"])
def test_units_with_any_line_end(end):
    text = "\n \n  a\nb \n\t\n\nc\n \n".replace("\n", end)
    assert texts(text) == [f"  a{end}b ", "c"]
    assert texts(text, "line") == ["  a", "b ", "c"]
    assert texts(text, "file") == ["  a\nb \n\t\n\nc".replace("\n", end)]


def test_places_count_lines_and_offsets_count_code_points():
    found = split_text(["😀\r\n\r", "\n\r\nb\nc\n\nd"], "paragraph", "f")
    assert [(start, str(place)) for _, start, place in found] == [
        (0, "f:1:1"),
        (7, "f:4:1"),
        (12, "f:7:1"),
    ]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("it is all well and done.\nThen more. Some other words", "it is all well and done."),
        ("it is all well and done. So Mr. Doe\nsays other words", "it is all well and done."),
        ("it is all well and good\nbut a hy-\nphen is no place", "it is all well and good"),
        ("字" * 30 + "。" + "字" * 30, "字" * 30 + "。"),
        ("12." * 30, "12." * 7),
        ("x" * 70 + " y", "x" * 70),
    ],
)
def test_a_long_chunk_is_cut_at_the_best_place(monkeypatch, text, first):
    monkeypatch.setattr(chunks, "LONG", 40)
    assert texts(text)[0] == first


@pytest.mark.parametrize("unit", ["a-\n", "a" + " " * 20_000, "- "], ids=range(3))
def test_a_text_with_only_bad_places_is_still_cut_in_long_chunks(unit):
    assert 4 <= len(texts(unit * (4 * chunks.LONG // len(unit)))) <= 8


def test_an_endless_token_is_refused_without_reading_it_all(monkeypatch):
    monkeypatch.setenv("SUMO_MAX_TOKEN", "1000")
    with pytest.raises(LimitError, match="f:1:1: .* no space .* limit of 1,000"):
        list(split_text(iter(lambda: "x" * 64, None), "paragraph", "f"))


@given(st.text("aB. \r\n-。"), st.integers(1, 7), st.sampled_from(["paragraph", "line", "file"]))
def test_only_white_space_lies_between_chunks(text, size, unit):
    pieces = [text[at : at + size] for at in range(0, len(text), size)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chunks, "LONG", 8)
        found = list(split_text(pieces, unit, "f"))
        whole = list(split_text([text], unit, "f"))
    assert [(c.strip(), s + len(c) - len(c.lstrip())) for c, s, _ in found] == [
        (c.strip(), s + len(c) - len(c.lstrip())) for c, s, _ in whole
    ]
    at = 0
    for chunk, start, _ in found:
        assert start >= at and not text[at:start].strip() and text.startswith(chunk, start)
        at = start + len(chunk)
    assert not text[at:].strip()
