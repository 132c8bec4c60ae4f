import pickle
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.view.draw.tagged import tagged_html
from sumo.view.explain.explanation import cases


def tagged(analyzer, text, sentences=None):
    return ElementTree.fromstring(tagged_html(sumo.explain(analyzer, text).chunks, sentences))


def of_class(node, name):
    return [e for e in node.iter() if f"sumo-{name}" in e.get("class", "").split()]


def said(node, name):
    return [" ".join(e.itertext()) for e in of_class(node, name)]


def test_each_word_stands_once_under_its_token(garden):
    view = tagged(garden, "we rose gonna. Ada Byron")
    assert said(view, "sentence") == [
        "we PRON rose VERB rise gonna VERB going PART to . X",
        "Ada X Byron X PER",
    ]
    assert [e.get("data-type") for e in of_class(view, "entity")] == ["PER"]


def test_a_token_of_several_words_stays_whole_and_runs_from_the_right(garden):
    (sentence,) = of_class(tagged(garden, "وكَتَبَ"), "sentence")
    assert sentence.get("dir") == "rtl" and said(sentence, "form") == ["وكَتَبَ"]
    assert said(sentence, "word") == ["CCONJ و", "VERB كَتَبَ"]


def test_a_word_names_its_explanation(garden):
    text = "we plant.\n\nthe rose gonna undo. to Ada."
    explained = {
        (span[0]["start"], span[0]["end"]): span
        for chunk in sumo.explain(garden, text).chunks
        for span in cases(chunk, None)
    }
    view = tagged(garden, text, range(2, 3))
    assert said(view, "form") == ["the", "rose", "gonna", "undo", "."]
    for word in of_class(view, "word"):
        start, end, number = (int(word.get(f"data-{key}")) for key in ("start", "end", "reading"))
        case = explained[start, end][number]
        assert (case["state"], case["attrs"]["upos"]) == ("best", word.get("data-tag"))


def test_a_close_call_is_marked(garden):
    view = tagged(garden, "we plant to rose")
    assert [w.get("data-margin") for w in of_class(view, "word")] == [None, "1.75", None, "0.62"]
    assert said(view, "close") == ["NOUN"]


@settings(max_examples=30)
@given(st.lists(st.sampled_from(["<b>", '"', "&lt;", "</p>"]) | st.text(max_size=5), max_size=4))
def test_any_text_stays_text(garden, pieces):
    view = tagged(garden, "x " + " ".join(pieces))
    assert {node.tag for node in view.iter()} <= {"div", "p", "span", "bdi"}


def test_a_notebook_shows_the_text_with_the_graph_a_click_away(garden):
    document = garden("we plant the rose")
    for subject in document, pickle.loads(pickle.dumps(document)), sumo.explain(garden, "we"):
        html = subject._repr_mimebundle_()["text/html"]
        assert html.index("sumo-word ") < html.index("<details") < html.index("<svg")
    assert sumo.regex("a")._repr_html_() is None


def test_a_long_text_is_cut_short_and_says_so(garden, monkeypatch):
    monkeypatch.setenv("SUMO_MAX_DRAWN_ITEMS", "600")
    html = garden("we plant the rose.\n\n" * 200)._repr_html_()
    assert html.count("data-sentence") == 120 and "from number 121 on are not shown" in html
    assert "Graph of sentence 1 to 30" in html and "<svg" in html


def test_the_command_writes_a_page(cli, garden_script, tmp_path):
    page = tmp_path / "page.html"
    assert cli("draw", garden_script, "--text", "the rosé", "-o", page).exit_code == 0
    html = page.read_text(encoding="utf-8")
    assert html.startswith("<!DOCTYPE html>") and '"sumo-form">rosé<' in html
    assert "no text to draw" in cli("draw", garden_script, "--text", " ", "-o", page).stderr


def test_an_empty_level_shows_the_text_and_says_why(tmp_path):
    script = tmp_path / "g.sumo"
    script.write_text("""grammar g { a -> a }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], g); }""")
    with pytest.warns(sumo.SumoWarning):
        view = tagged(sumo.load(script), "ab")
    assert said(view, "sentence") == ["ab no rule of g covers the text"]
