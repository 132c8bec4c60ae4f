import json
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.formats.output.writers import FORMATS, Output

HTML = """<!DOCTYPE html><html><head><title>Pain</title><style>p { a: b }</style></head>
<body><p class="x">La <b>por</b>te &amp; l&rsquo;&eacute;t&#233;<br>du
pain.<!-- no --><p>Ada Byron<script>var a = "<p>";</script></body></html>
"""
XML = """<?xml version="1.0"?><!DOCTYPE d [<!ENTITY who "Ada <hi>Byron</hi>">]>\r
<d><nom tag="é">Pain</nom><texte>La <x>por</x>te &amp; l&rsquo;été<lb/>du\r
<![CDATA[pain.]]></texte> <texte>&who;</texte></d>
"""
WORDS = [["Pain"], ["La", "porte", "&", "l", "’", "été", "de", "le", "pain", "."], ["Ada", "Byron"]]
CONLLU = "".join(
    line.replace(" ", "\t") + "\n" if line[:1].isdigit() else line + "\n"
    for line in [
        "# sent_id = s7",
        "1 M. _ _ _ _ _ _ _ _",
        "2-3 du _ _ _ _ _ _ _ _",
        "2 de _ _ _ _ _ _ _ _",
        "3 le _ _ _ _ _ _ _ _",
        "3.1 nul _ _ _ _ _ _ _ _",
        "4 porte _ _ _ _ _ _ _ SpaceAfter=No",
        "5 manteau _ _ _ _ _ _ _ _",
        "",
        "1 Oui _ _ _ _ _ _ _ _",
    ]
)
LATTICE = {
    "text": "ab",
    "levels": {
        "words": [
            {"from": 0, "to": 5, "start": 0, "end": 2, "label": "ab", "weight": 3},
            {"from": 0, "to": 2, "start": 0, "end": 1, "label": "a", "attrs": {"n": [1, "x"]}},
            {"from": 2, "to": 5, "start": 1, "end": 2, "label": "b"},
        ]
    },
}


def read(analyzer, text, kind, size=7):
    data = text.encode() if isinstance(text, str) else text
    blocks = [data[at : at + size] for at in range(0, len(data), size)]
    return [analyzer.analyse(chunk) for chunk in analyzer.chunks("f", None, kind, blocks)]


def labels(doc, level="words"):
    return [item.label for item in doc[level].best()]


@pytest.fixture(scope="module")
def identity(tmp_path_factory):
    path = tmp_path_factory.mktemp("identity") / "identity.sumo"
    path.write_text("defun main(S : sumo) { }")
    return sumo.load(path)


@pytest.mark.parametrize("size", [1, 7, 1000])
@pytest.mark.parametrize(("kind", "source"), [("html", HTML), ("xml", XML)], ids=["html", "xml"])
def test_markup_is_read_as_its_text_with_offsets_into_the_source(toy, kind, source, size):
    docs = read(toy, source, kind, size)
    assert [labels(doc) for doc in docs] == WORDS
    assert "".join(doc.text for doc in docs) == source
    porte = docs[1]["words"].best()[1]
    assert source[porte.start : porte.end] in ("por</b>te", "por</x>te")
    assert "# text = La porte & l’été du pain.\n" in docs[1].to_conllu()
    tags = "|".join(f"{item['tag']} {item.text}" for item in docs[1]["markup"].best())
    assert {
        "html": 'start <p class="x">|start <b>|end </b>|start <br>|other <!-- no -->',
        "xml": "start <texte>|start <x>|end </x>|empty <lb/>|other <![CDATA[",
    }[kind] in tags


def test_a_declared_encoding_is_believed_unless_the_bytes_are_utf8(toy):
    page = '<meta charset="iso-8859-7"><p>λόγος</p>'
    for encoding in "iso-8859-7", "utf-8":
        assert labels(read(toy, page.encode(encoding), "html", 100)[0]) == ["λόγος"]


def test_an_external_entity_is_never_read(toy, tmp_path):
    (tmp_path / "other.txt").write_text("hidden")
    source = f'<!DOCTYPE d [<!ENTITY e SYSTEM "{(tmp_path / "other.txt").as_uri()}">]><d>&e;</d>'
    with pytest.raises(sumo.InputError, match="does not read external entities"):
        read(toy, source, "xml")
    assert labels(read(toy, '<!DOCTYPE d SYSTEM "absent.dtd"><d>oui</d>', "xml")[0]) == ["oui"]


