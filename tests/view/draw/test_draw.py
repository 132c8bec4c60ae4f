import pickle
import shutil
import subprocess
import sys
from importlib.util import find_spec
from itertools import combinations, pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo import wfst
from sumo.view.draw import dot, layout, printing
from sumo.view.draw.scene import Choice, passages

SVG = "{http://www.w3.org/2000/svg}"
MARKUP = ["<script>", "</text>", "<b>x</b>", "&amp;", "&#65;", '"]; a -> b', "\\N", "\\", "]]>"]
WORDS = ["we", "the", "plant", "rose", "gonna", "undo", ".", "Ada", "Byron", "وكَتَبَ"]
LEVELS = ["tokens", "words", "entities", "sentences"]
needs_graphviz = pytest.mark.skipif(
    not (shutil.which("dot") or find_spec("pygraphviz")), reason="needs Graphviz or the extra draw"
)


def texts(node):
    return ["".join(text.itertext()) for text in node.iter(SVG + "text")]


def cards(svg, level, state):
    path = f".//*[@data-level='{level}']/*[@class='{state}']"
    return [" ".join(" ".join(texts(g)).split()) for g in ElementTree.fromstring(svg).findall(path)]


def source(svg):
    found = ElementTree.fromstring(svg).findall(f".//*[@class='source']/{SVG}text")
    return [
        ("".join(text.itertext()).strip("\u2068\u2069"), float(text.get("x"))) for text in found
    ]


def test_the_best_path_its_rivals_and_the_removed_readings(garden):
    explanation = sumo.explain(garden, "we plant the rose")
    svg = explanation.draw(removed=True).to_svg()
    assert cards(svg, "words", "best") == [
        "we PRON 0",
        "plant VERB 0.25",
        "the DET 0",
        "rose NOUN Sing 0",
    ]
    assert cards(svg, "words", "kept") == ["plant NOUN Sing 2 (+2.5)"]
    assert cards(svg, "words", "removed") == ["rise VERB Past det_verb"]
    assert not cards(explanation.draw().to_svg(), "words", "removed")
    assert not cards(explanation.draw(readings="best").to_svg(), "words", "kept")
    assert len(cards(explanation.draw(readings=2).to_svg(), "words", "kept")) == 1


def test_levels_sentences_and_attributes_are_chosen(garden):
    document = garden("we plant. the rose.\n\nto Ada. we do.")
    svg = document.draw(levels="words", sentences=range(2, 4), attributes=["Number"]).to_svg()
    assert [text for text, _ in source(svg)] == ["the", "rose", ".", "to", "Ada", "."]
    assert "rose Number=Sing 0" in cards(svg, "words", "best")
    assert not cards(svg, "tokens", "best")


def test_readings_left_out_of_a_stack_are_counted(garden):
    svg = garden("we plant").draw(stack=1).to_svg()
    assert cards(svg, "words", "best")[1].endswith("and 1 more") and not cards(svg, "words", "kept")


def test_levels_that_add_nothing_are_folded_and_named(garden):
    drawing = garden("we plant gonna").draw()
    assert drawing.levels == ["words", "entities"]
    assert "Folded, as adding nothing: tokens, sentences" in drawing.to_svg()
    assert "sentences" in garden("we plant. we do.").draw().levels
    assert cards(garden("we").draw(levels=LEVELS).to_svg(), "tokens", "best") == ["we"]


