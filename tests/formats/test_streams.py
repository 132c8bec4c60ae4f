import json
import pickle
import re
import shutil
import subprocess
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.formats.output.sentences import Layout
from sumo.formats.output.stream_writer import StreamWriter
from sumo.formats.output.token_readings import Cohorts
from sumo.formats.output.writers import FORMATS, Output

APERTIUM = (
    r"""[<p>]^We/prpers<prn><p1><pl>$ ^can't/can<vaux><pres>+not<adv>$ "^Xy/*Xy$"[ <b>]"""
    r"""^take part/take<vblex><inf># part/take<vblex><pres># part$\/^\$/\$<mon>$^./.<sent>$ """
    r"""[[t:i:1]]^go on/go<vblex>+on<pr>/go<vblex># on$[[/]] ^c++/c++<n>$ ^"/"<quot>$[][<\/p>"""
    "\n\n]^the/the<det>$ ^fly/fly<vblex><inf>/fly<n><sg>$^./.<sent>$\n\0^a<x>$ ^*b$ \\^\n"
)
CG = (
    '<doc>\n"<We>" initial\n\t"we" Pron Pl1 <W:0.0> @SUBJ #1->2\n: \n'
    '"<can\'t>"\n\t"not" Adv\n\t\t"can" V\n\t"cant" N <W:2.5>\n;\t"x" N REMOVE:3\n:\\n\n\n'
    '"<">"\n\t""" Punct\n"<a b>"\n  "a b" N N Case=Nom\n"<none>"\n<STREAMCMD:FLUSH>\n</doc>\n'
)
TEXT = """I can't take part, "Xyzzy" said: a/b <c> 5$ [x] a+b #1 @me \\ ^ {k}.  Go on!

The flies fly in New York. John's dogs don't.
"""
PAIR = Path("/usr/share/apertium/apertium-eng-spa")
real_tools = pytest.mark.skipif(
    not (shutil.which("lt-proc") and shutil.which("vislcg3") and PAIR.exists()),
    reason="needs Debian's cg3 and apertium-eng-spa",
)


def tool(*command, input=""):
    done = subprocess.run(command, input=input.encode(), capture_output=True, check=True)
    assert b"Warning" not in done.stderr
    return done.stdout.decode()


def load(folder, source):
    (folder / "g.sumo").write_text(source, encoding="utf-8")
    return sumo.load(folder / "g.sumo")


def on_words(folder, rules, step="apply", options=""):
    main = f'S.level["words"].graph = {step}(S.level["words"], g);'
    return load(folder, f"{options} grammar g {{ {rules} }} defun main(S : sumo) {{ {main} }}")


def on_text(folder, rules, options=""):
    main = 'S.level["words"].graph = apply(S.level[1], g);'
    return load(folder, f"{options} grammar g {{ {rules} }} defun main(S : sumo) {{ {main} }}")


@pytest.fixture(scope="module")
def identity(tmp_path_factory, private_cache):
    return load(tmp_path_factory.mktemp("identity"), "defun main(S : sumo) { }")


def read(analyzer, source, kind, size=4096):
    data = source.encode()
    blocks = [data[at : at + size] for at in range(0, len(data), size)]
    return [analyzer.analyse(chunk) for chunk in analyzer.chunks("f", None, kind, blocks)]


def convert(analyzer, source, kind, format=None, readings="all", size=4096):
    output = Output(format or kind, readings)
    return "".join(output.write(d, d.roles).decode() for d in read(analyzer, source, kind, size))


@pytest.mark.parametrize("format", ["cg", "cg-bare", "apertium"])
def test_the_kernel_writes_what_the_plain_writer_does(tmp_path, format):
    """The kernel fills lemmas into the text of an earlier reading, which must change nothing."""
    analyzer = on_text(
        tmp_path,
        r"""(\P{White_Space}+ ->@ . , . -> 0)
        % (. -> .@{lemma=..., tags="n sg"} | .@{lemma=x, tags=v} [...] | .@unknown=yes)""",
    )
    signs = ["a", "é", "0", "-", "'", "#", "*", "/", '"', "\\", "\ufffc", "\ufffcx"]
    (document,) = read(analyzer, " ".join(a + b for a in signs for b in ["", *signs]), "text")
    layout = Layout(document, document.roles)
    cohorts = Cohorts(layout, document.roles.word_level(document).graph, True)
    writer = StreamWriter(layout.words.store, format, document.roles)
    plain = [writer.cohort(layout, cohort) for sentence in cohorts for cohort in sentence]
    assert len(plain) == 156
    assert writer.text.write(cohorts, "", False).decode() == "".join(plain)