def test_given_sentences_and_tokens_replace_the_grammars(toy):
    docs = read(toy, "M. Pain. Oui\n\n Non\n", "lines")
    assert [[s.text for s in doc["sentences"].best()] for doc in docs] == [
        ["M. Pain. Oui"],
        ["Non"],
    ]
    first, second = read(toy, CONLLU, "conllu")
    assert labels(first) == ["M.", "de", "le", "porte", "manteau"]
    assert [CONLLU[t.start : t.end] for t in first["tokens"].best()] == labels(first, "tokens")
    assert first["words"].best()[3]["upos"] == "NOUN"
    assert first.to_conllu().startswith("# sent_id = s7\n# text = M. du portemanteau\n")
    assert labels(second) == ["Oui"]


def test_a_script_may_just_read_what_is_given(identity, tmp_path, capsys):
    (tmp_path / "s.sumo").write_text("""
        defun main(S : sumo) {
            S.level["tokens"].graph = S.level[1].graph;
            name = "tokens";
            if (S.has("markup")) then { name = "markup"; }
            print(S.level[name].graph.items[1].str);
        }""")
    for source, kind in (CONLLU, "conllu"), ("<h1>a</h1>", "html"):
        read(sumo.load(tmp_path / "s.sumo"), source, kind)
    assert capsys.readouterr().out.split() == ["M.", "Oui", "h1"]
    assert labels(read(identity, CONLLU, "conllu")[0], "tokens") == ["M.", "du", "porte", "manteau"]


@pytest.mark.filterwarnings("error")
def test_the_sumo_format_loses_nothing(toy, identity):
    for doc in toy("Ada Byron porte du pain.\n\nLa pomme de terre").chunks + read(toy, XML, "xml"):
        saved = doc.to_sumo()
        (again,) = read(identity, saved, None, 100)
        assert again.to_sumo() == saved
        assert again.to_json("all") == doc.to_json("all")
        assert again["words"].relations() == doc["words"].relations()


def test_a_lattice_written_by_hand(identity):
    (doc,) = read(identity, json.dumps(LATTICE), "sumo")
    assert [[item.label for item in path] for path in doc["words"].paths(5)] == [["a", "b"], ["ab"]]
    first = doc["words"].best()[0]
    assert first["n"] == ["1", "x"] and [item.label for item in first.children()] == ["a"]


def bomb(depth):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(depth))
    return f'<!DOCTYPE d [<!ENTITY e0 "ha">{entities}]><d>&e{depth};</d>'


@pytest.mark.parametrize(
    ("kind", "source", "message"),
    [
        ("xml", "<a>\n<b></a>", "f:2:6: this is not well-formed XML: mismatched tag"),
        ("xml", "<a>&nosuch;</a>", "&nosuch; is not defined"),
        ("xml", bomb(9), "expand without bound"),
        ("html", "&#" + "9" * 5000 + ";", "too many digits"),
        ("conllu", "1 a b\n", "f:1: expected 10 columns"),
        ("conllu", CONLLU.replace("\n\n", "\n"), "f:9: expected word 6 or a blank line"),
        ("sumo", "\nhello", "f:2:1: this is not JSON"),
        ("sumo", '{"sumo": 2}', "format version 2"),
        ("sumo", "[" * 200_000, "not a saved document"),
        ("sumo", json.dumps(LATTICE).replace('"end": 2', '"end": 3'), "0-3 is outside the text"),
        ("sumo", json.dumps(LATTICE).replace('"from": 0', '"from": 1'), "no path from node 0"),
    ],
    ids=range(11),
)
def test_bad_input_names_its_cause(identity, kind, source, message):
    with pytest.raises(sumo.InputError, match=message):
        read(identity, source, kind, 5000)


SEEDS = {"html": HTML, "xml": XML, "conllu": CONLLU, "sumo": json.dumps(LATTICE), "lines": "a\nb"}
SYNTAX = "< > </ /> <![ <!-- &# &x ; ]]> <p> \t \n \n\n - . 0 1 9 -1 1e999 NaN null [] {} \\ud800"
SPLINTERS = st.text(max_size=2) | st.sampled_from(SYNTAX.split(" "))


@pytest.mark.parametrize("kind", SEEDS)
@settings(max_examples=150)
@given(edits=st.lists(st.tuples(st.integers(0, 400), st.integers(0, 9), SPLINTERS), max_size=4))
def test_mangled_files_are_read_or_refused(toy, identity, kind, edits):
    source = SEEDS[kind]
    for at, cut, splinter in edits:
        at %= len(source) + 1
        source = source[:at] + splinter + source[at + cut :]
    with warnings.catch_warnings(action="ignore"):
        try:
            docs = read(identity if kind == "sumo" else toy, source, kind, 50)
        except sumo.InputError as error:
            assert error.place.file == "f"
            return
    for doc in docs:
        assert all(
            0 <= w.start - doc.start <= w.end - doc.start <= len(doc.text) for w in doc.levels[-1]
        )
        for format in FORMATS:
            Output(format, "all").write(doc, doc.roles).decode()