def test_a_level_under_the_words_keeps_only_the_items_that_are_not_words(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text("""grammar pieces { . -> .@upos=X } grammar pairs { a b -> ab@upos=Y }
        defun main(S : sumo) {
            S.level["pieces"].graph = apply(S.level[1], pieces);
            S.level["words"].graph = rewrite(S.level["pieces"], pairs);
        }""")
    assert cards(sumo.load(script)("cab").draw().to_svg(), "pieces", "best") == ["a X", "b X"]


def test_hopeless_rivals_are_hidden_and_counted(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text("""grammar g { a -> x | y/4 | z/4.5 }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], g); }""")
    document = sumo.load(script)("a")

    def rivals(**options):
        return [card[0] for card in cards(document.draw(**options).to_svg(), "words", "kept")]

    assert rivals() == ["y"] and rivals(margin=1) == []
    assert rivals(readings="all") == rivals(margin=5) == ["y", "z"]
    assert "Hidden: 1 reading that loses by more than 4" in document.draw().to_svg()
    script.write_text(script.read_text().replace("x | y/4 | z/4.5", "x/4000 | y/7000 | z/9000"))
    document = sumo.load(script)("a")
    assert rivals() == ["y"] and "more than 4000" in document.draw().to_svg()


def test_png_and_pdf(cli, garden, garden_script, tmp_path):
    pytest.importorskip("typst", reason="needs the extra draw")
    size = ElementTree.fromstring(garden("we plant").draw().to_svg()).attrib
    for name in "a.png", "a.pdf":
        cli("draw", garden_script, "--text", "we plant", "-o", tmp_path / name)
    png, pdf = ((tmp_path / name).read_bytes() for name in ("a.png", "a.pdf"))
    assert png[1:4] == b"PNG" and int.from_bytes(png[16:20]) == 2 * int(size["width"])
    assert pdf.startswith(b"%PDF") and b"/Font" in pdf


def test_a_line_with_joined_letters_is_printed_in_one_font():
    line = '<text x="0"><tspan>{}</tspan> <tspan font-weight="bold">NOUN</tspan></text>'
    assert "bold" not in printing.in_one_font(line.format("كِتَاب"))
    assert "bold" in printing.in_one_font(line.format("l’été"))


def test_without_typst_png_names_the_extra(garden, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "typst", None)
    with pytest.raises(sumo.InputError, match=r"sumo-segmenter\[draw\]"):
        garden("we").draw().save(tmp_path / "a.png")
    assert not list(tmp_path.iterdir())


def test_relations_come_from_the_record(garden):
    (passage,) = passages(sumo.explain(garden, "Ada Byron gonna").chunks, Choice(LEVELS))
    bands = {band.name: band for band in passage.bands}
    assert list(bands) == LEVELS
    assert bands["entities"].cards[0].under == [(0, 3, 0, 1), (4, 9, 0, 1)]
    assert [c.under for c in bands["words"].cards if c.parts == 2] == [[(10, 15, 0, 1)]] * 2
    assert passage.bands[bands["sentences"].base].name == "words"


def test_arabic_runs_from_the_right_and_a_word_stays_whole(garden):
    svg = garden("وكَتَبَ قلم abc").draw(levels="words").to_svg()
    (first, x1), (second, x2), (third, x3) = source(svg)
    assert (first, second, third) == ("وكَتَبَ", "قلم", "abc") and x1 > x2 > x3
    assert cards(svg, "words", "best")[1].count("\u2068كَتَبَ\u2069") == 1


@settings(max_examples=25)
@given(
    st.lists(
        st.sampled_from(WORDS),
        min_size=1,
        max_size=40,
    ),
    st.integers(500, 1200),
)
def test_cards_never_overlap_and_stand_over_their_text(garden, words, width):
    (passage,) = passages(sumo.explain(garden, " ".join(words)).chunks, Choice(removed=True))
    rows = list(layout.rows(passage, width))
    assert [box.card[:4] for row in rows for box in row.source] == [c[:4] for c in passage.source]
    for row in rows:
        assert row.width <= width + 1
        assert all(a.right < b.left for a, b in pairwise(row.source))
        boxes = [box for shelf in row.shelves for box in shelf.boxes]
        for a, b in combinations(boxes, 2):
            assert a.right < b.left or b.right < a.left or a.top < b.bottom or b.top < a.bottom
        for box in boxes:
            assert box.right - box.left > box.card.width - 0.01
            for text in row.source:
                if box.card.parts == 1 and text.card[:2] == box.card[:2]:
                    assert (text.left, text.right) == pytest.approx((box.left, box.right))


@settings(max_examples=40)
@given(st.lists(st.sampled_from(MARKUP) | st.text(max_size=6), min_size=1, max_size=4))
def test_any_text_gives_well_formed_svg_with_no_element_of_its_own(garden, pieces):
    svg = garden("x " + " ".join(pieces)).draw(levels=["characters", "words"]).to_svg()
    tags = {node.tag.removeprefix(SVG) for node in ElementTree.fromstring(svg).iter()}
    assert tags <= {"svg", "rect", "g", "path", "circle", "text", "tspan", "title"}


@pytest.fixture
def whole_chunks(tmp_path):
    """An analyzer whose one item is the whole text, as label and as attribute."""
    script = tmp_path / "g.sumo"
    script.write_text("""grammar g { .+ ->@ .@note=... }
        defun main(S : sumo) { S.level["<i>&"].graph = apply(S.level[1], g); }""")
    return sumo.load(script)


@needs_graphviz
def test_markup_stays_text_in_a_document(whole_chunks):
    drawing = whole_chunks("\n\n".join(MARKUP)).draw(attributes="all")
    for svg in drawing.to_svg(), dot.rendered(drawing.to_dot()):
        shown = texts(ElementTree.fromstring(svg))
        assert "<i>&" in shown
        assert all(text in shown and any(f"note={text}" in s for s in shown) for text in MARKUP)


@needs_graphviz
def test_markup_stays_text_in_a_machine():
    machine = wfst.string(MARKUP)
    shown = texts(ElementTree.fromstring(machine.draw().to_svg()))
    assert sorted(text for text in shown if not text.isdigit()) == sorted(map(str, machine.labels))


@needs_graphviz
def test_a_machine_shows_pairs_weights_epsilon_and_keeps_directions_apart():
    svg = sumo.regex("(a:b/1.5 | 0:ε) كتب:write/2")._repr_svg_()
    shown = " ".join(texts(ElementTree.fromstring(svg)))
    assert "a:b/" in shown and 'ε:"ε"' in shown and "\u2066\u2068كتب\u2069:write" in shown


def test_an_empty_level_says_why(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text("""grammar g { a -> a }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], g); }""")
    with pytest.warns(sumo.SumoWarning):
        svg = sumo.load(script)("ab")._repr_svg_()
    assert "no rule of g covers the text" in texts(ElementTree.fromstring(svg))


def test_what_is_too_large_says_how_to_narrow_it(cli, garden, garden_script):
    text = "we plant the rose.\n\n" * 1000
    result = cli("draw", garden_script, input=text)
    assert result.exit_code == 1 and "--sentences" in result.stderr and not result.stdout
    assert cli("draw", garden_script, "--sentences", "2-3", input=text).exit_code == 0
    machine = sumo.regex("a{500}")
    with pytest.warns(sumo.SumoWarning, match=r"501 states(.|\n)*best\(m, 10\)"):
        assert machine._repr_svg_() is None
    assert machine.draw().to_dot().count("->") == 501


def test_without_graphviz_documents_draw_and_machines_name_the_extra(garden, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(dot, "find_spec", lambda name: None)
    assert garden("we")._repr_svg_().startswith("<svg")
    with pytest.raises(sumo.InputError, match=r"sumo-segmenter\[draw\]"):
        sumo.regex("a").draw().to_svg()


def test_the_extra_needs_no_program_on_the_path(monkeypatch):
    pytest.importorskip("pygraphviz", reason="needs the extra draw")
    monkeypatch.setenv("PATH", "")
    assert "a:b" in texts(ElementTree.fromstring(sumo.regex("a:b").draw().to_svg()))


def test_machines_from_the_command_line_and_the_shell(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.sumo").write_text('$T = a:b; write_wfst(T, "t.wfst"); write_wfst(T, "t.att");')
    (tmp_path / "T.svg").write_text("mine")
    for arguments in ["g.sumo", "--machine", "$T"], ["--machine", "a:b"], ["t.wfst"], ["t.att"]:
        assert '0 -> 1 [label="a:b"]' in cli("draw", *arguments, "--format", "dot").output
    result = cli("shell", input="$T = a b | c;\npreverse $T\ndraw $T r.dot\ndraw $T\n")
    assert "T.svg exists" in result.stderr and (tmp_path / "T.svg").read_text() == "mine"
    assert "\t0 [" not in (tmp_path / "r.dot").read_text()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--sentences", "3"], 1, "there is no sentence 3\nThe text has 1."),
        (["--sentences", "3-2"], 2, "a range such as 2-5"),
        (["--level", "verbs"], 1, "there is no level 'verbs'"),
        (["-o", "out.gif"], 2, "not .svg, .png, .pdf"),
        (["--margin", "nan"], 2, "not a number from 0"),
        (["--text", " "], 1, "there is no text to draw"),
        (["--machine", "a", "--removed"], 2, "'--removed' does not go with"),
        (["--machine", "$main"], 1, "a machine is needed here"),
    ],
)
def test_wrong_calls(cli, garden_script, arguments, status, message):
    result = cli("draw", garden_script, *arguments, input="we plant.")
    assert result.exit_code == status and message in result.stderr


def test_an_input_is_not_overwritten(cli, garden_script, tmp_path):
    text = tmp_path / "text"
    text.write_text("we")
    assert cli("draw", garden_script, text, "-o", text).exit_code == 2 and text.read_text() == "we"


def test_machines_and_analyzers_do_not_import_the_drawing_code():
    code = (
        "import sys, sumo.analyzer; sumo.regex('a'); print([m for m in sys.modules if 'view' in m])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_a_dense_lattice_is_thinned_with_no_dead_end_and_every_reading_counted(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text("""grammar g { .+ -> ./1 }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], g); }""")
    (passage,) = passages(sumo.explain(sumo.load(script), "abcdefghij").chunks, Choice(stack=3))
    shown = passage.bands[0].cards
    notes = [
        run.text for card in shown for line in card.lines for run in line if run.style == "more"
    ]
    assert len(shown) + sum(int(note.split()[1]) for note in notes) == 55
    assert max(sum(card.start <= at < card.end for card in shown) for at in range(10)) == 5
    assert {card.start for card in shown} - {0} == {card.end for card in shown} - {10}


def test_the_markup_of_a_file_is_left_out_of_its_text(cli, garden_script):
    page = "<p>the <b>r&#111;se</b> &amp; we</p>"
    svg = cli("draw", garden_script, "--input-format", "html", input=page).output
    assert [text for text, _ in source(svg)] == ["the", "rose", "&", "we"]


def test_a_document_from_another_process_draws_alike(garden):
    document = garden("we plant.\n\nthe rose gonna")
    copy = pickle.loads(pickle.dumps(document))
    assert copy.draw().to_svg() == document.draw().to_svg()


def test_the_upper_levels_show_what_they_add(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text(
        """grammar words { . -> .@upos=X }
        option hidden = ["note"];
        grammar pairs { a b -> ab@upos=Y , c -> ...@note=x }
        grammar names { c -> c@{type=PER, title=السيد} }
        defun main(S : sumo) {
            S.level["words"].graph = apply(S.level[1], words);
            S.level["phrases"].graph = rewrite(S.level["words"], pairs);
            S.level["entities"].graph = rewrite(S.level["words"], names);
        }""",
        encoding="utf-8",
    )
    analyzer = sumo.load(script)
    svg = analyzer("abc").draw(levels=["words", "phrases"]).to_svg()
    assert cards(svg, "phrases", "best") == ["ab Y", "c"]
    assert analyzer("ba").draw().levels == ["words", "entities"]
    svg = analyzer("abc").draw().to_svg()
    assert cards(svg, "phrases", "best") == ["ab Y"]
    assert cards(svg, "entities", "best") == ["c PER title=\u2068السيد\u2069"]