def cohort_lines(stream):
    return [line for line in stream.splitlines() if line.startswith(('"<', "\t"))]


@pytest.mark.parametrize("size", [1, 7, 4096])
@pytest.mark.parametrize(("kind", "source"), [("apertium", APERTIUM), ("cg", CG)], ids=["a", "cg"])
def test_a_stream_passes_unchanged(identity, kind, source, size):
    assert convert(identity, source, kind, size=size) == source
    assert "".join(doc.text for doc in read(identity, source, kind, size)) == source


def test_readings_become_items(identity):
    first, second, third = (
        [(w.label, w.attrs) for w in doc["words"]] for doc in read(identity, APERTIUM, "apertium")
    )
    assert [label for label, _ in first[:5]] == ["We", "can", "not", "Xy", "take part"]
    assert first[0][1]["tags"] == "prn p1 pl" and set(first[0][1]["tag"]) == {"prn", "p1", "pl"}
    assert first[3][1] == {"lemma": "Xy", "unknown": "yes"}
    assert {"take# part", "$", "c++", '"'} < {attrs["lemma"] for _, attrs in first}
    assert [attrs["tags"] for _, attrs in second] == ["det", "vblex inf", "n sg", "sent"]
    assert [label for label, _ in third] == ["a", "b"]


def test_spans_count_the_source(identity):
    for doc in read(identity, CG, "cg"):
        assert all(CG[token.start : token.end] == token.label for token in doc["tokens"])


def test_cg_gives_weights_attributes_and_subreadings(identity):
    first, second, _ = read(identity, CG, "cg")
    assert [(w.label, w.weight) for w in first["words"].best()] == [
        ("We", 0),
        ("can", 0),
        ("not", 0),
    ]
    assert [w.weight for w in first["words"] if w["lemma"] == "cant"] == [2.5]
    assert [w["Case"] for w in second["words"] if w.label == "a b"] == ["Nom"]
    assert first["tokens"].best()[0]["tags"] == "initial"


def test_conllu_has_the_sentences_and_spaces_of_the_stream(identity):
    source = "^a/a<n>$^./.<sent>$^!/!<sent>$[ <i>]^b/b<n>$[<\\/i>]^,/,<cm>$ ^c/c<n>$"
    texts = re.findall("# text = (.*)", convert(identity, source, "apertium", "conllu"))
    assert texts == ["a.!", "b, c"]


def test_rules_choose_among_the_readings(tmp_path):
    rules = "constraints syntax { forbid det_verb: .@tag=det .@tag=vblex; }"
    chooser = on_words(tmp_path, "syntax", options=rules)
    assert convert(chooser, APERTIUM, "apertium") == APERTIUM.replace("/fly<vblex><inf>", "")


def test_weights_choose_among_the_readings(tmp_path):
    chooser = on_words(tmp_path, ".@tag=vblex -> .../1 || .@tag=det _", "rewrite")
    source = "^fly/fly<vblex>/fly<n>$ ^the/the<det>$ ^fly/fly<vblex>/fly<n>$"
    assert convert(chooser, source, "apertium").endswith("^fly/fly<n>/fly<vblex>$")
    best = convert(chooser, source, "apertium", readings="best")
    assert best == "^fly/fly<vblex>$ ^the/the<det>$ ^fly/fly<n>$"


def test_rules_change_add_and_join(tmp_path):
    rules = """b -> ...@{tags="v pl", role=head} , c -> ...@upos=NOUN ,
        d e -> [...]@{lemma="d# e", tags=adv} , f -> 0"""
    changer = on_words(tmp_path, rules, "rewrite", 'option misc = ["role"];')
    source = r"^b/b<n>$ ^c/\c<n>$ ^d/d<n>$[<i>]^e/e<n>$ ^f/f<n>$[!]"
    expected = r"^b/b<v><pl><role=head>$ ^c/\c<n>$ ^de/d<adv># e$[<i>] [!]"
    assert convert(changer, source, "apertium") == expected


