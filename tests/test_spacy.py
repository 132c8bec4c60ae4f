import pytest
from hypothesis import given
from hypothesis import strategies as st

spacy = pytest.importorskip("spacy", reason="needs the extra spacy")
pytest.importorskip("sumo.spacy")

TEXT = " Ada Byron  porte du pain.\n\nOui"


@pytest.fixture(scope="module")
def nlp(toy_script):
    tokenizer = {"@tokenizers": "sumo.Tokenizer.v1", "grammar": toy_script}
    return spacy.blank("xx", config={"nlp": {"tokenizer": tokenizer}})


def check(doc):
    assert [sentence.text.strip() for sentence in doc.sents] == ["Ada Byron  porte du pain.", "Oui"]
    assert [(entity.text, entity.label_) for entity in doc.ents] == [("Ada Byron", "PER")]
    porte, du = doc[4:6]
    assert (porte.lemma_, porte.pos_, str(porte.morph)) == ("porte", "NOUN", "Gender=Fem")
    assert (du.text, du.lemma_, du.pos_) == ("du", "de le", "ADP")
    assert [word["upos"] for word in du._.sumo_words] == ["ADP", "DET"]


def test_the_tokenizer_survives_saving(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    check(spacy.load(tmp_path)(TEXT))


@given(text=st.text(st.sampled_from("du. \n\xa0") | st.characters(codec="utf-8")))
def test_the_tokenizer_keeps_any_text(nlp, text):
    assert nlp(text).text == text


def test_the_component_keeps_spacys_tokens(toy_script):
    nlp = spacy.blank("xx")
    nlp.add_pipe("sumo", config={"grammar": toy_script, "params": {"unknown": "PROPN"}})
    check(nlp(TEXT))
    assert [(token.lemma_, token.pos_) for token in nlp("abc1")] == [("abc1", "PROPN")]
