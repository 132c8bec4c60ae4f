import shutil
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.corpus.correction.typed_readings import parse_reading, reading_text, statements
from sumo.corpus.evaluation.script_tests import failure
from sumo.errors import InputError
from sumo.wfst.labels.label import Symbol


def tags(review):
    return [word.values("upos")[0] for token in review.tokens for word in token.words]


def rivals(review, written):
    start = review.chunk.text.index(written)
    found = review.rivals(start, start + len(written))
    return [(reading_text(choice.words), margin) for choice, margin in found]


def test_the_best_path_is_found_again_around_a_choice(review):
    assert tags(review("we saw her duck")) == ["PRON", "VERB", "DET", "NOUN"]
    chosen = review("we saw her duck", {"duck": "duck duck VERB"})
    assert tags(chosen) == ["PRON", "VERB", "PRON", "VERB"]
    assert rivals(chosen, "duck") == [("duck duck NOUN", 0), ("duck duck VERB", 1.5)]
    assert rivals(chosen, "her") == [("her she PRON", 0), ("her she DET", None)]


def test_a_rival_is_a_whole_token(review):
    assert rivals(review("we gonna fish"), "gonna") == [
        ("going go VERB + to to PART", 0),
        ("gonna gonna AUX", 3.5),
    ]


def test_choices_that_a_rule_forbids_together_are_both_kept(review):
    both = review("we saw her duck", {"her": "her she DET", "duck": "duck duck VERB"})
    assert tags(both)[2:] == ["DET", "VERB"]


def test_later_steps_see_a_typed_reading(review):
    typed = review("we saw Ada", {"Ada": "Ada Ada PROPN Gender=Fem"})
    assert [item.label for item in typed.document["entities"].best()] == ["Ada"]
    assert "3\tAda\tAda\tPROPN\t_\tGender=Fem\t_\t_\t_\tNER=B-PER" in typed.conllu(0)


def test_an_analyzer_that_chooses_early_still_has_rivals(review):
    early = sumo.load(Path(__file__).parents[2] / "view" / "garden.sumo", choose="now")
    text = "we plant the rose"
    assert rivals(review(text, analyzer=early), "plant")[1][1] == 2.5
    assert tags(review(text, {"plant": "plant _ NOUN Number=Sing"}, analyzer=early))[1] == "NOUN"


def test_sentence_ends_and_tokens_can_be_moved(review):
    text = "we saw dr. duck we fizz"
    assert review(text).texts == ["we saw dr. ", "duck we fizz "]
    moved = review(text, ends={"dr.": False, "duck": True}, cuts={"dr": False, "fi": True})
    assert moved.texts == ["we saw dr. duck ", "we fizz "]
    assert [text[a:b] for a, b, _ in moved.tokens][2:] == ["dr.", "duck", "we", "fi", "zz"]
    assert moved.conllu(1).startswith('# text_before = "we saw dr. duck "\n# text = we fizz\n')


def test_a_choice_inside_a_token_is_an_error(review):
    with pytest.raises(InputError, match="no word starts and ends where 'fi' does"):
        review("we fish", {"fi": "fi fi X"})


def test_doubt_is_greatest_where_a_rival_is_close(review):
    found = review("the duck. to fish. we saw the fish.")
    assert found.doubt(1) > found.doubt(2) > found.doubt(0) == 0
    assert review("to fish", {"fish": "fish fish VERB"}).doubt(0) == 0


def test_a_copied_test_fails_until_the_grammar_agrees(review, script, tmp_path):
    text = 'on "0" we saw her duck \\ gonna . fish'
    shutil.copy(script.with_suffix(".weights"), tmp_path)
    reviews = [review(text), review(text, {"duck": "duck duck VERB"})]
    reviews += [review(text, ends={".": ends}) for ends in (False, True)]
    (tmp_path / "a.sumo").write_text(
        script.read_text() + "".join(statements(r, 0) for r in reviews)
    )
    with warnings.catch_warnings(action="ignore"):
        tested = sumo.load(tmp_path / "a.sumo")
    passes = [failure(tested, test) is None for test in tested.program.tests]
    assert passes == [True, False, True, False, True, True]


TEXTS = st.text('ab _+=,|"\\é', min_size=1, max_size=3).filter(str.strip)
ATTRS = st.dictionaries(
    st.sampled_from(["lemma", "upos", "xpos", "Case", "Number[psor]"]),
    st.sets(TEXTS, min_size=1, max_size=2).map(lambda values: tuple(sorted(values))),
)


@settings(max_examples=150)
@given(st.lists(st.tuples(TEXTS, ATTRS), min_size=1, max_size=2))
def test_a_reading_is_typed_as_it_is_shown(words):
    symbols = tuple(Symbol(label, tuple(sorted(attrs.items()))) for label, attrs in words)
    assert parse_reading(reading_text(symbols)) == symbols


@pytest.mark.parametrize("text", ["", "a + ", 'a "b', "a b C d", "a b C X=", "a\nb", 'a "\t"'])
def test_a_wrong_reading_is_refused(text):
    with pytest.raises(InputError):
        parse_reading(text)
