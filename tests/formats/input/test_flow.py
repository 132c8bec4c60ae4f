"""What markup, Markdown and subtitles do to the running text."""

import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.formats.input.readers import read_chunks

WORD = '<w:document xmlns:w="x"><w:p><w:r><w:t>Elle par</w:t></w:r>\n<w:r><w:t>le</w:t></w:r></w:p>'
MARKDOWN = """\
---
author: Ada
---
# Titre
Elle **par**le du [projet](http://example.org/a "b")[^n] &amp; ![alt](a.png)de
`l'été`.

- [x] un \\*
- <ruby>読<rt>よ</rt></ruby>む

a | b
--|--

[^n]: Une note.
"""
SRT = """\
1
00:00:01,000 --> 00:00:02,000
<i>Elle parle</i> avec M.

2
00:00:02,100 --> 00:00:03,000
{\\an8}Dupont de 3 < 4.

3
00:00:03,100 --> 00:00:04,000
- Oui
- Non
4
00:00:09,000 --> 00:00:10,000
12
"""
VTT = """\
WEBVTT
Kind: captions

NOTE Pas
du texte

début
00:01.000 --> 00:02.000 align:start
<v Ada>Elle parle avec M.

00:02.100 --> 00:03.000
Du<00:02.500><c>pont</c> de 3 &lt; 4.

STYLE
::cue { color: red }

00:03.100 --> 00:04.000
- Oui
- Non

00:09.000 --> 00:10.000
12
"""


@pytest.mark.parametrize(
    ("kind", "source", "expected"),
    [
        ("html", "<ruby>漢<rp>(<rt>かん<rp>)</ruby>を<ruby>読<rt>よ</rt></ruby>む", ["漢を読む"]),
        ("html", "<p>a<rt>unclosed<p>b", ["a", "b"]),
        ("html", "<p>de <s>20</s> 15</p><center>a</center><center>b", ["de 20 15", "a", "b"]),
        (
            "html",
            '<p>a<a role="doc-noteref"><sup>1</sup></a>.<template><p>b</p></template>',
            ["a."],
        ),
        ("xml", "<html><p>de <s>20</s> 15<script>a</script></p></html>", ["de 20 15"]),
        ("xml", "<p><s>a</s><s><ruby><rb>読</rb><rt>よ</rt></ruby>む</s></p>", ["a", "読む"]),
        ("xml", '<p>gou \n <pb break="no"/><lb break="no"/>\nver</p>', ["gouver"]),
        ("xml", '<p>grand-\n<lb break="no"/>mère</p>', ["grand-\nmère"]),
        ("xml", "<p>a\n<lb/>b\n<pb/>\nc\n\nd</p>", ["a\n b\n c", "d"]),
        (
            "xml",
            "<d><p>a\n<note><p>n</p><p>o</p></note>\nb</p><p>c</p></d>",
            ["a\n b", "n", "o", "c"],
        ),
        ("xml", "<p>a<note>n<note>o</note></note></p>", ["a", "n", "o"]),
        ("xml", "<d><note>n</note><p>a</p><note>o</note></d>", ["n", "a", "o"]),
        ("xml", "<p>a <choice><sic>teh</sic><corr>the</corr></choice></p>", ["a the"]),
        ("xml", f"{WORD}</w:document>", ["Elle parle"]),
    ],
    ids=range(14),
)
@pytest.mark.parametrize("size", [3, 1000])
def test_markup(texts, kind, source, expected, size):
    assert texts("f", source, kind, size) == expected


def test_a_note_has_its_own_offsets_and_place(toy, tmp_path):
    source = '<p>Il par<lb break="no"/>le\n<note>Une note.</note> ici.</p>'
    (tmp_path / "a.xml").write_text(source)
    words = [[word.text for word in doc["words"].best()] for doc in toy.read(tmp_path / "a.xml")]
    assert words == [["Il", 'par<lb break="no"/>le', "ici", "."], ["Une", "note", "."]]
    _, note = read_chunks(tmp_path / "a.xml")
    assert source[note.start :].startswith(note.text) and note.place[1:3] == (2, 1)


ELEMENTS = st.recursive(
    st.sampled_from(["a", "b-", " ", "\n", "&amp;", "&e;", "<lb/>", '<lb break="no"/>', "<note/>"]),
    lambda inner: st.builds(
        lambda name, parts: f"<{name}>{''.join(parts)}</{name}>",
        st.sampled_from(["p", "note", "hi", "x"]),
        st.lists(inner, max_size=5),
    ),
)


@settings(max_examples=100)
@given(parts=st.lists(ELEMENTS, max_size=5), unit=st.sampled_from(["paragraph", "line"]))
def test_no_letter_is_lost_and_each_lies_in_its_source(parts, unit):
    body = "".join(parts)
    source = f'<!DOCTYPE d [<!ENTITY e "a<note>a</note>">]><d>{body}</d>'
    letters = ""
    for chunk in read_chunks("f", "xml", unit, blocks=[source.encode()]):
        assert source[chunk.start :].startswith(chunk.text)
        for text, start, end in chunk.runs:
            assert 0 <= start <= end <= len(chunk.text)
            assert text.isspace() or chunk.text[start:end] in (text, "&amp;", "&e;")
            letters += text
    assert letters.count("a") == body.replace("&e;", "aa").count("a") - body.count(
        "break"
    ) - body.count("&amp;")


def test_markdown_is_read_as_it_is_rendered():
    chunks = read_chunks("a.md", blocks=[MARKDOWN.encode()])
    assert [(chunk.text, chunk.place.line) for chunk in chunks] == [
        ("Titre", 4),
        ("Elle parle du projet & de\nl'été.", 5),
        ("un *", 8),
        ("読む", 9),
        ("a", 11),
        ("b", 11),
        ("Une note.", 14),
    ]


def test_the_addresses_of_links_are_never_expanded(texts):
    tracemalloc.start()
    (text,) = texts("a.md", f"[a]: {'x' * 50_000}\n\n" + "[a]." * 1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert text == "a." * 1000 and peak < 20_000_000


@pytest.mark.parametrize("source", [SRT, SRT.replace("\n", "\r\n"), VTT], ids=range(3))
def test_subtitles_keep_a_sentence_whole_over_cues(texts, source):
    assert texts("-", source) == ["Elle parle avec M.\nDupont de 3 < 4.", "- Oui", "- Non", "12"]


@pytest.mark.parametrize(
    ("name", "source", "message"),
    [
        ("a.srt", "Bonjour", "a.srt:1: expected a cue's times"),
        ("a.srt", SRT.replace("00:00:02,100", "0x2"), "a.srt:5: expected a cue's times"),
        ("a.md", ">" * 200 + " a", "nested too deeply"),
        ("a.xml", "<a>" * 10_002, "nested over"),
    ],
    ids=range(4),
)
def test_bad_input_names_its_cause(texts, name, source, message):
    with pytest.raises(sumo.InputError, match=message):
        texts(name, source)
