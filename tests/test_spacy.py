import pytest
from hypothesis import given
from hypothesis import strategies as st

import sumo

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


BARE = r"""
grammar words {
    <wabait> -> wa@upos=CCONJ bait@{upos=NOUN, Case=Gen} hu@{upos=PRON, Case=Acc} ,
    \p{L}+ ->@ . , . -> 0
}
defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], words); }
"""


def after_a_ruler(grammar, **config):
    nlp = spacy.blank("xx")
    attrs = {"LEMMA": "early", "POS": "ADJ", "TAG": "JJ", "MORPH": "Degree=Pos"}
    nlp.add_pipe("attribute_ruler").add([[{"ORTH": "porte"}]], attrs)
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "FOOD", "pattern": "pain"}])
    nlp.add_pipe("sumo", config={"grammar": str(grammar), **config})
    doc = nlp("Ada Byron porte du pain")
    porte = doc[2]
    return (porte.lemma_, porte.pos_, porte.tag_, str(porte.morph)), [e.label_ for e in doc.ents]


def test_what_earlier_components_set_is_not_erased(toy_script, tmp_path):
    (tmp_path / "bare.sumo").write_text(BARE)
    early = "early", "ADJ", "JJ", "Degree=Pos"
    assert after_a_ruler(tmp_path / "bare.sumo") == (early, ["FOOD"])
    assert after_a_ruler(toy_script, overwrite=False) == (early, ["PER", "FOOD"])
    assert after_a_ruler(toy_script) == (("porte", "NOUN", "JJ", "Gender=Fem"), ["PER", "FOOD"])


def test_a_saved_pipeline_holds_the_users_grammar(tmp_path):
    (script := tmp_path / "bare.sumo").write_text(BARE)
    tokenizer = {"@tokenizers": "sumo.Tokenizer.v1", "grammar": str(script)}
    pipelines = spacy.blank("xx", config={"nlp": {"tokenizer": tokenizer}}), spacy.blank("xx")
    pipelines[1].add_pipe("sumo", config={"grammar": str(script)})
    for number, nlp in enumerate(pipelines):
        nlp.to_disk(tmp_path / str(number))
    script.unlink()
    for number, nlp in enumerate(pipelines):
        empty = spacy.util.load_model_from_config(nlp.config)
        with pytest.raises(sumo.InputError, match="no grammar"):
            empty("wabait")
        for again in spacy.load(tmp_path / str(number)), empty.from_bytes(nlp.to_bytes()):
            (token,) = again("wabait")
            assert (token.lemma_, token.pos_, str(token.morph)) == (
                "wa bait hu",
                "NOUN",
                "Case=Gen",
            )