def test_a_grammar_that_leaves_no_path_loses_nothing(tmp_path):
    with pytest.warns(sumo.SumoWarning, match="is empty"):
        assert convert(on_words(tmp_path, "x -> x"), "^a/a<n>$ ", "apertium") == "^a/a<n>$ "


def test_an_analyzer_makes_its_own_readings_of_given_tokens(toy):
    written = convert(toy, "[<p>]^du/*du$ ^a b/*a b$\n", "apertium")
    assert written == "[<p>]^du/de<ADP>+le<DET>/du<DET>$ ^a b/a b<X>$\n"


def test_sumos_own_cg_reads_back(toy, identity):
    doc = toy("porte du pain. Oui")
    assert convert(identity, doc.to_cg("all"), "cg") == doc.to_cg("all")
    (porte, *_) = read(identity, doc.to_cg(), "cg")[0]["words"]
    assert (porte["upos"], porte["Gender"]) == ("NOUN", "Fem")


@pytest.mark.parametrize(
    ("attributes", "tags"),
    [
        ('tags="n pl nom", upos=NOUN, Number=Plur', "n pl nom"),
        ("tags=pl|nom, upos=n", "n nom pl"),
        ("upos=NOUN, Number=Plur, Gender=Fem, Poss=Yes, secret=x", "NOUN Fem Plur Poss"),
    ],
)
def test_bare_tags(tmp_path, attributes, tags):
    rules = f"<cats> -> cats@{{lemma=cat, {attributes}}}"
    doc = on_text(tmp_path, rules, 'option hidden = ["secret"];')("cats")
    assert cohort_lines(doc.to_cg(bare=True)) == ['"<cats>"', f'\t"cat" {tags}']
    assert doc.to_apertium() == f"^cats/cat<{tags.replace(' ', '><')}>$\n\n"


def test_text_is_escaped_for_apertium(tmp_path):
    rules = r"\p{L}+ ->@ [...]@unknown=yes , \$ -> .@tags=mon , . -> 0"
    doc = on_text(tmp_path, rules, 'option chunk = "line";')("[a] $/\nb")
    assert doc.to_apertium() == "\\[^a/*a$\\] ^\\$/\\$<mon>$\\/\n^b/*b$\n"


def test_a_cohort_may_have_thousands_of_readings(identity):
    source = "^a" + "".join(f"/a<n{n}>+b<v>" for n in range(1500)) + "$"
    assert convert(identity, source, "apertium") == source


@pytest.mark.parametrize(
    ("kind", "sentence"),
    [("apertium", "^a/a<n>$ " * 9 + "^./.<sent>$ "), ("cg", '"<a>"\n\t"a" N\n' * 9 + '"<.>"\n')],
    ids=["apertium", "cg"],
)
def test_a_long_stream_is_cut_after_sentences(identity, monkeypatch, kind, sentence):
    monkeypatch.setenv("SUMO_MAX_CHUNK", "8000")
    chunks = list(identity.chunks("f", None, kind, [sentence.encode()] * 100))
    assert len(chunks) > 5 and all(c.stream.cohorts[-1].form == "." for c in chunks)
    assert "".join(chunk.text for chunk in chunks) == sentence * 100
    assert pickle.loads(pickle.dumps(chunks[1])) == chunks[1]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("^a/a<n>$\n ^b/b<n> ^c$", r"f:2:2: this \^ has no \$"),
        ("^a/a<n>$ ^b", r"f:1:10: this \^ has no \$"),
        ("^a/a<n>$ [b ^c$", r"f:1:10: this \[ has no \]"),
        ("a\\", "nothing follows"),
    ],
)
def test_a_damaged_stream_is_refused(identity, source, message):
    with pytest.raises(sumo.InputError, match=message):
        read(identity, source, "apertium")


@pytest.mark.parametrize("kind", ["apertium", "cg"])
def test_plain_text_is_not_silently_taken_for_a_stream(identity, kind):
    with pytest.warns(sumo.SumoWarning, match="has no"):
        assert convert(identity, "Some text.\n", kind) == "Some text.\n"


SPLINTERS = st.text(max_size=2) | st.sampled_from(
    [*'^$/<>[]\\+#*":; \t\n\r\0', "[[", "]]", '"<', '>"', "\n\t", "<W:1e999>", "<>", "//"]
)
EDITS = st.lists(st.tuples(st.integers(0, 500), st.integers(0, 9), SPLINTERS), max_size=5)


@pytest.mark.parametrize(("kind", "source"), [("apertium", APERTIUM), ("cg", CG)], ids=["a", "cg"])
@settings(max_examples=60)
@given(edits=EDITS, size=st.sampled_from([3, 4096]))
def test_mangled_streams_are_kept_or_refused(identity, toy, kind, source, edits, size):
    for at, cut, splinter in edits:
        at %= len(source) + 1
        source = source[:at] + splinter + source[at + cut :]
    with warnings.catch_warnings(action="ignore"):
        try:
            docs = read(identity, source, kind, size)
        except sumo.InputError as error:
            assert error.place.file == "f"
            return
        for doc in docs + read(toy, source, kind):
            written = {name: Output(name, "all").write(doc, doc.roles) for name in FORMATS}
            json.loads(written["json"])
            read(identity, written["apertium"].decode(), "apertium")
        # Readings may change places, and a last line may gain its end.
        kept = convert(identity, source, kind)
    assert sorted(kept.replace("\n", "")) == sorted(source.removeprefix("\ufeff").replace("\n", ""))


@pytest.fixture(scope="module")
def analysed():
    deformatted = tool("apertium-destxt", input=TEXT)
    return tool("lt-proc", "-w", PAIR / "eng-spa.automorf.bin", input=deformatted)


@pytest.fixture
def rules(tmp_path):
    path = tmp_path / "rules.cg3"
    path.write_text('DELIMITERS = "<.>";\nSECTION\nSELECT (n pl);\nREMOVE (inf) IF (-1 (n));\n')
    return path


@real_tools
def test_lt_procs_output_passes_unchanged_and_converts_as_by_cg_conv(identity, analysed):
    assert convert(identity, analysed, "apertium") == analysed
    theirs = tool("cg-conv", "-a", input=analysed)
    assert cohort_lines(convert(identity, analysed, "apertium", "cg")) == cohort_lines(theirs)
    assert convert(identity, theirs, "cg") == theirs


@real_tools
def test_a_pipe_through_vislcg3_gives_what_cg_proc_gives(identity, analysed, rules, tmp_path):
    tool("cg-comp", rules, tmp_path / "rules.bin")
    theirs = tool("cg-proc", tmp_path / "rules.bin", input=analysed)
    chosen = tool("vislcg3", "-g", rules, input=convert(identity, analysed, "apertium", "cg"))
    ours = convert(identity, chosen, "cg", "apertium")
    assert len(ours) < len(analysed)
    # cg-proc moves the invariable part of a multiword before the tags, and lt-proc does not.
    assert re.sub(r"((?:<\w+>)+)(# \w+)", r"\2\1", ours) == theirs
    assert convert(identity, theirs, "apertium") == theirs


@real_tools
def test_cg3_selects_by_bare_tags_and_matches_quotes(tmp_path, rules):
    words = r"""<cats> -> cats@{lemma=cat, tags="n sg"} | cats@{lemma=cat, tags="n pl"} ,
        \p{Zs} -> 0 , . -> .@tags=sign"""
    doc = on_text(tmp_path, words)('cats " \\')
    chosen = tool("vislcg3", "-g", rules, input=doc.to_cg("all", bare=True))
    assert cohort_lines(chosen)[:4] == ['"<cats>"', '\t"cat" n pl', '"<">"', '\t""" sign']
    converted = tool("cg-conv", "-a", input=doc.to_apertium("all"))
    assert cohort_lines(converted)[:5] == cohort_lines(doc.to_cg("all", bare=True))[:5]


def test_the_command_reads_and_writes_streams_in_several_processes(cli, tmp_path):
    (tmp_path / "g.sumo").write_text("defun main(S : sumo) { }")
    formats = ["--input-format", "apertium", "--format", "apertium", "--readings", "all"]
    assert cli("run", tmp_path / "g.sumo", *formats, "--jobs", 2, input=APERTIUM).stdout == APERTIUM
